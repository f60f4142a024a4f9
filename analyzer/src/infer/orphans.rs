//! Foreign keys that a trigger or rule can break.
//!
//! The server carries out `ON DELETE CASCADE` and its kin as ordinary writes to the child table, and
//! does not look again afterwards. A soft delete that skips the row leaves it without its parent.

use super::trigger::{self, Change};
use crate::catalog::{Catalog, Event, ForeignKey, Relation, Timing};
use crate::ids::RelationId;

pub(crate) fn can_be_orphaned(catalog: &Catalog, child: RelationId, key: &ForeignKey) -> bool {
    let table = catalog.relation(child);
    let [on_update, on_delete] = key.actions;
    let acts = |action: &str| matches!(action, "cascade" | "null" | "default");
    let updates = acts(on_update) || (acts(on_delete) && on_delete != "cascade");
    let interferes = |written: &Relation, event: Event| {
        let mut triggers = written.triggers.iter().filter(|found| {
            found.enabled
                && found.for_each_row
                && found.timing == Timing::Before
                && found.events.contains(&event)
        });
        written.rules.iter().any(|rule| rule.instead && rule.event == event)
            || triggers.any(|found| {
                let effect = trigger::effect(catalog.function(found.function), event);
                let changes =
                    |slot: &usize| effect.change(&table.columns[*slot].name) != Change::Kept;
                effect.may_skip || (event == Event::Update && key.columns.iter().any(changes))
            })
    };
    let mut family =
        catalog.descendants(child).into_iter().map(|id| catalog.relation(id)).chain([table]);
    family.any(|written| {
        (updates && interferes(written, Event::Update))
            || (on_delete == "cascade" && interferes(written, Event::Delete))
    })
}
