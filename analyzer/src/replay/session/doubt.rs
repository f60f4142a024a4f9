//! Statements that we cannot follow, and the relations that no proof may rest on because of them.

use std::collections::BTreeSet;

use super::dependencies::Object;
use super::{History, Session};
use crate::catalog::Relation;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::ids::{FIRST_USER_ID, FunctionId, RelationId};
use crate::span::Span;
use crate::syntax::ast::QualifiedName;
use crate::syntax::ddl::{self, Statement};
use crate::syntax::lexer::{Kind, Token};
use crate::syntax::parse::Parser;

/// What a statement that we cannot follow may have changed.
#[derive(Clone, Debug)]
pub(in crate::replay) enum Suspects {
    All,
    /// The relations of these names in any schema, and those with an index or a constraint of one.
    /// Other words do no harm.
    Named(BTreeSet<String>),
}

impl Suspects {
    /// Every name among the tokens, and every word inside their strings.
    pub(in crate::replay) fn among(tokens: &[Token]) -> Self {
        let mut names = BTreeSet::new();
        for token in tokens {
            match token.kind {
                Kind::Word | Kind::QuotedName => _ = names.insert(token.text.to_string()),
                Kind::String => {
                    let words = token.text.split(|c: char| !c.is_alphanumeric() && c != '_');
                    let quoted = token.text.split(['"', '\'']);
                    for word in words.chain(quoted) {
                        names.extend([word.to_owned(), word.to_ascii_lowercase()]);
                    }
                }
                _ => {}
            }
        }
        Suspects::Named(names)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Doubt {
    diagnostic: Diagnostic,
    suspects: Suspects,
    /// Those that have not been trusted since.
    relations: BTreeSet<RelationId>,
    /// The relation that a query we could not analyze was to define.
    defines: Option<String>,
    /// An event trigger's function. While that is enabled, the doubt takes in whatever changes.
    trigger: Option<FunctionId>,
    settled: bool,
}

impl Doubt {
    /// Whether the server may have an object of this name that we lack, or lack one that we have.
    fn concerns(&self, name: &str) -> bool {
        match &self.suspects {
            _ if self.settled => false,
            _ if self.defines.is_some() => self.defines.as_deref() == Some(name),
            // The server refuses that statement too.
            _ if self.diagnostic.is_error() => false,
            Suspects::All => true,
            Suspects::Named(names) => names.contains(name),
        }
    }
}

impl History {
    pub(crate) fn is_settled(&self, diagnostic: &Diagnostic) -> bool {
        let mut same =
            self.doubts.iter().filter(|doubt| doubt.diagnostic == *diagnostic).peekable();
        same.peek().is_some() && same.all(|doubt| doubt.settled)
    }
}

/// The name of the relation, if the statement defines one by a query that `error` lies in.
fn defined_by_faulty_query(statement: &Statement, error: &Diagnostic) -> Option<String> {
    let Statement::CreateFromQuery(def) = statement else { return None };
    let within = def.query.span.to(error.span) == def.query.span;
    within.then(|| def.relation.name.name.text.clone())
}

/// Whether a statement only adds what nothing else has to know of.
fn only_tightens(statement: &Statement) -> bool {
    match statement {
        Statement::CreateTable(table) => table.parents.is_empty(),
        Statement::CreateFromQuery(def) => !def.replace,
        Statement::CreateTrigger(_)
        | Statement::CreateRule { .. }
        | Statement::Alter { .. }
        | Statement::Drop { .. }
        | Statement::Inert
        | Statement::Data => false,
        _ => true,
    }
}

impl Session<'_> {
    /// Warns of code at `span` that we cannot follow, and marks what it may have changed.
    /// `why` is a clause such as "it executes a string that is built from a table's rows".
    pub(in crate::replay) fn doubt(&mut self, span: Span, why: &str, suspects: Suspects) {
        let message = format!("rowproof cannot follow this statement: {why}");
        self.open_doubt(
            Diagnostic::warning(Code::UnfollowedStatement, span, message),
            suspects,
            None,
        );
    }

    fn open_doubt(
        &mut self,
        mut diagnostic: Diagnostic,
        suspects: Suspects,
        defines: Option<String>,
    ) {
        let relations = self.suspected(&suspects);
        if !diagnostic.is_error() {
            let mut names: Vec<_> = relations.iter().map(|id| &*self.relation(*id).name).collect();
            names.extend(defines.as_deref().filter(|name| !names.contains(name)));
            diagnostic.help = Some(advice(&names, matches!(suspects, Suspects::All)));
        }
        self.report(diagnostic.clone());
        let (trigger, settled) = (None, false);
        self.history.doubts.push(Doubt {
            diagnostic,
            suspects,
            relations: relations.clone(),
            defines,
            trigger,
            settled,
        });
        self.mark_doubted(self.reach(relations));
    }

    fn suspected(&self, suspects: &Suspects) -> BTreeSet<RelationId> {
        let all = self.catalog.relations.iter();
        let mut found: BTreeSet<_> = match suspects {
            // We cannot tell what it takes with it.
            Suspects::Named(names) if names.contains("drop") && names.contains("cascade") => {
                all.map(|(id, _)| id).collect()
            }
            Suspects::All => all.map(|(id, _)| id).collect(),
            Suspects::Named(names) => {
                let has_index = |table: &Relation| {
                    table.indexes.iter().any(|index| names.contains(&index.name))
                };
                let has_key = |table: &Relation| {
                    table.foreign_keys.iter().any(|key| names.contains(&key.name))
                };
                let has_check =
                    |table: &Relation| table.checks.iter().any(|check| names.contains(&check.name));
                let named = |table: &Relation| {
                    names.contains(&table.name)
                        || has_index(table)
                        || has_key(table)
                        || has_check(table)
                };
                all.filter(|(_, table)| named(table)).map(|(id, _)| id).collect()
            }
        };
        found.retain(|id| !matches!(self.noun(*id), "sequence" | "type"));
        found
    }

    /// These relations, their children and parents, and the materialized views over any of them.
    fn reach(&self, mut relations: BTreeSet<RelationId>) -> BTreeSet<RelationId> {
        relations.retain(|id| self.catalog.relations.get(*id).is_some());
        let mut pending: Vec<_> = relations.iter().flat_map(|id| self.with_heirs(*id)).collect();
        let mut reached = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if reached.insert(id) {
                pending.extend(&self.relation(id).parents);
            }
        }
        reached.extend(
            self.materialized_views_over(reached.iter().map(|id| Object::Relation(*id)).collect()),
        );
        reached
    }

