//! Functions that take values of many types: comparisons that depend on the type, enums, and the
//! functions behind modifiers and the text and binary forms.

use std::cmp::Ordering;

use crate::array::Array;
use crate::bits;
use crate::error::{Error, Result};
use crate::registry::{Args, Registry};
use crate::types::{EnumType, Kind, Type};
use crate::value::Value;

pub(crate) fn register(r: &mut Registry) {
    r.scalar("{bpchar|citext_|array_|record_}eq", |a| Ok(compare(a)?.is_eq().into()));
    r.scalar("{bpchar|citext_|array_|record_}ne", |a| Ok(compare(a)?.is_ne().into()));
    r.scalar("{{bpchar|citext}_pattern_|bpchar|citext_|array_|record_}lt", |a| {
        Ok(compare(a)?.is_lt().into())
    });
    r.scalar("{{bpchar|citext}_pattern_|bpchar|citext_|array_|record_}le", |a| {
        Ok(compare(a)?.is_le().into())
    });
    r.scalar("{{bpchar|citext}_pattern_|bpchar|citext_|array_|record_}gt", |a| {
        Ok(compare(a)?.is_gt().into())
    });
    r.scalar("{{bpchar|citext}_pattern_|bpchar|citext_|array_|record_}ge", |a| {
        Ok(compare(a)?.is_ge().into())
    });
    r.scalar("{bpchar|citext_|btarray|btrecord}cmp", |a| Ok(Value::Int(compare(a)? as i64)));
    r.scalar("{citext|array|record}_larger", |a| Ok(a[compare(a)?.is_le().into()].clone()));
    r.scalar("{citext|array|record}_smaller", |a| Ok(a[compare(a)?.is_ge().into()].clone()));
    r.scalar("bpchar_larger", |a| Ok(a[compare(a)?.is_lt().into()].clone()));
    r.scalar("bpchar_smaller", |a| Ok(a[compare(a)?.is_gt().into()].clone()));

    r.scalar("num_nulls", |a| count(a, true));
    r.scalar("num_nonnulls", |a| count(a, false));

    r.comparisons("enum_{eq|ne|lt|le|gt|ge|cmp|larger|smaller}");
    r.scalar("enum_first", |a| label(a, 0));
    r.scalar("enum_last", |a| label(a, labels(a)?.all().len().saturating_sub(1)));
    r.scalar("enum_range", enum_range);

    r.scalar("{bpchar(bpchar|varchar(varchar|bit(bit|varbit(varbit},int4,bool)", modify);
    r.scalar("numeric(numeric,int4)", modify);
    r.scalar("bytea(int{2|4|8})", send);
    r.scalar("{bool|int{2|4|8}|oid|float{4|8}|text|varchar|bpchar|name|char|bytea}send", send);
    r.scalar("{numeric|uuid|bit|varbit|array|record|range|multirange|enum}_send", send);
}

fn compare(a: &Args) -> Result<Ordering> {
    let ty = a.ty(0)?;
    if let (Value::Record(x), Value::Record(y)) = (&a[0], &a[1]) {
        // As on the server, fields after the one that decides are not looked at.
        for (index, ((x_type, x), (y_type, y))) in x.typed().zip(y.typed()).enumerate() {
            if x_type.oid() != y_type.oid() {
                let column = index + 1;
                let types = format!("{x_type} and {y_type} at record column {column}");
                let message = format!("cannot compare dissimilar column types {types}");
                return Err(Error::new("42804", message));
            }
            let order = comparable(x_type)?.compare(x, y);
            if order.is_ne() {
                return Ok(order);
            }
        }
        if x.fields.len() != y.fields.len() {
            let message = "cannot compare record types with different numbers of columns";
            return Err(Error::new("42804", message));
        }
        return Ok(Ordering::Equal);
    }
    Ok(comparable(ty)?.compare(&a[0], &a[1]))
}

/// The type, if SQL can compare its values.
pub(crate) fn comparable(ty: &Type) -> Result<&Type> {
    match ty.kind() {
        Kind::Json | Kind::JsonPath | Kind::Void => Err(Error::new(
            "42883",
            format!("could not identify an equality operator for type {ty}"),
        )),
        Kind::Array(element) => comparable(element).and(Ok(ty)),
        Kind::Composite(fields) => fields.iter().try_fold(ty, |_, f| comparable(&f.ty).and(Ok(ty))),
        _ => Ok(ty),
    }
}

fn count(a: &Args, nulls: bool) -> Result<Value> {
    let values = a.variadic(0)?;
    Ok(values.map(|all| all.iter().filter(|(value, _)| value.is_null() == nulls).count()).into())
}

fn labels<'a>(a: &Args<'a>) -> Result<&'a EnumType> {
    a.ty(0)?.labels().ok_or_else(|| Error::mismatch("enum"))
}

fn label(a: &Args, position: usize) -> Result<Value> {
    let ty = a.ty(0)?;
    let empty = || Error::new("55000", format!("enum {ty} contains no values"));
    labels(a)?.at(position).ok_or_else(empty)
}

fn enum_range(a: &Args) -> Result<Value> {
    let labels = labels(a)?;
    let all = (0..labels.all().len()).filter_map(|position| labels.at(position));
    let within = |label: &Value| !a.has(1) || (a[0].is_null() || a[0] <= *label) && *label <= a[1];
    Ok(Array::from_iter(all.filter(within)).into())
}

/// The function behind a modifier, called by its name. A cast leaves the modifier to the type.
fn modify(a: &Args) -> Result<Value> {
    let typmod = a.int_or(1, -1)? as i32;
    let modifier = match a.call.result.kind() {
        Kind::Bit | Kind::VarBit if (1..=bits::MAX_LENGTH).contains(&typmod.into()) => vec![typmod],
        Kind::Varchar | Kind::Bpchar if typmod >= 4 => vec![typmod - 4],
        Kind::Numeric if typmod >= 4 => vec![(typmod - 4) >> 16, (typmod - 4) << 21 >> 21],
        _ => return Ok(a[0].clone()),
    };
    a.call.result.with_modifier(&modifier).coerce(a[0].clone(), a.has(2) && a.bool(2)?)
}

fn send(a: &Args) -> Result<Value> {
    let mut bytes = Vec::new();
    a.ty(0)?.send(&a[0], &mut bytes).map(|()| bytes.into())
}
