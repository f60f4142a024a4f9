//! Notes what each name stands for while a statement is bound, for an editor.
//!
//! The binder goes on after most errors, so a wrong statement still shows much. Nothing here has
//! any effect on binding, and without an observer each call returns at once.

use super::binder::Binder;
use super::ordering::Target;
use super::scope::{CteState, Range};
use crate::algebra::Expr;
use crate::catalog::Catalog;
use crate::dialect::Rules;
use crate::ids::{RelationId, Slot, TypeId};
use crate::span::Span;
use crate::syntax::ast::{self, Name, QualifiedName};

#[derive(Default)]
pub(crate) struct Observer {
    /// The start of the name whose scope is wanted.
    cursor: Option<usize>,
    /// A column's span covers its qualifier too, or the `*` that stands for it.
    pub(crate) columns: Vec<(Span, SeenColumn)>,
    pub(crate) tables: Vec<(Span, SeenTable)>,
    /// What could stand at the cursor, if the binder came by it.
    pub(crate) scope: Option<Scope>,
}

#[derive(Clone)]
pub(crate) struct SeenColumn {
    pub(crate) name: String,
    pub(crate) ty: TypeId,
    pub(crate) origin: Option<(RelationId, Slot)>,
    /// Its table is on the side of an outer join that can be missing.
    pub(crate) padded: bool,
}

#[derive(Clone)]
pub(crate) struct SeenTable {
    pub(crate) name: String,
    /// `None` for a subquery, a function or a member of WITH.
    pub(crate) relation: Option<RelationId>,
    pub(crate) columns: Vec<SeenColumn>,
}

pub(crate) enum Scope {
    /// An expression: the columns that need no qualifier, and the qualifiers.
    Value { columns: Vec<SeenColumn>, tables: Vec<SeenTable> },
    /// Nothing but one of these columns.
    Column(Vec<SeenColumn>),
    /// A relation of the catalog, or one of these members of WITH.
    Table(Vec<String>),
}

/// Binds a statement only to see its names.
pub(crate) fn observe(
    catalog: &Catalog,
    statement: &ast::Statement,
    cursor: Option<usize>,
) -> Observer {
    let mut binder = Binder::new(catalog, Rules::of(catalog).typing);
    binder.params = Some(Default::default());
    binder.observer = Some(Box::new(Observer { cursor, ..Observer::default() }));
    _ = binder.in_level(|binder| binder.statement(statement));
    binder.observer.map(|observer| *observer).unwrap_or_default()
}

