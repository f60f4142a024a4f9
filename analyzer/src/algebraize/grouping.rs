//! GROUP BY and grouping sets, and the rule that what is above them reads only grouped columns.

use super::binder::Binder;
use super::ordering::SelectList;
use super::scope::Clause;
use crate::algebra::{Aggregation, ColumnId, Expr, ExprKind, NullRule, Op, Rel, Special};
use crate::catalog::IndexKey;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::{AliasReach, LoneHaving, Need};
use crate::span::Span;
use crate::syntax::ast::{self, GroupItem};

/// The server's limit.
const MOST_SETS: usize = 4096;

/// The keys of a GROUP BY, and its sets as positions among them. No sets if there is no GROUP BY.
pub(super) struct Groups {
    keys: Vec<Expr>,
    sets: Vec<Vec<usize>>,
}

impl Groups {
    pub(super) fn keys(&self) -> &[Expr] {
        &self.keys
    }
}

fn too_many(span: Span) -> Diagnostic {
    Diagnostic::error(
        Code::TooComplex,
        span,
        format!("there can be at most {MOST_SETS} grouping sets"),
    )
}

impl Binder<'_> {
    pub(super) fn group_by(
        &mut self,
        select: &ast::Select,
        list: &mut SelectList,
    ) -> Result<Groups> {
        let mut groups = Groups { keys: Vec::new(), sets: Vec::new() };
        if select.group.is_empty() {
            return Ok(groups);
        }
        let factors = self.each(&select.group, |binder, item| {
            binder.grouping_sets(item, list, &mut groups.keys)
        })?;
        groups.sets = vec![Vec::new()];
        for factor in factors {
            if groups.sets.len() * factor.len() > MOST_SETS {
                return Err(too_many(groups.keys.last().map(|key| key.span).unwrap_or_default()));
            }
            let product = groups
                .sets
                .iter()
                .flat_map(|set| factor.iter().map(move |more| [&set[..], more].concat()));
            groups.sets = product.collect();
        }
        for set in &mut groups.sets {
            set.sort_unstable();
            set.dedup();
        }
        if select.group_distinct {
            groups.sets.sort();
            groups.sets.dedup();
        }
        Ok(groups)
    }

    fn grouping_sets(
        &mut self,
        item: &GroupItem,
        list: &mut SelectList,
        keys: &mut Vec<Expr>,
    ) -> Result<Vec<Vec<usize>>> {
        let mut unit = |binder: &mut Self, exprs: &Vec<ast::Expr>| {
            binder.each(exprs, |b, expr| b.group_key(expr, list, keys))
        };
        Ok(match item {
            GroupItem::Together(exprs) => vec![unit(self, exprs)?],
            GroupItem::Rollup(units) => {
                let written = units;
                let units = self.each(written, unit)?;
                let repeated = (0..units.len()).find(|at| units[..*at].contains(&units[*at]));
                if let Some(at) = repeated.filter(|_| self.structure().queries.loose_rollup) {
                    let message = "servers differ on a key that ROLLUP has twice";
                    return Err(Diagnostic::error(Code::Unsupported, written[at][0].span, message));
                }
                (0..=units.len()).rev().map(|length| units[..length].concat()).collect()
            }
            GroupItem::Cube(units) if units.len() > MOST_SETS.ilog2() as usize => {
                return Err(too_many(
                    units.iter().flatten().next().map(|expr| expr.span).unwrap_or_default(),
                ));
            }
            GroupItem::Cube(units) => {
                let units = self.each(units, unit)?;
                let chosen = |mask: usize| {
                    units.iter().enumerate().filter(move |(at, _)| mask >> at & 1 == 1)
                };
                (0..1 << units.len())
                    .rev()
                    .map(|mask| chosen(mask).flat_map(|(_, unit)| unit.clone()).collect())
                    .collect()
            }
            GroupItem::Sets(items) => {
                self.each(items, |binder, item| binder.grouping_sets(item, list, keys))?.concat()
            }
        })
    }

    /// Unlike in ORDER BY, a name is an input column before it is an output's.
    fn group_key(
        &mut self,
        item: &ast::Expr,
        list: &mut SelectList,
        keys: &mut Vec<Expr>,
    ) -> Result<usize> {
        let is_input = match &*item.kind {
            ast::ExprKind::Column(names) if names.len() == 1 => {
                let defers = self.structure().names.aliases == AliasReach::AfterWhere;
                let (ranges, name) = (&self.level().ranges, &names[0]);
                let tables = ranges.iter().filter(|range| range.name.is_some());
                // The select list says what a name of two tables means, even if USING merges them.
                let is_shared =
                    tables.filter(|t| matches!(t.column(name), Ok(Some(_)))).count() > 1;
                !(defers && is_shared) && Self::column_in(ranges, name)?.is_some()
            }
            _ => false,
        };
        let key = match if is_input { None } else { self.listed_target(item, list, "GROUP BY")? } {
            Some(position) => {
                self.settle_target(list, position)?;
                list.targets[position].expr.clone()
            }
            None => {
                let key = self.in_clause(Clause::GroupBy, |binder| binder.expr(item))?;
                self.settle(key)?
            }
        };
        if let Some(span) = self.window_within(&key) {
            return Err(Diagnostic::error(
                Code::Windowing,
                span,
                "a window function is not allowed in GROUP BY",
            ));
        }
        let results = self.group_results();
        if let Some(call) = key.find(&|part| part.column().is_some_and(|id| results.contains(&id)))
        {
            return Err(Diagnostic::error(
                Code::Grouping,
                call.span,
                "an aggregate is not allowed in GROUP BY",
            ));
        }
        self.require(key.ty, Need::Equality, item.span)?;
        Ok(keys.iter().position(|other| other.same(&key)).unwrap_or_else(|| {
            keys.push(key);
            keys.len() - 1
        }))
    }

    /// The columns that this query's aggregate and GROUPING calls give.
    fn group_results(&mut self) -> Vec<ColumnId> {
        let level = self.level();
        level
            .aggregates
            .iter()
            .map(|(id, _)| *id)
            .chain(level.groupings.iter().map(|(id, _)| *id))
            .collect()
    }

    /// Puts an aggregation over `input` if the query has one, and makes `above` read its results.
    pub(super) fn aggregation(
        &mut self,
        input: Rel,
        Groups { keys, mut sets }: Groups,
        having: Option<Span>,
        above: Vec<&mut Expr>,
        windows: &[ColumnId],
    ) -> Result<Rel> {
        let mut results = self.group_results();
        if sets.is_empty() && results.is_empty() {
            match (having, self.structure().queries.lone_having) {
                (None, _) | (_, LoneHaving::Filters) => return Ok(input),
                (Some(span), LoneHaving::Refused) => {
                    let message = "HAVING needs GROUP BY or an aggregate";
                    return Err(Diagnostic::error(Code::Grouping, span, message).help("use WHERE"));
                }
                (Some(_), LoneHaving::Groups) => {}
            }
        }
        if let level @ super::scope::Level { recurses: true, .. } = self.level()
            && let Some((_, call)) = level.aggregates.first()
        {
            let message = "the recursive half of a recursive query cannot have aggregates";
            return Err(Diagnostic::error(Code::InvalidRecursion, call.span, message));
        }
        if sets.is_empty() {
            sets.push(Vec::new());
        }
        results.extend(windows);
        let span = keys.iter().map(|key| key.span).reduce(Span::to).unwrap_or(input.span);
        let mut keys: Vec<(ColumnId, Expr)> = keys
            .into_iter()
            .map(|key| (key.column().unwrap_or_else(|| self.column_for("key", &key)), key))
            .collect();
        let groupings = std::mem::take(&mut self.level().groupings);
        let groupings = self.each(groupings, |binder, (id, args)| {
            let position = |_: &mut Self, arg: &Expr| {
                let message = "the arguments of GROUPING must be keys of its query's GROUP BY";
                let found = keys.iter().position(|(_, key)| key.same(arg));
                found.ok_or_else(|| Diagnostic::error(Code::Grouping, arg.span, message))
            };
            Ok((id, binder.each(&args, position)?))
        })?;
        let scans = &self.levels[self.levels.len() - 1].scans;
        let is_stored = |id: ColumnId| {
            scans
                .iter()
                .any(|(table, row)| row.contains(id) && self.catalog.relation(*table).is_table())
        };
        let computed: Vec<Expr> =
            keys.iter().filter(|(id, _)| !is_stored(*id)).map(|(_, key)| key.clone()).collect();
        let (mut ungrouped, mut shown) = (Vec::new(), Vec::new());
        // The direct arguments of an ordered-set aggregate are evaluated once for the group.
        let aggregates = self.level().aggregates.iter();
        let mut direct: Vec<Expr> =
            aggregates.flat_map(|(_, call)| call.args[..call.direct].to_vec()).collect();
        for expr in above.into_iter().chain(&mut direct) {
            let is_loose = sets.len() > 1 && self.structure().queries.loose_rollup;
            match keys.iter().position(|(_, key)| key.same(expr)) {
                None if is_loose => blur(expr, &computed, windows),
                // MariaDB blanks only the first item that shows a key.
                Some(key) if is_loose && shown.contains(&key) => {
                    *expr = unknown_result("rollup", expr.clone());
                }
                key => {
                    shown.extend(key);
                    use_keys(expr, &keys);
                }
            }
            expr.each_column(&mut |id, span| {
                let own = self.bindings[id.0].level == self.levels.len();
                if own && !results.contains(&id) && keys.iter().all(|(key, _)| *key != id) {
                    ungrouped.push((id, span));
                }
            });
        }
        let always = |at: &usize| sets.iter().all(|set| set.contains(at));
        let always: Vec<ColumnId> = (0..keys.len()).filter(always).map(|at| keys[at].0).collect();
        let mut carried =
            self.each(ungrouped, |binder, (id, span)| binder.carry(id, span, &always))?;
        carried.sort_unstable();
        carried.dedup();
        let input = self.lift_sets(input, keys.iter_mut().map(|(_, key)| key).collect());
        let calls = std::mem::take(&mut self.level().aggregates);
        Ok(Rel::new(
            Op::Aggregation(Aggregation { input, keys, sets, carried, calls, groupings }),
            span,
        ))
    }

    /// An ungrouped column is allowed if its table's primary key is grouped, or if all are.
    fn carry(&mut self, id: ColumnId, span: Span, keys: &[ColumnId]) -> Result<ColumnId> {
        if self.structure().queries.bare_columns {
            return Ok(id);
        }
        let catalog = self.catalog;
        let determines = |(relation, row): &&(_, crate::algebra::RowColumns)| {
            let grouped = |key: &IndexKey| {
                row.slots.iter().any(|(slot, id)| {
                    matches!(key, IndexKey::Column(s) if s == slot) && keys.contains(id)
                })
            };
            let key = catalog.relation(*relation).primary_key().filter(|index| !index.deferrable);
            row.contains(id) && key.is_some_and(|index| index.keys.iter().all(grouped))
        };
        if let Some((relation, _)) = self.level().scans.iter().find(determines) {
            let relation = *relation;
            self.uses.primary_keys.insert(relation);
            return Ok(id);
        }
        let message =
            format!("column \"{}\" is neither grouped nor aggregated", self.columns[id.0].name);
        Err(Diagnostic::error(Code::Grouping, span, message)
            .help("add it to GROUP BY, or pass it to an aggregate"))
    }
}

