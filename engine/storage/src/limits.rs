//! Limits that are part of the file format.

/// The longest key or tree name, in bytes. Three such keys fit in a branch page.
pub const MAX_KEY_LEN: usize = 2704;

/// The longest value, in bytes.
pub const MAX_VALUE_LEN: usize = 256 << 20;
