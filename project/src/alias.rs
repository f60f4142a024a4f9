//! Overrides in column aliases, as sqlx has them: `n!`, `n?`, `id: UserId`, `id!: UserId`, `id: _`.

use rowproof_analyzer::{Column, Dialect, Facts};

use crate::diagnostic::Diagnostic;
use crate::source::Place;

/// A result column's name, taken apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Alias<'a> {
    /// The name without its overrides.
    pub name: &'a str,
    /// `Some(false)` for `!` and `Some(true)` for `?`.
    pub nullable: Option<bool>,
    /// What follows the colon.
    pub ty: Option<TypeOverride<'a>>,
}

/// The Rust type that an alias asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeOverride<'a> {
    /// `id: _`: the compiler infers it from the struct that takes the row.
    Inferred,
    /// `id: T`. The text is the user's, and may not be a valid type.
    Named(&'a str),
}

impl<'a> Alias<'a> {
    /// Whether a column of the statement `sql` can have overrides in its name. SQLite and MySQL name
    /// an expression after its text, and neither `n + ?` nor `strftime('%H:%M', at)` has any.
    pub fn applies(dialect: Dialect, column: &Column, sql: &str) -> bool {
        let name = &column.name;
        let is_literal = sql.get(column.span.range()).is_some_and(|item| {
            item.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')) == Some(name)
        });
        let quoted = ["\"\"", "``", "''", "[]"].map(|pair| [&pair[..1], name, &pair[1..]].concat());
        dialect == Dialect::Postgres
            || !is_literal && quoted.iter().any(|alias| sql.contains(alias))
    }

    /// Takes a column's name apart. Any name is valid: one without overrides stays whole.
    pub fn parse(column: &'a str) -> Self {
        let whole = Alias { name: column, nullable: None, ty: None };
        // PostgreSQL's name for an expression without one.
        if column == "?column?" {
            return whole;
        }
        let (head, ty) = match column.split_once(':').map(|(head, ty)| (head, ty.trim())) {
            None | Some((_, "")) => (column, None),
            Some((head, "_")) => (head, Some(TypeOverride::Inferred)),
            Some((head, ty)) => (head, Some(TypeOverride::Named(ty))),
        };
        let head = head.trim_end();
        let (name, nullable) = match (head.strip_suffix('!'), head.strip_suffix('?')) {
            (Some(name), _) => (name, Some(false)),
            (_, Some(name)) => (name, Some(true)),
            _ => (head, None),
        };
        match name.trim() {
            "" => whole,
            _ if nullable.is_none() && ty.is_none() => whole,
            name => Alias { name, nullable, ty },
        }
    }
}

/// A warning for each `!` and `?` that only repeats what is proved of the statement at `sql`.
pub fn needless_overrides(facts: &Facts, sql: &Place) -> Vec<Diagnostic> {
    let needless = facts
        .columns
        .iter()
        .filter(|column| Alias::applies(facts.dialect, column, sql.text()))
        .filter_map(|column| {
            let Alias { name, nullable, .. } = Alias::parse(&column.name);
            let message = match nullable.filter(|said| *said == column.nullable())? {
                false => {
                    format!("the `!` of `{name}` is not needed: it is proved never to be NULL")
                }
                true => format!("the `?` of `{name}` is not needed: it is an `Option` without it"),
            };
            Some(
                Diagnostic::warning("needless-override", message).at(sql.part(column.span.range())),
            )
        });
    needless.collect()
}

#[cfg(test)]
mod tests {
    use super::TypeOverride::{Inferred, Named};
    use super::*;

    #[test]
    fn overrides_are_taken_off_the_name() {
        for (column, name, nullable, ty) in [
            ("n", "n", None, None),
            ("n!", "n", Some(false), None),
            ("n?", "n", Some(true), None),
            ("id: UserId", "id", None, Some(Named("UserId"))),
            ("id!:crate::Id<u8>", "id", Some(false), Some(Named("crate::Id<u8>"))),
            ("id ? : _", "id", Some(true), Some(Inferred)),
            ("first name!", "first name", Some(false), None),
            ("?column?", "?column?", None, None),
            ("total: ", "total: ", None, None),
            (" padded ", " padded ", None, None),
            ("!", "!", None, None),
            (":x", ":x", None, None),
        ] {
            assert_eq!(Alias::parse(column), Alias { name, nullable, ty }, "{column}");
        }
    }
}
