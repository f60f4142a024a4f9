//! Functions, aggregates, procedures and operators.

use std::sync::Arc;

use crate::algebra::{NullRule, Uses};
use crate::ids::{FunctionId, SchemaId, TypeId};

#[derive(Clone, Debug)]
pub struct Function {
    pub schema: SchemaId,
    pub name: String,
    pub kind: FunctionKind,
    /// The input parameters. A variadic one has the type as declared: an array, or `"any"`.
    pub params: Vec<Parameter>,
    /// How many of the last parameters have defaults.
    pub defaults: usize,
    pub variadic: bool,
    pub returns: TypeId,
    pub returns_set: bool,
    /// The OUT, INOUT and TABLE parameters. With two or more, `returns` is `record`.
    pub outputs: Vec<OutputParameter>,
    /// A NULL argument gives NULL, or no rows.
    pub strict: bool,
    /// Two calls in one statement with the same arguments can differ.
    pub volatile: bool,
    /// It is not volatile, but depends on settings, on the time or on tables.
    pub stable: bool,
    /// For a set-returning function, the rule for each row.
    pub nulls: NullRule,
    /// For a function that a migration wrote.
    pub body: Option<Arc<Body>>,
    /// An aggregate's functions, or what a body that is no string names.
    pub uses: Uses,
    pub extension: Option<String>,
}

impl Function {
    /// Whether it is code of a migration's that may change tables.
    pub fn may_write(&self) -> bool {
        self.volatile && self.body.is_some()
    }

    /// The parameters that a call's arguments are matched with.
    pub fn called_with(&self) -> &[Parameter] {
        match &self.body {
            Some(body) if self.kind == FunctionKind::Procedure => &body.call_params,
            _ => &self.params,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionKind {
    Plain,
    Aggregate,
    /// Called with WITHIN GROUP. The first `direct` parameters are evaluated once a group.
    OrderedSet {
        direct: usize,
    },
    /// Like `rank(…) WITHIN GROUP (…)`: as many direct arguments as sorted ones, of any types.
    Hypothetical,
    Window,
    Procedure,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    /// Empty if it has no name.
    pub name: String,
    pub ty: TypeId,
}

#[derive(Clone, Debug)]
pub struct OutputParameter {
    /// Empty if it has no name.
    pub name: String,
    pub ty: TypeId,
    pub never_null: bool,
}

#[derive(Clone, Debug)]
pub struct Body {
    /// In lower case.
    pub language: String,
    pub text: String,
    /// The SQL text of each parameter default, for the last parameters.
    pub defaults: Vec<String>,
    /// For a procedure: its parameters with the OUT ones among them, since CALL passes those too.
    pub call_params: Vec<Parameter>,
    /// The search path that its SET clause gives it while it runs.
    pub search_path: Option<Vec<String>>,
    /// For a trigger of SQLite or MySQL, whose body is a nameless function's.
    pub trigger: Option<TriggerBody>,
}

/// What the statements of a trigger can do.
#[derive(Clone, Debug, Default)]
pub struct TriggerBody {
    /// It has a `RAISE(IGNORE)`.
    pub may_skip: bool,
    /// The columns of NEW that it may assign to, as the table spells them.
    pub assigned: Vec<String>,
    /// It may write to its own table, itself or through other triggers.
    pub writes_own_table: bool,
}

#[derive(Clone, Debug)]
pub struct Operator {
    pub schema: SchemaId,
    pub name: String,
    /// `None` for a prefix operator.
    pub left: Option<TypeId>,
    pub right: TypeId,
    pub function: FunctionId,
    pub returns: TypeId,
    /// Set only for the members of a type's default B-tree family, and the negator of its equality:
    /// these follow one total order, the same one that unique indexes use.
    pub comparison: Option<Comparison>,
    pub extension: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}
