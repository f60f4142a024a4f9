//! Moves conditions and a wanted order down through each kind of operator.

use rowproof_values::{Order, Value};

use super::estimate::sorting;
use super::{Optimizer, Planned, Want};
use crate::plan::tree::{
    Arm, Col, Cols, Group, JoinKind, Limit, Node, Op, Scalar, SortKey, Window,
};
use crate::vm::Outcomes;

/// Whether an expression may be copied to another place.
fn is_light(scalar: &Scalar, most_parts: usize) -> bool {
    let mut parts = 0;
    let heavy = scalar.any(&mut |_| {
        parts += 1;
        parts > most_parts
    });
    !heavy && !scalar.has_subquery() && !scalar.is_volatile()
}

/// The expression in terms of what `columns` are computed from, if that does no harm.
fn rewritten(scalar: &Scalar, columns: &[(Col, &Scalar)]) -> Option<Scalar> {
    let reads = scalar.reads();
    let read = || columns.iter().filter(|(column, _)| reads.contains(*column));
    if read().next().is_some() && !(is_light(scalar, 64) && read().all(|(_, v)| is_light(v, 16))) {
        return None;
    }
    let mut scalar = scalar.clone();
    scalar.substitute(&|wanted| read().find(|(c, _)| *c == wanted).map(|(_, v)| (*v).clone()));
    Some(scalar)
}

/// The conditions that `lower` can put below an operator, and those that stay above it.
fn divide(
    all: Vec<Scalar>,
    lower: impl Fn(&Scalar) -> Option<Scalar>,
) -> (Vec<Scalar>, Vec<Scalar>) {
    let (mut below, mut above) = (Vec::new(), Vec::new());
    for condition in all {
        match lower(&condition) {
            Some(lowered) => below.push(lowered),
            None => above.push(condition),
        }
    }
    (below, above)
}

/// Divides conditions by whether they keep or drop all rows that agree on `keys`.
fn divide_by_keys(
    all: Vec<Scalar>,
    provided: &Cols,
    keys: &[Scalar],
) -> (Vec<Scalar>, Vec<Scalar>) {
    let keys = keys.iter().filter(|key| is_exact(key)).filter_map(Scalar::column);
    let others = provided.clone().without(&keys.collect::<Vec<_>>().into());
    all.into_iter().partition(|condition| !condition.reads().meets(&others))
}

/// Whether equal values of its type cannot be told apart, as `1.0` and `1.00` can.
fn is_exact(key: &Scalar) -> bool {
    rowproof_values::key::is_decodable(&key.ty)
}

fn starts_with(keys: &[SortKey], start: &[SortKey]) -> bool {
    let same = |(a, b): (&SortKey, &SortKey)| {
        a.order == b.order && a.value.same(&b.value) && a.value.ty == b.value.ty
    };
    keys.len() >= start.len() && keys.iter().zip(start).all(same)
}

