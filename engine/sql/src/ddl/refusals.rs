//! What a migration's replay lets pass, and the server or the engine does not.

use rowproof_analyzer::catalog::{
    Catalog, ColumnDefault, IndexConstraint, IndexKey, Relation, RelationKind, TypeKind,
};
use rowproof_analyzer::engine::{self, Applied};
use rowproof_analyzer::ids::{FIRST_USER_ID, TypeId};

use super::tables::method;
use crate::error::{Error, Result};

/// Those whose types the engine has. A function of theirs that it lacks is refused when it is used.
const EXTENSIONS: &[&str] =
    &["btree_gin", "btree_gist", "citext", "pg_trgm", "pgcrypto", "uuid-ossp"];

const METHODS: &[&str] = &["btree", "hash", "gin", "gist", "spgist", "brin"];

pub(crate) fn missing_column(column: &str, table: &str) -> Error {
    Error::new("42703", format!("column \"{column}\" of relation \"{table}\" does not exist"))
}

pub(super) fn pending_checks(table: &str) -> Error {
    Error::new(
        "55006",
        format!("cannot change \"{table}\" because it has pending constraint checks"),
    )
}

fn lacking(relation: &Relation) -> Option<&'static str> {
    let exclusion = Some(IndexConstraint::Exclusion);
    Some(match () {
        () if !relation.parents.is_empty() => "inheritance",
        () if relation.of_type.is_some() => "a typed table",
        () if relation.indexes.iter().any(|index| index.constraint == exclusion) => {
            "an exclusion constraint"
        }
        () if relation.foreign_keys.iter().any(|key| key.temporal) => "a PERIOD foreign key",
        () if relation.foreign_keys.iter().any(|key| key.bypassed) => "switching triggers off",
        () => return None,
    })
}

/// Looks at the new catalog, before anything is stored.
pub(super) fn refuse_lacking(
    before: &Catalog,
    after: &Catalog,
    applied: &Applied,
    tag: &str,
) -> Result<()> {
    if let Some(name) = after.extensions.keys().find(|name| !EXTENSIONS.contains(&name.as_str())) {
        return Err(Error::unsupported(format_args!("extension \"{name}\"")));
    }
    let brought =
        applied.types.iter().any(|id| before.types.get(*id).is_some_and(|t| t.extension.is_some()))
            || applied
                .functions
                .iter()
                .any(|id| before.functions.get(*id).is_some_and(|f| f.extension.is_some()));
    if brought && before.extensions.len() == after.extensions.len() {
        return Err(Error::unsupported(format_args!("{tag} on an extension's object")));
    }
    if before
        .extensions
        .values()
        .any(|id| after.schemas.get(id).is_some_and(|name| *name != before.schemas[id]))
    {
        return Err(Error::unsupported("renaming the schema of an extension"));
    }
    let types = applied.types.iter().filter_map(|id| after.types.get(*id));
    let functions = applied.functions.iter().filter_map(|id| after.functions.get(*id));
    let mut homes =
        (applied.relations.iter().filter_map(|id| Some(after.relations.get(*id)?.schema)))
            .chain(types.filter(|def| def.extension.is_none()).map(|def| def.schema))
            .chain(functions.filter(|f| f.extension.is_none()).map(|f| f.schema));
    if let Some(schema) = homes.find(|schema| schema.0 < FIRST_USER_ID) {
        return Err(Error::new(
            "42501",
            format!("permission denied for schema {}", after.schemas[&schema]),
        ));
    }
    let temporary = |relation: &Relation| after.schemas[&relation.schema] == "pg_temp";
    for (id, relation) in
        applied.relations.iter().filter_map(|id| Some((*id, after.relations.get(*id)?)))
    {
        if let Some(what) = lacking(relation) {
            return Err(Error::unsupported(what));
        }
        if relation
            .foreign_keys
            .iter()
            .any(|key| temporary(after.relation(key.parent)) != temporary(relation))
        {
            let message = "a foreign key cannot link a temporary table and a permanent one";
            return Err(Error::new("42P16", message));
        }
        refuse_columns(after, relation)?;
        for index in &relation.indexes {
            let method = method(index);
            if !METHODS.contains(&method) {
                return Err(Error::new(
                    "42704",
                    format!("access method \"{method}\" does not exist"),
                ));
            }
            if index.unique && method != "btree" {
                return Err(Error::unsupported(format_args!("a unique {method} index")));
            }
        }
        if let Some(old) = before.relations.get(id) {
            refuse_stored_row_type(after, old, relation)?;
            refuse_stranded_defaults(after, old, relation)?;
        }
    }
    Ok(())
}

