//! Runs a statement on each database, and holds the answers against the proof and each other.

mod compare;
mod judge;
mod stage;

pub(crate) use judge::{Ran, Verdict};
pub(crate) use stage::Databases;

/// A disagreement.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub(crate) kind: Kind,
    pub(crate) message: String,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Kind {
    Panic,
    /// One side refuses what another takes.
    Refusal,
    /// One database fails on the data, and the other does not.
    Failure,
    /// Names or types differ.
    Description,
    /// A NULL or a number of rows contradicts the proof.
    Proof,
    /// The databases give other rows.
    Rows,
}

impl Kind {
    fn found(self, message: String) -> Finding {
        Finding { kind: self, message }
    }
}
