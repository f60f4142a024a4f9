//! Fitting a value to a type's length, precision or scale.

use crate::datum::{Datum, each_datum};
use crate::error::{Error, Result};
use crate::types::{Kind, Type};
use crate::value::{MAX_LENGTH, Text, Value};

impl Type {
    /// Fits a value to the modifier. An explicit cast cuts a string that an assignment refuses.
    #[inline]
    pub fn coerce(&self, value: Value, explicit: bool) -> Result<Value> {
        if self.modifier().is_empty() { Ok(value) } else { self.fit(value, explicit) }
    }

    fn fit(&self, value: Value, explicit: bool) -> Result<Value> {
        each_datum!(value, |datum| datum.coerce(self, explicit).map(Value::from), {
            Value::Text(text) => self.fit_text(text, explicit).map(Value::Text),
            Value::Array(array) => {
                let element = self.element().ok_or_else(|| Error::mismatch(self.name()))?;
                array.try_map(|value| element.coerce(value.clone(), explicit)).map(Value::from)
            }
            other => Ok(other),
        })
    }

    fn fit_text(&self, text: Text, explicit: bool) -> Result<Text> {
        let limit = self.modifier()[0].max(0) as usize;
        let padded = match self.kind() {
            Kind::Bpchar => true,
            Kind::Varchar if text.len() > limit => false,
            _ => return Ok(text),
        };
        if let Some((end, _)) = text.char_indices().nth(limit) {
            if explicit || text[end..].bytes().all(|byte| byte == b' ') {
                return Ok(text[..end].into());
            }
            let message = format!("value too long for type {}({limit})", self.base());
            return Err(Error::new("22001", message));
        }
        if limit > MAX_LENGTH {
            return Err(Error::too_long());
        }
        match limit - text.chars().count() {
            missing @ 1.. if padded => Ok([&text, " ".repeat(missing).as_str()].concat().into()),
            _ => Ok(text),
        }
    }

    /// A cast that needs no function. It changes the value only between `int4` and `oid`.
    pub fn relabel(&self, value: Value) -> Value {
        match (self.kind(), value) {
            (Kind::Int4, Value::Int(number)) => Value::Int((number as i32).into()),
            (Kind::Oid | Kind::Reg(_), Value::Int(number)) => Value::Int((number as u32).into()),
            (_, value) => value,
        }
    }
}
