//! Picks the Rust type of an SQL type.
//!
//! The first of these wins: a column's alias, its entry in `[types]`, the entry of its domain, that
//! of its type, and the default.

pub(crate) mod builtin;
pub(crate) mod mysql;
mod overrides;
pub(crate) mod plain;
mod postgres;
mod sqlite;

use std::collections::BTreeMap;

use rowproof_analyzer::{Dialect, Origin, Shape, Type};
use rowproof_project::{DateCrate, Diagnostic, Project};

use self::mysql::ColumnEnums;
use self::overrides::Overrides;
pub(crate) use self::overrides::invalid_type;
use self::plain::Plain;
use crate::text::names::{Scope, pascal_case};
use crate::text::rust_type::inside;

/// A Rust type.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Rust {
    Plain(Plain),
    /// What the user wrote.
    Named(String),
    /// The type that we generate for this enum or composite type.
    Declared(Type),
    Option(Box<Rust>),
    Vec(Box<Rust>),
    Range(Box<Rust>),
}

impl Rust {
    /// What is inside all the `Option`s, `Vec`s and `Range`s.
    pub(crate) fn leaf(&self) -> &Rust {
        match self {
            Rust::Option(inner) | Rust::Vec(inner) | Rust::Range(inner) => inner.leaf(),
            leaf => leaf,
        }
    }

    pub(crate) fn leaf_mut(&mut self) -> &mut Rust {
        match self {
            Rust::Option(inner) | Rust::Vec(inner) | Rust::Range(inner) => inner.leaf_mut(),
            leaf => leaf,
        }
    }

    /// The type without an outer `Option`.
    pub(crate) fn required(&self) -> &Rust {
        match self {
            Rust::Option(inner) => inner.required(),
            other => other,
        }
    }
}

/// An SQL type that has no Rust type.
pub(crate) struct Unmapped(pub(crate) String);

/// A project's choices of Rust types.
#[derive(Clone, Debug)]
pub struct Mapping {
    pub(crate) dialect: Dialect,
    overrides: Overrides,
    column_enums: ColumnEnums,
    dates: Option<DateCrate>,
    pub(crate) derives: Vec<String>,
    /// The enums and composite types that the migrations created.
    pub(crate) user_types: Vec<Type>,
    /// Their Rust names, by schema and name.
    names: BTreeMap<(String, String), String>,
    /// The Rust names of the tables' row types, likewise.
    records: BTreeMap<(String, String), String>,
    /// Those names, and the ones that generated code needs for itself.
    pub(crate) scope: Scope,
}

/// What the generated module imports or takes from the prelude.
const RESERVED: &[&str] = &[
    "Box",
    "Clone",
    "Copy",
    "Debug",
    "Eq",
    "Hash",
    "Into",
    "Option",
    "Ord",
    "PartialEq",
    "PartialOrd",
    "Query",
    "Result",
    "SqlRow",
    "String",
    "Vec",
];

impl Mapping {
    /// Checks `[types]` and `[codegen]` against the schema.
    pub fn new(project: &Project) -> Result<Self, Vec<Diagnostic>> {
        let (config, schema) = (project.config(), project.schema());
        let mut errors = Vec::new();
        let derives = config.codegen.derives.iter();
        let dialect = config.dialect;
        let column_enums = match dialect {
            Dialect::Mysql => ColumnEnums::new(schema.typed_columns()),
            _ => ColumnEnums::default(),
        };
        let mut mapping = Mapping {
            dialect,
            overrides: Overrides::new(dialect, schema, &config.types, &mut errors),
            dates: config.codegen.dates,
            derives: derives
                .filter_map(|path| overrides::checked_type(path, &mut errors))
                .collect(),
            user_types: match dialect {
                Dialect::Postgres => schema.user_types(),
                _ => column_enums.types(),
            },
            column_enums,
            names: BTreeMap::new(),
            records: BTreeMap::new(),
            scope: Scope::default(),
        };
        mapping.name_user_types();
        mapping.name_records(schema.table_columns());
        if errors.is_empty() { Ok(mapping) } else { Err(errors) }
    }

    fn name_user_types(&mut self) {
        for name in RESERVED {
            self.scope.claim(name, "");
        }
        for ty in &self.user_types {
            let mut name = stem(&ty.schema, &ty.name);
            if self.scope.has(&name) || name.ends_with("Sql") {
                name.push_str("Type");
            }
            self.names.insert((ty.schema.clone(), ty.name.clone()), self.scope.claim(&name, ""));
        }
    }

    /// `billing.items` and `billing_items`, or `users` and `"Users"`, must not share a name.
    fn name_records(&mut self, columns: Vec<Origin>) {
        for Origin { schema, table, .. } in columns {
            self.records
                .entry((schema, table))
                .or_insert_with_key(|(schema, table)| self.scope.claim(&record(schema, table), ""));
        }
    }

