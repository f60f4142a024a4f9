//! INSERT, UPDATE, DELETE and MERGE, as one operator.

use std::sync::Arc;

use rowproof_analyzer::ids::Slot;

use super::{Col, Node, Scalar};
use crate::schema::Table;

/// For each input row, makes the change of the first arm whose condition holds, and gives a row.
#[derive(Clone, Debug)]
pub(in crate::plan) struct Write {
    pub(in crate::plan) input: Node,
    pub(in crate::plan) table: Arc<Table>,
    /// The key of the row that an update or a delete is for.
    pub(in crate::plan) key: Option<Scalar>,
    pub(in crate::plan) arms: Vec<WriteArm>,
    /// The row as it is written. After a delete, the columns are NULL.
    pub(in crate::plan) new: Vec<(Slot, Col)>,
    /// `INSERT`, `UPDATE` or `DELETE`.
    pub(in crate::plan) action: Col,
    /// The statement's name, if it is an error to change one row twice. Else the first change stands.
    pub(in crate::plan) once: Option<&'static str>,
    /// The input can give a row more than once.
    pub(in crate::plan) repeats: bool,
    /// Its rows are the statement's count of affected rows.
    pub(in crate::plan) counts: bool,
}

#[derive(Clone, Debug)]
pub(in crate::plan) struct WriteArm {
    pub(in crate::plan) condition: Option<Scalar>,
    pub(in crate::plan) change: Change,
}

#[derive(Clone, Debug)]
pub(in crate::plan) enum Change {
    /// A value for every slot.
    Insert(Vec<Scalar>, Option<Conflict>),
    Update(Assignments),
    Delete,
    Nothing,
}

#[derive(Clone, Debug)]
pub(in crate::plan) struct Assignments {
    /// Columns that the values read, computed first.
    pub(in crate::plan) first: Vec<(Col, Scalar)>,
    /// A value for every slot.
    pub(in crate::plan) row: Vec<Scalar>,
    pub(in crate::plan) assigned: Vec<Slot>,
}

#[derive(Clone, Debug)]
pub(in crate::plan) struct Conflict {
    /// The names of unique indexes. Empty for all.
    pub(in crate::plan) arbiters: Vec<String>,
    /// The row that is there, which is NULLs if there is none, and the one that was to be inserted.
    pub(in crate::plan) existing: Vec<(Slot, Col)>,
    pub(in crate::plan) excluded: Vec<(Slot, Col)>,
    /// Columns that are computed from those two rows.
    pub(in crate::plan) first: Vec<(Col, Scalar)>,
    pub(in crate::plan) condition: Option<Scalar>,
    /// `None` for DO NOTHING.
    pub(in crate::plan) update: Option<Assignments>,
}
