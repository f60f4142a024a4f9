//! What a database says that it holds, as the DDL that would create it.

#[cfg(feature = "engine")]
mod engine;
mod mysql;
mod postgres;
mod sqlite;

use std::collections::HashMap;

use rowproof_analyzer::catalog::Catalog;
use rowproof_analyzer::compare::{self, Name};
use rowproof_analyzer::{Code, Schema};
use rowproof_project::Config;

use super::ledger::is_bookkeeping;
use crate::database::{Backend, Connection, Result, Url};

/// The definitions in a live database.
#[derive(Default)]
pub(super) struct Live {
    /// What a server must be told before it runs them.
    preamble: &'static str,
    /// Each after those that it needs.
    pub(super) definitions: Vec<Definition>,
    /// The statement that gives the database its own search path, if it has one.
    search_path: Option<String>,
    /// A setting of the database keeps foreign keys and triggers from acting in every session.
    pub(super) skips_triggers: bool,
    pub(super) invalid_indexes: Vec<Name>,
    /// Those whose bodies the server keeps as trees.
    parsed_routines: Vec<Name>,
    /// The engine has a catalog of the analyzer's already, and a list of what it has applied.
    catalog: Option<Catalog>,
    pub(super) migrations: Vec<String>,
    pub(super) connection: Option<Connection>,
    /// What the server has said of constants.
    answers: HashMap<[String; 3], bool>,
}

pub(super) struct Definition {
    /// What it creates or changes.
    pub(super) name: Name,
    /// Without a semicolon.
    pub(super) sql: String,
}

/// A definition that replay refuses.
pub(super) struct Unreadable {
    pub(super) position: usize,
    pub(super) why: String,
}

impl Live {
    pub(super) fn read(url: &Url) -> Result<Live> {
        #[cfg(feature = "engine")]
        if url.backend() == Backend::Engine {
            return engine::read(url);
        }
        let mut connection = Connection::read_only(url)?;
        let live = match url.backend() {
            Backend::Sqlite => sqlite::read(&mut connection),
            Backend::Mysql => mysql::read(&mut connection),
            _ => postgres::read(&mut connection),
        };
        let context = |error: crate::database::Error| {
            crate::database::Error::connection(format!("cannot read the schema of {url}: {error}"))
        };
        Ok(Live { connection: Some(connection), ..live.map_err(context)? })
    }

    /// Replays the definitions, in one session. `path` serves if the database has none of its own.
    pub(super) fn replay(&self, config: &Config, path: &[String]) -> (Schema, Vec<Unreadable>) {
        let mut schema = config.empty_schema();
        match &self.search_path {
            Some(statement) => _ = schema.apply(statement),
            None => schema.set_search_path(path),
        }
        let (mut script, mut ends) = (self.preamble.to_owned(), Vec::new());
        for definition in &self.definitions {
            script += &terminated(&definition.sql);
            ends.push(script.len());
        }
        // An error that follows from an earlier one is only a warning.
        let errors = schema
            .apply(&script)
            .into_iter()
            .filter(|found| found.code != Code::UnfollowedStatement);
        let unreadable = errors.map(|error| {
            let position = ends.partition_point(|end| *end <= error.span.start());
            Unreadable { position: position.min(ends.len().saturating_sub(1)), why: error.message }
        });
        let mut unreadable: Vec<_> = unreadable.collect();
        unreadable.dedup_by_key(|it| it.position);
        compare::lift_doubts(&mut schema);
        self.invalid_indexes.iter().for_each(|name| compare::invalidate_index(&mut schema, name));
        self.parsed_routines.iter().for_each(|name| compare::forget_bodies(&mut schema, name));
        (schema, unreadable)
    }

    /// What the database holds, and what that lacks.
    pub(super) fn schema(&self, config: &Config, path: &[String]) -> (Schema, Vec<Unreadable>) {
        let Some(catalog) = &self.catalog else { return self.replay(config, path) };
        let mut schema = compare::of_catalog(catalog.clone(), config.edition);
        schema.set_search_path(path);
        (schema, Vec::new())
    }

    /// The text of a schema file, without the tables of migration tools.
    pub(super) fn file(&self, unreadable: &[Unreadable]) -> String {
        let mut text = self.preamble.to_owned();
        text.extend(self.search_path.iter().map(|sql| format!("-- rowproof: assume {sql};\n\n")));
        for (position, Definition { name, sql }) in self.definitions.iter().enumerate() {
            if is_bookkeeping(name) {
                continue;
            }
            if self.invalid_indexes.contains(name) {
                text += &format!(
                    "-- This index is invalid.\n-- {}\n\n",
                    sql.replace(['\r', '\n'], " ")
                );
                continue;
            }
            if let Some(fault) = unreadable.iter().find(|it| it.position == position) {
                text += &format!("-- rowproof: ignore {}\n", fault.why.replace(['\r', '\n'], " "));
            }
            text += &terminated(sql);
        }
        text
    }

    /// Whether the schema's spelling of a constant of this type has the value that is stored.
    pub(super) fn is_same_constant(&mut self, ty: &str, written: &str, stored: &str) -> bool {
        let question = [ty, written, stored].map(str::to_owned);
        *self.answers.entry(question).or_insert_with(|| match &mut self.connection {
            Some(server) => match server.backend() {
                Backend::Postgres => postgres::is_same_constant(server, ty, written, stored),
                Backend::Mysql if ty == compare::COLLATION => {
                    mysql::is_same_collation(server, written, stored)
                }
                Backend::Mysql => mysql::is_same_constant(written, stored),
                _ => false,
            },
            #[cfg(feature = "engine")]
            None => engine::is_same_constant(ty, written, stored),
            #[cfg(not(feature = "engine"))]
            None => false,
        })
    }
}

/// SQLite keeps a comment at the end of a statement, which would swallow the semicolon.
fn terminated(sql: &str) -> String {
    let ends_in_comment = sql.lines().next_back().is_some_and(|line| line.contains("--"));
    format!("{sql}{};\n\n", if ends_in_comment { "\n" } else { "" })
}

/// The first columns of each row, with nothing for NULL.
fn texts<const N: usize>(connection: &mut Connection, sql: &str) -> Result<Vec<[String; N]>> {
    let rows = connection.run(sql, &[])?.rows.into_iter();
    Ok(rows
        .map(|mut row| {
            std::array::from_fn(|at| row.get_mut(at).and_then(Option::take).unwrap_or_default())
        })
        .collect())
}

/// The positions up to `count`, each after those that it needs. A cycle is cut where it closes.
fn in_order(count: usize, needs: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let mut needed = vec![Vec::new(); count];
    needs.for_each(|(position, other)| needed[position].push(other));
    needed.iter_mut().for_each(|others| others.sort_by(|a, b| b.cmp(a)));
    let (mut order, mut seen) = (Vec::new(), vec![false; count]);
    for start in 0..count {
        let mut path =
            Vec::from_iter((!std::mem::replace(&mut seen[start], true)).then_some(start));
        while let Some(&position) = path.last() {
            match needed[position].pop() {
                Some(other) if !std::mem::replace(&mut seen[other], true) => path.push(other),
                Some(_) => {}
                None => order.extend(path.pop()),
            }
        }
    }
    order
}
