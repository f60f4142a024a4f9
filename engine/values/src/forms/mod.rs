//! How values cross the engine's border: their text and binary forms, and modifiers.

mod binary;
mod modifier;
mod text;

pub(crate) use binary::{Wire, send_sized};
pub(crate) use text::{checked_text, is_space, trim_space};
