//! Expressions that are kept with a table or a domain.
//!
//! One that we cannot analyze is kept all the same: it proves nothing, but it has a name, depends
//! on its columns, and can be dropped.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Session;
use super::lookup::column_slot;
use crate::algebra::{self, ColumnId, Uses};
use crate::algebraize::{self, StoredUse};
use crate::catalog::{Collation, Column, Relation, StoredExpr};
use crate::diagnostic::Result;
use crate::ids::{FIRST_USER_ID, RelationId, Slot};
use crate::syntax::ast::{Expr, ExprKind, QualifiedName, Step};
use crate::syntax::lexer::tokenize;
use crate::syntax::parse::Parser;

/// Visits an expression and all below it, but not the inside of subqueries.
pub(in crate::replay) fn walk<'a>(expr: &'a Expr, visit: &mut dyn FnMut(&'a Expr)) {
    use ExprKind::*;
    visit(expr);
    let operands: Vec<&Expr> = match &*expr.kind {
        Operator { left, right, .. } => left.iter().chain([right]).collect(),
        And(all) | Or(all) | Array(all) | Row(all) | Coalesce(all) | Greatest(all) | Least(all)
        | Grouping(all) => all.iter().collect(),
        Not(one)
        | Is { subject: one, .. }
        | Cast(one, _)
        | Collate(one, _)
        | QuantifiedQuery { left: one, .. } => vec![one],
        Distinct { left, right, .. }
        | Quantified { left, array: right, .. }
        | NullIf(left, right) => {
            vec![left, right]
        }
        Between { subject, low, high, .. } => vec![subject, low, high],
        In { subject, list, .. } => [subject].into_iter().chain(list).collect(),
        Case { subject, arms, otherwise } => {
            let arms = arms.iter().flat_map(|(condition, result)| [condition, result]);
            subject.iter().chain(arms).chain(otherwise).collect()
        }
        Access(value, steps) => {
            let subscripts = steps.iter().flat_map(|step| match step {
                Step::Index(index) => [Some(index), None],
                Step::Slice(low, high) => [low.as_ref(), high.as_ref()],
                Step::Field(_) | Step::AllFields(_) => [None, None],
            });
            [value].into_iter().chain(subscripts.flatten()).collect()
        }
        Call(call) => call.args.iter().map(|argument| &argument.value).collect(),
        Special(special) => special.args.iter().map(|(_, argument)| argument).collect(),
        _ => Vec::new(),
    };
    operands.into_iter().for_each(|operand| walk(operand, visit));
}

/// The columns that an expression names, in the order of their first mention.
pub(super) fn named_columns(table: &Relation, expr: &Expr) -> Result<Vec<(String, Slot)>> {
    let mut references = Vec::new();
    walk(expr, &mut |expr| {
        if let ExprKind::Column(names) = &*expr.kind {
            references.extend(names.last());
        }
    });
    let mut columns = Vec::new();
    for name in references {
        match column_slot(table, name) {
            Ok(slot) if columns.iter().any(|(_, other)| *other == slot) => {}
            Ok(slot) => columns.push((name.text.clone(), slot)),
            Err(_) if name.text == table.name || name.text == "tableoid" => {}
            Err(error) => return Err(error),
        }
    }
    Ok(columns)
}

/// For each slot of one table, the slot of the other's column of the same name.
pub(super) struct SlotMap(Vec<Option<Slot>>);

impl SlotMap {
    pub(super) fn slot(&self, slot: Slot) -> Slot {
        self.0[slot].expect("a table has the columns of the one that it copies")
    }

    pub(super) fn slots(&self, slots: &[Slot]) -> Vec<Slot> {
        slots.iter().map(|slot| self.slot(*slot)).collect()
    }

    pub(super) fn expr(&self, expr: &StoredExpr) -> StoredExpr {
        let columns = expr.columns.iter().map(|(name, slot)| (name.clone(), self.slot(*slot)));
        let moves = expr.columns.iter().any(|(_, slot)| self.slot(*slot) != *slot);
        let mut copy = StoredExpr { columns: columns.collect(), ..expr.clone() };
        if let Some(bound) = copy.bound.as_mut().filter(|_| moves) {
            self.renumber(Arc::make_mut(bound));
        }
        copy
    }

