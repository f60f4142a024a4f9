//! Finds calls of `sqlx::query!` and its kin.

use super::tokens::{Kind, Token, tokens};
use super::{MacroCall, after_row_type};
use crate::source::Source;

const MACROS: [&str; 6] =
    ["query", "query_as", "query_scalar", "query_file", "query_file_as", "query_file_scalar"];

/// One use of a query macro of sqlx.
#[derive(Clone, Debug)]
pub(crate) struct SqlxCall {
    pub(crate) call: MacroCall,
    /// The string is the path of a file, from the crate's folder.
    pub(crate) names_file: bool,
    /// A struct's fields say what can be NULL, whatever sqlx found.
    pub(crate) is_unchecked: bool,
}

/// The macros of sqlx in one file.
#[derive(Default)]
pub(crate) struct SqlxUses {
    pub(crate) queries: Vec<SqlxCall>,
    /// The folders that `migrate!` names.
    pub(crate) migrations: Vec<String>,
}

impl SqlxUses {
    /// A name without a path is sqlx's if the file imports it from there, or if the crate has sqlx
    /// and the file gives the name no other meaning.
    pub(crate) fn add(&mut self, source: &Source, crate_has_sqlx: bool) {
        let tokens = tokens(source.text());
        let text = |at: usize| tokens.get(at).map_or("", |token| token.text);
        for at in (0..tokens.len()).filter(|at| text(at + 1) == "!") {
            let name = match at.checked_sub(2).filter(|_| text(at - 1) == "::") {
                _ if !["(", "[", "{"].contains(&text(at + 2)) => None,
                Some(path) => (text(path) == "sqlx").then(|| text(at)),
                None => imported(&tokens, text(at), crate_has_sqlx),
            };
            let (Some(name), Some(arguments)) = (name, tokens.get(at + 3..)) else { continue };
            let kind = name.strip_suffix("_unchecked").unwrap_or(name);
            if name == "migrate" {
                let folder = MacroCall::joining(source, arguments.iter().take(1), false);
                self.migrations.extend(folder.map(|folder| folder.sql.text().to_owned()));
            } else if MACROS.contains(&kind) {
                let has_row_type = kind.ends_with("_as");
                let rest = if has_row_type { after_row_type(arguments) } else { Some(arguments) };
                let call =
                    rest.and_then(|rest| MacroCall::joining(source, sum(rest), has_row_type));
                self.queries.extend(call.map(|call| SqlxCall {
                    call,
                    names_file: kind.contains("file"),
                    is_unchecked: has_row_type && kind != name,
                }));
            }
        }
    }
}

/// The terms of `"…" + "…"`.
fn sum<'t, 'a>(tokens: &'t [Token<'a>]) -> impl Iterator<Item = &'t Token<'a>> {
    let last = tokens.chunks(2).position(|two| two.get(1).is_none_or(|next| next.text != "+"));
    tokens.iter().step_by(2).take(last.map_or(0, |last| last + 1))
}

/// What sqlx calls the macro that has this name in the file, if it is sqlx's.
fn imported<'a>(tokens: &[Token<'a>], name: &'a str, crate_has_sqlx: bool) -> Option<&'a str> {
    if tokens.windows(3).any(|three| three[0].text == "macro_rules" && three[2].text == name) {
        return None;
    }
    let mut is_in_scope = crate_has_sqlx;
    for start in (0..tokens.len()).filter(|at| tokens[*at].text == "use") {
        let item = tokens[start..].split(|token| token.text == ";").next().unwrap_or_default();
        let has = |word: &str| item.iter().any(|it| it.kind == Kind::Other && it.text == word);
        let is_bound = |at: &usize| item.get(at + 1).is_none_or(|it| [",", "}"].contains(&it.text));
        match (1..item.len()).filter(is_bound).find(|at| item[*at].text == name) {
            Some(at) if has("sqlx") && item[at - 1].text == "as" => return Some(item[at - 2].text),
            Some(_) => return has("sqlx").then_some(name),
            None => is_in_scope |= has("sqlx") && has("*"),
        }
    }
    is_in_scope.then_some(name)
}
