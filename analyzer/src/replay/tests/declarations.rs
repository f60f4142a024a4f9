//! What we cannot follow, what only PostgreSQL 15 takes, and the `-- rowproof:` comments.

use super::{empty, shown};
use crate::Schema;
use crate::catalog::{IndexKey, Relation, RelationKind};

const TABLES: &str = "
    CREATE TABLE users (id int PRIMARY KEY, name text NOT NULL);
    CREATE TABLE orders (id int PRIMARY KEY, buyer int NOT NULL REFERENCES users);";

/// The schema after `TABLES` and these migrations, and the diagnostics that still stand.
fn replay(migrations: &[&str]) -> (Schema, Vec<String>) {
    let mut schema = empty();
    assert_eq!(schema.apply(TABLES), []);
    let mut found = Vec::new();
    for script in migrations {
        found.extend(schema.apply(script).into_iter().map(|it| (shown(script, &it), it)));
    }
    found.retain(|(_, diagnostic)| !schema.is_settled(diagnostic));
    (schema, found.into_iter().map(|(text, _)| text).collect())
}

fn table<'a>(schema: &'a Schema, name: &str) -> &'a Relation {
    schema.catalog.relations.named(name).next().expect(name).1
}

/// Checks each diagnostic's SQLSTATE or `warning`, and which relations are doubted.
#[track_caller]
fn check(migrations: &[&str], states: &[&str], doubted: &[&str]) -> Schema {
    let (schema, found) = replay(migrations);
    let found_states: Vec<_> = found.iter().filter_map(|text| text.split(' ').nth(1)).collect();
    assert_eq!(found_states, states, "{found:#?}");
    let relations = schema.catalog.relations.iter().filter(|(_, it)| it.doubted);
    assert_eq!(relations.map(|(_, it)| &it.name).collect::<Vec<_>>(), doubted);
    schema
}

const HACK: &str = "UPDATE pg_attribute SET attnotnull = false WHERE attrelid = 'users'::regclass;";

#[test]
fn the_warning_says_what_it_costs_and_how_to_answer() {
    let scripts = [
        HACK,
        "\\i other.sql",
        "CREATE VIEW v AS SELECT sum(name) FROM users;",
        "-- rowproof: trsut users",
    ];
    insta::assert_snapshot!(scripts.map(|script| replay(&[script]).1.concat()).join("\n"));
}

#[test]
fn a_write_to_the_catalog_doubts_the_tables_that_it_picks() {
    check(&[HACK], &["warning"], &["users"]);
    check(&[&HACK.replace("= 'users'", "<> 'users'")], &["warning"], &["users", "orders"]);
    check(&["DELETE FROM pg_catalog.pg_constraint;"], &["warning"], &["users", "orders"]);
    check(&["DELETE FROM pg_enum WHERE enumlabel = 'a';"], &["warning"], &[]);
    check(&["CREATE TABLE pg_mine (a int); UPDATE pg_mine SET a = 1;"], &[], &[]);
}

#[test]
fn a_cascade_from_what_we_do_not_keep_is_doubted_where_it_may_lead() {
    let drop = "DROP TEXT SEARCH CONFIGURATION IF EXISTS words CASCADE;";
    check(&[drop], &[], &[]);
    check(
        &["CREATE INDEX ON users USING gin (to_tsvector('words', name));", drop],
        &["warning"],
        &["users"],
    );
    check(&["DROP OWNED BY someone;"], &["warning"], &[]);
    check(&["DROP OWNED BY someone CASCADE;"], &["warning"], &["users", "orders"]);
}

#[test]
fn ignore_passes_over_one_statement() {
    let script = format!("-- rowproof: ignore, it changes nothing\n{HACK} DROP TABLE orders;");
    assert_eq!(check(&[&script], &[], &[]).table_columns().len(), 2);
    check(&[&format!("SELECT '\n-- rowproof: ignore\n'; {HACK}")], &["warning"], &["users"]);
}

