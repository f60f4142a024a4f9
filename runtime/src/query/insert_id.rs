//! The id that an INSERT generated, as the one row of a query.

use super::{Decode, Query};
use crate::cardinality::{AtMostOne, RowsAffected};
use crate::dialect::{Mysql, Sqlite};
use crate::error::{Error, ErrorKind};
use crate::sql_types::{mysql, sqlite};

const NAME: &str = "last insert id";

impl<D> Query<(), RowsAffected, D> {
    fn giving_id<R>(mut self, decode: Decode<R>) -> Query<R, AtMostOne, D> {
        self.request.wants_id = true;
        Query::assemble(self.request, decode)
    }
}

impl Query<(), RowsAffected, Sqlite> {
    /// Makes `run` return the rowid of the last row inserted, or `None` if there was none.
    ///
    /// After an upsert that updates, or an INSERT into a view or a `WITHOUT ROWID` table, SQLite
    /// reports an earlier statement's rowid. Such a statement is refused: give it a `RETURNING`.
    pub fn last_insert_id(mut self) -> Query<i64, AtMostOne, Sqlite> {
        if !self.request.sets_rowid {
            let message = "has no last insert id, which only an INSERT into a table with rowids \
                           and without DO UPDATE has: use RETURNING";
            self.request.failure.get_or_insert(Error::new(ErrorKind::NoInsertId, message));
        }
        self.giving_id(|row| row.get::<sqlite::Integer, _>(NAME))
    }
}

impl Query<(), RowsAffected, Mysql> {
    /// Makes `run` return the `AUTO_INCREMENT` value of the row inserted, or `None` if the server
    /// reports none. Of several rows it is the first one's.
    pub fn last_insert_id(self) -> Query<u64, AtMostOne, Mysql> {
        self.giving_id(|row| row.get::<mysql::UnsignedBigInt, _>(NAME))
    }
}
