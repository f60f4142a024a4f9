//! What a database cannot or may not run is left out, and counts against the queries it can affect.

use rowproof_verify::database::Backend;

use super::{project, scratch, verdicts, verify};

const BEYOND_THE_ENGINE: &str = "
    CREATE EXTENSION ltree;
    CREATE TABLE users (id int PRIMARY KEY, name text NOT NULL, bio text, path ltree NOT NULL);
    CREATE TABLE posts (id int PRIMARY KEY, author int NOT NULL REFERENCES users, slug text);
    CREATE TABLE events (id int NOT NULL, note text) PARTITION BY RANGE (id);
    CREATE TABLE first_events PARTITION OF events FOR VALUES FROM (0) TO (10);
    CREATE TABLE tags (name text);
    GRANT SELECT ON users TO PUBLIC;
    CREATE FUNCTION slug() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.slug := ''x''; RETURN NEW; END';
    CREATE TRIGGER slug BEFORE INSERT ON posts FOR EACH ROW EXECUTE FUNCTION slug();
    DO $$ BEGIN EXECUTE format('ALTER TABLE %I ADD \"Added\" text DEFAULT %L', 'tags', 'it''s'); END $$;
    BEGIN; DROP TABLE tags; ROLLBACK;";

#[test]
fn the_engine_takes_what_it_can() {
    let expected = [
        ("SELECT name FROM users WHERE id = $1", "verified"),
        ("SELECT p.id FROM posts p JOIN users u ON u.id = author", "verified"),
        ("SELECT note FROM events", "verified"),
        ("UPDATE posts SET slug = $1 RETURNING id", "verified"),
        ("SELECT \"Added\" AS \"x!\" FROM tags", "contradicted"),
        ("SELECT path FROM users", "not_verified: users.path could not be created"),
        ("SELECT note FROM first_events", "not_verified: the embedded engine cannot run it"),
        (
            "INSERT INTO posts VALUES ($1, $2) RETURNING id",
            "not_verified: the trigger slug on posts",
        ),
        ("SELECT slug AS \"x!\" FROM posts", "not_verified: these rows contradict it, but may be"),
    ];
    let queries = expected.map(|(sql, _)| sql).join("\n");
    let ran = verify(Backend::Engine, BEYOND_THE_ENGINE, &queries).exits(1);
    assert_eq!(verdicts(&ran).len(), expected.len());
    for (verdict, (sql, start)) in verdicts(&ran).iter().zip(expected) {
        assert!(verdict.starts_with(start), "{sql}: {}", ran.transcript());
    }
    for line in [2, 3, 5, 8, 9, 10, 11] {
        assert!(ran.stderr.contains(&format!("1_init.sql:{line}")), "{line}: {}", ran.stderr);
    }
}

#[test]
fn sqlite_touches_no_file() {
    let schema = "ATTACH 'other.db' AS other; VACUUM INTO 'copy.db'; CREATE TABLE t (a int);";
    let sandbox = project(Backend::Sqlite, schema, "SELECT a FROM t");
    sandbox.write("app.db", "");
    let ran = sandbox.run(&["verify", "--database", "app.db"]);
    assert!(ran.stdout.starts_with("verified"), "{}", ran.transcript());
    assert!(!sandbox.path("other.db").exists() && !sandbox.path("copy.db").exists());
    assert_eq!(sandbox.read("app.db"), "");
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn postgres_keeps_its_roles_and_other_databases() {
    let mut bystander = scratch(Backend::Postgres);
    let name = bystander.url().database().to_owned();
    let schema = format!(
        "CREATE ROLE {name}_a;
        DO $$ BEGIN CREATE TABLE t (a int); EXECUTE 'CREATE ' || 'ROLE {name}_b'; END $$;
        ALTER DATABASE {name} SET work_mem = '5MB';
        COMMENT ON DATABASE {name} IS 'changed';
        DO $$ BEGIN ALTER DATABASE {name} CONNECTION LIMIT 50; END $$;"
    );
    let end_it =
        format!("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{name}'");
    let ran = verify(Backend::Postgres, &schema, &format!("SELECT a FROM t\n{end_it}")).exits(0);
    let refused = "not_verified: it was not run: it would act outside the scratch database";
    assert_eq!(verdicts(&ran), ["verified", refused], "{}", ran.transcript());
    let traces = format!(
        "SELECT 1 FROM pg_roles WHERE rolname LIKE '{name}%' UNION ALL
        SELECT 2 FROM pg_database d WHERE datname = '{name}' AND (datconnlimit <> -1
            OR shobj_description(oid, 'pg_database') IS NOT NULL
            OR EXISTS (SELECT FROM pg_db_role_setting WHERE setdatabase = d.oid))"
    );
    assert_eq!(bystander.run(&traces, &[]).unwrap().rows, Vec::<Vec<_>>::new());
}

#[test]
#[ignore = "needs MariaDB: set ROWPROOF_TEST_MYSQL"]
fn mysql_keeps_its_users_and_other_databases() {
    let (mut named, mut other) = (scratch(Backend::Mysql), scratch(Backend::Mysql));
    let [own, name] = [&named, &other].map(|it| it.url().database().to_owned());
    other.script("CREATE TABLE kept (a int); INSERT INTO kept VALUES (1)").unwrap();
    let schema = format!(
        "USE {own};
        CREATE TABLE t (a int);
        CREATE TABLE `{own}`.u (a int);
        DELETE FROM `{name}` . kept;
        /*!40101 DELETE FROM {name}.kept */;
        SET @sql = concat('DELETE FROM {name}', '.kept'); PREPARE s FROM @sql; EXECUTE s;
        CREATE PROCEDURE p() BEGIN DELETE FROM {name}.kept; END;
        CALL p();
        CREATE USER `{name}`;"
    );
    let ran = verify(Backend::Mysql, &schema, "SELECT t.a FROM t, u");
    assert!(ran.status < 2 && ran.stderr.contains("left out"), "{}", ran.transcript());
    assert_eq!(other.run("SELECT a FROM kept", &[]).unwrap().rows.len(), 1);
    assert_eq!(named.run("SHOW TABLES", &[]).unwrap().rows.len(), 0);
    let users = format!("SELECT user FROM mysql.user WHERE user = '{name}'");
    assert_eq!(other.run(&users, &[]).unwrap().rows.len(), 0);
}
