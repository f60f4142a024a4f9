//! Queries.

use super::aggregates::{has_call, sort};
use super::from::Joined;
use super::{Row, Scope};
use crate::clauses::SetOperator;
use crate::replay::procedural::conditions::Outcome;
use crate::replay::procedural::evaluator::Evaluator;
use crate::replay::procedural::rows::{Count, Rows};
use crate::replay::procedural::value::Value;
use crate::syntax::ast::{
    Action, Body, Call, Expr, ExprKind, GroupItem, OrderItem, Query, Select, SelectItem,
    SetOperation, Write,
};

type ResultRow = (Vec<Value>, Count);

/// The rows of FROM from which one row of the result is computed.
struct Input {
    rows: Vec<Row>,
    group: Option<Vec<Vec<Row>>>,
    count: Count,
}

fn label(item: &SelectItem) -> String {
    fn of(expr: &Expr) -> &str {
        match &*expr.kind {
            ExprKind::Column(names) => names.last().map_or("", |name| &name.text),
            ExprKind::Call(call) => call.label.unwrap_or(&call.name.name.text),
            ExprKind::Cast(inner, _) | ExprKind::Collate(inner, _) => of(inner),
            _ => "?column?",
        }
    }
    item.alias.as_ref().map_or(of(&item.expr), |alias| &alias.text).to_owned()
}

/// The result column that an item of ORDER BY or GROUP BY names.
fn output_named(expr: &Expr, columns: &[String]) -> Option<usize> {
    match &*expr.kind {
        ExprKind::Number(digits) => digits.parse::<usize>().ok()?.checked_sub(1),
        ExprKind::Column(names) if names.len() == 1 => {
            columns.iter().position(|column| *column == names[0].text)
        }
        _ => None,
    }
}

impl Evaluator<'_, '_> {
    pub(crate) fn query(&mut self, query: &Query, outer: Scope) -> Outcome<Rows> {
        self.deeper(|this| {
            let mut ctes = Vec::new();
            for cte in query.with.iter().flat_map(|with| &with.ctes) {
                let scope = Scope { ctes: &ctes, outer: Some(&outer), ..Scope::default() };
                let mut rows = match query.with.as_ref().is_some_and(|with| with.recursive) {
                    true => Rows::unknown(Vec::new()),
                    false => this.purely(|this| this.query(&cte.query, scope))?,
                };
                let renamed = cte.columns.iter().map(|column| column.text.clone());
                rows.columns.splice(..cte.columns.len().min(rows.columns.len()), renamed);
                ctes.push((cte.name.text.clone(), rows));
            }
            let scope = Scope { ctes: &ctes, outer: Some(&outer), ..Scope::default() };
            if query.limit.is_none() && query.offset.is_none() {
                return this.body(query, scope);
            }
            let rows = this.purely(|this| this.body(query, scope))?;
            this.limit(rows, query, scope)
        })
    }

    fn body(&mut self, query: &Query, scope: Scope) -> Outcome<Rows> {
        let mut rows = match &*query.body {
            Body::Select(select) => return self.select(select, &query.order, scope),
            Body::Values(rows) => {
                let width = rows.first().map_or(0, |row| row.values.len());
                let rows = rows.iter().map(|row| self.values(&row.values, scope));
                let columns = (1..=width).map(|number| format!("column{number}")).collect();
                Rows::certain(columns, rows.collect::<Outcome<Vec<_>>>()?)
            }
            Body::SetOperation(operation) => self.set_operation(operation, scope)?,
            Body::Write(write) => self.write(write, scope)?,
        };
        let keys = |values: &[Value]| {
            let key =
                |item: &OrderItem| values.get(output_named(&item.expr, &rows.columns)?).cloned();
            query.order.iter().map(|item| Value::or_unknown(key(item))).collect()
        };
        let keyed = std::mem::take(&mut rows.rows).into_iter().map(|row| (keys(&row.0), row));
        let keyed = keyed.collect();
        Ok(sorted(rows, keyed, &query.order))
    }

    fn write(&mut self, write: &Write, scope: Scope) -> Outcome<Rows> {
        self.find_table(&write.table);
        if let Action::Insert { source: Some(source), .. } = &write.action {
            self.query(source, scope)?;
        }
        Ok(Rows::unknown(Vec::new()))
    }

