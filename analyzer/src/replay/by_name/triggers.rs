//! Triggers, of which proofs need only what they can do to a row and which tables they write.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Replay;
use super::refusals::{duplicate, invalid, missing};
use crate::algebra::{NullRule, Uses};
use crate::catalog::{self, Body, Event, Function, FunctionKind, Relation, Timing, TriggerBody};
use crate::diagnostic::Result;
use crate::ids::{FunctionId, RelationId, SchemaId, TypeId};
use crate::syntax::ast::{Name, QualifiedName};
use crate::syntax::definitions::{NewName, Trigger, Written};

/// A function of a migration's, of which nothing is known yet.
pub(super) fn stored_function(
    schema: SchemaId,
    name: String,
    returns: TypeId,
    body: Body,
) -> Function {
    Function {
        schema,
        name,
        kind: FunctionKind::Plain,
        params: Vec::new(),
        defaults: 0,
        variadic: false,
        returns,
        returns_set: false,
        outputs: Vec::new(),
        strict: false,
        volatile: true,
        stable: false,
        nulls: NullRule::Unknown,
        body: Some(Arc::new(body)),
        uses: Uses::default(),
        extension: None,
    }
}

pub(super) fn stored_body(text: String, trigger: Option<TriggerBody>) -> Body {
    let (defaults, call_params, search_path) = Default::default();
    Body { language: "stored".to_owned(), text, defaults, call_params, search_path, trigger }
}