impl Binder<'_> {
    pub(super) fn observe_read(&mut self, column: &Expr, span: Span) {
        if self.observer.is_none() {
            return;
        }
        let mut seen = Vec::new();
        column.each_column(&mut |id, span| {
            seen.push(self.seen(&self.columns[id.0].name, &self.column_expr(id, span)));
        });
        self.note(|notes| notes.columns.extend(seen.into_iter().map(|column| (span, column))));
    }

    /// A column reference, before it is resolved.
    pub(super) fn observe_reference(&mut self, names: &[Name]) {
        let ([qualifier @ .., name], Some(_)) = (names, &self.observer) else { return };
        self.observe_qualifier(qualifier);
        if !qualifier.is_empty() && self.is_at_cursor(name) {
            let columns = self.range_named(qualifier).map(|range| self.seen_table(&range).columns);
            self.note(|notes| notes.scope = Some(Scope::Column(columns.unwrap_or_default())));
        } else if self.is_at_cursor(&names[0]) {
            let ranges = || self.levels.iter().rev().flat_map(|level| &level.ranges);
            let open = ranges().filter(|range| !range.qualified_only);
            let mut columns: Vec<_> = open.flat_map(|r| self.seen_table(r).columns).collect();
            let named = ranges().filter(|range| range.name.is_some());
            let tables = named.map(|range| self.seen_table(range)).collect();
            self.note(|notes| {
                if let Some(Scope::Column(outputs)) = notes.scope.take() {
                    let is_new = |output: &SeenColumn| {
                        !columns.iter().any(|column| column.name == output.name)
                    };
                    let new: Vec<_> = outputs.into_iter().filter(is_new).collect();
                    columns.splice(0..0, new);
                }
                notes.scope = Some(Scope::Value { columns, tables });
            });
        }
    }

    pub(super) fn observe_qualifier(&mut self, qualifier: &[Name]) {
        if let (Some(name), Some(_)) = (qualifier.last(), &self.observer)
            && let Ok(range) = self.range_named(qualifier)
        {
            let table = self.seen_table(&range);
            self.note(|notes| notes.tables.push((name.span, table)));
        }
    }

    /// A bare name in ORDER BY or its kin, which may be one of the select list's.
    pub(super) fn observe_output(&mut self, name: &Name, outputs: &[Target]) {
        if self.is_at_cursor(name) {
            let columns = outputs.iter().map(|output| self.seen(&output.name, &output.expr));
            let scope = Scope::Column(columns.collect());
            self.note(|notes| notes.scope = Some(scope));
        } else if self.observer.is_some()
            && let Some(output) = outputs.iter().find(|output| output.name == name.text)
        {
            let column = self.seen(&output.name, &output.expr);
            self.note(|notes| notes.columns.push((name.span, column)));
        }
    }

    /// A name in USING, with the columns of the join's two sides.
    pub(super) fn observe_using(&mut self, name: &Name, sides: [&[(String, Expr)]; 2]) {
        if self.is_at_cursor(name) {
            let [left, right] = sides;
            let shared =
                left.iter().filter(|(name, _)| right.iter().any(|(other, _)| other == name));
            let scope = Scope::Column(shared.map(|(name, expr)| self.seen(name, expr)).collect());
            self.note(|notes| notes.scope = Some(scope));
        }
    }

    /// A column of `range` that is written to, in `slot` if there is such a column.
    pub(super) fn observe_target(&mut self, name: &Name, range: &Range, slot: Option<Slot>) {
        if self.observer.is_none() {
            return;
        }
        let columns = self.seen_table(range).columns;
        if self.is_at_cursor(name) {
            self.note(|notes| notes.scope = Some(Scope::Column(columns)));
        } else if let Some(column) = columns.into_iter().find(|c| c.origin.map(|o| o.1) == slot) {
            self.note(|notes| notes.columns.push((name.span, column)));
        }
    }

    /// The name of a relation of the catalog, before it is resolved.
    pub(super) fn observe_relation(&mut self, name: &QualifiedName) {
        if self.is_at_cursor(&name.name) {
            let members = self.levels.iter().rev().flat_map(|level| &level.ctes);
            let readable = members.filter(|cte| cte.state != CteState::Silent);
            let scope = Scope::Table(readable.map(|cte| cte.name.clone()).collect());
            self.note(|notes| notes.scope = Some(scope));
        } else if self.observer.is_some()
            && let Some(id) = self.catalog.find_relation(name)
        {
            let table =
                SeenTable { name: name.name.text.clone(), relation: Some(id), columns: Vec::new() };
            self.note(|notes| notes.tables.push((name.name.span, table)));
        }
    }

    /// The name of a member of WITH, where it is read.
    pub(super) fn observe_member(&mut self, name: &Name, range: &Range) {
        if self.observer.is_some() {
            let table = SeenTable { name: name.text.clone(), ..self.seen_table(range) };
            self.note(|notes| notes.tables.push((name.span, table)));
        }
    }

    fn is_at_cursor(&self, name: &Name) -> bool {
        self.observer.as_ref().is_some_and(|notes| notes.cursor == Some(name.span.start()))
    }

    fn note(&mut self, add: impl FnOnce(&mut Observer)) {
        self.observer.as_deref_mut().map(add);
    }

    fn seen(&self, name: &str, value: &Expr) -> SeenColumn {
        let id = value.column();
        let mut ranges = self.levels.iter().flat_map(|level| &level.ranges);
        let holds = |range: &Range| range.columns.iter().any(|(_, own)| own.column() == id);
        SeenColumn {
            name: name.to_owned(),
            ty: value.ty,
            origin: id.and_then(|id| self.columns[id.0].origin),
            padded: id.is_some() && ranges.any(|range| range.padded && holds(range)),
        }
    }

    fn seen_table(&self, range: &Range) -> SeenTable {
        let columns: Vec<_> = range.columns.iter().map(|(n, value)| self.seen(n, value)).collect();
        // An alias hides the table's name, but not the fact that its row was scanned.
        let whole = range.whole.as_ref().and_then(Expr::column);
        let mut scans = self.levels.iter().flat_map(|level| &level.scans);
        let scanned = scans.find(|(_, row)| whole.is_some() && row.whole == whole);
        let by_type = || self.catalog.composite(range.whole.as_ref()?.ty).map(|(id, _)| id);
        let relation = range.table.or(scanned.map(|(id, _)| *id)).or_else(by_type);
        SeenTable { name: range.name.clone().unwrap_or_default(), relation, columns }
    }
}
