//! The binary form of each type in PostgreSQL's protocol.

use super::checked_text;
use crate::context::Context;
use crate::datum::{Datum, each_datum, make_datum};
use crate::error::{Error, Result};
use crate::types::{Kind, Type};
use crate::value::Value;
use crate::{array, range, record};

impl Type {
    /// Reads the binary form, and fits it to the modifier as an assignment does.
    pub fn receive(&self, bytes: &[u8], cx: &Context) -> Result<Value> {
        let wire = Wire::new(bytes, self);
        let value = make_datum!(self.kind(), Datum::receive(bytes, self), {
            Kind::Bool => Ok(Value::Bool(wire.only()? != [0])),
            Kind::Char => Ok(Value::Int(u8::from_be_bytes(wire.only()?).into())),
            Kind::Int2 => Ok(Value::Int(i16::from_be_bytes(wire.only()?).into())),
            Kind::Int4 => Ok(Value::Int(i32::from_be_bytes(wire.only()?).into())),
            Kind::Int8 => Ok(Value::Int(i64::from_be_bytes(wire.only()?))),
            Kind::Oid | Kind::Reg(_) => Ok(Value::Int(u32::from_be_bytes(wire.only()?).into())),
            Kind::Float4 => Ok(Value::Float(f32::from_be_bytes(wire.only()?).into())),
            Kind::Float8 => Ok(Value::Float(f64::from_be_bytes(wire.only()?))),
            Kind::Uuid => Ok(Value::Uuid(wire.only()?)),
            Kind::MacAddr => Ok(wire.only::<6>()?[..].into()),
            Kind::Bytea => Ok(bytes.into()),
            Kind::Name if bytes.len() > 63 => Err(Error::new("42622", "identifier too long")),
            Kind::Text | Kind::Varchar | Kind::Bpchar | Kind::Citext | Kind::Name | Kind::Json
            | Kind::Void | Kind::Enum(_) | Kind::Record => {
                return self.parse(checked_text(bytes)?, cx);
            }
            Kind::Array(element) => return array::forms::receive(wire, element, cx).map(Value::from),
            Kind::Composite(_) => record::forms::receive(wire, self, cx).map(Value::from),
            Kind::Range(_) => range::forms::receive(wire, self, cx).map(Value::from),
            Kind::Multirange(ty) => range::forms::receive_many(wire, ty, cx).map(Value::from),
        })?;
        self.coerce(value, false)
    }

    /// Appends the binary form of a value that is not NULL, without its length.
    pub fn send(&self, value: &Value, out: &mut Vec<u8>) -> Result<()> {
        let mismatch = || Error::mismatch(self.name());
        let inner = || self.element().ok_or_else(mismatch);
        each_datum!(value, |datum| datum.send(self, out), {
            Value::Null => return Err(mismatch()),
            Value::Bool(truth) => out.push((*truth).into()),
            Value::Int(number) => {
                let width = match self.kind() {
                    Kind::Char => 1,
                    Kind::Int2 => 2,
                    Kind::Int8 => 8,
                    _ => 4,
                };
                out.extend_from_slice(&number.to_be_bytes()[8 - width..]);
            }
            Value::Float(number) => match self.kind() {
                Kind::Float4 => out.extend((*number as f32).to_be_bytes()),
                _ => out.extend(number.to_be_bytes()),
            },
            Value::Text(text) => out.extend_from_slice(text.as_bytes()),
            Value::Bytes(bytes) => out.extend_from_slice(bytes),
            Value::Uuid(bytes) => out.extend_from_slice(bytes),
            Value::Enum { id, .. } => out.extend_from_slice(self.label(*id)?.name.as_bytes()),
            Value::Array(array) => array::forms::send(array, inner()?, out)?,
            Value::Record(record) => record::forms::send(record, out)?,
            Value::Range(range) => range::forms::send(range, self, out)?,
            Value::Multirange(ranges) => range::forms::send_many(ranges, inner()?, out)?,
        });
        Ok(())
    }
}

/// Appends a value's length, or -1 for NULL, and then its binary form.
pub(crate) fn send_sized(value: &Value, ty: &Type, out: &mut Vec<u8>) -> Result<()> {
    out.extend((-1_i32).to_be_bytes());
    if !value.is_null() {
        let start = out.len();
        ty.send(value, out)?;
        let length = (out.len() - start) as u32;
        out[start - 4..start].copy_from_slice(&length.to_be_bytes());
    }
    Ok(())
}

/// The unread part of a binary form.
pub(crate) struct Wire<'a> {
    bytes: &'a [u8],
    ty: &'a Type,
}

impl<'a> Wire<'a> {
    pub(crate) fn new(bytes: &'a [u8], ty: &'a Type) -> Self {
        Wire { bytes, ty }
    }

    pub(crate) fn invalid(&self) -> Error {
        Error::binary(self.ty.name())
    }

    pub(crate) fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let short = || Error::new("08P01", "insufficient data left in message");
        let (first, rest) = self.bytes.split_first_chunk().ok_or_else(short)?;
        self.bytes = rest;
        Ok(*first)
    }

    pub(crate) fn i16(&mut self) -> Result<i16> {
        self.take().map(i16::from_be_bytes)
    }

    pub(crate) fn i32(&mut self) -> Result<i32> {
        self.take().map(i32::from_be_bytes)
    }

    pub(crate) fn count(&mut self) -> Result<usize> {
        usize::try_from(self.i32()?).map_err(|_| self.invalid())
    }

    /// Reads a type's OID. As on the server, only a built-in type can be the wrong one, because the
    /// OIDs of the others differ between databases.
    pub(crate) fn expect_type(&mut self, ty: &Type) -> Result<()> {
        const FIRST_USER_OID: u32 = 10_000;
        let (sent, expected) = (self.i32()? as u32, ty.oid());
        if sent != expected && sent.max(expected) < FIRST_USER_OID {
            let message =
                format!("binary data has type {sent} instead of expected {expected} ({ty})");
            return Err(Error::new("42804", message));
        }
        Ok(())
    }

    /// Reads what [`send_sized`] writes.
    pub(crate) fn sized(&mut self, ty: &Type, cx: &Context) -> Result<Value> {
        let length = self.i32()?;
        if length == -1 {
            return Ok(Value::Null);
        }
        let split = usize::try_from(length).ok().and_then(|n| self.bytes.split_at_checked(n));
        let (bytes, rest) = split.ok_or_else(|| self.invalid())?;
        self.bytes = rest;
        ty.receive(bytes, cx)
    }

    pub(crate) fn rest(self) -> &'a [u8] {
        self.bytes
    }

    pub(crate) fn end(self) -> Result<()> {
        if self.bytes.is_empty() { Ok(()) } else { Err(self.invalid()) }
    }

    fn only<const N: usize>(mut self) -> Result<[u8; N]> {
        let bytes = self.take()?;
        self.end().map(|()| bytes)
    }
}
