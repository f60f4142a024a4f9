//! INSERT, UPDATE, DELETE and MERGE. RETURNING is a projection above the write.

use super::{ColumnId, Expr, Rel, RowColumns, Scan};
use crate::clauses::{MergeMatch, Resolution};
use crate::ids::Slot;

#[derive(Clone, Debug)]
pub struct Write {
    /// The relation, and the ids under which the statement reads a row that is already in it.
    pub target: Scan,
    pub action: Action,
    /// The row that RETURNING sees under the table's own name: the new one, unless it is deleted.
    pub returned: RowColumns,
    pub old: RowColumns,
    pub new: RowColumns,
    /// What becomes of a row that breaks a constraint, if the statement says so.
    pub resolution: Option<Resolution>,
    /// The ON CONFLICT clauses after an INSERT's first.
    pub later_conflicts: Vec<OnConflict>,
}

#[derive(Clone, Debug)]
pub enum Action {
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
pub struct Assignment {
    pub slot: Slot,
    pub value: Expr,
}

/// A SET clause.
#[derive(Clone, Debug, Default)]
pub struct Assignments {
    /// The row subqueries of `SET (a, b) = (SELECT …)`, each evaluated once.
    pub rows: Vec<(ColumnId, Expr)>,
    pub columns: Vec<Assignment>,
}

#[derive(Clone, Debug)]
pub struct OnConflict {
    /// The names of the unique indexes whose conflicts it handles. Empty for all.
    pub arbiters: Vec<String>,
    /// `None` for DO NOTHING.
    pub update: Option<ConflictUpdate>,
}

#[derive(Clone, Debug)]
pub struct ConflictUpdate {
    pub excluded: RowColumns,
    pub assignments: Assignments,
    pub condition: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct MergeArm {
    pub when: MergeMatch,
    pub condition: Option<Expr>,
    pub action: MergeAction,
}

#[derive(Clone, Debug)]
pub enum MergeAction {
    Insert(Vec<Assignment>),
    Update(Assignments),
    Delete,
    Nothing,
}
