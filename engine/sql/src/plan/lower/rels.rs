//! Relational operators: the dispatch, and those that need little.

use rowproof_analyzer::algebra::{self, ColumnId, Expr, Op as Algebra, Rel};
use rowproof_analyzer::catalog::Comparison;
use rowproof_analyzer::clauses::{self, LockMode};
use rowproof_values::{Kind as TypeKind, Order, Value};

use super::{Lowerer, bounds, fold};
use crate::error::{Error, Result};
use crate::plan::tree::{JoinKind, Limit, Node, Op, RowLock, Scalar, SortKey, builtin};
use crate::vm::Callee;

/// Sorts before it computes what is costly or volatile and no key, so that a limit can spare it.
fn sorted(mut input: Node, keys: Vec<SortKey>) -> Node {
    let mut later = Vec::new();
    if let Op::Compute { columns, .. } = &mut *input.op {
        let is_key = |column| keys.iter().any(|key| key.value.reads().contains(column));
        later.extend(columns.extract_if(.., |(column, value)| {
            (value.has_subquery() || value.is_volatile()) && !is_key(*column)
        }));
    }
    input.sorted(keys).computing(later)
}

impl Lowerer<'_> {
    pub(super) fn rel(&mut self, rel: &Rel) -> Result<Node> {
        self.deeper(|this| match &*rel.op {
            Algebra::Scan(scan) => this.scan(scan),
            Algebra::CteScan { cte, columns } => this.cte_scan(*cte, columns),
            Algebra::WorkingTable { cte, columns } => this.working_table(*cte, columns),
            Algebra::Values { columns, rows } => this.values(columns, rows),
            Algebra::TableFunction { calls, ordinality } => {
                this.table_functions(calls, *ordinality)
            }
            Algebra::Selection { input, condition } => this.selection(input, condition),
            Algebra::Projection { input, columns } => this.projection(input, columns),
            Algebra::Expansion { input, calls } => this.expansion(input, calls),
            Algebra::Aggregation(aggregation) => this.aggregation(aggregation),
            Algebra::Window { input, calls } => this.windows(input, calls),
            Algebra::Distinct { input, on } => this.distinct(input, on),
            Algebra::Sort { input, keys } => this.sort(input, keys),
            Algebra::Limit { input, count, offset, with_ties } => {
                this.limit(input, [count, offset], *with_ties)
            }
            Algebra::Lock { input, locks } => this.lock(input, locks),
            Algebra::Alias { input, name, whole } => this.alias(input, name, whole),
            Algebra::Join(join) => this.join(join),
            Algebra::SetOperation(operation) => this.set_operation(operation),
            Algebra::Recursion { cte, union } => this.recursion(*cte, union),
            Algebra::Write(write) => this.write(write),
            Algebra::Utility(utility) => Err(Error::unsupported(&utility.keyword)),
        })
    }

    fn values(&mut self, columns: &[ColumnId], rows: &[Vec<Expr>]) -> Result<Node> {
        let rows = rows.iter().map(|row| self.exprs(row)).collect::<Result<_>>()?;
        Ok(Op::Values { columns: self.define_all(columns), rows }.into())
    }

    pub(super) fn conditions(&mut self, condition: Option<&Expr>) -> Result<Vec<Scalar>> {
        let all = condition.map(|condition| self.expr(condition)).transpose()?;
        let mut all = all.map(Scalar::conjuncts).unwrap_or_default();
        if let Some(never) = all.iter().position(|condition| condition.value().is_some()) {
            return Ok(vec![all.swap_remove(never)]);
        }
        all.sort_by_key(Scalar::has_subquery);
        all.extend(all.iter().flat_map(bounds::implied).collect::<Vec<_>>());
        Ok(all)
    }

    fn selection(&mut self, input: &Rel, condition: &Expr) -> Result<Node> {
        let input = self.rel(input)?;
        Ok(input.filtered(self.conditions(Some(condition))?))
    }

    fn projection(&mut self, input: &Rel, columns: &[(ColumnId, Expr)]) -> Result<Node> {
        let input = self.rel(input)?;
        let values =
            columns.iter().map(|(id, expr)| Ok((*id, self.expr(expr)?))).collect::<Result<_>>()?;
        Ok(self.project(input, values))
    }

    fn alias(&mut self, input: &Rel, name: &str, (id, row): &(ColumnId, Expr)) -> Result<Node> {
        let first = self.lockable.len();
        let input = self.rel(input)?;
        self.lockable[first..].iter_mut().for_each(|table| name.clone_into(&mut table.name));
        if !self.is_read(*id) {
            return Ok(input);
        }
        let row = self.expr(row)?;
        Ok(self.project(input, vec![(*id, row)]))
    }

    fn join(&mut self, join: &algebra::Join) -> Result<Node> {
        let (left, right) = (self.rel(&join.left)?, self.rel(&join.right)?);
        let kind = match join.kind {
            clauses::JoinKind::Inner => JoinKind::Inner,
            clauses::JoinKind::Left => JoinKind::Left,
            clauses::JoinKind::Right => JoinKind::Right,
            clauses::JoinKind::Full => JoinKind::Full,
        };
        Ok(left.joined(kind, right, self.conditions(join.condition.as_ref())?))
    }

    pub(super) fn sort_keys(&mut self, keys: &[algebra::SortKey]) -> Result<Vec<SortKey>> {
        let lower = |key: &algebra::SortKey| {
            if let Some(operator) = key.using.map(|id| self.schema.catalog.operator(id))
                && !matches!(operator.comparison, Some(Comparison::Less | Comparison::Greater))
            {
                return Err(Error::unsupported(format_args!("ORDER BY USING {}", operator.name)));
            }
            let order = Order { descending: key.descending, nulls_first: key.nulls_first };
            Ok(SortKey { value: self.expr(&key.expr)?, order })
        };
        keys.iter().map(lower).collect()
    }

    fn sort(&mut self, input: &Rel, keys: &[algebra::SortKey]) -> Result<Node> {
        let input = self.rel(input)?;
        Ok(sorted(input, self.sort_keys(keys)?))
    }

    fn distinct(&mut self, input: &Rel, on: &[ColumnId]) -> Result<Node> {
        let (input, order) = match &*input.op {
            Algebra::Sort { input, keys } => (input, &keys[..]),
            _ => (input, &[][..]),
        };
        let (input, keys) = (self.rel(input)?, self.sort_keys(order)?);
        let among = |key: &algebra::SortKey| key.expr.column().is_some_and(|id| on.contains(&id));
        let values = on.iter().map(|id| self.column(*id)).collect::<Result<_>>()?;
        // A key beyond those of DISTINCT ON picks the row, and then those lead the order.
        Ok(match order.iter().all(among) {
            true => input.distinct(values, false).sorted(keys),
            false => input.sorted(keys).distinct(values, true),
        })
    }

    fn limit(
        &mut self,
        input: &Rel,
        [count, offset]: [&Option<Expr>; 2],
        with_ties: bool,
    ) -> Result<Node> {
        let mut bound = |expr: &Option<Expr>, name: &'static str, code, usual: i64| {
            let check = Callee::new(name, move |args, _| match args[0] {
                Value::Int(..0) => Err(Error::new(code, format!("{name} must not be negative"))),
                Value::Int(count) => Ok(Value::Int(count)),
                _ => Ok(Value::Int(usual)),
            });
            let value = expr.as_ref().map(|expr| self.expr(expr)).transpose()?;
            Ok::<_, Error>(value.map(|value| {
                fold::call(check.taking_nulls(), vec![value], builtin(TypeKind::Int8))
            }))
        };
        let (offset, count) =
            (bound(offset, "OFFSET", "2201X", 0)?, bound(count, "LIMIT", "2201W", i64::MAX)?);
        let (node, mut below, mut ties) = (self.rel(input)?, input, Vec::new());
        while let Algebra::Lock { input, .. } | Algebra::Distinct { input, .. } = &*below.op {
            below = input;
        }
        if let (true, Algebra::Sort { keys, .. }) = (with_ties, &*below.op) {
            ties.extend(self.sort_keys(keys)?.into_iter().map(|key| key.value));
        }
        Ok(Op::Limit(Limit { input: node, count, offset, ties, wanted: self.fresh("wanted") })
            .into())
    }

    fn lock(&mut self, input: &Rel, clauses: &[algebra::Lock]) -> Result<Node> {
        let first = self.lockable.len();
        let input = self.rel(input)?;
        let (provided, mut locks) = (input.provides(), Vec::new());
        for table in &self.lockable[first..] {
            let covers =
                |clause: &&algebra::Lock| clause.of.is_empty() || clause.of.contains(&table.name);
            // Where clauses differ, the strongest lock and the least patient wait count.
            let modes = clauses.iter().filter(covers).map(|clause| clause.mode);
            let strength = modes.clone().map(|mode| mode.strength).max_by_key(|it| *it as u8);
            let wait = modes
                .map(|mode| mode.wait)
                .max_by_key(|it| (*it == clauses::LockWait::NoWait, *it as u8));
            let Some((strength, wait)) = strength.zip(wait) else { continue };
            if !provided.contains(table.key) {
                return Err(Error::new(
                    "0A000",
                    "rows cannot be locked through grouping or a set operation",
                ));
            }
            let key = Scalar::of(table.key, builtin(TypeKind::Bytea));
            locks.push(RowLock {
                table: table.table.clone(),
                key,
                mode: LockMode { strength, wait },
            });
        }
        Ok(Op::Lock { input, locks }.into())
    }
}
