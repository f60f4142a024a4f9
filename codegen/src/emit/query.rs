//! The expression that makes a `rowproof::Query`.

use rowproof_analyzer::{Cardinality, Dialect};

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

/// The calls that follow the constructor, and tell the drivers what they cannot see in the text.
pub(super) fn options(plan: &Plan<'_>) -> Vec<String> {
    let facts = plan.facts;
    let mut calls = Vec::new();
    if facts.dialect == Dialect::Postgres {
        let is_needed = plan.outputs.iter().any(|output| is_from_schema(&output.ty));
        calls.extend(is_needed.then(|| ".with_schema_types()".to_owned()));
        return calls;
    }
    let in_order = facts.placeholders.iter().map(|mark| mark.param).eq(0..facts.params.len());
    if !in_order || facts.params.iter().any(|param| param.list) {
        let marks =
            facts.placeholders.iter().map(|mark| format!("({:?}, {})", mark.range, mark.param));
        calls.push(format!(".with_placeholders(&[{}])", marks.collect::<Vec<_>>().join(", ")));
    }
    calls.extend(facts.sets_rowid.then(|| ".setting_rowid()".to_owned()));
    calls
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
            let marker = spelling.marker(&output.ty);
            call(
                spelling,
                output,
                &format!("{method}::<{FIELD_NAMES}::{}, {marker}, _>", output.field),
            ) + "?"
        }
        _ => read(spelling, output, "_") + "?",
    }
}

fn read(spelling: Spelling<'_>, output: &Output<'_>, rust: &str) -> String {
    let method = if output.nullable { "nullable" } else { "get" };
    call(spelling, output, &format!("{method}::<{}, {rust}>", spelling.marker(&output.ty)))
}

fn call(spelling: Spelling<'_>, output: &Output<'_>, method: &str) -> String {
    let label = match output.name == output.column.name {
        true => String::new(),
        false => format!(".called({})", string_literal(&output.name)),
    };
    // On PostgreSQL every name is checked.
    let is_checked = output.is_starred && spelling.mapping.dialect != Dialect::Postgres;
    let starred = if is_checked { ".starred()" } else { "" };
    format!("row{label}{starred}.{method}({})", string_literal(&output.column.name))
}

/// The method that adds an argument, up to its opening parenthesis.
pub(super) fn bind(spelling: Spelling<'_>, input: &Input<'_>) -> String {
    let method = match spelling.mapping.dialect {
        _ if input.param.list => "bind_list",
        Dialect::Postgres if is_array_of_domain(&input.ty) => "bind_untyped",
        _ => "bind",
    };
    let takes = spelling.takes(&input.ty, &input.rust, input.param.optional);
    format!(".{method}::<{takes}, _>")
}
