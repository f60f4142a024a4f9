//! Byte strings.

pub(crate) mod encodings;
