//! COPY FROM.

use std::sync::Arc;

use rowproof_analyzer::ids::Slot;
use rowproof_values::Value;

use super::SIGNATURE;
use super::fields::{Field, Lines, malformed};
use super::format::{Format, Header, Kind};
use crate::access::Context;
use crate::error::{Error, Result};
use crate::schema::Table;

pub(crate) struct Reader {
    format: Format,
    table: Arc<Table>,
    slots: Vec<Slot>,
    /// The columns that the data lacks.
    defaulted: Vec<Slot>,
    never_null: Vec<bool>,
    quoted_null: Vec<bool>,
}

fn take<'a>(data: &mut &'a [u8], length: usize) -> Result<&'a [u8]> {
    data.split_off(..length).ok_or_else(|| malformed("unexpected EOF in COPY data"))
}

fn take_number(data: &mut &[u8], length: usize) -> Result<i32> {
    let bytes = take(data, length)?;
    Ok(bytes[1..]
        .iter()
        .fold((bytes[0] as i8).into(), |number: i32, byte| number << 8 | i32::from(*byte)))
}

impl Reader {
    pub(crate) fn new(format: Format, table: Arc<Table>, slots: Vec<Slot>) -> Result<Reader> {
        let names: Vec<_> = slots.iter().map(|slot| &*table.column(*slot).name).collect();
        let (never_null, quoted_null) =
            (format.forced("force_not_null", &names)?, format.forced("force_null", &names)?);
        let defaulted =
            table.live_columns().map(|c| c.0).filter(|slot| !slots.contains(slot)).collect();
        Ok(Reader { format, table, slots, defaulted, never_null, quoted_null })
    }

    /// Whether the data is binary, and how many columns it has.
    pub(crate) fn shape(&self) -> (bool, usize) {
        (self.format.kind == Kind::Binary, self.slots.len())
    }

    /// Inserts the rows of the data, and counts them.
    pub(crate) fn load(&self, cx: &mut Context, data: &[u8]) -> Result<u64> {
        // It has been locked against DDL since COPY began, but its types may have gained labels.
        let table = cx.schema.table(self.table.id)?;
        if table.revision != self.table.revision {
            return Err(Error::new(
                "40001",
                format!("\"{}\" was altered as COPY began", table.name),
            ));
        }
        let mut line = 1;
        let loaded = match self.format.kind {
            Kind::Binary => self.load_binary(cx, &table, data, &mut line),
            _ => self.load_lines(cx, &table, data, &mut line),
        };
        loaded.map_err(|error| {
            let column = error.context().map(|name| format!(", column {name}")).unwrap_or_default();
            error.with_context(format!("COPY {}, line {line}{column}", table.name))
        })?;
        Ok(line.saturating_sub(1 + u64::from(self.format.header != Header::Absent)))
    }

    /// `read` gives each value that the data has, by its position there.
    fn insert(
        &self,
        cx: &mut Context,
        table: &Table,
        mut read: impl FnMut(&mut Context, usize) -> Result<Value>,
    ) -> Result<()> {
        cx.check_interrupt()?;
        let mut row = vec![Value::Null; table.columns.len()];
        for (position, slot) in self.slots.iter().enumerate() {
            let column = table.column(*slot);
            let value = read(cx, position)
                .and_then(|value| cx.check_domains(&column.ty, &value).map(|()| value));
            row[*slot] = value.map_err(|error| error.with_context(&column.name))?;
        }
        for slot in &self.defaulted {
            row[*slot] = cx.default(table, *slot)?;
        }
        cx.insert(table, &mut row)
    }

    fn load_lines(
        &self,
        cx: &mut Context,
        table: &Table,
        data: &[u8],
        line: &mut u64,
    ) -> Result<()> {
        let (mut lines, mut fields) = (Lines::new(&self.format, data), Vec::new());
        let names = || self.slots.iter().map(|slot| &table.column(*slot).name);
        if self.format.header != Header::Absent && lines.read(&mut fields)? {
            let matches = fields.iter().map(|field| &*field.text).eq(names().map(String::as_bytes));
            if self.format.header == Header::Match && !matches {
                return Err(malformed("the header line does not name the columns"));
            }
            *line += 1;
        }
        while lines.read(&mut fields)? {
            if let Some(name) = names().nth(fields.len()) {
                return Err(malformed(format!("missing data for column \"{name}\"")));
            }
            if fields.len() > self.slots.len() && !matches!(fields[..], [Field { raw: [], .. }]) {
                return Err(malformed("extra data after last expected column"));
            }
            self.insert(cx, table, |cx, position| {
                self.value(cx, table, position, &fields[position])
            })?;
            *line += 1;
        }
        Ok(())
    }

    fn value(
        &self,
        cx: &mut Context,
        table: &Table,
        position: usize,
        field: &Field,
    ) -> Result<Value> {
        let (slot, null) = (self.slots[position], self.format.null.as_bytes());
        let is_null = match field.raw == null {
            true => !self.never_null[position],
            false => self.quoted_null[position] && *field.text == *null,
        };
        if is_null {
            return Ok(Value::Null);
        }
        if self.format.default.as_ref().is_some_and(|marker| marker.as_bytes() == field.raw) {
            return cx.default(table, slot);
        }
        let text = str::from_utf8(&field.text).ok().filter(|text| !text.contains('\0'));
        let text =
            text.ok_or_else(|| Error::new("22021", "invalid byte sequence for encoding \"UTF8\""))?;
        Ok(table.column(slot).ty.parse(text, cx.values())?)
    }

    fn load_binary(
        &self,
        cx: &mut Context,
        table: &Table,
        data: &[u8],
        line: &mut u64,
    ) -> Result<()> {
        let unknown = || malformed("COPY file signature or flags not recognized");
        let data = &mut data.strip_prefix(SIGNATURE).ok_or_else(unknown)?;
        if take_number(data, 4)? >> 16 != 0 {
            return Err(unknown());
        }
        let extension = usize::try_from(take_number(data, 4)?).map_err(|_| unknown())?;
        take(data, extension)?;
        while !data.is_empty() {
            match take_number(data, 2)? {
                -1 if data.is_empty() => break,
                -1 => return Err(malformed("received copy data after EOF marker")),
                count if usize::try_from(count) == Ok(self.slots.len()) => {}
                count => {
                    return Err(malformed(format!(
                        "row field count is {count}, expected {}",
                        self.slots.len()
                    )));
                }
            }
            self.insert(cx, table, |cx, position| match take_number(data, 4)? {
                -1 => Ok(Value::Null),
                length => {
                    let length =
                        usize::try_from(length).map_err(|_| malformed("invalid field size"))?;
                    Ok(table
                        .column(self.slots[position])
                        .ty
                        .receive(take(data, length)?, cx.values())?)
                }
            })?;
            *line += 1;
        }
        Ok(())
    }
}
