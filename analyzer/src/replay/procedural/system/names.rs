//! Object identifiers, and their text as `regclass`, `regtype` and the like.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::catalog::{Catalog, Function, TypeKind};
use crate::ids::{FIRST_USER_ID, FunctionId, RelationId, SchemaId, TypeId};
use crate::replay::procedural::text::{HOLE, quote_ident};
use crate::span::Span;
use crate::syntax::ast::QualifiedName;
use crate::syntax::lexer::tokenize;
use crate::syntax::parse::Parser;

/// The built-in types that the server prints by their SQL names.
const SPELLINGS: &[(&str, &str)] = &[
    ("bool", "boolean"),
    ("bpchar", "character"),
    ("char", "\"char\""),
    ("float4", "real"),
    ("float8", "double precision"),
    ("int2", "smallint"),
    ("int4", "integer"),
    ("int8", "bigint"),
    ("time", "time without time zone"),
    ("timestamp", "timestamp without time zone"),
    ("timestamptz", "timestamp with time zone"),
    ("timetz", "time with time zone"),
    ("varbit", "bit varying"),
    ("varchar", "character varying"),
];

/// An identifier for a constraint or a trigger, which have none in our catalog. It lies
/// above those of all other objects, and is the same whatever is added or dropped beside it.
pub(super) fn part_oid(kind: &str, owner: RelationId, name: &str) -> i64 {
    let mut hasher = DefaultHasher::new();
    (kind, name).hash(&mut hasher);
    i64::from(owner.0) << 32 | (hasher.finish() >> 32) as i64
}

pub(super) fn index_oid(owner: RelationId, index: u32) -> i64 {
    i64::from(owner.0) << 32 | i64::from(index)
}

pub(super) fn part_owner(oid: i64) -> RelationId {
    RelationId((oid >> 32) as u32)
}

/// Parses the whole of a string.
pub(crate) fn read<'a, T>(
    text: &'a str,
    parse: impl FnOnce(&mut Parser<'a>) -> crate::diagnostic::Result<T>,
) -> Option<T> {
    let mut parser = Parser::new(tokenize(text, 0));
    parse(&mut parser).ok().filter(|_| parser.at_end())
}

/// A name as `regclass` takes it, where any keyword will do.
pub(crate) fn dotted(p: &mut Parser) -> crate::diagnostic::Result<QualifiedName> {
    let mut name = QualifiedName { schema: None, name: p.label()? };
    while p.eat(".") {
        name = QualifiedName { schema: Some(name.name), name: p.label()? };
    }
    Ok(name)
}

/// The relation or index of this name.
pub(crate) fn relation_oid(catalog: &Catalog, name: &QualifiedName) -> Option<i64> {
    if let Some(id) = catalog.find_relation(name) {
        return Some(id.0.into());
    }
    let text = &name.name.text;
    catalog.path(name.schema.as_ref()).ok()?.into_iter().find_map(|schema| {
        let mut relations = catalog.relations.iter().filter(|(_, of)| of.schema == schema);
        relations.find_map(|(id, of)| {
            Some(index_oid(id, of.indexes.iter().find(|i| i.name == *text)?.id))
        })
    })
}

fn qualified(catalog: &Catalog, schema: SchemaId, name: &str, visible: bool) -> String {
    match visible {
        true => quote_ident(name),
        false => format!("{}.{}", quote_ident(&catalog.schemas[&schema]), quote_ident(name)),
    }
}

/// A relation's or index's schema and name, and whether the name alone finds it.
pub(crate) fn relation_name(catalog: &Catalog, oid: i64) -> Option<(SchemaId, &str, bool)> {
    let (schema, name) = match u32::try_from(oid) {
        Ok(id) => catalog.relations.get(RelationId(id)).map(|of| (of.schema, &of.name))?,
        Err(_) => {
            let (id, of) = (part_owner(oid), catalog.relations.get(part_owner(oid))?);
            (of.schema, &of.indexes.iter().find(|index| index_oid(id, index.id) == oid)?.name)
        }
    };
    let found = relation_oid(catalog, &QualifiedName::plain(name, Span::default()));
    Some((schema, name, found == Some(oid)))
}

