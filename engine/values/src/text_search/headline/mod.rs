//! `ts_headline`: an excerpt of a text with the query's words marked.
//!
//! A cover is a shortest stretch of words that satisfies the query. Each is grown or cut to the
//! wanted length, and the one with the most of the query's words wins.

mod options;

use std::cmp::Reverse;
use std::ops::Range;

pub(super) use self::options::Options;
use super::MAX_LEXEME;
use super::matching::{Hits, holds};
use super::query::{Join, Term, TsQuery};
use super::vector::MAX_POSITION;
use super::words::{Class, Config, Token, Tokens};
use crate::error::{Error, Result};

struct Word<'a> {
    token: Token<'a>,
    position: usize,
    /// The term that it matches. A token that matches several is repeated for each but the first.
    term: Option<&'a Term>,
    repeated: bool,
}

impl Word<'_> {
    /// Its parts follow it.
    fn is_whole(&self) -> bool {
        matches!(self.token.class, Class::Url | Class::Compound { .. })
    }

    fn counts(&self) -> i64 {
        (!self.is_whole() && !matches!(self.token.class, Class::Blank | Class::Tag)).into()
    }

    fn is_wanted(&self) -> bool {
        self.term.is_some() && !self.repeated
    }
}

/// A stretch of words that may become a fragment.
struct Piece {
    start: usize,
    end: usize,
    length: i64,
    wanted: usize,
}

struct Text<'a> {
    words: Vec<Word<'a>>,
    query: &'a TsQuery,
    options: &'a Options,
}

pub(super) fn headline(
    text: &str,
    query: &TsQuery,
    config: Config,
    options: &Options,
) -> Result<String> {
    let (mut words, mut position) = (Vec::new(), 0);
    for token in Tokens::new(text).filter(|token| token.text.len() < MAX_LEXEME) {
        position = MAX_POSITION.min(position + usize::from(token.has_position()));
        let lexeme = Some(token).filter(Token::has_position).and_then(|token| config.lexeme(token));
        let mut terms =
            query.terms().filter(|term| lexeme.as_ref().is_some_and(|lexeme| term.names(lexeme)));
        words.push(Word { token, position, term: terms.next(), repeated: false });
        words.extend(terms.map(|term| Word { token, position, term: Some(term), repeated: true }));
    }
    if query.has_phrase() && !options.whole && words.iter().any(|word| word.repeated) {
        return Err(Error::unsupported(
            "ts_headline of a phrase query in which two terms match one word",
        ));
    }
    if !options.whole && negates_within_phrase(query) {
        return Err(Error::unsupported("ts_headline of a query with ! inside a phrase"));
    }
    let text = Text { words, query, options };
    let mut shown = vec![options.whole; text.words.len()];
    if !options.whole {
        let covers = text.covers(&text.requirements()?);
        match options.fragments {
            _ if covers.is_empty() => shown[text.opening()].fill(true),
            0 => shown[text.best(&covers)].fill(true),
            _ => text.choose_fragments(&covers, &mut shown),
        }
    }
    let (mut out, mut previous_shown) = (String::new(), None);
    for (at, word) in text.words.iter().enumerate().filter(|(_, word)| !word.repeated) {
        if !shown[at] {
            previous_shown = previous_shown.and(Some(false));
            continue;
        } else if previous_shown.replace(true) == Some(false) {
            out.push_str(&options.delimiter);
        }
        match word.token.class {
            _ if word.is_whole() => {}
            Class::Tag if !options.whole => out.push(' '),
            _ if word.term.is_some() => {
                out.extend([&options.marks[0], word.token.text, &options.marks[1]])
            }
            _ => out.push_str(word.token.text),
        }
    }
    Ok(out)
}

fn negates_within_phrase(query: &TsQuery) -> bool {
    let mut found = false;
    let joined = |left: bool, join, right: bool| {
        found |= (left || right) && matches!(join, Join::Phrase(_));
        left || right
    };
    query.fold(|_| false, |_| true, joined);
    found
}

