//! The relations that have no tree: sequences, and the part of `pg_catalog` that clients read.

use rowproof_analyzer::ids::{RelationId, Slot};
use rowproof_values::Value;

use super::Context;
use crate::error::{Error, Result};

impl Context<'_> {
    /// The rows of a relation that [is virtual](crate::schema::Schema::is_virtual), by slot. Only the
    /// `wanted` slots are filled: one that the engine cannot fill is refused.
    pub(crate) fn virtual_rows(
        &mut self,
        id: RelationId,
        wanted: &[Slot],
    ) -> Result<Vec<Vec<Value>>> {
        let _ = wanted;
        Err(Error::unsupported(&self.schema.catalog.relation(id).name))
    }
}
