//! Tables and views as SQLite and MySQL keep them: as definitions that refer to each other by name.
//!
//! Each has the id of the [`Relation`](super::Relation) that is made from it. A definition outlives
//! what it names, as a view does its table, and then has no relation until the name is back.

use std::collections::{BTreeMap, BTreeSet};

use crate::diagnostic::Diagnostic;
use crate::ids::{RelationId, SchemaId};
use crate::syntax::ast::{Name, Query};
use crate::syntax::definitions::{Check, Column, Kept, Key, Options, Reference, Trigger};

#[derive(Clone, Debug)]
pub(crate) struct Declared {
    pub(crate) schema: SchemaId,
    pub(crate) name: String,
    pub(crate) form: Form,
    pub(crate) triggers: Vec<Trigger>,
    /// Why it has no relation.
    pub(crate) fault: Option<String>,
    /// The warning that was given about that.
    pub(crate) warning: Option<Diagnostic>,
    /// It was declared in the place of one with a fault, and answers to that one's statements.
    pub(crate) stands_in: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Form {
    Table(DeclaredTable),
    View(DeclaredView),
    Sequence,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct DeclaredTable {
    pub(crate) columns: Vec<Column>,
    pub(crate) keys: Vec<Key>,
    pub(crate) references: Vec<Reference>,
    pub(crate) checks: Vec<Check>,
    pub(crate) options: Options,
}

#[derive(Clone, Debug)]
pub(crate) struct DeclaredView {
    pub(crate) columns: Vec<Name>,
    pub(crate) query: Kept<Query>,
    /// Every name in the query, in lower case.
    pub(crate) words: BTreeSet<String>,
    /// What MySQL fixes when the view is made.
    pub(crate) frozen: Option<Frozen>,
}

#[derive(Clone, Debug)]
pub(crate) struct Frozen {
    /// The names of the query's own columns.
    pub(crate) outputs: Vec<String>,
    /// The columns that each table had, by the table's name.
    pub(crate) inputs: BTreeMap<String, Vec<String>>,
    pub(crate) search_path: Vec<String>,
}

/// What outlasts a migration beside the definitions. A tool may run all on one connection.
#[derive(Clone, Debug, Default)]
pub(crate) struct Switches {
    /// The project says that every connection to SQLite enforces foreign keys.
    pub(crate) enforces_foreign_keys: bool,
    pub(crate) skips_foreign_keys: bool,
    pub(crate) skips_checks: bool,
    /// Each database's default collation, by the database's id.
    pub(crate) collations: BTreeMap<SchemaId, String>,
    /// Every warning that was given about a definition's fault.
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Declared {
    pub(crate) fn new(schema: SchemaId, name: String, form: Form) -> Self {
        let (triggers, fault, warning, stands_in) = Default::default();
        Declared { schema, name, form, triggers, fault, warning, stands_in }
    }

    pub(crate) fn noun(&self) -> &'static str {
        match self.form {
            Form::Table(_) => "table",
            Form::View(_) => "view",
            Form::Sequence => "sequence",
        }
    }

    pub(crate) fn table(&self) -> Option<&DeclaredTable> {
        match &self.form {
            Form::Table(table) => Some(table),
            _ => None,
        }
    }
}

impl DeclaredTable {
    pub(crate) fn position(&self, name: &Name) -> Option<usize> {
        self.columns.iter().position(|column| name.is(&column.name.text))
    }
}

impl super::Catalog {
    /// Whether a warning was about a fault that a later migration has mended.
    pub(crate) fn has_mended(&self, warning: &Diagnostic) -> bool {
        let stands = |(_, found): (RelationId, &Declared)| found.warning.as_ref() == Some(warning);
        self.switches.warnings.contains(warning) && !self.declared.iter().any(stands)
    }
}
