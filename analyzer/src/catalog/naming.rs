//! How each dialect's names find their objects.

use crate::settings::Dialect;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Naming {
    /// The schema of an unqualified name. MySQL's has no name until a migration gives it one.
    pub(crate) default_schema: &'static str,
    pub(crate) temporary_schema: &'static str,
    pub(crate) columns_ignore_case: bool,
    pub(crate) tables_ignore_case: bool,
}

impl Naming {
    pub(crate) fn of(dialect: Dialect) -> Self {
        let (default_schema, temporary_schema, columns_ignore_case, tables_ignore_case) =
            match dialect {
                Dialect::Postgres => ("public", "pg_temp", false, false),
                Dialect::Sqlite => ("main", "temp", true, true),
                Dialect::Mysql => ("", "(temporary)", true, false),
            };
        Naming { default_schema, temporary_schema, columns_ignore_case, tables_ignore_case }
    }
}
