//! MySQL 8 and MariaDB.
//!
//! Nearly any value can stand where any other is wanted, and is converted on the way. So a call is
//! found by its name and the number of its arguments, and its type is computed from theirs. Where
//! the two servers differ, a type covers the values of both and a proof holds on both.

mod comparisons;
mod dates;
mod promotion;
mod requirements;
mod results;
mod semantics;
mod signatures;
mod types;
mod typing;

use std::sync::LazyLock;

pub(super) use semantics::MysqlSemantics;
pub(super) use typing::MysqlTyping;

use super::listed::Listed;
use crate::catalog::{Builtins, Column, Relation, RelationKind};
use crate::ids::SchemaId;
use crate::settings::Dialect;

pub(super) fn builtins() -> &'static dyn Builtins {
    static BUILTINS: LazyLock<Listed> = LazyLock::new(|| {
        let mut listed = Listed::new(Dialect::Mysql);
        types::add_to(&mut listed);
        signatures::add_to(&mut listed);
        add_information_schema(&mut listed);
        listed
    });
    &*BUILTINS
}

/// The columns that both servers have, of the views that programs look at. `#` marks a number,
/// and `@` a time.
const INFORMATION_SCHEMA: &[(&str, &str)] = &[
    ("SCHEMATA", "CATALOG_NAME SCHEMA_NAME DEFAULT_CHARACTER_SET_NAME DEFAULT_COLLATION_NAME"),
    (
        "TABLES",
        "TABLE_CATALOG TABLE_SCHEMA TABLE_NAME TABLE_TYPE ENGINE #VERSION ROW_FORMAT #TABLE_ROWS \
         #AVG_ROW_LENGTH #DATA_LENGTH #MAX_DATA_LENGTH #INDEX_LENGTH #DATA_FREE #AUTO_INCREMENT \
         @CREATE_TIME @UPDATE_TIME @CHECK_TIME TABLE_COLLATION CREATE_OPTIONS TABLE_COMMENT",
    ),
    (
        "COLUMNS",
        "TABLE_CATALOG TABLE_SCHEMA TABLE_NAME COLUMN_NAME #ORDINAL_POSITION COLUMN_DEFAULT \
         IS_NULLABLE DATA_TYPE #CHARACTER_MAXIMUM_LENGTH #CHARACTER_OCTET_LENGTH \
         #NUMERIC_PRECISION #NUMERIC_SCALE #DATETIME_PRECISION CHARACTER_SET_NAME COLLATION_NAME \
         COLUMN_TYPE COLUMN_KEY EXTRA PRIVILEGES COLUMN_COMMENT GENERATION_EXPRESSION",
    ),
    (
        "STATISTICS",
        "TABLE_CATALOG TABLE_SCHEMA TABLE_NAME #NON_UNIQUE INDEX_SCHEMA INDEX_NAME #SEQ_IN_INDEX \
         COLUMN_NAME COLLATION #CARDINALITY #SUB_PART NULLABLE INDEX_TYPE COMMENT INDEX_COMMENT",
    ),
    (
        "TABLE_CONSTRAINTS",
        "CONSTRAINT_CATALOG CONSTRAINT_SCHEMA CONSTRAINT_NAME TABLE_SCHEMA TABLE_NAME \
         CONSTRAINT_TYPE",
    ),
    (
        "KEY_COLUMN_USAGE",
        "CONSTRAINT_CATALOG CONSTRAINT_SCHEMA CONSTRAINT_NAME TABLE_CATALOG TABLE_SCHEMA \
         TABLE_NAME COLUMN_NAME #ORDINAL_POSITION #POSITION_IN_UNIQUE_CONSTRAINT \
         REFERENCED_TABLE_SCHEMA REFERENCED_TABLE_NAME REFERENCED_COLUMN_NAME",
    ),
];

fn add_information_schema(listed: &mut Listed) {
    for (name, columns) in INFORMATION_SCHEMA {
        let mut view =
            Relation::new(SchemaId::INFORMATION, (*name).to_owned(), RelationKind::SystemView);
        view.columns.extend(columns.split_whitespace().map(|column| match column.split_at(1) {
            ("#", name) => Column::new(name.to_owned(), types::BIGINT_UNSIGNED),
            ("@", name) => Column::new(name.to_owned(), types::DATETIME),
            _ => Column::new(column.to_owned(), types::VARCHAR),
        }));
        listed.relations.push(view);
    }
}
