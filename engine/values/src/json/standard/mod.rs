//! The SQL/JSON constructs that are spelled with keywords, such as `JSON_VALUE` and `IS JSON`.
//!
//! All of them are the function `sql_json`, which is not strict. Its first argument is the
//! construct's name, its second the clauses as the analyzer lists them, and the rest are the
//! construct's own.

mod clauses;
mod construct;
mod query;
mod table;

use std::sync::Arc;

use self::clauses::Clauses;
use crate::error::{Error, Result};
use crate::registry::{Args, Registry};

/// The place of the construct's first argument.
const FIRST: usize = 2;

pub(super) fn register(r: &mut Registry) {
    r.scalar("sql_json", |a| {
        let clauses = clauses(a)?;
        match a.text(0)? {
            "json_exists" | "json_value" | "json_query" => query::call(a, &clauses),
            "json_object" | "json_array" => construct::container(a, &clauses),
            "json" | "json_format" | "json_scalar" | "json_serialize" => {
                construct::single(a, &clauses)
            }
            "is json" => construct::test(a, &clauses),
            other => Err(Error::unsupported(other.to_uppercase())),
        }
    });
    r.set("sql_json", |a| match a.text(0)? {
        "json_table" => Ok(Box::new(table::rows(a, &*clauses(a)?)?.into_iter().map(Ok))),
        other => Err(Error::unsupported(other.to_uppercase())),
    });
}

fn clauses(a: &Args) -> Result<Arc<Clauses>> {
    let text = a.text(1)?;
    a.call.memo(text, || Clauses::read(text))
}
