//! Tokens, by each dialect's lexical rules. Bad text becomes an error token, so lexing never fails.

mod mysql;
mod postgres;
mod sqlite;

use std::borrow::Cow;

pub(crate) use mysql::Conditional;

use crate::settings::Dialect;
use crate::span::Span;

/// PostgreSQL cuts longer names to this many bytes.
pub(crate) const MAX_NAME_BYTES: usize = 63;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A keyword or an unquoted name, in lower case.
    Word,
    QuotedName,
    /// The text is the string's value.
    String,
    /// `b` or `x`, then the digits.
    Bits,
    Number,
    /// `$1`, `?1` or `?`. The text is the number.
    Param,
    Operator,
    /// One of `( ) [ ] , ; . : :: := => ..`, a backslash, or the mark before a name in `@name`.
    Punctuation,
    /// The text says what is wrong.
    Error,
    End,
}

#[derive(Clone, Debug)]
pub(crate) struct Token<'a> {
    pub(crate) kind: Kind,
    pub(crate) text: Cow<'a, str>,
    pub(crate) span: Span,
}

impl Token<'_> {
    /// Whether it is this keyword, given in lower case, or this operator or punctuation.
    pub(crate) fn is(&self, text: &str) -> bool {
        matches!(self.kind, Kind::Word | Kind::Operator | Kind::Punctuation) && *self.text == *text
    }
}

pub(crate) struct Lexer<'a> {
    text: &'a str,
    bytes: &'a [u8],
    at: usize,
    /// Added to every span, for text that lies inside a larger one.
    offset: usize,
    lexis: Lexis,
    pub(super) line_comments: Vec<Span>,
    /// MySQL's `/*! … */` comments, whose content has become tokens.
    pub(super) conditionals: Vec<Conditional>,
    in_conditional: bool,
    /// What `DELIMITER` has chosen. It becomes the token [`DELIMITER`].
    pub(super) delimiter: Option<&'a str>,
    /// No token has come since the last statement ended.
    between_statements: bool,
}

pub(super) const DELIMITER: &str = ";;";

/// A dialect's rules for tokens.
#[derive(Clone, Copy)]
struct Lexis {
    /// Passes over spaces and comments, and gives the start of a comment that never ends.
    blank: fn(&mut Lexer) -> Option<usize>,
    token: for<'a> fn(&mut Lexer<'a>) -> Lexed<'a>,
}

impl Lexis {
    fn of(dialect: Dialect) -> Self {
        match dialect {
            Dialect::Postgres => {
                Lexis { blank: |l| l.postgres_blank(), token: |l| l.postgres_token() }
            }
            Dialect::Sqlite => Lexis { blank: |l| l.sqlite_blank(), token: |l| l.sqlite_token() },
            Dialect::Mysql => Lexis { blank: |l| l.mysql_blank(), token: |l| l.mysql_token() },
        }
    }
}

type Lexed<'a> = (Kind, Cow<'a, str>);

fn error(message: &'static str) -> Lexed<'static> {
    (Kind::Error, message.into())
}

fn starts_name(byte: u8) -> bool {
    matches!(byte, b'a'..=b'z' | b'A'..=b'Z' | b'_' | 0x80..)
}

fn continues_name(byte: u8) -> bool {
    matches!(byte, b'a'..=b'z' | b'A'..=b'Z' | b'_' | 0x80.. | b'0'..=b'9' | b'$')
}

/// PostgreSQL's tokens of `text`, which begins at `offset` in the text that spans refer to.
pub(crate) fn tokenize(text: &str, offset: usize) -> Vec<Token<'_>> {
    tokenize_as(Dialect::Postgres, text, offset)
}

pub(crate) fn tokenize_as(dialect: Dialect, text: &str, offset: usize) -> Vec<Token<'_>> {
    Lexer::new(dialect, text, offset).collect()
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let unclosed_comment = (self.lexis.blank)(self);
        let start = unclosed_comment.unwrap_or(self.at);
        let (kind, text) = match unclosed_comment {
            Some(_) => error("unterminated /* comment"),
            None if self.at >= self.bytes.len() => return None,
            None => (self.lexis.token)(self),
        };
        self.between_statements = kind == Kind::Punctuation && text.starts_with(';');
        Some(Token { kind, text, span: Span::new(start + self.offset, self.at + self.offset) })
    }
}

impl<'a> Lexer<'a> {
    pub(super) fn new(dialect: Dialect, text: &'a str, offset: usize) -> Self {
        Lexer {
            text,
            bytes: text.as_bytes(),
            at: 0,
            offset,
            lexis: Lexis::of(dialect),
            line_comments: Vec::new(),
            conditionals: Vec::new(),
            in_conditional: false,
            delimiter: None,
            between_statements: true,
        }
    }

