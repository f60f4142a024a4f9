//! Statements that are parsed, and those that are ready to run.

use std::sync::Arc;

use parking_lot::Mutex;
use rowproof_analyzer::engine::{self, Command, Control};
use rowproof_analyzer::ids::{FIRST_USER_ID, TypeId};
use rowproof_values::Type;

use super::queries::Planned;
use super::transactions::aborted;
use super::{Connection, Status};
use crate::ddl::Speller;
use crate::error::{Error, Result};

/// How many queries a connection keeps the plans of.
const KEPT_PLANS: usize = 512;

/// One statement of a script. What its names mean depends on the statements before it.
#[derive(Clone, Debug)]
pub struct Parsed {
    pub(super) source: engine::Statement,
    /// Other statements came with it, and are one transaction with it.
    pub(super) in_script: bool,
}

/// A prepared statement. Clones share it. It is planned again when definitions have changed.
#[derive(Clone, Debug)]
pub struct Statement(pub(super) Arc<Prepared>);

#[derive(Debug)]
pub(super) struct Prepared {
    pub(super) parsed: Parsed,
    declared: Vec<u32>,
    params: Arc<[Type]>,
    columns: Option<Arc<[Column]>>,
    pub(super) planned: Mutex<Option<Arc<Planned>>>,
}

/// A column of a result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Column {
    /// Its name.
    pub name: String,
    /// Its type, with any modifier.
    pub ty: Type,
    /// The OID of the table that it comes from unchanged, and its number there.
    pub origin: Option<(u32, u16)>,
}

impl Column {
    /// The size of its type as `pg_type` gives it, or -1 if that varies.
    pub fn type_length(&self) -> i16 {
        crate::access::type_length(&self.ty) as i16
    }

    pub(super) fn text(name: &str) -> Column {
        Column {
            name: name.to_owned(),
            ty: Type::named("text").expect("text is built in"),
            origin: None,
        }
    }
}

impl Parsed {
    /// Its text, without the semicolon.
    pub fn sql(&self) -> &str {
        &self.source.text
    }

    /// Where that begins in the script, in bytes.
    pub fn offset(&self) -> usize {
        self.source.offset
    }

    /// The same query, from its text with other literals. Of a PREPARE it takes the query.
    pub(super) fn respelled(&self, text: &str) -> Result<Parsed> {
        let mut source = engine::parse(text).map_err(|(_, error)| error)?.remove(0);
        if let Command::Prepare { query, .. } = &source.command {
            source.command = Command::Query(query.clone());
        }
        source.offset = self.source.offset;
        Ok(Parsed { source, in_script: self.in_script })
    }
}

impl Statement {
    /// The types of its parameters when it was prepared. See [`Connection::parameter_types`].
    pub fn params(&self) -> &[Type] {
        &self.0.params
    }

    /// Its result's columns, or `None` if it gives no rows.
    pub fn columns(&self) -> Option<&[Column]> {
        self.0.columns.as_deref()
    }

    /// Whether it is a query that neither writes nor locks.
    pub fn only_reads(&self) -> bool {
        matches!(self.0.parsed.source.command, Command::Query(_))
            && self.0.planned.lock().as_ref().is_some_and(|planned| !planned.program.writes)
    }

    /// Whether it was prepared from text that has no statement.
    pub fn is_empty(&self) -> bool {
        self.0.parsed.source.text.is_empty()
    }
}

impl Connection {
    /// Parses all the statements of a script.
    pub fn script(&mut self, sql: &str) -> Result<Vec<Parsed>> {
        self.guard(|_| {
            if let Some(offset) = sql.find('\0') {
                let message = format!("invalid byte 0x00 at offset {offset} of the SQL text");
                return Err(Error::new("22021", message));
            }
            let all =
                engine::parse(sql).map_err(|(offset, error)| Error::from(error).shifted(offset))?;
            let in_script = all.len() > 1;
            Ok(all.into_iter().map(|source| Parsed { source, in_script }).collect())
        })
    }

    /// Prepares a statement of a script, once those before it have run.
    pub fn prepare_parsed(&mut self, parsed: Parsed) -> Result<Statement> {
        let offset = parsed.offset();
        self.guard(|this| {
            let statement = this.describe(parsed, &[]).map_err(|error| error.shifted(offset))?;
            match statement.params() {
                [] => Ok(statement),
                _ => Err(Error::new("42P02", "there is no parameter $1")),
            }
        })
    }

