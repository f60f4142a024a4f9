//! Runs a project's migrations on a scratch database, as far as it can take them.
//!
//! The database judges the migrations too, so it gets their own text and not the analyzer's idea
//! of them. What it refuses is tried again in pieces, and the rest is left out and recorded:
//!
//! | module | job |
//! | --- | --- |
//! | `statement` | a statement as words |
//! | `screen` | what would act outside the scratch database, and so never runs |
//! | `pieces` | as much of a table as the database takes |
//! | `gaps` | which queries the omissions can affect |

mod gaps;
mod pieces;
mod screen;
mod statement;

use std::collections::BTreeMap;

use rowproof_analyzer::catalog::Catalog;
use rowproof_analyzer::ids::RelationId;
use rowproof_analyzer::inspect::{self, Replayed};
use rowproof_analyzer::{Dialect, split};
use rowproof_project::{Place, Project, Source, up_script};

use self::gaps::Effect;
pub(crate) use self::gaps::Gaps;
pub(crate) use self::screen::Screen;
pub(crate) use self::statement::Statement;
use crate::database::{Backend, Connection, Error, Result, unless_fatal};
use crate::spelling::{column_name, table_name};

/// A statement of a migration, or a part of one, that did not run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Omission {
    /// The statement.
    pub place: Place,
    /// Why.
    pub reason: String,
}

/// What there is to know of a database that has been loaded.
pub(crate) struct Loaded {
    pub(crate) omissions: Vec<Omission>,
    pub(crate) gaps: Gaps,
    pub(crate) screen: Screen,
    /// The statement that last made each trigger, by its name in lower case.
    pub(crate) triggers: BTreeMap<String, String>,
}

/// A migration.
struct Script {
    source: Source,
    /// What is applied. Each byte of it is where it is in the source.
    up: String,
}

/// A statement of a migration, with what the analyzer made of it.
struct Entry {
    statement: Statement,
    place: Place,
    /// The relations that it changes.
    changed: Vec<RelationId>,
    /// The definitions that it runs, if it is code or a `-- rowproof: assume`.
    inner: Vec<String>,
}

struct Loader<'a> {
    connection: &'a mut Connection,
    /// The catalog after the last migration.
    catalog: &'a Catalog,
    dialect: Dialect,
    loaded: Loaded,
    /// The tables that only a `-- rowproof: assume` makes.
    assumed: Vec<RelationId>,
}

/// `progress` is told how many migrations have run.
pub(crate) fn load(
    project: &Project,
    connection: &mut Connection,
    progress: &mut dyn FnMut(usize),
) -> Result<Loaded> {
    let (dialect, catalog) = (project.config().dialect, inspect::catalog(project.schema()));
    let tools = Source::new("the migration tool's table", project.tool_tables());
    let script = |source: &Source| Script { source: source.clone(), up: up_script(source.text()) };
    let scripts: Vec<_> = [&tools].into_iter().chain(project.migrations()).map(script).collect();
    let screen = Screen::new(connection, dialect, catalog, &scripts)?;
    let loaded =
        Loaded { omissions: Vec::new(), gaps: Gaps::default(), screen, triggers: BTreeMap::new() };
    let mut loader = Loader { connection, catalog, dialect, loaded, assumed: Vec::new() };
    let mut schema = project.first_schema().clone();
    for (done, script) in scripts.iter().enumerate() {
        progress(done.saturating_sub(1));
        loader.new_session(inspect::catalog(&schema))?;
        let replayed = inspect::replay(&mut schema, &script.up);
        loader.migrate(&committed(entries(dialect, script, replayed)))?;
    }
    loader.new_session(catalog)?;
    loader.allow_rollback()?;
    Ok(loader.loaded)
}

fn entries(dialect: Dialect, script: &Script, mut replayed: Vec<Replayed>) -> Vec<Entry> {
    let mut all = Vec::new();
    for span in split(dialect, &script.up).statements {
        // Those that end before the statement does, and not with it, are comments.
        let count = replayed.iter().take_while(|it| it.span.end() <= span.end()).count();
        let (mut changed, mut inner) = Default::default();
        for one in replayed.drain(..count) {
            match script.up[one.span.range()].starts_with("--") {
                true => all.push(assumption(dialect, script, one)),
                false => (changed, inner) = (one.changed, one.definitions),
            }
        }
        let statement = Statement::new(dialect, &script.up[span.range()]);
        all.push(Entry { statement, place: script.source.place(span.range()), changed, inner });
    }
    all.extend(replayed.into_iter().map(|one| assumption(dialect, script, one)));
    all
}

