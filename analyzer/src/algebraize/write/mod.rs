//! INSERT, UPDATE, DELETE and MERGE: the target, and RETURNING.

mod assign;
mod conflict;
mod insert;
mod merge;
mod several;

pub(crate) use assign::underlying_column;

use super::binder::{Binder, Bound, consequence};
use super::ordering::SelectList;
use super::scope::{Clause, Range};
use crate::algebra::{Action, Op, Plan, Rel, RowColumns, Scan, Write};
use crate::catalog::{Catalog, Event, Relation, RelationKind, Timing};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::WritableViews;
use crate::ids::RelationId;
use crate::syntax::ast::{self, FromItem, Name};

/// The relation that a statement writes to.
struct Destination<'a> {
    id: RelationId,
    relation: &'a Relation,
    /// The row that is already there.
    range: Range,
    statement: &'a ast::Write,
}

/// A RETURNING list, and the rows that it reads.
#[derive(Default)]
struct Returned {
    list: Option<SelectList>,
    returned: RowColumns,
    old: RowColumns,
    new: RowColumns,
}

fn events(action: &ast::Action) -> Vec<Event> {
    let merged = |arm: &ast::MergeArm| match arm.action {
        ast::MergeAction::Insert(..) => Some(Event::Insert),
        ast::MergeAction::Update(_) => Some(Event::Update),
        ast::MergeAction::Delete => Some(Event::Delete),
        ast::MergeAction::Nothing => None,
    };
    match action {
        ast::Action::Insert { .. } => vec![Event::Insert],
        ast::Action::Update { .. } => vec![Event::Update],
        ast::Action::Delete { .. } => vec![Event::Delete],
        ast::Action::Merge { arms, .. } => arms.iter().filter_map(merged).collect(),
    }
}

fn joins_plain_rows(rel: &Rel) -> bool {
    match &*rel.op {
        Op::Projection { input, .. } | Op::Sort { input, .. } | Op::Selection { input, .. } => {
            joins_plain_rows(input)
        }
        Op::Scan(_) | Op::Join(_) => true,
        _ => false,
    }
}

/// Whether a rule or a trigger does this kind of write in the server's place.
fn is_redirected(relation: &Relation, event: Event) -> bool {
    relation.rules.iter().any(|rule| rule.instead && rule.event == event)
        || relation
            .triggers
            .iter()
            .any(|t| t.timing == Timing::InsteadOf && t.events.contains(&event))
}

/// The target, and each relation under it that the server passes the write on to.
fn written_through<'c>(
    catalog: &'c Catalog,
    target: &'c Relation,
    write: &ast::Write,
) -> impl Iterator<Item = &'c Relation> + use<'c> {
    // Replacing a view can make it read itself.
    const MOST_VIEWS: usize = 100;
    let events = events(&write.action);
    let below = move |view: &&Relation| match &view.kind {
        RelationKind::View(plan)
            if !view.doubted && !events.iter().any(|event| is_redirected(view, *event)) =>
        {
            Some(catalog.relation(plan.writable_source()?.1.relation))
        }
        _ => None,
    };
    std::iter::successors(Some(target), below).take(MOST_VIEWS)
}

fn check_writable(relation: &Relation, write: &ast::Write, views: WritableViews) -> Result<()> {
    let (takes_writes, unwritable): (fn(&Plan) -> bool, _) = match views {
        WritableViews::None => (|_| false, "a view"),
        WritableViews::OfOneTable => {
            (|plan| plan.writable_source().is_some(), "a view of more than one table's plain rows")
        }
        WritableViews::OfJoins => (|plan| joins_plain_rows(&plan.root), "a view of computed rows"),
    };
    let redirected = |event: &Event| is_redirected(relation, *event);
    let refusal = |what: &str| {
        let message = format!("cannot write to \"{}\", which is {what}", relation.name);
        Diagnostic::error(Code::WrongObjectKind, write.table.span(), message)
    };
    match &relation.kind {
        RelationKind::MaterializedView(..) => Err(refusal("a materialized view")),
        RelationKind::Sequence => Err(refusal("a sequence")),
        RelationKind::View(plan)
            if !takes_writes(plan)
                && !relation.doubted
                && !events(&write.action).iter().all(redirected) =>
        {
            let help = match views {
                WritableViews::OfJoins => "write to its tables",
                _ => "give it an INSTEAD OF trigger",
            };
            Err(refusal(unwritable).state("55000").help(help))
        }
        RelationKind::View(plan)
            if matches!(views, WritableViews::OfOneTable)
                && !relation.doubted
                && let Some((list, _)) = plan.writable_source()
                && list.iter().all(|(_, shown)| shown.column().is_none())
                && events(&write.action).iter().any(|e| *e != Event::Delete && !redirected(e)) =>
        {
            Err(refusal("a view of computed columns only").state("55000"))
        }
        _ => Ok(()),
    }
}

