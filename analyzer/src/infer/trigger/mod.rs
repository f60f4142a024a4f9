//! What a BEFORE ROW trigger can do to the row that is about to be written.
//!
//! We walk every statement that the event can reach, and note the assignments to NEW and what is
//! returned. An error needs no note, since the statement then has no result at all.

use std::collections::BTreeMap;

use crate::catalog::{Event, Function, TriggerBody};
use crate::ids::SchemaId;
use crate::syntax::ast::{Expr, ExprKind, QualifiedName};
use crate::syntax::plpgsql::{self, Command, Declaration, Loop, Sql, Statement, Target};

/// What may become of one column, from the least change to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Change {
    Kept,
    /// It is either kept or set to a value that is not NULL.
    NeverToNull,
    Any,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TriggerEffect {
    /// It may return NULL, so that the row is not written.
    pub(crate) may_skip: bool,
    assigned: BTreeMap<String, Change>,
    /// For the columns that it does not name.
    others: Change,
}

impl TriggerEffect {
    fn new(may_skip: bool, others: Change) -> Self {
        TriggerEffect { may_skip, assigned: BTreeMap::new(), others }
    }

    pub(crate) fn change(&self, column: &str) -> Change {
        self.assigned.get(column).map_or(self.others, |change| self.others.max(*change))
    }
}

/// The effect of `function` when `event` fires it before each row.
pub(crate) fn effect(function: &Function, event: Event) -> TriggerEffect {
    let shipped = function.schema == SchemaId::SYSTEM || function.extension.is_some();
    let known = match &function.body {
        Some(body) if body.trigger.is_some() => body.trigger.as_ref().map(|own| of_own(own, event)),
        Some(body) if body.language == "plpgsql" => of_body(&function.name, &body.text, event),
        None if shipped => of_shipped(&function.name),
        _ => None,
    };
    known.unwrap_or(TriggerEffect::new(true, Change::Any))
}

/// A trigger that has its statements in place. One that writes to the table can change or delete
/// the row that is about to be updated.
fn of_own(body: &TriggerBody, event: Event) -> TriggerEffect {
    let interferes = body.writes_own_table && event != Event::Insert;
    TriggerEffect {
        may_skip: body.may_skip || interferes,
        assigned: body.assigned.iter().map(|name| (name.clone(), Change::Any)).collect(),
        others: if interferes { Change::Any } else { Change::Kept },
    }
}

/// The trigger functions in C that come with the server. Their arguments name the columns.
fn of_shipped(name: &str) -> Option<TriggerEffect> {
    Some(match name {
        "suppress_redundant_updates_trigger" => TriggerEffect::new(true, Change::Kept),
        "lo_manage" => TriggerEffect::new(false, Change::Kept),
        "tsvector_update_trigger" | "tsvector_update_trigger_column" => {
            TriggerEffect::new(false, Change::NeverToNull)
        }
        "moddatetime" | "insert_username" | "autoinc" => {
            TriggerEffect::new(false, Change::NeverToNull)
        }
        _ => return None,
    })
}

fn of_body(function: &str, body: &str, event: Event) -> Option<TriggerEffect> {
    let body = [Statement::Block(plpgsql::parse(body, 0).ok()?)];
    if is_special(function) || disguises(&body) {
        return None;
    }
    let effect = TriggerEffect::new(false, Change::Kept);
    let mut walk = Walk { function, event, effect, understood: true };
    walk.statements(&body);
    walk.understood.then_some(walk.effect)
}

/// The variables whose meaning the walk relies on.
fn is_special(name: &str) -> bool {
    matches!(name, "new" | "old" | "tg_op" | "tg_when" | "tg_level")
}

/// Whether a special variable has a second name, or its name a second meaning.
fn disguises(statements: &[Statement]) -> bool {
    statements.iter().any(|statement| {
        let here = match statement {
            Statement::Block(block) => {
                block.label.as_deref().is_some_and(is_special)
                    || block.declarations.iter().any(|(name, declaration)| {
                        is_special(name)
                            || matches!(declaration, Declaration::Alias(of) if is_special(of))
                    })
            }
            Statement::Loop { label, header, .. } => {
                label.as_deref().is_some_and(is_special)
                    || matches!(header, Loop::Integers { variable, .. } if is_special(variable))
            }
            _ => false,
        };
        here || statement.bodies().into_iter().any(disguises)
    })
}

