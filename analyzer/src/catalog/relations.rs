//! Tables, views and what hangs on them.

use std::sync::Arc;

use crate::algebra::{Expr, Modifier, Plan, Summary, Uses};
use crate::clauses::Resolution;
use crate::ids::{CollationId, FunctionId, RelationId, SchemaId, Slot, TypeId};
use crate::syntax::ast;

#[derive(Clone, Debug)]
pub struct Relation {
    pub schema: SchemaId,
    pub name: String,
    pub kind: RelationKind,
    /// `None` for a sequence.
    pub row_type: Option<TypeId>,
    /// By slot, dropped ones included.
    pub columns: Vec<Column>,
    /// Primary keys, unique and exclusion constraints are indexes too.
    pub indexes: Vec<Index>,
    pub foreign_keys: Vec<ForeignKey>,
    pub checks: Vec<Check>,
    pub triggers: Vec<Trigger>,
    pub rules: Vec<Rule>,
    pub row_security: bool,
    /// The tables that it inherits from, or is a partition of.
    pub parents: Vec<RelationId>,
    pub children: Vec<RelationId>,
    /// A statement that we could not follow may have changed it, so nothing is proved of its rows.
    pub doubted: bool,
    /// Code that may not have run created it.
    pub uncertain: bool,
    /// The columns that a partitioned table's key reads.
    pub partition_key: Vec<Slot>,
    /// The composite type whose fields a typed table has.
    pub of_type: Option<RelationId>,
    /// A foreign table's server.
    pub server: Option<String>,
    /// The column that a sequence belongs to.
    pub owner: Option<(RelationId, Slot)>,
    /// The column that `rowid`, `oid` and `_rowid_` stand for in SQLite, unless another has that
    /// name: the INTEGER PRIMARY KEY, or a hidden one. It is NOT NULL and has a unique index.
    pub rowid: Option<Slot>,
    /// SQLite's STRICT.
    pub strict: bool,
    /// The module of a virtual table, or MySQL's engine, in lower case.
    pub engine: Option<String>,
}

#[derive(Clone, Debug)]
pub enum RelationKind {
    Table,
    Partitioned,
    /// Its constraints are not enforced.
    Foreign,
    /// Each column shows the plan's output of the same position.
    View(Arc<Plan>),
    /// Its rows may date from any earlier schema, so it keeps what has held under all of them.
    MaterializedView(Arc<Plan>, Summary),
    /// A view with no definition that we know: the server's own, or one that reads itself.
    SystemView,
    Sequence,
    /// The fields of a composite type.
    Composite,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    pub ty: TypeId,
    pub modifier: Modifier,
    pub collation: Option<CollationId>,
    pub not_null: Option<NotNull>,
    pub default: ColumnDefault,
    pub dropped: bool,
    /// Code that may not have run added it.
    pub uncertain: bool,
    /// The table defines it itself, so it stays when a parent drops its own.
    pub local: bool,
    /// `*` and an INSERT without a column list leave it out.
    pub hidden: bool,
    /// Its type as it was written, in SQLite and MySQL.
    pub declared: String,
    /// SQLite's `NOT NULL ON CONFLICT …`.
    pub on_null: Option<Resolution>,
    /// MySQL's `ON UPDATE CURRENT_TIMESTAMP`.
    pub stamped_on_update: bool,
}

#[derive(Clone, Debug)]
pub struct NotNull {
    pub name: String,
    /// Unless it is valid, it holds for new rows only.
    pub valid: bool,
    pub no_inherit: bool,
    pub local: bool,
}

#[derive(Clone, Debug, Default)]
pub enum ColumnDefault {
    #[default]
    None,
    Value(StoredExpr),
    /// From a sequence. `GENERATED ALWAYS` refuses other values.
    Identity {
        always: bool,
    },
    Generated(StoredExpr),
}

