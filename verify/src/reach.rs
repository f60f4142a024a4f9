//! What a statement touches, through its views and the functions that it calls.

use std::collections::BTreeSet;

use rowproof_analyzer::algebra::{Action, ExprKind, Op, Plan, Rel, Write};
use rowproof_analyzer::catalog::{Catalog, Event, RelationKind};
use rowproof_analyzer::ids::{FIRST_USER_ID, FunctionId, RelationId, Slot};

#[derive(Debug, Default)]
pub(crate) struct Reach {
    /// Each view comes after those that it reads.
    pub(crate) relations: Vec<RelationId>,
    pub(crate) columns: BTreeSet<(RelationId, Slot)>,
    pub(crate) writes: Vec<(RelationId, Event)>,
    /// The columns that its one INSERT gives values for.
    pub(crate) inserted: BTreeSet<(RelationId, Slot)>,
    /// Those that the migrations wrote.
    pub(crate) functions: BTreeSet<FunctionId>,
    /// The tables that the bodies of those mention.
    pub(crate) hidden_tables: Vec<RelationId>,
}

/// The write that a statement, or a member of its WITH, consists of.
pub(crate) fn write_of(rel: &Rel) -> Option<&Write> {
    match &*rel.op {
        Op::Write(write) => Some(write),
        Op::Projection { input, .. } | Op::Alias { input, .. } => write_of(input),
        _ => None,
    }
}

impl Reach {
    pub(crate) fn of(catalog: &Catalog, plans: &[&Plan]) -> Reach {
        let mut reach = Reach::default();
        plans.iter().for_each(|plan| reach.add_plan(catalog, plan));
        let bodies =
            plans.iter().flat_map(|plan| plan.ctes.iter().map(|cte| &cte.body).chain([&plan.root]));
        for write in bodies.filter_map(write_of) {
            let events: &[Event] = match &write.action {
                Action::Insert { conflict: None, .. } => &[Event::Insert],
                Action::Insert { .. } => &[Event::Insert, Event::Update],
                Action::Update { .. } => &[Event::Update],
                Action::Delete { .. } => &[Event::Delete],
                Action::Merge { .. } => &[Event::Insert, Event::Update, Event::Delete],
            };
            if let Action::Insert { assignments, .. } = &write.action {
                let table = write.target.relation;
                reach.inserted.retain(|(other, _)| *other != table);
                let is_first = !reach.writes.contains(&(table, Event::Insert));
                let given = assignments
                    .iter()
                    .filter(|it| is_first && !matches!(it.value.kind, ExprKind::Default(..)));
                reach.inserted.extend(given.map(|assignment| (table, assignment.slot)));
            }
            let mut target = Some(write.target.relation);
            while let Some(relation) = target {
                reach.add_relation(catalog, relation);
                let family = catalog.descendants(relation).into_iter().chain([relation]);
                reach
                    .writes
                    .extend(family.flat_map(|it| events.iter().map(move |event| (it, *event))));
                target = match &catalog.relation(relation).kind {
                    RelationKind::View(plan) => plan.writable_source().map(|it| it.1.relation),
                    _ => None,
                };
            }
        }
        reach
    }

    fn add_plan(&mut self, catalog: &Catalog, plan: &Plan) {
        self.columns.extend(&plan.uses.columns);
        plan.uses.relations.iter().for_each(|relation| self.add_relation(catalog, *relation));
        plan.uses.functions.iter().for_each(|function| self.add_function(catalog, *function));
    }

    fn add_relation(&mut self, catalog: &Catalog, id: RelationId) {
        if id.0 < FIRST_USER_ID || self.relations.contains(&id) {
            return;
        }
        if let RelationKind::View(plan) | RelationKind::MaterializedView(plan, _) =
            &catalog.relation(id).kind
        {
            self.add_plan(catalog, plan);
        }
        if !self.relations.contains(&id) {
            self.relations.push(id);
        }
    }

    /// A body is only text to us, so any word in it may be a table or another function.
    fn add_function(&mut self, catalog: &Catalog, id: FunctionId) {
        let function = catalog.function(id);
        let Some(body) = function.body.as_ref().filter(|_| self.functions.insert(id)) else {
            return;
        };
        let words: BTreeSet<&str> =
            body.text.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
        for word in words.into_iter().flat_map(|word| [word.to_owned(), word.to_lowercase()]) {
            catalog.functions.named(&word).for_each(|(other, _)| self.add_function(catalog, other));
            for (table, relation) in catalog.relations.named(&word) {
                self.add_relation(catalog, table);
                if relation.is_table() && !self.hidden_tables.contains(&table) {
                    self.hidden_tables.push(table);
                }
                if function.may_write() {
                    let events = [
                        ("insert", Event::Insert),
                        ("update", Event::Update),
                        ("delete", Event::Delete),
                    ];
                    let done = events
                        .into_iter()
                        .filter(|(verb, _)| body.text.to_lowercase().contains(verb));
                    self.writes.extend(done.map(|(_, event)| (table, event)));
                }
            }
        }
    }
}
