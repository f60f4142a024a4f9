//! Tables, views and the system's relations.

use std::sync::Arc;

use rowproof_analyzer::algebra::{self, ColumnId, Expr, RowColumns};
use rowproof_analyzer::catalog::{Relation, RelationKind};
use rowproof_analyzer::ids::{RelationId, Slot};
use rowproof_values::Value;

use super::{Lockable, Lowerer, containers, physical};
use crate::error::{Error, Result};
use crate::plan::tree::{Access, Col, Node, Op, Path, Scalar, Scan, SetCall, SortKey};
use crate::schema::{Deferral, Index, KeySource, Table};
use crate::vm::operators::{Producer, Source};

/// One row of a relation: the value of each of its live slots.
pub(super) type Row = Vec<(Slot, Scalar)>;

/// A table's scan, in the terms in which a write needs it.
pub(super) struct Stored {
    pub(super) node: Node,
    pub(super) row: Row,
    pub(super) key: Col,
}

impl Lowerer<'_> {
    pub(super) fn scan(&mut self, scan: &algebra::Scan) -> Result<Node> {
        let relation = self.schema.catalog.relation(scan.relation);
        let (name, first) = (scan.alias.as_ref().unwrap_or(&relation.name), self.lockable.len());
        let (node, row) = match &relation.kind {
            _ if scan.sample.is_some() && self.schema.table(scan.relation).is_err() => {
                return Err(Error::new("0A000", "TABLESAMPLE can only be applied to a table"));
            }
            _ if self.schema.is_virtual(scan.relation) => {
                self.virtual_scan(scan, relation, name)?
            }
            RelationKind::View(plan) => self.within(Some(plan), |this| {
                let node = this.rel(&plan.root)?;
                let outputs = plan.outputs.iter().map(|output| this.column(output.column));
                Ok((
                    node,
                    outputs
                        .enumerate()
                        .map(|(slot, value)| Ok((slot, value?)))
                        .collect::<Result<_>>()?,
                ))
            })?,
            _ => {
                let table = self.schema.table(scan.relation)?;
                let Stored { node, row, key } = self.stored(&table, scan.alias.as_deref())?;
                self.lockable.push(Lockable { name: String::new(), table, key });
                self.bind_row_id(&scan.columns, key);
                let sample = scan.sample.as_ref().map(|sample| self.sampled(sample, key));
                (node.filtered(sample.transpose()?.into_iter().collect()), row)
            }
        };
        self.lockable[first..].iter_mut().for_each(|table| table.name.clone_from(name));
        self.expose(node, scan.relation, &scan.columns, row)
    }

    /// Lets a statement see a row of a relation under these ids.
    pub(super) fn expose(
        &mut self,
        node: Node,
        relation: RelationId,
        ids: &RowColumns,
        row: Row,
    ) -> Result<Node> {
        let values = self.row_values(relation, ids, row)?;
        Ok(self.project(node, values))
    }

    /// What each of the ids stands for, leaving out the system columns and whole row if unread.
    pub(super) fn row_values(
        &mut self,
        relation: RelationId,
        ids: &RowColumns,
        row: Row,
    ) -> Result<Vec<(ColumnId, Scalar)>> {
        let mut values = Vec::new();
        // A system column that is given no value is refused where it is read.
        if let Some(id) = physical::system_column(ids, "tableoid").filter(|id| self.is_read(*id)) {
            let ty = self.ty(self.plan()?.columns[id.0].ty)?;
            values.push((id, Scalar::constant(Value::Int(relation.0.into()), ty)));
        }
        if let Some(id) = ids.whole.filter(|id| self.is_read(*id)) {
            let fields = row.iter().map(|(_, value)| value.clone()).collect();
            values.push((id, containers::row(self.ty(self.plan()?.columns[id.0].ty)?, fields)));
        }
        let id = |slot: Slot| {
            ids.slots.binary_search_by_key(&slot, |(slot, _)| *slot).ok().map(|at| ids.slots[at].1)
        };
        values.extend(row.into_iter().filter_map(|(slot, value)| Some((id(slot)?, value))));
        Ok(values)
    }

    fn virtual_scan(
        &mut self,
        scan: &algebra::Scan,
        relation: &Relation,
        name: &str,
    ) -> Result<(Node, Row)> {
        let whole = scan.columns.whole.is_some_and(|id| self.is_read(id));
        let (mut row, mut columns) = (Row::new(), Vec::new());
        for (slot, id) in &scan.columns.slots {
            if whole || self.is_read(*id) {
                let column = &relation.columns[*slot];
                columns.push(self.fresh(format!("{name}.{}", column.name)));
                let ty = self.column_ty(column.ty)?;
                row.push((*slot, Scalar::of(columns[columns.len() - 1], ty)));
            }
        }
        let producer =
            Producer::Virtual(scan.relation, row.iter().map(|(slot, _)| *slot).collect());
        let source =
            Source { name: relation.name.clone(), strict: false, volatile: false, producer };
        let calls =
            vec![SetCall { source, args: Vec::new(), columns, fields: true, declared: None }];
        Ok((Op::Functions { input: Node::unit(), calls, ordinality: None }.into(), row))
    }

    /// New columns for a row of a table.
    pub(super) fn table_row(&mut self, table: &Table, name: &str) -> (Vec<(Slot, Col)>, Row) {
        let each = table.live_columns().map(|(slot, column)| {
            let id = self.fresh([name, ".", &column.name].concat());
            ((slot, id), (slot, Scalar::of(id, column.ty.clone())))
        });
        each.unzip()
    }

    pub(super) fn stored(&mut self, table: &Arc<Table>, alias: Option<&str>) -> Result<Stored> {
        if !table.populated {
            let message = format!("materialized view \"{}\" has not been populated", table.name);
            return Err(Error::new("55000", message));
        }
        let (columns, row) = self.table_row(table, alias.unwrap_or(&table.name));
        let mut paths = Vec::new();
        if table.clustering().is_none() {
            let (name, keys, predicate, covers) = Default::default();
            paths.push(Path { index: None, name, keys, unique: None, predicate, covers });
        }
        for (position, index) in table.indexes.iter().enumerate() {
            paths.push(self.path(table, position, index, &columns, &row)?);
        }
        let (alias, key) = (alias.map(str::to_owned), self.fresh("key"));
        let scan = Scan {
            table: table.clone(),
            alias,
            columns,
            key: Some(key),
            paths: paths.into(),
            access: Access::default(),
        };
        Ok(Stored { node: Op::Scan(scan).into(), row, key })
    }

    fn path(
        &mut self,
        table: &Table,
        position: usize,
        index: &Index,
        columns: &[(Slot, Col)],
        row: &Row,
    ) -> Result<Path> {
        let mut stored = |expr: &Expr| {
            self.within(None, |this| {
                columns.iter().for_each(|(slot, column)| this.bind(ColumnId(*slot), *column));
                this.expr(expr)
            })
        };
        let mut keys = Vec::new();
        for key in &index.keys {
            let value = match &key.source {
                KeySource::Column(slot) => slot_of(row, *slot)?,
                KeySource::Expression(formula) => stored(&formula.expr)?,
            };
            keys.push(SortKey { value, order: key.order });
        }
        let predicate =
            index.predicate.as_ref().map(|formula| stored(&formula.expr)).transpose()?;
        let covered = |slot: &Slot| {
            index.covers(*slot) || table.clustering().is_some_and(|own| own.covers(*slot))
        };
        Ok(Path {
            index: (!index.clustered).then_some(position),
            name: index.name.clone(),
            unique: (index.unique && index.deferral == Deferral::Never).then_some(keys.len()),
            keys,
            predicate: predicate.map(Scalar::conjuncts).unwrap_or_default(),
            covers: columns.iter().map(|(slot, _)| *slot).filter(covered).collect(),
        })
    }
}

pub(super) fn slot_of(row: &Row, slot: Slot) -> Result<Scalar> {
    let found = row.iter().find(|(other, _)| *other == slot);
    found.map(|(_, value)| value.clone()).ok_or_else(|| Error::internal("a lost column"))
}
