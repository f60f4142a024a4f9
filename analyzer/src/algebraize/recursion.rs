//! Recursive queries: a seed, and arms that read what the last round gave.

use super::binder::{Binder, Bound, consequence};
use super::cte::columns_of;
use super::scope::{CteName, CteState};
use crate::algebra::{ColumnId, Expr, ExprKind, Modifier, NullRule, Op, Output, Rel};
use crate::algebra::{SetOperation, Special};
use crate::clauses::SetOperator;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::Recursion;
use crate::ids::TypeId;
use crate::syntax::ast::{self, Body, FromItem, Name, Source};

fn item_reads(item: &FromItem, name: &Name) -> bool {
    match &*item.source {
        Source::Table { name: table, .. } => table.schema.is_none() && table.name.is(&name.text),
        Source::Join(join) => item_reads(&join.left, name) || item_reads(&join.right, name),
        Source::Subquery { query, .. } => reads(query, name),
        _ => false,
    }
}

fn reads(query: &ast::Query, name: &Name) -> bool {
    match &*query.body {
        Body::Select(select) => select.from.iter().any(|item| item_reads(item, name)),
        Body::SetOperation(both) => reads(&both.left, name) || reads(&both.right, name),
        _ => false,
    }
}

/// Turns `(seed UNION a) UNION b` into `seed UNION (a UNION b)`, if `a` is recursive too.
fn with_arms_together(mut union: ast::SetOperation, name: &Name) -> ast::SetOperation {
    while union.left.is_bare() && reads(&union.left, name) {
        let Body::SetOperation(earlier) = &*union.left.body else { break };
        if earlier.operator != SetOperator::Union {
            break;
        }
        let ast::SetOperation { operator, all, left, right } = (**earlier).clone();
        let span = right.span.to(union.right.span);
        let arms = ast::SetOperation { operator, all: true, left: right, right: union.right };
        let right = ast::Query::new(Body::SetOperation(Box::new(arms)), span);
        union = ast::SetOperation { operator, all: all || union.all, left, right };
    }
    union
}

