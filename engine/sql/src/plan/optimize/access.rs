//! Picks the tree that a scan reads, and the range of it.

use rowproof_values::Order;

use super::estimate::list_length;
use super::{Optimizer, Planned, Want};
use crate::plan::tree::{
    Access, Cols, Kind, Match, Node, Op, Path, Scalar, Scan, SortKey, comparable,
};
use crate::vm::Outcomes;

/// What it costs to find a key, beside reading one row for 1.
const SEEK: f64 = 3.0;

/// A condition, read as a test of an expression over the table against a value from elsewhere.
struct Restriction<'a> {
    subject: &'a Scalar,
    test: Test,
    value: &'a Scalar,
}

#[derive(Clone, Copy, PartialEq)]
enum Test {
    Fixed(Match),
    /// Whether the bound is included.
    Above(bool),
    Below(bool),
}

struct Choice {
    access: Access,
    /// The conditions that the range stands for.
    used: Vec<usize>,
    rows: f64,
    cost: f64,
    ordered: bool,
}

fn restriction<'a>(condition: &'a Scalar, own: &Cols) -> Option<Restriction<'a>> {
    let outside = |value: &Scalar| !value.reads().meets(own);
    match (&condition.kind, &condition.args[..]) {
        (Kind::Is(Outcomes::NULL), [subject]) => {
            Some(Restriction { subject, test: Test::Fixed(Match::Null), value: subject })
        }
        (Kind::InArray, [subject, value]) if outside(value) => {
            Some(Restriction { subject, test: Test::Fixed(Match::List), value })
        }
        (Kind::Compare(order), [a, b]) => {
            let (subject, order, value) = match (outside(a), outside(b)) {
                (false, true) => (a, *order, b),
                (true, false) => (b, order.mirrored(), a),
                _ => return None,
            };
            let included = order.has(Outcomes::EQUAL);
            let test = match (order.has(Outcomes::LESS), order.has(Outcomes::GREATER)) {
                (false, false) => Test::Fixed(Match::Equal),
                (false, true) => Test::Above(included),
                (true, false) => Test::Below(included),
                (true, true) => return None,
            };
            Some(Restriction { subject, test, value })
        }
        _ => None,
    }
}

fn is_key(key: &Scalar, value: &Scalar) -> bool {
    key.same(value) && comparable(&key.ty, &value.ty)
}

fn implies(conditions: &[Scalar], predicate: &Scalar) -> bool {
    let present = match (&predicate.kind, &predicate.args[..]) {
        (Kind::Is(Outcomes::NOT_NULL), [subject]) => subject.column().map(|c| Cols::from(vec![c])),
        _ => None,
    };
    conditions.iter().any(|condition| {
        condition.same(predicate)
            || present.as_ref().is_some_and(|column| condition.rejects_nulls(column))
            || matches!(predicate.kind, Kind::Or)
                && predicate.args.iter().any(|p| condition.same(p))
    })
}

/// Whether the path gives this order when read backward, or forward, or not at all.
fn direction(path: &Path, order: &[SortKey], pinned: &dyn Fn(&Scalar) -> bool) -> Option<bool> {
    let mut keys = path.keys.iter().filter(|key| !pinned(&key.value));
    let mut backward = None;
    for wanted in order.iter().filter(|key| !pinned(&key.value)) {
        let key = keys.next().filter(|key| is_key(&key.value, &wanted.value))?;
        let Order { descending, nulls_first } = wanted.order;
        let reversed = key.order.descending != descending;
        if (key.order.nulls_first != nulls_first) != reversed
            || *backward.get_or_insert(reversed) != reversed
        {
            return None;
        }
    }
    Some(backward.unwrap_or(false))
}

