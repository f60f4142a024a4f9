//! What an omission means for the queries.
//!
//! A missing constraint lets in more rows. A proof that holds on all of them holds on the real
//! schema too, but rows that refute one may be impossible there. Anything else that is missing makes
//! a query behave differently, and then neither outcome counts.

use std::collections::BTreeMap;

use rowproof_analyzer::catalog::{Catalog, ColumnDefault, Event, Relation, Timing};
use rowproof_analyzer::ids::{RelationId, Slot};

use super::statement::Statement;
use crate::database::Error;
use crate::reach::Reach;
use crate::sketch::{Row, Value};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Effect {
    None,
    /// The table takes rows that it should refuse.
    Loosens,
    /// The same, but only rows that clash with each other.
    Keys,
    /// The same, if the collation makes different strings equal. It changes no comparison of the
    /// strings that we make, which are plain letters in one case.
    Collation,
    /// A trigger or a rule is missing.
    Triggers,
    /// The column of this name lacks its default. Without a name, any column may.
    Default(String),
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
            ("create", "index") if statement.has(&["unique"]) => Effect::Keys,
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
            ("alter", _) if statement.has(&["set", "default"]) => Effect::Default(String::new()),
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
    /// SQLite's foreign keys had to be switched off.
    pub(super) lacks_foreign_keys: bool,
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
                Effect::Collation => Effect::Keys,
                Effect::Default(name) if table.slot(name).is_none() => {
                    Effect::Default(String::new())
                }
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

    /// Why the column lacks its default, if it does.
    pub(crate) fn missing_default(
        &self,
        catalog: &Catalog,
        id: RelationId,
        slot: Slot,
    ) -> Option<String> {
        let (table, column) = (&catalog.relation(id).name, &catalog.relation(id).columns[slot]);
        let names = [column.name.clone(), String::new()].map(Effect::Default);
        let reason = names.iter().find_map(|effect| self.reason(id, effect))?;
        let has_one = !matches!(column.default, ColumnDefault::None);
        has_one.then(|| format!("the default of {table}.{} was left out: {reason}", column.name))
    }

    /// `too_late` is when a trigger can no longer matter.
    fn missing_trigger(
        &self,
        catalog: &Catalog,
        id: RelationId,
        event: Event,
        too_late: Option<Timing>,
    ) -> Option<String> {
        let (reason, table) = (self.reason(id, &Effect::Triggers)?, catalog.relation(id));
        let mut triggers = table.triggers.iter().filter(|it| Some(it.timing) != too_late);
        let trigger = triggers.find(|it| it.enabled && it.events.contains(&event));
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
                let slots = catalog.relation(*id).live_columns().map(|(slot, _)| slot);
                let mut open = slots.filter(|slot| {
                    *event == Event::Insert && !reach.inserted.contains(&(*id, *slot))
                });
                let default = open.find_map(|slot| self.missing_default(catalog, *id, slot));
                default.or_else(|| self.missing_trigger(catalog, *id, *event, Some(Timing::After)))
            })
        };
        changed.or_else(column).or_else(written)
    }

    /// Whether the database refuses all the rows of these tables that the real schema would.
    pub(crate) fn is_strict(&self, tables: &[RelationId]) -> bool {
        let is_loose = |id: &RelationId| {
            [Effect::Loosens, Effect::Keys].iter().any(|it| self.reason(*id, it).is_some())
        };
        !self.lacks_foreign_keys && !tables.iter().any(is_loose)
    }

    /// Why these rows might not be stored as they are under the real schema.
    pub(crate) fn doubt(&self, catalog: &Catalog, rows: &[&Row]) -> Option<String> {
        rows.iter().find_map(|row| {
            let (id, name) = (row.table, &catalog.relation(row.table).name);
            let has_company = rows.iter().filter(|other| other.table == id).count() > 1;
            let mut effects = [Effect::Loosens, Effect::Changes]
                .into_iter()
                .chain(has_company.then_some(Effect::Keys));
            let reason = effects.find_map(|effect| self.reason(id, &effect));
            let mut omitted = row.cells.iter().filter(|cell| cell.value == Value::Default);
            reason
                .map(|reason| format!("a part of {name} was left out: {reason}"))
                .or_else(|| omitted.find_map(|cell| self.missing_default(catalog, id, cell.slot)))
                .or_else(|| self.missing_trigger(catalog, id, Event::Insert, None))
        })
    }
}

fn has_loose_collation(catalog: &Catalog, table: &Relation) -> bool {
    let mut collations =
        table.live_columns().filter_map(|(_, it)| catalog.collations.get(it.collation?));
    collations.any(|collation| !collation.deterministic)
}
