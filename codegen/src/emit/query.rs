//! The expression that makes a `rowproof::Query`.

use rowproof_analyzer::Cardinality;

use super::spelling::Spelling;
use super::writer::Writer;
use crate::plan::{Input, Output, Plan, is_array_of_domain, is_from_schema};
use crate::text::literal::string_literal;

/// What a row is read into.
#[derive(Clone, Copy)]
pub(super) enum RowType<'a> {
    /// The value of its only column.
    Value,
    /// A struct of ours.
    Generated(&'a str),
    /// A struct of the user's.
    Given(&'a str),
}

/// The name of the marker in `rowproof::cardinality`.
pub(super) fn cardinality(plan: &Plan<'_>) -> &'static str {
    match plan.facts.cardinality {
        _ if plan.outputs.is_empty() => "RowsAffected",
        Cardinality::ExactlyZero => "ExactlyZero",
        Cardinality::ExactlyOne => "ExactlyOne",
        Cardinality::AtMostOne => "AtMostOne",
        Cardinality::OneOrMore => "OneOrMore",
        Cardinality::ZeroOrMore => "ZeroOrMore",
    }
}

/// The type of a column's field.
pub(super) fn field_type(spelling: Spelling<'_>, output: &Output<'_>) -> String {
    let required = output.rust.as_ref().map_or("_".to_owned(), |rust| spelling.owned(rust));
    spelling.optional(required, output.nullable)
}

/// The query without its arguments. `query` is the path of its type, and `sql` its text's expression.
pub(super) fn constructor(
    out: &mut Writer,
    spelling: Spelling<'_>,
    plan: &Plan<'_>,
    (query, sql): (&str, &str),
    row_type: RowType<'_>,
) {
    match (row_type, plan.outputs.as_slice()) {
        (_, []) => out.line(&format!("{query}::without_rows({sql})")),
        (RowType::Value, [only, ..]) => {
            out.line(&format!("{query}::new({sql}, |row| {})", read(spelling, only, "_")));
        }
        (RowType::Generated(name) | RowType::Given(name), outputs) => {
            let ok = spelling.path("::std::result::Result::Ok", "Ok");
            out.block(&format!("{query}::new({sql}, |row| {{"), "})", |out| {
                out.block(&format!("{ok}({name} {{"), "})", |out| {
                    for output in outputs {
                        let value = field_value(spelling, output, row_type);
                        out.line(&format!("{}: {value},", output.field));
                    }
                });
            });
        }
    }
}

/// A call to follow the constructor, if the drivers must look a column's type up.
pub(super) fn schema_types_call(plan: &Plan<'_>) -> Option<&'static str> {
    let is_needed = plan.outputs.iter().any(|output| is_from_schema(&output.column.ty));
    is_needed.then_some(".with_schema_types()")
}

/// The module in which `sql!` declares a type for each field of the user's struct, so that the
/// compiler's errors can name the field.
pub(super) const FIELD_NAMES: &str = "__field";

fn field_value(spelling: Spelling<'_>, output: &Output<'_>, row_type: RowType<'_>) -> String {
    match (row_type, &output.rust) {
        // The conversion lets the field be an `Option` of the type that the user asked for.
        (RowType::Given(_), Some(rust)) => {
            let value = read(spelling, output, &spelling.owned(rust));
            format!("::std::convert::Into::into({value}?)")
        }
        (RowType::Given(_), None) => {
            let method = if output.nullable { "nullable_field" } else { "field" };
            let marker = spelling.marker(&output.column.ty);
            call(output, &format!("{method}::<{FIELD_NAMES}::{}, {marker}, _>", output.field)) + "?"
        }
        _ => read(spelling, output, "_") + "?",
    }
}

fn read(spelling: Spelling<'_>, output: &Output<'_>, rust: &str) -> String {
    let method = if output.nullable { "nullable" } else { "get" };
    call(output, &format!("{method}::<{}, {rust}>", spelling.marker(&output.column.ty)))
}

fn call(output: &Output<'_>, method: &str) -> String {
    let label = match output.name == output.column.name {
        true => String::new(),
        false => format!(".called({})", string_literal(&output.name)),
    };
    format!("row{label}.{method}({})", string_literal(&output.column.name))
}

/// The method that adds an argument, up to its opening parenthesis.
pub(super) fn bind(spelling: Spelling<'_>, input: &Input<'_>) -> String {
    let method = if is_array_of_domain(&input.param.ty) { "bind_untyped" } else { "bind" };
    let takes = spelling.takes(&input.param.ty, &input.rust, input.param.optional);
    format!(".{method}::<{takes}, _>")
}
