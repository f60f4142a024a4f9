//! CREATE TABLE, and what every new relation needs.

use super::Session;
use super::columns::implies_not_null;
use super::dependencies::Object;
use super::refusals::{duplicate, invalid, wrong_kind};
use super::stored::named_columns;
use crate::catalog::{Check, Column, ColumnDefault, NotNull, Relation, RelationKind, TypeKind};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::{RelationId, SchemaId};
use crate::syntax::ast::{Name, QualifiedName};
use crate::syntax::ddl::{
    Constraint, ConstraintKind, CreateTable, Element, Including, IndexRole, NewRelation,
};

/// A table that a new one copies with LIKE.
struct Model<'a> {
    id: RelationId,
    name: &'a QualifiedName,
    including: Including,
}

pub(super) fn push_column(columns: &mut Vec<Column>, column: Column, name: &Name) -> Result<()> {
    if columns.iter().any(|other| !other.dropped && other.name == column.name) {
        return Err(duplicate("42701", "column", &Name::new(column.name, name.span)));
    }
    if matches!(&*column.name, "tableoid" | "ctid" | "xmin" | "xmax" | "cmin" | "cmax") {
        return Err(duplicate("42701", "system column", &Name::new(column.name, name.span)));
    }
    columns.push(column);
    Ok(())
}

/// A column of the same name and type, with nothing else.
pub(super) fn bare_copy(column: &Column, local: bool) -> Column {
    let (modifier, collation) = (column.modifier.clone(), column.collation);
    Column { modifier, collation, local, ..Column::new(column.name.clone(), column.ty) }
}

/// Adds a column to a new table, unless it inherits one of that name.
fn merge_column(columns: &mut Vec<Column>, column: Column, name: &Name) -> Result<()> {
    match columns.iter_mut().find(|other| other.name == column.name && !other.local) {
        None => push_column(columns, column, name),
        Some(inherited) if inherited.ty == column.ty => {
            inherited.local = column.local;
            Ok(())
        }
        Some(_) => {
            let message = format!("column \"{}\" is inherited with another type", column.name);
            Err(Diagnostic::error(Code::TypeMismatch, name.span, message))
        }
    }
}

