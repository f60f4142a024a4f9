//! INSERT, UPDATE, DELETE and MERGE, on a table or through views of one.

use std::sync::Arc;

use rowproof_analyzer::algebra::{
    self, Action, ColumnId, Expr, MergeAction, OnConflict, Op as Algebra, Rel, RowColumns,
};
use rowproof_analyzer::catalog::{ColumnDefault, RelationKind};
use rowproof_analyzer::clauses::MergeMatch;
use rowproof_analyzer::ids::{RelationId, Slot};
use rowproof_values::{Kind as TypeKind, Value};

use super::scans::{Row, Stored, slot_of};
use super::{Lowerer, physical};
use crate::error::{Error, Result};
use crate::plan::tree::{
    Assignments, Change, Col, Conflict, JoinKind, Kind, Node, Op, Scalar, Write, WriteArm, builtin,
};
use crate::schema::{Fill, Table};
use crate::vm::{Body, Callee, Outcomes, Purity};

struct Target<'t> {
    scan: &'t algebra::Scan,
    /// The table under any views.
    table: Arc<Table>,
}

/// The parts of a write that its kinds differ in.
struct Changes {
    input: Node,
    key: Option<Col>,
    arms: Vec<WriteArm>,
    /// The table's row as it was.
    old: Row,
    once: Option<&'static str>,
    repeats: bool,
}

fn always(change: Change) -> Vec<WriteArm> {
    vec![WriteArm { condition: None, change }]
}

/// A value for each slot, dropped ones included.
fn by_slot(table: &Table, mut value: impl FnMut(Slot) -> Result<Scalar>) -> Result<Vec<Scalar>> {
    let slots = table.columns.iter().enumerate();
    slots
        .map(
            |(slot, column)| {
                if column.is_some() { value(slot) } else { Ok(Scalar::boolean(Value::Null)) }
            },
        )
        .collect()
}

