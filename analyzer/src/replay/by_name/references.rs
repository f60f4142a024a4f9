//! Foreign keys, which name their parent and hold of whichever table has that name.

use super::Replay;
use super::refusals::invalid;
use crate::catalog::{ForeignKey, Form, Index, IndexKey};
use crate::diagnostic::Result;
use crate::ids::{RelationId, Slot};
use crate::syntax::definitions::Reference;

impl Replay<'_> {
    /// An unqualified parent is in its child's schema.
    pub(super) fn parent_of(&self, child: RelationId, key: &Reference) -> Option<RelationId> {
        match &key.parent.schema {
            Some(_) => self.find(&key.parent),
            None => {
                self.catalog().declared.find_named(self.declared(child).schema, &key.parent.name)
            }
        }
    }

    /// Each foreign key to this table, as its child and its position there.
    pub(super) fn children(&self, parent: RelationId) -> Vec<(RelationId, usize)> {
        let (mut found, name) = (Vec::new(), &self.declared(parent).name);
        for (child, table) in self.tables() {
            let named =
                table.references.iter().enumerate().filter(|(_, key)| key.parent.name.is(name));
            let own = named.filter(|(_, key)| self.parent_of(child, key) == Some(parent));
            found.extend(own.map(|(at, _)| (child, at)));
        }
        found
    }

    /// Those of [`Replay::children`] for whose sake every server keeps the parent.
    pub(super) fn binding_children(&self, parent: RelationId) -> Vec<(RelationId, usize)> {
        let mut found = self.children(parent);
        found.retain(|(child, at)| {
            self.server.habits().requires_parents && !self.reference(*child, *at).ignorable
        });
        found
    }

    pub(super) fn reference(&self, child: RelationId, at: usize) -> &Reference {
        &self.declared(child).table().expect("only a table has foreign keys").references[at]
    }

    pub(super) fn edit_reference(
        &mut self,
        child: RelationId,
        at: usize,
        edit: impl FnOnce(&mut Reference),
    ) {
        if let Form::Table(table) = &mut self.edit(child).form {
            edit(&mut table.references[at]);
        }
    }

    pub(super) fn edit_references_to(
        &mut self,
        parent: RelationId,
        mut edit: impl FnMut(&mut Reference),
    ) {
        for (child, at) in self.children(parent) {
            self.edit_reference(child, at, &mut edit);
        }
    }

    /// MySQL refuses a new foreign key whose parent is not there, unless checks are off.
    pub(super) fn check_parents(&self, child: RelationId, added: &[Reference]) -> Result<()> {
        let has_keys =
            self.declared(child).table().is_some_and(|table| !table.references.is_empty());
        if !has_keys
            || !self.server.habits().requires_parents
            || self.catalog().switches.skips_foreign_keys
        {
            return Ok(());
        }
        for key in added.iter().filter(|key| !key.ignorable) {
            let parent =
                self.parent_of(child, key).map_or_else(|| self.resolve(&key.parent), Ok)?;
            let table =
                self.declared(parent).table().filter(|table| table.options.has_foreign_keys());
            let message =
                || format!("\"{}\" is no table that a foreign key can reference", key.parent);
            let table = table.ok_or_else(|| invalid(key.parent.span(), message()))?;
            key.parent_columns
                .iter()
                .try_for_each(|name| self.column_position(table, name).map(drop))?;
        }
        Ok(())
    }

    /// Gives their foreign keys anew to the changed tables, and to the children of those.
    pub(super) fn link_foreign_keys(&mut self) {
        let is_changed = |name: &str| {
            self.changed.iter().any(|changed| {
                changed.eq_ignore_ascii_case(name)
                    || (!name.is_ascii() && *changed == name.to_lowercase())
            })
        };
        let mut linked = Vec::new();
        for (id, table) in self.tables().filter(|(_, table)| !table.references.is_empty()) {
            let mut names = table.references.iter().map(|key| &key.parent.name.text);
            if names.any(|name| is_changed(name)) || is_changed(&self.declared(id).name) {
                linked.push((
                    id,
                    table.references.iter().filter_map(|key| self.link(id, key)).collect(),
                ));
            }
        }
        for (id, keys) in linked {
            if let Some(relation) = self.session.catalog.relations.get_mut(id) {
                relation.foreign_keys = keys;
            }
        }
    }

    /// There is none while the parent or one of its columns is missing.
    fn link(&self, id: RelationId, key: &Reference) -> Option<ForeignKey> {
        let (catalog, parent_id) = (self.catalog(), self.parent_of(id, key)?);
        let (child, parent) = (catalog.relations.get(id)?, catalog.relations.get(parent_id)?);
        let parent_table = self.declared(parent_id).table()?;
        let slots = |index: &Index| -> Option<Vec<Slot>> {
            let slot = |part: &IndexKey| match part {
                IndexKey::Column(slot) => Some(*slot),
                IndexKey::Expression(_) => None,
            };
            index.keys.iter().map(slot).collect()
        };
        let parent_columns: Vec<Slot> = match key.parent_columns.is_empty() {
            true => slots(parent.primary_key()?)?,
            false => key
                .parent_columns
                .iter()
                .map(|name| parent_table.position(name))
                .collect::<Option<_>>()?,
        };
        let columns: Vec<Slot> =
            key.columns.iter().map(|name| child.slot_named(name)).collect::<Option<_>>()?;
        let identifies = |index: &&Index| {
            let own = slots(index).unwrap_or_default();
            let collations = own.iter().map(|slot| parent.columns[*slot].collation);
            (index.unique && index.predicate.is_none() && own.len() == parent_columns.len())
                && own.iter().all(|slot| parent_columns.contains(slot))
                && collations.eq(index.collations.iter().copied())
                && index.prefixes.iter().all(Option::is_none)
        };
        let index = parent.indexes.iter().find(identifies);
        let is_switched_on = !self.server.habits().foreign_keys_are_optional
            || catalog.switches.enforces_foreign_keys;
        let enforced = is_switched_on && !key.ignorable && parent_table.options.has_foreign_keys();
        (columns.len() == parent_columns.len()).then(|| ForeignKey {
            name: key.names.shown(),
            columns,
            parent: parent_id,
            parent_columns: parent_columns.clone(),
            match_full: false,
            deferrable: key.deferred,
            initially_deferred: key.deferred,
            cleared: Vec::new(),
            valid: enforced && !key.bypassed && index.is_some(),
            temporal: false,
            enforced,
            bypassed: key.bypassed,
            actions: key.actions,
            index: index.map_or(0, |index| index.id),
            part_of: None,
        })
    }
}
