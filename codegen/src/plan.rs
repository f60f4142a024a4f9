//! A query as Rust sees it: every parameter and column with its name and type.

use rowproof_analyzer::{Column, Dialect, Facts, Param, Shape, Span, Type};
use rowproof_project::{Alias, Diagnostic, Place, TypeOverride};

use crate::mapping::{Mapping, Rust, Unmapped, invalid_type};
use crate::text::names::field_names;
use crate::text::rust_type;

pub(crate) struct Plan<'a> {
    pub(crate) facts: &'a Facts,
    pub(crate) inputs: Vec<Input<'a>>,
    pub(crate) outputs: Vec<Output<'a>>,
}

pub(crate) struct Input<'a> {
    pub(crate) param: &'a Param,
    pub(crate) ty: Type,
    pub(crate) field: String,
    /// Without the `Option` of an optional parameter, and with that of optional elements.
    pub(crate) rust: Rust,
}

pub(crate) struct Output<'a> {
    pub(crate) column: &'a Column,
    pub(crate) ty: Type,
    /// The column's name without its overrides.
    pub(crate) name: String,
    pub(crate) field: String,
    /// Without the `Option` of a nullable column. `None` if the user's struct decides it.
    pub(crate) rust: Option<Rust>,
    pub(crate) nullable: bool,
    /// Whether it comes from a `*`, and has a name that every release of its database agrees on.
    pub(crate) is_starred: bool,
}

impl<'a> Plan<'a> {
    /// `into_struct` says that rows go into a struct of the user's, as with `sql!(as User, …)`.
    pub(crate) fn new(
        mapping: &Mapping,
        facts: &'a Facts,
        sql: &Place,
        into_struct: bool,
    ) -> Result<Self, Vec<Diagnostic>> {
        let mut errors = Vec::new();
        let mut report = |error: Box<Diagnostic>, span: Span| {
            errors.push(error.at(sql.part(span.range())));
        };
        let mut plan = Plan { facts, inputs: Vec::new(), outputs: Vec::new() };
        for (param, field) in facts.params.iter().zip(parameter_names(&facts.params)) {
            let ty = mapping.resolve(&param.ty, param.origin.as_ref());
            match input_type(mapping, param, &ty) {
                Ok(rust) => plan.inputs.push(Input { param, ty, field, rust }),
                Err(cause) => report(unmapped(mapping, cause, true), param.span),
            }
        }
        for column in &facts.columns {
            match output(mapping, column, sql, into_struct) {
                Ok(output) if plan.outputs.iter().any(|other| other.name == output.name) => {
                    report(duplicate(&output.name), column.span);
                }
                Ok(output) => plan.outputs.push(output),
                Err(error) => report(error, column.span),
            }
        }
        let names: Vec<&str> = plan.outputs.iter().map(|output| output.name.as_str()).collect();
        for (field, output) in field_names(&names, "column").into_iter().zip(&mut plan.outputs) {
            output.field = field;
        }
        if errors.is_empty() { Ok(plan) } else { Err(errors) }
    }

    /// The Rust types of the parameters and columns.
    pub(crate) fn rust_types(&self) -> impl Iterator<Item = &Rust> {
        let outputs = self.outputs.iter().filter_map(|output| output.rust.as_ref());
        self.inputs.iter().map(|input| &input.rust).chain(outputs)
    }
}

fn parameter_names(params: &[Param]) -> Vec<String> {
    let name = |(number, param): (usize, &Param)| {
        let known = param.name.clone().or_else(|| param.name_hint.clone());
        known.unwrap_or_else(|| format!("arg{number}"))
    };
    let names: Vec<String> = (1..).zip(params).map(name).collect();
    field_names(&names.iter().map(String::as_str).collect::<Vec<_>>(), "arg")
}

