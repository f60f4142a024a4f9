//! INSERT, UPDATE, DELETE and MERGE as written.

use super::{Alias, Expr, FromItem, Name, QualifiedName, Query, SelectItem, Step, ValuesRow};
use crate::clauses::{MergeMatch, Resolution};
use crate::span::Span;

#[derive(Clone, Debug)]
pub(crate) struct Write {
    pub(crate) table: QualifiedName,
    pub(crate) only: bool,
    pub(crate) alias: Option<Name>,
    pub(crate) action: Action,
    pub(crate) returning: Option<Returning>,
    /// `INSERT OR …`, `UPDATE OR …`, `REPLACE`, or MySQL's `IGNORE`.
    pub(crate) resolution: Option<Resolution>,
    /// SQLite's ON CONFLICT clauses after the first.
    pub(crate) later_conflicts: Vec<OnConflict>,
    /// MySQL's `VALUES (…) AS new (a, b)`.
    pub(crate) row_alias: Option<Alias>,
    pub(crate) several: Option<SeveralTables>,
}

impl Write {
    pub(crate) fn new(table: QualifiedName, alias: Option<Name>, action: Action) -> Self {
        Write {
            table,
            only: false,
            alias,
            action,
            returning: None,
            resolution: None,
            later_conflicts: Vec::new(),
            row_alias: None,
            several: None,
        }
    }
}

/// MySQL's UPDATE or DELETE of a join. The write's own `table` and `alias` repeat the first table.
#[derive(Clone, Debug)]
pub(crate) struct SeveralTables {
    pub(crate) sources: Vec<FromItem>,
    /// The tables or aliases that a DELETE takes rows from.
    pub(crate) deleted: Vec<QualifiedName>,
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
    /// MySQL's `SET t.a = …`.
    pub(crate) table: Option<Name>,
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
