//! Holds the values against PostgreSQL, live and as recorded, and tests the codecs' properties.

mod calls;
mod codecs;
mod forms;
mod functions;
mod generated;
mod grammars;
mod patterns;
mod recorded;
mod samples;
mod server;
