//! What PostgreSQL guarantees of values, beyond what its catalog says.

use super::literals;
use super::typing::is_polymorphic;
use crate::algebra::{Expr, ExprKind, NullRule};
use crate::catalog::{Catalog, Function, TypeKind};
use crate::dialect::rules::{CallTraits, CastEffect, Elements, Meaning, Rank, RowsRule, Semantics};
use crate::ids::{SchemaId, TypeId};

#[derive(Debug)]
pub(crate) struct PostgresSemantics;

/// The fields that grow without bound, and so are infinite, not NULL, for an infinite value.
const GROWING_FIELDS: &[&str] =
    &["epoch", "year", "isoyear", "decade", "century", "millennium", "julian"];

fn is_built_in(function: &Function) -> bool {
    function.schema == SchemaId::SYSTEM && function.body.is_none()
}

fn constant(expr: &Expr) -> Option<&str> {
    match &expr.kind {
        ExprKind::Literal(text) => Some(text),
        _ => None,
    }
}

impl Semantics for PostgresSemantics {
    fn equality_is_identity(&self, catalog: &Catalog, ty: TypeId) -> bool {
        ty.is_integer()
            || ty.is_text()
            || matches!(catalog.type_def(ty).kind, TypeKind::Enum(_))
            || matches!(
                ty,
                TypeId::BOOL
                    | TypeId::BYTEA
                    | TypeId::NAME
                    | TypeId::OID
                    | TypeId::UUID
                    | TypeId::DATE
                    | TypeId::TIME
                    | TypeId::TIMESTAMP
                    | TypeId::TIMESTAMPTZ
            )
    }

    fn equality_pins(&self, pinned: TypeId, by: TypeId) -> bool {
        // Where clocks jump, two local times can be one instant.
        by != TypeId::TIMESTAMPTZ || !matches!(pinned, TypeId::DATE | TypeId::TIMESTAMP)
    }

    fn cast_effect(&self, catalog: &Catalog, from: TypeId, to: TypeId) -> CastEffect {
        let is_enum = matches!(catalog.type_def(from).kind, TypeKind::Enum(_));
        let own_cast = catalog.casts.contains_key(&(from, to));
        if from == to || (from.is_integer() && to.is_integer()) || (from.is_text() && to.is_text())
        {
            CastEffect::Transparent
        } else if (from.is_integer() && to == TypeId::NUMERIC)
            || (to.is_text() && !own_cast && (from.is_integer() || is_enum || from == TypeId::UUID))
            || matches!(
                (from, to),
                (TypeId::DATE, TypeId::TIMESTAMP)
                    | (TypeId::INT2 | TypeId::INT4 | TypeId::FLOAT4, TypeId::FLOAT8)
                    | (TypeId::INT4, TypeId::OID)
            )
        {
            CastEffect::Injective
        } else {
            CastEffect::Lossy
        }
    }

    fn constant_rank(&self, ty: TypeId, text: &str) -> Option<Rank> {
        match ty {
            TypeId::NUMERIC => Rank::fraction(text),
            TypeId::BOOL => {
                let word = text.trim().to_lowercase();
                let truth = word == "on" || word.starts_with(['t', 'y', '1']);
                Some(Rank::Whole(truth.into()))
            }
            _ if ty.is_integer() => text.trim().parse().ok().map(Rank::Whole),
            _ => None,
        }
    }

    fn call_nulls(&self, catalog: &Catalog, function: &Function, args: &[Expr]) -> NullRule {
        let temporal = |arg: &Expr| matches!(catalog.type_def(arg.ty).category, 'D' | 'T');
        match (function.name.as_str(), args) {
            _ if !is_built_in(function) => function.nulls,
            ("extract" | "date_part", [field, value]) => {
                let field = constant(field).unwrap_or_default().to_lowercase();
                let field = field.trim_end_matches('s');
                let grows = GROWING_FIELDS.contains(&field)
                    || (value.ty == TypeId::INTERVAL && matches!(field, "day" | "hour"));
                match grows || matches!(value.ty, TypeId::TIME | TypeId::TIMETZ) {
                    true => NullRule::Total,
                    false => NullRule::FiniteArguments,
                }
            }
            ("to_char", [value, format]) if temporal(value) => match constant(format) {
                Some("") | None => NullRule::Unknown,
                Some(_) => NullRule::FiniteArguments,
            },
            ("to_number", [_, format]) if constant(format).is_some_and(|text| !text.is_empty()) => {
                NullRule::Total
            }
            // Only a silenced error gives NULL.
            ("jsonb_path_exists" | "jsonb_path_exists_tz", [.., silent])
                if silent.kind == ExprKind::Omitted || constant(silent) == Some("false") =>
            {
                NullRule::Total
            }
            _ => function.nulls,
        }
    }

