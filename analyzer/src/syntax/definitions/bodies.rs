//! What statements may do, read from their tokens. It errs on the side of too much.

use super::{Effects, Written};
use crate::syntax::lexer::{Kind, Token};

fn is_name(token: &Token) -> bool {
    matches!(token.kind, Kind::Word | Kind::QuotedName | Kind::String)
}

/// Every name between a verb and the end of its list of tables.
pub(crate) fn written_tables(tokens: &[Token]) -> Vec<Written> {
    let mut written = Vec::new();
    for (at, verb) in tokens.iter().enumerate() {
        let rest = &tokens[at + 1..];
        let statement = || rest.iter().take_while(|token| !token.is(";"));
        let after = |word| at > 0 && tokens[at - 1].is(word);
        let (adds, removes, ends): (_, _, &[&str]) = match &*verb.text {
            _ if verb.kind != Kind::Word
                || ["or", "key", "do", "for", "."].into_iter().any(after) =>
            {
                continue;
            }
            "insert" | "replace" if rest.first().is_some_and(|next| next.is("(")) => continue,
            "insert" | "replace" => {
                let overwrites = statement().any(|token| token.is("update"))
                    || [verb].into_iter().chain(statement().take(2)).any(|t| t.is("replace"));
                (true, overwrites, &["(", "values", "value", "select", "set", "with", "default"])
            }
            "update" => (true, true, &["set"]),
            "delete" | "truncate" => (false, true, &["where", "returning"]),
            "load" => (true, true, &["(", "set"]),
            _ => continue,
        };
        let list = statement().take_while(|token| !ends.iter().any(|end| token.is(end)));
        let names = list.filter(|token| is_name(token));
        written.extend(names.map(|name| Written { table: name.text.to_string(), adds, removes }));
    }
    written
}

pub(super) fn effects(tokens: &[Token]) -> Effects {
    let mut effects = Effects { written: written_tables(tokens), ..Effects::default() };
    // After CALL and INTO, a column can be written to with no `=` beside it.
    let mut receives = false;
    for at in 0..tokens.len() {
        match &tokens[at..] {
            [raise, _, ignore, ..] if raise.is("raise") && ignore.is("ignore") => {
                effects.may_skip = true;
            }
            [row, dot, column, rest @ ..]
                if row.text.eq_ignore_ascii_case("new") && dot.is(".") =>
            {
                let listed = at > 0 && (tokens[at - 1].is("set") || tokens[at - 1].is(","));
                let sets = rest.first().is_some_and(|next| next.is("=") || next.is(":="));
                if receives || (listed && sets) {
                    effects.assigned.push(column.text.to_string());
                }
            }
            [verb, ..] if verb.is("call") || verb.is("diagnostics") => receives = true,
            [into, row, ..] if into.is("into") && row.is("new") => receives = true,
            [end, ..] if end.is(";") => receives = false,
            _ => {}
        }
    }
    effects
}