    fn mark_doubted(&mut self, relations: BTreeSet<RelationId>) {
        for id in relations {
            if !self.relation(id).doubted {
                self.edit(id).doubted = true;
            }
        }
    }

    /// Adds a relation to each open doubt that passes the test.
    fn extend_doubts(&mut self, id: RelationId, test: impl Fn(&Doubt) -> bool) {
        let mut extended = false;
        for doubt in self.history.doubts.iter_mut().filter(|doubt| !doubt.settled && test(doubt)) {
            doubt.relations.insert(id);
            extended = true;
        }
        if extended {
            self.mark_doubted(self.reach([id].into()));
        }
    }

    /// Doubts a table for whatever its model, parent or child is doubted for.
    pub(super) fn share_doubts(&mut self, from: RelationId, to: RelationId) {
        if self.relation(from).doubted && to.0 >= FIRST_USER_ID {
            let near: BTreeSet<_> = self.reach([from].into());
            self.extend_doubts(to, |doubt| !doubt.relations.is_disjoint(&near));
        }
    }

    /// IF NOT EXISTS does nothing if code that we could not follow has made another of this name.
    pub(super) fn doubt_if_perhaps_created(&mut self, id: RelationId, name: &str) {
        self.extend_doubts(id, |doubt| doubt.concerns(name));
    }

    /// Has the last doubt take in every relation that changes while this function is a trigger's.
    pub(super) fn keep_doubting_for(&mut self, function: FunctionId) {
        self.history.doubts.last_mut().into_iter().for_each(|doubt| doubt.trigger = Some(function));
    }

    pub(super) fn run_event_triggers(&mut self) {
        let enabled = self.catalog.event_triggers.values().filter(|(_, enabled)| *enabled);
        let functions: Vec<_> = enabled.map(|(function, _)| Some(*function)).collect();
        let changed: Vec<_> =
            self.catalog.relations.changed().filter(|_| !functions.is_empty()).collect();
        for id in changed {
            if self.catalog.relations.get(id).is_some_and(Relation::is_table) {
                self.extend_doubts(id, |doubt| functions.contains(&doubt.trigger));
            }
        }
    }

