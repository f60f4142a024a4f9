//! The words in which a dialect tells the inference how values compare and what calls need of them.

use super::CastEffect;
use crate::algebra::Expr;
use crate::ids::CollationId;

/// How strings compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Collating {
    Default,
    /// Equal only when their bytes are.
    Exact(CollationId),
    /// Different strings can be equal.
    Loose(CollationId),
    Unsure,
}

impl Collating {
    pub(crate) fn is_exact(self) -> bool {
        matches!(self, Collating::Default | Collating::Exact(_))
    }

    pub(crate) fn with(self, other: Collating) -> Collating {
        match (self, other) {
            (Collating::Default, any) | (any, Collating::Default) => any,
            (Collating::Exact(_), Collating::Exact(_)) => self,
            _ if self == other => self,
            _ => Collating::Unsure,
        }
    }
}

/// One side of a comparison.
#[derive(Clone, Copy)]
pub(crate) struct Comparand<'a> {
    pub(crate) expr: &'a Expr,
    pub(crate) collating: Collating,
    /// Its value is that of a table's column, unchanged.
    pub(crate) stored: bool,
}

/// What a comparison does to its sides before it compares them.
pub(crate) struct Compared {
    /// `Transparent` for a side that is compared as it is. Whole and other numbers may be mixed, if
    /// they are compared exactly. A key on a `Lossy` side proves nothing.
    pub(crate) effects: [CastEffect; 2],
    /// `None` if no strings are compared.
    pub(crate) collating: Option<Collating>,
}

/// A condition on the arguments of a call, which are named by position. Only an argument whose type
/// has ranked constants can meet a bound.
#[derive(Clone, Debug)]
pub(crate) enum Requirement {
    NonZero(usize),
    AtLeast(usize, i64),
    AtMost(usize, i64),
    Positive(usize),
    Finite(usize),
    /// A date is a day of the calendar.
    Dated(usize),
    All(Vec<Requirement>),
    Any(Vec<Requirement>),
}

/// How the size and sign of a number that a call gives follow from its arguments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Growth {
    #[default]
    Unknown,
    /// No larger than a whole number can be.
    Bounded,
    /// Bounded, and never less than zero.
    Natural,
    /// Bounded, and more than zero.
    Positive,
    Sum,
    Difference,
    Product,
    Quotient,
    Absolute,
    Negation,
    /// Not much larger than the first argument, as when it is rounded.
    Near,
    Greatest,
    Least,
    /// An aggregate that gives one of its values.
    Pick,
    /// An aggregate that adds its values up, or takes their mean.
    Total,
}
