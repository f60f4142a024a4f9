//! Joins. An outer join adds a proposition for each side that can be missing: that it is present.

use std::ops::Range;

use crate::algebra::{Expr, Join, Rel};
use crate::clauses::JoinKind;
use crate::infer::logic::Lit;
use crate::infer::prover::{Mark, Prover};
use crate::infer::rows::{Dependency, Rows};
use crate::infer::values::{ValueId, Why};
use crate::span::Span;

/// One input of a join.
pub(super) struct Side {
    pub(super) rows: Rows,
    start: Mark,
    end: Mark,
    stable: bool,
}

/// Two inputs, and what their condition says.
pub(super) struct Pair {
    left: Side,
    right: Side,
    passes: Lit,
    /// The facts that the condition's subqueries add.
    condition: Rows,
    /// A condition on a left row under which it has a match, and the same for a right row.
    matched: [Lit; 2],
    /// Two left rows that agree on this have the same matches.
    probe: ValueId,
    /// The positions of the condition's equalities.
    equalities: Range<usize>,
}

impl<'a> Prover<'a> {
    pub(super) fn side(&mut self, read: impl FnOnce(&mut Self) -> Rows) -> Side {
        let start = self.mark();
        let rows = read(self);
        Side { rows, start, end: self.mark(), stable: self.is_stable_since(start) }
    }

    pub(super) fn join(&mut self, join: &'a Join, span: Span) -> Rows {
        let (left, right): (&Rel, &Rel) = match join.kind {
            JoinKind::Right => (&join.right, &join.left),
            _ => (&join.left, &join.right),
        };
        let left = self.side(|prover| prover.rel(left));
        let right = self.side(|prover| prover.rel(right));
        let pair = self.pair(left, right, join.condition.as_ref(), join.lateral);
        let why = self.why("this outer join may find no match", span);
        match join.kind {
            JoinKind::Inner => self.inner_join(pair),
            JoinKind::Left | JoinKind::Right => self.left_join(pair, why).0,
            JoinKind::Full => self.full_join(pair, why).0,
        }
    }

    /// `right` must be the last thing that was read.
    pub(super) fn pair(
        &mut self,
        mut left: Side,
        mut right: Side,
        condition: Option<&'a Expr>,
        lateral: bool,
    ) -> Pair {
        // The server may run either side once for each row of the other.
        if lateral || !right.stable {
            let evaluation = self.evaluation_since(right.start);
            right.rows.repeat(&[evaluation]);
            self.tie(&mut left.rows, evaluation);
        }
        if !left.stable && !lateral {
            left.rows.repeat(&right.rows.identity);
        }
        let equalities = self.values.equalities.len();
        let mut facts = Rows::new(Vec::new(), Vec::new(), Lit::TRUE);
        let passes = self.over(&mut facts, |prover| prover.condition(condition));
        let probe = self.evaluation_since(right.start);
        let mut matches = |side: &Side, other: &Side| {
            if side.rows.nonempty == Lit::FALSE && side.rows.covers.is_empty() {
                return Lit::FALSE;
            }
            let holds = [&side.rows.holds[..], &other.rows.holds, &facts.holds].concat();
            let rows = Rows {
                holds,
                covers: side.rows.covers.clone(),
                ..Rows::new(Vec::new(), Vec::new(), side.rows.nonempty)
            };
            self.surely_matches(
                &rows,
                side.start,
                other.start.scans..other.end.scans,
                passes,
                equalities,
            )
        };
        let matched =
            [matches(&right, &left), if lateral { Lit::FALSE } else { matches(&left, &right) }];
        let equalities = equalities..self.values.equalities.len();
        Pair { left, right, passes, condition: facts, matched, probe, equalities }
    }

    /// Notes that one row of `rows` has one `value`.
    fn tie(&mut self, rows: &mut Rows, value: ValueId) {
        rows.dependencies.push(Dependency::new(rows.identity.clone(), vec![value]));
    }

    pub(super) fn inner_join(
        &mut self,
        Pair { left, right, passes, condition, matched, .. }: Pair,
    ) -> Rows {
        let (mut nonempty, mut covers) = (Lit::FALSE, Vec::new());
        for (side, matched) in [(&left, matched[0]), (&right, matched[1])] {
            if matched != Lit::FALSE
                && (side.rows.nonempty != Lit::FALSE || !side.rows.covers.is_empty())
            {
                let all_match = self.for_all(&side.rows.holds, matched, left.start.time);
                let kept = self.values.logic.and(side.rows.nonempty, all_match);
                nonempty = self.values.logic.or(nonempty, kept);
                covers.extend(side.rows.covers.iter().filter(|_| all_match == Lit::TRUE));
            }
        }
        let mut rows = Rows { nonempty, covers, ..left.rows };
        rows.absorb(right.rows);
        rows.absorb(condition);
        rows.holds.push(passes);
        rows
    }

