//! Function calls. Aggregate and window calls leave a column behind, and move to their query.

use super::binder::Binder;
use super::convert::with_modifier;
use super::scope::Clause;
use crate::algebra::{AggregateCall, ColumnId, Expr, ExprKind, SortKey, Special, same_exprs};
use crate::catalog::{Function, FunctionKind};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::{CallShape, Callee, Need};
use crate::ids::{FunctionId, TypeId};
use crate::span::Span;
use crate::syntax::ast::{self, Role};

fn misused(call: &ast::Call, span: Span, complaint: &str) -> Diagnostic {
    Diagnostic::error(Code::WrongObjectKind, span, format!("{} {complaint}", call.name))
}

/// Checks a call's clauses against the kind of function that it turned out to name.
fn check_clauses(call: &ast::Call, function: &Function, span: Span) -> Result<()> {
    let aggregate_clauses = call.distinct || call.filter.is_some() || !call.order.is_empty();
    let ordered_set =
        matches!(function.kind, FunctionKind::OrderedSet { .. } | FunctionKind::Hypothetical);
    let complaint = match function.kind {
        FunctionKind::Procedure => "is a procedure, which only CALL can run",
        FunctionKind::Plain if call.over.is_some() => {
            "is no aggregate or window function, so it takes no OVER"
        }
        FunctionKind::Plain if call.star || aggregate_clauses => "is not an aggregate function",
        FunctionKind::Window if call.over.is_none() => {
            "is a window function, and needs an OVER clause"
        }
        FunctionKind::Aggregate if call.args.is_empty() && !call.star => {
            "is called with `*` for no arguments"
        }
        FunctionKind::OrderedSet { direct } if call.within_group && direct != call.args.len() => {
            return Err(
                misused(call, span, &format!("takes {direct} direct arguments")).state("42883")
            );
        }
        FunctionKind::Hypothetical if call.within_group && call.order.len() != call.args.len() => {
            return Err(
                misused(call, span, "takes one argument for each ordering column").state("42883")
            );
        }
        _ if ordered_set && !call.within_group => "needs a WITHIN GROUP clause",
        _ if !ordered_set && call.within_group => "takes no WITHIN GROUP clause",
        _ if call.over.is_some()
            && (call.distinct
                || !call.order.is_empty()
                || (function.kind == FunctionKind::Window && aggregate_clauses)) =>
        {
            let message = "a window function takes no DISTINCT or ORDER BY, and FILTER only if it is an aggregate";
            return Err(Diagnostic::error(Code::NotAllowed, span, message));
        }
        _ => return Ok(()),
    };
    Err(misused(call, span, complaint))
}

fn argument_names(call: &ast::Call) -> Result<Vec<&str>> {
    let mut names = Vec::new();
    for arg in &call.args {
        let (message, span) = match &arg.name {
            Some(name) if names.contains(&name.text.as_str()) => {
                ("this argument is named twice", name.span)
            }
            None if !names.is_empty() => {
                ("a positional argument cannot follow a named one", arg.value.span)
            }
            name => {
                names.extend(name.as_ref().map(|name| name.text.as_str()));
                continue;
            }
        };
        return Err(Diagnostic::error(Code::Syntax, span, message));
    }
    Ok(names)
}

