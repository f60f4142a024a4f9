//! Structs for rows, and the Rust types of enums and composite types.

use rowproof_analyzer::{Field, Shape, Type};

use super::spelling::Spelling;
use super::writer::Writer;
use crate::mapping::{Mapping, Rust};
use crate::text::docs::quoted;
use crate::text::literal::string_literal;
use crate::text::names::{Scope, field_names, variant_name};

pub(super) const STRUCT_DERIVES: &[&str] = &["Debug", "Clone", "PartialEq"];
const ENUM_DERIVES: &[&str] =
    &["Debug", "Clone", "Copy", "PartialEq", "Eq", "PartialOrd", "Ord", "Hash"];

/// A field of a generated struct.
pub(super) struct Member<'a> {
    pub(super) doc: String,
    pub(super) sql_name: &'a str,
    pub(super) field: &'a str,
    pub(super) ty: String,
}

pub(super) fn structure(
    out: &mut Writer,
    mapping: &Mapping,
    derives: &[&str],
    name: &str,
    members: &[Member<'_>],
) {
    derive(out, derives, mapping.derives.iter());
    out.block(&format!("pub struct {name} {{"), "}", |out| {
        for Member { doc, sql_name, field, ty } in members {
            if !doc.is_empty() {
                out.doc(doc);
            }
            rename(out, mapping, sql_name, field);
            out.line(&format!("pub {field}: {ty},"));
        }
    });
}

fn last_segment(path: &str) -> &str {
    path.rsplit("::").next().unwrap_or(path)
}

fn derive<'a>(out: &mut Writer, own: &[&str], configured: impl Iterator<Item = &'a String>) {
    let mut derives: Vec<String> = own.iter().map(|name| (*name).to_owned()).collect();
    for path in configured {
        if !own.contains(&last_segment(path)) && !derives.contains(path) {
            derives.push(path.clone());
        }
    }
    out.list("#[derive(", &derives, ")]");
}

/// With serde, a field or variant goes by its name in SQL.
fn rename(out: &mut Writer, mapping: &Mapping, sql_name: &str, rust_name: &str) {
    let is_serde = |path: &String| {
        matches!(last_segment(path), "Serialize" | "Deserialize")
            && (path.contains("serde::") || !path.contains("::"))
    };
    if sql_name != rust_name.trim_start_matches("r#") && mapping.derives.iter().any(is_serde) {
        out.line(&format!("#[serde(rename = {})]", string_literal(sql_name)));
    }
}

/// Adds `ty`'s enums and composite types to `found`, inner ones first, and each once.
pub(super) fn collect<'a>(ty: &'a Type, found: &mut Vec<&'a Type>) {
    if found.iter().any(|known| (&known.schema, &known.name) == (&ty.schema, &ty.name)) {
        return;
    }
    match &ty.shape {
        Shape::Array(part) | Shape::Range(part) | Shape::Multirange(part) => collect(part, found),
        Shape::Enum(_) => found.push(ty),
        Shape::Composite(fields) => {
            fields.iter().for_each(|field| collect(&field.ty, found));
            found.push(ty);
        }
        _ => {}
    }
}

/// Declares an enum or composite type. One with a field that has no Rust type gets only its marker.
pub(super) fn declare(out: &mut Writer, spelling: Spelling<'_>, ty: &Type) {
    let name = spelling.mapping.type_name(ty);
    let marker = spelling.marker(ty);
    let is_mapped = spelling.mapping.default_of(ty).is_ok();
    match &ty.shape {
        Shape::Enum(labels) => enumeration(out, spelling, ty, labels),
        Shape::Composite(fields) if is_mapped => composite(out, spelling, ty, fields),
        _ => {}
    }
    if !spelling.is_inline {
        out.gap();
        out.line(&format!("type {marker} = {};", spelling.hashed_marker(ty)));
        if is_mapped && spelling.mapping.is_user_type(ty) {
            out.line(&format!("impl rowproof::__private::Declared<{name}> for {marker} {{}}"));
        }
    }
}

fn enumeration(out: &mut Writer, spelling: Spelling<'_>, ty: &Type, labels: &[String]) {
    let (mapping, name) = (spelling.mapping, spelling.mapping.type_name(ty));
    let mut scope = Scope::default();
    let variants: Vec<_> = labels.iter().map(|l| scope.claim(&variant_name(l), "")).collect();
    out.gap();
    out.doc(&format!("The SQL enum {}.", quoted(&ty.name)));
    derive(
        out,
        ENUM_DERIVES,
        mapping.derives.iter().filter(|path| last_segment(path) != "Default"),
    );
    out.block(&format!("pub enum {name} {{"), "}", |out| {
        for (label, variant) in labels.iter().zip(&variants) {
            out.doc(&quoted(&format!("'{label}'")));
            rename(out, mapping, label, variant);
            out.line(&format!("{variant},"));
        }
    });
    out.gap();
    let open = format!("{}::sql_enum!({name} as {} {{", spelling.rowproof(), spelling.marker(ty));
    out.block(&open, "});", |out| {
        for (label, variant) in labels.iter().zip(&variants) {
            out.line(&format!("{variant} = {},", string_literal(label)));
        }
    });
}

fn composite(out: &mut Writer, spelling: Spelling<'_>, ty: &Type, fields: &[Field]) {
    let (mapping, name) = (spelling.mapping, spelling.mapping.type_name(ty));
    let sql_names: Vec<&str> = fields.iter().map(|field| field.name.as_str()).collect();
    let rust_names = field_names(&sql_names, "field");
    let types: Vec<Rust> = fields.iter().flat_map(|field| mapping.of_type(&field.ty)).collect();
    let parts = || fields.iter().zip(&rust_names).zip(types.iter().map(Rust::required));
    let members: Vec<_> = parts()
        .map(|((field, rust_name), rust)| Member {
            doc: quoted(&format!("{} {}", field.name, field.ty.name)),
            sql_name: &field.name,
            field: rust_name,
            ty: spelling.optional(spelling.owned(rust), true),
        })
        .collect();
    out.gap();
    out.doc(&format!("The SQL type {}. Any of its fields can be NULL.", quoted(&ty.name)));
    structure(out, mapping, STRUCT_DERIVES, &name, &members);
    out.gap();
    let marker = spelling.marker(ty);
    let open = format!("{}::sql_composite!({name} as {marker} {{", spelling.rowproof());
    out.block(&open, "});", |out| {
        for ((field, rust_name), rust) in parts() {
            let takes = spelling.takes(&field.ty, rust, false);
            out.line(&format!("{rust_name} = {} as {takes},", string_literal(&field.name)));
        }
    });
}
