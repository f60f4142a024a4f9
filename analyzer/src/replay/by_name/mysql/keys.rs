//! The keys and the names that MySQL adds to a table's definition.

use crate::catalog::DeclaredTable;
use crate::diagnostic::Result;
use crate::replay::by_name::refusals::{duplicate, invalid};
use crate::replay::by_name::tables::made_up;
use crate::syntax::ast::Name;
use crate::syntax::definitions::{ConstraintNames, Key, KeyKind, KeyOrigin, PartValue};

pub(super) fn complete(name: &Name, table: &mut DeclaredTable) -> Result<()> {
    for part in table.keys.iter_mut().flat_map(|key| &mut key.parts) {
        let mut names = table.columns.iter().map(|column| &column.name);
        if let Some(declared) = part.name().and_then(|name| names.find(|own| name.is(&own.text))) {
            part.value = PartValue::Column(declared.clone());
        }
    }
    drop_needless_keys(&mut table.keys);
    name_keys(&mut table.keys)?;
    if !table.options.has_foreign_keys() {
        table.references.clear();
    }
    name_constraints(name, table);
    for key in &mut table.keys {
        for part in &mut key.parts {
            let Some(name) = part.name() else { continue };
            let Some(column) = table.columns.iter_mut().find(|column| name.is(&column.name.text))
            else {
                continue;
            };
            column.not_null |= key.kind == KeyKind::Primary;
            // A prefix as long as the column is the column.
            let length = column.ty.modifier.first().map(|length| length.unsigned_abs());
            part.prefix = part.prefix.filter(|prefix| length.is_none_or(|length| *prefix < length));
        }
    }
    let is_counter = |column: &&crate::syntax::definitions::Column| {
        column.auto_increment && column.ty.name.name.text != "timestamp"
    };
    for (number, column) in table.columns.iter().filter(is_counter).enumerate() {
        let is_keyed =
            table.keys.iter().flat_map(Key::columns).any(|own| own.is(&column.name.text));
        if (number > 0 || !is_keyed) && table.options.versioned != Some(true) {
            let message = "a table can have one AUTO_INCREMENT column, which must be part of a key";
            return Err(invalid(name.span, message));
        }
    }
    Ok(())
}

/// Drops each index that was made for a foreign key and begins another.
fn drop_needless_keys(keys: &mut Vec<Key>) {
    let mut at = 0;
    while let Some(key) = keys.get(at) {
        let serves = |(position, other): (usize, &Key)| {
            let begins = key.parts.iter().zip(&other.parts).all(|(own, theirs)| {
                theirs.prefix.is_none()
                    && own.name().zip(theirs.name()).is_some_and(|(a, b)| a.is(&b.text))
            });
            // Of two equal ones that were both made so, the newer stays.
            let wins = other.origin != KeyOrigin::ForeignKey
                || other.parts.len() > key.parts.len()
                || position > at;
            position != at
                && begins
                && wins
                && other.parts.len() >= key.parts.len()
                && !matches!(other.kind, KeyKind::Fulltext | KeyKind::Spatial)
        };
        match key.origin == KeyOrigin::ForeignKey && keys.iter().enumerate().any(serves) {
            true => _ = keys.remove(at),
            false => at += 1,
        }
    }
}

/// A key without a name is called after its first column, with a number if that is taken.
fn name_keys(keys: &mut [Key]) -> Result<()> {
    for at in 0..keys.len() {
        let is_taken = |name: &Name| keys[..at].iter().any(|other| other.is_named(name));
        let (key, span) = (&keys[at], keys[at].span);
        let name = match &key.name {
            _ if key.is_primary() => made_up("PRIMARY", span),
            Some(given) if is_taken(given) => return Err(duplicate("index", given)),
            Some(given) => given.clone(),
            None => {
                let base = key.parts[0].name().map_or("functional_index", |first| &first.text);
                let numbered = (2..).map(|number| format!("{base}_{number}"));
                let mut names =
                    [base.to_owned()].into_iter().chain(numbered).map(|name| made_up(name, span));
                names
                    .find(|name| !is_taken(name) && !name.is("primary"))
                    .unwrap_or(made_up(base, span))
            }
        };
        keys[at].name = Some(name);
    }
    Ok(())
}

/// The prefix with the number after the highest that any of the names has with it.
fn next_name<'a>(prefix: &str, names: impl Iterator<Item = &'a str>) -> String {
    let numbers = names.filter_map(|name| name.strip_prefix(prefix)?.parse::<u32>().ok());
    format!("{prefix}{}", numbers.max().map_or(1, |highest| u64::from(highest) + 1))
}

fn name_constraints(table_name: &Name, table: &mut DeclaredTable) {
    fn own(names: &ConstraintNames) -> Option<&str> {
        names.own.as_ref().map(|name| &*name.text)
    }
    let (keys, span) = (&mut table.references, table_name.span);
    let prefix = format!("{}_ibfk_", table_name.text);
    for at in 0..keys.len() {
        if keys[at].names.own.is_none() {
            let numbered = next_name(&prefix, keys.iter().filter_map(|key| own(&key.names)));
            keys[at].names.own = Some(keys[at].index.clone().unwrap_or(made_up(numbered, span)));
        }
        if keys[at].names.in_mysql.is_none() && !keys[at].ignorable {
            let numbered =
                next_name(&prefix, keys.iter().filter_map(|key| key.names.in_mysql.as_deref()));
            keys[at].names.in_mysql = Some(numbered);
        }
    }
    let (checks, prefix) = (&mut table.checks, format!("{}_chk_", table_name.text));
    for at in 0..checks.len() {
        if checks[at].names.own.is_none() && (checks[at].enforced || checks[at].column.is_none()) {
            let mut numbered = (1..).map(|number| made_up(format!("CONSTRAINT_{number}"), span));
            let free = numbered.find(|name| checks.iter().all(|check| !check.names.is(name)));
            checks[at].names.own = checks[at].column.clone().or(free);
        }
        if checks[at].names.in_mysql.is_none() {
            let numbered = next_name(
                &prefix,
                checks.iter().filter_map(|check| check.names.in_mysql.as_deref()),
            );
            checks[at].names.in_mysql = Some(numbered);
        }
    }
}
