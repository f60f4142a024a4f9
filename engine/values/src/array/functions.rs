//! The SQL functions on arrays.

use std::collections::HashSet;

use super::subscripts::subscript_error;
use super::{Array, Dimension, MAX_DIMENSIONS, count, forms, too_many_dimensions};
use crate::error::{Error, Result};
use crate::order::Order;
use crate::polymorphic::comparable;
use crate::registry::{Args, Registry, Rows};
use crate::types::Type;
use crate::value::Value;

pub(crate) fn register(r: &mut Registry) {
    r.scalar("cardinality", |a| Ok(a.array(0)?.elements.len().into()));
    r.scalar("array_ndims", |a| Ok(Some(a.array(0)?.dimensions.len()).filter(|n| *n > 0).into()));
    r.scalar("array_length", |a| Ok(dimension(a)?.map(|dimension| dimension.length).into()));
    r.scalar("array_lower", |a| Ok(dimension(a)?.map(|dimension| dimension.lower).into()));
    r.scalar("array_upper", |a| Ok(dimension(a)?.map(Dimension::upper).into()));
    r.scalar("array_dims", |a| {
        let mut text = String::new();
        forms::print_bounds(a.array(0)?, &mut text);
        Ok(Some(text).filter(|text| !text.is_empty()).into())
    });
    r.scalar("array_append", |a| extend(&a[0], &a[1], false));
    r.scalar("array_prepend", |a| extend(&a[1], &a[0], true));
    r.scalar("array_cat", concatenate);
    r.scalar("array_fill", fill);
    r.scalar("array_position", position);
    r.scalar("array_positions", |a| match a[0].is_null() {
        true => Ok(Value::Null),
        false => Ok(positions(a)?.map(Value::from).collect::<Array>().into()),
    });
    r.scalar("array_remove", remove);
    r.scalar("array_replace", |a| {
        let Value::Array(array) = &a[0] else { return Ok(Value::Null) };
        let ty = element_type(a, 0)?;
        let replace = |value| if ty.equal(value, &a[1]) { &a[2] } else { value }.clone();
        Ok(array.with_elements(array.elements.iter().map(replace)).into())
    });
    r.scalar("arraycontains", |a| Ok(found(a, 1, 0)?.all(|found| found).into()));
    r.scalar("arraycontained", |a| Ok(found(a, 0, 1)?.all(|found| found).into()));
    r.scalar("arrayoverlap", |a| Ok(found(a, 0, 1)?.any(|found| found).into()));
    r.scalar("array_to_string", to_string);
    r.scalar("array_reverse", |a| rearrange(a.array(0)?, |items| items.reverse()));
    r.scalar("array_shuffle", |a| rearrange(a.array(0)?, |items| shuffle(items, a)));
    r.scalar("array_sample", |a| {
        let wanted = outer_count(a, "22023", "sample size")?;
        let shuffled = rearrange(a.array(0)?, |items| shuffle(items, a))?;
        Ok(first_items(shuffled.as_array()?, wanted, true))
    });
    r.scalar("trim_array", |a| {
        let dropped = outer_count(a, "2202E", "number of elements to trim")?;
        Ok(first_items(a.array(0)?, outer_length(a.array(0)?) - dropped, false))
    });
    r.scalar("array_sort", sort);
    r.scalar("width_bucket(anycompatible,anycompatiblearray)", width_bucket);
    r.set("unnest(anyarray)", |a| {
        let Value::Array(array) = a[0].clone() else { return Err(Error::mismatch("array")) };
        Ok(Box::new((0..array.elements.len()).map(move |at| Ok(array.elements[at].clone()))))
    });
    r.set("generate_subscripts", generate_subscripts);
}

fn dimension(a: &Args) -> Result<Option<Dimension>> {
    let index = usize::try_from(a.int(1)? - 1).unwrap_or(usize::MAX);
    Ok(a.array(0)?.dimensions.get(index).copied())
}

/// The type of the elements of an argument, which are to be compared.
fn element_type<'a>(a: &Args<'a>, index: usize) -> Result<&'a Type> {
    comparable(a.ty(index)?.element().ok_or_else(|| Error::mismatch("array"))?)
}

/// One dimension that starts where that of `like` does.
fn list(like: &Array, elements: Vec<Value>) -> Result<Value> {
    let lower = like.dimensions.first().map_or(1, |dimension| dimension.lower);
    Array::shaped(vec![Dimension { lower, length: elements.len() as i32 }], elements)
        .map(Value::from)
}

