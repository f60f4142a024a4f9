//! A line of a dialect's table of types.

/// How a type without parts appears in Rust.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Plain {
    /// A type of the language, such as `i64`.
    Primitive(&'static str),
    String,
    Bytes,
    /// A type in `rowproof::types` that is `Copy`.
    Copied(&'static str),
    /// Any other type in `rowproof::types`.
    Owned(&'static str),
}

/// The type's name, its marker in `rowproof::sql_types`, and its Rust type.
pub(super) type Entry = (&'static str, &'static str, Plain);

/// The entry for the declared type, or else for the type's own name.
pub(super) fn by_declared(
    table: &'static [Entry],
    ty: &rowproof_analyzer::Type,
) -> Option<&'static Entry> {
    let named = |name: &String| table.iter().find(|entry| entry.0 == name);
    ty.declared.as_ref().and_then(named).or_else(|| named(&ty.name))
}
