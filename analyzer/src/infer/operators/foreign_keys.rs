//! When a relation surely has a row that passes a test, which a foreign key can promise.

use std::ops::Range;

use crate::catalog::ForeignKey;
use crate::ids::{RelationId, Slot};
use crate::infer::logic::Lit;
use crate::infer::prover::{Mark, Prover, TableScan};
use crate::infer::rows::Rows;
use crate::infer::values::{TermKind, ValueId};

/// Where a row's `required` columns are all set, `parent` has a row that equals it in `pairs`.
#[derive(Clone)]
struct Promise {
    required: Vec<Slot>,
    parent: RelationId,
    /// The row's own column, and the parent's.
    pairs: Vec<(Slot, Slot)>,
}

/// An equality of the test between a column of a covered scan and one of a scan outside.
struct Link {
    parent: (usize, Slot),
    child: (usize, Slot),
    /// The child's column as the test sees it, perhaps through an outer join.
    seen: ValueId,
    terms_equal: Lit,
}

impl Prover<'_> {
    /// A condition on the rows outside under which one of `rows` passes a test.
    ///
    /// Outside are the scans from before `start`, where `rows` began, and those `beside` it in a
    /// join. The test's equalities are those from position `equalities` on.
    pub(in crate::infer) fn surely_matches(
        &mut self,
        rows: &Rows,
        start: Mark,
        beside: Range<usize>,
        passes: Lit,
        equalities: usize,
    ) -> Lit {
        let mut conditions = Vec::new();
        if rows.nonempty != Lit::FALSE {
            let all_pass = self.for_all(&rows.holds, passes, start.time);
            conditions.push(self.values.logic.and(rows.nonempty, all_pass));
        }
        let links =
            self.links(rows, &|scan| scan < start.scans || beside.contains(&scan), equalities);
        let mut ends: Vec<(usize, usize)> =
            links.iter().map(|link| (link.parent.0, link.child.0)).collect();
        ends.sort_unstable();
        ends.dedup();
        for (parent, child) in ends {
            for promise in self.promises(&self.scans[child], &self.scans[parent]) {
                let kept = |link: &&Link| {
                    (link.parent.0, link.child.0) == (parent, child)
                        && promise.pairs.contains(&(link.child.1, link.parent.1))
                };
                let set = |value: ValueId| !self.values[value].null;
                let mut premise = vec![self.scans[child].real];
                premise
                    .extend(promise.required.iter().map(|slot| set(self.scans[child].row[*slot])));
                let mut assumed = rows.holds.clone();
                for link in links.iter().filter(kept) {
                    premise.push(set(link.seen));
                    assumed.extend([link.terms_equal, set(self.scans[parent].row[link.parent.1])]);
                }
                // The rest of the test may still ask something of the outer rows alone.
                let outer = self.values.logic.parts_before(passes, start.time);
                premise.extend(outer);
                assumed.extend(&premise);
                if links.iter().any(|link| kept(&link)) && self.follows(&assumed, passes) {
                    conditions.push(self.values.logic.all(&premise));
                }
            }
        }
        self.values.logic.any(&conditions)
    }

    fn links(&self, rows: &Rows, outside: &dyn Fn(usize) -> bool, equalities: usize) -> Vec<Link> {
        let column = |value: ValueId| match self.values.term(self.values[value].term).kind {
            TermKind::Column(scan, slot) => Some((scan, slot)),
            _ => None,
        };
        let mut links = Vec::new();
        for equality in
            self.values.equalities[equalities..].iter().filter(|_| !rows.covers.is_empty())
        {
            let ([a, b], Some(terms_equal)) = (equality.sides, equality.terms_equal) else {
                continue;
            };
            for (inner, seen) in [(a, b), (b, a)] {
                if let (Some(parent), Some(child)) = (column(inner), column(seen))
                    && rows.covers.contains(&parent.0)
                    && outside(child.0)
                {
                    links.push(Link { parent, child, seen, terms_equal });
                }
            }
        }
        links
    }

    /// What `child`'s row is promised in `parent`'s table: by being of that table itself, by a
    /// foreign key, or by a chain of them.
    fn promises(&self, child: &TableScan, parent: &TableScan) -> Vec<Promise> {
        const LONGEST_CHAIN: usize = 4;
        if !child.in_snapshot {
            return Vec::new();
        }
        let mut found = Vec::new();
        let all = (0..child.row.len()).map(|slot| (slot, slot)).collect();
        let mut frontier = vec![(
            Promise { required: Vec::new(), parent: child.relation, pairs: all },
            child.only,
        )];
        if child.relation == parent.relation && (child.only || !parent.only) {
            found.push(frontier[0].0.clone());
        }
        for _ in 0..LONGEST_CHAIN {
            let follow = |(promise, only): &(Promise, bool)| {
                let family = self.family(promise.parent, *only);
                let usable = |key: &&ForeignKey| {
                    let parent = self.catalog.relation(key.parent);
                    // Whether a local time equals an instant depends on the session's zone.
                    let steady =
                        key.columns.iter().zip(&key.parent_columns).all(|(own, theirs)| {
                            let [a, b] =
                                [family.table.columns[*own].ty, parent.columns[*theirs].ty]
                                    .map(|ty| self.catalog.base_type(ty));
                            self.rules.semantics.equality_pins(a, b)
                                && self.rules.semantics.equality_pins(b, a)
                        });
                    key.valid && !key.deferrable && !key.temporal && steady && family.shares_keys()
                };
                family
                    .table
                    .foreign_keys
                    .iter()
                    .filter(usable)
                    .filter_map(|key| promise.through(key))
                    .collect::<Vec<_>>()
            };
            frontier = frontier.iter().flat_map(follow).map(|promise| (promise, false)).collect();
            found.extend(
                frontier
                    .iter()
                    .map(|(promise, _)| promise)
                    .filter(|promise| promise.parent == parent.relation)
                    .cloned(),
            );
        }
        found
    }
}

impl Promise {
    /// The promise that a foreign key of its parent passes on, if it knows all that key's columns.
    fn through(&self, key: &ForeignKey) -> Option<Promise> {
        let pair = |(column, parent): (&Slot, &Slot)| {
            Some((self.pairs.iter().find(|(_, known)| known == column)?.0, *parent))
        };
        let pairs: Vec<(Slot, Slot)> =
            key.columns.iter().zip(&key.parent_columns).map(pair).collect::<Option<_>>()?;
        let required =
            self.required.iter().copied().chain(pairs.iter().map(|(own, _)| *own)).collect();
        Some(Promise { required, parent: key.parent, pairs })
    }
}
