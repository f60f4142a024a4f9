//! Queries as written.

use super::{Expr, Name, OrderItem, QualifiedName, Special, TypeName, WindowSpec, Write};
use crate::clauses::{JoinKind, LockMode, SetOperator};
use crate::span::Span;

/// A SELECT, VALUES or write, with the clauses around it.
#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub(crate) with: Option<With>,
    pub(crate) body: Box<Body>,
    pub(crate) order: Vec<OrderItem>,
    pub(crate) limit: Option<Expr>,
    pub(crate) offset: Option<Expr>,
    pub(crate) with_ties: bool,
    pub(crate) locks: Vec<Locking>,
    pub(crate) span: Span,
    /// For a query inside an expression: its tokens, with named parameters as numbers.
    pub(crate) fingerprint: String,
}

impl Query {
    pub(crate) fn new(body: Body, span: Span) -> Self {
        Query {
            with: None,
            body: Box::new(body),
            order: Vec::new(),
            limit: None,
            offset: None,
            with_ties: false,
            locks: Vec::new(),
            span,
            fingerprint: String::new(),
        }
    }

    /// Whether it is its body and nothing more.
    pub(crate) fn is_bare(&self) -> bool {
        self.with.is_none()
            && self.order.is_empty()
            && self.limit.is_none()
            && self.offset.is_none()
            && self.locks.is_empty()
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Body {
    Select(Box<Select>),
    Values(Vec<ValuesRow>),
    SetOperation(Box<SetOperation>),
    Write(Box<Write>),
}

#[derive(Clone, Debug)]
pub(crate) struct SetOperation {
    pub(crate) operator: SetOperator,
    pub(crate) all: bool,
    pub(crate) left: Query,
    pub(crate) right: Query,
}

#[derive(Clone, Debug)]
pub(crate) struct ValuesRow {
    pub(crate) values: Vec<Expr>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct With {
    pub(crate) recursive: bool,
    pub(crate) ctes: Vec<Cte>,
}

#[derive(Clone, Debug)]
pub(crate) struct Cte {
    pub(crate) name: Name,
    pub(crate) columns: Vec<Name>,
    pub(crate) query: Query,
    pub(crate) search: Option<Search>,
    pub(crate) cycle: Option<Cycle>,
    /// The unqualified table names in its body, which order the members of a WITH RECURSIVE.
    pub(crate) mentions: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Search {
    pub(crate) depth_first: bool,
    pub(crate) by: Vec<Name>,
    pub(crate) set: Name,
}

#[derive(Clone, Debug)]
pub(crate) struct Cycle {
    pub(crate) by: Vec<Name>,
    pub(crate) set: Name,
    /// The marks for "is a cycle" and "is none".
    pub(crate) marks: Option<(Expr, Expr)>,
    pub(crate) path: Name,
}

#[derive(Clone, Debug)]
pub(crate) struct Locking {
    pub(crate) mode: LockMode,
    pub(crate) of: Vec<Name>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Select {
    /// Empty for a plain DISTINCT, and otherwise the expressions of DISTINCT ON.
    pub(crate) distinct: Option<Vec<Expr>>,
    pub(crate) items: Vec<SelectItem>,
    pub(crate) into: Option<SelectInto>,
    pub(crate) from: Vec<FromItem>,
    pub(crate) filter: Option<Expr>,
    pub(crate) group: Vec<GroupItem>,
    pub(crate) group_distinct: bool,
    pub(crate) having: Option<Expr>,
    pub(crate) windows: Vec<(Name, WindowSpec)>,
}

#[derive(Clone, Debug)]
pub(crate) struct SelectInto {
    pub(crate) table: QualifiedName,
    pub(crate) temporary: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct SelectItem {
    pub(crate) expr: Expr,
    pub(crate) alias: Option<Name>,
    /// The text that the server gets for it, in the dialects that name a result column so.
    pub(crate) written: Option<String>,
}

impl SelectItem {
    pub(crate) fn new(expr: Expr) -> Self {
        SelectItem { expr, alias: None, written: None }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum GroupItem {
    /// Expressions that are grouped by together. There are none in `()`.
    Together(Vec<Expr>),
    Rollup(Vec<Vec<Expr>>),
    Cube(Vec<Vec<Expr>>),
    Sets(Vec<GroupItem>),
}

#[derive(Clone, Debug)]
pub(crate) struct FromItem {
    pub(crate) source: Box<Source>,
    pub(crate) alias: Option<Alias>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Alias {
    pub(crate) name: Name,
    pub(crate) columns: Vec<Name>,
}

#[derive(Clone, Debug)]
pub(crate) enum Source {
    Table {
        name: QualifiedName,
        only: bool,
        sample: Option<Sample>,
    },
    Subquery {
        query: Query,
        lateral: bool,
    },
    Functions {
        calls: Vec<TableCall>,
        ordinality: bool,
    },
    /// `JSON_TABLE` or `XMLTABLE`.
    Document {
        call: Special,
        columns: Vec<DocumentColumn>,
    },
    Join(Join),
}

#[derive(Clone, Debug)]
pub(crate) struct Sample {
    pub(crate) method: Name,
    pub(crate) args: Vec<Expr>,
    pub(crate) seed: Option<Expr>,
}

#[derive(Clone, Debug)]
pub(crate) struct TableCall {
    pub(crate) call: Expr,
    /// The columns that the query declares for a function that returns `record`.
    pub(crate) definitions: Vec<ColumnDefinition>,
}

#[derive(Clone, Debug)]
pub(crate) struct ColumnDefinition {
    pub(crate) name: Name,
    pub(crate) ty: TypeName,
    pub(crate) collation: Option<QualifiedName>,
}

#[derive(Clone, Debug)]
pub(crate) struct DocumentColumn {
    pub(crate) name: Name,
    pub(crate) ty: TypeName,
    pub(crate) never_null: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Join {
    pub(crate) kind: JoinKind,
    pub(crate) left: FromItem,
    pub(crate) right: FromItem,
    pub(crate) condition: JoinCondition,
    /// From the join's first keyword to the end of its right side.
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum JoinCondition {
    Cross,
    On(Expr),
    Using { columns: Vec<Name>, alias: Option<Name> },
    Natural,
}
