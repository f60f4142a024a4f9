//! Patches a half-typed statement until it parses.
//!
//! At each syntax error a few short endings are tried, and the one that takes the parser furthest
//! stays. If the parser takes none, the token at the error goes. Only the parser judges, so this
//! needs no grammar of its own: `SELECT count(u.▌ FROM users u JOIN` gets a `)`, a table and an ON.

use super::text;
use crate::catalog::Catalog;
use crate::syntax::ast::Statement;

/// Those that close something come first, and win a tie.
const PATCHES: &[&str] = &[
    ")",
    "]",
    "END",
    "THEN NULL",
    "ON NULL",
    "DO NOTHING",
    "VALUES (NULL)",
    "SET x = NULL",
    "BY NULL",
    "AS (SELECT NULL)",
    "NULL",
    "x",
    "(NULL)",
    "SELECT NULL",
    "AND NULL",
    "= NULL",
    "AS text",
];

/// How many bytes may be parsed in all, so that a huge statement costs little time.
const BUDGET: usize = 1 << 20;
const MOST_EDITS: usize = 24;

/// The statement, and where the word that began at `cursor` begins in it. That word is never
/// removed, and nothing is put just before it, since that would change what may stand there.
pub(super) fn repaired(
    catalog: &Catalog,
    sql: &str,
    mut cursor: usize,
) -> Option<(Statement, usize)> {
    let mut sql = sql.to_owned();
    // The patches that were made at the present error. Each but `)` helps only once.
    let (mut tried, mut last_rest) = (Vec::new(), usize::MAX);
    for _ in 0..=MOST_EDITS.min(BUDGET / (PATCHES.len() * sql.len().max(1))) {
        let rest = match parse(catalog, &sql) {
            Ok(statement) => return Some((statement, cursor)),
            Err(rest) => rest,
        };
        let at = sql.len() - rest;
        if at == cursor {
            return None;
        }
        if rest != std::mem::replace(&mut last_rest, rest) {
            tried.clear();
        }
        let patched = |patch: &str| format!("{} {patch} {}", &sql[..at], &sql[at..]);
        let fresh = PATCHES.iter().filter(|patch| **patch == ")" || !tried.contains(*patch));
        let outcomes = fresh.map(|patch| (parse(catalog, &patched(patch)).err(), *patch));
        let taken = outcomes.filter(|(left, _)| left.is_none_or(|left| left <= rest));
        let edited = match taken.min_by_key(|(left, _)| *left) {
            Some((_, patch)) => {
                tried.push(patch);
                patched(patch)
            }
            None => {
                let junk = text::tokens(catalog, &sql[at..]).first()?.span.end();
                format!("{} {}", &sql[..at], &sql[at + junk..])
            }
        };
        if at < cursor {
            cursor = (cursor + edited.len()).checked_sub(sql.len())?;
        }
        sql = edited;
    }
    None
}

/// The error is how many bytes the parser left unread.
fn parse(catalog: &Catalog, sql: &str) -> Result<Statement, usize> {
    text::parse(catalog, sql).map_err(|error| match error.message.contains("at end of input") {
        true => 0,
        false => sql.len() - error.span.start().min(sql.len()),
    })
}
