//! The `[types]` table, checked against the schema.

use rowproof_analyzer::{Origin, Schema, Shape, Type, closest};
use rowproof_project::{Diagnostic, Setting, TypeMapping};

use crate::text::rust_type;

#[derive(Clone, Debug, Default)]
pub(super) struct Overrides {
    types: Vec<(Type, String)>,
    columns: Vec<ColumnOverride>,
}

#[derive(Clone, Debug)]
pub(super) struct ColumnOverride {
    column: Origin,
    pub(super) is_array: bool,
    pub(super) rust: String,
}

impl Overrides {
    pub(super) fn new(
        schema: &Schema,
        table: &[TypeMapping],
        errors: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut overrides = Overrides::default();
        let columns = if table.is_empty() { Vec::new() } else { schema.table_columns() };
        for TypeMapping { sql, rust, .. } in table {
            let Some(rust) = checked_type(rust, errors) else { continue };
            let path = parts(&sql.value);
            let named: Vec<_> = columns.iter().filter(|column| names(&path, column)).collect();
            for &column in &named {
                let is_array = is_array(schema, column);
                let entry = ColumnOverride { column: column.clone(), is_array, rust: rust.clone() };
                // An entry that names the schema comes before one that does not.
                let at = if path.len() == 3 { 0 } else { overrides.columns.len() };
                overrides.columns.insert(at, entry);
            }
            let quoted = || schema.find_type(&quote(&sql.value));
            match schema.find_type(&sql.value).or_else(quoted) {
                Some(ty) => overrides.types.push((ty, rust)),
                None if named.is_empty() => errors.push(unknown(sql, schema, &columns)),
                None => {}
            }
        }
        overrides
    }

    pub(super) fn of_column(&self, column: &Origin) -> Option<&ColumnOverride> {
        self.columns.iter().find(|entry| entry.column == *column)
    }

    /// The entry for the outermost domain that has one, or else for the type itself.
    pub(super) fn of_type(&self, ty: &Type) -> Option<&str> {
        let of_domain = |domain: Option<&String>| {
            let same = |key: &Type| key.domains.first() == domain && same_base(key, ty);
            self.types.iter().find(|(key, _)| same(key)).map(|(_, rust)| rust.as_str())
        };
        ty.domains.iter().map(Some).chain([None]).find_map(of_domain)
    }
}

fn same_base(key: &Type, ty: &Type) -> bool {
    let same_elements = match (&key.shape, &ty.shape) {
        (Shape::Array(key), Shape::Array(element)) => key.domains == element.domains,
        _ => true,
    };
    key.name == ty.name && key.schema == ty.schema && same_elements
}

/// A type or derive from rowproof.toml.
pub(super) fn checked_type(setting: &Setting, errors: &mut Vec<Diagnostic>) -> Option<String> {
    let parsed = rust_type::parse(&setting.value);
    if parsed.is_none() {
        errors.push(invalid_type(&setting.value).at(setting.place.clone()));
    }
    parsed
}

pub(crate) fn invalid_type(text: &str) -> Diagnostic {
    Diagnostic::error("invalid-rust-type", format!("`{text}` is not the name of a Rust type"))
        .with_help("write a path such as `crate::UserId` or `Vec<Option<String>>`")
}

/// The names in `a."b.c"`.
fn parts(key: &str) -> Vec<String> {
    let mut quoted = false;
    let is_separator = |c| {
        quoted ^= c == '"';
        c == '.' && !quoted
    };
    let unquoted = |part: &str| match part.strip_prefix('"').and_then(|p| p.strip_suffix('"')) {
        Some(inner) => inner.replace("\"\"", "\""),
        None => part.to_owned(),
    };
    key.split(is_separator).map(unquoted).collect()
}

fn names(path: &[String], origin: &Origin) -> bool {
    let full = [&origin.schema, &origin.table, &origin.column];
    let same = |(key, name): (&String, &&String)| key == *name || key.to_lowercase() == **name;
    matches!(path.len(), 2 | 3) && path.iter().rev().zip(full.iter().rev()).all(same)
}

fn quote(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn is_array(schema: &Schema, origin: &Origin) -> bool {
    let [space, table, column] = [&origin.schema, &origin.table, &origin.column].map(|n| quote(n));
    let facts = schema.analyze(&format!("SELECT {column} FROM {space}.{table}")).facts;
    facts.is_some_and(|facts| facts.columns.iter().any(|c| matches!(c.ty.shape, Shape::Array(_))))
}

fn unknown(key: &Setting, schema: &Schema, columns: &[Origin]) -> Diagnostic {
    let columns = columns.iter().map(|origin| format!("{}.{}", origin.table, origin.column));
    let known: Vec<_> = columns.chain(schema.user_types().into_iter().map(|ty| ty.name)).collect();
    let help = match closest(&key.value, known.iter().map(String::as_str)) {
        Some(found) => format!("did you mean `{found}`?"),
        None => "a key of `[types]` is an SQL type, `table.column` or `schema.table.column`".into(),
    };
    let message = format!("the schema has no type or table column `{}`", key.value);
    Diagnostic::error("invalid-config", message).at(key.place.clone()).with_help(help)
}
