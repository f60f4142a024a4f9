//! Makes a query of text, in any of the four syntaxes, and takes the stop words out of it.

use super::{Item, Join, Term, TsQuery};
use crate::error::{Error, Result};
use crate::text_search::syntax::{self, take_lexeme};
use crate::text_search::words::Config;

#[derive(Clone, Copy)]
pub(in crate::text_search) enum Syntax {
    /// `fat & (rat | !cat:*)`
    Operators,
    /// Words alone, all joined in one way.
    Plain(Join),
    /// `"fat rat" or cat -dog`
    Web,
}

const OPERATORS: &str = "!&|()<";
const MAX_DISTANCE: i64 = 1 << 14;

pub(in crate::text_search) fn check_distance(distance: i64) -> Result<Join> {
    match distance {
        0..=MAX_DISTANCE => Ok(Join::Phrase(distance as u16)),
        _ => Err(Error::parameter(format!(
            "distance in phrase operator must be between 0 and {MAX_DISTANCE}"
        ))),
    }
}

/// An operand that has been built.
#[derive(Clone, Copy, Default)]
struct Operand {
    /// It was stop words alone, and has no items.
    gone: bool,
    /// The distances that stop words took up on its left and on its right.
    gaps: (u16, u16),
}

#[derive(Clone, Copy, PartialEq)]
enum Pending {
    Bracket,
    Not,
    Join(Join),
}

#[derive(Default)]
struct Builder {
    config: Option<Config>,
    items: Vec<Item>,
    operands: Vec<Operand>,
    pending: Vec<Pending>,
}

/// Without a configuration, lexemes stay as they are written.
pub(in crate::text_search) fn parse(
    text: &str,
    syntax: Syntax,
    config: Option<Config>,
) -> Result<TsQuery> {
    let mut builder = Builder { config, ..Builder::default() };
    match syntax {
        Syntax::Operators if text.trim_ascii().is_empty() => {}
        Syntax::Operators => {
            builder.operators(text)?.ok_or_else(|| syntax::invalid("tsquery", text))?
        }
        Syntax::Plain(join) => {
            builder.words(Term { lexeme: text.into(), ..Term::default() }, join)?
        }
        Syntax::Web => builder.web(text)?,
    }
    builder.reduce(0);
    Ok(TsQuery(builder.items.into()))
}

impl Builder {
    fn term(&mut self, term: Option<Term>) -> Result<()> {
        term.iter().try_for_each(|term| syntax::check_length(&term.lexeme))?;
        self.operands.push(Operand { gone: term.is_none(), gaps: (0, 0) });
        self.items.extend(term.map(Item::Term));
        Ok(())
    }

    /// One operand, of all the lexemes in the text of `term`.
    fn words(&mut self, term: Term, join: Join) -> Result<()> {
        let Some(config) = self.config else { return self.term(Some(term)) };
        let lexemes: Vec<_> = config.lexemes(&term.lexeme).skip_while(Option::is_none).collect();
        let Some(last) = lexemes.iter().rposition(Option::is_some) else { return self.term(None) };
        for (index, lexeme) in lexemes.into_iter().take(last + 1).enumerate() {
            self.term(lexeme.map(|lexeme| Term { lexeme, ..term }))?;
            if index > 0 {
                self.join(join);
            }
        }
        Ok(())
    }

    /// A phrase grows by the distances of the stop words that are dropped within it.
    fn join(&mut self, join: Join) {
        let (Some(right), Some(left)) = (self.operands.pop(), self.operands.pop()) else { return };
        let across = |before: u16, distance: u16, after: u16| {
            before.saturating_add(distance).saturating_add(after)
        };
        let gaps = match (left.gone, join, right.gone) {
            (true, Join::Phrase(distance), gone) => {
                let gap = across(left.gaps.0, distance, right.gaps.0);
                (gap, if gone { gap } else { right.gaps.1 })
            }
            (false, Join::Phrase(distance), true) => {
                (left.gaps.0, across(left.gaps.1, distance, right.gaps.1))
            }
            (false, Join::Phrase(distance), false) => {
                self.items.push(Item::Join(Join::Phrase(across(
                    left.gaps.1,
                    distance,
                    right.gaps.0,
                ))));
                (left.gaps.0, right.gaps.1)
            }
            (true, _, true) => (0, 0),
            (true, _, false) => right.gaps,
            (false, _, true) => left.gaps,
            (false, _, false) => {
                self.items.push(Item::Join(join));
                (0, 0)
            }
        };
        self.operands.push(Operand { gone: left.gone && right.gone, gaps });
    }

