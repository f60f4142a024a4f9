//! Orders the leaves of a join, and picks a method for each.
//!
//! From each promising first leaf it adds, again and again, the leaf that is cheapest to join next.
//! That takes time in the square of the number of leaves, so no query is too large for it.

use std::collections::HashMap;

use super::join_graph::{Leaf, Link};
use super::{Optimizer, Planned, Want};
use crate::plan::tree::{Join, JoinKind, Node, Op, Scalar};

/// How many leaves are tried as the first.
const STARTS: usize = 6;
/// The cost of putting a row in a hash table, of looking one up, and of testing a pair of rows.
const BUILD: f64 = 1.5;
const PROBE: f64 = 0.7;
const PAIR: f64 = 0.3;
/// How many rounds a recursion is taken to have.
const ROUNDS: f64 = 10.0;

#[derive(Clone, Copy, PartialEq)]
enum Method {
    /// The leaf runs for each row so far, planned with the join's conditions as its own.
    Lookup,
    /// The leaf runs for each row so far, as it is.
    Loop,
    Hash,
    /// A hash join that builds on the rows so far.
    Flipped,
}

struct Step {
    leaf: usize,
    method: Method,
    /// The links that the join decides, and those that are tested on its result.
    within: Vec<usize>,
    after: Vec<usize>,
    /// Up to and including this step.
    rows: f64,
    cost: f64,
}

struct Search<'a> {
    optimizer: &'a Optimizer,
    leaves: Vec<Leaf>,
    links: Vec<Link>,
    lookups: HashMap<(usize, Vec<usize>), Node>,
    /// One of the leaves is a working table.
    recursive: bool,
}

fn is_working_table(node: &Node) -> bool {
    match &*node.op {
        Op::Filter { input, .. } | Op::Compute { input, .. } => is_working_table(input),
        op => matches!(op, Op::Working { .. }),
    }
}

impl Link {
    /// Which side of this equality is the leaf's, if the other is not.
    fn side_of(&self, leaf: usize) -> Option<usize> {
        let sides = self.sides.as_ref()?;
        (0..2).find(|side| sides[*side] == [leaf] && !sides[1 - side].contains(&leaf))
    }
}

impl Search<'_> {
    fn lookup(&mut self, leaf: usize, within: &[usize]) -> Option<&Node> {
        let (node, local) = self.leaves[leaf].source.as_ref()?;
        if within.is_empty() || within.iter().any(|link| self.links[*link].volatile) {
            return None;
        }
        Some(self.lookups.entry((leaf, within.to_vec())).or_insert_with(|| {
            let joining = within.iter().map(|link| &self.links[*link].condition);
            let conditions = local.iter().chain(joining).cloned().collect();
            self.optimizer.plan(node.clone(), conditions, &Want::default()).node
        }))
    }

    /// The best way to join a leaf to the `rows` of those that are placed.
    fn step(&mut self, leaf: usize, placed: &[bool], rows: f64, in_order: bool) -> Option<Step> {
        let Leaf { kind, ref base, ref requires, lateral, ref links, .. } = self.leaves[leaf];
        if placed[leaf] || requires.iter().any(|other| !placed[*other]) {
            return None;
        }
        let ready = |at: &usize| self.links[*at].leaves.iter().all(|l| *l == leaf || placed[*l]);
        let (within, after): (Vec<usize>, Vec<usize>) = (links.iter().copied().filter(ready))
            .partition(|at| kind == JoinKind::Inner || self.links[*at].owner.is_some());
        let share = |links: &[usize]| links.iter().map(|at| self.links[*at].share).product::<f64>();
        let matches = base.rows * share(&within);
        let each = match kind {
            JoinKind::Inner => matches,
            JoinKind::Semi => matches.min(0.5),
            JoinKind::Anti => 0.5,
            _ => matches.max(1.0),
        };
        let result = (rows * each * share(&after)).clamp(1.0, 1e30);
        let keyed = within.iter().any(|at| self.links[*at].side_of(leaf).is_some());
        let (size, whole) = (base.rows, base.cost);
        let pairs = if keyed { 0.0 } else { rows * size * PAIR };
        let mut best = match lateral || in_order {
            true => (Method::Loop, rows * whole),
            // A table that is built once serves every round of a recursion.
            false if self.recursive && base.reads().is_empty() => {
                (Method::Hash, (whole + size * BUILD) / ROUNDS + rows * PROBE + pairs)
            }
            false if rows < size && matches!(kind, JoinKind::Inner | JoinKind::Left) => {
                (Method::Flipped, whole + rows * BUILD + size * PROBE + pairs)
            }
            false => (Method::Hash, whole + size * BUILD + rows * PROBE + pairs),
        };
        // Unless the conditions narrow what is read, a wrong estimate would cost too much.
        if let Some(narrow) = self.lookup(leaf, &within).filter(|narrow| narrow.cost < whole * 0.9)
            && rows * narrow.cost < best.1
        {
            best = (Method::Lookup, rows * narrow.cost);
        }
        Some(Step {
            leaf,
            method: best.0,
            within,
            after,
            rows: result,
            cost: best.1 + result * PAIR,
        })
    }

    /// The steps after a first leaf. With `in_order`, they keep the order of its rows.
    fn steps(&mut self, first: usize, start: (f64, f64), in_order: bool) -> Vec<Step> {
        let mut placed = vec![false; self.leaves.len()];
        placed[first] = true;
        let ((mut rows, mut cost), mut steps) = (start, Vec::new());
        loop {
            // A leaf that no condition ties to the others waits, unless it is a single row.
            let rank =
                |step: &Step| (step.within.is_empty() && step.rows > rows, step.cost + step.rows);
            let all = (0..placed.len()).filter_map(|leaf| self.step(leaf, &placed, rows, in_order));
            let best =
                all.min_by(|a, b| rank(a).0.cmp(&rank(b).0).then(rank(a).1.total_cmp(&rank(b).1)));
            let Some(step) = best else { return steps };
            (rows, cost, placed[step.leaf]) = (step.rows, cost + step.cost, true);
            steps.push(Step { cost, ..step });
        }
    }

    fn join(&mut self, left: Node, step: Step) -> Node {
        let (kind, base) = (self.leaves[step.leaf].kind, self.leaves[step.leaf].base.take());
        let lookup = self.lookups.remove(&(step.leaf, step.within.clone()));
        let mut join = Join {
            kind,
            left,
            right: base,
            conditions: Vec::new(),
            hash: None,
            carried: Default::default(),
        };
        match lookup {
            Some(right) if step.method == Method::Lookup => join.right = right,
            _ => {
                join.hash = (step.method != Method::Loop).then(Vec::new);
                for at in &step.within {
                    let link = &mut self.links[*at];
                    match (link.side_of(step.leaf), &mut join.hash) {
                        (Some(own), Some(keys)) => {
                            keys.push([1 - own, own].map(|side| link.condition.args[side].take()))
                        }
                        _ => join.conditions.push(link.condition.take()),
                    }
                }
            }
        }
        if step.method == Method::Flipped {
            std::mem::swap(&mut join.left, &mut join.right);
            join.hash.iter_mut().flatten().for_each(|pair| pair.reverse());
            join.kind = if kind == JoinKind::Left { JoinKind::Right } else { kind };
        }
        let after: Vec<Scalar> =
            step.after.iter().map(|at| self.links[*at].condition.take()).collect();
        Node { op: Box::new(Op::Join(join)), rows: step.rows, cost: step.cost }.filtered(after)
    }
}

