//! Constant folding, which happens as each expression is built.
//!
//! Folding raises nothing. A constant that fails becomes an instruction that fails, so
//! `CASE WHEN false THEN 1 / 0 END` is as harmless as on the server.

use std::sync::LazyLock;

use rowproof_values::{Array, Context, Kind as TypeKind, Type, Value};

use crate::error::Result;
use crate::plan::tree::{Kind, Scalar};
use crate::vm::{Callee, Outcomes, Purity};

/// For what does not depend on a session.
pub(super) static ANY_SESSION: LazyLock<Context> = LazyLock::new(Context::new);

/// Whether no setting and no clock has a say in reading or printing its values.
pub(super) fn is_plain(ty: &Type) -> bool {
    use TypeKind::*;
    match ty.kind() {
        Bool | Int2 | Int4 | Int8 | Oid | Numeric | Text | Varchar | Bpchar | Name | Citext => true,
        Char | Bit | VarBit | Uuid | Json | Jsonb | JsonPath | Inet | Cidr | Enum(_) => true,
        Array(inner) | Range(inner) | Multirange(inner) => is_plain(inner),
        _ => false,
    }
}

pub(super) fn outcome(result: Result<Value>, ty: Type) -> Scalar {
    Scalar::new(result.map_or_else(Kind::Fail, Kind::Const), Vec::new(), ty)
}

pub(super) fn call(callee: Callee, args: Vec<Scalar>, ty: Type) -> Scalar {
    folded(Scalar::call(callee, args, ty))
}

/// The expression, or a simpler one that means the same. Its operands are folded already.
pub(super) fn folded(mut scalar: Scalar) -> Scalar {
    if let Some(result) = evaluated(&scalar) {
        return outcome(result, scalar.ty);
    }
    // The server does not evaluate the other operands of a strict call that has a NULL.
    let is_null = |arg: &Scalar| arg.value().is_some_and(Value::is_null);
    let fails = |arg: &Scalar| matches!(arg.kind, Kind::Fail(_));
    if scalar.is_strict() && scalar.args.iter().any(is_null) {
        return scalar.args.iter().find(|arg| fails(arg)).map_or_else(
            || scalar.null(),
            |failure| Scalar { ty: scalar.ty.clone(), ..failure.clone() },
        );
    }
    let args = &mut scalar.args;
    match scalar.kind {
        Kind::And | Kind::Or => return connective(scalar),
        Kind::Not if matches!(args[0].kind, Kind::Not) => return args[0].args.remove(0),
        Kind::Not => {
            if let Kind::Compare(order) = &mut args[0].kind {
                *order = Outcomes::ORDERED.without(*order);
                return args.remove(0);
            }
        }
        Kind::Coalesce => {
            let last =
                args.iter().position(|arg| arg.value().is_some_and(|value| !value.is_null()));
            args.truncate(last.map_or(args.len(), |last| last + 1));
        }
        Kind::Case => {
            let mut arms = std::mem::take(args).into_iter();
            while let Some(first) = arms.next() {
                let (condition, result) = (first.value().map(Outcomes::truth), arms.next());
                match (condition, result) {
                    (None, Some(result)) => args.extend([first, result]),
                    (Some(Outcomes::TRUE), Some(result)) => {
                        args.push(result);
                        break;
                    }
                    (_, Some(_)) => {}
                    (_, None) => args.push(first),
                }
            }
        }
        _ => {}
    }
    match (&scalar.kind, scalar.args.len()) {
        (Kind::Coalesce | Kind::Case, 1) => Scalar { ty: scalar.ty, ..scalar.args.remove(0) },
        _ => scalar,
    }
}

fn evaluated(scalar: &Scalar) -> Option<Result<Value>> {
    let values: Vec<Value> =
        scalar.args.iter().map(|arg| arg.value().cloned()).collect::<Option<_>>()?;
    Some(Ok(match (&scalar.kind, &values[..]) {
        (Kind::Call(callee), _) if callee.purity == Purity::Immutable => {
            return callee.apply(&values, &ANY_SESSION);
        }
        (Kind::Compare(_), [Value::Null, _] | [_, Value::Null]) | (Kind::Not, [Value::Null]) => {
            Value::Null
        }
        (Kind::Compare(order), [a, b]) => {
            order.has(Outcomes::of(scalar.args[0].ty.compare(a, b))).into()
        }
        (Kind::Not, [Value::Bool(truth)]) => (!truth).into(),
        (Kind::Is(truths), [value]) => truths.has(Outcomes::truth(value)).into(),
        (Kind::Arithmetic(kind, width), [a, b]) => {
            let result = width.map_or_else(|| kind.floats(a, b), |width| kind.ints(a, b, width));
            return Some(result.map_err(Into::into));
        }
        _ => return None,
    }))
}

fn connective(mut scalar: Scalar) -> Scalar {
    let is_or = matches!(scalar.kind, Kind::Or);
    let mut operands = Vec::new();
    for arg in std::mem::take(&mut scalar.args) {
        match (&arg.kind, is_or) {
            (Kind::Const(Value::Bool(truth)), _) if *truth == is_or => return arg,
            (Kind::Const(Value::Bool(_)), _) => {}
            (Kind::Or, true) | (Kind::And, false) => operands.extend(arg.args),
            _ => operands.push(arg),
        }
    }
    match operands.len() {
        0 => Scalar::boolean(!is_or),
        1 => operands.remove(0),
        _ => is_or
            .then(|| as_list(&operands))
            .flatten()
            .unwrap_or(Scalar { args: operands, ..scalar }),
    }
}

/// `a = 1 OR a = 2` as `a IN (1, 2)`, which an index or a hash table can answer.
fn as_list(operands: &[Scalar]) -> Option<Scalar> {
    let (mut subject, mut values): (Option<&Scalar>, _) = (None, Vec::new());
    for operand in operands {
        let tested = match (&operand.kind, &operand.args[..]) {
            (Kind::Compare(Outcomes::EQUAL), [a, b]) => {
                let (tested, value) = b.value().map(|v| (a, v)).or(a.value().map(|v| (b, v)))?;
                values.push(value.clone());
                tested
            }
            (Kind::InArray, [tested, list]) => {
                values.extend_from_slice(list.value()?.as_array().ok()?.elements());
                tested
            }
            _ => return None,
        };
        let first = *subject.get_or_insert(tested);
        if !first.same(tested) || first.ty != tested.ty {
            return None;
        }
    }
    let subject = subject?.clone();
    let list = Scalar::constant(Array::new(values).into(), Type::array(0, subject.ty.clone()));
    Some(Scalar::test(Kind::InArray, vec![subject, list]))
}