fn refuse_columns(catalog: &Catalog, relation: &Relation) -> Result<()> {
    if relation.columns.len() > 1600 {
        return Err(Error::new("54011", "tables can have at most 1600 columns"));
    }
    for (slot, column) in relation.live_columns() {
        let (name, scalar) = (&column.name, catalog.element_type(column.ty).unwrap_or(column.ty));
        let sets = |action: &&str| matches!(*action, "null" | "default");
        let mut keys = relation.foreign_keys.iter().filter(|key| key.columns.contains(&slot));
        let (code, fault) = match (scalar, &column.modifier[..]) {
            _ if matches!(catalog.type_def(scalar).kind, TypeKind::Pseudo) => {
                ("42P16", "has a pseudo-type")
            }
            _ if matches!(
                &*catalog.type_name(column.ty),
                "pg_node_tree" | "int2vector" | "int2vector[]"
            ) =>
            {
                ("0A000", "has a type of the system's own, which is not supported")
            }
            (TypeId::VARCHAR | TypeId::BPCHAR, [..1 | 10_485_761.., ..])
            | (TypeId::NUMERIC, [..1 | 1001.., ..]) => {
                ("22023", "has a length or a precision that is out of range")
            }
            _ if matches!(column.default, ColumnDefault::Generated(_))
                && keys.any(|key| key.actions.iter().any(sets) || key.actions[0] == "cascade") =>
            {
                ("42601", "is generated, so a foreign key's action cannot set it")
            }
            _ => continue,
        };
        return Err(Error::new(code, format!("column \"{name}\" {fault}")));
    }
    Ok(())
}

/// A default that stays when its column changes type must convert from the type that it had.
fn refuse_stranded_defaults(catalog: &Catalog, old: &Relation, new: &Relation) -> Result<()> {
    for (was, now) in old.columns.iter().zip(&new.columns).filter(|(was, now)| was.ty != now.ty) {
        if let (ColumnDefault::Value(before), ColumnDefault::Value(after)) =
            (&was.default, &now.default)
            && let Some(value) = before.bound.as_deref().filter(|_| before.written == after.written)
            && engine::assigned(catalog, value.without_casts().clone(), now.ty, &now.modifier)
                .is_err()
        {
            let (column, ty) = (&now.name, catalog.type_name(now.ty));
            let message = format!(
                "default for column \"{column}\" cannot be cast automatically to type {ty}"
            );
            return Err(Error::new("42804", message));
        }
    }
    Ok(())
}

/// Values of a row type are not rewritten where they are stored, nor are their keys.
fn refuse_stored_row_type(catalog: &Catalog, old: &Relation, new: &Relation) -> Result<()> {
    let mut kept = old.columns.iter().zip(&new.columns).filter(|(_, now)| !now.dropped);
    let converts = kept.any(|(was, now)| (was.ty, &was.modifier) != (now.ty, &now.modifier));
    let reshaped = !old.live_columns().map(|c| c.0).eq(new.live_columns().map(|c| c.0));
    let Some(row_type) = new.row_type.filter(|_| converts || reshaped) else { return Ok(()) };
    for (_, table) in
        catalog.relations.iter().filter(|(_, r)| !matches!(r.kind, RelationKind::View(_)))
    {
        for (slot, column) in table.live_columns().filter(|(_, c)| holds(catalog, c.ty, row_type)) {
            let reads = |key: &IndexKey| match key {
                IndexKey::Column(read) => *read == slot,
                IndexKey::Expression(expr) => expr.columns.iter().any(|read| read.1 == slot),
            };
            if converts || table.indexes.iter().flat_map(|index| &index.keys).any(reads) {
                let (name, user, column) = (&new.name, &table.name, &column.name);
                let message = format!(
                    "cannot alter \"{name}\" because column \"{user}.{column}\" uses its row type"
                );
                return Err(Error::new("0A000", message));
            }
        }
    }
    Ok(())
}

/// Whether a value of type `outer` can hold one of type `inner`.
pub(super) fn holds(catalog: &Catalog, outer: TypeId, inner: TypeId) -> bool {
    outer == inner
        || match &catalog.type_def(outer).kind {
            TypeKind::Array(element) => holds(catalog, *element, inner),
            TypeKind::Domain(domain) => holds(catalog, domain.base, inner),
            TypeKind::Composite(fields) => {
                catalog.relation(*fields).live_columns().any(|(_, f)| holds(catalog, f.ty, inner))
            }
            _ => false,
        }
}
