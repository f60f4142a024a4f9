//! Indexes, and the primary keys, unique and exclusion constraints that rest on them.

use super::Session;
use super::dependencies::{Object, Part};
use super::lookup::{column_slot, column_slots};
use super::names::{index_labels, key_label};
use super::refusals::{invalid, missing, wrong_kind};
use crate::algebraize::StoredUse;
use crate::catalog::{Index, IndexConstraint, IndexKey, Relation, RelationKind, StoredExpr};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::{FIRST_USER_ID, RelationId, Slot, TypeId};
use crate::span::Span;
use crate::syntax::ast::{ExprKind, Name, QualifiedName};
use crate::syntax::ddl::{Constraint, IndexDef, IndexElement, IndexRole};

/// The column that a key is, whatever its collation and operator class.
pub(in crate::replay) fn key_slot(key: &IndexKey) -> Option<Slot> {
    let expr = match key {
        IndexKey::Column(slot) => return Some(*slot),
        IndexKey::Expression(expr) => expr,
    };
    let mut source = &*expr.source;
    while let ExprKind::Collate(inner, _) = &*source.kind {
        source = inner;
    }
    matches!(*source.kind, ExprKind::Column(_)).then(|| expr.columns.first().map(|c| c.1))?
}

fn same_expr(a: &StoredExpr, b: &StoredExpr) -> bool {
    match (&a.bound, &b.bound) {
        (Some(a), Some(b)) => a.same(b),
        (None, None) => a.columns.iter().map(|c| c.1).eq(b.columns.iter().map(|c| c.1)),
        _ => false,
    }
}

/// Whether a partition's own index can serve as the `wanted` part of its table's.
fn serves(own: &Index, wanted: &Index, attaching: bool) -> bool {
    let same_key = |pair: (&IndexKey, &IndexKey)| match pair {
        (IndexKey::Column(a), IndexKey::Column(b)) => a == b,
        (IndexKey::Expression(a), IndexKey::Expression(b)) => same_expr(a, b),
        _ => false,
    };
    let same_predicate = match (&own.predicate, &wanted.predicate) {
        (Some(a), Some(b)) => same_expr(a, b),
        (a, b) => a.is_none() && b.is_none(),
    };
    let same_role = match (own.constraint, wanted.constraint) {
        (_, None) => true,
        (Some(own), Some(wanted)) => own == wanted || !attaching,
        (None, Some(_)) => false,
    };
    own.parent.is_none()
        && (own.unique, own.nulls_not_distinct) == (wanted.unique, wanted.nulls_not_distinct)
        && (&own.form, &own.included) == (&wanted.form, &wanted.included)
        && same_role
        && own.keys.iter().zip(&wanted.keys).all(same_key)
        && same_predicate
}

