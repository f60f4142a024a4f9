//! Which names a query can see, and what they stand for.

use std::rc::Rc;

use super::binder::{Binder, consequence};
use super::naming::Aliases;
use crate::algebra::{AggregateCall, ColumnId, Expr, RowColumns, WindowCall};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::{Rules, Structure};
use crate::ids::{RelationId, TypeId};
use crate::span::Span;
use crate::syntax::ast::{self, Name};

/// An entry of a FROM clause, as names see it.
#[derive(Clone, Default)]
pub(super) struct Range {
    /// `None` for the merged columns of a join.
    pub(super) name: Option<String>,
    /// The table, if it is not hidden by an alias, so that `schema.table.column` works.
    pub(super) table: Option<RelationId>,
    pub(super) columns: Rc<[(String, Expr)]>,
    /// Columns that `*` leaves out.
    pub(super) hidden: Rc<[(String, Expr)]>,
    /// The column that `rowid` stands for where no column has that name.
    pub(super) rowid: Option<(String, Expr)>,
    pub(super) whole: Option<Expr>,
    /// Its columns are reached only through its name, as those of a join's sides are.
    pub(super) qualified_only: bool,
    /// It could not be resolved, so any column might be its own.
    pub(super) broken: bool,
    /// It is a table on the side of an outer join that can be missing.
    pub(super) padded: bool,
    pub(super) span: Span,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Clause {
    /// A select list, or the ORDER BY or DISTINCT ON that extends it.
    #[default]
    Select,
    Having,
    GroupBy,
    /// The PARTITION BY or ORDER BY of a window.
    WindowKey,
    /// A call in FROM, or the one row of an INSERT: both may return sets.
    Producer(&'static str),
    /// Any other place, by name. It allows no aggregate, window or set-returning call.
    Scalar(&'static str),
    /// An expression kept with a table, which also allows no subquery.
    Stored,
}

impl Clause {
    pub(super) fn name(self) -> &'static str {
        match self {
            Clause::Select => "a select list",
            Clause::Having => "HAVING",
            Clause::GroupBy => "GROUP BY",
            Clause::WindowKey => "a window definition",
            Clause::Producer(name) | Clause::Scalar(name) => name,
            Clause::Stored => "a table's own expressions",
        }
    }
}

/// A common table expression's name, and how far its definition has come.
#[derive(Clone)]
pub(super) struct CteName {
    pub(super) name: String,
    pub(super) index: usize,
    pub(super) state: CteState,
    pub(super) columns: Vec<(String, ColumnId)>,
    /// How many of the last columns SEARCH and CYCLE added.
    pub(super) added: usize,
    pub(super) outer: Vec<(ColumnId, Span)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum CteState {
    /// A member of WITH RECURSIVE whose columns are not known yet.
    Pending,
    /// Its recursive term is being bound, and has read it this many times.
    Recursing(usize),
    Done,
    /// A write without RETURNING.
    Silent,
    Broken,
}

/// One query's scope, and the calls that it has gathered from its clauses.
#[derive(Default)]
pub(super) struct Level {
    pub(super) ranges: Vec<Range>,
    /// The FROM items to the left of the one being bound, which LATERAL can see.
    pub(super) lateral: Vec<Range>,
    pub(super) ctes: Vec<CteName>,
    pub(super) clause: Clause,
    pub(super) scans: Vec<(RelationId, RowColumns)>,
    pub(super) aggregates: Vec<(ColumnId, AggregateCall)>,
    pub(super) groupings: Vec<(ColumnId, Vec<Expr>)>,
    pub(super) windows: Vec<(ColumnId, WindowCall)>,
    /// The window calls whose OVER clauses are still to be bound, by position in `windows`.
    pub(super) late_windows: Vec<(usize, ast::WindowSpec)>,
    pub(super) window_names: Vec<(Name, ast::WindowSpec)>,
    pub(super) aliases: Aliases,
    /// The ON clauses that wait to be bound with WHERE, where that can be done.
    pub(super) late_conditions: Option<Vec<ast::Expr>>,
    /// The row that `VALUES(column)` reads.
    pub(super) proposed: Option<Range>,
    /// It is a subquery in FROM or WITH.
    pub(super) is_table: bool,
    /// It is a subquery inside an expression.
    pub(super) in_expression: bool,
    /// How many outer joins can pad the FROM item being bound, or EXCEPT subtracts it.
    pub(super) padded: usize,
    pub(super) merging: bool,
    /// Its FROM clause reads the recursive query that it is a part of.
    pub(super) recurses: bool,
    /// The columns read by conditions that could drop the rows that an outer join padded.
    pub(super) filtered: Vec<ColumnId>,
}

fn ambiguous(name: &Name) -> Diagnostic {
    let message = format!("column reference \"{}\" is ambiguous", name.text);
    Diagnostic::error(Code::AmbiguousColumn, name.span, message)
}

impl Range {
    pub(super) fn column(&self, name: &Name) -> Result<Option<&Expr>> {
        Ok(self.declared(name)?.or(self.rowid_named(name)).map(|(_, expr)| expr))
    }

    fn declared(&self, name: &Name) -> Result<Option<&(String, Expr)>> {
        let mut found = self.columns.iter().filter(|(other, _)| name.is(other));
        let first = found.next().or_else(|| self.hidden.iter().find(|(other, _)| name.is(other)));
        if found.next().is_some() { Err(ambiguous(name)) } else { Ok(first) }
    }

    fn rowid_named(&self, name: &Name) -> Option<&(String, Expr)> {
        self.rowid.as_ref().filter(|_| ["rowid", "oid", "_rowid_"].iter().any(|one| name.is(one)))
    }

    fn column_names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|(name, _)| name.as_str())
    }
}

fn respan(expr: &mut Expr, span: Span) {
    expr.span = span;
    expr.args.iter_mut().for_each(|arg| respan(arg, span));
}

/// Refuses two FROM items of one name.
pub(super) fn check_distinct_names(earlier: &[Range], later: &[Range]) -> Result<()> {
    for range in later {
        let Some(name) = &range.name else { continue };
        let clashes = |other: &Range| {
            let different_tables = range.table.zip(other.table).is_some_and(|(a, b)| a != b);
            other.name == range.name && !different_tables
        };
        if earlier.iter().any(clashes) {
            let message = format!("table name \"{name}\" is specified more than once");
            let error = Diagnostic::error(Code::DuplicateName, range.span, message);
            return Err(error.help("give one of them an alias"));
        }
    }
    Ok(())
}

/// An unqualified name among the ranges of one level, with the name that it was declared by.
fn entry_in<'r>(ranges: &'r [Range], name: &Name) -> Result<Option<&'r (String, Expr)>> {
    let mut found = None;
    for range in ranges.iter().filter(|range| !range.qualified_only) {
        if let Some(column) = range.declared(name).map_err(|e| qualify_hint(e, ranges, name))?
            && found.replace(column).is_some()
        {
            return Err(qualify_hint(ambiguous(name), ranges, name));
        }
    }
    let mut rowids = ranges.iter().filter_map(|range| range.rowid_named(name));
    match (found, rowids.next(), rowids.next()) {
        (None, Some(_), Some(_)) => Err(ambiguous(name)),
        (found, rowid, _) => Ok(found.or(rowid)),
    }
}

