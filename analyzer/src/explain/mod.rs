//! The algebra as an indented tree, for people to read. A column is shown as `name#id`.

pub(crate) mod canonical;
mod expr;

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use crate::algebra::{
    Action, Assignment, Assignments, ColumnId, Expr, Lock, MergeAction, MergeArm, OnConflict, Op,
    Plan, Rel, Scan, SetOperation, Subquery, Write,
};
use crate::catalog::Catalog;

pub(crate) fn tree(catalog: &Catalog, plan: &Plan) -> String {
    Printer::new(catalog, plan).tree()
}

struct Node {
    text: String,
    children: Vec<Node>,
}

impl Node {
    fn write(&self, depth: usize, out: &mut String) {
        out.extend([&"  ".repeat(depth), self.text.trim_end(), "\n"]);
        self.children.iter().for_each(|child| child.write(depth + 1, out));
    }
}

struct Printer<'a> {
    catalog: &'a Catalog,
    plan: &'a Plan,
    /// Columns are numbered as they are first shown, since most are never shown.
    numbers: RefCell<HashMap<ColumnId, usize>>,
    /// The subqueries of the line that is being written.
    subqueries: RefCell<Vec<&'a Subquery>>,
    /// Set for the [`canonical`] form, which also counts the scans.
    labels: Option<canonical::Labels>,
    scans: Cell<usize>,
}

fn list<T>(items: impl IntoIterator<Item = T>, show: impl FnMut(T) -> String) -> String {
    items.into_iter().map(show).collect::<Vec<_>>().join(", ")
}

impl<'a> Printer<'a> {
    fn new(catalog: &'a Catalog, plan: &'a Plan) -> Self {
        let (numbers, subqueries, scans) = Default::default();
        Printer { catalog, plan, numbers, subqueries, labels: None, scans }
    }

    fn tree(&self) -> String {
        let mut text = String::new();
        for cte in &self.plan.ctes {
            let children = vec![self.rel(&cte.body)];
            Node { text: format!("With {}", cte.name), children }.write(0, &mut text);
        }
        self.rel(&self.plan.root).write(0, &mut text);
        text
    }

    fn column(&self, id: ColumnId) -> String {
        if let Some(label) = self.labels.as_ref().and_then(|all| all.borrow().get(&id).cloned()) {
            return label;
        }
        let name = if self.labels.is_some() { "" } else { &self.plan.columns[id.0].name };
        let mut numbers = self.numbers.borrow_mut();
        let next = numbers.len() + 1;
        format!("{name}#{}", numbers.entry(id).or_insert(next))
    }

    fn columns(&self, ids: &[ColumnId]) -> String {
        list(ids, |id| self.column(*id))
    }

    fn definition(&self, (id, value): &'a (ColumnId, Expr)) -> String {
        match value.column() == Some(*id) {
            true => self.column(*id),
            false => self.named(self.expr(value), *id),
        }
    }

    fn named(&self, value: String, id: ColumnId) -> String {
        format!("{value} AS {}", self.column(id))
    }

    fn clause(&self, keyword: &str, expr: Option<&'a Expr>) -> String {
        expr.map(|expr| format!(" {keyword} {}", self.expr(expr))).unwrap_or_default()
    }

