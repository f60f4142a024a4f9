//! Where to look for an index, a constraint or a dependent, so that no statement reads every table.
//!
//! Entries are never taken out, so undoing a statement leaves this alone. They are candidates,
//! which the catalog has to confirm.

use std::collections::{BTreeSet, HashMap};

use super::Session;
use super::dependencies::{Object, outward_links};
use crate::catalog::{Catalog, Column, TypeKind};

#[derive(Clone, Debug, Default)]
pub(super) struct Directory {
    /// The relations and domains that have had an index or a constraint of each name.
    holders: HashMap<String, BTreeSet<Object>>,
    /// By an object's number, the objects that have depended on it, or whose parts have.
    dependents: HashMap<u32, BTreeSet<Object>>,
}

fn changed(catalog: &Catalog) -> impl Iterator<Item = Object> {
    (catalog.relations.changed().map(Object::Relation))
        .chain(catalog.types.changed().map(Object::Type))
        .chain(catalog.functions.changed().map(Object::Function))
        .chain(catalog.operators.changed().map(Object::Operator))
        .chain(catalog.collations.changed().map(Object::Collation))
}

fn not_null_name(column: &Column) -> &str {
    column.not_null.as_ref().map_or("", |not_null| &not_null.name)
}

impl Directory {
    /// Takes in what the last statement changed.
    pub(super) fn record(&mut self, catalog: &Catalog) {
        for object in changed(catalog) {
            match object {
                Object::Relation(id) => {
                    let Some(now) = catalog.relations.get(id) else { continue };
                    let then = catalog.relations.before(id);
                    self.add_names(
                        &object,
                        &now.columns,
                        then.map(|it| &it.columns),
                        not_null_name,
                    );
                    self.add_names(&object, &now.indexes, then.map(|it| &it.indexes), |it| {
                        &it.name
                    });
                    self.add_names(&object, &now.checks, then.map(|it| &it.checks), |it| &it.name);
                    let keys = then.map(|it| &it.foreign_keys);
                    self.add_names(&object, &now.foreign_keys, keys, |it| &it.name);
                }
                Object::Type(id) => {
                    if let Some(TypeKind::Domain(now)) = catalog.types.get(id).map(|it| &it.kind) {
                        self.add_names(&object, &now.constraints, None, |it| &it.0);
                    }
                }
                _ => {}
            }
            let mut numbers = outward_links(catalog, &object);
            numbers.dedup();
            for number in numbers {
                self.dependents.entry(number).or_default().insert(object.clone());
            }
        }
    }

    /// Adds the names of these parts, apart from those that were in the same place before.
    fn add_names<T>(
        &mut self,
        holder: &Object,
        now: &[T],
        then: Option<&Vec<T>>,
        name: fn(&T) -> &str,
    ) {
        let then = then.map_or(&[][..], Vec::as_slice);
        for (position, part) in now.iter().enumerate() {
            let text = name(part);
            if !text.is_empty() && (position >= then.len() || name(&then[position]) != text) {
                self.holders.entry(text.to_owned()).or_default().insert(holder.clone());
            }
        }
    }
}

impl Session<'_> {
    /// What the present statement has created, changed or dropped.
    pub(super) fn changed_objects(&self) -> Vec<Object> {
        changed(self.catalog).collect()
    }

    /// The objects that may have an index or a constraint of this name.
    pub(super) fn possible_holders(&self, name: &str) -> impl Iterator<Item = Object> {
        let recorded = self.history.directory.holders.get(name).into_iter().flatten();
        recorded.cloned().chain(changed(self.catalog))
    }

    /// The objects that may have depended on this one when the present statement began.
    pub(super) fn possible_dependents(&self, on: &Object) -> impl Iterator<Item = &Object> {
        on.number().and_then(|on| self.history.directory.dependents.get(&on)).into_iter().flatten()
    }
}
