//! From the analyzer's typed tree to a program for the machine.
//!
//! | step | job |
//! | --- | --- |
//! | [`lower`] | expands views and sugar into the planner's own [`tree`], finds each function's code, folds constants |
//! | [`optimize`] | picks indexes, join orders and join methods, and prunes columns |
//! | [`emit`] | writes bytecode |
//!
//! It takes the analyzer's types and nothing that the analyzer has proved.

mod emit;
mod explain;
mod lower;
mod optimize;
mod tree;

use std::cell::RefCell;
use std::sync::Arc;

use rowproof_analyzer::algebra::Plan;
use rowproof_analyzer::engine::with_stack;
use rowproof_storage::Snapshot;
use rowproof_values::Value;

use crate::access::Context;
use crate::error::{Error, Result};
use crate::schema::{Formula, Schema, Table};
use crate::vm::{Execution, Program};
use lower::{Lowerer, Subject};
use tree::Query;

/// Every pass recurses, and none much deeper than lowering does. This many levels fit on any
/// caller's stack, and that many on a stack of the planner's own.
const DEPTHS: [usize; 2] = [32, 5000];

/// The snapshot says how large the tables are.
pub(crate) fn compile(schema: &Schema, plan: &Plan, snapshot: &Snapshot) -> Result<Program> {
    build(schema, Subject::Statement(plan), snapshot, &|_, program| program)
}

/// The lines of EXPLAIN.
pub(crate) fn explain(
    schema: &Schema,
    plan: &Plan,
    snapshot: &Snapshot,
    bytecode: bool,
) -> Result<Vec<String>> {
    build(schema, Subject::Statement(plan), snapshot, &|query, program| {
        let mut lines = explain::plan(query);
        if bytecode {
            lines.push(String::new());
            lines.extend(explain::bytecode(&program));
        }
        lines
    })
}

/// Runs a query that has no parameters.
pub(crate) fn each_row(
    cx: &mut Context,
    plan: &Plan,
    mut visit: impl FnMut(&mut Context, &[Value]) -> Result<()>,
) -> Result<()> {
    let mut execution = Execution::new(Arc::new(compile(cx.schema, plan, cx.snapshot)?), &[]);
    while execution.next(cx)? {
        visit(cx, execution.row())?;
    }
    Ok(())
}

/// Compiles a stored expression, and keeps its program for the next time.
pub(crate) fn prepare(formula: &Formula, cx: &mut Context) -> Result<()> {
    if formula.compiled.get().is_none() {
        let program =
            build(cx.schema, Subject::Formula(&formula.expr), cx.snapshot, &|_, program| program)?;
        _ = formula.compiled.set(Box::new(Arc::new(program)));
    }
    Ok(())
}

/// Runs a stored expression on a row.
pub(crate) fn evaluate(formula: &Formula, row: &[Value], cx: &mut Context) -> Result<Value> {
    prepare(formula, cx)?;
    let program = formula.compiled.get().and_then(|kept| kept.downcast_ref::<Arc<Program>>());
    let mut execution =
        Execution::new(program.ok_or_else(|| Error::internal("a lost program"))?.clone(), row);
    execution.next(cx)?;
    Ok(execution.row().first().cloned().unwrap_or_default())
}

/// Compiles a statement of a function's body, which lowering comes upon.
fn compile_body(schema: &Schema, subject: Subject, snapshot: &Snapshot) -> Result<Program> {
    build(schema, subject, snapshot, &|_, program| program)
}

fn build<T: Send>(
    schema: &Schema,
    subject: Subject,
    snapshot: &Snapshot,
    finish: &(dyn Fn(&Query, Program) -> T + Sync),
) -> Result<T> {
    let attempt = |depth: usize| -> Result<T> {
        let query = Lowerer::new(schema, depth, compile_body).lower(subject)?;
        let sizes = RefCell::new(Vec::new());
        let rows = |table: &Table| {
            let rows = snapshot.row_estimate(table.tree).unwrap_or(0);
            sizes.borrow_mut().push((table.tree, rows));
            rows
        };
        let query = optimize::optimize(query, &rows)?;
        Ok(finish(&query, Program { sizes: sizes.into_inner(), ..emit::emit(&query) }))
    };
    match attempt(DEPTHS[0]) {
        Err(error) if error.code() == lower::TOO_DEEP => with_stack(true, || attempt(DEPTHS[1])),
        result => result,
    }
}
