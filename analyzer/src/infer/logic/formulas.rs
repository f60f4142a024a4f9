//! Formulas as one shared graph of atoms, AND gates and negations.

use std::collections::HashMap;
use std::ops::Not;

/// When an unknown came to be. What is older than a subquery is the same for all its rows.
pub(in crate::infer) type Time = u32;

/// A node of the graph, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::infer) struct Lit(u32);

impl Lit {
    pub(in crate::infer) const TRUE: Lit = Lit(0);
    pub(in crate::infer) const FALSE: Lit = Lit(1);

    pub(in crate::infer) fn of(truth: bool) -> Lit {
        if truth { Lit::TRUE } else { Lit::FALSE }
    }

    pub(super) fn positive(node: usize) -> Lit {
        Lit((node as u32) << 1)
    }

    pub(super) fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

#[derive(Default)]
pub(super) struct Node {
    /// `None` for an atom.
    pub(super) inputs: Option<(Lit, Lit)>,
    pub(super) gates: Vec<usize>,
    /// What follows when it is true, and when it is false.
    pub(super) implies: [Vec<Lit>; 2],
    born: Time,
}

pub(in crate::infer) struct Formulas {
    pub(super) nodes: Vec<Node>,
    known: HashMap<(Lit, Lit), Lit>,
}

impl Formulas {
    pub(in crate::infer) fn new() -> Self {
        Formulas { nodes: vec![Node::default()], known: HashMap::new() }
    }

    pub(in crate::infer) fn atom(&mut self, born: Time) -> Lit {
        self.nodes.push(Node { born, ..Node::default() });
        Lit::positive(self.nodes.len() - 1)
    }

    /// The time of its youngest atom.
    pub(in crate::infer) fn born(&self, lit: Lit) -> Time {
        self.nodes[lit.node()].born
    }

    pub(in crate::infer) fn and(&mut self, a: Lit, b: Lit) -> Lit {
        let (a, b) = if a.0 < b.0 { (a, b) } else { (b, a) };
        if a == Lit::TRUE || a == b {
            return b;
        }
        if a == Lit::FALSE || a == !b {
            return Lit::FALSE;
        }
        if let Some(gate) = self.known.get(&(a, b)) {
            return *gate;
        }
        let gate = self.atom(self.born(a).max(self.born(b)));
        self.nodes[gate.node()].inputs = Some((a, b));
        self.nodes[a.node()].gates.push(gate.node());
        self.nodes[b.node()].gates.push(gate.node());
        self.known.insert((a, b), gate);
        gate
    }

    pub(in crate::infer) fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub(in crate::infer) fn implies(&mut self, a: Lit, b: Lit) -> Lit {
        self.or(!a, b)
    }

    pub(in crate::infer) fn choose(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        if then == otherwise {
            return then;
        }
        let (then, otherwise) = (self.and(condition, then), self.and(!condition, otherwise));
        self.or(then, otherwise)
    }

    /// A balanced tree, so that a long list stays shallow.
    pub(in crate::infer) fn all(&mut self, lits: &[Lit]) -> Lit {
        match lits {
            [] => Lit::TRUE,
            [only] => *only,
            _ => {
                let (front, back) = lits.split_at(lits.len() / 2);
                let (front, back) = (self.all(front), self.all(back));
                self.and(front, back)
            }
        }
    }

    pub(in crate::infer) fn any(&mut self, lits: &[Lit]) -> Lit {
        !self.all(&lits.iter().map(|lit| !*lit).collect::<Vec<_>>())
    }

    /// Records a law that holds of all values, such as that `x < 1` gives `x < 2`.
    pub(in crate::infer) fn law(&mut self, from: Lit, to: Lit) {
        for (from, to) in [(from, to), (!to, !from)] {
            self.nodes[from.node()].implies[usize::from(from.is_negated())].push(to);
        }
    }

    /// The parts of a conjunction that are older than `time`.
    pub(in crate::infer) fn parts_before(&self, lit: Lit, time: Time) -> Vec<Lit> {
        const MOST_PARTS: usize = 256;
        let (mut waiting, mut parts) = (vec![lit], Vec::new());
        for _ in 0..MOST_PARTS {
            let Some(lit) = waiting.pop() else { break };
            match self.nodes[lit.node()].inputs {
                _ if self.born(lit) < time => parts.push(lit),
                Some((a, b)) if !lit.is_negated() => waiting.extend([a, b]),
                _ => {}
            }
        }
        parts
    }
}
