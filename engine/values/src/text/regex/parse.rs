//! The syntax of advanced regular expressions.

use std::sync::Arc;

use super::sets::{Edge, Set};
use super::{Options, invalid};
use crate::error::{Error, Result};
use crate::text::characters::{Class, class, is_space, is_word};

const MAX_DEPTH: usize = 100;
const MAX_COUNT: u32 = 255;
const BAD_ESCAPE: &str = "invalid escape \\ sequence";
const BAD_OPERAND: &str = "quantifier operand invalid";
const BAD_COUNT: &str = "invalid repetition count(s)";
const BAD_RANGE: &str = "invalid character range";
const OPEN_BRACKET: &str = "brackets [] not balanced";
const OPEN_PARENTHESIS: &str = "parentheses () not balanced";

pub(super) enum Node {
    Set(Arc<Set>),
    Edge(Edge),
    Look {
        behind: bool,
        negated: bool,
        node: Box<Node>,
    },
    Group(usize, Box<Node>),
    Reference(usize),
    Sequence(Vec<Node>),
    Choice(Vec<Node>),
    /// `lazy` is `None` for a fixed count, which prefers what its operand does.
    Repeat {
        node: Box<Node>,
        min: u32,
        max: Option<u32>,
        lazy: Option<bool>,
    },
}

/// The pattern, the number of its groups, and the options after those that it sets itself.
pub(super) fn parse(pattern: &str, options: Options) -> Result<(Node, usize, Options)> {
    let mut parser = Parser { rest: pattern, options, closed: Vec::new(), depth: 0, looking: 0 };
    parser.prefix()?;
    let node = match parser.options.literal {
        true => Node::Sequence(parser.rest.chars().map(|c| parser.character(c)).collect()),
        false => parser.choice()?,
    };
    if !parser.options.literal && !parser.rest.is_empty() {
        return Err(invalid(OPEN_PARENTHESIS));
    }
    Ok((node, parser.closed.len(), parser.options))
}

struct Parser<'a> {
    rest: &'a str,
    options: Options,
    /// For each group so far, whether it has ended.
    closed: Vec<bool>,
    depth: usize,
    /// How many lookarounds are open.
    looking: usize,
}

enum Escape {
    Character(char),
    Class(Class, bool),
    Other(Node),
}