impl Replay<'_> {
    fn trigger_owner(&self, name: &Name) -> Option<RelationId> {
        let mut all = self.catalog().declared.iter();
        all.find(|(_, found)| found.triggers.iter().any(|own| name.is(&own.name))).map(|(id, _)| id)
    }

    pub(super) fn create_trigger(
        &mut self,
        new: &NewName,
        table: &QualifiedName,
        trigger: Trigger,
    ) -> Result<()> {
        let id = self.resolve(table)?;
        let schema = self.declared(id).schema;
        if self
            .trigger_owner(&new.name.name)
            .is_some_and(|owner| self.declared(owner).schema == schema)
        {
            match (new.if_not_exists, new.replace) {
                (true, _) => return Ok(()),
                (_, true) => self.drop_trigger(&new.name, false)?,
                _ => return Err(duplicate("trigger", &new.name.name)),
            }
        }
        let found = self.declared(id);
        if (found.noun() == "view") != (trigger.timing == "instead") && !found.stands_in {
            return Err(invalid(
                table.span(),
                "a view takes only INSTEAD OF triggers, and a table none of those",
            ));
        }
        let temporary = self.catalog().schemas[&schema] == self.catalog().naming().temporary_schema;
        self.edit(id).triggers.push(Trigger { temporary: new.temporary && !temporary, ..trigger });
        self.publish(id)
    }

    pub(super) fn drop_trigger(&mut self, name: &QualifiedName, if_exists: bool) -> Result<()> {
        match self.trigger_owner(&name.name) {
            Some(id) => {
                self.edit(id).triggers.retain(|own| !name.name.is(&own.name));
                self.publish(id)
            }
            None if if_exists => Ok(()),
            None => Err(missing("trigger", &name.name)),
        }
    }

    pub(super) fn rename_table_in_triggers(&mut self, old: &str, new: &str) {
        let is_old = |written: &Written| written.table.eq_ignore_ascii_case(old);
        let writes = |own: &Trigger| own.effects.written.iter().any(is_old);
        let owners =
            self.catalog().declared.iter().filter(|(_, found)| found.triggers.iter().any(writes));
        for id in owners.map(|(id, _)| id).collect::<Vec<_>>() {
            let written =
                self.adjust(id).triggers.iter_mut().flat_map(|own| &mut own.effects.written);
            written
                .filter(|written| is_old(written))
                .for_each(|written| new.clone_into(&mut written.table));
        }
    }

    /// Each is taken to write to its own table until [`Replay::trace_triggers`] knows better.
    pub(super) fn describe_triggers(
        &mut self,
        id: RelationId,
        relation: &Relation,
    ) -> Vec<catalog::Trigger> {
        let triggers = self.declared(id).triggers.clone();
        let describe = |trigger: Trigger| {
            let is_assigned = |name: &&String| {
                trigger.effects.assigned.iter().any(|own| own.eq_ignore_ascii_case(name))
            };
            let assigned = relation
                .columns
                .iter()
                .map(|column| &column.name)
                .filter(is_assigned)
                .cloned()
                .collect();
            let body = TriggerBody {
                may_skip: trigger.effects.may_skip,
                assigned,
                writes_own_table: true,
            };
            let body = stored_body(String::new(), Some(body));
            let function = FunctionId(self.session.catalog.fresh_id());
            let nameless = stored_function(relation.schema, String::new(), TypeId::TRIGGER, body);
            self.session.catalog.functions.insert(function, nameless);
            let event = |word: &&str| match *word {
                "insert" => Event::Insert,
                "update" => Event::Update,
                _ => Event::Delete,
            };
            catalog::Trigger {
                name: trigger.name,
                timing: match trigger.timing {
                    "before" => Timing::Before,
                    "after" => Timing::After,
                    _ => Timing::InsteadOf,
                },
                events: trigger.events.iter().map(event).collect(),
                for_each_row: true,
                function,
                enabled: true,
                columns: trigger
                    .columns
                    .iter()
                    .filter_map(|name| relation.slot_named(name))
                    .collect(),
                inherited: false,
            }
        };
        triggers.into_iter().map(describe).collect()
    }

    /// The tables that these writes can change, themselves or through triggers, views and the
    /// actions of foreign keys, each with whether rows may be added and removed.
    pub(super) fn reached_by(&self, written: &[Written]) -> Vec<(RelationId, bool, bool)> {
        let (mut pending, mut reached) = (written.to_vec(), BTreeMap::new());
        while let Some(Written { table, adds, removes }) = pending.pop() {
            for (id, found) in self
                .catalog()
                .declared
                .iter()
                .filter(|(_, found)| found.name.eq_ignore_ascii_case(&table))
            {
                let before: (bool, bool) = reached.get(&id).copied().unwrap_or_default();
                let now = (before.0 || adds, before.1 || removes);
                if reached.insert(id, now) == Some(now) {
                    continue;
                }
                pending.extend(found.triggers.iter().flat_map(|own| own.effects.written.clone()));
                if let catalog::Form::View(view) = &found.form {
                    let through = view.words.iter().filter(|_| self.server.habits().freezes_views);
                    pending.extend(through.map(|word| Written {
                        table: word.clone(),
                        adds,
                        removes,
                    }));
                }
                for (child, at) in if removes { self.children(id) } else { Vec::new() } {
                    if self
                        .reference(child, at)
                        .actions
                        .iter()
                        .any(|action| !matches!(*action, "no" | "restrict"))
                    {
                        pending.push(Written {
                            table: self.declared(child).name.clone(),
                            adds: false,
                            removes,
                        });
                    }
                }
            }
        }
        reached.into_iter().map(|(id, (adds, removes))| (id, adds, removes)).collect()
    }

    /// Drops the temporary triggers, and finds out which of the others write to their own table.
    pub(super) fn trace_triggers(&mut self) {
        let owners = self.catalog().declared.iter().filter(|(_, found)| !found.triggers.is_empty());
        for id in owners.map(|(id, _)| id).collect::<Vec<_>>() {
            if self.declared(id).triggers.iter().any(|own| own.temporary) {
                self.adjust(id).triggers.retain(|own| !own.temporary);
                let relation = self.catalog().relations.get(id).cloned();
                relation.into_iter().for_each(|relation| self.install(id, relation));
            }
            let published =
                self.catalog().relations.get(id).into_iter().flat_map(|found| &found.triggers);
            let traced = published.zip(&self.declared(id).triggers).map(|(trigger, own)| {
                (
                    trigger.function,
                    self.reached_by(&own.effects.written).iter().any(|(table, ..)| *table == id),
                )
            });
            for (function, writes_own_table) in traced.collect::<Vec<_>>() {
                let body = self
                    .session
                    .catalog
                    .functions
                    .get_mut(function)
                    .and_then(|found| found.body.as_mut());
                let effects = body.and_then(|body| Arc::make_mut(body).trigger.as_mut());
                effects.into_iter().for_each(|effects| effects.writes_own_table = writes_own_table);
            }
        }
    }
}