impl Lowerer<'_> {
    pub(super) fn write(&mut self, write: &algebra::Write) -> Result<Node> {
        let table = self.schema.table(self.under_views(write.target.relation, None)?.0)?;
        let target = Target { scan: &write.target, table: table.clone() };
        let changes = match &write.action {
            Action::Insert { source, assignments, conflict } => {
                self.insert(&target, source, assignments, conflict.as_ref())?
            }
            Action::Update { from, condition, assignments } => {
                self.modify(&target, from.as_ref(), condition.as_ref(), Some(assignments))?
            }
            Action::Delete { using, condition } => {
                self.modify(&target, using.as_ref(), condition.as_ref(), None)?
            }
            Action::Merge { source, condition, arms } => {
                self.merge(&target, source, condition, arms)?
            }
        };
        let Changes { input, key, arms, old, once, repeats } = changes;
        let ((columns, new), action) = (self.table_row(&table, "new"), self.fresh("action"));
        self.scope.action = Some(action);
        let (key, repeats) = (
            key.map(|key| Scalar::of(key, builtin(TypeKind::Bytea))),
            repeats || self.several_writes,
        );
        let mut node = Op::Write(Write {
            input,
            table,
            key,
            arms,
            new: columns,
            action,
            once,
            repeats,
            counts: true,
        })
        .into();
        let was = |what: &str| physical::action_is(action, what);
        if let Action::Insert { .. } = write.action {
            self.scope.xmax = physical::system_column(&write.returned, "xmax");
        }
        let either = |((slot, old), (_, new)): (&(Slot, Scalar), &(Slot, Scalar))| {
            (*slot, Scalar::choice(was("DELETE"), old.clone(), new.clone()))
        };
        let returned = match write.action {
            Action::Delete { .. } => old.clone(),
            Action::Merge { .. } => old.iter().zip(&new).map(either).collect(),
            _ => new.clone(),
        };
        for (ids, row, absent) in [
            (&write.returned, returned, None),
            (&write.old, old, Some("INSERT")),
            (&write.new, new, Some("DELETE")),
        ] {
            if ids
                .slots
                .iter()
                .map(|(_, id)| *id)
                .chain(ids.system.iter().map(|(_, id)| *id))
                .chain(ids.whole)
                .any(|id| self.is_read(id))
            {
                let mut values = self.seen_as(&target, ids, row, &mut node, &mut Vec::new())?;
                for (_, value) in values.iter_mut() {
                    absent.inspect(|what| {
                        *value = Scalar::choice(was(what), value.null(), value.take())
                    });
                }
                node = self.project(node, values);
            }
        }
        Ok(node)
    }

    /// The table under a view, and the slot there that a slot of the view shows.
    fn under_views(
        &self,
        mut id: RelationId,
        mut slot: Option<Slot>,
    ) -> Result<(RelationId, Option<Slot>)> {
        for _ in 0..=self.schema.catalog.relations.iter().count() {
            let relation = self.schema.catalog.relation(id);
            let RelationKind::View(plan) = &relation.kind else { return Ok((id, slot)) };
            let refusal =
                || Error::new("55000", format!("cannot write to view \"{}\"", relation.name));
            let (list, scan) = plan.writable_source().ok_or_else(refusal)?;
            if let Some(at) = slot {
                let shown = list
                    .iter()
                    .find(|(id, _)| *id == plan.outputs[at].column)
                    .and_then(|(_, expr)| expr.column());
                let below = scan.columns.slots.iter().find(|(_, id)| Some(*id) == shown);
                let message = || {
                    format!(
                        "cannot write to column \"{}\" of view \"{}\"",
                        relation.columns[at].name, relation.name
                    )
                };
                slot = Some(below.ok_or_else(|| Error::new("0A000", message()))?.0);
            }
            id = scan.relation;
        }
        Err(Error::new("42P17", "infinite recursion detected in a view"))
    }

    /// A table's row as a view of it shows it. What is computed on the way goes above `node`, and
    /// the views' conditions into `conditions`.
    fn shown(
        &mut self,
        id: RelationId,
        row: Row,
        node: &mut Node,
        conditions: &mut Vec<Scalar>,
    ) -> Result<Row> {
        let RelationKind::View(plan) = &self.schema.catalog.relation(id).kind else {
            return Ok(row);
        };
        let (list, scan) = plan
            .writable_source()
            .ok_or_else(|| Error::internal("a view that cannot be written"))?;
        self.within(Some(plan), |this| {
            let row = this.shown(scan.relation, row, node, conditions)?;
            *node = this.expose(node.take(), scan.relation, &scan.columns, row)?;
            let mut rel = &plan.root;
            while let Algebra::Projection { input, .. }
            | Algebra::Sort { input, .. }
            | Algebra::Lock { input, .. }
            | Algebra::Selection { input, .. } = &*rel.op
            {
                if let Algebra::Selection { condition, .. } = &*rel.op {
                    conditions.extend(this.conditions(Some(condition))?);
                }
                rel = input;
            }
            list.iter()
                .take(plan.outputs.len())
                .enumerate()
                .map(|(slot, (_, expr))| Ok((slot, this.expr(expr)?)))
                .collect()
        })
    }

    fn seen_as(
        &mut self,
        target: &Target,
        ids: &RowColumns,
        row: Row,
        node: &mut Node,
        conditions: &mut Vec<Scalar>,
    ) -> Result<Vec<(ColumnId, Scalar)>> {
        let row = self.shown(target.scan.relation, row, node, conditions)?;
        self.row_values(target.scan.relation, ids, row)
    }

    /// The rows that the statement can change.
    fn existing(&mut self, target: &Target) -> Result<Stored> {
        let Stored { mut node, row, key } =
            self.stored(&target.table, target.scan.alias.as_deref())?;
        self.bind_row_id(&target.scan.columns, key);
        let mut conditions = Vec::new();
        let values =
            self.seen_as(target, &target.scan.columns, row.clone(), &mut node, &mut conditions)?;
        Ok(Stored { node: self.project(node.filtered(conditions), values), row, key })
    }

    /// A view's own default comes before that of the column that it shows.
    pub(super) fn default(&mut self, id: RelationId, slot: Slot) -> Result<Scalar> {
        let relation = self.schema.catalog.relation(id);
        if let (RelationKind::View(_), ColumnDefault::Value(stored)) =
            (&relation.kind, &relation.columns[slot].default)
            && let Some(expr) = &stored.bound
        {
            return self.within(None, |this| this.expr(expr));
        }
        let (id, slot) = self.under_views(id, Some(slot))?;
        let (table, slot) = (self.schema.table(id)?, slot.unwrap_or_default());
        let ty = table.column(slot).ty.clone();
        match &table.column(slot).fill {
            Fill::Null | Fill::Generated(_) => Ok(Scalar::constant(Value::Null, ty)),
            Fill::Default(formula) => self.within(None, |this| this.expr(&formula.expr)),
            Fill::Identity(_) => {
                let body = Body::Session(Box::new(move |cx, _| cx.default(&table, slot)));
                Ok(Scalar::call(
                    Callee {
                        name: "identity".into(),
                        strict: false,
                        purity: Purity::Volatile,
                        body,
                    },
                    Vec::new(),
                    ty,
                ))
            }
        }
    }

    /// The values that are assigned, by the table's slots.
    fn assigned(&mut self, target: &Target, assignments: &[algebra::Assignment]) -> Result<Row> {
        let lower = |assignment: &algebra::Assignment| {
            let slot = self.under_views(target.scan.relation, Some(assignment.slot))?.1;
            Ok((slot.unwrap_or_default(), self.expr(&assignment.value)?))
        };
        assignments.iter().map(lower).collect()
    }

    fn new_row(
        &mut self,
        target: &Target,
        assignments: &[algebra::Assignment],
    ) -> Result<Vec<Scalar>> {
        let (mut given, id) = (self.assigned(target, assignments)?, target.scan.relation);
        let relation = self.schema.catalog.relation(id);
        for (slot, column) in relation.live_columns().filter(|_| !relation.is_table()) {
            if matches!(column.default, ColumnDefault::Value(_))
                && assignments.iter().all(|it| it.slot != slot)
            {
                given.push((
                    self.under_views(id, Some(slot))?.1.unwrap_or_default(),
                    self.default(id, slot)?,
                ));
            }
        }
        by_slot(&target.table, |slot| match given.iter_mut().find(|(other, _)| *other == slot) {
            Some((_, value)) => Ok(value.take()),
            None => self.default(target.table.id, slot),
        })
    }

    fn assignments(
        &mut self,
        target: &Target,
        set: &algebra::Assignments,
        old: &Row,
    ) -> Result<Assignments> {
        let mut first = Vec::new();
        for (id, row) in &set.rows {
            let row = self.expr(row)?;
            first.push((self.define(*id), row));
        }
        let mut given = self.assigned(target, &set.columns)?;
        let row = by_slot(&target.table, |slot| {
            match given.iter_mut().find(|(other, _)| *other == slot) {
                Some((_, value)) => Ok(value.take()),
                None => slot_of(old, slot),
            }
        })?;
        Ok(Assignments { first, row, assigned: given.iter().map(|(slot, _)| *slot).collect() })
    }

    fn insert(
        &mut self,
        target: &Target,
        source: &Rel,
        assignments: &[algebra::Assignment],
        conflict: Option<&OnConflict>,
    ) -> Result<Changes> {
        let (input, values) = (self.rel(source)?, self.new_row(target, assignments)?);
        let (existing, mut old) = self.table_row(&target.table, &target.table.name);
        let conflict =
            conflict.map(|conflict| self.conflict(target, conflict, existing, &old)).transpose()?;
        let repeats = conflict.as_ref().is_some_and(|conflict| conflict.update.is_some());
        old.iter_mut().filter(|_| !repeats).for_each(|(_, value)| *value = value.null());
        let arms = always(Change::Insert(values, conflict));
        Ok(Changes { input, key: None, arms, old, once: Some("ON CONFLICT DO UPDATE"), repeats })
    }

    fn conflict(
        &mut self,
        target: &Target,
        conflict: &OnConflict,
        existing: Vec<(Slot, Col)>,
        old: &Row,
    ) -> Result<Conflict> {
        if target.scan.relation != target.table.id {
            return Err(Error::unsupported("ON CONFLICT on a view"));
        }
        let (arbiters, first, excluded) = (conflict.arbiters.clone(), Vec::new(), Vec::new());
        let mut lowered = Conflict {
            arbiters,
            existing: Vec::new(),
            excluded,
            first,
            condition: None,
            update: None,
        };
        let Some(update) = &conflict.update else { return Ok(lowered) };
        let (excluded, proposed) = self.table_row(&target.table, "excluded");
        for (ids, row) in [(&target.scan.columns, old.clone()), (&update.excluded, proposed)] {
            for (id, value) in self.row_values(target.table.id, ids, row)? {
                match value.kind {
                    Kind::Column(column) => self.bind(id, column),
                    _ => lowered.first.push((self.define(id), value)),
                }
            }
        }
        let condition =
            update.condition.as_ref().map(|condition| self.expr(condition)).transpose()?;
        Ok(Conflict {
            existing,
            excluded,
            condition,
            update: Some(self.assignments(target, &update.assignments, old)?),
            ..lowered
        })
    }

    /// An UPDATE, or with no SET clause a DELETE.
    fn modify(
        &mut self,
        target: &Target,
        from: Option<&Rel>,
        condition: Option<&Expr>,
        set: Option<&algebra::Assignments>,
    ) -> Result<Changes> {
        let Stored { mut node, row, key } = self.existing(target)?;
        if let Some(from) = from {
            node = node.joined(JoinKind::Inner, self.rel(from)?, Vec::new());
        }
        let input = node.filtered(self.conditions(condition)?);
        let change = set
            .map(|set| self.assignments(target, set, &row))
            .transpose()?
            .map_or(Change::Delete, Change::Update);
        Ok(Changes {
            input,
            key: Some(key),
            arms: always(change),
            old: row,
            once: None,
            repeats: from.is_some(),
        })
    }

    fn merge(
        &mut self,
        target: &Target,
        source: &Rel,
        on: &Expr,
        arms: &[algebra::MergeArm],
    ) -> Result<Changes> {
        let Stored { node, row, key } = self.existing(target)?;
        let (mut source, marker) = (self.rel(source)?, self.fresh("source"));
        let has = |when: MergeMatch| arms.iter().any(|arm| arm.when == when);
        let kind = match (has(MergeMatch::NotMatched), has(MergeMatch::NotMatchedBySource)) {
            (false, false) => JoinKind::Inner,
            (true, false) => JoinKind::Left,
            (false, true) => JoinKind::Right,
            (true, true) => JoinKind::Full,
        };
        source = source.computing(vec![(marker, Scalar::boolean(true))]);
        let input = source.joined(kind, node, self.conditions(Some(on))?);
        let present = |column: Col, truths| Scalar::of(column, builtin(TypeKind::Bool)).is(truths);
        let mut lowered = Vec::new();
        for arm in arms {
            let mut tests = match arm.when {
                MergeMatch::Matched => {
                    vec![present(key, Outcomes::NOT_NULL), present(marker, Outcomes::NOT_NULL)]
                }
                MergeMatch::NotMatched => vec![present(key, Outcomes::NULL)],
                MergeMatch::NotMatchedBySource => vec![present(marker, Outcomes::NULL)],
            };
            tests.extend(self.conditions(arm.condition.as_ref())?);
            let change = match &arm.action {
                MergeAction::Insert(assignments) => {
                    Change::Insert(self.new_row(target, assignments)?, None)
                }
                MergeAction::Update(set) => Change::Update(self.assignments(target, set, &row)?),
                MergeAction::Delete => Change::Delete,
                MergeAction::Nothing => Change::Nothing,
            };
            lowered.push(WriteArm { condition: Some(Scalar::test(Kind::And, tests)), change });
        }
        Ok(Changes {
            input,
            key: Some(key),
            arms: lowered,
            old: row,
            once: Some("MERGE"),
            repeats: true,
        })
    }
}
