//! From definitions to the relations that queries are analyzed against.

use std::sync::Arc;

use super::Replay;
use super::expressions::quoted;
use crate::algebra::Modifier;
use crate::algebraize::{self, StoredUse};
use crate::catalog::{
    Catalog, Check, Collation, Column, ColumnDefault, DeclaredTable, Form, Index, IndexConstraint,
    IndexKey, NotNull, Relation, RelationKind,
};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::Rules;
use crate::ids::{CollationId, RelationId, SchemaId, TypeId};
use crate::syntax::ast::{Expr, ExprKind, TypeName};
use crate::syntax::definitions::{self, Key, KeyKind, KeyOrigin, PartValue};

pub(super) fn column_type(
    catalog: &mut Catalog,
    ty: &TypeName,
    strict: bool,
) -> Result<(TypeId, Modifier)> {
    let found = Rules::of(catalog).typing.column_type(catalog, ty, strict);
    found.unwrap_or_else(|| algebraize::type_named(catalog, ty))
}

impl Replay<'_> {
    /// Makes a table's or a sequence's relation anew. A view waits for the end of the statement.
    pub(super) fn publish(&mut self, id: RelationId) -> Result<()> {
        let declared = self.declared(id).clone();
        let mut relation = Relation::new(declared.schema, declared.name, RelationKind::Table);
        match &declared.form {
            Form::Table(_) if declared.fault.is_some() => return Ok(()),
            Form::Table(table) => self.describe_table(table, &mut relation)?,
            Form::View(_) => return Ok(()),
            Form::Sequence => relation.kind = RelationKind::Sequence,
        }
        self.install(id, relation);
        Ok(())
    }

    /// Puts a relation in the place of the one of its id, with that one's doubt and its triggers.
    pub(super) fn install(&mut self, id: RelationId, mut relation: Relation) {
        relation.doubted |= self.catalog().relations.get(id).is_some_and(|old| old.doubted);
        self.unpublish(id);
        relation.triggers = self.describe_triggers(id, &relation);
        self.session.catalog.relations.insert(id, relation);
    }

    pub(super) fn unpublish(&mut self, id: RelationId) {
        let catalog = &mut *self.session.catalog;
        for trigger in catalog.relations.remove(id).iter().flat_map(|old| &old.triggers) {
            catalog.functions.remove(trigger.function);
        }
    }

    /// Brings up to date whatever names a definition that has changed.
    pub(super) fn publish_changes(&mut self) {
        if !self.changed.is_empty() {
            self.link_foreign_keys();
            self.bind_views();
            self.changed.clear();
        }
    }

    fn collation(&mut self, name: Option<&str>) -> Option<CollationId> {
        let habits = self.server.habits();
        let name = name.filter(|name| Some(*name) != habits.plain_collation)?;
        let catalog = &mut *self.session.catalog;
        catalog.collations.find(SchemaId::SYSTEM, name).or_else(|| {
            let id = CollationId(catalog.fresh_id());
            let deterministic = name == habits.exact_collation;
            catalog.collations.insert(
                id,
                Collation { schema: SchemaId::SYSTEM, name: name.to_owned(), deterministic },
            );
            Some(id)
        })
    }

    fn describe_table(&mut self, table: &DeclaredTable, relation: &mut Relation) -> Result<()> {
        (relation.strict, relation.engine) = (table.options.strict, table.options.engine.clone());
        for column in &table.columns {
            relation.columns.push(self.describe_column(column, table.options.strict)?);
        }
        for key in &table.keys {
            let index = self.describe_key(table, key);
            relation.indexes.push(index);
        }
        self.server.finish(self.session.catalog, table, relation)?;
        // Expressions come last, since they may read a column that the server has added.
        for (slot, column) in table.columns.iter().enumerate() {
            let (ty, modifier) =
                (relation.columns[slot].ty, relation.columns[slot].modifier.clone());
            // It cannot be bound, and so proves nothing.
            let unknown = Arc::new(Expr::new(ExprKind::Default, column.name.span));
            let stored = |expr| self.store(relation, expr, StoredUse::Value(ty, &modifier));
            relation.columns[slot].default = match (&column.generated, &column.default) {
                _ if !matches!(relation.columns[slot].default, ColumnDefault::None) => continue,
                (Some(expr), _) => ColumnDefault::Generated(stored(&expr.tree)?),
                // MariaDB's default may read a column that has since been renamed.
                (None, Some(expr)) => {
                    ColumnDefault::Value(stored(expr).or_else(|_| stored(&unknown))?)
                }
                (None, None) => ColumnDefault::None,
            };
        }
        for (at, key) in table.keys.iter().enumerate() {
            let predicate = key
                .predicate
                .as_ref()
                .map(|expr| self.store(relation, &expr.tree, StoredUse::Condition));
            relation.indexes[at].predicate = predicate.transpose()?;
            relation.indexes[at].keys = self.index_keys(table, key, relation)?;
        }
        for check in &table.checks {
            let condition = self.store(relation, &check.condition.tree, StoredUse::Condition)?;
            let name = check.names.shown();
            let (enforced, valid) = (check.enforced, check.enforced && !check.bypassed);
            relation.checks.push(Check {
                name,
                condition,
                valid,
                no_inherit: false,
                enforced,
                local: true,
            });
        }
        Ok(())
    }

    fn describe_column(&mut self, column: &definitions::Column, strict: bool) -> Result<Column> {
        let (ty, modifier) = column_type(self.session.catalog, &column.ty, strict)?;
        let identity = ColumnDefault::Identity { always: false };
        Ok(Column {
            modifier,
            collation: self.collation(column.collation.as_deref()),
            not_null: column.not_null.then(|| NotNull::new(String::new())),
            default: if column.auto_increment { identity } else { ColumnDefault::None },
            hidden: column.hidden,
            declared: column.ty.details.written.clone(),
            on_null: column.on_null,
            stamped_on_update: column.stamped_on_update,
            ..Column::new(column.name.text.clone(), ty)
        })
    }

    /// All of an index but its keys and its predicate.
    fn describe_key(&mut self, table: &DeclaredTable, key: &Key) -> Index {
        let collations = key.parts.iter().map(|part| {
            let own = part
                .name()
                .and_then(|name| table.columns[table.position(name)?].collation.as_deref());
            part.collation.as_deref().or(own)
        });
        Index {
            id: self.session.catalog.fresh_id(),
            name: key.name.as_ref().map_or(String::new(), |name| name.text.clone()),
            unique: key.is_unique() && !key.periodic,
            constraint: match (key.kind, key.origin) {
                _ if key.periodic => None,
                (KeyKind::Primary, _) => Some(IndexConstraint::PrimaryKey),
                (KeyKind::Unique, KeyOrigin::Column | KeyOrigin::Table) => {
                    Some(IndexConstraint::Unique)
                }
                _ => None,
            },
            directions: key.parts.iter().map(|part| (part.descending, !part.descending)).collect(),
            valid: true,
            form: match key.kind {
                KeyKind::Fulltext => "fulltext",
                KeyKind::Spatial => "spatial",
                _ => "btree",
            }
            .to_owned(),
            on_conflict: key.on_conflict,
            collations: collations.map(|name| self.collation(name)).collect(),
            prefixes: key.parts.iter().map(|part| part.prefix).collect(),
            ..Index::default()
        }
    }

    /// A column is a key as it is only if its values differ under the column's own collation too.
    fn index_keys(
        &self,
        table: &DeclaredTable,
        key: &Key,
        relation: &Relation,
    ) -> Result<Vec<IndexKey>> {
        let plain = self.server.habits().plain_collation;
        let keys = key.parts.iter().map(|part| {
            let expr = match (&part.value, &part.collation) {
                (PartValue::Expression(expr), _) => expr.tree.clone(),
                (PartValue::Column(name), given) => {
                    let slot = self.column_position(table, name)?;
                    let own =
                        table.columns[slot].collation.as_deref().filter(|own| Some(*own) != plain);
                    match given.as_deref().filter(|given| own.is_some_and(|own| own != *given)) {
                        None => return Ok(IndexKey::Column(slot)),
                        Some(given) => {
                            let text = format!("{} COLLATE {}", quoted(&name.text), quoted(given));
                            Arc::new(self.parser(&text).expr()?)
                        }
                    }
                }
            };
            self.store(relation, &expr, StoredUse::IndexKey).map(IndexKey::Expression)
        });
        keys.collect()
    }

    /// Notes why a definition has no relation.
    pub(super) fn set_fault(&mut self, id: RelationId, fault: Option<String>) {
        if self.declared(id).fault != fault {
            self.faults.extend(fault.as_ref().map(|_| (id, self.place)));
            (self.adjust(id).fault, self.adjust(id).warning) = (fault, None);
        }
    }

    /// A migration may break a view and mend it again, so only what is left at its end counts.
    pub(super) fn warn_of_faults(&mut self) {
        for (id, span) in std::mem::take(&mut self.faults).into_iter().rev() {
            let found = self.catalog().declared.get(id).filter(|found| found.warning.is_none());
            let Some((found, fault)) = found.and_then(|found| Some((found, found.fault.as_ref()?)))
            else {
                continue;
            };
            let (noun, name) = (found.noun(), &found.name);
            let warning = Diagnostic::warning(
                Code::UnfollowedStatement,
                span,
                format!("no query can use the {noun} \"{name}\": {fault}"),
            );
            let warning = warning.help(format!("if the server can, declare its columns with `-- rowproof: assume CREATE TABLE {name} (…);`"));
            self.adjust(id).warning = Some(warning.clone());
            self.session.catalog.switches.warnings.push(warning.clone());
            self.session.report(warning);
        }
    }
}
