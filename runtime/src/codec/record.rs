//! The fields of a composite value.

use super::argument::Argument;
use super::server_type;
use super::traits::{Encoder, FromSql, Value};
use super::wire::{self, Reader};
use crate::error::{BoxError, Error, ErrorKind};
use crate::sql_types::{Composite, Parameter, SqlType};

impl<'a, const ID: u64> Encoder<'a, Composite<ID>> {
    #[doc(hidden)]
    pub fn fields(self, names: &[&str]) -> Result<FieldWriter<'a>, BoxError> {
        self.bytes.extend(wire::count(names.len())?);
        Ok(FieldWriter(self.bytes))
    }
}

pub struct FieldWriter<'a>(&'a mut Vec<u8>);

impl FieldWriter<'_> {
    pub fn write<P: Parameter, How>(
        &mut self,
        name: &str,
        value: &impl Argument<P, How>,
    ) -> Result<(), BoxError> {
        self.0.extend(P::Sql::KIND.oid().unwrap_or(wire::ANY_OID).to_be_bytes());
        value.write(self.0).map_err(|cause| in_field(ErrorKind::Encode, name, cause))
    }
}

impl<'a, const ID: u64> Value<'a, Composite<ID>> {
    #[doc(hidden)]
    pub fn fields(self, names: &[&str]) -> Result<FieldReader<'a>, BoxError> {
        let mut reader = Reader(self.bytes);
        let (found, expected) = (reader.u32()? as usize, names.len());
        if found != expected {
            let message = format!("has {found} fields, but was compiled with {expected}");
            return Err(Error::new(ErrorKind::ChangedColumn, message).into());
        }
        Ok(FieldReader(reader))
    }
}

pub struct FieldReader<'a>(Reader<'a>);

impl FieldReader<'_> {
    pub fn read<P: Parameter, T: FromSql<P::Sql>>(
        &mut self,
        name: &str,
    ) -> Result<Option<T>, BoxError> {
        let (oid, bytes) = (self.0.u32()?, self.0.framed()?);
        let value = if server_type::oid_may_fit(P::Sql::KIND, oid) {
            bytes.map(|bytes| T::from_sql(Value::new(bytes))).transpose()
        } else {
            let message = format!("has the type with OID {oid}, not {}", P::Sql::KIND);
            Err(Error::new(ErrorKind::ChangedColumn, message).into())
        };
        value.map_err(|cause| in_field(ErrorKind::Decode, name, cause))
    }
}

fn in_field(kind: ErrorKind, name: &str, cause: BoxError) -> BoxError {
    Error::converting(kind, format_args!("field `{name}`"), cause).into()
}
