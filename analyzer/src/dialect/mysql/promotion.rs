//! The type in which several values meet: in a CASE or a UNION, in arithmetic, in one string.

use super::types::{self, Kind, kind};
use crate::algebra::{Expr, ExprKind};
use crate::catalog::Catalog;
use crate::ids::TypeId;

/// The type of a CASE, a COALESCE or a UNION. `None` if none of these has a type.
pub(super) fn common(all: impl Iterator<Item = TypeId>) -> Option<TypeId> {
    all.filter(|ty| *ty != TypeId::UNKNOWN).reduce(common_of_two)
}

fn common_of_two(a: TypeId, b: TypeId) -> TypeId {
    let either = |ty: TypeId| if a == ty { Some(b) } else { (b == ty).then_some(a) };
    let (x, y) = (kind(a), kind(b));
    let both = |test: fn(Kind) -> bool| test(x) && test(y);
    let (digits, fraction) = (x.digits().max(y.digits()), x.has_fraction() || y.has_fraction());
    if let Some(other) = either(types::NULL) {
        let is_unsigned = matches!(kind(other), Kind::Integer { unsigned: true, .. });
        return if is_unsigned { Kind::Decimal(digits).id() } else { other };
    }
    if let Some(other) = either(types::ANY) {
        return other;
    }
    match (x, y) {
        _ if a == b => a,
        _ if either(TypeId::BOOL) == Some(types::FLAG) => types::FLAG,
        _ if both(Kind::is_whole) && x.is_unsigned() != y.is_unsigned() => {
            Kind::Decimal(digits).id()
        }
        _ if both(Kind::is_whole) => {
            let bytes = |one| if let Kind::Integer { bytes, .. } = one { bytes } else { 8 };
            Kind::Integer { bytes: bytes(x).max(bytes(y)), unsigned: x.is_unsigned() }.id()
        }
        _ if both(Kind::is_number) && (x.is_real() || y.is_real()) => types::DOUBLE,
        _ if both(Kind::is_number) => Kind::Decimal(digits).id(),
        _ if either(types::TIMESTAMP) == Some(types::FINE_TIMESTAMP) => types::FINE_TIMESTAMP,
        (Kind::Time { .. }, Kind::Time { .. }) => Kind::Time { fraction }.id(),
        _ if both(Kind::is_temporal) => Kind::Datetime { fraction }.id(),
        (Kind::Coded, other) if other.is_string() => a,
        (other, Kind::Coded) if other.is_string() => b,
        _ => string([x, y].into_iter()),
    }
}

/// The type of a string that is made of these.
pub(super) fn string(parts: impl Iterator<Item = Kind>) -> TypeId {
    let (mut size, mut binary) = (1, false);
    for part in parts {
        binary |= matches!(part, Kind::Bytes(_) | Kind::Bit | Kind::Geometry);
        size = size.max(match part {
            Kind::Text(size) | Kind::Bytes(size) => size,
            Kind::Json | Kind::Geometry => 5,
            _ => 1,
        });
    }
    if binary { Kind::Bytes(size) } else { Kind::Text(size) }.id()
}

/// The type of GREATEST and LEAST, which compare their arguments in it.
pub(super) fn compared(all: &[TypeId]) -> Option<TypeId> {
    let among = |test: fn(Kind) -> bool| all.iter().copied().filter(move |ty| test(kind(*ty)));
    let mixed = among(Kind::is_number).next().is_some()
        && among(|one| one.is_string() || one == Kind::Json).next().is_some();
    common(among(Kind::is_temporal))
        .or(mixed.then_some(types::DOUBLE))
        .or_else(|| common(all.iter().copied()))
}

/// What arithmetic reads a value as: an integer, a decimal or a double.
pub(super) fn as_number(of: Kind) -> Kind {
    match of {
        Kind::Decimal(_) => of,
        _ if of.has_fraction() => Kind::Decimal(of.digits()),
        _ if of.is_whole() || of.is_temporal() || of == Kind::Members => {
            Kind::Integer { bytes: 8, unsigned: of.is_unsigned() }
        }
        _ => Kind::Double,
    }
}

/// How many digits an exact number can have before its point. All integer results are `bigint`,
/// so for them the expression says more than the type.
pub(super) fn digits(catalog: &Catalog, expr: &Expr) -> u32 {
    let of_type = kind(expr.ty).digits();
    let of = |arg| digits(catalog, arg);
    match &expr.kind {
        _ if !expr.ty.is_integer() => of_type,
        ExprKind::Literal(text) => text.trim_start_matches('-').len() as u32,
        ExprKind::Operator(id) => match (&*catalog.operator(*id).name, &expr.args[..]) {
            ("+" | "-", [a, b]) => of(a).max(of(b)) + 1,
            ("*", [a, b]) => of(a) + of(b),
            ("-" | "%" | "div", [a, ..]) => of(a),
            _ => of_type,
        },
        ExprKind::Call { function, .. } if catalog.function(*function).name == "unix_timestamp" => {
            types::NARROW_DIGITS
        }
        _ => of_type,
    }
}

/// The type of arithmetic on operands of these types, if an exact result has so many digits.
pub(super) fn arithmetic(operands: &[TypeId], digits: u32) -> TypeId {
    let numbers = || operands.iter().map(|ty| as_number(kind(*ty)));
    match () {
        () if numbers().any(Kind::is_real) => types::DOUBLE,
        () if !numbers().all(Kind::is_whole) => Kind::Decimal(digits).id(),
        // With a date or a time, the result is signed.
        () if operands.iter().any(|ty| kind(*ty).is_temporal()) => types::BIGINT,
        () => Kind::Integer { bytes: 8, unsigned: numbers().any(Kind::is_unsigned) }.id(),
    }
}