impl Binder<'_> {
    pub(super) fn structure(&self) -> &'static Structure {
        Rules::of(self.catalog).structure
    }

    /// Binds a query that is read as a table, in a level of its own.
    pub(super) fn as_table<T>(&mut self, bind: impl FnOnce(&mut Self) -> T) -> T {
        self.in_level(|binder| {
            binder.level().is_table = true;
            bind(binder)
        })
    }

    /// The name under which the column that a reference finds was declared.
    pub(super) fn declared_name(&self, names: &[Name]) -> Option<String> {
        let (name, qualifier) = names.split_last()?;
        if qualifier.is_empty() {
            let mut levels = self.levels.iter().rev();
            return Some(levels.find_map(|level| entry_in(&level.ranges, name).ok()?)?.0.clone());
        }
        let range = self.range_named(qualifier).ok()?;
        Some(range.declared(name).ok()?.or(range.rowid_named(name))?.0.clone())
    }

    /// Reads a range's column, at `span`.
    pub(super) fn read(&mut self, column: &Expr, span: Span) -> Result<Expr> {
        self.observe_read(column, span);
        let mut expr = column.clone();
        respan(&mut expr, span);
        let mut broken = false;
        expr.each_column(&mut |id, span| {
            broken |= self.bindings[id.0].broken;
            self.columns[id.0].read = true;
            self.uses.columns.extend(self.columns[id.0].origin);
            self.references.push((id, span));
        });
        if broken { Err(consequence()) } else { Ok(expr) }
    }

    /// An unqualified name, among the ranges of one level.
    pub(super) fn column_in(ranges: &[Range], name: &Name) -> Result<Option<Expr>> {
        Ok(entry_in(ranges, name)?.map(|(_, column)| column.clone()))
    }

    pub(super) fn column_reference(&mut self, names: &[Name], span: Span) -> Result<Expr> {
        self.observe_reference(names);
        let column = self.table_column(names, span);
        let position = match (&column, &self.routine, names) {
            (Err(_), Some((_, params)), [name]) => params.iter().position(|p| *p == name.text),
            (Err(_), Some((routine, params)), [first, name]) if first.text == *routine => {
                params.iter().position(|p| *p == name.text)
            }
            _ => None,
        };
        position.map_or(column, |position| self.param(position, span))
    }

    fn table_column(&mut self, names: &[Name], span: Span) -> Result<Expr> {
        let [qualifier @ .., name] = names else { return Err(consequence()) };
        if !qualifier.is_empty() {
            let range = self.range_named(qualifier)?;
            if let Some(column) = range.column(name)? {
                return self.read(column, span);
            }
            return self.row_function(&range, name, span).ok_or_else(|| {
                let table = range.name.as_deref().unwrap_or_default();
                let message = format!("column {table}.{} does not exist", name.text);
                Diagnostic::error(Code::UnknownColumn, name.span, message)
                    .suggest(&name.text, range.column_names())
            });
        }
        for depth in (0..self.levels.len()).rev() {
            if let Some(column) = self.name_in_level(depth, name)? {
                return self.read(&column, span);
            }
        }
        if self.visible_ranges().any(|range| range.broken) {
            return Err(consequence());
        }
        if name.or_string {
            return self.expr(&ast::Expr::new(ast::ExprKind::String(name.text.clone()), span));
        }
        match self.range_named(names) {
            Ok(range) if self.structure().names.whole_rows => self.whole_row(&range, span),
            _ => Err(self.unknown_column(name)),
        }
    }

    /// `t.f` can also mean `f(t)`.
    fn row_function(&mut self, range: &Range, name: &Name, span: Span) -> Option<Expr> {
        self.catalog.functions.named(&name.text).find(|_| self.structure().names.whole_rows)?;
        let row = self.whole_row(range, span).ok()?;
        self.plain_call(&ast::QualifiedName { schema: None, name: name.clone() }, vec![row], span)
            .ok()
    }

    pub(super) fn whole_row(&mut self, range: &Range, span: Span) -> Result<Expr> {
        self.read(range.whole.as_ref().ok_or_else(consequence)?, span)
    }

    fn visible_ranges(&self) -> impl Iterator<Item = &Range> {
        self.levels.iter().rev().flat_map(|level| &level.ranges)
    }

    fn unknown_column(&self, name: &Name) -> Diagnostic {
        let message = format!("column \"{}\" does not exist", name.text);
        let error = Diagnostic::error(Code::UnknownColumn, name.span, message);
        let mut beside = self.levels.iter().flat_map(|level| &level.lateral);
        if beside.any(|range| range.column_names().any(|other| other == name.text)) {
            return error.help("a FROM item beside this one has it, but is out of reach from here");
        }
        let open = self.visible_ranges().filter(|range| !range.qualified_only);
        error.suggest(&name.text, open.flat_map(Range::column_names))
    }

    /// The range that `table` or `schema.table` names.
    pub(super) fn range_named(&self, qualifier: &[Name]) -> Result<Range> {
        let (schema, name) = match qualifier {
            [name] => (None, name),
            [schema, name] | [_, schema, name] => (Some(schema.clone()), name),
            _ => {
                let span = qualifier[0].span.to(qualifier[qualifier.len() - 1].span);
                return Err(Diagnostic::error(Code::Syntax, span, "this name has too many parts"));
            }
        };
        let table = schema.is_some().then(|| {
            self.catalog.find_relation(&ast::QualifiedName { schema, name: name.clone() })
        });
        for level in self.levels.iter().rev() {
            let mut found = level.ranges.iter().filter(|range| {
                range.name.as_ref().is_some_and(|own| name.is(own))
                    && (range.broken
                        || table.is_none_or(|table| table.is_some() && table == range.table))
            });
            match (found.next(), found.next()) {
                (None, _) => {}
                (Some(range), _) if range.broken => return Err(consequence()),
                (Some(range), None) => return Ok(range.clone()),
                (Some(_), Some(_)) => {
                    let message = format!("table reference \"{}\" is ambiguous", name.text);
                    return Err(
                        Diagnostic::error(Code::AmbiguousColumn, name.span, message).state("42P09")
                    );
                }
            }
        }
        Err(self.unknown_range(name))
    }

    fn unknown_range(&self, name: &Name) -> Diagnostic {
        let message = format!("there is no table \"{}\" in reach here", name.text);
        let error = Diagnostic::error(Code::UnknownTable, name.span, message);
        let mut beside = self.levels.iter().flat_map(|level| &level.lateral);
        if beside.any(|range| range.name.as_ref() == Some(&name.text)) {
            return error.help("an ON clause sees only its own join, and a subquery needs LATERAL");
        }
        let is_it = |ty: TypeId| self.catalog.type_def(ty).name == name.text;
        let aliased = self
            .visible_ranges()
            .find(|range| range.whole.as_ref().is_some_and(|row| is_it(row.ty)));
        if let Some(alias) = aliased.and_then(|range| range.name.as_ref()) {
            return error.help(format!("this query calls it `{alias}`"));
        }
        let has_column = |range: &Range| range.column_names().any(|other| other == name.text);
        if self.structure().names.whole_rows && self.visible_ranges().any(has_column) {
            return error.help(format!("a field of a column is written `({}).field`", name.text));
        }
        error.suggest(&name.text, self.visible_ranges().filter_map(|range| range.name.as_deref()))
    }

    /// The columns that `*` or `table.*` stands for.
    pub(super) fn star(&mut self, qualifier: &[Name], span: Span) -> Result<Vec<(String, Expr)>> {
        self.observe_qualifier(qualifier);
        let ranges: Vec<Range> = match qualifier {
            [] => {
                self.level().ranges.iter().filter(|range| !range.qualified_only).cloned().collect()
            }
            _ => vec![self.range_named(qualifier)?],
        };
        if ranges.is_empty() {
            return Err(Diagnostic::error(Code::Syntax, span, "`*` needs a FROM clause"));
        }
        if ranges.iter().any(|range| range.broken) {
            return Err(consequence());
        }
        let columns = ranges.iter().flat_map(|range| range.columns.iter());
        columns.map(|(name, column)| Ok((name.clone(), self.read(column, span)?))).collect()
    }
}

fn qualify_hint(error: Diagnostic, ranges: &[Range], name: &Name) -> Diagnostic {
    let having = ranges.iter().filter(|range| range.column_names().any(|other| name.is(other)));
    let choices: Vec<String> = having
        .filter_map(|range| Some(format!("`{}.{}`", range.name.as_ref()?, name.text)))
        .collect();
    if choices.len() > 1 { error.help(format!("write {}", choices.join(" or "))) } else { error }
}
