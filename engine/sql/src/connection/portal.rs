//! A statement that has been started, and its rows.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use rowproof_storage::Snapshot;
use rowproof_values::Value;

use super::transactions::aborted;
use super::{Column, Connection, Status};
use crate::access::Context;
use crate::copy;
use crate::error::{Error, Result};
use crate::schema::Schema;
use crate::vm::Execution;

/// A running statement. It borrows nothing, so several can be open, each until its transaction ends.
pub struct Portal {
    pub(super) columns: Option<Arc<[Column]>>,
    pub(super) rows: Rows,
    row: Vec<Value>,
    verb: Cow<'static, str>,
    count: Count,
    /// Turns each row into one value for COPY TO.
    pub(super) writer: Option<Box<copy::Writer>>,
}

enum Count {
    None,
    Fixed(u64),
    /// The rows that have been taken.
    Running(u64),
}

pub(super) enum Rows {
    Streamed(Box<Stream>),
    Kept(std::vec::IntoIter<Vec<Value>>),
    /// COPY FROM, with its data so far.
    Awaited(Box<copy::Reader>, Vec<u8>),
}

pub(super) struct Stream {
    pub(super) execution: Execution,
    pub(super) schema: Arc<Schema>,
    pub(super) snapshot: Snapshot,
    /// That of its transaction.
    pub(super) serial: u64,
}

/// What a COPY statement exchanges.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Copying {
    /// It waits for [`Connection::copy_data`] and [`Connection::copy_done`]. Otherwise each of its
    /// rows is one [`Value::Bytes`] of output.
    pub incoming: bool,
    /// The data is in the binary format, rather than text or CSV.
    pub binary: bool,
    /// How many columns each row has.
    pub columns: usize,
}

impl Rows {
    pub(super) fn kept(rows: Vec<Vec<Value>>) -> Rows {
        Rows::Kept(rows.into_iter())
    }
}

impl Portal {
    pub(super) fn done(tag: impl Into<Cow<'static, str>>) -> Portal {
        let (rows, row) = (Rows::kept(Vec::new()), Vec::new());
        Portal { columns: None, rows, row, verb: tag.into(), count: Count::None, writer: None }
    }

    pub(super) fn counting(
        verb: &'static str,
        columns: Option<Arc<[Column]>>,
        rows: Rows,
    ) -> Portal {
        Portal { columns, rows, count: Count::Running(0), ..Portal::done(verb) }
    }

    pub(super) fn texts(tag: &'static str, names: &[&str], rows: Vec<Vec<Value>>) -> Portal {
        let columns = Some(names.iter().copied().map(Column::text).collect());
        Portal { columns, rows: Rows::kept(rows), ..Portal::done(tag) }
    }

    pub(super) fn with_count(self, count: u64) -> Portal {
        Portal { count: Count::Fixed(count), ..self }
    }

    pub(super) fn into_copy(self, writer: copy::Writer) -> Portal {
        Portal { columns: None, verb: "COPY".into(), writer: Some(Box::new(writer)), ..self }
    }

    /// Whether it has run to its end, so that its rows outlast its transaction.
    pub fn keeps_rows(&self) -> bool {
        matches!(self.rows, Rows::Kept(_))
    }

    /// Its result's columns, or `None` if it gives no rows.
    pub fn columns(&self) -> Option<&[Column]> {
        self.columns.as_deref()
    }

    /// The row that [`Connection::next`] last came to.
    #[inline]
    pub fn row(&self) -> &[Value] {
        match &self.rows {
            Rows::Streamed(stream) if self.writer.is_none() => stream.execution.row(),
            _ => &self.row,
        }
    }

    /// The rows that a write changed, or that a query has given so far.
    pub fn rows_affected(&self) -> u64 {
        match self.count {
            Count::None => 0,
            Count::Fixed(count) | Count::Running(count) => count,
        }
    }

