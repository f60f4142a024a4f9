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
    scans: Range<usize>,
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
}

impl<'a> Prover<'a> {
    pub(super) fn side(&mut self, read: impl FnOnce(&mut Self) -> Rows) -> Side {
        let start = self.mark();
        let rows = read(self);
        Side {
            rows,
            start,
            scans: start.scans..self.scans.len(),
            stable: self.is_stable_since(start),
        }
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
            self.surely_matches(&rows, side.start, other.scans.clone(), passes, equalities)
        };
        let matched =
            [matches(&right, &left), if lateral { Lit::FALSE } else { matches(&left, &right) }];
        Pair { left, right, passes, condition: facts, matched, probe }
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
        Pair { left, right, passes, condition, matched, probe }: Pair,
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
    pub(super) fn full_join(
        &mut self,
        Pair { left, right, passes, mut condition, matched, .. }: Pair,
        why: Why,
    ) -> (Rows, [ValueId; 2]) {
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
        (rows, present)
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
