//! Differences as sentences.

use rowproof_analyzer::Dialect;
use rowproof_analyzer::compare::{Change, Difference, Kind};

/// Whether the schema that was found is a database's, or that of a later commit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Found {
    Database,
    Later,
}

fn predicate(difference: &Difference, side: Found) -> String {
    match (&difference.change, side) {
        (Change::Missing, Found::Database) => "is missing".to_owned(),
        (Change::Missing, Found::Later) => "is gone".to_owned(),
        (Change::Extra, Found::Database) => "is not in the schema".to_owned(),
        (Change::Extra, Found::Later) => "is new".to_owned(),
        (Change::Renamed(name), _) => format!("has been renamed to {name}"),
        (Change::Rewritten { .. }, _) => "has another definition".to_owned(),
        (Change::Changed { found, .. }, Found::Database) => found.clone(),
        (Change::Changed { found, .. }, Found::Later) => match found.strip_prefix("is ") {
            Some(rest) => format!("is now {rest}"),
            None => format!("now {found}"),
        },
    }
}

/// "column users.bio is NOT NULL, but in the schema it allows NULL"
pub(super) fn sentence(difference: &Difference, side: Found) -> String {
    let (subject, predicate) = (&difference.subject, predicate(difference, side));
    match (&difference.change, side) {
        (Change::Changed { expected, .. }, Found::Database) => {
            format!("{subject} {predicate}, but in the schema it {expected}")
        }
        (Change::Rewritten { expected, found }, Found::Database) => {
            format!("{subject} {predicate}: it has `{found}` where the schema has `{expected}`")
        }
        _ => format!("{subject} {predicate}"),
    }
}

/// "users_email_key is missing"
pub(super) fn cause(difference: &Difference, side: Found, dialect: Dialect) -> String {
    // Elsewhere the name of a constraint says little, or is one that we made up.
    let is_constraint = (Kind::Index..=Kind::Check).contains(&difference.name.kind);
    let subject = match is_constraint && dialect == Dialect::Postgres {
        true => &difference.name.part,
        false => &difference.subject,
    };
    format!("{subject} {}", predicate(difference, side))
}

/// The first few of some clauses.
pub(super) fn some_of(mut clauses: Vec<String>) -> String {
    const SHOWN: usize = 4;
    clauses.dedup();
    if clauses.len() > SHOWN {
        let rest = clauses.split_off(SHOWN - 1);
        clauses.push(format!("and {} more", rest.len()));
    }
    clauses.join("; ")
}