/// Hides what is known of a value, where servers cannot be relied on to give it.
pub(super) fn unknown_result(name: &'static str, expr: Expr) -> Expr {
    // Its place keeps it apart from another use of the same expression.
    let options = format!("at {}", expr.span.start());
    let special = Special { name, options, nulls: NullRule::Unknown };
    let (ty, span) = (expr.ty, expr.span);
    Expr::new(ExprKind::Special(special), vec![expr], ty, span)
}

/// Whether two expressions are the same once their parameters have equal arguments.
fn may_be_same(a: &Expr, b: &Expr) -> bool {
    let is_param = |expr: &Expr| matches!(expr.kind, ExprKind::Param(_));
    let is_given = |expr: &Expr| is_param(expr) || matches!(expr.kind, ExprKind::Literal(_));
    (is_given(a) && is_given(b) && (is_param(a) || is_param(b)))
        || (a.kind == b.kind
            && a.args.len() == b.args.len()
            && a.args.iter().zip(&b.args).all(|(a, b)| may_be_same(a, b)))
}

/// Forgets what is uncertain in a row of ROLLUP. A computed key within an expression is NULL there
/// on MySQL, and computed again on MariaDB. So is any key within a subquery. And MariaDB can compute
/// an expression before the window call that is in it. `keys` are all but the columns of tables.
fn blur(expr: &mut Expr, keys: &[Expr], windows: &[ColumnId]) {
    let is_window = |part: &Expr| part.column().is_some_and(|id| windows.contains(&id));
    let is_uncertain = match &expr.kind {
        ExprKind::Column(_) => keys.iter().any(|key| key.same(expr)),
        ExprKind::Subquery(subquery) if !subquery.outer.is_empty() => true,
        _ => keys.iter().any(|key| may_be_same(key, expr)) || expr.find(&is_window).is_some(),
    };
    match is_uncertain {
        true => *expr = unknown_result("rollup", expr.clone()),
        false => expr.args.iter_mut().for_each(|arg| blur(arg, keys, windows)),
    }
}

fn use_keys(expr: &mut Expr, keys: &[(ColumnId, Expr)]) {
    match keys.iter().find(|(_, key)| key.same(expr)) {
        Some((id, _)) => *expr = Expr::leaf(ExprKind::Column(*id), expr.ty, expr.span),
        None => expr.args.iter_mut().for_each(|arg| use_keys(arg, keys)),
    }
}
