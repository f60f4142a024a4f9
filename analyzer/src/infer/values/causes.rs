//! Why a value can be NULL.

use std::collections::HashSet;
use std::rc::Rc;

use crate::catalog::Catalog;
use crate::facts::Reason;
use crate::ids::{FunctionId, OperatorId, RelationId, Slot};
use crate::infer::logic::{Knowledge, Lit};
use crate::span::Span;

/// A reason, cheap to make: its words are found only if it is reported.
#[derive(Clone, Copy)]
pub(in crate::infer) enum Why {
    Column(RelationId, Slot, Span),
    Function(FunctionId, Span),
    Operator(OperatorId, Span),
    Text(&'static str, Span),
}

pub(in crate::infer) enum Cause {
    /// This reason applies where the formula holds.
    Leaf(Lit, Why),
    OnlyIf(Lit, Rc<Cause>),
    Either(Rc<Cause>, Rc<Cause>),
}

impl Cause {
    pub(in crate::infer) fn leaf(when: Lit, why: Why) -> Option<Rc<Cause>> {
        (when != Lit::FALSE).then(|| Rc::new(Cause::Leaf(when, why)))
    }

    pub(super) fn only_if(when: Lit, cause: Option<Rc<Cause>>) -> Option<Rc<Cause>> {
        cause.map(|cause| Rc::new(Cause::OnlyIf(when, cause)))
    }

    pub(in crate::infer) fn either(
        first: Option<Rc<Cause>>,
        second: Option<Rc<Cause>>,
    ) -> Option<Rc<Cause>> {
        match (first, second) {
            (Some(first), Some(second)) => Some(Rc::new(Cause::Either(first, second))),
            (first, second) => first.or(second),
        }
    }

    pub(in crate::infer) fn first(&self) -> Why {
        match self {
            Cause::Leaf(_, why) => *why,
            Cause::OnlyIf(_, inner) | Cause::Either(inner, _) => inner.first(),
        }
    }

    /// The first reason that can apply in a row where `null` holds.
    pub(in crate::infer) fn find(&self, known: &mut Knowledge, null: Lit) -> Option<Why> {
        self.search(known, &mut vec![null], &mut HashSet::new())
    }

    fn search(
        &self,
        known: &mut Knowledge,
        given: &mut Vec<Lit>,
        seen: &mut HashSet<*const Cause>,
    ) -> Option<Why> {
        if !seen.insert(self) {
            return None;
        }
        let depth = given.len();
        let found = match self {
            Cause::Leaf(when, why) => {
                given.push(*when);
                known.allows(given).then_some(*why)
            }
            Cause::OnlyIf(when, inner) => {
                given.push(*when);
                inner.search(known, given, seen)
            }
            Cause::Either(first, second) => {
                first.search(known, given, seen).or_else(|| second.search(known, given, seen))
            }
        };
        given.truncate(depth);
        found
    }
}

impl Why {
    pub(in crate::infer) fn reason(self, catalog: &Catalog) -> Reason {
        let (message, span) = match self {
            Why::Column(relation, slot, span) => {
                let table = catalog.relation(relation);
                let column = &table.columns[slot];
                let lack = match &column.not_null {
                    _ if table.doubted => {
                        "may have been changed by a statement that was not followed"
                    }
                    Some(_) => "has a NOT NULL constraint that does not cover every row",
                    None => "has no NOT NULL constraint",
                };
                (format!("{}.{} {lack}", table.name, column.name), span)
            }
            Why::Function(function, span) => (
                format!(
                    "{}() can give NULL even when no argument is",
                    catalog.function(function).name
                ),
                span,
            ),
            Why::Operator(operator, span) => (
                format!(
                    "`{}` can give NULL even when no operand is",
                    catalog.operator(operator).name
                ),
                span,
            ),
            Why::Text(text, span) => (text.to_owned(), span),
        };
        Reason { message, span }
    }
}
