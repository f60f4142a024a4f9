//! The seam: every decision that the algebraizer and the inference leave to the dialect.
//!
//! A dialect picks a function or an operator from its built-in list and says what each argument is
//! converted to. PostgreSQL does so by its overloads. SQLite and MySQL leave a typed argument as it
//! is, name a type only for an untyped parameter, and compute the result's type from the arguments.
//! The methods that have a body are those in which only these two depart from the standard.

use std::fmt::Debug;

use super::values::{Collating, Comparand, Compared, Growth, Requirement};
use crate::algebra::{CastMethod, Expr, Modifier, NullRule};
use crate::catalog::{CastContext, Catalog, Function, Operator};
use crate::diagnostic::Result;
use crate::facts::Type;
use crate::ids::{CollationId, FunctionId, OperatorId, TypeId};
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

    /// How many of a function's last output parameters `*` leaves out.
    fn hidden_outputs(&self, _function: FunctionId) -> usize {
        0
    }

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

    /// The type of a parameter that no context types, if the dialect lets that pass. A
    /// parameter then has the first other type that it is given, and is converted in its other uses.
    fn untyped(&self) -> Option<TypeId> {
        None
    }

    /// The type of a NULL that no context types.
    fn null_type(&self) -> TypeId {
        TypeId::TEXT
    }

    fn most_arguments(&self) -> usize {
        100
    }

    /// A string's or bit string's type and text, if it has a type before its context gives one.
    fn constant(&self, _written: &ast::ExprKind) -> Option<(TypeId, String)> {
        None
    }

    /// What an expression is short for, as `ifnull(a, b)` is for `COALESCE(a, b)`, or its refusal.
    fn rewrite(&self, _expr: &ast::Expr) -> Result<Option<ast::ExprKind>> {
        Ok(None)
    }

    /// The operator that tests one item of `IN (…)`, if a list is not made into an array.
    fn membership(&self) -> Option<&'static str> {
        None
    }

    /// Like [`Typing::operator`], with the operands to look at.
    fn operator_on(
        &self,
        catalog: &Catalog,
        name: &ast::QualifiedName,
        operands: &[Expr],
    ) -> Result<Overload<OperatorId>> {
        self.operator(catalog, name, &operands.iter().map(|operand| operand.ty).collect::<Vec<_>>())
    }

    /// The type that a CAST names, if the catalog is not where to look it up. Such a cast stays in
    /// the algebra even if it changes no type.
    fn cast_type(&self, _written: &ast::TypeName) -> Option<Result<(TypeId, Modifier)>> {
        None
    }

    /// The type of a column that is declared so, if the catalog is not where to look it up. It may
    /// be added to the catalog.
    fn column_type(
        &self,
        _catalog: &mut Catalog,
        _written: &ast::TypeName,
        _strict: bool,
    ) -> Option<Result<(TypeId, Modifier)>> {
        None
    }

    /// The collation of this name, if the catalog is not where to look it up. It fits any type.
    fn collation(&self, _catalog: &Catalog, _name: &ast::Name) -> Option<Result<CollationId>> {
        None
    }

    /// A type as users see it, given what the catalog says of it.
    fn reported(&self, _catalog: &Catalog, _id: TypeId, ty: Type) -> Type {
        ty
    }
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

    /// A function's rule when it is called with OVER.
    fn window_nulls(&self, _catalog: &Catalog, function: &Function, _args: &[Expr]) -> NullRule {
        function.nulls
    }

    /// What else is known of a function's result.
    fn call_traits(&self, function: &Function) -> CallTraits;

    /// Whether a constant means the same in a migration as in a query, whatever the time and zone.
    fn constant_is_timeless(&self, _ty: TypeId, _text: &str) -> bool {
        true
    }

    /// Whether each call that a CHECK may make gives today what it gave when the row was written.
    fn calls_are_timeless(&self) -> bool {
        false
    }

    /// Whether the type has infinities that functions are traced through.
    fn can_be_infinite(&self, _ty: TypeId) -> bool {
        false
    }

    /// Whether a constant of such a type is surely finite.
    fn constant_is_finite(&self, _text: &str) -> bool {
        true
    }

    /// The elements of an array constant, with `None` for NULL.
    fn array_elements(&self, _text: &str) -> Option<Vec<Option<String>>> {
        None
    }

    /// What a call, operator or aggregate needs of its arguments beside its [`NullRule`], and why
    /// it is NULL without that.
    fn requirement(
        &self,
        _catalog: &Catalog,
        _function: &Function,
        _args: &[Expr],
    ) -> Option<(Requirement, &'static str)> {
        None
    }

    /// Whether a number is known to be finite by its size, rather than by what it was made of.
    fn bounds_numbers(&self) -> bool {
        false
    }

    /// What a comparison does to its operands, if they do not come to it converted.
    fn comparison(
        &self,
        _catalog: &Catalog,
        _operator: &Operator,
        _sides: [Comparand; 2],
    ) -> Option<Compared> {
        None
    }

    /// How strings compare under a collation.
    fn collating(&self, catalog: &Catalog, id: CollationId) -> Collating {
        match catalog.collations.get(id) {
            Some(collation) if !collation.deterministic => Collating::Loose(id),
            _ => Collating::Exact(id),
        }
    }

    /// The collation of a table's column.
    fn column_collation(&self, _ty: TypeId, declared: Option<CollationId>) -> Option<CollationId> {
        declared
    }

    /// Whether it is a type of whole numbers that are never negative.
    fn is_unsigned(&self, _ty: TypeId) -> bool {
        false
    }

    /// Whether `IS NULL` can be true of a value that is not finite, in a NOT NULL column.
    fn zero_passes_for_null(&self, _ty: TypeId) -> bool {
        false
    }

    /// Whether each collation has an id of its own, so that one id means one order.
    fn tells_collations_apart(&self) -> bool {
        false
    }

    /// Whether a result compares as the values that it is made of do.
    fn collations_flow(&self) -> bool {
        true
    }

    /// How an expression's result compares, if that follows from how it is written.
    fn result_collating(&self, _catalog: &Catalog, _expr: &Expr) -> Option<Collating> {
        None
    }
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
    /// A number as a condition: true unless it is zero.
    NonZero,
    /// A condition as a whole number.
    OneOrZero,
    /// The result is less than zero, zero or more as the input is.
    KeepsSign,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rank {
    /// No value lies between two neighbours.
    Whole(i128),
    /// In billionths.
    Fraction(i128),
}