    /// Passes over the rest of the line, and gives it.
    pub(super) fn skip_line(&mut self) -> Option<&'a str> {
        let line = self.text[self.at..].split_inclusive('\n').next()?;
        self.at += line.len();
        self.between_statements = true;
        Some(line)
    }

    fn peek(&self, ahead: usize) -> u8 {
        let at = self.at + ahead;
        if at < self.bytes.len() { self.bytes[at] } else { 0 }
    }

    fn skip_while(&mut self, test: impl Fn(u8) -> bool) {
        while self.at < self.bytes.len() && test(self.bytes[self.at]) {
            self.at += 1;
        }
    }

    /// The text between quotes, with doubled quotes made single.
    fn quoted(&mut self, quote: u8, backslashes: bool) -> Option<Cow<'a, str>> {
        self.at += 1;
        let (mut value, mut start) = (Cow::Borrowed(""), self.at);
        while self.at < self.bytes.len() {
            match self.bytes[self.at] {
                b'\\' if backslashes => self.at += 2,
                byte if byte == quote && self.peek(1) == quote => {
                    value += &self.text[start..=self.at];
                    self.at += 2;
                    start = self.at;
                }
                byte if byte == quote => {
                    value += &self.text[start..self.at];
                    self.at += 1;
                    return Some(value);
                }
                _ => self.at += 1,
            }
        }
        self.at = self.bytes.len();
        None
    }

    fn unless_junk(&mut self, kind: Kind, start: usize) -> Lexed<'a> {
        if starts_name(self.peek(0)) {
            self.skip_while(continues_name);
            return error("trailing junk after a number");
        }
        (kind, self.text[start..self.at].into())
    }

    /// Passes over a `--` comment, which goes on while its bytes pass the test.
    fn line_comment(&mut self, test: impl Fn(u8) -> bool) {
        let start = self.at;
        self.skip_while(test);
        self.line_comments.push(Span::new(start, self.at).shifted(self.offset));
    }

    /// Passes over a block comment that holds no other, and says whether it ends.
    fn flat_comment(&mut self) -> bool {
        let length = self.text[self.at + 2..].find("*/");
        self.at = length.map_or(self.bytes.len(), |length| self.at + length + 4);
        length.is_some()
    }

    fn skip_spaces(&mut self) {
        self.skip_while(|byte| matches!(byte, b' ' | b'\t'..=b'\r'));
    }

    /// The word from `start` to here.
    fn folded(&self, start: usize) -> Cow<'a, str> {
        let word = &self.text[start..self.at];
        match word.bytes().any(|byte| byte.is_ascii_uppercase()) {
            true => word.to_ascii_lowercase().into(),
            false => word.into(),
        }
    }

    /// A token that runs from a quote to its twin.
    fn enclosed(&mut self, kind: Kind, backslashes: bool) -> Lexed<'a> {
        match (self.quoted(self.peek(0), backslashes), kind) {
            (Some(text), _) => (kind, text),
            (None, Kind::QuotedName) => error("unterminated quoted identifier"),
            (None, _) => error("unterminated quoted string"),
        }
    }

    /// `x'1f'`, or `b'01'`.
    fn quoted_bits(&mut self) -> Lexed<'a> {
        let base = self.peek(0).to_ascii_lowercase();
        self.at += 1;
        let (kind, digits) = self.enclosed(Kind::String, false);
        let hexadecimal = digits.len() % 2 == 0 && digits.bytes().all(|b| b.is_ascii_hexdigit());
        match base {
            _ if kind == Kind::Error => (kind, digits),
            b'x' if !hexadecimal => error("this must be an even number of hexadecimal digits"),
            b'b' if digits.contains(|c| c != '0' && c != '1') => error("a bit is 0 or 1"),
            _ => (Kind::Bits, format!("{}{digits}", base as char).into()),
        }
    }

    /// `?`, `?1` or `$1`.
    fn placeholder(&mut self) -> Lexed<'a> {
        self.at += 1;
        let start = self.at;
        self.skip_while(|byte| byte.is_ascii_digit());
        (Kind::Param, self.text[start..self.at].into())
    }

    /// Passes over `12`, `1.5`, `.5` or `1e-3`, with the digits that `digits` passes over.
    fn skip_decimal(&mut self, digits: fn(&mut Self)) {
        digits(self);
        if self.peek(0) == b'.' && self.peek(1) != b'.' {
            self.at += 1;
            digits(self);
        }
        let sign = usize::from(matches!(self.peek(1), b'+' | b'-'));
        if self.peek(0) | 0x20 == b'e' && self.peek(1 + sign).is_ascii_digit() {
            self.at += 1 + sign;
            digits(self);
        }
    }

    /// The first of a closed set of operators or punctuation marks that comes next.
    fn symbol(&mut self, operators: &[&'static str], marks: &[&'static str]) -> Lexed<'a> {
        let rest = &self.bytes[self.at..];
        let first =
            |all: &[&'static str]| all.iter().copied().find(|s| rest.starts_with(s.as_bytes()));
        let mark = first(marks).map(|mark| (Kind::Punctuation, mark));
        let Some((kind, text)) = mark.or_else(|| Some((Kind::Operator, first(operators)?))) else {
            self.at += 1;
            return error("this character has no meaning in SQL");
        };
        self.at += text.len();
        match text {
            "!=" => (kind, "<>".into()),
            "==" => (kind, "=".into()),
            _ => (kind, text.into()),
        }
    }
}
