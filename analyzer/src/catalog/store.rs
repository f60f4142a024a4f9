//! The objects of one kind that migrations created, by id and by name.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{Collation, Declared, Function, Operator, Relation, TypeDef};
use crate::ids::SchemaId;
use crate::syntax::ast::Name;

pub trait Named {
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
named!(TypeDef, Relation, Function, Operator, Collation, Declared);

/// A clone shares everything with the original until one of them is changed.
///
/// Each change is journalled, so that undoing a statement costs only as much as the statement did.
#[derive(Clone, Debug)]
pub struct Store<Id, T> {
    objects: Arc<BTreeMap<Id, Arc<T>>>,
    by_name: Arc<BTreeMap<Arc<str>, Vec<Id>>>,
    /// What each changed id held before, oldest first.
    journal: Vec<(Id, Option<Arc<T>>)>,
    /// The ids that have a journal entry since the last mark, and so need no other.
    changed: BTreeSet<Id>,
}

impl<Id, T> Default for Store<Id, T> {
    fn default() -> Self {
        let (objects, by_name) = Default::default();
        Store { objects, by_name, journal: Vec::new(), changed: BTreeSet::new() }
    }
}

impl<Id: Copy + Ord, T: Clone + Named> Store<Id, T> {
    pub fn get(&self, id: Id) -> Option<&T> {
        self.objects.get(&id).map(|object| &**object)
    }

    /// Names and schemas change through [`Store::rename`] only.
    pub fn get_mut(&mut self, id: Id) -> Option<&mut T> {
        self.note(id);
        Arc::make_mut(&mut self.objects).get_mut(&id).map(Arc::make_mut)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Id, &T)> {
        self.objects.iter().map(|(id, object)| (*id, &**object))
    }

    /// The objects of this name, in all schemas.
    pub fn named(&self, name: &str) -> impl Iterator<Item = (Id, &T)> {
        let ids = self.by_name.get(name).map_or(&[][..], Vec::as_slice);
        ids.iter().map(|id| (*id, &*self.objects[id]))
    }

    pub fn find(&self, schema: SchemaId, name: &str) -> Option<Id> {
        self.named(name).find(|(_, object)| object.schema() == schema).map(|(id, _)| id)
    }

    /// The object that a name in a statement refers to.
    pub(crate) fn find_named(&self, schema: SchemaId, name: &Name) -> Option<Id> {
        self.find(schema, &name.text).or_else(|| {
            let mut all = name.any_case.then(|| self.iter())?;
            all.find(|(_, object)| object.schema() == schema && name.is(object.name()))
                .map(|(id, _)| id)
        })
    }

    pub fn insert(&mut self, id: Id, object: T) {
        self.note(id);
        self.put(id, Some(Arc::new(object)));
    }

    pub fn remove(&mut self, id: Id) -> Option<Arc<T>> {
        self.note(id);
        self.put(id, None)
    }

    pub fn rename(&mut self, id: Id, schema: SchemaId, name: String) {
        if let Some(object) = self.remove(id) {
            let mut object = Arc::unwrap_or_clone(object);
            object.set_name(schema, name);
            self.insert(id, object);
        }
    }

    /// The ids that were created, changed or removed since the last mark.
    pub fn changed(&self) -> impl Iterator<Item = Id> {
        self.changed.iter().copied()
    }

    /// The id of each change since the last commit that has not been undone, oldest first.
    pub(crate) fn journalled(&self) -> impl ExactSizeIterator<Item = Id> {
        self.journal.iter().map(|(id, _)| *id)
    }

    /// What a changed object was at the last mark.
    pub(crate) fn before(&self, id: Id) -> Option<&T> {
        let mut recent = self.journal.iter().rev().take(self.changed.len());
        recent.find(|(other, _)| *other == id)?.1.as_deref()
    }

    /// A state to come back to with [`Store::undo`].
    pub(super) fn mark(&mut self) -> usize {
        self.changed.clear();
        self.journal.len()
    }

    pub(super) fn undo(&mut self, mark: usize) {
        self.changed.clear();
        for (id, before) in self.journal.split_off(mark.min(self.journal.len())).into_iter().rev() {
            self.put(id, before);
        }
    }

    /// Gives up every mark.
    pub(super) fn commit(&mut self) {
        self.changed.clear();
        self.journal = Vec::new();
    }

    fn note(&mut self, id: Id) {
        if self.changed.insert(id) {
            self.journal.push((id, self.objects.get(&id).cloned()));
        }
    }

    fn put(&mut self, id: Id, object: Option<Arc<T>>) -> Option<Arc<T>> {
        let (objects, by_name) =
            (Arc::make_mut(&mut self.objects), Arc::make_mut(&mut self.by_name));
        let before = objects.remove(&id);
        if let Some(ids) = before.as_ref().and_then(|before| by_name.get_mut(before.name())) {
            ids.retain(|other| *other != id);
        }
        if let Some(object) = object {
            by_name.entry(object.name().into()).or_default().push(id);
            objects.insert(id, object);
        }
        before
    }
}