struct Walk<'a> {
    function: &'a str,
    event: Event,
    effect: TriggerEffect,
    understood: bool,
}

impl Walk<'_> {
    /// Whether control may go on after these statements.
    fn statements(&mut self, statements: &[Statement]) -> bool {
        statements.iter().all(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &Statement) -> bool {
        let set = matches!(statement, Statement::Assign(_, value) if value.expr().is_some_and(never_null));
        statement.targets().iter().for_each(|target| self.assign(target, set));
        match statement {
            Statement::Return(value) => {
                self.returns(value.as_ref().and_then(Sql::expr));
                return false;
            }
            Statement::Raise(_) => return false,
            Statement::If { arms, otherwise } => {
                let mut goes_on = false;
                for (condition, body) in arms {
                    match condition.expr().and_then(|condition| self.holds(condition)) {
                        Some(true) => return self.statements(body) || goes_on,
                        Some(false) => {}
                        None => goes_on |= self.statements(body),
                    }
                }
                return self.statements(otherwise) || goes_on;
            }
            // Any argument may be an OUT argument.
            Statement::Run { command: Command::Static(sql), .. } if sql.tokens[0].is("call") => {
                self.understood &= !sql.tokens.iter().any(|token| is_special(&token.text));
            }
            _ => statement.bodies().into_iter().for_each(|body| _ = self.statements(body)),
        }
        // An EXIT that may be taken is followed by the code after its block or loop.
        !matches!(statement, Statement::Exit { condition: None, .. })
    }

    fn assign(&mut self, target: &Target, never_null: bool) {
        // The function's name qualifies its variables.
        let qualified = target.names.len() > 1 && target.names[0] == self.function;
        let (variable, fields) = target.names[usize::from(qualified)..].split_at(1);
        match (&*variable[0], fields) {
            ("new", [column, inner @ ..]) => {
                let whole = inner.is_empty() && !target.subscripted;
                let change = if whole && never_null { Change::NeverToNull } else { Change::Any };
                let noted = self.effect.assigned.entry(column.clone()).or_insert(change);
                *noted = change.max(*noted);
            }
            ("old", [_, ..]) if self.event != Event::Insert => {}
            (name, _) => self.understood &= !is_special(name),
        }
        // Assigning to a field of the absent row makes a row of it.
        self.understood &= variable[0] != "new" || self.event != Event::Delete;
    }

    fn returns(&mut self, value: Option<&Expr>) {
        match value.map(|value| &*value.kind) {
            Some(ExprKind::Null) => self.effect.may_skip = true,
            Some(ExprKind::Column(names)) if names.len() == 1 => {
                match (&*names[0].text, self.event) {
                    ("new", Event::Insert | Event::Update) | ("old", Event::Delete) => {}
                    ("old", Event::Update) => self.effect.others = Change::Any,
                    ("new" | "old", _) => self.effect.may_skip = true,
                    _ => self.understood = false,
                }
            }
            Some(ExprKind::Coalesce(rows)) => {
                let absent = match self.event {
                    Event::Insert => "old",
                    Event::Delete => "new",
                    Event::Update | Event::Truncate => "",
                };
                let present = rows.iter().find(|row| variable(row) != Some(absent));
                self.returns(present.filter(|row| variable(row).is_some()));
            }
            Some(ExprKind::Case { subject, arms, otherwise }) => {
                for (test, value) in arms {
                    let holds = match subject {
                        Some(subject) => self.equal(subject, test),
                        None => self.holds(test),
                    };
                    match holds {
                        Some(true) => return self.returns(Some(value)),
                        Some(false) => {}
                        None => self.returns(Some(value)),
                    }
                }
                self.returns(otherwise.as_ref());
            }
            _ => self.understood = false,
        }
    }

    /// The truth of a condition, where the event alone decides it.
    fn holds(&self, condition: &Expr) -> Option<bool> {
        match &*condition.kind {
            ExprKind::Bool(value) => Some(*value),
            ExprKind::Not(inner) => self.holds(inner).map(|holds| !holds),
            ExprKind::Or(terms) => any(terms.iter().map(|term| self.holds(term))),
            ExprKind::And(terms) => {
                any(terms.iter().map(|term| self.holds(term).map(|holds| !holds))).map(|not| !not)
            }
            ExprKind::In { subject, list, negated } => {
                any(list.iter().map(|item| self.equal(subject, item))).map(|is| is != *negated)
            }
            ExprKind::Operator { name, left: Some(left), right } => match built_in(name)? {
                "=" => self.equal(left, right),
                "<>" => self.equal(left, right).map(|equal| !equal),
                _ => None,
            },
            _ => None,
        }
    }

    fn equal(&self, left: &Expr, right: &Expr) -> Option<bool> {
        // Two literals could be compared as anything, but beside a variable they are text.
        variable(left).or(variable(right))?;
        Some(self.text(left)? == self.text(right)?)
    }

    fn text<'e>(&self, expr: &'e Expr) -> Option<&'e str> {
        Some(match (&*expr.kind, variable(expr)) {
            (ExprKind::String(text), _) => text,
            (_, Some("tg_when")) => "BEFORE",
            (_, Some("tg_level")) => "ROW",
            (_, Some("tg_op")) => match self.event {
                Event::Insert => "INSERT",
                Event::Update => "UPDATE",
                Event::Delete => "DELETE",
                Event::Truncate => "TRUNCATE",
            },
            _ => return None,
        })
    }
}

