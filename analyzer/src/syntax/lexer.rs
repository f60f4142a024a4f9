//! Tokens, by PostgreSQL's lexical rules. Bad text becomes an error token, so lexing never fails.

use std::borrow::Cow;

use super::escapes;
use crate::span::Span;

/// The server cuts longer names to this many bytes.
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
    /// `$1`. The text is the number.
    Param,
    Operator,
    /// One of `( ) [ ] , ; . : :: := => ..`, or a backslash.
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
    pub(super) line_comments: Vec<Span>,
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

fn is_operator(byte: u8) -> bool {
    matches!(byte, b'+' | b'-' | b'*' | b'/' | b'<' | b'>' | b'=') || is_unusual_operator(byte)
}

fn is_unusual_operator(byte: u8) -> bool {
    matches!(byte, b'~' | b'!' | b'@' | b'#' | b'%' | b'^' | b'&' | b'|' | b'`' | b'?')
}

fn truncated(name: Cow<str>) -> Cow<str> {
    match name.len() > MAX_NAME_BYTES {
        true => name[..name.floor_char_boundary(MAX_NAME_BYTES)].to_owned().into(),
        false => name,
    }
}

/// All the tokens of `text`, which begins at `offset` in the text that spans refer to.
pub(crate) fn tokenize(text: &str, offset: usize) -> Vec<Token<'_>> {
    Lexer::new(text, offset).collect()
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let unclosed_comment = self.skip_blank();
        let start = unclosed_comment.unwrap_or(self.at);
        let (kind, text) = match unclosed_comment {
            Some(_) => error("unterminated /* comment"),
            None if self.at >= self.bytes.len() => return None,
            None => self.token(),
        };
        Some(Token { kind, text, span: Span::new(start + self.offset, self.at + self.offset) })
    }
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str, offset: usize) -> Self {
        Lexer { text, bytes: text.as_bytes(), at: 0, offset, line_comments: Vec::new() }
    }

    /// Passes over the rest of the line, and gives it.
    pub(super) fn skip_line(&mut self) -> Option<&'a str> {
        let line = self.text[self.at..].split_inclusive('\n').next()?;
        self.at += line.len();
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

    /// Gives the start of a comment that never ends.
    fn skip_blank(&mut self) -> Option<usize> {
        loop {
            self.skip_while(|byte| matches!(byte, b' ' | b'\t'..=b'\r'));
            let start = self.at;
            match (self.peek(0), self.peek(1)) {
                (b'-', b'-') => {
                    self.skip_while(|byte| byte != b'\n' && byte != b'\r');
                    self.line_comments.push(Span::new(start, self.at).shifted(self.offset));
                }
                (b'/', b'*') if !self.skip_block_comment() => return Some(start),
                _ if self.at == start => return None,
                _ => {}
            }
        }
    }

    fn skip_block_comment(&mut self) -> bool {
        let mut depth = 0;
        while self.at < self.bytes.len() {
            match (self.peek(0), self.peek(1)) {
                (b'/', b'*') => (depth, self.at) = (depth + 1, self.at + 2),
                (b'*', b'/') => (depth, self.at) = (depth - 1, self.at + 2),
                _ => self.at += 1,
            }
            if depth == 0 {
                return true;
            }
        }
        false
    }

    fn token(&mut self) -> Lexed<'a> {
        let start = self.at;
        match (self.peek(0), self.peek(1)) {
            (b'\'', _) => self.string(0, false),
            (b'"', _) => self.quoted_name(0),
            (b'n' | b'N', b'\'') => {
                self.at += 1;
                (Kind::Word, "nchar".into())
            }
            (b'e' | b'E', b'\'') => match self.string(1, true) {
                (Kind::String, text) => {
                    escapes::backslash(&text).map_or_else(error, |text| (Kind::String, text.into()))
                }
                unclosed => unclosed,
            },
            (base @ (b'b' | b'B' | b'x' | b'X'), b'\'') => match self.string(1, false) {
                (Kind::String, digits) => {
                    (Kind::Bits, format!("{}{digits}", base.to_ascii_lowercase() as char).into())
                }
                unclosed => unclosed,
            },
            (b'u' | b'U', b'&') if matches!(self.peek(2), b'\'' | b'"') => self.unicode(),
            (b'0'..=b'9', _) | (b'.', b'0'..=b'9') => self.number(),
            (b'$', b'0'..=b'9') => {
                self.at += 1;
                self.skip_while(|byte| byte.is_ascii_digit());
                self.unless_junk(Kind::Param, start + 1)
            }
            (b'$', _) => self.dollar_string(),
            (b':', b':' | b'=') | (b'.', b'.') => {
                self.at += 2;
                (Kind::Punctuation, self.text[start..self.at].into())
            }
            (b'(' | b')' | b'[' | b']' | b',' | b';' | b'.' | b':' | b'\\', _) => {
                self.at += 1;
                (Kind::Punctuation, self.text[start..self.at].into())
            }
            (byte, _) if starts_name(byte) => self.word(),
            (byte, _) if is_operator(byte) => self.operator(),
            _ => {
                self.at += 1;
                error("this character has no meaning in SQL")
            }
        }
    }

    fn word(&mut self) -> Lexed<'a> {
        let (start, mut upper) = (self.at, false);
        while self.at < self.bytes.len() && continues_name(self.bytes[self.at]) {
            upper |= self.bytes[self.at].is_ascii_uppercase();
            self.at += 1;
        }
        let word = &self.text[start..self.at];
        (Kind::Word, truncated(if upper { word.to_ascii_lowercase().into() } else { word.into() }))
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

    fn string(&mut self, prefix: usize, backslashes: bool) -> Lexed<'a> {
        self.at += prefix;
        let mut value = Cow::Borrowed("");
        loop {
            let Some(part) = self.quoted(b'\'', backslashes) else {
                return error("unterminated quoted string");
            };
            value += part;
            // Two strings with only a line break between them are one.
            let (end, comments) = (self.at, self.line_comments.len());
            self.skip_blank();
            if self.peek(0) != b'\'' || !self.text[end..self.at].contains(['\n', '\r']) {
                self.at = end;
                self.line_comments.truncate(comments);
                return (Kind::String, value);
            }
        }
    }

    fn quoted_name(&mut self, prefix: usize) -> Lexed<'a> {
        self.at += prefix;
        match self.quoted(b'"', false) {
            None => error("unterminated quoted identifier"),
            Some(name) if name.is_empty() => error("zero-length quoted identifier"),
            Some(name) if prefix > 0 => (Kind::QuotedName, name),
            Some(name) => (Kind::QuotedName, truncated(name)),
        }
    }

    fn unicode(&mut self) -> Lexed<'a> {
        let (kind, text) =
            if self.peek(2) == b'"' { self.quoted_name(2) } else { self.string(2, false) };
        if kind == Kind::Error {
            return (kind, text);
        }
        let rest = self.text[self.at..].trim_start();
        let mut escape = '\\';
        if let Some((keyword, rest)) = rest.split_at_checked("uescape".len())
            && keyword.eq_ignore_ascii_case("uescape")
            && let [b'\'', chosen @ ..0x80, b'\'', rest @ ..] = rest.trim_start().as_bytes()
        {
            (escape, self.at) = (*chosen as char, self.bytes.len() - rest.len());
        }
        match escapes::unicode(&text, escape) {
            Ok(name) if kind == Kind::QuotedName => (kind, truncated(name.into())),
            Ok(text) => (kind, text.into()),
            Err(message) => error(message),
        }
    }

    fn dollar_string(&mut self) -> Lexed<'a> {
        let start = self.at;
        self.at += 1;
        self.skip_while(|byte| byte != b'$' && continues_name(byte));
        if self.peek(0) != b'$' {
            return error("a `$` must start a parameter such as $1, or a dollar-quoted string");
        }
        let (tag, rest) = (&self.text[start..=self.at], &self.text[self.at + 1..]);
        match rest.find(tag) {
            Some(length) => {
                self.at += 1 + length + tag.len();
                (Kind::String, rest[..length].into())
            }
            None => {
                self.at = self.bytes.len();
                error("unterminated dollar-quoted string")
            }
        }
    }

    fn digits(&mut self, radix: u32) {
        let digit = |byte: u8| (byte as char).is_digit(radix);
        while digit(self.peek(0)) || (self.peek(0) == b'_' && digit(self.peek(1))) {
            self.at += 1;
        }
    }

    fn number(&mut self) -> Lexed<'a> {
        let start = self.at;
        let radix = match (self.peek(0), self.peek(1) | 0x20) {
            (b'0', b'x') => 16,
            (b'0', b'o') => 8,
            (b'0', b'b') => 2,
            _ => 10,
        };
        if radix != 10 {
            self.at += 2;
            self.digits(radix);
            if self.at == start + 2 {
                self.at -= 1;
            }
            return self.unless_junk(Kind::Number, start);
        }
        self.digits(10);
        if self.peek(0) == b'.' && self.peek(1) != b'.' {
            self.at += 1;
            self.digits(10);
        }
        let sign = usize::from(matches!(self.peek(1), b'+' | b'-'));
        if self.peek(0) | 0x20 == b'e' && self.peek(1 + sign).is_ascii_digit() {
            self.at += 1 + sign;
            self.digits(10);
        }
        self.unless_junk(Kind::Number, start)
    }

    fn unless_junk(&mut self, kind: Kind, start: usize) -> Lexed<'a> {
        if starts_name(self.peek(0)) {
            self.skip_while(continues_name);
            return error("trailing junk after a number");
        }
        (kind, self.text[start..self.at].into())
    }

    /// Whether the text just before here is `:name` or `@name`.
    fn after_named_parameter(&self) -> bool {
        let before = &self.bytes[..self.at];
        let name = before.iter().rev().take_while(|byte| continues_name(**byte)).count();
        name > 0
            && matches!(before[..before.len() - name], [.., b':' | b'@'])
            && !before[..before.len() - name].ends_with(b"::")
    }

    fn operator(&mut self) -> Lexed<'a> {
        let start = self.at;
        if self.peek(0) == b'?'
            && !matches!(self.peek(1), b'|' | b'&')
            && self.after_named_parameter()
        {
            self.at += 1;
            return (Kind::Operator, "?".into());
        }
        while is_operator(self.peek(0))
            && !matches!((self.peek(0), self.peek(1)), (b'-', b'-') | (b'/', b'*'))
        {
            self.at += 1;
        }
        let mut name = &self.text[start..self.at];
        // In `id=@id` the `@` belongs to the parameter.
        if starts_name(self.peek(0))
            && !matches!(name, "@" | "<@" | "@@" | "@@@" | "^@" | "@-@" | "?@")
        {
            name = name.strip_suffix('@').unwrap_or(name);
        }
        if !name.bytes().any(is_unusual_operator) {
            name = &name[..name.trim_end_matches(['+', '-']).len().max(1)];
        }
        self.at = start + name.len();
        match name {
            "=>" => (Kind::Punctuation, name.into()),
            "!=" => (Kind::Operator, "<>".into()),
            _ => (Kind::Operator, name.into()),
        }
    }
}
