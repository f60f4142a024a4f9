//! Turns what is proved about queries into Rust.
//!
//! In build.rs, call [`build`]. Then `mod db { rowproof::include_queries!(); }` holds a function
//! for each query in your query files, and a type for each enum and composite type in your schema.

// The pipeline: `mapping` picks a Rust type for each SQL type, `plan` does so for a whole query, and
// `emit` writes a plan as a function or as the expansion of `sql!`. It writes text rather than
// tokens, so that `sql!` compiles no Rust parser or formatter. Whatever a user wrote passes through
// `text` on its way out.

mod build_script;
mod emit;
mod generate;
mod mapping;
mod plan;
#[cfg(test)]
mod tests;
mod text;

pub use build_script::build;

// For rowproof's own crates, which depend on this exact version.
#[doc(hidden)]
pub use {
    build_script::WATCHING,
    emit::inline::{Binding, Expansion, ROW_TYPE, expand},
    emit::signature::{Signature, signature},
    generate::{Generated, generate, name_clashes, schema_types},
    mapping::Mapping,
    text::literal::string_literal,
    text::names::rust_identifier,
};
