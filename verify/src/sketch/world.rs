//! What a sketch comes to: rows to insert, and arguments to run the query with.

use rowproof_analyzer::ids::{RelationId, Slot};

use crate::database::Argument;

#[derive(Clone, Debug)]
pub(crate) struct World {
    pub(crate) steps: Vec<Step>,
    /// Each has a value for every parameter.
    pub(crate) arguments: Vec<Vec<Value>>,
    pub(crate) defiance: Option<Defiance>,
}

/// Rows that the analyzer's catalog forbids. The database refuses them, unless that catalog is wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Defiance {
    /// Each value is offered as NULL first.
    Nulls,
    Duplicates,
    Orphans,
}

#[derive(Clone, Debug)]
pub(crate) enum Step {
    /// One row, or several that refer to each other.
    Insert(Vec<Row>),
    /// Deletes the rows that the migrations put in a table.
    Clear(RelationId),
    /// Brings a materialized view up to date.
    Refresh(RelationId),
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub(crate) table: RelationId,
    pub(crate) cells: Vec<Cell>,
}

#[derive(Clone, Debug)]
pub(crate) struct Cell {
    pub(crate) slot: Slot,
    pub(crate) value: Value,
    /// What to try if the database refuses the row.
    pub(crate) others: Vec<Value>,
    /// Its default would not be the same on another database, as with a sequence.
    pub(crate) stays: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Given(Argument),
    /// The arguments for a list parameter.
    List(Vec<Argument>),
    /// The column is left out.
    Default,
    /// What this query gives, once the rows before it are there.
    Read(String),
}

impl Step {
    pub(crate) fn rows_mut(&mut self) -> &mut [Row] {
        match self {
            Step::Insert(rows) => rows,
            _ => &mut [],
        }
    }

    pub(crate) fn rows(&self) -> &[Row] {
        match self {
            Step::Insert(rows) => rows,
            _ => &[],
        }
    }
}