    /// The command tag, such as `INSERT 0 1`, once every row has been taken.
    pub fn tag(&self) -> String {
        match self.count {
            Count::None => self.verb.to_string(),
            _ => format!("{} {}", self.verb, self.rows_affected()),
        }
    }

    /// `Some` for a COPY statement.
    pub fn copy(&self) -> Option<Copying> {
        let (incoming, (binary, columns)) = match (&self.rows, &self.writer) {
            (Rows::Awaited(reader, _), _) => (true, reader.shape()),
            (_, writer) => (false, writer.as_ref()?.shape()),
        };
        Some(Copying { incoming, binary, columns })
    }
}

impl fmt::Debug for Portal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Portal").field(&self.tag()).finish()
    }
}

impl Connection {
    /// Moves a portal to its next row, and says whether there is one.
    #[inline]
    pub fn next(&mut self, portal: &mut Portal) -> Result<bool> {
        self.guard(|this| match portal.writer.take() {
            None => this.advance(portal),
            Some(mut writer) => {
                let line = this.next_line(portal, &mut writer);
                portal.writer = Some(writer);
                portal.row = line?.into_iter().map(Value::from).collect();
                Ok(!portal.row.is_empty())
            }
        })
    }

    fn next_line(
        &mut self,
        portal: &mut Portal,
        writer: &mut copy::Writer,
    ) -> Result<Option<Vec<u8>>> {
        match writer.header() {
            Some(header) => Ok(Some(header)),
            None if self.advance(portal)? => writer.row(portal.row(), self.values()).map(Some),
            None => Ok(writer.trailer()),
        }
    }

    #[inline]
    pub(super) fn advance(&mut self, portal: &mut Portal) -> Result<bool> {
        let found = match &mut portal.rows {
            Rows::Streamed(stream) => {
                let open = &mut self.transaction;
                let txn = match open.txn.as_mut().filter(|_| open.serial == stream.serial) {
                    _ if open.status == Status::Failed => return Err(aborted()),
                    Some(txn) => txn,
                    None => return Err(Error::new("34000", "the portal's transaction has ended")),
                };
                let mut cx = Context::new(&stream.schema, &stream.snapshot, txn, &mut self.session);
                stream.execution.next(&mut cx)?
            }
            Rows::Kept(rows) => rows.next().map(|row| portal.row = row).is_some(),
            Rows::Awaited(..) => {
                return Err(Error::new("57014", "COPY FROM STDIN was given no data"));
            }
        };
        match &mut portal.count {
            _ if !found => portal.rows = Rows::kept(Vec::new()),
            Count::Running(count) => *count += 1,
            _ => {}
        }
        Ok(found)
    }

    /// Hands COPY FROM a piece of its data, which need not end where a row does.
    pub fn copy_data(&mut self, portal: &mut Portal, bytes: &[u8]) -> Result<()> {
        self.guard(|this| match &mut portal.rows {
            Rows::Awaited(_, data) if data.len() + bytes.len() <= this.shared.copy_limit => {
                data.extend_from_slice(bytes);
                this.session.check_interrupt()
            }
            Rows::Awaited(..) => {
                let limit = this.shared.copy_limit;
                Err(Error::new(
                    "53200",
                    format!("COPY brings more than a transaction's {limit} bytes"),
                ))
            }
            _ => Err(not_copying()),
        })
    }

    /// Ends the data of COPY FROM, and inserts its rows.
    pub fn copy_done(&mut self, portal: &mut Portal) -> Result<()> {
        self.guard(|this| {
            let Rows::Awaited(reader, data) =
                std::mem::replace(&mut portal.rows, Rows::kept(Vec::new()))
            else {
                return Err(not_copying());
            };
            if this.status() == Status::Failed {
                return Err(aborted());
            }
            this.open();
            portal.count = Count::Fixed(this.write(|_, cx, _| reader.load(cx, &data))?);
            Ok(())
        })
    }
}

fn not_copying() -> Error {
    Error::new("08P01", "no COPY is waiting for data")
}
