//! Sequences, and the columns that they belong to.

use super::Session;
use crate::catalog::{Column, NotNull, Relation, RelationKind};
use crate::diagnostic::Result;
use crate::ids::{RelationId, SchemaId, Slot, TypeId};
use crate::span::Span;
use crate::syntax::ast::{Call, Expr, ExprKind, QualifiedName, TypeName};
use crate::syntax::ddl::{ColumnName, NewRelation};

impl Session<'_> {
    pub(super) fn create_sequence(
        &mut self,
        new: &NewRelation,
        owner: Option<&ColumnName>,
    ) -> Result<()> {
        let Some(schema) = self.place(new)? else { return Ok(()) };
        let id = self.add_sequence(schema, new)?;
        self.set_owner(id, owner)
    }

    pub(super) fn set_owner(&mut self, id: RelationId, owner: Option<&ColumnName>) -> Result<()> {
        self.edit(id).owner = owner.map(|column| self.column_named(column)).transpose()?;
        Ok(())
    }

    fn add_sequence(&mut self, schema: SchemaId, new: &NewRelation) -> Result<RelationId> {
        let mut sequence =
            Relation::new(schema, new.name.name.text.clone(), RelationKind::Sequence);
        let columns =
            [("last_value", TypeId::INT8), ("log_cnt", TypeId::INT8), ("is_called", TypeId::BOOL)];
        sequence.columns.extend(columns.map(|(name, ty)| Column {
            not_null: Some(NotNull::new(String::new())),
            ..Column::new(name.to_owned(), ty)
        }));
        self.add_relation(sequence, new)
    }

    /// Creates the sequence of a serial or an identity column.
    pub(super) fn add_column_sequence(
        &mut self,
        table: RelationId,
        slot: Slot,
        name: Option<&QualifiedName>,
    ) -> Result<RelationId> {
        let name = name.cloned().unwrap_or_else(|| {
            let column = &self.relation(table).columns[slot].name;
            QualifiedName::plain(self.relation_name(table, column, "seq"), Span::default())
        });
        let schema = self.relation(table).schema;
        self.check_relation_name(schema, &name.name)?;
        let id = self.add_sequence(schema, &NewRelation::new(name, false))?;
        self.edit(id).owner = Some((table, slot));
        Ok(id)
    }

    /// Creates a serial column's sequence, and gives `nextval` of it.
    pub(super) fn serial_default(
        &mut self,
        table: RelationId,
        slot: Slot,
        span: Span,
    ) -> Result<Expr> {
        let id = self.add_column_sequence(table, slot, None)?;
        let sequence = self.relation(id);
        let [schema, name] = [&self.catalog.schemas[&sequence.schema], &sequence.name]
            .map(|name| name.replace('"', "\"\""));
        let text = Expr::new(ExprKind::String(format!("\"{schema}\".\"{name}\"")), span);
        let argument = Expr::new(ExprKind::Cast(text, TypeName::system("regclass", span)), span);
        let call = Call::new(QualifiedName::system("nextval", span), vec![argument]);
        Ok(Expr::new(ExprKind::Call(call), span))
    }

    /// The sequences that belong to columns of this table, oldest first.
    pub(super) fn owned_sequences(&self, table: RelationId) -> Vec<(Slot, RelationId)> {
        let candidates = self.possible_dependent_relations(table).into_iter();
        let owned = candidates.filter_map(|id| {
            self.relation(id).owner.filter(|(owner, _)| *owner == table).map(|(_, slot)| (slot, id))
        });
        owned.collect()
    }

    /// A column that was serial before it became an identity still owns that older sequence.
    pub(super) fn identity_sequence(&self, table: RelationId, slot: Slot) -> Option<RelationId> {
        self.owned_sequences(table).into_iter().rfind(|(owner, _)| *owner == slot).map(|(_, id)| id)
    }
}
