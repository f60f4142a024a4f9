//! What an omission means for the queries.
//!
//! A missing constraint lets in more rows. A proof that holds on all of them holds on the real
//! schema too, but rows that refute one may be impossible there. Anything else that is missing makes
//! a query behave differently, and then neither outcome counts.

use std::collections::BTreeMap;

use rowproof_analyzer::catalog::{Catalog, Event, Relation};
use rowproof_analyzer::ids::{RelationId, Slot};

use super::statement::Statement;
use crate::database::Error;
use crate::reach::Reach;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Effect {
    None,
    /// The table takes rows that it should refuse.
    Loosens,
    /// The same, if the collation makes different strings equal. Those that we make are all distinct
    /// under any, being plain letters in one case.
    Collation,
    /// A trigger or a rule is missing.
    Triggers,
    Defaults,
    /// The column of this name has another type, or other values.
    Column(String),
    /// Anything about the table may differ.
    Changes,
}

impl Effect {
    /// Of leaving out a whole statement, or an ALTER TABLE with one action.
    pub(super) fn of(statement: &Statement, error: &Error) -> Effect {
        const UNSEEN: [&[&str]; 8] = [
            &["row", "level", "security"],
            &["owner", "to"],
            &["replica", "identity"],
            &["cluster"],
            &["set", "("],
            &["set", "statistics"],
            &["set", "storage"],
            &["set", "tablespace"],
        ];
        let (verb, object) = (statement.word(0), statement.word(statement.object_at(0)));
        let has_any =
            |words: &[&str], then: &str| words.iter().any(|it| statement.has(&[it, then]));
        let switches = ["enable", "disable", "always", "replica"];
        let is_missing = matches!(error.sqlstate.as_str(), "42704" | "42P01" | "42883");
        match (verb, object) {
            (_, "trigger" | "rule") => Effect::Triggers,
            ("alter", _) if has_any(&switches, "trigger") || has_any(&switches, "rule") => {
                Effect::Triggers
            }
            (_, "policy" | "statistics" | "sequence" | "function" | "procedure") => Effect::None,
            ("create", "index") if statement.has(&["unique"]) => Effect::Loosens,
            ("create", "index") => Effect::None,
            _ if statement.has(&["partition", "of"])
                || has_any(&["attach", "detach"], "partition") =>
            {
                Effect::Loosens
            }
            // What it drops or renames was left out before.
            ("drop", _) | ("alter", "index") if is_missing => Effect::None,
            ("alter", _)
                if is_missing && has_any(&["drop", "rename", "validate"], "constraint") =>
            {
                Effect::None
            }
            ("alter", _) if statement.has(&["set", "default"]) => Effect::Defaults,
            ("alter", _) if statement.has(&["set", "not", "null"]) => Effect::Loosens,
            ("alter", _) if UNSEEN.iter().any(|phrase| statement.has(phrase)) => Effect::None,
            _ => Effect::Changes,
        }
    }
}

/// For each table, each effect on it with the first reason.
#[derive(Debug, Default)]
pub(crate) struct Gaps {
    tables: BTreeMap<RelationId, BTreeMap<Effect, String>>,
    columns: BTreeMap<(RelationId, Slot), String>,
}

impl Gaps {
    /// `catalog` is the final one. The tables that it no longer has are of no concern.
    pub(super) fn add(
        &mut self,
        catalog: &Catalog,
        changed: &[RelationId],
        effect: &Effect,
        reason: &str,
    ) {
        let tables = changed.iter().filter_map(|id| Some((*id, catalog.relations.get(*id)?)));
        for (id, table) in tables {
            let effect = match effect {
                Effect::None => continue,
                Effect::Collation if !has_loose_collation(catalog, table) => continue,
                Effect::Collation => Effect::Loosens,
                Effect::Column(name) => match table.slot(name) {
                    Some(slot) => {
                        self.columns.entry((id, slot)).or_insert_with(|| reason.to_owned());
                        Effect::Loosens
                    }
                    None if table.is_table() => Effect::Changes,
                    None => continue,
                },
                other => other.clone(),
            };
            self.tables.entry(id).or_default().entry(effect).or_insert_with(|| reason.to_owned());
        }
    }

    fn reason(&self, table: RelationId, effect: &Effect) -> Option<&String> {
        self.tables.get(&table)?.get(effect)
    }

    fn missing_trigger(&self, catalog: &Catalog, id: RelationId, event: Event) -> Option<String> {
        let (reason, table) = (self.reason(id, &Effect::Triggers)?, catalog.relation(id));
        let trigger = table.triggers.iter().find(|it| it.enabled && it.events.contains(&event));
        let rule = table.rules.iter().find(|it| it.event == event);
        let what = trigger.map(|it| ("trigger", &it.name)).or(rule.map(|it| ("rule", &it.name)))?;
        Some(format!("the {} {} on {} was left out: {reason}", what.0, what.1, table.name))
    }

    /// Why running this query would show nothing about the real schema.
    pub(crate) fn obstacle(
        &self,
        catalog: &Catalog,
        reach: &Reach,
        returns_rows: bool,
    ) -> Option<String> {
        let name = |id: &RelationId| &catalog.relation(*id).name;
        let changed = reach.relations.iter().find_map(|id| {
            let reason = self.reason(*id, &Effect::Changes)?;
            Some(format!("a statement that defines {} was left out: {reason}", name(id)))
        });
        let column = || {
            let ((id, slot), reason) =
                self.columns.iter().find(|it| reach.columns.contains(it.0))?;
            let column = &catalog.relation(*id).columns[*slot].name;
            Some(format!("{}.{column} could not be created as it is defined: {reason}", name(id)))
        };
        // Without RETURNING there is nothing in the proof that they could change.
        let written = || {
            reach.writes.iter().filter(|_| returns_rows).find_map(|(id, event)| {
                let reason =
                    self.reason(*id, &Effect::Defaults).filter(|_| *event == Event::Insert);
                let default =
                    reason.map(|it| format!("a default of {} was left out: {it}", name(id)));
                default.or_else(|| self.missing_trigger(catalog, *id, *event))
            })
        };
        changed.or_else(column).or_else(written)
    }

    /// Why a row of this table might not be stored as it is under the real schema.
    pub(crate) fn doubt(&self, catalog: &Catalog, id: RelationId) -> Option<String> {
        let reason = [Effect::Loosens, Effect::Defaults, Effect::Changes]
            .iter()
            .find_map(|it| self.reason(id, it));
        let name = &catalog.relation(id).name;
        let loosened = reason.map(|reason| format!("a part of {name} was left out: {reason}"));
        loosened.or_else(|| self.missing_trigger(catalog, id, Event::Insert))
    }
}

fn has_loose_collation(catalog: &Catalog, table: &Relation) -> bool {
    let mut collations =
        table.live_columns().filter_map(|(_, it)| catalog.collations.get(it.collation?));
    collations.any(|collation| !collation.deterministic)
}
