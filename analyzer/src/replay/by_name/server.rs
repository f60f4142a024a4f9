//! The seam between SQLite and MySQL: what each does with a definition that the other does not.

use super::Replay;
use crate::catalog::{Catalog, DeclaredTable, Relation};
use crate::diagnostic::Result;
use crate::ids::TypeId;
use crate::syntax::ast::{Expr, Name, Query};
use crate::syntax::definitions::{Change, Column, Definition, Options, Written};
use crate::syntax::parse::Parser;

pub(super) trait Server: Sync {
    fn habits(&self) -> Habits;

    fn parse(&self, p: &mut Parser) -> Result<Definition>;

    /// Follows a PRAGMA or a SET.
    fn set(&self, replay: &mut Replay, name: &str, value: &Expr);

    /// Follows what a statement on rows does beside writing them.
    fn data(
        &self,
        replay: &mut Replay,
        p: &Parser,
        written: &[Written],
        query: Option<&Query>,
    ) -> Result<()>;

    /// Gives a column that is being defined what it takes from its table.
    fn adopt(&self, column: &mut Column, options: &Options) -> Result<()>;

    /// Refuses what ALTER TABLE cannot do here.
    fn permit(&self, table: &DeclaredTable, change: &Change) -> Result<()>;

    /// Checks a table that was made or changed, and adds what its definition implies.
    fn complete(&self, name: &Name, table: &mut DeclaredTable) -> Result<()>;

    /// Adds to a relation what its definition does not say. Its indexes are the table's keys.
    fn finish(
        &self,
        catalog: &mut Catalog,
        table: &DeclaredTable,
        relation: &mut Relation,
    ) -> Result<()>;

    /// The column that CREATE TABLE … AS makes for a result column.
    fn result_column(&self, catalog: &Catalog, name: Name, source: Source) -> Column;
}

#[derive(Clone, Copy)]
pub(super) struct Habits {
    /// A view is checked when it is made, and keeps the columns that it had. Otherwise its text is
    /// read anew at each use, and a rename edits that text.
    pub(super) freezes_views: bool,
    /// A foreign key's parent must exist, unless checks are off.
    pub(super) requires_parents: bool,
    /// Foreign keys hold only if the project says so.
    pub(super) foreign_keys_are_optional: bool,
    /// Indexes share their names with the tables of their schema.
    pub(super) indexes_are_global: bool,
    /// The collation of a column that names none.
    pub(super) plain_collation: Option<&'static str>,
    /// A collation under which only the same bytes are equal.
    pub(super) exact_collation: &'static str,
}

/// Where the values of a result column come from.
pub(super) enum Source<'a> {
    /// A table's column, with whether the query can add no NULL to it.
    Column(&'a Column, bool),
    /// An expression, with the type of the cast that it is.
    Computed(TypeId, Option<&'a crate::syntax::ast::TypeName>),
}