fn any(truths: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let truths: Vec<_> = truths.collect();
    match truths.contains(&Some(true)) {
        true => Some(true),
        false => (!truths.contains(&None)).then_some(false),
    }
}

fn variable(expr: &Expr) -> Option<&str> {
    match &*expr.kind {
        ExprKind::Column(names) if names.len() == 1 => Some(&names[0].text),
        _ => None,
    }
}

fn built_in(name: &QualifiedName) -> Option<&str> {
    name.schema.as_ref().is_none_or(|schema| schema.text == "pg_catalog").then_some(&name.name.text)
}

fn never_null(expr: &Expr) -> bool {
    match &*expr.kind {
        ExprKind::Bool(_) | ExprKind::Number(_) | ExprKind::String(_) | ExprKind::Bits(_) => true,
        ExprKind::Is { .. } | ExprKind::Distinct { .. } | ExprKind::Exists(_) => true,
        ExprKind::Cast(value, _) if matches!(*value.kind, ExprKind::String(_)) => true,
        ExprKind::Coalesce(values) => values.iter().any(never_null),
        ExprKind::Case { arms, otherwise: Some(otherwise), .. } => {
            never_null(otherwise) && arms.iter().all(|(_, value)| never_null(value))
        }
        ExprKind::Call(call) if call.args.is_empty() => {
            let total = ["gen_random_uuid", "uuidv4", "uuidv7", "txid_current", "current_user"];
            built_in(&call.name).is_some_and(|name| total.contains(&name)) || is_time(expr)
        }
        _ => is_time(expr),
    }
}

/// The clock, perhaps moved by a constant interval or into a constant zone.
fn is_time(expr: &Expr) -> bool {
    let is_string = |expr: &Expr| matches!(*expr.kind, ExprKind::String(_));
    match &*expr.kind {
        ExprKind::Special(special) => {
            special.name.starts_with("current_") || special.name.starts_with("localtime")
        }
        ExprKind::Call(call) => match (built_in(&call.name), &call.args[..]) {
            (Some("now" | "clock_timestamp"), []) => true,
            (Some("statement_timestamp" | "transaction_timestamp"), []) => true,
            (Some("timezone" | "date_trunc"), [constant, time]) => {
                is_string(&constant.value) && is_time(&time.value)
            }
            _ => false,
        },
        ExprKind::Cast(time, ty) => {
            matches!(built_in(&ty.name), Some("timestamp" | "timestamptz" | "date"))
                && is_time(time)
        }
        ExprKind::Operator { name, left: Some(time), right } => {
            let ExprKind::Cast(length, ty) = &*right.kind else { return false };
            matches!(built_in(name), Some("+" | "-"))
                && built_in(&ty.name) == Some("interval")
                && is_string(length)
                && is_time(time)
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests;
