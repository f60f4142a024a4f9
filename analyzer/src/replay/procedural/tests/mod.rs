//! The fixtures beside this file, held against their expected results and against a server.

mod expressions;
mod limits;

use std::collections::BTreeSet;

use crate::catalog::{Catalog, Relation};
use crate::diagnostic::Diagnostic;
use crate::replay::tests::listing;
use crate::schema::Schema;
use crate::settings::{Dialect, Edition};
use crate::test_server::ScratchDatabase;

const BASE: &str = "
    CREATE TYPE mood AS ENUM ('glad', 'sad');
    CREATE TABLE flag (name text);
    CREATE TABLE users (id int PRIMARY KEY, email text NOT NULL UNIQUE, bio varchar(200));
    CREATE TABLE posts (id int PRIMARY KEY, author int NOT NULL REFERENCES users, title text);
";

/// The name, the script and what follows `divider`, for each case of a fixture.
fn cases(fixture: &'static str, divider: &str) -> Vec<(&'static str, &'static str, &'static str)> {
    let case = |text: &'static str| {
        let (name, rest) = text.split_once('\n').unwrap();
        let (script, expected) = rest.split_once(divider).unwrap();
        (name, script, expected.trim())
    };
    fixture.split("-- case: ").skip(1).map(case).collect()
}

fn followed() -> Vec<(&'static str, &'static str, &'static str)> {
    cases(include_str!("followed.sql"), "-- same as")
}

fn uncertain() -> Vec<(&'static str, &'static str, &'static str)> {
    cases(include_str!("uncertain.sql"), "-- expect")
}

fn replayed(script: &str) -> (Schema, Vec<Diagnostic>) {
    let mut schema = Schema::new(Dialect::Postgres, Edition::First);
    assert_eq!(schema.apply(BASE), []);
    let diagnostics = schema.apply(script);
    (schema, diagnostics)
}

/// The constraints that a proof may rest on.
fn proving(table: &Relation) -> BTreeSet<&str> {
    let unique =
        table.indexes.iter().filter(|i| i.unique && !i.uncertain).map(|index| &*index.name);
    let keys = table.foreign_keys.iter().filter(|key| key.valid).map(|key| &*key.name);
    let checks = table.checks.iter().filter(|check| check.condition.bound.is_some());
    unique.chain(keys).chain(checks.map(|check| &*check.name)).collect()
}

fn tables(catalog: &Catalog) -> BTreeSet<String> {
    let line = |table: &Relation| {
        let mark = |yes, mark| if yes { mark } else { "" };
        let columns = table.live_columns();
        let columns =
            columns.map(|(_, c)| format!("{}{}", c.name, mark(c.not_null.is_some(), "!")));
        let (columns, constraints) = (Vec::from_iter(columns), Vec::from_iter(proving(table)));
        let (name, doubt) = (&table.name, mark(table.doubted, "?"));
        format!("{name}{doubt}({}) [{}]", columns.join(", "), constraints.join(", "))
    };
    catalog.relations.iter().map(|(_, table)| line(table)).collect()
}

#[test]
fn code_has_the_effect_of_its_plain_ddl() {
    for (name, script, plain) in followed() {
        let ((found, diagnostics), (expected, none)) = (replayed(script), replayed(plain));
        assert_eq!((diagnostics, none), (vec![], vec![]), "{name}");
        let [found, expected] = [found, expected].map(|it| listing::of_catalog(&it.catalog));
        assert_eq!(listing::differences(&found, &expected), "", "{name}");
    }
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn the_server_is_left_with_the_same_catalog() {
    let mut server = ScratchDatabase::create();
    for (name, script, _) in followed() {
        server.batch_execute(&format!("BEGIN; {BASE}{script}")).expect(name);
        let ours = listing::of_catalog(&replayed(script).0.catalog);
        assert_eq!(listing::differences(&ours, &listing::of_server(&mut server)), "", "{name}");
        server.batch_execute("ROLLBACK").unwrap();
    }
}

#[test]
fn uncertain_code_leaves_what_holds_either_way() {
    let base = tables(&replayed("").0.catalog);
    for (name, script, expected) in uncertain() {
        let (schema, diagnostics) = replayed(script);
        let diagnostics =
            diagnostics.iter().map(|d| if d.is_error() { &*d.message } else { "warning" });
        let tables = tables(&schema.catalog);
        let found: Vec<_> =
            diagnostics.chain(tables.difference(&base).map(String::as_str)).collect();
        assert_eq!(found.join("\n"), expected, "{name}");
    }
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn what_we_keep_of_uncertain_code_holds_on_the_server() {
    const HOLDS: &str = "
        SELECT EXISTS (SELECT FROM pg_constraint WHERE conrelid = t AND conname = $2)
            OR EXISTS (SELECT FROM pg_attribute WHERE attrelid = t AND attname = $2 AND attnotnull)
            OR t IS NULL
            OR $3 AND NOT EXISTS (SELECT FROM pg_attribute WHERE attrelid = t AND attname = $2)
        FROM to_regclass($1) AS t";
    let mut server = ScratchDatabase::create();
    for (name, script, _) in uncertain() {
        let catalog = replayed(script).0.catalog;
        for rows in ["", "INSERT INTO flag VALUES ('users');"] {
            let mut world = server.transaction().unwrap();
            world.batch_execute(&format!("{BASE}{rows}{script}")).expect(name);
            for (_, table) in catalog.relations.iter().filter(|(_, table)| !table.doubted) {
                let columns = table.live_columns().filter(|(_, column)| column.not_null.is_some());
                let columns = columns.map(|(_, column)| (&*column.name, true));
                for (part, is_column) in
                    columns.chain(proving(table).into_iter().map(|c| (c, false)))
                {
                    let row = world.query_one(HOLDS, &[&table.name, &part, &is_column]).unwrap();
                    assert!(row.get::<_, bool>(0), "{name}: {}.{part} after `{rows}`", table.name);
                }
            }
        }
    }
}