/// An expression kept with a table or a domain.
#[derive(Clone, Debug)]
pub struct StoredExpr {
    /// Its column ids are slots. `None` if we could not analyze it, and then it proves nothing.
    pub bound: Option<Arc<Expr>>,
    /// As written, to be bound again when a column changes its type.
    pub(crate) source: Arc<ast::Expr>,
    /// The columns that `source` names, under the names that they had then.
    pub columns: Vec<(String, Slot)>,
    pub uses: Arc<Uses>,
    /// Only the engine keeps it.
    pub written: Option<Arc<Written>>,
}

/// SQL text, and what its names meant when it was written.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Written {
    pub text: String,
    /// The name that the table of an expression had.
    pub table: String,
    pub search_path: Vec<String>,
    pub objects: Vec<FormerName>,
}

/// What a relation, a type or a function was called.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FormerName {
    pub id: u32,
    pub schema: String,
    pub name: String,
    /// Its columns by slot, or its labels by id.
    pub parts: Vec<(u32, String)>,
}

#[derive(Clone, Debug, Default)]
pub struct Index {
    /// Unique among all objects that migrations created.
    pub id: u32,
    pub name: String,
    pub keys: Vec<IndexKey>,
    pub predicate: Option<StoredExpr>,
    /// No two rows agree on the keys, by their types' default equality.
    pub unique: bool,
    pub nulls_not_distinct: bool,
    pub constraint: Option<IndexConstraint>,
    pub deferrable: bool,
    pub initially_deferred: bool,
    /// For each key: whether it descends, and whether its NULLs come first.
    pub directions: Vec<(bool, bool)>,
    /// False for an index `ON ONLY` a partitioned table until every partition has attached its own.
    pub valid: bool,
    /// Code that may not have run created it, so it proves nothing.
    pub uncertain: bool,
    pub included: Vec<Slot>,
    /// The names of its own columns, of which the default name of a copy is made.
    pub labels: Vec<String>,
    /// Its access method and its keys' operator classes, to tell equal indexes by.
    pub form: String,
    /// The index of the partitioned table that this one is a part of.
    pub parent: Option<u32>,
    /// SQLite's `UNIQUE … ON CONFLICT …`.
    pub on_conflict: Option<Resolution>,
    /// For each key in SQLite and MySQL, the collation that it is compared under.
    pub collations: Vec<Option<CollationId>>,
    /// For each key in MySQL, the length of the prefix that is indexed in its place.
    pub prefixes: Vec<Option<u32>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexConstraint {
    PrimaryKey,
    Unique,
    Exclusion,
}

#[derive(Clone, Debug)]
pub enum IndexKey {
    Column(Slot),
    /// An expression, or a column under a COLLATE clause.
    Expression(StoredExpr),
}

#[derive(Clone, Debug)]
pub struct ForeignKey {
    pub name: String,
    pub columns: Vec<Slot>,
    pub parent: RelationId,
    pub parent_columns: Vec<Slot>,
    pub match_full: bool,
    pub deferrable: bool,
    pub initially_deferred: bool,
    /// The columns that ON DELETE SET NULL or SET DEFAULT names. Empty for all.
    pub cleared: Vec<Slot>,
    /// False if it is NOT VALID or NOT ENFORCED, or if its triggers have ever been switched off.
    pub valid: bool,
    /// A `PERIOD` key, whose last columns overlap rather than being equal.
    pub temporal: bool,
    pub enforced: bool,
    /// Rows may have been written past its triggers, which the server never checks afterwards.
    pub bypassed: bool,
    /// The first words of ON UPDATE and ON DELETE.
    pub actions: [&'static str; 2],
    /// The id of the parent's unique index.
    pub index: u32,
    /// The name of the partitioned table's key that this one is a part of.
    pub part_of: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Check {
    pub name: String,
    pub condition: StoredExpr,
    /// False if it is NOT VALID or NOT ENFORCED.
    pub valid: bool,
    pub no_inherit: bool,
    pub enforced: bool,
    pub local: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Insert,
    Update,
    Delete,
    Truncate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    Before,
    After,
    InsteadOf,
}

#[derive(Clone, Debug)]
pub struct Trigger {
    pub name: String,
    pub timing: Timing,
    pub events: Vec<Event>,
    pub for_each_row: bool,
    pub function: FunctionId,
    pub enabled: bool,
    /// Those that UPDATE OF and WHEN name.
    pub columns: Vec<Slot>,
    /// A partition's copy of its table's trigger.
    pub inherited: bool,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub name: String,
    pub event: Event,
    pub instead: bool,
}

impl Relation {
    pub fn new(schema: SchemaId, name: String, kind: RelationKind) -> Self {
        Relation {
            schema,
            name,
            kind,
            row_type: None,
            columns: Vec::new(),
            indexes: Vec::new(),
            foreign_keys: Vec::new(),
            checks: Vec::new(),
            triggers: Vec::new(),
            rules: Vec::new(),
            row_security: false,
            parents: Vec::new(),
            children: Vec::new(),
            doubted: false,
            uncertain: false,
            partition_key: Vec::new(),
            of_type: None,
            server: None,
            owner: None,
            rowid: None,
            strict: false,
            engine: None,
        }
    }

    pub fn is_table(&self) -> bool {
        matches!(self.kind, RelationKind::Table | RelationKind::Partitioned | RelationKind::Foreign)
    }

    pub fn is_partitioned(&self) -> bool {
        matches!(self.kind, RelationKind::Partitioned)
    }

    pub fn live_columns(&self) -> impl Iterator<Item = (Slot, &Column)> {
        self.columns.iter().enumerate().filter(|(_, column)| !column.dropped)
    }

    pub fn slot(&self, name: &str) -> Option<Slot> {
        self.columns.iter().position(|column| !column.dropped && column.name == name)
    }

    /// The column that a name in a statement refers to.
    pub(crate) fn slot_named(&self, name: &ast::Name) -> Option<Slot> {
        let is_rowid = |_: &Slot| ["rowid", "oid", "_rowid_"].iter().any(|alias| name.is(alias));
        let declared = self.live_columns().find(|(_, column)| name.is(&column.name));
        declared.map(|(slot, _)| slot).or(self.rowid.filter(is_rowid))
    }

    /// Its defaults, checks, and the expressions of its indexes.
    pub(crate) fn expressions(&self) -> impl Iterator<Item = &StoredExpr> {
        let values = self.columns.iter().filter_map(|column| match &column.default {
            ColumnDefault::Value(value) | ColumnDefault::Generated(value) => Some(value),
            _ => None,
        });
        let keys = self.indexes.iter().flat_map(|index| &index.keys).filter_map(|key| match key {
            IndexKey::Expression(key) => Some(key),
            IndexKey::Column(_) => None,
        });
        let predicates = self.indexes.iter().flat_map(|index| &index.predicate);
        values.chain(keys).chain(predicates).chain(self.checks.iter().map(|check| &check.condition))
    }

    /// Its defaults, generation expressions, checks, and its indexes' expressions and predicates.
    pub fn stored_exprs(&self) -> impl Iterator<Item = &StoredExpr> {
        let values = self.columns.iter().filter_map(|column| match &column.default {
            ColumnDefault::Value(expr) | ColumnDefault::Generated(expr) => Some(expr),
            _ => None,
        });
        let keys = self.indexes.iter().flat_map(|index| &index.keys).filter_map(|key| match key {
            IndexKey::Expression(expr) => Some(expr),
            IndexKey::Column(_) => None,
        });
        let predicates = self.indexes.iter().flat_map(|index| &index.predicate);
        values.chain(keys).chain(predicates).chain(self.checks.iter().map(|check| &check.condition))
    }

    pub fn primary_key(&self) -> Option<&Index> {
        self.indexes.iter().find(|index| index.constraint == Some(IndexConstraint::PrimaryKey))
    }
}

impl NotNull {
    pub fn new(name: String) -> Self {
        NotNull { name, valid: true, no_inherit: false, local: true }
    }
}

impl Column {
    pub fn new(name: String, ty: TypeId) -> Self {
        Column {
            name,
            ty,
            modifier: Modifier::new(),
            collation: None,
            not_null: None,
            default: ColumnDefault::None,
            dropped: false,
            uncertain: false,
            local: true,
            hidden: false,
            declared: String::new(),
            on_null: None,
            stamped_on_update: false,
        }
    }
}
