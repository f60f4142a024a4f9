//! Reads JSON text: checks it, splits a container into its parts, or makes `jsonb` of it.

use std::borrow::Cow;
use std::collections::HashSet;

use super::binary::{Jsonb, Node, View, write_array, write_object, write_scalar};
use super::{MAX_DEPTH, too_deep};
use crate::error::{Error, Result};

/// What is asked of a text beyond its grammar. Each includes the one before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
pub(super) enum Rigour {
    Grammar,
    /// Every escape stands for a character that text can hold.
    Characters,
    UniqueKeys,
}

/// Checks the text of a `json` value.
pub(crate) fn validate(text: &str) -> Result<()> {
    check(text, Rigour::Grammar)
}

pub(super) fn check(text: &str, rigour: Rigour) -> Result<()> {
    let mut scanner = Scanner { text, at: 0 };
    scanner.skip(0, rigour)?;
    scanner.end()
}

pub(super) fn parse(text: &str) -> Result<Jsonb> {
    let (mut scanner, mut bytes) = (Scanner { text, at: 0 }, Vec::new());
    scanner.convert(0, &mut bytes)?;
    scanner.end()?;
    Jsonb::from_stored(&bytes)
}

/// The children of a container as they are written, each with its key, which in an array is empty.
pub(super) fn parts(text: &str) -> Result<Vec<(Cow<'_, str>, &str)>> {
    let (mut scanner, mut parts) = (Scanner { text, at: 0 }, Vec::new());
    let close = scanner.open(0)?;
    while let Some(key) = scanner.next_child(close, parts.is_empty())? {
        scanner.peek();
        let start = scanner.at;
        scanner.skip(1, Rigour::Grammar)?;
        parts.push((unescape(key)?, &text[start..scanner.at]));
    }
    Ok(parts)
}

pub(super) fn duplicate_key(key: &str) -> Error {
    Error::new("22030", format!("duplicate JSON object key value: \"{key}\""))
}

fn invalid(detail: impl Into<String>) -> Error {
    Error::new("22P02", "invalid input syntax for type json").with_detail(detail)
}

/// `raw` is what stands between the quotes of a string whose grammar has been checked.
pub(super) fn unescape(raw: &str) -> Result<Cow<'_, str>> {
    if !raw.contains('\\') {
        return Ok(raw.into());
    }
    let (mut text, mut rest) = (String::with_capacity(raw.len()), raw);
    while let Some((plain, escape)) = rest.split_once('\\') {
        let unit = |at: usize| {
            escape.get(at..at + 4).and_then(|digits| u16::from_str_radix(digits, 16).ok())
        };
        let (character, length) = match (escape.bytes().next().unwrap_or(b'\\'), unit(1)) {
            (b'u', Some(0)) => {
                return Err(Error::new("22P05", "unsupported Unicode escape sequence")
                    .with_detail("\\u0000 cannot be converted to text."));
            }
            (b'u', Some(first)) => {
                let second = unit(7).filter(|_| escape.get(5..7) == Some("\\u"));
                let decoded = char::decode_utf16([first].into_iter().chain(second))
                    .next()
                    .and_then(Result::ok);
                let character =
                    decoded.ok_or_else(|| invalid("Unicode surrogates must come in pairs."))?;
                (character, 6 * character.len_utf16() - 1)
            }
            (b'b', _) => ('\x08', 1),
            (b'f', _) => ('\x0c', 1),
            (b'n', _) => ('\n', 1),
            (b'r', _) => ('\r', 1),
            (b't', _) => ('\t', 1),
            (other, _) => (other.into(), 1),
        };
        text.push_str(plain);
        text.push(character);
        rest = escape.get(length..).unwrap_or_default();
    }
    Ok((text + rest).into())
}

