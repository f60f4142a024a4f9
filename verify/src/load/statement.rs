//! A statement as words, which is enough to tell what kind it is and to cut it into clauses.

use std::ops::Range;

use rowproof_analyzer::Dialect;
use rowproof_analyzer::inspect::{Word, WordKind, words};

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub(crate) text: String,
    pub(crate) words: Vec<Word>,
}

impl Statement {
    pub(crate) fn new(dialect: Dialect, text: &str) -> Statement {
        Statement { text: text.to_owned(), words: words(dialect, text) }
    }

    /// The keyword or sign at this position, in lower case, or nothing.
    pub(crate) fn word(&self, position: usize) -> &str {
        let word = self.words.get(position).filter(|word| word.kind == WordKind::Plain);
        word.map_or("", |word| &word.text)
    }

    pub(super) fn is_at(&self, position: usize, phrase: &[&str]) -> bool {
        phrase.iter().enumerate().all(|(at, word)| self.word(position + at) == *word)
    }

    pub(super) fn starts(&self, phrase: &[&str]) -> bool {
        self.is_at(0, phrase)
    }

    pub(super) fn has(&self, phrase: &[&str]) -> bool {
        (0..self.words.len()).any(|position| self.is_at(position, phrase))
    }

    /// The position of the kind of object in a CREATE, ALTER or DROP that starts at `start`.
    pub(super) fn object_at(&self, start: usize) -> usize {
        const FILLERS: [&str; 9] = [
            "or",
            "replace",
            "constraint",
            "unique",
            "unlogged",
            "temp",
            "temporary",
            "local",
            "global",
        ];
        (start + 1..).find(|at| !FILLERS.contains(&self.word(*at))).unwrap_or(start)
    }

    /// The name of the trigger that it creates, in lower case.
    pub(super) fn new_trigger(&self) -> Option<String> {
        let object = self.object_at(0);
        let name = object + if self.word(object + 1) == "if" { 4 } else { 1 };
        let creates_one = self.word(0) == "create" && self.word(object) == "trigger";
        self.words.get(name).filter(|_| creates_one).map(|name| name.text.to_lowercase())
    }

    /// The text of these words.
    pub(super) fn part(&self, range: Range<usize>) -> &str {
        let words = self.words.get(range).unwrap_or_default();
        let ends = words.first().zip(words.last());
        ends.map_or("", |(first, last)| &self.text[first.span.start()..last.span.end()])
    }

    /// The text after so many words.
    pub(super) fn after(&self, count: usize) -> &str {
        self.part(count..self.words.len())
    }

    /// The positions in the range that are outside its brackets. An opening bracket is one of them.
    pub(super) fn outermost(&self, range: Range<usize>) -> impl Iterator<Item = usize> {
        let mut depth = 0;
        range.filter(move |position| {
            let word = self.word(*position);
            let is_outermost = depth == 0;
            depth += i32::from(matches!(word, "(" | "[")) - i32::from(matches!(word, ")" | "]"));
            is_outermost
        })
    }

    /// The items of a list.
    pub(super) fn items(&self, range: Range<usize>) -> Vec<Range<usize>> {
        let commas = self.outermost(range.clone()).filter(|at| self.word(*at) == ",");
        let (mut start, mut items) = (range.start, Vec::new());
        for end in commas.chain([range.end]) {
            items.extend((start < end).then_some(start..end));
            start = end + 1;
        }
        items
    }
}
