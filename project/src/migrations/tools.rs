//! The migration tools, and the table in which each records what it has applied.

use rowproof_analyzer::{Dialect, split};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tool {
    Sqlx,
    Diesel,
    Refinery,
    Flyway,
    GolangMigrate,
    Goose,
    Dbmate,
    Prisma,
    SqlMigrate,
    Tern,
    Drizzle,
}

impl Tool {
    /// The table's default name and its columns.
    fn table(self, dialect: Dialect) -> (&'static str, String) {
        let (name, columns) = self.postgres_table();
        let respellings: &[(&str, &str)] = match dialect {
            Dialect::Sqlite => &[("serial", "integer"), ("int4", "integer")],
            Dialect::Mysql => &[
                ("varchar PRIMARY", "varchar(255) PRIMARY"),
                ("text PRIMARY", "varchar(255) PRIMARY"),
            ],
            _ => return (name, columns.to_owned()),
        };
        let shared =
            [("timestamptz", "timestamp"), ("now()", "current_timestamp"), ("bytea", "blob")];
        let respell = |columns: String, (old, new): &(&str, &str)| columns.replace(old, new);
        let columns = respellings.iter().chain(&shared).fold(columns.to_owned(), respell);
        (name.trim_start_matches("drizzle."), columns)
    }

    fn postgres_table(self) -> (&'static str, &'static str) {
        match self {
            Tool::Sqlx => (
                "_sqlx_migrations",
                "version bigint PRIMARY KEY, description text NOT NULL,
                 installed_on timestamptz NOT NULL DEFAULT now(), success boolean NOT NULL,
                 checksum bytea NOT NULL, execution_time bigint NOT NULL",
            ),
            Tool::Diesel => (
                "__diesel_schema_migrations",
                "version varchar(50) PRIMARY KEY, run_on timestamp NOT NULL DEFAULT now()",
            ),
            Tool::Refinery => (
                "refinery_schema_history",
                "version int4 PRIMARY KEY, name varchar(255), applied_on varchar(255),
                 checksum varchar(255)",
            ),
            Tool::Flyway => (
                "flyway_schema_history",
                "installed_rank int4 PRIMARY KEY, version varchar(50),
                 description varchar(200) NOT NULL, type varchar(20) NOT NULL,
                 script varchar(1000) NOT NULL, checksum int4, installed_by varchar(100) NOT NULL,
                 installed_on timestamp NOT NULL DEFAULT now(), execution_time int4 NOT NULL,
                 success boolean NOT NULL",
            ),
            Tool::GolangMigrate => {
                ("schema_migrations", "version bigint PRIMARY KEY, dirty boolean NOT NULL")
            }
            Tool::Goose => (
                "goose_db_version",
                "id serial PRIMARY KEY, version_id bigint NOT NULL, is_applied boolean NOT NULL,
                 tstamp timestamp DEFAULT now()",
            ),
            Tool::Dbmate => ("schema_migrations", "version varchar PRIMARY KEY"),
            Tool::Prisma => (
                "_prisma_migrations",
                "id varchar(36) PRIMARY KEY, checksum varchar(64) NOT NULL, finished_at timestamptz,
                 migration_name varchar(255) NOT NULL, logs text, rolled_back_at timestamptz,
                 started_at timestamptz NOT NULL DEFAULT now(),
                 applied_steps_count int4 NOT NULL DEFAULT 0",
            ),
            Tool::SqlMigrate => ("gorp_migrations", "id text PRIMARY KEY, applied_at timestamptz"),
            Tool::Tern => ("schema_version", "version int4 NOT NULL"),
            Tool::Drizzle => (
                "drizzle.__drizzle_migrations",
                "id serial PRIMARY KEY, hash text NOT NULL, created_at bigint",
            ),
        }
    }

    pub(super) fn table_definition(self, dialect: Dialect) -> String {
        let (name, columns) = self.table(dialect);
        let schema = name
            .split_once('.')
            .map(|(schema, _)| format!("CREATE SCHEMA IF NOT EXISTS {schema};"));
        format!("{}CREATE TABLE IF NOT EXISTS {name} ({columns})", schema.unwrap_or_default())
    }

    /// Whether a script has its own `CREATE TABLE` for this tool's table.
    pub(super) fn table_is_created_by(self, dialect: Dialect, script: &str) -> bool {
        let (name, _) = self.table(dialect);
        let script = script.to_ascii_lowercase();
        let creates = |statement: &str| {
            let head =
                statement.split('(').next().unwrap_or_default().replace(['"', '`', '[', ']'], "");
            let mut words = head.split_whitespace();
            let filler = ["unlogged", "table", "if", "not", "exists"];
            words.next() == Some("create")
                && words
                    .find(|word| !filler.contains(word))
                    .is_some_and(|table| table.strip_prefix("public.").unwrap_or(table) == name)
        };
        script.contains(name.rsplit('.').next().unwrap_or(name))
            && split(dialect, &script).statements.iter().any(|span| creates(&script[span.range()]))
    }
}
