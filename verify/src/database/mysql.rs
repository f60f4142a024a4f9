//! MySQL and MariaDB, through sqlx on a runtime that lives in the calling thread.

use std::pin::pin;
use std::time::Duration;

use sqlx::error::UnexpectedNullError;
use sqlx::mysql::{
    MySqlColumn, MySqlConnectOptions, MySqlConnection, MySqlDatabaseError, MySqlRow,
};
use sqlx::{
    AssertSqlSafe, Column as _, ConnectOptions, Executor, Row, SqlSafeStr, Statement, TypeInfo,
};
use tokio::runtime::Runtime;
use tokio::time::timeout;

use super::error::{Error, Result};
use super::interrupts;
use super::session::{Argument, Column, Description, PATIENCE, POLL, Rows, Session, hex};
use super::url::Url;

pub(super) fn open(url: &Url, interruptible: bool) -> Result<Box<dyn Session>> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let waiter = Waiter { runtime: runtime.map_err(Error::connection)?, interruptible };
    let options = options(url)?;
    let connection = waiter.wait(async {
        let silent = format!("no answer within {} seconds", PATIENCE.as_secs());
        timeout(PATIENCE, options.connect()).await.unwrap_or(Err(sqlx::Error::Protocol(silent)))
    })?;
    Ok(Box::new(Mysql { connection: Some(connection), waiter }))
}

fn options(url: &Url) -> Result<MySqlConnectOptions> {
    // sqlx would otherwise change what `||` means.
    let mut options = MySqlConnectOptions::new().pipes_as_concat(false).disable_statement_logging();
    options = match url.host.as_deref() {
        Some(path) if path.starts_with('/') => options.socket(path),
        host => options.host(host.unwrap_or("localhost")).port(url.port.unwrap_or(3306)),
    };
    if let Some(user) = &url.user {
        options = options.username(user);
    }
    if let Some(password) = url.password.clone().or_else(|| std::env::var("MYSQL_PWD").ok()) {
        options = options.password(&password);
    }
    if !url.database.is_empty() {
        options = options.database(&url.database);
    }
    if let Some(mode) = url.option(&["sslmode", "ssl-mode"]) {
        options = options.ssl_mode(mode.parse()?);
    }
    if let Some(path) = url.option(&["sslca", "ssl-ca"]) {
        options = options.ssl_ca(path);
    }
    if let Some(path) = url.option(&["sslcert", "ssl-cert"]) {
        options = options.ssl_client_cert(path);
    }
    if let Some(path) = url.option(&["sslkey", "ssl-key"]) {
        options = options.ssl_client_key(path);
    }
    Ok(options)
}

struct Mysql {
    /// It is taken only to close it.
    connection: Option<MySqlConnection>,
    waiter: Waiter,
}

struct Waiter {
    runtime: Runtime,
    interruptible: bool,
}

impl Waiter {
    fn wait<T>(&self, work: impl Future<Output = sqlx::Result<T>>) -> Result<T> {
        self.runtime.block_on(async {
            let mut work = pin!(work);
            loop {
                match timeout(POLL, &mut work).await {
                    Ok(result) => return Ok(result?),
                    Err(_) if self.interruptible => interrupts::check()?,
                    Err(_) => {}
                }
            }
        })
    }
}

impl Mysql {
    fn parts(&mut self) -> Result<(&mut MySqlConnection, &Waiter)> {
        let connection = self.connection.as_mut().ok_or_else(|| Error::connection("closed"))?;
        Ok((connection, &self.waiter))
    }
}

impl Session for Mysql {
    fn script(&mut self, sql: &str) -> Result<()> {
        let (connection, waiter) = self.parts()?;
        waiter.wait(connection.execute(AssertSqlSafe(sql))).map(drop)
    }

    fn prepare(&mut self, sql: &str) -> Result<Description> {
        let (connection, waiter) = self.parts()?;
        let statement = waiter.wait(connection.prepare(AssertSqlSafe(sql).into_sql_str()))?;
        let count = statement.parameters().map_or(0, |params| params.right_or_else(<[_]>::len));
        Ok(Description {
            params: vec![String::new(); count],
            columns: columns(statement.columns()),
        })
    }

