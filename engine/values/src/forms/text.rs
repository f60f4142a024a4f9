//! The text form of each type.

use std::fmt::Write;

use crate::context::Context;
use crate::datum::{Datum, each_datum, make_datum};
use crate::error::{Error, Result};
use crate::types::{Kind, Type};
use crate::value::Value;
use crate::{array, bytea, float, integer, json, network, range, record, text_search, uuid};

const REGCONFIG: u32 = 3734;
/// The bytes that a `name` holds.
const NAME_LENGTH: usize = 63;

impl Type {
    /// Reads the text form, and fits it to the modifier as an assignment does.
    pub fn parse(&self, text: &str, cx: &Context) -> Result<Value> {
        if text.contains('\0') {
            return Err(invalid_encoding(&[0]));
        }
        let value = make_datum!(self.kind(), Datum::parse(text, self, cx), {
            Kind::Bool => parse_bool(text).map(Value::Bool),
            Kind::Int2 | Kind::Int4 | Kind::Int8 => integer::parse(text, self),
            Kind::Oid => integer::parse_oid(text),
            Kind::Reg(type_oid) => parse_object(text, *type_oid, cx),
            Kind::Float4 => float::forms::parse(text, true).map(Value::Float),
            Kind::Float8 => float::forms::parse(text, false).map(Value::Float),
            Kind::Text | Kind::Varchar | Kind::Bpchar | Kind::Citext => Ok(text.into()),
            Kind::Name => Ok(text[..text.floor_char_boundary(NAME_LENGTH)].into()),
            Kind::Char => Ok(Value::Int(parse_char(text).into())),
            Kind::Bytea => bytea::encodings::parse(text).map(Value::from),
            Kind::MacAddr => network::mac::parse(text),
            Kind::Uuid => uuid::parse(text).map(Value::Uuid),
            Kind::Json => json::validate(text).map(|()| text.into()),
            Kind::Void => Ok("".into()),
            Kind::Enum(labels) => labels.by_name(text).ok_or_else(|| {
                Error::new("22P02", format!("invalid input value for enum {self}: \"{text}\""))
            }),
            Kind::Array(element) => return array::forms::parse(text, element, cx).map(Value::from),
            Kind::Composite(_) => record::forms::parse(text, self, cx).map(Value::from),
            Kind::Record => Err(Error::unsupported("input of anonymous composite types")),
            Kind::Range(_) => range::forms::parse(text, self, cx).map(Value::from),
            Kind::Multirange(ty) => range::forms::parse_many(text, ty, cx).map(Value::from),
        })?;
        self.coerce(value, false)
    }

    /// Appends the text form of a value that is not NULL.
    pub fn print(&self, value: &Value, cx: &Context, out: &mut String) -> Result<()> {
        let mismatch = || Error::mismatch(self.name());
        let inner = || self.element().ok_or_else(mismatch);
        each_datum!(value, |datum| datum.print(self, cx, out), {
            Value::Null => return Err(mismatch()),
            Value::Bool(truth) => out.push(if *truth { 't' } else { 'f' }),
            Value::Int(number) => match self.kind() {
                Kind::Char => print_char(*number as u8, out),
                Kind::Reg(type_oid) => print_object(*number as u32, *type_oid, cx, out)?,
                _ => _ = write!(out, "{number}"),
            },
            Value::Float(number) => {
                let single = matches!(self.kind(), Kind::Float4);
                float::forms::print(*number, single, cx.extra_float_digits, out);
            }
            Value::Text(text) => out.push_str(text),
            Value::Bytes(octets) if matches!(self.kind(), Kind::MacAddr) => network::mac::print(octets, out),
            Value::Bytes(bytes) => bytea::encodings::print(bytes, cx.escape_bytea, out),
            Value::Uuid(bytes) => uuid::print(bytes, out),
            Value::Enum { id, .. } => out.push_str(&self.label(*id)?.name),
            Value::Array(array) => array::forms::print(array, inner()?, cx, out)?,
            Value::Record(record) => record::forms::print(record, cx, out)?,
            Value::Range(range) => range::forms::print(range, self, cx, out)?,
            Value::Multirange(ranges) => range::forms::print_many(ranges, inner()?, cx, out)?,
        });
        Ok(())
    }

    pub fn to_text(&self, value: &Value, cx: &Context) -> Result<String> {
        let mut text = String::new();
        self.print(value, cx, &mut text)?;
        Ok(text)
    }
}

/// White space as C has it, which is what may surround most values.
pub(crate) fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t'..='\r')
}

pub(crate) fn trim_space(text: &str) -> &str {
    text.trim_matches(is_space)
}

/// Bytes as a string that SQL can hold: UTF-8 without NUL.
pub(crate) fn checked_text(bytes: &[u8]) -> Result<&str> {
    match str::from_utf8(bytes) {
        Ok(text) if text.contains('\0') => Err(invalid_encoding(&[0])),
        Ok(text) => Ok(text),
        Err(error) => {
            let rest = &bytes[error.valid_up_to()..];
            let length = Some(rest[0].leading_ones() as usize).filter(|n| (2..=4).contains(n));
            Err(invalid_encoding(&rest[..length.unwrap_or(1).min(rest.len())]))
        }
    }
}

fn invalid_encoding(bytes: &[u8]) -> Error {
    let shown: Vec<_> = bytes.iter().map(|byte| format!("0x{byte:02x}")).collect();
    Error::new("22021", format!("invalid byte sequence for encoding \"UTF8\": {}", shown.join(" ")))
}

/// Takes any start of a word that is the start of no other.
fn parse_bool(text: &str) -> Result<bool> {
    let word = trim_space(text).to_ascii_lowercase();
    let starts = |words: [&str; 4]| words.iter().any(|whole| whole.starts_with(&word));
    match (starts(["true", "yes", "on", "1"]), starts(["false", "no", "off", "0"])) {
        (truth, falsehood) if truth != falsehood => Ok(truth),
        _ => Err(Error::syntax("boolean", text)),
    }
}

fn parse_char(text: &str) -> u8 {
    match *text.as_bytes() {
        [b'\\', a @ b'0'..=b'7', b @ b'0'..=b'7', c @ b'0'..=b'7'] => {
            (a & 3) << 6 | (b & 7) << 3 | c & 7
        }
        [first, ..] => first,
        [] => 0,
    }
}

fn print_char(byte: u8, out: &mut String) {
    match byte {
        0 => {}
        1..0x80 => out.push(byte.into()),
        _ => _ = write!(out, "\\{byte:03o}"),
    }
}

fn parse_object(text: &str, type_oid: u32, cx: &Context) -> Result<Value> {
    let oid = match &cx.names {
        _ if text == "-" => 0,
        _ if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()) => {
            return integer::parse_oid(text);
        }
        _ if type_oid == REGCONFIG => text_search::config_oid(text)?,
        Some(names) => names.oid(type_oid, text)?,
        None => return Err(Error::unsupported(format_args!("the object name \"{text}\" here"))),
    };
    Ok(Value::Int(oid.into()))
}

fn print_object(oid: u32, type_oid: u32, cx: &Context, out: &mut String) -> Result<()> {
    let name = match &cx.names {
        _ if oid == 0 => Some("-".to_owned()),
        _ if type_oid == REGCONFIG => text_search::config_name(oid).map(str::to_owned),
        Some(names) => names.name(type_oid, oid),
        None => return Err(Error::unsupported(format_args!("the name of object {oid} here"))),
    };
    out.push_str(&name.unwrap_or_else(|| oid.to_string()));
    Ok(())
}
