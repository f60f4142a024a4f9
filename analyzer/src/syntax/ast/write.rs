//! INSERT, UPDATE, DELETE and MERGE as written.

use super::{Expr, FromItem, Name, QualifiedName, Query, SelectItem, Step, ValuesRow};
use crate::clauses::MergeMatch;
use crate::span::Span;

#[derive(Clone, Debug)]
pub(crate) struct Write {
    pub(crate) table: QualifiedName,
    pub(crate) only: bool,
    pub(crate) alias: Option<Name>,
    pub(crate) action: Action,
    pub(crate) returning: Option<Returning>,
}

#[derive(Clone, Debug)]
pub(crate) enum Action {
    /// There is no source for DEFAULT VALUES.
    Insert {
        columns: InsertColumns,
        source: Option<Query>,
        conflict: Option<Box<OnConflict>>,
    },
    Update {
        set: Vec<SetClause>,
        from: Vec<FromItem>,
        filter: Option<Expr>,
    },
    Delete {
        using: Vec<FromItem>,
        filter: Option<Expr>,
    },
    Merge {
        source: FromItem,
        on: Expr,
        arms: Vec<MergeArm>,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct InsertColumns {
    pub(crate) targets: Vec<Target>,
    pub(crate) overriding: Option<Overriding>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Overriding {
    System,
    User,
}

/// A column, or a part of one, that is assigned to.
#[derive(Clone, Debug)]
pub(crate) struct Target {
    pub(crate) column: Name,
    pub(crate) steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub(crate) enum SetClause {
    One(Target, Expr),
    Several(Vec<Target>, Expr),
}

#[derive(Clone, Debug)]
pub(crate) struct OnConflict {
    pub(crate) arbiter: Arbiter,
    /// The SET and WHERE clauses of DO UPDATE.
    pub(crate) update: Option<(Vec<SetClause>, Option<Expr>)>,
    /// `ON CONFLICT` and its target.
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Arbiter {
    Any,
    Constraint(Name),
    Index { keys: Vec<Expr>, predicate: Option<Expr> },
}

#[derive(Clone, Debug)]
pub(crate) struct MergeArm {
    pub(crate) when: MergeMatch,
    pub(crate) condition: Option<Expr>,
    pub(crate) action: MergeAction,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum MergeAction {
    /// There is no row for DEFAULT VALUES.
    Insert(InsertColumns, Option<ValuesRow>),
    Update(Vec<SetClause>),
    Delete,
    Nothing,
}

#[derive(Clone, Debug)]
pub(crate) struct Returning {
    pub(crate) old: Option<Name>,
    pub(crate) new: Option<Name>,
    pub(crate) items: Vec<SelectItem>,
}
