//! The engine's rows in the binary format that every driver hands over.

use std::ops::Range;

use rowproof_engine::{Portal, Statement, Type};
use rowproof_values::Kind;

use super::failure::failure;
use crate::codec::server_type::{Parts, ServerType};
use crate::error::Result;
use crate::query::RawRow;

/// Some rows of one statement.
#[derive(Default)]
pub(super) struct Batch {
    bytes: Vec<u8>,
    /// Where each value is, row after row. `None` is NULL.
    values: Vec<Option<Range<usize>>>,
    len: usize,
}

pub(super) struct BatchRow<'a> {
    statement: &'a Statement,
    bytes: &'a [u8],
    values: &'a [Option<Range<usize>>],
}

impl Batch {
    /// Adds the row that the portal is at.
    pub(super) fn push(&mut self, portal: &Portal) -> Result<()> {
        for (value, column) in portal.row().iter().zip(portal.columns().unwrap_or_default()) {
            let start = self.bytes.len();
            if !value.is_null() {
                column.ty.send(value, &mut self.bytes).map_err(failure)?;
            }
            self.values.push((!value.is_null()).then_some(start..self.bytes.len()));
        }
        self.len += 1;
        Ok(())
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn is_full(&self) -> bool {
        self.len >= 512 || self.bytes.len() >= 64 << 10
    }

    pub(super) fn clear(&mut self) {
        self.bytes.clear();
        self.values.clear();
        self.len = 0;
    }

    pub(super) fn row<'a>(&'a self, statement: &'a Statement, index: usize) -> BatchRow<'a> {
        let width = statement.columns().map_or(0, <[_]>::len);
        BatchRow { statement, bytes: &self.bytes, values: &self.values[index * width..][..width] }
    }
}

impl RawRow for BatchRow<'_> {
    fn column(&self, index: usize) -> Option<(&str, &dyn ServerType)> {
        let column = self.statement.columns()?.get(index)?;
        Some((&column.name, &column.ty))
    }

    fn value(&self, index: usize) -> Result<Option<&[u8]>> {
        Ok(self.values[index].clone().map(|place| &self.bytes[place]))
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
            _ if self.base().oid() != self.oid() => Parts::Domain(self.base()),
            Kind::Array(element) => Parts::Array(element),
            Kind::Range(bound) => Parts::Range(bound),
            Kind::Multirange(range) => match range.kind() {
                Kind::Range(bound) => Parts::Multirange(bound),
                _ => Parts::None,
            },
            Kind::Enum(_) => Parts::Enum,
            Kind::Composite(_) => Parts::Composite,
            _ => Parts::None,
        }
    }
}