    /// Whether this is a type from CREATE TYPE, rather than the row type of a table.
    pub(crate) fn is_user_type(&self, ty: &Type) -> bool {
        self.names.contains_key(&(ty.schema.clone(), ty.name.clone()))
    }

    /// The Rust name of an enum, a composite type or a table's row type.
    pub(crate) fn type_name(&self, ty: &Type) -> String {
        let key = (ty.schema.clone(), ty.name.clone());
        let known = self.names.get(&key).or_else(|| self.records.get(&key)).cloned();
        known.unwrap_or_else(|| self.scope.clone().claim(&record(&ty.schema, &ty.name), ""))
    }

    /// The type of a column or parameter, with a name for an enum that has none.
    pub(crate) fn resolve(&self, ty: &Type, origin: Option<&Origin>) -> Type {
        match self.dialect {
            Dialect::Mysql => self.column_enums.resolve(ty, origin),
            _ => ty.clone(),
        }
    }

    /// The Rust type of a result column, or of a parameter that meets the column `origin`.
    pub(crate) fn of_value(&self, ty: &Type, origin: Option<&Origin>) -> Result<Rust, Unmapped> {
        match (origin.and_then(|origin| self.overrides.of_column(origin)), &ty.shape) {
            // A list of MySQL's sets.
            (Some(_), Shape::Array(element)) if mysql::is_set(element) => {
                Ok(Rust::Vec(Box::new(self.of_value(element, origin)?)))
            }
            // As in `id = ANY(:ids)`.
            (Some(entry), Shape::Array(element)) if !entry.is_array => {
                Ok(Rust::Vec(Box::new(self.written(element, &entry.rust)?)))
            }
            (Some(entry), _) => self.written(ty, &entry.rust),
            (None, _) => self.of_type(ty),
        }
    }

    pub(crate) fn of_type(&self, ty: &Type) -> Result<Rust, Unmapped> {
        match self.overrides.of_type(self.dialect, ty) {
            Some(text) => self.written_or(ty, text, Mapping::default_of),
            None => self.default_of(ty),
        }
    }

    /// A type that the user wrote. `_` in it stands for what would be there without it.
    pub(crate) fn written(&self, ty: &Type, text: &str) -> Result<Rust, Unmapped> {
        self.written_or(ty, text, Mapping::of_type)
    }

    fn written_or(
        &self,
        ty: &Type,
        text: &str,
        blank: fn(&Self, &Type) -> Result<Rust, Unmapped>,
    ) -> Result<Rust, Unmapped> {
        if let Some(inner) = inside(text, "Option") {
            return Ok(Rust::Option(Box::new(self.written_or(ty, inner, blank)?)));
        }
        Ok(match (text, &ty.shape, inside(text, "Vec")) {
            ("_", ..) => blank(self, ty)?,
            ("String", ..) => Rust::Plain(Plain::String),
            (_, Shape::Array(element), Some(inner)) => {
                Rust::Vec(Box::new(self.written(element, inner)?))
            }
            ("Vec<u8>", ..) => Rust::Plain(Plain::Bytes),
            _ => Rust::Named(text.to_owned()),
        })
    }

    pub(crate) fn default_of(&self, ty: &Type) -> Result<Rust, Unmapped> {
        let boxed = |part| self.of_type(part).map(Box::new);
        let unmapped = || Unmapped(ty.name.clone());
        Ok(match &ty.shape {
            Shape::Scalar => {
                Rust::Plain(builtin::rust_type(self.dialect, ty, self.dates).ok_or_else(unmapped)?)
            }
            Shape::Array(element) => Rust::Vec(boxed(element)?),
            Shape::Range(bound) => Rust::Range(boxed(bound)?),
            Shape::Multirange(bound) => Rust::Vec(Box::new(Rust::Range(boxed(bound)?))),
            Shape::Enum(_) => Rust::Declared(ty.clone()),
            Shape::Composite(fields) => {
                fields.iter().try_for_each(|field| self.of_type(&field.ty).map(drop))?;
                Rust::Declared(ty.clone())
            }
            _ => return Err(unmapped()),
        })
    }
}

/// The schema is part of the name outside `public`, so a new type never renames an old one.
fn stem(schema: &str, name: &str) -> String {
    match schema {
        "" | "public" | "pg_catalog" => pascal_case(name, "Unnamed"),
        schema => pascal_case(&format!("{schema} {name}"), "Unnamed"),
    }
}

fn record(schema: &str, relation: &str) -> String {
    stem(schema, relation) + "Record"
}
