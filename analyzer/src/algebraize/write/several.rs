//! UPDATE and DELETE of a join, which can change several of its tables and return no rows.

use super::{Destination, check_writable};
use crate::algebra::{Op, Rel, Utility};
use crate::algebraize::binder::{Binder, Bound, consequence};
use crate::algebraize::scope::{Clause, Range};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::span::Span;
use crate::syntax::ast::{self, SetClause, SeveralTables};

impl<'a> Binder<'a> {
    pub(super) fn write_several(
        &mut self,
        statement: &ast::Write,
        tables: &SeveralTables,
        span: Span,
    ) -> Result<Bound> {
        self.source_list(&tables.sources);
        let (keyword, set, filter) = match &statement.action {
            ast::Action::Update { set, filter, .. } => ("UPDATE", &set[..], filter),
            ast::Action::Delete { filter, .. } => ("DELETE", &[][..], filter),
            _ => return Err(consequence()),
        };
        self.condition(filter.as_ref(), Clause::Scalar("WHERE"));
        self.each(&tables.deleted, |binder, table| {
            let names: Vec<_> = table.schema.iter().chain([&table.name]).cloned().collect();
            binder.destination_in_join(binder.range_named(&names)?, statement)
        })?;
        self.each(set, |binder, clause| {
            let SetClause::One(target, _) = clause else { return Err(consequence()) };
            let range = binder.range_with(target)?;
            let to = binder.destination_in_join(range, statement)?;
            binder.set_clauses(&to, std::slice::from_ref(clause))
        })?;
        let utility =
            Utility { keyword: keyword.into(), columns: Vec::new(), many: false, nullable: false };
        Ok(Bound { rel: Rel::new(Op::Utility(utility), span), outputs: Vec::new() })
    }

    /// The table of the join that has the column.
    fn range_with(&mut self, target: &ast::Target) -> Result<Range> {
        if let Some(table) = &target.table {
            return self.range_named(std::slice::from_ref(table));
        }
        let name = &target.column;
        let column = self.column_reference(std::slice::from_ref(name), name.span)?;
        let has_it = |range: &&Range| {
            let own = range.column(name).ok().flatten();
            range.name.is_some() && own.is_some_and(|own| own.same(column.without_casts()))
        };
        let message = format!("column \"{}\" belongs to no one table", name.text);
        let found = self.level().ranges.iter().find(has_it).cloned();
        found.ok_or_else(|| Diagnostic::error(Code::AmbiguousColumn, name.span, message))
    }

    fn destination_in_join<'s>(
        &mut self,
        range: Range,
        statement: &'s ast::Write,
    ) -> Result<Destination<'s>>
    where
        'a: 's,
    {
        let row = range.whole.as_ref().and_then(|whole| whole.column());
        let Some(&(id, _)) = self.level().scans.iter().find(|(_, scan)| scan.whole == row) else {
            let name = range.name.as_deref().unwrap_or_default();
            let message = format!("cannot write to \"{name}\", which is no table");
            return Err(Diagnostic::error(Code::WrongObjectKind, range.span, message));
        };
        let relation = self.catalog.relation(id);
        check_writable(relation, statement, self.structure().writes.views)?;
        Ok(Destination { id, relation, range, statement })
    }
}
