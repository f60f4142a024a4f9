//! Projects are written to a temporary folder, and read back through the crate's API.

mod calls;
mod config;
mod encodings;
mod folder;
mod layouts;
mod queries;
mod staleness;
