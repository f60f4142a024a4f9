//! A query's Rust types as text for people.

use rowproof_analyzer::{Cardinality, Facts};
use rowproof_project::{Diagnostic, Place};

use super::function::input_type;
use super::query::field_type;
use super::spelling::Spelling;
use crate::mapping::Mapping;
use crate::plan::Plan;

/// A query's Rust types.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Signature {
    /// Each parameter's name and type, such as `name` and `&str`.
    pub params: Vec<(String, String)>,
    /// Each column's field and type, such as `bio` and `Option<String>`.
    pub columns: Vec<(String, String)>,
    /// What `run` returns, such as `Option<{ name: String, bio: Option<String> }>`.
    pub returns: String,
}

/// The Rust types of the statement at `sql`, or the errors that only Rust has.
/// `into_struct` says that it is a `sql!` call with `as`.
pub fn signature(
    mapping: &Mapping,
    facts: &Facts,
    sql: &Place,
    into_struct: bool,
) -> Result<Signature, Vec<Diagnostic>> {
    let spelling = Spelling { mapping, is_inline: false };
    let plan = Plan::new(mapping, facts, sql, into_struct)?;
    let short = |field: &str, ty: String| (field.to_owned(), ty.replace("rowproof::types::", ""));
    let params =
        plan.inputs.iter().map(|i| short(&i.field, input_type(spelling, i, "&"))).collect();
    let columns: Vec<_> =
        plan.outputs.iter().map(|o| short(&o.field, field_type(spelling, o))).collect();
    let row = match columns.as_slice() {
        [(_, only)] => only.clone(),
        _ => {
            let fields: Vec<_> = columns.iter().map(|(name, ty)| format!("{name}: {ty}")).collect();
            format!("{{ {} }}", fields.join(", "))
        }
    };
    let returns = match facts.cardinality {
        _ if columns.is_empty() => "u64".to_owned(),
        Cardinality::ExactlyZero => "()".to_owned(),
        Cardinality::ExactlyOne => row,
        Cardinality::AtMostOne => format!("Option<{row}>"),
        Cardinality::OneOrMore => format!("NonEmpty<{row}>"),
        Cardinality::ZeroOrMore => format!("Vec<{row}>"),
    };
    Ok(Signature { params, columns, returns })
}
