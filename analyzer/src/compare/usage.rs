//! What a statement reads and writes, by name.

use std::collections::BTreeSet;

use super::objects::{Kind, Name, routine_name};
use super::tables::relation_name;
use crate::algebra::{Action, Assignment, Expr, ExprKind, MergeAction, Op, Plan, Rel, Uses, Write};
use crate::algebraize::underlying_column;
use crate::catalog::{
    Catalog, Column, ColumnDefault, Event, Relation, RelationKind, Timing, Trigger, TypeKind,
};
use crate::ids::{FIRST_USER_ID, RelationId, Slot, TypeId};
use crate::span::Span;

#[derive(Default)]
pub(super) struct Usage {
    /// Relations with their children and what is under views, columns, types, routines and so on.
    pub(super) used: BTreeSet<Name>,
    /// The relations that it writes to.
    pub(super) targets: BTreeSet<Name>,
    /// The columns that it stores values in, in the order of the values.
    pub(super) stored: Vec<Name>,
    /// The columns that refuse NULL and get nothing else, each with the write's place.
    pub(super) starved: Vec<(Name, Span)>,
    /// The keys that PostgreSQL refuses for its ON CONFLICT as it runs, each with what it is.
    pub(super) unfit_arbiters: Vec<(Name, &'static str, Span)>,
}

pub(super) fn column_name(catalog: &Catalog, id: RelationId, slot: Slot) -> Name {
    let part = catalog.relation(id).columns[slot].name.clone();
    Name { kind: Kind::Column, part, ..relation_name(catalog, id) }
}

impl Usage {
    pub(super) fn of(catalog: &Catalog, plan: &Plan) -> Usage {
        let mut usage = Usage::default();
        usage.add_uses(catalog, &plan.uses);
        plan.outputs.iter().for_each(|output| usage.add_type(catalog, output.ty));
        let roots = plan.ctes.iter().map(|cte| &cte.body).chain([&plan.root]);
        roots
            .filter_map(write_under)
            .for_each(|(write, span)| usage.add_write(catalog, write, span));
        usage
    }

    fn add_uses(&mut self, catalog: &Catalog, uses: &Uses) {
        uses.relations.iter().for_each(|id| self.add_relation(catalog, *id));
        uses.columns.iter().for_each(|(id, slot)| self.add_column(catalog, *id, *slot));
        uses.types.iter().for_each(|id| self.add_type(catalog, *id));
        for id in uses.functions.iter().filter(|id| id.0 >= FIRST_USER_ID) {
            let function = catalog.function(*id);
            self.used.insert(routine_name(catalog, function));
            self.add_extension(function.extension.as_deref());
            self.add_type(catalog, function.returns);
        }
        let collations = uses.collations.iter().filter_map(|id| catalog.collations.get(*id));
        self.used
            .extend(collations.map(|it| Name::of(catalog, Kind::Collation, it.schema, &it.name)));
    }

    fn add_extension(&mut self, name: Option<&str>) {
        self.used.extend(name.map(|name| Name::new(Kind::Extension, "", name, "")));
    }

    fn add_relation(&mut self, catalog: &Catalog, id: RelationId) {
        if !self.used.insert(relation_name(catalog, id)) {
            return;
        }
        let relation = catalog.relation(id);
        relation.children.iter().for_each(|child| self.add_relation(catalog, *child));
        if let RelationKind::View(plan) | RelationKind::MaterializedView(plan, _) = &relation.kind {
            self.add_uses(catalog, &plan.uses);
        }
    }

    fn add_column(&mut self, catalog: &Catalog, id: RelationId, slot: Slot) {
        let Some(column) = catalog.relation(id).columns.get(slot).filter(|it| !it.dropped) else {
            return;
        };
        if !self.used.insert(column_name(catalog, id, slot)) {
            return;
        }
        self.add_type(catalog, column.ty);
        let collation = column.collation.and_then(|id| catalog.collations.get(id));
        self.used
            .extend(collation.map(|it| Name::of(catalog, Kind::Collation, it.schema, &it.name)));
        if let ColumnDefault::Generated(value) = &column.default {
            value.columns.iter().for_each(|(_, slot)| self.add_column(catalog, id, *slot));
        }
        for child in &catalog.relation(id).children {
            let slot = catalog.relation(*child).slot(&column.name);
            slot.into_iter().for_each(|slot| self.add_column(catalog, *child, slot));
        }
    }

    fn add_type(&mut self, catalog: &Catalog, id: TypeId) {
        let def = catalog.type_def(id);
        if id.0 < FIRST_USER_ID
            || !self.used.insert(Name::of(catalog, Kind::Type, def.schema, &def.name))
        {
            return;
        }
        self.add_extension(def.extension.as_deref());
        match &def.kind {
            TypeKind::Array(inner) | TypeKind::Range { subtype: inner, .. } => {
                self.add_type(catalog, *inner);
            }
            TypeKind::Domain(domain) => self.add_type(catalog, domain.base),
            TypeKind::Composite(fields) => {
                self.used.insert(relation_name(catalog, *fields));
                let columns = catalog.relation(*fields).live_columns();
                columns.for_each(|(slot, _)| self.add_column(catalog, *fields, slot));
            }
            _ => {}
        }
    }

