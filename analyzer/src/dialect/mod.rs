//! What differs between the databases that SQL is written for: a dialect is data plus a few rules.

mod listed;
mod mysql;
pub(crate) mod postgres;
mod rules;
mod sqlite;
mod structure;
mod values;

pub(crate) use rules::*;
pub(crate) use structure::*;
pub(crate) use values::*;

use crate::catalog::{Builtins, Catalog};
use crate::settings::Dialect;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Rules {
    pub(crate) builtins: &'static dyn Builtins,
    pub(crate) typing: &'static dyn Typing,
    pub(crate) semantics: &'static dyn Semantics,
    pub(crate) structure: &'static Structure,
}

impl Rules {
    pub(crate) fn new(dialect: Dialect) -> Self {
        match dialect {
            Dialect::Postgres => Rules {
                builtins: postgres::builtins::tables(),
                typing: &postgres::typing::PostgresTyping,
                semantics: &postgres::semantics::PostgresSemantics,
                structure: &Structure::POSTGRES,
            },
            Dialect::Sqlite => Rules {
                builtins: sqlite::builtins(),
                typing: &sqlite::SqliteTyping,
                semantics: &sqlite::SqliteSemantics,
                structure: &Structure::SQLITE,
            },
            Dialect::Mysql => Rules {
                builtins: mysql::builtins(),
                typing: &mysql::MysqlTyping,
                semantics: &mysql::MysqlSemantics,
                structure: &Structure::MYSQL,
            },
        }
    }

    pub(crate) fn of(catalog: &Catalog) -> Self {
        Rules::new(catalog.builtins.dialect())
    }
}
