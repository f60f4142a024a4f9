//! Checks quoted literals as the server's input functions do when it parses a statement.
//!
//! `'12x'::int` is refused before the statement runs, so it is refused here too, with the same
//! SQLSTATE. The one rule is never to refuse what the server takes: where its syntax is liberal or
//! depends on settings, as for dates, only what is surely wrong is refused, and a type that has no
//! check here takes anything.

mod arrays;
mod composites;
mod cursor;
mod datetimes;
mod fault;
mod json;
mod network;
mod numbers;
mod ranges;
mod scalars;
#[cfg(test)]
mod tests;

use fault::{Checked, Fault};

use crate::catalog::{Catalog, Label, TypeKind};
use crate::diagnostic::{Code, Diagnostic, Result, closest};
use crate::ids::{FIRST_USER_ID, TypeId};
use crate::span::Span;

const BOX: TypeId = TypeId(603);
const CIDR: TypeId = TypeId(650);
const INET: TypeId = TypeId(869);
const VARBIT: TypeId = TypeId(1562);

/// Refuses `text` only if the server would refuse it as a value of type `ty`.
/// `span` covers the literal with its quotes.
pub(crate) fn check(catalog: &Catalog, ty: TypeId, text: &str, span: Span) -> Result<()> {
    let Err(fault) = check_value(catalog, ty, text) else { return Ok(()) };
    let message = format!("{}{}", fault.subject.unwrap_or_default(), fault.cause);
    let mut error = Diagnostic::error(Code::InvalidLiteral, span, message).state(fault.sqlstate);
    error.help = fault.help;
    if let TypeKind::Enum(labels) = &catalog.type_def(catalog.base_type(ty)).kind {
        error.replacement = closest_label(labels, text).map(String::into_boxed_str);
    }
    Err(error)
}

/// The elements of an array literal, flattened. An element is `None` if it is NULL.
pub(crate) fn array_elements(text: &str) -> Option<Vec<Option<String>>> {
    let mut elements = Vec::new();
    let mut keep = |element| {
        elements.push(element);
        Ok(())
    };
    arrays::read(text, ',', &mut keep).ok()?;
    Some(elements)
}

pub(crate) fn is_json(text: &str) -> bool {
    json::check(text, true).is_ok()
}

fn check_value(catalog: &Catalog, ty: TypeId, text: &str) -> Checked {
    let ty = catalog.base_type(ty);
    let checked = match &catalog.type_def(ty).kind {
        TypeKind::Base(_) => check_base(ty, text),
        TypeKind::Enum(labels) => check_label(labels, text),
        TypeKind::Array(element) => {
            let delimiter = if catalog.base_type(*element) == BOX { ';' } else { ',' };
            arrays::read(text, delimiter, &mut |value| {
                value.map_or(Ok(()), |value| check_value(catalog, *element, &value))
            })
        }
        TypeKind::Composite(relation) if !catalog.relation(*relation).doubted => {
            let fields = catalog.relation(*relation).live_columns();
            let types: Vec<_> = fields.map(|(_, field)| field.ty).collect();
            composites::read(text, types.len(), &|n, value| check_value(catalog, types[n], value))
        }
        TypeKind::Range { subtype, .. } => check_range(catalog, ty, *subtype, text),
        TypeKind::Multirange { range } => {
            ranges::read_multirange(text, &|value| check_value(catalog, *range, value))
        }
        TypeKind::Composite(_) | TypeKind::Domain(_) | TypeKind::Pseudo => Ok(()),
    };
    checked.map_err(|fault| fault.about(text, &catalog.type_name(ty)))
}

fn check_base(ty: TypeId, text: &str) -> Checked {
    match ty {
        TypeId::BOOL => scalars::boolean(text),
        TypeId::UUID => scalars::uuid(text),
        TypeId::BYTEA => scalars::bytes(text),
        TypeId::BIT | VARBIT => scalars::bits(text),
        TypeId::INT2 => numbers::integer(text, 16).map(drop),
        TypeId::INT4 => numbers::integer(text, 32).map(drop),
        TypeId::INT8 => numbers::integer(text, 64).map(drop),
        TypeId::OID => numbers::oid(text),
        TypeId::FLOAT4 | TypeId::FLOAT8 => numbers::float(text, ty == TypeId::FLOAT4),
        TypeId::NUMERIC => numbers::numeric(text),
        TypeId::JSON | TypeId::JSONB => json::check(text, ty == TypeId::JSONB),
        INET | CIDR => network::check(text, ty == CIDR),
        TypeId::DATE | TypeId::TIMESTAMP | TypeId::TIMESTAMPTZ => datetimes::date(text),
        TypeId::TIME | TypeId::TIMETZ => datetimes::time(text),
        TypeId::INTERVAL => datetimes::interval(text),
        _ => Ok(()),
    }
}

fn check_range(catalog: &Catalog, ty: TypeId, subtype: TypeId, text: &str) -> Checked {
    let bounds = ranges::read_range(text)?;
    for bound in bounds.iter().flatten() {
        check_value(catalog, subtype, bound)?;
    }
    match bounds {
        // A user's range type may order its values in its own way.
        [Some(lower), Some(upper)] if ty.0 < FIRST_USER_ID => {
            ranges::check_order(subtype, &lower, &upper)
        }
        _ => Ok(()),
    }
}

fn check_label(labels: &[Label], text: &str) -> Checked {
    const MOST_LISTED: usize = 8;
    if labels.iter().any(|label| label.name == text) {
        return Ok(());
    }
    let fault = Fault::syntax("the enum has no such label");
    Err(match closest_label(labels, text) {
        Some(label) => fault.help(format!("did you mean `{label}`?")),
        None if (1..=MOST_LISTED).contains(&labels.len()) => {
            let labels: Vec<_> = labels.iter().map(|label| quoted(&label.name)).collect();
            fault.help(format!("its labels are {}", labels.join(", ")))
        }
        None => fault,
    })
}

fn closest_label(labels: &[Label], text: &str) -> Option<String> {
    closest(text, labels.iter().map(|label| label.name.as_str())).map(quoted)
}

fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}
