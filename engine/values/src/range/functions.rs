//! The SQL functions on ranges and multiranges. Most see a range as a multirange of one or none.

use super::{Bound, Cut, Range};
use crate::error::{Error, Result};
use crate::registry::{Args, Registry};
use crate::value::Value;

pub(crate) fn register(r: &mut Registry) {
    r.comparisons("{range|multirange}_{eq|ne|lt|le|gt|ge|cmp}");
    r.scalar("{int4|int8|num|date|ts|tstz}range", construct);
    r.scalar("{int4|int8|num|date|ts|tstz|}multirange", construct_many);

    r.scalar("isempty", |a| Ok(parts(&a[0])?.is_empty().into()));
    r.scalar("lower(any{|multi}range)", |a| Ok(lower(a)?.map(|b| b.value.clone()).into()));
    r.scalar("upper(any{|multi}range)", |a| Ok(upper(a)?.map(|b| b.value.clone()).into()));
    r.scalar("lower_inc", |a| Ok(lower(a)?.is_some_and(|bound| bound.inclusive).into()));
    r.scalar("upper_inc", |a| Ok(upper(a)?.is_some_and(|bound| bound.inclusive).into()));
    r.scalar("lower_inf", |a| Ok(lower(a)?.is_some_and(|bound| bound.value.is_null()).into()));
    r.scalar("upper_inf", |a| Ok(upper(a)?.is_some_and(|bound| bound.value.is_null()).into()));

    r.scalar("{|multi}range_contains_elem", |a| holds(&a[0], &a[1]));
    r.scalar("elem_contained_by_{|multi}range", |a| holds(&a[1], &a[0]));
    r.scalar("{|multi}range_contains{|_range|_multirange}", |a| contains(&a[0], &a[1]));
    r.scalar("{|multi}range_contained_by{|_range|_multirange}", |a| contains(&a[1], &a[0]));
    r.scalar("{|multi}range_overlaps{|_range|_multirange}", |a| {
        Ok(overlaps(parts(&a[0])?, parts(&a[1])?).next().is_some().into())
    });
    r.scalar("{|multi}range_before{|_range|_multirange}", |a| relate(a, |x, y| x.1 <= y.0));
    r.scalar("{|multi}range_after{|_range|_multirange}", |a| relate(a, |x, y| x.0 >= y.1));
    r.scalar("{|multi}range_overleft{|_range|_multirange}", |a| relate(a, |x, y| x.1 <= y.1));
    r.scalar("{|multi}range_overright{|_range|_multirange}", |a| relate(a, |x, y| x.0 >= y.0));
    r.scalar("{|multi}range_adjacent{|_range|_multirange}", |a| {
        relate(a, |x, y| x.1 == y.0 || y.1 == x.0)
    });

    r.scalar("multirange_union", |a| Ok(union(a)?.into()));
    r.scalar("multirange_intersect", |a| Ok(intersection(a)?.into()));
    r.scalar("multirange_minus", |a| Ok(difference(a)?.into()));
    r.scalar("range_union", |a| single(union(a)?, "union").and_then(|_| hull(a)));
    r.scalar("range_intersect", |a| single(intersection(a)?, "intersection"));
    r.scalar("range_minus", |a| single(difference(a)?, "difference"));
    r.scalar("range_merge", hull);
    r.set("unnest(anymultirange)", |a| {
        let ranges = parts(&a[0])?.to_vec();
        Ok(Box::new(ranges.into_iter().map(|range| Ok(range.into()))))
    });
}

/// The constructor of any range type: two bounds, and perhaps text such as `[)`.
pub(crate) fn construct(a: &Args) -> Result<Value> {
    let null = |_| Error::new("22000", "range constructor flags argument must not be null");
    let flags = if a.has(2) { a.text(2).map_err(null)? } else { "[)" };
    let [opening @ (b'[' | b'('), closing @ (b']' | b')')] = *flags.as_bytes() else {
        return Err(Error::new("42601", "invalid range bound flags")
            .with_hint("Valid values are \"[]\", \"[)\", \"(]\", and \"()\"."));
    };
    let lower = Bound { value: a[0].clone(), inclusive: opening == b'[' };
    let upper = Bound { value: a[1].clone(), inclusive: closing == b']' };
    Range::new(lower, upper, &a.call.result).map(Value::from)
}

