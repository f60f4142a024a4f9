//! The affinity and the collation that a comparison applies to its operands.
//!
//! Both follow from how an operand is written. Where that is out of sight, as behind a subquery,
//! the answer covers all that SQLite may do.

use super::functions::{MEMBERSHIP, string};
use super::types::{self, is_any, is_number, is_text, is_whole};
use crate::algebra::{Expr, ExprKind};
use crate::catalog::{Catalog, Collation, Operator};
use crate::dialect::{CastEffect, Collating, Comparand, Compared};
use crate::ids::{CollationId, TypeId};

const BINARY: CollationId = Collation::BUILT_IN;
const BUILT_IN: [(&str, CollationId); 3] =
    [("binary", BINARY), ("nocase", CollationId(101)), ("rtrim", CollationId(102))];

/// One of SQLite's own, or one that the schema uses and the program must therefore supply.
pub(super) fn collation_named(catalog: &Catalog, name: &str) -> Option<CollationId> {
    let own = BUILT_IN.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    own.map(|(_, id)| *id).or_else(|| catalog.collations.named(name).next().map(|(id, _)| id))
}

pub(super) fn collating(catalog: &Catalog, id: CollationId) -> Collating {
    let named = catalog.collations.get(id).and_then(|found| collation_named(catalog, &found.name));
    match named.unwrap_or(id) {
        BINARY => Collating::Default,
        id => Collating::Loose(id),
    }
}

/// The leftmost COLLATE within an expression, which has the say in all that is made of it.
fn explicit(catalog: &Catalog, expr: &Expr) -> Option<Collating> {
    match expr.kind {
        ExprKind::Collate(id) => Some(collating(catalog, id)),
        _ => expr.args.iter().find_map(|arg| explicit(catalog, arg)),
    }
}

/// Whether it is, or may stand for, a column.
fn is_reference(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::Column(_) | ExprKind::Subject | ExprKind::Candidate(_) | ExprKind::Field(_)
    )
}

/// A column keeps its collation under CAST and unary `+`.
fn shows_column(catalog: &Catalog, expr: &Expr) -> bool {
    match (&expr.kind, &expr.args[..]) {
        (ExprKind::Cast(..), [inner]) => shows_column(catalog, inner),
        (ExprKind::Operator(id), [inner]) => {
            catalog.operator(*id).name == "+" && shows_column(catalog, inner)
        }
        _ => is_reference(expr),
    }
}

pub(super) fn result_collating(catalog: &Catalog, expr: &Expr) -> Option<Collating> {
    let kept = shows_column(catalog, expr) || expr.ty == TypeId::RECORD;
    (!kept).then(|| explicit(catalog, expr).unwrap_or(Collating::Default))
}

fn shared_collating(catalog: &Catalog, [left, right]: [Comparand; 2]) -> Collating {
    let written = [left, right].map(|side| explicit(catalog, side.expr));
    let columns = [left, right].map(|side| shows_column(catalog, side.expr));
    // What is not stored may stand for an expression, with or without a COLLATE of its own.
    let hidden = |at: usize, side: Comparand| columns[at] && !side.stored;
    match written {
        [Some(collating), _] => collating,
        _ if left.collating == right.collating => left.collating,
        [None, Some(_)] if hidden(0, left) => Collating::Unsure,
        [None, Some(collating)] => collating,
        _ if !columns[1] => left.collating,
        _ if !columns[0] => right.collating,
        _ if hidden(0, left) || hidden(1, right) => Collating::Unsure,
        _ => left.collating,
    }
}

fn may_have_affinity(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Collate(_) => may_have_affinity(&expr.args[0]),
        ExprKind::Cast(..) | ExprKind::Subquery(_) => true,
        _ => is_reference(expr),
    }
}

/// Whether a side may bring numeric affinity, and whether it may bring text affinity.
fn affinities(catalog: &Catalog, side: Comparand) -> (bool, bool) {
    match catalog.base_type(side.expr.ty) {
        _ if !may_have_affinity(side.expr) => (false, false),
        types::TEXT => (false, true),
        types::BLOB => (false, false),
        types::ANY if side.stored => (false, false),
        types::ANY | types::NULL => (true, true),
        types::UNGUARDED_TEXT => (true, !side.stored),
        _ => (true, false),
    }
}

/// No text with another character in it is read as a number.
fn may_be_numeral(text: &str) -> bool {
    let part = |c: char| c.is_ascii_digit() || c.is_whitespace() || "+-.eE".contains(c);
    let inner_sign = |pair: &[u8]| pair[0].is_ascii_digit() && pair[1] == b'-';
    text.chars().all(part)
        && text.contains(|c: char| c.is_ascii_digit())
        && !text.as_bytes().windows(2).any(inner_sign)
}

/// What these affinities do to a side.
fn conversion(catalog: &Catalog, side: Comparand, numeric: bool, text: bool) -> CastEffect {
    let ty = catalog.base_type(side.expr.ty);
    // A column with numeric affinity has converted its values already.
    let converted = side.stored
        && may_have_affinity(side.expr)
        && matches!(ty, types::UNGUARDED_TEXT | types::UNGUARDED_ANY);
    let numeral = (is_text(ty) || is_any(ty)) && string(side.expr).is_none_or(may_be_numeral);
    match () {
        () if numeric && numeral && !converted => CastEffect::Lossy,
        () if text && is_whole(ty) => CastEffect::Injective,
        () if text && (is_number(ty) || is_any(ty)) => CastEffect::Lossy,
        () => CastEffect::Transparent,
    }
}

pub(super) fn compared(catalog: &Catalog, operator: &Operator, sides: [Comparand; 2]) -> Compared {
    let [left, right] = sides;
    // An item of a list brings no affinity. Its collation counts only if it is alone in the list.
    let listed = operator.name == MEMBERSHIP;
    let (ours, theirs) = (
        affinities(catalog, left),
        if listed { (false, false) } else { affinities(catalog, right) },
    );
    let effects =
        sides.map(|side| conversion(catalog, side, ours.0 || theirs.0, ours.1 || theirs.1));
    let collating = match shared_collating(catalog, sides) {
        shared if listed && shared != left.collating => Collating::Unsure,
        shared => shared,
    };
    let numbers = effects == [CastEffect::Transparent; 2]
        && sides.iter().any(|side| is_number(catalog.base_type(side.expr.ty)));
    Compared { effects, collating: (!numbers).then_some(collating) }
}
