//! Where to look for an index, a constraint or a dependent, so that no statement reads every table.
//!
//! Entries are never taken out, so undoing a statement leaves this alone. They are candidates,
//! which the catalog has to confirm.

use std::collections::{BTreeSet, HashMap};

use super::Session;
use super::dependencies::{Object, links};
use crate::catalog::{Catalog, TypeKind};

#[derive(Clone, Debug, Default)]
pub(super) struct Directory {
    /// The relations and domains that have had an index or a constraint of each name.
    holders: HashMap<String, Vec<Object>>,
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

/// The names of the indexes and constraints of a relation or a domain.
fn part_names<'a>(catalog: &'a Catalog, holder: &Object) -> Vec<&'a String> {
    match *holder {
        Object::Relation(id) => catalog.relations.get(id).map_or(Vec::new(), |table| {
            (table.columns.iter().filter_map(|column| Some(&column.not_null.as_ref()?.name)))
                .chain(table.indexes.iter().map(|index| &index.name))
                .chain(table.checks.iter().map(|check| &check.name))
                .chain(table.foreign_keys.iter().map(|key| &key.name))
                .collect()
        }),
        Object::Type(id) => match catalog.types.get(id).map(|def| &def.kind) {
            Some(TypeKind::Domain(domain)) => domain.constraints.iter().map(|c| &c.0).collect(),
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}

impl Directory {
    /// Takes in what the last statement changed.
    pub(super) fn record(&mut self, catalog: &Catalog) {
        for object in changed(catalog) {
            for name in part_names(catalog, &object) {
                match self.holders.get_mut(name) {
                    Some(holders) if holders.contains(&object) => {}
                    Some(holders) => holders.push(object.clone()),
                    None => _ = self.holders.insert(name.clone(), vec![object.clone()]),
                }
            }
            for link in links(catalog, &object) {
                if let Some(number) = link.on.number().filter(|on| Some(*on) != object.number()) {
                    self.dependents.entry(number).or_default().insert(object.clone());
                }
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
