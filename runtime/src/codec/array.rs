//! Arrays of one dimension.

use super::traits::{Encoder, FromSql, ToSql, Value};
use super::wire::{self, Reader};
use crate::error::{BoxError, Error, ErrorKind};
use crate::non_empty::NonEmpty;
use crate::sql_types::{Array, SqlType};

/// The bytes before the first element.
const HEADER: usize = 20;

/// Whatever holds its elements as a slice.
pub trait List {
    type Element;

    fn elements(&self) -> &[Self::Element];
}

impl<L: List + ?Sized> List for &L {
    type Element = L::Element;

    fn elements(&self) -> &[L::Element] {
        L::elements(self)
    }
}

macro_rules! lists {
    ($([$($generics:tt)*] $list:ty),*) => {$(
        impl<T, $($generics)*> List for $list {
            type Element = T;

            fn elements(&self) -> &[T] {
                self
            }
        }

        impl<S: SqlType, T: ToSql<S>, $($generics)*> ToSql<Array<S>> for $list {
            fn to_sql(&self, out: Encoder<'_, Array<S>>) -> Result<(), BoxError> {
                write::<S, T>(self, out.bytes, |element, out| {
                    wire::framed(out, |out| element.to_sql(Encoder::new(out)))
                })
            }
        }
    )*};
}

lists!([] [T], [] Vec<T>, [] NonEmpty<T>, [const N: usize] [T; N]);

pub(super) fn write<S: SqlType, T>(
    elements: &[T],
    out: &mut Vec<u8>,
    write_element: impl Fn(&T, &mut Vec<u8>) -> Result<(), BoxError>,
) -> Result<(), BoxError> {
    let (dimensions, flags, first_index) = (1, 0, 1);
    let oid = S::KIND.oid().unwrap_or(wire::ANY_OID);
    out.reserve(HEADER + elements.len() * 12);
    out.extend([dimensions, flags, oid].into_iter().flat_map(u32::to_be_bytes));
    out.extend(wire::count(elements.len())?);
    out.extend(u32::to_be_bytes(first_index));
    for (position, element) in (1_usize..).zip(elements) {
        write_element(element, out).map_err(|cause| {
            Error::converting(ErrorKind::Encode, format_args!("element {position}"), cause)
        })?;
    }
    Ok(())
}

/// The elements of what [`write`] wrote, for a database that takes them one by one.
pub(crate) fn elements(array: &[u8]) -> impl Iterator<Item = Option<&[u8]>> {
    let mut reader = Reader(array.get(HEADER..).unwrap_or_default());
    std::iter::from_fn(move || reader.framed().ok())
}

const NULL_ELEMENT: &str = "is NULL; to allow that, give the array the type `Vec<Option<_>>` in \
                            the column's alias or under `[types]`";

impl<S, T: FromSql<S>> FromSql<Array<S>> for Vec<T> {
    fn from_sql(value: Value<'_, Array<S>>) -> Result<Self, BoxError> {
        let mut reader = Reader(value.bytes);
        let (dimensions, _flags, _oid) = (reader.u32()?, reader.u32()?, reader.u32()?);
        match dimensions {
            0 => return Ok(Vec::new()),
            1 => {}
            _ => return Err(format!("the array has {dimensions} dimensions, not one").into()),
        }
        let (length, _first_index) = (reader.u32()? as usize, reader.u32()?);
        let mut elements = Vec::with_capacity(length.min(reader.0.len() / 4));
        for position in 1..=length {
            elements.push(Value::<S>::read(reader.framed()?, NULL_ELEMENT).map_err(|cause| {
                Error::converting(ErrorKind::Decode, format_args!("element {position}"), cause)
            })?);
        }
        Ok(elements)
    }
}