    fn add_write(&mut self, catalog: &Catalog, write: &Write, span: Span) {
        let target = write.target.relation;
        let mut table = target;
        while let RelationKind::View(plan) = &catalog.relation(table).kind
            && let Some((_, scan)) = plan.writable_source()
            && catalog.relation(table).triggers.is_empty()
            && catalog.relation(table).rules.is_empty()
        {
            table = scan.relation;
        }
        for id in catalog.descendants(table).into_iter().chain([table, target]) {
            self.targets.insert(relation_name(catalog, id));
            let functions = catalog.relation(id).triggers.iter().map(|it| it.function);
            self.used.extend(functions.map(|id| routine_name(catalog, catalog.function(id))));
        }
        if let Action::Insert { conflict: Some(conflict), .. } = &write.action
            && catalog.builtins.dialect() == crate::Dialect::Postgres
        {
            let (indexes, named) = (&catalog.relation(target).indexes, &conflict.arbiters);
            let has_valid = indexes.iter().any(|it| it.valid && named.contains(&it.name));
            for index in indexes {
                let is_named = named.contains(&index.name);
                let what = if index.deferrable && (is_named || named.is_empty()) {
                    "a deferrable key"
                } else if is_named && !has_valid {
                    "an invalid index"
                } else {
                    continue;
                };
                let part = index.name.clone();
                let key = Name { kind: Kind::Index, part, ..relation_name(catalog, target) };
                self.unfit_arbiters.push((key, what, span));
            }
        }
        for (event, assignments) in assignments(&write.action) {
            let place = |it: &Assignment| underlying_column(catalog, target, it.slot);
            for (id, slot) in assignments.iter().map(place) {
                self.stored.push(column_name(catalog, id, slot));
                self.add_column(catalog, id, slot);
            }
            let relation = catalog.relation(table);
            for (slot, column) in relation.live_columns() {
                let given = assignments.iter().find(|it| place(it) == (table, slot));
                let gets_null = match given.map(|it| &it.value.without_casts().kind) {
                    None if event == Event::Update => false,
                    None | Some(ExprKind::Default(..)) => has_no_default(catalog, column),
                    Some(kind) => *kind == ExprKind::Null && !fills_null(catalog, column),
                };
                if gets_null
                    && refuses_null(catalog, relation, slot)
                    && !may_fill(catalog, relation, column, event)
                {
                    self.add_type(catalog, column.ty);
                    self.starved.push((column_name(catalog, table, slot), span));
                }
            }
        }
    }
}

fn write_under(rel: &Rel) -> Option<(&Write, Span)> {
    match &*rel.op {
        Op::Write(write) => Some((write, rel.span)),
        Op::Projection { input, .. } | Op::Expansion { input, .. } => write_under(input),
        _ => None,
    }
}

fn assignments(action: &Action) -> Vec<(Event, &[Assignment])> {
    match action {
        Action::Insert { assignments, conflict, .. } => {
            let updates = conflict.iter().flat_map(|conflict| &conflict.update);
            let updates = updates.map(|update| (Event::Update, &update.assignments.columns[..]));
            [(Event::Insert, &assignments[..])].into_iter().chain(updates).collect()
        }
        Action::Update { assignments, .. } => vec![(Event::Update, &assignments.columns)],
        Action::Delete { .. } => Vec::new(),
        Action::Merge { arms, .. } => {
            let actions = arms.iter().filter_map(|arm| match &arm.action {
                MergeAction::Insert(assignments) => Some((Event::Insert, &assignments[..])),
                MergeAction::Update(set) => Some((Event::Update, &set.columns[..])),
                MergeAction::Delete | MergeAction::Nothing => None,
            });
            actions.collect()
        }
    }
}

/// By its own NOT NULL, by its domain's, or by a check. One that is NOT VALID holds for new rows.
fn refuses_null(catalog: &Catalog, table: &Relation, slot: Slot) -> bool {
    let column = &table.columns[slot];
    let mut ty = column.ty;
    while let TypeKind::Domain(domain) = &catalog.type_def(ty).kind {
        if domain.not_null {
            return true;
        }
        ty = domain.base;
    }
    let checks = table.checks.iter().filter(|check| check.enforced);
    let mut conditions = checks.filter_map(|check| check.condition.bound.as_deref());
    column.not_null.is_some() || conditions.any(|condition| demands_value(condition, slot))
}

fn demands_value(condition: &Expr, slot: Slot) -> bool {
    match condition.kind {
        ExprKind::And => condition.args.iter().any(|part| demands_value(part, slot)),
        ExprKind::IsNotNull => {
            condition.args[0].without_casts().column().is_some_and(|id| id.0 == slot)
        }
        _ => false,
    }
}

fn has_no_default(catalog: &Catalog, column: &Column) -> bool {
    let mut ty = column.ty;
    while let TypeKind::Domain(domain) = &catalog.type_def(ty).kind {
        if domain.default.is_some() {
            return false;
        }
        ty = domain.base;
    }
    // MySQL gives an enum that is left out its first label.
    let is_enum = matches!(catalog.type_def(ty).kind, TypeKind::Enum(_));
    matches!(column.default, ColumnDefault::None)
        && !(is_enum && catalog.builtins.dialect() != crate::Dialect::Postgres)
}

/// SQLite and MySQL take NULL as asking for the next number.
fn fills_null(catalog: &Catalog, column: &Column) -> bool {
    let is_numbered = matches!(column.default, ColumnDefault::Identity { .. });
    column.on_null.is_some()
        || is_numbered && catalog.builtins.dialect() != crate::Dialect::Postgres
}

/// Whether a trigger or a rule may give the column a value, or take the row elsewhere.
fn may_fill(catalog: &Catalog, table: &Relation, column: &Column, event: Event) -> bool {
    let names_it = |trigger: &Trigger| match &catalog.function(trigger.function).body {
        Some(body) if body.trigger.is_some() || body.language == "plpgsql" => {
            body.text.to_lowercase().contains(&column.name.to_lowercase())
        }
        _ => true,
    };
    let fires =
        |it: &&Trigger| it.enabled && it.timing != Timing::After && it.events.contains(&event);
    table.triggers.iter().filter(fires).any(names_it)
        || table.rules.iter().any(|rule| rule.instead && rule.event == event)
}