impl Binder<'_> {
    /// The entry of the recursive query whose body is the current level.
    fn own_entry(&mut self, name: &Name) -> Result<&mut CteName> {
        let depth = self.levels.len() - 2;
        self.levels[depth].ctes.iter_mut().find(|cte| cte.name == name.text).ok_or_else(consequence)
    }

    pub(super) fn recursion(
        &mut self,
        cte: &ast::Cte,
        union: &ast::SetOperation,
    ) -> Result<(Rel, Vec<(String, ColumnId)>)> {
        let (query, name) = (&cte.query, &cte.name);
        let rule = self.structure().queries.recursion;
        let regrouped = (rule != Recursion::Exact).then(|| with_arms_together(union.clone(), name));
        let union = regrouped.as_ref().unwrap_or(union);
        if let Some(with) = &query.with {
            self.with_clause(with);
        }
        let seed = self.in_level(|binder| binder.typed_query(&union.left))?;
        let seed_types: Vec<TypeId> = seed.outputs.iter().map(|output| output.ty).collect();
        let mut working = columns_of(cte, &seed.outputs)?;
        let added = self.added_columns(cte, &working)?;
        working.extend(added.iter().map(|(name, id, _)| (name.clone(), *id)));
        let entry = self.own_entry(name)?;
        (entry.state, entry.columns, entry.added) = (CteState::Recursing(0), working, added.len());
        let mut step = self.in_level(|binder| binder.query(&union.right))?;
        let entry = self.own_entry(name)?;
        let (index, recurses) = (entry.index, entry.state != CteState::Recursing(0));
        match rule {
            Recursion::Widening if recurses => step = self.widened(name, &union.right, step)?,
            Recursion::Stored if recurses => step = self.stored_as(&seed_types, step)?,
            _ => {}
        }
        let (mut operation, mut outputs) = self.set_operation(union, seed, step)?;
        let mut columns = columns_of(cte, &outputs)?;
        if !recurses {
            self.own_entry(name)?.added = 0;
            let rel = Rel::new(Op::SetOperation(operation), query.span);
            return Ok((self.close(Bound { rel, outputs }, query)?.rel, columns));
        }
        if rule == Recursion::Exact {
            self.check_exact(cte, &operation, &outputs, &seed_types)?;
        }
        for (name, _, value) in added {
            let id = self.new_column(&name, value.ty);
            operation.columns.push(id);
            operation.left.values.push(value.clone());
            operation.right.values.push(value);
            columns.push((name, id));
        }
        let rel = Rel::new(Op::Recursion { cte: index, union: operation }, query.span);
        outputs.iter_mut().zip(&columns).for_each(|(output, (name, _))| output.name = name.clone());
        Ok((self.close(Bound { rel, outputs }, query)?.rel, columns))
    }

    /// Binds the recursive arm again for as long as it gives a type that the rounds before it lack.
    fn widened(&mut self, name: &Name, arm: &ast::Query, mut step: Bound) -> Result<Bound> {
        /// Recursive queries within each other multiply the work.
        const MOST_COLUMNS: usize = 1 << 18;
        loop {
            let (mut working, mut changed) = (self.own_entry(name)?.columns.clone(), false);
            for ((column, id), output) in working.iter_mut().zip(&step.outputs) {
                let sides = [self.column_expr(*id, output.span), self.output_expr(output)];
                let ty = self.common_type(&[&sides[0], &sides[1]], "UNION")?;
                if ty != sides[0].ty {
                    (*id, changed) = (self.new_column(column, ty), true);
                }
            }
            if !changed {
                return Ok(step);
            }
            if self.columns.len() > MOST_COLUMNS {
                let message = "the types of this recursive query do not settle";
                return Err(Diagnostic::error(Code::TooComplex, name.span, message));
            }
            self.own_entry(name)?.columns = working;
            step = self.in_level(|binder| binder.query(arm))?;
        }
    }

    /// The recursive arm, converted to the types of the seed.
    fn stored_as(&mut self, types: &[TypeId], mut step: Bound) -> Result<Bound> {
        let mut columns = Vec::new();
        for (at, ty) in types.iter().enumerate().take(step.outputs.len()) {
            self.type_output(&mut step, at, *ty)?;
            let value = self.output_expr(&step.outputs[at]);
            let value = self.assign(value, *ty, &Modifier::new(), "this column")?;
            let output = &mut step.outputs[at];
            (output.column, output.ty) = (self.column_for(&output.name, &value), *ty);
            columns.push((output.column, value));
        }
        let span = step.rel.span;
        Ok(Bound { rel: Rel::new(Op::Projection { input: step.rel, columns }, span), ..step })
    }

    fn check_exact(
        &self,
        cte: &ast::Cte,
        operation: &SetOperation,
        outputs: &[Output],
        seed_types: &[TypeId],
    ) -> Result<()> {
        let (query, name) = (&cte.query, &cte.name);
        if !(query.order.is_empty()
            && query.limit.is_none()
            && query.offset.is_none()
            && query.locks.is_empty())
        {
            let message = "a recursive query cannot have ORDER BY, LIMIT, OFFSET or a lock";
            return Err(Diagnostic::error(Code::NotAllowed, name.span, message));
        }
        if let Some((output, first)) =
            outputs.iter().zip(seed_types).find(|(output, first)| output.ty != **first)
        {
            let [first, overall] = [*first, output.ty].map(|ty| self.catalog.type_name(ty));
            let message =
                format!("this column starts as {first}, but the recursion makes it {overall}");
            return Err(Diagnostic::error(Code::TypeMismatch, output.span, message)
                .help(format!("cast it to {overall}")));
        }
        let loses_modifier = |(first, next): &(&Expr, &Expr)| {
            (self.has_modifier(first), self.has_modifier(next)) == (Some(true), Some(false))
        };
        if let Some((first, _)) =
            operation.left.values.iter().zip(&operation.right.values).find(loses_modifier)
        {
            let message =
                "this column starts with a length or precision that the recursion does not keep";
            let help = format!("cast it to plain {}", self.catalog.type_name(first.ty));
            return Err(Diagnostic::error(Code::TypeMismatch, first.span, message).help(help));
        }
        Ok(())
    }

    /// The columns that SEARCH and CYCLE add, each with a value that stands for its bookkeeping.
    fn added_columns(
        &mut self,
        cte: &ast::Cte,
        own: &[(String, ColumnId)],
    ) -> Result<Vec<(String, ColumnId, Expr)>> {
        let mut added = Vec::new();
        let mut add = |binder: &mut Self, kind, by: &[Name], name: &Name, args, ty| {
            if let Some(missing) = by.iter().find(|by| own.iter().all(|(name, _)| *name != by.text))
            {
                let message = format!("\"{}\" has no column \"{}\"", cte.name.text, missing.text);
                return Err(
                    Diagnostic::error(Code::UnknownColumn, missing.span, message).state("42601")
                );
            }
            // The options are the positions of the columns that it tracks.
            let position = |by: &Name| own.iter().position(|(name, _)| *name == by.text);
            let positions: Vec<_> =
                by.iter().filter_map(position).map(|at| at.to_string()).collect();
            let options = positions.join(", ");
            let special =
                ExprKind::Special(Special { name: kind, options, nulls: NullRule::Total });
            added.push((
                name.text.clone(),
                binder.new_column(&name.text, ty),
                Expr::new(special, args, ty, name.span),
            ));
            Ok(())
        };
        if let Some(search) = &cte.search {
            let (kind, ty) = match search.depth_first {
                true => ("search depth first", TypeId::RECORD_ARRAY),
                false => ("search breadth first", TypeId::RECORD),
            };
            add(self, kind, &search.by, &search.set, Vec::new(), ty)?;
        }
        if let Some(cycle) = &cte.cycle {
            let (marks, ty) = match &cycle.marks {
                Some((yes, no)) => {
                    self.exprs([yes, no]).and_then(|marks| self.unify(marks, "CYCLE"))?
                }
                None => (Vec::new(), TypeId::BOOL),
            };
            add(self, "cycle mark", &cycle.by, &cycle.set, marks, ty)?;
            add(self, "cycle path", &cycle.by, &cycle.path, Vec::new(), TypeId::RECORD_ARRAY)?;
        }
        Ok(added)
    }
}
