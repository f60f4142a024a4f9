//! `tsquery`: lexemes joined by `!`, `<->`, `&` and `|`.
//!
//! A query is a list in which each operator follows its operands, so that nothing recurses however
//! long the query is.

mod forms;
mod parse;

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

pub(super) use parse::{Syntax, check_distance, parse};

use super::vector::key_of;

#[derive(Clone, Debug, Default)]
pub struct TsQuery(Arc<[Item]>);

#[derive(Clone, Debug)]
pub(super) enum Item {
    Term(Term),
    Not,
    Join(Join),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Term {
    pub lexeme: String,
    /// A bit for each weight that it asks for, or none for all.
    pub weights: u8,
    pub prefix: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Join {
    Or,
    And,
    /// With the distance from the left operand to the right.
    Phrase(u16),
}

impl Join {
    /// Higher binds tighter.
    fn precedence(self) -> u8 {
        match self {
            Join::Or => 1,
            Join::And => 2,
            Join::Phrase(_) => 3,
        }
    }
}

impl Term {
    pub(super) fn names(&self, lexeme: &str) -> bool {
        if self.prefix { lexeme.starts_with(&self.lexeme) } else { lexeme == self.lexeme }
    }

    pub(super) fn allows(&self, weight: u16) -> bool {
        self.weights == 0 || self.weights >> weight & 1 == 1
    }
}

impl TsQuery {
    pub(super) fn items(&self) -> &[Item] {
        &self.0
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = &Term> {
        self.0.iter().filter_map(|item| if let Item::Term(term) = item { Some(term) } else { None })
    }

    pub(super) fn has_phrase(&self) -> bool {
        self.0.iter().any(|item| matches!(item, Item::Join(Join::Phrase(_))))
    }

    /// Computes from the terms up. `None` for an empty query.
    pub(super) fn fold<'a, T>(
        &'a self,
        mut term: impl FnMut(&'a Term) -> T,
        mut not: impl FnMut(T) -> T,
        mut join: impl FnMut(T, Join, T) -> T,
    ) -> Option<T> {
        let mut stack = smallvec::SmallVec::<[T; 4]>::new();
        for item in self.items() {
            let result = match item {
                Item::Term(found) => term(found),
                Item::Not => not(stack.pop()?),
                Item::Join(operator) => {
                    let right = stack.pop()?;
                    join(stack.pop()?, *operator, right)
                }
            };
            stack.push(result);
        }
        stack.pop().filter(|_| stack.is_empty())
    }

    pub(super) fn negated(&self) -> TsQuery {
        TsQuery(self.0.iter().cloned().chain(self.0.first().map(|_| Item::Not)).collect())
    }

    /// If one of them is empty, the other.
    pub(super) fn joined(&self, join: Join, other: &TsQuery) -> TsQuery {
        let join = (!self.0.is_empty() && !other.0.is_empty()).then_some(Item::Join(join));
        TsQuery(self.0.iter().chain(other.items()).cloned().chain(join).collect())
    }
}

/// As in PostgreSQL, weights and prefix marks do not count.
impl Ord for TsQuery {
    fn cmp(&self, other: &TsQuery) -> Ordering {
        key_of(self).cmp(&key_of(other))
    }
}

impl PartialOrd for TsQuery {
    fn partial_cmp(&self, other: &TsQuery) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for TsQuery {
    fn eq(&self, other: &TsQuery) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for TsQuery {}

impl Hash for TsQuery {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.terms().for_each(|term| term.lexeme.hash(state));
    }
}
