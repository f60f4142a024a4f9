//! Random DDL over a few names, so that statements meet each other's objects.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::{empty, listing};
use crate::test_server::ScratchDatabase;

/// A capital letter after `$` stands for one of its choices, which may hold more of them.
#[rustfmt::skip]
const GRAMMAR: &[(char, &[&str])] = &[
    ('T', &["t", "u", "v", "w", "x"]),
    ('C', &["a", "a", "b", "c"]),
    ('N', &["m", "n", "$T_pkey", "$T_$C_key", "$T_$C_check", "$T_$C_fkey", "$T_$C_not_null", "$T_$C_idx"]),
    ('Y', &["int", "int", "int", "int", "int", "bigint", "d", "serial", "$T"]),
    ('O', &["", "", "", "", "ONLY"]),
    ('X', &["", "CASCADE"]),
    ('L', &["", "", "NOT VALID"]),
    ('M', &["", "", "CONSTRAINT m", "CONSTRAINT n"]),
    ('Q', &["", "", "", "NOT NULL", "UNIQUE", "PRIMARY KEY", "DEFAULT f(1)", "REFERENCES $T", "CHECK ($C > 0)",
        "GENERATED ALWAYS AS IDENTITY", "GENERATED ALWAYS AS ($C + 1) STORED"]),
    ('K', &["UNIQUE ($C)", "UNIQUE (a, b)", "PRIMARY KEY ($C)", "CHECK (f($C) > 0) $L", "CHECK ($C > 0) NO INHERIT",
        "FOREIGN KEY ($C) REFERENCES $T ($C) $L", "NOT NULL $C $L"]),
    ('A', &["ADD $C $Y $Q", "DROP $C $X", "ADD $M $K", "ADD $M $K", "DROP CONSTRAINT $N $X", "VALIDATE CONSTRAINT $N",
        "ALTER $C SET NOT NULL", "ALTER $C DROP NOT NULL", "ALTER $C TYPE bigint", "ALTER $C SET DEFAULT 1",
        "ALTER $C DROP DEFAULT", "ALTER $C DROP IDENTITY", "INHERIT $T", "NO INHERIT $T", "DISABLE TRIGGER m"]),
    ('S', &[
        "CREATE TABLE $T (a $Y $Q, b $Y $Q)", "CREATE TABLE $T (b int $Q, a int $Q, $M $K)",
        "CREATE TABLE $T (a int $Q, b int) PARTITION BY LIST (a)", "CREATE TABLE $T PARTITION OF $T DEFAULT",
        "CREATE TABLE $T PARTITION OF $T FOR VALUES IN (1) PARTITION BY LIST (a)",
        "CREATE TABLE $T ($C int $Q) INHERITS ($T)", "CREATE TABLE $T (LIKE $T INCLUDING ALL)",
        "ALTER TABLE $O $T $A", "ALTER TABLE $O $T $A", "ALTER TABLE $O $T $A", "ALTER TABLE $O $T $A",
        "ALTER TABLE $O $T $A", "ALTER TABLE $O $T $A", "ALTER TABLE $T $A, $A",
        "ALTER TABLE $T RENAME TO $T", "ALTER TABLE $T RENAME $C TO $C", "ALTER TABLE $T RENAME CONSTRAINT $N TO $N",
        "ALTER TABLE $T ATTACH PARTITION $T FOR VALUES IN (2)", "ALTER TABLE $T DETACH PARTITION $T",
        "CREATE UNIQUE INDEX ON $O $T ($C)", "CREATE INDEX ON $T (f($C)) WHERE $C > 0", "DROP INDEX $N $X",
        "CREATE OR REPLACE VIEW $T AS SELECT $C FROM $T", "CREATE MATERIALIZED VIEW $T AS SELECT a FROM $T",
        "DROP TABLE $T $X", "DROP VIEW $T $X", "DROP MATERIALIZED VIEW $T $X",
        "CREATE DOMAIN d AS int CHECK (f(VALUE) > 0)", "DROP DOMAIN d $X",
        "CREATE FUNCTION f(bigint) RETURNS int IMMUTABLE RETURN 1", "DROP FUNCTION f $X",
        "CREATE TRIGGER m BEFORE UPDATE OF $C ON $T FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()",
        "DROP TRIGGER m ON $T",
    ]),
];

/// Families of tables, which chance alone seldom builds.
const OPENINGS: [&str; 4] = [
    "CREATE TABLE t (a int UNIQUE, b int)",
    "CREATE TABLE t (a int, b int); CREATE TABLE u (b int $Q) INHERITS (t);
     CREATE TABLE v (c int, a int); CREATE TABLE w () INHERITS (u, v)",
    "CREATE TABLE t (a int, b int) PARTITION BY LIST (a); CREATE TABLE u PARTITION OF t DEFAULT;
     CREATE TABLE v PARTITION OF t FOR VALUES IN (1) PARTITION BY LIST (a);
     CREATE TABLE w PARTITION OF v DEFAULT; CREATE TABLE x (b int, a int UNIQUE)",
    "CREATE TABLE t (a int PRIMARY KEY, b int $Q) PARTITION BY LIST (a);
     CREATE TABLE u (b int $Q, a int NOT NULL); CREATE TABLE v (a int REFERENCES t)",
];

fn expand(template: &str, random: &mut TestRng) -> String {
    let mut parts = template.split('$');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (_, choices) = GRAMMAR.iter().find(|(name, _)| part.starts_with(*name)).unwrap();
        let choice = choices[random.next_u32() as usize % choices.len()];
        text = text + &expand(choice, random) + &part[1..];
    }
    text
}

fn statements(seed: u16, count: usize) -> impl Iterator<Item = String> {
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(16));
    let opening = OPENINGS[usize::from(seed) % OPENINGS.len()].split(';');
    opening.chain(std::iter::repeat_n("$S", count)).map(move |it| expand(it, &mut random))
}

#[test]
fn no_id_dangles_and_a_refused_statement_changes_nothing() {
    for seed in 0..20 {
        let mut schema = empty();
        let mut before = listing::of_catalog(&schema.catalog);
        for statement in statements(seed, 150) {
            let refused = !schema.apply(&statement).is_empty();
            let after = listing::of_catalog(&schema.catalog);
            assert!(!refused || before == after, "{seed}: {statement}");
            for (_, relation) in schema.catalog.relations.iter() {
                assert!(schema.analyze(&format!("TABLE {}", relation.name)).facts.is_some());
            }
            before = after;
        }
    }
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn whatever_the_server_takes_leaves_the_same_catalog() {
    let mut server = ScratchDatabase::create();
    server.batch_execute("SET synchronous_commit = off; SET jit = off").unwrap();
    for seed in 0..8 {
        server.batch_execute("DROP SCHEMA public CASCADE; CREATE SCHEMA public").unwrap();
        let (mut schema, mut script) = (empty(), String::new());
        let statements: Vec<_> = statements(seed, 150).collect();
        for batch in statements.chunks(50) {
            for statement in batch.iter().filter(|it| server.batch_execute(it).is_ok()) {
                script += &format!("{statement};\n");
                assert_eq!(schema.apply(statement), [], "{script}");
            }
            let ours = listing::of_catalog(&schema.catalog);
            let differences = listing::differences(&ours, &listing::of_server(&mut server));
            assert!(differences.is_empty(), "{script}\n{differences}");
        }
    }
}
