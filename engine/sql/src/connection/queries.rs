//! Plans, how long they last, and running them.

use std::sync::{Arc, Weak};

use rowproof_analyzer::algebra::{Action, Op, Plan};
use rowproof_analyzer::engine::{self, Query};
use rowproof_analyzer::ids::TypeId;
use rowproof_storage::Snapshot;
use rowproof_values::{Type, Value};

use super::portal::{Portal, Rows, Stream};
use super::{Column, Connection, Statement};
use crate::access::Session;
use crate::ddl::temporary_schema;
use crate::error::{Error, Result};
use crate::plan;
use crate::schema::Schema;
use crate::settings;
use crate::vm::{Execution, Program};

/// The definitions as the connection sees them. A plan lasts as long as its view.
pub(super) struct View {
    pub(super) schema: Arc<Schema>,
    /// Names depend on the search path, and constants on the time zone.
    settings: Arc<settings::Values>,
}

impl View {
    pub(super) fn new(definitions: &Schema, session: &mut Session) -> View {
        let settings = session.settings.current.clone();
        let schema =
            Arc::new(definitions.seen_with(&settings.search_path, &temporary_schema(session.id)));
        session.values.names = Some(schema.clone());
        View { schema, settings }
    }
}

#[derive(Debug)]
pub(super) struct Planned {
    schema: Weak<Schema>,
    pub(super) program: Arc<Program>,
    /// The command tag, without its count.
    verb: &'static str,
    pub(super) params: Arc<[Type]>,
    pub(super) columns: Option<Arc<[Column]>>,
}

fn verb(plan: &Plan) -> &'static str {
    let mut rel = &plan.root;
    loop {
        rel = match &*rel.op {
            Op::Projection { input, .. } => input,
            Op::Write(write) => {
                return match write.action {
                    Action::Insert { .. } => "INSERT 0",
                    Action::Update { .. } => "UPDATE",
                    Action::Delete { .. } => "DELETE",
                    Action::Merge { .. } => "MERGE",
                };
            }
            _ => return "SELECT",
        }
    }
}

fn columns(schema: &Schema, plan: &Plan) -> Result<Arc<[Column]>> {
    let mut columns = Vec::new();
    for output in &plan.outputs {
        let origin = plan.columns[output.column.0].origin;
        let source = origin.map(|(id, slot)| &schema.catalog.relation(id).columns[slot]);
        let declared =
            source.filter(|source| source.ty == output.ty).map(|source| &source.modifier);
        let modifier = declared.or(plan.cast_modifier(output.column)).map_or(&[][..], |m| m);
        let ty = schema.ty(output.ty)?.with_modifier(modifier);
        let origin = origin.map(|(id, slot)| (id.0, slot as u16 + 1));
        columns.push(Column { name: output.name.clone(), ty, origin });
    }
    Ok(columns.into())
}

impl Planned {
    pub(super) fn new(
        schema: &Arc<Schema>,
        snapshot: &Snapshot,
        query: &Query,
        declared: &[Option<TypeId>],
    ) -> Result<Arc<Planned>> {
        engine::with_stack(query.deep, || {
            let engine::Bound { plan, params } = engine::bind(&schema.catalog, query, declared)?;
            let verb = verb(&plan);
            let gives_rows = verb == "SELECT" || !plan.outputs.is_empty();
            Ok(Arc::new(Planned {
                schema: Arc::downgrade(schema),
                program: Arc::new(plan::compile(schema, &plan, snapshot)?),
                verb,
                params: params.iter().map(|id| schema.ty(*id)).collect::<Result<_>>()?,
                columns: gives_rows.then(|| columns(schema, &plan)).transpose()?,
            }))
        })
    }

    /// Whether it was made for these definitions, and for tables of about this size.
    fn suits(&self, schema: &Arc<Schema>, snapshot: &Snapshot) -> bool {
        self.schema.as_ptr() == Arc::as_ptr(schema) && !self.program.is_stale(snapshot)
    }

    pub(super) fn declared(&self) -> Vec<Option<TypeId>> {
        self.params.iter().map(|ty| Some(TypeId(ty.oid()))).collect()
    }
}

