//! Scalar expressions. All operands are in `args`, so one walk serves every kind.

use std::sync::Arc;

use super::{ColumnId, Rel};
use crate::ids::{CollationId, FunctionId, OperatorId, RelationId, Slot, TypeId};
use crate::span::Span;

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub args: Vec<Expr>,
    pub ty: TypeId,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    Column(ColumnId),
    /// A parameter, counted from zero.
    Param(usize),
    Null,
    /// A constant, in its type's text form.
    Literal(String),
    /// An enum constant, by the id of its label.
    Label(u32),
    /// The default of a table's column.
    Default(RelationId, Slot),
    /// Arguments are in the order of the function's parameters.
    Call {
        function: FunctionId,
        /// The last argument is an array that stands for all the variadic ones.
        spread: bool,
    },
    /// An argument that a call leaves to its parameter's default.
    Omitted,
    Operator(OperatorId),
    /// A function that SQL spells with keywords, such as `CURRENT_DATE` or `JSON_VALUE`.
    Special(Special),
    Cast(CastMethod, Modifier),
    Collate(CollationId),
    And,
    Or,
    Not,
    /// For a row value: it is NULL, or all its fields are.
    IsNull,
    /// For a row value: neither it nor any of its fields is NULL.
    IsNotNull,
    IsTrue,
    IsFalse,
    NotDistinct(OperatorId),
    NullIf(OperatorId),
    Coalesce,
    Greatest,
    Least,
    /// Conditions and results in turn, then the ELSE result.
    Case,
    /// Evaluates the first operand once, as the [`ExprKind::Subject`] of the second.
    With,
    Subject,
    Array,
    /// A row with these field names.
    Row(Arc<[String]>),
    /// A field of a row, by its slot.
    Field(Slot),
    /// A container, then its subscripts.
    Element,
    /// An array, then a lower and an upper bound for each dimension, [`ExprKind::Omitted`] if open.
    Slice,
    /// The second operand stored into the place that the first, an element, slice or field, names.
    /// The result is the whole container.
    Store,
    /// The first operand against each element of the second: an array, or a list parameter, which
    /// has the type of its elements.
    Quantified {
        operator: OperatorId,
        all: bool,
    },
    Subquery(Arc<Subquery>),
    /// In the test of a [`SubqueryKind::Any`]: the subquery's column at this position.
    Candidate(usize),
}

/// A type's length, precision or scale. Empty if it has none.
pub type Modifier = Vec<i32>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CastMethod {
    /// The value stays as it is, apart from any modifier or domain constraint.
    Relabel,
    /// Like `Relabel` to a modifier, but a value that is too long is refused rather than cut.
    Fit,
    Function(FunctionId),
    /// Through the text forms of the two types.
    Text,
    /// Each element of an array, or each field of a row.
    Parts,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Special {
    pub name: &'static str,
    /// Clauses that change its meaning, as SQL text.
    pub options: String,
    pub nulls: NullRule,
}

/// When a function gives NULL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NullRule {
    /// Nothing is known. Being strict is not enough: `array_length('{}', 1)` is NULL.
    Unknown,
    /// Only when an argument is NULL.
    Total,
    Never,
    /// Exactly when the first argument is NULL, as with `format`.
    FirstArgument,
    /// Exactly when all arguments are NULL, as with `array_cat`.
    AllArguments,
    /// Only for a NULL argument, or for one that is an infinite date, time or interval.
    FiniteArguments,
    /// Only for a NULL argument, or for an array argument that holds a NULL, as with `unnest`.
    Elements,
    /// An aggregate that counts the rows whose arguments are not NULL.
    Count,
    /// An aggregate that is NULL only if no row has a value for every argument, as with `sum`.
    SkipsNulls,
    /// Like `SkipsNulls`, but only the first argument matters, as with `string_agg`.
    SkipsNullFirst,
    /// An aggregate that is NULL only over no rows, as with `array_agg`.
    KeepsNulls,
    /// An aggregate that is NULL only over fewer than two values, as with `stddev`.
    NeedsTwo,
    /// `first_value` and `last_value`: the argument on some row of the frame.
    FrameValue,
    /// `lag` and `lead`: the argument on another row, or else the default.
    Neighbour,
}

#[derive(Debug)]
pub struct Subquery {
    pub kind: SubqueryKind,
    pub rel: Rel,
    pub columns: Vec<ColumnId>,
    /// The columns of enclosing queries that it reads, and where.
    pub outer: Vec<(ColumnId, Span)>,
    /// Its tokens, which tell whether two subqueries of one clause are the same.
    pub fingerprint: String,
}

impl PartialEq for Subquery {
    fn eq(&self, other: &Self) -> bool {
        let columns = |s: &Subquery| s.outer.iter().map(|(id, _)| *id).collect::<Vec<_>>();
        self.kind == other.kind
            && self.fingerprint == other.fingerprint
            && columns(self) == columns(other)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SubqueryKind {
    Scalar,
    /// The one row as a row value, or a row of NULLs.
    Row,
    Exists,
    Array,
    /// Whether the operand, a test over the subquery's columns, holds for any row.
    Any,
}

impl Expr {
    pub fn new(kind: ExprKind, args: Vec<Expr>, ty: TypeId, span: Span) -> Self {
        Expr { kind, args, ty, span }
    }

    pub fn leaf(kind: ExprKind, ty: TypeId, span: Span) -> Self {
        Expr::new(kind, Vec::new(), ty, span)
    }

    pub fn test(kind: ExprKind, args: Vec<Expr>, span: Span) -> Self {
        Expr::new(kind, args, TypeId::BOOL, span)
    }

    pub fn negated(self) -> Self {
        let span = self.span;
        Expr::test(ExprKind::Not, vec![self], span)
    }

    pub fn column(&self) -> Option<ColumnId> {
        match self.kind {
            ExprKind::Column(id) => Some(id),
            _ => None,
        }
    }

    /// Whether the two are the same apart from their spans.
    pub fn same(&self, other: &Expr) -> bool {
        self.ty == other.ty && self.kind == other.kind && same_exprs(&self.args, &other.args)
    }

    pub fn without_casts(&self) -> &Expr {
        let mut expr = self;
        while let ExprKind::Cast(..) = expr.kind {
            expr = &expr.args[0];
        }
        expr
    }

    /// Visits this expression and all below it, but not the inside of subqueries.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        visit(self);
        for arg in &self.args {
            arg.walk(visit);
        }
    }

    pub fn find(&self, test: &dyn Fn(&Expr) -> bool) -> Option<&Expr> {
        if test(self) {
            return Some(self);
        }
        self.args.iter().find_map(|arg| arg.find(test))
    }

    /// Visits each column that it reads, also from within subqueries.
    pub fn each_column(&self, visit: &mut dyn FnMut(ColumnId, Span)) {
        self.walk(&mut |expr| match &expr.kind {
            ExprKind::Column(id) => visit(*id, expr.span),
            ExprKind::Subquery(subquery) => {
                subquery.outer.iter().for_each(|(id, span)| visit(*id, *span));
            }
            _ => {}
        });
    }
}

pub fn same_exprs(left: &[Expr], right: &[Expr]) -> bool {
    left.len() == right.len() && left.iter().zip(right).all(|(a, b)| a.same(b))
}