/// A `-- rowproof: assume` states what a host provides, so it runs too if it can.
fn assumption(dialect: Dialect, script: &Script, replayed: Replayed) -> Entry {
    let comment = &script.up[replayed.span.range()];
    let text = comment.split_once("assume").map_or("", |(_, text)| text);
    let inner =
        split(dialect, text).statements.into_iter().map(|span| text[span.range()].to_owned());
    Entry {
        statement: Statement::new(dialect, ""),
        place: script.source.place(replayed.span.range()),
        changed: replayed.changed,
        inner: inner.collect(),
    }
}

/// Takes out the statements that steer transactions, those that are rolled back, and those that
/// change nothing that a query could see.
fn committed(entries: Vec<Entry>) -> Vec<Entry> {
    let (mut kept, mut marks) = (Vec::new(), Vec::<(Option<String>, usize)>::new());
    for entry in entries {
        let statement = &entry.statement;
        let name = statement.words.last().map(|word| word.text.clone());
        match statement.word(0) {
            "begin" | "start" if statement.words.len() < 8 && !statement.has(&["atomic"]) => {
                marks.push((None, kept.len()));
            }
            "savepoint" => marks.push((name, kept.len())),
            "rollback" | "abort" => {
                let name = name.filter(|_| statement.has(&["to"]));
                kept.truncate(marks.iter().rfind(|it| it.0 == name).map_or(kept.len(), |it| it.1));
            }
            "commit" | "end" => marks.clear(),
            "release" | "lock" | "unlock" => {}
            "analyse" | "analyze" | "cluster" | "comment" | "optimize" | "reindex" | "vacuum" => {}
            _ => kept.push(entry),
        }
    }
    kept
}

