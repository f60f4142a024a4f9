//! Joins the emitter's text with the user's tokens.

use proc_macro::{Delimiter, Span, TokenStream, TokenTree};
use rowproof_codegen::{Binding, ROW_TYPE};

use crate::arguments::{self, Source, Value};
use crate::call::Call;
use crate::project;
use crate::tokens::{Errors, code, group, identifier, punct, replaced};

/// Gives `{ let query = { struct SqlRow {…} Query::new(…) }.bind(&a).bind(&b); query }`.
///
/// The inner block hides our items from the arguments. The `let` drops the arguments' temporaries,
/// which could otherwise live across an `.await` and keep the caller's future from being `Send`.
pub(crate) fn sql(input: TokenStream) -> Result<TokenStream, Errors> {
    let call = Call::parse(input)?;
    let at_sql = |diagnostics: Vec<_>| Errors::at(call.sql_span, &diagnostics);
    let (loaded, dependencies) = project::load(call.sql_span)?;
    let checked = loaded.project.analyze_sql(&call.sql);
    let facts = checked.facts.ok_or_else(|| at_sql(checked.diagnostics))?;
    let into_struct = call.row_type.is_some();
    let expansion = rowproof_codegen::expand(&loaded.mapping, &facts, &call.sql, into_struct)
        .map_err(at_sql)?;
    let values = arguments::assign(&call, &expansion.bindings)?;

    let mut query = code(&format!("{{ {dependencies} {} }}", expansion.query));
    if let Some(row_type) = &call.row_type {
        query = replaced(query, ROW_TYPE, row_type);
    }
    let name = identifier("query", Span::mixed_site());
    let mut block = code("let");
    block.extend([name.clone(), punct('=', Span::call_site())]);
    block.extend(bound(query, &expansion.bindings, &values));
    block.extend([punct(';', Span::call_site()), name]);
    Ok(group(Delimiter::Brace, block, Span::call_site()).into())
}

/// Binds in the server's order. If the arguments are written in another, a `match` evaluates them
/// in theirs first.
fn bound(mut query: TokenStream, bindings: &[Binding], values: &[Value]) -> TokenStream {
    let in_order = values.iter().filter_map(|value| value.position).is_sorted();
    let mut hoisted = Vec::new();
    for (index, (binding, value)) in bindings.iter().zip(values).enumerate() {
        let argument = match &value.source {
            Source::Untyped(name) => code(&format!("&::rowproof::__private::{name}")),
            Source::Tokens(tokens) if in_order => reference(tokens),
            Source::Tokens(tokens) => {
                let span = Span::mixed_site().located_at(tokens[0].span());
                let name = identifier(&format!("argument{index}"), span);
                hoisted.push((value.position, name.clone(), reference(tokens)));
                name.into()
            }
        };
        query.extend(code(&binding.method));
        query.extend([group(Delimiter::Parenthesis, argument, Span::call_site())]);
    }
    if hoisted.is_empty() {
        return query;
    }
    hoisted.sort_by_key(|(position, ..)| position.unwrap_or(usize::MAX));
    let here = Span::call_site();
    let (mut names, mut references) = (TokenStream::new(), TokenStream::new());
    for (_, name, reference) in hoisted {
        names.extend([name, punct(',', here)]);
        references.extend(reference.into_iter().chain([punct(',', here)]));
    }
    let mut arm = TokenStream::from(group(Delimiter::Parenthesis, names, here));
    arm.extend(code("=>").into_iter().chain(query));
    let mut matched = code("match");
    matched.extend([
        group(Delimiter::Parenthesis, references, here),
        group(Delimiter::Brace, arm, here),
    ]);
    matched
}

/// `&(value)`, placed on the value so that a wrong type is blamed on it.
fn reference(value: &[TokenTree]) -> TokenStream {
    let on = |token: &TokenTree| Span::call_site().located_at(token.span());
    let (first, last) = (on(&value[0]), on(&value[value.len() - 1]));
    let value = group(Delimiter::Parenthesis, value.iter().cloned().collect(), last);
    [punct('&', first), value].into_iter().collect()
}

pub(crate) fn schema_types(span: Span) -> Result<TokenStream, Errors> {
    let (loaded, dependencies) = project::load(span)?;
    Ok(code(&(dependencies + &rowproof_codegen::schema_types(&loaded.mapping))))
}
