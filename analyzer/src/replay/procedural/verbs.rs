//! What kind of thing a statement does, by its keywords alone.

use super::text::has_hole;
use crate::syntax::ast::QualifiedName;
use crate::syntax::lexer::{Kind, Token};
use crate::syntax::parse::Parser;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verb {
    Do,
    Call,
    /// A query or a write.
    Data,
    /// DDL that runs a query: `CREATE TABLE … AS`, `SELECT … INTO`, or a write to pg_catalog.
    Fill,
    /// It changes nothing that a query's types or proofs depend on.
    Inert,
    Ddl,
}

#[rustfmt::skip]
const INERT: &[&str] = &[
    "analyse", "analyze", "checkpoint", "close", "cluster", "comment", "commit", "copy",
    "deallocate", "declare", "discard", "explain", "grant", "listen", "load", "lock", "notify",
    "prepare", "reassign", "refresh", "reindex", "revoke", "security", "show", "truncate",
    "unlisten", "vacuum",
];

/// Objects that may be created, altered and dropped without a trace in our catalog.
#[rustfmt::skip]
const UNSEEN: &[&str] = &[
    "database", "default", "group", "policy", "publication", "role", "statistics", "subscription",
    "system", "tablespace", "user",
];

/// The settings that change what a statement does to the catalog.
pub(super) const SETTINGS: [&str; 2] = ["search_path", "session_replication_role"];

pub(super) fn writes(tokens: &[Token]) -> bool {
    tokens
        .iter()
        .any(|token| ["insert", "update", "delete", "merge"].iter().any(|verb| token.is(verb)))
}

pub(super) fn of(tokens: &[Token]) -> Verb {
    let word = |at: usize| tokens.get(at).filter(|t| t.kind == Kind::Word).map_or("", |t| &t.text);
    let sets = || {
        let matters = |name: &str| SETTINGS.contains(&name) || name == "schema" || name == "all";
        let name = tokens.iter().skip(1).find(|token| !token.is("local") && !token.is("session"));
        name.is_none_or(|name| matters(&name.text) || has_hole(&name.text))
    };
    match word(0) {
        "do" => Verb::Do,
        "call" => Verb::Call,
        "select" | "with" | "insert" | "update" | "delete" | "merge" | "values" | "table" => {
            if defines(tokens) {
                Verb::Fill
            } else {
                Verb::Data
            }
        }
        "" if tokens.first().is_some_and(|first| first.is("(")) => Verb::Data,
        "set" | "reset" if !sets() => Verb::Inert,
        "alter"
            if UNSEEN.contains(&word(1)) && SETTINGS.iter().any(|name| has(tokens, &[name])) =>
        {
            Verb::Ddl
        }
        "create" | "alter" | "drop" if UNSEEN.contains(&word(1)) => Verb::Inert,
        "alter" if only_changes_owner(tokens) => Verb::Inert,
        "create" if (1..4).any(|at| word(at) == "table" || word(at) == "materialized") => {
            if query_start(tokens).is_some() {
                Verb::Fill
            } else {
                Verb::Ddl
            }
        }
        verb if INERT.contains(&verb) => Verb::Inert,
        _ => Verb::Ddl,
    }
}

/// Whether these keywords occur, one after the other.
pub(super) fn has(tokens: &[Token], words: &[&str]) -> bool {
    tokens.windows(words.len()).any(|run| run.iter().zip(words).all(|(token, word)| token.is(word)))
}

/// The tokens outside parentheses, with their places.
pub(super) fn outermost<'t, 'a>(
    tokens: &'t [Token<'a>],
) -> impl Iterator<Item = (usize, &'t Token<'a>)> {
    let mut depth = 0;
    tokens.iter().enumerate().filter(move |(_, token)| {
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        depth == 0
    })
}

/// Where the query of `CREATE TABLE … AS` begins.
pub(super) fn query_start(tokens: &[Token]) -> Option<usize> {
    outermost(tokens).find(|(_, token)| token.is("as")).map(|(at, _)| at + 1)
}

pub(super) fn is_temporary(tokens: &[Token]) -> bool {
    tokens.first().is_some_and(|verb| verb.is("create"))
        && tokens.iter().take(3).any(|token| token.is("temp") || token.is("temporary"))
}

/// The relation that a statement creates, or the one that it adds columns to, with those columns.
pub(super) fn creations(tokens: &[Token]) -> Option<(QualifiedName, Vec<String>)> {
    let name_at = |at: usize| {
        let fillers = ["column", "if", "not", "exists", "only"];
        let rest =
            tokens[at + 1..].iter().skip_while(|token| fillers.iter().any(|word| token.is(word)));
        Parser::new(rest.take(5).cloned().collect()).qualified_name().ok()
    };
    let table =
        name_at(tokens.iter().take(4).position(|token| token.is("table") || token.is("view"))?)?;
    let added = outermost(tokens).filter(|(_, token)| token.is("add"));
    let columns: Vec<_> = added.filter_map(|(at, _)| Some(name_at(at)?.name.text)).collect();
    let creates = if tokens[0].is("alter") {
        !columns.is_empty()
    } else {
        tokens[0].is("create") && !tokens[1].is("or")
    };
    creates.then_some((table, columns))
}

fn only_changes_owner(tokens: &[Token]) -> bool {
    matches!(tokens, [.., owner, to, _] if owner.is("owner") && to.is("to"))
        && !outermost(tokens).any(|(_, token)| token.is(","))
}

fn defines(tokens: &[Token]) -> bool {
    tokens.windows(3).any(|run| {
        let writes = run[1].is("update")
            || (run[0].is("delete") && run[1].is("from"))
            || (run[0].is("insert") && run[1].is("into"));
        let selects_into = run[1].is("into") && !run[0].is("insert") && !run[0].is("merge");
        selects_into || (writes && run[2].text.starts_with("pg_"))
    }) || matches!(tokens, [verb, table, ..] if verb.is("update") && table.text.starts_with("pg_"))
}

/// The places of the names that are followed by a parenthesis.
pub(super) fn calls<'t>(tokens: &'t [Token]) -> impl Iterator<Item = usize> + 't {
    (1..tokens.len()).filter(|at| tokens[*at].is("(")).map(|at| at - 1).filter(|at| {
        let names_table = at.checked_sub(1).is_some_and(|before| tokens[before].is("into"));
        matches!(tokens[*at].kind, Kind::Word | Kind::QuotedName) && !names_table
    })
}

/// Whether DDL checks or converts the rows that a table has, and so may fail on them.
pub(super) fn may_fail_on_rows(tokens: &[Token]) -> bool {
    let checks: [&[&str]; 9] = [
        &["unique"],
        &["primary"],
        &["references"],
        &["check"],
        &["exclude"],
        &["validate"],
        &["attach"],
        &["set", "not", "null"],
        &["generated", "always"],
    ];
    let any = |words: &[&[&str]]| words.iter().any(|words| has(tokens, words));
    match tokens {
        [verb, object, rest @ ..]
            if verb.is("alter") && (object.is("table") || object.is("domain")) =>
        {
            let needs_value =
                has(rest, &["add"]) && has(rest, &["not", "null"]) && !has(rest, &["default"]);
            let converts = has(rest, &["alter"]) && has(rest, &["type"]);
            (any(&checks) && !has(rest, &["not", "valid"])) || needs_value || converts
        }
        _ => has(tokens, &["create", "unique"]),
    }
}
