//! Calls, and the built-in functions on strings and arrays.

use super::Scope;
use super::casts::to_text;
use crate::catalog::Catalog;
use crate::replay::procedural::conditions::Outcome;
use crate::replay::procedural::evaluator::{Evaluator, LONGEST_VALUE};
use crate::replay::procedural::rows::Rows;
use crate::replay::procedural::text::{self, quote_ident, quote_literal};
use crate::replay::procedural::value::Value;
use crate::syntax::ast::Call;

/// More rows than this from `generate_series` count as unknown.
const LONGEST_SERIES: i64 = 10_000;

/// The name of the built-in function that a call may stand for.
pub(super) fn built_in(call: &Call) -> &str {
    let elsewhere = call.name.schema.as_ref().is_some_and(|schema| schema.text != "pg_catalog");
    if elsewhere || call.over.is_some() { "" } else { &call.name.name.text }
}

impl Evaluator<'_, '_> {
    pub(super) fn arguments(&mut self, call: &Call, scope: Scope) -> Outcome<Vec<Value>> {
        call.args.iter().map(|arg| self.value(&arg.value, scope)).collect()
    }

    pub(super) fn call(&mut self, call: &Call, scope: Scope) -> Outcome<Value> {
        if self.is_aggregate(call) {
            return self.aggregate(call, scope);
        }
        let mut args = self.arguments(call, scope)?;
        if let Some(rows) = self.call_routine(call, &args)? {
            return Ok(rows.as_one(&rows.first()));
        }
        if call.variadic {
            let Some(rest) = args.pop().and_then(|last| last.leaves()) else {
                return Ok(Value::Unknown);
            };
            args.extend(rest);
        }
        let name = built_in(call);
        if let Some(value) = self.lookup(name, &args)? {
            return Ok(value);
        }
        let catalog = &*self.session.catalog;
        Ok(Value::or_unknown(builder(catalog, name, &args).or_else(|| strict(name, &args))))
    }

    /// A call in FROM, or one that may return a set.
    pub(super) fn call_for_rows(&mut self, call: &Call, scope: Scope) -> Outcome<Rows> {
        let args = self.arguments(call, scope)?;
        if let Some(rows) = self.call_routine(call, &args)? {
            return Ok(rows);
        }
        let name = built_in(call);
        let values = match (name, &args[..]) {
            ("unnest", [Value::Null]) => Some(Vec::new()),
            ("unnest", [array]) => array.leaves(),
            ("unnest", arrays) => return Ok(zipped(arrays)),
            ("string_to_table", _) => strict("string_to_array", &args).and_then(|a| a.leaves()),
            ("regexp_split_to_table", _) => {
                strict("regexp_split_to_array", &args).and_then(|array| array.leaves())
            }
            ("generate_series", [Value::Int(from), Value::Int(to)]) => series(*from, *to, 1),
            ("generate_series", [Value::Int(from), Value::Int(to), Value::Int(step)]) => {
                series(*from, *to, *step)
            }
            ("generate_subscripts", [Value::Array(items), Value::Int(1)]) => {
                series(1, items.len() as i64, 1)
            }
            _ => None,
        };
        self.spend(values.as_ref().map_or(0, Vec::len))?;
        Ok(values.map_or(Rows::unknown(Vec::new()), |values| Rows::single_column(name, values)))
    }
}

fn series(from: i64, to: i64, step: i64) -> Option<Vec<Value>> {
    let distance = to.checked_sub(from)?;
    let last = if distance.signum() == -step.signum() { -1 } else { distance.checked_div(step)? };
    (last < LONGEST_SERIES && step != 0)
        .then(|| (0..=last).map(|place| Value::Int(from + place * step)).collect())
}

fn zipped(arrays: &[Value]) -> Rows {
    let mut rows = Rows::unknown(vec!["unnest".to_owned(); arrays.len()]);
    if let Some(arrays) = arrays.iter().map(Value::leaves).collect::<Option<Vec<_>>>() {
        let row = |at| arrays.iter().map(|a| a.get(at).cloned().unwrap_or(Value::Null)).collect();
        rows = Rows::certain(
            rows.columns,
            (0..arrays.iter().map(Vec::len).max().unwrap_or(0)).map(row),
        );
    }
    rows
}

