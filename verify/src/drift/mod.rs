//! Says how a database or a deployed commit differs from the schema, and which queries that breaks.
//!
//! ```text
//! database ─► DDL ─► replay ─┐             ┌─► pending migrations, and hand edits
//!                            ├─► compare ──┤
//! migrations ──────► replay ─┘             └─► each query on both catalogs
//! ```
//!
//! [`pull`] writes that DDL to a file. [`against_base`] compares the migrations with those of a commit,
//! and takes that commit's queries.

mod base;
mod database;
mod git;
mod history;
mod ignore;
mod ledger;
mod live;
mod pull;
mod queries;
mod wording;

use rowproof_analyzer::Dialect;
use rowproof_project::Diagnostic;

pub use self::base::against_base;
pub use self::database::against_database;
pub use self::pull::{Pulled, is_pulled, pull};
use crate::database::{Backend, Error, Url};

/// The causes for which a comparison could not be made.
pub type Result<T> = std::result::Result<T, Vec<Diagnostic>>;

/// What the command line can change.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Patterns for objects whose differences are not reported, beside those of rowproof.toml.
    pub ignore: Vec<String>,
    /// Makes warnings of pending migrations, and of what they will mend.
    pub allow_pending: bool,
    /// The schema's paths came from flags, and so hold for an earlier commit too.
    pub schema_is_given: bool,
}

/// The outcome of a comparison.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// Pending migrations, then differences, then the queries that they affect.
    pub findings: Vec<Diagnostic>,
    /// Each change since the base commit that affects none of its queries.
    pub harmless: Vec<String>,
    /// How many differences there are, without those that pending migrations will remove.
    pub differences: usize,
    /// How many migrations are pending.
    pub pending: usize,
    /// How many queries there are.
    pub queries: usize,
    /// How many of them break or lose a proof.
    pub affected: usize,
    /// How many are passed over, since they are wrong on their own schema already.
    pub skipped: usize,
}

/// The dialect that a database speaks.
pub fn dialect_of(url: &Url) -> Dialect {
    match url.backend() {
        Backend::Engine | Backend::Postgres => Dialect::Postgres,
        Backend::Sqlite => Dialect::Sqlite,
        Backend::Mysql => Dialect::Mysql,
    }
}

fn unreachable(error: Error) -> Vec<Diagnostic> {
    vec![Diagnostic::error("database", error.to_string())]
}

fn check_dialect(url: &Url, dialect: Dialect) -> Result<()> {
    if dialect_of(url) == dialect {
        return Ok(());
    }
    let name = format!("{dialect:?}").to_lowercase();
    let message =
        format!("{url} is a database of {}, but the project's dialect is {name}", url.backend());
    Err(vec![Diagnostic::error("database", message)])
}
