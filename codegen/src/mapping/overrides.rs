//! The `[types]` table, checked against the schema.

use rowproof_analyzer::{Dialect, Origin, Schema, Shape, Type, closest};
use rowproof_project::{Diagnostic, Setting, TypeMapping};

use super::builtin;
use crate::text::rust_type;

#[derive(Clone, Debug, Default)]
pub(super) struct Overrides {
    types: Vec<(Type, String)>,
    /// SQLite's and MySQL's types, which go by their names in any case.
    names: Vec<(String, String)>,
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
        dialect: Dialect,
        schema: &Schema,
        table: &[TypeMapping],
        errors: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut overrides = Overrides::default();
        let columns = if table.is_empty() { Vec::new() } else { schema.typed_columns() };
        for TypeMapping { sql, rust, .. } in table {
            let Some(rust) = checked_type(rust, errors) else { continue };
            let path = parts(&sql.value);
            let named: Vec<_> =
                columns.iter().filter(|(column, _)| names(dialect, &path, column)).collect();
            for (column, ty) in &named {
                let is_set = dialect == Dialect::Mysql && ty.name == "set";
                let is_array = is_set || matches!(ty.shape, Shape::Array(_));
                let entry = ColumnOverride { column: column.clone(), is_array, rust: rust.clone() };
                // An entry that names the schema comes before one that does not.
                let at = if path.len() == 3 { 0 } else { overrides.columns.len() };
                overrides.columns.insert(at, entry);
            }
            if !overrides.add_type(dialect, schema, &columns, &sql.value, rust) && named.is_empty()
            {
                errors.push(unknown(sql, schema, &columns));
            }
        }
        overrides
    }

    /// Adds an entry if its key is a type, and says whether it is.
    fn add_type(
        &mut self,
        dialect: Dialect,
        schema: &Schema,
        columns: &[(Origin, Type)],
        key: &str,
        rust: String,
    ) -> bool {
        if dialect == Dialect::Postgres {
            let found = schema.find_type(key).or_else(|| schema.find_type(&quote(key)));
            return found.map(|ty| self.types.push((ty, rust))).is_some();
        }
        let is_alias =
            dialect == Dialect::Mysql && ["bool", "boolean"].contains(&&*key.to_lowercase());
        let key = if is_alias { "tinyint(1)" } else { key };
        let mut declared = columns.iter().filter_map(|(_, ty)| ty.declared.as_ref());
        let is_type =
            builtin::is_named(dialect, key) || declared.any(|name| name.eq_ignore_ascii_case(key));
        self.names.extend(is_type.then(|| (key.to_owned(), rust)));
        is_type
    }

    pub(super) fn of_column(&self, column: &Origin) -> Option<&ColumnOverride> {
        self.columns.iter().find(|entry| entry.column == *column)
    }

    /// The entry for the declared type or the outermost domain that has one, or else for the type itself.
    pub(super) fn of_type(&self, dialect: Dialect, ty: &Type) -> Option<&str> {
        if dialect != Dialect::Postgres {
            let named =
                |name: &String| self.names.iter().find(|(key, _)| key.eq_ignore_ascii_case(name));
            // An entry for `integer` is not meant for a `BOOLEAN`, which has a Rust type of its own.
            let is_own = ty.declared.as_ref().is_some_and(|name| builtin::is_named(dialect, name));
            let entry = ty
                .declared
                .as_ref()
                .and_then(named)
                .or_else(|| named(&ty.name).filter(|_| !is_own));
            return entry.map(|(_, rust)| rust.as_str());
        }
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

fn names(dialect: Dialect, path: &[String], origin: &Origin) -> bool {
    let full = [&origin.schema, &origin.table, &origin.column];
    let same = |(key, name): (&String, &&String)| match dialect {
        Dialect::Postgres => key == *name || key.to_lowercase() == **name,
        _ => key.to_lowercase() == name.to_lowercase(),
    };
    matches!(path.len(), 2 | 3) && path.iter().rev().zip(full.iter().rev()).all(same)
}

fn quote(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn unknown(key: &Setting, schema: &Schema, columns: &[(Origin, Type)]) -> Diagnostic {
    let columns = columns.iter().map(|(origin, _)| format!("{}.{}", origin.table, origin.column));
    let known: Vec<_> = columns.chain(schema.user_types().into_iter().map(|ty| ty.name)).collect();
    let help = match closest(&key.value, known.iter().map(String::as_str)) {
        Some(found) => format!("did you mean `{found}`?"),
        None => "a key of `[types]` is an SQL type, `table.column` or `schema.table.column`".into(),
    };
    let message = format!("the schema has no type or table column `{}`", key.value);
    Diagnostic::error("invalid-config", message).at(key.place.clone()).with_help(help)
}