/// The functions that take NULLs, or strings with holes.
fn builder(catalog: &Catalog, name: &str, args: &[Value]) -> Option<Value> {
    // These print a boolean as its output function does, and not as a cast does.
    let printed = |value: &Value| match value {
        Value::Bool(value) => Some(if *value { "t" } else { "f" }.to_owned()),
        _ => to_text(catalog, value),
    };
    let joined = |items: &[Value], separator: &str| {
        let items: Vec<_> = items.iter().filter_map(printed).collect();
        (items.len() * separator.len() <= LONGEST_VALUE).then(|| items.join(separator).into())
    };
    let mapped = |value, map: fn(&str) -> String| {
        Some(to_text(catalog, value).map_or(Value::Null, |text| map(&text).into()))
    };
    let list = |array: &Value| match array {
        Value::Null => Some(Vec::new()),
        _ => array.elements().map(|items| items.to_vec()),
    };
    match (name, args) {
        ("format" | "concat_ws" | "array_to_string", [Value::Null, ..]) => Some(Value::Null),
        ("format", [Value::Text(template), args @ ..]) => {
            let args: Vec<_> = args.iter().map(printed).collect();
            text::format(template, &args, LONGEST_VALUE).map(Value::from)
        }
        ("text" | "name", [value]) => mapped(value, str::to_owned),
        ("concat", _) => joined(args, ""),
        ("concat_ws", [Value::Text(separator), items @ ..]) => joined(items, separator),
        ("array_to_string", [array, Value::Text(separator)]) => joined(&array.leaves()?, separator),
        ("quote_ident", [value]) => mapped(value, quote_ident),
        ("quote_nullable", [Value::Null]) => Some("NULL".into()),
        ("quote_literal" | "quote_nullable", [value]) => mapped(value, quote_literal),
        ("lower", [value @ Value::Text(_)]) => mapped(value, str::to_lowercase),
        ("upper", [value @ Value::Text(_)]) => mapped(value, str::to_uppercase),
        ("array_append", [array, item]) | ("array_prepend", [item, array]) => {
            let mut items = list(array)?;
            items.insert(if name == "array_append" { items.len() } else { 0 }, item.clone());
            Some(Value::Array(items.into()))
        }
        ("array_cat", [a, b]) if (a, b) != (&Value::Null, &Value::Null) => {
            Some(Value::Array([list(a)?, list(b)?].concat().into()))
        }
        ("array_remove", [Value::Array(items), unwanted]) => {
            let each = items.iter().map(|item| Some((item.same(unwanted).bool()?, item.clone())));
            let each = each.collect::<Option<Vec<_>>>()?.into_iter();
            Some(Value::Array(each.filter(|(same, _)| !same).map(|(_, item)| item).collect()))
        }
        ("array_position", [Value::Array(items), wanted]) => {
            let same = items.iter().map(|item| item.same(wanted).bool());
            let place = same.collect::<Option<Vec<_>>>()?.into_iter().position(|same| same);
            Some(place.map_or(Value::Null, |place| (place + 1).into()))
        }
        _ => None,
    }
}

/// The functions that give NULL for a NULL, and need to know their arguments in full.
fn strict(name: &str, args: &[Value]) -> Option<Value> {
    #[rustfmt::skip]
    const NAMES: &[&str] = &[
        "array_length", "array_upper", "array_lower", "cardinality", "length", "char_length",
        "replace", "btrim", "ltrim", "rtrim", "left", "right", "substr", "substring", "position",
        "strpos", "starts_with", "split_part", "string_to_array", "lpad", "rpad", "repeat",
        "regexp_replace", "regexp_split_to_array", "abs", "mod",
    ];
    if NAMES.contains(&name) && args.first() == Some(&Value::Null) {
        return Some(Value::Null);
    }
    Some(match (name, args) {
        ("array_length" | "array_upper" | "array_lower", [array, Value::Int(1)]) => {
            match array.elements()?.len() {
                0 => Value::Null,
                length => if name == "array_lower" { 1 } else { length }.into(),
            }
        }
        ("cardinality", [array]) => array.leaves()?.len().into(),
        ("abs", [Value::Int(number)]) => Value::Int(number.checked_abs()?),
        ("mod", [Value::Int(a), Value::Int(b)]) => Value::Int(a.checked_rem(*b)?),
        // A placeholder in a template is not looked for in the holes.
        ("replace", [Value::Text(text), from, Value::Text(to)]) => {
            let from = from.text().filter(|from| !from.is_empty())?;
            let fits = text.matches(from).count() * to.len() <= LONGEST_VALUE;
            fits.then(|| text.replace(from, to))?.into()
        }
        (_, [subject, rest @ ..]) => on_text(name, subject.text()?, rest)?,
        _ => return None,
    })
}

