//! Ranges and multiranges.

use crate::value::Value;

/// An empty range has two infinite bounds.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Range {
    pub empty: bool,
    pub lower: Bound,
    pub upper: Bound,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Bound {
    /// NULL if the range has no limit on this side.
    pub value: Value,
    pub inclusive: bool,
}

impl Range {
    pub(crate) fn map(&self, map: impl Fn(&Value) -> Value) -> Range {
        let bound = |bound: &Bound| Bound { value: map(&bound.value), inclusive: bound.inclusive };
        Range { empty: self.empty, lower: bound(&self.lower), upper: bound(&self.upper) }
    }
}
