//! Expressions.

use super::Scope;
use super::operators::{self, quantified};
use crate::replay::procedural::conditions::Outcome;
use crate::replay::procedural::evaluator::Evaluator;
use crate::replay::procedural::value::Value;
use crate::syntax::ast::{Expr, ExprKind, Name, Step, Test};

impl Evaluator<'_, '_> {
    pub(crate) fn value(&mut self, expr: &Expr, scope: Scope) -> Outcome<Value> {
        let value = self.deeper(|this| this.compute(expr, scope))?;
        self.admit(value)
    }

    pub(super) fn values(&mut self, exprs: &[Expr], scope: Scope) -> Outcome<Vec<Value>> {
        exprs.iter().map(|expr| self.value(expr, scope)).collect()
    }

    /// Unless it is `certain`, the server may not evaluate it at all.
    fn value_if(&mut self, certain: bool, expr: &Expr, scope: Scope) -> Outcome<Value> {
        self.perhaps(certain, |this| this.value(expr, scope)).map(Value::or_unknown)
    }

    fn compute(&mut self, expr: &Expr, scope: Scope) -> Outcome<Value> {
        Ok(match &*expr.kind {
            ExprKind::Null => Value::Null,
            ExprKind::Bool(value) => Value::Bool(*value),
            ExprKind::Number(digits) => digits.parse().map_or(Value::Unknown, Value::Int),
            ExprKind::String(text) => text.as_str().into(),
            ExprKind::Column(names) => self.named(names, scope),
            ExprKind::Param(place) => self.frame.parameter(*place),
            ExprKind::Operator { name, left, right } => {
                let left = left.as_ref().map(|left| self.value(left, scope)).transpose()?;
                let right = self.value(right, scope)?;
                let left = left.unwrap_or(Value::Int(0));
                if name.name.text.contains(['~', '@', '&']) {
                    // A search may try each part of one operand on each part of the other.
                    self.spend(left.size().saturating_mul(right.size()) / 256)?;
                }
                operators::apply(self.session.catalog, &name.name.text, &left, &right)
            }
            ExprKind::And(terms) => self.junction(terms, false, scope)?,
            ExprKind::Or(terms) => self.junction(terms, true, scope)?,
            ExprKind::Not(inner) => self.value(inner, scope)?.not(),
            ExprKind::Array(items) => Value::Array(self.values(items, scope)?.into()),
            ExprKind::Row(items) => {
                let fields = self.values(items, scope)?.into_iter().enumerate();
                Value::Record(fields.map(|(at, value)| (format!("f{}", at + 1), value)).collect())
            }
            ExprKind::Case { subject, arms, otherwise } => {
                self.case(subject.as_ref(), arms, otherwise.as_ref(), scope)?
            }
            ExprKind::Coalesce(items) => self.coalesce(items, scope)?,
            ExprKind::Cast(inner, ty) => {
                let value = self.value(inner, scope)?;
                self.cast_as_written(value, ty)?
            }
            ExprKind::Collate(inner, _) => self.value(inner, scope)?,
            ExprKind::Access(base, steps) => self.access(base, steps, scope)?,
            ExprKind::Call(call) => self.call(call, scope)?,
            ExprKind::Subquery(query) => self.query(query, scope)?.scalar(),
            ExprKind::ArrayQuery(query) => self.query(query, scope)?.array(),
            ExprKind::Exists(query) => self.purely(|this| this.query(query, scope))?.exist(),
            _ => self.comparison(expr, scope)?,
        })
    }

    fn comparison(&mut self, expr: &Expr, scope: Scope) -> Outcome<Value> {
        let (value, negated) = match &*expr.kind {
            ExprKind::Is { subject, test, negated } => {
                (is(&self.value(subject, scope)?, *test, *negated), false)
            }
            ExprKind::Distinct { left, right, negated } => {
                (self.value(left, scope)?.same(&self.value(right, scope)?), !negated)
            }
            ExprKind::Between { subject, low, high, symmetric: false, negated } => {
                let subject = self.value(subject, scope)?;
                let (low, high) = (self.value(low, scope)?, self.value(high, scope)?);
                let at_most = |a, b| operators::apply(self.session.catalog, "<=", a, b);
                (at_most(&low, &subject).and(&at_most(&subject, &high)), *negated)
            }
            ExprKind::In { subject, list, negated } => {
                let (subject, list) = (self.value(subject, scope)?, self.values(list, scope)?);
                let list = list.into_iter().map(|item| (item, true));
                (quantified(self.session.catalog, "=", false, &subject, list), *negated)
            }
            ExprKind::Quantified { left, operator, all, array } => {
                let left = self.value(left, scope)?;
                let array = self.value(array, scope)?;
                let Some(items) = array.leaves() else { return Ok(unknown_unless_null(&array)) };
                let items = items.into_iter().map(|item| (item, true));
                (quantified(self.session.catalog, &operator.name.text, *all, &left, items), false)
            }
            ExprKind::QuantifiedQuery { left, operator, all, query } => {
                let left = self.value(left, scope)?;
                let items = self.purely(|this| this.query(query, scope))?.members();
                (quantified(self.session.catalog, &operator.name.text, *all, &left, items), false)
            }
            ExprKind::NullIf(value, other) => {
                let value = self.value(value, scope)?;
                let equal = value.equals(&self.value(other, scope)?).passes();
                (Value::or_unknown(equal.map(|is| if is { Value::Null } else { value })), false)
            }
            ExprKind::Greatest(items) | ExprKind::Least(items) => {
                let numbers = self.values(items, scope)?.into_iter();
                let numbers = numbers.map(|n| if let Value::Int(n) = n { Some(n) } else { None });
                let numbers = numbers.collect::<Option<Vec<_>>>().unwrap_or_default().into_iter();
                let greatest = matches!(*expr.kind, ExprKind::Greatest(_));
                let number = if greatest { numbers.max() } else { numbers.min() };
                (number.map_or(Value::Unknown, Value::Int), false)
            }
            _ => (Value::Unknown, false),
        };
        Ok(if negated { value.not() } else { value })
    }

