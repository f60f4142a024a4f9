//! Relational operators.

use super::{ColumnId, Expr, Write};
use crate::clauses::{Frame, JoinKind, LockMode, SetOperator};
use crate::ids::{FunctionId, OperatorId, RelationId, Slot};
use crate::span::Span;

#[derive(Clone, Debug)]
pub(crate) struct Rel {
    pub(crate) op: Box<Op>,
    pub(crate) span: Span,
}

impl Rel {
    pub(crate) fn new(op: Op, span: Span) -> Self {
        Rel { op: Box::new(op), span }
    }

    /// One row of no columns.
    pub(crate) fn unit(span: Span) -> Self {
        Rel::new(Op::Values { columns: Vec::new(), rows: vec![Vec::new()] }, span)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Op {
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
    Write(Write),
    Utility(Utility),
}

/// A statement that is no query, such as SHOW or CALL.
#[derive(Clone, Debug)]
pub(crate) struct Utility {
    pub(crate) keyword: String,
    /// It gives one row of these, or several if `many`.
    pub(crate) columns: Vec<ColumnId>,
    pub(crate) many: bool,
    pub(crate) nullable: bool,
}

/// Reads a table or a view.
#[derive(Clone, Debug)]
pub(crate) struct Scan {
    pub(crate) relation: RelationId,
    /// Leaves out the tables that inherit from it.
    pub(crate) only: bool,
    pub(crate) alias: Option<String>,
    pub(crate) columns: RowColumns,
    pub(crate) sample: Option<Sample>,
}

/// The ids under which one row of a relation is seen.
#[derive(Clone, Debug, Default)]
pub(crate) struct RowColumns {
    pub(crate) slots: Vec<(Slot, ColumnId)>,
    /// `ctid`, `xmax` and their kin.
    pub(crate) system: Vec<(&'static str, ColumnId)>,
    /// The row as one value. Unlike a row built of its columns, an outer join makes it NULL.
    pub(crate) whole: Option<ColumnId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Sample {
    pub(crate) method: String,
    /// The method's arguments, then any seed.
    pub(crate) args: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub(crate) struct TableCall {
    pub(crate) call: Expr,
    pub(crate) columns: Vec<ColumnId>,
    /// The columns are the fields of the call's result, rather than the result itself.
    pub(crate) fields: bool,
    /// The positions of columns that the call's own syntax keeps from being NULL.
    pub(crate) not_null: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Aggregation {
    pub(crate) input: Rel,
    /// A key that is a plain column keeps that column's id.
    pub(crate) keys: Vec<(ColumnId, Expr)>,
    /// The grouping sets, as positions in `keys`. A plain GROUP BY has one.
    pub(crate) sets: Vec<Vec<usize>>,
    /// Ungrouped columns that a primary key among the keys determines.
    pub(crate) carried: Vec<ColumnId>,
    pub(crate) calls: Vec<(ColumnId, AggregateCall)>,
    /// `GROUPING(…)`, over positions in `keys`.
    pub(crate) groupings: Vec<(ColumnId, Vec<usize>)>,
}

#[derive(Clone, Debug)]
pub(crate) struct AggregateCall {
    pub(crate) function: FunctionId,
    /// For an ordered-set aggregate, the direct arguments come first.
    pub(crate) args: Vec<Expr>,
    pub(crate) direct: usize,
    pub(crate) distinct: bool,
    pub(crate) order: Vec<SortKey>,
    pub(crate) filter: Option<Expr>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct WindowCall {
    pub(crate) call: AggregateCall,
    pub(crate) partition: Vec<Expr>,
    pub(crate) order: Vec<SortKey>,
    pub(crate) frame: Frame<Expr>,
}

#[derive(Clone, Debug)]
pub(crate) struct SortKey {
    pub(crate) expr: Expr,
    pub(crate) descending: bool,
    pub(crate) nulls_first: bool,
    pub(crate) using: Option<OperatorId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Lock {
    pub(crate) mode: LockMode,
    /// The names of the FROM items that it covers. Empty for all.
    pub(crate) of: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Join {
    pub(crate) kind: JoinKind,
    pub(crate) left: Rel,
    pub(crate) right: Rel,
    pub(crate) condition: Option<Expr>,
    /// The right side reads columns of the left.
    pub(crate) lateral: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct SetOperation {
    pub(crate) operator: SetOperator,
    pub(crate) all: bool,
    pub(crate) left: Arm,
    pub(crate) right: Arm,
    pub(crate) columns: Vec<ColumnId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Arm {
    pub(crate) rel: Rel,
    /// Its columns, converted to the types of the whole operation.
    pub(crate) values: Vec<Expr>,
}

impl AggregateCall {
    pub(crate) fn exprs(&self) -> impl Iterator<Item = &Expr> {
        self.args.iter().chain(self.order.iter().map(|key| &key.expr)).chain(&self.filter)
    }
}

impl WindowCall {
    pub(crate) fn exprs_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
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
    pub(crate) fn contains(&self, column: ColumnId) -> bool {
        self.whole == Some(column)
            || self.slots.iter().any(|(_, id)| *id == column)
            || self.system.iter().any(|(_, id)| *id == column)
    }
}
