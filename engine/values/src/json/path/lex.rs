//! The tokens of a path.

use crate::error::{Error, Result};
use crate::numeric::Numeric;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Symbol(&'static str),
    /// A keyword, or a key without quotes.
    Word(String),
    String(String),
    Variable(String),
    /// With whether it was written as an integer.
    Number(Numeric, bool),
}

/// A symbol comes before any other that starts it.
const SYMBOLS: &str = "&& || == != <> <= >= ** ! < > ? % $ . [ ] { } ( ) @ , * - + /";

pub(super) fn syntax(problem: impl std::fmt::Display) -> Error {
    Error::new("42601", format!("{problem} in jsonpath input"))
}

fn is_wordy(c: char) -> bool {
    !"?%$.[]{}()|&!=<>@#,*:-+/\\\" \t\n\r\x0c".contains(c)
}

pub(super) fn tokens(mut rest: &str) -> Result<Vec<Token>> {
    let mut tokens = Vec::new();
    loop {
        rest = rest.trim_ascii_start();
        let mut chars = rest.chars();
        let token = match (chars.next(), chars.next()) {
            (None, _) => return Ok(tokens),
            (Some('/'), Some('*')) => {
                rest = rest[2..]
                    .split_once("*/")
                    .ok_or_else(|| syntax("unexpected end of comment"))?
                    .1;
                continue;
            }
            (Some('"'), _) => Token::String(string(&mut rest)?),
            (Some('$'), Some(next)) if next == '"' || is_wordy(next) => {
                rest = &rest[1..];
                Token::Variable(if next == '"' {
                    string(&mut rest)?
                } else {
                    characters(&mut rest, is_wordy)?
                })
            }
            (Some('0'..='9'), _) | (Some('.'), Some('0'..='9')) => number(&mut rest)?,
            (Some(first), _) if is_wordy(first) || first == '\\' => {
                Token::Word(characters(&mut rest, is_wordy)?)
            }
            (Some(first), _) => {
                let symbol = SYMBOLS.split(' ').find(|symbol| rest.starts_with(symbol));
                let symbol = symbol
                    .ok_or_else(|| syntax(format_args!("syntax error at or near \"{first}\"")))?;
                rest = &rest[symbol.len()..];
                Token::Symbol(if symbol == "<>" { "!=" } else { symbol })
            }
        };
        tokens.push(token);
    }
}

fn string(rest: &mut &str) -> Result<String> {
    *rest = &rest[1..];
    let text = characters(rest, |c| c != '"')?;
    *rest = rest.strip_prefix('"').ok_or_else(|| syntax("unterminated quoted string"))?;
    Ok(text)
}

/// Takes escapes, and characters while they are `wanted`.
fn characters(rest: &mut &str, wanted: fn(char) -> bool) -> Result<String> {
    let mut units = Vec::new();
    loop {
        let mut chars = rest.chars();
        let character = match chars.next() {
            Some('\\') => {
                match chars.next().ok_or_else(|| syntax("unexpected end after backslash"))? {
                    letter @ ('u' | 'x') => {
                        let (code, after) = code_point(chars.as_str(), letter)?;
                        chars = after.chars();
                        units.extend(
                            u16::try_from(code).ok().filter(|_| char::from_u32(code).is_none()),
                        );
                        char::from_u32(code)
                    }
                    letter => Some(
                        "bfnrtv".find(letter).map_or(letter, |at| b"\x08\x0c\n\r\t\x0b"[at].into()),
                    ),
                }
            }
            Some(c) if wanted(c) => Some(c),
            _ => break,
        };
        units.extend(character.iter().flat_map(|c| c.encode_utf16(&mut [0; 2]).to_vec()));
        *rest = chars.as_str();
    }
    String::from_utf16(&units).map_err(|_| {
        Error::new("22P02", "invalid input syntax for type jsonpath")
            .with_detail("Unicode surrogates must come in pairs.")
    })
}

/// What follows `\u` or `\x`.
fn code_point(text: &str, letter: char) -> Result<(u32, &str)> {
    let split = match text.strip_prefix('{') {
        Some(braced) if letter == 'u' => braced.split_once('}'),
        _ => text.split_at_checked(if letter == 'u' { 4 } else { 2 }),
    };
    let split = split.filter(|(digits, _)| digits.len() <= 6 && !digits.starts_with('+'));
    match split.and_then(|(digits, rest)| Some((u32::from_str_radix(digits, 16).ok()?, rest))) {
        Some((0, _)) => Err(Error::new("22P05", "unsupported Unicode escape sequence")),
        Some(found @ (..=0x10_ffff, _)) => Ok(found),
        _ => Err(syntax("invalid escape sequence")),
    }
}

fn number(rest: &mut &str) -> Result<Token> {
    let text = *rest;
    let run = |from: usize, class: fn(&u8) -> bool| {
        from + text.bytes().skip(from).take_while(|byte| class(byte) || *byte == b'_').count()
    };
    let radix = matches!(text.as_bytes(), [b'0', b'x' | b'X' | b'o' | b'O' | b'b' | b'B', ..]);
    let whole = run(0, if radix { u8::is_ascii_alphanumeric } else { u8::is_ascii_digit });
    let mut end = whole;
    if !radix && text[end..].starts_with('.') {
        end = run(end + 1, u8::is_ascii_digit);
    }
    if !radix && text[end..].starts_with(['e', 'E']) {
        end =
            run(end + 1 + usize::from(text[end + 1..].starts_with(['+', '-'])), u8::is_ascii_digit);
    }
    *rest = &text[end..];
    let padded = !radix && whole > 1 && text.starts_with('0');
    match text[..end].parse() {
        Ok(number) if !padded && !rest.starts_with(is_wordy) => {
            Ok(Token::Number(number, end == whole))
        }
        Err(error) if error.code() == "22003" => Err(error),
        _ => Err(syntax(format_args!("invalid numeric literal at or near \"{}\"", &text[..end]))),
    }
}
