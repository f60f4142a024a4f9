//! Finds the statement that last changed an object.

use std::collections::BTreeMap;

use super::objects::{Name, Object, describe};
use crate::catalog::Catalog;
use crate::{Schema, Span};

/// Watches some objects while scripts are applied.
#[derive(Debug)]
pub struct Trace {
    /// By each owner's name, what its objects were after the last statement.
    watched: BTreeMap<String, BTreeMap<Name, Object>>,
    last_changes: BTreeMap<Name, (usize, Span)>,
}

impl Trace {
    pub fn new<'a>(names: impl IntoIterator<Item = &'a Name>) -> Trace {
        let watched = names.into_iter().map(|name| (name.owner.clone(), BTreeMap::new()));
        Trace { watched: watched.collect(), last_changes: BTreeMap::new() }
    }

    /// Applies a script, which has this number in what [`Trace::last_change`] says.
    pub fn apply(&mut self, schema: &mut Schema, number: usize, script: &str) {
        let mut last = None;
        schema.apply_watched(script, |catalog, span| {
            let text = script.get(span.range()).unwrap_or_default().to_lowercase();
            self.look(catalog, (number, span), &|owner| text.contains(&owner.to_lowercase()));
            last = Some(span);
        });
        // A statement can change what it does not name, as DROP INDEX and CASCADE do.
        if let Some(span) = last {
            let catalog = &schema.catalog;
            crate::stack::with_deep_stack(|| self.look(catalog, (number, span), &|_| true));
        }
    }

    fn look(&mut self, catalog: &Catalog, place: (usize, Span), wanted: &dyn Fn(&str) -> bool) {
        for (owner, before) in self.watched.iter_mut().filter(|(owner, _)| wanted(owner)) {
            let now = describe(catalog, Some(owner)).into_iter();
            let now: BTreeMap<_, _> = now.map(|object| (object.name.clone(), object)).collect();
            let names = before.keys().chain(now.keys());
            let changed = names.filter(|name| before.get(name) != now.get(name));
            self.last_changes.extend(changed.map(|name| (name.clone(), place)));
            *before = now;
        }
    }

    /// The script and the statement that last created, changed or dropped the object.
    pub fn last_change(&self, name: &Name) -> Option<(usize, Span)> {
        self.last_changes.get(name).copied()
    }
}
