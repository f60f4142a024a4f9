//! Comparisons that a condition implies, and that an index can use where it cannot use the condition.

use crate::plan::tree::{Kind, Scalar};
use crate::vm::{Body, Outcomes};

pub(super) fn implied(condition: &Scalar) -> Vec<Scalar> {
    leading_bound(condition)
        .into_iter()
        .chain(prefix_range(condition).into_iter().flatten())
        .collect()
}

/// `(a, b) > (x, y)` implies `a >= x`, at which an index can start.
fn leading_bound(condition: &Scalar) -> Option<Scalar> {
    let (Kind::Or, [beyond, tie]) = (&condition.kind, &condition.args[..]) else { return None };
    let (Kind::Compare(order), Kind::And) = (&beyond.kind, &tie.kind) else { return None };
    let same =
        tie.args[0].equality()?.iter().zip(&beyond.args).all(|(a, b)| a.same(b) && a.ty == b.ty);
    same.then(|| Scalar::test(Kind::Compare(order.or(Outcomes::EQUAL)), beyond.args.clone()))
}

/// `a LIKE 'ab%'` implies `a >= 'ab' AND a < 'ac'`, because text sorts by its bytes.
fn prefix_range(condition: &Scalar) -> Option<[Scalar; 2]> {
    let (Kind::Call(callee), [subject, pattern]) = (&condition.kind, &condition.args[..]) else {
        return None;
    };
    let text = pattern.value()?.as_text().ok()?;
    let prefix = match (callee.name.as_str(), &callee.body) {
        _ if subject.is_volatile() || subject.has_subquery() => return None,
        ("textlike", Body::Library(..)) => text.split(['%', '_', '\\']).next()?,
        ("starts_with", Body::Library(..)) => text,
        _ => return None,
    };
    let mut after = prefix.to_owned();
    let last = char::from_u32(u32::from(after.pop()?) + 1)?;
    after.push(last);
    let bounds = [(Outcomes::GREATER.or(Outcomes::EQUAL), prefix), (Outcomes::LESS, &after)];
    Some(bounds.map(|(order, text)| {
        subject.clone().compared(order, Scalar::constant(text.into(), pattern.ty.clone()))
    }))
}
