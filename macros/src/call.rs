//! Takes a call of `sql!` apart: `[as Type,] "SQL" [, value]… [, name = value]…`.

use proc_macro::{Spacing, Span, TokenStream, TokenTree};
use rowproof_project::{MacroCall, Place, Source};

use crate::tokens::{Errors, code, is_punct, ungrouped};

pub(crate) struct Call {
    /// The path after `as`, spelled as in an expression.
    pub(crate) row_type: Option<TokenStream>,
    pub(crate) sql: Place,
    pub(crate) sql_span: Span,
    pub(crate) arguments: Vec<Argument>,
}

pub(crate) struct Argument {
    /// The name before `=`, without any `r#`.
    pub(crate) name: Option<(String, Span)>,
    /// Never empty.
    pub(crate) value: Vec<TokenTree>,
}

impl Call {
    pub(crate) fn parse(input: TokenStream) -> Result<Self, Errors> {
        let tokens: Vec<TokenTree> = input.into_iter().collect();
        let mut pieces = pieces(&tokens)?.into_iter().peekable();
        let row_type = match pieces.next_if(|piece| is_as(&piece[0])) {
            Some([keyword]) => {
                return Err(Errors::one(keyword.span(), "expected a struct after `as`"));
            }
            Some(piece) => Some(expression_path(&ungrouped(&piece[1..]))),
            None => None,
        };
        let literal = ungrouped(pieces.next().unwrap_or_default());
        let sql_span = literal.first().map_or(Span::call_site(), TokenTree::span);
        let Some(sql) = string_value(&literal) else {
            let message = "expected the SQL as a string literal, so that it can be checked";
            return Err(Errors::one(sql_span, message));
        };
        Ok(Call {
            row_type,
            sql,
            sql_span,
            arguments: pieces.map(argument).collect::<Result<_, _>>()?,
        })
    }
}

fn is_as(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Ident(word) if word.to_string() == "as")
}

/// Splits at commas, except those between the angle brackets of a type.
fn pieces(tokens: &[TokenTree]) -> Result<Vec<&[TokenTree]>, Errors> {
    let mut pieces = Vec::new();
    let (mut start, mut depth, mut in_type) = (0, 0_usize, false);
    for (at, token) in tokens.iter().enumerate() {
        let before = tokens[start..at].last();
        let TokenTree::Punct(mark) = token else {
            in_type |= is_as(token);
            continue;
        };
        // Where no operand comes before it, `<` cannot be a comparison.
        let after_operator =
            matches!(before, Some(TokenTree::Punct(p)) if !"<?".contains(p.as_char()));
        let is_comparison = is_punct(tokens.get(at + 1), '=');
        match mark.as_char() {
            '<' if !is_comparison
                && (depth > 0 || in_type || before.is_none() || after_operator) =>
            {
                depth += 1;
            }
            '>' if depth > 0 && !is_punct(before, '-') => depth -= 1,
            ',' if depth == 0 && at == start => {
                return Err(Errors::one(mark.span(), "unexpected comma"));
            }
            ',' if depth == 0 => {
                pieces.push(&tokens[start..at]);
                (start, in_type) = (at + 1, false);
            }
            ':' => {}
            _ => in_type = false,
        }
    }
    pieces.extend(Some(&tokens[start..]).filter(|rest| !rest.is_empty()));
    Ok(pieces)
}

/// `Row<T>` becomes `Row::<T>`.
fn expression_path(path: &[TokenTree]) -> TokenStream {
    let angle = path.iter().position(|token| is_punct(Some(token), '<'));
    let bare = angle.filter(|&at| at > 0 && !is_punct(path.get(at - 1), ':'));
    let (head, generics) = path.split_at(bare.unwrap_or(path.len()));
    let colons = bare.into_iter().flat_map(|_| code("::"));
    head.iter().cloned().chain(colons).chain(generics.iter().cloned()).collect()
}

/// Reads the literal as `rowproof check` does.
fn string_value(tokens: &[TokenTree]) -> Option<Place> {
    let [TokenTree::Literal(literal)] = tokens else { return None };
    MacroCall::find(&Source::new("", format!("sql!({literal})"))).pop().map(|call| call.sql)
}

fn argument(piece: &[TokenTree]) -> Result<Argument, Errors> {
    if let [name, TokenTree::Punct(mark), value @ ..] = piece
        && let [TokenTree::Ident(name)] = ungrouped(std::slice::from_ref(name)).as_slice()
        && mark.as_char() == '='
        && !(mark.spacing() == Spacing::Joint && is_punct(value.first(), '='))
    {
        if value.is_empty() {
            return Err(Errors::one(mark.span(), "expected a value after `=`"));
        }
        let spelled = name.to_string().trim_start_matches("r#").to_owned();
        return Ok(Argument { name: Some((spelled, name.span())), value: value.to_vec() });
    }
    Ok(Argument { name: None, value: piece.to_vec() })
}
