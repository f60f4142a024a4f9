//! Turns SQL text into facts and diagnostics. It does no I/O and knows no Rust types.

mod algebraize;
mod analysis;
mod diagnostic;
mod dialect;
mod explain;
mod facts;
mod infer;
mod replay;
mod schema;
mod settings;
mod span;
mod stack;
mod syntax;
#[cfg(test)]
mod test_dialects;
#[cfg(test)]
mod test_server;

// What the engine and the language server build on. None of it is stable.
#[doc(hidden)]
pub mod algebra;
#[doc(hidden)]
pub mod catalog;
#[doc(hidden)]
pub mod clauses;
#[doc(hidden)]
pub mod compare;
#[doc(hidden)]
pub mod editor;
#[doc(hidden)]
pub mod engine;
#[doc(hidden)]
pub mod ids;
#[doc(hidden)]
pub mod inspect;

pub use diagnostic::{Code, Diagnostic, Severity, closest};
pub use facts::{
    Analysis, Cardinality, Column, Facts, Field, Origin, Param, Placeholder, Reason, Shape, Type,
};
pub use schema::{Outline, Schema, split};
pub use settings::{Dialect, Edition};
pub use span::Span;