fn extend(array: &Value, element: &Value, at_front: bool) -> Result<Value> {
    let Value::Array(array) = array else { return Ok(Array::new(vec![element.clone()]).into()) };
    if array.dimensions.len() > 1 {
        return Err(Error::new("22000", "argument must be empty or one-dimensional array"));
    }
    let (old, new) = (&array.elements[..], std::slice::from_ref(element));
    list(array, if at_front { [new, old] } else { [old, new] }.concat())
}

fn concatenate(a: &Args) -> Result<Value> {
    let (x, y) = match (&a[0], &a[1]) {
        (Value::Array(x), Value::Array(y)) if x.elements.is_empty() => (y, x),
        (Value::Array(x), Value::Array(y)) => (x, y),
        (Value::Null, only) | (only, _) => return Ok(only.clone()),
    };
    let (mut dimensions, added) = match (&x.dimensions[..], &y.dimensions[..]) {
        (_, []) => return Ok(Value::Array(x.clone())),
        ([_, inner @ ..], [outer, other @ ..]) if inner == other => {
            (x.dimensions.clone(), outer.length)
        }
        ([_, inner @ ..], other) if inner == other => (x.dimensions.clone(), 1),
        (other, [_, inner @ ..]) if inner == other => (y.dimensions.clone(), 1),
        _ => return Err(subscript_error("cannot concatenate incompatible arrays")),
    };
    dimensions[0].length += added;
    Array::shaped(dimensions, [&x.elements[..], &y.elements[..]].concat()).map(Value::from)
}

fn fill(a: &Args) -> Result<Value> {
    if a.values[1..].iter().any(Value::is_null) {
        return Err(Error::new("22004", "dimension array or low bound array cannot be null"));
    }
    let wrong = || subscript_error("wrong number of array subscripts");
    let numbers = |array: &Array| {
        let null = |_| Error::new("22004", "dimension values cannot be null");
        match array.dimensions.len() {
            2.. => Err(wrong()),
            _ => array.elements.iter().map(|n| Ok(n.as_int().map_err(null)? as i32)).collect(),
        }
    };
    let lengths: Vec<i32> = numbers(a.array(1)?)?;
    if lengths.len() > MAX_DIMENSIONS {
        return Err(too_many_dimensions());
    }
    let lowers = if a.has(2) { numbers(a.array(2)?)? } else { vec![1; lengths.len()] };
    if lowers.len() != lengths.len() {
        return Err(wrong());
    }
    let dimension = |(lower, length)| Dimension { lower, length };
    let dimensions: Vec<_> = lowers.into_iter().zip(lengths).map(dimension).collect();
    let elements = vec![a[0].clone(); count(&dimensions)?];
    Array::shaped(dimensions, elements).map(Value::from)
}

/// The subscripts at which the first argument holds the second.
fn positions<'a>(a: &Args<'a>) -> Result<impl Iterator<Item = i32> + use<'a>> {
    let (array, ty, wanted) = (a.array(0)?, element_type(a, 0)?, a.get(1));
    let lower = match array.dimensions[..] {
        [] => 1,
        [only] => only.lower,
        _ => return Err(Error::unsupported("searching for elements in multidimensional arrays")),
    };
    let numbered = array.elements.iter().zip(lower..);
    Ok(numbered.filter(move |(value, _)| ty.equal(value, wanted)).map(|(_, at)| at))
}

fn position(a: &Args) -> Result<Value> {
    if a[0].is_null() {
        return Ok(Value::Null);
    }
    let mut positions = positions(a)?;
    let elements = &a.array(0)?.elements;
    if elements.is_empty() || a[1].is_null() && !elements.iter().any(Value::is_null) {
        return Ok(Value::Null);
    }
    let null = |_| Error::new("22004", "initial position must not be null");
    let start = a.int_or(2, i64::MIN).map_err(null)?;
    Ok(positions.find(|&at| i64::from(at) >= start).into())
}

fn remove(a: &Args) -> Result<Value> {
    let Value::Array(array) = &a[0] else { return Ok(Value::Null) };
    if array.dimensions.len() > 1 {
        return Err(Error::unsupported("removing elements from multidimensional arrays"));
    }
    let ty = element_type(a, 0)?;
    list(array, array.elements.iter().filter(|value| !ty.equal(value, &a[1])).cloned().collect())
}

