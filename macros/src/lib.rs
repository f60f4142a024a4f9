//! The macros of rowproof. Use them through that crate.

mod arguments;
mod call;
mod expand;
mod project;
mod tokens;

use proc_macro::{Span, TokenStream};

use self::tokens::Errors;

/// Checks a statement against the crate's migrations, and gives a `rowproof::Query` for it.
///
/// ```text
/// sql!("SELECT name, bio FROM users WHERE id = $1", id)      positional
/// sql!("UPDATE users SET bio = :bio WHERE id = :id", bio = None)
///                                                            named; `id` comes from scope
/// sql!(as User, "SELECT id, name FROM users")                rows as your own struct
/// sql!(r#"SELECT max(id) AS "id!: UserId" FROM users"#)      overrides
/// ```
///
/// Arguments are borrowed, as by `format!`, and are always bound rather than put into the text.
/// A row of one column is that column's value. A wider row is a struct with a field for each column.
#[proc_macro]
pub fn sql(input: TokenStream) -> TokenStream {
    expand::sql(input).unwrap_or_else(Errors::into_tokens)
}

/// Declares the Rust types of the schema's enums and composite types.
///
/// Call it once in a crate that has no generated code, which declares them too. Every `sql!` call
/// then finds them, whichever module they are in.
#[proc_macro]
pub fn schema_types(input: TokenStream) -> TokenStream {
    let expanded = match input.into_iter().next() {
        Some(token) => Err(Errors::one(token.span(), "`schema_types!` takes no arguments")),
        None => expand::schema_types(Span::call_site()),
    };
    expanded.unwrap_or_else(Errors::into_items)
}
