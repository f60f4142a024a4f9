//! The public API on real files.

mod files;
mod format;
