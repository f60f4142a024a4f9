//! What a comparison converts its sides to, and under which collation it compares strings.
//!
//! A unique key keeps its values apart under its own type and collation only. `code = 7` reads
//! `code` as a number, so both `'7'` and `'007'` match.

use super::dates::literal;
use super::signatures;
use super::types::{Kind, kind};
use crate::algebra::{Expr, ExprKind};
use crate::catalog::{Catalog, Collation};
use crate::dialect::CastEffect::{self, Injective, Lossy, Transparent};
use crate::dialect::{Collating, Comparand, Compared};
use crate::ids::CollationId;

/// That of the columns for which no migration names one.
pub(super) const SERVER_DEFAULT: CollationId = CollationId(101);
/// That of a string which a function makes up: the connection's, or one of the function's own.
const MADE_UP: Collating = Collating::Loose(CollationId(102));
const BYTEWISE: Collating = Collating::Exact(CollationId(103));

/// Every collation of text can equate two strings, if only by ignoring spaces at their ends.
pub(super) fn collating(id: CollationId) -> Collating {
    if id == Collation::BUILT_IN { Collating::Unsure } else { Collating::Loose(id) }
}

/// The collation of a result that does not take it from its arguments.
pub(super) fn result_collating(expr: &Expr) -> Option<Collating> {
    let is_own = match &expr.kind {
        _ if !kind(expr.ty).has_collation() => false,
        ExprKind::Call { function, .. } => signatures::of(*function).is_none_or(|signature| {
            !matches!(signature.result, "part" | "joined" | "compared" | "first")
        }),
        ExprKind::Cast(_, modifier) => !modifier.is_empty(),
        ExprKind::Operator(_) | ExprKind::Special(_) => true,
        _ => false,
    };
    is_own.then_some(MADE_UP)
}

/// Whether it takes the collation of any column that it meets, as constants and parameters do.
fn yields(expr: &Expr) -> bool {
    let of = kind(expr.ty);
    match &expr.kind {
        ExprKind::Literal(_) | ExprKind::Param(_) | ExprKind::Null => of != Kind::Json,
        _ if of.is_number() || of.is_temporal() => true,
        _ if of == Kind::Json || of == Kind::Any => false,
        ExprKind::Call { function, .. } => {
            signatures::of(*function).is_some_and(|signature| !signature.name.starts_with("json"))
                && expr.args.iter().all(yields)
        }
        ExprKind::Cast(_, modifier) => {
            modifier.is_empty() && !matches!(of, Kind::Bytes(_)) && yields(&expr.args[0])
        }
        ExprKind::Case | ExprKind::Coalesce | ExprKind::NullIf(_) => expr.args.iter().all(yields),
        _ => false,
    }
}

pub(super) fn compared(catalog: &Catalog, sides: [Comparand; 2]) -> Compared {
    let [a, b] = sides;
    if kind(a.expr.ty).is_string() && kind(b.expr.ty).is_string() {
        return strings(catalog, a, b);
    }
    Compared { effects: [converted(a.expr, b.expr), converted(b.expr, a.expr)], collating: None }
}

/// What becomes of one side, unless both are strings.
fn converted(own: &Expr, other: &Expr) -> CastEffect {
    /// A double tells numbers of so many digits apart.
    const DOUBLE_DIGITS: usize = 15;
    let (ours, theirs) = (kind(own.ty), kind(other.ty));
    let is_exact = |one| matches!(one, Kind::Condition | Kind::Integer { .. } | Kind::Decimal(_));
    let fits_double = match literal(own) {
        Some(text) => text.bytes().filter(u8::is_ascii_digit).count() <= DOUBLE_DIGITS,
        None => ours.is_whole() && ours.digits() as usize <= DOUBLE_DIGITS,
    };
    let kept = match ours {
        Kind::Json | Kind::Any | Kind::Geometry => false,
        _ if ours.is_string() => false,
        _ if own.ty == other.ty || (is_exact(ours) && is_exact(theirs)) => true,
        // A whole constant in a string is read as an integer, and no other string need be.
        Kind::Integer { .. } if theirs.is_string() => {
            fits_double || literal(other).is_some_and(|text| text.parse::<i64>().is_ok())
        }
        _ if is_exact(ours) => fits_double && (theirs.is_real() || theirs == Kind::Bit),
        _ if ours.is_real() => theirs.is_number() || theirs.is_string(),
        Kind::Year | Kind::Bit | Kind::Coded => theirs.is_string() || is_exact(theirs),
        Kind::Time { .. } => matches!(theirs, Kind::Time { .. } | Kind::Text(_)),
        _ => theirs.has_date() || theirs.is_string() || is_exact(theirs),
    };
    if kept { Transparent } else { Lossy }
}

fn strings(catalog: &Catalog, a: Comparand, b: Comparand) -> Compared {
    let is_bytes = |side: Comparand| matches!(kind(side.expr.ty), Kind::Bytes(_));
    let own = |side: Comparand| if is_bytes(side) { BYTEWISE } else { side.collating };
    let collating = match (yields(a.expr), yields(b.expr)) {
        _ if is_bytes(a) && is_bytes(b) => {
            return Compared { effects: [Transparent; 2], collating: None };
        }
        (false, true) => own(a),
        (true, false) => own(b),
        _ if [a, b].into_iter().any(|side| named_in(side.expr).is_some()) && own(a) != own(b) => {
            Collating::Unsure
        }
        _ if is_bytes(a) || is_bytes(b) => BYTEWISE,
        (true, true) => MADE_UP,
        _ if own(a) == own(b) && own(a) != MADE_UP && own(a) != Collating::Default => own(a),
        _ => Collating::Unsure,
    };
    if collating != Collating::Unsure {
        return Compared { effects: [Transparent; 2], collating: Some(collating) };
    }
    let effect = |own, other| if stays_apart(catalog, own, other) { Injective } else { Lossy };
    Compared { effects: [effect(a, b), effect(b, a)], collating: None }
}

/// The collation of a COLLATE clause in it.
fn named_in(expr: &Expr) -> Option<CollationId> {
    match expr.kind {
        ExprKind::Collate(id) => Some(id),
        _ => expr.args.iter().find_map(named_in),
    }
}

/// Whether values that differ under their own collation still do when they meet another. Without
/// COLLATE, `utf8mb4` yields to nothing but its `_bin`, which equates only what differs in padding.
fn stays_apart(catalog: &Catalog, own: Comparand, other: Comparand) -> bool {
    let name = |id| catalog.collations.get(id).map_or("", |collation| collation.name.as_str());
    let Collating::Loose(id) = own.collating else { return false };
    let pads = !name(id).contains("nopad") && !name(id).contains("0900");
    // A subquery's column can have a COLLATE clause behind it.
    let hides = |part: &Expr| {
        kind(part.ty).has_collation()
            && matches!(
                part.kind,
                ExprKind::Column(_)
                    | ExprKind::Subquery(_)
                    | ExprKind::Subject
                    | ExprKind::Candidate(_)
            )
    };
    let imposes = match other.expr.kind {
        ExprKind::Collate(id) => !name(id).ends_with("_bin"),
        ExprKind::Column(_) if other.stored => false,
        _ => named_in(other.expr).is_some() || other.expr.find(&hides).is_some(),
    };
    name(id).starts_with("utf8mb4_") && pads && !imposes
}