pub(crate) fn relation_text(catalog: &Catalog, oid: i64) -> Option<String> {
    if oid == 0 {
        return Some("-".to_owned());
    }
    relation_name(catalog, oid)
        .map(|(schema, name, visible)| qualified(catalog, schema, name, visible))
}

/// The type of this identifier, which may be any number that the code made up.
pub(crate) fn type_id(catalog: &Catalog, oid: i64) -> Option<TypeId> {
    let id = TypeId(u32::try_from(oid).ok()?);
    if id.0 >= FIRST_USER_ID {
        return catalog.types.get(id).map(|_| id);
    }
    let names = catalog.builtins.type_names().into_iter();
    let mut all = names.filter_map(|name| catalog.builtins.find_type(SchemaId::SYSTEM, name));
    all.any(|found| found == id || catalog.type_def(found).array == Some(id)).then_some(id)
}

pub(crate) fn is_type_visible(catalog: &Catalog, id: TypeId) -> bool {
    let name = QualifiedName::plain(&catalog.type_def(id).name, Span::default());
    catalog.find_type(&name) == Some(id)
}

/// The server's encoding of a type's modifier, for the types whose encoding we know.
pub(super) fn typmod(ty: TypeId, modifier: &[i32]) -> Option<i64> {
    match (ty, modifier) {
        (_, []) => Some(-1),
        (TypeId::VARCHAR | TypeId::BPCHAR, &[length]) => Some(i64::from(length) + 4),
        (TypeId::NUMERIC, &[digits]) => Some((i64::from(digits) << 16) + 4),
        (TypeId::NUMERIC, &[digits, scale]) if scale >= 0 => {
            Some((i64::from(digits) << 16) + i64::from(scale) + 4)
        }
        _ => None,
    }
}

/// `format_type`.
pub(crate) fn type_text(catalog: &Catalog, id: TypeId, typmod: i64) -> String {
    let def = catalog.type_def(id);
    let name = match &def.kind {
        TypeKind::Array(element) => return type_text(catalog, *element, typmod) + "[]",
        _ if def.schema == SchemaId::SYSTEM => {
            let spelling = SPELLINGS.iter().find(|(name, _)| *name == def.name);
            spelling.map_or(&*def.name, |(_, spelling)| spelling).to_owned()
        }
        _ => qualified(catalog, def.schema, &def.name, is_type_visible(catalog, id)),
    };
    match id {
        _ if typmod < 0 => name,
        TypeId::VARCHAR | TypeId::BPCHAR => format!("{name}({})", typmod - 4),
        TypeId::NUMERIC => format!("{name}({},{})", (typmod - 4) >> 16, (typmod - 4) & 0xFFFF),
        _ => HOLE.to_string(),
    }
}

pub(crate) fn user_function(catalog: &Catalog, oid: i64) -> Option<&Function> {
    catalog.functions.get(FunctionId(u32::try_from(oid).ok()?))
}

/// The text of a `regprocedure`.
pub(crate) fn signature(catalog: &Catalog, function: &Function) -> String {
    let visible = catalog.path(None).is_ok_and(|path| path.contains(&function.schema));
    let types: Vec<_> = function.params.iter().map(|p| type_text(catalog, p.ty, -1)).collect();
    format!("{}({})", qualified(catalog, function.schema, &function.name, visible), types.join(","))
}

/// `pg_get_function_identity_arguments`, for a function whose parameters are all plain inputs.
pub(crate) fn identity_arguments(catalog: &Catalog, function: &Function) -> String {
    let params = function.params.iter().map(|param| match &*param.name {
        "" => type_text(catalog, param.ty, -1),
        name => format!("{} {}", quote_ident(name), type_text(catalog, param.ty, -1)),
    });
    params.collect::<Vec<_>>().join(", ")
}
