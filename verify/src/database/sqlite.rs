//! SQLite, as rusqlite bundles it.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::time::{Duration, Instant};

use rusqlite::fallible_iterator::FallibleIterator;
use rusqlite::hooks::{AuthAction, AuthContext, Authorization};
use rusqlite::types::{Value, ValueRef};
use rusqlite::{Batch, Connection, OpenFlags, Statement, ffi};

use super::error::{Error, Result};
use super::interrupts;
use super::session::{Argument, Column, Description, PATIENCE, Rows, Session, hex};
use super::url::Url;

pub(super) fn open(url: &Url) -> Result<Box<dyn Session>> {
    let mut connection = match url.path() {
        Some(path) => open_to_read(&path)?,
        None => Connection::open_in_memory()?,
    };
    connection.busy_timeout(PATIENCE)?;
    // The second statement is what finds out that a file is no database.
    connection.execute_batch("PRAGMA foreign_keys = ON; SELECT count(*) FROM sqlite_master")?;
    // VACUUM INTO attaches its file too. A plain VACUUM attaches one without a name.
    connection.authorizer(Some(|context: AuthContext<'_>| match context.action {
        AuthAction::Attach { filename: "" | ":memory:" } => Authorization::Allow,
        AuthAction::Attach { .. } => Authorization::Deny,
        AuthAction::Unknown { code: ffi::SQLITE_ATTACH, .. } => Authorization::Deny,
        _ => Authorization::Allow,
    }))?;
    Ok(Box::new(Sqlite { connection, limit: None }))
}

/// A reader of a closed database in WAL mode would create its `-wal` and `-shm` files, and leave
/// them there. Without a log the file is whole, and can be read as one that does not change.
fn open_to_read(path: &Path) -> rusqlite::Result<Connection> {
    let (mut header, flags) = ([0; 19], OpenFlags::SQLITE_OPEN_READ_ONLY);
    let is_wal = File::open(path).and_then(|mut file| file.read_exact(&mut header)).is_ok()
        && header[18] == 2;
    let full = path.canonicalize().unwrap_or_default().display().to_string();
    if !is_wal || Path::new(&format!("{full}-wal")).exists() {
        return Connection::open_with_flags(path, flags);
    }
    let escaped = full.replace('%', "%25").replace('?', "%3F").replace('#', "%23");
    let uri = format!("file:{escaped}?immutable=1");
    Connection::open_with_flags(uri, flags | OpenFlags::SQLITE_OPEN_URI)
}

struct Sqlite {
    connection: Connection,
    limit: Option<Duration>,
}

impl Sqlite {
    fn start_clock(&mut self) -> Result<()> {
        let deadline = self.limit.map(|limit| Instant::now() + limit);
        let stop = move || {
            interrupts::check().is_err() || deadline.is_some_and(|end| Instant::now() > end)
        };
        Ok(self.connection.progress_handler(10_000, Some(stop))?)
    }
}

impl Session for Sqlite {
    fn script(&mut self, sql: &str) -> Result<()> {
        self.start_clock()?;
        Ok(self.connection.execute_batch(sql)?)
    }

    fn prepare(&mut self, sql: &str) -> Result<Description> {
        self.start_clock()?;
        let (mut batch, mut description) =
            (Batch::new(&self.connection, sql), Description::default());
        while let Some(statement) = batch.next()? {
            description.params.extend(vec![String::new(); statement.parameter_count()]);
            description.columns.extend(columns(&statement));
        }
        Ok(description)
    }

    /// A query may be several statements, which take the arguments in turn.
    fn run(&mut self, sql: &str, mut arguments: &[Argument]) -> Result<Rows> {
        self.start_clock()?;
        let (mut batch, mut result) = (Batch::new(&self.connection, sql), Rows::default());
        while let Some(mut statement) = batch.next()? {
            let own;
            (own, arguments) = arguments.split_at(statement.parameter_count().min(arguments.len()));
            let (columns, rows) = execute(&mut statement, own)?;
            if !columns.is_empty() {
                (result.columns, result.rows) = (columns, rows);
            }
            result.affected += if statement.readonly() { 0 } else { self.connection.changes() };
        }
        match arguments.len() {
            0 => Ok(result),
            count => Err(Error::statement("", format!("{count} arguments have no parameter"))),
        }
    }

    fn set_timeout(&mut self, limit: Duration) -> Result<()> {
        self.limit = Some(limit);
        Ok(())
    }
}

type Row = Vec<Option<String>>;

fn execute(
    statement: &mut Statement<'_>,
    arguments: &[Argument],
) -> Result<(Vec<Column>, Vec<Row>)> {
    let mut columns = columns(statement);
    let mut classes = vec![BTreeSet::new(); columns.len()];
    let values = arguments.iter().cloned().map(|argument| match argument {
        Argument::Null => Value::Null,
        Argument::Text(text) => Value::Text(text),
        Argument::Integer(number) => Value::Integer(number),
        Argument::Real(number) => Value::Real(number),
        Argument::Blob(bytes) => Value::Blob(bytes),
    });
    let (mut cursor, mut rows) = (statement.query(rusqlite::params_from_iter(values))?, vec![]);
    while let Some(row) = cursor.next()? {
        let mut texts = Vec::new();
        for (position, seen) in classes.iter_mut().enumerate() {
            let (class, text) = class_and_text(row.get_ref(position)?).unzip();
            seen.extend(class);
            texts.push(text);
        }
        rows.push(texts);
    }
    for (column, seen) in columns.iter_mut().zip(classes) {
        column.ty = Vec::from_iter(seen).join("|");
    }
    Ok((columns, rows))
}

fn columns(statement: &Statement<'_>) -> Vec<Column> {
    let names = statement.column_names();
    names.map(|name| Column { name: name.to_owned(), ty: String::new() }).collect()
}

fn class_and_text(value: ValueRef<'_>) -> Option<(&'static str, String)> {
    Some(match value {
        ValueRef::Null => return None,
        ValueRef::Integer(number) => ("integer", number.to_string()),
        ValueRef::Real(number) => ("real", format!("{number:?}")),
        ValueRef::Text(bytes) => ("text", String::from_utf8_lossy(bytes).into_owned()),
        ValueRef::Blob(bytes) => ("blob", hex(bytes)),
    })
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        if let Err(interrupted) = interrupts::check() {
            return interrupted;
        }
        let sqlstate = match error.sqlite_error().map_or(0, |error| error.extended_code) {
            ffi::SQLITE_CONSTRAINT_NOTNULL => "23502",
            ffi::SQLITE_CONSTRAINT_FOREIGNKEY => "23503",
            ffi::SQLITE_CONSTRAINT_UNIQUE | ffi::SQLITE_CONSTRAINT_PRIMARYKEY => "23505",
            ffi::SQLITE_CONSTRAINT_CHECK => "23514",
            ffi::SQLITE_INTERRUPT => "57014",
            code if code & 0xff == ffi::SQLITE_CONSTRAINT => "23000",
            _ => "",
        };
        match error {
            // Its own text repeats the whole statement.
            rusqlite::Error::SqlInputError { msg, .. } => Error::statement(sqlstate, msg),
            other => Error::statement(sqlstate, other),
        }
    }
}
