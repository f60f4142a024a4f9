//! MERGE.

use super::{Destination, Returned};
use crate::algebra::{Action, MergeAction, MergeArm};
use crate::algebraize::binder::{Binder, consequence};
use crate::algebraize::scope::{Clause, check_distinct_names};
use crate::clauses::MergeMatch;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::syntax::ast;

impl Binder<'_> {
    pub(super) fn merge(
        &mut self,
        to: &Destination,
        source: &ast::FromItem,
        on: &ast::Expr,
        arms: &[ast::MergeArm],
    ) -> Result<(Action, Returned)> {
        for (at, arm) in arms.iter().enumerate() {
            if arms[..at]
                .iter()
                .any(|earlier| earlier.when == arm.when && earlier.condition.is_none())
            {
                let message = "this WHEN clause is never reached: an earlier one has no condition";
                return Err(Diagnostic::error(Code::Syntax, arm.span, message));
            }
        }
        let source = self.source(source);
        let target = vec![to.range.clone()];
        check_distinct_names(&target, &source.ranges)?;
        let both = [&source.ranges[..], &target].concat();
        self.level().ranges.clone_from(&both);
        let condition = self.condition(Some(on), Clause::Scalar("a join's ON clause"));
        self.level().merging = true;
        let rows = self.returning(to)?;
        self.level().merging = false;
        let arms = self.each(arms, |binder, arm| {
            binder.level().ranges.clone_from(match arm.when {
                MergeMatch::Matched => &both,
                MergeMatch::NotMatched => &source.ranges,
                MergeMatch::NotMatchedBySource => &target,
            });
            let condition = binder.condition(arm.condition.as_ref(), Clause::Scalar("WHEN"));
            Ok(MergeArm {
                when: arm.when,
                condition,
                action: binder.merge_action(to, &arm.action)?,
            })
        })?;
        Ok((
            Action::Merge {
                source: source.rel,
                condition: condition.ok_or_else(consequence)?,
                arms,
            },
            rows,
        ))
    }

    fn merge_action(&mut self, to: &Destination, action: &ast::MergeAction) -> Result<MergeAction> {
        Ok(match action {
            ast::MergeAction::Insert(columns, row) => {
                let places = self.insert_places(to, columns)?;
                let values = row.as_ref().map(|row| {
                    self.in_clause(Clause::Scalar("VALUES"), |binder| {
                        binder.insert_row(to, columns, &places, row)
                    })
                });
                MergeAction::Insert(self.insert_assignments(
                    to,
                    &places,
                    values.transpose()?.unwrap_or_default(),
                )?)
            }
            ast::MergeAction::Update(set) => MergeAction::Update(self.set_clauses(to, set)?),
            ast::MergeAction::Delete => MergeAction::Delete,
            ast::MergeAction::Nothing => MergeAction::Nothing,
        })
    }
}
