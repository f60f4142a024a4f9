//! Common table expressions: plain, writing and recursive.

use rowproof_analyzer::algebra::{
    ColumnId, Expr, ExprKind, Op as Algebra, Plan, Rel, SetOperation,
};
use rowproof_values::{Array, Value};

use super::{Lowerer, containers};
use crate::error::{Error, Result};
use crate::plan::tree::{Arm, Kind, Node, Op, Scalar, Shared};
use crate::vm::{Arithmetic, Callee, Outcomes, Width};

fn writes(body: &Rel) -> bool {
    match &*body.op {
        Algebra::Projection { input, .. } => matches!(*input.op, Algebra::Write(_)),
        op => matches!(op, Algebra::Write(_)),
    }
}

/// The columns of SEARCH and CYCLE come last. Each has its kind, and the positions that it tracks.
fn tracking(expr: &Expr) -> Option<(&'static str, Vec<usize>)> {
    let ExprKind::Special(special) = &expr.kind else { return None };
    Some((special.name, special.options.split(", ").filter_map(|at| at.parse().ok()).collect()))
}

impl<'a> Lowerer<'a> {
    /// A write runs whether or not anything reads it.
    pub(super) fn writing_ctes(&mut self, plan: &'a Plan) -> Result<()> {
        for (number, _) in plan.ctes.iter().enumerate().filter(|(_, cte)| writes(&cte.body)) {
            self.several_writes = true;
            _ = self.shared_cte(number)?;
        }
        Ok(())
    }

    /// The number of its shared query. If it reads an outer row, each reader needs its own copy.
    fn shared_cte(&mut self, number: usize) -> Result<std::result::Result<usize, Arm>> {
        if let Some(shared) = self.scope.ctes.get(&number) {
            return Ok(Ok(*shared));
        }
        let (cte, lockable) = (&self.plan()?.ctes[number], self.lockable.len());
        let mut node = self.rel(&cte.body)?;
        self.lockable.truncate(lockable);
        let row = cte.columns.iter().map(|id| self.column(*id)).collect::<Result<_>>()?;
        if !node.reads().is_empty() {
            return Ok(Err(Arm { node, row }));
        }
        let mut top = &mut node;
        while let Op::Compute { .. } = &*top.op {
            top = top.inputs_mut().remove(0);
        }
        if let Op::Write(write) = &mut *top.op {
            write.counts = false;
        }
        self.shared.push(Shared {
            name: cte.name.clone(),
            node,
            row,
            writes: writes(&cte.body),
            readers: 0,
        });
        self.scope.ctes.insert(number, self.shared.len() - 1);
        Ok(Ok(self.shared.len() - 1))
    }

    pub(super) fn cte_scan(&mut self, number: usize, ids: &[ColumnId]) -> Result<Node> {
        Ok(match self.shared_cte(number)? {
            Ok(number) => {
                self.shared[number].readers += 1;
                Op::Shared {
                    number,
                    columns: self.define_all(ids).into_iter().enumerate().collect(),
                }
                .into()
            }
            Err(Arm { node, row }) => self.project(node, ids.iter().copied().zip(row).collect()),
        })
    }

    pub(super) fn working_table(&mut self, number: usize, ids: &[ColumnId]) -> Result<Node> {
        let columns = self.define_all(ids);
        let entry = self
            .scope
            .rounds
            .get_mut(&number)
            .ok_or_else(|| Error::internal("a lost recursion"))?;
        entry.1.clone_from(&columns);
        Ok(Op::Working { round: entry.0, columns: columns.into_iter().enumerate().collect() }
            .into())
    }

    pub(super) fn recursion(&mut self, number: usize, union: &SetOperation) -> Result<Node> {
        let (round, own) = (
            self.fresh("round"),
            union.left.values.iter().filter(|v| tracking(v).is_none()).count(),
        );
        self.scope.rounds.insert(number, (round, Vec::new()));
        let [seed, step] = [&union.left, &union.right].map(|arm| {
            Ok::<_, Error>(Arm { node: self.rel(&arm.rel)?, row: self.exprs(&arm.values[..own])? })
        });
        let mut arms = Box::new([seed?, step?]);
        let working =
            self.scope.rounds.remove(&number).map(|(_, columns)| columns).unwrap_or_default();
        let provided = arms[1].node.provides();
        let mut earlier = Vec::new();
        for (column, value) in working.iter().zip(&union.left.values).skip(own) {
            if !provided.contains(*column) {
                let message = "with SEARCH or CYCLE, the recursive reference must be at the top of its SELECT";
                return Err(Error::new("0A000", message));
            }
            earlier.push(Scalar::of(*column, self.ty(value.ty)?));
        }
        for (at, value) in union.left.values[own..].iter().enumerate() {
            self.track(&mut arms, value, &earlier[at..])?;
        }
        Ok(Op::Recursion {
            arms,
            columns: self.define_all(&union.columns),
            round,
            distinct: !union.all,
        }
        .into())
    }

    /// Adds a column of SEARCH or CYCLE. `earlier` has it, and those after it, in the working table.
    fn track(
        &mut self,
        [seed, step]: &mut [Arm; 2],
        column: &Expr,
        earlier: &[Scalar],
    ) -> Result<()> {
        let (Some((kind, by)), [before, after @ ..]) = (tracking(column), earlier) else {
            return Err(Error::internal("a lost column of a recursion"));
        };
        let tracked = |arm: &Arm, depth: Option<Scalar>| {
            containers::anonymous_row(
                depth.into_iter().chain(by.iter().map(|at| arm.row[*at].clone())).collect(),
            )
        };
        let [first, next] = match (kind, after) {
            ("search breadth first", _) => {
                let one = Scalar::integer(1);
                let depth = containers::field(before.clone(), 0, one.ty.clone());
                let deeper = Scalar {
                    kind: Kind::Arithmetic(Arithmetic::Add, Some(Width::Int8)),
                    args: vec![depth, one.clone()],
                    ..one
                };
                [tracked(seed, Some(Scalar::integer(0))), tracked(step, Some(deeper))]
            }
            ("cycle mark", [path, ..]) => {
                let marks = <[Scalar; 2]>::try_from(self.exprs(&column.args)?);
                let [yes, no] = marks.unwrap_or_else(|_| [true, false].map(Scalar::boolean));
                let open =
                    before.clone().compared(Outcomes::LESS.or(Outcomes::GREATER), yes.clone());
                step.node = step.node.take().filtered(vec![open]);
                let again = Scalar::test(Kind::InArray, vec![tracked(step, None), path.clone()]);
                [no.clone(), Scalar::choice(again, yes, no)]
            }
            _ => [(&*seed, before.null()), (&*step, before.clone())].map(|(arm, path)| {
                let append = Callee::new("array_append", |args, _| {
                    let start =
                        if let Value::Array(path) = &args[0] { path.elements() } else { &[] };
                    Ok(Array::new([start, &args[1..]].concat()).into())
                });
                Scalar::call(
                    append.taking_nulls(),
                    vec![path, tracked(arm, None)],
                    before.ty.clone(),
                )
            }),
        };
        seed.row.push(first);
        step.row.push(next);
        Ok(())
    }
}
