//! Reads a literal from left to right.

use super::fault::{Checked, Fault};

/// White space as C has it, which includes the vertical tab.
pub(super) fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t'..='\r')
}

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub(super) rest: &'a str,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(rest: &'a str) -> Self {
        Cursor { rest }
    }

    /// At the first character that is not white space.
    pub(super) fn trimmed(text: &'a str) -> Self {
        Cursor::new(text.trim_start_matches(is_space))
    }

    pub(super) fn peek(&self) -> Option<char> {
        self.rest.chars().next()
    }

    pub(super) fn sees(&self, test: impl Fn(char) -> bool) -> bool {
        self.peek().is_some_and(test)
    }

    pub(super) fn next(&mut self) -> Checked<char> {
        let c = self.peek().ok_or(Fault::syntax("it ends too soon"))?;
        self.rest = &self.rest[c.len_utf8()..];
        Ok(c)
    }

    pub(super) fn eat(&mut self, c: char) -> bool {
        self.rest.strip_prefix(c).map(|rest| self.rest = rest).is_some()
    }

    /// Takes `word` in either case.
    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        let split = self.rest.split_at_checked(word.len());
        let found = split.filter(|(start, _)| start.eq_ignore_ascii_case(word));
        found.map(|(_, rest)| self.rest = rest).is_some()
    }

    /// Takes any sign, and tells whether it is a minus.
    pub(super) fn eat_sign(&mut self) -> bool {
        !self.eat('+') && self.eat('-')
    }

    pub(super) fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) =
            self.rest.split_at(self.rest.find(|c| !test(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    pub(super) fn digits(&mut self, radix: u32) -> &'a str {
        self.take_while(|c| c.is_digit(radix))
    }

    pub(super) fn skip_spaces(&mut self) {
        self.take_while(is_space);
    }

    /// Whether only white space is left.
    pub(super) fn is_finished(&self) -> bool {
        self.rest.chars().all(is_space)
    }

    /// A field of a row or a bound of a range, up to one of `ends`. `None` if it is left out.
    pub(super) fn item(&mut self, ends: &[char]) -> Checked<Option<String>> {
        if self.rest.starts_with(ends) {
            return Ok(None);
        }
        let (mut item, mut quoted) = (String::new(), false);
        while quoted || !self.rest.starts_with(ends) {
            match self.next()? {
                '\\' => item.push(self.next()?),
                '"' if quoted && self.eat('"') => item.push('"'),
                '"' => quoted = !quoted,
                c => item.push(c),
            }
        }
        Ok(Some(item))
    }
}
