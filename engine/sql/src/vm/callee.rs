//! Whatever turns some values into one, and has no opcode of its own.

use std::fmt;
use std::sync::Arc;

use rowproof_values::registry::{Args, Call, ScalarFn};
use rowproof_values::{Context as Settings, Value};

use super::operators::Env;
use super::{Regs, Routine};
use crate::access::Context;
use crate::error::Result;

pub(crate) struct Callee {
    /// Callees of one name and result type do the same.
    pub(crate) name: String,
    /// A NULL argument gives NULL, with no call.
    pub(crate) strict: bool,
    pub(crate) purity: Purity,
    pub(crate) body: Body,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purity {
    /// The arguments alone decide the result, so it can be computed while planning.
    Immutable,
    /// It gives the same result throughout a statement.
    Stable,
    Volatile,
}

type OnValues = dyn Fn(&[Value], &Settings) -> Result<Value> + Send + Sync;
type OnSession = dyn Fn(&mut Context, &[Value]) -> Result<Value> + Send + Sync;

pub(crate) enum Body {
    Library(ScalarFn, Call),
    Values(Box<OnValues>),
    Session(Box<OnSession>),
    Routine(Arc<Routine>),
}

impl Callee {
    /// A strict and immutable one.
    pub(crate) fn new(
        name: impl Into<String>,
        body: impl Fn(&[Value], &Settings) -> Result<Value> + Send + Sync + 'static,
    ) -> Callee {
        let body = Body::Values(Box::new(body));
        Callee { name: name.into(), strict: true, purity: Purity::Immutable, body }
    }

    pub(crate) fn taking_nulls(self) -> Callee {
        Callee { strict: false, ..self }
    }

    pub(crate) fn same(&self, other: &Callee) -> bool {
        self.name == other.name && self.purity != Purity::Volatile
    }

    /// The result, unless it takes a running statement.
    #[inline]
    pub(crate) fn apply(&self, values: &[Value], cx: &Settings) -> Option<Result<Value>> {
        match &self.body {
            _ if self.strict && values.iter().any(Value::is_null) => Some(Ok(Value::Null)),
            Body::Library(function, call) => {
                Some(function(&Args { values, call, cx }).map_err(Into::into))
            }
            Body::Values(function) => Some(function(values, cx)),
            Body::Session(_) | Body::Routine(_) => None,
        }
    }

    #[inline]
    pub(super) fn call(&self, args: Regs, env: &mut Env) -> Result<Value> {
        let values = args.of(env.regs);
        match (self.apply(values, env.cx.values()), &self.body) {
            (Some(result), _) => result,
            (None, Body::Session(function)) => function(env.cx, values),
            (None, Body::Routine(routine)) => routine.first(args, env),
            (None, _) => Err(super::operators::internal()),
        }
    }
}

impl fmt::Debug for Callee {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}