impl Optimizer {
    pub(super) fn ordered_joins(
        &self,
        leaves: Vec<Leaf>,
        links: Vec<Link>,
        want: &Want,
    ) -> Planned {
        let free =
            |at: &usize| leaves[*at].kind == JoinKind::Inner && leaves[*at].requires.is_empty();
        let mut firsts: Vec<usize> = (0..leaves.len()).filter(free).collect();
        firsts.sort_by(|a, b| leaves[*a].base.rows.total_cmp(&leaves[*b].base.rows));
        // Each start is a leaf, and the plan of it that gives the wanted order or the first rows soon.
        let mut starts: Vec<(usize, Option<Node>)> =
            firsts.iter().take(STARTS).map(|at| (*at, None)).collect();
        for at in firsts.iter().filter(|_| !want.order.is_empty() || want.rows.is_some()) {
            let Some((node, local)) = &leaves[*at].source else { continue };
            let own = node.provides();
            if starts.len() < 2 * STARTS
                && want.order.iter().all(|key| key.value.reads().without(&own).is_empty())
                && let Planned { node, ordered: true } =
                    self.plan(node.clone(), local.clone(), want)
            {
                starts.push((*at, Some(node)));
            }
        }
        let recursive = leaves.iter().any(|leaf| is_working_table(&leaf.base));
        let mut search =
            Search { optimizer: self, leaves, links, lookups: HashMap::new(), recursive };
        let candidates = starts.into_iter().map(|(first, streaming)| {
            let node = streaming.as_ref().unwrap_or(&search.leaves[first].base);
            let start = (node.rows, node.cost);
            let steps = search.steps(first, start, streaming.is_some());
            let (rows, cost) = steps.last().map_or(start, |step| (step.rows, step.cost));
            let wanted =
                Want { order: want.order.clone(), rows: want.rows.filter(|_| streaming.is_some()) };
            // A loop with no index is too great a risk for what a limit may save.
            let risky =
                steps.iter().any(|s| s.method == Method::Loop && !search.leaves[s.leaf].lateral);
            (
                if risky { f64::INFINITY } else { wanted.cost(rows, cost, streaming.is_some()) },
                first,
                streaming,
                steps,
            )
        });
        let best = candidates.min_by(|a, b| a.0.total_cmp(&b.0));
        let (_, first, streaming, steps) = best.expect("the leftmost leaf needs no other");
        let ordered = streaming.is_some() || want.order.is_empty();
        let start = streaming.unwrap_or_else(|| search.leaves[first].base.take());
        Planned {
            node: steps.into_iter().fold(start, |left, step| search.join(left, step)),
            ordered,
        }
    }
}
