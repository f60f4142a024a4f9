//! Holds what a database said or returned against a proof.

use std::fmt;

use rowproof_analyzer::{Cardinality, Facts};
use rowproof_project::{Alias, TypeOverride};

use crate::database::{Backend, Column, Description, Rows};

/// One way in which a database disagrees with a proof. Positions count from zero.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields' names say what they are")]
pub enum Contradiction {
    /// The statement takes another number of parameters.
    ParameterCount { proved: usize, found: usize },
    /// A parameter has another type.
    ParameterType { position: usize, proved: String, found: String },
    /// The result has another number of columns.
    ColumnCount { proved: usize, found: usize },
    /// A column has another name.
    Name { position: usize, proved: String, found: String },
    /// A column has another type.
    Type { position: usize, name: String, proved: String, found: String },
    /// A column that is never NULL was.
    Null { position: usize, name: String },
    /// A column whose alias says with `!` that it is never NULL was.
    Override { position: usize, name: String },
    /// There are too many rows, or too few.
    Rows { proved: Cardinality, found: usize },
}

impl Contradiction {
    /// The position of the result column that it is about.
    pub fn column(&self) -> Option<usize> {
        use Contradiction::{Name, Null, Override, Type};
        match self {
            Name { position, .. }
            | Type { position, .. }
            | Null { position, .. }
            | Override { position, .. } => Some(*position),
            _ => None,
        }
    }
}

/// The positions of the columns that only a `!` in their alias keeps from being an `Option`.
pub(crate) fn forced_columns(facts: &Facts) -> impl Iterator<Item = usize> {
    (0..facts.columns.len()).filter(|position| {
        let column = &facts.columns[*position];
        let alias = Alias::parse(&column.name);
        // A table's column may be called `done!`.
        let is_own_name = column.origin.as_ref().is_some_and(|origin| origin.column == column.name);
        let takes_null =
            matches!(alias.ty, Some(TypeOverride::Named(ty)) if ty.starts_with("Option<"));
        column.nullable() && alias.nullable == Some(false) && !is_own_name && !takes_null
    })
}

/// Holds the result of one execution against the overrides in its columns' aliases.
pub(crate) fn hold_overrides(facts: &Facts, result: &Rows) -> Vec<Contradiction> {
    let has_null = |at: &usize| result.rows.iter().any(|row| row.get(*at) == Some(&None));
    let refuted = forced_columns(facts).filter(has_null);
    refuted
        .map(|position| Contradiction::Override {
            position,
            name: facts.columns[position].name.clone(),
        })
        .collect()
}

/// Holds the result of one execution against its proof: names, types, nulls and the row count.
pub fn hold(backend: Backend, facts: &Facts, result: &Rows) -> Vec<Contradiction> {
    // The columns of MariaDB's RETURNING come only with a row.
    let silent = backend == Backend::Mysql && result.columns.is_empty();
    let mut found = if silent { Vec::new() } else { hold_columns(backend, facts, &result.columns) };
    if (facts.columns.len() != result.columns.len() && !silent) || facts.columns.is_empty() {
        return found;
    }
    for (position, column) in facts.columns.iter().enumerate() {
        if !column.nullable() && result.rows.iter().any(|row| row[position].is_none()) {
            found.push(Contradiction::Null { position, name: column.name.clone() });
        }
    }
    let count = result.rows.len();
    let allowed = match facts.cardinality {
        Cardinality::ExactlyZero => count == 0,
        Cardinality::ExactlyOne => count == 1,
        Cardinality::AtMostOne => count <= 1,
        Cardinality::OneOrMore => count >= 1,
        Cardinality::ZeroOrMore => true,
    };
    if !allowed {
        found.push(Contradiction::Rows { proved: facts.cardinality, found: count });
    }
    found
}

/// Holds a prepared statement against its proof: the names and types of columns and parameters.
pub fn hold_description(
    backend: Backend,
    facts: &Facts,
    description: &Description,
) -> Vec<Contradiction> {
    // MySQL describes no columns for some statements that return them, such as one with RETURNING.
    let silent = backend == Backend::Mysql && description.columns.is_empty();
    let mut found =
        if silent { Vec::new() } else { hold_columns(backend, facts, &description.columns) };
    // The other two neither type parameters nor, in MySQL's case, let one be used twice.
    if !backend.speaks_postgres() {
        return found;
    }
    let (proved, given) = (facts.params.len(), description.params.len());
    if proved != given {
        found.push(Contradiction::ParameterCount { proved, found: given });
        return found;
    }
    for (position, (param, ty)) in facts.params.iter().zip(&description.params).enumerate() {
        if param.ty.name != *ty {
            let (proved, ty) = (param.ty.name.clone(), ty.clone());
            found.push(Contradiction::ParameterType { position, proved, found: ty });
        }
    }
    found
}

