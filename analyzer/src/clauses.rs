//! Choices that SQL spells with keywords, and that pass unchanged from the syntax to the algebra.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum JoinKind {
    Inner,
    Left,
    Right,
    Full,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SetOperator {
    Union,
    Intersect,
    Except,
}

impl SetOperator {
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            SetOperator::Union => "UNION",
            SetOperator::Intersect => "INTERSECT",
            SetOperator::Except => "EXCEPT",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LockMode {
    pub(crate) strength: LockStrength,
    pub(crate) wait: LockWait,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LockStrength {
    KeyShare,
    Share,
    NoKeyUpdate,
    Update,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LockWait {
    Wait,
    NoWait,
    SkipLocked,
}

/// A window frame whose offsets are expressions of type `E`.
#[derive(Clone, Debug)]
pub(crate) struct Frame<E> {
    pub(crate) unit: FrameUnit,
    pub(crate) start: Bound<E>,
    pub(crate) end: Bound<E>,
    pub(crate) exclusion: Exclusion,
}

impl<E> Default for Frame<E> {
    fn default() -> Self {
        Frame {
            unit: FrameUnit::Range,
            start: Bound::UnboundedPreceding,
            end: Bound::CurrentRow,
            exclusion: Exclusion::Nothing,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FrameUnit {
    Rows,
    Range,
    Groups,
}

#[derive(Clone, Debug)]
pub(crate) enum Bound<E> {
    UnboundedPreceding,
    Preceding(E),
    CurrentRow,
    Following(E),
    UnboundedFollowing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exclusion {
    Nothing,
    CurrentRow,
    Group,
    Ties,
}

/// Which rows a `WHEN` clause of MERGE is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MergeMatch {
    Matched,
    /// A source row with no target row.
    NotMatched,
    /// A target row with no source row.
    NotMatchedBySource,
}
