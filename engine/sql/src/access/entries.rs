//! Keeping indexes, and through them unique constraints.
//!
//! Where indexed values must be unique at once, they are the whole key of their entry, so storage
//! makes two writers of the same values wait for each other. A deferrable constraint's entries end
//! in their rows' keys, so its writers lock the values themselves, and count the entries later.

use rowproof_storage::{RowLock, Wait};
use rowproof_values::Value;
use rowproof_values::row::Row;

use super::Context;
use super::duties::Duty;
use crate::error::{Error, Result};
use crate::schema::{Deferral, Index, KeySource, Table};

#[derive(PartialEq, Eq)]
pub(crate) struct Entry {
    pub(crate) key: Vec<u8>,
    pub(crate) value: Vec<u8>,
    /// The length of the indexed values in `key`.
    length: usize,
    /// No other row may have these values.
    pub(crate) exclusive: bool,
}

impl Entry {
    pub(crate) fn indexed(&self) -> &[u8] {
        &self.key[..self.length]
    }
}

impl Context<'_> {
    /// An entry that lacks the row's key. `None` if the index leaves the row out.
    pub(super) fn indexed(&mut self, index: &Index, row: &[Value]) -> Result<Option<Entry>> {
        if let Some(predicate) = &index.predicate
            && !matches!(self.evaluate(predicate, row)?, Value::Bool(true))
        {
            return Ok(None);
        }
        let (mut key, mut has_null) = (Vec::with_capacity(48), false);
        for part in &index.keys {
            let value = match &part.source {
                KeySource::Column(slot) => &row[*slot],
                KeySource::Expression(formula) => &self.evaluate(formula, row)?,
            };
            has_null |= value.is_null();
            part.encode(value, &mut key)?;
        }
        let exclusive = index.unique && (index.nulls_not_distinct || !has_null);
        Ok(Some(Entry { length: key.len(), key, value: Vec::new(), exclusive }))
    }

    /// A row's entry in an index other than the clustering one.
    pub(crate) fn entry(
        &mut self,
        index: &Index,
        row: &[Value],
        row_key: &[u8],
    ) -> Result<Option<Entry>> {
        let Some(mut entry) = self.indexed(index, row)? else { return Ok(None) };
        entry.value.extend(u16::try_from(entry.length).unwrap_or(u16::MAX).to_be_bytes());
        match entry.exclusive && index.deferral == Deferral::Never {
            true => entry.value.extend_from_slice(row_key),
            false => entry.key.extend_from_slice(row_key),
        }
        if entry.key.len() > rowproof_storage::MAX_KEY_LEN {
            let (size, most) = (entry.key.len(), rowproof_storage::MAX_KEY_LEN);
            let name = &index.name;
            let message =
                format!("index row size {size} exceeds maximum {most} for index \"{name}\"");
            return Err(Error::new("54000", message));
        }
        Ok(Some(entry))
    }

    /// Visits each entry that an index should have, in the order of the rows.
    pub(crate) fn each_entry(
        &mut self,
        table: &Table,
        index: &Index,
        mut visit: impl FnMut(Entry) -> Result<()>,
    ) -> Result<()> {
        let mut rows = self.txn.cursor(table.tree)?;
        let mut values = vec![Value::Null; table.columns.len()];
        while rows.move_next()? {
            self.check_interrupt()?;
            let row = Row::new(rows.value()?)?;
            for slot in &index.reads {
                values[*slot] = row.get(*slot, &table.column(*slot).ty)?;
            }
            self.entry(index, &values, rows.key())?.map(&mut visit).transpose()?;
        }
        Ok(())
    }

    pub(super) fn add_entry(
        &mut self,
        table: &Table,
        index: &Index,
        entry: &Entry,
        row: &[Value],
    ) -> Result<()> {
        if entry.exclusive && index.deferral == Deferral::Never {
            return match self.txn.insert(index.tree, &entry.key, &entry.value)? {
                true => Ok(()),
                false => Err(self.duplicate(table, index, row)),
            };
        }
        self.txn.put(index.tree, &entry.key, &entry.value)?;
        if entry.exclusive {
            self.lock_values(index, entry)?;
            if self.has_duplicates(index, entry.indexed())? {
                let (values, row) = (entry.indexed().to_vec(), row.to_vec());
                self.duties.push(Duty::Unique { table: table.id, index: index.id, values, row });
            }
        }
        Ok(())
    }

    pub(super) fn replace_entry(
        &mut self,
        table: &Table,
        index: &Index,
        before: Option<Entry>,
        after: Option<Entry>,
        row: &[Value],
    ) -> Result<()> {
        match (&before, &after) {
            _ if before == after => return Ok(()),
            (Some(before), Some(after)) if before.key == after.key => {
                return Ok(self.txn.put(index.tree, &after.key, &after.value)?);
            }
            (Some(before), _) => {
                if before.exclusive && index.deferral != Deferral::Never {
                    self.lock_values(index, before)?;
                }
                self.txn.delete(index.tree, &before.key)?;
            }
            (None, _) => {}
        }
        after.map_or(Ok(()), |after| self.add_entry(table, index, &after, row))
    }

    fn lock_values(&mut self, index: &Index, entry: &Entry) -> Result<()> {
        _ = self.txn.lock_row(index.tree, entry.indexed(), RowLock::Update, Wait::Block)?;
        Ok(())
    }

    pub(super) fn has_duplicates(&self, index: &Index, values: &[u8]) -> Result<bool> {
        let mut entries = self.txn.latest().cursor(index.tree)?;
        entries.set_prefix(values);
        Ok(entries.move_next()? && entries.move_next()?)
    }

    /// `Key (a, b)=(1, 2)` for a row's indexed values.
    pub(crate) fn indexed_text(&mut self, index: &Index, row: &[Value]) -> String {
        let value = |source: &KeySource| match source {
            KeySource::Column(slot) => row[*slot].clone(),
            KeySource::Expression(formula) => self.evaluate(formula, row).unwrap_or_default(),
        };
        let values: Vec<_> = index.keys.iter().map(|key| &key.source).map(value).collect();
        self.key_text(index.keys.iter().zip(&values).map(|(key, v)| (&*key.label, &key.ty, v)))
    }

    pub(super) fn duplicate(&mut self, table: &Table, index: &Index, row: &[Value]) -> Error {
        let message = format!("duplicate key value violates unique constraint \"{}\"", index.name);
        let detail = format!("{} already exists.", self.indexed_text(index, row));
        table.fault("23505", message).with_constraint(&index.name).with_detail(detail)
    }
}
