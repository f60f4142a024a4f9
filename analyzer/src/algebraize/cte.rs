//! WITH clauses, and the reading of their members.

use super::binder::{Binder, Bound, consequence};
use super::scope::{CteName, CteState};
use crate::algebra::{ColumnId, Cte, Op, Output, Rel};
use crate::clauses::SetOperator;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::Recursion;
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

pub(super) fn columns_of(cte: &ast::Cte, outputs: &[Output]) -> Result<Vec<(String, ColumnId)>> {
    renamed(
        outputs.iter().map(|output| (output.name.clone(), output.column)).collect(),
        &cte.name,
        &cte.columns,
    )
}

fn mentions(cte: &ast::Cte, name: &Name) -> bool {
    cte.mentions.iter().any(|table| name.is(table))
}

impl Binder<'_> {
    pub(super) fn with_clause(&mut self, with: &ast::With) {
        let mut waiting: Vec<&ast::Cte> = Vec::new();
        for cte in &with.ctes {
            if waiting.iter().any(|other| cte.name.is(&other.name.text)) {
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
                !std::ptr::eq(cte, other) && mentions(cte, &other.name)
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
        let (rel, mut columns) = match &*cte.query.body {
            Body::SetOperation(union)
                if recursive
                    && union.operator == SetOperator::Union
                    && mentions(cte, &cte.name) =>
            {
                self.as_table(|binder| binder.recursion(cte, union))?
            }
            _ if cte.search.is_some() || cte.cycle.is_some() => {
                return Err(Diagnostic::error(
                    Code::Syntax,
                    cte.name.span,
                    "SEARCH and CYCLE need a recursive query",
                ));
            }
            _ => {
                let bound = self.as_table(|binder| binder.typed_query(&cte.query))?;
                (bound.rel, columns_of(cte, &bound.outputs)?)
            }
        };
        self.tell_apart(&mut columns, cte.name.span)?;
        let outer = self.outer_references(mark);
        let ids = columns.iter().map(|(_, id)| *id).collect();
        let entry = self.declare(&cte.name);
        (entry.state, entry.columns, entry.outer) = (state, columns, outer.clone());
        let index = entry.index;
        self.ctes[index] = Cte { name: cte.name.text.clone(), body: rel, columns: ids, outer };
        Ok(())
    }

    /// Reads the common table expression of this name, if there is one. Also gives how many of the
    /// last columns `*` leaves out.
    pub(super) fn cte_scan(&mut self, name: &Name) -> Result<Option<(Bound, usize)>> {
        let position = |depth: usize| {
            let mut ctes = self.levels[depth].ctes.iter();
            Some((depth, ctes.position(|cte| self.catalog.same_name(&name.text, &cte.name))?))
        };
        let Some((depth, at)) = (0..self.levels.len()).rev().find_map(position) else {
            return Ok(None);
        };
        let cte = self.levels[depth].ctes[at].clone();
        let table = ast::QualifiedName { schema: None, name: name.clone() };
        if !name.is(&cte.name) && self.catalog.find_relation(&table).is_some() {
            let message = format!(
                "this is the table in MySQL, and the WITH query \"{}\" in MariaDB",
                cte.name
            );
            return Err(Diagnostic::error(Code::Unsupported, name.span, message));
        }
        let recursive = |place: &str| {
            bad_recursion(name.span, format!("\"{}\" cannot refer to itself {place}", name.text))
        };
        let within = &self.levels[depth + 1..];
        let rule = self.structure().queries.recursion;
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
            CteState::Recursing(_)
                if rule != Recursion::Widening && within.iter().any(|level| level.padded > 0) =>
            {
                return Err(recursive("on the optional side of an outer join or after EXCEPT"));
            }
            CteState::Recursing(reads) if reads == 0 || rule != Recursion::Exact => {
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
