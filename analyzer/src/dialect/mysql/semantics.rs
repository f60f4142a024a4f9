//! What MySQL and MariaDB both guarantee of values.

use super::types::{self, Kind, kind};
use super::{comparisons, dates, requirements, signatures};
use crate::algebra::{Expr, NullRule};
use crate::catalog::{Catalog, Function, Operator};
use crate::dialect::{
    CallTraits, CastEffect, Collating, Comparand, Compared, Rank, Requirement, Semantics,
};
use crate::ids::{CollationId, TypeId};

#[derive(Debug)]
pub(crate) struct MysqlSemantics;

impl Semantics for MysqlSemantics {
    fn equality_is_identity(&self, _catalog: &Catalog, ty: TypeId) -> bool {
        let of = kind(ty);
        of.is_whole() || of.is_temporal() || matches!(of, Kind::Bytes(_) | Kind::Coded)
    }

    fn equality_pins(&self, _pinned: TypeId, _by: TypeId) -> bool {
        true
    }

    /// A cast with a modifier is lossy whatever this says.
    fn cast_effect(&self, _catalog: &Catalog, from: TypeId, to: TypeId) -> CastEffect {
        match (kind(from), kind(to)) {
            _ if from == to => CastEffect::Transparent,
            (_, Kind::Condition) => CastEffect::NonZero,
            (Kind::Condition, Kind::Integer { .. }) => CastEffect::OneOrZero,
            (Kind::Integer { .. }, Kind::Integer { .. })
            | (Kind::Decimal(_), Kind::Decimal(_))
            | (Kind::Float, Kind::Double)
            | (Kind::Text(_), Kind::Text(_))
            | (Kind::Bytes(_), Kind::Bytes(_))
            | (Kind::Datetime { fraction: false }, Kind::Datetime { .. }) => {
                CastEffect::Transparent
            }
            (Kind::Integer { .. }, Kind::Decimal(_))
            | (Kind::Date, Kind::Datetime { .. })
            | (Kind::Text(_), Kind::Bytes(_)) => CastEffect::Injective,
            (Kind::Integer { .. } | Kind::Decimal(_), Kind::Double) => CastEffect::KeepsSign,
            _ => CastEffect::Lossy,
        }
    }

    fn constant_rank(&self, ty: TypeId, text: &str) -> Option<Rank> {
        match kind(ty) {
            Kind::Condition => Some(Rank::Whole((text == "true").into())),
            Kind::Integer { .. } => text.parse().ok().map(Rank::Whole),
            Kind::Decimal(_) => Rank::fraction(text),
            // Numerals of up to 15 digits stay apart as doubles.
            Kind::Float | Kind::Double if text.len() <= 15 => Rank::fraction(text),
            _ => None,
        }
    }

    fn call_nulls(&self, _catalog: &Catalog, function: &Function, _args: &[Expr]) -> NullRule {
        function.nulls
    }

    fn call_traits(&self, function: &Function) -> CallTraits {
        signatures::of_function(function).map_or(CallTraits::NONE, |signature| signature.traits())
    }

    /// A date counts as finite if it is a day of the calendar, and has no zero in it.
    fn can_be_infinite(&self, ty: TypeId) -> bool {
        kind(ty).has_date()
    }

    fn constant_is_finite(&self, text: &str) -> bool {
        dates::spelled(text).is_some()
    }

    fn constant_is_timeless(&self, _ty: TypeId, _text: &str) -> bool {
        true
    }

    fn array_elements(&self, _text: &str) -> Option<Vec<Option<String>>> {
        None
    }

    fn requirement(
        &self,
        catalog: &Catalog,
        function: &Function,
        args: &[Expr],
    ) -> Option<(Requirement, &'static str)> {
        let signature =
            signatures::of_function(function).filter(|_| function.nulls != NullRule::Unknown);
        requirements::of_call(catalog, signature?, args)
    }

    fn bounds_numbers(&self) -> bool {
        true
    }

    fn comparison(
        &self,
        catalog: &Catalog,
        _operator: &Operator,
        sides: [Comparand; 2],
    ) -> Option<Compared> {
        Some(comparisons::compared(catalog, sides))
    }

    fn collating(&self, _catalog: &Catalog, id: CollationId) -> Collating {
        comparisons::collating(id)
    }

    fn tells_collations_apart(&self) -> bool {
        true
    }

    fn result_collating(&self, _catalog: &Catalog, expr: &Expr) -> Option<Collating> {
        comparisons::result_collating(expr)
    }

    fn column_collation(&self, ty: TypeId, declared: Option<CollationId>) -> Option<CollationId> {
        declared.or(Some(comparisons::SERVER_DEFAULT)).filter(|_| kind(ty).has_collation())
    }

    fn is_unsigned(&self, ty: TypeId) -> bool {
        matches!(kind(ty), Kind::Integer { unsigned: true, .. })
    }

    fn zero_passes_for_null(&self, ty: TypeId) -> bool {
        kind(ty).has_date() && !matches!(ty, types::TIMESTAMP | types::FINE_TIMESTAMP)
    }
}
