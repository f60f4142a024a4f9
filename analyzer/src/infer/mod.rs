//! Proves nullability, keys and row counts.

mod trigger;

use crate::algebra::{Plan, Summary};
use crate::catalog::Catalog;

/// What holds of a plan's result under the present schema.
pub(crate) fn summarize(_catalog: &Catalog, plan: &Plan) -> Summary {
    Summary { not_null: vec![false; plan.outputs.len()], ..Summary::default() }
}
