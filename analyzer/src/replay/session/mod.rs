//! One migration's connection to the catalog, which applies DDL a statement at a time.
//!
//! Each file adds one kind of statement to [`Session`]. They change the catalog as they go and
//! stop at the first fault: [`Session::execute`] undoes the rest. PostgreSQL 18 is the model, but
//! what only 15 accepts is accepted too.

mod alter;
mod checks;
mod columns;
mod data;
mod dependencies;
mod directory;
mod domains;
mod doubt;
mod drop;
mod failures;
mod foreign_keys;
mod indexes;
mod inheritance;
mod lookup;
mod names;
mod namespaces;
mod not_null;
mod operators;
mod refusals;
mod rename;
mod routines;
mod sequences;
mod settings;
mod stored;
mod tables;
mod transcript;
mod triggers;
mod types;
mod views;

use std::collections::BTreeSet;

pub(super) use doubt::Suspects;
pub(super) use failures::Failure;
#[cfg(test)]
pub(super) use indexes::key_slot;
pub(super) use stored::walk;

use crate::catalog::{Catalog, Mark, Relation};
use crate::diagnostic::{Diagnostic, Result};
use crate::ids::RelationId;
use crate::span::Span;
use crate::syntax::ddl::{self, Statement, TypeForm};
use crate::syntax::lexer::Token;
use crate::syntax::parse::Parser;
use crate::syntax::split::span_of;
use directory::Directory;
use doubt::Doubt;
use settings::Settings;

/// What replay remembers from one migration to the next, beside the catalog.
#[derive(Clone, Debug, Default)]
pub(crate) struct History {
    directory: Directory,
    doubts: Vec<Doubt>,
    /// The extensions that were ever created, and whose objects we do not know.
    unknown_extensions: BTreeSet<String>,
    /// The connection sets its own search path, which overrides the database's and the role's.
    path_is_configured: bool,
    /// If it is asked for: the place and the text of each definition that was applied.
    pub(crate) transcript: Option<Vec<(Span, String)>>,
}

impl History {
    pub(crate) fn configure_search_path(&mut self) {
        self.path_is_configured = true;
    }

    /// Takes in the objects that others than a session have put there since the last commit.
    pub(crate) fn record(&mut self, catalog: &Catalog) {
        self.directory.record(catalog);
    }
}

pub(super) struct Session<'a> {
    /// While the session lasts, its `search_path` is the session's.
    pub(super) catalog: &'a mut Catalog,
    history: &'a mut History,
    diagnostics: Vec<Diagnostic>,
    settings: Settings,
    /// The open transaction, which has no name, and then its savepoints.
    savepoints: Vec<(Option<String>, Snapshot)>,
    drop_on_commit: Vec<RelationId>,
}

/// A state of the session. It lasts until the session goes back to an earlier one.
#[derive(Clone)]
pub(super) struct Snapshot {
    catalog: Mark,
    settings: Settings,
    diagnostics: usize,
    doubts: usize,
    transcribed: usize,
}

impl<'a> Session<'a> {
    pub(super) fn start(catalog: &'a mut Catalog, history: &'a mut History) -> Self {
        let settings = Settings::new(&catalog.search_path);
        let (diagnostics, savepoints, drop_on_commit) = Default::default();
        Session { catalog, history, diagnostics, settings, savepoints, drop_on_commit }
    }

    /// Ends the session. A transaction that is still open counts as committed, as tools do that.
    pub(super) fn finish(mut self) -> Vec<Diagnostic> {
        self.drop_temporary_objects();
        self.bypass_keys_with_cancelled_actions();
        self.catalog.search_path = self.settings.next_default_path.clone();
        self.close()
    }

    /// Gives up undoing, and gives the diagnostics that no comment has answered.
    pub(super) fn close(mut self) -> Vec<Diagnostic> {
        self.catalog.commit();
        self.diagnostics.retain(|warning| !self.history.is_settled(warning));
        self.diagnostics
    }

    /// Applies one statement, or fails with the server's SQLSTATE and changes nothing.
    ///
    /// It runs no code: DO, CALL, queries and writes are passed over, apart from `SELECT … INTO`,
    /// `SELECT set_config(…)`, writes to the server's own catalog and writes past foreign keys.
    pub(super) fn execute(&mut self, tokens: Vec<Token>) -> Result<()> {
        let span = span_of(&tokens);
        let text = self.history.transcript.as_ref().map(|_| transcript::spelled(&tokens));
        let statement = match data::is_data(&tokens) {
            true => self.data(tokens)?,
            false => ddl::parse(&mut Parser::new(tokens))?,
        };
        match statement {
            Statement::Inert | Statement::OnRelations(_) | Statement::Data => Ok(()),
            Statement::Transaction(control) => self.transaction(control, span),
            statement => self.atomically(|session| {
                let transcript = session.history.transcript.as_mut();
                transcript.zip(text).into_iter().for_each(|(all, text)| all.push((span, text)));
                session.apply(statement, span)
            }),
        }
    }

