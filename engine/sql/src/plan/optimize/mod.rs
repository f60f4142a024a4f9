//! Chooses how a query runs.
//!
//! One recursion does most of it. Conditions and a wanted order travel down the tree as far as they
//! can; a scan turns them into a range of an index; a run of joins is taken apart and put together
//! in the cheapest order found. Estimates come back up.

mod access;
mod estimate;
mod join_graph;
mod join_order;
mod prune;
mod pushdown;
mod subqueries;

use estimate::Statistics;

use super::tree::{Col, Node, Query, Shared, SortKey};
use crate::error::Result;
use crate::schema::Table;

/// What the operator above would like of a node's rows.
#[derive(Clone, Default)]
struct Want {
    order: Vec<SortKey>,
    /// It will probably stop after so many.
    rows: Option<f64>,
}

#[derive(Clone)]
struct Planned {
    node: Node,
    /// The rows come in the wanted order.
    ordered: bool,
}

struct Optimizer {
    statistics: Statistics,
    shared: Vec<Shared>,
    names: Vec<String>,
}

/// `rows` estimates how many rows a table has.
pub(super) fn optimize(mut query: Query, rows: &dyn Fn(&Table) -> u64) -> Result<Query> {
    if !query.shared.is_empty() {
        subqueries::inline(&mut query.root, &mut query.shared);
    }
    for number in 0..query.shared.len() {
        let mut node = query.shared[number].node.take();
        subqueries::inline(&mut node, &mut query.shared);
        query.shared[number].node = node;
    }
    prune::prune(&mut query);
    if let Some(error) = query.certain_error() {
        return Err(error);
    }
    let mut statistics = Statistics::default();
    let all = query.shared.iter().map(|shared| &shared.node).chain([&query.root]);
    all.for_each(|node| statistics.gather(node, rows));
    let mut optimizer = Optimizer { statistics, shared: query.shared, names: query.names };
    for number in 0..optimizer.shared.len() {
        let node = optimizer.shared[number].node.take();
        optimizer.shared[number].node = optimizer.whole(node, &Want::default());
    }
    let root = optimizer.whole(query.root, &Want::default());
    let mut query = Query { root, shared: optimizer.shared, names: optimizer.names, ..query };
    prune::prune(&mut query);
    Ok(query)
}

impl Optimizer {
    /// Plans a query, and then the subqueries that are left in its expressions.
    fn whole(&mut self, node: Node, want: &Want) -> Node {
        let mut node = self.plan(node, Vec::new(), want).node;
        self.plan_subqueries(&mut node);
        node
    }

    fn column_like(&mut self, other: Col) -> Col {
        self.names.push(self.names[other.0].clone());
        Col(self.names.len() - 1)
    }
}

impl Want {
    /// The cost of meeting it with this node's rows.
    fn cost(&self, rows: f64, cost: f64, ordered: bool) -> f64 {
        match self.rows {
            _ if !ordered && !self.order.is_empty() => cost + estimate::sorting(rows),
            Some(wanted) => cost * (wanted / rows.max(1.0)).min(1.0),
            None => cost,
        }
    }
}
