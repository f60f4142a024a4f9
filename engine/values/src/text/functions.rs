//! Comparing, measuring, cutting and joining strings, and the casts between their types.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use super::characters::{is_alphanumeric, lower, to_lower, to_upper, upper};
use crate::array::Array;
use crate::error::{Error, Result};
use crate::registry::{self, Args, Registry};
use crate::sequence;
use crate::types::Kind;
use crate::value::{MAX_LENGTH, Value};

pub(super) fn register(r: &mut Registry) {
    r.comparisons("text{eq|ne} text_{lt|le|gt|ge|larger|smaller} text_pattern_{lt|le|gt|ge}");
    r.comparisons("name{eq|ne|lt|le|gt|ge} bt{text|name|nametext|textname}cmp");
    r.scalar("nameeqtext texteqname", |a| Ok((a[0] == a[1]).into()));
    r.scalar("namenetext textnename", |a| Ok((a[0] != a[1]).into()));
    r.scalar("namelttext textltname", |a| Ok((a[0] < a[1]).into()));
    r.scalar("nameletext textlename", |a| Ok((a[0] <= a[1]).into()));
    r.scalar("namegttext textgtname", |a| Ok((a[0] > a[1]).into()));
    r.scalar("namegetext textgename", |a| Ok((a[0] >= a[1]).into()));

    r.scalar("textcat", |a| joined(&[a.text(0)?, a.text(1)?]));
    r.scalar("anytextcat textanycat", |a| joined(&[&cast_to_text(a, 0)?, &cast_to_text(a, 1)?]));
    r.scalar("textlen {length|char_length|character_length}(text)", |a| {
        Ok(a.text(0)?.chars().count().into())
    });
    r.scalar("{length|char_length|character_length}(bpchar)", |a| {
        Ok(unpadded(a)?.chars().count().into())
    });
    r.scalar("octet_length({text|bpchar})", |a| Ok(a.text(0)?.len().into()));
    r.scalar("bit_length(text)", |a| Ok((a.text(0)?.len() * 8).into()));
    r.scalar("lower(text) casefold", |a| Ok(lower(a.text(0)?).into()));
    r.scalar("upper(text)", |a| Ok(upper(a.text(0)?).into()));
    r.scalar("initcap", initcap);
    r.scalar("reverse(text)", |a| Ok(a.text(0)?.chars().rev().collect::<String>().into()));
    r.scalar("ascii", |a| Ok(Value::Int(a.text(0)?.chars().next().map_or(0, |c| c as i64))));
    r.scalar("chr", chr);
    r.scalar("normalize", |a| normalized(a).map(Value::from));
    r.scalar("is_normalized", |a| Ok((normalized(a)? == a.text(0)?).into()));
    r.defaults("normalize is_normalized", || vec!["NFC".into()]);

    r.scalar("{substr|substring}(text,int4{|,int4})", |a| {
        let range = sequence::substring(a)?;
        Ok(split(split(a.text(0)?, range.start).1, range.len()).0.into())
    });
    r.scalar("overlay(text,text,int4{|,int4})", |a| {
        let (text, inserted) = (a.text(0)?, a.text(1)?);
        let (kept, resumed) = sequence::overlay(a, inserted.chars().count())?;
        joined(&[split(text, kept).0, inserted, split(text, resumed).1])
    });
    r.scalar("left", |a| Ok(split_signed(a.text(0)?, a.int(1)?).0.into()));
    r.scalar("right", |a| match a.int(1)? {
        0 => Ok("".into()),
        count => Ok(split_signed(a.text(0)?, -count).1.into()),
    });
    r.scalar("strpos(text,text) position(text,text)", |a| position(a.text(0)?, a.text(1)?));
    r.scalar("strpos(citext,citext)", |a| position(&lower(a.text(0)?), &lower(a.text(1)?)));
    r.scalar("starts_with", |a| Ok(a.text(0)?.starts_with(a.text(1)?).into()));
    r.scalar("btrim(text{|,text})", |a| Ok(a.text(0)?.trim_matches(trimmed(a)?).into()));
    r.scalar("ltrim(text{|,text})", |a| Ok(a.text(0)?.trim_start_matches(trimmed(a)?).into()));
    r.scalar("rtrim(text{|,text})", |a| Ok(a.text(0)?.trim_end_matches(trimmed(a)?).into()));
    r.scalar("lpad", |a| padding(a).and_then(|(text, padding)| joined(&[&padding, text])));
    r.scalar("rpad", |a| padding(a).and_then(|(text, padding)| joined(&[text, &padding])));
    r.scalar("repeat", |a| {
        let (text, times) = (a.text(0)?, a.int(1)?.max(0) as usize);
        within_limit(text.len().saturating_mul(times)).map(|()| text.repeat(times).into())
    });
    r.scalar("replace", replace);
    r.scalar("translate", |a| Ok(translate(a.text(0)?, a.text(1)?, a.text(2)?).into()));
    r.scalar("translate(citext,citext,text)", |a| {
        let (from, to) = (a.text(1)?, a.text(2)?);
        Ok(translate(&translate(a.text(0)?, &lower(from), to), &upper(from), to).into())
    });
    r.scalar("split_part", split_part);
    r.scalar("string_to_array", |a| Ok(fields(a)?.map(Array::new).into()));
    r.set("string_to_table", |a| Ok(Box::new(fields(a)?.unwrap_or_default().into_iter().map(Ok))));

    r.scalar("text({bool|char}) citext(bool) bpchar(char)", |a| Ok((*cast_to_text(a, 0)?).into()));
    r.scalar("citext(inet)", |a| Ok((*cast_to_text(a, 0)?).into()));
    r.scalar("{text|citext}(bpchar)", |a| Ok(unpadded(a)?.into()));
    r.scalar("{text|varchar|bpchar}(name)", |a| Ok(a[0].clone()));
    r.scalar("name({text|varchar}) {char|regclass}(text)", |a| {
        a.call.result.parse(a.text(0)?, a.cx)
    });
    r.scalar("name(bpchar)", |a| {
        Ok(a.call.result.parse(a.text(0)?, a.cx)?.as_text()?.trim_end_matches(' ').into())
    });
}

