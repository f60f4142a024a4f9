//! What a name refers to, and where a statement refers to an object.

use super::outline::Outline;
use super::symbol::{Description, Object};
use super::text::{self, is_name, name_token, statement_around, touches};
use crate::algebraize::observe::{Observer, observe};
use crate::catalog::Catalog;
use crate::facts::{Column, Param};
use crate::schema::Schema;
use crate::span::Span;
use crate::stack::with_deep_stack;
use crate::syntax::lexer::{Kind, Token};

/// The name at `offset` in a query or a script, and what it stands for.
pub fn name_at(schema: &Schema, sql: &str, offset: usize) -> Option<(Span, Description)> {
    let catalog = &schema.catalog;
    let tokens = text::tokens(catalog, sql);
    let index = name_token(&tokens, offset)?;
    let span = tokens[index].span;
    let around = statement_around(&tokens, index);
    let (index, tokens) = (index - around.start, &tokens[around]);
    let start = tokens[0].span.start();

    let seen = observed(catalog, &sql[start..tokens[tokens.len() - 1].span.end()]);
    // The span of a column covers its qualifier too, so it is its end that tells.
    let is_it = |other: &Span| other.end() + start == span.end();
    let table = seen.tables.iter().find(|(span, _)| is_it(span));
    let column = seen.columns.iter().find(|(span, _)| is_it(span));
    let bound = table.map(|(_, table)| Description::table(catalog, table));
    let bound = bound.or_else(|| column.map(|(_, column)| Description::column(catalog, column)));
    let is_bound = !seen.tables.is_empty();
    Some((span, bound.or_else(|| guess(catalog, tokens, index, is_bound))?))
}

/// In a statement that was bound, a name that the binder did not resolve is no table's column.
fn guess(catalog: &Catalog, tokens: &[Token], index: usize, is_bound: bool) -> Option<Description> {
    let outline = Outline::new(catalog, tokens);
    let is_parameter = index > 0 && (tokens[index - 1].is(":") || tokens[index - 1].is("@"));
    if is_parameter {
        return None;
    }
    let functions = outline.functions(index);
    if !functions.is_empty() && !outline.expects_table(index) {
        return Some(Description::functions(catalog, &functions));
    }
    let ty = outline.own_type(index);
    // `mood mood` declares a column, and then names its type.
    let follows_itself = index > 0 && tokens[index - 1].text == tokens[index].text;
    let object = match is_bound || (ty.is_some() && follows_itself) {
        true => ty,
        false => outline.table_or_column(index).or(ty),
    };
    let called = || (!functions.is_empty()).then(|| Description::functions(catalog, &functions));
    object.map(|object| Description::of(catalog, object)).or_else(called)
}

/// The places at which one statement names any of `objects`. A `*` counts for its columns.
pub fn uses(schema: &Schema, sql: &str, objects: &[Object]) -> Vec<Span> {
    let catalog = &schema.catalog;
    let (seen, tokens) = (observed(catalog, sql), text::tokens(catalog, sql));
    let is_qualifier = |span: Span| sql[span.end()..].trim_start().starts_with('.');
    let tables = seen.tables.iter().filter(|(span, table)| {
        table.relation.is_some_and(|id| objects.contains(&Object::Relation(id)))
            && !is_qualifier(*span)
    });
    let columns = seen
        .columns
        .iter()
        .filter(|(_, column)| objects.iter().any(|object| object.is_read_by(catalog, column)));
    let last_token = |span: Span| {
        let found = tokens.binary_search_by_key(&span.end(), |token| token.span.end());
        found.map_or(span, |at| tokens[at].span)
    };
    let mut spans: Vec<Span> = tables.map(|(span, _)| *span).collect();
    spans.extend(columns.map(|(span, _)| last_token(*span)));

    let is_bound = !seen.tables.is_empty();
    if !is_bound || matches!(objects, [Object::Function(_) | Object::Type(_), ..]) {
        let is_use = |at: &usize| {
            let found = guess_objects(catalog, &tokens, *at, objects, is_bound);
            found.iter().any(|object| objects.contains(object))
        };
        let names = (0..tokens.len()).filter(|at| is_name(&tokens[*at]));
        spans.extend(names.filter(is_use).map(|at| tokens[at].span));
    }
    spans.sort_by_key(|span| span.start());
    spans.dedup();
    spans
}

/// As [`guess`], for a name that is spelled as one of `objects` is.
fn guess_objects(
    catalog: &Catalog,
    tokens: &[Token],
    index: usize,
    objects: &[Object],
    is_bound: bool,
) -> Vec<Object> {
    let is_spelled = |object: &Object| text::spells(catalog, &tokens[index], object.name(catalog));
    let found = objects.iter().any(is_spelled).then(|| guess(catalog, tokens, index, is_bound));
    found.flatten().map(|found| found.objects).unwrap_or_default()
}

/// The use of a parameter at `offset`, and the parameter's position among `params`.
pub fn parameter_at(
    schema: &Schema,
    sql: &str,
    params: &[Param],
    offset: usize,
) -> Option<(Span, usize)> {
    if let Some(position) = params.iter().position(|param| touches(param.span, offset)) {
        return Some((params[position].span, position));
    }
    // Only the first use is on record. A later one has the same name or number.
    let tokens = text::tokens(&schema.catalog, sql);
    (0..tokens.len()).find_map(|at| {
        let (span, label) = match &tokens[at..] {
            [token, ..] if token.kind == Kind::Param => {
                (token.span, &sql[token.span.start() + 1..token.span.end()])
            }
            [sigil, name, ..] if sigil.is(":") || sigil.is("@") => {
                (sigil.span.to(name.span), &sql[name.span.range()])
            }
            [sqlc, _, _, _, name, close, ..] if sqlc.is("sqlc") => {
                (sqlc.span.to(close.span), &*name.text)
            }
            _ => return None,
        };
        let named = params.iter().position(|param| param.name.as_deref() == Some(label));
        let numbered = || label.parse::<usize>().ok()?.checked_sub(1).filter(|n| *n < params.len());
        Some((span, named.or_else(numbered).filter(|_| touches(span, offset))?))
    })
}

/// The select-list item or alias at `offset`, and the positions of the result columns that it
/// gives: one, or those of a `*`.
pub fn result_columns_at(
    schema: &Schema,
    sql: &str,
    columns: &[Column],
    offset: usize,
) -> Option<(Span, Vec<usize>)> {
    let catalog = &schema.catalog;
    let tokens = text::tokens(catalog, sql);
    let alias = |column: &Column| {
        let after =
            &tokens[tokens.partition_point(|token| token.span.start() < column.span.end())..];
        let alias = after.iter().find(|token| !token.is("as"))?;
        text::spells(catalog, alias, &column.name).then_some(alias.span)
    };
    let (span, item) = columns.iter().find_map(|column| {
        let span = [Some(column.span), alias(column)]
            .into_iter()
            .flatten()
            .find(|span| touches(*span, offset))?;
        Some((span, column.span))
    })?;
    Some((span, (0..columns.len()).filter(|at| columns[*at].span == item).collect()))
}

fn observed(catalog: &Catalog, sql: &str) -> Observer {
    with_deep_stack(|| match text::parse(catalog, sql) {
        Ok(statement) => observe(catalog, &statement, None),
        Err(_) => Observer::default(),
    })
}
