//! Parameters and results, as text or binary.

use bytes::{BufMut, Bytes};
use pgwire::messages::data::{DataRow, FieldDescription, RowDescription};
use rowproof_engine::{Column, Error, Type, Value};
use rowproof_values::Context;

use crate::fault::{Fault, Result};
use crate::wire;

/// Which values are binary: none if it is empty, and a single entry speaks for all.
#[derive(Default)]
pub(crate) struct Formats(Vec<i16>);

impl Formats {
    /// `count` is how many `things` there are to have a format.
    pub(crate) fn new(codes: Vec<i16>, count: usize, things: &str) -> Result<Formats> {
        if codes.len() > 1 && codes.len() != count {
            let message = format!("bind message has {} formats but {count} {things}", codes.len());
            return Err(Fault::statement("08P01", message));
        }
        match codes.iter().find(|code| !(0..=1).contains(*code)) {
            Some(code) => {
                Err(Fault::statement("22023", format!("unsupported format code: {code}")))
            }
            None => Ok(Formats(codes)),
        }
    }

    fn is_binary(&self, position: usize) -> bool {
        self.0.get(position).or(self.0.first()) == Some(&1)
    }
}

pub(crate) fn parameters(
    given: &[Option<Bytes>],
    types: &[Type],
    formats: &Formats,
    cx: &Context,
) -> Result<Vec<Value>> {
    let read = |(position, (bytes, ty)): (usize, (&Option<Bytes>, &Type))| {
        let value = match bytes {
            None => Ok(Value::Null),
            Some(bytes) if formats.is_binary(position) => ty.receive(bytes, cx),
            Some(bytes) => ty.parse(wire::text(bytes)?, cx),
        };
        let place = || format!("parameter ${}", position + 1);
        Ok(value.map_err(|error| Error::from(error).with_context(place()))?)
    };
    given.iter().zip(types).enumerate().map(read).collect()
}

pub(crate) fn description(columns: &[Column], formats: &Formats) -> RowDescription {
    let field = |(position, column): (usize, &Column)| {
        let (ty, (table, number)) = (column.ty.base(), column.origin.unwrap_or_default());
        FieldDescription::new(
            column.name.clone(),
            table.cast_signed(),
            number.cast_signed(),
            ty.oid(),
            column.type_length(),
            ty.typmod(),
            formats.is_binary(position).into(),
        )
    };
    RowDescription::new(columns.iter().enumerate().map(field).collect())
}

/// Encodes rows, in memory that each leaves to the next.
#[derive(Default)]
pub(crate) struct RowEncoder {
    row: DataRow,
    text: String,
    binary: Vec<u8>,
}

impl RowEncoder {
    pub(crate) fn encode(
        &mut self,
        values: &[Value],
        columns: &[Column],
        formats: &Formats,
        cx: &Context,
    ) -> Result<&DataRow> {
        self.row.data.clear();
        self.row.field_count = columns.len() as i16;
        for (position, (value, column)) in values.iter().zip(columns).enumerate() {
            if value.is_null() {
                self.row.data.put_i32(-1);
                continue;
            }
            let bytes = if formats.is_binary(position) {
                self.binary.clear();
                column.ty.send(value, &mut self.binary)?;
                &self.binary[..]
            } else {
                self.text.clear();
                column.ty.print(value, cx, &mut self.text)?;
                self.text.as_bytes()
            };
            self.row.data.put_u32(bytes.len() as u32);
            self.row.data.put_slice(bytes);
        }
        Ok(&self.row)
    }
}
