//! `rowproof shell`, on scripts.

use std::fs::File;

use crate::sandbox::{Ran, Sandbox};

fn piped(sandbox: &Sandbox, arguments: &[&str], stdin: &str) -> Ran {
    sandbox.write("stdin", stdin);
    let mut command = sandbox.command(&["shell"]);
    Ran::from(command.args(arguments).stdin(File::open(sandbox.path("stdin")).unwrap()))
}

#[test]
fn a_script_prints_tables() {
    let script = r"
        CREATE TYPE mood AS ENUM ('sad', 'ok');
        CREATE TABLE users (id serial PRIMARY KEY, name varchar(20) NOT NULL, -- not the end;
                            mood mood DEFAULT 'ok');
        CREATE INDEX ON users (lower(name)); COPY users (name) FROM stdin;
名前;
two\nlines
\.
        CREATE FUNCTION one() RETURNS int BEGIN ATOMIC
            SELECT 1;
        END;
        COMMIT;
        \d
        \d users
        \dT
        BEGIN;
        SELECT *, NULL AS nothing FROM users ORDER BY one(), id";
    insta::assert_snapshot!(piped(&Sandbox::empty(), &[], script).transcript());
}

#[test]
fn csv_is_exact_and_copy_reads_it_back() {
    let (sandbox, csv) = (Sandbox::empty(), "a,b,c\n,\"\",\"x,\"\"\r\n\u{1b}\"\n");
    let load = "CREATE TABLE t (a text, b text, c text); COPY t FROM stdin (FORMAT csv, HEADER)";
    assert_eq!(piped(&sandbox, &["--csv", "-c", load, "-c", "TABLE t"], csv).exits(0).stdout, csv);
    assert!(!piped(&sandbox, &["-c", load, "-c", "TABLE t"], csv).stdout.contains('\u{1b}'));
}

#[test]
fn the_first_failure_ends_a_script() {
    let sandbox = Sandbox::empty();
    let script = "CREATE TABLE t (n int);\n\nSELECT n,\n  nope FROM t;\nDROP TABLE t;";
    let ran = piped(&sandbox, &["app.db"], script).exits(1);
    assert!(ran.stderr.starts_with("stdin:4: error: "), "{}", ran.stderr);
    assert!(ran.stderr.contains("42703)\n    nope FROM t;\n    ^"), "{}", ran.stderr);
    sandbox.write("self.sql", r"\i self.sql");
    for failing in [r"\nope", r"\d nope", r"\i nope", r"\i self.sql", "SELECT 'open", "SELECT $1"] {
        sandbox.run(&["shell", "app.db", "-c", failing, "-c", "DROP TABLE t"]).exits(1);
    }
    sandbox.run(&["shell", "app.db", "-c", "TABLE t", "-c", r"\q", "-c", "nope"]).exits(0);
    sandbox.run(&["shell", "self.sql", "-c", "SELECT"]).exits(2);
    assert_eq!(sandbox.read("self.sql"), r"\i self.sql");
}

#[test]
fn a_backup_is_sound_and_overwrites_nothing() {
    let sandbox = Sandbox::empty();
    let script = "CREATE TABLE t AS VALUES (1), (2);\n\\backup 'my copy.db'";
    piped(&sandbox, &[], script).exits(0);
    piped(&sandbox, &[], script).exits(1);
    assert_eq!(
        piped(&sandbox, &["my copy.db"], r"\check").exits(0).stdout,
        "ok: 1 table, 2 rows\n"
    );
}
