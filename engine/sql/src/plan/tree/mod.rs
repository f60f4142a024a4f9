//! The planner's own tree. Lowering builds it, optimizing rewrites it, and emitting reads it.
//!
//! Every column is defined in one place, and becomes one register. An operator does not drop
//! columns: those that nothing reads are pruned, and those that must survive a sort or a hash
//! table are then listed as its `carried` columns.

mod node;
mod scalar;
mod walk;
mod write;

pub(super) use node::*;
pub(super) use scalar::*;
pub(super) use write::*;

use crate::error::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Col(pub(super) usize);

/// A set of columns.
#[derive(Clone, Debug, Default)]
pub(super) struct Cols(Vec<Col>);

/// A whole statement.
#[derive(Debug)]
pub(super) struct Query {
    pub(super) root: Node,
    /// `None` for a write with no RETURNING.
    pub(super) outputs: Option<Vec<Scalar>>,
    /// What [`Op::Shared`] reads.
    pub(super) shared: Vec<Shared>,
    /// By column, for EXPLAIN.
    pub(super) names: Vec<String>,
}

/// A query that runs at most once, and only as far as its readers go.
#[derive(Debug)]
pub(super) struct Shared {
    pub(super) name: String,
    pub(super) node: Node,
    pub(super) row: Vec<Scalar>,
    /// It runs to its end in any case.
    pub(super) writes: bool,
    /// How many operators read it.
    pub(super) readers: usize,
}

impl From<Vec<Col>> for Cols {
    fn from(mut columns: Vec<Col>) -> Cols {
        columns.sort_unstable();
        columns.dedup();
        Cols(columns)
    }
}

impl Cols {
    pub(super) fn iter(&self) -> impl Iterator<Item = Col> {
        self.0.iter().copied()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn contains(&self, column: Col) -> bool {
        self.0.binary_search(&column).is_ok()
    }

    pub(super) fn meets(&self, other: &Cols) -> bool {
        self.iter().any(|column| other.contains(column))
    }

    pub(super) fn without(mut self, other: &Cols) -> Cols {
        self.0.retain(|column| !other.contains(*column));
        self
    }
}

impl Query {
    /// An error in a constant that the statement would compute for each of its rows. The server
    /// raises it while it plans, and so even if there is no row.
    pub(super) fn certain_error(&self) -> Option<Error> {
        fn within(scalar: &Scalar) -> Option<Error> {
            match &scalar.kind {
                Kind::Fail(error) => Some(error.clone()),
                Kind::Call(_)
                | Kind::Compare(_)
                | Kind::Arithmetic(..)
                | Kind::Not
                | Kind::Is(_) => scalar.args.iter().find_map(within),
                _ => None,
            }
        }
        let (mut node, mut outermost) = (&self.root, true);
        loop {
            // What a subquery computes may be read only where the server sees that it is not needed.
            let certain = match &*node.op {
                Op::Compute { .. } => std::mem::take(&mut outermost),
                Op::Filter { .. } | Op::Write(_) => true,
                Op::Sort { .. } | Op::Limit(_) | Op::Distinct { .. } | Op::Lock { .. } => false,
                _ => return None,
            };
            outermost &= !certain;
            if let Some(error) = node.scalars().into_iter().filter(|_| certain).find_map(within) {
                return Some(error);
            }
            node = node.inputs()[0];
        }
    }
}