    /// The inputs are shown first in time, so that column numbers grow from the leaves up.
    fn node(&self, inputs: &[&'a Rel], line: impl FnOnce() -> String) -> Node {
        let mut children: Vec<Node> = inputs.iter().map(|input| self.rel(input)).collect();
        let text = line();
        for (at, subquery) in self.subqueries.take().into_iter().enumerate() {
            let text = format!("Subquery {}", at + 1);
            children.push(Node { text, children: vec![self.rel(&subquery.rel)] });
        }
        Node { text, children }
    }

    fn scan(&self, scan: &Scan) -> String {
        if let Some(labels) = &self.labels {
            return self.canonical_scan(scan, labels);
        }
        let alias = scan.alias.as_ref().map(|alias| format!(" AS {alias}")).unwrap_or_default();
        let ids =
            scan.columns.slots.iter().map(|(_, id)| *id).filter(|id| self.plan.columns[id.0].read);
        let (only, name) =
            (if scan.only { "ONLY " } else { "" }, &self.catalog.relation(scan.relation).name);
        format!("{only}{name}{alias} ({})", list(ids, |id| self.column(id)))
    }

    fn rel(&self, rel: &'a Rel) -> Node {
        if let Some(node) = self.labels.as_ref().and_then(|_| self.canonical_rel(rel)) {
            return node;
        }
        let cte = |index: &usize, ids: &[ColumnId]| {
            format!("{} ({})", self.plan.ctes[*index].name, self.columns(ids))
        };
        match &*rel.op {
            Op::Scan(scan) => self.node(&[], || {
                let sample = scan
                    .sample
                    .as_ref()
                    .map(|s| format!(" SAMPLE {}({})", s.method, self.exprs(&s.args)));
                format!("Scan {}{}", self.scan(scan), sample.unwrap_or_default())
            }),
            Op::CteScan { cte: index, columns } => {
                self.node(&[], || format!("CteScan {}", cte(index, columns)))
            }
            Op::WorkingTable { cte: index, columns } => {
                self.node(&[], || format!("WorkingTable {}", cte(index, columns)))
            }
            Op::Values { columns, rows } => self.node(&[], || {
                let rows = list(rows, |row| format!("({})", self.exprs(row)));
                if columns.is_empty() {
                    format!("Values {rows}")
                } else {
                    format!("Values {rows} AS ({})", self.columns(columns))
                }
            }),
            Op::TableFunction { calls, ordinality } => self.node(&[], || {
                let calls = list(calls, |call| {
                    format!("{} AS ({})", self.expr(&call.call), self.columns(&call.columns))
                });
                format!(
                    "TableFunction {calls}{}",
                    ordinality.map(|id| format!(" WITH {}", self.column(id))).unwrap_or_default()
                )
            }),
            Op::Selection { input, condition } => {
                self.node(&[input], || format!("Selection {}", self.expr(condition)))
            }
            Op::Projection { input, columns } => self.node(&[input], || {
                format!("Projection {}", list(columns, |column| self.definition(column)))
            }),
            Op::Expansion { input, calls } => self.node(&[input], || {
                format!("Expansion {}", list(calls, |call| self.definition(call)))
            }),
            Op::Aggregation(groups) => self.node(&[&groups.input], || {
                let keys = |at: &[usize]| list(at, |at| self.definition(&groups.keys[*at]));
                let sets = list(&groups.sets, |set| format!("({})", keys(set)));
                let calls =
                    groups.calls.iter().map(|(id, call)| self.named(self.aggregate(call), *id));
                let groupings = groups
                    .groupings
                    .iter()
                    .map(|(id, at)| self.named(format!("grouping({})", keys(at)), *id));
                let carried = groups.carried.iter().map(|id| self.column(*id));
                format!(
                    "Aggregation BY {sets} {}",
                    list(calls.chain(groupings).chain(carried), |text| text)
                )
            }),
            Op::Window { input, calls } => self.node(&[input], || {
                format!("Window {}", list(calls, |(id, call)| self.named(self.window(call), *id)))
            }),
            Op::Distinct { input, on } => {
                self.node(&[input], || format!("Distinct {}", self.columns(on)))
            }
            Op::Sort { input, keys } => {
                self.node(&[input], || format!("Sort {}", self.sort_keys(keys)))
            }
            Op::Limit { input, count, offset, with_ties } => self.node(&[input], || {
                let count = count.as_ref().map_or("ALL".into(), |count| self.expr(count));
                format!(
                    "Limit {count}{}{}",
                    self.clause("OFFSET", offset.as_ref()),
                    if *with_ties { " WITH TIES" } else { "" }
                )
            }),
            Op::Lock { input, locks } => self.node(&[input], || {
                let lock = |lock: &Lock| {
                    format!("{:?} {:?} {}", lock.mode.strength, lock.mode.wait, lock.of.join(" "))
                };
                format!("Lock {}", list(locks, lock))
            }),
            Op::Alias { input, name, .. } => self.node(&[input], || format!("Alias {name}")),
            Op::Join(join) => self.node(&[&join.left, &join.right], || {
                let lateral = if join.lateral { " LATERAL" } else { "" };
                format!(
                    "Join {:?}{lateral}{}",
                    join.kind,
                    self.clause("ON", join.condition.as_ref())
                )
            }),
            Op::SetOperation(operation) => self.set_operation("SetOperation", operation),
            Op::Recursion { union, .. } => self.set_operation("Recursion", union),
            Op::Write(write) => self.write(write),
            Op::Utility(utility) => self.node(&[], || {
                format!("Utility {} {}", utility.keyword, self.columns(&utility.columns))
            }),
        }
    }

    fn set_operation(&self, name: &str, operation: &'a SetOperation) -> Node {
        self.node(&[&operation.left.rel, &operation.right.rel], || {
            let keyword = format!(
                "{}{}",
                operation.operator.keyword(),
                if operation.all { " ALL" } else { "" }
            );
            let [left, right] =
                [&operation.left, &operation.right].map(|arm| self.exprs(&arm.values));
            format!("{name} ({left}) {keyword} ({right}) AS ({})", self.columns(&operation.columns))
        })
    }

    fn write(&self, write: &'a Write) -> Node {
        let table = self.catalog.relation(write.target.relation);
        let assigned = |all: &'a [Assignment]| {
            list(all, |one| format!("{} = {}", table.columns[one.slot].name, self.expr(&one.value)))
        };
        let set = |set: &'a Assignments| {
            let rows: String = set.rows.iter().map(|row| self.definition(row) + ", ").collect();
            format!("SET {rows}{}", assigned(&set.columns))
        };
        let line = |verb: &str, rest: &dyn Fn() -> String| {
            let (target, rest) = (self.scan(&write.target), rest());
            let rows = [("RETURNING", &write.returned), ("OLD", &write.old), ("NEW", &write.new)]
                .map(|(name, row)| {
                    let read = list(
                        row.slots.iter().filter(|(_, id)| self.plan.columns[id.0].read),
                        |(_, id)| self.column(*id),
                    );
                    if read.is_empty() { read } else { format!(" {name} ({read})") }
                });
            format!("{verb} {target}{rest}{}", rows.concat())
        };
        match &write.action {
            Action::Insert { source, assignments, conflict } => self.node(&[source], || {
                let handling = |conflict: &'a OnConflict| {
                    let action = conflict.update.as_ref().map_or("NOTHING".into(), |update| {
                        set(&update.assignments) + &self.clause("WHERE", update.condition.as_ref())
                    });
                    format!(" ON CONFLICT ({}) DO {action}", conflict.arbiters.join(", "))
                };
                line("Insert", &|| {
                    format!(
                        " {}{}",
                        assigned(assignments),
                        conflict.as_ref().map(handling).unwrap_or_default()
                    )
                })
            }),
            Action::Update { from, condition, assignments } => {
                self.node(&from.iter().collect::<Vec<_>>(), || {
                    line("Update", &|| {
                        format!(" {}{}", set(assignments), self.clause("WHERE", condition.as_ref()))
                    })
                })
            }
            Action::Delete { using, condition } => self
                .node(&using.iter().collect::<Vec<_>>(), || {
                    line("Delete", &|| self.clause("WHERE", condition.as_ref()))
                }),
            Action::Merge { source, condition, arms } => self.node(&[source], || {
                let arm = |arm: &'a MergeArm| {
                    let condition = self.clause("AND", arm.condition.as_ref());
                    let action = match &arm.action {
                        MergeAction::Insert(all) => format!("INSERT {}", assigned(all)),
                        MergeAction::Update(all) => set(all),
                        MergeAction::Delete => "DELETE".into(),
                        MergeAction::Nothing => "NOTHING".into(),
                    };
                    format!(" WHEN {:?}{condition} THEN {action}", arm.when)
                };
                line("Merge", &|| {
                    self.clause("ON", Some(condition)) + &arms.iter().map(arm).collect::<String>()
                })
            }),
        }
    }
}
