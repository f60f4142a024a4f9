use rowproof_project::Project;

use crate::folder::{Folder, brief};

const TOOL_TABLES: [&str; 10] = [
    "_sqlx_migrations",
    "schema_migrations",
    "__diesel_schema_migrations",
    "refinery_schema_history",
    "flyway_schema_history",
    "goose_db_version",
    "_prisma_migrations",
    "gorp_migrations",
    "schema_version",
    "drizzle.__drizzle_migrations",
];

fn columns(project: &Project, table: &str) -> Option<Vec<String>> {
    let facts = project.schema().analyze(&format!("SELECT * FROM {table}")).facts?;
    Some(facts.columns.into_iter().map(|column| column.name).collect())
}

/// In `files`, `+a` stands for adding the column `a` to a table, and `-` for dropping the table.
/// So the table's columns tell what ran, and in which order.
#[track_caller]
fn check(files: &[(&str, &str)], order: &str, tool_tables: &[&str], warnings: usize) {
    let folder = Folder::with(&[
        ("rowproof.toml", "schema = ['base.sql', 'migrations']"),
        ("base.sql", "CREATE TABLE t ()"),
    ]);
    let expand = |line: &str| match line.strip_prefix('+') {
        Some(column) => format!("ALTER TABLE t ADD COLUMN {column} int;\n"),
        None if line == "-" => "DROP TABLE t;\n".to_owned(),
        None => format!("{line}\n"),
    };
    for (path, text) in files {
        folder.write(&format!("migrations/{path}"), text.lines().map(expand).collect::<String>());
    }
    let project = folder.load();
    assert_eq!(brief(project.diagnostics()), vec!["skipped-file"; warnings]);
    assert_eq!(columns(&project, "t").unwrap().concat(), order);
    let found = TOOL_TABLES.into_iter().filter(|table| columns(&project, table).is_some());
    assert_eq!(found.collect::<Vec<_>>(), tool_tables);
}

#[test]
fn sqlx() {
    let files = [
        ("10_c.SQL", "+c"),
        ("9_b.up.sql", "+b"),
        ("9_b.DOWN.sql", "-"),
        ("001_a.sql", "+a"),
        ("99999999999999999999999_d.sql", "+d"),
        ("README.md", "-"),
        (".#9_b.sql", "-"),
        ("fixtures/1_users.sql", "-"),
    ];
    check(&files, "abcd", &["_sqlx_migrations"], 0);
}

#[test]
fn up_and_down_pairs_may_be_sqlx_or_golang_migrate() {
    let files = [("2_b.up.sql", "+b"), ("2_b.down.sql", "-"), ("1_a.up.sql", "+a")];
    check(&files, "ab", &["_sqlx_migrations", "schema_migrations"], 0);
}

#[test]
fn diesel() {
    let files = [
        ("2024-01-02-000000_c/up.sql", "+c"),
        ("2024-01-02-000000_c/down.sql", "-"),
        ("20240101000000_b/up.sql", "+b"),
        ("00000000000000_diesel_initial_setup/up.sql", "+a"),
    ];
    check(&files, "abc", &["__diesel_schema_migrations"], 0);
}

#[test]
fn refinery_runs_its_u_files() {
    let files =
        [("V10__c.sql", "+c"), ("more/U2__b.sql", "+b"), ("V1__a.sql", "+a"), ("V3__x.rs", "")];
    check(&files, "abc", &["refinery_schema_history"], 1);
}

#[test]
fn flyway() {
    let files = [
        ("afterMigrate.sql", "+h"),
        ("R__b_views.sql", "+g"),
        ("z/R__a_views.sql", "+f"),
        ("a/V2.sql", "+e"),
        ("V1.10__d.sql", "+d"),
        ("U1.10__d.sql", "-"),
        ("z/V1_2__c.sql", "+c"),
        ("V1.0__b.sql", "+b"),
        ("beforeMigrate__setup.sql", "+a"),
    ];
    check(&files, "abcdefgh", &["flyway_schema_history"], 0);
}

#[test]
fn a_flyway_baseline_replaces_the_versions_up_to_its_own() {
    let files = [
        ("V1__a.sql", "-"),
        ("B1__a.sql", "-"),
        ("V2__b.sql", "-"),
        ("B2__b.sql", "+b"),
        ("V3__c.sql", "+c"),
    ];
    check(&files, "bc", &["flyway_schema_history"], 0);
}

#[test]
fn v_files_alone_may_be_refinery_or_flyway() {
    check(&[("V1__a.sql", "+a")], "a", &["refinery_schema_history", "flyway_schema_history"], 0);
}

#[test]
fn goose() {
    let first = "-- +goose Up\n-- +goose StatementBegin\nALTER TABLE t ADD a int\n-- +goose StatementEnd\n+b\n-- +goose down\n-";
    let files = [("10_c.sql", "-- +goose Up\n+c"), ("2_a.sql", first), ("3_data.go", "")];
    check(&files, "abc", &["goose_db_version"], 1);
}

#[test]
fn dbmate_orders_as_text() {
    let twice = "-- migrate:up transaction:false\n+a\n-- migrate:down\n-\n-- migrate:up\n+b\n-- migrate:down\n-";
    check(
        &[("10_a.sql", twice), ("9_c.sql", "-- migrate:up\n+c")],
        "abc",
        &["schema_migrations"],
        0,
    );
}