#[test]
fn a_later_file_states_the_effect_and_lifts_the_doubt() {
    let answer =
        "-- rowproof: assume ALTER TABLE users ALTER name DROP NOT NULL;\n-- rowproof: trust users";
    let schema = check(&[HACK, answer], &[], &[]);
    assert!(table(&schema, "users").columns[1].not_null.is_none());
    check(&[answer, HACK], &["warning"], &["users"]);
    check(&[HACK, "-- rowproof: trust orders"], &["warning"], &["users"]);
    check(&[HACK, "-- rowproof: trust usres"], &["warning", "warning"], &["users"]);
    check(&["\\i a.sql", "-- rowproof: trust users"], &["warning"], &["orders"]);
    check(&["\\i a.sql", "-- rowproof: trust all"], &[], &[]);
}

#[test]
fn a_failed_statement_leaves_no_proof_that_it_might_have_undone() {
    let drop = "ALTER TABLE users DROP CONSTRAINT unheard_of;";
    check(&[drop], &["42704"], &["users"]);
    check(&["CREATE INDEX ON users (absent);"], &["42703"], &[]);
    check(&[drop, "-- rowproof: trust all"], &["42704"], &["users"]);
    check(&[drop, "-- rowproof: accept unheard_of"], &[], &[]);
    check(&[drop, "-- rowproof: accept users"], &["42704", "warning"], &["users"]);
}

#[test]
fn a_fault_that_an_unfollowed_statement_may_explain_is_a_warning() {
    let alter = "ALTER TABLE made_elsewhere ADD a int;";
    check(&[alter], &["42P01"], &[]);
    check(&[HACK, alter], &["warning", "42P01"], &["users"]);
    check(&["IMPORT FOREIGN SCHEMA s FROM SERVER s INTO public;", alter], &["warning"; 2], &[]);
    let view = "CREATE VIEW v AS SELECT absent(); CREATE VIEW w AS TABLE v;";
    check(&[view], &["42883", "warning"], &[]);
    check(&[view, "-- rowproof: accept v\n-- rowproof: trust all"], &[], &[]);
}

#[test]
fn doubt_reaches_whatever_shares_rows_or_a_definition() {
    let before =
        "CREATE TABLE admins () INHERITS (users); CREATE MATERIALIZED VIEW m AS TABLE users;";
    let after = "CREATE TABLE copy (LIKE users); CREATE TABLE fresh ();";
    check(&[before, HACK, after], &["warning"], &["users", "admins", "m", "copy"]);
    check(&[before, HACK, "-- rowproof: trust users"], &[], &[]);
    let maybe = "CREATE TABLE IF NOT EXISTS maybe (); CREATE TABLE fresh ();";
    check(&["\\i a.sql", maybe], &["warning"], &["users", "orders", "maybe"]);
    check(&[&format!("BEGIN; {HACK} ROLLBACK;")], &[], &[]);
}

#[test]
fn an_event_trigger_that_runs_ddl_doubts_each_later_change() {
    let trigger = "
        CREATE FUNCTION f() RETURNS event_trigger LANGUAGE plpgsql AS 'BEGIN EXECUTE tg_tag; END';
        CREATE EVENT TRIGGER e ON ddl_command_end EXECUTE FUNCTION f();
        CREATE TABLE during ();
        DROP EVENT TRIGGER e;
        CREATE TABLE later ();";
    check(&[trigger], &["warning"], &["during"]);
}

#[test]
fn an_unknown_extension_may_have_any_type_or_function() {
    let uses = "CREATE TABLE places (at geography(Point, 4326) NOT NULL DEFAULT st_point(0, 0));";
    check(&[uses], &["42704"], &[]);
    let schema = check(&["CREATE EXTENSION unheard_of;", uses], &[], &[]);
    assert_eq!(schema.catalog.type_name(table(&schema, "places").columns[0].ty), "geography");
    let schema = check(
        &["CREATE EXTENSION unheard_of;", uses, "DROP EXTENSION unheard_of CASCADE;"],
        &[],
        &[],
    );
    assert_eq!(table(&schema, "places").live_columns().count(), 0);
}

