//! What depends on what, as the server's `pg_depend` has it.

use std::collections::BTreeSet;

use super::Session;
use crate::algebra::{CastMethod, Uses};
use crate::catalog::{
    Catalog, ColumnDefault, FunctionKind, IndexKey, Relation, RelationKind, StoredExpr, TypeKind,
};
use crate::dialect::postgres::builtins::required_extensions;
use crate::ids::{
    CollationId, FIRST_USER_ID, FunctionId, OperatorId, RelationId, SchemaId, Slot, TypeId,
};

/// Anything that can be dropped.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Object {
    Schema(SchemaId),
    Extension(String),
    Relation(RelationId),
    Type(TypeId),
    Function(FunctionId),
    Operator(OperatorId),
    Collation(CollationId),
    Cast(TypeId, TypeId),
    EventTrigger(String),
    DomainCheck(TypeId, String),
    Part(RelationId, Part),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    Column(Slot),
    Default(Slot),
    Index(u32),
    Check(String),
    ForeignKey(String),
    Trigger(String),
    Rule(String),
}

pub(super) struct Link {
    pub(super) dependent: Object,
    pub(super) on: Object,
    /// The dependent goes with what it depends on, even without CASCADE.
    pub(super) automatic: bool,
}

impl Object {
    /// The id of the object, or of the relation that it is a part of, if a migration created it.
    pub(super) fn number(&self) -> Option<u32> {
        let number = match self {
            Object::Schema(id) => id.0,
            Object::Relation(id) | Object::Part(id, _) => id.0,
            Object::Type(id) => id.0,
            Object::Function(id) => id.0,
            Object::Operator(id) => id.0,
            Object::Collation(id) => id.0,
            _ => return None,
        };
        (number >= FIRST_USER_ID).then_some(number)
    }

    /// What it is a part of.
    pub(super) fn whole(&self) -> Option<Object> {
        match self {
            Object::Part(id, Part::Default(slot)) => Some(Object::Part(*id, Part::Column(*slot))),
            Object::Part(id, _) => Some(Object::Relation(*id)),
            Object::DomainCheck(id, _) => Some(Object::Type(*id)),
            _ => None,
        }
    }
}

struct Links<'a> {
    catalog: &'a Catalog,
    found: Vec<Link>,
    /// A relation whose parts' links to its own columns are not wanted.
    skipped: Option<RelationId>,
}

/// The dependencies of an object and of its parts. One that is gone has none.
fn links(catalog: &Catalog, object: &Object) -> Vec<Link> {
    let mut links = Links { catalog, found: Vec::new(), skipped: None };
    links.of(object);
    links.found
}

/// The numbers of the other objects that an object and its parts depend on.
pub(super) fn outward_links(catalog: &Catalog, object: &Object) -> Vec<u32> {
    let skipped = if let Object::Relation(id) = object { Some(*id) } else { None };
    let mut links = Links { catalog, found: Vec::new(), skipped };
    links.of(object);
    let numbers = links.found.iter().filter_map(|link| link.on.number());
    numbers.filter(|number| Some(*number) != object.number()).collect()
}

