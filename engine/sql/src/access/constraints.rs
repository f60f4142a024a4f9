//! What one row must be on its own, and how a row is shown when it is not.

use std::slice;

use rowproof_analyzer::ids::{FIRST_USER_ID, Slot, TypeId};
use rowproof_values::{Kind, Type, Value};

use super::Context;
use crate::error::{Error, Result};
use crate::schema::{Fill, Table};

impl Context<'_> {
    /// Fills in a row's generated columns, and checks NOT NULL and CHECK. Says whether an index or a
    /// foreign key depends on a generated column.
    pub(super) fn complete(&mut self, table: &Table, row: &mut [Value]) -> Result<bool> {
        let (mut generates, mut missing) = (false, None);
        for (slot, column) in table.live_columns() {
            if let Fill::Generated(formula) = &column.fill {
                row[slot] = self.evaluate(formula, row)?;
                generates |= table.keyed[slot];
            }
            if column.not_null && row[slot].is_null() {
                missing.get_or_insert(&column.name);
            }
        }
        let relation = &table.name;
        if let Some(column) = missing {
            let message = format!(
                "null value in column \"{column}\" of relation \"{relation}\" violates not-null constraint"
            );
            let error = table.fault("23502", message).with_column(column);
            return Err(error.with_detail(self.failing_row(table, row)));
        }
        for (name, condition) in &table.checks {
            if matches!(self.evaluate(condition, row)?, Value::Bool(false)) {
                let message = format!(
                    "new row for relation \"{relation}\" violates check constraint \"{name}\""
                );
                let error = table.fault("23514", message).with_constraint(name);
                return Err(error.with_detail(self.failing_row(table, row)));
            }
        }
        Ok(generates)
    }

    /// Holds a value that came by no cast to its column's range, modifier and domain.
    pub(crate) fn fit(&mut self, table: &Table, slot: Slot, value: Value) -> Result<Value> {
        let column = table.column(slot);
        let value = match (column.ty.kind(), value) {
            (_, Value::Null) => Value::Null,
            (Kind::Int2, Value::Int(n)) if i16::try_from(n).is_err() => {
                return Err(rowproof_values::Error::out_of_range("smallint").into());
            }
            (Kind::Int4, Value::Int(n)) if i32::try_from(n).is_err() => {
                return Err(rowproof_values::Error::out_of_range("integer").into());
            }
            (_, value) => column.ty.coerce(value, false)?,
        };
        self.check_domains(&column.ty, &value).map(|()| value)
    }

    /// Checks the constraints of every domain in a value, which reading its text does not.
    pub(crate) fn check_domains(&mut self, ty: &Type, value: &Value) -> Result<()> {
        if ty.oid() < FIRST_USER_ID {
            return Ok(());
        }
        for rule in self.schema.domain_rules(TypeId(ty.oid()))?.iter() {
            let name = &rule.domain;
            match &rule.check {
                None if value.is_null() => {
                    let message = format!("domain {name} does not allow null values");
                    return Err(Error::new("23502", message));
                }
                Some(check)
                    if self.evaluate(check, slice::from_ref(value))? == Value::Bool(false) =>
                {
                    let message = format!(
                        "value for domain {name} violates check constraint \"{}\"",
                        rule.name
                    );
                    return Err(Error::new("23514", message).with_constraint(&rule.name));
                }
                _ => {}
            }
        }
        match (ty.kind(), value) {
            (Kind::Array(element), Value::Array(array)) => {
                array.elements().iter().try_for_each(|value| self.check_domains(element, value))
            }
            (_, Value::Record(record)) => {
                record.typed().try_for_each(|(ty, value)| self.check_domains(ty, value))
            }
            _ => Ok(()),
        }
    }

    fn shown(&self, ty: &Type, value: &Value) -> String {
        match value {
            Value::Null => "null".to_owned(),
            _ => ty.to_text(value, self.values()).unwrap_or_else(|_| "?".to_owned()),
        }
    }

    fn failing_row(&self, table: &Table, row: &[Value]) -> String {
        const LONGEST: usize = 64;
        let cut = |text: String| match text.len() > LONGEST {
            true => format!("{}...", &text[..text.floor_char_boundary(LONGEST)]),
            false => text,
        };
        let values = table.live_columns().map(|(slot, column)| self.shown(&column.ty, &row[slot]));
        format!("Failing row contains ({}).", values.map(cut).collect::<Vec<_>>().join(", "))
    }

    /// `Key (a, b)=(1, 2)`
    pub(super) fn key_text<'k>(
        &self,
        parts: impl Iterator<Item = (&'k str, &'k Type, &'k Value)>,
    ) -> String {
        let (names, values): (Vec<_>, Vec<_>) =
            parts.map(|(name, ty, value)| (name, self.shown(ty, value))).unzip();
        format!("Key ({})=({})", names.join(", "), values.join(", "))
    }
}