/// The constructor of any multirange type: ranges one by one, or in an array.
pub(crate) fn construct_many(a: &Args) -> Result<Value> {
    let values = match &a[0] {
        Value::Array(array) if array.dimensions().len() > 1 => {
            let message = "multiranges cannot be constructed from multidimensional arrays";
            return Err(Error::new("21000", message));
        }
        Value::Array(array) => array.elements(),
        _ => a.values,
    };
    let null = |_| Error::new("22004", "multirange values cannot contain null members");
    let ranges = values.iter().map(|value| value.as_range().cloned().map_err(null));
    Ok(Range::merged(ranges.collect::<Result<_>>()?).into())
}

/// The ranges of a range or a multirange: in order, apart, and none empty.
pub(crate) fn parts(value: &Value) -> Result<&[Range]> {
    match value {
        Value::Range(range) if range.empty => Ok(&[]),
        Value::Range(range) => Ok(std::slice::from_ref(range)),
        _ => value.as_multirange(),
    }
}

fn lower<'a>(a: &Args<'a>) -> Result<Option<&'a Bound>> {
    Ok(parts(a.get(0))?.first().map(|range| &range.lower))
}

fn upper<'a>(a: &Args<'a>) -> Result<Option<&'a Bound>> {
    Ok(parts(a.get(0))?.last().map(|range| &range.upper))
}

type Span<'a> = (Cut<'a>, Cut<'a>);

fn span(ranges: &[Range]) -> Option<Span<'_>> {
    Some((ranges.first()?.start(), ranges.last()?.end()))
}

/// A test on the outermost cuts, which fails for anything empty.
fn relate(a: &Args, test: for<'a> fn(Span<'a>, Span<'a>) -> bool) -> Result<Value> {
    let spans = span(parts(&a[0])?).zip(span(parts(&a[1])?));
    Ok(spans.is_some_and(|(x, y)| test(x, y)).into())
}

fn covers(ranges: &[Range], (start, end): Span) -> bool {
    let candidate = ranges.get(ranges.partition_point(|range| range.end() < end));
    candidate.is_some_and(|range| range.start() <= start)
}

fn holds(ranges: &Value, value: &Value) -> Result<Value> {
    Ok(covers(parts(ranges)?, (Cut::At(value, false), Cut::At(value, true))).into())
}

fn contains(outer: &Value, inner: &Value) -> Result<Value> {
    let outer = parts(outer)?;
    Ok(parts(inner)?.iter().all(|range| covers(outer, (range.start(), range.end()))).into())
}

/// The stretches that both lists cover, in order.
fn overlaps<'a>(x: &'a [Range], y: &'a [Range]) -> impl Iterator<Item = Span<'a>> {
    x.iter().flat_map(move |x| {
        let reached = y[y.partition_point(|y| y.end() <= x.start())..].iter();
        let met = reached.take_while(|y| y.start() < x.end());
        met.map(|y| (y.start().max(x.start()), x.end().min(y.end())))
    })
}

fn common(x: &[Range], y: &[Range]) -> Vec<Range> {
    overlaps(x, y).map(|(start, end)| Range::between(start, end)).collect()
}

fn union(a: &Args) -> Result<Vec<Range>> {
    Ok(Range::merged([parts(&a[0])?, parts(&a[1])?].concat()))
}

/// The least range that covers all the arguments.
fn hull(a: &Args) -> Result<Value> {
    let all = a.values.iter().map(parts).collect::<Result<Vec<_>>>()?;
    let outer = all.into_iter().filter_map(span).reduce(|x, y| (y.0.min(x.0), x.1.max(y.1)));
    Ok(outer.map_or(Range::EMPTY, |(start, end)| Range::between(start, end)).into())
}

fn intersection(a: &Args) -> Result<Vec<Range>> {
    Ok(common(parts(&a[0])?, parts(&a[1])?))
}

fn difference(a: &Args) -> Result<Vec<Range>> {
    let removed = parts(&a[1])?;
    let starts = [Cut::Start].into_iter().chain(removed.iter().map(Range::end));
    let ends = removed.iter().map(Range::start).chain([Cut::End]);
    let gaps = starts.zip(ends).map(|(start, end)| Range::between(start, end));
    Ok(common(parts(&a[0])?, &gaps.filter(|gap| !gap.empty).collect::<Vec<_>>()))
}

fn single(mut ranges: Vec<Range>, operation: &str) -> Result<Value> {
    if ranges.len() > 1 {
        let message = format!("result of range {operation} would not be contiguous");
        return Err(Error::new("22000", message));
    }
    Ok(ranges.pop().unwrap_or(Range::EMPTY).into())
}
