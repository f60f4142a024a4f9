//! MySQL's lexical rules under its default `sql_mode`, and the delimiter of its client.

use super::{DELIMITER, Kind, Lexed, Lexer, continues_name, error};
use crate::span::Span;

const OPERATORS: &[&str] = &[
    "<=>", "->>", "->", "||", "&&", "<<", ">>", "<=", ">=", "<>", "!=", "=", "<", ">", "+", "-",
    "*", "/", "%", "&", "|", "~", "^", "!",
];
const MARKS: &[&str] = &["(", ")", ",", ";", "..", ".", ":=", ":", "@@", "@", "{", "}", "\\"];

/// MariaDB passes over the comments for MySQL from this version on.
const FIRST_DISPUTED_VERSION: u32 = 50700;

/// A comment whose content a server runs, such as `/*!40101 SET NAMES utf8 */`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conditional {
    pub(crate) span: Span,
    /// MySQL 8 and MariaDB both run it.
    pub(crate) everywhere: bool,
}

fn unescaped(text: &str) -> String {
    let (mut value, mut chars) = (String::new(), text.chars());
    while let Some(c) = chars.next() {
        match (c, if c == '\\' { chars.next() } else { None }) {
            (_, None) => value.push(c),
            (_, Some('0')) => value.push('\0'),
            (_, Some('b')) => value.push('\x08'),
            (_, Some('n')) => value.push('\n'),
            (_, Some('r')) => value.push('\r'),
            (_, Some('t')) => value.push('\t'),
            (_, Some('Z')) => value.push('\x1a'),
            // These stay escaped, for LIKE.
            (_, Some(wildcard @ ('%' | '_'))) => value.extend(['\\', wildcard]),
            (_, Some(other)) => value.push(other),
        }
    }
    value
}

impl<'a> Lexer<'a> {
    pub(super) fn mysql_blank(&mut self) -> Option<usize> {
        loop {
            self.skip_spaces();
            let start = self.at;
            match (self.peek(0), self.peek(1)) {
                _ if self.at_delimiter() => return None,
                // Within a statement, `1--1` is a subtraction.
                (b'-', b'-') if self.peek(2) <= b' ' || self.between_statements => {
                    self.rest_of_line();
                }
                (b'#', _) => self.skip_while(|byte| byte != b'\n'),
                (b'/', b'*') if !self.open_conditional() && !self.flat_comment() => {
                    return Some(start);
                }
                (b'*', b'/') if self.in_conditional => self.close_conditional(2),
                _ if self.at == self.bytes.len() && self.in_conditional => {
                    self.close_conditional(0);
                    return self.conditionals.last().map(|open| open.span.start() - self.offset);
                }
                _ if self.at == start => return None,
                _ => {}
            }
        }
    }

    fn open_conditional(&mut self) -> bool {
        let mariadb = self.peek(2) == b'M';
        let digits = 3 + usize::from(mariadb);
        if self.peek(digits - 1) != b'!' || self.in_conditional {
            return false;
        }
        let length = (0..6).take_while(|at| self.peek(digits + at).is_ascii_digit()).count();
        let length = if length < 5 { 0 } else { length };
        let version = self.text[self.at + digits..][..length].parse().unwrap_or(0);
        // No server has these versions: dumps hide a command for the client behind them.
        if version == 99_999 || version == 999_999 {
            return false;
        }
        let span = Span::new(self.at, self.at + digits).shifted(self.offset);
        let everywhere = !mariadb && version < FIRST_DISPUTED_VERSION;
        self.conditionals.push(Conditional { span, everywhere });
        (self.in_conditional, self.at) = (true, self.at + digits + length);
        true
    }

    fn close_conditional(&mut self, length: usize) {
        (self.in_conditional, self.at) = (false, self.at + length);
        if let Some(open) = self.conditionals.last_mut() {
            open.span = Span::new(open.span.start(), self.at + self.offset);
        }
    }

    fn at_delimiter(&self) -> bool {
        self.delimiter.is_some_and(|chosen| self.bytes[self.at..].starts_with(chosen.as_bytes()))
    }

    pub(super) fn mysql_token(&mut self) -> Lexed<'a> {
        if self.at_delimiter() {
            self.at += self.delimiter.map_or(0, str::len);
            return (Kind::Punctuation, DELIMITER.into());
        }
        let is_name_end = |byte: &u8| continues_name(*byte) || *byte == b'`';
        let before = &self.bytes[..self.at];
        let qualified = matches!(before, [.., last, b'.'] if is_name_end(last));
        match (self.peek(0), self.peek(1)) {
            (b'\'' | b'"', _) => self.escaped_string(),
            (b'`', _) => match self.enclosed(Kind::QuotedName, false) {
                (_, name) if name.is_empty() => error("zero-length quoted identifier"),
                name => name,
            },
            (b'n' | b'N', b'\'') => {
                self.at += 1;
                self.escaped_string()
            }
            (b'x' | b'X' | b'b' | b'B', b'\'') => self.quoted_bits(),
            (b'?', _) | (b'$', b'0'..=b'9') => self.placeholder(),
            (b'0'..=b'9', _) if !qualified => self.number_or_name(),
            (b'.', b'0'..=b'9') if !before.last().is_some_and(is_name_end) => self.number_or_name(),
            (byte, _) if continues_name(byte) => self.unquoted_name(),
            _ => self.symbol(OPERATORS, MARKS),
        }
    }

    fn escaped_string(&mut self) -> Lexed<'a> {
        match self.enclosed(Kind::String, true) {
            (Kind::String, text) if text.contains('\\') => (Kind::String, unescaped(&text).into()),
            other => other,
        }
    }

    fn unquoted_name(&mut self) -> Lexed<'a> {
        let start = self.at;
        while continues_name(self.peek(0)) && !self.at_delimiter() {
            self.at += 1;
        }
        (Kind::Word, self.folded(start))
    }

    /// A name may begin with digits, as `2fa` does.
    fn number_or_name(&mut self) -> Lexed<'a> {
        let start = self.at;
        self.skip_decimal(|lexer| lexer.skip_while(|byte| byte.is_ascii_digit()));
        let number = &self.text[start..self.at];
        let goes_on = continues_name(self.peek(0)) && !self.at_delimiter();
        if !goes_on || number.contains(['.', 'e', 'E']) {
            return (Kind::Number, number.into());
        }
        self.at = start;
        let name = self.unquoted_name();
        match &self.text.as_bytes()[start..self.at] {
            [b'0', b'x', digits @ ..] if all(digits, u8::is_ascii_hexdigit) => {
                let padding = if digits.len() % 2 == 0 { "" } else { "0" };
                (Kind::Bits, format!("x{padding}{}", &name.1[2..]).into())
            }
            [b'0', b'b', digits @ ..] if all(digits, |digit| b"01".contains(digit)) => {
                (Kind::Bits, self.text[start + 1..self.at].into())
            }
            _ => name,
        }
    }
}

fn all(digits: &[u8], test: fn(&u8) -> bool) -> bool {
    !digits.is_empty() && digits.iter().all(test)
}