fn hold_columns(backend: Backend, facts: &Facts, columns: &[Column]) -> Vec<Contradiction> {
    if facts.columns.len() != columns.len() {
        let (proved, found) = (facts.columns.len(), columns.len());
        return vec![Contradiction::ColumnCount { proved, found }];
    }
    let mut all = Vec::new();
    for (position, (proof, column)) in facts.columns.iter().zip(columns).enumerate() {
        if !is_same_name(backend, &proof.name, &column.name) {
            let (proved, found) = (proof.name.clone(), column.name.clone());
            all.push(Contradiction::Name { position, proved, found });
        }
        // MySQL types an expression by the arguments that are sent, which here are mostly text.
        let varies =
            backend == Backend::Mysql && !facts.params.is_empty() && proof.origin.is_none();
        if !varies && !is_same_type(backend, &proof.ty.name, &column.ty) {
            let (proved, found) = (proof.ty.name.clone(), column.ty.clone());
            all.push(Contradiction::Type { position, name: proof.name.clone(), proved, found });
        }
    }
    all
}

/// SQLite numbers the columns of a join in brackets that share a name, as in `id:1`.
fn is_same_name(backend: Backend, proved: &str, found: &str) -> bool {
    let number = found.strip_prefix(proved).and_then(|rest| rest.strip_prefix(':'));
    proved == found
        || (backend == Backend::Sqlite && number.is_some_and(|n| n.parse::<u32>().is_ok()))
}

fn is_same_type(backend: Backend, proved: &str, found: &str) -> bool {
    match backend {
        Backend::Engine | Backend::Postgres => proved == found,
        Backend::Sqlite => found.split_terminator('|').all(|class| sqlite_allows(proved, class)),
        Backend::Mysql => match (mysql_family(proved), mysql_family(found)) {
            // Where one server gives an integer and the other a decimal, the proof has the latter.
            (_, "null") | ("any" | "null", _) | ("decimal", "integer") => true,
            (proved, found) => proved == found,
        },
    }
}

/// A column with numeric affinity keeps text that is no number, which is how dates are stored.
fn sqlite_allows(proved: &str, class: &str) -> bool {
    proved == class
        || matches!(
            (proved, class),
            ("any", _) | ("real", "integer") | ("numeric", "integer" | "real" | "text")
        )
}

/// MySQL's protocol is coarser than its catalog, and its servers differ on an expression's width.
fn mysql_family(name: &str) -> &str {
    match name.split([' ', '(']).next().unwrap_or(name) {
        "tinyint" | "smallint" | "mediumint" | "int" | "bigint" => "integer",
        "float" | "double" => "float",
        "datetime" | "timestamp" => "datetime",
        "char" | "varchar" | "binary" | "varbinary" | "enum" | "set" | "json" | "uuid"
        | "inet4" | "inet6" => "string",
        "point" | "linestring" | "polygon" | "multipoint" | "multilinestring" | "multipolygon"
        | "geometrycollection" => "geometry",
        word if word.ends_with("text") || word.ends_with("blob") => "string",
        word => word,
    }
}

impl fmt::Display for Contradiction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use Contradiction::*;
        match self {
            ParameterCount { proved, found } => {
                write!(f, "it takes {found} parameters, but the proof has {proved}")
            }
            ParameterType { position, proved, found } => {
                write!(f, "parameter {} is {found}, but the proof has {proved}", position + 1)
            }
            ColumnCount { proved, found } => {
                write!(f, "it returns {found} columns, but the proof has {proved}")
            }
            Name { position, proved, found } => {
                write!(f, "column {} is named {found}, but the proof has {proved}", position + 1)
            }
            Type { name, proved, found, .. } => {
                write!(f, "column {name} is {found}, but the proof has {proved}")
            }
            Null { name, .. } => write!(f, "column {name} is NULL, but was proved never to be"),
            Override { name, .. } => {
                write!(f, "column {name} is NULL, but its `!` says that it never is")
            }
            Rows { proved, found } => {
                let rows = if *found == 1 { "row" } else { "rows" };
                write!(f, "it returns {found} {rows}, but was proved to return {}", proved.name())
            }
        }
    }
}