impl Links<'_> {
    fn add(&mut self, dependent: &Object, on: Object, automatic: bool) {
        if on.number().is_some() || matches!(on, Object::Extension(_)) {
            self.found.push(Link { dependent: dependent.clone(), on, automatic });
        }
    }

    fn needs(&mut self, dependent: &Object, on: impl IntoIterator<Item = Object>) {
        on.into_iter().for_each(|on| self.add(dependent, on, false));
    }

    fn needs_all<Id: Copy + Ord>(
        &mut self,
        dependent: &Object,
        ids: &BTreeSet<Id>,
        on: fn(Id) -> Object,
    ) {
        // Built-in ids sort first, and most expressions use no others.
        if ids.last().is_some_and(|id| on(*id).number().is_some()) {
            self.needs(dependent, ids.iter().map(|id| on(*id)));
        }
    }

    fn columns(&mut self, dependent: &Object, table: RelationId, slots: &[Slot], automatic: bool) {
        if self.skipped == Some(table) {
            return;
        }
        for slot in slots {
            self.add(dependent, Object::Part(table, Part::Column(*slot)), automatic);
        }
    }

    fn placed(&mut self, object: &Object, schema: SchemaId, extension: &Option<String>) {
        self.add(object, Object::Schema(schema), false);
        if let Some(extension) = extension {
            self.add(object, Object::Extension(extension.clone()), true);
        }
    }

    fn uses(&mut self, dependent: &Object, uses: &Uses) {
        self.needs_all(dependent, &uses.relations, Object::Relation);
        self.needs_all(dependent, &uses.types, Object::Type);
        self.needs_all(dependent, &uses.functions, Object::Function);
        self.needs_all(dependent, &uses.operators, Object::Operator);
        self.needs_all(dependent, &uses.collations, Object::Collation);
        for (table, slot) in &uses.columns {
            self.columns(dependent, *table, &[*slot], false);
        }
        for table in &uses.primary_keys {
            let key = self.catalog.relations.get(*table).and_then(Relation::primary_key);
            self.needs(dependent, key.map(|key| Object::Part(*table, Part::Index(key.id))));
        }
    }

    fn stored(
        &mut self,
        dependent: &Object,
        table: RelationId,
        expr: &StoredExpr,
        automatic: bool,
    ) {
        self.uses(dependent, &expr.uses);
        for (_, slot) in &expr.columns {
            self.columns(dependent, table, &[*slot], automatic);
        }
    }

    fn of(&mut self, object: &Object) -> Option<()> {
        let catalog = self.catalog;
        match object {
            Object::Relation(id) => self.relation(*id, catalog.relations.get(*id)?),
            Object::Type(id) => {
                let def = catalog.types.get(*id)?;
                self.placed(object, def.schema, &def.extension);
                self.type_kind(*id, &def.kind);
            }
            Object::Function(id) => {
                let function = catalog.functions.get(*id)?;
                self.placed(object, function.schema, &function.extension);
                self.uses(object, &function.uses);
                let constructor = function.kind == FunctionKind::Plain && function.body.is_none();
                self.add(object, Object::Type(function.returns), constructor);
                self.needs(object, function.params.iter().map(|param| Object::Type(param.ty)));
                self.needs(object, function.outputs.iter().map(|output| Object::Type(output.ty)));
            }
            Object::Operator(id) => {
                let operator = catalog.operators.get(*id)?;
                self.placed(object, operator.schema, &operator.extension);
                self.needs(object, [Object::Function(operator.function)]);
                let types = operator.left.into_iter().chain([operator.right]);
                self.needs(object, types.map(Object::Type));
            }
            Object::Collation(id) => {
                self.placed(object, catalog.collations.get(*id)?.schema, &None)
            }
            Object::Cast(from, to) => {
                let function = match catalog.casts.get(&(*from, *to))?.method {
                    CastMethod::Function(id) => Some(id),
                    _ => None,
                };
                // The casts that come with an extension or a range have no body of ours behind them.
                let own = function.is_some_and(|id| catalog.function(id).body.is_some());
                for ty in [*from, *to] {
                    let def = catalog.type_def(ty);
                    let given = def.extension.is_some() || def.category == 'R';
                    self.add(object, Object::Type(ty), given && !own);
                }
                function.into_iter().for_each(|id| self.add(object, Object::Function(id), !own));
            }
            Object::Extension(name) => {
                self.add(object, Object::Schema(*catalog.extensions.get(name)?), false);
                let required = required_extensions(name).into_iter();
                self.needs(object, required.map(|name| Object::Extension(name.to_owned())));
            }
            Object::EventTrigger(name) => {
                self.add(object, Object::Function(catalog.event_triggers.get(name)?.0), false);
            }
            Object::Schema(_) | Object::DomainCheck(..) | Object::Part(..) => {}
        }
        Some(())
    }

    fn type_kind(&mut self, id: TypeId, kind: &TypeKind) {
        let object = &Object::Type(id);
        match kind {
            TypeKind::Array(element) => self.add(object, Object::Type(*element), true),
            TypeKind::Composite(relation) => self.add(object, Object::Relation(*relation), true),
            TypeKind::Range { subtype, .. } => self.add(object, Object::Type(*subtype), false),
            TypeKind::Multirange { range } => self.add(object, Object::Type(*range), true),
            TypeKind::Domain(domain) => {
                self.add(object, Object::Type(domain.base), false);
                self.needs(object, domain.collation.map(Object::Collation));
                domain.default.iter().for_each(|default| self.uses(object, &default.uses));
                for (name, check) in &domain.constraints {
                    let constraint = Object::DomainCheck(id, name.clone());
                    check.iter().for_each(|check| self.uses(&constraint, &check.uses));
                }
            }
            TypeKind::Base(_) | TypeKind::Pseudo | TypeKind::Enum(_) => {}
        }
    }

    fn relation(&mut self, id: RelationId, relation: &Relation) {
        let object = &Object::Relation(id);
        let row_type = relation.row_type.and_then(|id| self.catalog.types.get(id));
        self.placed(object, relation.schema, row_type.map_or(&None, |def| &def.extension));
        self.needs(object, relation.of_type.map(Object::Relation));
        for parent in &relation.parents {
            let partition = self.catalog.relation(*parent).is_partitioned();
            self.add(object, Object::Relation(*parent), partition);
        }
        if let Some((table, slot)) = relation.owner {
            self.columns(object, table, &[slot], true);
        }
        let plan = match &relation.kind {
            RelationKind::View(plan) | RelationKind::MaterializedView(plan, _) => Some(plan),
            _ => None,
        };
        plan.into_iter().for_each(|plan| self.uses(object, &plan.uses));
        for (slot, column) in relation.columns.iter().enumerate() {
            let built_in = column.ty.0 < FIRST_USER_ID && column.collation.is_none();
            if built_in && matches!(column.default, ColumnDefault::None) {
                continue;
            }
            let essential = plan.is_some() || relation.partition_key.contains(&slot);
            let part = &Object::Part(id, Part::Column(slot));
            let holder = if essential { object } else { part };
            self.add(holder, Object::Type(column.ty), false);
            if let Some(collation) = column.collation {
                self.add(holder, Object::Collation(collation), false);
            }
            match &column.default {
                ColumnDefault::Value(value) => {
                    self.uses(&Object::Part(id, Part::Default(slot)), &value.uses);
                }
                ColumnDefault::Generated(value) => self.stored(part, id, value, false),
                ColumnDefault::None | ColumnDefault::Identity { .. } => {}
            }
        }
        self.parts(id, relation);
    }

    fn parts(&mut self, id: RelationId, relation: &Relation) {
        let parent = relation.parents.first().copied();
        for index in &relation.indexes {
            let part = &Object::Part(id, Part::Index(index.id));
            for key in &index.keys {
                match key {
                    IndexKey::Column(slot) => self.columns(part, id, &[*slot], true),
                    IndexKey::Expression(expr) => self.stored(part, id, expr, true),
                }
            }
            self.columns(part, id, &index.included, true);
            index.predicate.iter().for_each(|predicate| self.stored(part, id, predicate, true));
            if let Some((table, index)) = parent.zip(index.parent) {
                self.add(part, Object::Part(table, Part::Index(index)), true);
            }
        }
        for check in &relation.checks {
            let part = &Object::Part(id, Part::Check(check.name.clone()));
            self.stored(part, id, &check.condition, true);
        }
        for key in &relation.foreign_keys {
            let part = &Object::Part(id, Part::ForeignKey(key.name.clone()));
            self.columns(part, id, &key.columns, true);
            self.columns(part, key.parent, &key.parent_columns, false);
            self.add(part, Object::Part(key.parent, Part::Index(key.index)), false);
            if let Some((table, name)) = parent.zip(key.part_of.clone()) {
                self.add(part, Object::Part(table, Part::ForeignKey(name)), true);
            }
        }
        for trigger in &relation.triggers {
            let part = &Object::Part(id, Part::Trigger(trigger.name.clone()));
            self.add(part, Object::Function(trigger.function), false);
            self.columns(part, id, &trigger.columns, false);
            if let Some(table) = parent.filter(|_| trigger.inherited) {
                self.add(part, Object::Part(table, Part::Trigger(trigger.name.clone())), true);
            }
        }
    }
}

