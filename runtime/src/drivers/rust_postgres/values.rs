//! Takes bytes out of the driver's rows, and translates its types and errors.

use std::error::Error as _;

use tokio_postgres::Row;
use tokio_postgres::types::{FromSql, Kind, Type};

use crate::codec::argument::Encoded;
use crate::codec::server_type::{Parts, ServerType};
use crate::error::{BoxError, Error, ErrorKind, Refusal, Result};
use crate::query::RawRow;

pub(super) fn declared_type(argument: Encoded<'_>) -> Type {
    Type::from_oid(argument.oid)
        .unwrap_or_else(|| Type::new(String::new(), argument.oid, Kind::Simple, String::new()))
}

struct Bytes<'a>(&'a [u8]);

impl<'a> FromSql<'a> for Bytes<'a> {
    fn from_sql(_: &Type, bytes: &'a [u8]) -> Result<Self, BoxError> {
        Ok(Bytes(bytes))
    }

    fn accepts(_: &Type) -> bool {
        true
    }
}

impl RawRow for Row {
    fn column(&self, index: usize) -> Option<(&str, &dyn ServerType)> {
        self.columns().get(index).map(|column| (column.name(), column.type_() as _))
    }

    fn value(&self, index: usize) -> Result<Option<&[u8]>> {
        Ok(self.try_get::<_, Option<Bytes<'_>>>(index)?.map(|bytes| bytes.0))
    }
}

impl ServerType for Type {
    fn oid(&self) -> u32 {
        Type::oid(self)
    }

    fn name(&self) -> &str {
        Type::name(self)
    }

    fn parts(&self) -> Parts<'_> {
        match self.kind() {
            Kind::Domain(base) => Parts::Domain(base),
            Kind::Array(element) => Parts::Array(element),
            Kind::Range(bound) => Parts::Range(bound),
            Kind::Multirange(bound) => Parts::Multirange(bound),
            Kind::Enum(_) => Parts::Enum,
            Kind::Composite(_) => Parts::Composite,
            _ => Parts::None,
        }
    }
}

/// Also for what the driver returns itself, such as a deferred constraint's error from `commit`.
impl From<tokio_postgres::Error> for Error {
    fn from(error: tokio_postgres::Error) -> Self {
        let ours = match (error.as_db_error(), error.source()) {
            (Some(refusal), _) => Error::refused(Refusal {
                sqlstate: refusal.code().code(),
                message: refusal.message(),
                constraint: refusal.constraint(),
                table: refusal.table(),
                column: refusal.column(),
            }),
            (None, Some(cause)) => Error::new(ErrorKind::Driver, format!("{error}: {cause}")),
            (None, None) => Error::new(ErrorKind::Driver, error.to_string()),
        };
        ours.caused_by(error)
    }
}
