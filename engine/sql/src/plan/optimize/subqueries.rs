//! Turns subqueries into joins where that can be done, and plans those that remain.

use super::{Optimizer, Want};
use crate::plan::tree::{Answer, Col, JoinKind, Kind, Node, Op, Scalar, Shared, Subquery};

/// The rows under what cannot change whether there are any.
fn existence(mut node: &mut Node) -> &mut Node {
    loop {
        let passes = match &*node.op {
            Op::Compute { .. } | Op::Sort { .. } | Op::Distinct { .. } => true,
            Op::Limit(limit) => {
                let count = limit.count.as_ref().and_then(|count| count.value()?.as_int().ok());
                limit.offset.is_none() && count.is_some_and(|count| count > 0)
            }
            _ => false,
        };
        if !passes {
            return node;
        }
        node = node.inputs_mut().remove(0);
    }
}

/// Takes a subquery's WHERE clause off it, if nothing else in it reads the outer query.
fn uncorrelated(node: &mut Node) -> Option<(Node, Vec<Scalar>)> {
    let (input, conditions) = match &mut *node.op {
        Op::Filter { input, conditions } => (input, conditions),
        _ => return node.reads().is_empty().then(|| (node.take(), Vec::new())),
    };
    if !input.reads().is_empty() {
        return None;
    }
    let own = input.provides();
    let (inner, outer) = conditions.drain(..).partition(|c| c.reads().without(&own).is_empty());
    Some((input.take().filtered(inner), outer))
}

/// The kind, the right side and the conditions of a join that keeps the rows that a condition does.
fn as_join(condition: &mut Scalar) -> Option<(JoinKind, Node, Vec<Scalar>)> {
    let negated = matches!(condition.kind, Kind::Not);
    let Scalar { kind: Kind::Subquery(subquery), args, .. } =
        (if negated { &mut condition.args[0] } else { condition })
    else {
        return None;
    };
    // A join runs a volatile side once, which is right only if it reads no outer row.
    let correlated = !subquery.node.reads().is_empty();
    if correlated && subquery.node.is_volatile() || args.iter().any(Scalar::is_volatile) {
        return None;
    }
    match subquery.answer {
        // One that reads no outer column runs once, and stops at its first row.
        Answer::Exists if correlated => {
            let (rows, conditions) = uncorrelated(existence(&mut subquery.node))?;
            Some((if negated { JoinKind::Anti } else { JoinKind::Semi }, rows, conditions))
        }
        // NOT IN is no anti join, because a NULL on either side drops the row.
        Answer::Any if !negated => {
            let (rows, mut conditions) = uncorrelated(&mut subquery.node)?;
            let (tests, own) = (args[0].take().conjuncts(), rows.provides());
            let key = |test: &Scalar| {
                let [outer, inner] = test.equality()?;
                (!outer.reads().meets(&own) && own.contains(inner.column()?)).then(|| inner.clone())
            };
            let keys: Option<Vec<Scalar>> = tests.iter().map(key).collect();
            match keys.filter(|keys| conditions.is_empty() && !keys.is_empty()) {
                // As an inner join, the subquery can also come first and drive an index.
                Some(keys) => Some((JoinKind::Inner, rows.distinct(keys, false), tests)),
                None => {
                    conditions.extend(tests);
                    Some((JoinKind::Semi, rows, conditions))
                }
            }
        }
        _ => None,
    }
}

/// Also gives the conditions that are left.
pub(super) fn into_joins(mut input: Node, conditions: Vec<Scalar>) -> (Node, Vec<Scalar>) {
    // A join is a level of recursion in every later pass, and a list of conditions is not.
    const MOST_JOINS: usize = 16;
    let (mut left, mut joins) = (Vec::new(), 0);
    for mut condition in conditions {
        match (joins < MOST_JOINS).then(|| as_join(&mut condition)).flatten() {
            Some((kind, right, on)) => (input, joins) = (input.joined(kind, right, on), joins + 1),
            None => left.push(condition),
        }
    }
    (input, left)
}

/// Puts each shared query that has one reader in that reader's place, where conditions can reach it.
pub(super) fn inline(node: &mut Node, shared: &mut [Shared]) {
    if let Op::Shared { number, columns } = &*node.op
        && let Shared { node: body, row, readers: readers @ 1, writes: false, .. } =
            &mut shared[*number]
        && !matches!(*body.op, Op::Recursion { .. })
        && !body.is_volatile()
    {
        let columns = columns.iter().map(|(at, column)| (*column, row[*at].clone())).collect();
        (*node, *readers, *row) = (body.take().computing(columns), 0, Vec::new());
        return inline(node, shared);
    }
    node.inputs_mut().into_iter().for_each(|input| inline(input, shared));
    for scalar in node.scalars_mut() {
        scalar.each_subquery(&mut |scalar| {
            if let Kind::Subquery(subquery) = &mut scalar.kind {
                inline(&mut subquery.node, shared);
            }
        });
    }
}

impl Optimizer {
    pub(super) fn plan_subqueries(&mut self, node: &mut Node) {
        node.inputs_mut().into_iter().for_each(|input| self.plan_subqueries(input));
        for scalar in node.scalars_mut() {
            scalar.each_subquery(&mut |scalar| {
                if let Kind::Subquery(subquery) = &mut scalar.kind {
                    self.plan_subquery(subquery, &mut scalar.args);
                }
            });
        }
    }

    fn plan_subquery(&mut self, subquery: &mut Subquery, args: &mut Vec<Scalar>) {
        let exists = subquery.answer == Answer::Exists;
        let node = if exists { existence(&mut subquery.node).take() } else { subquery.node.take() };
        subquery.node = self.whole(node, &Want { order: Vec::new(), rows: exists.then_some(1.0) });
        if subquery.answer != Answer::Any || !subquery.node.reads().is_empty() {
            return;
        }
        let own = subquery.node.provides();
        if let Some([outer, inner]) = args[0].equality()
            && !outer.reads().meets(&own)
            && inner.reads().without(&own).is_empty()
        {
            (subquery.answer, *args) = (Answer::Hashed, args[0].take().args);
            return;
        }
        // Any other test reads the rows again for each outer row, so they are kept.
        let read: Vec<Col> =
            args[0].reads().iter().filter(|column| own.contains(*column)).collect();
        let copies: Vec<Col> = read.iter().map(|column| self.column_like(*column)).collect();
        let ty = args[0].ty.clone();
        args[0].substitute(&|column| {
            Some(Scalar::of(copies[read.iter().position(|other| *other == column)?], ty.clone()))
        });
        let reader = Op::Shared {
            number: self.shared.len(),
            columns: copies.into_iter().enumerate().collect(),
        };
        let node = std::mem::replace(&mut subquery.node, reader.into());
        let row = read.into_iter().map(|column| Scalar::of(column, ty.clone())).collect();
        self.shared.push(Shared { name: "subquery".into(), node, row, writes: false, readers: 1 });
    }
}
