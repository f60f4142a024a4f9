//! Turns SQL text into facts and diagnostics. It does no I/O and knows no Rust types.

mod algebra;
mod algebraize;
mod analysis;
mod catalog;
mod clauses;
mod diagnostic;
mod dialect;
mod explain;
mod facts;
mod ids;
mod infer;
mod replay;
mod schema;
mod settings;
mod span;
mod stack;
mod syntax;
#[cfg(test)]
mod test_server;

pub use diagnostic::{Code, Diagnostic, Severity, closest};
pub use facts::{Analysis, Cardinality, Column, Facts, Field, Origin, Param, Reason, Shape, Type};
pub use schema::{Outline, Schema, split};
pub use settings::{Dialect, Edition};
pub use span::Span;
