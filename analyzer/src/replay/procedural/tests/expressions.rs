//! The values of expressions, and the contents of the server's views.

use super::{BASE, replayed};
use crate::replay::History;
use crate::replay::procedural::conditions;
use crate::replay::procedural::evaluator::Evaluator;
use crate::replay::procedural::routines::Routines;
use crate::replay::procedural::rows::Rows;
use crate::replay::procedural::text::QUOTED_KEYWORDS;
use crate::replay::procedural::value::Value;
use crate::replay::session::Session;
use crate::schema::Schema;
use crate::span::Span;
use crate::syntax::lexer::tokenize;
use crate::syntax::plpgsql::Sql;
use crate::test_server::ScratchDatabase;

const MORE: &str = r#"
    CREATE SCHEMA "App";
    CREATE DOMAIN "App".code AS varchar(3) NOT NULL CHECK (VALUE <> '');
    CREATE TYPE "App".pair AS (a int, b text);
    CREATE TABLE "App".log (
        id bigint GENERATED ALWAYS AS IDENTITY, gone int, at timestamptz NOT NULL DEFAULT now(),
        moods mood[], mood mood, code "App".code, price numeric(8, 2) CHECK (price > 0),
        twice numeric GENERATED ALWAYS AS (price * 2) STORED, UNIQUE (price, at) DEFERRABLE
    );
    ALTER TABLE "App".log DROP gone, ENABLE ROW LEVEL SECURITY;
    CREATE INDEX partial ON "App".log (at, lower(code)) WHERE price > 1;
    CREATE TABLE "App".parts (n int UNIQUE) PARTITION BY LIST (n);
    CREATE TABLE "App".part PARTITION OF "App".parts DEFAULT;
    CREATE VIEW "App".recent AS SELECT at FROM "App".log;
    CREATE MATERIALIZED VIEW "App".kept AS SELECT 1 AS one;
    CREATE TABLE "App".likes (post int REFERENCES posts ON DELETE CASCADE ON UPDATE RESTRICT);
    CREATE SEQUENCE "App".numbers;
    CREATE RULE quiet AS ON DELETE TO "App".log DO INSTEAD NOTHING;
    CREATE FUNCTION touch() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END';
    CREATE TRIGGER touch BEFORE INSERT OR UPDATE ON "App".log FOR EACH ROW EXECUTE FUNCTION touch();
"#;

