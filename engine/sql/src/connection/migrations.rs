//! Applies migrations once each. Their names and texts are kept in a tree that SQL does not see.

use std::collections::BTreeMap;

use rowproof_analyzer::engine::{Command, Control};
use rowproof_storage::{RowLock, Wait};

use super::Connection;
use crate::error::{Error, Result};

/// A checkout may change line endings.
fn normal(sql: &str) -> String {
    sql.replace("\r\n", "\n")
}

fn refused(name: &str, fault: &str, hint: &str) -> Error {
    Error::new("55000", format!("migration \"{name}\" {fault}")).with_hint(hint)
}

/// The first migration that has not been `applied`.
fn next<'a>(
    mut applied: BTreeMap<String, Vec<u8>>,
    migrations: &[(&'a str, &'a str)],
) -> Result<Option<(&'a str, &'a str)>> {
    let mut pending = None;
    for (position, &(name, sql)) in migrations.iter().enumerate() {
        if migrations[..position].iter().any(|earlier| earlier.0 == name) {
            return Err(refused(name, "is given twice", "give each a name of its own"));
        }
        match (applied.remove(name), pending) {
            (None, _) => _ = pending.get_or_insert((name, sql)),
            (Some(text), _) if text != normal(sql).as_bytes() => {
                let hint = "restore it, and put the change in a new migration";
                return Err(refused(name, "was edited after it was applied", hint));
            }
            (Some(_), Some((new, _))) => {
                let fault = format!("is new, but comes before \"{name}\", which was applied");
                return Err(refused(new, &fault, "rename it, so that it comes last"));
            }
            (Some(_), None) => {}
        }
    }
    match applied.keys().next() {
        Some(name) => Err(refused(
            name,
            "was applied, but is missing",
            "the database is newer than this program",
        )),
        None => Ok(pending),
    }
}

impl Connection {
    /// Applies the first migration that the database has not had, and gives its name.
    pub(crate) fn apply_next<'a>(
        &mut self,
        migrations: &[(&'a str, &'a str)],
    ) -> Result<Option<&'a str>> {
        self.execute_batch("BEGIN ISOLATION LEVEL READ COMMITTED")?;
        let found = self.write(|shared, cx, _| {
            _ = cx.txn.lock_row(shared.trees.locks, b"migrations", RowLock::Update, Wait::Block)?;
            let (mut records, mut applied) =
                (cx.txn.latest().cursor(shared.trees.migrations)?, BTreeMap::new());
            while records.move_next()? {
                applied.insert(
                    String::from_utf8_lossy(records.key()).into_owned(),
                    records.value()?.to_vec(),
                );
            }
            let found = next(applied, migrations)?;
            if let Some((name, sql)) = found {
                cx.txn.put(shared.trees.migrations, name.as_bytes(), normal(sql).as_bytes())?;
            }
            Ok(found)
        })?;
        let Some((name, sql)) = found else { return Ok(None) };
        let placed = |error: Error, offset: usize| {
            let before = sql.as_bytes().iter().take(error.position().unwrap_or(offset));
            let line = before.filter(|byte| **byte == b'\n').count() + 1;
            error.with_context(format!("migration \"{name}\", line {line}"))
        };
        for parsed in self.script(sql).map_err(|error| placed(error, 0))? {
            let offset = parsed.offset();
            let outcome = match parsed.source.command {
                // The whole migration is one transaction, whatever it says itself.
                Command::Control(Control::Begin(..) | Control::Commit { .. }) => Ok(()),
                Command::Control(Control::Rollback { .. }) => {
                    Err(Error::unsupported("ROLLBACK in a migration"))
                }
                _ => self.run_parsed(parsed),
            };
            outcome.map_err(|error| placed(error, offset))?;
        }
        self.execute_batch("COMMIT")
            .map_err(|error| error.with_context(format!("migration \"{name}\"")))?;
        Ok(Some(name))
    }
}
