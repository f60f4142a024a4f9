//! An array as text and on the wire.

use std::fmt::Write;

use super::{Array, Dimension, MAX_DIMENSIONS, count, too_many_dimensions};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::forms::{Wire, is_space, send_sized};
use crate::types::Type;
use crate::value::Value;

pub(crate) fn parse(text: &str, element: &Type, cx: &Context) -> Result<Array> {
    let mut parser = Parser { text, rest: text, element, cx, lengths: vec![], elements: vec![] };
    let declared = parser.bounds()?;
    if !parser.eat('{') {
        return Err(parser.malformed("Array value must start with \"{\" or dimension information."));
    }
    parser.list(0)?;
    if !parser.rest.chars().all(is_space) {
        return Err(parser.malformed("Junk after closing right brace."));
    }
    let lengths = parser.lengths.iter().map(|length| length.unwrap_or(0));
    let dimensions = match declared.is_empty() {
        true => lengths.map(|length| Dimension { lower: 1, length }).collect(),
        false if declared.iter().map(|dimension| dimension.length).eq(lengths) => declared,
        false => {
            return Err(parser.malformed("Specified array dimensions do not match array contents."));
        }
    };
    if count(&dimensions)? != parser.elements.len() {
        return Err(parser.ragged());
    }
    Array::shaped(dimensions, parser.elements)
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    element: &'a Type,
    cx: &'a Context,
    /// For each depth reached, the length of the first list that has ended there.
    lengths: Vec<Option<i32>>,
    elements: Vec<Value>,
}

impl Parser<'_> {
    fn malformed(&self, detail: &str) -> Error {
        Error::new("22P02", format!("malformed array literal: \"{}\"", self.text))
            .with_detail(detail)
    }

    fn ragged(&self) -> Error {
        self.malformed("Multidimensional arrays must have sub-arrays with matching dimensions.")
    }

    fn eat(&mut self, c: char) -> bool {
        self.rest = self.rest.trim_start_matches(is_space);
        self.rest.strip_prefix(c).map(|rest| self.rest = rest).is_some()
    }

    fn next(&mut self) -> Result<char> {
        let c =
            self.rest.chars().next().ok_or_else(|| self.malformed("Unexpected end of input."))?;
        self.rest = &self.rest[c.len_utf8()..];
        Ok(c)
    }

    /// `[0:1][3]=`, if the text starts so.
    fn bounds(&mut self) -> Result<Vec<Dimension>> {
        let mut dimensions = Vec::new();
        while self.eat('[') {
            let unclosed = || self.malformed("Missing \"]\" after array dimensions.");
            let (bounds, rest) = self.rest.split_once(']').ok_or_else(unclosed)?;
            let (lower, upper) = bounds.split_once(':').unwrap_or(("1", bounds));
            let (lower, upper) = (self.bound(lower)?, self.bound(upper)?);
            if upper < lower {
                return Err(Error::new("2202E", "upper bound cannot be less than lower bound"));
            }
            dimensions.push(Dimension::between(lower, upper)?);
            if dimensions.len() > MAX_DIMENSIONS || upper == i32::MAX {
                count(&dimensions)?;
            }
            self.rest = rest;
        }
        if !dimensions.is_empty() && !self.eat('=') {
            return Err(self.malformed("Missing \"=\" after array dimensions."));
        }
        Ok(dimensions)
    }

    fn bound(&self, text: &str) -> Result<i32> {
        let missing = |_| self.malformed("Missing array dimension value.");
        let bound = i32::try_from(text.parse::<i128>().map_err(missing)?);
        bound.map_err(|_| Error::new("54000", "array bound is out of integer range"))
    }

    /// The items up to the closing brace.
    fn list(&mut self, depth: usize) -> Result<()> {
        if depth == MAX_DIMENSIONS {
            return Err(too_many_dimensions());
        }
        if depth == self.lengths.len() {
            if !self.elements.is_empty() {
                return Err(self.ragged());
            }
            self.lengths.push(None);
        }
        let mut length = 0;
        while !self.eat('}') {
            if length > 0 && !self.eat(',') {
                let unexpected = self.next()?;
                return Err(self.malformed(&format!("Unexpected \"{unexpected}\" character.")));
            }
            if self.eat('{') {
                self.list(depth + 1)?;
            } else {
                let value = self.item()?;
                if depth + 1 != self.lengths.len() {
                    return Err(self.ragged());
                }
                self.elements.push(value);
            }
            length += 1;
        }
        if *self.lengths[depth].get_or_insert(length) == length {
            Ok(())
        } else {
            Err(self.ragged())
        }
    }

    fn item(&mut self) -> Result<Value> {
        let mut text = String::new();
        if self.eat('"') {
            loop {
                match self.next()? {
                    '"' => return self.element.parse(&text, self.cx),
                    '\\' => text.push(self.next()?),
                    c => text.push(c),
                }
            }
        }
        // Space at the end is dropped unless it was escaped.
        let (mut kept, mut escaped) = (0, false);
        while text.is_empty() || !self.rest.starts_with([',', '}']) {
            match self.next()? {
                '\\' => {
                    text.push(self.next()?);
                    (kept, escaped) = (text.len(), true);
                }
                c @ ('{' | '}' | ',' | '"') => {
                    return Err(self.malformed(&format!("Unexpected \"{c}\" character.")));
                }
                c => {
                    text.push(c);
                    kept = if is_space(c) { kept } else { text.len() };
                }
            }
        }
        match &text[..kept] {
            text if !escaped && text.eq_ignore_ascii_case("null") => Ok(Value::Null),
            text => self.element.parse(text, self.cx),
        }
    }
}