impl Session<'_> {
    pub(super) fn index(&self, table: RelationId, id: u32) -> &Index {
        let found = self.relation(table).indexes.iter().find(|index| index.id == id);
        found.expect("the index is this table's")
    }

    pub(super) fn edit_index(&mut self, table: RelationId, id: u32) -> &mut Index {
        let found = self.edit(table).indexes.iter_mut().find(|index| index.id == id);
        found.expect("the index is this table's")
    }

    pub(super) fn create_index(
        &mut self,
        table: &QualifiedName,
        only: bool,
        if_not_exists: bool,
        def: &IndexDef,
    ) -> Result<()> {
        let id = self.own_relation(table)?;
        if !matches!(self.noun(id), "table" | "materialized view") {
            return Err(wrong_kind(&table.name, "a table or a materialized view"));
        }
        let index = self.new_index(id, def)?;
        if let Some(name) = def.name.as_ref().filter(|_| if_not_exists) {
            if self.relation_or_index(self.relation(id).schema, &name.text).is_some() {
                return Ok(());
            }
            self.doubt_if_perhaps_created(id, &name.text);
        }
        self.add_index(id, index, def.name.as_ref(), !only, table.span())
    }

    pub(super) fn add_key(
        &mut self,
        id: RelationId,
        constraint: &Constraint,
        def: &IndexDef,
        recurse: bool,
    ) -> Result<()> {
        if matches!(self.relation(id).kind, RelationKind::Foreign) {
            return Err(Diagnostic::error(
                Code::NotAllowed,
                constraint.span,
                "a foreign table has no indexes",
            ));
        }
        self.require_key_values(id, constraint, recurse)?;
        let deferrable = constraint.attributes.deferrable == Some(true);
        let initially_deferred = constraint.attributes.initially_deferred;
        let index = Index { deferrable, initially_deferred, ..self.new_index(id, def)? };
        self.add_index(id, index, constraint.name.as_ref(), recurse, constraint.span)
    }

    /// An index that has no name and no id yet.
    fn new_index(&self, id: RelationId, def: &IndexDef) -> Result<Index> {
        let table = self.relation(id);
        let keys = def.keys.iter().map(|key| self.index_key(table, key)).collect::<Result<_>>()?;
        let predicate =
            def.predicate.as_ref().map(|expr| self.store(table, expr, StoredUse::Condition));
        let labels = def.keys.iter().map(|key| key_label(&key.expr));
        let classes = def.keys.iter().map(|key| key.operator_class.as_deref().unwrap_or(""));
        Ok(Index {
            keys,
            predicate: predicate.transpose()?,
            unique: !matches!(def.role, IndexRole::Plain | IndexRole::Exclusion),
            nulls_not_distinct: def.nulls_not_distinct,
            directions: def.keys.iter().map(|key| key.direction).collect(),
            constraint: match def.role {
                IndexRole::Plain | IndexRole::UniqueIndex => None,
                IndexRole::Unique => Some(IndexConstraint::Unique),
                IndexRole::PrimaryKey => Some(IndexConstraint::PrimaryKey),
                IndexRole::Exclusion => Some(IndexConstraint::Exclusion),
            },
            included: column_slots(table, &def.included)?,
            labels: index_labels(labels.chain(def.included.iter().map(|name| &*name.text))),
            form: classes.fold(def.method.clone(), |form, class| format!("{form},{class}")),
            ..Index::default()
        })
    }

    fn index_key(&self, table: &Relation, key: &IndexElement) -> Result<IndexKey> {
        let column = match &*key.expr.kind {
            ExprKind::Column(names) => names
                .last()
                .filter(|name| table.slot(&name.text).is_some() || name.text != table.name),
            _ => None,
        };
        let column = column.map(|name| column_slot(table, name)).transpose()?;
        let usual =
            |ty| key.operator_class.as_ref().is_none_or(|class| self.has_usual_equality(class, ty));
        if let Some(slot) = column.filter(|slot| usual(table.columns[*slot].ty)) {
            return Ok(IndexKey::Column(slot));
        }
        let mut expr = self.store(table, &key.expr, StoredUse::IndexKey)?;
        // Another operator class may tell apart values that `=` does not.
        expr.bound = expr.bound.filter(|bound| usual(bound.ty));
        Ok(IndexKey::Expression(expr))
    }

    fn has_usual_equality(&self, class: &str, ty: TypeId) -> bool {
        let ty = self.catalog.base_type(ty);
        let family =
            class.strip_suffix("_pattern_ops").or(class.strip_suffix("_ops")).unwrap_or("");
        let own = family == self.catalog.type_def(ty).name;
        (own && (ty.0 < FIRST_USER_ID || self.catalog.type_def(ty).extension.is_some()))
            || (ty.is_text() && matches!(family, "text" | "varchar"))
    }

    /// An index of `from` as `to` would have it.
    pub(super) fn index_copy(&self, index: &Index, from: RelationId, to: RelationId) -> Index {
        let map = self.slot_map(from, to);
        let keys = index.keys.iter().map(|key| match key {
            IndexKey::Column(slot) => IndexKey::Column(map.slot(*slot)),
            IndexKey::Expression(expr) => IndexKey::Expression(map.expr(expr)),
        });
        Index {
            keys: keys.collect(),
            predicate: index.predicate.as_ref().map(|predicate| map.expr(predicate)),
            included: map.slots(&index.included),
            parent: None,
            ..index.clone()
        }
    }

    /// Names an index and adds it to the table, and with `recurse` to its partitions.
    pub(super) fn add_index(
        &mut self,
        id: RelationId,
        mut index: Index,
        name: Option<&Name>,
        recurse: bool,
        span: Span,
    ) -> Result<()> {
        let table = self.relation(id);
        if index.constraint == Some(IndexConstraint::PrimaryKey) && table.primary_key().is_some() {
            return Err(invalid(
                "42P16",
                span,
                format!("\"{}\" has a primary key already", table.name),
            ));
        }
        let indexed = |slot: &&Slot| index.keys.iter().any(|key| key_slot(key) == Some(**slot));
        if let Some(slot) = table.partition_key.iter().find(|slot| index.unique && !indexed(slot)) {
            let column = &table.columns[*slot].name;
            let message = format!(
                "a unique key of \"{}\" must include its partition column \"{column}\"",
                table.name
            );
            return Err(Diagnostic::error(Code::NotAllowed, span, message));
        }
        let partitions = if table.is_partitioned() { table.children.clone() } else { Vec::new() };
        index.name = match (name, index.constraint) {
            (Some(name), constraint) => {
                self.check_relation_name(table.schema, name)?;
                if constraint.is_some() {
                    self.claim_constraint_name(id, name)?;
                }
                name.text.clone()
            }
            (None, Some(IndexConstraint::PrimaryKey)) => self.relation_name(id, "", "pkey"),
            (None, Some(IndexConstraint::Unique)) => {
                self.relation_name(id, &index.labels.join("_"), "key")
            }
            (None, Some(IndexConstraint::Exclusion)) => {
                self.relation_name(id, &index.labels.join("_"), "excl")
            }
            (None, None) => self.relation_name(id, &index.labels.join("_"), "idx"),
        };
        index.id = self.catalog.fresh_id();
        index.valid = recurse || partitions.is_empty();
        self.edit(id).indexes.push(index.clone());
        for partition in partitions.into_iter().filter(|_| recurse) {
            self.extend_index(&index, id, partition, span)?;
        }
        Ok(())
    }

    /// Gives a partition its part of an index: one of its own that is the same, or a new one.
    pub(super) fn extend_index(
        &mut self,
        index: &Index,
        table: RelationId,
        partition: RelationId,
        span: Span,
    ) -> Result<()> {
        if matches!(self.relation(partition).kind, RelationKind::Foreign) {
            let name = Name::new(&self.relation(partition).name, span);
            return if index.unique {
                Err(wrong_kind(&name, "a table that can have a unique index"))
            } else {
                Ok(())
            };
        }
        let copy = Index { parent: Some(index.id), ..self.index_copy(index, table, partition) };
        // The server is stricter when the partition is new than when the index is.
        let attaching = self
            .catalog
            .relations
            .before(table)
            .is_some_and(|before| before.indexes.iter().any(|old| old.id == index.id));
        let mut own = self.edit(partition).indexes.iter_mut();
        match own.find(|own| (own.valid || !attaching) && serves(own, &copy, attaching)) {
            Some(own) => {
                own.parent = copy.parent;
                // The server does not compare this, so rows may collide for a time.
                let (deferrable, valid) = (own.deferrable, own.valid);
                for (table, index) in self.index_and_wholes(table, index.id) {
                    let whole = self.edit_index(table, index);
                    whole.deferrable |= deferrable;
                    whole.valid &= valid;
                }
                Ok(())
            }
            None => self.add_index(partition, copy, None, true, span),
        }
    }

    /// An index, and then each that it is a part of, with their tables.
    fn index_and_wholes(&self, table: RelationId, index: u32) -> Vec<(RelationId, u32)> {
        let above = |(table, index): &(RelationId, u32)| {
            self.partition_parent(*table).zip(self.index(*table, *index).parent)
        };
        std::iter::successors(Some((table, index)), above).collect()
    }

    /// ALTER INDEX … ATTACH PARTITION.
    pub(super) fn attach_index(
        &mut self,
        table: RelationId,
        index: u32,
        name: &QualifiedName,
    ) -> Result<()> {
        let path = self.catalog.path(name.schema.as_ref())?;
        let found =
            path.into_iter().find_map(|schema| self.relation_or_index(schema, &name.name.text));
        let Some(Object::Part(partition, Part::Index(part))) = found else {
            return Err(missing("index", &name.name).state("42P01"));
        };
        if self.partition_parent(partition) != Some(table) {
            return Err(invalid(
                "55000",
                name.span(),
                format!("\"{name}\" is not on a partition of this table"),
            ));
        }
        let part = self.edit_index(partition, part);
        part.parent = Some(index);
        let deferrable = part.deferrable;
        for (table, index) in self.index_and_wholes(table, index) {
            let attached = |child: &RelationId| {
                self.relation(*child)
                    .indexes
                    .iter()
                    .any(|part| part.parent == Some(index) && part.valid)
            };
            let complete = self.relation(table).children.iter().all(attached);
            let whole = self.edit_index(table, index);
            whole.valid |= complete;
            whole.deferrable |= deferrable;
        }
        Ok(())
    }

    /// ADD UNIQUE or PRIMARY KEY … USING INDEX.
    pub(super) fn promote_index(
        &mut self,
        id: RelationId,
        constraint: &Constraint,
        name: &Name,
        primary: bool,
    ) -> Result<()> {
        let table = self.relation(id);
        let Some(index) = table.indexes.iter().find(|index| index.name == name.text).cloned()
        else {
            let names = table.indexes.iter().map(|index| &*index.name);
            return Err(missing("index", name).suggest(&name.text, names));
        };
        if index.constraint.is_some() {
            return Err(invalid(
                "55000",
                name.span,
                format!("\"{}\" belongs to a constraint already", name.text),
            ));
        }
        let slots: Option<Vec<_>> = index.keys.iter().map(key_slot).collect();
        let Some(slots) = slots.filter(|_| index.unique && index.predicate.is_none()) else {
            return Err(wrong_kind(name, "a unique index on plain columns of all rows"));
        };
        if primary && table.primary_key().is_some() {
            return Err(invalid(
                "42P16",
                constraint.span,
                format!("\"{}\" has a primary key already", table.name),
            ));
        }
        let new_name = constraint.name.as_ref().unwrap_or(name);
        if new_name.text != name.text {
            self.check_relation_name(table.schema, new_name)?;
        }
        self.claim_constraint_name(id, new_name)?;
        for slot in slots.into_iter().filter(|_| primary) {
            let column = Name::new(&self.relation(id).columns[slot].name, name.span);
            self.require_value(id, &column, true)?;
        }
        let index = self.edit_index(id, index.id);
        index.name = new_name.text.clone();
        index.deferrable = constraint.attributes.deferrable == Some(true);
        index.initially_deferred = constraint.attributes.initially_deferred;
        index.constraint =
            Some(if primary { IndexConstraint::PrimaryKey } else { IndexConstraint::Unique });
        Ok(())
    }
}
