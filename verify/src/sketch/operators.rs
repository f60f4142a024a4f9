//! Wishes that make each operator of a query give a row.

use rowproof_analyzer::Dialect;
use rowproof_analyzer::algebra::{
    Aggregation, Arm, ColumnId, Expr, Join, NullRule, Op, Plan, Rel, RowColumns, Scan, TableCall,
};
use rowproof_analyzer::catalog::RelationKind;
use rowproof_analyzer::clauses::{JoinKind, SetOperator};
use rowproof_analyzer::ids::FIRST_USER_ID;

use super::terms::Term;
use super::{Scope, Sketch};
use crate::reach::write_of;

impl Scope<'_> {
    /// A column that was never bound belongs to a side of a join that has no row.
    pub(super) fn column(&self, column: ColumnId) -> Term {
        self.columns.get(&column.0).cloned().unwrap_or(Term::Null)
    }

    pub(super) fn bind(&mut self, columns: &[ColumnId], terms: impl IntoIterator<Item = Term>) {
        let terms = terms.into_iter().chain(std::iter::repeat(Term::Other));
        self.columns.extend(columns.iter().map(|column| column.0).zip(terms));
    }

    /// `cells` are by slot.
    pub(super) fn bind_row(&mut self, row: &RowColumns, cells: &[Term]) {
        for (slot, column) in &row.slots {
            self.bind(&[*column], cells.get(*slot).cloned());
        }
        self.bind(row.whole.as_slice(), [Term::List(cells.to_vec())]);
        row.system.iter().for_each(|(_, column)| self.bind(&[*column], []));
    }
}

impl<'a> Sketch<'a> {
    pub(super) fn statement(&mut self, plan: &'a Plan) -> bool {
        let mut scope = Scope::of(plan);
        let mut granted = self.rel(&plan.root, &mut scope);
        // A write in WITH runs whether or not it is read.
        for cte in 0..plan.ctes.len() {
            if write_of(&plan.ctes[cte].body).is_some() {
                granted &= self.cte(cte, &mut scope);
            }
        }
        granted
    }

    pub(super) fn rel(&mut self, rel: &'a Rel, scope: &mut Scope<'a>) -> bool {
        match &*rel.op {
            Op::Scan(scan) => self.scan(scan, scope).1,
            Op::CteScan { cte, columns } | Op::WorkingTable { cte, columns } => {
                let granted = self.cte(*cte, scope);
                let own = scope.plan.map_or(&[][..], |plan| &plan.ctes[*cte].columns);
                scope.bind(columns, own.iter().map(|it| scope.column(*it)).collect::<Vec<_>>());
                granted
            }
            Op::Values { columns, rows } => {
                let mut all: Vec<_> = rows.iter().map(|row| self.terms(row, scope)).collect();
                self.rng.shuffle(&mut all);
                scope.bind(columns, all.pop().unwrap_or_default());
                true
            }
            Op::TableFunction { calls, ordinality } => {
                calls.iter().for_each(|call| self.table_call(call, scope));
                scope.bind(ordinality.as_slice(), [Term::Constant("1".to_owned())]);
                true
            }
            Op::Selection { input, condition } => {
                self.rel(input, scope) & self.want(condition, true, scope)
            }
            Op::Projection { input, columns } | Op::Expansion { input, calls: columns } => {
                let granted = self.rel(input, scope);
                self.project(columns, scope);
                granted
            }
            Op::Aggregation(aggregation) => self.aggregation(aggregation, scope),
            Op::Window { input, calls } => {
                calls.iter().for_each(|(column, _)| scope.bind(&[*column], []));
                self.rel(input, scope)
            }
            Op::Distinct { input, .. } | Op::Sort { input, .. } | Op::Lock { input, .. } => {
                self.rel(input, scope)
            }
            Op::Alias { input, whole, .. } => {
                let granted = self.rel(input, scope);
                self.project(std::slice::from_ref(whole), scope);
                granted
            }
            Op::Limit { input, count, offset, .. } => {
                let granted = self.rel(input, scope);
                for (limit, name, number) in [(count, ">=", "2"), (offset, "=", "0")] {
                    if let Some(term) = limit.as_ref().map(|limit| self.term(limit, scope)) {
                        let number = Term::Constant(number.to_owned());
                        self.attempt(|this| this.compare(&term, name, &number, true));
                    }
                }
                granted
            }
            Op::Join(join) => self.join(join, scope),
            Op::SetOperation(set) => {
                let swapped = set.operator == SetOperator::Union && self.rng.bool();
                let (first, second) =
                    if swapped { (&set.right, &set.left) } else { (&set.left, &set.right) };
                let (terms, mut granted) = self.arm(first, scope);
                if set.operator == SetOperator::Intersect {
                    let (others, found) = self.arm(second, scope);
                    granted &=
                        found && self.equate(&Term::List(terms.clone()), &Term::List(others));
                } else if set.operator == SetOperator::Union && self.chance(self.mood.optional) {
                    self.attempt(|this| this.arm(second, scope).1);
                }
                scope.bind(&set.columns, terms);
                granted
            }
            Op::Recursion { cte, union } => {
                let (mut terms, granted) = self.arm(&union.left, scope);
                let own = scope.plan.map_or(&[][..], |plan| &plan.ctes[*cte].columns);
                scope.bind(own, terms.clone());
                if self.chance(self.mood.optional / 2.0) {
                    terms = self.arm(&union.right, scope).0;
                }
                scope.bind(&union.columns, terms);
                granted
            }
            Op::Write(write) => self.write(write, scope),
            Op::Utility(_) => true,
        }
    }

