//! SQLite's lexical rules.

use super::{Kind, Lexed, Lexer, continues_name, error, starts_name};

const OPERATORS: &[&str] = &[
    "->>", "->", "||", "<<", ">>", "<=", ">=", "<>", "!=", "==", "=", "<", ">", "+", "-", "*", "/",
    "%", "&", "|", "~",
];
const MARKS: &[&str] = &["(", ")", ",", ";", "..", ".", ":", "@", "$"];

impl<'a> Lexer<'a> {
    pub(super) fn sqlite_blank(&mut self) -> Option<usize> {
        loop {
            self.skip_spaces();
            let start = self.at;
            match (self.peek(0), self.peek(1), self.peek(2)) {
                (b'-', b'-', _) => self.rest_of_line(),
                (b'/', b'*', _) if !self.flat_comment() => return Some(start),
                // A byte order mark is a space wherever it stands.
                (0xEF, 0xBB, 0xBF) => self.at += 3,
                _ if self.at == start => return None,
                _ => {}
            }
        }
    }

    /// A `--` comment that only a line feed ends.
    pub(super) fn rest_of_line(&mut self) {
        self.line_comment(|byte| byte != b'\n');
        if let (b'\r', Some(comment)) = (self.bytes[self.at - 1], self.line_comments.last_mut()) {
            *comment = crate::span::Span::new(comment.start(), comment.end() - 1);
        }
    }

    pub(super) fn sqlite_token(&mut self) -> Lexed<'a> {
        let start = self.at;
        match (self.peek(0), self.peek(1)) {
            (b'\'', _) => self.enclosed(Kind::String, false),
            (b'"' | b'`', _) => self.enclosed(Kind::QuotedName, false),
            (b'[', _) => {
                self.skip_while(|byte| byte != b']');
                if self.at == self.bytes.len() {
                    return error("unterminated quoted identifier");
                }
                self.at += 1;
                (Kind::QuotedName, self.text[start + 1..self.at - 1].into())
            }
            (b'x' | b'X', b'\'') => self.quoted_bits(),
            (b'0', b'x' | b'X') if self.peek(2).is_ascii_hexdigit() => self.hexadecimal_integer(),
            (b'0'..=b'9', _) | (b'.', b'0'..=b'9') => {
                self.skip_decimal(|lexer| lexer.digits(10));
                self.unless_junk(Kind::Number, start)
            }
            (b'?', _) | (b'$' | b':', b'0'..=b'9') => self.placeholder(),
            (byte, _) if starts_name(byte) => {
                self.skip_while(continues_name);
                (Kind::Word, self.folded(start))
            }
            _ => self.symbol(OPERATORS, MARKS),
        }
    }

    /// Its 64 bits are a signed integer's.
    fn hexadecimal_integer(&mut self) -> Lexed<'a> {
        self.at += 2;
        let start = self.at;
        self.digits(16);
        match u64::from_str_radix(&self.text[start..self.at].replace('_', ""), 16) {
            Ok(bits) => (Kind::Number, bits.cast_signed().to_string().into()),
            Err(_) => error("a hexadecimal integer has at most 16 digits"),
        }
    }
}
