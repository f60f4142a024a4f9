//! Gives each table and index its tree, and takes it from those that are dropped.

use rowproof_analyzer::catalog::{Index, RelationKind};
use rowproof_analyzer::ids::RelationId;

use super::Editor;
use crate::description::{index_tree, table_tree};
use crate::error::Result;

pub(super) fn method(index: &Index) -> &str {
    index.form.split(',').next().unwrap_or_default()
}

impl Editor<'_, '_> {
    /// Makes a relation's trees those that its definition now calls for. New ones are empty.
    pub(super) fn place(&mut self, id: RelationId) -> Result<()> {
        let Some(relation) = self.catalog.relations.get(id) else { return self.remove(id) };
        if !matches!(relation.kind, RelationKind::Table | RelationKind::MaterializedView(..)) {
            return Ok(());
        }
        let mut stored =
            self.extras.relations.get(&id).map(|old| (**old).clone()).unwrap_or_default();
        if stored.tree.is_none() {
            stored.tree = Some(self.cx.txn.create_tree(&table_tree(id.0))?);
        }
        // A deferrable key can be shared for a time, which a row's own key cannot.
        stored.clustered_by =
            relation.primary_key().filter(|key| !key.deferrable).map(|key| key.id);
        let mut unused = std::mem::take(&mut stored.index_trees);
        let old = self.cx.schema.catalog.relations.get(id);
        for index in relation.indexes.iter().filter(|index| Some(index.id) != stored.clustered_by) {
            if method(index) == "btree" {
                let create = || self.cx.txn.create_tree(&index_tree(index.id));
                stored
                    .index_trees
                    .insert(index.id, unused.remove(&index.id).map_or_else(create, Ok)?);
            } else if old.is_none_or(|old| old.indexes.iter().all(|other| other.id != index.id)) {
                let (name, method) = (&index.name, method(index));
                let message = format!(
                    "index \"{name}\" is kept as a definition only: the engine has no {method} indexes, and reads the table instead"
                );
                self.cx.session.notice(message);
            }
        }
        unused.into_values().try_for_each(|tree| self.cx.txn.drop_tree(tree))?;
        *self.stored(id) = stored;
        Ok(())
    }

    fn remove(&mut self, id: RelationId) -> Result<()> {
        let Some(stored) = self.extras.relations.remove(&id) else { return Ok(()) };
        self.pending.spent_counters.extend(stored.sequence.iter().flat_map(|s| s.counters()));
        let mut trees = stored.tree.iter().chain(stored.index_trees.values());
        Ok(trees.try_for_each(|tree| self.cx.txn.drop_tree(*tree))?)
    }
}
