//! Loops.
//!
//! A loop is run turn by turn while we know that it goes on. For any number of further turns, we
//! forget what the body assigns to and go through it once more.

use super::conditions::Outcome;
use super::evaluator::Evaluator;
use super::frame::Flow;
use super::rows::{Count, Rows};
use super::value::Value;
use crate::ids::TypeId;
use crate::syntax::plpgsql::{Command, Loop, Sql, Statement, Target};

/// After this many steps, a loop that holds no DDL is not worth following.
const IDLE_STEPS: usize = 20_000;

#[derive(Clone, Copy)]
struct Running<'a> {
    label: Option<&'a str>,
    body: &'a [Statement],
    /// The step from which its turns count as unknown.
    patience: usize,
}

impl Running<'_> {
    fn is_named(self, label: &Option<String>) -> bool {
        label.is_none() || label.as_deref() == self.label
    }
}

impl Evaluator<'_, '_> {
    pub(super) fn run_loop(
        &mut self,
        whole: &Statement,
        label: Option<&str>,
        header: &Loop,
        body: &[Statement],
    ) -> Outcome<Flow> {
        let idle = !self.routines.may_change(self.session.catalog, std::slice::from_ref(whole));
        let running = Running {
            label,
            body,
            patience: if idle { self.steps + IDLE_STEPS } else { usize::MAX },
        };
        let (start, outer) = (self.start(), self.frame.variables.len());
        let flow = match header {
            Loop::Forever => self.repeat(running, None),
            Loop::While(condition) => self.repeat(running, Some(condition)),
            Loop::Integers { variable, from, to, step, reverse } => {
                self.count(running, variable, [Some(from), Some(to), step.as_ref()], *reverse)
            }
            Loop::Rows { targets, command } => self.over_rows(running, targets, command),
            Loop::Elements { targets, sliced, array } => {
                self.over_elements(running, targets, *sliced, array)
            }
        };
        self.frame.variables.truncate(outer);
        let leaves = |flow: &Flow| matches!(flow, Flow::Exit(label) if running.is_named(label));
        Ok(self.arrive(flow?, start, leaves))
    }

    /// One turn, any number of turns, or one that may not happen.
    fn turn(
        &mut self,
        running: Running,
        count: Count,
        mut begin: impl FnMut(&mut Self) -> Outcome<()>,
    ) -> Outcome<Flow> {
        if count == Count::Any {
            self.frame.forget_assigned(running.body);
        }
        self.either_way(if count == Count::Once { 1 } else { 2 }, |this, way| {
            if way == 1 {
                return Ok(Flow::Next);
            }
            this.spend(1)?;
            begin(this)?;
            let start = this.start();
            let flow = this.statements(running.body)?;
            let again =
                |flow: &Flow| matches!(flow, Flow::Continue(label) if running.is_named(label));
            Ok(this.arrive(flow, start, again))
        })
    }

    fn repeat(&mut self, running: Running, condition: Option<&Sql>) -> Outcome<Flow> {
        let escapes = self.frame.escapes.len();
        let test = |this: &mut Self| condition.map_or(Ok(Some(true)), |sql| this.condition(sql));
        while self.frame.escapes.len() == escapes && self.steps < running.patience {
            match test(self)? {
                Some(false) => return Ok(Flow::Next),
                None => break,
                Some(true) => match self.turn(running, Count::Once, |_| Ok(()))? {
                    Flow::Next => {}
                    flow => return Ok(flow),
                },
            }
        }
        self.turn(running, Count::Any, |this| test(this).map(drop))
    }

    /// A turn for each of `values`, which `set` gives to the loop's variables.
    fn each(
        &mut self,
        running: Running,
        values: impl Iterator<Item = (Value, Count)>,
        set: impl Fn(&mut Self, &Value) -> Outcome<()>,
    ) -> Outcome<Flow> {
        let mut found = Value::Bool(false);
        for (mut value, mut count) in values {
            let tired = self.steps >= running.patience;
            if tired {
                (value, count) = (Value::Unknown, Count::Any);
            }
            found = found.or(&Value::or_unknown((count == Count::Once).then_some(true)));
            match self.turn(running, count, |this| set(this, &value))? {
                Flow::Next if tired => break,
                Flow::Next => {}
                flow => {
                    self.frame.set("found", found);
                    return Ok(flow);
                }
            }
        }
        self.frame.set("found", found);
        Ok(Flow::Next)
    }

    fn count(
        &mut self,
        running: Running,
        variable: &str,
        bounds: [Option<&Sql>; 3],
        reverse: bool,
    ) -> Outcome<Flow> {
        let mut numbers = [Some(1); 3];
        for (number, bound) in numbers.iter_mut().zip(bounds) {
            if let Some(bound) = bound {
                *number = self.expression(bound)?.int();
            }
        }
        self.frame.declare(running.label, variable, None, Value::Unknown);
        let set = |this: &mut Self, value: &Value| {
            this.frame.set(variable, value.clone());
            Ok(())
        };
        let [Some(from), Some(to), Some(step @ 1..)] = numbers else {
            return self.each(running, [(Value::Unknown, Count::Any)].into_iter(), set);
        };
        let numbers = std::iter::successors(Some(from), |n| {
            n.checked_add(if reverse { -step } else { step })
        });
        let numbers =
            numbers.take_while(|number| if reverse { *number >= to } else { *number <= to });
        self.each(running, numbers.map(|number| (Value::Int(number), Count::Once)), set)
    }

    fn over_rows(
        &mut self,
        running: Running,
        targets: &[Target],
        command: &Command,
    ) -> Outcome<Flow> {
        let rows: Rows = self.command(command)?;
        if let Command::Cursor { .. } = command {
            self.frame.declare(
                running.label,
                &targets[0].names[0],
                Some(TypeId::RECORD),
                Value::Null,
            );
        }
        let records = rows.rows.iter().map(|(values, count)| (rows.record(values), *count));
        self.each(running, records, |this, row| this.assign_row(targets, row))
    }

    fn over_elements(
        &mut self,
        running: Running,
        targets: &[Target],
        sliced: bool,
        array: &Sql,
    ) -> Outcome<Flow> {
        let array = self.expression(array)?;
        let is_flat = |item: &Value| matches!(item, Value::Array(row) if !matches!(row.first(), Some(Value::Array(_))));
        let items = match sliced {
            true => {
                array.elements().filter(|rows| rows.iter().all(is_flat)).map(|rows| rows.to_vec())
            }
            false => array.leaves(),
        };
        let count = if items.is_some() { Count::Once } else { Count::Any };
        let items = items.unwrap_or(vec![Value::Unknown]).into_iter().map(|item| (item, count));
        self.each(running, items, |this, item| match targets {
            [target] => this.assign(target, item.clone()),
            _ => this.assign_row(targets, item),
        })
    }
}