impl Session<'_> {
    /// The links that lead to this object, or to a part of it.
    pub(super) fn dependents(&self, on: &Object) -> Vec<Link> {
        let catalog = &*self.catalog;
        let mut holders: Vec<_> = self.possible_dependents(on).cloned().collect();
        holders.extend(self.changed_objects());
        match on {
            Object::Part(id, _) => holders.push(Object::Relation(*id)),
            Object::Type(_) | Object::Function(_) => {
                holders.extend(catalog.casts.keys().map(|(from, to)| Object::Cast(*from, *to)));
                holders.extend(catalog.event_triggers.keys().cloned().map(Object::EventTrigger));
            }
            Object::Schema(_) | Object::Extension(_) => {
                holders.extend(catalog.extensions.keys().cloned().map(Object::Extension));
            }
            _ => {}
        }
        if let Object::Extension(name) = on {
            let schema = catalog.extensions.get(name).map(|id| Object::Schema(*id));
            holders.extend(schema.iter().flat_map(|on| self.possible_dependents(on)).cloned());
        }
        holders.sort();
        holders.dedup();
        let mut found: Vec<_> = holders.iter().flat_map(|holder| links(catalog, holder)).collect();
        found.retain(|link| link.on == *on || link.on.whole().as_ref() == Some(on));
        // A foreign key into a partitioned table needs each partition too.
        if let Object::Relation(id) = on
            && let Some(parent) = self.partition_parent(*id)
        {
            let keys = self.keys_into(parent).into_iter().map(|(table, position)| {
                let name = self.relation(table).foreign_keys[position].name.clone();
                Object::Part(table, Part::ForeignKey(name))
            });
            found.extend(keys.map(|dependent| Link {
                dependent,
                on: on.clone(),
                automatic: false,
            }));
        }
        found
    }

    /// The other relations that may depend on this one.
    pub(super) fn possible_dependent_relations(&self, on: RelationId) -> Vec<RelationId> {
        let on = Object::Relation(on);
        let existing = self.possible_dependents(&on).filter_map(|object| match object {
            Object::Relation(id) => self.catalog.relations.get(*id).map(|_| *id),
            _ => None,
        });
        existing.collect()
    }
}