    pub(super) fn project(&mut self, columns: &'a [(ColumnId, Expr)], scope: &mut Scope<'a>) {
        for (column, expr) in columns {
            let term = self.term(expr, scope);
            scope.bind(&[*column], [term]);
        }
    }

    /// Gives the row's values by slot too.
    pub(super) fn scan(&mut self, scan: &'a Scan, scope: &mut Scope<'a>) -> (Vec<Term>, bool) {
        let relation = self.catalog.relation(scan.relation);
        let (cells, granted) = match &relation.kind {
            RelationKind::View(plan) | RelationKind::MaterializedView(plan, _) => self.view(plan),
            _ if relation.is_table() && scan.relation.0 >= FIRST_USER_ID => {
                (self.stored_row(scan.relation).into_iter().map(Term::from).collect(), true)
            }
            _ => (Vec::new(), true),
        };
        scope.bind_row(&scan.columns, &cells);
        (cells, granted)
    }

    fn view(&mut self, plan: &'a Plan) -> (Vec<Term>, bool) {
        if self.is_full() {
            return (Vec::new(), true);
        }
        let mut scope = Scope::of(plan);
        let granted = self.rel(&plan.root, &mut scope);
        (plan.outputs.iter().map(|output| scope.column(output.column)).collect(), granted)
    }

    /// All the readers of a member of WITH share its one row.
    fn cte(&mut self, cte: usize, scope: &mut Scope<'a>) -> bool {
        let Some(plan) = scope.plan.filter(|_| !scope.ctes.contains_key(&cte)) else {
            return scope.ctes.get(&cte) != Some(&false);
        };
        scope.ctes.insert(cte, true);
        let granted = self.rel(&plan.ctes[cte].body, scope);
        scope.ctes.insert(cte, granted);
        granted
    }

    fn arm(&mut self, arm: &'a Arm, scope: &mut Scope<'a>) -> (Vec<Term>, bool) {
        let granted = self.rel(&arm.rel, scope);
        (self.terms(&arm.values, scope), granted)
    }

    fn join(&mut self, join: &'a Join, scope: &mut Scope<'a>) -> bool {
        let swapped =
            join.kind == JoinKind::Right || (join.kind == JoinKind::Full && self.rng.bool());
        let (kept, other) =
            if swapped { (&join.right, &join.left) } else { (&join.left, &join.right) };
        let granted = self.rel(kept, scope);
        let mut matched = |this: &mut Self| {
            this.rel(other, scope) & join.condition.iter().all(|it| this.want(it, true, scope))
        };
        if join.kind == JoinKind::Inner {
            return matched(self) && granted;
        }
        if self.chance(self.mood.optional) {
            self.attempt(matched);
        }
        granted
    }

    fn aggregation(&mut self, aggregation: &'a Aggregation, scope: &mut Scope<'a>) -> bool {
        let gives_row_anyway = aggregation.sets.iter().any(Vec::is_empty);
        if gives_row_anyway && !self.chance(self.mood.optional.max(0.3)) {
            for (column, call) in &aggregation.calls {
                let counts = self.catalog.function(call.function).nulls == NullRule::Count;
                scope.bind(
                    &[*column],
                    [if counts { Term::Constant("0".into()) } else { Term::Null }],
                );
            }
            return true;
        }
        let granted = self.rel(&aggregation.input, scope);
        self.project(&aggregation.keys, scope);
        for (column, call) in &aggregation.calls {
            if let Some(filter) = call.filter.as_ref().filter(|_| self.chance(self.mood.curiosity))
            {
                self.attempt(|this| this.want(filter, true, scope));
            }
            let mut args = self.terms(&call.args, scope);
            let term = match self.catalog.function(call.function).name.as_str() {
                "array_agg" => Term::List(args),
                "min" | "max" | "sum" | "avg" | "any_value" | "bool_or" | "bool_and" => {
                    args.pop().unwrap_or(Term::Other)
                }
                _ => Term::Other,
            };
            scope.bind(&[*column], [term]);
        }
        aggregation.groupings.iter().for_each(|(column, _)| scope.bind(&[*column], []));
        granted || gives_row_anyway
    }

    fn table_call(&mut self, call: &'a TableCall, scope: &mut Scope<'a>) {
        let name = self.callee(&call.call).to_lowercase();
        let is_each = matches!(name.as_str(), "json_each" | "json_tree" | "jsonb_each")
            && self.subject.dialect != Dialect::Postgres;
        let document = call.call.args.iter().rfind(|_| name.contains("_record"));
        let document =
            document.or(call.call.args.first().filter(|_| is_each || name == "json_table"));
        let row = match document.map(|document| self.term(document, scope)) {
            Some(document) if name.ends_with("_record") => document,
            Some(document) => self.element(&document),
            None => self.term(&call.call, scope),
        };
        for column in &call.columns {
            let info = scope.plan.map(|plan| &plan.columns[column.0]);
            let term = match (&row, info) {
                (_, Some(info)) if is_each && info.name != "value" => Term::Other,
                _ if is_each || !(call.fields || document.is_some()) => row.clone(),
                (Term::Unknown(id, _), Some(info)) if document.is_some() || name == "unnest" => {
                    self.unknowns.set_null(*id, false);
                    let (field, typed) =
                        (self.unknowns.field(*id, &info.name), self.unknown(info.ty, &[], ""));
                    self.unknowns.unite(field, typed);
                    field.into()
                }
                _ => Term::Other,
            };
            scope.bind(&[*column], [term]);
        }
    }
}
