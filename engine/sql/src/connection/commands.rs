//! Starts each kind of statement.

use rowproof_analyzer::engine::{self, Command, CopyCommand, CopySource, ObjectName};
use rowproof_storage::Isolation;
use rowproof_values::Value;

use super::portal::{Portal, Rows};
use super::transactions::outside_block;
use super::{Connection, Parsed, Statement, Status};
use crate::copy;
use crate::ddl::{self, Editor};
use crate::error::{Error, Result};
use crate::settings::{KNOWN, Settings};

impl Connection {
    /// Starts a statement, with one value for each of its parameters. Anything but a query that
    /// only reads has run to its end when this returns.
    pub fn start(&mut self, statement: &Statement, params: &[Value]) -> Result<Portal> {
        self.restart_clock();
        self.guard(|this| {
            let source = &statement.0.parsed.source;
            this.refuse_if_aborted(&source.command)?;
            let (given, wanted) = (params.len(), statement.params().len());
            if given != wanted {
                let message =
                    format!("{given} parameters were given, but the statement has {wanted}");
                return Err(Error::new("08P01", message));
            }
            this.open();
            this.dispatch(statement, params).map_err(|error| error.shifted(source.offset))
        })
    }

    pub(super) fn dispatch(&mut self, statement: &Statement, params: &[Value]) -> Result<Portal> {
        let Parsed { source, in_script } = &statement.0.parsed;
        let tag = match &source.command {
            Command::Query(query) => return self.start_query(statement, query, params),
            Command::Control(control) => self.control(control, *in_script)?,
            Command::Define(definition) => {
                let tag = self.write(|shared, cx, pending| {
                    Editor::start(shared, cx, pending)?.define(definition, &source.text)
                })?;
                let count = tag.strip_prefix("SELECT ").and_then(|count| count.parse().ok());
                return Ok(
                    count.map_or(Portal::done(tag), |n| Portal::done("SELECT").with_count(n))
                );
            }
            Command::Explain { query, analyze, bytecode } => {
                let lines = self.explain(statement, query, params, (*analyze, *bytecode))?;
                let rows = lines.into_iter().map(|line| vec![line.into()]).collect();
                return Ok(Portal::texts("EXPLAIN", &["QUERY PLAN"], rows));
            }
            Command::Copy(copy) => return self.start_copy(copy),
            Command::Show(name) => return self.show(name.as_deref()),
            Command::Set { name, values, local } => {
                if *local && self.status() == Status::Idle && !in_script {
                    self.session.warn("25P01", outside_block("SET LOCAL").message());
                }
                let text =
                    values.as_ref().map(|values| Settings::join(name, values)).transpose()?;
                self.set(name, text.as_deref(), *local).map(|()| "SET")?
            }
            Command::Reset(Some(name)) => self.set(name, None, false).map(|()| "RESET")?,
            Command::Reset(None) => self.reset_all().map(|()| "RESET")?,
            Command::SetConstraints { names, deferred } => {
                self.set_constraints(names, *deferred)?
            }
            Command::Truncate { tables, restart, cascade } => {
                self.write(|shared, cx, pending| {
                    ddl::truncate(shared, cx, pending, tables, (*restart, *cascade))
                })?;
                "TRUNCATE TABLE"
            }
            Command::Lock { .. } if self.status() == Status::Idle && !in_script => {
                return Err(outside_block("LOCK TABLE"));
            }
            Command::Lock { tables, mode, nowait } => self.lock(tables, mode, *nowait)?,
            Command::Refresh { view, with_data } => {
                self.write(|shared, cx, pending| {
                    ddl::refresh(shared, cx, pending, view, *with_data)
                })?;
                "REFRESH MATERIALIZED VIEW"
            }
            Command::Maintain { tables, vacuum, full, analyze } => {
                if *vacuum {
                    self.refuse_within_block("VACUUM", *in_script)?;
                }
                self.maintain(tables, *full, *analyze)?;
                if *vacuum { "VACUUM" } else { "ANALYZE" }
            }
            Command::Reindex(name) => {
                self.write(|_, cx, _| ddl::reindex(cx, name)).map(|()| "REINDEX")?
            }
            Command::Comment { kind, object, column, text } => {
                self.write(|shared, cx, pending| {
                    Editor::start(shared, cx, pending)?.comment(
                        kind,
                        object,
                        column.as_deref(),
                        text.as_deref(),
                    )
                })?;
                "COMMENT"
            }
            Command::Checkpoint => {
                self.shared.common.storage.checkpoint().map(|()| "CHECKPOINT")?
            }
            Command::Discard(what) => return self.discard(what, *in_script),
            Command::Prepare { name, types, query } => {
                self.keep_prepared(source, name, types, query)?
            }
            Command::Execute { name, args } => return self.execute_prepared(name, args),
            Command::Deallocate(name) => self.deallocate(name.as_deref())?,
            Command::Declare { hold: false, .. } if self.status() == Status::Idle && !in_script => {
                return Err(outside_block("DECLARE CURSOR"));
            }
            Command::Declare { name, query, hold } => {
                let portal = self.start_query(statement, query, params)?;
                self.declare(name, portal, *hold)?
            }
            Command::Fetch { name, count, skip } => return self.fetch(name, *count, *skip),
            Command::Close(name) => self.close(name.as_deref())?,
            Command::Nothing(tag) => tag,
            Command::Unsupported(what) => return Err(Error::unsupported(what)),
        };
        Ok(Portal::done(tag))
    }

    fn refuse_within_block(&self, what: &str, in_script: bool) -> Result<()> {
        match self.status() == Status::Idle && !in_script {
            true => Ok(()),
            false => {
                Err(Error::new("25001", format!("{what} cannot run inside a transaction block")))
            }
        }
    }