impl Rank {
    /// A decimal number's, if it has few enough places.
    pub(crate) fn fraction(text: &str) -> Option<Rank> {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        let plain = fraction.len() <= 9 && fraction.bytes().all(|byte| byte.is_ascii_digit());
        format!("{whole}{fraction:0<9}").parse().ok().filter(|_| plain).map(Rank::Fraction)
    }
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
    pub(crate) growth: Growth,
}

impl CallTraits {
    pub(crate) const NONE: CallTraits = CallTraits {
        keeps_finite: false,
        sees_types: false,
        meaning: Meaning::Unknown,
        elements: Elements::Unknown,
        rows: RowsRule::Unknown,
        growth: Growth::Unknown,
    };
}

/// The few functions whose results proofs can compute with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Meaning {
    #[default]
    Unknown,
    /// Its argument.
    Identity,
    /// A sum of whole numbers that may overflow, and so does not give its operands away.
    Sum,
    /// The name of its argument's type, which is `null` exactly for NULL.
    StorageClass,
    /// A full-text search. The rows that it finds have a rank.
    Search,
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
    /// Exactly one row.
    Single,
    /// At least one row, unless an argument is NULL.
    Nonempty,
    /// A window function that counts from one, and gives each row of a partition its own number.
    Numbering,
}

/// A call, as far as overload resolution cares.
pub(crate) struct CallShape<'a> {
    pub(crate) name: &'a ast::QualifiedName,
    pub(crate) args: &'a [Expr],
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
