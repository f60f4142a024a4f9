//! Rows and arrays, and their parts.

use crate::algebra::{Expr, ExprKind};
use crate::catalog::TypeKind;
use crate::ids::{OperatorId, Slot, TypeId};
use crate::infer::logic::Lit;
use crate::infer::prover::Prover;
use crate::infer::values::{Aspect, Collating, Head, TermKind, ValueId};
use crate::span::Span;

impl<'a> Prover<'a> {
    /// A row of these fields, in order, which is never NULL itself.
    pub(in crate::infer) fn row_value(&mut self, ty: TypeId, fields: &[ValueId]) -> ValueId {
        let slots: Vec<Slot> = match self.catalog.composite(ty) {
            Some((_, relation)) => relation.live_columns().map(|(slot, _)| slot).collect(),
            None => (0..fields.len()).collect(),
        };
        let term = self.values.apply(Head::Numbered("row", ty.0 as usize), fields, false, ty);
        // A view can hold a row of a type that has gained or lost fields since.
        if slots.len() == fields.len() {
            self.values.term_mut(term).kind =
                TermKind::Parts(slots.into_iter().zip(fields.iter().copied()).collect());
        }
        self.values.derived(term, Lit::FALSE, fields)
    }

    pub(in crate::infer) fn field(
        &mut self,
        row: ValueId,
        slot: Slot,
        ty: TypeId,
        span: Span,
    ) -> ValueId {
        let (row_term, row_null) = (self.values[row].term, self.values[row].null);
        let declared = self
            .catalog
            .composite(self.values.term(row_term).ty)
            .and_then(|(_, row)| row.columns.get(slot));
        let collating = declared.map(|column| {
            self.values.collating(column.collation).with(self.values.type_collating(ty))
        });
        if let TermKind::Parts(fields) = &self.values.term(row_term).kind
            && let Some(&(_, field)) = fields.iter().find(|(other, _)| *other == slot)
        {
            let (term, null) =
                (self.values[field].term, self.values.logic.or(row_null, self.values[field].null));
            let value = self.values.derived(term, null, &[row, field]);
            return match collating.filter(|own| *own != self.values.term(term).collating) {
                Some(own) => self.collated(value, own),
                None => value,
            };
        }
        let term = self.values.apply(Head::Numbered("field", slot), &[row], true, ty);
        let untraced = self.values.untraced(ty);
        self.values.term_mut(term).collating =
            collating.unwrap_or(self.values.term(untraced).collating);
        let unset = self.values.aspect(term, Aspect::Undefined);
        let null = self.values.logic.or(row_null, unset);
        let value = self.values.derived(term, null, &[row]);
        self.values.explain(
            value,
            unset,
            self.why("a field of a row value can always be NULL", span),
        )
    }

    /// `IS NULL` if `wanted`, and otherwise `IS NOT NULL`. For a row, these ask of every field.
    pub(super) fn null_test(&mut self, subject: ValueId, wanted: bool, span: Span) -> Lit {
        let (term, null) = (self.values[subject].term, self.values[subject].null);
        let ty = self.values.term(term).ty;
        // Under a NOT, the server rewrites `IS NOT NULL` to `IS NULL`, so neither is sure of a zero.
        if self.rules.semantics.zero_passes_for_null(ty) && self.is_declared_set(subject) {
            let finite = self.all_finite(&[subject]);
            let passes = self.values.perhaps(!finite);
            let found = self.values.logic.or(null, passes);
            return if wanted { found } else { !found };
        }
        let fields: Vec<ValueId> =
            match (self.values.term(term).kind.clone(), self.catalog.composite(ty)) {
                (_, None) if ty != TypeId::RECORD => return if wanted { null } else { !null },
                (TermKind::Parts(fields), _) => fields.iter().map(|(_, field)| *field).collect(),
                // The type may have gained fields since a CHECK was evaluated.
                (_, Some((_, row))) if !self.in_check => row
                    .live_columns()
                    .map(|(slot, column)| self.field(subject, slot, column.ty, span))
                    .collect(),
                _ => {
                    // Two fields, so that the row can be neither NULL nor NOT NULL.
                    let why = self.why("the fields of this record are not known", span);
                    vec![self.anything(TypeId::BOOL, why), self.anything(TypeId::BOOL, why)]
                }
            };
        let (all_null, any_null) = (self.values.all_null(&fields), self.values.any_null(&fields));
        if wanted {
            self.values.logic.or(null, all_null)
        } else {
            self.values.logic.and(!null, !any_null)
        }
    }

    /// Whether the server can take it for a NOT NULL column, which an outer join does not change.
    fn is_declared_set(&self, value: ValueId) -> bool {
        match self.values.term(self.values[value].term).kind {
            TermKind::Column(scan, slot) if scan < self.scans.len() => {
                self.catalog.relation(self.scans[scan].relation).columns[slot].not_null.is_some()
            }
            _ => self.values[value].null == Lit::FALSE,
        }
    }

