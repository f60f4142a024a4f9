//! The seam: every decision that the algebraizer and the inference leave to the dialect.

use std::fmt::Debug;

use crate::algebra::{CastMethod, Expr, NullRule};
use crate::catalog::{CastContext, Catalog, Function};
use crate::diagnostic::Result;
use crate::ids::{FunctionId, OperatorId, TypeId};
use crate::span::Span;
use crate::syntax::ast;

/// How a dialect types and names expressions.
pub(crate) trait Typing: Debug + Sync {
    /// How a value becomes another type, if it may in this context.
    fn cast(
        &self,
        catalog: &Catalog,
        from: TypeId,
        to: TypeId,
        context: CastContext,
    ) -> Option<CastMethod>;

    /// The type of a UNION column, a CASE or the like. If there is none, gives the type that was
    /// found so far and the position of the one that does not go with it.
    fn common_type(
        &self,
        catalog: &Catalog,
        types: &[TypeId],
    ) -> std::result::Result<TypeId, (TypeId, usize)>;

    fn function(&self, catalog: &Catalog, call: &CallShape) -> Result<Callee>;

    /// There is one operand for a prefix operator, and two otherwise.
    fn operator(
        &self,
        catalog: &Catalog,
        name: &ast::QualifiedName,
        operands: &[TypeId],
    ) -> Result<Overload<OperatorId>>;

    /// The types of a function's output parameters, when it is called with these.
    fn output_types(&self, catalog: &Catalog, function: &Function, args: &[TypeId]) -> Vec<TypeId>;

    /// The result of a function with a syntax of its own. `returning` is the type that it asks for.
    fn special(
        &self,
        call: &ast::Special,
        returning: Option<TypeId>,
        args: &[TypeId],
    ) -> (TypeId, NullRule);

    /// A number's type, and its text in that type's usual form.
    fn number(&self, text: &str) -> (TypeId, String);

    fn check_literal(&self, catalog: &Catalog, ty: TypeId, text: &str, span: Span) -> Result<()>;

    fn supports(&self, catalog: &Catalog, ty: TypeId, need: Need) -> bool;

    /// The type of a `RANGE` frame's offset over keys of type `key`.
    fn range_offset(&self, key: TypeId, offset: TypeId) -> Option<TypeId>;

    /// The name of a result column that has no alias. `subquery` gives a subquery's own.
    fn column_name(&self, expr: &ast::Expr, subquery: &dyn Fn(Span) -> Option<String>) -> String;

    /// The columns that every table has without declaring them.
    fn system_columns(&self) -> &'static [(&'static str, TypeId)];
}

/// What a dialect guarantees of values, for proofs to build on.
pub(crate) trait Semantics: Debug + Sync {
    /// Whether equal values are the same in every way. They are not for `1.0` and `1.00`.
    fn equality_is_identity(&self, catalog: &Catalog, ty: TypeId) -> bool;

    /// Whether at most one value of type `pinned` can equal a given one of type `by`.
    fn equality_pins(&self, pinned: TypeId, by: TypeId) -> bool;

    fn cast_effect(&self, catalog: &Catalog, from: TypeId, to: TypeId) -> CastEffect;

    /// A constant's place in its type's order, where that is exact.
    fn constant_rank(&self, ty: TypeId, text: &str) -> Option<Rank>;

    /// A call's rule, which constant arguments can make sharper than the function's.
    fn call_nulls(&self, catalog: &Catalog, function: &Function, args: &[Expr]) -> NullRule;

    /// What else is known of a function's result.
    fn call_traits(&self, function: &Function) -> CallTraits;

    /// Whether a constant means the same in a migration as in a query, whatever the time and zone.
    fn constant_is_timeless(&self, ty: TypeId, text: &str) -> bool;

    fn can_be_infinite(&self, ty: TypeId) -> bool;

    /// Whether a constant of such a type is surely finite.
    fn constant_is_finite(&self, text: &str) -> bool;

    /// The elements of an array constant, with `None` for NULL.
    fn array_elements(&self, text: &str) -> Option<Vec<Option<String>>>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Need {
    Equality,
    Ordering,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CastEffect {
    /// The result compares as the input does, as when an integer is widened.
    Transparent,
    /// Different inputs give different results.
    Injective,
    Lossy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rank {
    /// No value lies between two neighbours.
    Whole(i128),
    /// In billionths.
    Fraction(i128),
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CallTraits {
    /// The result is finite if all the arguments are, and so always if there are none.
    pub(crate) keeps_finite: bool,
    /// Equal values of different types can give different results.
    pub(crate) sees_types: bool,
    pub(crate) meaning: Meaning,
    pub(crate) elements: Elements,
    pub(crate) rows: RowsRule,
}

/// The few functions whose results proofs can compute with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Meaning {
    #[default]
    Unknown,
    IntegerSum,
    IntegerDifference,
    /// How many of the arguments are NULL, or with `false`, how many are not.
    CountsNulls(bool),
    IsFinite,
    /// The number of an array's elements.
    Cardinality,
    /// The length or a bound of an array along a dimension, which is NULL for an empty one.
    Extent,
}

/// When the array that a function gives can hold a NULL.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Elements {
    #[default]
    Unknown,
    NeverNull,
    /// Only if an array argument holds one, or another argument is NULL.
    FromArguments,
    /// The first argument without the elements that equal the second.
    Removing,
}

/// What is known of the rows of a set-returning or window function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum RowsRule {
    #[default]
    Unknown,
    /// One row for each element of each argument.
    Elements,
    /// Different values, from the first argument to the second.
    Series,
    /// No two rows have the same first column.
    Keyed,
    /// At least one row, unless an argument is NULL.
    Nonempty,
    /// A window function that counts from one, and gives each row of a partition its own number.
    Numbering,
}

/// A call, as far as overload resolution cares.
pub(crate) struct CallShape<'a> {
    pub(crate) name: &'a ast::QualifiedName,
    pub(crate) types: &'a [TypeId],
    /// The names of the last arguments.
    pub(crate) names: &'a [&'a str],
    pub(crate) spread: bool,
    /// It is written in a syntax of its own, which stands for `name`.
    pub(crate) keyword: bool,
    /// The only argument is a quoted constant.
    pub(crate) literal: bool,
}

pub(crate) enum Callee {
    /// With the position that each written argument takes among the function's.
    Function(Overload<FunctionId>, Vec<usize>),
    /// A type's name, called as in `text(x)`.
    Cast(TypeId),
}

pub(crate) struct Overload<Id> {
    pub(crate) id: Id,
    /// What each argument is to be converted to.
    pub(crate) targets: Vec<TypeId>,
    pub(crate) returns: TypeId,
}
