//! Values of composite types, and anonymous records.

pub(crate) mod forms;

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use crate::types::Type;
use crate::value::Value;

#[derive(Clone, Debug)]
pub struct Record {
    /// A composite type. A value needs its own, because an expression's may be plain `record`.
    pub ty: Type,
    /// One for each of the type's fields, in their order.
    pub fields: Vec<Value>,
}

impl Record {
    pub fn new(ty: Type, fields: Vec<Value>) -> Record {
        Record { ty, fields }
    }

    /// The field with this [`slot`](crate::Field::slot).
    pub fn slot(&self, slot: usize) -> Option<&Value> {
        self.fields.get(self.ty.fields().iter().position(|field| field.slot == slot)?)
    }

    pub fn typed(&self) -> impl Iterator<Item = (&Type, &Value)> {
        self.ty.fields().iter().map(|field| &field.ty).zip(&self.fields)
    }
}

impl Ord for Record {
    fn cmp(&self, other: &Record) -> Ordering {
        let mut orders = self.typed().zip(&other.fields).map(|((ty, a), b)| ty.compare(a, b));
        orders.find(|order| order.is_ne()).unwrap_or(self.fields.len().cmp(&other.fields.len()))
    }
}

impl PartialOrd for Record {
    fn partial_cmp(&self, other: &Record) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Record {
    fn eq(&self, other: &Record) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Record {}

impl Hash for Record {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.typed().for_each(|(ty, value)| ty.hash(value, state));
    }
}
