//! CHECK constraints, which children inherit under the same name.

use super::Session;
use super::refusals::invalid;
use crate::algebraize::StoredUse;
use crate::catalog::Check;
use crate::diagnostic::Result;
use crate::ids::{RelationId, Slot};
use crate::span::Span;
use crate::syntax::ast::{Expr, ExprKind, Name};
use crate::syntax::ddl::{Constraint, ConstraintKind};

impl Session<'_> {
    pub(super) fn add_check(
        &mut self,
        id: RelationId,
        constraint: &Constraint,
        condition: &Expr,
        recurse: bool,
    ) -> Result<()> {
        let condition = self.store(self.relation(id), condition, StoredUse::Condition)?;
        let attributes = constraint.attributes;
        let (no_inherit, enforced) =
            (attributes.inherit == Some(false), attributes.enforced != Some(false));
        self.require_recursion(id, recurse || no_inherit, constraint.span)?;
        let name = constraint.name.clone().unwrap_or_else(|| {
            let column = if let [(only, _)] = &condition.columns[..] { only } else { "" };
            Name::new(self.table_constraint_name(id, column, "check"), constraint.span)
        });
        let valid = enforced && !attributes.not_valid;
        let check = Check { name: name.text, condition, valid, no_inherit, enforced, local: true };
        self.merge_check(id, check, name.span)
    }

    /// Adds the check that stands for a former partition's bound. We know only its columns.
    pub(super) fn keep_bound(
        &mut self,
        parent: RelationId,
        id: RelationId,
        span: Span,
    ) -> Result<()> {
        let table = self.relation(parent);
        let column = |slot: &Slot| {
            Expr::new(ExprKind::Column(vec![Name::new(&table.columns[*slot].name, span)]), span)
        };
        // A row is no condition, so it stays unbound.
        let condition =
            Expr::new(ExprKind::Row(table.partition_key.iter().map(column).collect()), span);
        let kind = ConstraintKind::Check(condition);
        self.add_constraint(
            id,
            &Constraint { name: None, kind, attributes: Default::default(), span },
            true,
        )
    }

    /// A check of the same name has the same condition, or else the server refuses the statement.
    fn merge_check(&mut self, id: RelationId, check: Check, span: Span) -> Result<()> {
        let partition = self.partition_parent(id).is_some();
        let mut same = self.edit(id).checks.iter_mut().filter(|other| other.name == check.name);
        if let Some(other) = same.find(|other| !(other.local && check.local)) {
            other.local = (other.local || check.local) && !partition;
            return Ok(());
        }
        self.claim_constraint_name(id, &Name::new(&check.name, span))?;
        for child in self.relation(id).children.clone().into_iter().filter(|_| !check.no_inherit) {
            let condition = self.slot_map(id, child).expr(&check.condition);
            self.merge_check(child, Check { condition, local: false, ..check.clone() }, span)?;
        }
        self.edit(id).checks.push(check);
        Ok(())
    }

    pub(super) fn inherits_check(&self, id: RelationId, name: &str) -> bool {
        let parents = self.relation(id).parents.iter();
        let mut checks = parents.flat_map(|parent| &self.relation(*parent).checks);
        checks.any(|check| check.name == name && !check.no_inherit)
    }

    pub(super) fn drop_check(&mut self, id: RelationId, name: &Name, recurse: bool) {
        let checks = &mut self.edit(id).checks;
        let Some(position) = checks.iter().position(|check| check.name == name.text) else {
            return;
        };
        if checks.remove(position).no_inherit {
            return;
        }
        for child in self.relation(id).children.clone() {
            let inherited = self.inherits_check(child, &name.text);
            match self.edit(child).checks.iter_mut().find(|check| check.name == name.text) {
                Some(check) if !recurse => check.local = true,
                Some(check) if !check.local && !inherited => self.drop_check(child, name, true),
                _ => {}
            }
        }
    }

    /// Changes a check and its copies in all children.
    pub(super) fn change_check(
        &mut self,
        id: RelationId,
        position: usize,
        change: impl Fn(&mut Check),
    ) {
        let Check { name, no_inherit, .. } = self.relation(id).checks[position].clone();
        for table in if no_inherit { vec![id] } else { self.with_heirs(id) } {
            self.edit(table).checks.iter_mut().filter(|check| check.name == name).for_each(&change);
        }
    }

    pub(super) fn validate_check(
        &mut self,
        id: RelationId,
        position: usize,
        span: Span,
    ) -> Result<()> {
        if !self.relation(id).checks[position].enforced {
            return Err(invalid(
                "55000",
                span,
                "a constraint that is NOT ENFORCED cannot be validated",
            ));
        }
        self.change_check(id, position, |check| check.valid = check.enforced);
        Ok(())
    }
}
