//! What a pattern can ask of one character, or of one place between two.

use std::sync::Arc;

use crate::text::characters::{Class, is_word, to_lower, to_upper};

#[derive(Clone, Default)]
pub(super) struct Set {
    pub(super) ranges: Vec<(char, char)>,
    /// Each class, and whether its members are wanted or all the others.
    pub(super) classes: Vec<(Class, bool)>,
    pub(super) negated: bool,
    pub(super) ignore_case: bool,
    /// A bit for each member in ASCII, once the set is sealed.
    pub(super) ascii: u128,
}

impl Set {
    pub(super) fn sealed(mut self) -> Arc<Set> {
        self.ascii = (0..0x80_u8).map(|byte| u128::from(self.test(byte.into())) << byte).sum();
        Arc::new(self)
    }

    #[inline]
    pub(super) fn contains(&self, c: char) -> bool {
        if c.is_ascii() { self.ascii >> c as u8 & 1 == 1 } else { self.test(c) }
    }

    fn test(&self, c: char) -> bool {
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