    fn call_traits(&self, function: &Function) -> CallTraits {
        if !is_built_in(function) {
            let sees_types = function.params.iter().any(|param| is_polymorphic(param.ty));
            return CallTraits { sees_types, ..CallTraits::default() };
        }
        let name = function.name.as_str();
        let takes = |test: fn(TypeId) -> bool| function.params.iter().all(|param| test(param.ty));
        let arithmetic = name.contains("_pl") || name.contains("_mi");
        let keeps_finite = matches!(
            name,
            "now"
                | "clock_timestamp"
                | "statement_timestamp"
                | "transaction_timestamp"
                | "date_trunc"
                | "date_bin"
                | "timezone"
                | "age"
                | "date"
                | "timestamp"
                | "timestamptz"
                | "interval"
                | "make_date"
                | "make_interval"
                | "make_timestamp"
                | "make_timestamptz"
                | "generate_series"
                | "justify_interval"
                | "justify_hours"
                | "justify_days"
                | "interval_mul"
                | "mul_d_interval"
                | "interval_um"
                | "to_date"
                | "min"
                | "max"
        ) || arithmetic;
        let integers = name.starts_with("int") && takes(TypeId::is_integer);
        let meaning = match name {
            _ if integers && name.ends_with("pl") => Meaning::IntegerSum,
            _ if integers && name.ends_with("mi") => Meaning::IntegerDifference,
            "num_nulls" => Meaning::CountsNulls(true),
            "num_nonnulls" => Meaning::CountsNulls(false),
            "isfinite" => Meaning::IsFinite,
            "cardinality" => Meaning::Cardinality,
            "array_length" | "array_lower" | "array_upper" => Meaning::Extent,
            _ => Meaning::Unknown,
        };
        let elements = match name {
            "array_append" | "array_prepend" | "array_cat" | "array_agg" | "array_reverse" => {
                Elements::FromArguments
            }
            "array_remove" => Elements::Removing,
            "string_to_array" if function.params.len() == 2 => Elements::NeverNull,
            "enum_range" | "regexp_split_to_array" | "array_positions" | "tsvector_to_array" => {
                Elements::NeverNull
            }
            _ => Elements::Unknown,
        };
        let rows = match name {
            "unnest" if takes(|ty| ty == TypeId::ANYARRAY) => RowsRule::Elements,
            "generate_series" if takes(|ty| ty.is_integer() || ty == TypeId::NUMERIC) => {
                RowsRule::Series
            }
            "jsonb_each" | "jsonb_each_text" | "jsonb_object_keys" | "generate_subscripts" => {
                RowsRule::Keyed
            }
            "regexp_split_to_table" => RowsRule::Nonempty,
            "row_number" => RowsRule::Numbering,
            _ => RowsRule::Unknown,
        };
        let sees_types =
            name.starts_with("pg_") && takes(|ty| ty == TypeId::ANY) && !function.params.is_empty();
        CallTraits { keeps_finite, sees_types, meaning, elements, rows, ..CallTraits::default() }
    }

    fn constant_is_timeless(&self, ty: TypeId, text: &str) -> bool {
        match ty {
            TypeId::TIMESTAMPTZ | TypeId::TIMETZ => !self.constant_is_finite(text),
            TypeId::DATE | TypeId::TIME | TypeId::TIMESTAMP => {
                !self.constant_is_finite(text)
                    || !text.bytes().any(|byte| byte.is_ascii_alphabetic())
            }
            _ => true,
        }
    }

    fn can_be_infinite(&self, ty: TypeId) -> bool {
        matches!(
            ty,
            TypeId::DATE
                | TypeId::TIMESTAMP
                | TypeId::TIMESTAMPTZ
                | TypeId::INTERVAL
                | TypeId::FLOAT4
                | TypeId::FLOAT8
                | TypeId::NUMERIC
        )
    }

    fn constant_is_finite(&self, text: &str) -> bool {
        let text = text.to_lowercase();
        !text.contains("inf") && !text.contains("nan")
    }

    fn array_elements(&self, text: &str) -> Option<Vec<Option<String>>> {
        literals::array_elements(text)
    }
}