    fn run(&mut self, sql: &str, arguments: &[Argument]) -> Result<Rows> {
        let described = self.prepare(sql)?;
        let mut query = sqlx::query(AssertSqlSafe(sql));
        for argument in arguments {
            query = match argument {
                Argument::Null => query.bind(None::<&str>),
                Argument::Text(text) => query.bind(text),
                Argument::Integer(number) => query.bind(number),
                Argument::Real(number) => query.bind(number),
                Argument::Blob(bytes) => query.bind(bytes),
            };
        }
        let (connection, waiter) = self.parts()?;
        let mut result = Rows { columns: described.columns, ..Rows::default() };
        let mut stream = connection.fetch_many(query);
        waiter.wait(async {
            while let Some(item) = std::future::poll_fn(|cx| stream.as_mut().poll_next(cx)).await {
                match item? {
                    sqlx::Either::Left(done) => result.affected += done.rows_affected(),
                    sqlx::Either::Right(row) => {
                        // An execution knows its arguments' types, so its description is better.
                        if result.rows.is_empty() {
                            result.columns = columns(row.columns());
                        }
                        let texts = result.columns.iter().enumerate();
                        let texts =
                            texts.map(|(position, column)| text(&row, position, &column.ty));
                        result.rows.push(texts.collect::<sqlx::Result<_>>()?);
                    }
                }
            }
            Ok(())
        })?;
        Ok(result)
    }

    fn set_timeout(&mut self, limit: Duration) -> Result<()> {
        // The first is MariaDB's setting, and the second MySQL's.
        self.script(&format!("SET max_statement_time = {}", limit.as_secs_f64()))
            .or_else(|_| self.script(&format!("SET max_execution_time = {}", limit.as_millis())))
    }
}

impl Drop for Mysql {
    /// Says goodbye, or the server logs an aborted connection.
    fn drop(&mut self) {
        if let Some(connection) = self.connection.take() {
            let close = async { timeout(POLL, sqlx::Connection::close(connection)).await };
            _ = self.waiter.runtime.block_on(close);
        }
    }
}

fn columns(described: &[MySqlColumn]) -> Vec<Column> {
    let column = |column: &MySqlColumn| {
        let ty = column.type_info().name().to_lowercase().replace("boolean", "tinyint");
        Column { name: column.name().to_owned(), ty }
    };
    described.iter().map(column).collect()
}

/// Spells a value of the binary protocol as the text protocol would.
fn text(row: &MySqlRow, position: usize, ty: &str) -> sqlx::Result<Option<String>> {
    // Read as an `Option`, a zero date would pass for NULL.
    let bytes = match row.try_get_unchecked::<&[u8], _>(position) {
        Err(sqlx::Error::ColumnDecode { source, .. }) if source.is::<UnexpectedNullError>() => {
            return Ok(None);
        }
        bytes => bytes?,
    };
    // A date or time starts with its length, and leaves off the fields at its end that are zero.
    let field = |start: usize, length: usize| {
        let bytes = bytes.iter().skip(start).take(length).rev();
        bytes.fold(0, |number, byte| number << 8 | u64::from(*byte))
    };
    let date = || format!("{:04}-{:02}-{:02}", field(1, 2), field(3, 1), field(4, 1));
    let clock = |start: usize, days: u64| {
        let (hours, micros) = (days * 24 + field(start, 1), field(start + 3, 4));
        let fraction = if micros == 0 { String::new() } else { format!(".{micros:06}") };
        format!("{hours:02}:{:02}:{:02}{fraction}", field(start + 1, 1), field(start + 2, 1))
    };
    Ok(Some(match ty {
        "year" => field(0, 2).to_string(),
        "bit" => bytes.iter().fold(0, |number, byte| number << 8 | u64::from(*byte)).to_string(),
        "float" => row.try_get_unchecked::<f32, _>(position)?.to_string(),
        "double" => row.try_get_unchecked::<f64, _>(position)?.to_string(),
        "date" => date(),
        "datetime" | "timestamp" => format!("{} {}", date(), clock(5, 0)),
        "time" => format!("{}{}", if field(1, 1) == 1 { "-" } else { "" }, clock(6, field(2, 4))),
        _ if ty.ends_with("int unsigned") => field(0, 8).to_string(),
        _ if ty.ends_with("int") => row.try_get_unchecked::<i64, _>(position)?.to_string(),
        // The protocol marks text with a binary collation as it marks bytes.
        _ => str::from_utf8(bytes).map_or_else(|_| hex(bytes), str::to_owned),
    }))
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        let reported = error.as_database_error().and_then(|error| error.try_downcast_ref());
        let Some::<&MySqlDatabaseError>(reported) = reported else {
            return match error {
                sqlx::Error::Io(cause) => Error::connection(cause),
                sqlx::Error::Protocol(cause) => Error::connection(cause),
                sqlx::Error::ColumnDecode { .. } => Error::statement("", error),
                other => Error::connection(other),
            };
        };
        let sqlstate = match reported.number() {
            1048 | 1364 => "23502",
            1216 | 1217 | 1451 | 1452 => "23503",
            1062 | 1586 => "23505",
            3819 | 4025 => "23514",
            1969 | 3024 => "57014",
            1235 => "0A000",
            _ => reported.code().unwrap_or_default(),
        };
        Error::statement(sqlstate, reported.message())
    }
}
