//! Tables, views and what hangs on them.

use std::sync::Arc;

use crate::algebra::{Expr, Modifier, Plan, Summary, Uses};
use crate::ids::{CollationId, FunctionId, RelationId, SchemaId, Slot, TypeId};
use crate::syntax::ast;

#[derive(Clone, Debug)]
pub(crate) struct Relation {
    pub(crate) schema: SchemaId,
    pub(crate) name: String,
    pub(crate) kind: RelationKind,
    /// `None` for a sequence.
    pub(crate) row_type: Option<TypeId>,
    /// By slot, dropped ones included.
    pub(crate) columns: Vec<Column>,
    /// Primary keys, unique and exclusion constraints are indexes too.
    pub(crate) indexes: Vec<Index>,
    pub(crate) foreign_keys: Vec<ForeignKey>,
    pub(crate) checks: Vec<Check>,
    pub(crate) triggers: Vec<Trigger>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) row_security: bool,
    /// The tables that it inherits from, or is a partition of.
    pub(crate) parents: Vec<RelationId>,
    pub(crate) children: Vec<RelationId>,
    /// A statement that we could not follow may have changed it, so nothing is proved of its rows.
    pub(crate) doubted: bool,
    /// The columns that a partitioned table's key reads.
    pub(crate) partition_key: Vec<Slot>,
    /// The composite type whose fields a typed table has.
    pub(crate) of_type: Option<RelationId>,
    /// The column that a sequence belongs to.
    pub(crate) owner: Option<(RelationId, Slot)>,
}

#[derive(Clone, Debug)]
pub(crate) enum RelationKind {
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
pub(crate) struct Column {
    pub(crate) name: String,
    pub(crate) ty: TypeId,
    pub(crate) modifier: Modifier,
    pub(crate) collation: Option<CollationId>,
    pub(crate) not_null: Option<NotNull>,
    pub(crate) default: ColumnDefault,
    pub(crate) dropped: bool,
    /// The table defines it itself, so it stays when a parent drops its own.
    pub(crate) local: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct NotNull {
    pub(crate) name: String,
    /// Unless it is valid, it holds for new rows only.
    pub(crate) valid: bool,
    pub(crate) no_inherit: bool,
    pub(crate) local: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) enum ColumnDefault {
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
pub(crate) struct StoredExpr {
    /// Its column ids are slots. `None` if we could not analyze it, and then it proves nothing.
    pub(crate) bound: Option<Arc<Expr>>,
    /// As written, to be bound again when a column changes its type.
    pub(crate) source: Arc<ast::Expr>,
    /// The columns that `source` names, under the names that they had then.
    pub(crate) columns: Vec<(String, Slot)>,
    pub(crate) uses: Uses,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Index {
    /// Unique among all objects that migrations created.
    pub(crate) id: u32,
    pub(crate) name: String,
    pub(crate) keys: Vec<IndexKey>,
    pub(crate) predicate: Option<StoredExpr>,
    /// No two rows agree on the keys, by their types' default equality.
    pub(crate) unique: bool,
    pub(crate) nulls_not_distinct: bool,
    pub(crate) constraint: Option<IndexConstraint>,
    pub(crate) deferrable: bool,
    /// False for an index `ON ONLY` a partitioned table until every partition has attached its own.
    pub(crate) valid: bool,
    pub(crate) included: Vec<Slot>,
    /// The names of its own columns, of which the default name of a copy is made.
    pub(crate) labels: Vec<String>,
    /// Its access method and its keys' operator classes, to tell equal indexes by.
    pub(crate) form: String,
    /// The index of the partitioned table that this one is a part of.
    pub(crate) parent: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum IndexConstraint {
    PrimaryKey,
    Unique,
    Exclusion,
}

#[derive(Clone, Debug)]
pub(crate) enum IndexKey {
    Column(Slot),
    /// An expression, or a column under a COLLATE clause.
    Expression(StoredExpr),
}

#[derive(Clone, Debug)]
pub(crate) struct ForeignKey {
    pub(crate) name: String,
    pub(crate) columns: Vec<Slot>,
    pub(crate) parent: RelationId,
    pub(crate) parent_columns: Vec<Slot>,
    pub(crate) match_full: bool,
    pub(crate) deferrable: bool,
    /// False if it is NOT VALID or NOT ENFORCED, or if its triggers have ever been switched off.
    pub(crate) valid: bool,
    /// A `PERIOD` key, whose last columns overlap rather than being equal.
    pub(crate) temporal: bool,
    pub(crate) enforced: bool,
    /// Rows may have been written past its triggers, which the server never checks afterwards.
    pub(crate) bypassed: bool,
    /// The first words of ON UPDATE and ON DELETE.
    pub(crate) actions: [&'static str; 2],
    /// The id of the parent's unique index.
    pub(crate) index: u32,
    /// The name of the partitioned table's key that this one is a part of.
    pub(crate) part_of: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Check {
    pub(crate) name: String,
    pub(crate) condition: StoredExpr,
    /// False if it is NOT VALID or NOT ENFORCED.
    pub(crate) valid: bool,
    pub(crate) no_inherit: bool,
    pub(crate) enforced: bool,
    pub(crate) local: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    Insert,
    Update,
    Delete,
    Truncate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Timing {
    Before,
    After,
    InsteadOf,
}

#[derive(Clone, Debug)]
pub(crate) struct Trigger {
    pub(crate) name: String,
    pub(crate) timing: Timing,
    pub(crate) events: Vec<Event>,
    pub(crate) for_each_row: bool,
    pub(crate) function: FunctionId,
    pub(crate) enabled: bool,
    /// Those that UPDATE OF and WHEN name.
    pub(crate) columns: Vec<Slot>,
    /// A partition's copy of its table's trigger.
    pub(crate) inherited: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) name: String,
    pub(crate) event: Event,
    pub(crate) instead: bool,
}

impl Relation {
    pub(crate) fn new(schema: SchemaId, name: String, kind: RelationKind) -> Self {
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
            partition_key: Vec::new(),
            of_type: None,
            owner: None,
        }
    }

    pub(crate) fn is_table(&self) -> bool {
        matches!(self.kind, RelationKind::Table | RelationKind::Partitioned | RelationKind::Foreign)
    }

    pub(crate) fn is_partitioned(&self) -> bool {
        matches!(self.kind, RelationKind::Partitioned)
    }

    pub(crate) fn live_columns(&self) -> impl Iterator<Item = (Slot, &Column)> {
        self.columns.iter().enumerate().filter(|(_, column)| !column.dropped)
    }

    pub(crate) fn slot(&self, name: &str) -> Option<Slot> {
        self.columns.iter().position(|column| !column.dropped && column.name == name)
    }

    pub(crate) fn primary_key(&self) -> Option<&Index> {
        self.indexes.iter().find(|index| index.constraint == Some(IndexConstraint::PrimaryKey))
    }
}

impl NotNull {
    pub(crate) fn new(name: String) -> Self {
        NotNull { name, valid: true, no_inherit: false, local: true }
    }
}

impl Column {
    pub(crate) fn new(name: String, ty: TypeId) -> Self {
        Column {
            name,
            ty,
            modifier: Modifier::new(),
            collation: None,
            not_null: None,
            default: ColumnDefault::None,
            dropped: false,
            local: true,
        }
    }
}
