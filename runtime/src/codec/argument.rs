//! Which Rust values a parameter takes, and the buffer that they are encoded into.

use std::borrow::Borrow;
use std::marker::PhantomData;

use super::array::{self, List};
use super::traits::{Encoder, ToSql};
use super::wire::{self, Reader};
use crate::error::BoxError;
use crate::sql_types::{Array, Each, Only, Optional, Parameter, SqlType};

/// A value that the parameter `P` takes.
///
/// `How` is always inferred. It keeps the impls for a plain value and for an `Option` apart.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not suit a parameter of type `{P}`",
    label = "wrong type for this parameter",
    note = "only an optional parameter takes an `Option`: `:name?` makes one optional, and `:name[?]` its elements",
    note = "a type of your own needs `rowproof::newtype!`, and one of chrono, time, jiff, uuid, json or decimal needs that feature of rowproof"
)]
pub trait Argument<P, How> {
    /// Writes the value behind its length, or NULL.
    fn write(&self, out: &mut Vec<u8>) -> Result<(), BoxError>;
}

pub enum Direct {}
pub enum Borrowed {}
pub struct Plain<How>(PhantomData<How>);
pub struct Unwrapped<How>(PhantomData<How>);
pub struct Listed<How>(PhantomData<How>);

#[diagnostic::do_not_recommend]
impl<S: SqlType, T: ToSql<S> + ?Sized> Argument<S, Direct> for T {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) -> Result<(), BoxError> {
        wire::framed(out, |out| self.to_sql(Encoder::new(out)))
    }
}

#[diagnostic::do_not_recommend]
impl<S: SqlType, T: ToSql<S>, A: Borrow<T> + ?Sized> Argument<Only<T, S>, Borrowed> for A {
    fn write(&self, out: &mut Vec<u8>) -> Result<(), BoxError> {
        <T as Argument<S, Direct>>::write(self.borrow(), out)
    }
}

#[diagnostic::do_not_recommend]
impl<P, How, A: Argument<P, How> + ?Sized> Argument<Optional<P>, Plain<How>> for A {
    fn write(&self, out: &mut Vec<u8>) -> Result<(), BoxError> {
        <A as Argument<P, How>>::write(self, out)
    }
}

#[diagnostic::do_not_recommend]
impl<P, How, A: Argument<P, How>> Argument<Optional<P>, Unwrapped<How>> for Option<A> {
    fn write(&self, out: &mut Vec<u8>) -> Result<(), BoxError> {
        match self {
            Some(value) => value.write(out),
            None => <Null as Argument<Optional<P>, Null>>::write(&Null, out),
        }
    }
}

#[diagnostic::do_not_recommend]
impl<P, How, A: Argument<P, How>> Argument<Optional<P>, Unwrapped<How>> for &Option<A> {
    fn write(&self, out: &mut Vec<u8>) -> Result<(), BoxError> {
        <Option<A> as Argument<Optional<P>, Unwrapped<How>>>::write(self, out)
    }
}

/// What `sql!` sends for a literal `None`, whose type could not be inferred.
pub struct Null;

#[diagnostic::do_not_recommend]
impl<P> Argument<Optional<P>, Null> for Null {
    fn write(&self, out: &mut Vec<u8>) -> Result<(), BoxError> {
        out.extend_from_slice(&wire::NULL);
        Ok(())
    }
}

#[diagnostic::do_not_recommend]
impl<P: Parameter, How, L: List + ?Sized> Argument<Each<P>, Listed<How>> for L
where
    L::Element: Argument<P, How>,
{
    fn write(&self, out: &mut Vec<u8>) -> Result<(), BoxError> {
        wire::framed(out, |out| array::write::<P::Sql, _>(self.elements(), out, Argument::write))
    }
}

/// What `sql!` sends for a literal `[]`, whose elements' type could not be inferred.
pub struct Empty;

#[diagnostic::do_not_recommend]
impl<S: SqlType> ToSql<Array<S>> for Empty {
    fn to_sql(&self, out: Encoder<'_, Array<S>>) -> Result<(), BoxError> {
        array::write::<S, ()>(&[], out.bytes, |_, _| Ok(()))
    }
}

#[diagnostic::do_not_recommend]
impl<P: Parameter> Argument<Each<P>, Empty> for Empty {
    fn write(&self, out: &mut Vec<u8>) -> Result<(), BoxError> {
        <Empty as Argument<Array<P::Sql>, Direct>>::write(self, out)
    }
}

/// In place of a type's number: the argument is a list, whose elements are bound one by one.
pub(crate) const LIST: u32 = u32::MAX;

/// A query's arguments, encoded as they are bound so that the query borrows nothing.
#[derive(Clone, Default)]
pub(crate) struct Arguments {
    /// For each argument: its type's number, then its length and bytes.
    bytes: Vec<u8>,
    count: usize,
}

/// One encoded argument.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Encoded<'a> {
    /// The type to declare, or 0 to let the server infer it.
    pub(crate) oid: u32,
    pub(crate) bytes: Option<&'a [u8]>,
}

impl Arguments {
    #[inline]
    pub(crate) fn push<P, How>(
        &mut self,
        oid: Option<u32>,
        value: &(impl Argument<P, How> + ?Sized),
    ) -> Result<(), BoxError> {
        self.bytes.reserve(64);
        self.count += 1;
        self.bytes.extend_from_slice(&oid.unwrap_or(0).to_be_bytes());
        value.write(&mut self.bytes)
    }

    pub(crate) fn len(&self) -> usize {
        self.count
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = Encoded<'_>> + use<'_> {
        Iter { reader: Reader(&self.bytes), left: self.count }
    }
}

struct Iter<'a> {
    reader: Reader<'a>,
    left: usize,
}

impl<'a> Iterator for Iter<'a> {
    type Item = Encoded<'a>;

    fn next(&mut self) -> Option<Encoded<'a>> {
        self.left = self.left.checked_sub(1)?;
        Some(Encoded { oid: self.reader.u32().ok()?, bytes: self.reader.framed().ok()? })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

impl ExactSizeIterator for Iter<'_> {}
