//! The seam between statements and the machine that runs their plans.

use std::sync::Arc;

use rowproof_analyzer::algebra::Plan;
use rowproof_analyzer::ids::TypeId;
use rowproof_storage::Snapshot;
use rowproof_values::Value;

use crate::access::Context;
use crate::error::{Error, Result};
use crate::schema::{Formula, Schema};

#[derive(Debug)]
pub(crate) struct Program;
pub(crate) struct Execution;

impl Execution {
    pub(crate) fn new(_: Arc<Program>, _: &[Value]) -> Self {
        Execution
    }
    pub(crate) fn next(&mut self, _: &mut Context) -> Result<bool> {
        Ok(false)
    }
    pub(crate) fn row(&self) -> &[Value] {
        &[]
    }
    pub(crate) fn affected(&self) -> u64 {
        0
    }
}

pub(crate) fn compile(_: &Schema, _: &Snapshot, _: &Plan, _: &[TypeId]) -> Result<Arc<Program>> {
    Err(Error::unsupported("running a query"))
}

pub(crate) fn writes(_: &Program) -> bool {
    false
}

pub(crate) fn explain(
    _: &Schema,
    _: &Snapshot,
    _: &Plan,
    _: &[TypeId],
    _: bool,
) -> Result<Vec<String>> {
    Err(Error::unsupported("EXPLAIN"))
}

pub(crate) fn evaluate(_: &Formula, _: &[Value], _: &mut Context) -> Result<Value> {
    Err(Error::unsupported("evaluating an expression"))
}

/// Fails if the machine cannot run the expression.
pub(crate) fn prepare(_: &Formula, _: &mut Context) -> Result<()> {
    Ok(())
}

/// Runs a query that has no parameters.
pub(crate) fn each_row(
    cx: &mut Context,
    plan: &Plan,
    mut visit: impl FnMut(&mut Context, &[Value]) -> Result<()>,
) -> Result<()> {
    let mut execution = Execution::new(compile(cx.schema, cx.snapshot, plan, &[])?, &[]);
    while execution.next(cx)? {
        visit(cx, execution.row())?;
    }
    Ok(())
}
