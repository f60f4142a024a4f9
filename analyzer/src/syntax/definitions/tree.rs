//! Definitions as written. A table's constraints stand beside its columns, wherever they were.

use std::sync::Arc;

use crate::clauses::Resolution;
use crate::span::Span;
use crate::syntax::ast::{Expr, Name, QualifiedName, Query, TypeName};

#[derive(Debug)]
pub(crate) enum Definition {
    /// It changes nothing that a proof rests on.
    Inert,
    /// It may change anything, for this reason.
    Opaque(&'static str),
    /// It reads or writes rows. It has a `query` if it holds a SELECT that we can parse.
    Data {
        written: Vec<Written>,
        query: Option<Box<Query>>,
    },
    Transaction(Control),
    /// A PRAGMA, or a SET. A user variable's name starts with `@`.
    Set(Vec<(String, Expr)>),
    CreateDatabase {
        name: Name,
        collation: Option<String>,
    },
    AlterDatabase {
        name: Option<Name>,
        collation: Option<String>,
    },
    DropDatabase(Name),
    Use(Name),
    CreateTable {
        new: NewName,
        elements: Vec<Element>,
        options: Options,
        query: Option<Query>,
    },
    CreateTableLike {
        new: NewName,
        model: QualifiedName,
    },
    /// Each argument is its tokens' texts.
    CreateVirtualTable {
        new: NewName,
        module: Name,
        args: Vec<Vec<String>>,
    },
    CreateIndex {
        table: QualifiedName,
        key: Key,
    },
    CreateView {
        new: NewName,
        columns: Vec<Name>,
        query: Kept<Query>,
    },
    CreateSequence(NewName),
    CreateTrigger {
        new: NewName,
        table: QualifiedName,
        trigger: Trigger,
    },
    CreateRoutine {
        new: NewName,
        routine: Routine,
    },
    AlterTable {
        table: QualifiedName,
        if_exists: bool,
        changes: Vec<Change>,
    },
    RenameTables {
        pairs: Vec<(QualifiedName, QualifiedName)>,
        if_exists: bool,
    },
    Drop {
        kind: ObjectKind,
        names: Vec<QualifiedName>,
        if_exists: bool,
    },
    Prepare {
        name: Name,
        text: Expr,
    },
    Execute(Name),
    ExecuteImmediate(Expr),
    Call {
        name: QualifiedName,
        args: Vec<Expr>,
    },
    /// MariaDB's `BEGIN NOT ATOMIC`, `IF` and loops outside a stored program.
    Compound,
}

/// A tree and the text that it was parsed from, which a rename edits.
#[derive(Clone, Debug)]
pub(crate) struct Kept<T> {
    pub(crate) tree: Arc<T>,
    pub(crate) text: Arc<str>,
}

/// A table that a statement may write to.
#[derive(Clone, Debug)]
pub(crate) struct Written {
    /// In lower case, unless it was quoted.
    pub(crate) table: String,
    /// Rows may get new values, or be added.
    pub(crate) adds: bool,
    /// Rows may lose their values, or go.
    pub(crate) removes: bool,
}

#[derive(Debug)]
pub(crate) enum Control {
    Begin,
    Commit,
    Rollback(Option<Name>),
    Savepoint(Name),
    Release(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ObjectKind {
    Table,
    TemporaryTable,
    View,
    Sequence,
    Index,
    Trigger,
    Function,
    Procedure,
}

#[derive(Clone, Debug)]
pub(crate) struct NewName {
    pub(crate) name: QualifiedName,
    pub(crate) temporary: bool,
    pub(crate) if_not_exists: bool,
    pub(crate) replace: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub(crate) strict: bool,
    pub(crate) without_rowid: bool,
    /// In lower case.
    pub(crate) engine: Option<String>,
    /// A collation, or a character set for its default one.
    pub(crate) collation: Option<String>,
    /// MariaDB keeps the history of its rows.
    pub(crate) versioned: Option<bool>,
}

impl Options {
    /// Other engines parse a foreign key and forget it.
    pub(crate) fn has_foreign_keys(&self) -> bool {
        matches!(self.engine.as_deref(), None | Some("innodb" | "ndb" | "ndbcluster"))
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Element {
    Column(Box<Column>),
    Key(Key),
    Reference(Reference),
    Check(Check),
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub(crate) name: Name,
    pub(crate) ty: TypeName,
    pub(crate) not_null: bool,
    pub(crate) on_null: Option<Resolution>,
    pub(crate) default: Option<Arc<Expr>>,
    pub(crate) generated: Option<Kept<Expr>>,
    pub(crate) auto_increment: bool,
    /// In lower case. `bin` is MySQL's attribute BINARY, the binary collation of any set.
    pub(crate) collation: Option<String>,
    pub(crate) hidden: bool,
    pub(crate) stamped_on_update: bool,
}

impl Column {
    pub(crate) fn new(name: Name, ty: TypeName) -> Self {
        Column {
            name,
            ty,
            not_null: false,
            on_null: None,
            default: None,
            generated: None,
            auto_increment: false,
            collation: None,
            hidden: false,
            stamped_on_update: false,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Key {
    pub(crate) kind: KeyKind,
    pub(crate) origin: KeyOrigin,
    pub(crate) name: Option<Name>,
    pub(crate) parts: Vec<KeyPart>,
    pub(crate) predicate: Option<Kept<Expr>>,
    pub(crate) on_conflict: Option<Resolution>,
    pub(crate) auto_increment: bool,
    /// MariaDB's `WITHOUT OVERLAPS`: rows of different periods may agree on the parts.
    pub(crate) periodic: bool,
    pub(crate) if_not_exists: bool,
    pub(crate) span: Span,
}

impl Key {
    pub(crate) fn new(kind: KeyKind, origin: KeyOrigin, parts: Vec<KeyPart>, span: Span) -> Self {
        Key {
            kind,
            origin,
            name: None,
            parts,
            predicate: None,
            on_conflict: None,
            auto_increment: false,
            periodic: false,
            if_not_exists: false,
            span,
        }
    }

    pub(crate) fn is_primary(&self) -> bool {
        self.kind == KeyKind::Primary
    }

    pub(crate) fn is_unique(&self) -> bool {
        matches!(self.kind, KeyKind::Primary | KeyKind::Unique)
    }

    pub(crate) fn is_named(&self, name: &Name) -> bool {
        self.name.as_ref().is_some_and(|own| name.is(&own.text))
    }

    /// Whether CREATE INDEX made it under this name.
    pub(crate) fn is_index_named(&self, name: &Name) -> bool {
        self.origin == KeyOrigin::Statement && self.is_named(name)
    }

    /// Those of its parts that are columns.
    pub(crate) fn columns(&self) -> impl Iterator<Item = &Name> {
        self.parts.iter().filter_map(KeyPart::name)
    }

    /// A key that is written in the definition of its one column.
    pub(crate) fn of_column(kind: KeyKind, column: &Name) -> Self {
        Key::new(kind, KeyOrigin::Column, vec![KeyPart::column(column.clone())], column.span)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum KeyKind {
    Primary,
    Unique,
    Plain,
    Fulltext,
    Spatial,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum KeyOrigin {
    Column,
    Table,
    /// CREATE INDEX.
    Statement,
    /// MySQL made it for a foreign key, and drops it when another serves.
    ForeignKey,
}

#[derive(Clone, Debug)]
pub(crate) struct KeyPart {
    pub(crate) value: PartValue,
    pub(crate) collation: Option<String>,
    pub(crate) descending: bool,
    pub(crate) prefix: Option<u32>,
}

#[derive(Clone, Debug)]
pub(crate) enum PartValue {
    Column(Name),
    /// With any COLLATE clause.
    Expression(Kept<Expr>),
}

impl KeyPart {
    pub(crate) fn new(value: PartValue) -> Self {
        KeyPart { value, collation: None, descending: false, prefix: None }
    }

    pub(crate) fn column(name: Name) -> Self {
        KeyPart::new(PartValue::Column(name))
    }

    pub(crate) fn name(&self) -> Option<&Name> {
        match &self.value {
            PartValue::Column(name) => Some(name),
            PartValue::Expression(_) => None,
        }
    }
}

/// A foreign key.
#[derive(Clone, Debug)]
pub(crate) struct Reference {
    pub(crate) names: ConstraintNames,
    /// MySQL's `FOREIGN KEY name (…)`.
    pub(crate) index: Option<Name>,
    pub(crate) columns: Vec<Name>,
    pub(crate) parent: QualifiedName,
    /// Empty for the parent's primary key.
    pub(crate) parent_columns: Vec<Name>,
    /// The last words of ON UPDATE and ON DELETE, but `no` for NO ACTION.
    pub(crate) actions: [&'static str; 2],
    pub(crate) deferred: bool,
    /// It is written in a column's definition, where MySQL 8 ignores it.
    pub(crate) ignorable: bool,
    /// Rows may have been written past it.
    pub(crate) bypassed: bool,
    pub(crate) if_not_exists: bool,
}

impl Reference {
    pub(super) fn new(
        name: Option<Name>,
        columns: Vec<Name>,
        parent: QualifiedName,
        parent_columns: Vec<Name>,
    ) -> Self {
        Reference {
            names: ConstraintNames::new(name),
            index: None,
            columns,
            parent,
            parent_columns,
            actions: ["no"; 2],
            deferred: false,
            ignorable: false,
            bypassed: false,
            if_not_exists: false,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Check {
    pub(crate) names: ConstraintNames,
    pub(crate) condition: Kept<Expr>,
    /// The column in whose definition it is written.
    pub(crate) column: Option<Name>,
    pub(crate) enforced: bool,
    /// Rows may have been written past it.
    pub(crate) bypassed: bool,
    pub(crate) if_not_exists: bool,
}

impl Check {
    pub(super) fn new(name: Option<Name>, condition: Kept<Expr>, column: Option<Name>) -> Self {
        let names = ConstraintNames::new(name);
        Check { names, condition, column, enforced: true, bypassed: false, if_not_exists: false }
    }
}

/// MariaDB and MySQL 8 make up different names for a constraint that was given none.
#[derive(Clone, Debug)]
pub(crate) struct ConstraintNames {
    /// The one that was given, or else MariaDB's.
    pub(crate) own: Option<Name>,
    pub(crate) in_mysql: Option<String>,
}

impl ConstraintNames {
    fn new(own: Option<Name>) -> Self {
        ConstraintNames { in_mysql: own.as_ref().map(|name| name.text.clone()), own }
    }

    pub(crate) fn is(&self, name: &Name) -> bool {
        self.own.as_ref().is_some_and(|own| name.is(&own.text))
    }

    /// Whether it has this name on either server.
    pub(crate) fn has(&self, name: &Name) -> bool {
        self.is(name) || self.in_mysql.as_ref().is_some_and(|own| name.is(own))
    }

    pub(crate) fn shown(&self) -> String {
        self.own
            .as_ref()
            .map(|own| &own.text)
            .or(self.in_mysql.as_ref())
            .cloned()
            .unwrap_or_default()
    }

    /// A name that was made from the table's changes with it.
    pub(crate) fn follow_rename(&mut self, old: &str, new: &str) {
        for name in self.own.iter_mut().map(|own| &mut own.text).chain(&mut self.in_mysql) {
            let is_made = |rest: &&str| rest.starts_with("_ibfk_") || rest.starts_with("_chk_");
            if let Some(rest) = name.strip_prefix(old).filter(is_made) {
                *name = format!("{new}{rest}");
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Trigger {
    pub(crate) name: String,
    /// `before`, `after` or `instead`.
    pub(crate) timing: &'static str,
    /// `insert`, `update` or `delete`.
    pub(crate) events: Vec<&'static str>,
    /// Those of `UPDATE OF`.
    pub(crate) columns: Vec<Name>,
    pub(crate) effects: Effects,
    /// It goes with the connection, though its table stays.
    pub(crate) temporary: bool,
}

/// What the statements of a trigger or a routine may do.
#[derive(Clone, Debug, Default)]
pub(crate) struct Effects {
    pub(crate) may_skip: bool,
    /// Columns of NEW.
    pub(crate) assigned: Vec<String>,
    pub(crate) written: Vec<Written>,
}

#[derive(Debug)]
pub(crate) struct Routine {
    /// Each with whether it is OUT or INOUT.
    pub(crate) params: Vec<(Name, TypeName, bool)>,
    /// `None` for a procedure.
    pub(crate) returns: Option<TypeName>,
    pub(crate) aggregate: bool,
    pub(crate) body: String,
    /// It may send rows to its caller.
    pub(crate) gives_rows: bool,
}

#[derive(Debug)]
pub(crate) enum Change {
    Add(Element),
    /// `old` is the column that it takes the place of, for MODIFY and CHANGE. It comes with the
    /// constraints that were written in it.
    Column {
        old: Option<Name>,
        elements: Vec<Element>,
        place: Option<Place>,
        optional: bool,
    },
    Drop {
        kind: PartKind,
        name: Name,
        if_exists: bool,
    },
    RenameColumn {
        old: Name,
        new: Name,
        if_exists: bool,
    },
    RenameKey {
        old: Name,
        new: Name,
        if_exists: bool,
    },
    RenameTable(QualifiedName),
    Attribute {
        column: Name,
        attribute: Attribute,
        if_exists: bool,
    },
    Enforce(Name, bool),
    Options(Options),
    /// `CONVERT TO CHARACTER SET`, with the collation or the set.
    Convert(String),
}

#[derive(Debug)]
pub(crate) enum Place {
    First,
    After(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PartKind {
    Column,
    Key,
    Reference,
    Check,
    Constraint,
}

impl PartKind {
    pub(crate) fn noun(self) -> &'static str {
        match self {
            PartKind::Column => "column",
            PartKind::Key => "index",
            PartKind::Reference => "foreign key",
            PartKind::Check | PartKind::Constraint => "constraint",
        }
    }
}

#[derive(Debug)]
pub(crate) enum Attribute {
    Default(Option<Arc<Expr>>),
    Hidden(bool),
    NotNull(bool, Option<Resolution>),
}