    fn set_operation(&mut self, operation: &SetOperation, scope: Scope) -> Outcome<Rows> {
        let mut rows = self.query(&operation.left, scope)?;
        let right = self.query(&operation.right, scope)?;
        self.spend((rows.rows.len() + right.rows.len()).pow(2) / 64)?;
        if rows.columns.is_empty() || right.columns.is_empty() {
            return Ok(Rows::unknown(rows.columns));
        }
        if operation.operator == SetOperator::Union {
            rows.rows.extend(right.rows);
        } else {
            let wanted = operation.operator == SetOperator::Intersect;
            rows.rows.retain_mut(|(values, count)| {
                let found = right.contain(values).filter(|found| !found || !operation.all);
                *count = if found.is_some() { *count } else { Count::Maybe.max(*count) };
                found.is_none_or(|found| found == wanted)
            });
        }
        if !operation.all {
            rows.remove_duplicates();
        }
        rows.shuffled |= right.shuffled || !operation.all;
        Ok(rows)
    }

    fn limit(&mut self, mut rows: Rows, query: &Query, scope: Scope) -> Outcome<Rows> {
        let mut number = |expr: &Option<Expr>, default| match expr {
            Some(expr) => self.value(expr, scope).map(|value| match value {
                Value::Null => Some(default),
                _ => value.int().and_then(|number| usize::try_from(number).ok()),
            }),
            None => Ok(Some(default)),
        };
        let (offset, limit) = (number(&query.offset, 0)?, number(&query.limit, usize::MAX)?);
        let bounded = rows.rows.iter().all(|(_, count)| *count != Count::Any);
        match (offset, limit.filter(|_| !query.with_ties)) {
            (Some(0), Some(limit)) if bounded && rows.rows.len() <= limit => {}
            (Some(offset), Some(limit)) if rows.is_certain() && !rows.shuffled => {
                rows.rows = rows.rows.into_iter().skip(offset).take(limit).collect();
            }
            (Some(0), Some(1)) if rows.exist() == Value::Bool(true) => {
                rows.rows = vec![(rows.first(), Count::Once)];
            }
            _ => rows.make_uncertain(),
        }
        Ok(rows)
    }

    fn select(&mut self, select: &Select, order: &[OrderItem], outer: Scope) -> Outcome<Rows> {
        let mut joined = self.join(select, &outer)?;
        let inputs = self.inputs(select, &mut joined, &outer)?;
        let scope = Scope { tables: &joined.tables, outer: Some(&outer), ..Scope::default() };
        let mut result = Rows { shuffled: joined.shuffled, ..Rows::default() };
        for item in &select.items {
            match &*item.expr.kind {
                ExprKind::Star(names) => {
                    for (_, table) in scope.starred(names) {
                        if table.columns.is_empty() {
                            return Ok(Rows::unknown(Vec::new()));
                        }
                        result.columns.extend(table.columns.iter().cloned());
                    }
                }
                _ => result.columns.push(label(item)),
            }
        }
        if inputs.is_empty() {
            select.items.iter().for_each(|item| self.settle(item.expr.span));
        }
        let returns_set = |call: &Call| self.may_call(call, |function| function.returns_set);
        let sets: Vec<_> = select.items.iter().map(|i| has_call(&i.expr, &returns_set)).collect();
        let mut keyed = Vec::new();
        for Input { rows, group, mut count } in inputs {
            let scope = Scope { rows: &rows, group: group.as_deref(), ..scope };
            let having =
                select.having.as_ref().map(|having| self.purely(|this| this.value(having, scope)));
            match having.transpose()?.map_or(Some(true), |having| having.passes()) {
                Some(false) => continue,
                Some(true) => {}
                None => count = count.max(Count::Maybe),
            }
            let project = |this: &mut Self| this.project(&select.items, &sets, scope);
            let projected = self.perhaps(count == Count::Once, project)?;
            for (values, times) in projected.unwrap_or(Rows::unknown(result.columns.clone()).rows) {
                let keys =
                    order.iter().map(|item| match output_named(&item.expr, &result.columns) {
                        Some(place) => Ok(Value::or_unknown(values.get(place).cloned())),
                        None => self.purely(|this| this.value(&item.expr, scope)),
                    });
                keyed.push((keys.collect::<Outcome<_>>()?, (values, count.max(times))));
            }
        }
        let mut result = sorted(result, keyed, order);
        match select.distinct.as_deref() {
            Some([]) => {
                self.spend(result.rows.len().pow(2) / 64)?;
                result.remove_duplicates();
            }
            Some(_) if result.rows.len() > 1 => result.make_uncertain(),
            _ => {}
        }
        Ok(result)
    }