    pub(super) fn array(&mut self, expr: &'a Expr) -> ValueId {
        let items = self.exprs(&expr.args);
        let term =
            self.values.apply(Head::Numbered("array", expr.ty.0 as usize), &items, false, expr.ty);
        let nested = expr
            .args
            .iter()
            .any(|item| matches!(self.catalog.type_def(item.ty).kind, TypeKind::Array(_)));
        if !nested {
            let holes = self.values.any_null(&items);
            self.values.define(term, Aspect::Holes, holes);
            self.values.define(term, Aspect::Plain, Lit::TRUE);
            self.values.define(term, Aspect::Empty, Lit::of(items.is_empty()));
            self.values.term_mut(term).kind =
                TermKind::Parts(items.iter().copied().enumerate().collect());
        }
        self.values.derived(term, Lit::FALSE, &items)
    }

    pub(super) fn subscripted(&mut self, expr: &'a Expr) -> ValueId {
        let given = expr.args.iter().filter(|arg| arg.kind != ExprKind::Omitted);
        let args: Vec<ValueId> = given.map(|arg| self.expr(arg)).collect();
        if expr.kind == ExprKind::Store {
            // Storing into a NULL container makes one.
            let term = self.values.opaque_from(expr.ty, &args);
            return self.values.free(term, Lit::FALSE, None);
        }
        let shape = expr
            .args
            .iter()
            .map(|arg| if arg.kind == ExprKind::Omitted { '_' } else { 'x' })
            .collect();
        let name = if expr.kind == ExprKind::Slice { "slice" } else { "element" };
        let term = self.values.apply(Head::Named(name, shape), &args, true, expr.ty);
        let missing = if expr.kind == ExprKind::Slice {
            let holes = self.any_holes(&args[..1]);
            self.guarantee(term, Aspect::Holes, false, !holes);
            Lit::FALSE
        } else {
            let (found, undefined) =
                (self.has_element(&args), self.values.aspect(term, Aspect::Undefined));
            self.values.logic.and(!found, undefined)
        };
        let any_null = self.values.any_null(&args);
        let null = self.values.logic.or(any_null, missing);
        let value = self.values.derived(term, null, &args);
        self.values.explain(
            value,
            missing,
            self.why("this subscript may find no element", expr.span),
        )
    }

    /// That a container surely has a value at some subscripts.
    fn has_element(&mut self, args: &[ValueId]) -> Lit {
        let &[array, index] = args else { return Lit::FALSE };
        let (array, Some(index)) =
            (self.values[array].term, self.values.rank(self.values[index].term))
        else {
            return Lit::FALSE;
        };
        if let TermKind::Parts(items) = &self.values.term(array).kind {
            let item = items.iter().find(|(at, _)| *at as i128 + 1 == index);
            return item.map_or(Lit::FALSE, |(_, item)| !self.values[*item].null);
        }
        let [plain, empty, holes] = [Aspect::Plain, Aspect::Empty, Aspect::Holes]
            .map(|aspect| self.values.aspect(array, aspect));
        self.values.logic.all(&[Lit::of(index == 1), plain, !empty, !holes])
    }

    /// `left op ANY (array)` or ALL.
    pub(super) fn quantified(
        &mut self,
        operator: OperatorId,
        all: bool,
        expr: &'a Expr,
    ) -> ValueId {
        let (left, array) = (self.expr(&expr.args[0]), self.expr(&expr.args[1]));
        let (term, array_null) = (self.values[array].term, self.values[array].null);
        let result = if let TermKind::Parts(items) = self.values.term(term).kind.clone()
            && self.values.term(term).collating == Collating::Default
        {
            let test = |(_, item): &(Slot, ValueId)| {
                self.operator(operator, &[left, *item], TypeId::BOOL, expr.span)
            };
            let tests: Vec<ValueId> = items.iter().map(test).collect();
            self.connective(all, &tests)
        } else {
            // The element that decides the result, if there is any element.
            let ty = self.catalog.element_type(expr.args[1].ty).unwrap_or(expr.args[1].ty);
            let (element, holes) =
                (self.values.opaque_from(ty, &[array]), self.values.aspect(term, Aspect::Holes));
            let null = self.values.perhaps(holes);
            let element = self.values.free(element, null, None);
            self.values.explain(
                element,
                null,
                self.why("this array can hold a NULL", expr.args[1].span),
            );
            let compared = self.as_compared(operator, &expr.args, vec![left, element]);
            let test = self.operator(operator, &compared, TypeId::BOOL, expr.span);
            let (empty, vacuous) = (
                self.values.aspect(term, Aspect::Empty),
                self.values.boolean(Lit::of(all), Lit::FALSE, &[]),
            );
            self.values.choice(empty, array, vacuous, test)
        };
        let (truth, null) =
            (self.values.aspect(self.values[result].term, Aspect::Truth), self.values[result].null);
        if self.catalog.function(self.catalog.operator(operator).function).volatile {
            let null = self.values.logic.or(array_null, null);
            return self.values.boolean(truth, null, &[array, result]);
        }
        // One term for each such test, so that a partial index's predicate meets the query's.
        let head = Head::Numbered(if all { "all" } else { "any" }, operator.0 as usize);
        let term = self.values.apply(head, &[left, array], false, TypeId::BOOL);
        self.values.define(term, Aspect::Truth, truth);
        let undefined = self.values.define(term, Aspect::Undefined, null);
        let null = self.values.logic.or(array_null, undefined);
        let value = self.values.derived(term, null, &[left, array]);
        self.values.add_causes(value, result)
    }
}
