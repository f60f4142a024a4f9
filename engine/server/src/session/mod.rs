//! A logged-in client's messages, one after another.

mod extended;
mod results;

use std::collections::HashMap;
use std::sync::Arc;

use pgwire::messages::PgWireFrontendMessage as Frontend;
use pgwire::messages::response::{EmptyQueryResponse, ReadyForQuery, TransactionStatus};
use pgwire::messages::startup::ParameterStatus;
use rowproof_engine::{Connection, Error, Status};

use crate::clients::Clients;
use crate::fault::{self, Fault, Result};
use crate::rows::{self, Formats};
use crate::wire::{self, Stage, Wire};

pub(crate) struct Session<'a> {
    wire: &'a mut Wire,
    clients: &'a Clients,
    connection: Connection,
    /// The connection keeps the named statements, since DEALLOCATE and EXECUTE see them too.
    unnamed: Option<rowproof_engine::Statement>,
    portals: HashMap<String, extended::Bound>,
    /// The text that the position of an error would count in.
    sql: Arc<str>,
    /// After an error in the extended protocol, everything up to Sync is passed over.
    skipping: bool,
}

impl<'a> Session<'a> {
    pub(crate) fn new(wire: &'a mut Wire, clients: &'a Clients, connection: Connection) -> Self {
        let (unnamed, portals, sql, skipping) = Default::default();
        Session { wire, clients, connection, unnamed, portals, sql, skipping }
    }

    /// Serves the client until it leaves. Whatever it has not committed is then rolled back.
    pub(crate) fn run(mut self) -> Result {
        self.ready()?;
        loop {
            let frame = self.wire.frame(Stage::Session)?;
            let kind = frame[0];
            let outcome = match kind {
                b'X' => return Ok(()),
                _ if self.skipping && kind != b'S' => continue,
                b'F' => Err(Error::unsupported("the function call message").into()),
                _ => wire::check_text(&frame)
                    .and_then(|()| self.answer(wire::decode(frame, Stage::Session)?)),
            };
            let ends_exchange = matches!(kind, b'Q' | b'S' | b'F');
            match outcome {
                Err(Fault::Statement(_)) if self.clients.is_stopping() => return Err(Fault::Gone),
                Err(Fault::Statement(error)) => {
                    self.connection.fail();
                    self.send_notices()?;
                    self.wire.send(&fault::error_response("ERROR", &error, &self.sql))?;
                    self.skipping = !ends_exchange;
                    if self.skipping {
                        self.wire.flush()?;
                    }
                }
                outcome => outcome?,
            }
            if ends_exchange {
                self.ready()?;
            }
        }
    }

    fn answer(&mut self, message: Frontend) -> Result {
        self.sql = Arc::default();
        match message {
            Frontend::Query(message) => self.query(message.query.into()),
            Frontend::Parse(message) => self.parse(message),
            Frontend::Bind(message) => self.bind(message),
            Frontend::Describe(message) => self.describe(message),
            Frontend::Execute(message) => self.execute(message),
            Frontend::Close(message) => self.close(message),
            Frontend::Flush(_) => self.wire.flush(),
            Frontend::Sync(_) => Ok(self.connection.sync()?),
            // The rest of a COPY that has failed.
            Frontend::CopyData(_) | Frontend::CopyDone(_) | Frontend::CopyFail(_) => Ok(()),
            _ => Err(Fault::protocol("unexpected message after login")),
        }
    }

    /// The simple protocol: a script, whose results are text.
    fn query(&mut self, sql: Arc<str>) -> Result {
        (self.sql, self.unnamed) = (sql, None);
        self.portals.remove("");
        let mut script = self.connection.script(&self.sql)?.into_iter().peekable();
        if script.peek().is_none() {
            self.connection.sync()?;
            return self.wire.send(&EmptyQueryResponse::new());
        }
        while let Some(parsed) = script.next() {
            let statement = self.connection.prepare_parsed(parsed)?;
            let (mut portal, text) = (self.connection.start(&statement, &[])?, Formats::default());
            if let Some(columns) = portal.columns() {
                self.wire.send(&rows::description(columns, &text))?;
            }
            self.transfer(&mut portal, &text, None)?;
            // A commit that fails takes the place of the last statement's success.
            if script.peek().is_none() {
                self.connection.sync()?;
            }
            self.complete(portal.tag())?;
        }
        Ok(())
    }

    fn send_notices(&mut self) -> Result {
        let notices = self.connection.take_notices();
        notices.iter().try_for_each(|notice| self.wire.send(&fault::notice_response(notice)))
    }

    fn ready(&mut self) -> Result {
        self.skipping = false;
        self.send_notices()?;
        for (name, value) in self.connection.changed_settings() {
            self.wire.send(&ParameterStatus::new(name.to_owned(), value))?;
        }
        let status = match self.connection.status() {
            Status::Idle => {
                self.portals.clear();
                TransactionStatus::Idle
            }
            Status::Failed => TransactionStatus::Error,
            _ => TransactionStatus::Transaction,
        };
        self.wire.send(&ReadyForQuery::new(status))?;
        self.wire.flush()
    }
}