#[test]
fn writing_past_a_foreign_key_ends_its_guarantee() {
    let replica = "SET session_replication_role = replica;";
    for (script, valid) in [
        ("ALTER TABLE orders DISABLE TRIGGER USER;", true),
        ("ALTER TABLE orders DISABLE TRIGGER ALL; ALTER TABLE orders ENABLE TRIGGER ALL;", false),
        (
            "ALTER TABLE users DISABLE TRIGGER ALL; ALTER TABLE orders VALIDATE CONSTRAINT orders_buyer_fkey;",
            false,
        ),
        (&format!("{replica} INSERT INTO users VALUES (1, 'a');"), true),
        (&format!("{replica} RESET session_replication_role; DELETE FROM users;"), true),
        (&format!("{replica} DELETE FROM users;"), false),
        (&format!("{replica} INSERT INTO orders VALUES (1, 1);"), false),
        (&format!("CREATE VIEW v AS TABLE users; {replica} UPDATE v SET id = 2;"), false),
    ] {
        let schema = check(&[script], &[], &[]);
        assert_eq!(table(&schema, "orders").foreign_keys[0].valid, valid, "{script}");
    }
}

#[test]
fn a_materialized_view_keeps_only_what_has_always_held() {
    let views = "CREATE VIEW v AS TABLE users; CREATE MATERIALIZED VIEW m AS TABLE v;
        CREATE MATERIALIZED VIEW n AS TABLE m;";
    for (script, not_null) in [
        ("ALTER TABLE users ADD age int;", [true, true]),
        (
            "ALTER TABLE users ALTER name DROP NOT NULL; ALTER TABLE users ALTER name SET NOT NULL;",
            [true, false],
        ),
        ("CREATE OR REPLACE VIEW v AS SELECT NULL::int AS id, name FROM users;", [false, true]),
        (
            "CREATE TABLE c () INHERITS (users); ALTER TABLE c ALTER name DROP NOT NULL; DROP TABLE c;",
            [true, false],
        ),
    ] {
        let schema = check(&[views, script], &[], &[]);
        let RelationKind::MaterializedView(_, summary) = &table(&schema, "n").kind else {
            panic!()
        };
        assert_eq!(summary.not_null, not_null, "{script}");
    }
}

#[test]
fn what_cannot_be_analyzed_is_kept_and_proves_nothing() {
    let script = "
        CREATE EXTENSION citext;
        CREATE TABLE t (a int CHECK (unheard_of(a)), b citext);
        CREATE UNIQUE INDEX ON t (b text_ops);
        CREATE UNIQUE INDEX ON t (b citext_ops);";
    let schema = check(&[script], &[], &[]);
    let table = table(&schema, "t");
    assert!(table.checks[0].name == "t_a_check" && table.checks[0].condition.bound.is_none());
    assert!(matches!(&table.indexes[0].keys[0], IndexKey::Expression(key) if key.bound.is_none()));
    assert!(matches!(table.indexes[1].keys[0], IndexKey::Column(1)));
}

#[test]
fn what_only_postgres_15_takes_is_taken() {
    let script = "
        ALTER TABLE users ADD CONSTRAINT users_name_not_null CHECK (name <> '');
        ALTER TABLE users DROP CONSTRAINT users_name_not_null;
        CREATE TABLE t (a int CONSTRAINT given NOT NULL, b int CONSTRAINT given NOT NULL);";
    assert!(table(&check(&[script], &[], &[]), "users").columns[1].not_null.is_some());
}

#[test]
fn the_databases_search_path_yields_to_the_configured_one() {
    let script =
        "CREATE SCHEMA app; ALTER DATABASE db SET search_path = app; CREATE TABLE first ();";
    let places = |schema: &Schema| {
        ["first", "second"].map(|name| schema.catalog.schemas[&table(schema, name).schema].clone())
    };
    let schema =
        check(&[script, "CREATE TABLE second (); ALTER ROLE other SET search_path = ''"], &[], &[]);
    assert_eq!(places(&schema), ["public", "app"]);
    assert_eq!(schema.catalog.search_path, ["app"]);
    let mut schema = empty();
    schema.set_search_path(&["public".to_owned()]);
    assert_eq!([script, "CREATE TABLE second ();"].map(|script| schema.apply(script)).concat(), []);
    assert_eq!(places(&schema), ["public", "public"]);
}
