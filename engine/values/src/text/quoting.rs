//! Quoting text for SQL, and reading what is quoted.

use std::borrow::Cow;

use super::functions::cast_to_text;
use crate::array::Array;
use crate::error::{Error, Result};
use crate::forms::is_space;
use crate::registry::{Args, Registry};
use crate::value::Value;

/// The keywords that cannot stand for every kind of name.
const KEYWORDS: &str = "\
    all analyse analyze and any array as asc asymmetric authorization between bigint binary bit \
    boolean both case cast char character check coalesce collate collation column concurrently \
    constraint create cross current_catalog current_date current_role current_schema \
    current_time current_timestamp current_user dec decimal default deferrable desc distinct do \
    else end except exists extract false fetch float for foreign freeze from full grant \
    greatest group grouping having ilike in initially inner inout int integer intersect \
    interval into is isnull join json json_array json_arrayagg json_exists json_object \
    json_objectagg json_query json_scalar json_serialize json_table json_value lateral leading \
    least left like limit localtime localtimestamp merge_action national natural nchar none \
    normalize not notnull null nullif numeric offset on only or order out outer overlaps \
    overlay placing position precision primary real references returning right row select \
    session_user setof similar smallint some substring symmetric system_user table tablesample \
    then time timestamp to trailing treat trim true union unique user using values varchar \
    variadic verbose when where window with xmlattributes xmlconcat xmlelement xmlexists \
    xmlforest xmlnamespaces xmlparse xmlpi xmlroot xmlserialize xmltable";

pub(super) fn register(r: &mut Registry) {
    r.scalar("quote_ident", |a| Ok((*identifier(a.text(0)?)).into()));
    r.scalar("quote_literal quote_nullable", |a| match a[0] {
        Value::Null => Ok("NULL".into()),
        _ => Ok(literal(&cast_to_text(a, 0)?).into()),
    });
    r.scalar("parse_ident", parse_ident);
    r.defaults("parse_ident", || vec![true.into()]);
    r.scalar("unistr", |a| unescaped(a.text(0)?).map(Value::from));
}

pub(super) fn identifier(name: &str) -> Cow<'_, str> {
    let plain = name.starts_with(|c| matches!(c, 'a'..='z' | '_'))
        && name.chars().all(|c| matches!(c, 'a'..='z' | '0'..='9' | '_'))
        && !KEYWORDS.split(' ').any(|keyword| keyword == name);
    if plain { name.into() } else { format!("\"{}\"", name.replace('"', "\"\"")).into() }
}

pub(super) fn literal(text: &str) -> String {
    let prefix = if text.contains('\\') { "E" } else { "" };
    format!("{prefix}'{}'", text.replace('\\', "\\\\").replace('\'', "''"))
}

fn parse_ident(a: &Args) -> Result<Value> {
    let text = a.text(0)?;
    let invalid = || Error::parameter(format!("string is not a valid identifier: \"{text}\""));
    let (mut names, mut rest) = (Vec::new(), text);
    loop {
        let (name, after) = leading_name(rest.trim_start_matches(is_space)).ok_or_else(invalid)?;
        names.push(name.into());
        let after = after.trim_start_matches(is_space);
        match after.strip_prefix('.') {
            Some(after) => rest = after,
            None if after.is_empty() || !a.bool(1)? => return Ok(Array::new(names).into()),
            None => return Err(invalid()),
        }
    }
}

fn leading_name(text: &str) -> Option<(String, &str)> {
    let Some(mut rest) = text.strip_prefix('"') else {
        let letter = |c: char| c.is_ascii_alphabetic() || c == '_' || !c.is_ascii();
        let after = text.trim_start_matches(|c| letter(c) || matches!(c, '0'..='9' | '$'));
        let name = text[..text.len() - after.len()].to_ascii_lowercase();
        return name.starts_with(letter).then_some((name, after));
    };
    let mut name = String::new();
    loop {
        let (part, after) = rest.split_once('"')?;
        name.push_str(part);
        let Some(more) = after.strip_prefix('"') else {
            return (!name.is_empty()).then_some((name, after));
        };
        name.push('"');
        rest = more;
    }
}

fn unescaped(mut text: &str) -> Result<String> {
    let mut units = Vec::new();
    while let Some((plain, escape)) = text.split_once('\\') {
        units.extend(plain.encode_utf16());
        let (skip, length) = match escape.as_bytes().first() {
            Some(b'\\') => (1, 0),
            Some(b'u') => (1, 4),
            Some(b'+') => (1, 6),
            Some(b'U') => (1, 8),
            _ => (0, 4),
        };
        let digits = escape.get(skip..skip + length);
        let digits = digits.filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
        let digits = digits.ok_or_else(|| Error::new("42601", "invalid Unicode escape"))?;
        match u32::from_str_radix(digits, 16).unwrap_or('\\'.into()) {
            code @ 1..=0xffff => units.push(code as u16),
            code => {
                let invalid =
                    || Error::parameter(format!("invalid Unicode code point: {code:04X}"));
                let c = char::from_u32(code).filter(|&c| c != '\0').ok_or_else(invalid)?;
                units.extend_from_slice(c.encode_utf16(&mut [0; 2]));
            }
        }
        text = &escape[skip + length..];
    }
    units.extend(text.encode_utf16());
    String::from_utf16(&units).map_err(|_| Error::new("42601", "invalid Unicode surrogate pair"))
}