impl Session<'_> {
    pub(super) fn schema_for(&mut self, relation: &NewRelation) -> Result<SchemaId> {
        match &relation.name.schema {
            None if relation.temporary => Ok(self.temporary_schema()),
            Some(schema) if relation.temporary && schema.text != "pg_temp" => {
                Err(invalid("42P16", schema.span, "a temporary relation has a schema of its own"))
            }
            _ => self.creation_schema(&relation.name),
        }
    }

    /// The schema of a new relation, or `None` if IF NOT EXISTS finds it there.
    pub(super) fn place(&mut self, relation: &NewRelation) -> Result<Option<SchemaId>> {
        let schema = self.schema_for(relation)?;
        self.expire(schema, relation)?;
        match self.check_relation_name(schema, &relation.name.name) {
            Err(_) if relation.if_not_exists => Ok(None),
            free => free.map(|()| Some(schema)),
        }
    }

    /// Outside BEGIN, a table made ON COMMIT DROP may be gone when its name is used again.
    pub(super) fn expire(&mut self, schema: SchemaId, new: &NewRelation) -> Result<()> {
        if self.drop_on_commit.is_empty() || !self.savepoints.is_empty() {
            return Ok(());
        }
        let old = self.catalog.relations.find(schema, &new.name.name.text);
        let old = old.filter(|id| self.drop_on_commit.contains(id)).map(Object::Relation);
        self.drop_objects(old.map(|old| (old, new.name.span())).into_iter().collect(), true)
    }

    /// Adds a relation whose name is free, and its row type.
    pub(super) fn add_relation(
        &mut self,
        mut relation: Relation,
        new: &NewRelation,
    ) -> Result<RelationId> {
        let id = RelationId(self.catalog.fresh_id());
        if !matches!(relation.kind, RelationKind::Sequence) {
            let kind = TypeKind::Composite(id);
            relation.row_type = Some(self.add_type(relation.schema, &new.name.name, kind, 'C')?);
        }
        self.catalog.relations.insert(id, relation);
        if new.drop_on_commit {
            self.drop_on_commit.push(id);
        }
        if new.if_not_exists {
            self.doubt_if_perhaps_created(id, &new.name.name.text);
        }
        Ok(id)
    }

    pub(super) fn create_table(&mut self, table: &CreateTable) -> Result<()> {
        let Some(schema) = self.place(&table.relation)? else { return Ok(()) };
        let kind = match table.partition_key.is_empty() {
            false => RelationKind::Partitioned,
            true if table.server.is_some() => RelationKind::Foreign,
            true => RelationKind::Table,
        };
        let mut relation = Relation::new(schema, table.relation.name.name.text.clone(), kind);
        relation.server = table.server.as_ref().map(|server| server.text.clone());
        let mut parents = Vec::new();
        for name in &table.parents {
            let parent = self.parent_named(name, table.partition)?;
            if parents.contains(&parent) {
                return Err(duplicate("42P07", "parent", &name.name));
            }
            for (_, column) in self.relation(parent).live_columns() {
                merge_column(&mut relation.columns, bare_copy(column, false), &name.name)?;
            }
            parents.push(parent);
        }
        if let Some(name) = &table.of_type {
            let fields = self.composite_named(name)?;
            let columns = self.relation(fields).live_columns();
            relation.columns.extend(columns.map(|(_, column)| bare_copy(column, false)));
            relation.of_type = Some(fields);
        }
        let models = self.own_columns(table, &mut relation.columns)?;
        for key in &table.partition_key {
            let columns = named_columns(&relation, &key.expr)?;
            relation.partition_key.extend(columns.into_iter().map(|(_, slot)| slot));
        }
        let id = self.add_relation(relation, &table.relation)?;
        parents.iter().for_each(|parent| self.link(*parent, id));
        self.column_values(id, table, &models)?;
        self.table_constraints(id, table, &models)
    }

    fn own_columns<'a>(
        &mut self,
        table: &'a CreateTable,
        columns: &mut Vec<Column>,
    ) -> Result<Vec<Model<'a>>> {
        let mut models = Vec::new();
        for element in &table.elements {
            match element {
                Element::Column(column) if column.ty.is_some() => {
                    merge_column(columns, self.new_column(column)?, &column.name)?;
                }
                Element::Like(name, including) => {
                    let id = self.catalog.resolve_relation(name)?;
                    if matches!(self.relation(id).kind, RelationKind::Sequence) {
                        return Err(wrong_kind(&name.name, "a table, a view or a composite type"));
                    }
                    for (_, column) in self.relation(id).live_columns() {
                        merge_column(columns, bare_copy(column, true), &name.name)?;
                    }
                    models.push(Model { id, name, including: *including });
                }
                Element::Column(_) | Element::Constraint(_) => {}
            }
        }
        Ok(models)
    }

    /// Gives the columns their defaults, identities and generation expressions.
    fn column_values(
        &mut self,
        id: RelationId,
        table: &CreateTable,
        models: &[Model],
    ) -> Result<()> {
        let inherited = Including { defaults: true, generated: true, ..Including::default() };
        let parents = self.relation(id).parents.clone();
        let parents = parents.into_iter().map(|id| (id, inherited, table.partition));
        let models = models.iter().map(|model| (model.id, model.including, false));
        for (source, including, partition) in parents.chain(models) {
            let map = self.slot_map(source, id);
            let columns = self.relation(source).live_columns();
            let values: Vec<_> =
                columns.map(|(slot, c)| (map.slot(slot), c.default.clone())).collect();
            for (slot, value) in values {
                self.edit(id).columns[slot].default = match value {
                    ColumnDefault::Value(_) if including.defaults => value,
                    ColumnDefault::Generated(expr) if including.generated => {
                        ColumnDefault::Generated(map.expr(&expr))
                    }
                    ColumnDefault::Identity { .. } if partition => value,
                    ColumnDefault::Identity { .. } if including.identity => {
                        self.add_column_sequence(id, slot, None)?;
                        value
                    }
                    _ => continue,
                };
            }
        }
        for element in &table.elements {
            if let Element::Column(column) = element {
                self.define_value(id, column)?;
            }
        }
        Ok(())
    }

    /// Adds the constraints in the server's order, which decides their default names.
    fn table_constraints(
        &mut self,
        id: RelationId,
        table: &CreateTable,
        models: &[Model],
    ) -> Result<()> {
        let own = table.elements.iter().flat_map(|element| match element {
            Element::Column(column) => &column.constraints[..],
            Element::Constraint(constraint) => std::slice::from_ref(constraint),
            Element::Like(..) => &[],
        });
        let own: Vec<_> = own.collect();
        let parents = self.relation(id).parents.clone();
        parents.iter().for_each(|parent| self.copy_checks(*parent, id, false));
        let of_kind = |test: fn(&ConstraintKind) -> bool| own.iter().filter(move |c| test(&c.kind));
        for constraint in of_kind(|kind| matches!(kind, ConstraintKind::Check(_))) {
            self.add_constraint(id, constraint, true)?;
        }
        let not_null = of_kind(|kind| matches!(kind, ConstraintKind::NotNull(_)));
        for constraint in not_null.filter(|constraint| constraint.name.is_some()) {
            self.add_constraint(id, constraint, true)?;
        }
        models.iter().for_each(|model| self.copy_not_null(model.id, id, true));
        table.elements.iter().try_for_each(|element| self.element_not_null(id, element))?;
        let keys =
            distinct_indexes(of_kind(|kind| matches!(kind, ConstraintKind::Index(_))).copied());
        keys.iter().try_for_each(|key| self.require_key_values(id, key, true))?;
        parents.iter().for_each(|parent| self.copy_not_null(*parent, id, false));
        if let Some(parent) = self.partition_parent(id) {
            self.furnish_partition(parent, id, table.relation.name.span())?;
        }
        for model in models {
            self.copy_constraints(model, id)?;
        }
        let rest = of_kind(|kind| {
            matches!(kind, ConstraintKind::ForeignKey(_) | ConstraintKind::UsingIndex { .. })
        });
        for constraint in keys.iter().chain(rest.copied()) {
            self.add_constraint(id, constraint, true)?;
        }
        // The table is empty, so NOT VALID means nothing.
        let table = self.edit(id);
        table.checks.iter_mut().for_each(|check| check.valid = check.enforced);
        table.foreign_keys.iter_mut().for_each(|key| key.valid = key.enforced && !key.bypassed);
        table.columns.iter_mut().flat_map(|c| &mut c.not_null).for_each(|c| c.valid = true);
        Ok(())
    }

    fn element_not_null(&mut self, id: RelationId, element: &Element) -> Result<()> {
        let (constraints, column) = match element {
            Element::Column(column) => (&column.constraints[..], Some(column)),
            Element::Constraint(constraint) => (std::slice::from_ref(constraint), None),
            Element::Like(..) => return Ok(()),
        };
        for constraint in
            constraints.iter().filter(|c| matches!(c.kind, ConstraintKind::NotNull(_)))
        {
            self.add_constraint(id, constraint, true)?;
        }
        match column.filter(|column| implies_not_null(column)) {
            Some(column) => self.require_value(id, &column.name, true),
            None => Ok(()),
        }
    }

    fn copy_constraints(&mut self, model: &Model, id: RelationId) -> Result<()> {
        self.share_doubts(model.id, id);
        if model.including.constraints {
            self.copy_checks(model.id, id, true);
        }
        if model.including.indexes {
            for index in self.relation(model.id).indexes.clone() {
                let copy = self.index_copy(&index, model.id, id);
                self.add_index(id, copy, None, true, model.name.span())?;
            }
        }
        Ok(())
    }

    /// Copies the checks of a parent, or with `local` those of a model.
    fn copy_checks(&mut self, from: RelationId, to: RelationId, local: bool) {
        let map = self.slot_map(from, to);
        for check in self.relation(from).checks.clone() {
            let present = self.relation(to).checks.iter().any(|other| other.name == check.name);
            if !present && (local || !check.no_inherit) {
                let condition = map.expr(&check.condition);
                self.edit(to).checks.push(Check { condition, local, ..check });
            }
        }
    }

    fn copy_not_null(&mut self, from: RelationId, to: RelationId, local: bool) {
        let map = self.slot_map(from, to);
        let columns = self.relation(from).live_columns();
        let found: Vec<_> =
            columns.filter_map(|(slot, c)| Some((slot, c.not_null.clone()?))).collect();
        for (slot, not_null) in found {
            if local || !not_null.no_inherit {
                self.add_not_null(to, map.slot(slot), NotNull { local, ..not_null }, false);
            }
        }
    }
}

