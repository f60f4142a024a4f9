//! Types and names as PostgreSQL resolves them.

mod best_match;
mod casts;
mod names;
mod object_names;
mod overloads;
mod polymorphism;

pub(super) use polymorphism::is_polymorphic;

use super::literals;
use crate::algebra::{CastMethod, NullRule};
use crate::catalog::{CastContext, Catalog, Function};
use crate::diagnostic::Result;
use crate::dialect::rules::{CallShape, Callee, Need, Overload, Typing};
use crate::ids::{OperatorId, TypeId};
use crate::span::Span;
use crate::syntax::ast;

#[derive(Debug)]
pub(crate) struct PostgresTyping;

impl Typing for PostgresTyping {
    fn cast(
        &self,
        catalog: &Catalog,
        from: TypeId,
        to: TypeId,
        context: CastContext,
    ) -> Option<CastMethod> {
        casts::cast(catalog, from, to, context)
    }

    fn common_type(
        &self,
        catalog: &Catalog,
        types: &[TypeId],
    ) -> std::result::Result<TypeId, (TypeId, usize)> {
        casts::common_type(catalog, types)
    }

    fn function(&self, catalog: &Catalog, call: &CallShape) -> Result<Callee> {
        overloads::function(catalog, call)
    }

    fn operator(
        &self,
        catalog: &Catalog,
        name: &ast::QualifiedName,
        operands: &[TypeId],
    ) -> Result<Overload<OperatorId>> {
        overloads::operator(catalog, name, operands)
    }

    fn output_types(&self, catalog: &Catalog, function: &Function, args: &[TypeId]) -> Vec<TypeId> {
        overloads::output_types(catalog, function, args)
    }

    fn special(
        &self,
        call: &ast::Special,
        returning: Option<TypeId>,
        args: &[TypeId],
    ) -> (TypeId, NullRule) {
        let has = |option: &str| call.options.iter().any(|other| other == option);
        let built = if args.contains(&TypeId::JSONB) { TypeId::JSONB } else { TypeId::JSON };
        // A JSON null is a JSON value, but becomes NULL as any other type.
        let query_is_total = ["empty", "error"].iter().all(|event| {
            ["error", "array", "object"].iter().any(|what| has(&format!("{what} on {event}")))
        }) && matches!(returning, None | Some(TypeId::JSON | TypeId::JSONB));
        let (usual, nulls) = match call.name {
            "current_date" => (TypeId::DATE, NullRule::Never),
            "current_time" => (TypeId::TIMETZ, NullRule::Never),
            "current_timestamp" => (TypeId::TIMESTAMPTZ, NullRule::Never),
            "localtime" => (TypeId::TIME, NullRule::Never),
            "localtimestamp" => (TypeId::TIMESTAMP, NullRule::Never),
            "merge_action" => (TypeId::TEXT, NullRule::Never),
            "is json" | "is document" => (TypeId::BOOL, NullRule::FirstArgument),
            "json" | "json_scalar" => (TypeId::JSON, NullRule::FirstArgument),
            "json_serialize" | "xmlserialize" => (TypeId::TEXT, NullRule::FirstArgument),
            "json_format" => (built, NullRule::FirstArgument),
            "json_array" if has("query") => (built, NullRule::Unknown),
            "json_object" | "json_array" => (built, NullRule::Never),
            "json_exists" if has("unknown on error") => (TypeId::BOOL, NullRule::Unknown),
            "json_exists" => (TypeId::BOOL, NullRule::Total),
            "json_value" => (TypeId::TEXT, NullRule::Unknown),
            "json_query" if query_is_total => (TypeId::JSONB, NullRule::Total),
            "json_query" => (TypeId::JSONB, NullRule::Unknown),
            "json_table" | "xmltable" => (TypeId::RECORD, NullRule::Unknown),
            "xmlelement" => (TypeId::XML, NullRule::Never),
            "xmlconcat" | "xmlforest" => (TypeId::XML, NullRule::AllArguments),
            _ => (TypeId::XML, NullRule::Total),
        };
        (returning.unwrap_or(usual), nulls)
    }

    fn number(&self, text: &str) -> (TypeId, String) {
        let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits));
        let (radix, digits) = match digits.as_bytes() {
            [b'0', b'x' | b'X', ..] => (16, &digits[2..]),
            [b'0', b'o' | b'O', ..] => (8, &digits[2..]),
            [b'0', b'b' | b'B', ..] => (2, &digits[2..]),
            _ => (10, digits),
        };
        match i128::from_str_radix(digits, radix).map(|value| sign * value) {
            Ok(value) if i32::try_from(value).is_ok() => (TypeId::INT4, value.to_string()),
            Ok(value) if i64::try_from(value).is_ok() => (TypeId::INT8, value.to_string()),
            _ => (TypeId::NUMERIC, text.to_owned()),
        }
    }

    fn check_literal(&self, catalog: &Catalog, ty: TypeId, text: &str, span: Span) -> Result<()> {
        object_names::check(catalog, ty, text, span)?;
        literals::check(catalog, ty, text, span)
    }

    fn supports(&self, catalog: &Catalog, ty: TypeId, need: Need) -> bool {
        casts::supports(catalog, ty, need)
    }

    fn range_offset(&self, key: TypeId, offset: TypeId) -> Option<TypeId> {
        match key {
            TypeId::INT2 | TypeId::INT4 if offset.is_integer() => Some(offset),
            TypeId::INT2 | TypeId::INT4 | TypeId::INT8 | TypeId::NUMERIC => Some(key),
            TypeId::FLOAT4 | TypeId::FLOAT8 => Some(TypeId::FLOAT8),
            TypeId::DATE
            | TypeId::TIME
            | TypeId::TIMETZ
            | TypeId::TIMESTAMP
            | TypeId::TIMESTAMPTZ
            | TypeId::INTERVAL => Some(TypeId::INTERVAL),
            _ => None,
        }
    }

    fn column_name(&self, expr: &ast::Expr, subquery: &dyn Fn(Span) -> Option<String>) -> String {
        names::column_name(expr, subquery)
    }

    fn system_columns(&self) -> &'static [(&'static str, TypeId)] {
        &[
            ("ctid", TypeId::TID),
            ("tableoid", TypeId::OID),
            ("xmin", TypeId::XID),
            ("xmax", TypeId::XID),
            ("cmin", TypeId::CID),
            ("cmax", TypeId::CID),
        ]
    }
}