impl Binder<'_> {
    pub(super) fn write(&mut self, statement: &ast::Write, query: &ast::Query) -> Result<Bound> {
        let span = query.span;
        if let Some(tables) = &statement.several {
            let bound = self.write_several(statement, tables, span)?;
            return self.ordered_write(bound, query);
        }
        let id = self.relation_named(&statement.table)?;
        let relation = self.catalog.relation(id);
        for reached in written_through(self.catalog, relation, statement) {
            check_writable(reached, statement, self.structure().writes.views)?;
        }
        let (columns, range) = self.target_row(id, statement);
        let to = Destination { id, relation, range, statement };
        let mut later_conflicts = Vec::new();
        let (action, rows) = match &statement.action {
            ast::Action::Insert { columns, source, conflict } => {
                let inserted = self.insert(&to, columns, source.as_ref(), span);
                let inserted = self.recover(inserted);
                let beside = std::mem::take(&mut self.level().ranges);
                let mut bind = |conflict| self.on_conflict(&to, conflict, columns, &beside);
                let conflict = conflict.as_deref().map(&mut bind).transpose()?;
                later_conflicts =
                    statement.later_conflicts.iter().map(bind).collect::<Result<_>>()?;
                self.level().ranges = vec![to.range.clone()];
                let rows = self.returning(&to)?;
                let (source, assignments) = inserted.ok_or_else(consequence)?;
                (Action::Insert { source, assignments, conflict }, rows)
            }
            ast::Action::Update { set, from, filter } => {
                let from = self.beside_target(&to, from)?;
                let condition = self.condition(filter.as_ref(), Clause::Scalar("WHERE"));
                let rows = self.returning(&to)?;
                (Action::Update { from, condition, assignments: self.set_clauses(&to, set)? }, rows)
            }
            ast::Action::Delete { using, filter } => {
                let using = self.beside_target(&to, using)?;
                let condition = self.condition(filter.as_ref(), Clause::Scalar("WHERE"));
                (Action::Delete { using, condition }, self.returning(&to)?)
            }
            ast::Action::Merge { source, on, arms } => self.merge(&to, source, on, arms)?,
        };
        let alias = statement.alias.as_ref().map(|alias| alias.text.clone());
        let target = Scan { relation: id, only: statement.only, alias, columns, sample: None };
        let Returned { list, returned, old, new } = rows;
        let resolution = statement.resolution;
        let write = Write { target, action, returned, old, new, resolution, later_conflicts };
        let rel = Rel::new(Op::Write(Box::new(write)), statement.table.span());
        let bound = match list {
            Some(list) => self.projection(rel, list, span),
            None => Bound { rel, outputs: Vec::new() },
        };
        self.ordered_write(bound, query)
    }

    /// The ORDER BY and LIMIT of an UPDATE or DELETE. The order only says which rows are written.
    fn ordered_write(&mut self, bound: Bound, query: &ast::Query) -> Result<Bound> {
        self.in_clause(Clause::Scalar("this ORDER BY"), |binder| {
            binder.each(&query.order, |b, item| {
                b.expr(&item.expr).and_then(|key| b.sort_key(key, item))
            })
        })?;
        Ok(Bound { rel: self.limit(query)?.over(bound.rel), ..bound })
    }

    /// A row of the target, under the name that the statement gives it.
    fn target_row(&mut self, id: RelationId, statement: &ast::Write) -> (RowColumns, Range) {
        let (columns, mut range) = self.row_of(id, statement.table.span());
        if let Some(alias) = &statement.alias {
            (range.name, range.table) = (Some(alias.text.clone()), None);
        }
        (columns, range)
    }

    /// Binds the FROM or USING list, and leaves it in scope after the target.
    fn beside_target(&mut self, to: &Destination, items: &[FromItem]) -> Result<Option<Rel>> {
        let (mark, earlier) = (self.references.len(), 0..self.columns.len());
        self.level().ranges = vec![to.range.clone()];
        let rel = self.source_list(items);
        match self.reference_into(mark, earlier) {
            Some(span) => {
                let message = "a FROM item cannot read the table that is being written";
                Err(Diagnostic::error(Code::InvalidReference, span, message))
            }
            None => Ok(rel),
        }
    }

    fn returning(&mut self, to: &Destination) -> Result<Returned> {
        let Some(returning) = &to.statement.returning else { return Ok(Returned::default()) };
        let before = self.level().ranges.clone();
        let (returned, range) = self.target_row(to.id, to.statement);
        let wide = self.structure().writes.wide_returning;
        if !wide {
            let own_name =
                Some(to.relation.name.clone()).filter(|name| range.name.as_ref() != Some(name));
            let unaliased =
                Range { name: own_name, qualified_only: true, rowid: None, ..range.clone() };
            self.level().ranges = vec![to.range.clone(), unaliased];
        }
        let is_target =
            |other: &&mut Range| other.name == to.range.name && other.table == to.range.table;
        if let Some(target) = self.level().ranges.iter_mut().find(is_target) {
            *target = range;
        }
        let mut version = |given: &Option<Name>, usual: &str| {
            let (columns, range) = self.row_of(to.id, to.range.span);
            let name = Some(given.as_ref().map_or(usual, |name| &name.text).to_owned());
            if wide && self.level().ranges.iter().all(|other| other.name != name) {
                self.level().ranges.push(Range {
                    name,
                    table: None,
                    qualified_only: true,
                    ..range
                });
            }
            columns
        };
        let (old, new) = (version(&returning.old, "old"), version(&returning.new, "new"));
        let (mut list, whole) = self
            .in_clause(Clause::Scalar("RETURNING"), |binder| binder.select_list(&returning.items));
        self.level().ranges = before;
        self.each(0..list.visible, |binder, position| binder.settle_target(&mut list, position))?;
        if whole {
            Ok(Returned { list: Some(list), returned, old, new })
        } else {
            Err(consequence())
        }
    }
}
