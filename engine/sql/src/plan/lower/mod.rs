//! Turns the analyzer's algebra into the planner's tree.
//!
//! A view is a plan with column ids of its own, so each plan is lowered in a [`Scope`] that says
//! what its ids stand for. A select list's plain columns cost nothing: they only rename.

mod aggregates;
mod bounds;
mod calls;
mod casts;
mod containers;
mod ctes;
mod exprs;
mod fold;
mod physical;
mod rels;
mod routines;
mod scans;
mod sets;
mod writes;

use std::collections::HashMap;
use std::sync::Arc;

use rowproof_analyzer::algebra::{self, ColumnId, Expr, Plan};
use rowproof_analyzer::ids::TypeId;
use rowproof_storage::Snapshot;
use rowproof_values::Type;

use super::tree::{Col, Kind, Node, Query, Scalar, Shared};
use crate::error::{Error, Result};
use crate::schema::{Schema, Table};
use crate::vm::Program;

/// The SQLSTATE for nesting past the given depth.
pub(super) const TOO_DEEP: &str = "54001";

#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    Statement(&'a Plan),
    /// A stored expression. The row's slots are the program's parameters.
    Formula(&'a Expr),
    /// A function's last statement, and the value that the function makes of each of its rows.
    Result(&'a Plan, &'a Expr),
}

type Compile = fn(&Schema, Subject, &Snapshot) -> Result<Program>;

pub(super) struct Lowerer<'a> {
    schema: &'a Schema,
    compile: Compile,
    /// How many more levels it may descend.
    room: usize,
    names: Vec<String>,
    shared: Vec<Shared>,
    scope: Scope<'a>,
    /// Each table that a FOR UPDATE at this point would lock.
    lockable: Vec<Lockable>,
    /// The statement has a write in its WITH clause, which may meet the rows of another.
    several_writes: bool,
}

#[derive(Default)]
struct Scope<'a> {
    /// `None` for a stored expression.
    plan: Option<&'a Plan>,
    columns: HashMap<ColumnId, Kind>,
    /// The shared query of each common table expression that has one.
    ctes: HashMap<usize, usize>,
    /// The `round` of each recursion that is being lowered, and the columns of its working table.
    rounds: HashMap<usize, (Col, Vec<Col>)>,
    subjects: Vec<Scalar>,
    candidates: Vec<Vec<ColumnId>>,
    /// What `merge_action()` gives.
    action: Option<Col>,
    /// The `xmax` of the row that an INSERT returns.
    xmax: Option<ColumnId>,
}

struct Lockable {
    /// That of the FROM item which it is in.
    name: String,
    table: Arc<Table>,
    key: Col,
}

impl<'a> Lowerer<'a> {
    pub(super) fn new(schema: &'a Schema, room: usize, compile: Compile) -> Self {
        let (names, shared, scope, lockable) = Default::default();
        Lowerer { schema, compile, room, names, shared, scope, lockable, several_writes: false }
    }

    pub(super) fn lower(mut self, subject: Subject<'a>) -> Result<Query> {
        let (root, outputs) = match subject {
            Subject::Formula(expr) => (Node::unit(), Some(vec![self.expr(expr)?])),
            Subject::Result(plan, value) => (self.statement(plan)?, Some(vec![self.expr(value)?])),
            Subject::Statement(plan) => {
                let root = self.statement(plan)?;
                let silent = matches!(*plan.root.op, algebra::Op::Write(_));
                let outputs = plan.outputs.iter().map(|output| self.column(output.column));
                (root, (!silent).then(|| outputs.collect()).transpose()?)
            }
        };
        Ok(Query { root, outputs, shared: self.shared, names: self.names })
    }

    fn statement(&mut self, plan: &'a Plan) -> Result<Node> {
        self.scope.plan = Some(plan);
        self.writing_ctes(plan)?;
        self.rel(&plan.root)
    }

    fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let refusal = || Error::new(TOO_DEEP, "stack depth limit exceeded");
        self.room = self.room.checked_sub(1).ok_or_else(refusal)?;
        let result = work(self);
        self.room += 1;
        result
    }

    /// Lowers a view, or with no plan a stored expression.
    fn within<T>(
        &mut self,
        plan: Option<&'a Plan>,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = std::mem::replace(&mut self.scope, Scope { plan, ..Scope::default() });
        let result = self.deeper(work);
        self.scope = outer;
        result
    }

    fn plan(&self) -> Result<&'a Plan> {
        self.scope.plan.ok_or_else(|| Error::internal("a query in a stored expression"))
    }

    fn ty(&self, id: TypeId) -> Result<Type> {
        if id == TypeId::TID { Ok(physical::row_id()) } else { self.schema.ty(id) }
    }

    /// Some of the system's columns have types that the engine lacks. They never hold a value, and
    /// clients' queries mention them, so an array stands in for their type.
    fn column_ty(&self, id: TypeId) -> Result<Type> {
        self.ty(id).or_else(|lacking| match &*self.schema.catalog.type_def(id).name {
            "_aclitem" | "anyarray" => Type::named("_text").ok_or(lacking),
            _ => Err(lacking),
        })
    }

    fn fresh(&mut self, name: impl Into<String>) -> Col {
        self.names.push(name.into());
        Col(self.names.len() - 1)
    }

    fn bind(&mut self, id: ColumnId, column: Col) {
        self.scope.columns.insert(id, Kind::Column(column));
    }

    /// A new column for an id.
    fn define(&mut self, id: ColumnId) -> Col {
        let column = self.fresh(self.scope.plan.map_or("", |plan| &plan.columns[id.0].name));
        self.bind(id, column);
        column
    }

    fn define_all(&mut self, ids: &[ColumnId]) -> Vec<Col> {
        ids.iter().map(|id| self.define(*id)).collect()
    }

    fn is_read(&self, id: ColumnId) -> bool {
        self.scope.plan.is_some_and(|plan| plan.columns[id.0].read)
    }

    fn column(&self, id: ColumnId) -> Result<Scalar> {
        self.typed_column(id, self.column_ty(self.plan()?.columns[id.0].ty)?)
    }

    fn typed_column(&self, id: ColumnId, ty: Type) -> Result<Scalar> {
        let kind = match (self.scope.columns.get(&id), self.scope.plan) {
            (Some(kind), _) => kind.clone(),
            (None, None) => Kind::Param(id.0),
            (None, Some(plan)) => {
                return Err(Error::unsupported(format_args!(
                    "column \"{}\" in this place",
                    plan.columns[id.0].name
                )));
            }
        };
        Ok(Scalar::new(kind, Vec::new(), ty))
    }

    /// Makes ids stand for values. Those that are no columns of `input` are computed above it.
    fn project(&mut self, input: Node, values: Vec<(ColumnId, Scalar)>) -> Node {
        let (provided, mut computed) = (input.provides(), Vec::new());
        for (id, value) in values {
            match value.column().filter(|column| provided.contains(*column)) {
                Some(column) => self.bind(id, column),
                None => computed.push((self.define(id), value)),
            }
        }
        input.computing(computed)
    }
}