fn on_text(name: &str, text: &str, args: &[Value]) -> Option<Value> {
    let length = text.chars().count() as i64;
    let slice = |from: i64, to: i64| -> Value {
        let (from, to) = (from.clamp(0, length) as usize, to.clamp(0, length) as usize);
        text.chars().take(to).skip(from).collect::<String>().into()
    };
    let short = |count: i64| usize::try_from(count).ok().filter(|n| *n <= LONGEST_VALUE);
    let array = |parts: Vec<&str>| Value::Array(parts.into_iter().map(Value::from).collect());
    Some(match (name, args) {
        ("length" | "char_length", []) => Value::Int(length),
        ("btrim" | "ltrim" | "rtrim", [] | [_]) => {
            let unwanted = args.first().map_or(Some(" "), Value::text)?;
            let unwanted = |c| unwanted.contains(c);
            let text = if name == "rtrim" { text } else { text.trim_start_matches(unwanted) };
            if name == "ltrim" { text } else { text.trim_end_matches(unwanted) }.into()
        }
        ("left", [Value::Int(count)]) => slice(0, if *count < 0 { length + count } else { *count }),
        ("right", [Value::Int(count)]) => {
            slice(if *count < 0 { count.checked_neg()? } else { length - count }, length)
        }
        ("substr" | "substring", [Value::Int(from)]) => slice(from.checked_sub(1)?, length),
        ("substr" | "substring", [Value::Int(from), Value::Int(count @ 0..)]) => {
            slice(from.checked_sub(1)?, (from - 1).checked_add(*count)?)
        }
        ("position" | "strpos", [part]) => {
            text.find(part.text()?).map_or(0, |at| text[..at].chars().count() + 1).into()
        }
        ("starts_with", [prefix]) => text.starts_with(prefix.text()?).into(),
        ("split_part", [separator, Value::Int(place @ 1..)]) => {
            let mut parts = text.split(separator.text().filter(|s| !s.is_empty())?);
            parts.nth(short(place - 1)?).unwrap_or_default().into()
        }
        ("string_to_array", [_]) if text.is_empty() => array(Vec::new()),
        ("string_to_array", [separator]) => {
            array(text.split(separator.text().filter(|s| !s.is_empty())?).collect())
        }
        ("lpad" | "rpad", [Value::Int(width), ..]) if *width <= length => slice(0, *width),
        ("lpad" | "rpad", [Value::Int(width), fill @ ..]) => {
            let fill = fill.first().map_or(Some(" "), Value::text)?.chars().cycle();
            let fill: String = fill.take(short(width - length)?).collect();
            if name == "lpad" { fill + text } else { text.to_owned() + &fill }.into()
        }
        ("repeat", [Value::Int(times)]) => {
            short(times.checked_mul(length)?)?;
            text.repeat(short(*times)?).into()
        }
        ("regexp_replace" | "regexp_split_to_array", [pattern, rest @ ..]) => {
            // The server takes the longest match, where our engine takes the first alternative.
            let pattern = pattern.text().filter(|pattern| !pattern.contains(['|', '?']))?;
            let (replacement, flags) =
                rest.split_at_checked(usize::from(name == "regexp_replace"))?;
            let flags = flags.first().map_or(Some(""), Value::text)?;
            let regex = text::regex(pattern, flags.contains('i'))?;
            if !text.is_ascii() || regex.is_match("") || flags.contains(|flag| !"gi".contains(flag))
            {
                return None;
            }
            let Some(replacement) = replacement.first() else {
                return Some(array(regex.split(text).collect()));
            };
            let replacement = replacement.text().filter(|text| !text.contains(['\\', '$']))?;
            short(length * replacement.len() as i64)?;
            regex.replacen(text, usize::from(!flags.contains('g')), replacement).into_owned().into()
        }
        _ => return None,
    })
}