impl Optimizer {
    pub(super) fn scan(&self, mut scan: Scan, conditions: Vec<Scalar>, want: &Want) -> Planned {
        let own =
            Cols::from(scan.columns.iter().map(|(_, c)| *c).chain(scan.key).collect::<Vec<_>>());
        let restrictions: Vec<_> = conditions.iter().map(|c| restriction(c, &own)).collect();
        let usable = |(_, path): &(usize, &Path)| {
            path.predicate.iter().all(|predicate| implies(&conditions, predicate))
        };
        let choices: Vec<Choice> = (scan.paths.iter().enumerate().filter(usable))
            .map(|(number, _)| self.choice(&scan, number, &conditions, &restrictions, want))
            .collect();
        let rows = self.statistics.rows(&scan) * self.statistics.share(&conditions);
        let rows = choices.iter().map(|choice| choice.rows).fold(rows, f64::min).max(1.0);
        let cost = |choice: &Choice| want.cost(rows, choice.cost, choice.ordered);
        let best = choices.into_iter().min_by(|a, b| cost(a).total_cmp(&cost(b)));
        let best = best.expect("a table's own tree is always usable");
        let left = conditions.into_iter().enumerate().filter(|(at, _)| !best.used.contains(at));
        let left = left.map(|(_, condition)| condition).collect();
        scan.access = best.access;
        let node = Node { op: Box::new(Op::Scan(scan)), rows: best.rows, cost: best.cost };
        Planned { node: Node { rows, ..node.filtered(left) }, ordered: best.ordered }
    }

    fn choice(
        &self,
        scan: &Scan,
        number: usize,
        conditions: &[Scalar],
        restrictions: &[Option<Restriction>],
        want: &Want,
    ) -> Choice {
        let path = &scan.paths[number];
        let find = |key: &Scalar, tests: &[Test]| {
            tests.iter().find_map(|test| {
                let fits = |r: &Restriction| r.test == *test && is_key(key, r.subject);
                let at = restrictions.iter().position(|r| r.as_ref().is_some_and(fits))?;
                Some((at, *test, restrictions[at].as_ref()?.value))
            })
        };
        let mut access = Access { path: number, ..Access::default() };
        let (mut used, mut seeks) = (Vec::new(), 1.0);
        for key in &path.keys {
            // Several lists would multiply.
            let listed = access.fixed.iter().any(|(kind, _)| *kind == Match::List);
            let tests = [Match::Equal, Match::Null, Match::List].map(Test::Fixed);
            let Some((at, Test::Fixed(kind), value)) =
                find(&key.value, &tests[..3 - usize::from(listed)])
            else {
                let mut bound = |side: fn(bool) -> Test| {
                    let (at, test, value) = find(&key.value, &[side(false), side(true)])?;
                    used.push(at);
                    Some((value.clone(), test == side(true)))
                };
                (access.lower, access.upper) = (bound(Test::Above), bound(Test::Below));
                break;
            };
            seeks *= if kind == Match::List { list_length(value) } else { 1.0 };
            access
                .fixed
                .push((kind, if kind == Match::Null { value.null() } else { value.clone() }));
            used.push(at);
        }
        let values = access.fixed.iter().take_while(|(kind, _)| *kind != Match::Null).count();
        let single = path.unique.is_some_and(|keys| keys <= values);
        let narrowing = used.iter().map(|at| &conditions[*at]).chain(&path.predicate);
        let rows = self.statistics.rows(scan) * self.statistics.share(narrowing);
        let rows = if single { seeks } else { rows.max(seeks * 1.1) };
        let each = match path.index {
            None => 1.0,
            Some(_) if scan.is_covered_by(path) => 1.05,
            Some(_) => 1.0 + SEEK,
        };
        let pinned =
            |key: &Scalar| find(key, &[Match::Equal, Match::Null].map(Test::Fixed)).is_some();
        let backward = direction(path, &want.order, &pinned);
        access.backward = backward == Some(true);
        let only_one = single && access.fixed.iter().all(|(kind, _)| *kind != Match::List);
        let (cost, ordered) = (seeks * SEEK + rows * each, backward.is_some() || only_one);
        Choice { access, used, rows, cost, ordered }
    }
}
