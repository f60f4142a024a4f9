//! DROP, with RESTRICT and CASCADE.

use std::collections::BTreeSet;

use super::dependencies::{Link, Object, Part};
use super::stored::walk;
use super::{Session, Suspects};
use crate::catalog::{Column, ColumnDefault, Relation, StoredExpr, TypeKind};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::{RelationId, TypeId};
use crate::span::Span;
use crate::syntax::ast::ExprKind;
use crate::syntax::ddl::ObjectName;

fn refused(span: Span, message: String) -> Diagnostic {
    Diagnostic::error(Code::DependentObjects, span, message)
}

impl Session<'_> {
    pub(super) fn drop_named(
        &mut self,
        names: &[ObjectName],
        if_exists: bool,
        cascade: bool,
    ) -> Result<()> {
        let mut objects = Vec::new();
        for name in names {
            let Some(object) = self.find_object(name, if_exists)? else { continue };
            self.check_kind(&object, name)?;
            let (object, span) = (self.droppable(object), name.name.span());
            if let Some(owner) = self.owner(&object) {
                let name = self.describe(&object);
                return Err(refused(span, format!("cannot drop {name}: it belongs to {owner}")));
            }
            objects.push((object, span));
        }
        self.drop_objects(objects, cascade)
    }

    /// A composite type is dropped through the relation that has its fields.
    fn droppable(&self, object: Object) -> Object {
        let Object::Type(id) = object else { return object };
        match self.catalog.type_def(id).kind {
            TypeKind::Composite(fields) if self.is_composite(fields) => Object::Relation(fields),
            _ => object,
        }
    }

    /// What the object cannot be dropped without.
    fn owner(&self, object: &Object) -> Option<String> {
        let owner = match object {
            Object::Cast(..) | Object::Extension(_) | Object::EventTrigger(_) => return None,
            _ if object.number().is_none() => return Some("the database system".to_owned()),
            Object::Type(id) => match self.catalog.type_def(*id).kind {
                TypeKind::Composite(table) => Object::Relation(table),
                TypeKind::Array(ty) | TypeKind::Multirange { range: ty } => Object::Type(ty),
                _ => return None,
            },
            Object::Relation(id) => {
                let (table, slot) = self.relation(*id).owner?;
                let default = &self.relation(table).columns[slot].default;
                let identity = self.identity_sequence(table, slot) == Some(*id);
                let is_identity = identity && matches!(default, ColumnDefault::Identity { .. });
                is_identity.then_some(Object::Part(table, Part::Column(slot)))?
            }
            Object::Part(table, Part::Index(id)) => {
                let index = self.index(*table, *id);
                if index.constraint.is_some() {
                    return Some(format!("constraint \"{}\"", index.name));
                }
                Object::Part(self.partition_parent(*table)?, Part::Index(index.parent?))
            }
            Object::Part(table, Part::Trigger(name)) => {
                let triggers = &self.relation(*table).triggers;
                triggers.iter().find(|trigger| trigger.name == *name && trigger.inherited)?;
                Object::Relation(self.partition_parent(*table)?)
            }
            _ => return None,
        };
        Some(self.describe(&owner))
    }

    /// Drops the objects and all that depends on them. Each comes with the place to blame.
    pub(super) fn drop_objects(
        &mut self,
        objects: Vec<(Object, Span)>,
        cascade: bool,
    ) -> Result<()> {
        let mut doomed = BTreeSet::new();
        let mut blockers = Vec::new();
        let mut pending = objects;
        while let Some((object, span)) = pending.pop() {
            if !doomed.insert(object.clone()) {
                continue;
            }
            for link in self.dependents(&object) {
                match link.automatic || cascade {
                    true => pending.push((link.dependent, span)),
                    false => blockers.push((link, span)),
                }
            }
        }
        let survives = |object: &Object| {
            let mut wholes = std::iter::successors(Some(object.clone()), Object::whole);
            !wholes.any(|whole| doomed.contains(&whole))
        };
        if let Some((link, span)) = blockers.iter().find(|(link, _)| survives(&link.dependent)) {
            let Link { dependent, on, .. } = link;
            let on = on.whole().filter(|whole| doomed.contains(whole)).unwrap_or(on.clone());
            let (dependent, on) = (self.describe(dependent), self.describe(&on));
            let error = refused(*span, format!("cannot drop {on}: {dependent} depends on it"));
            return Err(error.help("drop that first, or add CASCADE to drop it too"));
        }
        doomed.into_iter().for_each(|object| self.remove(object));
        Ok(())
    }

    /// Follows the CASCADE from an object that we do not keep, as far as its name leads.
    pub(super) fn drop_unseen(&mut self, words: &[String], span: Span) -> Result<()> {
        let is_named = |text: &str| {
            text.split([',', '.']).any(|part| words[1..].iter().any(|word| word == part))
        };
        let tables = self.catalog.relations.iter();
        if words[0] == "server" {
            let served = tables.filter(|(_, table)| table.server.as_deref().is_some_and(is_named));
            return self
                .drop_objects(served.map(|(id, _)| (Object::Relation(id), span)).collect(), true);
        }
        let mentions = |expr: &StoredExpr| {
            let mut found = false;
            walk(&expr.source, &mut |expr| {
                found |= matches!(&*expr.kind, ExprKind::String(text) if is_named(text));
            });
            found
        };
        let may_depend = |table: &Relation| match &*words[0] {
            "foreign" => table.server.is_some(),
            "operator" | "access" => table.indexes.iter().any(|index| is_named(&index.form)),
            "text" => table.expressions().any(mentions),
            _ => false,
        };
        let names: BTreeSet<_> = tables
            .filter(|(_, table)| may_depend(table))
            .map(|(_, table)| table.name.clone())
            .collect();
        if !names.is_empty() {
            self.doubt(span, "its CASCADE may reach tables", Suspects::Named(names));
        }
        Ok(())
    }

    pub(super) fn drop_temporary_objects(&mut self) {
        if let Some(schema) = self.catalog.find_schema("pg_temp") {
            self.drop_quietly(vec![Object::Schema(schema)]);
        }
    }

    /// Drops with CASCADE, as a statement of its own.
    pub(super) fn drop_quietly(&mut self, objects: Vec<Object>) {
        let objects = objects.into_iter().map(|object| (object, Span::default())).collect();
        self.atomically(|session| session.drop_objects(objects, true))
            .expect("nothing stands in the way of CASCADE");
    }

    fn remove(&mut self, object: Object) {
        let catalog = &mut *self.catalog;
        match object {
            Object::Schema(id) => _ = catalog.schemas.remove(&id),
            Object::Extension(name) => _ = catalog.extensions.remove(&name),
            Object::Relation(id) => {
                let parents = catalog.relations.remove(id).map(|table| table.parents.clone());
                for parent in parents.unwrap_or_default() {
                    if let Some(parent) = catalog.relations.get_mut(parent) {
                        parent.children.retain(|child| *child != id);
                    }
                }
            }
            Object::Type(id) => _ = catalog.types.remove(id),
            Object::Function(id) => _ = catalog.functions.remove(id),
            Object::Operator(id) => _ = catalog.operators.remove(id),
            Object::Collation(id) => _ = catalog.collations.remove(id),
            Object::Cast(from, to) => _ = catalog.casts.remove(&(from, to)),
            Object::EventTrigger(name) => _ = catalog.event_triggers.remove(&name),
            Object::DomainCheck(id, name) => {
                if let Some(TypeKind::Domain(domain)) =
                    catalog.types.get_mut(id).map(|d| &mut d.kind)
                {
                    domain.constraints.retain(|(other, _)| *other != name);
                }
            }
            Object::Part(id, part) => {
                catalog
                    .relations
                    .get_mut(id)
                    .into_iter()
                    .for_each(|table| remove_part(table, &part));
            }
        }
    }

    /// An object as messages name it.
    pub(super) fn describe(&self, object: &Object) -> String {
        let catalog = &*self.catalog;
        let (noun, name) = match object {
            Object::Schema(id) => ("schema", catalog.schemas[id].clone()),
            Object::Extension(name) => ("extension", name.clone()),
            Object::Relation(id) => (self.noun(*id), catalog.relation(*id).name.clone()),
            Object::Type(id) => ("type", catalog.type_name(*id)),
            Object::Function(id) => ("function", catalog.function(*id).name.clone()),
            Object::Operator(id) => ("operator", catalog.operator(*id).name.clone()),
            Object::Collation(id) => {
                let name = catalog.collations.get(*id).map(|collation| collation.name.clone());
                ("collation", name.unwrap_or_default())
            }
            Object::Cast(from, to) => {
                let (from, to) = (catalog.type_name(*from), catalog.type_name(*to));
                return format!("the cast from {from} to {to}");
            }
            Object::EventTrigger(name) => ("event trigger", name.clone()),
            Object::DomainCheck(_, name) => ("constraint", name.clone()),
            Object::Part(id, part) => return self.describe_part(*id, part),
        };
        format!("{noun} \"{name}\"")
    }

    fn describe_part(&self, id: RelationId, part: &Part) -> String {
        let table = self.relation(id);
        let (noun, name) = match part {
            Part::Column(slot) => ("column", &table.columns[*slot].name),
            Part::Default(slot) => ("the default of column", &table.columns[*slot].name),
            Part::Index(index) => ("index", &self.index(id, *index).name),
            Part::Check(name) | Part::ForeignKey(name) => ("constraint", name),
            Part::Trigger(name) => ("trigger", name),
            Part::Rule(name) => ("rule", name),
        };
        format!("{noun} \"{name}\" of \"{}\"", table.name)
    }
}

fn remove_part(table: &mut Relation, part: &Part) {
    match part {
        Part::Column(slot) => {
            // Its type may be dropped next.
            let name = std::mem::take(&mut table.columns[*slot].name);
            table.columns[*slot] = Column { dropped: true, ..Column::new(name, TypeId::INT4) };
        }
        Part::Default(slot) => table.columns[*slot].default = ColumnDefault::None,
        Part::Index(id) => table.indexes.retain(|index| index.id != *id),
        Part::Check(name) => table.checks.retain(|check| check.name != *name),
        Part::ForeignKey(name) => table.foreign_keys.retain(|key| key.name != *name),
        Part::Trigger(name) => table.triggers.retain(|trigger| trigger.name != *name),
        Part::Rule(name) => table.rules.retain(|rule| rule.name != *name),
    }
}
