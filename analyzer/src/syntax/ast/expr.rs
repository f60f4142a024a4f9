//! Expressions as written.

use super::{Name, QualifiedName, Query, TypeName};
use crate::clauses::Frame;
use crate::span::Span;

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub(crate) kind: Box<ExprKind>,
    pub(crate) span: Span,
}

impl Expr {
    pub(crate) fn new(kind: ExprKind, span: Span) -> Self {
        Expr { kind: Box::new(kind), span }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    /// `a`, `t.a` or `s.t.a`.
    Column(Vec<Name>),
    /// `*`, `t.*` or `s.t.*`.
    Star(Vec<Name>),
    /// Counted from zero. Named parameters have been given numbers.
    Param(usize),
    Null,
    Bool(bool),
    /// With its sign, and without underscores.
    Number(String),
    String(String),
    /// `b` or `x`, then the digits.
    Bits(String),
    Default,
    /// A prefix operator has no left operand. LIKE and its kin have become `~~` and theirs.
    Operator {
        name: QualifiedName,
        left: Option<Expr>,
        right: Expr,
    },
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Not(Expr),
    Is {
        subject: Expr,
        test: Test,
        negated: bool,
    },
    Distinct {
        left: Expr,
        right: Expr,
        negated: bool,
    },
    Between {
        subject: Expr,
        low: Expr,
        high: Expr,
        symmetric: bool,
        negated: bool,
    },
    In {
        subject: Expr,
        list: Vec<Expr>,
        negated: bool,
    },
    /// `subject IN (:list...)`, where the server has no arrays. `list` is an [`ExprKind::Param`].
    InParameter {
        subject: Expr,
        list: Expr,
        negated: bool,
    },
    /// `left op ANY (array)`.
    Quantified {
        left: Expr,
        operator: QualifiedName,
        all: bool,
        array: Expr,
    },
    /// `left op ANY (query)`, which `left IN (query)` also means.
    QuantifiedQuery {
        left: Expr,
        operator: QualifiedName,
        all: bool,
        query: Query,
    },
    Subquery(Query),
    Exists(Query),
    ArrayQuery(Query),
    Array(Vec<Expr>),
    Row(Vec<Expr>),
    Case {
        subject: Option<Expr>,
        arms: Vec<(Expr, Expr)>,
        otherwise: Option<Expr>,
    },
    Cast(Expr, TypeName),
    Collate(Expr, QualifiedName),
    Access(Expr, Vec<Step>),
    Call(Call),
    Coalesce(Vec<Expr>),
    Greatest(Vec<Expr>),
    Least(Vec<Expr>),
    NullIf(Expr, Expr),
    Grouping(Vec<Expr>),
    Special(Special),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    Null,
    True,
    False,
    Unknown,
}

/// One step into a value.
#[derive(Clone, Debug)]
pub(crate) enum Step {
    Field(Name),
    AllFields(Span),
    Index(Expr),
    Slice(Option<Expr>, Option<Expr>),
}

#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub(crate) name: QualifiedName,
    pub(crate) args: Vec<Argument>,
    pub(crate) star: bool,
    pub(crate) distinct: bool,
    /// The last argument is marked VARIADIC.
    pub(crate) variadic: bool,
    pub(crate) order: Vec<OrderItem>,
    /// `order` was written in WITHIN GROUP.
    pub(crate) within_group: bool,
    pub(crate) filter: Option<Expr>,
    pub(crate) over: Option<Over>,
    /// The result column's default name, where it is not the function's.
    pub(crate) label: Option<&'static str>,
}

impl Call {
    pub(crate) fn new(name: QualifiedName, args: Vec<Expr>) -> Self {
        Call {
            name,
            args: args.into_iter().map(|value| Argument { name: None, value }).collect(),
            star: false,
            distinct: false,
            variadic: false,
            order: Vec::new(),
            within_group: false,
            filter: None,
            over: None,
            label: None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Argument {
    pub(crate) name: Option<Name>,
    pub(crate) value: Expr,
}

#[derive(Clone, Debug)]
pub(crate) struct OrderItem {
    pub(crate) expr: Expr,
    pub(crate) descending: bool,
    pub(crate) using: Option<QualifiedName>,
    pub(crate) nulls_first: Option<bool>,
}

#[derive(Clone, Debug)]
pub(crate) enum Over {
    Named(Name),
    Spec(WindowSpec),
}

#[derive(Clone, Debug)]
pub(crate) struct WindowSpec {
    pub(crate) base: Option<Name>,
    pub(crate) partition: Vec<Expr>,
    pub(crate) order: Vec<OrderItem>,
    pub(crate) frame: Option<Frame<Expr>>,
    pub(crate) has_parameter: bool,
    /// Its tokens, which tell two apart before they are bound.
    pub(crate) fingerprint: String,
    pub(crate) span: Span,
}

/// A function with a syntax of its own and no entry in the server's catalog.
#[derive(Clone, Debug)]
pub(crate) struct Special {
    /// In lower case. It is also the result column's default name.
    pub(crate) name: &'static str,
    pub(crate) args: Vec<(Role, Expr)>,
    pub(crate) returning: Option<TypeName>,
    /// Its other clauses in lower case, such as `error on empty`.
    pub(crate) options: Vec<String>,
}

/// What an argument of a [`Special`] is for, which decides the type that it is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Any type, which the argument must bring itself.
    Any,
    /// Any type, and text if it has none.
    AnyOrText,
    Text,
    Xml,
    /// A JSON document, as jsonb.
    Document,
    Path,
    /// The DEFAULT for an empty result.
    OnEmpty,
    /// The DEFAULT for an error.
    OnError,
}
