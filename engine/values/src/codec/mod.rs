//! Values as bytes. Keys and rows are kept for ever, so their layouts, which
//! `docs/engine-format.md` gives, must not change.

pub mod key;
pub mod row;
pub mod spill;
