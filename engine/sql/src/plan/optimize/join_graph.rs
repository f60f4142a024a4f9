//! Takes a run of joins apart into leaves and conditions.
//!
//! The optional side of a left join is a leaf like any other, and so is the subquery of a semi or
//! an anti join. Such a leaf keeps its ON conditions to itself, and may be joined at any time after
//! the leaves that they read.

use std::collections::HashMap;

use super::{Optimizer, Planned, Want};
use crate::plan::tree::{Col, Cols, Join, JoinKind, Kind, Node, Op, Scalar};

pub(super) struct Leaf {
    pub(super) kind: JoinKind,
    /// Planned on its own.
    pub(super) base: Node,
    /// Unplanned, with its own conditions, if it is cheap to plan again with more.
    pub(super) source: Option<(Node, Vec<Scalar>)>,
    /// The leaves that must come before it.
    pub(super) requires: Vec<usize>,
    /// It reads columns of other leaves.
    pub(super) lateral: bool,
    /// The links that touch it.
    pub(super) links: Vec<usize>,
}

/// A condition that is decided in a join, or above one.
pub(super) struct Link {
    pub(super) condition: Scalar,
    pub(super) leaves: Vec<usize>,
    /// The leaf in whose ON clause it must be decided.
    pub(super) owner: Option<usize>,
    pub(super) share: f64,
    /// For an equality that a hash table can decide, the leaves that each side reads.
    pub(super) sides: Option<[Vec<usize>; 2]>,
    pub(super) volatile: bool,
}

#[derive(Default)]
struct Parts {
    leaves: Vec<(JoinKind, Node, Vec<Scalar>)>,
    conditions: Vec<Scalar>,
}

/// Whether planning it several times takes no noticeable time.
pub(super) fn is_small(node: &Node) -> bool {
    let (mut waiting, mut seen) = (vec![node], 0);
    while let Some(node) = waiting.pop() {
        seen += if let Op::Values { rows, .. } = &*node.op { rows.len() } else { 1 };
        if seen > 10 {
            return false;
        }
        waiting.extend(node.inputs());
    }
    !node.is_volatile()
}

/// Also gives what all the arms of an OR have in common, which may be a join's key.
fn with_common_parts(condition: Scalar) -> Vec<Scalar> {
    let mut all = Vec::new();
    if let (Kind::Or, [first, others @ ..]) = (&condition.kind, &condition.args[..])
        && condition.args.iter().all(|arm| matches!(arm.kind, Kind::And))
    {
        let shared =
            |part: &&Scalar| others.iter().all(|arm| arm.args.iter().any(|p| p.same(part)));
        all.extend(first.args.iter().filter(|part| !part.is_volatile()).filter(shared).cloned());
    }
    all.push(condition);
    all
}

impl Parts {
    fn add(&mut self, node: Node) {
        match *node.op {
            Op::Join(join) => self.add_join(join),
            Op::Filter { input, conditions }
                if matches!(*input.op, Op::Join(_))
                    && !conditions.iter().any(Scalar::is_volatile) =>
            {
                let (input, conditions) = super::subqueries::into_joins(input, conditions);
                self.conditions.splice(0..0, conditions);
                self.add(input);
            }
            op => self.leaves.push((JoinKind::Inner, op.into(), Vec::new())),
        }
    }

    fn add_join(&mut self, join: Join) {
        let Join { kind, left, right, conditions, .. } = join;
        // Rows that a condition above would drop need not be padded.
        let padded = |side: &Node| {
            let columns = side.provides();
            !self.conditions.iter().any(|condition| condition.rejects_nulls(&columns))
        };
        let pads_left = matches!(kind, JoinKind::Right | JoinKind::Full) && padded(&left);
        let pads_right = matches!(kind, JoinKind::Left | JoinKind::Full) && padded(&right);
        let (first, kind, second) = match (pads_left, pads_right) {
            (true, true) => {
                let whole = left.joined(kind, right, conditions);
                return self.leaves.push((JoinKind::Inner, whole, Vec::new()));
            }
            (true, false) => (right, JoinKind::Left, left),
            (false, true) => (left, JoinKind::Left, right),
            _ if matches!(kind, JoinKind::Semi | JoinKind::Anti) => (left, kind, right),
            _ => {
                self.conditions.splice(0..0, conditions);
                self.add(left);
                return self.add(right);
            }
        };
        self.add(first);
        self.leaves.push((kind, second, conditions));
    }
}

