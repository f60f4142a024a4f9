//! `JSON_EXISTS`, `JSON_VALUE` and `JSON_QUERY`, which are also the columns of `JSON_TABLE`.

use super::FIRST;
use super::clauses::{Behaviour, Clauses, Wrapper};
use super::construct::source;
use crate::error::{Error, Result};
use crate::json::binary::{Jsonb, Node, View};
use crate::json::encode::to_jsonb;
use crate::json::path::{Found, JsonPath, Search, Stop};
use crate::json::{Document, populate, scan};
use crate::registry::Args;
use crate::types::{Kind, Type};
use crate::value::Value;

pub(super) struct Query<'a> {
    pub args: &'a Args<'a>,
    pub variables: &'a [(&'a str, Found)],
    pub clauses: &'a Clauses,
    pub ty: &'a Type,
}

pub(super) fn variables<'a>(a: &Args, clauses: &'a Clauses) -> Result<Vec<(&'a str, Found)>> {
    let value = |place: usize| match &a[place] {
        value if !value.is_null() && clauses.formatted.contains(&place) => {
            scan::parse(&source(value)?).map(Found::Json)
        }
        value => Found::moment(value)
            .map_or_else(|| to_jsonb(value, a.ty(place)?, a.cx).map(Found::Json), Ok),
    };
    clauses.passing.iter().map(|(name, place)| Ok((name.as_str(), value(*place)?))).collect()
}

pub(super) fn call(a: &Args, clauses: &Clauses) -> Result<Value> {
    let (Value::Jsonb(document), Value::JsonPath(path)) = (&a[FIRST], &a[FIRST + 1]) else {
        return Ok(Value::Null);
    };
    let query =
        Query { args: a, variables: &variables(a, clauses)?, clauses, ty: &clauses.result(a) };
    query.run(a.text(0)?, document.root(), path)
}

/// An error in the data is one that `ON ERROR` catches.
fn converted(result: Result<Value>) -> Result<Value, Stop> {
    result.map_err(|error| {
        if error.code().starts_with("22") { Stop::Mismatch(error) } else { Stop::Failure(error) }
    })
}

impl Query<'_> {
    pub(super) fn run(&self, function: &str, document: Node, path: &JsonPath) -> Result<Value> {
        populate::refuse_domain(self.ty)?;
        let (variables, silent) = (self.variables, self.clauses.on_error != Some(Behaviour::Error));
        let search =
            Search { path, root: document, variables, zoned: true, silent, cx: self.args.cx };
        let mut found = Vec::new();
        let result = match function {
            "json_exists" => search
                .exists()
                .and_then(|exists| converted(self.constant(if exists { "true" } else { "false" }))),
            _ => match search.find(&mut found) {
                Ok(()) if found.is_empty() => {
                    let error = Error::new("22035", "no SQL/JSON item found for specified path");
                    return self.behave(self.clauses.on_empty.unwrap_or(Behaviour::Null), error);
                }
                Ok(()) if function == "json_value" => converted(self.value(found)),
                Ok(()) => converted(self.query(found)),
                Err(stop) => Err(stop),
            },
        };
        let usual =
            if function == "json_exists" { Behaviour::Constant("false") } else { Behaviour::Null };
        match result {
            Err(Stop::Mismatch(error)) => {
                self.behave(self.clauses.on_error.unwrap_or(usual), error)
            }
            result => result.map_err(Stop::into_error),
        }
    }

    fn behave(&self, behaviour: Behaviour, error: Error) -> Result<Value> {
        let (a, cx) = (self.args, self.args.cx);
        match behaviour {
            Behaviour::Error => Err(error),
            Behaviour::Null => Ok(Value::Null),
            Behaviour::Constant(json) => self.constant(json),
            Behaviour::Default(place)
                if a[place].is_null() || a.ty(place)?.oid() == self.ty.oid() =>
            {
                self.ty.coerce(a[place].clone(), false)
            }
            Behaviour::Default(place) => match (&a[place], self.ty.kind()) {
                (Value::Numeric(number), Kind::Int2 | Kind::Int4 | Kind::Int8) => {
                    self.ty.parse(&number.round(0)?.to_string(), cx)
                }
                (value, _) => self.ty.parse(&a.ty(place)?.to_text(value, cx)?, cx),
            },
        }
    }

    fn constant(&self, json: &str) -> Result<Value> {
        match (json, self.ty.kind()) {
            ("true" | "false", Kind::Int4) => Ok(i64::from(json == "true").into()),
            _ => populate::value(
                scan::parse(json)?.root().into(),
                self.ty,
                &Value::Null,
                self.args.cx,
            ),
        }
    }

    fn value(&self, found: Vec<Found>) -> Result<Value> {
        let unfit = |code| {
            Error::new(code, "JSON path expression in JSON_VALUE must return single scalar item")
        };
        let [only] = <[Found; 1]>::try_from(found).map_err(|_| unfit("22034"))?;
        let (cx, is_json) = (self.args.cx, matches!(self.ty.kind(), Kind::Json | Kind::Jsonb));
        if let Some(text) = only.sql_text(cx).filter(|_| !is_json) {
            return self.ty.parse(&text?, cx);
        }
        let only = only.into_jsonb();
        match only.root().view() {
            View::Array | View::Object => Err(unfit("2203F")),
            View::Null => Ok(Value::Null),
            View::Bool(truth) if !is_json => self.ty.parse(if truth { "t" } else { "f" }, cx),
            View::String(text) if !is_json => self.ty.parse(text, cx),
            _ => self.ty.parse(&only.root().text(), cx),
        }
    }

    fn query(&self, found: Vec<Found>) -> Result<Value> {
        let items: Vec<Jsonb> = found.into_iter().map(Found::into_jsonb).collect();
        let result = match (&items[..], self.clauses.wrapper.unwrap_or_default()) {
            ([only], Wrapper::Without | Wrapper::Conditional) => only.clone(),
            (_, Wrapper::Without) => {
                let message = "JSON_QUERY without a wrapper must find a single item";
                return Err(Error::new("22034", message));
            }
            _ => Jsonb::array(items.iter().map(Jsonb::root))?,
        };
        let cx = self.args.cx;
        match (result.root().view(), self.ty.kind()) {
            (View::String(text), _) if self.clauses.omit_quotes == Some(true) => {
                self.ty.parse(text, cx)
            }
            (_, Kind::Jsonb) => Ok(result.clone().into()),
            (View::String(_) | View::Null, _) => self.ty.parse(&result.root().text(), cx),
            _ => populate::value(Document::from(result.root()), self.ty, &Value::Null, cx),
        }
    }
}
