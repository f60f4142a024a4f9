//! The variables of one running routine.

use std::rc::Rc;

use super::conditions::Raised;
use super::rows::Rows;
use super::text;
use super::value::Value;
use crate::ids::TypeId;
use crate::syntax::ast::Name;
use crate::syntax::plpgsql::{Command, Declaration, Sql, Statement, Target};

/// Where control goes after a statement.
#[derive(Clone, PartialEq)]
pub(super) enum Flow {
    Next,
    /// EXIT, with its label.
    Exit(Option<String>),
    Continue(Option<String>),
    Return,
    /// Nowhere: every way through it ends in an error or in an [`Escape`].
    Gone,
}

/// A jump that may have been taken, and the values that the variables had then.
#[derive(Clone)]
pub(super) struct Escape {
    pub(super) flow: Flow,
    pub(super) values: Vec<Value>,
}

pub(super) struct Variable {
    pub(super) name: String,
    /// The block's label or the routine's name.
    pub(super) label: Option<String>,
    pub(super) ty: Option<TypeId>,
    /// An open cursor has the array of the rows that are left.
    pub(super) value: Value,
    /// It is a name for the variable at this place.
    pub(super) alias: Option<usize>,
    /// A declared cursor's parameters and query.
    pub(super) cursor: Option<(Vec<String>, Rc<Sql>)>,
}

#[derive(Default)]
pub(super) struct Frame {
    /// The parameters come first, and the innermost variable last.
    pub(super) variables: Vec<Variable>,
    pub(super) parameters: std::ops::Range<usize>,
    /// The names of the OUT parameters.
    pub(super) outputs: Vec<String>,
    pub(super) escapes: Vec<Escape>,
    /// What RETURN has given, on all the ways to it so far.
    pub(super) returned: Option<Value>,
    pub(super) yielded: Vec<Rows>,
    /// The error whose handler is running.
    pub(super) handling: Option<Raised>,
    /// The spans of the code are places in the migration.
    pub(super) in_place: bool,
    pub(super) prefers_variables: bool,
}

impl Frame {
    pub(super) fn declare(
        &mut self,
        label: Option<&str>,
        name: &str,
        ty: Option<TypeId>,
        value: Value,
    ) {
        let (name, label) = (name.to_owned(), label.map(str::to_owned));
        self.variables.push(Variable { name, label, ty, value, alias: None, cursor: None });
    }

    /// The place of the variable that these names begin with, and how many of them that takes.
    pub(super) fn find(&self, first: &str, second: Option<&str>) -> Option<(usize, usize)> {
        if let Some(number) = first.strip_prefix('$').and_then(|n| n.parse::<usize>().ok()) {
            return Some((self.parameters.clone().nth(number.checked_sub(1)?)?, 1));
        }
        self.variables.iter().enumerate().rev().find_map(|(place, variable)| {
            let labelled =
                variable.label.as_deref() == Some(first) && second == Some(&variable.name);
            // Only a row takes a field.
            let direct = variable.name == first
                && (second.is_none() || !matches!(variable.value, Value::Int(_) | Value::Bool(_)));
            (labelled || direct)
                .then_some((variable.alias.unwrap_or(place), 1 + usize::from(labelled)))
        })
    }

    pub(super) fn find_target(&self, target: &Target) -> Option<(usize, usize)> {
        self.find(&target.names[0], target.names.get(1).map(String::as_str))
    }

    pub(super) fn read(&self, names: &[Name]) -> Option<Value> {
        let (place, used) =
            self.find(&names.first()?.text, names.get(1).map(|name| &*name.text))?;
        let value = self.variables[place].value.clone();
        Some(names[used..].iter().fold(value, |value, name| value.field(&name.text)))
    }

    pub(super) fn parameter(&self, place: usize) -> Value {
        let place = self.parameters.clone().nth(place);
        Value::or_unknown(place.map(|place| self.variables[place].value.clone()))
    }

    pub(super) fn set(&mut self, name: &str, value: Value) {
        if let Some((place, _)) = self.find(name, None) {
            self.variables[place].value = value;
        }
    }

    pub(super) fn values(&self) -> Vec<Value> {
        self.variables.iter().map(|variable| variable.value.clone()).collect()
    }

    pub(super) fn restore(&mut self, values: &[Value]) {
        self.variables.iter_mut().zip(values).for_each(|(variable, v)| variable.value = v.clone());
    }

    /// Keeps only what also holds of these other values.
    pub(super) fn merge(&mut self, values: &[Value]) {
        for (variable, other) in self.variables.iter_mut().zip(values) {
            variable.value = variable.value.either(other);
        }
    }

    /// Forgets the value of every variable that these statements may assign to.
    pub(super) fn forget_assigned(&mut self, statements: &[Statement]) {
        self.set("found", Value::Unknown);
        for statement in statements {
            for target in statement.targets() {
                let Some((place, _)) = self.find_target(target) else { continue };
                let value = &mut self.variables[place].value;
                *value = match (statement, &*value) {
                    (Statement::Assign(_, sql), Value::Text(start)) if appends(target, sql) => {
                        format!("{start}{}", text::HOLE).into()
                    }
                    _ => Value::Unknown,
                };
            }
            match statement {
                Statement::Open { cursor, .. } | Statement::Fetch { cursor, .. } => {
                    self.set(cursor, Value::Unknown);
                }
                Statement::Run { command: Command::Static(sql), .. }
                    if sql.tokens[0].is("call") =>
                {
                    sql.tokens.iter().for_each(|token| self.set(&token.text, Value::Unknown));
                }
                // An inner alias may name any outer variable.
                Statement::Block(block) => {
                    for (_, declaration) in &block.declarations {
                        if let Declaration::Alias(name) = declaration {
                            self.set(name, Value::Unknown);
                        }
                    }
                }
                _ => {}
            }
            statement.bodies().into_iter().for_each(|body| self.forget_assigned(body));
        }
    }
}

/// Whether an assignment only adds to its target, and nothing that a hole must not hide.
fn appends(target: &Target, value: &Sql) -> bool {
    matches!(&value.tokens[..], [_, first, then, ..] if first.text == target.names[0] && then.is("||"))
        && !value.tokens.iter().any(|token| text::may_hold_ddl(&token.text))
}
