//! Text for a statement that code has put together, and that stands nowhere in a migration.

use crate::syntax::lexer::{Kind, Token};

pub(super) fn spelled(tokens: &[Token]) -> String {
    let spellings = tokens.iter().map(|token| match (token.kind, &*token.text) {
        (Kind::QuotedName, name) => format!("\"{}\"", name.replace('"', "\"\"")),
        (Kind::String, text) => format!("'{}'", text.replace('\'', "''")),
        (Kind::Bits, bits) => format!("{}'{}'", &bits[..1], &bits[1..]),
        (Kind::Param, number) => format!("${number}"),
        (_, text) => text.to_owned(),
    });
    spellings.collect::<Vec<_>>().join(" ")
}
