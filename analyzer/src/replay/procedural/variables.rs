//! Declarations and assignments.

use super::conditions::Outcome;
use super::evaluator::Evaluator;
use super::frame::Variable;
use super::text;
use super::value::Value;
use crate::ids::TypeId;
use crate::syntax::plpgsql::{Declaration, Target};

impl Evaluator<'_, '_> {
    pub(super) fn declare(
        &mut self,
        label: Option<&str>,
        name: &str,
        what: &Declaration,
    ) -> Outcome<()> {
        let (mut ty, mut value, mut alias, mut cursor) = (None, Value::Null, None, None);
        match what {
            Declaration::Variable { ty: written, value: initial } => {
                ty = written.as_ref().and_then(|written| self.find_type(written));
                if let Some(initial) = initial {
                    value = self.expression(initial)?;
                    value = self.stored(value, ty)?;
                }
            }
            Declaration::Alias(of) => {
                (alias, value) = (self.frame.find(of, None).map(|(at, _)| at), Value::Unknown);
            }
            Declaration::Cursor { params, query } => cursor = Some((params.clone(), query.clone())),
        }
        let (name, label) = (name.to_owned(), label.map(str::to_owned));
        self.frame.variables.push(Variable { name, label, ty, value, alias, cursor });
        Ok(())
    }

    /// A value as a variable of this type holds it. Each hole gets an identity, so that a table
    /// that is created under an unknown name is known again when it is altered.
    pub(super) fn stored(&mut self, value: Value, ty: Option<TypeId>) -> Outcome<Value> {
        let value = if let Some(ty) = ty { self.cast(value, ty)? } else { value };
        Ok(match value {
            Value::Unknown if ty.is_some_and(|ty| ty.is_text() || ty == TypeId::NAME) => {
                text::numbered_hole(self.next_number()).to_string().into()
            }
            Value::Text(known) if known.contains(text::HOLE) && *known != *text::SOME_TEXT => {
                let mut named =
                    |c| if c == text::HOLE { text::numbered_hole(self.next_number()) } else { c };
                known.chars().map(&mut named).collect::<String>().into()
            }
            value => value,
        })
    }

    pub(super) fn assign(&mut self, target: &Target, value: Value) -> Outcome<()> {
        let Some((place, used)) = self.frame.find_target(target) else { return Ok(()) };
        let variable = &self.frame.variables[place];
        self.frame.variables[place].value = match (&target.names[used..], &variable.value) {
            _ if target.subscripted => Value::Unknown,
            ([], _) => self.stored(value, variable.ty)?,
            ([field], Value::Record(fields)) => {
                let set = |(name, old): &(String, Value)| {
                    (name.clone(), if name == field { &value } else { old }.clone())
                };
                let record = Value::Record(fields.iter().map(set).collect());
                self.admit(record)?
            }
            _ => Value::Unknown,
        };
        Ok(())
    }

    /// Assigns a row to one record, or to a list of variables.
    pub(super) fn assign_row(&mut self, targets: &[Target], row: &Value) -> Outcome<()> {
        if let [target] = targets
            && let Some((place, used)) = self.frame.find_target(target)
            && used == target.names.len()
        {
            match (self.frame.variables[place].ty, row) {
                (Some(TypeId::RECORD), _) => return self.assign(target, row.clone()),
                // It is `%TYPE` or `%ROWTYPE`, and the row tells which.
                (None, Value::Record(fields)) if fields.len() > 1 => {
                    return self.assign(target, row.clone());
                }
                _ => {}
            }
        }
        targets.iter().enumerate().try_for_each(|(place, target)| match row {
            Value::Record(fields) => {
                self.assign(target, fields.get(place).map_or(Value::Null, |(_, v)| v.clone()))
            }
            Value::Null => self.assign(target, Value::Null),
            _ => self.assign(target, Value::Unknown),
        })
    }
}
