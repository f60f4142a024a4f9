//! Which conversions exist, and the common type of several values.

use crate::algebra::CastMethod;
use crate::catalog::{CastContext, Catalog, TypeKind};
use crate::dialect::rules::Need;
use crate::ids::TypeId;

pub(super) const STRING_CATEGORY: char = 'S';

pub(super) fn cast(
    catalog: &Catalog,
    from: TypeId,
    to: TypeId,
    context: CastContext,
) -> Option<CastMethod> {
    if from == to || from == TypeId::UNKNOWN {
        return Some(CastMethod::Relabel);
    }
    let (from, to) = (catalog.base_type(from), catalog.base_type(to));
    if from == to {
        return Some(CastMethod::Relabel);
    }
    if let Some(listed) = catalog.cast(from, to) {
        return (listed.context <= context).then_some(listed.method);
    }
    let (source, target) = (catalog.type_def(from), catalog.type_def(to));
    let elements_convert = |to| {
        catalog.element_type(from).is_some_and(|from| cast(catalog, from, to, context).is_some())
    };
    match (&source.kind, &target.kind) {
        (TypeKind::Composite(_), _) if to == TypeId::RECORD => return Some(CastMethod::Relabel),
        (_, TypeKind::Composite(_)) if from == TypeId::RECORD => return Some(CastMethod::Parts),
        (TypeKind::Composite(child), TypeKind::Composite(parent)) => {
            return catalog.descendants(*parent).contains(child).then_some(CastMethod::Parts);
        }
        (_, TypeKind::Array(target)) if elements_convert(*target) => {
            return Some(CastMethod::Parts);
        }
        (TypeKind::Array(element), _) if to == TypeId::RECORD_ARRAY => {
            return catalog.composite(*element).map(|_| CastMethod::Relabel);
        }
        _ => {}
    }
    let through_text = (context >= CastContext::Assignment && target.category == STRING_CATEGORY)
        || (context == CastContext::Explicit && source.category == STRING_CATEGORY);
    through_text.then_some(CastMethod::Text)
}

pub(super) fn converts_implicitly(catalog: &Catalog, from: TypeId, to: TypeId) -> bool {
    cast(catalog, from, to, CastContext::Implicit).is_some()
}

/// The manual's rule for "UNION, CASE, and related constructs".
pub(super) fn common_type(catalog: &Catalog, types: &[TypeId]) -> Result<TypeId, (TypeId, usize)> {
    if let [first, rest @ ..] = types
        && *first != TypeId::UNKNOWN
        && rest.iter().all(|ty| ty == first)
    {
        return Ok(*first);
    }
    let mut chosen = TypeId::UNKNOWN;
    for (position, ty) in types.iter().enumerate() {
        let ty = catalog.base_type(*ty);
        if chosen == TypeId::UNKNOWN {
            chosen = ty;
        } else if ty != TypeId::UNKNOWN && ty != chosen {
            let so_far = catalog.type_def(chosen);
            if so_far.category != catalog.type_def(ty).category {
                return Err((chosen, position));
            }
            if !so_far.preferred
                && converts_implicitly(catalog, chosen, ty)
                && !converts_implicitly(catalog, ty, chosen)
            {
                chosen = ty;
            }
        }
    }
    Ok(if chosen == TypeId::UNKNOWN { TypeId::TEXT } else { chosen })
}

pub(super) fn supports(catalog: &Catalog, ty: TypeId, need: Need) -> bool {
    match &catalog.type_def(ty).kind {
        TypeKind::Base(base) if need == Need::Equality => base.equality,
        TypeKind::Base(base) => base.ordering,
        TypeKind::Array(inner) => supports(catalog, *inner, need),
        TypeKind::Domain(domain) => supports(catalog, domain.base, need),
        TypeKind::Composite(relation) => {
            catalog.relation(*relation).live_columns().all(|(_, c)| supports(catalog, c.ty, need))
        }
        TypeKind::Pseudo => ty != TypeId::VOID,
        TypeKind::Enum(_) | TypeKind::Range { .. } | TypeKind::Multirange { .. } => true,
    }
}
