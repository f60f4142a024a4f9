//! sqlc's annotations, such as `:one`. The proof picks the return type, so they are only checked.

use rowproof_analyzer::{Cardinality, Facts};

use crate::diagnostic::Diagnostic;
use crate::source::Place;

#[derive(Clone, Copy, Debug)]
enum Claim {
    OneRow,
    ManyRows,
    NoRows,
}

const CLAIMS: [(&str, Claim); 10] = [
    (":one", Claim::OneRow),
    (":many", Claim::ManyRows),
    (":exec", Claim::NoRows),
    (":execrows", Claim::NoRows),
    (":execresult", Claim::NoRows),
    (":execlastid", Claim::NoRows),
    (":copyfrom", Claim::NoRows),
    (":batchone", Claim::OneRow),
    (":batchmany", Claim::ManyRows),
    (":batchexec", Claim::NoRows),
];

#[derive(Clone, Debug)]
pub(crate) struct Annotation {
    claim: Claim,
    place: Place,
}

impl Annotation {
    pub(super) fn parse(place: Place) -> Result<Self, Box<Diagnostic>> {
        let word = place.text();
        if let Some((_, claim)) = CLAIMS.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)) {
            return Ok(Annotation { claim: *claim, place });
        }
        let error = Diagnostic::error("invalid-query-name", format!("unknown annotation `{word}`"));
        Err(Box::new(error.suggest(word, &CLAIMS.map(|(name, _)| name)).at(place)))
    }

    /// A warning if the query will not return what the annotation leads its reader to expect.
    pub(crate) fn disagreement(&self, facts: &Facts) -> Option<Diagnostic> {
        use Cardinality::{AtMostOne, ExactlyOne, OneOrMore, ZeroOrMore};
        let (but, help) = match (self.claim, facts.cardinality) {
            (Claim::NoRows, _) if facts.columns.is_empty() => return None,
            (Claim::NoRows, _) => ("has result columns", "`run` returns its rows, not a count"),
            _ if facts.columns.is_empty() => {
                ("has no result columns", "add a RETURNING clause, or write `:exec`")
            }
            (Claim::OneRow, OneOrMore | ZeroOrMore) => (
                "can return many rows",
                "`run` returns them all; filter on a unique key or add LIMIT 1 to get one",
            ),
            (Claim::ManyRows, ExactlyOne) => ("returns exactly one row", "`run` returns that row"),
            (Claim::ManyRows, AtMostOne) => {
                ("returns at most one row", "`run` returns an `Option`")
            }
            _ => return None,
        };
        let message = format!("the query is marked `{}`, but it {but}", self.place.text());
        Some(
            Diagnostic::warning("annotation-mismatch", message)
                .at(self.place.clone())
                .with_help(help),
        )
    }
}
