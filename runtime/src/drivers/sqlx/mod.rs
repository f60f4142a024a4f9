//! sqlx, which keeps the prepared statements itself, and has one error type for its three databases.

/// Makes a database's pool, connections and transactions executors of a dialect.
macro_rules! sqlx_executors {
    ($dialect:ty, $database:ty, $connection:ty) => {
        executors!(for $dialect, shared sqlx::Pool<$database>, |pool| pool);
        executors!(for $dialect, Async $connection, |connection| connection);
        executors!(for $dialect, Async sqlx::pool::PoolConnection<$database>, |pooled| &mut **pooled);
        executors!(for $dialect, Async sqlx::Transaction<'_, $database>, |begun| &mut **begun);
    };
}

#[cfg(feature = "sqlx-mysql")]
mod mysql;
#[cfg(feature = "sqlx-mysql")]
mod mysql_format;
#[cfg(feature = "sqlx-mysql")]
mod mysql_refusal;
#[cfg(feature = "sqlx-postgres")]
mod postgres;
#[cfg(feature = "sqlx-sqlite")]
mod sqlite;

use std::borrow::Cow;

use sqlx::error::DatabaseError;
use sqlx::{AssertSqlSafe, SqlSafeStr, SqlStr};

use crate::error::{Error, ErrorKind};

const REFUSALS: &[fn(&dyn DatabaseError) -> Option<Error>] = &[
    #[cfg(feature = "sqlx-postgres")]
    postgres::refusal,
    #[cfg(feature = "sqlx-sqlite")]
    sqlite::refusal,
    #[cfg(feature = "sqlx-mysql")]
    mysql_refusal::refusal,
];

/// Also for what the driver returns itself, such as a deferred constraint's error from `commit`.
impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        let refusal = error.as_database_error();
        let ours = refusal.and_then(|refusal| REFUSALS.iter().find_map(|read| read(refusal)));
        ours.unwrap_or_else(|| Error::new(ErrorKind::Driver, error.to_string())).caused_by(error)
    }
}

/// Text that was made at run time differs from the checked one only in its placeholders.
fn checked(sql: Cow<'static, str>) -> SqlStr {
    match sql {
        Cow::Borrowed(sql) => sql.into_sql_str(),
        Cow::Owned(sql) => AssertSqlSafe(sql).into_sql_str(),
    }
}