#[test]
fn sql_migrate() {
    let files = [
        ("last.sql", "-- +migrate Up\n+c"),
        ("10-b.sql", "-- +migrate Down\n-\n-- +migrate Up notransaction\n+b"),
        ("9-a.sql", "-- +migrate Up\n+a\n-- +migrate Down\n-"),
    ];
    check(&files, "abc", &["gorp_migrations"], 0);
}

#[test]
fn tern() {
    let files = [("001_a.sql", "+a"), ("002_b.sql", "+b\n---- create above / drop below ----\n-")];
    check(&files, "ab", &["schema_version"], 0);
}

#[test]
fn prisma() {
    let files = [
        ("20240101_b/migration.sql", "+b"),
        ("0_init/migration.sql", "+a"),
        ("0_init/down.sql", "-"),
    ];
    check(&files, "ab", &["_prisma_migrations"], 0);
}

#[test]
fn drizzle_follows_its_journal() {
    let files = [
        ("meta/_journal.json", r#"{"entries": [{"idx": 0, "tag": "0001_z"}, {"tag" : "0001_a"}]}"#),
        ("0001_z.sql", "ALTER TABLE t ADD a int\n--> statement-breakpoint\n+b"),
        ("0001_a.sql", "+c"),
        ("0002_dropped.sql", "-"),
    ];
    check(&files, "abc", &["drizzle.__drizzle_migrations"], 1);
    let folders = [("20250101_a/migration.sql", "+a"), ("20250101_a/snapshot.json", "{}")];
    check(&folders, "a", &["drizzle.__drizzle_migrations"], 0);
}

#[test]
fn a_plain_folder_runs_in_the_order_of_its_paths() {
    check(&[("views/v1.sql", "+c"), ("part10.sql", "+b"), ("part2.sql", "+a")], "abc", &[], 0);
}

#[test]
fn a_stray_file_is_left_out_with_a_warning() {
    check(&[("1_a.sql", "+a"), ("reset.sql", "-")], "a", &["_sqlx_migrations"], 1);
}

#[test]
fn a_migration_can_use_its_tools_table_or_create_it() {
    let altered =
        Folder::with(&[("migrations/1_a.sql", "ALTER TABLE _sqlx_migrations ADD note text")])
            .load();
    assert_eq!(columns(&altered, "_sqlx_migrations").unwrap().len(), 7);
    for create in
        ["CREATE TABLE _sqlx_migrations", "create table if not exists public.\"_sqlx_migrations\""]
    {
        let sql = format!("-- its own\n{create}(mine int);");
        let project = Folder::with(&[("migrations/1_a.sql", &sql)]).load();
        assert!(project.diagnostics().is_empty());
        assert_eq!(columns(&project, "_sqlx_migrations").unwrap(), ["mine"]);
    }
}

#[test]
fn an_error_after_a_down_half_is_in_its_place_and_the_rest_is_applied() {
    let sql = "-- +migrate Down\nDROP TABLE \"größe\";\n-- +migrate Up\n/* é */ ALTER TABLE nowhere ADD a int;\nCREATE TABLE t (a int)";
    let project = Folder::with(&[("migrations/1_a.sql", sql)]).load();
    assert_eq!(brief(project.diagnostics()), ["unknown-table 4:21"]);
    assert_eq!(columns(&project, "t").unwrap(), ["a"]);
}

#[test]
fn a_missing_or_empty_schema_says_what_to_do() {
    let folder = Folder::with(&[
        ("rowproof.toml", "schema = ['gone', 'empty']"),
        ("empty/1_a.down.sql", ""),
    ]);
    insta::assert_snapshot!(folder.plain(&Project::load(folder.path()).unwrap_err()));
}

#[cfg(unix)]
#[test]
fn a_link_back_to_the_folder_is_followed_once() {
    let folder = Folder::with(&[("migrations/schema.sql", "CREATE TABLE t (a int)")]);
    std::os::unix::fs::symlink(".", folder.path().join("migrations/again")).unwrap();
    assert_eq!(folder.load().schema_files().len(), 1);
}

#[test]
fn each_tool_has_its_table_in_sqlite_and_mysql_too() {
    let layouts = [
        ("1_a.up.sql", "", "_sqlx_migrations, schema_migrations"),
        ("2024-01-02-000000_a/up.sql", "", "__diesel_schema_migrations"),
        ("V1__a.sql", "", "refinery_schema_history, flyway_schema_history"),
        ("1_a.sql", "-- +goose Up", "goose_db_version"),
        ("1_a.sql", "-- migrate:up", "schema_migrations"),
        ("1-a.sql", "-- +migrate Up", "gorp_migrations"),
        ("20240131120000_a/migration.sql", "", "_prisma_migrations"),
        ("0000_a.sql", "--> statement-breakpoint", "__drizzle_migrations"),
    ];
    for dialect in ["sqlite", "mysql"] {
        for (file, marker, tables) in layouts {
            let project = Folder::with(&[
                ("rowproof.toml", &format!("dialect = '{dialect}'")),
                (&format!("migrations/{file}"), &format!("{marker}\nCREATE TABLE `t` (a int);")),
            ])
            .load();
            assert!(project.diagnostics().is_empty(), "{dialect} {file}");
            assert!(columns(&project, &format!("t, {tables}")).is_some(), "{dialect} {tables}");
        }
    }
}
