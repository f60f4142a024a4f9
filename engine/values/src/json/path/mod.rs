//! The SQL/JSON path language: `$.items[*] ? (@.price > $least).name`.
//!
//! `lex` and `parse` make a tree, `print` gives its one text form, and `run` finds the items that
//! it selects, with `methods` for `.size()` and its kin.

mod lex;
mod methods;
mod moments;
mod parse;
mod print;
mod run;
mod tree;

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

pub(super) use run::{Found, Search, Stop};

use super::binary::{Jsonb, View};
use super::{WIRE_VERSION, received};
use crate::codec::key::encode_bytes;
use crate::context::Context;
use crate::datum::Datum;
use crate::error::{Error, Result};
use crate::registry::{Args, Registry, Rows};
use crate::types::Type;
use crate::value::Value;

/// Paths are told apart by their text forms.
#[derive(Clone, Debug)]
pub struct JsonPath(Arc<Parsed>);

#[derive(Debug)]
struct Parsed {
    text: String,
    strict: bool,
    tree: tree::Expr,
}

impl JsonPath {
    pub(super) fn new(source: &str) -> Result<JsonPath> {
        let (strict, tree) = parse::path(source)?;
        Ok(JsonPath(Arc::new(Parsed { text: print::path(strict, &tree), strict, tree })))
    }
}

impl Ord for JsonPath {
    fn cmp(&self, other: &JsonPath) -> Ordering {
        self.0.text.cmp(&other.0.text)
    }
}

impl PartialOrd for JsonPath {
    fn partial_cmp(&self, other: &JsonPath) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for JsonPath {
    fn eq(&self, other: &JsonPath) -> bool {
        self.0.text == other.0.text
    }
}

impl Eq for JsonPath {}

impl Hash for JsonPath {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.text.hash(state);
    }
}

impl Datum for JsonPath {
    fn parse(text: &str, _: &Type, _: &Context) -> Result<JsonPath> {
        JsonPath::new(text)
    }

    fn print(&self, _: &Type, _: &Context, out: &mut String) {
        out.push_str(&self.0.text);
    }

    fn receive(bytes: &[u8], ty: &Type) -> Result<JsonPath> {
        JsonPath::new(received(bytes, ty)?)
    }

    fn send(&self, _: &Type, out: &mut Vec<u8>) {
        out.push(WIRE_VERSION);
        self.store(out);
    }

    fn key(&self, out: &mut Vec<u8>) {
        encode_bytes(self.0.text.as_bytes(), out);
    }

    fn store(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(self.0.text.as_bytes());
    }

    fn load(bytes: &[u8]) -> Result<JsonPath> {
        str::from_utf8(bytes)
            .ok()
            .and_then(|text| JsonPath::new(text).ok())
            .ok_or_else(Error::damaged)
    }

    fn heap_size(&self) -> usize {
        size_of::<Parsed>() + 16 * self.0.text.len()
    }
}

pub(super) fn register(r: &mut Registry) {
    r.scalar("jsonb_path_exists jsonb_path_exists_opr", |a| exists(a, false));
    r.scalar("jsonb_path_exists_tz", |a| exists(a, true));
    r.scalar("jsonb_path_match jsonb_path_match_opr", |a| matched(a, false));
    r.scalar("jsonb_path_match_tz", |a| matched(a, true));
    r.set("jsonb_path_query", |a| rows(a, false));
    r.set("jsonb_path_query_tz", |a| rows(a, true));
    r.scalar("jsonb_path_query_array", |a| {
        Ok(Jsonb::array(query(a, false)?.iter().map(Jsonb::root))?.into())
    });
    r.scalar("jsonb_path_query_array_tz", |a| {
        Ok(Jsonb::array(query(a, true)?.iter().map(Jsonb::root))?.into())
    });
    r.scalar("jsonb_path_query_first", |a| Ok(query(a, false)?.into_iter().next().into()));
    r.scalar("jsonb_path_query_first_tz", |a| Ok(query(a, true)?.into_iter().next().into()));
    r.defaults(
        "jsonb_path_exists jsonb_path_exists_tz jsonb_path_match jsonb_path_match_tz jsonb_path_query
         jsonb_path_query_tz jsonb_path_query_array jsonb_path_query_array_tz jsonb_path_query_first
         jsonb_path_query_first_tz",
        || vec![Jsonb::object([]).ok().into(), false.into()],
    );
}

/// The operators have no variables, and are always silent.
fn is_silent(a: &Args) -> bool {
    a.bool(3).unwrap_or(true)
}

/// `None` after an error that is kept silent.
fn search<T>(
    a: &Args,
    zoned: bool,
    run: impl FnOnce(&Search) -> Result<T, Stop>,
) -> Result<Option<T>> {
    let given = a[2].as_jsonb().ok().map(Jsonb::root);
    if given.is_some_and(|given| !given.is_object()) {
        return Err(Error::parameter("\"vars\" argument is not an object"));
    }
    let members = given.into_iter().flat_map(|given| given.members());
    let variables: Vec<_> =
        members.map(|(name, value)| (name, Found::Json(value.into()))).collect();
    let (root, path, silent) = (a[0].as_jsonb()?.root(), a[1].as_jsonpath()?, is_silent(a));
    match run(&Search { path, root, variables: &variables, zoned, silent, cx: a.cx }) {
        Err(Stop::Mismatch(_)) if silent => Ok(None),
        result => result.map(Some).map_err(Stop::into_error),
    }
}

fn exists(a: &Args, zoned: bool) -> Result<Value> {
    Ok(search(a, zoned, |search| search.exists())?.into())
}

/// With what was found before an error that is kept silent.
fn query(a: &Args, zoned: bool) -> Result<Vec<Jsonb>> {
    let mut found = Vec::new();
    search(a, zoned, |search| search.find(&mut found))?;
    Ok(found.into_iter().map(Found::into_jsonb).collect())
}

fn rows(a: &Args, zoned: bool) -> Result<Rows> {
    Ok(Box::new(query(a, zoned)?.into_iter().map(|item| Ok(item.into()))))
}

fn matched(a: &Args, zoned: bool) -> Result<Value> {
    let found = query(a, zoned)?;
    match found.first().filter(|_| found.len() == 1).map(|only| only.root().view()) {
        Some(View::Bool(truth)) => Ok(truth.into()),
        Some(View::Null) => Ok(Value::Null),
        _ if is_silent(a) => Ok(Value::Null),
        _ => Err(Error::new("22038", "single boolean result is expected")),
    }
}
