//! WITH clauses, recursive ones included.

use super::binder::{Binder, Bound, consequence};
use super::scope::{CteName, CteState};
use crate::algebra::{
    ColumnId, Cte, Expr, ExprKind, NullRule, Op, Output, Rel, SetOperation, Special,
};
use crate::clauses::SetOperator;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::TypeId;
use crate::span::Span;
use crate::syntax::ast::{self, Body, Name};

fn bad_recursion(span: Span, message: String) -> Diagnostic {
    Diagnostic::error(Code::InvalidRecursion, span, message)
}

/// Renames the first columns, as `name (a, b)` does.
pub(super) fn renamed<T>(
    mut columns: Vec<(String, T)>,
    table: &Name,
    names: &[Name],
) -> Result<Vec<(String, T)>> {
    if let Some(extra) = names.get(columns.len()) {
        let message = format!(
            "\"{}\" has no column number {} to give this name to",
            table.text,
            columns.len() + 1
        );
        return Err(Diagnostic::error(Code::InvalidReference, extra.span, message));
    }
    columns.iter_mut().zip(names).for_each(|((name, _), given)| name.clone_from(&given.text));
    Ok(columns)
}

fn columns_of(cte: &ast::Cte, outputs: &[Output]) -> Result<Vec<(String, ColumnId)>> {
    renamed(
        outputs.iter().map(|output| (output.name.clone(), output.column)).collect(),
        &cte.name,
        &cte.columns,
    )
}