impl Optimizer {
    pub(super) fn joins(&self, node: Node, conditions: Vec<Scalar>, want: &Want) -> Planned {
        let mut parts = Parts { leaves: Vec::new(), conditions };
        parts.add(node);
        if let [(_, Node { op, .. }, _)] = &mut parts.leaves[..]
            && let Op::Join(join) = &mut **op
        {
            let node = self.full_join(join);
            return Planned {
                node: self.statistics.filter(node, parts.conditions),
                ordered: want.order.is_empty(),
            };
        }
        let mut homes: HashMap<Col, usize> = HashMap::new();
        for (number, (_, node, _)) in parts.leaves.iter().enumerate() {
            homes.extend(node.provides().iter().map(|column| (column, number)));
        }
        let homes = |columns: Cols| {
            let mut leaves: Vec<usize> =
                columns.iter().filter_map(|c| homes.get(&c).copied()).collect();
            leaves.sort_unstable();
            leaves.dedup();
            leaves
        };
        let count = parts.leaves.len();
        let mut all = Vec::new();
        for (number, (_, _, own)) in parts.leaves.iter_mut().enumerate() {
            all.extend(own.drain(..).flat_map(with_common_parts).map(|c| (Some(number), c)));
        }
        all.extend(parts.conditions.into_iter().flat_map(with_common_parts).map(|c| (None, c)));
        let (mut local, mut links) = (vec![Vec::new(); count], Vec::new());
        for (owner, condition) in all {
            let (mut leaves, volatile) = (homes(condition.reads()), condition.is_volatile());
            match owner {
                Some(owner) if !leaves.contains(&owner) => leaves.push(owner),
                None if volatile => leaves = (0..count).collect(),
                None if leaves.is_empty() => leaves.push(0),
                _ => {}
            }
            match leaves[..] {
                [leaf]
                    if !volatile
                        && (owner.is_some() || parts.leaves[leaf].0 == JoinKind::Inner) =>
                {
                    local[leaf].push(condition);
                }
                _ => {
                    let sides = condition.equality().filter(|_| !volatile);
                    let sides = sides.map(|sides| sides.map(|side| homes(side.reads())));
                    let share = self.statistics.share([&condition]);
                    links.push(Link { condition, leaves, owner, share, sides, volatile });
                }
            }
        }
        let leaf =
            |(number, ((kind, node, _), local)): (usize, ((JoinKind, Node, _), Vec<Scalar>))| {
                let mut requires = homes(node.reads());
                let lateral = !requires.is_empty();
                let owned = links.iter().filter(|link| link.owner == Some(number));
                requires
                    .extend(owned.flat_map(|link| &link.leaves).filter(|other| **other != number));
                let touches = |at: &usize| {
                    links[*at]
                        .owner
                        .map_or(links[*at].leaves.contains(&number), |owner| owner == number)
                };
                let source = is_small(&node).then(|| (node.clone(), local.clone()));
                let base = self.plan(node, local, &Want::default()).node;
                Leaf {
                    kind,
                    base,
                    source,
                    requires,
                    lateral,
                    links: (0..links.len()).filter(touches).collect(),
                }
            };
        let leaves = parts.leaves.into_iter().zip(local).enumerate().map(leaf).collect();
        self.ordered_joins(leaves, links, want)
    }

    fn full_join(&self, join: &mut Join) -> Node {
        let [left, right] = [join.left.take(), join.right.take()]
            .map(|side| self.plan(side, Vec::new(), &Want::default()).node);
        let sides = [left.provides(), right.provides()];
        let (mut keys, mut conditions) = (Vec::new(), Vec::new());
        for condition in join.conditions.drain(..) {
            let apart =
                |[a, b]: &[&Scalar; 2]| !a.reads().meets(&sides[1]) && !b.reads().meets(&sides[0]);
            let pair = condition.equality().filter(|_| !condition.is_volatile());
            match pair.and_then(|[a, b]| [[a, b], [b, a]].into_iter().find(apart)) {
                Some(pair) => keys.push(pair.map(Scalar::clone)),
                None => conditions.push(condition),
            }
        }
        let (rows, cost) = (left.rows + right.rows, left.cost + right.cost);
        let join = Join {
            kind: JoinKind::Full,
            left,
            right,
            conditions,
            hash: Some(keys),
            carried: Default::default(),
        };
        Node { op: Box::new(Op::Join(join)), rows, cost: cost + rows * 2.0 }
    }
}