impl Binder<'_> {
    /// Picks the overload, and converts and orders the arguments for it.
    pub(super) fn resolve(
        &mut self,
        call: &ast::Call,
        args: Vec<Expr>,
        span: Span,
    ) -> Result<Expr> {
        let most = self.typing.most_arguments();
        if args.len() > most {
            let message = format!("a function takes at most {most} arguments");
            return Err(Diagnostic::error(Code::TooComplex, span, message).state("54023"));
        }
        let types: Vec<TypeId> = args.iter().map(|arg| arg.ty).collect();
        let literal =
            matches!(&args[..], [Expr { kind: ExprKind::Literal(_) | ExprKind::Null, .. }]);
        let names = argument_names(call)?;
        let shape = CallShape {
            name: &call.name,
            args: &args,
            types: &types,
            names: &names,
            spread: call.variadic,
            keyword: call.label.is_some(),
            literal,
        };
        let (overload, positions) = match self.typing.function(self.catalog, &shape)? {
            Callee::Function(overload, positions) => (overload, positions),
            Callee::Cast(ty) => {
                self.uses.types.insert(ty);
                return Ok(self.each(args, |binder, arg| binder.explicit(arg, ty))?.remove(0));
            }
        };
        self.uses.functions.insert(overload.id);
        let function = self.catalog.function(overload.id);
        let omitted = |at: usize| {
            Expr::leaf(
                ExprKind::Omitted,
                function.called_with().get(at).map_or(TypeId::UNKNOWN, |p| p.ty),
                span,
            )
        };
        let mut ordered: Vec<Expr> =
            (0..function.called_with().len().max(args.len())).map(omitted).collect();
        let args =
            self.each(args.into_iter().zip(overload.targets), |b, (arg, ty)| b.implicit(arg, ty))?;
        for (arg, position) in args.into_iter().zip(positions) {
            if let Some(param) =
                function.called_with().get(position).filter(|param| !param.name.is_empty())
            {
                self.pair_with_column(&arg, &param.name, None);
            }
            ordered[position] = arg;
        }
        if let Some(last) = ordered.last().filter(|_| call.variadic && function.variadic)
            && self.catalog.element_type(last.ty).is_none()
        {
            return Err(Diagnostic::error(
                Code::TypeMismatch,
                last.span,
                "a VARIADIC argument must be an array",
            ));
        }
        let kind =
            ExprKind::Call { function: overload.id, spread: call.variadic && function.variadic };
        Ok(Expr::new(kind, ordered, overload.returns, span))
    }

    /// A call that field notation stands for.
    pub(super) fn plain_call(
        &mut self,
        name: &ast::QualifiedName,
        args: Vec<Expr>,
        span: Span,
    ) -> Result<Expr> {
        let call = ast::Call::new(name.clone(), Vec::new());
        let resolved = self.resolve(&call, args, span)?;
        self.finish_call(&call, resolved, None)
    }

    pub(super) fn call(&mut self, call: &ast::Call, span: Span) -> Result<Expr> {
        if let Some(column) = self.column_call(call, span)? {
            return Ok(column);
        }
        let mark = self.references.len();
        let sorted = call.order.iter().filter(|_| call.within_group).map(|item| &item.expr);
        let written = call.args.iter().map(|arg| &arg.value).chain(sorted);
        let args = self.in_arguments(call, |binder| binder.exprs(written))?;
        let filter =
            call.filter.as_ref().map(|filter| self.boolean(filter, "FILTER")).transpose()?;
        let field = self.as_field(call, &args, span);
        let resolved = match (self.resolve(call, args, span), field) {
            (Err(_), Some(field)) => return Ok(field),
            (resolved, _) => resolved?,
        };
        let called = self.finish_call(call, resolved, filter)?;
        if let Some(id) =
            called.column().filter(|id| !self.references[mark..].iter().any(|(read, _)| read == id))
        {
            // An aggregate's own query reads that query's columns, wherever the call stands.
            if call.over.is_none() {
                let mut read = self.references.split_off(mark);
                read.retain(|(other, _)| self.bindings[other.0].level < self.bindings[id.0].level);
                self.references.append(&mut read);
            }
            self.references.push((id, span));
        }
        Ok(called)
    }

    /// `name(row)` can also mean `(row).name`.
    fn as_field(&mut self, call: &ast::Call, args: &[Expr], span: Span) -> Option<Expr> {
        let ([row], None) = (args, &call.name.schema) else { return None };
        let (slot, _, ty) =
            self.fields(row)?.into_iter().find(|(_, name, _)| *name == call.name.name.text)?;
        Some(self.select_field(row.clone(), slot, ty, span))
    }

    fn finish_call(
        &mut self,
        call: &ast::Call,
        resolved: Expr,
        filter: Option<Expr>,
    ) -> Result<Expr> {
        let ExprKind::Call { function: id, .. } = resolved.kind else { return Ok(resolved) };
        let (function, span, ty) = (self.catalog.function(id), resolved.span, resolved.ty);
        check_clauses(call, function, span)?;
        if function.kind == FunctionKind::Plain {
            let clause = self.level().clause;
            let only_in_from = self.structure().names.tables_take_arguments;
            if function.returns_set
                && (matches!(clause, Clause::Having | Clause::Scalar(_) | Clause::Stored)
                    || (only_in_from && !matches!(clause, Clause::Producer(_))))
            {
                self.forbid_sets(&resolved, clause.name())?;
            }
            return Ok(resolved);
        }
        let aggregate = self.aggregate_call(call, id, resolved.args, filter, span)?;
        aggregate
            .exprs()
            .try_for_each(|arg| self.forbid_sets(arg, "an aggregate or window call"))?;
        let column = match &call.over {
            Some(over) => self.window_call(aggregate, over, &call.name.name.text, ty)?,
            None => self.gather(aggregate, &call.name.name.text, ty)?,
        };
        Ok(self.column_expr(column, span))
    }

    fn aggregate_call(
        &mut self,
        call: &ast::Call,
        function: FunctionId,
        mut args: Vec<Expr>,
        filter: Option<Expr>,
        span: Span,
    ) -> Result<AggregateCall> {
        let direct = if call.within_group { call.args.len() } else { 0 };
        if self.catalog.function(function).kind == FunctionKind::Hypothetical {
            for at in 0..direct {
                let (pair, _) =
                    self.unify(vec![args[direct + at].clone(), args[at].clone()], "WITHIN GROUP")?;
                (args[direct + at], args[at]) = (pair[0].clone(), pair[1].clone());
            }
        }
        let order = self.each(call.order.iter().enumerate(), |binder, (at, item)| {
            let key = if call.within_group {
                args[direct + at].clone()
            } else {
                binder.expr(&item.expr)?
            };
            binder.sort_key(key, item)
        })?;
        if call.distinct {
            args = self.each(args, Self::settle)?;
            args.iter().try_for_each(|arg| self.require(arg.ty, Need::Ordering, arg.span))?;
            let listed = |key: &&SortKey| {
                args.iter().any(|arg| arg.same(&key.expr) || arg.without_casts().same(&key.expr))
            };
            if let Some(key) = order.iter().find(|key| !listed(key))
                && !self.structure().queries.free_ordering
            {
                let message = "an aggregate with DISTINCT can only be ordered by its arguments";
                return Err(Diagnostic::error(Code::InvalidReference, key.expr.span, message));
            }
        }
        Ok(AggregateCall { function, args, direct, distinct: call.distinct, order, filter, span })
    }

    /// The query that a call over these operands belongs to: the innermost whose columns they read.
    fn owner<'e>(
        &self,
        operands: impl Iterator<Item = &'e Expr>,
        what: &str,
        span: Span,
    ) -> Result<usize> {
        let mut read = Vec::new();
        operands.for_each(|operand| operand.each_column(&mut |id, span| read.push((id, span))));
        let innermost = read.iter().map(|(id, _)| self.bindings[id.0].level).max();
        let owner = innermost.unwrap_or(self.levels.len()).min(self.levels.len()) - 1;
        let level = &self.levels[owner];
        for (id, span) in read {
            if level.aggregates.iter().any(|(other, _)| *other == id) {
                return Err(Diagnostic::error(
                    Code::Grouping,
                    span,
                    "aggregate calls cannot be nested",
                ));
            }
            if level.windows.iter().any(|(other, _)| *other == id) {
                return Err(Diagnostic::error(
                    Code::Grouping,
                    span,
                    "an aggregate cannot hold a window call",
                ));
            }
        }
        match level.clause {
            Clause::Select | Clause::Having | Clause::WindowKey => Ok(owner),
            clause => {
                let error = Diagnostic::error(
                    Code::Grouping,
                    span,
                    format!("{what} is not allowed in {}", clause.name()),
                );
                Err(if clause.name() == "WHERE" {
                    error.help("filter groups with HAVING")
                } else {
                    error
                })
            }
        }
    }

    fn gather(&mut self, call: AggregateCall, name: &str, ty: TypeId) -> Result<ColumnId> {
        let owner = self.owner(call.exprs(), "an aggregate", call.span)?;
        if !call.exprs().any(|expr| self.is_volatile(expr))
            && let Some((id, _)) =
                self.levels[owner].aggregates.iter().find(|(_, other)| same_call(other, &call))
        {
            return Ok(*id);
        }
        let id = self.new_column(name, ty);
        self.bindings[id.0].level = owner + 1;
        self.levels[owner].aggregates.push((id, call));
        Ok(id)
    }

    pub(super) fn grouping_call(&mut self, items: &[ast::Expr], span: Span) -> Result<Expr> {
        let mark = self.references.len();
        let items = self.exprs(items)?;
        let owner = self.owner(items.iter(), "GROUPING", span)?;
        let earlier =
            self.levels[owner].groupings.iter().find(|(_, other)| same_exprs(other, &items));
        let id = earlier.map(|(id, _)| *id).unwrap_or_else(|| {
            let id = self.new_column("grouping", TypeId::INT4);
            self.bindings[id.0].level = owner + 1;
            self.levels[owner].groupings.push((id, items));
            id
        });
        self.references.splice(mark.., [(id, span)]);
        Ok(self.column_expr(id, span))
    }

    pub(super) fn is_volatile(&self, expr: &Expr) -> bool {
        let volatile = |part: &Expr| matches!(part.kind, ExprKind::Call { function, .. } if self.catalog.function(function).volatile);
        expr.find(&volatile).is_some()
    }

    pub(super) fn returns_set(&self, expr: &Expr) -> bool {
        matches!(expr.kind, ExprKind::Call { function, .. } if self.catalog.function(function).returns_set)
    }

    pub(super) fn forbid_sets(&self, expr: &Expr, place: &str) -> Result<()> {
        let Some(call) = expr.find(&|expr| self.returns_set(expr)) else { return Ok(()) };
        let message = format!("a set-returning function is not allowed in {place}");
        Err(Diagnostic::error(Code::NotAllowed, call.span, message).help("call it in FROM instead"))
    }

    pub(super) fn special(&mut self, call: &ast::Special, span: Span) -> Result<Expr> {
        if call.name == "merge_action" && !self.levels.iter().any(|level| level.merging) {
            let message = "merge_action() is allowed only in the RETURNING list of MERGE";
            return Err(Diagnostic::error(Code::Syntax, span, message));
        }
        let returning = call.returning.as_ref().map(|ty| self.type_named(ty)).transpose()?;
        let args = self.exprs(call.args.iter().map(|(_, arg)| arg))?;
        let of_query = call.options.iter().any(|option| option == "query");
        let item_type =
            |arg: &Expr| self.catalog.element_type(arg.ty).filter(|_| of_query).unwrap_or(arg.ty);
        let types: Vec<TypeId> = args.iter().map(item_type).collect();
        let (ty, nulls) = self.typing.special(call, returning.as_ref().map(|(ty, _)| *ty), &types);
        let args =
            self.each(args.into_iter().zip(&call.args), |binder, (arg, (role, _))| match role {
                Role::Any => Ok(arg),
                Role::AnyOrText => binder.settle(arg),
                Role::Text => binder.demand(arg, TypeId::TEXT, call.name),
                Role::Xml => binder.demand(arg, TypeId::XML, call.name),
                Role::Document
                    if matches!(arg.kind, ExprKind::Param(_)) && arg.ty == TypeId::UNKNOWN =>
                {
                    binder.settle(arg).and_then(|text| binder.explicit(text, TypeId::JSONB))
                }
                Role::Document => binder.explicit(arg, TypeId::JSONB),
                Role::Path => binder.explicit(arg, TypeId::JSONPATH),
                Role::OnEmpty | Role::OnError => binder.explicit(arg, ty),
            })?;
        let modifier = returning.map(|(_, modifier)| modifier).unwrap_or_default();
        let mut options = call.options.clone();
        if call.name.starts_with("json") {
            options.extend(modifier.iter().map(|number| format!("modifier {number}")));
        }
        let special = Special { name: call.name, options: options.join(", "), nulls };
        Ok(with_modifier(Expr::new(ExprKind::Special(special), args, ty, span), &modifier))
    }
}

pub(super) fn same_keys(left: &[SortKey], right: &[SortKey]) -> bool {
    let direction = |key: &SortKey| (key.descending, key.nulls_first, key.using);
    left.len() == right.len()
        && left.iter().zip(right).all(|(a, b)| a.expr.same(&b.expr) && direction(a) == direction(b))
}

pub(super) fn same_call(left: &AggregateCall, right: &AggregateCall) -> bool {
    (left.function, left.distinct) == (right.function, right.distinct)
        && same_exprs(&left.args, &right.args)
        && same_exprs(left.filter.as_slice(), right.filter.as_slice())
        && same_keys(&left.order, &right.order)
}