pub(crate) fn print(array: &Array, element: &Type, cx: &Context, out: &mut String) -> Result<()> {
    if array.dimensions.iter().any(|dimension| dimension.lower != 1) {
        print_bounds(array, out);
        out.push('=');
    }
    print_list(&array.dimensions, &array.elements, element, cx, out)
}

pub(super) fn print_bounds(array: &Array, out: &mut String) {
    for dimension in &array.dimensions {
        let _ = write!(out, "[{}:{}]", dimension.lower, dimension.upper());
    }
}

fn print_list(
    dimensions: &[Dimension],
    elements: &[Value],
    element: &Type,
    cx: &Context,
    out: &mut String,
) -> Result<()> {
    out.push('{');
    let stride = dimensions.first().map_or(1, |outer| elements.len() / outer.length as usize);
    for (index, part) in elements.chunks(stride).enumerate() {
        if index > 0 {
            out.push(',');
        }
        match &part[0] {
            _ if dimensions.len() > 1 => print_list(&dimensions[1..], part, element, cx, out)?,
            Value::Null => out.push_str("NULL"),
            value => print_element(value, element, cx, out)?,
        }
    }
    out.push('}');
    Ok(())
}

fn print_element(value: &Value, element: &Type, cx: &Context, out: &mut String) -> Result<()> {
    let start = out.len();
    element.print(value, cx, out)?;
    let text = &out[start..];
    let special = |c| is_space(c) || matches!(c, '"' | '\\' | '{' | '}' | ',');
    if text.is_empty() || text.eq_ignore_ascii_case("null") || text.contains(special) {
        let text = out.split_off(start);
        let _ = write!(out, "\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""));
    }
    Ok(())
}

pub(crate) fn receive(mut wire: Wire, element: &Type, cx: &Context) -> Result<Array> {
    let (rank, flags) = (wire.count()?, wire.count()?);
    if rank > MAX_DIMENSIONS {
        return Err(too_many_dimensions());
    }
    if flags > 1 {
        return Err(wire.invalid());
    }
    wire.expect_type(element)?;
    let dimension = |_| Ok(Dimension { length: wire.i32()?, lower: wire.i32()? });
    let dimensions = (0..rank).map(dimension).collect::<Result<Vec<_>>>()?;
    let elements = (0..count(&dimensions)?).map(|_| wire.sized(element, cx));
    let elements = elements.collect::<Result<_>>()?;
    wire.end()?;
    Array::shaped(dimensions, elements)
}

pub(crate) fn send(array: &Array, element: &Type, out: &mut Vec<u8>) -> Result<()> {
    let has_null = array.elements.iter().any(Value::is_null);
    let header = [array.dimensions.len() as i32, has_null.into(), element.oid() as i32];
    let bounds = array.dimensions.iter().flat_map(|dimension| [dimension.length, dimension.lower]);
    out.extend(header.into_iter().chain(bounds).flat_map(i32::to_be_bytes));
    array.elements.iter().try_for_each(|value| send_sized(value, element, out))
}
