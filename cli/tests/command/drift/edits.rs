//! Hand edits on each kind of database. A file in cases/ has a schema, then queries, then edits:
//!
//! ```sql
//! -- edit: words that the report must have --> the queries that it must name, and no others
//! ALTER TABLE …;
//! ```

use super::databases::{Database, Kind};
use crate::sandbox::Sandbox;

fn check(kind: Kind, cases: &str) {
    let (setting, edits) = cases.split_once("-- edit: ").unwrap();
    let (schema, queries) = setting.split_at(setting.find("-- name:").unwrap());
    let project = Sandbox::with(&[("migrations/1_init.sql", schema), ("queries/all.sql", queries)]);
    let mut database = Database::with(kind, schema);
    database.assert_matches(&project);
    database.assert_pulls(&project);

    let mut faults = Vec::new();
    for edit in edits.split("-- edit: ") {
        let (heading, sql) = edit.split_once('\n').unwrap();
        let (words, affected) = heading.split_once(" -->").unwrap();
        database.reset(schema);
        database.run(sql);
        let ran = database.drift(&project, &[]);
        let findings = ran.json_lines();
        let messages =
            findings.iter().map(|found| (&found["code"], found["message"].as_str().unwrap()));
        let (differences, others): (Vec<_>, Vec<_>) =
            messages.clone().partition(|it| it.0 == "schema-drift");
        let mut named: Vec<_> = others.iter().filter_map(|it| it.1.split(' ').next()).collect();
        named.dedup();
        let is_right = match words {
            "no drift" => ran.status == 0 && findings.is_empty(),
            _ => {
                ran.status == 1
                    && !differences.is_empty()
                    && messages.clone().any(|it| it.1.contains(words))
                    && named.into_iter().eq(affected.split_whitespace())
            }
        };
        faults.extend((!is_right).then(|| format!("{edit}{}", ran.transcript())));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_table_with_the_name_of_a_tool_counts_if_a_query_needs_it() {
    let schema = "CREATE TABLE schema_lock (id int, holder text, since text);
        CREATE TABLE users (id int);";
    let queries = "-- name: holders\nSELECT holder FROM schema_lock;";
    let project = Sandbox::with(&[("migrations/1_init.sql", schema), ("queries/all.sql", queries)]);
    let mut database = Database::with(Kind::Sqlite, schema);
    database.run("ALTER TABLE schema_lock DROP since");
    database.assert_matches(&project);
    database.run("ALTER TABLE schema_lock DROP holder");
    let findings = database.drift(&project, &[]).exits(1).json_lines();
    let codes: Vec<_> = findings.iter().map(|found| found["code"].as_str().unwrap()).collect();
    assert_eq!(codes, ["schema-drift", "broken-query"]);
}

#[test]
fn on_the_engine() {
    check(Kind::Engine, include_str!("cases/engine.sql"));
}

#[test]
fn on_sqlite() {
    check(Kind::Sqlite, include_str!("cases/sqlite.sql"));
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn on_postgres() {
    check(Kind::Postgres, include_str!("cases/postgres.sql"));
}

#[test]
#[ignore = "needs MariaDB: set ROWPROOF_TEST_MYSQL"]
fn on_mysql() {
    check(Kind::Mysql, include_str!("cases/mysql.sql"));
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn a_database_that_acts_as_a_replica_has_drifted() {
    let schema = "CREATE TABLE t (a int)";
    let project = Sandbox::with(&[("migrations/1_init.sql", schema)]);
    let mut database = Database::with(Kind::Postgres, schema);
    database.run(
        "DO $$ BEGIN
           EXECUTE format('ALTER DATABASE %I SET session_replication_role = replica', current_database());
         END $$",
    );
    assert!(database.drift(&project, &[]).exits(1).stdout.contains("no foreign key is enforced"));
}
