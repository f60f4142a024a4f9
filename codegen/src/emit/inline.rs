//! The expansion of `sql!`.

use rowproof_analyzer::{Facts, Shape};
use rowproof_project::{Diagnostic, Place};

use super::declarations::{Member, collect, declare, structure};
use super::query::{FIELD_NAMES, RowType, bind, cardinality, constructor, field_type, options};
use super::spelling::Spelling;
use super::writer::Writer;
use crate::mapping::mysql::is_set;
use crate::mapping::{Mapping, Rust};
use crate::plan::{Output, Plan};
use crate::text::literal::string_literal;

/// The identifier that stands in an expansion for the struct after `as`.
pub const ROW_TYPE: &str = "__RowType";

/// Each derive costs compile time in every call.
const ROW_DERIVES: &[&str] = &["Debug", "Clone", "PartialEq"];

/// What a call of `sql!` becomes, apart from the user's own tokens.
#[derive(Debug)]
pub struct Expansion {
    /// The inside of a block that gives the query without its arguments.
    pub query: String,
    /// One for each parameter, in the order in which they must be called.
    pub bindings: Vec<Binding>,
}

/// How to pass one argument.
#[derive(Debug)]
pub struct Binding {
    /// The parameter's name, or `None` for `$1`.
    pub name: Option<String>,
    /// Whether it takes `None`.
    pub is_optional: bool,
    /// Whether it is an array or a list, and so takes `[]`.
    pub is_array: bool,
    /// A method to call on the query with a reference to the argument, such as `.bind::<…>`.
    pub method: String,
}

/// Expands a statement. `into_struct` says that the call has `as`.
pub fn expand(
    mapping: &Mapping,
    facts: &Facts,
    sql: &Place,
    into_struct: bool,
) -> Result<Expansion, Vec<Diagnostic>> {
    let spelling = Spelling { mapping, is_inline: true };
    let mut plan = Plan::new(mapping, facts, sql, into_struct)?;
    if into_struct && plan.outputs.is_empty() {
        let error =
            Diagnostic::error("no-columns", "this statement returns no rows to put in a struct");
        return Err(vec![error.at(sql.clone()).with_help("remove the `as`, or add RETURNING")]);
    }
    let mut out = Writer::default();
    let generics = declare_types(&mut out, spelling, &mut plan);
    let list = |each: &dyn Fn(&Generic) -> String| generics.iter().map(each).collect::<String>();
    let names = list(&|generic| format!("{},", generic.name));

    let (row_type, row) = match plan.outputs.as_slice() {
        outputs if into_struct => {
            let open = format!("#[allow(non_camel_case_types)] mod {FIELD_NAMES} {{");
            out.block(&open, "}", |out| {
                outputs
                    .iter()
                    .for_each(|output| out.line(&format!("pub enum {} {{}}", output.field)));
            });
            (RowType::Given(ROW_TYPE), "_".to_owned())
        }
        [] => (RowType::Value, "()".to_owned()),
        [only] => (RowType::Value, field_type(spelling, only)),
        outputs => {
            let member = |output| row_member(spelling, output);
            let members: Vec<_> = outputs.iter().map(member).collect();
            let name = format!("SqlRow<{names}>");
            structure(&mut out, mapping, ROW_DERIVES, &name, &members);
            (RowType::Generated("SqlRow"), name)
        }
    };
    let query =
        format!("::rowproof::Query::{}", spelling.query_arguments(&row, cardinality(&plan)));
    let body = |out: &mut Writer| {
        constructor(out, spelling, &plan, (&query, &string_literal(&facts.sql)), row_type);
        options(&plan).iter().for_each(|call| out.line(call));
    };
    if generics.is_empty() {
        body(&mut out);
    } else {
        let (params, bounds) = (list(&Generic::parameter), list(&Generic::bounds));
        out.line("#[allow(unused_imports)] use ::rowproof::__private::Find as _;");
        out.block(&format!("fn query<{names}>({params}) -> {query} where {bounds} {{"), "}", body);
        out.line(&format!("query({})", list(&Generic::argument)));
    }
    let bindings = plan.inputs.iter().map(|input| Binding {
        name: input.param.name.clone(),
        is_optional: input.param.optional,
        is_array: matches!(input.rust, Rust::Vec(_)) && !is_set(&input.ty),
        method: bind(spelling, input),
    });
    Ok(Expansion { query: out.finish(), bindings: bindings.collect() })
}

fn row_member<'a>(spelling: Spelling<'_>, output: &'a Output<'_>) -> Member<'a> {
    let ty = field_type(spelling, output);
    Member { doc: String::new(), sql_name: &output.name, field: &output.field, ty }
}

/// A type parameter that the compiler fills with the project's type for `marker`.
struct Generic {
    name: String,
    marker: String,
    /// An enum has a stand-in if the project declares no type for it.
    is_enum: bool,
}

const PHANTOM: &str = "::std::marker::PhantomData";

impl Generic {
    fn parameter(&self) -> String {
        format!("_: {PHANTOM}<{}>,", self.name)
    }

    fn bounds(&self) -> String {
        let Generic { name, marker, is_enum } = self;
        let reads = format!("{name}: ::rowproof::types::FromSql<{marker}>,");
        match is_enum {
            true => reads,
            false => format!("{marker}: ::rowproof::__private::Declared<{name}>, {reads}"),
        }
    }

    fn argument(&self) -> String {
        let marker = &self.marker;
        match self.is_enum {
            true => format!("::rowproof::__private::Lookup::<{marker}>({PHANTOM}).rust_type(),"),
            false => format!("{PHANTOM},"),
        }
    }
}

/// Turns the project's own types in the result into type parameters, as we do not know their paths.
/// The row type of a table is not among them, and is declared on the spot.
fn declare_types(out: &mut Writer, spelling: Spelling<'_>, plan: &mut Plan<'_>) -> Vec<Generic> {
    let mut generics: Vec<Generic> = Vec::new();
    let mut local = Vec::new();
    for output in &mut plan.outputs {
        let Some(leaf) = output.rust.as_mut().map(Rust::leaf_mut) else { continue };
        let Rust::Declared(ty) = leaf else { continue };
        if !spelling.mapping.is_user_type(ty) {
            collect(&output.column.ty, &mut local);
            continue;
        }
        // The underscores keep it from hiding a type that an alias names.
        let name = format!("__{}", spelling.mapping.type_name(ty));
        if !generics.iter().any(|generic| generic.name == name) {
            let is_enum = matches!(ty.shape, Shape::Enum(_));
            generics.push(Generic { name: name.clone(), marker: spelling.marker(ty), is_enum });
        }
        *leaf = Rust::Named(name);
    }
    local.iter().for_each(|ty| declare(out, spelling, ty));
    generics
}
