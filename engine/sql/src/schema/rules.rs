//! What tables, indexes and domains build their rules from.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use rowproof_analyzer::algebra::Expr;
use rowproof_analyzer::catalog::StoredExpr;

use crate::error::{Error, Result};

/// An expression over one row, whose column ids are slots.
#[derive(Debug)]
pub(crate) struct Formula {
    pub(crate) expr: Arc<Expr>,
    /// Its program, which whoever evaluates it first leaves here.
    pub(crate) compiled: OnceLock<Box<dyn Any + Send + Sync>>,
}

/// When a constraint is checked, unless SET CONSTRAINTS says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Deferral {
    Never,
    InitiallyImmediate,
    InitiallyDeferred,
}

impl Formula {
    pub(crate) fn new(expr: Arc<Expr>) -> Formula {
        Formula { expr, compiled: OnceLock::new() }
    }

    pub(crate) fn of(stored: &StoredExpr) -> Result<Formula> {
        let bound = stored.bound.clone();
        bound.map(Formula::new).ok_or_else(|| Error::internal("a stored expression is not bound"))
    }
}

impl Deferral {
    pub(super) fn new(deferrable: bool, initially_deferred: bool) -> Deferral {
        match (deferrable, initially_deferred) {
            (false, _) => Deferral::Never,
            (true, false) => Deferral::InitiallyImmediate,
            (true, true) => Deferral::InitiallyDeferred,
        }
    }
}
