//! `format` and `concat`, which take values of any type.

use std::borrow::Cow;

use super::functions::within_limit;
use super::quoting::{identifier, literal};
use crate::error::{Error, Result};
use crate::registry::{Args, Registry};
use crate::types::Type;
use crate::value::Value;

pub(super) fn register(r: &mut Registry) {
    r.scalar("concat(any)", |a| concat(a, 0, ""));
    r.scalar(
        "concat_ws",
        |a| if a[0].is_null() { Ok(Value::Null) } else { concat(a, 1, a.text(0)?) },
    );
    r.scalar("format", |a| if a[0].is_null() { Ok(Value::Null) } else { format(a) });
}

fn concat(a: &Args, first: usize, separator: &str) -> Result<Value> {
    let Some(values) = a.variadic(first)? else { return Ok(Value::Null) };
    let texts = values.iter().filter(|(value, _)| !value.is_null()).map(|(v, ty)| a.shown(v, ty));
    let texts = texts.collect::<Result<Vec<_>>>()?;
    within_limit(texts.iter().map(|text| text.len() + separator.len()).sum())?;
    Ok(texts.join(separator).into())
}

fn format(a: &Args) -> Result<Value> {
    let values = a.variadic(1)?.unwrap_or_default();
    let mut formatter = Formatter { a, values, next: 0, rest: a.text(0)? };
    let mut out = String::new();
    while let Some((plain, rest)) = formatter.rest.split_once('%') {
        out.push_str(plain);
        formatter.rest = rest;
        formatter.specifier(&mut out)?;
    }
    Ok((out + formatter.rest).into())
}

struct Formatter<'a> {
    a: &'a Args<'a>,
    values: Vec<(&'a Value, &'a Type)>,
    next: usize,
    rest: &'a str,
}

impl<'a> Formatter<'a> {
    fn eat(&mut self, c: char) -> bool {
        self.rest.strip_prefix(c).map(|rest| self.rest = rest).is_some()
    }

    fn number(&mut self) -> Result<Option<i32>> {
        let after = self.rest.trim_start_matches(|c: char| c.is_ascii_digit());
        let digits = &self.rest[..self.rest.len() - after.len()];
        self.rest = after;
        (!digits.is_empty()).then(|| digits.parse().map_err(|_| out_of_range())).transpose()
    }

    /// `n$`, if that is what follows.
    fn position(&mut self) -> Result<Option<usize>> {
        let start = self.rest;
        match self.number()?.filter(|_| self.eat('$')) {
            Some(0) => Err(Error::parameter(
                "format specifies argument 0, but arguments are numbered from 1",
            )),
            Some(number) => Ok(Some(number as usize - 1)),
            None => {
                self.rest = start;
                Ok(None)
            }
        }
    }

    /// The text of an argument, or `None` for NULL.
    fn argument(&mut self, position: Option<usize>) -> Result<Option<Cow<'a, str>>> {
        let index = position.unwrap_or(self.next);
        self.next = index + 1;
        let missing = || Error::parameter("too few arguments for format()");
        let &(value, ty) = self.values.get(index).ok_or_else(missing)?;
        (!value.is_null()).then(|| self.a.shown(value, ty)).transpose()
    }

    /// What follows a `%`: `[position][-][width]type`.
    fn specifier(&mut self, out: &mut String) -> Result<()> {
        if self.eat('%') {
            out.push('%');
            return Ok(());
        }
        let position = self.position()?;
        let flagged = self.rest.starts_with('-');
        self.rest = self.rest.trim_start_matches('-');
        let indirect = if self.eat('*') { Some(self.position()?) } else { None };
        let mut width = if indirect.is_none() { self.number()?.unwrap_or(0) } else { 0 };
        let kind = match self.rest.chars().next() {
            Some(kind @ ('s' | 'I' | 'L')) => kind,
            Some(c) => {
                return Err(Error::parameter(format!(
                    "unrecognized format() type specifier \"{c}\""
                )));
            }
            None => return Err(Error::parameter("unterminated format() type specifier")),
        };
        self.rest = &self.rest[1..];
        if let Some(text) = indirect.map(|at| self.argument(at)).transpose()?.flatten() {
            let int4 = Type::named("int4").ok_or_else(|| Error::mismatch("int4"))?;
            width = int4.parse(&text, self.a.cx)?.as_int()? as i32;
        }
        let text = match (kind, self.argument(position)?) {
            ('I', None) => {
                let message = "null values cannot be formatted as an SQL identifier";
                return Err(Error::new("22004", message));
            }
            ('I', Some(name)) => identifier(&name).into_owned().into(),
            ('L', text) => text.map_or("NULL".into(), |text| literal(&text).into()),
            (_, text) => text.unwrap_or_default(),
        };
        let columns = width.checked_abs().ok_or_else(out_of_range)? as usize;
        within_limit(out.len() + columns.max(text.len()))?;
        let padding = " ".repeat(columns.saturating_sub(text.chars().count()));
        out.extend(if flagged || width < 0 { [&*text, &padding] } else { [&padding, &*text] });
        Ok(())
    }
}

fn out_of_range() -> Error {
    Error::new("22003", "number is out of range")
}
