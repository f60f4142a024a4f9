//! Statements and portals that SQL itself names: PREPARE and EXECUTE, DECLARE and FETCH.

use std::sync::Arc;

use rowproof_analyzer::engine::{self, Argument, Command, Query};
use rowproof_analyzer::ids::TypeId;
use rowproof_values::Value;

use super::portal::{Portal, Rows};
use super::{Connection, Parsed, Statement};
use crate::ddl::Speller;
use crate::error::{Error, Result};
use crate::schema::Formula;

fn missing_cursor(name: &str) -> Error {
    Error::new("34000", format!("cursor \"{name}\" does not exist"))
}

impl Connection {
    /// The statement that PREPARE or [`Connection::name_statement`] gave this name.
    pub fn prepared_named(&self, name: &str) -> Result<&Statement> {
        let missing =
            || Error::new("26000", format!("prepared statement \"{name}\" does not exist"));
        self.prepared.get(name).ok_or_else(missing)
    }

    /// Keeps a statement under a name, as PREPARE does.
    pub fn name_statement(&mut self, name: String, statement: Statement) -> Result<()> {
        if self.prepared.contains_key(&name) {
            let message = format!("prepared statement \"{name}\" already exists");
            return Err(Error::new("42P05", message));
        }
        self.prepared.insert(name, statement);
        Ok(())
    }

    /// Drops the statement of this name, if there is one.
    pub fn forget_statement(&mut self, name: &str) {
        self.prepared.remove(name);
    }

    pub(super) fn keep_prepared(
        &mut self,
        source: &engine::Statement,
        name: &str,
        types: &[String],
        query: &Query,
    ) -> Result<&'static str> {
        self.look_at_definitions()?;
        let oid = |name: &String| engine::find_type(&self.view.schema.catalog, name).map(|id| id.0);
        let types = types.iter().map(oid).collect::<Result<Vec<_>, _>>()?;
        let source = engine::Statement { command: Command::Query(query.clone()), ..source.clone() };
        let mut statement = self.describe(Parsed { source, in_script: false }, &types)?;
        if let Some(fixed) = self.with_fixed_literals(&statement)? {
            statement = self.describe(fixed, &types)?;
        }
        self.name_statement(name.to_owned(), statement).map(|()| "PREPARE")
    }

    /// The statement with its times as they are read now, if that makes a difference.
    fn with_fixed_literals(&self, statement: &Statement) -> Result<Option<Parsed>> {
        let (parsed, schema) = (&statement.0.parsed, &self.view.schema);
        let Command::Query(query) = &parsed.source.command else { return Ok(None) };
        let declared: Vec<_> = statement.params().iter().map(|ty| Some(TypeId(ty.oid()))).collect();
        let speller = Speller::new(schema, self.values());
        let fixed = engine::with_stack(query.deep, || {
            speller.statement(parsed.sql(), &engine::bind(&schema.catalog, query, &declared)?.plan)
        })?;
        fixed.map(|text| parsed.respelled(&text)).transpose()
    }

    pub(super) fn execute_prepared(&mut self, name: &str, args: &[Argument]) -> Result<Portal> {
        let statement = self.prepared_named(name)?.clone();
        if args.len() != statement.params().len() {
            let message = format!("wrong number of parameters for prepared statement \"{name}\"");
            return Err(Error::new("42601", message));
        }
        let types = self.parameter_types(&statement)?;
        let params = self.write(|_, cx, _| {
            let mut params = Vec::new();
            for (arg, ty) in args.iter().zip(&*types) {
                let value = engine::bind_argument(&cx.schema.catalog, arg, TypeId(ty.oid()))?;
                params.push(cx.evaluate(&Formula::new(Arc::new(value)), &[])?);
            }
            Ok(params)
        })?;
        self.dispatch(&statement, &params).map_err(Error::without_position)
    }

    pub(super) fn deallocate(&mut self, name: Option<&str>) -> Result<&'static str> {
        let Some(name) = name else {
            self.prepared.clear();
            return Ok("DEALLOCATE ALL");
        };
        self.prepared_named(name)?;
        self.prepared.remove(name);
        Ok("DEALLOCATE")
    }

    pub(super) fn declare(
        &mut self,
        name: &str,
        portal: Portal,
        hold: bool,
    ) -> Result<&'static str> {
        if self.cursors.contains_key(name) {
            return Err(Error::new("42P03", format!("cursor \"{name}\" already exists")));
        }
        self.cursors.insert(name.to_owned(), (portal, hold));
        Ok("DECLARE CURSOR")
    }

    fn take_rows(&mut self, portal: &mut Portal, most: Option<u64>) -> Result<Vec<Vec<Value>>> {
        let mut rows = Vec::new();
        while most.is_none_or(|most| (rows.len() as u64) < most) && self.advance(portal)? {
            rows.push(portal.row().to_vec());
        }
        Ok(rows)
    }

    /// The portal that DECLARE gave this name.
    pub fn cursor_named(&self, name: &str) -> Option<&Portal> {
        self.cursors.get(name).map(|(portal, _)| portal)
    }

    pub(super) fn fetch(&mut self, name: &str, count: Option<u64>, skip: bool) -> Result<Portal> {
        let (mut portal, hold) = self.cursors.remove(name).ok_or_else(|| missing_cursor(name))?;
        let (rows, columns) = (self.take_rows(&mut portal, count)?, portal.columns.clone());
        self.cursors.insert(name.to_owned(), (portal, hold));
        Ok(match skip {
            true => Portal::done("MOVE").with_count(rows.len() as u64),
            false => Portal::counting("FETCH", columns, Rows::kept(rows)),
        })
    }

    pub(super) fn close(&mut self, name: Option<&str>) -> Result<&'static str> {
        let Some(name) = name else {
            self.cursors.clear();
            return Ok("CLOSE CURSOR ALL");
        };
        self.cursors.remove(name).map(|_| "CLOSE CURSOR").ok_or_else(|| missing_cursor(name))
    }

    /// Takes the remaining rows of each cursor WITH HOLD, while its transaction lasts.
    pub(super) fn hold_cursors(&mut self) -> Result<()> {
        let mut cursors = std::mem::take(&mut self.cursors);
        for (portal, _) in
            cursors.values_mut().filter(|(portal, hold)| *hold && !portal.keeps_rows())
        {
            portal.rows = Rows::kept(self.take_rows(portal, None)?);
        }
        self.cursors = cursors;
        Ok(())
    }
}
