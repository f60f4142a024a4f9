//! Rows and arrays: making them, reading their parts, and storing into those.

use rowproof_analyzer::algebra::{Expr, ExprKind};
use rowproof_analyzer::ids::Slot;
use rowproof_values::{Array, Kind as TypeKind, Record, Type, Value, json};

use super::Lowerer;
use super::fold::{self, folded};
use crate::error::{Error, Result};
use crate::plan::tree::{Scalar, builtin};
use crate::vm::{Callee, Outcomes};

pub(super) fn row(ty: Type, fields: Vec<Scalar>) -> Scalar {
    let own = ty.base().clone();
    let make =
        Callee::new("row", move |args, _| Ok(Record::new(own.clone(), args.to_vec()).into()));
    fold::call(make.taking_nulls(), fields, ty)
}

pub(super) fn anonymous_row(fields: Vec<Scalar>) -> Scalar {
    let typed =
        fields.iter().enumerate().map(|(at, field)| (format!("f{}", at + 1), field.ty.clone()));
    row(Type::record(typed), fields)
}

pub(super) fn field(row: Scalar, slot: Slot, ty: Type) -> Scalar {
    let read = move |args: &[Value], _: &_| {
        Ok(args[0].as_record()?.slot(slot).cloned().unwrap_or_default())
    };
    fold::call(Callee::new(format!("field_{slot}"), read), vec![row], ty)
}

pub(super) fn array(items: Vec<Scalar>, ty: Type) -> Scalar {
    let is_array = |ty: &Type| matches!(ty.kind(), TypeKind::Array(_));
    let nested = items.iter().any(|item| is_array(&item.ty)) && !ty.element().is_some_and(is_array);
    let make = Callee::new("array", move |args, _| {
        Ok(if nested { Array::stacked(args)? } else { Array::new(args.to_vec()) }.into())
    });
    fold::call(make.taking_nulls(), items, ty)
}

/// IS NULL or IS NOT NULL. A row passes either only if all its fields do.
pub(super) fn null_test(subject: Scalar, null: bool) -> Scalar {
    if !matches!(subject.ty.kind(), TypeKind::Record | TypeKind::Composite(_)) {
        return folded(subject.is(if null { Outcomes::NULL } else { Outcomes::NOT_NULL }));
    }
    let test = Callee::new(if null { "row_is_null" } else { "row_is_not_null" }, move |args, _| {
        Ok(args[0]
            .as_record()
            .map_or(null, |row| row.fields.iter().all(|field| field.is_null() == null))
            .into())
    });
    fold::call(test.taking_nulls(), vec![subject], builtin(TypeKind::Bool))
}

fn subscripts(values: &[Value]) -> Result<Vec<i32>> {
    let missing = |_| Error::new("22004", "array subscript in assignment must not be null");
    values.iter().map(|value| value.as_int().map(|at| at as i32).map_err(missing)).collect()
}

/// Pairs the bounds of a slice, of which only those that are `written` have values.
fn spans(written: &[bool], values: &[Value]) -> Result<Vec<(Option<i32>, Option<i32>)>> {
    let mut values = subscripts(values)?.into_iter();
    let mut bound = |written: bool| written.then(|| values.next()).flatten();
    Ok(written.chunks_exact(2).map(|pair| (bound(pair[0]), bound(pair[1]))).collect())
}

/// One step into a container. Its subscripts are the operands after the container.
#[derive(Clone, Debug)]
enum Step {
    Field(Slot),
    Element,
    Slice(Vec<bool>),
    Json,
}

impl Step {
    fn read(self, mut args: Vec<Scalar>, ty: Type) -> Scalar {
        let name = format!("{self:?}").to_lowercase();
        let callee = match self {
            Step::Field(slot) => return field(args.remove(0), slot, ty),
            Step::Element => Callee::new(name, |args, _| {
                Ok(args[0].as_array()?.element(&subscripts(&args[1..])?))
            }),
            Step::Slice(written) => Callee::new(name, move |args, _| {
                Ok(args[0].as_array()?.slice(&spans(&written, &args[1..])?).into())
            }),
            Step::Json => Callee::new(name, |args, _| Ok(json::subscript(&args[0], &args[1..])?)),
        };
        fold::call(callee, args, ty)
    }

    /// The container with the last operand in this place.
    fn write(self, args: Vec<Scalar>) -> Scalar {
        let (ty, own) = (args[0].ty.clone(), args[0].ty.base().clone());
        let store = Callee::new(format!("store_{self:?}").to_lowercase(), move |args, _| {
            let [container, at @ .., value] = args else { return Ok(Value::Null) };
            let empty = Array::default();
            let array = container.as_array().unwrap_or(&empty);
            Ok(match &self {
                Step::Slice(written) => match (spans(written, at)?, value) {
                    (spans, Value::Array(source)) => array.with_slice(&spans, source)?.into(),
                    _ => container.clone(),
                },
                Step::Json => json::assign(container, at, value)?,
                Step::Field(slot) => {
                    let old = |slot| container.as_record().ok().and_then(|row| row.slot(slot));
                    let fields = own.fields().iter().map(|field| {
                        if field.slot == *slot { Some(value) } else { old(field.slot) }
                    });
                    Record::new(
                        own.clone(),
                        fields.map(|field| field.cloned().unwrap_or_default()).collect(),
                    )
                    .into()
                }
                _ => array.with_element(&subscripts(at)?, value.clone())?.into(),
            })
        });
        fold::call(store.taking_nulls(), args, ty)
    }
}

impl Lowerer<'_> {
    /// An element, a slice or a field, or a store into one.
    pub(super) fn part(&mut self, expr: &Expr, ty: Type) -> Result<Scalar> {
        if expr.kind != ExprKind::Store {
            let (step, args) = self.step(expr)?;
            return Ok(step.read(args, ty));
        }
        let (mut place, mut value) = (&expr.args[0], self.expr(&expr.args[1])?);
        while matches!(place.kind, ExprKind::Element | ExprKind::Slice | ExprKind::Field(_)) {
            let (step, mut args) = self.step(place)?;
            args.push(value);
            (value, place) = (self.checked(step.write(args)), &place.args[0]);
        }
        Ok(value)
    }

    fn step(&mut self, expr: &Expr) -> Result<(Step, Vec<Scalar>)> {
        let written = |arg: &Expr| arg.kind != ExprKind::Omitted;
        let args: Vec<Scalar> = expr
            .args
            .iter()
            .filter(|arg| written(arg))
            .map(|arg| self.expr(arg))
            .collect::<Result<_>>()?;
        let step = match (&expr.kind, args[0].ty.kind()) {
            (ExprKind::Field(slot), _) => Step::Field(*slot),
            (ExprKind::Slice, TypeKind::Array(_)) => {
                Step::Slice(expr.args[1..].iter().map(written).collect())
            }
            (_, TypeKind::Array(_)) => Step::Element,
            (_, TypeKind::Jsonb) => Step::Json,
            _ => {
                return Err(Error::unsupported(format_args!("a subscript of type {}", args[0].ty)));
            }
        };
        Ok((step, args))
    }
}
