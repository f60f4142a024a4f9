//! Triggers, rules and event triggers.

use std::collections::BTreeSet;

use super::lookup::column_slots;
use super::refusals::{duplicate, invalid, missing, wrong_kind};
use super::routines::plain_function;
use super::stored::named_columns;
use super::{Session, Suspects};
use crate::catalog::{Event, Function, Rule, Timing, Trigger};
use crate::diagnostic::Result;
use crate::ids::{FunctionId, RelationId, TypeId};
use crate::span::Span;
use crate::syntax::ast::{Name, QualifiedName};
use crate::syntax::ddl::{CreateTrigger, Triggers};
use crate::syntax::lexer::{Kind, tokenize};

fn event(word: &str) -> Event {
    match word {
        "insert" => Event::Insert,
        "update" => Event::Update,
        "delete" => Event::Delete,
        _ => Event::Truncate,
    }
}

impl Session<'_> {
    fn trigger_function(&mut self, name: &QualifiedName) -> Result<FunctionId> {
        self.function_taking(name, &[]).or_else(|error| {
            let (extension, schema) = self.presumed_source(name).ok_or(error)?;
            let function = plain_function(schema, &name.name.text, &[], TypeId::TRIGGER);
            let id = FunctionId(self.catalog.fresh_id());
            self.catalog.functions.insert(id, Function { extension: Some(extension), ..function });
            Ok(id)
        })
    }

    pub(super) fn create_trigger(&mut self, def: &CreateTrigger) -> Result<()> {
        let id = self.own_relation(&def.table)?;
        let timing = match (def.timing, self.noun(id)) {
            ("instead", "view") => Timing::InsteadOf,
            ("instead", _) => return Err(wrong_kind(&def.table.name, "a view")),
            (_, noun) if !(noun.ends_with("table") || noun == "view" && !def.for_each_row) => {
                return Err(wrong_kind(&def.table.name, "a table"));
            }
            ("before", _) => Timing::Before,
            _ => Timing::After,
        };
        let function = self.trigger_function(&def.function)?;
        if self.catalog.function(function).returns != TypeId::TRIGGER {
            let message = format!("function \"{}\" must return type trigger", def.function);
            return Err(invalid("42P17", def.function.span(), message));
        }
        let table = self.relation(id);
        if !def.replace && table.triggers.iter().any(|trigger| trigger.name == def.name.text) {
            return Err(duplicate("42710", "trigger", &def.name));
        }
        let mut columns = column_slots(table, &def.columns)?;
        // A condition that reads whole rows depends on no column.
        let read =
            def.condition.as_ref().and_then(|condition| named_columns(table, condition).ok());
        columns.extend(read.into_iter().flatten().map(|(_, slot)| slot));
        let trigger = Trigger {
            name: def.name.text.clone(),
            timing,
            events: def.events.iter().map(|word| event(word)).collect(),
            for_each_row: def.for_each_row,
            function,
            enabled: true,
            columns,
            inherited: false,
        };
        self.install_trigger(id, trigger);
        Ok(())
    }

    fn install_trigger(&mut self, id: RelationId, trigger: Trigger) {
        if self.relation(id).is_partitioned() {
            for partition in self.relation(id).children.clone() {
                self.extend_trigger(&trigger, id, partition);
            }
        }
        let triggers = &mut self.edit(id).triggers;
        triggers.retain(|other| other.name != trigger.name);
        triggers.push(trigger);
    }

    pub(super) fn extend_trigger(
        &mut self,
        trigger: &Trigger,
        table: RelationId,
        partition: RelationId,
    ) {
        if trigger.for_each_row {
            let columns = self.slot_map(table, partition).slots(&trigger.columns);
            self.install_trigger(
                partition,
                Trigger { columns, inherited: true, ..trigger.clone() },
            );
        }
    }

    pub(super) fn enable_triggers(
        &mut self,
        id: RelationId,
        which: &Triggers,
        enable: bool,
        recurse: bool,
    ) -> Result<()> {
        let table = self.relation(id);
        let name = match which {
            Triggers::Named(name) if !name.text.starts_with("RI_ConstraintTrigger") => Some(name),
            _ => None,
        };
        let names = table.triggers.iter().map(|trigger| &*trigger.name);
        if let Some(name) = name.filter(|name| !names.clone().any(|other| other == name.text)) {
            return Err(missing("trigger", name).suggest(&name.text, names));
        }
        let chosen: Vec<_> = match which {
            Triggers::Named(name) => vec![name.text.clone()],
            Triggers::User | Triggers::All => names.map(str::to_owned).collect(),
        };
        for table in if recurse { self.with_heirs(id) } else { vec![id] } {
            let triggers = self.edit(table).triggers.iter_mut();
            let triggers =
                triggers.filter(|t| chosen.contains(&t.name) && (table == id || t.inherited));
            triggers.for_each(|trigger| trigger.enabled = enable);
        }
        if !enable && name.is_none() && !matches!(which, Triggers::User) {
            self.bypass_own_keys(id);
            self.bypass_keys_into(id);
        }
        Ok(())
    }

    /// A rule's actions are not read, so a CASCADE that takes it leaves it here, to be replaced.
    pub(super) fn create_rule(
        &mut self,
        name: Name,
        table: &QualifiedName,
        word: &str,
        instead: bool,
    ) -> Result<()> {
        let id = self.own_relation(table)?;
        let rules = &mut self.edit(id).rules;
        rules.retain(|rule| rule.name != name.text);
        rules.push(Rule { name: name.text, event: event(word), instead });
        Ok(())
    }

    pub(super) fn create_event_trigger(
        &mut self,
        name: Name,
        function: &QualifiedName,
        span: Span,
    ) -> Result<()> {
        let function = self.trigger_function(function)?;
        if self.catalog.event_triggers.contains_key(&name.text) {
            return Err(duplicate("42710", "event trigger", &name));
        }
        self.catalog.event_triggers.insert(name.text, (function, true));
        if self.may_run_ddl(function, &mut BTreeSet::new()) {
            let text = self.catalog.function(function).body.as_ref().map(|body| body.text.clone());
            let suspects = Suspects::among(&tokenize(&text.unwrap_or_default(), 0));
            self.doubt(span, "the trigger may run DDL after every later statement", suspects);
            self.keep_doubting_for(function);
        }
        Ok(())
    }

    fn may_run_ddl(&self, id: FunctionId, seen: &mut BTreeSet<FunctionId>) -> bool {
        let function = self.catalog.function(id);
        let Some(body) = &function.body else { return function.returns == TypeId::TRIGGER };
        let changes = |word: &str| matches!(word, "alter" | "create" | "drop" | "execute");
        !matches!(&*body.language, "sql" | "plpgsql")
            || seen.insert(id)
                && tokenize(&body.text, 0).iter().any(|token| {
                    let mut called = self.catalog.functions.named(&token.text);
                    token.kind == Kind::Word && changes(&token.text)
                        || token.kind != Kind::String
                            && called.any(|(id, _)| self.may_run_ddl(id, seen))
                })
    }
}
