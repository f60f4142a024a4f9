//! Whether a query holds, given where its terms are found.
//!
//! Under a phrase operator an operand stands for positions: those at which a match of it ends, or
//! for a negation all but those.

use super::query::{Join, Term, TsQuery};
use super::vector::TsVector;

/// Where an operand matches.
#[derive(Clone, Default)]
pub(super) struct Hits {
    /// In order.
    pub ends: Vec<usize>,
    /// It matches everywhere but at `ends`.
    pub inverted: bool,
    /// How many positions a match reaches back from its end.
    pub width: usize,
    /// It has a lexeme whose positions were stripped, so no phrase with it can be shown to match.
    pub unknown: bool,
}

impl Hits {
    pub(super) fn at(mut ends: Vec<usize>) -> Hits {
        ends.sort_unstable();
        ends.dedup();
        Hits { ends, ..Hits::default() }
    }

    fn is_possible(&self) -> bool {
        self.unknown || self.inverted || !self.ends.is_empty()
    }

    pub(super) fn is_certain(&self) -> bool {
        !self.unknown && self.is_possible()
    }

    /// What [`holds`] wants to know of a term that is found here.
    pub(super) fn with_truth(self) -> (bool, Hits) {
        (self.is_certain(), self)
    }

    pub(super) fn negated(self) -> Hits {
        Hits { inverted: !self.inverted, ..self }
    }

    pub(super) fn joined(left: &Hits, join: Join, right: &Hits) -> Hits {
        let either = join == Join::Or;
        let combine = |a: bool, b: bool| if either { a || b } else { a && b };
        if !combine(left.is_possible(), right.is_possible()) {
            return Hits::default();
        } else if left.unknown || right.unknown {
            return Hits { unknown: true, ..Hits::default() };
        }
        let [left_width, right_width] =
            [left, right].map(|side| if side.is_possible() { side.width } else { 0 });
        let (width, shifts) = match (join, left_width.max(right_width)) {
            (Join::Phrase(distance), _) => {
                let shift = usize::from(distance) + right_width;
                (left_width + shift, [shift, 0])
            }
            (_, widest) => (widest, [widest - left_width, widest - right_width]),
        };
        let sides = [(left, shifts[0]), (right, shifts[1])];
        let holds = |end: usize| {
            let [a, b] = sides.map(|(side, shift)| {
                side.inverted
                    != end
                        .checked_sub(shift)
                        .is_some_and(|own| side.ends.binary_search(&own).is_ok())
            });
            combine(a, b)
        };
        let inverted = combine(left.inverted, right.inverted);
        let candidates =
            sides.iter().flat_map(|(side, shift)| side.ends.iter().map(move |end| end + shift));
        Hits {
            inverted,
            width,
            ..Hits::at(candidates.filter(|end| holds(*end) != inverted).collect())
        }
    }
}

/// `find` says whether a term is there, and if it is asked to, where.
pub(super) fn holds(query: &TsQuery, mut find: impl FnMut(&Term, bool) -> (bool, Hits)) -> bool {
    let has_phrase = query.has_phrase();
    let joined = |left: (bool, Hits), join, right: (bool, Hits)| {
        let hits = if has_phrase { Hits::joined(&left.1, join, &right.1) } else { Hits::default() };
        match join {
            Join::Or => (left.0 || right.0, hits),
            Join::And => (left.0 && right.0, hits),
            Join::Phrase(_) => (hits.is_certain(), hits),
        }
    };
    query
        .fold(|term| find(term, has_phrase), |inner| (!inner.0, inner.1.negated()), joined)
        .is_some_and(|whole| whole.0)
}

/// `@@`
pub(super) fn matches(vector: &TsVector, query: &TsQuery) -> bool {
    holds(query, |term, wants_places| {
        let (mut found, mut unknown, mut ends) = (false, false, Vec::new());
        let from = vector.entries().skip_while(|entry| entry.lexeme < term.lexeme.as_str());
        for entry in from.take_while(|entry| term.names(entry.lexeme)) {
            let places = entry.places().filter(|place| term.allows(place.weight()));
            unknown |= entry.places().len() == 0;
            found |= unknown || places.clone().next().is_some();
            ends.extend(places.filter(|_| wants_places).map(|place| place.position()));
        }
        (found, Hits { unknown, ..Hits::at(ends) })
    })
}
