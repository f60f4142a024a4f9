//! Byte strings.

pub(crate) mod encodings;
pub(crate) mod functions;