impl Optimizer {
    /// Plans the rows of `node` for which all `conditions` hold. None of those is volatile.
    pub(super) fn plan(&self, node: Node, conditions: Vec<Scalar>, want: &Want) -> Planned {
        let provided = if conditions.is_empty() { Cols::default() } else { node.provides() };
        // A condition that reads none of the rows is decided before any is made.
        let (conditions, gates): (Vec<_>, Vec<_>) =
            conditions.into_iter().partition(|condition| condition.reads().meets(&provided));
        if !gates.is_empty() {
            let Planned { node, ordered } = self.plan(node, conditions, want);
            let gate = Node::unit().filtered(gates);
            let node = Node {
                rows: node.rows,
                cost: node.cost,
                ..gate.joined(JoinKind::Inner, node, Vec::new())
            };
            return Planned { node, ordered };
        }
        let (planned, above) = match *node.op {
            Op::Scan(scan) => return self.scan(scan, conditions, want),
            op @ Op::Join(_) => return self.joins(op.into(), conditions, want),
            Op::Filter { input, conditions: own } => {
                let (input, own) = super::subqueries::into_joins(input, own);
                let (volatile, mut steady): (Vec<_>, Vec<_>) =
                    own.into_iter().partition(Scalar::is_volatile);
                steady.extend(conditions);
                (self.plan(input, steady, want), volatile)
            }
            Op::Compute { input, columns } => {
                let defined: Vec<_> =
                    columns.iter().map(|(column, value)| (*column, value)).collect();
                let (below, above) = divide(conditions, |c| rewritten(c, &defined));
                let lowered = |key: &SortKey| {
                    Some(SortKey { value: rewritten(&key.value, &defined)?, order: key.order })
                };
                let order: Option<Vec<_>> = want.order.iter().map(lowered).collect();
                let lower = order.map(|order| Want { order, rows: want.rows });
                let input = self.plan(input, below, lower.as_ref().unwrap_or(&Want::default()));
                let ordered = input.ordered && lower.is_some();
                (Planned { node: input.node.computing(columns), ordered }, above)
            }
            Op::Sort { input, keys, .. } => {
                let ordered = starts_with(&keys, &want.order);
                let lower = Want { order: keys, rows: want.rows };
                let Planned { mut node, ordered: sorted } = self.plan(input, conditions, &lower);
                if !sorted {
                    node =
                        Node { cost: node.cost + sorting(node.rows), ..node.sorted(lower.order) };
                }
                return Planned { node, ordered };
            }
            Op::Lock { input, locks } => {
                let Planned { node, ordered } = self.plan(input, conditions, want);
                return Planned { node: node.under(|input| Op::Lock { input, locks }), ordered };
            }
            Op::Distinct { input, keys, adjacent } => {
                let (below, above) = divide_by_keys(conditions, &provided, &keys);
                let Planned { node, ordered } = self.plan(input, below, want);
                let (rows, cost) = (self.groups(&node, keys.iter()), node.cost + node.rows);
                (
                    Planned { node: Node { rows, cost, ..node.distinct(keys, adjacent) }, ordered },
                    above,
                )
            }
            Op::Window(mut window) => {
                let (below, above) = divide_by_keys(conditions, &provided, &window.partition);
                let Planned { node, ordered } =
                    self.plan(window.input.take(), below, &Want { rows: None, ..want.clone() });
                (
                    Planned {
                        node: node.under(|input| Op::Window(Window { input, ..window })),
                        ordered,
                    },
                    above,
                )
            }
            Op::Limit(limit) => (self.limit(limit, want), conditions),
            Op::Group(group) => self.group(group, conditions, &provided),
            Op::Append { arms, columns } => self.append(arms, columns, conditions, want),
            op => (self.opaque(op.into()), conditions),
        };
        let ordered = planned.ordered || want.order.is_empty();
        Planned { node: self.statistics.filter(planned.node, above), ordered }
    }

