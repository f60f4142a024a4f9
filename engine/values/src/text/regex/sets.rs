//! What a pattern can ask of one character, or of one place between two.

use crate::text::characters::{is_word, to_lower, to_upper};

#[derive(Clone, Default)]
pub(super) struct Set {
    pub(super) ranges: Vec<(char, char)>,
    /// Each class, and whether its members are wanted or all the others.
    pub(super) classes: Vec<(fn(char) -> bool, bool)>,
    pub(super) negated: bool,
    pub(super) ignore_case: bool,
}

impl Set {
    pub(super) fn contains(&self, c: char) -> bool {
        let listed = |c| self.ranges.iter().any(|&(first, last)| (first..=last).contains(&c));
        let member = listed(c)
            || self.ignore_case && (listed(to_lower(c)) || listed(to_upper(c)))
            || self.classes.iter().any(|(class, wanted)| class(c) == *wanted);
        member != self.negated
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Edge {
    TextStart,
    TextEnd,
    LineStart,
    LineEnd,
    WordStart,
    WordEnd,
    Word,
    NotWord,
}

impl Edge {
    pub(super) fn is_at(self, text: &str, at: usize) -> bool {
        let (before, after) = (text[..at].chars().next_back(), text[at..].chars().next());
        let words = || (before.is_some_and(is_word), after.is_some_and(is_word));
        match self {
            Edge::TextStart => before.is_none(),
            Edge::TextEnd => after.is_none(),
            Edge::LineStart => before.is_none_or(|c| c == '\n'),
            Edge::LineEnd => after.is_none_or(|c| c == '\n'),
            Edge::WordStart => words() == (false, true),
            Edge::WordEnd => words() == (true, false),
            Edge::Word => words().0 != words().1,
            Edge::NotWord => words().0 == words().1,
        }
    }
}