/// Only the statement decides where NULL is allowed. An `Option` in `[types]` is for reading.
fn input_type(mapping: &Mapping, param: &Param, ty: &Type) -> Result<Rust, Unmapped> {
    let mapped = mapping.of_value(ty, param.origin.as_ref())?;
    let element = match (mapped.required(), &ty.shape) {
        (Rust::Vec(element), Shape::Array(_)) => element.required().clone(),
        (_, Shape::Array(element)) if param.optional_elements => {
            mapping.of_type(element)?.required().clone()
        }
        (other, _) => return Ok(other.clone()),
    };
    let element = if param.optional_elements { Rust::Option(Box::new(element)) } else { element };
    Ok(Rust::Vec(Box::new(element)))
}

fn output<'a>(
    mapping: &Mapping,
    column: &'a Column,
    sql: &Place,
    into_struct: bool,
) -> Result<Output<'a>, Box<Diagnostic>> {
    let written = full_name(column, sql);
    // A table's column may be called `addr:street` or `done?`.
    let is_own_name = column.origin.as_ref().is_some_and(|origin| origin.column == written);
    let alias = Some(Alias::parse(written))
        .filter(|_| !is_own_name && Alias::applies(mapping.dialect, column, sql.text()));
    let ty = mapping.resolve(&column.ty, column.origin.as_ref());
    let rust = match alias.and_then(|alias| alias.ty) {
        Some(TypeOverride::Inferred) if into_struct => Ok(None),
        Some(TypeOverride::Named(text)) => {
            let text = rust_type::parse(text).ok_or_else(|| invalid_type(text))?;
            mapping.written(&ty, &text).map(Some)
        }
        _ => mapping.of_value(&ty, column.origin.as_ref()).map(Some),
    };
    let rust = rust.map_err(|cause| unmapped(mapping, cause, false))?;
    let nullable = alias.and_then(|alias| alias.nullable).unwrap_or(column.nullable());
    Ok(Output {
        column,
        ty,
        is_starred: is_own_name
            && sql.text().get(column.span.range()).is_some_and(|item| item.ends_with('*')),
        name: alias.map_or(written, |alias| alias.name).to_owned(),
        field: String::new(),
        nullable: nullable || matches!(rust, Some(Rust::Option(_))),
        rust: rust
            .filter(|rust| !into_struct || matches!(rust.leaf(), Rust::Named(_)))
            .map(|rust| rust.required().clone()),
    })
}

/// The server cuts a name at 63 bytes, which an alias with a type's path can exceed.
fn full_name<'a>(column: &'a Column, sql: &'a Place) -> &'a str {
    let name = column.name.as_str();
    let may_be_cut = name.len() >= 60 && name.contains(':');
    let start = may_be_cut.then(|| sql.text().find(&format!("\"{name}"))).flatten();
    let full = start.and_then(|at| sql.text()[at + 1..].split('"').next());
    full.filter(|full| full.len() > 63).unwrap_or(name)
}

/// Whether the drivers must look this type up in the server's catalog.
pub(crate) fn is_from_schema(ty: &Type) -> bool {
    ty.schema != "pg_catalog" || is_array_of_domain(ty) || matches!(ty.shape, Shape::Composite(_))
}

pub(crate) fn is_array_of_domain(ty: &Type) -> bool {
    matches!(&ty.shape, Shape::Array(element) if !element.domains.is_empty())
}

fn duplicate(name: &str) -> Box<Diagnostic> {
    let message =
        format!("two result columns are named `{name}`, and a row needs a field for each");
    Box::new(Diagnostic::error("duplicate-column", message).with_help("rename one with AS"))
}

fn unmapped(mapping: &Mapping, Unmapped(name): Unmapped, is_parameter: bool) -> Box<Diagnostic> {
    let raw = format!("or take its bytes with `{name} = \"rowproof::types::Raw\"` under `[types]`");
    let help = match name.as_str() {
        _ if mapping.dialect != Dialect::Postgres => "cast it to a type that has one".to_owned(),
        "record" => "list the fields one by one, or cast the row to a composite type".to_owned(),
        _ if is_parameter => format!("pass it as text, as in `$1::text::{name}`, {raw}"),
        _ => format!("cast it with `::text`, {raw}"),
    };
    let message = format!("the SQL type `{name}` has no Rust type");
    Box::new(Diagnostic::error("unmapped-type", message).with_help(help))
}
