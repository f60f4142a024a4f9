//! The extended protocol: Parse makes a statement, Bind a portal of it, and Execute runs that.

use pgwire::messages::data::{NoData, ParameterDescription};
use pgwire::messages::extendedquery::{
    Bind, BindComplete, Close, CloseComplete, Describe, Execute, Parse, ParseComplete,
    PortalSuspended,
};
use pgwire::messages::response::EmptyQueryResponse;
use rowproof_engine::{Portal, Statement, Type, Value};

use super::Session;
use crate::fault::{Fault, Result};
use crate::rows::{self, Formats};

/// What the protocol calls a portal. A query starts at Bind, which fixes what it sees. Anything
/// that has an effect waits for Execute.
pub(super) struct Bound {
    statement: Statement,
    params: Vec<Value>,
    formats: Formats,
    started: Option<Portal>,
    /// It ends with this transaction.
    transaction: u64,
}

fn bad_target(kind: u8) -> Fault {
    Fault::statement("08P01", format!("invalid message subtype {kind}"))
}

impl Session<'_> {
    pub(super) fn parse(&mut self, message: Parse) -> Result {
        self.sql = message.query.into();
        if message.name.is_none() {
            self.unnamed = None;
        }
        let statement = self.connection.prepare(&self.sql, &message.type_oids)?;
        match message.name {
            Some(name) => self.connection.name_statement(name, statement)?,
            None => self.unnamed = Some(statement),
        }
        self.wire.send(&ParseComplete::new())
    }

    fn statement(&self, name: Option<&str>) -> Result<Statement> {
        let missing = || Fault::statement("26000", "unnamed prepared statement does not exist");
        match name {
            Some(name) => Ok(self.connection.prepared_named(name)?.clone()),
            None => self.unnamed.clone().ok_or_else(missing),
        }
    }

    fn has_portal(&self, name: &str) -> bool {
        let transaction = self.connection.transaction_number();
        self.portals.get(name).is_some_and(|bound| bound.transaction == transaction)
    }

    /// Lends a portal to `work`, which drops it if it fails.
    fn with_portal(
        &mut self,
        name: Option<String>,
        work: impl FnOnce(&mut Self, &mut Bound) -> Result,
    ) -> Result {
        let name = name.unwrap_or_default();
        let Some(mut bound) = self.has_portal(&name).then(|| self.portals.remove(&name)).flatten()
        else {
            return Err(Fault::statement("34000", format!("portal \"{name}\" does not exist")));
        };
        work(self, &mut bound)?;
        self.portals.insert(name, bound);
        Ok(())
    }

    pub(super) fn bind(&mut self, message: Bind) -> Result {
        let statement = self.statement(message.statement_name.as_deref())?;
        let name = message.portal_name.unwrap_or_default();
        if !name.is_empty() && self.has_portal(&name) {
            return Err(Fault::statement("42P03", format!("cursor \"{name}\" already exists")));
        }
        let types = self.connection.parameter_types(&statement)?;
        let (given, wanted) = (message.parameters.len(), types.len());
        if given != wanted {
            let message =
                format!("bind message supplies {given} parameters, but the statement has {wanted}");
            return Err(Fault::statement("08P01", message));
        }
        let formats = Formats::new(message.parameter_format_codes, given, "parameters")?;
        let cx = self.connection.values();
        let params = rows::parameters(&message.parameters, &types, &formats, cx)?;
        let codes = message.result_column_format_codes;
        let formats = match statement.columns() {
            Some(columns) => Formats::new(codes, columns.len(), "columns")?,
            None => Formats::default(),
        };
        let transaction = self.connection.transaction_number();
        let start = || self.connection.start(&statement, &params);
        let started = statement.only_reads().then(start).transpose()?;
        self.portals.insert(name, Bound { statement, params, formats, started, transaction });
        self.wire.send(&BindComplete::new())
    }

    pub(super) fn describe(&mut self, message: Describe) -> Result {
        match message.target_type {
            b'S' => {
                let statement = self.statement(message.name.as_deref())?;
                let types = statement.params().iter().map(Type::oid).collect();
                self.wire.send(&ParameterDescription::new(types))?;
                self.describe_rows(&statement, &Formats::default())
            }
            b'P' => {
                let name = message.name.as_deref().unwrap_or_default();
                let cursor = self.connection.cursor_named(name).filter(|_| !self.has_portal(name));
                match cursor.and_then(Portal::columns) {
                    Some(columns) => {
                        self.wire.send(&rows::description(columns, &Formats::default()))
                    }
                    None => self.with_portal(message.name, |this, bound| {
                        this.describe_rows(&bound.statement, &bound.formats)
                    }),
                }
            }
            other => Err(bad_target(other)),
        }
    }

    fn describe_rows(&mut self, statement: &Statement, formats: &Formats) -> Result {
        match statement.columns() {
            Some(columns) => self.wire.send(&rows::description(columns, formats)),
            None => self.wire.send(&NoData::new()),
        }
    }

    pub(super) fn execute(&mut self, message: Execute) -> Result {
        let limit = u64::try_from(message.max_rows).ok().filter(|limit| *limit > 0);
        self.with_portal(message.name, |this, bound| {
            if bound.statement.is_empty() {
                return this.wire.send(&EmptyQueryResponse::new());
            }
            let (portal, before) = match &mut bound.started {
                Some(portal) if portal.columns().is_none() => {
                    return Err(Fault::statement("55000", "the portal has already been run"));
                }
                Some(portal) => {
                    this.connection.restart_clock();
                    let before = portal.rows_affected();
                    (portal, before)
                }
                empty => (empty.insert(this.connection.start(&bound.statement, &bound.params)?), 0),
            };
            if !this.transfer(portal, &bound.formats, limit)? {
                return this.wire.send(&PortalSuspended::new());
            }
            // A query's tag counts the rows of this Execute alone.
            match portal.tag() {
                tag if before == 0 || !tag.starts_with("SELECT") => this.complete(tag),
                _ => this.complete(format!("SELECT {}", portal.rows_affected() - before)),
            }
        })
    }

    pub(super) fn close(&mut self, message: Close) -> Result {
        match (message.target_type, message.name) {
            (b'S', Some(name)) => self.connection.forget_statement(&name),
            (b'S', None) => self.unnamed = None,
            (b'P', name) => _ = self.portals.remove(&name.unwrap_or_default()),
            (other, _) => return Err(bad_target(other)),
        }
        self.wire.send(&CloseComplete::new())
    }
}