    fn set(&mut self, name: &str, text: Option<&str>, local: bool) -> Result<()> {
        match name {
            "transaction_isolation" | "transaction_read_only" => self.set_mode(name, text)?,
            "role" | "session_authorization" if text.is_none() => {}
            _ => self.session.settings.set(name, text, local)?,
        }
        self.session.apply_settings();
        Ok(())
    }

    /// The transaction keeps its modes.
    fn reset_all(&mut self) -> Result<()> {
        let settings = &mut self.session.settings;
        let before = settings.current.clone();
        settings.reset_all();
        for name in ["transaction_isolation", "transaction_read_only"] {
            settings.set(name, before.get(name), true)?;
        }
        self.session.apply_settings();
        Ok(())
    }

    fn show(&self, name: Option<&str>) -> Result<Portal> {
        let settings = &self.session.settings;
        let Some(name) = name else {
            let row =
                |name: &str| vec![name.into(), settings.current.get(name).into(), Value::Null];
            let rows = KNOWN.iter().map(|setting| row(setting.name)).collect();
            return Ok(Portal::texts("SHOW", &["name", "setting", "description"], rows));
        };
        let (name, value) = settings.show(name)?;
        Ok(Portal::texts("SHOW", &[&name], vec![vec![value.into()]]))
    }

    fn set_constraints(&mut self, names: &[ObjectName], deferred: bool) -> Result<&'static str> {
        self.write(|_, cx, _| {
            if names.is_empty() {
                cx.session.deferred.set_mode(None, deferred);
            }
            for name in names {
                let found = cx.schema.find_constraints(name);
                if found.is_empty() {
                    return Err(Error::new(
                        "42704",
                        format!("constraint \"{}\" does not exist", name.name()),
                    ));
                }
                for (table, deferrable) in found {
                    if deferred && !deferrable {
                        return Err(Error::new(
                            "42809",
                            format!("constraint \"{}\" is not deferrable", name.name()),
                        ));
                    }
                    cx.session.deferred.set_mode(Some((table, name.name().to_owned())), deferred);
                }
            }
            cx.check_deferred(false).map(|()| "SET CONSTRAINTS")
        })
    }

    fn lock(&mut self, tables: &[ObjectName], mode: &str, nowait: bool) -> Result<&'static str> {
        let is_first = self.transaction.txn.is_none();
        // A transaction that begins with LOCK must see what was committed while it waited.
        while self.write(|_, cx, _| {
            let written = ddl::lock(cx, tables, mode, nowait)?;
            Ok(written && is_first && cx.txn.isolation() != Isolation::ReadCommitted)
        })? {
            self.transaction.txn = None;
        }
        Ok("LOCK TABLE")
    }

    fn maintain(&mut self, names: &[ObjectName], compact: bool, analyze: bool) -> Result<()> {
        if compact {
            self.shared.common.storage.compact()?;
        }
        self.write(|shared, cx, pending| {
            let named = names.iter().map(|name| engine::find_relation(&cx.schema.catalog, name));
            let named = named.collect::<Result<Vec<_>, _>>()?;
            let wanted = |id: &_| names.is_empty() || named.contains(id);
            let tables: Vec<_> = cx.schema.table_ids().filter(wanted).collect();
            if analyze { Editor::start(shared, cx, pending)?.analyze(&tables) } else { Ok(()) }
        })
    }

    fn discard(&mut self, what: &str, in_script: bool) -> Result<Portal> {
        if what == "all" {
            self.refuse_within_block("DISCARD ALL", in_script)?;
            self.reset_all()?;
            self.prepared.clear();
            self.cursors.clear();
            self.session.advisory.clear();
        }
        if matches!(what, "all" | "plans") {
            self.plans.clear();
        }
        if matches!(what, "all" | "sequences") {
            self.session.drawn.clear();
        }
        if matches!(what, "all" | "temp") {
            self.drop_temporary_objects()?;
        }
        Ok(Portal::done(format!("DISCARD {}", what.to_uppercase())))
    }

    fn start_copy(&mut self, command: &CopyCommand) -> Result<Portal> {
        let format = copy::Format::new(&command.options, command.incoming)?;
        let query = match &command.source {
            CopySource::Query(query) => Command::Query(query.clone()),
            CopySource::Table(name, columns) => {
                self.take_snapshot()?;
                let schema = self.view.schema.clone();
                let (table, slots) = copy::target(&schema, name, columns, command.incoming)?;
                if command.incoming {
                    self.write(|_, cx, _| cx.open(&*cx.schema.table(table.id)?))?;
                    let reader = Box::new(copy::Reader::new(format, table, slots)?);
                    return Ok(Portal::counting("COPY", None, Rows::Awaited(reader, Vec::new())));
                }
                let names: Vec<_> = slots
                    .iter()
                    .map(|slot| engine::quote_name(&table.column(*slot).name))
                    .collect();
                let from = schema.qualified(schema.catalog.relation(table.id).schema, &table.name);
                self.script(&format!("SELECT {} FROM {from}", names.join(", ")))?
                    .remove(0)
                    .source
                    .command
            }
        };
        let source = engine::Statement { text: "COPY".into(), offset: 0, command: query };
        let statement = self.describe(Parsed { source, in_script: false }, &[])?;
        if !statement.params().is_empty() {
            return Err(Error::new("42P02", "COPY cannot have parameters"));
        }
        let without = || Error::new("0A000", "COPY query must have a RETURNING clause");
        let columns = statement.columns().ok_or_else(without)?.iter();
        let writer =
            copy::Writer::new(format, columns.map(|c| (c.name.clone(), c.ty.clone())).collect())?;
        Ok(self.dispatch(&statement, &[])?.into_copy(writer))
    }
}
