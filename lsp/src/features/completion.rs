//! Completion: the analyzer's candidates as the protocol's items.

use rowproof_analyzer::editor::{self, Candidate, Role};
use serde_json::{Value, json};

use super::cursor::{Cursor, end_of_line};
use super::edits::edits;
use crate::workspace::{Excerpt, Holder};

pub(super) fn complete(cursor: &Cursor<'_>) -> Option<Value> {
    // On a file's last line, the end of a query's name is also where its SQL would begin.
    if let Some(Holder::Named(query)) = cursor.statement.map(|statement| &statement.holder)
        && cursor.offset <= end_of_line(&query.name_place)
    {
        return None;
    }
    let sql = &cursor.around;
    let found = editor::complete(cursor.schema(), sql.text(), sql.offset_of(cursor.offset)?);
    // It must touch the cursor, also just after a backslash that continues a literal's line.
    let spelled = sql.place(found.typed.range());
    let (start, end) =
        (spelled.range().start.min(cursor.offset), spelled.range().end.max(cursor.offset));
    let typed = spelled.source().place(if spelled.text().is_empty() {
        cursor.offset..cursor.offset
    } else {
        start..end
    });
    let literal = match sql {
        Excerpt::Literal(call) => Some(&call.literal),
        Excerpt::Plain(_) => None,
    };
    // The editor holds what has been typed, with any opening quote, against each item's filter.
    // Neovim takes an item without one to fit whatever has been typed.
    let quote = typed.text().len() - typed.text().trim_start_matches(['\\', '"', '`', '[']).len();
    let quote = quote.min(cursor.offset - typed.range().start);
    let item = |(rank, Candidate { role, name, text, detail }): (usize, Candidate)| {
        let mut edits = edits(&typed, &text, literal);
        let mut item = json!({
            "label": name,
            "kind": kind(role),
            "filterText": format!("{}{name}", &typed.text()[..quote]),
            "sortText": format!("{}{rank:04}", role as u8),
        });
        item["textEdit"] = edits.remove(0);
        if !edits.is_empty() {
            item["additionalTextEdits"] = edits.into();
        }
        if !detail.is_empty() {
            item["detail"] = detail.into();
        }
        item
    };
    let mut list = json!({ "isIncomplete": false });
    list["items"] = found.candidates.into_iter().enumerate().map(item).collect();
    Some(list)
}

/// The protocol's numbers for Field, Class, Module, TypeParameter, Keyword and Function.
fn kind(role: Role) -> u8 {
    match role {
        Role::Column => 5,
        Role::Table => 7,
        Role::Schema => 9,
        Role::Type => 25,
        Role::Keyword => 14,
        Role::Function => 3,
    }
}
