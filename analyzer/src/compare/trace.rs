//! Finds the statements that change an object.

use std::collections::{BTreeMap, BTreeSet};

use super::objects::{Kind, Name, Object, describe};
use crate::catalog::Catalog;
use crate::ids::RelationId;
use crate::{Schema, Span};

/// Watches some objects while scripts are applied.
#[derive(Debug, Default)]
pub struct Trace {
    /// By each owner's name, what its objects were after the last statement.
    watched: BTreeMap<String, BTreeMap<Name, Object>>,
    /// The owners that are no relations, with their names in lower case. They are looked at after a
    /// statement that names them, and a relation when the catalog says that it has changed.
    others: BTreeMap<String, String>,
    relations: BTreeMap<RelationId, String>,
    changes: BTreeMap<Name, Vec<(usize, Span)>>,
}

impl Trace {
    pub fn new<'a>(names: impl IntoIterator<Item = &'a Name>) -> Trace {
        let mut trace = Trace::default();
        for name in names {
            trace.watched.entry(name.owner.clone()).or_default();
            if name.whole().kind != Kind::Relation {
                trace.others.insert(name.owner.clone(), name.owner.to_lowercase());
            }
        }
        trace
    }

    /// Applies a script, which has this number in what [`Trace::changes`] says.
    pub fn apply(&mut self, schema: &mut Schema, number: usize, script: &str) {
        let mut seen = 0;
        schema.apply_watched(script, |catalog, span| {
            let text = script.get(span.range()).unwrap_or_default().to_lowercase();
            let named = self.others.iter().filter(|(_, lower)| text.contains(*lower));
            let mut owners: BTreeSet<_> = named.map(|(owner, _)| owner.clone()).collect();
            for id in catalog.relations.journalled().skip(seen) {
                let name = catalog.relations.get(id).map(|it| it.name.clone()).unwrap_or_default();
                owners.extend(self.relations.insert(id, name.clone()).into_iter().chain([name]));
            }
            seen = catalog.relations.journalled().len();
            owners.iter().for_each(|owner| self.look(catalog, owner, (number, span)));
        });
    }

    fn look(&mut self, catalog: &Catalog, owner: &str, place: (usize, Span)) {
        let Some(before) = self.watched.get_mut(owner) else { return };
        let now = describe(catalog, Some(owner)).into_iter();
        let now: BTreeMap<_, _> = now.map(|object| (object.name.clone(), object)).collect();
        let names: BTreeSet<_> = before.keys().chain(now.keys()).collect();
        for name in names.into_iter().filter(|name| before.get(name) != now.get(name)) {
            self.changes.entry(name.clone()).or_default().push(place);
        }
        *before = now;
    }

    /// The scripts and the statements that created, changed or dropped the object, in order.
    pub fn changes(&self, name: &Name) -> &[(usize, Span)] {
        self.changes.get(name).map_or(&[], Vec::as_slice)
    }
}
