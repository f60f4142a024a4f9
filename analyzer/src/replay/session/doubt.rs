//! Statements that we cannot follow, and the relations that no proof may rest on because of them.

use std::collections::BTreeSet;

use super::dependencies::Object;
use super::{History, Session};
use crate::catalog::Relation;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::ids::{FIRST_USER_ID, FunctionId, RelationId};
use crate::span::Span;
use crate::syntax::ast::{Name, QualifiedName};
use crate::syntax::lexer::{Kind, Token};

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
    /// The names that the server may have and we lack, or the reverse.
    names: Suspects,
    /// Those that have not been trusted since.
    relations: BTreeSet<RelationId>,
    /// For an error, the names by which `accept` can speak for it.
    pub(super) subjects: Vec<String>,
    /// An event trigger's function. While that is enabled, the doubt takes in whatever changes.
    trigger: Option<FunctionId>,
    settled: bool,
}

impl Doubt {
    pub(super) fn concerns(&self, name: &str) -> bool {
        match &self.names {
            _ if self.settled => false,
            Suspects::All => true,
            Suspects::Named(names) => names.contains(name),
        }
    }

    /// Whether a statement that the server took may have changed one of these.
    pub(super) fn may_have_changed(&self, relations: &BTreeSet<RelationId>) -> bool {
        !self.settled && !self.diagnostic.is_error() && !self.relations.is_disjoint(relations)
    }
}

impl History {
    pub(crate) fn doubts(&self, name: &str) -> bool {
        self.doubts.iter().any(|doubt| doubt.concerns(name))
    }

    pub(crate) fn is_settled(&self, diagnostic: &Diagnostic) -> bool {
        let mut same =
            self.doubts.iter().filter(|doubt| doubt.diagnostic == *diagnostic).peekable();
        same.peek().is_some() && same.all(|doubt| doubt.settled)
    }
}

impl Session<'_> {
    /// Warns of code at `span` that we cannot follow, and marks what it may have changed.
    /// `why` is a clause such as "it executes a string that is built from a table's rows".
    pub(in crate::replay) fn doubt(&mut self, span: Span, why: &str, suspects: Suspects) {
        self.open_doubt(unfollowed(span, why), self.suspected(&suspects), suspects);
    }

    /// Warns of a statement that may create or drop any relation, but loosens none.
    pub(super) fn doubt_existence(&mut self, span: Span, why: &str) {
        self.open_doubt(unfollowed(span, why), BTreeSet::new(), Suspects::All);
    }

    pub(super) fn open_doubt(
        &mut self,
        mut diagnostic: Diagnostic,
        relations: BTreeSet<RelationId>,
        names: Suspects,
    ) {
        if !diagnostic.is_error() {
            let doubted: Vec<_> = relations.iter().map(|id| &*self.relation(*id).name).collect();
            diagnostic.help = Some(advice(&doubted, matches!(names, Suspects::All)));
        }
        self.report(diagnostic.clone());
        self.mark_doubted(self.reach(relations.clone()));
        let (subjects, trigger, settled) = Default::default();
        self.history.doubts.push(Doubt {
            diagnostic,
            names,
            relations,
            subjects,
            trigger,
            settled,
        });
    }

    pub(super) fn suspected(&self, suspects: &Suspects) -> BTreeSet<RelationId> {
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
    pub(in crate::replay) fn share_doubts(&mut self, from: RelationId, to: RelationId) {
        if self.relation(from).doubted && to.0 >= FIRST_USER_ID {
            let near: BTreeSet<_> = self.reach([from].into());
            self.extend_doubts(to, |doubt| !doubt.relations.is_disjoint(&near));
        }
    }

    /// IF NOT EXISTS does nothing if code that we could not follow has made another of this name.
    pub(in crate::replay) fn doubt_if_perhaps_created(&mut self, id: RelationId, name: &str) {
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

    /// Lifts the doubt from these relations, or from all.
    pub(in crate::replay) fn trust(&mut self, names: Option<&[QualifiedName]>) {
        let mut trusted = BTreeSet::new();
        for name in names.unwrap_or_default() {
            match self.catalog.resolve_relation(name) {
                Ok(id) => _ = trusted.insert(id),
                Err(error) => {
                    self.report(Diagnostic { severity: Severity::Warning, sqlstate: None, ..error })
                }
            }
        }
        let relations = &self.catalog.relations;
        for doubt in self.history.doubts.iter_mut().filter(|doubt| !doubt.diagnostic.is_error()) {
            let mentioned = |name: &QualifiedName| matches!(&doubt.names, Suspects::Named(words) if words.contains(&name.name.text));
            let addressed = names.is_none_or(|names| names.iter().any(mentioned))
                || !doubt.relations.is_disjoint(&trusted);
            doubt.relations.retain(|id| {
                names.is_some() && !trusted.contains(id) && relations.get(*id).is_some()
            });
            // An event trigger goes on after the comment, so only `trust all` speaks for it.
            doubt.settled |= addressed
                && doubt.relations.is_empty()
                && (doubt.trigger.is_none() || names.is_none());
        }
        self.lift_settled_doubts();
    }

    /// Settles the earlier errors that are about one of these names.
    pub(in crate::replay) fn accept(&mut self, names: &[Name]) {
        for name in names {
            let mut found = false;
            for doubt in self
                .history
                .doubts
                .iter_mut()
                .filter(|doubt| doubt.subjects.iter().any(|subject| name.is(subject)))
            {
                (doubt.settled, found) = (true, true);
            }
            if !found {
                let message = format!("no earlier error is about \"{}\"", name.text);
                self.report(Diagnostic {
                    sqlstate: None,
                    ..Diagnostic::warning(Code::UnknownObject, name.span, message)
                });
            }
        }
        self.lift_settled_doubts();
    }

    fn lift_settled_doubts(&mut self) {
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

pub(super) fn unfollowed(span: Span, why: &str) -> Diagnostic {
    Diagnostic::warning(
        Code::UnfollowedStatement,
        span,
        format!("rowproof cannot follow this statement: {why}"),
    )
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
