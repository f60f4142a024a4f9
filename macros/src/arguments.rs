//! Finds each parameter's value: among the arguments, or else in scope.

use proc_macro::TokenTree;
use rowproof_codegen::{Binding, rust_identifier};

use crate::call::{Argument, Call};
use crate::tokens::{Errors, identifier, ungrouped};

/// The value of one parameter.
pub(crate) struct Value {
    pub(crate) source: Source,
    /// Its place among the arguments, unless it comes from scope.
    pub(crate) position: Option<usize>,
}

/// What was written for a parameter.
pub(crate) enum Source {
    Tokens(Vec<TokenTree>),
    /// `None` or `[]`, whose type the compiler could not infer. This type of ours stands in for it.
    Untyped(&'static str),
}

/// A value for each binding, in their order.
pub(crate) fn assign(call: &Call, bindings: &[Binding]) -> Result<Vec<Value>, Errors> {
    let mut errors = Vec::new();
    let mut positions = vec![None; bindings.len()];
    for (position, argument) in call.arguments.iter().enumerate() {
        let span = argument.name.as_ref().map_or(argument.value[0].span(), |(_, span)| *span);
        match parameter_of(argument, bindings, &positions) {
            Ok(index) => positions[index] = Some(position),
            Err(message) => errors.push((span, message)),
        }
    }
    let mut values = Vec::new();
    for (index, (binding, position)) in bindings.iter().zip(positions).enumerate() {
        let label =
            binding.name.as_ref().map_or(format!("${}", index + 1), |name| format!(":{name}"));
        let variable = binding.name.as_deref().and_then(rust_identifier);
        let tokens = match (position, variable) {
            (Some(position), _) => call.arguments[position].value.clone(),
            // The literal's span makes the name mean what it does where the literal was written.
            (None, Some(variable)) => vec![identifier(&variable, call.sql_span)],
            (None, None) => {
                errors.push((call.sql_span, format!("the parameter `{label}` has no argument")));
                continue;
            }
        };
        let is_none = is_none(&tokens);
        if is_none && !binding.is_optional {
            let message = format!(
                "the parameter `{label}` is required, so it cannot be `None`\n \
                 = help: if NULL is meant, write `{label}?` in the SQL"
            );
            errors.push((tokens[0].span(), message));
        }
        let source = match () {
            () if is_none => Source::Untyped("Null"),
            () if binding.is_array && is_empty_list(&tokens) => Source::Untyped("Empty"),
            () => Source::Tokens(tokens),
        };
        values.push(Value { source, position });
    }
    if errors.is_empty() { Ok(values) } else { Err(Errors(errors)) }
}

fn parameter_of(
    argument: &Argument,
    bindings: &[Binding],
    taken: &[Option<usize>],
) -> Result<usize, String> {
    let names: Vec<&str> = bindings.iter().filter_map(|binding| binding.name.as_deref()).collect();
    let name = match (&argument.name, ungrouped(&argument.value).as_slice()) {
        (Some((name, _)), _) => name.clone(),
        (None, _) if names.is_empty() => {
            let count = bindings.len();
            let plural = if count == 1 { "" } else { "s" };
            return taken.iter().position(Option::is_none).ok_or_else(|| {
                format!("one argument too many: the statement has {count} parameter{plural}")
            });
        }
        // `id` is short for `id = id`.
        (None, [TokenTree::Ident(variable)]) => variable.to_string().replace("r#", ""),
        (None, _) => return Err(format!("this argument needs a name, as in `{} = …`", names[0])),
    };
    match bindings.iter().position(|binding| binding.name.as_ref() == Some(&name)) {
        Some(index) if taken[index].is_some() => Err(format!("`:{name}` is given twice")),
        Some(index) => Ok(index),
        None if names.is_empty() => Err(format!("the statement has no parameter `:{name}`")),
        None => Err(format!(
            "the statement has no parameter `:{name}`; it has `:{}`",
            names.join("`, `:")
        )),
    }
}

fn is_empty_list(tokens: &[TokenTree]) -> bool {
    let text: String = ungrouped(tokens).iter().map(ToString::to_string).collect();
    matches!(text.trim_start_matches('&'), "[]" | "vec![]" | "Vec::new()")
}

fn is_none(tokens: &[TokenTree]) -> bool {
    let tokens = ungrouped(tokens);
    if !matches!(tokens.last(), Some(TokenTree::Ident(last)) if last.to_string() == "None") {
        return false;
    }
    let path: String = tokens.iter().map(ToString::to_string).collect();
    let path = path.trim_start_matches("::");
    ["None", "Option::None", "std::option::Option::None", "core::option::Option::None"]
        .contains(&path)
}
