//! A named query: its function, and the structs for its parameters and rows.

use rowproof_analyzer::Cardinality;
use rowproof_project::Query;

use super::declarations::{Member, STRUCT_DERIVES, structure};
use super::query::{RowType, bind, cardinality, constructor, field_type, options};
use super::spelling::Spelling;
use super::writer::Writer;
use crate::plan::{Input, Output, Plan};
use crate::text::docs::quoted;
use crate::text::literal::string_literal;
use crate::text::names::{Scope, pascal_case, snake_case};

/// With more parameters than this, a function takes a struct, so that they cannot be mixed up.
const MAX_ARGUMENTS: usize = 2;

pub(crate) fn function_name(query: &Query) -> String {
    snake_case(&query.name, "query")
}

pub(super) fn function(
    out: &mut Writer,
    spelling: Spelling<'_>,
    types: &mut Scope,
    query: &Query,
    plan: &Plan<'_>,
) {
    let name = function_name(query);
    let mut type_name = |suffix| types.claim(&(pascal_case(&query.name, "Query") + suffix), "");
    let params = (plan.inputs.len() > MAX_ARGUMENTS).then(|| type_name("Params"));
    let row = (plan.outputs.len() > 1).then(|| type_name("Row"));
    let arguments = match &params {
        Some(params) => vec![params_struct(out, spelling, &name, params, &plan.inputs)],
        None => plan.inputs.iter().map(|input| argument(spelling, input)).collect(),
    };
    if let Some(row) = &row {
        row_struct(out, spelling, &name, row, &plan.outputs);
    }
    let row_type = match (&row, plan.outputs.first()) {
        (Some(row), _) => row.clone(),
        (None, Some(only)) => field_type(spelling, only),
        (None, None) => "()".to_owned(),
    };

    out.gap();
    if !query.docs.is_empty() {
        out.doc(&(query.docs.join("\n") + "\n"));
    }
    out.doc(returns(plan));
    let has_lifetime = arguments.iter().any(|argument| argument.contains("&'a "));
    let open = format!("pub fn {name}{}(", if has_lifetime { "<'a>" } else { "" });
    let close = format!(") -> Query{} {{", spelling.query_arguments(&row_type, cardinality(plan)));
    out.list(&open, &arguments, &close);
    out.indented(|out| {
        out.line(&format!("const SQL: &str = {};", string_literal(&plan.facts.sql)));
        let row_type = row.as_deref().map_or(RowType::Value, RowType::Generated);
        constructor(out, spelling, plan, ("Query", "SQL"), row_type);
        let calls = |out: &mut Writer| {
            out.line(&format!(".named({})", string_literal(&query.name)));
            options(plan).iter().for_each(|call| out.line(call));
            for input in &plan.inputs {
                let value = bound_value(spelling, input, params.is_some());
                out.line(&format!("{}({value})", bind(spelling, input)));
            }
        };
        if row.is_some() { calls(out) } else { out.indented(calls) }
    });
    out.line("}");
}

fn returns(plan: &Plan<'_>) -> &'static str {
    match plan.facts.cardinality {
        _ if plan.outputs.is_empty() => "Gives the number of rows affected.",
        Cardinality::ExactlyZero => "Gives no row.",
        Cardinality::ExactlyOne => "Gives exactly one row.",
        Cardinality::AtMostOne => "Gives at most one row.",
        Cardinality::OneOrMore => "Gives one row or more.",
        Cardinality::ZeroOrMore => "Gives any number of rows.",
    }
}

/// A parameter's type. `reference` is `&`, with a lifetime if one is needed.
pub(super) fn input_type(spelling: Spelling<'_>, input: &Input<'_>, reference: &str) -> String {
    let required = match spelling.borrowed(&input.rust, &input.ty) {
        Some(target) => format!("{reference}{target}"),
        None => spelling.owned(&input.rust),
    };
    spelling.optional(required, input.param.optional)
}

fn argument(spelling: Spelling<'_>, input: &Input<'_>) -> String {
    match input.param.optional {
        true => format!("{}: impl Into<{}>", input.field, input_type(spelling, input, "&'a ")),
        false => format!("{}: {}", input.field, input_type(spelling, input, "&")),
    }
}

fn bound_value(spelling: Spelling<'_>, input: &Input<'_>, in_struct: bool) -> String {
    let is_reference = !input.param.optional && spelling.borrowed(&input.rust, &input.ty).is_some();
    let borrow = if is_reference { "" } else { "&" };
    match (in_struct, input.param.optional) {
        (true, _) => format!("{borrow}params.{}", input.field),
        (false, true) => format!("&{}.into()", input.field),
        (false, false) => format!("{borrow}{}", input.field),
    }
}

/// Declares the struct, and returns the argument that takes it.
fn params_struct(
    out: &mut Writer,
    spelling: Spelling<'_>,
    function: &str,
    name: &str,
    inputs: &[Input<'_>],
) -> String {
    let types: Vec<_> = inputs.iter().map(|input| input_type(spelling, input, "&'a ")).collect();
    let borrows = types.iter().any(|ty| ty.contains('&'));
    let (declared, elided) = if borrows { ("<'a>", "<'_>") } else { ("", "") };
    out.gap();
    out.doc(&format!("The parameters of {}.", quoted(function)));
    out.line("#[derive(Debug, Clone)]");
    out.block(&format!("pub struct {name}{declared} {{"), "}", |out| {
        for (number, (input, ty)) in (1..).zip(inputs.iter().zip(&types)) {
            out.doc(&quoted(&format!("${number} {}", input.param.ty.name)));
            out.line(&format!("pub {}: {ty},", input.field));
        }
    });
    format!("params: {name}{elided}")
}

fn row_struct(
    out: &mut Writer,
    spelling: Spelling<'_>,
    function: &str,
    name: &str,
    outputs: &[Output<'_>],
) {
    let members: Vec<_> = outputs
        .iter()
        .map(|output| Member {
            doc: field_doc(output),
            sql_name: &output.name,
            field: &output.field,
            ty: field_type(spelling, output),
        })
        .collect();
    out.gap();
    out.doc(&format!("A row of {}.", quoted(function)));
    structure(out, spelling.mapping, STRUCT_DERIVES, name, &members);
}

fn field_doc(output: &Output<'_>) -> String {
    let name = match &output.column.origin {
        Some(origin) => format!("{}.{}", origin.table, origin.column),
        None => output.name.clone(),
    };
    quoted(&format!("{name} {}", output.column.ty.name))
}
