//! SQLite 3.40 and later.
//!
//! SQLite has no types of expressions, only storage classes of values. So a type here is the class
//! that an expression's values have, provided that each column holds what it is declared to hold.

mod comparisons;
mod dates;
mod functions;
mod semantics;
mod signature;
#[cfg(test)]
mod tests;
mod types;
mod typing;

use std::sync::LazyLock;

pub(super) use semantics::SqliteSemantics;
pub(super) use typing::SqliteTyping;

use super::listed::Listed;
use crate::catalog::{Builtins, Column, NotNull, OutputParameter, Relation, RelationKind};
use crate::ids::{SchemaId, TypeId};
use crate::settings::Dialect;
use signature::{Form, Returns};

pub(super) fn builtins() -> &'static dyn Builtins {
    static BUILTINS: LazyLock<Listed> = LazyLock::new(|| {
        let mut listed = Listed::new(Dialect::Sqlite);
        types::add_to(&mut listed);
        add_functions(&mut listed);
        add_tables(&mut listed);
        listed
    });
    &*BUILTINS
}

/// A function's id is its place in the table.
fn add_functions(listed: &mut Listed) {
    for signature in functions::SIGNATURES {
        let (id, function) = listed.add_function(signature.name, signature.kind, signature.nulls);
        (function.strict, function.volatile) = (signature.strict, signature.volatile);
        if let Returns::Table(columns) = signature.returns {
            function.returns_set = true;
            function.outputs = columns_of(columns)
                .map(|(name, ty, never_null)| OutputParameter { name, ty, never_null })
                .collect();
        }
        if let Form::Operator(comparison) = signature.form {
            listed.add_operator(signature.name, signature.params.len() == 1, id, comparison);
        }
    }
}

/// Reads `name:t` for a column of text, with a final `!` if it is never NULL.
fn columns_of(list: &str) -> impl Iterator<Item = (String, TypeId, bool)> {
    list.split_whitespace().filter_map(|column| column.split_once(':')).map(|(name, rest)| {
        (name.to_owned(), types::lettered(rest.as_bytes()[0]), rest.ends_with('!'))
    })
}

fn add_tables(listed: &mut Listed) {
    const SCHEMA: &str = "type:t! name:t! tbl_name:t! rootpage:i sql:t";
    for (name, columns) in [
        ("sqlite_schema", SCHEMA),
        ("sqlite_master", SCHEMA),
        ("sqlite_temp_schema", SCHEMA),
        ("sqlite_temp_master", SCHEMA),
        ("sqlite_sequence", "name:t seq:i"),
        ("sqlite_stat1", "tbl:t idx:t stat:t"),
    ] {
        let mut table = Relation::new(SchemaId::SYSTEM, name.to_owned(), RelationKind::Table);
        table.columns.extend(columns_of(columns).map(|(name, ty, never_null)| Column {
            not_null: never_null.then(|| NotNull::new(String::new())),
            ..Column::new(name, ty)
        }));
        listed.relations.push(table);
    }
}
