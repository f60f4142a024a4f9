//! Whether the type that a server sends is still the one that a query was compiled against.

use super::wire::FIRST_VARIABLE_OID;
use crate::sql_types::{Bpchar, Kind, Name, SqlType, Text, Varchar};

/// A driver's description of a type.
pub(crate) trait ServerType {
    fn oid(&self) -> u32;
    fn name(&self) -> &str;
    fn parts(&self) -> Parts<'_>;
}

pub(crate) enum Parts<'a> {
    Domain(&'a dyn ServerType),
    Array(&'a dyn ServerType),
    Range(&'a dyn ServerType),
    Multirange(&'a dyn ServerType),
    Enum,
    Composite,
    None,
}

/// Whether values of the type `found` can be read as `expected`.
///
/// Types that are all sent as plain text stand in for each other, so that a running program
/// survives a migration from `varchar` to `text`.
pub(crate) fn fits(expected: &Kind, found: &dyn ServerType) -> bool {
    if expected.oid() == Some(found.oid()) {
        return true;
    }
    // sqlx qualifies the name of a type that is off the search path.
    let name = found.name().rsplit('.').next().unwrap_or_default();
    match (expected, found.parts()) {
        (Kind::Other, _) | (Kind::Composite, Parts::Composite) => true,
        (_, Parts::Domain(base)) => fits(expected, base),
        (Kind::Array(expected), Parts::Array(found))
        | (Kind::Range(expected), Parts::Range(found))
        | (Kind::Multirange(expected), Parts::Multirange(found)) => fits(expected, found),
        // tokio-postgres knows the parts of only the built-in multiranges.
        (Kind::Multirange(_), Parts::None) => {
            found.oid() >= FIRST_VARIABLE_OID || name.ends_with("multirange")
        }
        (Kind::Extension(expected), _) if *expected == name => true,
        (_, Parts::Enum) => is_text(expected),
        _ => is_text(expected) && (is_text_oid(found.oid()) || name == "citext"),
    }
}

/// The same question where only the type's number is known.
pub(super) fn oid_may_fit(expected: &Kind, oid: u32) -> bool {
    match expected {
        _ if oid >= FIRST_VARIABLE_OID || expected.oid() == Some(oid) => true,
        _ if is_text(expected) => is_text_oid(oid),
        Kind::Builtin { .. } | Kind::Extension(_) | Kind::Composite => false,
        _ => expected.oid().is_none(),
    }
}

fn is_text(kind: &Kind) -> bool {
    matches!(kind, Kind::Enum | Kind::Extension("citext")) || kind.oid().is_some_and(is_text_oid)
}

fn is_text_oid(oid: u32) -> bool {
    [Text::KIND, Varchar::KIND, Bpchar::KIND, Name::KIND].iter().any(|kind| kind.oid() == Some(oid))
}
