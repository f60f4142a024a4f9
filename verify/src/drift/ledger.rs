//! The table in which a migration tool records what it has applied.

use std::collections::BTreeMap;
use std::path::Path;

use rowproof_analyzer::Schema;
use rowproof_analyzer::compare::{Kind, Name};

use super::live::Live;
use crate::database::{Backend, Connection};

/// Each tool's table under its default name: a column that tells its tool, what to select, and
/// whether that is only the latest version.
const LEDGERS: [(&str, &str, &str, bool); 10] = [
    ("_sqlx_migrations", "success", "version FROM {} WHERE success", false),
    ("__diesel_schema_migrations", "version", "version FROM {}", false),
    ("refinery_schema_history", "version", "version FROM {}", false),
    ("flyway_schema_history", "success", "version FROM {} WHERE success", false),
    // golang-migrate marks a version that has failed, and dbmate has no such column.
    (
        "schema_migrations",
        "dirty",
        "CASE WHEN dirty THEN version - 1 ELSE version END FROM {}",
        true,
    ),
    ("schema_migrations", "version", "version FROM {}", false),
    (
        "goose_db_version",
        "is_applied",
        "version_id FROM {} WHERE is_applied AND id IN (SELECT max(id) FROM {} GROUP BY version_id)",
        false,
    ),
    (
        "_prisma_migrations",
        "migration_name",
        "migration_name FROM {} WHERE finished_at IS NOT NULL AND rolled_back_at IS NULL",
        false,
    ),
    ("gorp_migrations", "applied_at", "id FROM {}", false),
    ("schema_version", "version", "version FROM {}", true),
];

/// Tools' tables that do not name the files that were applied, or whose migrations are not SQL.
const OTHER_TABLES: [&str; 8] = [
    "__drizzle_migrations",
    "alembic_version",
    "ar_internal_metadata",
    "atlas_schema_revisions",
    "databasechangelog",
    "databasechangeloglock",
    "schema_lock",
    "seaql_migrations",
];

/// Whether an object is a migration tool's own.
pub(super) fn is_bookkeeping(name: &Name) -> bool {
    let is_table = |table: &str| {
        let mut known = LEDGERS.iter().map(|ledger| ledger.0).chain(OTHER_TABLES);
        known.any(|known| known.eq_ignore_ascii_case(table))
    };
    match name.whole().kind {
        Kind::Relation => {
            is_table(&name.owner) || name.owner.strip_suffix("_id_seq").is_some_and(is_table)
        }
        Kind::Schema => matches!(&*name.owner, "drizzle" | "atlas_schema_revisions"),
        _ => false,
    }
}

/// A version as its numbers, each without leading zeros and so comparable with its length.
type Version = Vec<(usize, String)>;

/// The version that a file's name, or a tool's record of it, begins with.
fn version(name: &str) -> Option<Version> {
    let is_flyway = name.starts_with(['V', 'v', 'B', 'b', 'U', 'u']);
    let head = match is_flyway {
        true => name[1..].split("__").next()?.replace('_', "."),
        // diesel writes a date with dashes.
        false => name.split('_').next()?.replace('-', ""),
    };
    let digits = head.split(|c: char| !c.is_ascii_digit() && c != '.').next()?;
    let numbers = digits.split('.').take_while(|number| !number.is_empty());
    let numbers = numbers.map(|it| it.trim_start_matches('0')).map(|it| (it.len(), it.to_owned()));
    Some(numbers.collect::<Version>()).filter(|numbers| !numbers.is_empty())
}

fn version_of(script: &Path) -> Option<Version> {
    let name = script.file_name()?.to_string_lossy();
    match &*name {
        "up.sql" | "migration.sql" => version(&script.parent()?.file_name()?.to_string_lossy()),
        name => version(name),
    }
}

/// What a database has recorded of a project's scripts.
pub(super) struct Ledger {
    /// For each script. One without a version is no tool's, and is taken for applied.
    pub(super) applied: Vec<bool>,
    /// The recorded versions that are later than every script's.
    pub(super) ahead: Vec<String>,
    matches: usize,
}

impl Ledger {
    /// `None` unless a tool has recorded one of these scripts, and we may read its table.
    pub(super) fn read(live: &mut Live, found: &Schema, scripts: &[&Path]) -> Option<Ledger> {
        let versions: Vec<_> = scripts.iter().map(|path| version_of(path)).collect();
        let mut tables: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for column in found.table_columns() {
            tables.entry((column.schema, column.table)).or_default().push(column.column);
        }
        let mut ledgers = vec![Ledger::new(&live.migrations, false, &versions)];
        for ((schema, table), columns) in tables {
            let is_it = |it: &&(&str, &str, &str, bool)| {
                it.0 == table && columns.iter().any(|name| name == it.1)
            };
            let Some(((_, _, select, is_latest), connection)) =
                LEDGERS.iter().find(is_it).zip(live.connection.as_mut())
            else {
                continue;
            };
            let records = records(connection, &schema, &table, select);
            ledgers.push(Ledger::new(&records, *is_latest, &versions));
        }
        ledgers.into_iter().filter(|ledger| ledger.matches > 0).max_by_key(|ledger| ledger.matches)
    }

    fn new(records: &[String], is_latest: bool, scripts: &[Option<Version>]) -> Ledger {
        let records: Vec<_> =
            records.iter().filter_map(|text| Some((version(text)?, text))).collect();
        let has = |own: &Version| records.iter().any(|(it, _)| it == own || is_latest && it > own);
        let last = scripts.iter().flatten().max();
        let ahead =
            records.iter().filter(|(it, _)| Some(it) > last).map(|(_, text)| (*text).clone());
        // A baseline, or a squash, leaves no record of what came before it.
        let first = records.iter().map(|(it, _)| it).min();
        let is_applied = |own: &Version| has(own) || Some(own) < first;
        Ledger {
            applied: scripts.iter().map(|own| own.as_ref().is_none_or(is_applied)).collect(),
            ahead: ahead.collect(),
            matches: scripts.iter().flatten().filter(|own| has(own)).count(),
        }
    }
}

fn records(connection: &mut Connection, schema: &str, table: &str, select: &str) -> Vec<String> {
    let table = match connection.backend() {
        Backend::Postgres => format!("\"{}\".{table}", schema.replace('"', "\"\"")),
        _ => table.to_owned(),
    };
    let rows = connection.run(&format!("SELECT {}", select.replace("{}", &table)), &[]);
    rows.into_iter().flat_map(|rows| rows.rows).flatten().flatten().collect()
}
