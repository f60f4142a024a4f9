//! Replays the migrations of SQLite and MySQL, whose objects refer to each other by name.
//!
//! ```text
//! statement ─► edits the declared tables and views ─► publish ─► the catalog's relations
//! ```
//!
//! Dropping `users` leaves its views and the foreign keys to it as they were written, and they hold
//! of the next table of that name. So a statement edits definitions, and whatever names an edited
//! one is made into a relation anew. [`Server`] has the rules in which the two databases differ.
//! Doubts and undoing are those of the [`Session`].

mod alter;
mod columns;
mod databases;
mod expressions;
mod mysql;
mod publish;
mod references;
mod refusals;
mod server;
mod sqlite;
mod tables;
#[cfg(test)]
mod tests;
mod triggers;
mod views;
mod writes;

use std::collections::BTreeSet;

use self::server::Server;
use super::session::{Failure, Session, Snapshot, Suspects};
use crate::catalog::{Catalog, Declared, DeclaredTable, Form};
use crate::diagnostic::{Diagnostic, Result};
use crate::ids::RelationId;
use crate::settings::Dialect;
use crate::span::Span;
use crate::syntax::definitions::{Control, Definition, ObjectKind};
use crate::syntax::lexer::Token;
use crate::syntax::parse::Parser;
use crate::syntax::split::span_of;

/// One migration's connection.
pub(super) struct Replay<'s> {
    pub(super) session: Session<'s>,
    server: &'static dyn Server,
    /// The statement of the migration that is being run.
    place: Span,
    /// The search path of the next connection.
    default_path: Vec<String>,
    /// The open transaction, which has no name, and then its savepoints.
    savepoints: Vec<(Option<String>, Snapshot)>,
    /// The names, in lower case, whose definitions the present statement has changed.
    changed: BTreeSet<String>,
    /// Where each definition got its fault.
    faults: Vec<(RelationId, Span)>,
    rows: writes::Rows,
    /// SQLite's `legacy_alter_table`.
    renames_alone: bool,
    /// MySQL's `default_storage_engine`.
    default_engine: Option<String>,
    programs: mysql::Programs,
}

impl<'s> Replay<'s> {
    /// Gives the session back for a dialect whose objects refer to each other by id.
    pub(super) fn start(session: Session<'s>) -> std::result::Result<Self, Box<Session<'s>>> {
        let server: &'static dyn Server = match session.catalog.builtins.dialect() {
            Dialect::Postgres => return Err(Box::new(session)),
            Dialect::Sqlite => &sqlite::Sqlite,
            Dialect::Mysql => &mysql::Mysql,
        };
        Ok(Replay {
            default_path: session.catalog.search_path.clone(),
            session,
            server,
            place: Span::default(),
            savepoints: Vec::new(),
            changed: BTreeSet::new(),
            faults: Vec::new(),
            rows: writes::Rows::default(),
            renames_alone: false,
            default_engine: None,
            programs: mysql::Programs::default(),
        })
    }

    pub(super) fn finish(mut self) -> Vec<Diagnostic> {
        self.drop_temporary_objects();
        self.session.catalog.search_path = self.default_path.clone();
        self.publish_changes();
        self.trace_triggers();
        self.warn_of_faults();
        self.session.close()
    }

    /// Runs a statement of the migration `script`, and reports its failure.
    pub(super) fn run(&mut self, script: &str, tokens: Vec<Token>) {
        self.place = span_of(&tokens);
        let mut p = Parser::of(self.dialect(), script, tokens);
        let parsed = self.server.parse(&mut p).and_then(|found| p.expect_end().map(|()| found));
        p.warnings.drain(..).for_each(|warning| self.session.report(warning));
        p.rewind(0);
        let only_tightens = parsed.as_ref().is_ok_and(|found| match found {
            Definition::CreateTable { new, .. }
            | Definition::CreateTableLike { new, .. }
            | Definition::CreateView { new, .. } => !new.replace,
            other => matches!(other, Definition::CreateIndex { .. }),
        });
        let Err(error) = parsed.and_then(|found| self.atomically(found, &mut p)) else { return };
        p.rewind(0);
        // A fault can lie in a part of a definition that an earlier statement wrote.
        let error =
            if self.place.to(error.span) == self.place { error } else { self.placed(error) };
        let failure = Failure { only_tightens, ..Failure::default() };
        self.session.refuse(p.remaining(), self.suspects(p.remaining()), error, failure);
    }