pub(super) fn within_limit(length: usize) -> Result<()> {
    if length > MAX_LENGTH { Err(Error::too_long()) } else { Ok(()) }
}

fn joined(parts: &[&str]) -> Result<Value> {
    within_limit(parts.iter().map(|part| part.len()).sum())?;
    Ok(Value::Text(parts.iter().copied().collect()))
}

/// An argument as a cast to `text` gives it, which for a few types is not their text form.
pub(super) fn cast_to_text<'a>(a: &Args<'a>, index: usize) -> Result<Cow<'a, str>> {
    let (value, ty) = (a.get(index), a.ty(index)?);
    match ty.kind() {
        Kind::Bool => Ok(if value.as_bool()? { "true" } else { "false" }.into()),
        Kind::Bpchar => Ok(value.as_text()?.trim_end_matches(' ').into()),
        Kind::Inet | Kind::Cidr => {
            let cast = registry::scalar("text", &["inet"])?;
            Ok(cast(&Args { values: &a.values[index..], ..*a })?.as_text()?.to_owned().into())
        }
        _ => a.shown(value, ty),
    }
}

fn unpadded<'a>(a: &Args<'a>) -> Result<&'a str> {
    Ok(a.text(0)?.trim_end_matches(' '))
}

/// After so many characters, or at the end.
pub(super) fn split(text: &str, count: usize) -> (&str, &str) {
    let prefix = &text.as_bytes()[..count.min(text.len())];
    let by_characters = || text.char_indices().nth(count).map_or(text.len(), |(at, _)| at);
    text.split_at(if prefix.is_ascii() { prefix.len() } else { by_characters() })
}

/// A negative count is from the end.
fn split_signed(text: &str, count: i64) -> (&str, &str) {
    let count = if count < 0 { text.chars().count() as i64 + count } else { count };
    split(text, count.max(0) as usize)
}

