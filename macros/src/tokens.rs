//! Builds tokens and compile errors with the compiler's own API, which needs no other crate.

use proc_macro::{Delimiter, Group, Ident, Literal, Punct, Spacing, Span, TokenStream, TokenTree};
use rowproof_project::Diagnostic;

/// Compile errors, each at its place.
pub(crate) struct Errors(pub(crate) Vec<(Span, String)>);

impl Errors {
    pub(crate) fn one(span: Span, message: impl Into<String>) -> Self {
        Errors(vec![(span, message.into())])
    }

    /// Stable Rust cannot point inside a literal, so each message shows its own line and caret.
    pub(crate) fn at(span: Span, diagnostics: &[Diagnostic]) -> Self {
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
        Errors(errors.map(|error| (span, error.plain())).collect())
    }

    pub(crate) fn into_items(self) -> TokenStream {
        let item = |(span, message): (Span, String)| {
            let mut message = Literal::string(&message);
            message.set_span(span);
            let mut call = respanned(code("::core::compile_error!"), span);
            call.extend([group(Delimiter::Brace, TokenTree::from(message).into(), span)]);
            call
        };
        self.0.into_iter().map(item).collect()
    }

    /// An expression of no particular type, so that its uses cause no further errors.
    pub(crate) fn into_tokens(self) -> TokenStream {
        group(Delimiter::Brace, self.into_items(), Span::call_site()).into()
    }
}

/// The tokens of source that we wrote.
pub(crate) fn code(source: &str) -> TokenStream {
    source.parse().expect("the emitter writes valid tokens")
}

pub(crate) fn group(delimiter: Delimiter, inside: TokenStream, span: Span) -> TokenTree {
    let mut group = Group::new(delimiter, inside);
    group.set_span(span);
    group.into()
}

pub(crate) fn punct(mark: char, span: Span) -> TokenTree {
    let mut punct = Punct::new(mark, Spacing::Alone);
    punct.set_span(span);
    punct.into()
}

pub(crate) fn is_punct(token: Option<&TokenTree>, mark: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == mark)
}

/// An identifier, which may be spelled with `r#`.
pub(crate) fn identifier(spelling: &str, span: Span) -> TokenTree {
    match spelling.strip_prefix("r#") {
        Some(name) => Ident::new_raw(name, span).into(),
        None => Ident::new(spelling, span).into(),
    }
}

fn respanned(tokens: TokenStream, span: Span) -> TokenStream {
    let respan = |mut token: TokenTree| {
        token.set_span(span);
        token
    };
    tokens.into_iter().map(respan).collect()
}

/// The tokens without the invisible group that `macro_rules!` puts around a fragment.
pub(crate) fn ungrouped(tokens: &[TokenTree]) -> Vec<TokenTree> {
    match tokens {
        [TokenTree::Group(group)] if group.delimiter() == Delimiter::None => {
            ungrouped(&group.stream().into_iter().collect::<Vec<_>>())
        }
        _ => tokens.to_vec(),
    }
}

/// Puts `replacement` wherever the identifier `name` is.
pub(crate) fn replaced(tokens: TokenStream, name: &str, replacement: &TokenStream) -> TokenStream {
    let replace = |token| match token {
        TokenTree::Ident(ident) if ident.to_string() == name => replacement.clone(),
        TokenTree::Group(old) => {
            group(old.delimiter(), replaced(old.stream(), name, replacement), old.span()).into()
        }
        other => other.into(),
    };
    tokens.into_iter().map(replace).collect()
}