/// The primary key first, and without any constraint that repeats an earlier one.
pub(super) fn distinct_indexes<'a>(
    constraints: impl Iterator<Item = &'a Constraint>,
) -> Vec<Constraint> {
    let shape = |constraint: &Constraint| {
        let ConstraintKind::Index(index) = &constraint.kind else { return None };
        let keys = index.keys.iter().map(|key| super::names::key_label(&key.expr).to_owned());
        let included: Vec<_> = index.included.iter().map(|name| name.text.clone()).collect();
        let flags = (index.nulls_not_distinct, constraint.attributes.deferrable == Some(true));
        (index.role != IndexRole::Exclusion).then(|| (keys.collect::<Vec<_>>(), included, flags))
    };
    let mut sorted: Vec<_> = constraints.collect();
    sorted.sort_by_key(|constraint| !constraint.is_primary_key());
    let mut distinct: Vec<Constraint> = Vec::new();
    for constraint in sorted {
        let wanted = shape(constraint).filter(|_| !constraint.is_primary_key());
        match distinct.iter_mut().find(|other| wanted.is_some() && shape(other) == wanted) {
            Some(earlier) => earlier.name = earlier.name.take().or(constraint.name.clone()),
            None => distinct.push(constraint.clone()),
        }
    }
    distinct
}
