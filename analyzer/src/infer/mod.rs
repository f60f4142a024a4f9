//! Proves nullability, keys and row counts, bottom-up, leaving the algebra as it is.
//!
//! Each relation is described by one symbolic row, and by formulas that are true of every row:
//!
//! ```text
//! orders o LEFT JOIN customers c ON c.id = o.customer_id
//!
//!     c.name is NULL  ⇔  not matched        the join pads, and the column is NOT NULL
//!     o.customer_id is not NULL  ⇒  matched       the foreign key
//! ```
//!
//! A column is never NULL if the formulas rule that out ([`logic`]). There is no row if they
//! contradict each other, and at most one if any two must be the same ([`keys`]). So the rules need
//! not know of each other: a CHECK, a filter and a join combine in the solver.

mod keys;
mod logic;
mod operators;
mod orphans;
mod prover;
mod rows;
mod scalars;
mod trigger;
mod values;

use logic::Lit;
pub(crate) use orphans::can_be_orphaned;
pub(crate) use prover::Argument;
use prover::Prover;
use values::{Value, ValueId, Why};

use crate::algebra::{Output, Plan, Summary};
use crate::catalog::Catalog;
use crate::facts::{Cardinality, Reason};

pub(crate) struct Proof {
    /// For each output, why it is never NULL, or else why it can be.
    pub(crate) nulls: Vec<Result<String, Reason>>,
    pub(crate) cardinality: Cardinality,
    pub(crate) cardinality_reason: String,
}

pub(crate) fn prove(catalog: &Catalog, plan: &Plan, arguments: &[Argument]) -> Proof {
    if plan.outputs.is_empty() {
        let cardinality_reason = "the statement has no result columns".to_owned();
        return Proof {
            nulls: Vec::new(),
            cardinality: Cardinality::ExactlyZero,
            cardinality_reason,
        };
    }
    let mut prover = Prover::new(catalog, plan, arguments);
    let start = prover.mark();
    let rows = prover.rel(&plan.root);
    let values: Vec<_> = plan.outputs.iter().map(|output| prover.column(output.column)).collect();
    let mut known = prover.knowledge(&rows.holds);
    let judge = |(output, id): (&Output, ValueId)| {
        let Value { null, cause, .. } = &prover.values[id];
        if known.allows(&[*null]) {
            let why = cause.as_ref().and_then(|cause| cause.find(&mut known, *null));
            return Err(why
                .unwrap_or(Why::Text("nothing rules NULL out", output.span))
                .reason(catalog));
        }
        let origin =
            plan.columns[output.column.0].origin.map(|(id, slot)| (catalog.relation(id), slot));
        Ok(match (cause.as_ref().filter(|_| *null != Lit::FALSE), origin) {
            (Some(cause), _) => {
                let risk = cause.first().reason(catalog).message;
                format!("{risk}, but the conditions and constraints rule that NULL out")
            }
            (None, Some((table, slot))) if table.columns[slot].not_null.is_some() => {
                format!("{}.{} is NOT NULL", table.name, table.columns[slot].name)
            }
            (None, _) => "nothing that it is made of can make it NULL".to_owned(),
        })
    };
    let nulls = plan.outputs.iter().zip(values).map(judge).collect();
    let nonempty = rows.nonempty != Lit::FALSE && prover.follows(&[], rows.nonempty);
    let single = prover.is_key(&rows, &mut known, &[], start.time).map(|mut reasons| {
        reasons.dedup();
        if reasons.is_empty() {
            "nothing multiplies the one row".to_owned()
        } else {
            reasons.join("; ")
        }
    });
    let (cardinality, cardinality_reason) = match (single, nonempty) {
        (_, false) if known.is_contradictory() => (
            Cardinality::ExactlyZero,
            "its conditions and the schema's constraints cannot all hold".to_owned(),
        ),
        (Some(why), true) => (Cardinality::ExactlyOne, format!("{why}, and nothing can drop it")),
        (Some(why), false) => {
            (Cardinality::AtMostOne, format!("{why}, and the row may be missing"))
        }
        (None, true) => (
            Cardinality::OneOrMore,
            "there is always a row, and no key is fixed to one value".to_owned(),
        ),
        (None, false) => (
            Cardinality::ZeroOrMore,
            "there may be no row, and no key is fixed to one value".to_owned(),
        ),
    };
    Proof { nulls, cardinality, cardinality_reason }
}

/// What holds of a plan's result under the present schema.
pub(crate) fn summarize(catalog: &Catalog, plan: &Plan) -> Summary {
    let columns: Vec<_> = plan.outputs.iter().map(|output| output.column).collect();
    Prover::new(catalog, plan, &[]).summarize(&plan.root, &columns)
}
