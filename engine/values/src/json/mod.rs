//! `json`, which is checked text, `jsonb` and `jsonpath`.
//!
//! `scan` reads JSON text and `binary` holds the stored form of `jsonb`. A `Document` is a view of
//! either, so most `functions` are written once for both types. `path` is the path language, and
//! `standard` has the SQL/JSON constructs that are spelled with keywords.

mod binary;
mod compare;
mod document;
mod edit;
mod encode;
mod functions;
mod path;
mod populate;
mod print;
mod scan;
mod standard;

pub use binary::Jsonb;
pub(crate) use document::{Document, Shape};
pub use edit::assign;
pub use functions::subscript;
pub use path::JsonPath;
pub(crate) use scan::validate;

use crate::context::Context;
use crate::datum::Datum;
use crate::error::{Error, Result};
use crate::registry::Registry;
use crate::types::Type;

/// How deep arrays and objects may nest. It bounds every recursion over a document.
const MAX_DEPTH: usize = 500;

fn too_deep() -> Error {
    Error::new("54001", format!("JSON is nested more than {MAX_DEPTH} levels deep"))
}

/// The binary forms of `jsonb` and `jsonpath` are this byte and then the text.
const WIRE_VERSION: u8 = 1;

fn received<'a>(bytes: &'a [u8], ty: &Type) -> Result<&'a str> {
    match bytes {
        [WIRE_VERSION, text @ ..] if !text.contains(&0) => str::from_utf8(text)
            .map_err(|_| Error::new("22021", "invalid byte sequence for encoding \"UTF8\"")),
        _ => Err(Error::binary(ty.name())),
    }
}

impl Datum for Jsonb {
    fn parse(text: &str, _: &Type, _: &Context) -> Result<Jsonb> {
        scan::parse(text)
    }

    fn print(&self, _: &Type, _: &Context, out: &mut String) {
        print::write(self.root(), None, out);
    }

    fn receive(bytes: &[u8], ty: &Type) -> Result<Jsonb> {
        scan::parse(received(bytes, ty)?)
    }

    fn send(&self, _: &Type, out: &mut Vec<u8>) {
        out.push(WIRE_VERSION);
        out.extend_from_slice(self.root().text().as_bytes());
    }

    fn key(&self, out: &mut Vec<u8>) {
        compare::key(self.root(), out);
    }

    fn store(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(self.root().bytes());
    }

    fn load(bytes: &[u8]) -> Result<Jsonb> {
        Jsonb::from_stored(bytes)
    }

    fn heap_size(&self) -> usize {
        16 + self.root().bytes().len()
    }
}

pub(crate) fn register(r: &mut Registry) {
    functions::register(r);
    path::register(r);
    standard::register(r);
}