/// For each element of one argument, whether the other holds it. NULL is never found.
fn found<'a>(a: &Args<'a>, of: usize, within: usize) -> Result<impl Iterator<Item = bool> + 'a> {
    let (wanted, all, ty) =
        (&a.array(of)?.elements, &a.array(within)?.elements, element_type(a, 0)?);
    let set: Option<HashSet<Value>> =
        (wanted.len().min(all.len()) > 16).then(|| all.iter().map(|v| ty.canonical(v)).collect());
    Ok(wanted.iter().map(move |value| match &set {
        _ if value.is_null() => false,
        Some(set) => set.contains(&ty.canonical(value)),
        None => all.iter().any(|other| ty.equal(value, other)),
    }))
}

fn to_string(a: &Args) -> Result<Value> {
    if a[0].is_null() || a[1].is_null() {
        return Ok(Value::Null);
    }
    let ty = a.ty(0)?.element().ok_or_else(|| Error::mismatch("array"))?;
    let values = a.array(0)?.elements.iter().map(|v| if v.is_null() { &a[2] } else { v });
    let texts = values.filter(|value| !value.is_null()).map(|value| a.shown(value, ty));
    Ok(texts.collect::<Result<Vec<_>>>()?.join(a.text(1)?).into())
}

fn outer_length(array: &Array) -> i32 {
    array.dimensions.first().map_or(0, |outer| outer.length)
}

/// The second argument, as a number of items of the first.
fn outer_count(a: &Args, code: &'static str, what: &str) -> Result<i32> {
    let (count, length) = (a.int(1)? as i32, outer_length(a.array(0)?));
    match (0..=length).contains(&count) {
        true => Ok(count),
        false => Err(Error::new(code, format!("{what} must be between 0 and {length}"))),
    }
}

/// The first items along the outer dimension, counted from 1.
fn first_items(array: &Array, count: i32, keep_inner_bounds: bool) -> Value {
    let lower = array.dimensions.first().map_or(1, |outer| outer.lower);
    let mut part = array.slice(&[(None, Some(lower.saturating_add(count - 1)))]);
    if keep_inner_bounds && !part.elements.is_empty() {
        part.dimensions[1..].copy_from_slice(&array.dimensions[1..]);
    }
    part.into()
}

/// Changes the order of the items along the outer dimension.
fn rearrange(array: &Array, change: impl FnOnce(&mut [&[Value]])) -> Result<Value> {
    let stride = array.elements.len().checked_div(outer_length(array) as usize).unwrap_or(1);
    let mut items: Vec<_> = array.elements.chunks(stride).collect();
    change(&mut items);
    Ok(array.with_elements(items.into_iter().flatten().cloned()).into())
}

fn shuffle(items: &mut [&[Value]], a: &Args) {
    for last in 1..items.len() {
        items.swap(last, (a.cx.random() % (last as u64 + 1)) as usize);
    }
}

fn sort(a: &Args) -> Result<Value> {
    let (array, ty) = (a.array(0)?, element_type(a, 0)?);
    let descending = a.has(1) && a.bool(1)?;
    // Inner arrays are never NULL themselves, and compare with their NULLs last.
    let chosen = a.has(2) && array.dimensions.len() == 1;
    let order = Order { descending, nulls_first: if chosen { a.bool(2)? } else { descending } };
    rearrange(array, |items| {
        items.sort_by(|x, y| {
            let mut orders = x.iter().zip(*y).map(|(x, y)| order.compare(ty, x, y));
            orders.find(|order| order.is_ne()).unwrap_or(std::cmp::Ordering::Equal)
        });
    })
}

fn width_bucket(a: &Args) -> Result<Value> {
    let (thresholds, ty) = (a.array(1)?, element_type(a, 1)?);
    if thresholds.dimensions.len() > 1 {
        return Err(subscript_error("thresholds must be one-dimensional array"));
    }
    if thresholds.elements.iter().any(Value::is_null) {
        return Err(Error::new("22004", "thresholds array must not contain NULLs"));
    }
    // Spelled out, to give the server's answer also where the thresholds are not in order.
    let (mut low, mut high) = (0, thresholds.elements.len());
    while low < high {
        let middle = (low + high) / 2;
        match ty.compare(&a[0], &thresholds.elements[middle]).is_lt() {
            true => high = middle,
            false => low = middle + 1,
        }
    }
    Ok(low.into())
}

fn generate_subscripts(a: &Args) -> Result<Rows> {
    let all = dimension(a)?.into_iter().flat_map(|dimension| dimension.lower..=dimension.upper());
    let all = all.map(|subscript| Ok(subscript.into()));
    Ok(if a.has(2) && a.bool(2)? { Box::new(all.rev()) } else { Box::new(all) })
}
