//! What PostgreSQL takes and the engine lacks is refused, and never passed over.

use crate::client::{Client, database};

const LACKING: &str = "
    CREATE FUNCTION f() RETURNS int LANGUAGE plpgsql AS 'BEGIN RETURN 1 END'
    CREATE TRIGGER g BEFORE UPDATE ON t FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()
    CREATE PROCEDURE p() LANGUAGE sql AS 'SELECT 1'
    CREATE FUNCTION f() RETURNS int LANGUAGE sql SET work_mem = 64 AS 'SELECT 1'
    CREATE AGGREGATE total (int) (sfunc = int4pl, stype = int)
    CREATE RULE r AS ON DELETE TO t DO INSTEAD NOTHING
    CREATE POLICY p ON t USING (false)
    CREATE ROLE someone
    CREATE DATABASE other
    CREATE EXTENSION hstore
    CREATE COLLATION c (provider = icu, locale = 'und', deterministic = false)
    CREATE TYPE r AS RANGE (subtype = int)
    CREATE TABLE u () INHERITS (t)
    CREATE TABLE u (a int) PARTITION BY LIST (a)
    CREATE TABLE u (a int4range, EXCLUDE USING gist (a WITH &&))
    CREATE TABLE u (a int4range, b int4range, PRIMARY KEY (a, b WITHOUT OVERLAPS))
    CREATE TABLE u (a text COLLATE \"en_US\")
    CREATE TABLE u (a money)
    CREATE TABLE u (a bigint DEFAULT pg_database_size('x'))
    CREATE TEMP TABLE u (a int) ON COMMIT DELETE ROWS
    CREATE UNIQUE INDEX ON t USING hash (a)
    CREATE VIEW v AS TABLE t WITH CHECK OPTION
    ALTER TABLE t ENABLE ROW LEVEL SECURITY
    ALTER TABLE t ADD b int, FORCE ROW LEVEL SECURITY
    ALTER TABLE t DISABLE TRIGGER ALL
    ALTER TABLE t OWNER TO someone
    ALTER FUNCTION lower(text) RENAME TO other
    CREATE TABLE u (a int) TABLESPACE elsewhere
    CREATE TYPE e AS ENUM ('a'); CREATE TABLE u (x e[] DEFAULT '{a}'); ALTER TYPE e RENAME VALUE 'a' TO 'b'
    CREATE EXTENSION citext; ALTER SCHEMA public RENAME TO other
    CREATE TABLE u (a date PRIMARY KEY, b timestamp REFERENCES u)
    CREATE TABLE u (a float8 PRIMARY KEY, b int REFERENCES u)
    CREATE TABLE u (a date PRIMARY KEY); CREATE TABLE w (a date REFERENCES u); ALTER TABLE u ALTER a TYPE timestamp
    DELETE FROM t WHERE CURRENT OF c
    EXPLAIN (ANALYZE, WAL) SELECT 1
    SET enable_seqscan = off
    SET transform_null_equals = on
    SHOW array_nulls
    RESET backslash_quote
    SELECT set_config('Quote_All_Identifiers', 'on', false)
    SELECT current_setting('timezone_abbreviations')
    SELECT current_setting('timezone_abbreviations', true)
    ALTER DATABASE postgres SET search_path = other
    REVOKE ALL ON t FROM PUBLIC
    DO 'BEGIN END'
    LISTEN channel
    PREPARE TRANSACTION 'x'
    COPY t FROM 'file'
    COPY t FROM STDIN (ON_ERROR ignore)
    SET DateStyle = 'German'
    SET session_replication_role = replica
    SET ROLE someone
    SELECT * FROM pg_stat_activity
    SELECT relpages FROM pg_class
    DELETE FROM pg_class";

#[test]
fn each_thing_that_is_lacking_is_refused() {
    let mut client = Client::new(&database("CREATE TABLE t (a int)"));
    let statements = LACKING.lines().skip(1).map(str::trim);
    let others: Vec<_> =
        statements.map(|sql| (sql, client.answer(sql))).filter(|r| r.1 != "0A000").collect();
    assert_eq!(others, []);
    assert_eq!(client.run("SELECT count(*) FROM pg_attribute"), "1");
}

#[test]
fn an_index_of_another_kind_is_kept_with_a_notice() {
    let mut client = Client::new(&database("CREATE TABLE t (tags text[])"));
    client.run("CREATE INDEX by_tag ON t USING gin (tags)");
    assert!(client.0.take_notices()[0].message.contains("no gin indexes"));
    assert_eq!(
        client.run("INSERT INTO t VALUES ('{a}'); SELECT * FROM t WHERE tags @> '{a}'"),
        "{a}"
    );
    client.run("DROP INDEX by_tag");
}