    /// Reports a statement that failed with no handler to catch it.
    ///
    /// The fault may be ours, so what it might have loosened is doubted. Where it may well be ours,
    /// it is only a warning.
    pub(in crate::replay) fn fail(&mut self, tokens: &[Token], mut error: Diagnostic) {
        let statement = ddl::parse(&mut Parser::new(tokens.to_vec())).ok();
        let defines = statement.as_ref().and_then(|found| defined_by_faulty_query(found, &error));
        let Suspects::Named(words) = Suspects::among(tokens) else { return self.report(error) };
        let named = self.suspected(&Suspects::Named(words.clone()));
        let at_fault = tokens.iter().filter(|token| error.span.to(token.span) == error.span);
        let at_fault: Vec<_> = at_fault.map(|token| &*token.text).collect();
        let explains = |doubt: &Doubt| {
            at_fault.iter().any(|name| doubt.concerns(name))
                || !doubt.settled
                    && !doubt.diagnostic.is_error()
                    && !doubt.relations.is_disjoint(&named)
        };
        let from_extension = self.unknown_extension().is_some()
            && (defines.is_some() && error.code != Code::UnknownColumn
                || matches!(
                    error.code,
                    Code::UnknownSchema | Code::UnknownFunction | Code::UnknownOperator
                ));
        let excused = error.code != Code::Syntax
            && (error.sqlstate.is_none()
                || from_extension
                || self.history.doubts.iter().any(explains));
        let mut suspects = words;
        if statement.as_ref().is_some_and(only_tightens) {
            // Only the name that it was to give stays in question.
            suspects.retain(|name| self.catalog.relations.named(name).next().is_none());
        } else if let Some(name) = &defines {
            suspects = [name.clone()].into();
        }
        if excused {
            let message = format!("rowproof cannot follow this statement: {}", error.message);
            error = Diagnostic::warning(Code::UnfollowedStatement, error.span, message);
        } else if let Some(name) = defines.as_ref().filter(|_| error.help.is_none()) {
            error = error.help(format!(
                "if the server accepts this query, declare \"{name}\" with `-- rowproof: assume \
                 CREATE TABLE …;` and then `-- rowproof: trust {name}`"
            ));
        }
        self.open_doubt(error, Suspects::Named(suspects), defines);
    }

    /// Lifts the doubt from these relations, or from all.
    pub(in crate::replay) fn trust(&mut self, names: Option<&[QualifiedName]>) {
        let mut trusted = BTreeSet::new();
        for name in names.unwrap_or_default() {
            let text = &name.name.text;
            let in_question =
                self.history.doubts.iter().any(|doubt| doubt.defines.as_ref() == Some(text));
            match self.catalog.resolve_relation(name) {
                Ok(id) => _ = trusted.insert(id),
                Err(_) if in_question => {}
                Err(error) => {
                    self.report(Diagnostic { severity: Severity::Warning, sqlstate: None, ..error })
                }
            }
        }
        let is_named =
            |text: &str| names.is_some_and(|names| names.iter().any(|name| name.name.text == text));
        let relations = &self.catalog.relations;
        for doubt in self.history.doubts.iter_mut().filter(|doubt| !doubt.settled) {
            let defined = doubt.defines.as_deref().is_some_and(is_named);
            if doubt.diagnostic.is_error() && !defined {
                continue;
            }
            let mentioned = matches!(&doubt.suspects, Suspects::Named(words) if words.iter().any(|word| is_named(word)));
            let addressed =
                names.is_none() || defined || mentioned || !doubt.relations.is_disjoint(&trusted);
            doubt.relations.retain(|id| {
                names.is_some() && !trusted.contains(id) && relations.get(*id).is_some()
            });
            // An event trigger goes on after the comment, so only `trust all` speaks for it.
            doubt.settled = addressed
                && doubt.relations.is_empty()
                && (doubt.trigger.is_none() || names.is_none());
        }
        let open = self.history.doubts.iter().filter(|doubt| !doubt.settled);
        let still = self.reach(open.flat_map(|doubt| &doubt.relations).copied().collect());
        let lifted = self
            .catalog
            .relations
            .iter()
            .filter(|(id, found)| found.doubted && !still.contains(id));
        let lifted: Vec<_> = lifted.map(|(id, _)| id).collect();
        lifted.into_iter().for_each(|id| self.edit(id).doubted = false);
    }
}

fn advice(names: &[&str], all: bool) -> String {
    let (cost, trust) = match names {
        [] => (String::new(), "all".to_owned()),
        _ if all || names.len() > 5 => {
            ("nothing is proved of the tables before it; ".to_owned(), "all".to_owned())
        }
        _ => (format!("nothing is proved of {}; ", names.join(", ")), names.join(", ")),
    };
    format!(
        "{cost}here or in a later file, state any effect with `-- rowproof: assume <DDL>;` and \
         then write `-- rowproof: trust {trust}`"
    )
}
