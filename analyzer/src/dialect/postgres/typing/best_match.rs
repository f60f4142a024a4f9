//! The steps by which the manual's chapter on type conversion picks among overloads.

use super::casts::{STRING_CATEGORY, converts_implicitly};
use super::polymorphism::{Bindings, is_polymorphic};
use crate::catalog::Catalog;
use crate::ids::TypeId;

pub(super) enum Failure {
    NoMatch,
    Ambiguous,
}

fn accepts(catalog: &Catalog, actual: &[TypeId], declared: &[TypeId]) -> bool {
    let mut polymorphic = false;
    for (from, to) in actual.iter().zip(declared) {
        if is_polymorphic(*to) {
            polymorphic = true;
        } else if *to != TypeId::ANY && !converts_implicitly(catalog, *from, *to) {
            return false;
        }
    }
    !polymorphic || Bindings::of(catalog, actual, declared).is_some()
}

/// The position of the best of `candidates`, each a list of parameter types.
pub(super) fn best_match(
    catalog: &Catalog,
    actual: &[TypeId],
    candidates: &[&[TypeId]],
) -> Result<usize, Failure> {
    let mut left: Vec<usize> =
        (0..candidates.len()).filter(|n| accepts(catalog, actual, candidates[*n])).collect();
    if left.len() < 2 {
        return left.pop().ok_or(Failure::NoMatch);
    }
    let actual: Vec<TypeId> = actual.iter().map(|ty| catalog.base_type(*ty)).collect();
    let (unknown, known): (Vec<usize>, Vec<usize>) =
        (0..actual.len()).partition(|at| actual[*at] == TypeId::UNKNOWN);
    let mut keep_highest = |counts: &dyn Fn(TypeId, TypeId) -> bool| {
        let score =
            |n: usize| known.iter().filter(|at| counts(actual[**at], candidates[n][**at])).count();
        let highest = left.iter().map(|n| score(*n)).max();
        left.retain(|n| Some(score(*n)) == highest);
    };
    keep_highest(&|actual, declared| actual == declared);
    keep_highest(&|actual, declared| {
        let def = catalog.type_def(declared);
        actual == declared || (def.preferred && def.category == catalog.type_def(actual).category)
    });
    if left.len() > 1 {
        narrow_by_category(catalog, &unknown, candidates, &mut left);
    }
    if let [first, rest @ ..] = &known[..]
        && left.len() > 1
        && !unknown.is_empty()
        && rest.iter().all(|at| actual[*at] == actual[*first])
    {
        let assumed = vec![actual[*first]; actual.len()];
        left.retain(|n| accepts(catalog, &assumed, candidates[*n]));
    }
    if left.len() == 1 { Ok(left[0]) } else { Err(Failure::Ambiguous) }
}

/// An untyped argument goes to the string category if a candidate offers it, or else to the one
/// category that all offer, and there to the preferred type.
fn narrow_by_category(
    catalog: &Catalog,
    unknown: &[usize],
    candidates: &[&[TypeId]],
    left: &mut Vec<usize>,
) {
    let mut kept = left.clone();
    for at in unknown {
        let def = |n: &usize| catalog.type_def(candidates[*n][*at]);
        let category = match def(&left[0]).category {
            _ if left.iter().any(|n| def(n).category == STRING_CATEGORY) => STRING_CATEGORY,
            first if left.iter().all(|n| def(n).category == first) => first,
            _ => return,
        };
        let preferred = left.iter().any(|n| def(n).category == category && def(n).preferred);
        kept.retain(|n| def(n).category == category && (def(n).preferred || !preferred));
    }
    if !kept.is_empty() {
        *left = kept;
    }
}