fn position(text: &str, wanted: &str) -> Result<Value> {
    Ok(text.find(wanted).map_or(0, |at| text[..at].chars().count() + 1).into())
}

fn trimmed<'a>(a: &Args<'a>) -> Result<impl Fn(char) -> bool + 'a> {
    let set = a.text_or(1, " ")?;
    Ok(move |c| set.contains(c))
}

/// The text, cut to the length, and what it takes to fill that length.
fn padding<'a>(a: &Args<'a>) -> Result<(&'a str, String)> {
    let (length, fill) = (a.int(1)?.max(0) as usize, a.text_or(2, " ")?);
    if !fill.is_empty() {
        within_limit(length.saturating_mul(4))?;
    }
    let text = split(a.text(0)?, length).0;
    Ok((text, fill.chars().cycle().take(length - text.chars().count()).collect()))
}

fn initcap(a: &Args) -> Result<Value> {
    let mut in_word = false;
    let cased = a.text(0)?.chars().map(|c| {
        let continues = std::mem::replace(&mut in_word, is_alphanumeric(c));
        if continues { to_lower(c) } else { to_upper(c) }
    });
    Ok(cased.collect::<String>().into())
}

fn chr(a: &Args) -> Result<Value> {
    match a.int(0)? {
        ..0 => Err(Error::parameter("character number must be positive")),
        0 => Err(Error::new("54000", "null character not permitted")),
        code => char::from_u32(code as u32).map(|c| c.to_string().into()).ok_or_else(|| {
            Error::new("54000", format!("requested character not valid for encoding: {code}"))
        }),
    }
}

fn normalized(a: &Args) -> Result<String> {
    let (text, form) = (a.text(0)?, a.text(1)?);
    Ok(match form.to_ascii_uppercase().as_str() {
        "NFC" => text.nfc().collect(),
        "NFD" => text.nfd().collect(),
        "NFKC" => text.nfkc().collect(),
        "NFKD" => text.nfkd().collect(),
        _ => return Err(Error::parameter(format!("invalid normalization form: {form}"))),
    })
}

fn replace(a: &Args) -> Result<Value> {
    let (text, from, to) = (a.text(0)?, a.text(1)?, a.text(2)?);
    if from.is_empty() {
        return Ok(a[0].clone());
    }
    if text.len().saturating_mul(to.len()) > MAX_LENGTH {
        within_limit(text.matches(from).count().saturating_mul(to.len()))?;
    }
    Ok(text.replace(from, to).into())
}

fn translate(text: &str, from: &str, to: &str) -> String {
    let map = |c| from.chars().position(|old| old == c).map_or(Some(c), |at| to.chars().nth(at));
    text.chars().filter_map(map).collect()
}

/// An empty delimiter divides nothing.
fn delimited<'a>(text: &'a str, delimiter: &'a str) -> impl Iterator<Item = &'a str> {
    text.splitn(if delimiter.is_empty() { 1 } else { usize::MAX }, delimiter)
}

fn split_part(a: &Args) -> Result<Value> {
    let (text, delimiter) = (a.text(0)?, a.text(1)?);
    let index = match a.int(2)? {
        0 => return Err(Error::parameter("field position must not be zero")),
        number @ 1.. => number - 1,
        number => delimited(text, delimiter).count() as i64 + number,
    };
    let part = usize::try_from(index).ok().and_then(|index| delimited(text, delimiter).nth(index));
    Ok(part.unwrap_or("").into())
}

/// The parts that `string_to_array` finds, or `None` for a NULL string.
fn fields(a: &Args) -> Result<Option<Vec<Value>>> {
    let field = |text: &str| Some(Value::from(text)).filter(|value| *value != a[2]).into();
    Ok(Some(match (&a[0], &a[1]) {
        (Value::Null, _) => return Ok(None),
        _ if a.text(0)?.is_empty() => Vec::new(),
        (_, Value::Null) => a.text(0)?.split_inclusive(|_| true).map(field).collect(),
        _ => delimited(a.text(0)?, a.text(1)?).map(field).collect(),
    }))
}
