//! COPY's three formats: text, CSV and binary.

mod fields;
mod format;
mod reader;
mod writer;

use std::sync::Arc;

use rowproof_analyzer::engine::{self, ObjectName};
use rowproof_analyzer::ids::Slot;

pub(crate) use format::Format;
pub(crate) use reader::Reader;
pub(crate) use writer::Writer;

use crate::ddl::missing_column;
use crate::error::{Error, Result};
use crate::schema::{Fill, Schema, Table};

/// What binary data begins with, before its flags and the length of its header's extension.
const SIGNATURE: &[u8] = b"PGCOPY\n\xff\r\n\0";

/// The table that COPY names, and the slots of its columns in the order of the data.
pub(crate) fn target(
    schema: &Schema,
    name: &ObjectName,
    columns: &[String],
    incoming: bool,
) -> Result<(Arc<Table>, Vec<Slot>)> {
    let id = engine::find_relation(&schema.catalog, name)?;
    let (relation, table) = (schema.catalog.relation(id), schema.table(id)?);
    if incoming && !relation.is_table() {
        return Err(Error::new(
            "42809",
            format!("cannot copy to materialized view \"{}\"", table.name),
        ));
    }
    let generated = |slot: &Slot| matches!(table.column(*slot).fill, Fill::Generated(_));
    let mut slots = Vec::new();
    for column in columns {
        let slot = relation.slot(column).ok_or_else(|| missing_column(column, &table.name))?;
        if generated(&slot) {
            return Err(Error::new("42P10", format!("column \"{column}\" is a generated column")));
        }
        if slots.contains(&slot) {
            return Err(Error::new(
                "42701",
                format!("column \"{column}\" specified more than once"),
            ));
        }
        slots.push(slot);
    }
    if columns.is_empty() {
        slots.extend(table.live_columns().map(|(slot, _)| slot).filter(|slot| !generated(slot)));
    }
    Ok((table, slots))
}
