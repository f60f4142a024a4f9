//! FROM and WHERE.
//!
//! A join is a search that binds one table at a time, the one with the fewest rows left first.
//! The tables that are not yet bound stand at "any row", so every condition can be tried at every
//! step, and prunes the search as soon as it is false.

use std::rc::Rc;

use super::{Row, Scope, Table};
use crate::catalog::Function;
use crate::clauses::JoinKind;
use crate::ids::FIRST_USER_ID;
use crate::replay::procedural::conditions::Outcome;
use crate::replay::procedural::evaluator::Evaluator;
use crate::replay::procedural::rows::{Count, Rows};
use crate::replay::procedural::system::{self, Constraint, Item};
use crate::replay::procedural::value::Value;
use crate::syntax::ast::{
    Expr, ExprKind, FromItem, Join, JoinCondition, Name, QualifiedName, Select, Source, TableCall,
};

type Candidates = Rc<[(Row, Count)]>;

/// The combinations of rows that may pass WHERE.
pub(super) struct Joined {
    pub(super) tables: Vec<Table>,
    pub(super) rows: Vec<(Vec<Row>, Count)>,
    pub(super) shuffled: bool,
}

/// A table, and how the search finds its rows.
struct Member<'q> {
    item: &'q FromItem,
    /// `None` if they depend on the tables before it.
    rows: Option<Candidates>,
    /// The ON clause, if it is the right side of a LEFT JOIN.
    outer: Option<Vec<Expr>>,
}

#[derive(Default)]
struct Plan<'q> {
    tables: Vec<Table>,
    members: Vec<Member<'q>>,
    conditions: Vec<Expr>,
    shuffled: bool,
}

fn conjuncts(expr: &Expr) -> Vec<Expr> {
    match &*expr.kind {
        ExprKind::And(terms) => terms.iter().flat_map(conjuncts).collect(),
        _ => vec![expr.clone()],
    }
}

fn candidates(rows: Rows) -> Candidates {
    rows.rows.into_iter().map(|(values, count)| (Row::Values(values.into()), count)).collect()
}

impl Evaluator<'_, '_> {
    pub(super) fn join(&mut self, select: &Select, outer: &Scope) -> Outcome<Joined> {
        let mut plan = Plan::default();
        for item in &select.from {
            self.add_item(&mut plan, item, outer)?;
        }
        plan.conditions.extend(select.filter.iter().flat_map(conjuncts));
        let mut found = Vec::new();
        let mut rows = vec![Row::Any; plan.tables.len()];
        let mut left: Vec<_> = plan.members.iter().map(|member| member.rows.clone()).collect();
        self.purely(|this| {
            for (place, member) in plan.members.iter().enumerate() {
                let Some(all) = member.rows.as_ref().filter(|_| member.outer.is_none()) else {
                    continue;
                };
                let some = this.narrow(&plan, &plan.conditions, place, all, &rows, outer)?;
                let mut kept = Vec::new();
                for (row, count) in some.iter() {
                    rows[place] = row.clone();
                    if this.test(&plan, &plan.conditions, &rows, outer)? != Some(false) {
                        kept.push((row.clone(), *count));
                    }
                }
                (rows[place], left[place]) = (Row::Any, Some(kept.into()));
            }
            let unbound: Vec<_> = left.into_iter().enumerate().collect();
            this.search(&plan, unbound, &mut rows, Count::Once, outer, &mut found)
        })?;
        Ok(Joined { tables: plan.tables, rows: found, shuffled: plan.shuffled })
    }

