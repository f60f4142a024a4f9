//! Aggregates whose result holds all their input.

use crate::array::Array;
use crate::error::{Error, Result};
use crate::range::Range;
use crate::range::functions::parts;
use crate::registry::{Accumulator, Args, Registry};
use crate::types::Kind;
use crate::value::{MAX_LENGTH, Value};

pub(super) fn register(r: &mut Registry) {
    r.aggregate("string_agg", |_| Box::new(Joined(None)));
    r.aggregate("array_agg(anynonarray)", |_| {
        Collected::boxed(|_| true, |values, _| Ok(Array::new(values.to_vec()).into()))
    });
    r.aggregate("array_agg(anyarray)", |_| Collected::boxed(|_| true, stack));
    r.aggregate("range_agg", |_| {
        Collected::boxed(not_null, |values, _| {
            let ranges = values.iter().map(parts).collect::<Result<Vec<_>>>()?;
            Ok(Range::merged(ranges.concat()).into())
        })
    });
}

pub(super) fn not_null(value: &Value) -> bool {
    !value.is_null()
}

fn stack(arrays: &mut [Value], _: &Args) -> Result<Value> {
    let null = |_| Error::new("22004", "cannot accumulate null arrays");
    let shape = arrays[0].as_array().map_err(null)?.dimensions();
    if shape.is_empty() {
        return Err(Error::new("2202E", "cannot accumulate empty arrays"));
    }
    for array in arrays.iter() {
        if array.as_array().map_err(null)?.dimensions() != shape {
            return Err(Error::new(
                "2202E",
                "cannot accumulate arrays of different dimensionality",
            ));
        }
    }
    Array::stacked(arrays).map(Value::from)
}

type Finish = fn(&mut [Value], &Args) -> Result<Value>;

/// Keeps the values that `wanted` takes. With none, and no direct argument, the result is NULL.
pub(super) struct Collected {
    values: Vec<Value>,
    heap: usize,
    wanted: fn(&Value) -> bool,
    finish: Finish,
}

impl Collected {
    pub(super) fn boxed(wanted: fn(&Value) -> bool, finish: Finish) -> Box<dyn Accumulator> {
        Box::new(Collected { values: Vec::new(), heap: 0, wanted, finish })
    }
}

impl Accumulator for Collected {
    fn add(&mut self, args: &Args) -> Result<()> {
        if (self.wanted)(&args[0]) {
            self.heap += args[0].heap_size();
            self.values.push(args[0].clone());
        }
        Ok(())
    }

    fn finish(&mut self, args: &Args) -> Result<Value> {
        match self.values.is_empty() && args.values.is_empty() {
            true => Ok(Value::Null),
            false => (self.finish)(&mut self.values, args),
        }
    }

    fn memory(&self) -> usize {
        size_of::<Self>() + self.values.capacity() * size_of::<Value>() + self.heap
    }
}

struct Joined(Option<Vec<u8>>);

impl Accumulator for Joined {
    fn add(&mut self, args: &Args) -> Result<()> {
        if args[0].is_null() {
            return Ok(());
        }
        if let (Some(bytes), false) = (&mut self.0, args[1].is_null()) {
            bytes.extend_from_slice(args[1].as_raw()?);
        }
        let bytes = self.0.get_or_insert_default();
        bytes.extend_from_slice(args[0].as_raw()?);
        if bytes.len() > MAX_LENGTH { Err(Error::too_long()) } else { Ok(()) }
    }

    fn finish(&mut self, args: &Args) -> Result<Value> {
        match (self.0.as_deref(), args.call.result.kind()) {
            (None, _) => Ok(Value::Null),
            (Some(bytes), Kind::Bytea) => Ok(bytes.into()),
            (Some(bytes), _) => {
                Ok(str::from_utf8(bytes).map_err(|_| Error::mismatch("text"))?.into())
            }
        }
    }

    fn memory(&self) -> usize {
        size_of::<Self>() + self.0.as_ref().map_or(0, Vec::capacity)
    }
}
