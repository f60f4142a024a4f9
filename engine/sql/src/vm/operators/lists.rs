//! Between lists of values and rows: a table of constants, and an array that is built up.

use std::fmt;
use std::sync::Arc;

use rowproof_values::{Array, Value};

use super::{Blueprint, Env, Operator};
use crate::error::Result;
use crate::vm::Reg;

pub(crate) struct Constants {
    pub(crate) rows: Vec<Vec<Value>>,
    pub(crate) columns: Vec<Reg>,
}

/// Gathers each value that is pushed. `Next` puts the list of them in `out`.
#[derive(Debug)]
pub(crate) struct Collect {
    pub(crate) value: Reg,
    /// An array whose shape the result takes.
    pub(crate) like: Option<Reg>,
    pub(crate) out: Reg,
}

impl Blueprint for Constants {
    fn start(self: Arc<Self>) -> Box<dyn Operator> {
        Box::new((self, 0))
    }
}

impl Operator for (Arc<Constants>, usize) {
    fn open(&mut self, _: &mut Env) -> Result<()> {
        self.1 = 0;
        Ok(())
    }

    fn next(&mut self, env: &mut Env) -> Result<bool> {
        let (plan, given) = self;
        let Some(row) = plan.rows.get(*given) else { return Ok(false) };
        plan.columns.iter().zip(row).for_each(|(reg, value)| env.regs[reg.at()] = value.clone());
        *given += 1;
        Ok(true)
    }
}

impl fmt::Debug for Constants {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Constants")
            .field("rows", &self.rows.len())
            .field("columns", &self.columns)
            .finish()
    }
}

impl Blueprint for Collect {
    fn start(self: Arc<Self>) -> Box<dyn Operator> {
        Box::new((self, Vec::new()))
    }
}

impl Operator for (Arc<Collect>, Vec<Value>) {
    fn open(&mut self, _: &mut Env) -> Result<()> {
        self.1.clear();
        Ok(())
    }

    fn push(&mut self, env: &mut Env) -> Result<bool> {
        self.1.push(env.regs[self.0.value.at()].clone());
        Ok(true)
    }

    fn next(&mut self, env: &mut Env) -> Result<bool> {
        let elements = std::mem::take(&mut self.1);
        let array = match self.0.like {
            Some(like) => {
                Array::shaped(env.regs[like.at()].as_array()?.dimensions().to_vec(), elements)?
            }
            None => Array::new(elements),
        };
        env.regs[self.0.out.at()] = array.into();
        Ok(true)
    }
}