    /// Applies the operators since the last bracket that have at least this precedence.
    fn reduce(&mut self, least: u8) {
        let applies = |pending: &mut Pending| match pending {
            Pending::Join(join) => join.precedence() >= least,
            other => *other == Pending::Not,
        };
        while let Some(operator) = self.pending.pop_if(applies) {
            match operator {
                Pending::Join(join) => self.join(join),
                _ => self.items.extend(
                    self.operands.last().filter(|operand| !operand.gone).map(|_| Item::Not),
                ),
            }
        }
    }

    fn operator(&mut self, join: Join) {
        self.reduce(join.precedence());
        self.pending.push(Pending::Join(join));
    }

    /// `None` for bad syntax.
    fn operators(&mut self, mut rest: &str) -> Result<Option<()>> {
        loop {
            while let Some(mark) = take_mark(&mut rest, "!(") {
                self.pending.push(if mark == '!' { Pending::Not } else { Pending::Bracket });
            }
            let Some(term) = take_term(&mut rest) else { return Ok(None) };
            self.words(term, Join::Phrase(1))?;
            while take_mark(&mut rest, ")").is_some() {
                self.reduce(0);
                if self.pending.pop().is_none() {
                    return Ok(None);
                }
            }
            let join = match take_mark(&mut rest, "&|<") {
                Some('&') => Join::And,
                Some('|') => Join::Or,
                Some(_) => {
                    let Some((distance, after)) = rest.split_once('>') else { return Ok(None) };
                    rest = after;
                    match distance {
                        "-" => Join::Phrase(1),
                        _ if distance.is_empty()
                            || distance.contains(|c: char| !c.is_ascii_digit()) =>
                        {
                            return Ok(None);
                        }
                        _ => check_distance(distance.parse().unwrap_or(i64::MAX))?,
                    }
                }
                None => {
                    return Ok((rest.is_empty() && !self.pending.contains(&Pending::Bracket))
                        .then_some(()));
                }
            };
            self.operator(join);
        }
    }

    /// Any text is a query in this syntax.
    fn web(&mut self, mut rest: &str) -> Result<()> {
        let is_noise = |c: char| c.is_ascii_whitespace() || OPERATORS.contains(c);
        loop {
            rest = rest.trim_start_matches(is_noise);
            if take_mark(&mut rest, "-").is_some() {
                self.pending.push(Pending::Not);
                continue;
            }
            let ends = |(at, c): &(usize, char)| is_noise(*c) || *c == '"' || *c == ':' && *at > 0;
            let (words, after) = match rest.strip_prefix('"') {
                Some(quoted) => quoted.split_once('"').unwrap_or((quoted, "")),
                None => {
                    rest.split_at(rest.char_indices().find(ends).map_or(rest.len(), |end| end.0))
                }
            };
            self.words(Term { lexeme: words.into(), ..Term::default() }, Join::Phrase(1))?;
            rest = after.trim_start_matches(is_noise);
            if rest.is_empty() {
                return Ok(());
            }
            let or = after_or(rest);
            self.operator(if or.is_some() { Join::Or } else { Join::And });
            rest = or.unwrap_or(rest);
        }
    }
}

/// `or` is an operator if it is a word of its own and something follows it.
fn after_or(text: &str) -> Option<&str> {
    let (word, rest) = text.split_at_checked(2)?;
    let beyond = rest.strip_prefix(|c: char| !c.is_alphanumeric() && c != '-' && c != '_')?;
    (word.eq_ignore_ascii_case("or") && !beyond.trim_ascii().is_empty()).then_some(rest)
}

/// Skips spaces, and then takes one of `marks`.
fn take_mark(rest: &mut &str, marks: &str) -> Option<char> {
    *rest = rest.trim_ascii_start();
    let mark = rest.chars().next().filter(|c| marks.contains(*c))?;
    *rest = &rest[1..];
    Some(mark)
}

fn take_term(rest: &mut &str) -> Option<Term> {
    if rest.starts_with(':') {
        return None;
    }
    let mut term = Term { lexeme: take_lexeme(rest, OPERATORS)?, ..Term::default() };
    if let Some(flags) = rest.strip_prefix(':') {
        *rest = flags.trim_start_matches(|c| c == '*' || syntax::weight(c).is_some());
        let flags = &flags[..flags.len() - rest.len()];
        term.prefix = flags.contains('*');
        term.weights = flags
            .chars()
            .filter_map(syntax::weight)
            .fold(0, |weights, weight| weights | 1 << weight);
    }
    Some(term)
}
