//! The state of one plan's inference.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::keys::Closure;
use super::logic::{Knowledge, Lit, Time};
use super::rows::{Dependency, Rows};
use super::values::{Cause, Source, Term, Value, ValueId, Values, Why};
use crate::algebra::{ColumnId, Plan, Summary};
use crate::catalog::Catalog;
use crate::dialect::Rules;
use crate::ids::{RelationId, TypeId};
use crate::span::Span;

/// What a caller may pass for a parameter.
#[derive(Clone, Copy)]
pub(crate) struct Argument {
    pub(crate) optional: bool,
    pub(crate) optional_elements: bool,
}

/// The plan, view or stored expression that is being read.
pub(super) struct Frame<'a> {
    /// `None` for an expression that is stored with a table.
    pub(super) plan: Option<&'a Plan>,
    /// The value of each column, by id.
    pub(super) columns: Vec<Option<ValueId>>,
    /// Where the statement uses it. Its own spans lie in a migration.
    pub(super) used_at: Option<Span>,
    /// What is assumed of each working table, and known of each summarized common table expression.
    pub(super) working: HashMap<usize, Summary>,
    pub(super) summaries: HashMap<usize, Summary>,
}

/// One reading of a table.
pub(super) struct TableScan {
    pub(super) relation: RelationId,
    pub(super) only: bool,
    /// That the row is one of the table's, and not one that an outer join made up.
    pub(super) real: Lit,
    /// By slot.
    pub(super) row: Vec<ValueId>,
    /// Its row is as the statement's snapshot has it, and so are the rows that it refers to.
    pub(super) in_snapshot: bool,
}

/// A point in the inference, to ask what has happened since.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub(super) time: Time,
    pub(super) scans: usize,
    values: usize,
    reads: usize,
    unstable: usize,
}

pub(super) struct Prover<'a> {
    pub(super) catalog: &'a Catalog,
    pub(super) rules: Rules,
    pub(super) arguments: &'a [Argument],
    pub(super) values: Values<'a>,
    pub(super) frame: Frame<'a>,
    pub(super) scans: Vec<TableScan>,
    /// Dependencies that hold between any two rows, such as the keys of tables.
    pub(super) laws: Vec<Dependency>,
    /// What the subqueries of the expressions just evaluated tell about the row.
    pub(super) pending: Rows,
    /// Every column value that was read, from which correlation is found.
    pub(super) reads: Vec<ValueId>,
    /// How many things were met that can give other results when run again.
    pub(super) unstable: usize,
    /// The volatile columns that the server may compute anew each time that they are read.
    pub(super) fickle: Vec<ValueId>,
    /// The scans being read are under a locking clause.
    pub(super) locking: bool,
    pub(super) in_check: bool,
    /// A function that may change tables has been called.
    pub(super) may_have_written: bool,
    /// How many operators have been read, counting a view or WITH query once for each use.
    pub(super) effort: usize,
    /// The subjects of the enclosing `With` expressions, and the rows of `Any` subqueries.
    pub(super) subjects: Vec<ValueId>,
    pub(super) candidates: Vec<Vec<ValueId>>,
    /// The keys of grouping sets that an expression may not see as NULL where a set leaves them out.
    pub(super) folded_keys: HashSet<Term>,
    /// The views that are being read, and what is known of the summarized ones.
    pub(super) open_views: Vec<RelationId>,
    pub(super) view_summaries: HashMap<RelationId, Summary>,
}

impl<'a> Frame<'a> {
    pub(super) fn new(plan: Option<&'a Plan>, used_at: Option<Span>) -> Self {
        let columns = vec![None; plan.map_or(0, |plan| plan.columns.len())];
        Frame { plan, columns, used_at, working: HashMap::new(), summaries: HashMap::new() }
    }
}

impl Mark {
    /// Whether a value was made before this point.
    pub(super) fn is_after(self, value: ValueId) -> bool {
        value.0 < self.values
    }
}

fn no_facts() -> Rows {
    Rows::new(Vec::new(), Vec::new(), Lit::TRUE)
}

impl<'a> Prover<'a> {
    pub(super) fn new(catalog: &'a Catalog, plan: &'a Plan, arguments: &'a [Argument]) -> Self {
        let rules = Rules::of(catalog);
        Prover {
            catalog,
            rules,
            arguments,
            values: Values::new(catalog, rules.semantics),
            frame: Frame::new(Some(plan), None),
            scans: Vec::new(),
            laws: Vec::new(),
            pending: no_facts(),
            reads: Vec::new(),
            unstable: 0,
            fickle: Vec::new(),
            locking: false,
            in_check: false,
            may_have_written: false,
            effort: 0,
            subjects: Vec::new(),
            candidates: Vec::new(),
            folded_keys: HashSet::new(),
            open_views: Vec::new(),
            view_summaries: HashMap::new(),
        }
    }

    /// A span of the frame, as a place in the statement.
    pub(super) fn place(&self, span: Span) -> Span {
        self.frame.used_at.unwrap_or(span)
    }

    pub(super) fn why(&self, text: &'static str, span: Span) -> Why {
        Why::Text(text, self.place(span))
    }

    pub(super) fn in_frame<T>(
        &mut self,
        plan: Option<&'a Plan>,
        used_at: Span,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let inner = Frame::new(plan, Some(self.place(used_at)));
        let outer = std::mem::replace(&mut self.frame, inner);
        let result = work(self);
        self.frame = outer;
        result
    }