struct Scanner<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Scanner<'a> {
    fn byte(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    /// The next byte that is not a space.
    fn peek(&mut self) -> Option<u8> {
        while matches!(self.byte(), Some(b' ' | b'\t' | b'\n' | b'\r')) {
            self.at += 1;
        }
        self.byte()
    }

    fn eat(&mut self, any_of: &[u8]) -> bool {
        let found = self.byte().is_some_and(|byte| any_of.contains(&byte));
        self.at += usize::from(found);
        found
    }

    #[cold]
    fn expected(&self, what: &str) -> Error {
        let found: String = self.text.get(self.at..).unwrap_or_default().chars().take(20).collect();
        match found.is_empty() {
            true => invalid("The input string ended unexpectedly."),
            false => {
                invalid(format!("Expected {what} at byte {}, but found \"{found}\".", self.at + 1))
            }
        }
    }

    fn expect(&mut self, mark: u8, what: &str) -> Result<()> {
        self.peek();
        if self.eat(&[mark]) { Ok(()) } else { Err(self.expected(what)) }
    }

    fn end(&mut self) -> Result<()> {
        self.peek().map_or(Ok(()), |_| Err(self.expected("end of input")))
    }

    /// Enters the container that comes next, and gives the byte that closes it.
    fn open(&mut self, depth: usize) -> Result<u8> {
        let close = if self.peek() == Some(b'{') { b'}' } else { b']' };
        self.at += 1;
        if depth < MAX_DEPTH { Ok(close) } else { Err(too_deep()) }
    }

    /// Moves to a container's next value and gives its key, or else leaves the container.
    fn next_child(&mut self, close: u8, first: bool) -> Result<Option<&'a str>> {
        self.peek();
        if self.eat(&[close]) {
            return Ok(None);
        } else if !first {
            self.expect(b',', if close == b']' { "\",\" or \"]\"" } else { "\",\" or \"}\"" })?;
        }
        if close == b']' {
            return Ok(Some(""));
        }
        let key = self.string()?;
        self.expect(b':', "\":\"").map(|()| Some(key))
    }

    /// What stands between the quotes.
    fn string(&mut self) -> Result<&'a str> {
        self.expect(b'"', "string")?;
        let start = self.at;
        loop {
            let rest = &self.text.as_bytes()[self.at..];
            self.at += rest
                .iter()
                .position(|byte| matches!(byte, b'"' | b'\\' | ..0x20))
                .unwrap_or(rest.len());
            if self.eat(b"\"") {
                return Ok(&self.text[start..self.at - 1]);
            } else if !self.eat(b"\\") {
                return Err(self.expected("a control character to be escaped"));
            }
            if !(self.eat(b"\"\\/bfnrt")
                || self.eat(b"u") && (0..4).all(|_| self.eat(b"0123456789abcdefABCDEF")))
            {
                return Err(self.expected("an escape sequence"));
            }
        }
    }

    fn digits(&mut self) -> bool {
        let start = self.at;
        while self.byte().is_some_and(|byte| byte.is_ascii_digit()) {
            self.at += 1;
        }
        self.at > start
    }

    /// A number, `true`, `false` or `null`.
    fn literal(&mut self) -> Result<&'a str> {
        let start = self.at;
        if let Some(word) =
            ["true", "false", "null"].into_iter().find(|word| self.text[start..].starts_with(word))
        {
            self.at += word.len();
            return Ok(word);
        }
        self.eat(b"-");
        let mut valid = (self.eat(b"0") || self.digits()) && (!self.eat(b".") || self.digits());
        if valid && self.eat(b"eE") {
            self.eat(b"+-");
            valid = self.digits();
        }
        if valid {
            return Ok(&self.text[start..self.at]);
        }
        self.at = start;
        Err(self.expected("JSON value"))
    }

    fn skip(&mut self, depth: usize, rigour: Rigour) -> Result<()> {
        match self.peek() {
            Some(b'[' | b'{') => {}
            Some(b'"') if rigour > Rigour::Grammar => return unescape(self.string()?).map(drop),
            Some(b'"') => return self.string().map(drop),
            _ => return self.literal().map(drop),
        }
        let (close, mut first, mut keys) = (self.open(depth)?, true, None::<HashSet<_>>);
        while let Some(key) = self.next_child(close, std::mem::take(&mut first))? {
            if rigour > Rigour::Grammar && close == b'}' {
                let key = unescape(key)?;
                if rigour == Rigour::UniqueKeys
                    && let Some(key) = keys.get_or_insert_default().replace(key)
                {
                    return Err(duplicate_key(&key));
                }
            }
            self.skip(depth + 1, rigour)?;
        }
        Ok(())
    }

    fn convert_scalar(&mut self, out: &mut Vec<u8>) -> Result<()> {
        if self.peek() == Some(b'"') {
            write_scalar(&View::String(&unescape(self.string()?)?), out);
            return Ok(());
        }
        let view = match self.literal()? {
            "null" => View::Null,
            truth @ ("true" | "false") => View::Bool(truth == "true"),
            number => View::Number(
                number.parse::<i64>().map_or_else(|_| number.parse(), |n| Ok(n.into()))?,
            ),
        };
        write_scalar(&view, out);
        Ok(())
    }

    fn convert(&mut self, depth: usize, out: &mut Vec<u8>) -> Result<()> {
        if !matches!(self.peek(), Some(b'[' | b'{')) {
            return self.convert_scalar(out);
        }
        let (close, mut bytes, mut children) = (self.open(depth)?, Vec::new(), Vec::new());
        while let Some(key) = self.next_child(close, children.is_empty())? {
            let (key, start) = (unescape(key)?, bytes.len());
            self.convert(depth + 1, &mut bytes)?;
            children.push((key, start..bytes.len()));
        }
        let members =
            children.iter().map(|(key, place)| (&**key, Node::within(&bytes, place.clone())));
        match close {
            b']' => write_array(&members.map(|member| member.1).collect::<Vec<_>>(), out),
            _ => write_object(members.collect(), out),
        }
    }
}
