//! The typed relational algebra that every statement becomes.
//!
//! ```text
//! SELECT name FROM users WHERE id = $1     Projection name
//!                                            Selection (id = $1)
//!                                              Scan users
//! ```
//!
//! Names are gone: each column has an id, each call its overload, and each conversion a cast.

mod expr;
mod rel;
mod write;

use std::collections::BTreeSet;

pub use expr::*;
pub use rel::*;
pub use write::*;

use crate::ids::{CollationId, FunctionId, OperatorId, RelationId, Slot, TypeId};
use crate::span::Span;

/// A column, unique within one [`Plan`]. In an expression stored with a table, it is the slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ColumnId(pub usize);

/// A whole statement, or the definition of a view.
#[derive(Clone, Debug)]
pub struct Plan {
    pub root: Rel,
    /// The result columns. Empty for a write without RETURNING.
    pub outputs: Vec<Output>,
    /// What is known of each column, by id.
    pub columns: Vec<ColumnInfo>,
    /// Every common table expression, wherever it was written.
    pub ctes: Vec<Cte>,
    pub uses: Uses,
}

impl Plan {
    /// The modifier of a result column that a cast such as `::varchar(3)` makes.
    pub fn cast_modifier(&self, column: ColumnId) -> Option<&Modifier> {
        let (mut rel, mut column) = (&self.root, column);
        loop {
            rel = match &*rel.op {
                Op::Projection { input, columns } => {
                    match &columns.iter().find(|(id, _)| *id == column)?.1.kind {
                        ExprKind::Cast(_, modifier) => return Some(modifier),
                        ExprKind::Column(source) => column = *source,
                        _ => return None,
                    }
                    input
                }
                Op::Sort { input, .. }
                | Op::Limit { input, .. }
                | Op::Distinct { input, .. }
                | Op::Selection { input, .. }
                | Op::Alias { input, .. } => input,
                _ => return None,
            };
        }
    }

    /// For a view that can be written to as it is: its select list, and the one relation under it.
    pub fn writable_source(&self) -> Option<(&[(ColumnId, Expr)], &Scan)> {
        let (mut rel, mut list) = (&self.root, None);
        loop {
            rel = match &*rel.op {
                Op::Projection { input, columns } if list.is_none() => {
                    list = Some(columns.as_slice());
                    input
                }
                Op::Sort { input, .. } | Op::Lock { input, .. } | Op::Selection { input, .. } => {
                    input
                }
                Op::Scan(scan) => return Some((list?, scan)),
                _ => return None,
            };
        }
    }
}

#[derive(Clone, Debug)]
pub struct Output {
    pub name: String,
    pub column: ColumnId,
    pub ty: TypeId,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct ColumnInfo {
    pub name: String,
    pub ty: TypeId,
    /// The table or view column whose values it shows unchanged.
    pub origin: Option<(RelationId, Slot)>,
    /// Whether the statement's text refers to it.
    pub read: bool,
}

#[derive(Clone, Debug)]
pub struct Cte {
    pub name: String,
    pub body: Rel,
    pub columns: Vec<ColumnId>,
    /// The columns of enclosing queries that it reads.
    pub outer: Vec<(ColumnId, Span)>,
}

/// The catalog objects that a plan or stored expression names, for DROP … CASCADE.
#[derive(Clone, Debug, Default)]
pub struct Uses {
    pub relations: BTreeSet<RelationId>,
    pub columns: BTreeSet<(RelationId, Slot)>,
    pub types: BTreeSet<TypeId>,
    pub functions: BTreeSet<FunctionId>,
    pub operators: BTreeSet<OperatorId>,
    pub collations: BTreeSet<CollationId>,
    /// Tables whose primary key lets ungrouped columns through a GROUP BY.
    pub primary_keys: BTreeSet<RelationId>,
}

/// What holds of a query's result, in a form that outlives the schema it was proved on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    /// For each column, whether it is never NULL.
    pub not_null: Vec<bool>,
    /// For each column, whether it is an array that never holds a NULL.
    pub no_holes: Vec<bool>,
    /// Sets of column positions on which no two rows agree. The empty set means at most one row.
    pub keys: Vec<Vec<usize>>,
    pub nonempty: bool,
}

impl Summary {
    /// Keeps only what also holds by `other`.
    pub fn weaken(&mut self, other: &Summary) {
        for (ours, theirs) in
            [(&mut self.not_null, &other.not_null), (&mut self.no_holes, &other.no_holes)]
        {
            for (position, holds) in ours.iter_mut().enumerate() {
                *holds &= theirs.get(position) == Some(&true);
            }
        }
        let within = |small: &[usize], large: &[usize]| small.iter().all(|c| large.contains(c));
        self.keys.retain(|key| other.keys.iter().any(|theirs| within(theirs, key)));
        self.nonempty &= other.nonempty;
    }
}
