//! The tests that read the same on SQLite and MySQL. `sql!` knows one dialect in a crate, so each of
//! the two crates includes this module, and gives it a `harness`.

mod contradictions;
mod lists;
mod statements;

use rowproof::cardinality::{Cardinality, ExactlyOne, HasRows, RowsAffected};
use rowproof::{Error, ErrorKind, Query, Result, sql};
use tokio::runtime::Runtime;

use crate::harness::{Db, Dialect, dispatch};

pub(crate) mod db {
    rowproof::include_queries!();
}

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct UserId(pub i64);
rowproof::newtype!(UserId(i64));

/// A row whose one column is read as any type.
#[derive(Debug, PartialEq)]
pub(crate) struct Holder<T> {
    pub(crate) v: Option<T>,
}

const USERS: &str =
    "INSERT INTO users (id, name, bio) VALUES (1, 'ada', NULL), (2, 'bo', 'ada'), (3, 'cy', 'hi')";

pub(crate) fn add(name: &str) -> Query<(), RowsAffected, Dialect> {
    sql!("INSERT INTO users (name) VALUES (:name)")
}

pub(crate) fn count() -> Query<i64, ExactlyOne, Dialect> {
    sql!("SELECT count(*) FROM users")
}

pub(crate) fn runtime() -> Runtime {
    tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap()
}

impl Db {
    pub(crate) fn try_run<R: Send + 'static, C: Cardinality>(
        &mut self,
        query: Query<R, C, Dialect>,
    ) -> Result<C::Output<R>> {
        dispatch!(self, |executor| query.run(executor), query.run(executor))
    }

    #[track_caller]
    pub(crate) fn run<R: Send + 'static, C: Cardinality>(
        &mut self,
        query: Query<R, C, Dialect>,
    ) -> C::Output<R> {
        self.try_run(query).unwrap()
    }

    /// The error, which must be of this kind and have these words.
    #[track_caller]
    pub(crate) fn fails<R: Send + 'static, C: Cardinality>(
        &mut self,
        query: Query<R, C, Dialect>,
        kind: ErrorKind,
        words: &str,
    ) -> Error {
        let error = self.try_run(query).err().expect("the query fails");
        assert!(error.kind() == kind && error.to_string().contains(words), "{error:?}");
        assert!(error.query().is_some(), "{error:?}");
        error
    }

    /// Takes at most `limit` items, and drops the stream.
    pub(crate) fn stream<R: Send + 'static, C: HasRows>(
        &mut self,
        query: Query<R, C, Dialect>,
        limit: usize,
    ) -> Vec<Result<R, ErrorKind>> {
        let items: Vec<_> =
            dispatch!(self, |executor| query.stream(executor).take(limit).collect(), async {
                let (mut rows, mut items) = (query.stream(executor), Vec::new());
                for _ in 0..limit {
                    items.extend(rows.next().await);
                }
                items
            });
        items.into_iter().map(|item| item.map_err(|error| error.kind())).collect()
    }
}

/// Stores each value in a column of `kinds`, finds it by `=` and by a list, and reads it back.
macro_rules! round_trips {
    ($db:ident, $store:literal, $find:literal: $($value:expr),+) => {$({
        let value = $value;
        $db.run(rowproof::sql!("DELETE FROM kinds"));
        $db.run(rowproof::sql!($store, value));
        let found = rowproof::sql!(as crate::both::Holder<_>, $find, v = value, list = [&value]);
        assert_eq!($db.run(found), [crate::both::Holder { v: Some(value) }], $find);
    })+};
}
pub(crate) use round_trips;

/// Rolls one transaction back, and commits one.
macro_rules! check_transactions {
    ($outside:expr, $begin:expr $(, $await:ident)?) => {
        for (is_kept, expected) in [(false, 0), (true, 1)] {
            let mut transaction = $begin $(.$await)?.unwrap();
            crate::both::add("a").run(&mut transaction)$(.$await)?.unwrap();
            assert_eq!(crate::both::count().run(&mut transaction)$(.$await)?.unwrap(), 1);
            if is_kept {
                transaction.commit()$(.$await)?.unwrap();
            } else {
                drop(transaction);
            }
            let deleted = rowproof::sql!("DELETE FROM users").run($outside)$(.$await)?;
            assert_eq!(deleted.unwrap(), expected);
        }
    };
}
pub(crate) use check_transactions;