    /// Applies a definition that is parsed already. One that it cannot follow is an error.
    pub(super) fn define(&mut self, statement: Statement, span: Span) -> Result<()> {
        self.atomically(|session| {
            let doubts = session.history.doubts.len();
            session.apply(statement, span)?;
            match session.history.doubts.len() > doubts {
                true => Err(refusals::invalid("0A000", span, "this change is not supported")),
                false => Ok(()),
            }
        })
    }

    fn atomically(&mut self, change: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let before = self.snapshot();
        let outcome = change(self);
        match outcome {
            Ok(()) => {
                self.history.directory.record(self.catalog);
                self.run_event_triggers();
                self.weaken_materialized_views(self.changed_objects());
            }
            Err(_) => self.rollback(before),
        }
        outcome
    }

    fn apply(&mut self, statement: Statement, span: Span) -> Result<()> {
        match statement {
            Statement::Inert
            | Statement::OnRelations(_)
            | Statement::Data
            | Statement::Transaction(_) => Ok(()),
            Statement::Opaque(why) => {
                self.doubt(span, why, Suspects::All);
                Ok(())
            }
            Statement::Unlisted(why) => {
                self.doubt_existence(span, why);
                Ok(())
            }
            Statement::DropUnseen(words) => self.drop_unseen(&words, span),
            Statement::Set(setting) => {
                self.set(setting, span);
                Ok(())
            }
            Statement::CreateSchema { name, if_not_exists, elements } => {
                self.create_schema(&name, if_not_exists, elements, span)
            }
            Statement::CreateExtension { name, if_not_exists, schema, cascade } => {
                self.create_extension(&name, if_not_exists, schema.as_ref(), cascade)
            }
            Statement::CreateTable(table) => self.create_table(&table),
            Statement::CreateFromQuery(definition) => self.create_from_query(&definition),
            Statement::CreateIndex { table, only, if_not_exists, index } => {
                self.create_index(&table, only, if_not_exists, &index)
            }
            Statement::CreateSequence { relation, owner } => {
                self.create_sequence(&relation, owner.as_ref())
            }
            Statement::CreateType { name, form } => match form {
                TypeForm::Shell => self.create_shell_type(&name),
                TypeForm::Base(options) => self.create_base_type(&name, &options),
                TypeForm::Enum(labels) => self.create_enum(&name, &labels),
                TypeForm::Composite(fields) => self.create_composite(&name, &fields),
                TypeForm::Range(options) => self.create_range(&name, &options),
                TypeForm::Domain(value) => self.create_domain(&name, &value),
            },
            Statement::CreateRoutine(routine) => self.create_routine(*routine),
            Statement::CreateAggregate(aggregate) => self.create_aggregate(&aggregate),
            Statement::CreateOperator { name, options } => self.create_operator(&name, &options),
            Statement::CreateCast(cast) => self.create_cast(&cast),
            Statement::CreateCollation { name, if_not_exists, options } => {
                self.create_collation(&name, if_not_exists, &options)
            }
            Statement::CreateTrigger(trigger) => self.create_trigger(&trigger),
            Statement::CreateRule { name, table, event, instead } => {
                self.create_rule(name, &table, event, instead)
            }
            Statement::CreateEventTrigger { name, function } => {
                self.create_event_trigger(name, &function, span)
            }
            Statement::Alter { object, if_exists, change } => {
                self.alter(&object, if_exists, change)
            }
            Statement::Drop { objects, if_exists, cascade } => {
                self.drop_named(&objects, if_exists, cascade)
            }
        }
    }

    /// It takes the same short time however many relations there are.
    pub(super) fn snapshot(&mut self) -> Snapshot {
        let (diagnostics, doubts) = (self.diagnostics.len(), self.history.doubts.len());
        let settings = self.settings.clone();
        let transcribed = self.history.transcript.as_ref().map_or(0, Vec::len);
        Snapshot { catalog: self.catalog.mark(), settings, diagnostics, doubts, transcribed }
    }

    /// Undoes everything since the snapshot, its doubts and their warnings too.
    pub(super) fn rollback(&mut self, snapshot: Snapshot) {
        self.catalog.undo(snapshot.catalog);
        self.settings = snapshot.settings;
        self.history.doubts.truncate(snapshot.doubts);
        self.history.transcript.iter_mut().for_each(|all| all.truncate(snapshot.transcribed));
        let later = self.diagnostics.split_off(snapshot.diagnostics.min(self.diagnostics.len()));
        self.diagnostics.extend(later.into_iter().filter(Diagnostic::is_error));
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    fn relation(&self, id: RelationId) -> &Relation {
        self.catalog.relation(id)
    }

    fn edit(&mut self, id: RelationId) -> &mut Relation {
        self.catalog.relations.get_mut(id).expect("only a migration's own relations are changed")
    }
}