/// Each query lists the columns that we know of one view, for the objects of `BASE` and `MORE`.
#[rustfmt::skip]
const VIEWS: &[&str] = &[
    "relname, relkind, relnamespace::regnamespace, relispartition, relrowsecurity FROM pg_class WHERE relnamespace IN (%)",
    "attrelid::regclass, attname, attnum, attisdropped, attnotnull, atthasdef FROM pg_attribute JOIN pg_class c
     ON c.oid = attrelid WHERE relnamespace IN (%) AND attnum > 0 AND relkind IN ('r', 'p', 'v', 'm', 'c')",
    "conname, contype, conrelid::regclass, confrelid::regclass, conindid = 0 OR contype = 'f', conkey, confkey, condeferrable, convalidated
     FROM pg_constraint WHERE connamespace IN (%) AND conrelid <> 0 AND contype <> 'f'",
    "conname, confrelid::regclass, conkey, confkey, confupdtype, confdeltype, pg_get_constraintdef(oid) FROM pg_constraint WHERE contype = 'f'",
    "indexrelid::regclass, indrelid::regclass, indisunique, indisprimary, indisvalid, indimmediate, indnkeyatts, indpred IS NULL
     FROM pg_index JOIN pg_class c ON c.oid = indrelid WHERE relnamespace IN (%)",
    "typname, typtype, typcategory, typrelid::regclass, typbasetype = 0 FROM pg_type WHERE typnamespace IN (%)",
    "enumtypid::regtype, enumlabel, enumsortorder FROM pg_enum",
    "inhrelid::regclass, inhparent::regclass FROM pg_inherits",
    "tgname, tgrelid::regclass FROM pg_trigger WHERE NOT tgisinternal",
    "proname, prokind, pronargs, prorettype::regtype, oid::regprocedure FROM pg_proc WHERE pronamespace IN (%)",
    "extname, extnamespace::regnamespace FROM pg_extension",
    "schemaname, tablename, rowsecurity FROM pg_tables WHERE schemaname IN (#)",
    "schemaname, tablename, indexname FROM pg_indexes WHERE schemaname IN (#)",
    "viewname FROM pg_views WHERE schemaname IN (#)",
    "matviewname FROM pg_matviews",
    "sequencename FROM pg_sequences",
    "tablename, rulename FROM pg_rules WHERE schemaname IN (#)",
    "table_name, table_type FROM information_schema.tables WHERE table_schema IN (#)",
    "table_name, column_name, ordinal_position, is_nullable, data_type, udt_schema, udt_name, domain_name, is_identity, is_generated,
     character_maximum_length, column_default IS NULL FROM information_schema.columns WHERE table_schema IN (#)",
    "numeric_precision, numeric_scale FROM information_schema.columns WHERE table_schema IN (#) AND data_type = 'numeric'",
    "table_name, constraint_name, constraint_type, is_deferrable FROM information_schema.table_constraints WHERE table_schema IN (#)",
    "table_name, constraint_name, column_name, ordinal_position FROM information_schema.key_column_usage WHERE table_schema IN (#)",
    "table_name, constraint_name, column_name FROM information_schema.constraint_column_usage WHERE table_schema IN (#)",
    "constraint_name, update_rule, delete_rule FROM information_schema.referential_constraints",
    "constraint_name, domain_name FROM information_schema.domain_constraints WHERE domain_schema IN (#)",
    "trigger_name, event_object_table, event_manipulation, action_timing, action_orientation FROM information_schema.triggers",
    "routine_name, routine_type FROM information_schema.routines WHERE routine_schema IN (#)",
    "domain_name FROM information_schema.domains WHERE domain_schema IN (#)",
];

fn evaluate(schema: &mut Schema, sql: &str) -> Rows {
    let mut history = History::default();
    let mut session = Session::start(&mut schema.catalog, &mut history);
    let mut evaluator = Evaluator::new(&mut session, Span::default(), Routines::default());
    evaluator.run(&Sql::new(&tokenize(sql, 0))).unwrap_or_else(|_| panic!("{sql} failed"))
}

fn shown(value: &Value) -> &str {
    if *value == Value::Null { "NULL" } else { value.text().unwrap_or("?") }
}

fn expressions() -> impl Iterator<Item = (String, &'static str)> {
    let lines = include_str!("expressions.sql").lines().filter(|line| !line.starts_with("--"));
    let cases = lines.map(|line| line.rsplit_once(" -> ").unwrap());
    cases.map(|(expression, value)| (format!("SELECT ({expression})::text"), value))
}

#[test]
fn expressions_have_their_values() {
    let mut schema = replayed(MORE).0;
    let wrong = expressions().filter_map(|(sql, expected)| {
        let found = evaluate(&mut schema, &sql).scalar();
        (shown(&found) != expected).then(|| format!("{sql} is {found:?}"))
    });
    assert_eq!(wrong.collect::<Vec<_>>(), [""; 0]);
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn the_server_gives_the_same_values_and_views() {
    let (mut schema, mut server) = (replayed(MORE).0, ScratchDatabase::create());
    server.batch_execute(&format!("{BASE}{MORE}")).unwrap();
    for (sql, expected) in expressions() {
        let found: Option<String> = server.query_one(&sql, &[]).expect(&sql).get(0);
        assert!(
            expected == "?" || found.as_deref().unwrap_or("NULL") == expected,
            "{sql}: {found:?}"
        );
    }
    for view in VIEWS {
        let view = view.replace('%', r#"'public'::regnamespace, '"App"'::regnamespace"#);
        let (columns, from) = view.split_once(" FROM ").unwrap();
        let columns =
            columns.split(',').map(|column| format!("coalesce(({column})::text, 'NULL')"));
        let columns = columns.collect::<Vec<_>>().join(" || ' ' || ");
        let sql = format!("SELECT {columns} FROM {}", from.replace('#', "'public', 'App'"));
        let ours = evaluate(&mut schema, &sql);
        assert!(ours.is_certain() && !ours.rows.is_empty(), "{sql}");
        let mut ours: Vec<_> = ours.rows.iter().map(|(row, _)| shown(&row[0]).to_owned()).collect();
        let mut theirs: Vec<String> =
            server.query(&sql, &[]).unwrap().iter().map(|r| r.get(0)).collect();
        ours.sort();
        theirs.sort();
        assert_eq!(ours, theirs, "{view}");
    }
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn our_lists_match_the_server() {
    let mut server = ScratchDatabase::create();
    let sql = "SELECT word FROM pg_get_keywords() WHERE catcode = 'C' ORDER BY word COLLATE \"C\"";
    let words: Vec<String> = server.query(sql, &[]).unwrap().iter().map(|r| r.get(0)).collect();
    assert_eq!(words, QUOTED_KEYWORDS);
    for (name, state) in conditions::NAMES {
        let error = server.batch_execute(&format!("DO 'BEGIN RAISE {name}; END'")).unwrap_err();
        assert_eq!(error.code().map(|code| code.code()), Some(*state), "{name}");
    }
}
