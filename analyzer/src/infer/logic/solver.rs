//! Decides whether formulas can be true together, by propagation and case splits.
//!
//! The search has a budget. When that runs out the answer is "they can", so a hard problem costs a
//! proof and never gives a wrong one.

use super::formulas::{Formulas, Lit};

const MOST_SPLITS: u32 = 2000;

/// The case splits that an assignment or a conflict depends on, a bit for each depth. A conflict
/// that does not depend on a split lets the search skip that split's other case.
type Blame = u64;

/// What follows from some formulas.
pub(in crate::infer) struct Knowledge<'f> {
    formulas: &'f Formulas,
    values: Vec<Option<bool>>,
    blames: Vec<Blame>,
    trail: Vec<usize>,
    /// False gates that may still need one of their inputs to be made false.
    open: Vec<usize>,
    splits: u32,
    /// One way for the formulas to be true, or `None` if there is none.
    example: Option<Vec<Option<bool>>>,
}

impl<'f> Knowledge<'f> {
    pub(in crate::infer) fn new(formulas: &'f Formulas, holds: &[Lit]) -> Self {
        let size = formulas.nodes.len();
        let (values, blames) = (vec![None; size], vec![0; size]);
        let mut known = Knowledge {
            formulas,
            values,
            blames,
            trail: vec![],
            open: vec![],
            splits: 0,
            example: None,
        };
        if [Lit::TRUE].iter().chain(holds).all(|lit| known.assume(*lit, 0).is_ok()) {
            let state = known.state();
            if known.search(0, state.1, state.1, 0).is_ok() {
                known.example = Some(known.values.clone());
            }
            known.restore(state);
        }
        known
    }

    pub(in crate::infer) fn is_contradictory(&self) -> bool {
        self.example.is_none()
    }

    /// Whether these can be true as well.
    pub(in crate::infer) fn allows(&mut self, lits: &[Lit]) -> bool {
        let Some(example) = &self.example else { return false };
        if lits.iter().all(|lit| example[lit.node()] == Some(!lit.is_negated())) {
            return true;
        }
        let state = self.state();
        self.splits = 0;
        let allowed = lits.iter().all(|lit| self.assume(*lit, 0).is_ok())
            && self.search(0, state.1, state.1, 0).is_ok();
        self.restore(state);
        allowed
    }

    pub(in crate::infer) fn entails(&mut self, lit: Lit) -> bool {
        !self.allows(&[!lit])
    }

    /// Like [`Knowledge::entails`], but without a search for what the example leaves open. It
    /// misses only tautologies, and is for asking about thousands of formulas.
    pub(in crate::infer) fn shows(&mut self, lit: Lit) -> bool {
        self.example.as_ref().is_none_or(|example| example[lit.node()].is_some())
            && self.entails(lit)
    }

    fn value(&self, lit: Lit) -> Option<bool> {
        self.values[lit.node()].map(|value| value != lit.is_negated())
    }

    fn state(&self) -> (usize, usize) {
        (self.trail.len(), self.open.len())
    }

    fn restore(&mut self, (trail, open): (usize, usize)) {
        for node in self.trail.drain(trail..) {
            self.values[node] = None;
        }
        self.open.truncate(open);
    }

    fn set(&mut self, lit: Lit, blame: Blame) -> Result<(), Blame> {
        let node = lit.node();
        match self.value(lit) {
            Some(true) => {}
            Some(false) => return Err(blame | self.blames[node]),
            None => {
                (self.values[node], self.blames[node]) = (Some(!lit.is_negated()), blame);
                self.trail.push(node);
            }
        }
        Ok(())
    }

    /// Makes `lit` true, and then all that this forces.
    fn assume(&mut self, lit: Lit, blame: Blame) -> Result<(), Blame> {
        let mut next = self.trail.len();
        self.set(lit, blame)?;
        while next < self.trail.len() {
            let at = self.trail[next];
            let (node, is_false) = (&self.formulas.nodes[at], self.values[at] == Some(false));
            next += 1;
            for implied in &node.implies[usize::from(is_false)] {
                self.set(*implied, self.blames[at])?;
            }
            if node.inputs.is_some() {
                self.settle(at)?;
                if is_false {
                    self.open.push(at);
                }
            }
            for gate in &node.gates {
                self.settle(*gate)?;
            }
        }
        Ok(())
    }

