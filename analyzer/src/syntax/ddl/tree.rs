//! Definitions as written, without the clauses that no query can see.

use crate::span::Span;
use crate::syntax::ast::{Expr, Name, QualifiedName, Query, TypeName};

#[derive(Clone, Debug)]
pub(crate) enum Statement {
    /// It cannot affect the catalog, unless through code that it calls.
    Inert,
    /// TRUNCATE, LOCK or REFRESH, which need these relations and leave their definitions alone.
    OnRelations(Vec<QualifiedName>),
    /// A query, a write or COPY. Its tokens have been passed over.
    Data,
    /// It may affect the catalog in a way that its text does not tell, for this reason.
    Opaque(&'static str),
    /// It creates or drops relations that its text does not name, and changes no other.
    Unlisted(&'static str),
    /// `DROP … CASCADE` of a server, an operator class or the like, with the words in it.
    DropUnseen(Vec<String>),
    Transaction(Transaction),
    Set(Setting),
    CreateSchema {
        name: Name,
        if_not_exists: bool,
        elements: Vec<Statement>,
    },
    CreateExtension {
        name: Name,
        if_not_exists: bool,
        schema: Option<Name>,
        cascade: bool,
    },
    CreateTable(Box<CreateTable>),
    CreateFromQuery(Box<CreateFromQuery>),
    CreateIndex {
        table: QualifiedName,
        only: bool,
        if_not_exists: bool,
        index: Box<IndexDef>,
    },
    CreateSequence {
        relation: NewRelation,
        owner: Option<ColumnName>,
    },
    CreateType {
        name: QualifiedName,
        form: TypeForm,
    },
    CreateRoutine(Box<CreateRoutine>),
    CreateAggregate(Box<CreateAggregate>),
    CreateOperator {
        name: QualifiedName,
        options: Options,
    },
    CreateCast(Box<CreateCast>),
    CreateCollation {
        name: QualifiedName,
        if_not_exists: bool,
        options: Options,
    },
    CreateTrigger(Box<CreateTrigger>),
    CreateRule {
        name: Name,
        table: QualifiedName,
        event: &'static str,
        instead: bool,
    },
    CreateEventTrigger {
        name: Name,
        function: QualifiedName,
    },
    Alter {
        object: Box<ObjectName>,
        if_exists: bool,
        change: Change,
    },
    Drop {
        objects: Vec<ObjectName>,
        if_exists: bool,
        cascade: bool,
    },
}

#[derive(Clone, Debug)]
pub(crate) enum Transaction {
    Begin,
    Commit { chain: bool },
    Rollback { chain: bool },
    Savepoint(Name),
    Release(Name),
    RollbackTo(Name),
}

#[derive(Clone, Debug)]
pub(crate) struct Setting {
    /// In lower case. It is `all` for RESET ALL.
    pub(crate) name: String,
    /// `None` for the default.
    pub(crate) values: Option<Vec<String>>,
    pub(crate) scope: SettingScope,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SettingScope {
    Transaction,
    Session,
    /// Every later session, by ALTER DATABASE or ALTER ROLE.
    Default,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ObjectKind {
    Table,
    ForeignTable,
    View,
    MaterializedView,
    Sequence,
    Index,
    Type,
    Domain,
    Schema,
    Extension,
    Function,
    Procedure,
    Routine,
    Aggregate,
    Operator,
    Cast,
    Collation,
    Trigger,
    Rule,
    EventTrigger,
}

/// An existing object, as ALTER and DROP name it.
#[derive(Clone, Debug)]
pub(crate) struct ObjectName {
    pub(crate) kind: ObjectKind,
    pub(crate) name: QualifiedName,
    pub(crate) detail: Detail,
}

#[derive(Clone, Debug)]
pub(crate) enum Detail {
    None,
    /// A table without its children.
    Only,
    Parameters(Vec<Parameter>),
    /// An operator's operands, or a cast's source and target.
    Types(Option<TypeName>, TypeName),
    /// The table of a trigger or a rule.
    On(QualifiedName),
}

#[derive(Clone, Debug)]
pub(crate) enum Change {
    Rename(Name),
    SetSchema(Name),
    RenameColumn(Name, Name),
    RenameConstraint(Name, Name),
    /// The subcommands for a relation or a composite type.
    Actions(Vec<Action>),
    AttachIndex(QualifiedName),
    OwnedBy(Option<ColumnName>),
    /// The neighbour comes with whether the new label goes after it.
    AddLabel {
        label: Name,
        if_not_exists: bool,
        neighbour: Option<(Name, bool)>,
    },
    RenameLabel(Name, Name),
    Routine(RoutineOptions),
    Enable(bool),
}

#[derive(Clone, Debug)]
pub(crate) enum Action {
    AddColumn {
        column: Box<ColumnDef>,
        if_not_exists: bool,
    },
    DropColumn {
        name: Name,
        if_exists: bool,
        cascade: bool,
    },
    /// A domain's one value counts as a column named `value`.
    AlterColumn(Name, ColumnChange),
    AddConstraint(Constraint),
    DropConstraint {
        name: Name,
        if_exists: bool,
        cascade: bool,
    },
    ValidateConstraint(Name),
    AlterConstraint(Name, Attributes),
    EnableTrigger(Triggers, bool),
    RowSecurity(bool),
    Inherit(QualifiedName),
    NoInherit(QualifiedName),
    Of(Option<QualifiedName>),
    Attach(QualifiedName),
    Detach {
        partition: QualifiedName,
        concurrently: bool,
    },
}

#[derive(Clone, Debug)]
pub(crate) enum Triggers {
    Named(Name),
    User,
    /// Also those that enforce foreign keys.
    All,
}

#[derive(Clone, Debug)]
pub(crate) enum ColumnChange {
    Type { ty: TypeName, collation: Option<QualifiedName>, using: bool },
    SetValue(ColumnValue),
    DropDefault,
    SetNotNull,
    DropNotNull,
    SetIdentity { always: bool },
    DropIdentity { if_exists: bool },
    DropExpression { if_exists: bool },
}

#[derive(Clone, Debug)]
pub(crate) struct NewRelation {
    pub(crate) name: QualifiedName,
    pub(crate) temporary: bool,
    pub(crate) if_not_exists: bool,
    pub(crate) drop_on_commit: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct ColumnName {
    pub(crate) table: QualifiedName,
    pub(crate) column: Name,
}

#[derive(Clone, Debug)]
pub(crate) struct CreateTable {
    pub(crate) relation: NewRelation,
    /// A foreign table has one.
    pub(crate) server: Option<Name>,
    pub(crate) elements: Vec<Element>,
    pub(crate) parents: Vec<QualifiedName>,
    /// It is a partition of its one parent.
    pub(crate) partition: bool,
    pub(crate) of_type: Option<QualifiedName>,
    /// Empty unless it is partitioned.
    pub(crate) partition_key: Vec<IndexElement>,
}

#[derive(Clone, Debug)]
pub(crate) enum Element {
    Column(Box<ColumnDef>),
    Constraint(Constraint),
    Like(QualifiedName, Including),
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Including {
    pub(crate) constraints: bool,
    pub(crate) defaults: bool,
    pub(crate) generated: bool,
    pub(crate) identity: bool,
    pub(crate) indexes: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct ColumnDef {
    pub(crate) name: Name,
    /// `None` in a partition or a typed table, whose columns are given already.
    pub(crate) ty: Option<TypeName>,
    pub(crate) collation: Option<QualifiedName>,
    pub(crate) value: Option<ColumnValue>,
    /// In the form of table constraints.
    pub(crate) constraints: Vec<Constraint>,
}

#[derive(Clone, Debug)]
pub(crate) enum ColumnValue {
    Default(Expr),
    Identity { always: bool, sequence: Option<QualifiedName> },
    Generated(Expr),
}

#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub(crate) name: Option<Name>,
    pub(crate) kind: ConstraintKind,
    pub(crate) attributes: Attributes,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ConstraintKind {
    NotNull(Name),
    Check(Expr),
    Index(Box<IndexDef>),
    UsingIndex { index: Name, primary: bool },
    ForeignKey(Box<References>),
}

/// Each is `None` where it is not written.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Attributes {
    pub(crate) deferrable: Option<bool>,
    pub(crate) initially_deferred: bool,
    pub(crate) enforced: Option<bool>,
    pub(crate) inherit: Option<bool>,
    pub(crate) not_valid: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct References {
    pub(crate) columns: Vec<Name>,
    pub(crate) parent: QualifiedName,
    /// Empty for the primary key.
    pub(crate) parent_columns: Vec<Name>,
    pub(crate) match_full: bool,
    pub(crate) temporal: bool,
    /// The first words of ON UPDATE and ON DELETE.
    pub(crate) actions: [&'static str; 2],
    /// The columns after SET NULL or SET DEFAULT.
    pub(crate) cleared: Vec<Name>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum IndexRole {
    Plain,
    UniqueIndex,
    Unique,
    PrimaryKey,
    Exclusion,
}

#[derive(Clone, Debug)]
pub(crate) struct IndexDef {
    /// For CREATE INDEX. A constraint's index has the constraint's name.
    pub(crate) name: Option<Name>,
    pub(crate) role: IndexRole,
    pub(crate) method: String,
    pub(crate) keys: Vec<IndexElement>,
    pub(crate) included: Vec<Name>,
    pub(crate) nulls_not_distinct: bool,
    pub(crate) predicate: Option<Expr>,
}

#[derive(Clone, Debug)]
pub(crate) struct IndexElement {
    /// With any COLLATE clause around it.
    pub(crate) expr: Expr,
    pub(crate) operator_class: Option<String>,
    /// Whether it descends, and whether its NULLs come first.
    pub(crate) direction: (bool, bool),
}

#[derive(Clone, Debug)]
pub(crate) struct CreateFromQuery {
    /// A table, a view or a materialized view.
    pub(crate) kind: ObjectKind,
    pub(crate) relation: NewRelation,
    pub(crate) replace: bool,
    pub(crate) columns: Vec<Name>,
    pub(crate) query: Query,
}

#[derive(Clone, Debug)]
pub(crate) enum TypeForm {
    /// A name alone, to be defined later.
    Shell,
    Base(Options),
    Enum(Vec<Name>),
    Composite(Vec<ColumnDef>),
    Range(Options),
    Domain(Box<ColumnDef>),
}

/// `(name = value, …)`
#[derive(Clone, Debug, Default)]
pub(crate) struct Options(pub(crate) Vec<(String, OptionValue)>);

#[derive(Clone, Debug)]
pub(crate) enum OptionValue {
    /// Any name has the syntax of a type's.
    Name(TypeName),
    Text(Name),
}

#[derive(Clone, Debug)]
pub(crate) enum TypeRef {
    Named(TypeName),
    /// `table.column%TYPE`
    OfColumn(ColumnName),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    In,
    Out,
    InOut,
    Variadic,
}

#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub(crate) mode: Mode,
    /// Empty if it has no name.
    pub(crate) name: String,
    pub(crate) ty: TypeRef,
    /// As SQL text.
    pub(crate) default: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct CreateRoutine {
    pub(crate) name: QualifiedName,
    pub(crate) replace: bool,
    pub(crate) procedure: bool,
    /// The columns of RETURNS TABLE count as OUT parameters.
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) returns: Option<TypeRef>,
    pub(crate) returns_set: bool,
    pub(crate) options: RoutineOptions,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct RoutineOptions {
    pub(crate) strict: Option<bool>,
    pub(crate) volatile: Option<bool>,
    pub(crate) stable: Option<bool>,
    pub(crate) window: bool,
    pub(crate) language: Option<String>,
    pub(crate) body: Option<String>,
    /// The body is no string, so the server parses it at once and tracks what it uses.
    pub(crate) inline: bool,
    pub(crate) settings: Vec<Setting>,
}

#[derive(Clone, Debug)]
pub(crate) struct CreateAggregate {
    pub(crate) name: QualifiedName,
    pub(crate) replace: bool,
    pub(crate) parameters: Vec<Parameter>,
    /// How many parameters stand before ORDER BY, if there is one.
    pub(crate) direct: Option<usize>,
    pub(crate) options: Options,
}

#[derive(Clone, Debug)]
pub(crate) struct CreateCast {
    pub(crate) source: TypeName,
    pub(crate) target: TypeName,
    pub(crate) function: Option<ObjectName>,
    pub(crate) through_text: bool,
    /// `implicit` or `assignment`.
    pub(crate) context: Option<&'static str>,
}

#[derive(Clone, Debug)]
pub(crate) struct CreateTrigger {
    pub(crate) name: Name,
    pub(crate) replace: bool,
    pub(crate) table: QualifiedName,
    /// `before`, `after` or `instead`.
    pub(crate) timing: &'static str,
    pub(crate) events: Vec<&'static str>,
    /// Those of UPDATE OF.
    pub(crate) columns: Vec<Name>,
    pub(crate) for_each_row: bool,
    pub(crate) condition: Option<Expr>,
    pub(crate) function: QualifiedName,
}

impl ObjectKind {
    /// Each kind, with its keywords.
    pub(super) const SPELLINGS: [(&[&str], Self); 20] = [
        (&["table"], Self::Table),
        (&["index"], Self::Index),
        (&["foreign", "table"], Self::ForeignTable),
        (&["view"], Self::View),
        (&["materialized", "view"], Self::MaterializedView),
        (&["sequence"], Self::Sequence),
        (&["type"], Self::Type),
        (&["domain"], Self::Domain),
        (&["schema"], Self::Schema),
        (&["extension"], Self::Extension),
        (&["function"], Self::Function),
        (&["procedure"], Self::Procedure),
        (&["routine"], Self::Routine),
        (&["aggregate"], Self::Aggregate),
        (&["operator"], Self::Operator),
        (&["cast"], Self::Cast),
        (&["collation"], Self::Collation),
        (&["trigger"], Self::Trigger),
        (&["rule"], Self::Rule),
        (&["event", "trigger"], Self::EventTrigger),
    ];

    pub(crate) fn noun(self) -> String {
        let spelling = Self::SPELLINGS.iter().find(|(_, kind)| *kind == self);
        spelling.map(|(words, _)| words.join(" ")).unwrap_or_default()
    }
}

impl CreateFromQuery {
    pub(crate) fn new(kind: ObjectKind, relation: NewRelation, query: Query) -> Self {
        CreateFromQuery { kind, relation, replace: false, columns: Vec::new(), query }
    }
}

impl Constraint {
    pub(crate) fn is_primary_key(&self) -> bool {
        matches!(&self.kind, ConstraintKind::Index(index) if index.role == IndexRole::PrimaryKey)
    }
}

impl NewRelation {
    pub(crate) fn new(name: QualifiedName, temporary: bool) -> Self {
        NewRelation { name, temporary, if_not_exists: false, drop_on_commit: false }
    }
}

impl Options {
    fn get(&self, key: &str) -> Option<&OptionValue> {
        self.0.iter().find(|(other, _)| other == key).map(|(_, value)| value)
    }

    /// The value as the name of a type or a function, even if it was written as a string.
    pub(crate) fn name(&self, key: &str) -> Option<TypeName> {
        Some(match self.get(key)? {
            OptionValue::Name(name) => name.clone(),
            OptionValue::Text(Name { text, span, .. }) => {
                let name = QualifiedName::plain(text, *span);
                TypeName::new(name, Vec::new(), *span)
            }
        })
    }

    pub(crate) fn flag(&self, key: &str) -> Option<bool> {
        let text = self.name(key)?.name.name.text.to_lowercase();
        Some(matches!(&*text, "true" | "on" | "1"))
    }
}
