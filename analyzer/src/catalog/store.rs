//! The objects of one kind that migrations created, by id and by name.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Collation, Function, Operator, Relation, TypeDef};
use crate::ids::SchemaId;

pub(crate) trait Named {
    fn name(&self) -> &str;
    fn schema(&self) -> SchemaId;
    fn set_name(&mut self, schema: SchemaId, name: String);
}

macro_rules! named {
    ($($object:ty),*) => {$(
        impl Named for $object {
            fn name(&self) -> &str { &self.name }
            fn schema(&self) -> SchemaId { self.schema }
            fn set_name(&mut self, schema: SchemaId, name: String) {
                (self.schema, self.name) = (schema, name);
            }
        }
    )*};
}
named!(TypeDef, Relation, Function, Operator, Collation);

/// A clone shares everything with the original until one of them is changed.
#[derive(Clone, Debug)]
pub(crate) struct Store<Id, T> {
    objects: Arc<BTreeMap<Id, Arc<T>>>,
    by_name: Arc<BTreeMap<Arc<str>, Vec<Id>>>,
}

impl<Id, T> Default for Store<Id, T> {
    fn default() -> Self {
        Store { objects: Arc::default(), by_name: Arc::default() }
    }
}

impl<Id: Copy + Ord, T: Clone + Named> Store<Id, T> {
    pub(crate) fn get(&self, id: Id) -> Option<&T> {
        self.objects.get(&id).map(|object| &**object)
    }

    /// Names and schemas change through [`Store::rename`] only.
    pub(crate) fn get_mut(&mut self, id: Id) -> Option<&mut T> {
        Arc::make_mut(&mut self.objects).get_mut(&id).map(Arc::make_mut)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Id, &T)> {
        self.objects.iter().map(|(id, object)| (*id, &**object))
    }

    /// The objects of this name, in all schemas.
    pub(crate) fn named(&self, name: &str) -> impl Iterator<Item = (Id, &T)> {
        let ids = self.by_name.get(name).map_or(&[][..], Vec::as_slice);
        ids.iter().map(|id| (*id, &*self.objects[id]))
    }

    pub(crate) fn find(&self, schema: SchemaId, name: &str) -> Option<Id> {
        self.named(name).find(|(_, object)| object.schema() == schema).map(|(id, _)| id)
    }

    pub(crate) fn insert(&mut self, id: Id, object: T) {
        self.remove(id);
        Arc::make_mut(&mut self.by_name).entry(object.name().into()).or_default().push(id);
        Arc::make_mut(&mut self.objects).insert(id, Arc::new(object));
    }

    pub(crate) fn remove(&mut self, id: Id) -> Option<Arc<T>> {
        let object = Arc::make_mut(&mut self.objects).remove(&id)?;
        if let Some(ids) = Arc::make_mut(&mut self.by_name).get_mut(object.name()) {
            ids.retain(|other| *other != id);
        }
        Some(object)
    }

    pub(crate) fn rename(&mut self, id: Id, schema: SchemaId, name: String) {
        if let Some(object) = self.remove(id) {
            let mut object = Arc::unwrap_or_clone(object);
            object.set_name(schema, name);
            self.insert(id, object);
        }
    }
}