    /// Draws what conclusions it can from the values of a gate and its inputs.
    fn settle(&mut self, at: usize) -> Result<(), Blame> {
        let Some((a, b)) = self.formulas.nodes[at].inputs else { return Ok(()) };
        let gate = Lit::positive(at);
        let (own, of_a, of_b) = (self.blames[at], self.blames[a.node()], self.blames[b.node()]);
        match (self.values[at], self.value(a), self.value(b)) {
            (_, Some(false), _) => self.set(!gate, of_a),
            (_, _, Some(false)) => self.set(!gate, of_b),
            (_, Some(true), Some(true)) => self.set(gate, of_a | of_b),
            (Some(true), _, _) => self.set(a, own).and_then(|()| self.set(b, own)),
            (Some(false), Some(true), None) => self.set(!b, own | of_a),
            (Some(false), None, Some(true)) => self.set(!a, own | of_b),
            _ => Ok(()),
        }
    }

    /// Closes the open gates: first those from `new` on, which the question brought, then the
    /// standing ones from `old` up to `standing`.
    fn search(
        &mut self,
        mut old: usize,
        standing: usize,
        mut new: usize,
        depth: u32,
    ) -> Result<(), Blame> {
        let input = loop {
            let cursor = match () {
                () if new < self.open.len() => &mut new,
                () if old < standing => &mut old,
                () => return Ok(()),
            };
            let inputs = self.formulas.nodes[self.open[*cursor]].inputs;
            *cursor += 1;
            match inputs {
                Some((a, b)) if self.value(a).is_none() && self.value(b).is_none() => break a,
                _ => {}
            }
        };
        self.splits += 1;
        if self.splits > MOST_SPLITS {
            return Ok(());
        }
        let (state, bit) = (self.state(), 1 << depth.min(Blame::BITS - 1));
        let Err(blame) =
            self.assume(!input, bit).and_then(|()| self.search(old, standing, new, depth + 1))
        else {
            return Ok(());
        };
        self.restore(state);
        if blame & bit == 0 {
            return Err(blame);
        }
        // The deepest splits share the last bit, so it must stay.
        self.assume(input, if depth < Blame::BITS - 1 { blame & !bit } else { blame })?;
        self.search(old, standing, new, depth + 1)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const ATOMS: usize = 6;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, failure_persistence: None, ..ProptestConfig::default() })]

        /// Each formula is kept beside its truth table, one bit for each of the 64 assignments.
        #[test]
        fn agrees_with_truth_tables(
            gates in prop::collection::vec(any::<(usize, bool, usize, bool)>(), 1..40),
            holds in prop::collection::vec(any::<(usize, bool)>(), 0..6),
        ) {
            let mut formulas = Formulas::new();
            let table = |atom: usize| (0..64).filter(|row| row >> atom & 1 == 1).map(|row| 1u64 << row).sum();
            let mut all: Vec<(Lit, u64)> = (0..ATOMS).map(|atom| (formulas.atom(0), table(atom))).collect();
            let pick = |all: &[(Lit, u64)], at: usize, negated: bool| {
                let (lit, table) = all[at % all.len()];
                if negated { (!lit, !table) } else { (lit, table) }
            };
            for (a, not_a, b, not_b) in gates {
                let (a, b) = (pick(&all, a, not_a), pick(&all, b, not_b));
                all.push((formulas.and(a.0, b.0), a.1 & b.1));
            }
            formulas.law(all[0].0, !all[1].0);
            let holds: Vec<(Lit, u64)> = holds.into_iter().map(|(at, not)| pick(&all, at, not)).collect();
            let possible = holds.iter().fold(!(all[0].1 & all[1].1), |rows, (_, table)| rows & table);
            let mut known = Knowledge::new(&formulas, &holds.iter().map(|(lit, _)| *lit).collect::<Vec<_>>());
            prop_assert_eq!(known.is_contradictory(), possible == 0);
            for (lit, table) in all {
                prop_assert_eq!(known.entails(lit), possible & !table == 0);
                prop_assert_eq!(known.entails(!lit), possible & table == 0);
            }
        }
    }
}