    /// Prepares one statement. `types` are the OIDs of its first parameters' types, or zero where
    /// the statement is to tell. Preparing the same query again costs a look-up.
    pub fn prepare(&mut self, sql: &str, types: &[u32]) -> Result<Statement> {
        if let Some(kept) = self.plans.get(sql).filter(|kept| kept.0.declared == types).cloned()
            && self.status() != Status::Failed
        {
            self.guard(Self::look_at_definitions)?;
            if self.plans.contains_key(sql) {
                return Ok(kept);
            }
        }
        let mut all = self.script(sql)?;
        let statement = self.guard(|this| {
            if all.len() > 1 {
                let message = "cannot insert multiple commands into a prepared statement";
                return Err(Error::new("42601", message));
            }
            let source =
                engine::Statement { text: "".into(), offset: 0, command: Command::Nothing("") };
            let parsed = all.pop().unwrap_or(Parsed { source, in_script: false });
            let offset = parsed.offset();
            this.describe(parsed, types).map_err(|error| error.shifted(offset))
        })?;
        if matches!(statement.0.parsed.source.command, Command::Query(_) | Command::Control(_)) {
            if self.plans.len() >= KEPT_PLANS {
                self.plans.clear();
            }
            self.plans.insert(sql.into(), statement.clone());
        }
        Ok(statement)
    }

    /// The types of a statement's parameters as they are now. An enum may have gained a label.
    pub fn parameter_types(&mut self, statement: &Statement) -> Result<Arc<[Type]>> {
        if statement.params().iter().all(|ty| ty.oid() < FIRST_USER_ID) {
            return Ok(statement.0.params.clone());
        }
        self.guard(|this| {
            this.look_at_definitions()?;
            let now = |ty: &Type| this.view.schema.ty(this.type_id(ty.oid())?);
            statement.params().iter().map(now).collect()
        })
    }

    fn type_id(&self, oid: u32) -> Result<TypeId> {
        let known = Type::builtin(oid).is_some()
            || self.view.schema.catalog.types.get(TypeId(oid)).is_some();
        match known {
            true => Ok(TypeId(oid)),
            false if oid < FIRST_USER_ID => {
                Err(Error::unsupported(format_args!("the type with OID {oid}")))
            }
            false => Err(Error::new("42704", format!("type with OID {oid} does not exist"))),
        }
    }

    pub(super) fn refuse_if_aborted(&self, command: &Command) -> Result<()> {
        use Control::{Commit, Rollback, RollbackTo};
        match command {
            _ if self.status() != Status::Failed => Ok(()),
            Command::Control(Commit { .. } | Rollback { .. } | RollbackTo(_))
            | Command::Nothing("") => Ok(()),
            _ => Err(aborted()),
        }
    }

    pub(super) fn describe(&mut self, parsed: Parsed, types: &[u32]) -> Result<Statement> {
        let command = &parsed.source.command;
        self.refuse_if_aborted(command)?;
        let texts = |names: &[&str]| Some(names.iter().copied().map(Column::text).collect());
        let (mut params, mut planned) = (Arc::default(), None);
        let columns = match command {
            Command::Query(query)
            | Command::Explain { query, .. }
            | Command::Declare { query, .. } => {
                let snapshot = self.look_at_definitions()?;
                let given =
                    |oid: &u32| Some(*oid).filter(|oid| *oid != 0 && *oid != TypeId::UNKNOWN.0);
                let declared =
                    types.iter().map(|oid| given(oid).map(|oid| self.type_id(oid)).transpose());
                let declared = declared.collect::<Result<Vec<_>>>()?;
                let plan = Planned::new(&self.view.schema, &snapshot, query, &declared);
                if plan.as_ref().is_err_and(|error| error.code() == "42P10")
                    && let speller = Speller::new(&self.view.schema, self.values())
                    && let Some(text) = speller.conflict_keys(parsed.sql())
                {
                    return self.describe(parsed.respelled(&text)?, types);
                }
                let plan = planned.insert(plan?);
                params = plan.params.clone();
                match command {
                    Command::Query(_) => plan.columns.clone(),
                    Command::Explain { .. } => texts(&["QUERY PLAN"]),
                    _ => None,
                }
            }
            Command::Show(Some(name)) => texts(&[&self.session.settings.show(name)?.0]),
            Command::Show(None) => texts(&["name", "setting", "description"]),
            Command::Execute { name, .. } => self.prepared_named(name)?.0.columns.clone(),
            Command::Fetch { name, skip: false, .. } => {
                self.cursors.get(name).and_then(|(portal, _)| portal.columns.clone())
            }
            Command::Unsupported(what) => return Err(Error::unsupported(what)),
            _ => None,
        };
        let (declared, planned) = (types.to_vec(), Mutex::new(planned));
        Ok(Statement(Arc::new(Prepared { parsed, declared, params, columns, planned })))
    }
}
