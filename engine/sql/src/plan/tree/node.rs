//! Relational operators, logical and physical.

use std::sync::Arc;

use rowproof_analyzer::clauses::{Frame, LockMode};
use rowproof_analyzer::ids::Slot;
use rowproof_values::{Order, Type};

use super::{Col, Scalar, Write};
use crate::schema::Table;
use crate::vm::operators::{Aggregate, Offset, Source, WindowFunction};

#[derive(Clone, Debug)]
pub(in crate::plan) struct Node {
    pub(in crate::plan) op: Box<Op>,
    /// Estimates for one run, which optimizing fills in. Reading one row of a table costs 1.
    pub(in crate::plan) rows: f64,
    pub(in crate::plan) cost: f64,
}

#[derive(Clone, Debug)]
pub(in crate::plan) enum Op {
    Scan(Scan),
    Values {
        columns: Vec<Col>,
        rows: Vec<Vec<Scalar>>,
    },
    /// Calls that run in step, for each input row.
    Functions {
        input: Node,
        calls: Vec<SetCall>,
        ordinality: Option<Col>,
    },
    /// Reads one of the query's shared queries: each column by its position.
    Shared {
        number: usize,
        columns: Vec<(usize, Col)>,
    },
    /// The last round of the recursion that defines `round`.
    Working {
        round: Col,
        columns: Vec<(usize, Col)>,
    },
    Filter {
        input: Node,
        conditions: Vec<Scalar>,
    },
    /// Adds columns, none of which reads another.
    Compute {
        input: Node,
        columns: Vec<(Col, Scalar)>,
    },
    /// Gives each row so many times.
    Repeat {
        input: Node,
        times: Scalar,
    },
    Join(Join),
    Group(Group),
    Window(Window),
    /// Keeps the first of the rows that agree on the keys.
    Distinct {
        input: Node,
        keys: Vec<Scalar>,
        adjacent: bool,
    },
    /// `keep` holds how many rows are wanted.
    Sort {
        input: Node,
        keys: Vec<SortKey>,
        keep: Option<Col>,
        carried: Vec<Col>,
    },
    Limit(Limit),
    Lock {
        input: Node,
        locks: Vec<RowLock>,
    },
    Append {
        arms: Vec<Arm>,
        columns: Vec<Col>,
    },
    /// The seed, then the step again and again, until a round gives no row.
    Recursion {
        arms: Box<[Arm; 2]>,
        columns: Vec<Col>,
        round: Col,
        distinct: bool,
    },
    Write(Write),
}

#[derive(Clone, Debug)]
pub(in crate::plan) struct Scan {
    pub(in crate::plan) table: Arc<Table>,
    pub(in crate::plan) alias: Option<String>,
    pub(in crate::plan) columns: Vec<(Slot, Col)>,
    /// The key under which the row is stored, as bytes.
    pub(in crate::plan) key: Option<Col>,
    /// The orders in which its rows can be had, that of the table itself first.
    pub(in crate::plan) paths: Arc<[Path]>,
    pub(in crate::plan) access: Access,
}

/// A table's own tree or an index, in terms of the columns of one scan.
#[derive(Debug)]
pub(in crate::plan) struct Path {
    /// A position among the table's indexes. `None` for the table's own tree.
    pub(in crate::plan) index: Option<usize>,
    pub(in crate::plan) name: String,
    pub(in crate::plan) keys: Vec<SortKey>,
    /// So many of the first keys tell rows apart.
    pub(in crate::plan) unique: Option<usize>,
    /// What holds of every row of a partial index.
    pub(in crate::plan) predicate: Vec<Scalar>,
    /// The slots that can be read without the table.
    pub(in crate::plan) covers: Vec<Slot>,
}

/// The part of a path that a scan reads.
#[derive(Clone, Debug, Default)]
pub(in crate::plan) struct Access {
    pub(in crate::plan) path: usize,
    /// For the first keys.
    pub(in crate::plan) fixed: Vec<(Match, Scalar)>,
    /// For the key after those: each bound, and whether it is included.
    pub(in crate::plan) lower: Option<(Scalar, bool)>,
    pub(in crate::plan) upper: Option<(Scalar, bool)>,
    pub(in crate::plan) backward: bool,
}

pub(in crate::plan) use crate::vm::operators::Match;

#[derive(Clone, Debug)]
pub(in crate::plan) struct SetCall {
    pub(in crate::plan) source: Source,
    pub(in crate::plan) args: Vec<Scalar>,
    pub(in crate::plan) columns: Vec<Col>,
    /// The columns are the fields of each result.
    pub(in crate::plan) fields: bool,
    /// The fields that the query declares for a `record`.
    pub(in crate::plan) declared: Option<Type>,
}

#[derive(Clone, Debug)]
pub(in crate::plan) struct SortKey {
    pub(in crate::plan) value: Scalar,
    pub(in crate::plan) order: Order,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::plan) enum JoinKind {
    Inner,
    Left,
    /// Only as a hash join.
    Right,
    Full,
    Semi,
    Anti,
}

#[derive(Clone, Debug)]
pub(in crate::plan) struct Join {
    pub(in crate::plan) kind: JoinKind,
    pub(in crate::plan) left: Node,
    pub(in crate::plan) right: Node,
    pub(in crate::plan) conditions: Vec<Scalar>,
    /// For a hash join, which builds on the right. Else the right runs for each row of the left.
    pub(in crate::plan) hash: Option<Vec<[Scalar; 2]>>,
    pub(in crate::plan) carried: [Vec<Col>; 2],
}

