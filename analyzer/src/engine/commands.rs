//! Every statement that the engine runs.

use std::sync::Arc;

use super::storage_parameters::Parameters;
use crate::span::Span;
use crate::syntax::{ast, ddl};

#[derive(Clone, Debug)]
pub struct Statement {
    /// From its first token to its last.
    pub text: Arc<str>,
    /// Where that begins in the script.
    pub offset: usize,
    pub command: Command,
}

#[derive(Clone, Debug)]
pub enum Command {
    Query(Query),
    Explain {
        query: Query,
        analyze: bool,
        bytecode: bool,
    },
    Define(Definition),
    Copy(Box<CopyCommand>),
    Control(Control),
    /// `values` is `None` for the default.
    Set {
        name: String,
        values: Option<Vec<String>>,
        local: bool,
    },
    /// `None` for all.
    Reset(Option<String>),
    /// `None` for all.
    Show(Option<String>),
    /// No names for all.
    SetConstraints {
        names: Vec<ObjectName>,
        deferred: bool,
    },
    Truncate {
        tables: Vec<ObjectName>,
        restart: bool,
        cascade: bool,
    },
    /// `mode` is in lower case, as `share row exclusive`.
    Lock {
        tables: Vec<ObjectName>,
        mode: String,
        nowait: bool,
    },
    Refresh {
        view: ObjectName,
        with_data: bool,
    },
    /// No tables for all.
    Maintain {
        tables: Vec<ObjectName>,
        vacuum: bool,
        full: bool,
        analyze: bool,
    },
    Reindex(ObjectName),
    /// `kind` is `relation`, `type` or `schema`. `text` is `None` to remove the comment.
    Comment {
        kind: &'static str,
        object: ObjectName,
        column: Option<String>,
        text: Option<String>,
    },
    Checkpoint,
    /// `all`, `plans`, `sequences` or `temp`.
    Discard(&'static str),
    /// The types are SQL text.
    Prepare {
        name: String,
        types: Vec<String>,
        query: Query,
    },
    Execute {
        name: String,
        args: Vec<Argument>,
    },
    /// `None` for all.
    Deallocate(Option<String>),
    Declare {
        name: String,
        query: Query,
        hold: bool,
    },
    /// FETCH, or MOVE if it is to `skip` the rows. `count` is `None` for all.
    Fetch {
        name: String,
        count: Option<u64>,
        skip: bool,
    },
    /// `None` for all.
    Close(Option<String>),
    /// It asks for what is so already. The text is its command tag.
    Nothing(&'static str),
    /// Valid SQL that the engine lacks, by its first words.
    Unsupported(String),
}

#[derive(Clone, Debug)]
pub enum Control {
    /// With the command tag.
    Begin(Modes, &'static str),
    Commit {
        chain: bool,
    },
    Rollback {
        chain: bool,
    },
    Savepoint(String),
    Release(String),
    RollbackTo(String),
    SetTransaction(Modes),
    SetCharacteristics(Modes),
}

/// Each is `None` where it is not written.
#[derive(Clone, Copy, Debug, Default)]
pub struct Modes {
    /// In lower case, as `read committed`.
    pub isolation: Option<&'static str>,
    pub read_only: Option<bool>,
    pub deferrable: Option<bool>,
}

/// A query or a write.
#[derive(Clone, Debug)]
pub struct Query {
    pub(super) ast: Arc<ast::Query>,
    /// It may nest too far for an ordinary thread's stack.
    pub deep: bool,
}

/// CREATE, ALTER or DROP.
#[derive(Clone, Debug)]
pub struct Definition {
    pub(super) ast: Arc<ddl::Statement>,
    /// Its command tag, as `CREATE TABLE`.
    pub tag: String,
    pub(super) clauses: Arc<Clauses>,
}

impl Definition {
    /// Whether a query defines it.
    pub fn is_by_query(&self) -> bool {
        matches!(*self.ast, ddl::Statement::CreateFromQuery(_))
    }

    /// Whether it creates a function with `RETURN …` or `BEGIN ATOMIC …`.
    pub fn has_inline_body(&self) -> bool {
        matches!(&*self.ast, ddl::Statement::CreateRoutine(routine) if routine.options.inline)
    }
}

/// What a definition says that a migration's replay has no use for.
#[derive(Clone, Debug, Default)]
pub(super) struct Clauses {
    /// The relation that is created or altered, and whether it has IF EXISTS.
    pub(super) target: Option<(ast::QualifiedName, bool)>,
    /// For the sequence of an identity column, or without a column for the target.
    pub(super) sequences: Vec<(Option<String>, SequenceOptions)>,
    /// Each column that gets another type, with its USING expression.
    pub(super) conversions: Vec<(ast::Name, Option<ast::Expr>)>,
    pub(super) no_data: bool,
    pub(super) parameters: Vec<Parameters>,
}

/// Each option's first word, and its value. `NO MAXVALUE` has none.
pub type SequenceOptions = Vec<(&'static str, Option<String>)>;

#[derive(Clone, Debug)]
pub struct CopyCommand {
    pub source: CopySource,
    /// FROM STDIN rather than TO STDOUT.
    pub incoming: bool,
    /// Each option's name in lower case, and its values.
    pub options: Vec<(String, Vec<String>)>,
}

#[derive(Clone, Debug)]
pub enum CopySource {
    /// No columns for all.
    Table(ObjectName, Vec<String>),
    Query(Query),
}

/// An expression in EXECUTE.
#[derive(Clone, Debug)]
pub struct Argument(pub(super) ast::Expr);

/// A name that may have its schema before it.
#[derive(Clone, Debug)]
pub struct ObjectName(pub(super) ast::QualifiedName);

impl ObjectName {
    pub fn new(schema: Option<&str>, name: &str) -> Self {
        let schema = schema.map(|schema| ast::Name::new(schema, Span::new(0, 1)));
        ObjectName(ast::QualifiedName { schema, name: ast::Name::new(name, Span::default()) })
    }

    pub fn schema(&self) -> Option<&str> {
        self.0.schema.as_ref().map(|schema| &*schema.text)
    }

    pub fn name(&self) -> &str {
        &self.0.name.text
    }
}