    /// Each row of the join, or each group of them.
    fn inputs(
        &mut self,
        select: &Select,
        joined: &mut Joined,
        outer: &Scope,
    ) -> Outcome<Vec<Input>> {
        let rows = std::mem::take(&mut joined.rows);
        let aggregates =
            select.items.iter().any(|item| has_call(&item.expr, &|c| self.is_aggregate(c)));
        if select.group.is_empty() && select.having.is_none() && !aggregates {
            return Ok(rows
                .into_iter()
                .map(|(rows, count)| Input { rows, group: None, count })
                .collect());
        }
        let any = vec![Row::Any; joined.tables.len()];
        let certain = rows.iter().all(|(_, count)| *count == Count::Once);
        let rows = rows.into_iter().map(|(rows, _)| rows);
        if select.group.is_empty() {
            let group = certain.then(|| rows.collect());
            return Ok(vec![Input { rows: any, group, count: Count::Once }]);
        }
        let unknown = vec![Input { rows: any, group: None, count: Count::Any }];
        let columns: Vec<_> = select.items.iter().map(label).collect();
        let mut groups: Vec<(Vec<Value>, Input)> = Vec::new();
        for rows in rows {
            let tables = &joined.tables;
            let scope = Scope { tables, rows: &rows, outer: Some(outer), ..Scope::default() };
            let mut key = Vec::new();
            for item in &select.group {
                let GroupItem::Together(exprs) = item else { return Ok(unknown) };
                for expr in exprs {
                    let is_input =
                        matches!(&*expr.kind, ExprKind::Column(n) if scope.place(n).is_some());
                    let output = output_named(expr, &columns).and_then(|at| select.items.get(at));
                    let expr = output.filter(|_| !is_input).map_or(expr, |item| &item.expr);
                    key.push(self.purely(|this| this.value(expr, scope))?);
                }
            }
            self.spend(groups.len() / 16)?;
            if !certain || !key.iter().all(Value::is_known) {
                return Ok(unknown);
            }
            match groups.iter_mut().find(|(other, _)| *other == key) {
                Some((_, input)) => input.group.get_or_insert_default().push(rows),
                None => {
                    let group = Some(vec![rows.clone()]);
                    groups.push((key, Input { rows, group, count: Count::Once }));
                }
            }
        }
        joined.shuffled = true;
        Ok(groups.into_iter().map(|(_, input)| input).collect())
    }

    /// The select list over one input. `sets` tells the items that hold a set-returning call.
    fn project(
        &mut self,
        items: &[SelectItem],
        sets: &[bool],
        scope: Scope,
    ) -> Outcome<Vec<ResultRow>> {
        let (mut values, mut expanded) = (Vec::new(), Vec::new());
        for (item, is_set) in items.iter().zip(sets) {
            match &*item.expr.kind {
                ExprKind::Star(names) => {
                    for (place, table) in scope.starred(names) {
                        let row = &scope.rows[place];
                        values.extend((0..table.columns.len()).map(|at| table.value(row, at)));
                    }
                }
                kind if *is_set => {
                    expanded.push(match kind {
                        ExprKind::Call(call) => (values.len(), self.call_for_rows(call, scope)?),
                        _ => (values.len(), Rows::unknown(Vec::new())),
                    });
                    values.push(Value::Unknown);
                }
                _ => values.push(self.value(&item.expr, scope)?),
            }
        }
        if expanded.iter().any(|(_, rows)| !rows.is_certain()) {
            return Ok(vec![(values, Count::Any)]);
        }
        let height = expanded.iter().map(|(_, rows)| rows.rows.len()).max().unwrap_or(1);
        let row = |at: usize| {
            for (place, rows) in &expanded {
                values[*place] = rows.rows.get(at).map_or(Value::Null, |(row, _)| rows.as_one(row));
            }
            (values.clone(), Count::Once)
        };
        Ok((0..height).map(row).collect())
    }
}

/// `rows`, holding these rows in the order of their keys.
fn sorted(mut rows: Rows, mut keyed: Vec<(Vec<Value>, ResultRow)>, order: &[OrderItem]) -> Rows {
    if !order.is_empty() {
        let known = sort(&mut keyed, order);
        rows.shuffled = !known || keyed.windows(2).any(|pair| pair[0].0 == pair[1].0);
    }
    rows.rows = keyed.into_iter().map(|(_, row)| row).collect();
    rows
}
