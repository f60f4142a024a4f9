//! What result columns are called, and where a query can use those names itself.

use super::binder::Binder;
use super::ordering::{SelectList, Target};
use super::scope::Clause;
use crate::algebra::Expr;
use crate::catalog::FunctionKind;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::{AliasReach, Naming, Repeated};
use crate::ids::TypeId;
use crate::span::Span;
use crate::syntax::ast::{self, ExprKind as Ast, Name};

/// The names that a select list offers to the other clauses of its query.
#[derive(Default)]
pub(super) struct Aliases {
    items: Vec<(String, Expr)>,
    /// Where an alias goes before a column, the keys of GROUP BY, which go before both.
    preferred: Option<Vec<Expr>>,
    /// The list itself is being bound, so only its windows and subqueries see them.
    unfinished: bool,
}

/// Where MySQL cuts the name of a result column, in bytes.
const LONGEST_NAME: usize = 255;

fn spelled(expr: &ast::Expr, written: &str) -> Option<String> {
    Some(match &*expr.kind {
        Ast::Column(names) => names.last()?.text.clone(),
        Ast::String(text) => text.trim_start().to_owned(),
        Ast::Null => "NULL".to_owned(),
        Ast::Bool(truth) => truth.to_string().to_uppercase(),
        Ast::Number(text) if !text.starts_with('-') => {
            written.trim_matches(|c: char| "()+".contains(c) || c.is_whitespace()).to_owned()
        }
        Ast::Operator { name, left: None, right } if name.name.text == "+" => {
            spelled(right, written)?
        }
        // A string with a character set before it.
        Ast::Cast(value, _) if written.starts_with('_') => spelled(value, written)?,
        _ => return None,
    })
}