fn hits(words: &[Word], term: &Term) -> Hits {
    let matching = words.iter().filter(|word| word.term.is_some_and(|own| std::ptr::eq(own, term)));
    Hits::at(matching.map(|word| word.position).collect())
}

impl Text<'_> {
    /// Lists of positions such that a match takes one from each. None if there is no match.
    fn requirements(&self) -> Result<Vec<Hits>> {
        // Alternatives multiply the lists.
        const MAX_LISTS: usize = 1 << 12;
        let mut too_many = false;
        let single = |hits: Hits| {
            (
                hits.is_certain().then(|| Vec::from_iter((!hits.inverted).then(|| hits.clone()))),
                hits,
            )
        };
        let negated = |(lists, hits): (Option<Vec<Hits>>, Hits)| {
            (lists.is_none().then(Vec::new), hits.negated())
        };
        let joined = |left: (Option<Vec<Hits>>, Hits), join, right: (Option<Vec<Hits>>, Hits)| {
            let hits = Hits::joined(&left.1, join, &right.1);
            let either = |a: &Hits, b: &Hits| Hits {
                width: a.width.max(b.width),
                ..Hits::at([&a.ends[..], &b.ends].concat())
            };
            let lists = match (left.0, join, right.0) {
                (_, Join::Phrase(_), _) => return single(hits),
                (a, Join::And, b) => a.zip(b).map(|(a, b)| [a, b].concat()),
                (Some(a), _, Some(b)) if a.is_empty() || b.is_empty() => Some([a, b].concat()),
                (Some(a), _, Some(b)) => Some(
                    a.iter()
                        .flat_map(|a| b.iter().map(|b| either(a, b)))
                        .take(MAX_LISTS + 1)
                        .collect(),
                ),
                (a, _, b) => a.or(b),
            };
            too_many |= lists.as_ref().is_some_and(|lists| lists.len() > MAX_LISTS);
            (lists, hits)
        };
        let whole = self.query.fold(|term| single(hits(&self.words, term)), negated, joined);
        match too_many {
            true => Err(Error::new("54001", "the query is too complex for ts_headline")),
            false => Ok(whole.and_then(|whole| whole.0).unwrap_or_default()),
        }
    }

    /// The first and the last word of each cover.
    fn covers(&self, lists: &[Hits]) -> Vec<(usize, usize)> {
        let (mut covers, mut from) = (Vec::new(), 0);
        let first_end = |list: &Hits, from: usize| {
            list.ends.iter().copied().find(|end| *end >= from + list.width)
        };
        while let Some(end) = lists
            .iter()
            .map(|list| first_end(list, from))
            .collect::<Option<Vec<_>>>()
            .and_then(|ends| ends.into_iter().max())
        {
            let last_start = |list: &Hits| {
                list.ends
                    .iter()
                    .rfind(|own| **own <= end)
                    .map_or(0, |own| own.saturating_sub(list.width))
            };
            let start = lists.iter().map(last_start).min().unwrap_or(0).max(from);
            let within =
                |word: &Word| word.term.is_some() && (start..=end).contains(&word.position);
            if let (Some(first), Some(last)) =
                (self.words.iter().position(within), self.words.iter().rposition(within))
            {
                let found = |term: &Term, _| hits(&self.words[first..=last], term).with_truth();
                covers.extend(holds(self.query, found).then_some((first, last)));
            }
            from = start + 1;
        }
        covers
    }

    fn is_bad_end(&self, at: usize) -> bool {
        let word = &self.words[at];
        let weak = word.counts() == 0
            || matches!(word.token.class, Class::Number | Class::Protocol | Class::Entity);
        (weak || word.token.text.len() as i64 <= self.options.short) && !word.is_wanted()
    }

    /// The excerpt for a cover, and how many of the query's words it has.
    fn excerpt(&self, (first, last): (usize, usize)) -> (usize, usize, i64) {
        let Options { least, most, .. } = *self.options;
        let tally = |(length, wanted): (i64, i64), at: usize, sign: i64| {
            (
                length + sign * self.words[at].counts(),
                wanted + sign * i64::from(self.words[at].is_wanted()),
            )
        };
        let (mut start, mut end, mut counts) = (first, first, tally((0, 0), first, 1));
        while end < last && counts.0 < most {
            end += 1;
            counts = tally(counts, end, 1);
        }
        if counts.0 >= most {
            let mut at = last.min(end + 1);
            while counts.0 > least && self.is_bad_end(at) {
                counts = tally(counts, at, -1);
                at = at.saturating_sub(1);
                end = at;
            }
            return (start, end, counts.1);
        }
        while end + 1 < self.words.len()
            && counts.0 < most
            && (counts.0 < least || self.is_bad_end(end))
        {
            end += 1;
            counts = tally(counts, end, 1);
        }
        if counts.0 < least {
            while start > 0 && counts.0 < most && (counts.0 < least || self.is_bad_end(start)) {
                start -= 1;
                counts = tally(counts, start, 1);
            }
        }
        (start, end, counts.1)
    }

    /// What is shown when nothing matches.
    fn opening(&self) -> Range<usize> {
        let mut counted = self.words.iter().enumerate().filter(|(_, word)| word.counts() > 0);
        0..counted.nth(self.options.least as usize - 1).map_or(self.words.len(), |(at, _)| at + 1)
    }

    fn best(&self, covers: &[(usize, usize)]) -> Range<usize> {
        let scored = covers.iter().rev().map(|cover| {
            let (start, end, wanted) = self.excerpt(*cover);
            ((end >= cover.1, wanted, !self.is_bad_end(end)), start..end + 1)
        });
        scored.max_by_key(|scored| scored.0).map(|scored| scored.1).unwrap_or_default()
    }

    /// A cover in pieces that are not too long, each from one of the query's words to another.
    fn pieces(&self, (mut start, last): (usize, usize), pieces: &mut Vec<Piece>) {
        while start <= last {
            start = (start..last).find(|at| self.words[*at].is_wanted()).unwrap_or(last);
            let (mut piece, mut next) = (Piece { start, end: last, length: 0, wanted: 0 }, start);
            while next <= last && piece.length < self.options.most {
                piece.length += self.words[next].counts();
                piece.wanted += usize::from(self.words[next].is_wanted());
                next += 1;
            }
            if next < last {
                piece.end = (start..=next).rfind(|at| self.words[*at].is_wanted()).unwrap_or(start);
                piece.length -=
                    self.words[piece.end + 1..=next].iter().map(Word::counts).sum::<i64>();
            }
            start = piece.end + 1;
            pieces.push(piece);
        }
    }

    /// Takes the pieces with the most of the query's words, and grows each on both sides.
    fn choose_fragments(&self, covers: &[(usize, usize)], shown: &mut [bool]) {
        let mut pieces = Vec::new();
        covers.iter().for_each(|cover| self.pieces(*cover, &mut pieces));
        for _ in 0..self.options.fragments {
            let Some(piece) =
                pieces.iter().min_by_key(|piece| (Reverse(piece.wanted), piece.length))
            else {
                return;
            };
            let spare = self.options.most - piece.length;
            let (start, taken) = self.grow((0..piece.start).rev(), spare / 2, shown);
            let (end, _) = self.grow(piece.end + 1..self.words.len(), spare - taken, shown);
            let (start, end) = (start.unwrap_or(piece.start), end.unwrap_or(piece.end));
            shown[start..=end].fill(true);
            pieces.retain(|other| other.end < start || other.start > end);
        }
    }

    /// The farthest good end within `spare` words that are not shown yet, and the words up to it.
    fn grow(
        &self,
        outwards: impl Iterator<Item = usize>,
        spare: i64,
        shown: &[bool],
    ) -> (Option<usize>, i64) {
        let (mut taken, mut best) = (0, (None, 0));
        for at in outwards {
            if taken >= spare || shown[at] && !self.words[at].repeated {
                break;
            }
            taken += self.words[at].counts();
            if !self.is_bad_end(at) {
                best = (Some(at), taken);
            }
        }
        best
    }
}
