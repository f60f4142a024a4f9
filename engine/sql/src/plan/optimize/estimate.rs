//! Guesses at row counts, from the sizes of tables, their indexes and what ANALYZE found.
//!
//! A wrong guess makes a query slower, and never changes its rows.

use std::collections::HashMap;

use rowproof_values::{Kind as TypeKind, Value};

use crate::plan::tree::{Col, Kind, Node, Op, Scalar, Scan, SortKey};
use crate::schema::Table;
use crate::vm::Outcomes;

/// A plan outlives the emptiness of a new table.
const FEWEST_ROWS: f64 = 20.0;
/// How many different values a column is taken to have when nothing is known.
const USUAL_VALUES: f64 = 200.0;

#[derive(Default)]
pub(super) struct Statistics {
    /// By the address of a scan's paths, which its copies share.
    tables: HashMap<usize, f64>,
    /// How many different values each column of a table has, and whether that is more than a guess.
    columns: HashMap<Col, (f64, bool)>,
}

pub(super) fn sorting(rows: f64) -> f64 {
    rows * (1.0 + rows.max(1.0).log2() / 6.0)
}

/// How many values an `IN` list has.
pub(super) fn list_length(list: &Scalar) -> f64 {
    match list.value() {
        Some(Value::Array(array)) => array.elements().len() as f64,
        _ => 5.0,
    }
}

fn identity(scan: &Scan) -> usize {
    scan.paths.as_ptr().addr()
}

impl Statistics {
    pub(super) fn gather(&mut self, node: &Node, count: &dyn Fn(&Table) -> u64) {
        node.inputs().into_iter().for_each(|input| self.gather(input, count));
        node.scalars().into_iter().for_each(|scalar| self.gather_within(scalar, count));
        let Op::Scan(scan) = &*node.op else { return };
        let rows = (count(&scan.table) as f64).max(FEWEST_ROWS);
        self.tables.insert(identity(scan), rows);
        for (slot, column) in &scan.columns {
            // A column with many values is taken to gain more as the table grows.
            let measured = scan.table.statistics.as_ref().and_then(|all| {
                let (values, then) =
                    (all.columns.get(slot)?.distinct.max(1) as f64, all.rows as f64);
                (then >= FEWEST_ROWS).then(|| {
                    (if values > then / 10.0 { values / then * rows } else { values }, true)
                })
            });
            let leads =
                |key: Option<&SortKey>| key.is_some_and(|key| key.value.column() == Some(*column));
            let mut paths = scan.paths.iter().filter(|path| leads(path.keys.first()));
            let usual = USUAL_VALUES.min(rows / 2.0);
            let values = match paths.clone().next() {
                _ if paths.any(|path| path.unique == Some(1) && path.predicate.is_empty()) => {
                    (rows, true)
                }
                Some(_) => measured.unwrap_or((usual.max(rows / 10.0), false)),
                None => measured.unwrap_or((usual, false)),
            };
            self.columns.insert(*column, values);
        }
    }

    fn gather_within(&mut self, scalar: &Scalar, count: &dyn Fn(&Table) -> u64) {
        if let Kind::Subquery(subquery) = &scalar.kind {
            self.gather(&subquery.node, count);
        }
        scalar.args.iter().for_each(|arg| self.gather_within(arg, count));
    }

    pub(super) fn rows(&self, scan: &Scan) -> f64 {
        self.tables.get(&identity(scan)).copied().unwrap_or(FEWEST_ROWS)
    }

    fn known(&self, value: &Scalar) -> Option<(f64, bool)> {
        match value.ty.kind() {
            TypeKind::Bool => Some((2.0, true)),
            TypeKind::Enum(labels) => Some((labels.all().len().max(1) as f64, true)),
            _ => self.columns.get(&value.column()?).copied(),
        }
    }

    /// How many different values an expression has.
    pub(super) fn values(&self, value: &Scalar) -> f64 {
        self.known(value).map_or(USUAL_VALUES, |(values, _)| values)
    }

    /// The share of rows for which all the conditions hold.
    pub(super) fn share<'a>(&self, conditions: impl IntoIterator<Item = &'a Scalar>) -> f64 {
        conditions.into_iter().map(|condition| self.share_of(condition)).product()
    }

    fn share_of(&self, condition: &Scalar) -> f64 {
        let args = &condition.args;
        match &condition.kind {
            Kind::Const(value) => f64::from(matches!(value, Value::Bool(true))),
            Kind::And => self.share(args),
            Kind::Or => 1.0 - args.iter().map(|arg| 1.0 - self.share_of(arg)).product::<f64>(),
            Kind::Not => 1.0 - self.share_of(&args[0]),
            Kind::Compare(Outcomes::EQUAL) => {
                // A column that meets a unique one usually refers to it.
                let sides = args.iter().filter_map(|side| self.known(side));
                let most = sides.max_by(|a, b| a.1.cmp(&b.1).then(a.0.total_cmp(&b.0)));
                1.0 / most.map_or(USUAL_VALUES, |(values, _)| values)
            }
            Kind::Compare(order) if order.has(Outcomes::LESS) && order.has(Outcomes::GREATER) => {
                0.95
            }
            Kind::Compare(_) => 0.2,
            Kind::InArray => (list_length(&args[1]) / self.values(&args[0])).min(0.9),
            Kind::Is(Outcomes::NULL) => 0.1,
            Kind::Is(Outcomes::NOT_NULL) => 0.9,
            _ => 0.4,
        }
    }

    /// Puts conditions above a node that is planned.
    pub(super) fn filter(&self, node: Node, conditions: Vec<Scalar>) -> Node {
        let rows = (node.rows * self.share(&conditions)).max(1.0);
        Node { rows, ..node.filtered(conditions) }
    }
}
