//! UNION, INTERSECT and EXCEPT.

use std::sync::Arc;

use rowproof_analyzer::algebra::{self, Op as Algebra, SetOperation};
use rowproof_analyzer::clauses::SetOperator;
use rowproof_values::registry::Call;

use super::Lowerer;
use crate::error::Result;
use crate::plan::tree::{AggregateCall, Arm, Col, Group, Kind, Node, Op, Scalar};
use crate::vm::operators::{Aggregate, Method};
use crate::vm::{Arithmetic, Outcomes, Width};

/// The arms of a chain of unions, which can be of any length.
fn united(union: &SetOperation) -> Vec<&algebra::Arm> {
    let (mut arms, mut waiting) = (Vec::new(), vec![&union.right, &union.left]);
    while let Some(arm) = waiting.pop() {
        match &*arm.rel.op {
            Algebra::SetOperation(inner)
                if inner.operator == SetOperator::Union
                    && (inner.all || !union.all)
                    && arm.values.iter().all(|value| value.column().is_some()) =>
            {
                waiting.extend([&inner.right, &inner.left]);
            }
            _ => arms.push(arm),
        }
    }
    arms
}

fn read(columns: &[Col], like: &[Scalar]) -> Vec<Scalar> {
    columns.iter().zip(like).map(|(column, value)| Scalar::of(*column, value.ty.clone())).collect()
}

impl Lowerer<'_> {
    fn arm(&mut self, arm: &algebra::Arm) -> Result<Arm> {
        Ok(Arm { node: self.rel(&arm.rel)?, row: self.exprs(&arm.values)? })
    }

    pub(super) fn set_operation(&mut self, operation: &SetOperation) -> Result<Node> {
        if operation.operator != SetOperator::Union {
            let arms = [self.arm(&operation.left)?, self.arm(&operation.right)?];
            return Ok(self.counted(operation, arms));
        }
        let arms: Vec<Arm> =
            united(operation).into_iter().map(|arm| self.arm(arm)).collect::<Result<_>>()?;
        let columns = self.define_all(&operation.columns);
        let keys = read(&columns, &arms[0].row);
        let node = Node::from(Op::Append { arms, columns });
        Ok(if operation.all { node } else { node.distinct(keys, false) })
    }

    /// Groups the rows of both arms, counts how often each arm has each, and goes by the counts.
    fn counted(&mut self, operation: &SetOperation, mut arms: [Arm; 2]) -> Node {
        let (one, zero) = (Scalar::integer(1), Scalar::integer(0));
        arms[0].row.extend([one.clone(), one.null()]);
        arms[1].row.extend([one.null(), one.clone()]);
        let mut columns = self.define_all(&operation.columns);
        columns.extend(["left", "right"].map(|side| self.fresh(side)));
        let mut values = read(&columns, &arms[0].row);
        let count = Call::new(vec![one.ty.clone()], one.ty.clone());
        let function =
            Arc::new(Aggregate { name: "count".into(), method: Method::Count, call: count });
        let count = |mark: Scalar| {
            let (direct, order) = Default::default();
            let call = AggregateCall {
                function: function.clone(),
                direct,
                args: vec![mark],
                distinct: false,
                order,
                filter: None,
            };
            (self.fresh("count"), call)
        };
        let calls: Vec<_> = values.drain(operation.columns.len()..).map(count).collect();
        let [left, right] = [0, 1].map(|side| Scalar::of(calls[side].0, one.ty.clone()));
        let group = Group {
            input: Op::Append { arms: arms.into(), columns }.into(),
            sets: vec![(0..values.len()).collect()],
            keys: self.define_all(&operation.columns).into_iter().zip(values).collect(),
            constant: Vec::new(),
            calls,
            groupings: Vec::new(),
        };
        let (input, some) = (Node::from(Op::Group(group)), |count: Scalar| {
            count.compared(Outcomes::GREATER, zero.clone())
        });
        let times = match (operation.operator, operation.all) {
            (SetOperator::Intersect, false) => {
                return input.filtered(vec![some(left), some(right)]);
            }
            (SetOperator::Intersect, true) => {
                Scalar::choice(left.clone().compared(Outcomes::LESS, right.clone()), left, right)
            }
            (_, false) => {
                return input
                    .filtered(vec![some(left), right.compared(Outcomes::EQUAL, zero.clone())]);
            }
            (_, true) => Scalar::new(
                Kind::Arithmetic(Arithmetic::Subtract, Some(Width::Int8)),
                vec![left, right],
                one.ty,
            ),
        };
        Op::Repeat { input, times }.into()
    }
}