    fn add_item<'q>(
        &mut self,
        plan: &mut Plan<'q>,
        item: &'q FromItem,
        outer: &Scope,
    ) -> Outcome<()> {
        if let Source::Join(join) = &*item.source {
            let first = plan.tables.len();
            let followed = self.deeper(|this| this.add_join(plan, join, outer))?;
            if !followed || item.alias.is_some() {
                // Its tables keep their names, and lose their rows and conditions.
                plan.conditions
                    .retain(|condition| !item.span.range().contains(&condition.span.start()));
                for member in &mut plan.members[first..] {
                    member.rows = Some(Rc::new([(Row::Any, Count::Any)]));
                    member.outer = None;
                }
            }
            return Ok(());
        }
        let unbound = vec![Row::Any; plan.tables.len()];
        let scope =
            Scope { tables: &plan.tables, rows: &unbound, outer: Some(outer), ..Scope::default() };
        let lateral = !plan.tables.is_empty()
            && matches!(
                *item.source,
                Source::Functions { .. } | Source::Subquery { lateral: true, .. }
            );
        let (table, rows, shuffled) = match lateral {
            true => self.purely(|this| this.table(item, scope))?,
            false => self.table(item, *outer)?,
        };
        plan.shuffled |= shuffled || !plan.tables.is_empty();
        plan.tables.push(table);
        plan.members.push(Member { item, rows: (!lateral).then_some(rows), outer: None });
        Ok(())
    }

    /// Says whether we can follow this kind of join.
    fn add_join<'q>(
        &mut self,
        plan: &mut Plan<'q>,
        join: &'q Join,
        outer: &Scope,
    ) -> Outcome<bool> {
        let first = plan.tables.len();
        self.add_item(plan, &join.left, outer)?;
        let middle = plan.tables.len();
        self.add_item(plan, &join.right, outer)?;
        let on = match &join.condition {
            JoinCondition::Cross => Vec::new(),
            JoinCondition::On(condition) => conjuncts(condition),
            JoinCondition::Using { columns, .. } => {
                let equal = |column: &Name| {
                    let side = |tables: &[Table]| {
                        let table = tables.iter().find(|t| t.columns.contains(&column.text))?;
                        let names = vec![Name::new(&table.name, column.span), column.clone()];
                        Some(Expr::new(ExprKind::Column(names), column.span))
                    };
                    let left = Some(side(&plan.tables[first..middle])?);
                    let (name, right) =
                        (QualifiedName::plain("=", column.span), side(&plan.tables[middle..])?);
                    Some(Expr::new(ExprKind::Operator { name, left, right }, column.span))
                };
                let Some(on) = columns.iter().map(equal).collect() else { return Ok(false) };
                on
            }
            JoinCondition::Natural => return Ok(false),
        };
        match (join.kind, &mut plan.members[middle..]) {
            (JoinKind::Inner, _) => plan.conditions.extend(on),
            (JoinKind::Left, [right]) => right.outer = Some(on),
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// A FROM item that is no join: its names, its rows, and whether their order is arbitrary.
    fn table(&mut self, item: &FromItem, scope: Scope) -> Outcome<(Table, Candidates, bool)> {
        let (mut name, mut rows) = (String::new(), Rows::unknown(Vec::new()));
        match &*item.source {
            Source::Table { name: written, .. } => {
                name = written.name.text.clone();
                let ctes = scope.levels().flat_map(|scope| scope.ctes.iter().rev());
                let mut ctes = ctes.filter(|(cte, _)| written.schema.is_none() && *cte == name);
                if let Some((_, cte)) = ctes.next() {
                    rows = cte.clone();
                } else if let Some(id) = self.find_table(written) {
                    let catalog = &*self.session.catalog;
                    let relation = catalog.relation(id);
                    rows = Rows::unknown(
                        relation.live_columns().map(|(_, c)| c.name.clone()).collect(),
                    );
                    let renamed = item.alias.iter().any(|alias| !alias.columns.is_empty());
                    if id.0 < FIRST_USER_ID
                        && !renamed
                        && let Some(items) =
                            system::items(catalog, relation, || self.mentioned_names())
                    {
                        let name =
                            item.alias.as_ref().map_or(name, |alias| alias.name.text.clone());
                        let catalog = Some(Rc::new(catalog.clone()));
                        self.spend(items.len() / 16)?;
                        let items =
                            items.into_iter().map(|item| (Row::System(item), self.count_of(item)));
                        return Ok((
                            Table { name, columns: rows.columns, catalog },
                            items.collect(),
                            true,
                        ));
                    }
                }
            }
            Source::Subquery { query, .. } => rows = self.query(query, scope)?,
            Source::Functions { calls, ordinality } => {
                (name, rows) = self.function_rows(calls, *ordinality, item, scope)?;
            }
            _ => {}
        }
        let mut columns = std::mem::take(&mut rows.columns);
        if let Some(alias) = &item.alias {
            name = alias.name.text.clone();
            let renamed = alias.columns.iter().map(|column| column.text.clone());
            columns.splice(..alias.columns.len().min(columns.len()), renamed);
        }
        self.spend(rows.rows.len())?;
        let shuffled = rows.shuffled;
        Ok((Table { name, columns, catalog: None }, candidates(rows), shuffled))
    }

    fn count_of(&self, item: Item) -> Count {
        let of = |id| self.session.catalog.relation(id);
        let may_lack = match item {
            Item::Relation(id) => self.ledger.may_lack(self.region, id, of(id), None),
            Item::Column(id, slot) => self.ledger.may_lack(self.region, id, of(id), Some(slot)),
            Item::Index(id, place) | Item::Constraint(id, Constraint::Index(place)) => {
                of(id).indexes[place].uncertain
            }
            _ => false,
        };
        if may_lack { Count::Maybe } else { Count::Once }
    }

    fn function_rows(
        &mut self,
        calls: &[TableCall],
        ordinality: bool,
        item: &FromItem,
        scope: Scope,
    ) -> Outcome<(String, Rows)> {
        let unknown = (String::new(), Rows::unknown(Vec::new()));
        let [TableCall { call, .. }] = calls else { return Ok(unknown) };
        let ExprKind::Call(call) = &*call.kind else { return Ok(unknown) };
        let (name, mut rows) = (call.name.name.text.clone(), self.call_for_rows(call, scope)?);
        let scalar = |function: &Function| function.outputs.is_empty();
        if rows.columns.len() <= 1 && self.may_call(call, scalar) {
            rows.columns =
                vec![item.alias.as_ref().map_or(&name, |alias| &alias.name.text).clone()];
            rows.rows.iter_mut().for_each(|(values, _)| values.resize(1, Value::Unknown));
        }
        if ordinality && !rows.columns.is_empty() {
            let certain = rows.is_certain();
            rows.columns.push("ordinality".to_owned());
            for (place, (values, _)) in rows.rows.iter_mut().enumerate() {
                values.push(Value::or_unknown(certain.then_some(place + 1)));
            }
        }
        Ok((name, rows))
    }

    /// Whether all conditions hold of these rows. One that fails may not be reached on the server.
    fn test(
        &mut self,
        plan: &Plan,
        all: &[Expr],
        rows: &[Row],
        outer: &Scope,
    ) -> Outcome<Option<bool>> {
        let scope = Scope { tables: &plan.tables, rows, outer: Some(outer), ..Scope::default() };
        let mut result = Some(true);
        for condition in all {
            match self.attempt(condition, scope)?.passes() {
                Some(false) => return Ok(Some(false)),
                passes => result = result.and(passes),
            }
        }
        Ok(result)
    }

    fn attempt(&mut self, expr: &Expr, scope: Scope) -> Outcome<Value> {
        // A cast of a constant is evaluated even if there are no rows.
        let constant = |expr: &Expr| matches!(&*expr.kind, ExprKind::Cast(inner, _) if matches!(*inner.kind, ExprKind::String(_)));
        let certain = scope.tables.is_empty() || constant(expr);
        self.perhaps(certain, |this| this.value(expr, scope)).map(Value::or_unknown)
    }

    /// Drops the rows of one table that fail an equality with something that is known by now.
    fn narrow(
        &mut self,
        plan: &Plan,
        conditions: &[Expr],
        place: usize,
        all: &Candidates,
        rows: &[Row],
        outer: &Scope,
    ) -> Outcome<Candidates> {
        let scope = Scope { tables: &plan.tables, rows, outer: Some(outer), ..Scope::default() };
        let mut kept = all.clone();
        for condition in conditions {
            let ExprKind::Operator { name, left: Some(left), right } = &*condition.kind else {
                continue;
            };
            for (column, other) in [(left, right), (right, left)] {
                if let ExprKind::Column(names) = &*column.kind
                    && name.name.text == "="
                    && !(self.frame.prefers_variables && self.frame.read(names).is_some())
                    && let Some((_, column)) = scope.place(names).filter(|(at, _)| *at == place)
                    && let wanted = self.attempt(other, scope)?
                    && wanted != Value::Unknown
                {
                    self.spend(kept.len() / 16)?;
                    let equal =
                        |row| plan.tables[place].value(row, column).equals(&wanted).passes();
                    kept =
                        kept.iter().filter(|(row, _)| equal(row) != Some(false)).cloned().collect();
                }
            }
        }
        Ok(kept)
    }

    fn search(
        &mut self,
        plan: &Plan,
        mut unbound: Vec<(usize, Option<Candidates>)>,
        rows: &mut Vec<Row>,
        count: Count,
        outer: &Scope,
        found: &mut Vec<(Vec<Row>, Count)>,
    ) -> Outcome<()> {
        self.spend(1)?;
        let passes = self.test(plan, &plan.conditions, rows, outer)?;
        if passes == Some(false) {
            return Ok(());
        }
        if unbound.is_empty() {
            found.push((
                rows.clone(),
                if passes.is_some() { count } else { count.max(Count::Maybe) },
            ));
            return Ok(());
        }
        for (place, left) in &mut unbound {
            if let Some(all) = left.as_ref().filter(|_| plan.members[*place].outer.is_none()) {
                *left = Some(self.narrow(plan, &plan.conditions, *place, all, rows, outer)?);
            }
        }
        // Outer and lateral members come last, in the order in which they are written.
        let size = |(place, left): &(usize, Option<Candidates>)| match left {
            Some(left) if plan.members[*place].outer.is_none() => left.len(),
            _ => usize::MAX,
        };
        let next = (0..unbound.len()).min_by_key(|at| size(&unbound[*at])).unwrap_or_default();
        let (place, left) = unbound.remove(next);
        for (row, times) in self.matches(plan, place, left, rows, outer)?.iter() {
            rows[place] = row.clone();
            let count = count.max(*times);
            self.deeper(|this| this.search(plan, unbound.clone(), rows, count, outer, found))?;
        }
        rows[place] = Row::Any;
        Ok(())
    }

    /// The rows of one member that go with the rows bound so far.
    fn matches(
        &mut self,
        plan: &Plan,
        place: usize,
        left: Option<Candidates>,
        rows: &mut [Row],
        outer: &Scope,
    ) -> Outcome<Candidates> {
        let member = &plan.members[place];
        let tables = &plan.tables[..place];
        let scope = Scope { tables, rows, outer: Some(outer), ..Scope::default() };
        let all = match left {
            Some(all) => all,
            None => self.table(member.item, scope)?.1,
        };
        let Some(on) = &member.outer else { return Ok(all) };
        let mut matched = Vec::new();
        for (row, count) in self.narrow(plan, on, place, &all, rows, outer)?.iter() {
            rows[place] = row.clone();
            match self.test(plan, on, rows, outer)? {
                Some(false) => {}
                Some(true) => matched.push((row.clone(), *count)),
                None => matched.push((row.clone(), Count::Maybe.max(*count))),
            }
        }
        if matched.iter().all(|(_, count)| *count != Count::Once) {
            matched.push((Row::Nulls, if matched.is_empty() { Count::Once } else { Count::Maybe }));
        }
        Ok(matched.into())
    }
}