    /// Runs a statement that a stored program or a string holds. Its faults are placed at the
    /// migration's own statement.
    fn run_inner(&mut self, mut p: Parser) -> Result<()> {
        let parsed = self.server.parse(&mut p).and_then(|found| p.expect_end().map(|()| found));
        p.rewind(0);
        let outcome = parsed.and_then(|found| self.atomically(found, &mut p));
        outcome.map_err(|error| self.placed(error))
    }

    fn placed(&self, error: Diagnostic) -> Diagnostic {
        Diagnostic { span: self.place, replacement: None, ..error }
    }

    fn atomically(&mut self, definition: Definition, p: &mut Parser) -> Result<()> {
        let before = self.session.snapshot();
        // What a program has done before its failure stays done.
        let is_program = matches!(definition, Definition::Call { .. } | Definition::Compound);
        let outcome = self.apply(definition, p);
        match outcome {
            Err(_) if !is_program => {
                self.session.rollback(before);
                self.changed.clear();
            }
            _ => self.publish_changes(),
        }
        outcome
    }

    fn apply(&mut self, definition: Definition, p: &mut Parser) -> Result<()> {
        match definition {
            Definition::Inert => {}
            Definition::Opaque(why) => self.doubt(why, p.remaining(), p.remaining().len() == 1),
            Definition::Data { written, query } => {
                self.note_writes(&written, query.as_deref());
                let server = self.server;
                server.data(self, p, &written, query.as_deref())?;
            }
            Definition::Transaction(control) => self.transaction(control)?,
            Definition::Set(settings) => {
                let server = self.server;
                settings.iter().for_each(|(name, value)| server.set(self, name, value));
            }
            Definition::CreateDatabase { name, collation } => {
                self.create_database(&name, collation)
            }
            Definition::AlterDatabase { name, collation } => self.alter_database(name, collation),
            Definition::DropDatabase(name) => self.drop_database(&name),
            Definition::Use(name) => self.use_database(&name),
            Definition::CreateTable { new, elements, options, query } => {
                self.create_table(&new, elements, options, query.as_ref())?;
            }
            Definition::CreateTableLike { new, model } => self.create_table_like(&new, &model)?,
            Definition::CreateVirtualTable { new, module, args } => {
                self.create_virtual_table(&new, &module, &args)?;
            }
            Definition::CreateIndex { table, key } => self.create_index(&table, key)?,
            Definition::CreateView { new, columns, query } => {
                self.create_view(&new, columns, query)?
            }
            Definition::CreateSequence(new) => _ = self.create(&new, Form::Sequence)?,
            Definition::CreateTrigger { new, table, trigger } => {
                self.create_trigger(&new, &table, trigger)?;
            }
            Definition::CreateRoutine { new, routine } => self.create_routine(&new, routine)?,
            Definition::AlterTable { table, if_exists, changes } => {
                if !if_exists || self.find(&table).is_some() {
                    self.alter_table(&table, changes)?;
                }
            }
            Definition::RenameTables { pairs, if_exists } => {
                for (old, new) in &pairs {
                    if !if_exists || self.find(old).is_some() {
                        self.rename_table(self.resolve(old)?, new)?;
                    }
                }
            }
            Definition::Drop { kind, names, if_exists } => match kind {
                ObjectKind::Index => self.drop_index(&names[0], if_exists)?,
                ObjectKind::Trigger => self.drop_trigger(&names[0], if_exists)?,
                ObjectKind::Function | ObjectKind::Procedure => {
                    self.drop_routine(&names[0], kind == ObjectKind::Procedure, if_exists)?;
                }
                _ => self.drop_relations(kind, &names, if_exists)?,
            },
            Definition::Prepare { name, text } => self.prepare(&name, &text),
            Definition::Execute(name) => self.execute_prepared(&name)?,
            Definition::ExecuteImmediate(text) => self.execute_text(self.texts_of(&text))?,
            Definition::Call { name, args } => self.call(&name, &args)?,
            Definition::Compound => self.run_program(p)?,
        }
        Ok(())
    }

