//! Functions, aggregates, procedures and operators.

use std::sync::Arc;

use crate::algebra::{NullRule, Uses};
use crate::ids::{FunctionId, SchemaId, TypeId};

#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub(crate) schema: SchemaId,
    pub(crate) name: String,
    pub(crate) kind: FunctionKind,
    /// The input parameters. A variadic one has the type as declared: an array, or `"any"`.
    pub(crate) params: Vec<Parameter>,
    /// How many of the last parameters have defaults.
    pub(crate) defaults: usize,
    pub(crate) variadic: bool,
    pub(crate) returns: TypeId,
    pub(crate) returns_set: bool,
    /// The OUT, INOUT and TABLE parameters. With two or more, `returns` is `record`.
    pub(crate) outputs: Vec<OutputParameter>,
    /// A NULL argument gives NULL, or no rows.
    pub(crate) strict: bool,
    /// Two calls in one statement with the same arguments can differ.
    pub(crate) volatile: bool,
    /// For a set-returning function, the rule for each row.
    pub(crate) nulls: NullRule,
    /// For a function that a migration wrote.
    pub(crate) body: Option<Arc<Body>>,
    /// An aggregate's functions, or what a body that is no string names.
    pub(crate) uses: Uses,
    pub(crate) extension: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FunctionKind {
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
pub(crate) struct Parameter {
    /// Empty if it has no name.
    pub(crate) name: String,
    pub(crate) ty: TypeId,
}

#[derive(Clone, Debug)]
pub(crate) struct OutputParameter {
    /// Empty if it has no name.
    pub(crate) name: String,
    pub(crate) ty: TypeId,
    pub(crate) never_null: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Body {
    /// In lower case.
    pub(crate) language: String,
    pub(crate) text: String,
    /// The SQL text of each parameter default, for the last parameters.
    pub(crate) defaults: Vec<String>,
    /// The search path that its SET clause gives it while it runs.
    pub(crate) search_path: Option<Vec<String>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Operator {
    pub(crate) schema: SchemaId,
    pub(crate) name: String,
    /// `None` for a prefix operator.
    pub(crate) left: Option<TypeId>,
    pub(crate) right: TypeId,
    pub(crate) function: FunctionId,
    pub(crate) returns: TypeId,
    /// Set only for the members of a type's default B-tree family, and the negator of its equality:
    /// these follow one total order, the same one that unique indexes use.
    pub(crate) comparison: Option<Comparison>,
    pub(crate) extension: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}
