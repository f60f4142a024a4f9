//! Resolves names and types, checks structure, and builds the algebra in SQL's logical order.
//!
//! Names and types are resolved in one pass, as the server does it, because each needs the other:
//! `(f(x)).*` has no columns until `f` has an overload, and a parameter takes its type from the
//! first place in which it is met. Every decision about types is the dialect's.

mod access;
mod binder;
mod calls;
mod convert;
mod cte;
mod expr;
mod from;
mod grouping;
mod joins;
mod locking;
mod naming;
pub(crate) mod observe;
mod operators;
mod ordering;
mod query;
mod recursion;
mod scope;
mod select;
mod subqueries;
mod table_functions;
mod utility;
mod windows;
mod write;

use std::collections::BTreeMap;

pub(crate) use binder::ParamUse;
use binder::{Binder, Bound, consequence};
pub(crate) use convert::type_named;
use scope::{Clause, Range};
pub(crate) use write::underlying_column;

use crate::algebra::{Expr, Modifier, Plan, Uses};
use crate::catalog::{Catalog, Column, Function};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::Rules;
use crate::ids::TypeId;
use crate::syntax::ast;
use crate::syntax::parse::Parameters;

/// A statement's algebra, and what it has revealed of its parameters.
pub(crate) struct Algebraized {
    pub(crate) plan: Plan,
    pub(crate) params: BTreeMap<usize, ParamUse>,
}

/// There is a result exactly when no diagnostic is an error.
pub(crate) fn statement(
    catalog: &Catalog,
    statement: &ast::Statement,
    parameters: &Parameters,
) -> (Option<Algebraized>, Vec<Diagnostic>) {
    statements(catalog, std::slice::from_ref(statement), parameters)
}

/// The same for statements that are run in turn. The plan is that of the one that gives rows, or
/// else of the last.
pub(crate) fn statements(
    catalog: &Catalog,
    statements: &[ast::Statement],
    parameters: &Parameters,
) -> (Option<Algebraized>, Vec<Diagnostic>) {
    let bind = |params| {
        let mut binder = Binder::new(catalog, Rules::of(catalog).typing);
        binder.params = Some(params);
        let bound = binder.in_turn(statements);
        (binder.recover(bound), binder)
    };
    let (mut bound, mut binder) = bind(BTreeMap::new());
    if let Some(typed) = binder.late_types(parameters) {
        (bound, binder) = bind(typed);
    }
    if !binder.failed() {
        binder.check_parameters(parameters);
    }
    let bound = bound.filter(|_| !binder.failed());
    let (diagnostics, params) = (std::mem::take(&mut binder.diagnostics), binder.params.take());
    let result = bound
        .zip(params)
        .map(|(bound, params)| Algebraized { plan: binder.into_plan(bound), params });
    (result, diagnostics)
}

/// Binds a query whose parameters may have declared types, or are those of a `routine`. Gives every
/// parameter's type.
pub(crate) fn prepared(
    catalog: &Catalog,
    query: &ast::Query,
    declared: &[Option<TypeId>],
    routine: Option<&Function>,
) -> Result<(Plan, Vec<TypeId>)> {
    let mut binder = Binder::new(catalog, Rules::of(catalog).typing);
    let uses = declared.iter().map(|ty| ParamUse { ty: *ty, ..ParamUse::default() });
    binder.params = Some(uses.enumerate().collect());
    binder.routine = routine.map(|f| (&*f.name, f.params.iter().map(|p| &*p.name).collect()));
    let bound = binder.in_level(|binder| binder.typed_query(query));
    let bound: Bound = binder.first_error(bound)?;
    let params = binder.params.take().unwrap_or_default();
    let untyped = |position: usize, span| {
        let message = format!("could not determine data type of parameter ${}", position + 1);
        Diagnostic::error(Code::UntypedParameter, span, message)
    };
    if let Some((position, span)) = binder.untyped.values().next() {
        let error = untyped(*position, *span);
        return Err(if params[position].ty.is_some() { error.state("42P08") } else { error });
    }
    let count = params.last_key_value().map_or(0, |(position, _)| position + 1);
    let type_of = |at| params.get(&at).and_then(|p| p.ty).ok_or_else(|| untyped(at, query.span));
    let types = (0..count).map(type_of).collect::<Result<_>>()?;
    Ok((binder.into_plan(bound), types))
}

/// Converts a value as an assignment to this type does.
pub(crate) fn assigned(
    catalog: &Catalog,
    value: Expr,
    ty: TypeId,
    modifier: &Modifier,
) -> Result<Expr> {
    let mut binder = Binder::new(catalog, Rules::of(catalog).typing);
    binder.in_level(|binder| binder.assign(value, ty, modifier, "the result"))
}

/// Converts a value as a cast that is written out does.
pub(crate) fn converted(catalog: &Catalog, value: Expr, ty: TypeId) -> Result<Expr> {
    Binder::new(catalog, Rules::of(catalog).typing).in_level(|binder| binder.explicit(value, ty))
}