impl Loader<'_> {
    /// Undoes the settings of the last migration.
    fn new_session(&mut self, catalog: &Catalog) -> Result<()> {
        let script = match self.dialect {
            Dialect::Postgres => {
                let path = catalog.search_path.iter().map(|it| column_name(self.dialect, it));
                let path = path.reduce(|a, b| format!("{a}, {b}")).unwrap_or("''".to_owned());
                format!("RESET ALL; DISCARD TEMP; SET search_path = {path}")
            }
            Dialect::Mysql => "SET NAMES utf8mb4, sql_mode = DEFAULT, foreign_key_checks = 1, \
                unique_checks = 1, autocommit = 1"
                .to_owned(),
            _ => "PRAGMA foreign_keys = ON; PRAGMA ignore_check_constraints = OFF".to_owned(),
        };
        self.connection.script(&script)
    }

    /// Trials are undone by rolling back, which some of MySQL's engines cannot do.
    fn allow_rollback(&mut self) -> Result<()> {
        if self.dialect == Dialect::Mysql {
            let is_other = |engine: &String| engine != "innodb";
            let tables =
                self.catalog.relations.iter().filter(|(_, it)| it.engine.iter().any(is_other));
            for (id, _) in tables {
                let name = table_name(self.catalog, self.dialect, id);
                if let Err(error) = self.attempt(&format!("ALTER TABLE {name} ENGINE = InnoDB"))? {
                    let reason = format!("its engine cannot roll back: {error}");
                    self.loaded.gaps.add(self.catalog, &[id], &Effect::Changes, &reason);
                }
            }
        }
        // SQLite refuses every write to a table whose foreign key names no key of its parent.
        if self.dialect == Dialect::Sqlite && self.attempt("PRAGMA foreign_key_check")?.is_err() {
            self.connection.script("PRAGMA foreign_keys = OFF")?;
            self.loaded.gaps.lacks_foreign_keys = true;
        }
        Ok(())
    }

    fn migrate(&mut self, entries: &[Entry]) -> Result<()> {
        let screen = &self.loaded.screen;
        let (allowed, refused): (Vec<_>, Vec<_>) =
            entries.iter().partition(|entry| screen.refusal(&entry.statement).is_none());
        // One transaction is how tools run a file, and it is quick.
        let is_plain = |entry: &Entry| !entry.statement.words.is_empty();
        if self.dialect == Dialect::Postgres
            && entries.iter().all(is_plain)
            && refused.iter().all(|entry| entry.inner.is_empty())
        {
            let texts: Vec<_> = allowed.iter().map(|entry| entry.statement.text.as_str()).collect();
            if self.attempt(&texts.join(";\n"))?.is_ok() {
                return refused.into_iter().try_for_each(|entry| self.run_entry(entry));
            }
        }
        let (omitted, mut claims) = (self.loaded.omissions.len(), Vec::new());
        for entry in entries {
            match self.is_claim(entry) {
                true => claims.push(entry),
                false => self.run_entry(entry)?,
            }
        }
        // A claim stands in for what could not run. If everything ran, the database is to bear it out.
        claims.retain(|_| self.loaded.omissions.len() > omitted);
        claims.into_iter().try_for_each(|entry| self.run_entry(entry))
    }

    /// Whether it is a `-- rowproof: assume` of a constraint on a table that the migrations make.
    fn is_claim(&mut self, entry: &Entry) -> bool {
        const CONSTRAINTS: [&[&str]; 5] = [
            &["set", "not", "null"],
            &["unique"],
            &["primary", "key"],
            &["foreign", "key"],
            &["check"],
        ];
        if !entry.statement.words.is_empty() {
            return false;
        }
        let inner: Vec<_> = entry.inner.iter().map(|it| Statement::new(self.dialect, it)).collect();
        if inner.iter().any(|it| it.word(0) == "create" && it.word(it.object_at(0)) == "table") {
            self.assumed.extend(&entry.changed);
        }
        let constrains = |it: &Statement| {
            CONSTRAINTS.iter().any(|phrase| it.has(phrase)) && !it.has(&["add", "column"])
        };
        inner.iter().all(constrains) && !entry.changed.iter().any(|id| self.assumed.contains(id))
    }

    fn run_entry(&mut self, entry: &Entry) -> Result<()> {
        let statement = &entry.statement;
        if let Some(name) = statement.new_trigger() {
            self.loaded.triggers.insert(name, statement.text.clone());
        }
        let is_code = matches!(statement.word(0), "" | "do" | "call" | "select");
        if !is_code || self.dialect != Dialect::Postgres && !statement.words.is_empty() {
            return self.run(entry, statement);
        }
        if !statement.words.is_empty() {
            let Err(error) = self.screened(statement)? else { return Ok(()) };
            let reason = match entry.inner.is_empty() {
                true => error.message,
                false => format!("{error}, so only the definitions in it ran"),
            };
            let is_unknown = |id: &RelationId| {
                self.catalog.relations.get(*id).is_some_and(|it| it.doubted || it.uncertain)
            };
            let unknown: Vec<_> = entry.changed.iter().copied().filter(is_unknown).collect();
            self.loaded.gaps.add(self.catalog, &unknown, &Effect::Changes, &reason);
            self.loaded.omissions.push(Omission { place: entry.place.clone(), reason });
        }
        for text in &entry.inner {
            self.run(entry, &Statement::new(self.dialect, text))?;
        }
        Ok(())
    }

    fn run(&mut self, entry: &Entry, statement: &Statement) -> Result<()> {
        let Err(error) = self.screened(statement)? else { return Ok(()) };
        let may_split = self.dialect == Dialect::Postgres && !error.sqlstate.is_empty();
        if !(may_split && self.run_in_pieces(entry, statement, &error)?) {
            self.omit(entry, &Effect::of(statement, &error), &error);
        }
        Ok(())
    }

    fn omit(&mut self, entry: &Entry, effect: &Effect, error: &Error) {
        self.loaded.gaps.add(self.catalog, &entry.changed, effect, &error.message);
        self.loaded
            .omissions
            .push(Omission { place: entry.place.clone(), reason: error.to_string() });
    }

    fn screened(&mut self, statement: &Statement) -> Result<Result<()>> {
        if let Some(reason) = self.loaded.screen.refusal(statement) {
            return Ok(Err(Error::statement("", reason)));
        }
        let mut text = self.loaded.screen.unqualified(statement);
        // Each statement is a transaction of its own here.
        if statement.starts(&["set", "local"]) {
            text = format!("SET {}", statement.after(2));
        }
        // Its owner would be a role that was left out.
        if statement.starts(&["create", "schema"])
            && statement.word(statement.words.len().saturating_sub(2)) == "authorization"
        {
            let end = statement.words.len() - 2;
            text = match statement.word(end - 1) {
                "schema" | "exists" => {
                    format!("{} {}", statement.part(0..end), statement.after(end + 1))
                }
                _ => statement.part(0..end).to_owned(),
            };
        }
        match self.attempt(&text)? {
            // It cannot run in a transaction, as CREATE INDEX CONCURRENTLY.
            Err(error) if error.sqlstate == "25001" => unless_fatal(self.connection.script(&text)),
            outcome => Ok(outcome),
        }
    }

    fn attempt(&mut self, script: &str) -> Result<Result<()>> {
        unless_fatal(match self.connection.backend() {
            Backend::Postgres => screen::run_guarded(self.connection, script),
            _ => self.connection.script(script),
        })
    }
}
