//! Proves nullability, keys and row counts.

mod trigger;

use crate::algebra::{Plan, Summary};
use crate::catalog::Catalog;

/// What holds of a plan's result under the present schema.
pub(crate) fn summarize(_catalog: &Catalog, plan: &Plan) -> Summary {
    Summary { not_null: vec![false; plan.outputs.len()], ..Summary::default() }
}

/// What a caller may pass for a parameter.
#[derive(Clone, Copy)]
pub(crate) struct Argument {
    pub(crate) optional: bool,
    pub(crate) optional_elements: bool,
}

pub(crate) struct Proof {
    pub(crate) null_reasons: Vec<Option<crate::Reason>>,
    pub(crate) cardinality: crate::Cardinality,
    pub(crate) cardinality_reason: String,
}

pub(crate) fn prove(_catalog: &Catalog, plan: &Plan, _arguments: &[Argument]) -> Proof {
    let reason = |output: &crate::algebra::Output| {
        Some(crate::Reason { message: "nothing is proved".into(), span: output.span })
    };
    let cardinality = if plan.outputs.is_empty() {
        crate::Cardinality::ExactlyZero
    } else {
        crate::Cardinality::ZeroOrMore
    };
    Proof {
        null_reasons: plan.outputs.iter().map(reason).collect(),
        cardinality,
        cardinality_reason: String::new(),
    }
}
