//! Dividing a match among the parts of its pattern, to find what each group captured.

use std::collections::HashSet;

use super::Regex;
use super::automaton::{Code, Part, Shape};
use crate::text::characters::lower;

pub(super) struct Divider<'a> {
    regex: &'a Regex,
    text: &'a str,
    pub(super) groups: Vec<Option<(usize, usize)>>,
}

impl<'a> Divider<'a> {
    pub(super) fn new(regex: &'a Regex, text: &'a str) -> Self {
        Divider { regex, text, groups: vec![None; regex.groups + 1] }
    }

    /// Where a part that starts at `from` can end, in the order that it prefers.
    pub(super) fn ends(&self, part: &Part, from: usize, to: usize) -> Vec<usize> {
        let mut ends = self.regex.automaton.ends(part.code, self.text, from, to);
        if !part.traits.is_lazy() {
            ends.reverse();
        }
        ends
    }

    fn spans(&self, code: Code, from: usize, to: usize) -> bool {
        self.regex.automaton.ends(code, self.text, from, to).last() == Some(&to)
    }

    /// Sets the groups within a part whose code matches from `from` to `to`. That fails only for a
    /// back reference, and then leaves the groups as they were.
    pub(super) fn divide(&mut self, part: &Part, from: usize, to: usize) -> bool {
        let before = part.traits.refers.then(|| self.groups.clone());
        let divided = match &part.shape {
            Shape::Whole => true,
            Shape::Group(number, inner) => {
                self.groups[*number] = Some((from, to));
                self.divide(inner, from, to)
            }
            Shape::Reference(number) => self.groups[*number].is_some_and(|(start, end)| {
                let (earlier, here) = (&self.text[start..end], &self.text[from..to]);
                earlier == here || self.regex.ignore_case && lower(earlier) == lower(here)
            }),
            Shape::Choice(parts) => parts
                .iter()
                .any(|part| self.spans(part.code, from, to) && self.divide(part, from, to)),
            Shape::Sequence(parts) => self.sequence(parts, part.code.1, from, to),
            Shape::Repeat { part, min, max } => self.repeat(part, (*min, *max), from, to),
        };
        if let Some(before) = before.filter(|_| !divided) {
            self.groups = before;
        }
        divided
    }

    /// Each part in turn takes the text that it prefers, of what leaves the rest a match.
    fn sequence(&mut self, parts: &[Part], code_end: usize, from: usize, to: usize) -> bool {
        let attempt = |this: &Self, index: usize, start: usize| {
            let is_last = index + 1 == parts.len();
            let ends = if is_last { vec![to] } else { this.ends(&parts[index], start, to) };
            (start, ends.into_iter(), this.groups.clone())
        };
        let mut attempts = vec![attempt(self, 0, from)];
        while let Some(index) = attempts.len().checked_sub(1) {
            let (part, (start, ends, groups)) = (&parts[index], &mut attempts[index]);
            let Some(end) = ends.find(|&end| self.spans((part.code.1, code_end), end, to)) else {
                attempts.pop();
                continue;
            };
            self.groups.clone_from(groups);
            if self.divide(part, *start, end) {
                if index + 1 == parts.len() {
                    return true;
                }
                attempts.push(attempt(self, index + 1, end));
            }
        }
        false
    }

    /// Each round takes the text that it prefers, and none unless more rounds are needed. The groups
    /// are those of the last round.
    fn repeat(&mut self, part: &Part, (min, max): (usize, usize), from: usize, to: usize) -> bool {
        if from == to {
            let wanted = min > 0 || !part.traits.is_lazy();
            return wanted && self.spans(part.code, to, to) && self.divide(part, to, to)
                || min == 0;
        }
        let outside = self.groups.clone();
        let mut rounds = vec![(from, self.ends(part, from, to).into_iter())];
        let mut tried = HashSet::new();
        while let Some(index) = rounds.len().checked_sub(1) {
            let (count, (start, ends)) = (index + 1, &mut rounds[index]);
            let Some(end) = ends.find(|end| end > start || count <= min) else {
                rounds.pop();
                continue;
            };
            let is_last = end == to && count >= min;
            self.groups.clone_from(&outside);
            if (is_last || part.traits.refers) && !self.divide(part, *start, end) {
                continue;
            }
            if is_last {
                return true;
            }
            let counted = if max == usize::MAX { count.min(min) } else { count };
            if count < max && tried.insert((end, counted)) {
                rounds.push((end, self.ends(part, end, to).into_iter()));
            }
        }
        false
    }
}
