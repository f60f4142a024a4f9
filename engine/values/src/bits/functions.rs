//! The SQL functions on bit strings.

use super::{Bits, MAX_LENGTH};
use crate::error::{Error, Result};
use crate::integer::functions::{width, wrapped};
use crate::registry::{Args, Registry};
use crate::sequence;
use crate::value::Value;

pub(crate) fn register(r: &mut Registry) {
    r.comparisons("{bit|varbit}{eq|ne|lt|le|gt|ge|cmp}");
    r.scalar("bitand", |a| combine(&a[0], &a[1], "AND", |x, y| x & y));
    r.scalar("bitor", |a| combine(&a[0], &a[1], "OR", |x, y| x | y));
    r.scalar("bitxor", |a| combine(&a[0], &a[1], "XOR", |x, y| x ^ y));
    r.scalar("bitnot", |a| collect(bits(a, 0)?.iter().map(|bit| !bit)));
    r.scalar("bitcat", |a| collect([bits(a, 0)?, bits(a, 1)?].concat()));
    r.scalar("bitshiftleft", |a| shift(bits(a, 0)?, a.int(1)?));
    r.scalar("bitshiftright", |a| shift(bits(a, 0)?, -a.int(1)?));
    r.scalar("{length|bit_length}(bit)", |a| Ok(bits(a, 0)?.len().into()));
    r.scalar("octet_length(bit)", |a| Ok(bits(a, 0)?.len().div_ceil(8).into()));
    r.scalar("bit_count(bit)", |a| Ok(bits(a, 0)?.iter().filter(|bit| **bit).count().into()));
    r.scalar("position(bit,bit)", |a| match bits(a, 0)? {
        [] => Ok(Value::Int(0)),
        all => Ok(sequence::position(all, bits(a, 1)?).into()),
    });
    r.scalar("substring(bit,int4{|,int4})", |a| {
        collect(sequence::part(bits(a, 0)?, sequence::substring(a)?).to_vec())
    });
    r.scalar("overlay(bit,bit,int4{|,int4})", |a| {
        collect(sequence::overlaid(a, bits(a, 0)?, bits(a, 1)?)?)
    });
    r.scalar("get_bit(bit,int4)", |a| {
        let bits = bits(a, 0)?;
        Ok(Value::Int(bits[sequence::index(a, bits.len())?].into()))
    });
    r.scalar("set_bit(bit,int4,int4)", |a| {
        let mut bits = bits(a, 0)?.to_vec();
        let index = sequence::index(a, bits.len())?;
        bits[index] = sequence::new_bit(a)?;
        collect(bits)
    });
    r.scalar("bit(int{4|8},int4)", |a| {
        let (number, length) = (a.int(0)?, a.int_or(1, a.call.result.typmod().into())?);
        let length = if (1..=MAX_LENGTH).contains(&length) { length } else { 1 };
        collect((0..length).rev().map(|place| number >> place.min(63) & 1 == 1))
    });
    r.scalar("int{4|8}(bit)", |a| match bits(a, 0)? {
        bits if bits.len() > width(&a.call.result) as usize => {
            Err(Error::out_of_range(a.call.result.base().name()))
        }
        bits => Ok(wrapped(bits.iter().fold(0, |n, &bit| n << 1 | i64::from(bit)), &a.call.result)),
    });
}

fn bits<'a>(a: &Args<'a>, index: usize) -> Result<&'a [bool]> {
    Ok(a.get(index).as_bits()?)
}

fn collect(bits: impl IntoIterator<Item = bool>) -> Result<Value> {
    Ok(Bits::from_iter(bits).into())
}

fn combine(x: &Value, y: &Value, name: &str, apply: fn(bool, bool) -> bool) -> Result<Value> {
    let (x, y) = (x.as_bits()?, y.as_bits()?);
    if x.len() != y.len() {
        return Err(Error::new("22026", format!("cannot {name} bit strings of different sizes")));
    }
    collect(x.iter().zip(y.iter()).map(|(&x, &y)| apply(x, y)))
}

fn shift(bits: &[bool], left: i64) -> Result<Value> {
    let from = |at: i64| usize::try_from(at + left).is_ok_and(|at| bits.get(at) == Some(&true));
    collect((0..bits.len() as i64).map(from))
}
