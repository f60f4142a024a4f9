//! As much of a CREATE TABLE or an ALTER TABLE as the database takes.
//!
//! One column of an extension's type would otherwise cost its table, and each table that refers to
//! it. So the table is made empty, and gets its columns and constraints one by one. A column that is
//! refused loses its clauses in turn, and at last becomes `text`.

use std::ops::Range;

use super::gaps::Effect;
use super::statement::Statement;
use super::{Entry, Loader};
use crate::database::{Error, Result};

const TABLE_CONSTRAINTS: [&str; 7] =
    ["check", "constraint", "exclude", "foreign", "not", "primary", "unique"];

const COLUMN_CLAUSES: [&str; 11] = [
    "check",
    "collate",
    "compression",
    "constraint",
    "default",
    "generated",
    "not",
    "null",
    "primary",
    "references",
    "unique",
];

impl Loader<'_> {
    /// Says whether it has dealt with the statement, which failed as a whole with `error`.
    pub(super) fn run_in_pieces(
        &mut self,
        entry: &Entry,
        statement: &Statement,
        error: &Error,
    ) -> Result<bool> {
        let (object, end) = (statement.object_at(0), statement.words.len());
        let is_name = |at: &usize| !matches!(statement.word(*at), "if" | "not" | "exists" | "only");
        let Some(name) =
            (object + 1..end).find(is_name).filter(|_| statement.word(object) == "table")
        else {
            return Ok(false);
        };
        let rest = if statement.word(name + 1) == "." { name + 3 } else { name + 1 };
        let head = format!("ALTER TABLE {}", statement.part(name..rest));
        match statement.word(0) {
            "alter" if error.sqlstate != "42P01" || statement.has(&["references"]) => {
                for action in statement.items(rest..end) {
                    self.alter(entry, statement, &head, action)?;
                }
            }
            "create" if statement.word(rest) == "(" => {
                let tail = statement.outermost(rest..end).nth(1).unwrap_or(end);
                let needs_all =
                    (tail..end).any(|at| matches!(statement.word(at), "as" | "inherits"));
                let elements = statement.items(rest + 1..tail - 1);
                let (likes, elements): (Vec<_>, Vec<_>) =
                    elements.into_iter().partition(|it| statement.word(it.start) == "like");
                let likes: Vec<_> = likes.into_iter().map(|it| statement.part(it)).collect();
                let empty = format!("{} ({})", statement.part(0..rest), likes.join(", "));
                if needs_all || self.attempt(&empty)?.is_err() {
                    return Ok(false);
                }
                if tail < end {
                    self.omit(entry, &Effect::Loosens, error);
                }
                let (constraints, columns): (Vec<_>, Vec<_>) =
                    elements.into_iter().partition(|it| is_constraint(statement, it.start));
                for element in columns.into_iter().chain(constraints) {
                    self.add(entry, statement, &head, element)?;
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn alter(
        &mut self,
        entry: &Entry,
        statement: &Statement,
        head: &str,
        action: Range<usize>,
    ) -> Result<()> {
        if statement.word(action.start) == "add" {
            let start =
                action.start + 1 + usize::from(statement.word(action.start + 1) == "column");
            return self.add(entry, statement, head, start..action.end);
        }
        let piece =
            Statement::new(self.dialect, &format!("{head} {}", statement.part(action.clone())));
        let Err(error) = self.screened(&piece)? else { return Ok(()) };
        let collate =
            statement.outermost(action.clone()).find(|at| statement.word(*at) == "collate");
        let effect = match collate {
            Some(at) => {
                let after = at + if statement.word(at + 2) == "." { 4 } else { 2 };
                let rest = statement.part(after..action.end);
                let plain = format!("{head} {} {rest}", statement.part(action.start..at));
                if self.attempt(&plain)?.is_ok() { Effect::Collation } else { Effect::Changes }
            }
            None => Effect::of(&piece, &error),
        };
        self.omit(entry, &effect, &error);
        Ok(())
    }

    /// Adds a column or a constraint.
    fn add(
        &mut self,
        entry: &Entry,
        statement: &Statement,
        head: &str,
        element: Range<usize>,
    ) -> Result<()> {
        let Err(error) =
            self.attempt(&format!("{head} ADD {}", statement.part(element.clone())))?
        else {
            return Ok(());
        };
        if is_constraint(statement, element.start) {
            let is_key = matches!(keyword(statement, &element), "exclude" | "unique");
            self.omit(entry, if is_key { &Effect::Keys } else { &Effect::Loosens }, &error);
            return Ok(());
        }
        let name =
            element.start + if statement.is_at(element.start, &["if", "not"]) { 3 } else { 0 };
        let clauses = clauses(statement, name + 2..element.end);
        let ty = statement.part(name + 1..clauses.first().map_or(element.end, |it| it.start));
        let is_plain = |clause: &Range<usize>| {
            matches!(keyword(statement, clause), "not" | "null" | "primary" | "unique")
        };
        let risky: Vec<_> = clauses.iter().filter(|it| !is_plain(it)).cloned().collect();
        let attempts = risky.iter().map(|one| (ty, std::slice::from_ref(one)));
        let all = [(ty, &risky[..]), ("text", &risky), (ty, &clauses), ("text", &clauses)];
        let column = statement.words.get(name).map(|word| word.text.clone()).unwrap_or_default();
        for (new_type, dropped) in attempts.chain(all) {
            let kept = clauses
                .iter()
                .filter(|it| !dropped.contains(it))
                .map(|it| statement.part(it.clone()));
            let (name, kept) = (statement.part(name..name + 1), kept.collect::<Vec<_>>().join(" "));
            if self.attempt(&format!("{head} ADD {name} {new_type} {kept}"))?.is_err() {
                continue;
            }
            let effects = dropped.iter().map(|clause| match keyword(statement, clause) {
                "collate" => Effect::Collation,
                "compression" => Effect::None,
                "default" => Effect::Default(column.clone()),
                "generated" => Effect::Column(column.clone()),
                _ => Effect::Loosens,
            });
            effects.for_each(|it| {
                self.loaded.gaps.add(self.catalog, &entry.changed, &it, &error.message)
            });
            self.omit(
                entry,
                &if new_type == ty { Effect::None } else { Effect::Column(column) },
                &error,
            );
            return Ok(());
        }
        self.omit(entry, &Effect::Changes, &error);
        Ok(())
    }
}

fn is_constraint(statement: &Statement, start: usize) -> bool {
    TABLE_CONSTRAINTS.contains(&statement.word(start))
}

/// The word that says what kind of clause or constraint it is.
fn keyword<'a>(statement: &'a Statement, clause: &Range<usize>) -> &'a str {
    let is_named = statement.word(clause.start) == "constraint";
    statement.word(clause.start + if is_named { 2 } else { 0 })
}

/// The clauses after a column's type.
fn clauses(statement: &Statement, range: Range<usize>) -> Vec<Range<usize>> {
    let starts_clause = |at: &usize| {
        let goes_on = matches!(statement.word(at - 1), "by" | "default" | "is" | "not" | "set")
            || statement.word(at - 2) == "constraint"
            || matches!(statement.word(at + 1), "deferrable" | "distinct" | "enforced");
        COLUMN_CLAUSES.contains(&statement.word(*at)) && !goes_on
    };
    let starts: Vec<usize> = statement.outermost(range.clone()).filter(starts_clause).collect();
    let ends = starts.iter().skip(1).copied().chain([range.end]);
    starts.iter().zip(ends).map(|(start, end)| *start..end).collect()
}
