//! The FROM clause: tables, views, subqueries and their aliases.

use super::binder::{Binder, Bound};
use super::cte::renamed;
use super::scope::{Range, check_distinct_names};
use crate::algebra::{ColumnId, Expr, ExprKind, Join, Op, Rel, RowColumns, Sample, Scan};
use crate::catalog::RelationKind;
use crate::clauses::JoinKind;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::{RelationId, TypeId};
use crate::span::Span;
use crate::syntax::ast::{self, Alias, FromItem, QualifiedName, Source};

/// A FROM item's algebra, and the names that it brings into scope. The last range is its own.
pub(super) struct Item {
    pub(super) rel: Rel,
    pub(super) ranges: Vec<Range>,
}

impl Binder<'_> {
    /// Binds a list of FROM items, and adds their names to the current level's.
    pub(super) fn source_list(&mut self, items: &[FromItem]) -> Option<Rel> {
        self.level().lateral = std::mem::take(&mut self.level().ranges);
        let first_column = self.columns.len();
        let mut joined: Option<Rel> = None;
        for item in items {
            let (mark, left_columns) = (self.references.len(), first_column..self.columns.len());
            let Item { rel: right, ranges } = self.source(item);
            let distinct = check_distinct_names(&self.level().lateral, &ranges);
            self.recover(distinct);
            self.level().lateral.extend(ranges);
            joined = Some(match joined {
                None => right,
                Some(left) => {
                    let lateral = self.reference_into(mark, left_columns).is_some();
                    let join =
                        Join { kind: JoinKind::Inner, left, right, condition: None, lateral };
                    Rel::new(Op::Join(join), item.span)
                }
            });
        }
        self.level().ranges = std::mem::take(&mut self.level().lateral);
        joined
    }

    /// Where one of these columns was read, since there were `mark` references.
    pub(super) fn reference_into(
        &self,
        mark: usize,
        columns: std::ops::Range<usize>,
    ) -> Option<Span> {
        // An aggregate of an enclosing query gets its id wherever it is first written.
        let own = |id: &ColumnId| {
            columns.contains(&id.0) && self.bindings[id.0].level == self.levels.len()
        };
        self.references[mark..].iter().find(|(id, _)| own(id)).map(|(_, span)| *span)
    }

    /// An item with an error still takes its name, so that its users report nothing more.
    pub(super) fn source(&mut self, item: &FromItem) -> Item {
        let alias = item.alias.as_ref();
        let bound = match &*item.source {
            Source::Table { name, only, sample } => self.table(name, *only, sample.as_ref(), alias),
            Source::Subquery { query, lateral } => {
                let bind = |binder: &mut Self| binder.as_table(|binder| binder.typed_query(query));
                let bound = if *lateral { self.laterally(bind) } else { bind(self) };
                bound.and_then(|bound| self.derived(bound, None, alias, item.span))
            }
            Source::Functions { calls, .. } if self.is_table_search(calls) => {
                self.searched_table(&calls[0], alias, item.span)
            }
            Source::Functions { calls, ordinality } => self
                .laterally(|binder| binder.table_functions(calls, *ordinality, alias, item.span)),
            Source::Document { call, columns } => {
                self.laterally(|binder| binder.document_table(call, columns, alias, item.span))
            }
            Source::Join(join) => self.join(join, alias),
        };
        self.recover(bound).unwrap_or_else(|| {
            let mut names = Vec::new();
            names_within(item, &mut names);
            let broken = |name| Range { name, broken: true, span: item.span, ..Range::default() };
            Item { rel: Rel::unit(item.span), ranges: names.into_iter().map(broken).collect() }
        })
    }

    /// Binds with the FROM items to the left in sight.
    pub(super) fn laterally<T>(&mut self, bind: impl FnOnce(&mut Self) -> T) -> T {
        let level = self.level();
        std::mem::swap(&mut level.ranges, &mut level.lateral);
        let result = bind(self);
        let level = self.level();
        std::mem::swap(&mut level.ranges, &mut level.lateral);
        result
    }

    pub(super) fn table(
        &mut self,
        name: &QualifiedName,
        only: bool,
        sample: Option<&ast::Sample>,
        alias: Option<&Alias>,
    ) -> Result<Item> {
        let unsampled = || {
            let message = "only a table or a materialized view can have TABLESAMPLE";
            sample
                .map_or(Ok(()), |_| Err(Diagnostic::error(Code::NotAllowed, name.span(), message)))
        };
        if name.schema.is_none()
            && let Some((bound, added)) = self.cte_scan(&name.name)?
        {
            unsampled()?;
            let mut item = self.derived(bound, Some(&name.name.text), alias, name.span())?;
            let range = &mut item.ranges[0];
            let (shown, hidden) = range.columns.split_at(range.columns.len() - added);
            (range.columns, range.hidden) = (shown.into(), hidden.into());
            self.observe_member(&name.name, range);
            return Ok(item);
        }
        if self.is_table_function(name) {
            let call = ast::ExprKind::Call(ast::Call::new(name.clone(), Vec::new()));
            let call =
                ast::TableCall { call: ast::Expr::new(call, name.span()), definitions: Vec::new() };
            return self.table_functions(&[call], false, alias, name.span());
        }
        let relation = self.relation_named(name)?;
        use RelationKind::{MaterializedView, Partitioned, Table};
        let stored = self.catalog.relation(relation);
        if !matches!(stored.kind, Table | Partitioned | MaterializedView(..)) && !stored.doubted {
            unsampled()?;
        }
        let (columns, mut range) = self.row_of(relation, name.span());
        self.level().scans.push((relation, columns.clone()));
        range.padded = self.level().padded > 0;
        if let Some(alias) = alias {
            range.columns = renamed(range.columns.to_vec(), &alias.name, &alias.columns)?.into();
            (range.name, range.table, range.span) =
                (Some(alias.name.text.clone()), None, alias.name.span);
        }
        let sample = sample.map(|sample| self.sample(sample)).transpose()?;
        let scan = Scan {
            relation,
            only,
            alias: alias.map(|alias| alias.name.text.clone()),
            columns,
            sample,
        };
        Ok(Item { rel: Rel::new(Op::Scan(scan), name.span()), ranges: vec![range] })
    }

    pub(super) fn relation_named(&mut self, name: &QualifiedName) -> Result<RelationId> {
        self.observe_relation(name);
        let relation = self.catalog.resolve_relation(name).map_err(|error| {
            let ctes = self.levels.iter().flat_map(|level| &level.ctes);
            error.suggest(&name.name.text, ctes.map(|cte| cte.name.as_str()))
        })?;
        if let RelationKind::Composite = self.catalog.relation(relation).kind {
            let message = format!("\"{name}\" is a composite type, not a table");
            return Err(Diagnostic::error(Code::WrongObjectKind, name.span(), message));
        }
        self.uses.relations.insert(relation);
        Ok(relation)
    }

    /// New columns for one row of a relation, and a range that names them.
    pub(super) fn row_of(&mut self, id: RelationId, span: Span) -> (RowColumns, Range) {
        let relation = self.catalog.relation(id);
        let (mut row, mut columns, mut hidden) = (RowColumns::default(), Vec::new(), Vec::new());
        let mut rowid = None;
        for (slot, column) in relation.live_columns() {
            let column_id = self.new_column(&column.name, column.ty);
            self.columns[column_id.0].origin = Some((id, slot));
            self.bindings[column_id.0].has_modifier =
                relation.is_table().then_some(!column.modifier.is_empty());
            row.slots.push((slot, column_id));
            let entry = (column.name.clone(), self.column_expr(column_id, span));
            if relation.rowid == Some(slot) {
                rowid = Some(entry.clone());
            }
            match column.hidden {
                true if relation.rowid == Some(slot) => {}
                true => hidden.push(entry),
                false => columns.push(entry),
            }
        }
        if !matches!(relation.kind, RelationKind::View(_) | RelationKind::SystemView) {
            for (name, ty) in self.typing.system_columns() {
                let column_id = self.new_column(name, *ty);
                row.system.push((name, column_id));
                hidden.push(((*name).to_owned(), self.column_expr(column_id, span)));
            }
        }
        let whole = self.new_column(&relation.name, relation.row_type.unwrap_or(TypeId::RECORD));
        row.whole = Some(whole);
        let range = Range {
            name: Some(relation.name.clone()),
            table: Some(id),
            columns: columns.into(),
            hidden: hidden.into(),
            rowid,
            whole: Some(self.column_expr(whole, span)),
            span,
            ..Range::default()
        };
        (row, range)
    }

    fn sample(&mut self, sample: &ast::Sample) -> Result<Sample> {
        const PLACE: &str = "TABLESAMPLE";
        let size = match sample.method.text.as_str() {
            "system_rows" => TypeId::INT8,
            "system_time" => TypeId::FLOAT8,
            _ => TypeId::FLOAT4,
        };
        let typed = sample
            .args
            .iter()
            .map(|arg| (arg, size))
            .chain(sample.seed.iter().map(|seed| (seed, TypeId::FLOAT8)));
        let args = self.each(typed, |b, (arg, ty)| {
            b.row_independent(arg, PLACE).and_then(|arg| b.demand(arg, ty, PLACE))
        })?;
        Ok(Sample { method: sample.method.text.clone(), args })
    }

    /// Makes a query's outputs the columns of a FROM item.
    pub(super) fn derived(
        &mut self,
        bound: Bound,
        own_name: Option<&str>,
        alias: Option<&Alias>,
        span: Span,
    ) -> Result<Item> {
        let ids: Vec<ColumnId> = bound.outputs.iter().map(|output| output.column).collect();
        ids.iter().for_each(|id| self.bindings[id.0].level = self.levels.len());
        let mut columns: Vec<_> = bound
            .outputs
            .iter()
            .map(|output| (output.name.clone(), self.output_expr(output)))
            .collect();
        if alias.is_none_or(|alias| alias.columns.is_empty()) {
            self.tell_apart(&mut columns, span)?;
        }
        self.aliased(bound.rel, columns, own_name, alias, span)
    }

    pub(super) fn aliased(
        &mut self,
        input: Rel,
        mut columns: Vec<(String, Expr)>,
        own_name: Option<&str>,
        alias: Option<&Alias>,
        mut span: Span,
    ) -> Result<Item> {
        if let Some(alias) = alias {
            (columns, span) = (renamed(columns, &alias.name, &alias.columns)?, alias.name.span);
        }
        let name = alias.map(|alias| alias.name.text.as_str()).or(own_name);
        let mut range = Range {
            name: name.map(str::to_owned),
            columns: columns.into(),
            span,
            ..Range::default()
        };
        let Some(name) = name else { return Ok(Item { rel: input, ranges: vec![range] }) };
        let row = whole_row_of(&range);
        let id = self.column_for(name, &row);
        range.whole = Some(self.column_expr(id, span));
        Ok(Item {
            rel: Rel::new(Op::Alias { input, name: name.to_owned(), whole: (id, row) }, span),
            ranges: vec![range],
        })
    }
}

pub(super) fn whole_row_of(range: &Range) -> Expr {
    let (names, values): (Vec<String>, Vec<Expr>) = range.columns.iter().cloned().unzip();
    Expr::new(ExprKind::Row(names.into()), values, TypeId::RECORD, range.span)
}

/// The names that a FROM item would have brought into scope.
fn names_within(item: &FromItem, names: &mut Vec<Option<String>>) {
    match (&item.alias, &*item.source) {
        (Some(alias), _) => names.push(Some(alias.name.text.clone())),
        (None, Source::Table { name, .. }) => names.push(Some(name.name.text.clone())),
        (None, Source::Join(join)) => {
            [&join.left, &join.right].into_iter().for_each(|side| names_within(side, names))
        }
        (None, _) => names.push(None),
    }
}