    /// Also gives the boolean that says whether the right side is present.
    pub(super) fn left_join(
        &mut self,
        Pair { left, right, passes, condition, matched, probe, .. }: Pair,
        why: Why,
    ) -> (Rows, ValueId) {
        let (mut rows, mut optional) = (left.rows, right.rows);
        optional.absorb(condition);
        optional.holds.push(passes);
        let holds = [&rows.holds[..], &optional.holds].concat();
        let unique = self.is_key(&optional, &mut self.knowledge(&holds), &[], right.start.time);
        let is_present = self.values.unknown();
        let present = self.values.boolean(is_present, Lit::FALSE, &[probe]);
        self.tie(&mut rows, probe);
        self.pad(&mut optional, present, why);
        if let Some(reasons) = unique {
            let why = reasons.last().cloned();
            rows.dependencies.push(Dependency {
                why,
                ..Dependency::new(vec![probe], optional.identity.clone())
            });
        }
        rows.holds.push(self.values.logic.implies(matched[0], is_present));
        rows.absorb(optional);
        (rows, present)
    }

    /// Also gives the booleans that say whether each side is present.
    pub(super) fn full_join(&mut self, pair: Pair, why: Why) -> (Rows, [ValueId; 2]) {
        let shared_key = self.shared_key(&pair);
        let Pair { left, right, passes, mut condition, matched, .. } = pair;
        let [has_left, has_right] = [self.values.unknown(), self.values.unknown()];
        let present = [has_left, has_right].map(|has| self.values.flag(has));
        let logic = &mut self.values.logic;
        let mut rows = Rows::new(
            Vec::new(),
            present.to_vec(),
            logic.or(left.rows.nonempty, right.rows.nonempty),
        );
        let (both, either) = (logic.and(has_left, has_right), logic.or(has_left, has_right));
        condition.holds.push(passes);
        condition.guard(logic, both);
        rows.absorb(condition);
        rows.holds.push(either);
        for (has, matched) in [(has_left, matched[0]), (has_right, matched[1])] {
            let surely = logic.and(has, matched);
            rows.holds.push(logic.implies(surely, both));
        }
        for (mut side, present) in [(left.rows, present[0]), (right.rows, present[1])] {
            self.pad(&mut side, present, why);
            rows.absorb(side);
        }
        for [first, second] in [[0, 1], [1, 0]].into_iter().filter(|_| !shared_key.is_empty()) {
            let merged = |sides: &[ValueId; 2]| {
                let [a, b] =
                    [first, second].map(|at| self.values.padded(sides[at], present[at], why));
                self.values.choice(!self.values[a].null, a, a, b)
            };
            let key: Vec<ValueId> = shared_key.iter().map(merged).collect();
            let set = !self.values.any_null(&key);
            rows.add_key_when(key, set, "the key that both sides are joined by is fixed");
        }
        (rows, present)
    }

    /// If the condition only equates a key of the left side with one of the right: those columns.
    /// Rows of the join then differ in whichever of each two is there.
    fn shared_key(&self, pair: &Pair) -> Vec<[ValueId; 2]> {
        let is_left = |value: ValueId| pair.right.start.is_after(value);
        let alike = |[a, b]: [ValueId; 2]| {
            let [a, b] = [a, b].map(|id| self.values.term(self.values[id].term));
            a.collating.is_exact()
                && b.collating.is_exact()
                && (a.ty == b.ty || (a.ty.is_integer() && b.ty.is_integer()))
        };
        let (mut columns, mut equal) = (Vec::new(), Vec::new());
        for equality in &self.values.equalities[pair.equalities.clone()] {
            let [a, b] = equality.sides;
            let both_are_columns = [a, b]
                .iter()
                .all(|id| pair.right.end.is_after(*id) && !pair.left.start.is_after(*id));
            if both_are_columns
                && is_left(a) != is_left(b)
                && alike([a, b])
                && self.follows(&[pair.passes], equality.holds)
            {
                columns.push(if is_left(a) { [a, b] } else { [b, a] });
                equal.push(equality.holds);
            }
        }
        let is_keyed = |(at, side): (usize, &&Side)| {
            let key: Vec<ValueId> = columns.iter().map(|sides| sides[at]).collect();
            let holds: Vec<Lit> = key
                .iter()
                .map(|id| !self.values[*id].null)
                .chain(side.rows.holds.iter().copied())
                .collect();
            side.stable
                && self
                    .is_key(&side.rows, &mut self.knowledge(&holds), &key, pair.left.start.time)
                    .is_some()
        };
        let keyed = self.follows(&equal, pair.passes)
            && [&pair.left, &pair.right].iter().enumerate().all(is_keyed);
        if keyed { columns } else { Vec::new() }
    }

    /// Makes a side's columns NULL, and its facts void, where it is not `present`.
    fn pad(&mut self, side: &mut Rows, present: ValueId, why: Why) {
        for id in &side.columns {
            self.frame.columns[id.0] = match self.frame.columns[id.0] {
                Some(value) if self.is_read(*id) => Some(self.values.padded(value, present, why)),
                _ => None,
            };
        }
        self.make_optional(side, present);
    }

    /// Where a side is missing, it has no identity to tell rows apart by.
    pub(super) fn make_optional(&mut self, side: &mut Rows, present: ValueId) {
        let is_present = self.values.is(present, true);
        side.guard(&mut self.values.logic, is_present);
        side.dependencies.push(Dependency {
            when: !is_present,
            ..Dependency::new(Vec::new(), side.identity.clone())
        });
    }
}