    pub(super) fn column_type(&self, id: ColumnId) -> TypeId {
        self.frame.plan.map_or(TypeId::UNKNOWN, |plan| plan.columns[id.0].ty)
    }

    pub(super) fn is_read(&self, id: ColumnId) -> bool {
        self.frame.plan.is_some_and(|plan| plan.columns[id.0].read)
    }

    pub(super) fn bind(&mut self, id: ColumnId, value: ValueId) {
        self.frame.columns[id.0] = Some(value);
    }

    pub(super) fn column(&mut self, id: ColumnId) -> ValueId {
        let known = self.frame.columns.get(id.0).copied().flatten();
        let value = known.unwrap_or_else(|| {
            self.anything(self.column_type(id), self.why("nothing is known of it", Span::default()))
        });
        self.reads.push(value);
        if !self.is_fickle(value) {
            return value;
        }
        self.unstable += 1;
        let Value { term, null, cause, .. } = self.values[value].clone();
        let term = self.values.opaque_from(self.values.term(term).ty, &[value]);
        let null = self.values.perhaps(Lit::of(null != Lit::FALSE));
        self.values.free(term, null, cause)
    }

    fn is_fickle(&self, value: ValueId) -> bool {
        let Some(oldest) = self.fickle.iter().min() else { return false };
        let (mut waiting, mut seen) = (vec![value], HashSet::new());
        while let Some(value) = waiting.pop() {
            match &self.values[value].source {
                _ if self.fickle.contains(&value) => return true,
                Source::From(inputs) if value > *oldest && seen.insert(value) => {
                    waiting.extend(inputs.iter());
                }
                _ => {}
            }
        }
        false
    }

    pub(super) fn columns(&mut self, ids: &[ColumnId]) -> Vec<ValueId> {
        ids.iter().map(|id| self.column(*id)).collect()
    }

    /// A value of which only the type is known.
    pub(super) fn anything(&mut self, ty: TypeId, why: Why) -> ValueId {
        let (term, null) = (self.values.untraced(ty), self.values.unknown());
        self.values.free(term, null, Cause::leaf(null, why))
    }

    /// Evaluates expressions over a relation's row, and adds what their subqueries tell to its facts.
    pub(super) fn over<T>(&mut self, rows: &mut Rows, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.pending, no_facts());
        let result = evaluate(self);
        rows.absorb(std::mem::replace(&mut self.pending, outer));
        result
    }

    pub(super) fn mark(&self) -> Mark {
        Mark {
            time: self.values.now(),
            scans: self.scans.len(),
            values: self.values.len(),
            reads: self.reads.len(),
            unstable: self.unstable,
        }
    }

    pub(super) fn is_stable_since(&self, mark: Mark) -> bool {
        self.unstable == mark.unstable
    }

    /// What came after `mark` runs only once, so running again cannot change it.
    pub(super) fn forget_instability(&mut self, mark: Mark) {
        self.unstable = mark.unstable;
    }

    /// The values from before `mark` that were read after it.
    pub(super) fn outer_reads(&self, mark: Mark) -> Vec<ValueId> {
        let mut reads: Vec<ValueId> =
            self.reads[mark.reads..].iter().copied().filter(|id| mark.is_after(*id)).collect();
        reads.sort_unstable();
        reads.dedup();
        reads
    }

    /// A value that is the same for two runs of what came after `mark` if they gave the same rows.
    pub(super) fn evaluation_since(&mut self, mark: Mark) -> ValueId {
        match self.is_stable_since(mark) {
            true => self.values.bundle(&self.outer_reads(mark)),
            false => self.values.identity(),
        }
    }

    pub(super) fn knowledge(&self, holds: &[Lit]) -> Knowledge<'_> {
        Knowledge::new(&self.values.logic, holds)
    }

    /// Whether `lit` is true wherever all of `holds` are.
    pub(super) fn follows(&self, holds: &[Lit], lit: Lit) -> bool {
        lit == Lit::TRUE || (lit != Lit::FALSE && self.knowledge(holds).entails(lit))
    }

    /// A condition on what is older than `since`, under which `lit` is true wherever `holds` are.
    pub(super) fn for_all(&mut self, holds: &[Lit], lit: Lit, since: Time) -> Lit {
        let outer = self.values.logic.parts_before(lit, since);
        let condition = self.values.logic.all(&outer);
        if condition == lit || self.follows(&[holds, &outer].concat(), lit) {
            condition
        } else {
            Lit::FALSE
        }
    }

    /// If rows that agree on `given` and on all from before `since` are one row: the reasons.
    pub(super) fn is_key(
        &self,
        rows: &Rows,
        known: &mut Knowledge,
        given: &[ValueId],
        since: Time,
    ) -> Option<Vec<Rc<str>>> {
        let mut closure = Closure::new(&self.values, known, since);
        closure
            .reaches(given, &rows.identity, self.laws.iter().chain(&rows.dependencies))
            .then_some(closure.used)
    }

    /// A new value that the row `identity` determines.
    pub(super) fn of_row(&mut self, identity: ValueId, term: Term, null: Lit, why: Why) -> ValueId {
        let source = Source::From([identity].into());
        self.values.add(Value { term, null, source, cause: Cause::leaf(null, why) })
    }
}