impl Binder<'_> {
    pub(super) fn with_clause(&mut self, with: &ast::With) {
        let mut waiting: Vec<&ast::Cte> = Vec::new();
        for cte in &with.ctes {
            if waiting.iter().any(|other| other.name.text == cte.name.text) {
                let message =
                    format!("WITH query name \"{}\" is specified more than once", cte.name.text);
                self.diagnostics.push(Diagnostic::error(
                    Code::DuplicateName,
                    cte.name.span,
                    message,
                ));
                continue;
            }
            waiting.push(cte);
            if with.recursive {
                self.declare(&cte.name);
            }
        }
        while !waiting.is_empty() {
            // In WITH RECURSIVE a member may use a later one, which then goes first.
            let needs = |cte: &ast::Cte, other: &ast::Cte| {
                !std::ptr::eq(cte, other) && cte.mentions.contains(&other.name.text)
            };
            let ready =
                |cte: &&ast::Cte| !with.recursive || !waiting.iter().any(|other| needs(cte, other));
            let cte = waiting.remove(waiting.iter().position(ready).unwrap_or(0));
            let defined = self.define(cte, with.recursive);
            if self.recover(defined).is_none() {
                self.declare(&cte.name).state = CteState::Broken;
            }
        }
    }

    /// This level's entry for a name, which is made if there is none.
    fn declare(&mut self, name: &Name) -> &mut CteName {
        let index = self.ctes.len();
        if self.level().ctes.iter().all(|cte| cte.name != name.text) {
            let body = Rel::unit(name.span);
            self.ctes.push(Cte {
                name: name.text.clone(),
                body,
                columns: Vec::new(),
                outer: Vec::new(),
            });
            let (name, state) = (name.text.clone(), CteState::Pending);
            self.level().ctes.push(CteName {
                name,
                index,
                state,
                columns: vec![],
                added: 0,
                outer: vec![],
            });
        }
        self.level()
            .ctes
            .iter_mut()
            .find(|cte| cte.name == name.text)
            .expect("it was just declared")
    }

    fn define(&mut self, cte: &ast::Cte, recursive: bool) -> Result<()> {
        let mark = self.references.len();
        let mut state = CteState::Done;
        if let Body::Write(write) = &*cte.query.body {
            if self.levels.len() > 1 {
                let message = "a WITH clause that writes must belong to the outermost statement";
                return Err(Diagnostic::error(Code::NotAllowed, cte.name.span, message));
            }
            state = if write.returning.is_some() { state } else { CteState::Silent };
        }
        let (rel, columns) = match &*cte.query.body {
            Body::SetOperation(union)
                if recursive
                    && union.operator == SetOperator::Union
                    && cte.mentions.contains(&cte.name.text) =>
            {
                self.in_level(|binder| binder.recursion(cte, union))?
            }
            _ if cte.search.is_some() || cte.cycle.is_some() => {
                return Err(Diagnostic::error(
                    Code::Syntax,
                    cte.name.span,
                    "SEARCH and CYCLE need a recursive query",
                ));
            }
            _ => {
                let bound = self.in_level(|binder| binder.typed_query(&cte.query))?;
                (bound.rel, columns_of(cte, &bound.outputs)?)
            }
        };
        let outer = self.outer_references(mark);
        let ids = columns.iter().map(|(_, id)| *id).collect();
        let entry = self.declare(&cte.name);
        (entry.state, entry.columns, entry.outer) = (state, columns, outer.clone());
        let index = entry.index;
        self.ctes[index] = Cte { name: cte.name.text.clone(), body: rel, columns: ids, outer };
        Ok(())
    }

    /// The entry of the recursive query whose body is the current level.
    fn own_entry(&mut self, name: &Name) -> Result<&mut CteName> {
        let depth = self.levels.len() - 2;
        self.levels[depth].ctes.iter_mut().find(|cte| cte.name == name.text).ok_or_else(consequence)
    }

    fn recursion(
        &mut self,
        cte: &ast::Cte,
        union: &ast::SetOperation,
    ) -> Result<(Rel, Vec<(String, ColumnId)>)> {
        let (query, name) = (&cte.query, &cte.name);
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
        let step = self.in_level(|binder| binder.query(&union.right))?;
        let entry = self.own_entry(name)?;
        let (index, recurses) = (entry.index, entry.state != CteState::Recursing(0));
        let (mut operation, outputs): (SetOperation, _) = self.set_operation(union, seed, step)?;
        let mut columns = columns_of(cte, &outputs)?;
        if !recurses {
            self.own_entry(name)?.added = 0;
            let rel = Rel::new(Op::SetOperation(operation), query.span);
            return Ok((self.close(Bound { rel, outputs }, query)?.rel, columns));
        }
        if !(query.order.is_empty()
            && query.limit.is_none()
            && query.offset.is_none()
            && query.locks.is_empty())
        {
            let message = "a recursive query cannot have ORDER BY, LIMIT, OFFSET or a lock";
            return Err(Diagnostic::error(Code::NotAllowed, name.span, message));
        }
        if let Some((output, first)) =
            outputs.iter().zip(seed_types).find(|(output, first)| output.ty != *first)
        {
            let [first, overall] = [first, output.ty].map(|ty| self.catalog.type_name(ty));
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
        for (name, _, value) in added {
            let id = self.new_column(&name, value.ty);
            operation.columns.push(id);
            operation.left.values.push(value.clone());
            operation.right.values.push(value);
            columns.push((name, id));
        }
        Ok((Rel::new(Op::Recursion { cte: index, union: operation }, query.span), columns))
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

    /// Reads the common table expression of this name, if there is one. Also gives how many of the
    /// last columns `*` leaves out.
    pub(super) fn cte_scan(&mut self, name: &Name) -> Result<Option<(Bound, usize)>> {
        let position = |depth: usize| {
            Some((depth, self.levels[depth].ctes.iter().position(|cte| cte.name == name.text)?))
        };
        let Some((depth, at)) = (0..self.levels.len()).rev().find_map(position) else {
            return Ok(None);
        };
        let cte = self.levels[depth].ctes[at].clone();
        let recursive = |place: &str| {
            bad_recursion(name.span, format!("\"{}\" cannot refer to itself {place}", name.text))
        };
        let within = &self.levels[depth + 1..];
        match cte.state {
            CteState::Done => {}
            CteState::Broken => return Err(consequence()),
            CteState::Pending => {
                return Err(recursive("here, but only in the second half of a UNION"));
            }
            CteState::Silent => {
                let message =
                    format!("\"{}\" has no RETURNING clause, so it has no rows to read", name.text);
                return Err(Diagnostic::error(Code::NotAllowed, name.span, message));
            }
            CteState::Recursing(_) if within.iter().any(|level| level.in_expression) => {
                return Err(recursive("in a subquery"));
            }
            CteState::Recursing(_) if within.iter().any(|level| level.padded > 0) => {
                return Err(recursive("on the optional side of an outer join or after EXCEPT"));
            }
            CteState::Recursing(0) => {
                self.levels[depth].ctes[at].state = CteState::Recursing(1);
                self.level().recurses = true;
            }
            CteState::Recursing(_) => return Err(recursive("more than once")),
        }
        self.references.extend(&cte.outer);
        let output = |(column_name, source): &(String, ColumnId)| {
            let source = self.column_expr(*source, name.span);
            Output {
                name: column_name.clone(),
                column: self.column_for(column_name, &source),
                ty: source.ty,
                span: name.span,
            }
        };
        let outputs: Vec<Output> = cte.columns.iter().map(output).collect();
        let columns = outputs.iter().map(|output| output.column).collect();
        let op = match cte.state {
            CteState::Done => Op::CteScan { cte: cte.index, columns },
            _ => Op::WorkingTable { cte: cte.index, columns },
        };
        // Only in the query that the WITH clause belongs to does `*` show the added columns.
        let hidden = if depth + 1 == self.levels.len() { 0 } else { cte.added };
        Ok(Some((Bound { rel: Rel::new(op, name.span), outputs }, hidden)))
    }
}