    fn groups<'a>(&self, input: &Node, keys: impl Iterator<Item = &'a Scalar>) -> f64 {
        keys.map(|key| self.statistics.values(key)).product::<f64>().min(input.rows)
    }

    /// An operator that nothing passes through.
    fn opaque(&self, mut node: Node) -> Planned {
        let (mut rows, mut cost) = (0.0, 0.0);
        for input in node.inputs_mut() {
            *input = self.plan(input.take(), Vec::new(), &Want::default()).node;
            (rows, cost) = (rows + input.rows, cost + input.cost);
        }
        node.rows = match &*node.op {
            Op::Values { rows, .. } => rows.len() as f64,
            Op::Shared { number, .. } => self.shared[*number].node.rows,
            Op::Functions { .. } => rows * 20.0,
            Op::Working { .. } => 5.0,
            Op::Recursion { .. } => rows * 10.0,
            _ => rows,
        };
        node.cost = cost + node.rows;
        Planned { node, ordered: false }
    }

    fn limit(&self, mut limit: Limit, want: &Want) -> Planned {
        let guess = |bound: &Scalar| match bound.value() {
            Some(Value::Int(count)) => *count as f64,
            _ => 20.0,
        };
        let count = limit.count.as_ref().map(guess);
        let rows = count.map(|count| count + limit.offset.as_ref().map_or(0.0, guess));
        // Asking for an order would change which rows these are.
        let mut sort = &limit.input;
        while let Op::Compute { input, .. } | Op::Lock { input, .. } = &*sort.op {
            sort = input;
        }
        let ordered = matches!(&*sort.op, Op::Sort { keys, .. } if starts_with(keys, &want.order));
        let lower = Want { order: Vec::new(), rows };
        let mut input = self.plan(limit.input.take(), Vec::new(), &lower).node;
        let mut top = &mut input;
        while count.is_some() && limit.ties.is_empty() {
            match &mut *top.op {
                Op::Compute { input, .. } => top = input,
                Op::Sort { keep, .. } => {
                    *keep = Some(limit.wanted);
                    break;
                }
                _ => break,
            }
        }
        let (rows, cost) = (input.rows.min(count.unwrap_or(f64::MAX)), input.cost);
        Planned {
            node: Node { op: Box::new(Op::Limit(Limit { input, ..limit })), rows, cost },
            ordered,
        }
    }

    fn group(
        &self,
        mut group: Group,
        conditions: Vec<Scalar>,
        provided: &Cols,
    ) -> (Planned, Vec<Scalar>) {
        let everywhere = |at: usize| group.sets.iter().all(|set| set.contains(&at));
        let keys =
            group.keys.iter().enumerate().filter(|(at, (_, key))| everywhere(*at) && is_exact(key));
        let keys: Vec<(Col, &Scalar)> = keys.map(|(_, (column, key))| (*column, key)).collect();
        let others =
            provided.clone().without(&keys.iter().map(|key| key.0).collect::<Vec<_>>().into());
        let (below, above) = divide(conditions, |condition| {
            rewritten(condition, &keys)
                .filter(|_| !keys.is_empty() && !condition.reads().meets(&others))
        });
        group.input = match self.extreme(&group) {
            Some(first) => first,
            None => self.plan(group.input.take(), below, &Want::default()).node,
        };
        let of_set =
            |set: &Vec<usize>| self.groups(&group.input, set.iter().map(|at| &group.keys[*at].1));
        let (rows, cost) =
            (group.sets.iter().map(of_set).sum(), group.input.cost + group.input.rows);
        (
            Planned { node: Node { op: Box::new(Op::Group(group)), rows, cost }, ordered: false },
            above,
        )
    }

    /// For a lone `min` or `max` that an index can answer, the one row that matters.
    fn extreme(&self, group: &Group) -> Option<Node> {
        let ([(column, call)], []) = (&group.calls[..], &group.keys[..]) else { return None };
        let order = match call.function.name.as_str() {
            _ if call.filter.is_some() || !super::join_graph::is_small(&group.input) => {
                return None;
            }
            "min" => Order::ASCENDING,
            "max" => Order::DESCENDING,
            _ => return None,
        };
        let value = call.args.first().filter(|value| value.column().is_some())?.clone();
        let want = Want { order: vec![SortKey { value: value.clone(), order }], rows: Some(1.0) };
        let first = self.plan(group.input.clone(), vec![value.is(Outcomes::NOT_NULL)], &want);
        let count = Some(Scalar::integer(1));
        // The call's own column is free until the call ends.
        let limit =
            Limit { input: first.node, count, offset: None, ties: Vec::new(), wanted: *column };
        first.ordered.then(|| Op::Limit(limit).into())
    }

    fn append(
        &self,
        arms: Vec<Arm>,
        columns: Vec<Col>,
        conditions: Vec<Scalar>,
        want: &Want,
    ) -> (Planned, Vec<Scalar>) {
        let lowered = |condition: &Scalar, arm: &Arm| {
            rewritten(condition, &columns.iter().copied().zip(&arm.row).collect::<Vec<_>>())
        };
        let (below, above): (Vec<_>, Vec<_>) = conditions.into_iter().partition(|condition| {
            !condition.has_subquery() && arms.iter().all(|arm| lowered(condition, arm).is_some())
        });
        let want = Want { order: Vec::new(), rows: want.rows.filter(|_| want.order.is_empty()) };
        let plan = |arm: Arm| {
            let own = below.iter().filter_map(|condition| lowered(condition, &arm)).collect();
            Arm { node: self.plan(arm.node, own, &want).node, row: arm.row }
        };
        let arms: Vec<Arm> = arms.into_iter().map(plan).collect();
        let (rows, cost) =
            arms.iter().fold((0.0, 0.0), |sum, arm| (sum.0 + arm.node.rows, sum.1 + arm.node.cost));
        let node = Node { op: Box::new(Op::Append { arms, columns }), rows, cost };
        (Planned { node, ordered: false }, above)
    }
}