impl<'a> Parser<'a> {
    fn eat(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    fn next(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    /// At most `limit` digits.
    fn digits(&mut self, radix: u32, limit: usize) -> &'a str {
        let length = self.rest.chars().take(limit).take_while(|c| c.is_digit(radix)).count();
        let digits;
        (digits, self.rest) = self.rest.split_at(length);
        digits
    }

    /// `***=`, `***:` and `(?i)`.
    fn prefix(&mut self) -> Result<()> {
        if self.options.literal || self.eat("***=") {
            self.options.literal = true;
            return Ok(());
        }
        self.eat("***:");
        if self.rest.strip_prefix("(?").is_some_and(|rest| rest.starts_with(char::is_alphabetic)) {
            self.eat("(?");
            while !self.eat(")") {
                if !self.next().map_or(Ok(false), |flag| self.options.set(flag))? {
                    return Err(invalid("invalid embedded option"));
                }
            }
        }
        Ok(())
    }

    fn skip_comments(&mut self) {
        loop {
            if self.options.expanded {
                self.rest = self.rest.trim_start_matches(is_space);
            }
            let end = match () {
                () if self.eat("(?#") => ')',
                () if self.options.expanded && self.eat("#") => '\n',
                () => return,
            };
            self.rest = self.rest.split_once(end).map_or("", |(_, rest)| rest);
        }
    }

    fn choice(&mut self) -> Result<Node> {
        let mut branches = vec![self.sequence()?];
        while self.eat("|") {
            branches.push(self.sequence()?);
        }
        Ok(if branches.len() == 1 { branches.remove(0) } else { Node::Choice(branches) })
    }

    fn sequence(&mut self) -> Result<Node> {
        let mut nodes = Vec::new();
        loop {
            self.skip_comments();
            if self.rest.is_empty() || self.rest.starts_with(['|', ')']) {
                return Ok(Node::Sequence(nodes));
            }
            nodes.push(match self.atom()? {
                node @ (Node::Edge(_) | Node::Look { .. }) => node,
                node => self.quantified(node)?,
            });
        }
    }

    fn eat_count_brace(&mut self) -> bool {
        let start = self.rest;
        let counted = self.eat("{") && {
            self.skip_comments();
            self.rest.starts_with(|c: char| c.is_ascii_digit())
        };
        self.rest = if counted { self.rest } else { start };
        counted
    }

    fn count(&mut self) -> Result<Option<u32>> {
        self.skip_comments();
        let digits = self.digits(10, usize::MAX);
        self.skip_comments();
        let count = digits.parse().ok().filter(|count| *count <= MAX_COUNT);
        if count.is_none() && !digits.is_empty() { Err(invalid(BAD_COUNT)) } else { Ok(count) }
    }

    fn quantified(&mut self, node: Node) -> Result<Node> {
        self.skip_comments();
        let (min, max, fixed) = match () {
            () if self.eat("*") => (0, None, false),
            () if self.eat("+") => (1, None, false),
            () if self.eat("?") => (0, Some(1), false),
            () if self.eat_count_brace() => {
                let min = self.count()?.unwrap_or(0);
                let fixed = !self.eat(",");
                let max = if fixed { Some(min) } else { self.count()? };
                if !self.eat("}") || max.is_some_and(|max| max < min) {
                    let unclosed = self.rest.is_empty() && max.is_none_or(|max| max >= min);
                    return Err(invalid(if unclosed {
                        "braces {} not balanced"
                    } else {
                        BAD_COUNT
                    }));
                }
                (min, max, fixed)
            }
            () => return Ok(node),
        };
        let lazy = Some(self.eat("?")).filter(|_| !fixed);
        Ok(Node::Repeat { node: Box::new(node), min, max, lazy })
    }

    fn set(&self, mut set: Set) -> Node {
        if set.negated && self.options.stop_at_newline {
            set.ranges.push(('\n', '\n'));
        }
        set.ignore_case = self.options.ignore_case;
        Node::Set(set.sealed())
    }

    fn character(&self, c: char) -> Node {
        self.set(Set { ranges: vec![(c, c)], ..Set::default() })
    }

    fn atom(&mut self) -> Result<Node> {
        if self.eat_count_brace() {
            return Err(invalid(BAD_OPERAND));
        }
        let by_line = self.options.anchor_at_newline;
        Ok(match self.next().ok_or_else(|| invalid(BAD_OPERAND))? {
            '*' | '+' | '?' => return Err(invalid(BAD_OPERAND)),
            '^' => Node::Edge(if by_line { Edge::LineStart } else { Edge::TextStart }),
            '$' => Node::Edge(if by_line { Edge::LineEnd } else { Edge::TextEnd }),
            '.' => self.set(Set { negated: true, ..Set::default() }),
            '(' => self.group()?,
            '[' if self.eat("[:<:]]") => Node::Edge(Edge::WordStart),
            '[' if self.eat("[:>:]]") => Node::Edge(Edge::WordEnd),
            '[' => self.brackets()?,
            '\\' => match self.escape()? {
                Escape::Character(c) => self.character(c),
                Escape::Class(class, wanted) => {
                    self.set(Set { classes: vec![(class, wanted)], ..Set::default() })
                }
                Escape::Other(node) => node,
            },
            c => self.character(c),
        })
    }

    fn group(&mut self) -> Result<Node> {
        if self.depth == MAX_DEPTH {
            return Err(invalid("regular expression is too complex"));
        }
        let look = ["?=", "?!", "?<=", "?<!"].iter().position(|opening| self.eat(opening));
        let captures = look.is_none() && !self.eat("?:") && self.looking == 0;
        let index = self.closed.len();
        self.closed.extend(captures.then_some(false));
        let outer = (self.depth, self.looking);
        (self.depth, self.looking) = (outer.0 + 1, outer.1 + usize::from(look.is_some()));
        let node = Box::new(self.choice()?);
        (self.depth, self.looking) = outer;
        if !self.eat(")") {
            return Err(invalid(OPEN_PARENTHESIS));
        }
        Ok(match look {
            Some(kind) => Node::Look { behind: kind >= 2, negated: kind % 2 == 1, node },
            None if captures => {
                self.closed[index] = true;
                Node::Group(index + 1, node)
            }
            None => *node,
        })
    }

    fn brackets(&mut self) -> Result<Node> {
        let mut set = Set { negated: self.eat("^"), ..Set::default() };
        let mut first = true;
        while std::mem::take(&mut first) || !self.eat("]") {
            let member = self.member()?;
            let spans = !self.rest.starts_with("-]") && self.eat("-");
            match (member, spans.then(|| self.member()).transpose()?) {
                (Escape::Character(c), None) => set.ranges.push((c, c)),
                (Escape::Class(class, wanted), None) => set.classes.push((class, wanted)),
                (Escape::Character(low), Some(Escape::Character(high)))
                    if low <= high
                        && (self.rest.starts_with("-]") || !self.rest.starts_with('-')) =>
                {
                    set.ranges.push((low, high));
                }
                (Escape::Other(_), _) => return Err(invalid(BAD_ESCAPE)),
                _ => return Err(invalid(BAD_RANGE)),
            }
        }
        Ok(self.set(set))
    }

    fn member(&mut self) -> Result<Escape> {
        let closing = match self.next().ok_or_else(|| invalid(OPEN_BRACKET))? {
            '\\' => return self.escape(),
            '[' if self.eat(":") => ":]",
            '[' if self.eat(".") => ".]",
            '[' if self.eat("=") => "=]",
            c => return Ok(Escape::Character(c)),
        };
        let name;
        (name, self.rest) = self.rest.split_once(closing).ok_or_else(|| invalid(OPEN_BRACKET))?;
        if closing == ":]" {
            let cased = self.options.ignore_case && matches!(name, "lower" | "upper");
            let class = class(if cased { "alpha" } else { name });
            return Ok(Escape::Class(
                class.ok_or_else(|| invalid("invalid character class"))?,
                true,
            ));
        }
        let named = |_| Error::unsupported(format_args!("the collating element \"{name}\""));
        name.parse().map(Escape::Character).map_err(named)
    }

    fn escape(&mut self) -> Result<Escape> {
        let start = self.rest;
        let c = self.next().ok_or_else(|| invalid(BAD_ESCAPE))?;
        let edge = |edge| Ok(Escape::Other(Node::Edge(edge)));
        Ok(Escape::Character(match c {
            'd' | 'D' => return Ok(Escape::Class(|c| c.is_ascii_digit(), c == 'd')),
            's' | 'S' => return Ok(Escape::Class(is_space, c == 's')),
            'w' | 'W' => return Ok(Escape::Class(is_word, c == 'w')),
            'A' => return edge(Edge::TextStart),
            'Z' => return edge(Edge::TextEnd),
            'm' => return edge(Edge::WordStart),
            'M' => return edge(Edge::WordEnd),
            'y' => return edge(Edge::Word),
            'Y' => return edge(Edge::NotWord),
            '0'..='9' => {
                self.rest = start;
                return self.numbered();
            }
            'a' => '\x07',
            'b' => '\x08',
            'B' => '\\',
            'c' => char::from(self.next().ok_or_else(|| invalid(BAD_ESCAPE))? as u8 & 0x1f),
            'e' => '\x1b',
            'f' => '\x0c',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'v' => '\x0b',
            'u' => self.code(16, 4, 4)?,
            'U' => self.code(16, 8, 8)?,
            'x' => self.code(16, 1, 255)?,
            _ if c.is_ascii_alphabetic() => return Err(invalid(BAD_ESCAPE)),
            _ => c,
        }))
    }

    /// A back reference, or else a character in octal.
    fn numbered(&mut self) -> Result<Escape> {
        let start = self.rest;
        let digits = self.digits(10, 255);
        let group = digits.parse().unwrap_or(usize::MAX);
        if digits.starts_with('0') || digits.len() > 1 && group > self.closed.len() {
            self.rest = start;
            return self.code(8, 1, if digits < "4" { 3 } else { 2 }).map(Escape::Character);
        }
        match self.looking == 0 && self.closed.get(group - 1) == Some(&true) {
            true => Ok(Escape::Other(Node::Reference(group))),
            false => Err(invalid("invalid backreference number")),
        }
    }

    fn code(&mut self, radix: u32, fewest: usize, most: usize) -> Result<char> {
        let digits = Some(self.digits(radix, most)).filter(|digits| digits.len() >= fewest);
        let code = digits.and_then(|digits| u32::from_str_radix(digits, radix).ok());
        let code = code.ok_or_else(|| invalid(BAD_ESCAPE))?;
        let none = || Error::unsupported(format_args!("the code point {code:#x} in a pattern"));
        char::from_u32(code).ok_or_else(none)
    }
}
