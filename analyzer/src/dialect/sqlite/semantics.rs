//! What SQLite guarantees of values.

use super::comparisons;
use super::functions::SIGNATURES;
use super::signature::Signature;
use super::types::{self, is_number, is_text, is_whole};
use crate::algebra::{Expr, NullRule};
use crate::catalog::{Catalog, Function, Operator};
use crate::dialect::{
    CallTraits, CastEffect, Collating, Comparand, Compared, Rank, Requirement, Semantics,
};
use crate::ids::{CollationId, FunctionId, TypeId};

#[derive(Debug)]
pub(crate) struct SqliteSemantics;

/// The row of the table that a built-in function was made from.
fn signature(function: &Function) -> Option<&'static Signature> {
    let builtins = super::builtins();
    let is_it = |id: &FunctionId| std::ptr::eq(builtins.function(*id), function);
    builtins
        .functions_named(&function.name)
        .into_iter()
        .find(is_it)
        .map(|id| &SIGNATURES[id.0 as usize])
}

impl Semantics for SqliteSemantics {
    fn equality_is_identity(&self, _catalog: &Catalog, ty: TypeId) -> bool {
        is_whole(ty) || is_text(ty) || ty == types::BLOB
    }

    fn equality_pins(&self, _pinned: TypeId, _by: TypeId) -> bool {
        true
    }

    fn cast_effect(&self, _catalog: &Catalog, from: TypeId, to: TypeId) -> CastEffect {
        match (from, to) {
            _ if from == to || (from.is_integer() && to.is_integer()) => CastEffect::Transparent,
            (types::REAL, types::NUMERIC) => CastEffect::Transparent,
            (_, TypeId::BOOL) => CastEffect::NonZero,
            (TypeId::BOOL, _) if to.is_integer() => CastEffect::OneOrZero,
            (_, types::ANY) => CastEffect::Injective,
            (_, types::NUMERIC | types::TEXT) if is_whole(from) => CastEffect::Injective,
            (_, types::REAL) if is_number(from) => CastEffect::KeepsSign,
            _ => CastEffect::Lossy,
        }
    }

    fn constant_rank(&self, ty: TypeId, text: &str) -> Option<Rank> {
        match ty {
            TypeId::BOOL => Some(Rank::Whole((text == "true").into())),
            // Numerals of up to 15 digits stay apart as doubles.
            types::REAL | types::NUMERIC
                if text.bytes().filter(u8::is_ascii_digit).count() <= 15 =>
            {
                Rank::fraction(text)
            }
            _ if ty.is_integer() => text.parse().ok().map(Rank::Whole),
            _ => None,
        }
    }

    fn call_nulls(&self, _catalog: &Catalog, function: &Function, _args: &[Expr]) -> NullRule {
        function.nulls
    }

    fn window_nulls(&self, catalog: &Catalog, function: &Function, args: &[Expr]) -> NullRule {
        // Older versions give NULL for a frame of empty strings.
        let joins = function.nulls == NullRule::SkipsNullFirst;
        match joins && !is_number(catalog.base_type(args[0].ty)) {
            true => NullRule::Unknown,
            false => function.nulls,
        }
    }

    fn call_traits(&self, function: &Function) -> CallTraits {
        signature(function).map_or(CallTraits::NONE, |signature| signature.traits)
    }

    fn calls_are_timeless(&self) -> bool {
        true
    }

    fn requirement(
        &self,
        _catalog: &Catalog,
        function: &Function,
        _args: &[Expr],
    ) -> Option<(Requirement, &'static str)> {
        signature(function)?.needs.map(|(requirement, why)| (requirement(), why))
    }

    fn bounds_numbers(&self) -> bool {
        true
    }

    fn comparison(
        &self,
        catalog: &Catalog,
        operator: &Operator,
        sides: [Comparand; 2],
    ) -> Option<Compared> {
        Some(comparisons::compared(catalog, operator, sides))
    }

    fn collating(&self, catalog: &Catalog, id: CollationId) -> Collating {
        comparisons::collating(catalog, id)
    }

    fn tells_collations_apart(&self) -> bool {
        true
    }

    fn collations_flow(&self) -> bool {
        false
    }

    fn result_collating(&self, catalog: &Catalog, expr: &Expr) -> Option<Collating> {
        comparisons::result_collating(catalog, expr)
    }
}
