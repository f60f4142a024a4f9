//! PostgreSQL's lexical rules.

use std::borrow::Cow;

use super::{Kind, Lexed, Lexer, MAX_NAME_BYTES, continues_name, error, starts_name};
use crate::syntax::escapes;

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

impl<'a> Lexer<'a> {
    pub(super) fn postgres_blank(&mut self) -> Option<usize> {
        loop {
            self.skip_spaces();
            let start = self.at;
            match (self.peek(0), self.peek(1)) {
                (b'-', b'-') => self.line_comment(|byte| byte != b'\n' && byte != b'\r'),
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

    pub(super) fn postgres_token(&mut self) -> Lexed<'a> {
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
            self.postgres_blank();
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

    pub(super) fn digits(&mut self, radix: u32) {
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
        self.skip_decimal(|lexer| lexer.digits(10));
        self.unless_junk(Kind::Number, start)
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