impl Statement {
    /// Its plan, which is made again if it no longer suits.
    pub(super) fn plan(
        &self,
        schema: &Arc<Schema>,
        snapshot: &Snapshot,
        query: &Query,
    ) -> Result<Arc<Planned>> {
        let mut planned = self.0.planned.lock();
        let old = match &*planned {
            Some(kept) if kept.suits(schema, snapshot) => return Ok(kept.clone()),
            old => old.as_ref(),
        };
        let declared = old.map(|old| old.declared()).unwrap_or_default();
        if declared.iter().flatten().any(|id| !schema.catalog.has_type(*id)) {
            return Err(Error::new("42704", "the type of a parameter has been dropped"));
        }
        let new = Planned::new(schema, snapshot, query, &declared)?;
        let shape = |plan: &Planned| -> Vec<_> {
            let columns = plan.columns.as_deref().unwrap_or_default().iter();
            columns.map(|column| (column.name.clone(), column.ty.oid())).collect()
        };
        if old.is_some_and(|old| shape(old) != shape(&new)) {
            return Err(Error::stale_plan());
        }
        Ok(planned.insert(new).clone())
    }
}

impl Connection {
    /// Makes the view that of the present definitions and settings.
    #[inline]
    pub(super) fn update_view(&mut self) {
        let definitions = self.transaction.definitions.schema.as_ref().unwrap_or(&self.committed);
        let (then, now) = (&self.view.settings, &self.session.settings.current);
        let alike = Arc::ptr_eq(then, now)
            || then.search_path == now.search_path && then.time_zone.name() == now.time_zone.name();
        if !alike || definitions.generation() != self.view.schema.generation() {
            self.view = View::new(definitions, &mut self.session);
            self.plans.clear();
        }
    }

    /// Brings the view up to date without beginning a transaction, and gives a snapshot that has it.
    pub(super) fn look_at_definitions(&mut self) -> Result<Snapshot> {
        if self.transaction.txn.is_some() {
            return Ok(self.take_snapshot()?.view().clone());
        }
        loop {
            let snapshot = self.shared.common.storage.snapshot();
            if self.shared.catch_up(&mut self.committed, &snapshot)? {
                self.update_view();
                return Ok(snapshot);
            }
        }
    }

    /// A query's rows are made as they are asked for. A statement that writes or locks may have to
    /// run again, so it runs to its end at once.
    pub(super) fn start_query(
        &mut self,
        statement: &Statement,
        query: &Query,
        params: &[Value],
    ) -> Result<Portal> {
        let snapshot = self.take_snapshot()?.view().clone();
        let planned = statement.plan(&self.view.schema, &snapshot, query)?;
        if !planned.program.writes {
            let execution = Execution::new(planned.program.clone(), params);
            let (schema, serial) = (self.view.schema.clone(), self.transaction.serial);
            let rows = Rows::Streamed(Box::new(Stream { execution, schema, snapshot, serial }));
            return Ok(Portal::counting(planned.verb, planned.columns.clone(), rows));
        }
        drop(snapshot);
        self.write(|_, cx, _| {
            let planned = statement.plan(cx.schema, cx.snapshot, query)?;
            let (mut execution, mut rows) =
                (Execution::new(planned.program.clone(), params), Vec::new());
            while execution.next(cx)? {
                rows.extend(planned.columns.is_some().then(|| execution.row().to_vec()));
            }
            let count =
                if planned.verb == "SELECT" { rows.len() as u64 } else { execution.affected() };
            Ok(Portal::counting(planned.verb, planned.columns.clone(), Rows::kept(rows))
                .with_count(count))
        })
    }

    pub(super) fn explain(
        &mut self,
        statement: &Statement,
        query: &Query,
        params: &[Value],
        (analyze, bytecode): (bool, bool),
    ) -> Result<Vec<String>> {
        let snapshot = self.take_snapshot()?.view().clone();
        let schema = &self.view.schema;
        let declared = statement.plan(schema, &snapshot, query)?.declared();
        let mut lines = engine::with_stack(query.deep, || {
            let bound = engine::bind(&schema.catalog, query, &declared)?;
            plan::explain(schema, &bound.plan, &snapshot, bytecode)
        })?;
        if analyze {
            let started = std::time::Instant::now();
            let mut portal = self.start_query(statement, query, params)?;
            while self.advance(&mut portal)? {}
            lines.push(format!("Rows: {}", portal.rows_affected()));
            lines.push(format!("Execution Time: {:.3} ms", started.elapsed().as_secs_f64() * 1e3));
        }
        Ok(lines)
    }
}