    fn named(&self, names: &[Name], scope: Scope) -> Value {
        let variable = || self.frame.read(names);
        Value::or_unknown(match self.frame.prefers_variables {
            true => variable().or_else(|| scope.column(names)),
            false => scope.column(names).or_else(variable),
        })
    }

    /// AND, which `false` decides, or OR, which `true` does.
    fn junction(&mut self, terms: &[Expr], decisive: bool, scope: Scope) -> Outcome<Value> {
        let mut result = Value::Bool(!decisive);
        for term in terms {
            if result == Value::Bool(decisive) {
                self.settle(term.span);
            } else {
                let term = self.value_if(result.is_known(), term, scope)?;
                result = if decisive { result.or(&term) } else { result.and(&term) };
            }
        }
        Ok(result)
    }

    fn case(
        &mut self,
        subject: Option<&Expr>,
        arms: &[(Expr, Expr)],
        otherwise: Option<&Expr>,
        scope: Scope,
    ) -> Outcome<Value> {
        let subject = subject.map(|subject| self.value(subject, scope)).transpose()?;
        let (mut results, mut decided) = (Vec::new(), false);
        for (test, result) in arms {
            if decided {
                self.settle(test.span.to(result.span));
                continue;
            }
            let test = self.value_if(results.is_empty(), test, scope)?;
            let passes = subject.as_ref().map_or(test.clone(), |of| of.equals(&test)).passes();
            decided = passes == Some(true);
            match passes {
                Some(false) => self.settle(result.span),
                _ => results.push(self.value_if(decided && results.is_empty(), result, scope)?),
            }
        }
        match otherwise {
            Some(otherwise) if decided => self.settle(otherwise.span),
            Some(otherwise) => results.push(self.value_if(results.is_empty(), otherwise, scope)?),
            None => results.extend((!decided).then_some(Value::Null)),
        }
        Ok(Value::or_unknown(results.into_iter().reduce(|a, b| a.either(&b))))
    }

    fn coalesce(&mut self, items: &[Expr], scope: Scope) -> Outcome<Value> {
        let mut result = Value::Null;
        for item in items {
            match result.is_null() {
                Some(true) => result = self.value(item, scope)?,
                Some(false) => self.settle(item.span),
                None => result = result.either(&self.value_if(false, item, scope)?),
            }
        }
        Ok(result)
    }

    fn access(&mut self, base: &Expr, steps: &[Step], scope: Scope) -> Outcome<Value> {
        // The server's own vectors count from zero.
        let is_vector = |names: &[Name]| names.last().is_some_and(|name| name.text == "indkey");
        let first = i64::from(!matches!(&*base.kind, ExprKind::Column(names) if is_vector(names)));
        let mut value = self.value(base, scope)?;
        for step in steps {
            value = match (step, &value) {
                (Step::Field(name), _) => value.field(&name.text),
                (Step::Index(index), Value::Array(items)) => {
                    let place = self.value(index, scope)?.int();
                    let item =
                        |place: i64| items.get(usize::try_from(place.checked_sub(first)?).ok()?);
                    Value::or_unknown(place.map(|at| item(at).cloned().unwrap_or(Value::Null)))
                }
                _ => unknown_unless_null(&value),
            };
        }
        Ok(value)
    }
}

fn unknown_unless_null(value: &Value) -> Value {
    if *value == Value::Null { Value::Null } else { Value::Unknown }
}

fn is(value: &Value, test: Test, negated: bool) -> Value {
    let holds = match (test, value) {
        (Test::Null, Value::Record(fields)) => {
            let each = fields.iter().map(|(_, field)| is(field, test, negated));
            return each.fold(Value::Bool(true), |all, field| all.and(&field));
        }
        (Test::Null | Test::Unknown, _) => value.is_null(),
        (Test::True, _) => value.passes(),
        (Test::False, _) => value.not().passes(),
    };
    Value::or_unknown(holds.map(|holds| holds != negated))
}
