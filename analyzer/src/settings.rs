//! What a project chooses about its analysis.

/// The database whose rules apply.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// PostgreSQL.
    #[default]
    Postgres,
    /// SQLite.
    Sqlite,
    /// MySQL 8 and MariaDB.
    Mysql,
}

impl Dialect {
    /// Whether its drivers run a query that is several statements with parameters.
    #[doc(hidden)]
    pub fn takes_several_statements(self) -> bool {
        self == Dialect::Sqlite
    }
}

/// The set of proof rules. A sharper proof changes users' types, so it waits for a new edition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Edition {
    /// `edition = 1`
    #[default]
    First,
}
