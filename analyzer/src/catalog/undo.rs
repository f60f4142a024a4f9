//! Going back to an earlier state of the catalog.

use std::collections::BTreeMap;

use super::{Cast, Catalog};
use crate::ids::{FunctionId, SchemaId, TypeId};

/// A state of a catalog. It lasts until the catalog commits, or goes back to an earlier mark.
#[derive(Clone, Debug)]
pub(crate) struct Mark {
    journals: [usize; 6],
    schemas: BTreeMap<SchemaId, String>,
    casts: BTreeMap<(TypeId, TypeId), Cast>,
    extensions: BTreeMap<String, SchemaId>,
    event_triggers: BTreeMap<String, (FunctionId, bool)>,
    search_path: Vec<String>,
}

impl Catalog {
    pub(crate) fn mark(&mut self) -> Mark {
        Mark {
            journals: [
                self.types.mark(),
                self.relations.mark(),
                self.functions.mark(),
                self.operators.mark(),
                self.collations.mark(),
                self.declared.mark(),
            ],
            schemas: self.schemas.clone(),
            casts: self.casts.clone(),
            extensions: self.extensions.clone(),
            event_triggers: self.event_triggers.clone(),
            search_path: self.search_path.clone(),
        }
    }

    pub(crate) fn undo(&mut self, mark: Mark) {
        let [types, relations, functions, operators, collations, declared] = mark.journals;
        self.types.undo(types);
        self.relations.undo(relations);
        self.functions.undo(functions);
        self.operators.undo(operators);
        self.collations.undo(collations);
        self.declared.undo(declared);
        self.schemas = mark.schemas;
        self.casts = mark.casts;
        self.extensions = mark.extensions;
        self.event_triggers = mark.event_triggers;
        self.search_path = mark.search_path;
    }

    /// Gives up every mark, and the memory that undoing would need.
    pub(crate) fn commit(&mut self) {
        self.types.commit();
        self.relations.commit();
        self.functions.commit();
        self.operators.commit();
        self.collations.commit();
        self.declared.commit();
    }
}