    /// Tools wrap a migration in a transaction, so one that is missing or repeated is no fault.
    fn transaction(&mut self, control: Control) -> Result<()> {
        let named = |name: &crate::syntax::ast::Name| {
            let is_it =
                |(own, _): &(Option<String>, _)| own.as_ref().is_some_and(|own| name.is(own));
            self.savepoints
                .iter()
                .rposition(is_it)
                .ok_or_else(|| refusals::missing("savepoint", name))
        };
        match control {
            Control::Begin => self.savepoints = vec![(None, self.session.snapshot())],
            Control::Savepoint(name) => {
                self.savepoints.push((Some(name.text), self.session.snapshot()))
            }
            Control::Commit => self.savepoints.clear(),
            Control::Release(name) => self.savepoints.truncate(named(&name)?),
            Control::Rollback(name) => {
                let at = name.as_ref().map(named).transpose()?;
                if let Some((_, snapshot)) = self.savepoints.get(at.unwrap_or(0)) {
                    self.session.rollback(snapshot.clone());
                }
                self.savepoints.truncate(at.map_or(0, |at| at + 1));
                self.rows = writes::Rows::default();
            }
        }
        Ok(())
    }

    /// Warns that we cannot follow the statement, and doubts the tables among the tokens, or all.
    fn doubt(&mut self, why: &str, tokens: &[Token], all: bool) {
        let suspects = if all { Suspects::All } else { self.suspects(tokens) };
        self.session.doubt(self.place, why, suspects);
    }

    /// The names among the tokens, and the tables that they spell in another case.
    fn suspects(&self, tokens: &[Token]) -> Suspects {
        let Suspects::Named(mut names) = Suspects::among(tokens) else { return Suspects::All };
        // Here it is part of a foreign key, and drops nothing.
        names.remove("cascade");
        let folded: BTreeSet<String> = names.iter().map(|name| name.to_lowercase()).collect();
        for (_, table) in self.catalog().relations.iter() {
            let mut own = table.indexes.iter().map(|index| &index.name).chain([&table.name]);
            if own.any(|name| folded.contains(&name.to_lowercase())) {
                names.insert(table.name.clone());
            }
        }
        Suspects::Named(names)
    }

    fn dialect(&self) -> Dialect {
        self.catalog().builtins.dialect()
    }

    fn catalog(&self) -> &Catalog {
        self.session.catalog
    }

    fn declared(&self, id: RelationId) -> &Declared {
        self.catalog().declared.get(id).expect("an id is used only while it has a definition")
    }

    /// The definition, to change in a way that nothing which names it can tell.
    fn adjust(&mut self, id: RelationId) -> &mut Declared {
        self.session
            .catalog
            .declared
            .get_mut(id)
            .expect("an id is used only while it has a definition")
    }

    /// The definition, to change.
    fn edit(&mut self, id: RelationId) -> &mut Declared {
        self.changed.insert(self.declared(id).name.to_lowercase());
        self.adjust(id)
    }

    /// Every declared table.
    fn tables(&self) -> impl Iterator<Item = (RelationId, &DeclaredTable)> {
        self.catalog().declared.iter().filter_map(|(id, found)| Some((id, found.table()?)))
    }
}
