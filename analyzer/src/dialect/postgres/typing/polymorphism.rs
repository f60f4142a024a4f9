//! What `anyelement`, `anycompatible` and their kin stand for in one call.

use super::casts::{common_type, converts_implicitly};
use crate::catalog::{Catalog, TypeKind};
use crate::ids::TypeId;

pub(in crate::dialect::postgres) fn is_polymorphic(ty: TypeId) -> bool {
    family_of(ty).is_some()
}

/// How a polymorphic type relates to its family's element type.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Element,
    NonArray,
    Enum,
    Array,
    Range,
    Multirange,
}

/// Also says whether it is of the `anycompatible` family.
fn family_of(ty: TypeId) -> Option<(Form, bool)> {
    Some(match ty {
        TypeId::ANYELEMENT => (Form::Element, false),
        TypeId::ANYNONARRAY => (Form::NonArray, false),
        TypeId::ANYENUM => (Form::Enum, false),
        TypeId::ANYARRAY => (Form::Array, false),
        TypeId::ANYRANGE => (Form::Range, false),
        TypeId::ANYMULTIRANGE => (Form::Multirange, false),
        TypeId::ANYCOMPATIBLE => (Form::Element, true),
        TypeId::ANYCOMPATIBLENONARRAY => (Form::NonArray, true),
        TypeId::ANYCOMPATIBLEARRAY => (Form::Array, true),
        TypeId::ANYCOMPATIBLERANGE => (Form::Range, true),
        TypeId::ANYCOMPATIBLEMULTIRANGE => (Form::Multirange, true),
        _ => return None,
    })
}

#[derive(Default)]
struct Family {
    element: Option<TypeId>,
    array: Option<TypeId>,
    range: Option<TypeId>,
}

#[derive(Default)]
pub(super) struct Bindings {
    exact: Family,
    compatible: Family,
}

fn agree(slot: &mut Option<TypeId>, ty: TypeId) -> Option<()> {
    (*slot.get_or_insert(ty) == ty).then_some(())
}

impl Bindings {
    /// `None` if the arguments do not fit the declared types together.
    pub(super) fn of(catalog: &Catalog, actual: &[TypeId], declared: &[TypeId]) -> Option<Self> {
        let mut bound = Bindings::default();
        let mut candidates = Vec::new();
        for (actual, declared) in actual.iter().zip(declared) {
            let Some((form, compatible)) = family_of(*declared) else { continue };
            if *actual == TypeId::UNKNOWN {
                continue;
            }
            let family = if compatible { &mut bound.compatible } else { &mut bound.exact };
            let mut base = catalog.base_type(*actual);
            let element = match form {
                Form::Element | Form::NonArray | Form::Enum => *actual,
                Form::Array => {
                    if !compatible {
                        agree(&mut family.array, base)?;
                    }
                    // The statistics views have columns of type anyarray itself.
                    if base == TypeId::ANYARRAY {
                        continue;
                    }
                    catalog.element_type(base)?
                }
                Form::Range | Form::Multirange => {
                    if form == Form::Multirange {
                        let TypeKind::Multirange { range } = catalog.type_def(base).kind else {
                            return None;
                        };
                        base = range;
                    }
                    let TypeKind::Range { subtype, .. } = catalog.type_def(base).kind else {
                        return None;
                    };
                    agree(&mut family.range, base)?;
                    agree(&mut family.element, subtype)?;
                    subtype
                }
            };
            match compatible {
                true => candidates.push(element),
                false => agree(&mut family.element, element)?,
            }
        }
        let common = common_type(catalog, &candidates).ok()?;
        agree(&mut bound.compatible.element, common)?;
        let fits = |ty: &TypeId| converts_implicitly(catalog, *ty, common);
        (candidates.iter().all(fits) && declared.iter().all(|ty| bound.allows(catalog, *ty)))
            .then_some(bound)
    }

    fn family(&self, compatible: bool) -> &Family {
        if compatible { &self.compatible } else { &self.exact }
    }

    fn allows(&self, catalog: &Catalog, declared: TypeId) -> bool {
        match family_of(declared).map(|(form, compatible)| (form, self.family(compatible).element))
        {
            Some((Form::NonArray, Some(element))) => catalog.element_type(element).is_none(),
            Some((Form::Enum, element)) => {
                element.is_some_and(|ty| matches!(catalog.type_def(ty).kind, TypeKind::Enum(_)))
            }
            _ => true,
        }
    }

    /// The real type behind a declared one. `None` if the arguments leave it open.
    pub(super) fn apply(&self, catalog: &Catalog, declared: TypeId) -> Option<TypeId> {
        let Some((form, compatible)) = family_of(declared) else { return Some(declared) };
        let family = self.family(compatible);
        match form {
            Form::Element | Form::NonArray | Form::Enum => family.element,
            Form::Array => family.array.or_else(|| catalog.type_def(family.element?).array),
            Form::Range => family.range,
            Form::Multirange => match catalog.type_def(family.range?).kind {
                TypeKind::Range { multirange, .. } => Some(multirange),
                _ => None,
            },
        }
    }
}
