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

/// The set of proof rules. A sharper proof changes users' types, so it waits for a new edition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Edition {
    /// `edition = 1`
    #[default]
    First,
}
