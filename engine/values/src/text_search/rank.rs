//! `ts_rank` and `ts_rank_cd`. Each step is rounded to the float type that PostgreSQL computes it
//! in, so that equal ranks there are equal here.

use super::matching::{Hits, holds};
use super::query::{Item, Join, Term, TsQuery};
use super::vector::{Entry, MAX_POSITION, Place, TsVector};

pub(super) struct Ranking<'a> {
    /// From `D` to `A`.
    pub weights: [f32; 4],
    pub vector: &'a TsVector,
    pub query: &'a TsQuery,
    /// Bits that say what the rank is divided by.
    pub normalization: i64,
}

impl Ranking<'_> {
    fn weight(&self, place: Place) -> f32 {
        self.weights[usize::from(place.weight())]
    }

    fn entries(&self, term: &Term) -> impl Iterator<Item = Entry<'_>> {
        self.vector.entries().filter(|entry| term.names(entry.lexeme))
    }

    /// Applies the divisors that are asked for, rounding after each.
    fn normalized(&self, mut rank: f64, log_base: f64, spread: f64, round: fn(f64) -> f64) -> f32 {
        let length =
            self.vector.entries().map(|entry| entry.places().len().max(1)).sum::<usize>() as f64;
        let unique = self.vector.entries().count() as f64;
        let divisors = [
            (length + 1.0).ln() / log_base,
            length,
            spread,
            unique,
            (unique + 1.0).ln() / 2f64.ln(),
        ];
        for (bit, divisor) in divisors.into_iter().enumerate() {
            if self.normalization >> bit & 1 == 1 && divisor > 0.0 {
                rank = round(rank / divisor);
            }
        }
        (if self.normalization & 32 != 0 { rank / round(rank + 1.0) } else { rank }) as f32
    }

    /// `ts_rank`: by how near the terms are to each other if all are required, else by how often
    /// they occur.
    pub(super) fn by_frequency(&self) -> f32 {
        let mut terms: Vec<&Term> = self.query.terms().collect();
        terms.reverse();
        terms.sort_by_key(|term| &term.lexeme);
        terms.dedup_by_key(|term| &term.lexeme);
        if terms.is_empty() || self.vector.entries().next().is_none() {
            return 0.0;
        }
        let rank = match self.query.items().last() {
            Some(Item::Join(Join::And | Join::Phrase(_))) if terms.len() > 1 => {
                self.nearness(&terms)
            }
            _ => {
                terms
                    .iter()
                    .flat_map(|term| self.entries(term))
                    .fold(0.0, |sum, entry| self.add_occurrences(sum, entry))
                    / terms.len() as f32
            }
        };
        self.normalized(rank.into(), 2f64.ln(), 0.0, |rank| f64::from(rank as f32))
    }

    /// The nth occurrence counts 1/n², but the heaviest counts in full.
    fn add_occurrences(&self, sum: f32, entry: Entry) -> f32 {
        const SUM_OF_INVERSE_SQUARES: f64 = 1.644_934_066_85;
        let (mut total, mut heaviest, mut its_share) = (0.0, -1.0, 0.0);
        for (place, nth) in places_or(entry, 0).zip(1..) {
            let (weight, square) = (self.weight(place), (nth * nth) as f32);
            total += weight / square;
            if weight > heaviest {
                (heaviest, its_share) = (weight, weight / square);
            }
        }
        (f64::from(sum) + f64::from(heaviest + total - its_share) / SUM_OF_INVERSE_SQUARES) as f32
    }

    fn nearness(&self, terms: &[&Term]) -> f32 {
        let (mut rank, mut earlier) = (None, Vec::<Entry>::new());
        for term in terms {
            for (entry, other) in self
                .entries(term)
                .flat_map(|entry| earlier.iter().map(move |other| (entry, *other)))
            {
                let stripped = entry.places().len() == 0 || other.places().len() == 0;
                for (a, b) in places_or(entry, MAX_POSITION)
                    .flat_map(|a| places_or(other, MAX_POSITION).map(move |b| (a, b)))
                {
                    let closeness = match a.position().abs_diff(b.position()) {
                        0 if !stripped => continue,
                        distance @ 1..=100 => {
                            (1.0 / (1.005 + 0.05 * (distance as f64 / 1.5 - 2.0).exp())) as f32
                        }
                        _ => 1e-30,
                    };
                    let pair = (self.weight(a) * self.weight(b) * closeness).sqrt();
                    rank = Some(rank.map_or(pair, |rank: f32| {
                        (1.0 - (1.0 - f64::from(rank)) * (1.0 - f64::from(pair))) as f32
                    }));
                }
            }
            earlier.extend(self.entries(term).last());
        }
        rank.unwrap_or(1e-20)
    }

    /// `ts_rank_cd`: by the shortest stretches of the text that satisfy the query.
    pub(super) fn by_covers(&self) -> f32 {
        let wanted = |lexeme, place: Place| {
            self.query.terms().any(|term| term.names(lexeme) && term.allows(place.weight()))
        };
        let all = self
            .vector
            .entries()
            .flat_map(|entry| entry.places().map(move |place| (entry.lexeme, place)));
        let mut words: Vec<_> = all.filter(|(lexeme, place)| wanted(*lexeme, *place)).collect();
        words.sort_by_key(|(_, place)| (place.position(), place.weight()));
        let satisfies = |stretch: &[(&str, Place)]| {
            holds(self.query, |term, _| {
                let found = stretch
                    .iter()
                    .filter(|(lexeme, place)| term.names(lexeme) && term.allows(place.weight()));
                Hits::at(found.map(|(_, place)| place.position()).collect()).with_truth()
            })
        };
        let (mut rank, mut from, mut middles) = (0.0, 0, Vec::new());
        while let Some(end) = (from..words.len()).find(|end| satisfies(&words[from..=*end])) {
            let start = (from..=end).rfind(|start| satisfies(&words[*start..=end])).unwrap_or(from);
            let (first, last) = (words[start].1.position(), words[end].1.position());
            let lightness: f64 =
                words[start..=end].iter().map(|word| 1.0 / f64::from(self.weight(word.1))).sum();
            let noise = (last - first).checked_sub(end - start).unwrap_or((end - start) / 2);
            rank += (end - start + 1) as f64 / lightness / (1 + noise) as f64;
            middles.push((first + last) as f64 / 2.0);
            from = start + 1;
        }
        let nearness: f64 = middles
            .windows(2)
            .filter(|pair| pair[1] > pair[0])
            .map(|pair| 1.0 / (pair[1] - pair[0]))
            .sum();
        self.normalized(
            rank,
            1.0,
            if nearness > 0.0 { middles.len() as f64 / nearness } else { 0.0 },
            |rank| rank,
        )
    }
}

/// A lexeme without places counts as having one, of the least weight.
fn places_or(entry: Entry<'_>, position: usize) -> impl Iterator<Item = Place> {
    entry.places().chain((entry.places().len() == 0).then(|| Place::new(position, 0)))
}
