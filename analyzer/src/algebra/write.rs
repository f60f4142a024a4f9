//! INSERT, UPDATE, DELETE and MERGE. RETURNING is a projection above the write.

use super::{ColumnId, Expr, Rel, RowColumns, Scan};
use crate::clauses::MergeMatch;
use crate::ids::Slot;

#[derive(Clone, Debug)]
pub(crate) struct Write {
    /// The relation, and the ids under which the statement reads a row that is already in it.
    pub(crate) target: Scan,
    pub(crate) action: Action,
    /// The row that RETURNING sees under the table's own name: the new one, unless it is deleted.
    pub(crate) returned: RowColumns,
    pub(crate) old: RowColumns,
    pub(crate) new: RowColumns,
}

#[derive(Clone, Debug)]
pub(crate) enum Action {
    Insert {
        source: Rel,
        assignments: Vec<Assignment>,
        conflict: Option<OnConflict>,
    },
    /// A target row is changed once, however many rows of `from` match it.
    Update {
        from: Option<Rel>,
        condition: Option<Expr>,
        assignments: Assignments,
    },
    Delete {
        using: Option<Rel>,
        condition: Option<Expr>,
    },
    Merge {
        source: Rel,
        condition: Expr,
        arms: Vec<MergeArm>,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Assignment {
    pub(crate) slot: Slot,
    pub(crate) value: Expr,
}

/// A SET clause.
#[derive(Clone, Debug, Default)]
pub(crate) struct Assignments {
    /// The row subqueries of `SET (a, b) = (SELECT …)`, each evaluated once.
    pub(crate) rows: Vec<(ColumnId, Expr)>,
    pub(crate) columns: Vec<Assignment>,
}

#[derive(Clone, Debug)]
pub(crate) struct OnConflict {
    /// The names of the unique indexes whose conflicts it handles. Empty for all.
    pub(crate) arbiters: Vec<String>,
    /// `None` for DO NOTHING.
    pub(crate) update: Option<ConflictUpdate>,
}

#[derive(Clone, Debug)]
pub(crate) struct ConflictUpdate {
    pub(crate) excluded: RowColumns,
    pub(crate) assignments: Assignments,
    pub(crate) condition: Option<Expr>,
}

#[derive(Clone, Debug)]
pub(crate) struct MergeArm {
    pub(crate) when: MergeMatch,
    pub(crate) condition: Option<Expr>,
    pub(crate) action: MergeAction,
}

#[derive(Clone, Debug)]
pub(crate) enum MergeAction {
    Insert(Vec<Assignment>),
    Update(Assignments),
    Delete,
    Nothing,
}