    fn renumber(&self, expr: &mut algebra::Expr) {
        if let algebra::ExprKind::Column(ColumnId(slot)) = &mut expr.kind {
            *slot = self.0.get(*slot).copied().flatten().unwrap_or(*slot);
        }
        expr.args.iter_mut().for_each(|arg| self.renumber(arg));
    }
}

/// The enum labels and the migrations' functions in an expression, which a rename can change.
fn renamable(expr: &algebra::Expr) -> BTreeSet<u32> {
    let mut ids = BTreeSet::new();
    expr.walk(&mut |expr| match expr.kind {
        algebra::ExprKind::Label(id) => _ = ids.insert(id),
        algebra::ExprKind::Call { function, .. } if function.0 >= FIRST_USER_ID => {
            ids.insert(function.0);
        }
        _ => {}
    });
    ids
}

impl Session<'_> {
    pub(super) fn slot_map(&self, from: RelationId, to: RelationId) -> SlotMap {
        let to = self.relation(to);
        SlotMap(self.relation(from).columns.iter().map(|column| to.slot(&column.name)).collect())
    }

    /// Binds an expression over a row of the table. It fails only for a column that is not there.
    pub(super) fn store(
        &self,
        table: &Relation,
        expr: &Expr,
        purpose: StoredUse,
    ) -> Result<StoredExpr> {
        let columns = named_columns(table, expr)?;
        let bound =
            algebraize::stored_expr(self.catalog, &table.name, &table.columns, expr, purpose);
        let (bound, mut uses) = match bound {
            Ok((bound, uses)) => (Some(Arc::new(bound)), uses),
            Err(_) => (None, Uses::default()),
        };
        self.add_evident_uses(expr, bound.is_none(), &mut uses);
        Ok(StoredExpr {
            bound,
            source: Arc::new(expr.clone()),
            columns,
            uses: Arc::new(uses),
            written: None,
        })
    }

    /// Adds the sequences that an expression names, and for an `unbound` one what else is certain.
    fn add_evident_uses(&self, expr: &Expr, unbound: bool, uses: &mut Uses) {
        walk(expr, &mut |expr| match &*expr.kind {
            ExprKind::Cast(value, ty) if ty.name.name.text == "regclass" => {
                uses.relations.extend(self.relation_in_string(value));
            }
            ExprKind::Call(call) if matches!(&*call.name.name.text, "nextval" | "currval") => {
                let first = call.args.first();
                uses.relations.extend(first.and_then(|arg| self.relation_in_string(&arg.value)));
            }
            ExprKind::Cast(_, ty) if unbound => uses.types.extend(self.catalog.find_type(&ty.name)),
            ExprKind::Call(call) if unbound => {
                uses.functions.extend(self.only_function(&call.name))
            }
            ExprKind::Collate(_, name) => {
                let collation = self.catalog.resolve_collation(name).ok();
                uses.collations.extend(collation.filter(|id| *id != Collation::BUILT_IN));
            }
            _ => {}
        });
    }

    fn relation_in_string(&self, expr: &Expr) -> Option<RelationId> {
        let ExprKind::String(text) = &*expr.kind else { return None };
        let name: QualifiedName = Parser::new(tokenize(text, 0)).function_name().ok()?;
        self.catalog.find_relation(&name)
    }

    /// Binds an expression again, after a column that it reads has changed its type.
    pub(super) fn rebind(&self, table: &Relation, expr: &mut StoredExpr, purpose: StoredUse) {
        let hidden = |column: &Column| Column { dropped: true, ..column.clone() };
        let mut columns: Vec<_> = table.columns.iter().map(hidden).collect();
        for (name, slot) in &expr.columns {
            (columns[*slot].name, columns[*slot].dropped) = (name.clone(), false);
        }
        let source = &expr.source;
        let again = algebraize::stored_expr(self.catalog, &table.name, &columns, source, purpose);
        let before = expr.bound.take();
        match (before, again) {
            (Some(before), Ok((bound, uses))) if renamable(&before) == renamable(&bound) => {
                let relations = expr.uses.relations.clone();
                (expr.bound, expr.uses) =
                    (Some(Arc::new(bound)), Arc::new(Uses { relations, ..uses }));
            }
            _ => Arc::make_mut(&mut expr.uses).types.clear(),
        }
    }
}
