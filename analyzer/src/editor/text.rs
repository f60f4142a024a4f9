//! Reads and spells SQL in the catalog's dialect.

use crate::catalog::Catalog;
use crate::diagnostic::Result;
use crate::settings::Dialect;
use crate::span::Span;
use crate::syntax::ast::{Name, QualifiedName, Statement};
use crate::syntax::lexer::{Kind, Token, tokenize_as};
use crate::syntax::parse::Parser;
use crate::syntax::statement;

pub(super) fn tokens<'a>(catalog: &Catalog, sql: &'a str) -> Vec<Token<'a>> {
    tokenize_as(catalog.builtins.dialect(), sql, 0)
}

pub(super) fn parse(catalog: &Catalog, sql: &str) -> Result<Statement> {
    statement::parse(catalog.builtins.dialect(), sql).map(|(statement, _)| statement)
}

pub(super) fn is_name(token: &Token) -> bool {
    matches!(token.kind, Kind::Word | Kind::QuotedName)
}

/// Whether a token spells the name of what was declared as `declared`.
pub(super) fn spells(catalog: &Catalog, token: &Token, declared: &str) -> bool {
    is_name(token) && catalog.same_name(&token.text, declared)
}

/// The name that ends in the token at `index`, with the qualifier before it.
pub(super) fn qualified_name(catalog: &Catalog, tokens: &[Token], index: usize) -> QualifiedName {
    let any_case = catalog.naming().columns_ignore_case;
    let name = |token: &Token| Name { any_case, ..Name::new(&*token.text, token.span) };
    let schema = qualifier(tokens, index).map(|at| name(&tokens[at]));
    QualifiedName { schema, name: name(&tokens[index]) }
}

/// The position of `a` in `a.b`, given that of `b`.
pub(super) fn qualifier(tokens: &[Token], index: usize) -> Option<usize> {
    index.checked_sub(2).filter(|at| tokens[at + 1].is(".") && is_name(&tokens[*at]))
}

/// The name that the cursor is in or just after.
pub(super) fn name_token(tokens: &[Token], offset: usize) -> Option<usize> {
    tokens.iter().rposition(|token| is_name(token) && touches(token.span, offset))
}

pub(super) fn touches(span: Span, offset: usize) -> bool {
    (span.start()..=span.end()).contains(&offset)
}

/// The positions of the tokens between the semicolons around the one at `index`.
pub(super) fn statement_around(tokens: &[Token], index: usize) -> std::ops::Range<usize> {
    let start = tokens[..index].iter().rposition(|token| token.is(";")).map_or(0, |at| at + 1);
    let length = tokens[start..].iter().position(|token| token.is(";"));
    start..length.map_or(tokens.len(), |length| start + length)
}

/// A name as it must be written: in quotes, if it would otherwise be folded or be a keyword.
pub(super) fn spelled(catalog: &Catalog, name: &str) -> String {
    let is_plain = match &tokens(catalog, name)[..] {
        [only] if only.kind == Kind::Word && only.span.range() == (0..name.len()) => {
            catalog.same_name(&only.text, name)
                && Parser::of(catalog.builtins.dialect(), name, vec![only.clone()]).at_name()
        }
        _ => false,
    };
    match catalog.builtins.dialect() {
        _ if is_plain => name.to_owned(),
        Dialect::Mysql => format!("`{}`", name.replace('`', "``")),
        _ => format!("\"{}\"", name.replace('"', "\"\"")),
    }
}
