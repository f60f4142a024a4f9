//! Random definitions and changes. Whatever a server takes, we take, and to the same effect.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::{empty, listing};
use crate::Dialect;
use crate::test_dialects::{self, Judge, Mariadb};

/// Each capital after a `%` is a hole, which the rule of that letter fills.
type Rules = &'static [(char, &'static [&'static str])];

const NAMES: Rules = &[
    ('T', &["t1", "t2", "t3"]),
    ('C', &["a", "b", "c", "d", "A"]),
    ('I', &["i1", "i2", "a", "b", "a_2"]),
    ('V', &["v1", "v2"]),
];

#[rustfmt::skip]
const SQLITE: Rules = &[
    ('S', &[
        "CREATE TABLE %T (a %D, b %D, c %D%K%K)%O", "CREATE TABLE IF NOT EXISTS %T (a %D, d %D%K)%O",
        "CREATE TABLE %T AS SELECT a, b AS c, a + 1 AS d FROM %T", "DROP TABLE %T", "ALTER TABLE %T RENAME TO %T",
        "ALTER TABLE %T ADD %C %D", "ALTER TABLE %T DROP %C", "ALTER TABLE %T RENAME %C TO %C",
        "ALTER TABLE %T RENAME %C TO %C", "CREATE INDEX %I ON %T (%C, %C)", "DROP INDEX %I",
        "CREATE UNIQUE INDEX %I ON %T (%C + 1) WHERE %C > 0", "CREATE VIEW %V AS SELECT * FROM %T",
        "CREATE VIEW %V AS SELECT %C, t1.%C AS x FROM t1", "DROP VIEW %V", "DROP VIEW %V",
        "CREATE TRIGGER g%C AFTER INSERT ON %T BEGIN SELECT 1; END", "DROP TRIGGER g%C",
    ]),
    ('D', &["INTEGER%A%A", "INT%A", "TEXT%A%A", "%A"]),
    ('A', &["", "", "", " NOT NULL", " PRIMARY KEY", " PRIMARY KEY DESC", " UNIQUE", " REFERENCES %T", " REFERENCES %T (%C)", " COLLATE nocase"]),
    ('K', &["", "", ", PRIMARY KEY (%C)", ", PRIMARY KEY (%C DESC)", ", UNIQUE (%C)", ", UNIQUE (a, b)", ", FOREIGN KEY (%C) REFERENCES %T (%C)", ", CHECK (%C > 0)"]),
    ('O', &["", "", "", " STRICT", " WITHOUT ROWID"]),
];

#[rustfmt::skip]
const MYSQL: Rules = &[
    ('S', &[
        "CREATE TABLE %T (a %D, b %D, c %D%K%K)%O", "CREATE TABLE IF NOT EXISTS %T (a %D, d %D%K)",
        "CREATE TABLE %T LIKE %T", "DROP TABLE %T", "RENAME TABLE %T TO %T", "ALTER TABLE %T %H",
        "ALTER TABLE %T %H", "ALTER TABLE %T %H", "ALTER TABLE %T %H, %H", "ALTER TABLE %T %H, %H",
        "CREATE UNIQUE INDEX %I ON %T (%C)", "CREATE OR REPLACE VIEW %V AS SELECT * FROM %T",
    ]),
    ('H', &[
        "ADD %C %D%P", "MODIFY %C %D%P", "CHANGE %C %C %D%P", "DROP %C", "RENAME COLUMN %C TO %C", "ADD %L", "ADD %L",
        "DROP INDEX %I", "DROP PRIMARY KEY", "DROP FOREIGN KEY %T_ibfk_1", "RENAME INDEX %I TO %I", "ADD IF NOT EXISTS %C %D",
    ]),
    ('D', &["INT%A", "INT%A", "INT NOT NULL%A", "INT NULL"]),
    ('A', &["", "", "", " PRIMARY KEY", " UNIQUE"]),
    ('P', &["", "", " FIRST", " AFTER %C"]),
    ('K', &["", ", %L"]),
    ('L', &[
        "PRIMARY KEY (%C)", "UNIQUE (%C)", "UNIQUE %I (%C)", "KEY (a, b)", "KEY (%C)", "CHECK (%C > 0)",
        "FOREIGN KEY (%C) REFERENCES %T (%C)", "CONSTRAINT f%I FOREIGN KEY (%C) REFERENCES %T (a)",
    ]),
    ('O', &["", "", "", " ENGINE = MyISAM"]),
];

fn filled(template: &str, rules: Rules, random: &mut TestRng) -> String {
    let mut parts = template.split('%');
    let mut text = parts.next().unwrap().to_owned();
    for part in parts {
        let (_, choices) =
            rules.iter().chain(NAMES).find(|(hole, _)| part.starts_with(*hole)).unwrap();
        text += &filled(choices[random.next_u32() as usize % choices.len()], rules, random);
        text += &part[1..];
    }
    text
}

/// `ROWPROOF_TEST_ROUNDS` makes the run longer.
fn judge<J: Judge>(dialect: Dialect, rules: Rules, rounds: u8, connect: fn() -> J) {
    let rounds = std::env::var("ROWPROOF_TEST_ROUNDS").map_or(rounds, |text| text.parse().unwrap());
    let mut faults = String::new();
    for seed in 0..rounds {
        let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
        let statements: Vec<_> = (0..60).map(|_| filled("%S", rules, &mut random)).collect();
        let (mut server, mut schema, mut taken) = (connect(), empty(dialect), String::new());
        let answers = server.run(&statements.iter().map(String::as_str).collect::<Vec<_>>());
        let mut fault = String::new();
        for (sql, _) in statements.iter().zip(answers).filter(|(_, answer)| answer.is_ok()) {
            taken += &format!("{sql};\n");
            if let Some(error) = schema.apply(sql).iter().find(|found| found.is_error()) {
                fault = format!("refused: {}\n", error.message);
                break;
            }
        }
        if fault.is_empty() {
            fault = listing::differences(&schema.catalog, &mut server);
        }
        faults.extend((!fault.is_empty()).then(|| format!("== seed {seed}\n{taken}{fault}")));
    }
    assert!(faults.is_empty(), "{faults}");
}

#[test]
fn sqlite_agrees_on_random_migrations() {
    judge(Dialect::Sqlite, SQLITE, 60, test_dialects::sqlite);
}

#[test]
#[ignore = "needs MariaDB: set ROWPROOF_TEST_MYSQL"]
fn mariadb_agrees_on_random_migrations() {
    judge(Dialect::Mysql, MYSQL, 8, Mariadb::create);
}