impl Binder<'_> {
    pub(super) fn column_name(&self, expr: &ast::Expr) -> String {
        match (self.structure().names.results, &*expr.kind) {
            (Naming::Inferred, _) => {
                self.typing.column_name(expr, &|span| self.subquery_names.get(&span).cloned())
            }
            (_, Ast::Call(call)) => call.name.name.text.clone(),
            (_, Ast::Column(names)) => names[names.len() - 1].text.clone(),
            _ => "value".to_owned(),
        }
    }

    /// The name of a select-list item that has no alias.
    pub(super) fn item_name(&self, item: &ast::SelectItem) -> String {
        let Some(written) = &item.written else { return self.column_name(&item.expr) };
        let name = match self.structure().names.results {
            Naming::Inferred => Some(self.column_name(&item.expr)),
            Naming::Declared => self.declared(&item.expr),
            Naming::Spelled => {
                let name = spelled(&item.expr, written).unwrap_or_else(|| written.clone());
                let fits = |(at, c): &(usize, char)| at + c.len_utf8() <= LONGEST_NAME;
                Some(name.char_indices().take_while(fits).map(|(_, c)| c).collect())
            }
        };
        name.unwrap_or_else(|| written.clone())
    }

    /// A subquery in FROM gets its names before its columns are looked up.
    fn declared(&self, expr: &ast::Expr) -> Option<String> {
        let unresolved = self.levels.iter().any(|level| level.is_table);
        match &*expr.kind {
            Ast::Collate(inner, _) if unresolved => self.declared(inner),
            Ast::Column(names) if unresolved => Some(names.last()?.text.clone()),
            Ast::Column(names) => self.declared_name(names),
            _ => None,
        }
    }

    /// Deals with two columns of one name in a subquery that is read as a table.
    pub(super) fn tell_apart<T>(&self, columns: &mut [(String, T)], span: Span) -> Result<()> {
        let rule = self.structure().names.repeated;
        for at in (0..columns.len()).filter(|_| rule != Repeated::Kept) {
            let (earlier, [(name, _), ..]) = columns.split_at_mut(at) else { break };
            let taken =
                |name: &str| earlier.iter().any(|(one, _)| self.catalog.same_name(one, name));
            if taken(name) && rule == Repeated::Refused {
                let message = format!("this subquery has more than one column \"{name}\"");
                let error = Diagnostic::error(Code::DuplicateName, span, message);
                return Err(error.help("give one of them an alias"));
            }
            let (stem, mut number) = (name.clone(), 0);
            while taken(name) {
                number += 1;
                *name = format!("{stem}:{number}");
            }
        }
        Ok(())
    }

    /// From here on, the query's expressions can use the names of its select list.
    pub(super) fn offer_aliases(&mut self, list: &SelectList) {
        let named = list.targets[..list.visible].iter();
        self.level().aliases.items =
            named.map(|one| (one.name.clone(), one.expr.clone())).collect();
    }

    /// Whether an item that fails is worth binding again with the aliases of the others.
    pub(super) fn items_see_aliases(&self) -> bool {
        /// Each level doubles the work on a subquery that keeps failing.
        const DEEPEST: usize = 8;
        self.structure().names.aliases == AliasReach::AfterWhere && self.levels.len() <= DEEPEST
    }

    pub(super) fn among_items(&mut self, others: &[Target], bind: impl FnOnce(&mut Self)) {
        let items = others.iter().map(|one| (one.name.clone(), one.expr.clone())).collect();
        self.level().aliases = Aliases { items, preferred: None, unfinished: true };
        bind(self);
        self.level().aliases = Aliases::default();
    }

    /// Binds HAVING, in a query that is grouped by `keys`.
    pub(super) fn having(&mut self, having: Option<&ast::Expr>, keys: &[Expr]) -> Option<Expr> {
        let prefers = self.structure().names.aliases == AliasReach::AfterWhere;
        self.level().aliases.preferred = prefers.then(|| keys.to_vec());
        let condition = self.condition(having, Clause::Having);
        self.level().aliases.preferred = None;
        if let Some(condition) = condition.as_ref().filter(|_| prefers) {
            let checked = self.check_listed(condition, keys);
            self.recover(checked);
        }
        condition
    }

    /// Outside its aggregates, HAVING sees only the columns that are selected or grouped.
    fn check_listed(&self, having: &Expr, keys: &[Expr]) -> Result<()> {
        let (depth, level) = (self.levels.len(), &self.levels[self.levels.len() - 1]);
        let mut listed: Vec<_> = level.aggregates.iter().map(|(id, _)| *id).collect();
        listed.extend(level.groupings.iter().map(|(id, _)| *id));
        for expr in level.aliases.items.iter().map(|(_, expr)| expr).chain(keys) {
            expr.each_column(&mut |id, _| listed.push(id));
        }
        let is_unlisted = |part: &Expr| {
            part.column()
                .is_some_and(|id| self.bindings[id.0].level == depth && !listed.contains(&id))
        };
        let Some(column) = having.find(&is_unlisted).filter(|_| !self.failed()) else {
            return Ok(());
        };
        let message = "HAVING cannot see a column that is neither selected nor grouped";
        let error = Diagnostic::error(Code::UnknownColumn, column.span, message);
        Err(error.help("test it in WHERE, or pass it to an aggregate"))
    }

    /// Binds the arguments of a call. Those of an aggregate read the rows that are grouped.
    pub(super) fn in_arguments<T>(
        &mut self,
        call: &ast::Call,
        bind: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let catalog = self.catalog;
        let aggregates = || {
            let mut found = catalog.builtins.functions_named(&call.name.name.text).into_iter();
            found.any(|id| catalog.function(id).kind == FunctionKind::Aggregate)
        };
        if self.level().aliases.preferred.is_none() || !aggregates() {
            return bind(self);
        }
        let preferred = self.level().aliases.preferred.take();
        let result = bind(self);
        self.level().aliases.preferred = preferred;
        result
    }

    /// An unqualified name, among the columns and aliases of the query at `depth`.
    pub(super) fn name_in_level(&mut self, depth: usize, name: &Name) -> Result<Option<Expr>> {
        let level = &self.levels[depth];
        let column = Self::column_in(&level.ranges, name);
        let is_sibling = level.aliases.unfinished
            && level.clause != Clause::WindowKey
            && depth + 1 == self.levels.len();
        let alias = level.aliases.items.iter().find(|(other, _)| name.is(other));
        let Some((_, alias)) = alias.filter(|_| !is_sibling) else {
            return column;
        };
        match (&column, &level.aliases.preferred) {
            (Ok(Some(column)), Some(keys)) if !keys.iter().any(|key| key.same(column)) => {
                if depth + 1 < self.levels.len() && !column.same(alias) {
                    let message = format!(
                        "in a subquery of HAVING, servers differ on whether \"{}\" is the alias or the column",
                        name.text
                    );
                    let error = Diagnostic::error(Code::AmbiguousColumn, name.span, message);
                    return Err(error.help("choose another alias"));
                }
            }
            (Ok(None), _) => {}
            (Err(_), _) if self.structure().names.aliases == AliasReach::AfterWhere => {}
            _ => return column,
        }
        let grouped = matches!(level.clause, Clause::Select | Clause::Having | Clause::WindowKey);
        let mut misplaced = false;
        alias.each_column(&mut |id, _| {
            misplaced |= !grouped && level.aggregates.iter().any(|(other, _)| *other == id);
            misplaced |= level.clause != Clause::Select
                && level.windows.iter().any(|(other, _)| *other == id);
        });
        if misplaced {
            let message = format!(
                "\"{}\" stands for an aggregate or window call, which is not allowed in {}",
                name.text,
                level.clause.name()
            );
            return Err(Diagnostic::error(Code::Grouping, name.span, message));
        }
        let alias = alias.clone();
        let alias = if alias.ty == TypeId::UNKNOWN { self.settle(alias)? } else { alias };
        self.copy(&alias).map(Some)
    }
}
