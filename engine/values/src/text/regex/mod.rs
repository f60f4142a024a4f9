//! PostgreSQL's regular expressions.
//!
//! They differ from Perl's, and so from those of the usual crates, in which match they choose. Of
//! the matches that start first, the longest wins, or the shortest if the pattern's first quantifier
//! is lazy: `a|ab` finds `ab`. Only then is the match divided among the parts of the pattern, the
//! earlier ones choosing first.
//!
//! So there are two steps. An automaton, which needs no backtracking, finds the match. Then a tree
//! of the pattern divides it, by running pieces of that same automaton.

mod automaton;
mod divide;
mod parse;
mod sets;

use automaton::{Automaton, Part};
use divide::Divider;

use crate::error::{Error, Result};

#[derive(Clone, Copy, Default)]
pub(crate) struct Options {
    ignore_case: bool,
    /// `.` and `[^a]` do not match a newline.
    stop_at_newline: bool,
    /// `^` and `$` match at a newline.
    anchor_at_newline: bool,
    /// The pattern is plain text.
    literal: bool,
    /// The pattern may hold space and comments.
    expanded: bool,
}

impl Options {
    /// Whether the letter is a flag.
    pub(crate) fn set(&mut self, flag: char) -> Result<bool> {
        match flag {
            'b' | 'e' => {
                return Err(Error::unsupported(format_args!(
                    "regular expression option \"{flag}\""
                )));
            }
            'c' | 'i' => self.ignore_case = flag == 'i',
            't' | 'x' => self.expanded = flag == 'x',
            'q' => self.literal = true,
            'm' | 'n' | 'p' | 's' | 'w' => {
                self.stop_at_newline = "mnp".contains(flag);
                self.anchor_at_newline = "mnw".contains(flag);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}

pub(crate) struct Regex {
    automaton: Automaton,
    root: Part,
    groups: usize,
    ignore_case: bool,
}

/// In bytes.
pub(crate) struct Match {
    pub(crate) start: usize,
    pub(crate) end: usize,
    /// The whole match, then each group that took part in it.
    pub(crate) groups: Vec<Option<(usize, usize)>>,
}

impl Regex {
    pub(crate) fn new(pattern: &str, options: Options) -> Result<Regex> {
        let (node, groups, options) = parse::parse(pattern, options)?;
        let (automaton, root) = Automaton::new(&node)?;
        Ok(Regex { automaton, root, groups, ignore_case: options.ignore_case })
    }

    pub(crate) fn is_match(&self, text: &str) -> bool {
        match self.root.traits.refers {
            true => self.find(text, 0).is_some(),
            false => self.automaton.occurs(self.root.code, text),
        }
    }

    /// The first match that starts at `from` or later.
    pub(crate) fn find(&self, text: &str, mut from: usize) -> Option<Match> {
        let (code, lazy) = (self.root.code, self.root.traits.is_lazy());
        while from <= text.len() {
            let (start, end) = self.automaton.search(code, text, from, lazy)?;
            let mut divider = Divider::new(self, text);
            // The automaton lets a back reference match anything, so its match may not hold.
            let ends = match self.root.traits.refers {
                true => divider.ends(&self.root, start, text.len()),
                false => vec![end],
            };
            if let Some(end) = ends.into_iter().find(|&end| divider.divide(&self.root, start, end))
            {
                divider.groups[0] = Some((start, end));
                return Some(Match { start, end, groups: divider.groups });
            }
            from = after_character(text, start);
        }
        None
    }

    pub(crate) fn find_all(&self, text: &str, mut from: usize) -> impl Iterator<Item = Match> {
        std::iter::from_fn(move || {
            let found = self.find(text, from)?;
            from =
                if found.end > found.start { found.end } else { after_character(text, found.end) };
            Some(found)
        })
    }
}

fn after_character(text: &str, at: usize) -> usize {
    at + text[at..].chars().next().map_or(1, char::len_utf8)
}

fn invalid(problem: &str) -> Error {
    Error::new("2201B", format!("invalid regular expression: {problem}"))
}
