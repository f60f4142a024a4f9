//! PostgreSQL, over postgres-protocol's messages.
//!
//! The usual clients ask for binary results, and each type would need a decoder. A project can have
//! any type, and text is what the engine's results are compared with.

mod login;
#[cfg(feature = "tls")]
mod tls;
mod wire;

use std::collections::HashMap;
use std::time::Duration;

use fallible_iterator::FallibleIterator;
use postgres_protocol::message::backend::Message;
use postgres_protocol::message::frontend::{self, BindError};
use postgres_protocol::{IsNull, Oid};

use self::wire::{Wire, reported};
use super::error::{Error, Result};
use super::session::{Argument, Column, Description, Rows, Session};
use super::url::Url;

pub(super) fn open(url: &Url, interruptible: bool) -> Result<Box<dyn Session>> {
    Ok(Box::new(Postgres { wire: login::connect(url, interruptible)?, types: HashMap::new() }))
}

struct Postgres {
    wire: Wire,
    /// The names of the types that were met so far.
    types: HashMap<Oid, String>,
}

/// All that the server sent up to being ready again.
#[derive(Default)]
struct Reply {
    params: Vec<Oid>,
    columns: Vec<(String, Oid)>,
    rows: Vec<Vec<Option<String>>>,
    affected: u64,
}

impl Session for Postgres {
    fn script(&mut self, sql: &str) -> Result<()> {
        frontend::query(without_nul(sql)?, &mut self.wire.outgoing)?;
        self.reply(false).map(drop)
    }

    fn prepare(&mut self, sql: &str) -> Result<Description> {
        frontend::parse("", without_nul(sql)?, [], &mut self.wire.outgoing)?;
        frontend::describe(b'S', "", &mut self.wire.outgoing)?;
        let reply = self.reply(true)?;
        let params = reply.params.iter().map(|oid| self.type_name(*oid)).collect::<Result<_>>()?;
        Ok(Description { params, columns: self.columns(reply.columns)? })
    }

    fn run(&mut self, sql: &str, arguments: &[Argument]) -> Result<Rows> {
        let Reply { columns, rows, affected, .. } = self.execute(sql, arguments)?;
        Ok(Rows { columns: self.columns(columns)?, rows, affected })
    }

    fn set_timeout(&mut self, limit: Duration) -> Result<()> {
        self.script(&format!("SET statement_timeout = {}", limit.as_millis()))
    }
}

impl Postgres {
    fn execute(&mut self, sql: &str, arguments: &[Argument]) -> Result<Reply> {
        let out = &mut self.wire.outgoing;
        frontend::parse("", without_nul(sql)?, [], out)?;
        let write = |argument: &Argument, out: &mut bytes::BytesMut| {
            let text = argument.text().inspect(|text| out.extend_from_slice(text.as_bytes()));
            Ok(if text.is_some() { IsNull::No } else { IsNull::Yes })
        };
        frontend::bind("", "", [], arguments, write, [], out).map_err(|error| match error {
            BindError::Conversion(cause) => Error::connection(cause),
            BindError::Serialization(cause) => Error::connection(cause),
        })?;
        frontend::describe(b'P', "", out)?;
        frontend::execute("", 0, out)?;
        self.reply(true)
    }

    /// Sends what is waiting, and reads the answer. The `extended` protocol needs a Sync for that.
    fn reply(&mut self, extended: bool) -> Result<Reply> {
        if extended {
            frontend::sync(&mut self.wire.outgoing);
        }
        let (mut reply, mut failure) = (Reply::default(), None);
        loop {
            // A server that hangs up says why first.
            let message = self.wire.receive().map_err(|lost| match failure.take() {
                Some(Error { message, .. }) => Error { message, ..lost },
                None => lost,
            })?;
            match message {
                Message::ReadyForQuery(_) => return failure.map_or(Ok(reply), Err),
                Message::ErrorResponse(body) => failure = Some(reported(&body)?),
                Message::ParameterDescription(body) => {
                    reply.params = body.parameters().collect()?
                }
                Message::RowDescription(body) => {
                    let fields = body.fields().map(|it| Ok((it.name().to_owned(), it.type_oid())));
                    reply.columns = fields.collect()?;
                }
                Message::DataRow(body) => {
                    let text = |range| String::from_utf8_lossy(&body.buffer()[range]).into_owned();
                    reply.rows.push(body.ranges().map(|range| Ok(range.map(text))).collect()?);
                }
                Message::CommandComplete(body) => {
                    let count = body.tag()?.rsplit(' ').next().and_then(|word| word.parse().ok());
                    reply.affected = count.unwrap_or(0);
                }
                Message::CopyInResponse(_) => {
                    frontend::copy_fail("there is no data to send", &mut self.wire.outgoing)?;
                    if extended {
                        frontend::sync(&mut self.wire.outgoing);
                    }
                }
                _ => {}
            }
        }
    }

    fn columns(&mut self, columns: Vec<(String, Oid)>) -> Result<Vec<Column>> {
        columns
            .into_iter()
            .map(|(name, oid)| Ok(Column { name, ty: self.type_name(oid)? }))
            .collect()
    }

    fn type_name(&mut self, oid: Oid) -> Result<String> {
        const LOOK_UP: &str = "SELECT typname, nullif(typbasetype, 0), \
            (SELECT e.oid FROM pg_catalog.pg_type e WHERE e.oid = t.typelem AND e.typarray = t.oid) \
            FROM pg_catalog.pg_type t WHERE oid = $1";
        if let Some(name) = self.types.get(&oid) {
            return Ok(name.clone());
        }
        let row = self.execute(LOOK_UP, &[Argument::Integer(oid.into())])?.rows.pop();
        let field = |position: usize| row.as_ref()?.get(position)?.clone();
        let inner = |position: usize| field(position)?.parse().ok();
        let name = match (inner(1), inner(2)) {
            (Some(base), _) => self.type_name(base)?,
            (_, Some(element)) => self.type_name(element)? + "[]",
            _ => field(0).unwrap_or_else(|| oid.to_string()),
        };
        self.types.insert(oid, name.clone());
        Ok(name)
    }
}

fn without_nul(sql: &str) -> Result<&str> {
    match sql.contains('\0') {
        true => Err(Error::statement("22021", "the statement has a zero byte")),
        false => Ok(sql),
    }
}