/// Binds the query of a view or of CREATE TABLE AS. Any INTO clause is the caller's to look at.
pub(crate) fn definition(catalog: &Catalog, query: &ast::Query) -> Result<Plan> {
    let mut binder = Binder::new(catalog, Rules::of(catalog).typing);
    let bound = binder.in_level(|binder| binder.typed_query(query));
    let bound: Bound = binder.first_error(bound)?;
    Ok(binder.into_plan(bound))
}

/// Where an expression that is stored with a table stands.
#[derive(Clone, Copy, Debug)]
pub(crate) enum StoredUse<'a> {
    /// A CHECK constraint, or the predicate of an index.
    Condition,
    IndexKey,
    /// A default or a generation expression, converted as an assignment to this type does.
    Value(TypeId, &'a Modifier),
}

/// Binds an expression over one row of `table`. Column ids in the result are slots of `columns`.
pub(crate) fn stored_expr(
    catalog: &Catalog,
    table: &str,
    columns: &[Column],
    expr: &ast::Expr,
    purpose: StoredUse,
) -> Result<(Expr, Uses)> {
    let mut binder = Binder::new(catalog, Rules::of(catalog).typing);
    let bound = binder.in_level(|binder| {
        let mut visible = Vec::new();
        for column in columns {
            let id = binder.new_column(&column.name, column.ty);
            if !column.dropped {
                visible.push((column.name.clone(), binder.column_expr(id, expr.span)));
            }
        }
        let range =
            Range { name: Some(table.to_owned()), columns: visible.into(), ..Range::default() };
        (binder.level().ranges, binder.level().clause) = (vec![range], Clause::Stored);
        let bound = binder.expr(expr)?;
        match purpose {
            StoredUse::Condition => binder.demand(bound, TypeId::BOOL, "a constraint"),
            StoredUse::IndexKey => binder.settle(bound),
            StoredUse::Value(ty, modifier) => binder.assign(bound, ty, modifier, "this column"),
        }
    });
    Ok((binder.first_error(bound)?, binder.uses))
}

impl Binder<'_> {
    fn in_turn(&mut self, statements: &[ast::Statement]) -> Result<Bound> {
        let all = self.each(statements, |binder, one| binder.in_level(|b| b.statement(one)))?;
        let mut giving = all.iter().zip(statements).filter(|(bound, _)| !bound.outputs.is_empty());
        if let Some((_, second)) = giving.nth(1) {
            let message = "only one statement of a query can give rows, but this is a second";
            let error = Diagnostic::error(Code::NotAllowed, second.span, message);
            return Err(error.help("make it a query of its own"));
        }
        all.into_iter().max_by_key(|bound| !bound.outputs.is_empty()).ok_or_else(consequence)
    }

    fn first_error<T>(&mut self, result: Result<T>) -> Result<T> {
        match self.diagnostics.iter().find(|diagnostic| diagnostic.is_error()) {
            Some(error) => Err(error.clone()),
            None => result,
        }
    }

    /// Where a parameter may be used before it has a type, and one was: every parameter with its
    /// final type, to bind the statement again with.
    fn late_types(&self, parameters: &Parameters) -> Option<BTreeMap<usize, ParamUse>> {
        let (untyped, params) = (self.typing.untyped()?, self.params.as_ref()?);
        let settled = |position| params.get(position).is_some_and(|p| p.ty.is_some() && !p.guessed);
        if self.untyped.is_empty() && parameters.written.keys().all(settled) {
            return None;
        }
        let typed = |position: &usize| {
            let ty = params.get(position).and_then(|used| used.ty).or(Some(untyped));
            (*position, ParamUse { ty, ..ParamUse::default() })
        };
        Some(parameters.written.keys().map(typed).collect())
    }

    /// Every parameter must have a type by now, in each of its uses.
    fn check_parameters(&mut self, parameters: &Parameters) {
        let typed = |position: &usize| self.params.as_ref()?.get(position)?.ty;
        let untyped = |span, message: &str| {
            Diagnostic::error(Code::UntypedParameter, span, message)
                .help("add a cast, as in `$1::text`")
        };
        let mut errors = Vec::new();
        for (position, span) in self.untyped.values() {
            let error = untyped(*span, "the type of this parameter cannot be told here");
            errors.push(if typed(position).is_some() { error.state("42P08") } else { error });
        }
        let mut expected = 0;
        for (position, written) in &parameters.written {
            if *position != expected {
                let message = format!("${} is used, but ${} is not", position + 1, expected + 1);
                errors.push(Diagnostic::error(Code::UntypedParameter, written.span, message));
            }
            expected = position + 1;
            match typed(position) {
                None if errors.is_empty() => {
                    errors.push(untyped(written.span, "a parameter is not allowed here"))
                }
                Some(ty)
                    if written.optional_elements && self.catalog.element_type(ty).is_none() =>
                {
                    let message = "`[?]` lets an array hold NULL, but this parameter is no array";
                    errors.push(Diagnostic::error(Code::InvalidParameter, written.span, message));
                }
                _ => {}
            }
        }
        self.diagnostics.append(&mut errors);
    }
}
