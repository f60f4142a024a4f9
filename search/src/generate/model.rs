//! What the generator remembers of a schema, to aim statements at it.
//!
//! None of this is trusted. A key here may be deferrable, or refused by the database: then the
//! statements that rely on it are near misses. In an expression, `«name»` is a column of the table.

use crate::vocabulary::{Marks, Ty};

/// A table or a view.
#[derive(Clone, Default)]
pub(crate) struct Table {
    pub(crate) name: String,
    /// Whether the database has it.
    pub(crate) exists: bool,
    pub(crate) is_view: bool,
    pub(crate) rows: Vec<Row>,
    pub(super) columns: Vec<Attribute>,
    pub(super) keys: Vec<Key>,
    pub(super) references: Vec<Reference>,
    /// The conditions of its checks and partial indexes.
    pub(super) conditions: Vec<String>,
    pub(super) marks: Marks,
}

pub(crate) type Row = Vec<Option<String>>;

/// A column of a table or of a query's result.
#[derive(Clone)]
pub(super) struct Attribute {
    pub(super) name: String,
    pub(super) ty: Ty,
    pub(super) origin: Option<Origin>,
    pub(super) nature: Nature,
    /// It is a part of a key that the query made, as by GROUP BY.
    pub(super) key: bool,
    pub(super) marks: Marks,
}

/// The stored column that an attribute shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Origin {
    /// Tells two readings of one table apart.
    pub(super) reading: usize,
    pub(super) table: usize,
    pub(super) column: usize,
}

/// How much it takes to prove that a value is never NULL.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Nature {
    /// It reads no stored value.
    Constant,
    /// A NOT NULL column, read straight.
    Declared,
    Other,
}

#[derive(Clone)]
pub(super) struct Key {
    pub(super) columns: Vec<usize>,
    /// For each column, the column itself or an expression of it with the same type.
    pub(super) parts: Vec<String>,
    pub(super) predicate: Option<String>,
    pub(super) marks: Marks,
}

#[derive(Clone)]
pub(super) struct Reference {
    pub(super) parent: usize,
    /// The table's own column, and the parent's.
    pub(super) pairs: Vec<(usize, usize)>,
}

impl Attribute {
    pub(super) fn new(name: String, ty: Ty, nature: Nature) -> Self {
        Attribute { name, ty, origin: None, nature, key: false, marks: Marks::default() }
    }
}

/// An expression as a definition of its own table spells it.
pub(super) fn unqualified(expression: &str) -> String {
    expression.replace(['«', '»'], "")
}
