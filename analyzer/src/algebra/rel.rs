//! Relational operators.

use super::{ColumnId, Expr, Write};
use crate::clauses::{Frame, JoinKind, LockMode, SetOperator};
use crate::ids::{FunctionId, OperatorId, RelationId, Slot};
use crate::span::Span;

#[derive(Clone, Debug)]
pub struct Rel {
    pub op: Box<Op>,
    pub span: Span,
}

impl Rel {
    pub fn new(op: Op, span: Span) -> Self {
        Rel { op: Box::new(op), span }
    }

    /// One row of no columns.
    pub fn unit(span: Span) -> Self {
        Rel::new(Op::Values { columns: Vec::new(), rows: vec![Vec::new()] }, span)
    }
}

#[derive(Clone, Debug)]
pub enum Op {
    Scan(Scan),
    /// Reads [`Plan::ctes`](super::Plan::ctes) under new column ids.
    CteScan {
        cte: usize,
        columns: Vec<ColumnId>,
    },
    /// The rows of the last round of the enclosing [`Op::Recursion`].
    WorkingTable {
        cte: usize,
        columns: Vec<ColumnId>,
    },
    Values {
        columns: Vec<ColumnId>,
        rows: Vec<Vec<Expr>>,
    },
    /// Calls in FROM. Several run in step, and the shorter ones are padded with NULL.
    TableFunction {
        calls: Vec<TableCall>,
        ordinality: Option<ColumnId>,
    },
    Selection {
        input: Rel,
        condition: Expr,
    },
    /// Gives exactly these columns.
    Projection {
        input: Rel,
        columns: Vec<(ColumnId, Expr)>,
    },
    /// Set-returning calls of a select list, run in step for each input row.
    Expansion {
        input: Rel,
        calls: Vec<(ColumnId, Expr)>,
    },
    Aggregation(Aggregation),
    Window {
        input: Rel,
        calls: Vec<(ColumnId, WindowCall)>,
    },
    /// Keeps the first row of each set that agrees on these columns.
    Distinct {
        input: Rel,
        on: Vec<ColumnId>,
    },
    Sort {
        input: Rel,
        keys: Vec<SortKey>,
    },
    Limit {
        input: Rel,
        count: Option<Expr>,
        offset: Option<Expr>,
        with_ties: bool,
    },
    /// `FOR UPDATE` and its kin.
    Lock {
        input: Rel,
        locks: Vec<Lock>,
    },
    Alias {
        input: Rel,
        name: String,
        /// The row as one value.
        whole: (ColumnId, Expr),
    },
    Join(Join),
    SetOperation(SetOperation),
    /// A union whose right arm reads its own results, until it finds no more.
    Recursion {
        cte: usize,
        union: SetOperation,
    },
    Write(Box<Write>),
    Utility(Utility),
}

/// A statement that is no query, such as SHOW or CALL.
#[derive(Clone, Debug)]
pub struct Utility {
    pub keyword: String,
    /// It gives one row of these, or several if `many`.
    pub columns: Vec<ColumnId>,
    pub many: bool,
    pub nullable: bool,
}

/// Reads a table or a view.
#[derive(Clone, Debug)]
pub struct Scan {
    pub relation: RelationId,
    /// Leaves out the tables that inherit from it.
    pub only: bool,
    pub alias: Option<String>,
    pub columns: RowColumns,
    pub sample: Option<Sample>,
}

/// The ids under which one row of a relation is seen.
#[derive(Clone, Debug, Default)]
pub struct RowColumns {
    pub slots: Vec<(Slot, ColumnId)>,
    /// `ctid`, `xmax` and their kin.
    pub system: Vec<(&'static str, ColumnId)>,
    /// The row as one value. Unlike a row built of its columns, an outer join makes it NULL.
    pub whole: Option<ColumnId>,
}

#[derive(Clone, Debug)]
pub struct Sample {
    pub method: String,
    /// The method's arguments, then any seed.
    pub args: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub struct TableCall {
    pub call: Expr,
    pub columns: Vec<ColumnId>,
    /// The columns are the fields of the call's result, rather than the result itself.
    pub fields: bool,
    /// The positions of columns that the call's own syntax keeps from being NULL.
    pub not_null: Vec<usize>,
    /// The modifier of each column's type, where the query declares the columns.
    pub modifiers: Vec<Vec<i32>>,
}

#[derive(Clone, Debug)]
pub struct Aggregation {
    pub input: Rel,
    /// A key that is a plain column keeps that column's id.
    pub keys: Vec<(ColumnId, Expr)>,
    /// The grouping sets, as positions in `keys`. A plain GROUP BY has one.
    pub sets: Vec<Vec<usize>>,
    /// Ungrouped columns, from some row of the group. In PostgreSQL a key determines them.
    pub carried: Vec<ColumnId>,
    pub calls: Vec<(ColumnId, AggregateCall)>,
    /// `GROUPING(…)`, over positions in `keys`.
    pub groupings: Vec<(ColumnId, Vec<usize>)>,
}

#[derive(Clone, Debug)]
pub struct AggregateCall {
    pub function: FunctionId,
    /// For an ordered-set aggregate, the direct arguments come first.
    pub args: Vec<Expr>,
    pub direct: usize,
    pub distinct: bool,
    pub order: Vec<SortKey>,
    pub filter: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct WindowCall {
    pub call: AggregateCall,
    pub partition: Vec<Expr>,
    pub order: Vec<SortKey>,
    pub frame: Frame<Expr>,
}

#[derive(Clone, Debug)]
pub struct SortKey {
    pub expr: Expr,
    pub descending: bool,
    pub nulls_first: bool,
    pub using: Option<OperatorId>,
}

#[derive(Clone, Debug)]
pub struct Lock {
    pub mode: LockMode,
    /// The names of the FROM items that it covers. Empty for all.
    pub of: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Join {
    pub kind: JoinKind,
    pub left: Rel,
    pub right: Rel,
    pub condition: Option<Expr>,
    /// The right side reads columns of the left.
    pub lateral: bool,
}

#[derive(Clone, Debug)]
pub struct SetOperation {
    pub operator: SetOperator,
    pub all: bool,
    pub left: Arm,
    pub right: Arm,
    pub columns: Vec<ColumnId>,
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub rel: Rel,
    /// Its columns, converted to the types of the whole operation.
    pub values: Vec<Expr>,
}

impl AggregateCall {
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        self.args.iter().chain(self.order.iter().map(|key| &key.expr)).chain(&self.filter)
    }
}

impl WindowCall {
    pub fn exprs_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        let keys = self.call.order.iter_mut().chain(&mut self.order).map(|key| &mut key.expr);
        self.call
            .args
            .iter_mut()
            .chain(&mut self.call.filter)
            .chain(&mut self.partition)
            .chain(keys)
    }
}

impl RowColumns {
    pub fn contains(&self, column: ColumnId) -> bool {
        self.whole == Some(column)
            || self.slots.iter().any(|(_, id)| *id == column)
            || self.system.iter().any(|(_, id)| *id == column)
    }
}
