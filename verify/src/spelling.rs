//! Names and values as each dialect writes them.

use rowproof_analyzer::Dialect;
use rowproof_analyzer::catalog::Catalog;
use rowproof_analyzer::engine::{ObjectName, find_relation, quote_name};
use rowproof_analyzer::ids::RelationId;

use crate::database::Argument;

pub(crate) fn column_name(dialect: Dialect, name: &str) -> String {
    match dialect {
        Dialect::Postgres => quote_name(name),
        Dialect::Mysql => format!("`{}`", name.replace('`', "``")),
        _ => format!("\"{}\"", name.replace('"', "\"\"")),
    }
}

/// With its schema, unless the search path finds it.
pub(crate) fn table_name(catalog: &Catalog, dialect: Dialect, table: RelationId) -> String {
    let relation = catalog.relation(table);
    let is_found =
        || find_relation(catalog, &ObjectName::new(None, &relation.name)).ok() == Some(table);
    let name = column_name(dialect, &relation.name);
    match dialect != Dialect::Postgres || is_found() {
        true => name,
        false => format!("{}.{name}", quote_name(&catalog.schemas[&relation.schema])),
    }
}

/// A value for a column or a parameter whose type has this name.
pub(crate) fn literal(dialect: Dialect, ty: &str, argument: &Argument) -> String {
    const NUMBERS: [&str; 6] = ["int2", "int4", "int8", "numeric", "float4", "float8"];
    let Some(text) = argument.text() else { return "NULL".to_owned() };
    let is_postgres = dialect == Dialect::Postgres;
    match argument {
        Argument::Integer(flag @ (0 | 1)) if is_postgres && ty == "bool" => {
            (*flag == 1).to_string()
        }
        Argument::Integer(_) | Argument::Real(_) if !is_postgres || NUMBERS.contains(&ty) => text,
        Argument::Blob(_) if !is_postgres => format!("x'{}'", &text[2..]),
        _ if dialect == Dialect::Mysql && ty == "geometry" => {
            format!("ST_GeomFromText({})", string(dialect, &text))
        }
        _ => string(dialect, &text),
    }
}

pub(crate) fn string(dialect: Dialect, text: &str) -> String {
    let text = text.replace('\'', "''");
    match dialect {
        Dialect::Mysql => format!("'{}'", text.replace('\\', "\\\\")),
        _ => format!("'{text}'"),
    }
}

/// An element of PostgreSQL's text for an array, or a field of that for a row.
pub(crate) fn quoted_part(text: &str) -> String {
    let is_plain = text.chars().all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '.');
    match is_plain && !text.is_empty() && !text.eq_ignore_ascii_case("null") {
        true => text.to_owned(),
        false => format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"")),
    }
}

pub(crate) fn json_string(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        '\0'..' ' => format!("\\u{:04x}", u32::from(c)),
        _ => c.to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