#[derive(Clone, Debug)]
pub(in crate::plan) struct Group {
    pub(in crate::plan) input: Node,
    pub(in crate::plan) keys: Vec<(Col, Scalar)>,
    /// Positions among the keys.
    pub(in crate::plan) sets: Vec<Vec<usize>>,
    /// What is the same on all rows of a group.
    pub(in crate::plan) constant: Vec<(Col, Scalar)>,
    pub(in crate::plan) calls: Vec<(Col, AggregateCall)>,
    pub(in crate::plan) groupings: Vec<(Col, Vec<usize>)>,
}

#[derive(Clone, Debug)]
pub(in crate::plan) struct AggregateCall {
    pub(in crate::plan) function: Arc<Aggregate>,
    pub(in crate::plan) direct: Vec<Scalar>,
    pub(in crate::plan) args: Vec<Scalar>,
    pub(in crate::plan) distinct: bool,
    pub(in crate::plan) order: Vec<SortKey>,
    pub(in crate::plan) filter: Option<Scalar>,
}

/// Its input is sorted by `partition` and then by `order`.
#[derive(Clone, Debug)]
pub(in crate::plan) struct Window {
    pub(in crate::plan) input: Node,
    pub(in crate::plan) partition: Vec<Scalar>,
    pub(in crate::plan) order: Vec<SortKey>,
    pub(in crate::plan) calls: Vec<(Col, WindowCall)>,
    pub(in crate::plan) carried: Vec<Col>,
}

#[derive(Clone, Debug)]
pub(in crate::plan) struct WindowCall {
    pub(in crate::plan) function: WindowFunction,
    pub(in crate::plan) args: Vec<Scalar>,
    pub(in crate::plan) filter: Option<Scalar>,
    pub(in crate::plan) frame: Frame<Offset<Scalar>>,
}

#[derive(Clone, Debug)]
pub(in crate::plan) struct Limit {
    pub(in crate::plan) input: Node,
    /// Neither is NULL or negative.
    pub(in crate::plan) count: Option<Scalar>,
    pub(in crate::plan) offset: Option<Scalar>,
    /// Further rows follow while they agree with the last on these.
    pub(in crate::plan) ties: Vec<Scalar>,
    /// The sum of the count and the offset, for a sort below.
    pub(in crate::plan) wanted: Col,
}

#[derive(Clone, Debug)]
pub(in crate::plan) struct RowLock {
    pub(in crate::plan) table: Arc<Table>,
    pub(in crate::plan) key: Scalar,
    pub(in crate::plan) mode: LockMode,
}

#[derive(Clone, Debug)]
pub(in crate::plan) struct Arm {
    pub(in crate::plan) node: Node,
    pub(in crate::plan) row: Vec<Scalar>,
}

impl From<Op> for Node {
    fn from(op: Op) -> Node {
        Node { op: Box::new(op), rows: 1.0, cost: 0.0 }
    }
}

impl Node {
    /// One row of no columns.
    pub(in crate::plan) fn unit() -> Node {
        Op::Values { columns: Vec::new(), rows: vec![Vec::new()] }.into()
    }

    pub(in crate::plan) fn take(&mut self) -> Node {
        std::mem::replace(self, Op::Values { columns: Vec::new(), rows: Vec::new() }.into())
    }

    /// Puts an operator above it that takes over its estimates.
    pub(in crate::plan) fn under(self, op: impl FnOnce(Node) -> Op) -> Node {
        let (rows, cost) = (self.rows, self.cost);
        Node { op: Box::new(op(self)), rows, cost }
    }

    pub(in crate::plan) fn filtered(self, conditions: Vec<Scalar>) -> Node {
        if conditions.is_empty() {
            self
        } else {
            self.under(|input| Op::Filter { input, conditions })
        }
    }

    pub(in crate::plan) fn computing(self, columns: Vec<(Col, Scalar)>) -> Node {
        if columns.is_empty() { self } else { self.under(|input| Op::Compute { input, columns }) }
    }

    pub(in crate::plan) fn sorted(self, keys: Vec<SortKey>) -> Node {
        if keys.is_empty() {
            return self;
        }
        self.under(|input| Op::Sort { input, keys, keep: None, carried: Vec::new() })
    }

    pub(in crate::plan) fn distinct(self, keys: Vec<Scalar>, adjacent: bool) -> Node {
        self.under(|input| Op::Distinct { input, keys, adjacent })
    }

    pub(in crate::plan) fn joined(
        self,
        kind: JoinKind,
        right: Node,
        conditions: Vec<Scalar>,
    ) -> Node {
        let carried = Default::default();
        Op::Join(Join { kind, left: self, right, conditions, hash: None, carried }).into()
    }
}

impl Scan {
    pub(in crate::plan) fn is_covered_by(&self, path: &Path) -> bool {
        self.columns.iter().all(|(slot, _)| path.covers.contains(slot))
    }
}

impl SortKey {
    pub(in crate::plan) fn ascending(value: Scalar) -> SortKey {
        SortKey { value, order: Order::ASCENDING }
    }
}
