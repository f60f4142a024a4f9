use super::*;
use crate::test_server::ScratchDatabase;

const VALID: &[&str] = &[
    "#variable_conflict use_column\n<<top>> BEGIN END top;",
    "DECLARE a CONSTANT numeric(3, 1) NOT NULL := 1; DECLARE b text COLLATE \"C\" DEFAULT 'x';
     c pg_class%ROWTYPE; d pg_class.relname%TYPE; e ALIAS FOR d; f int[] = '{}'; BEGIN f[1]:=-1; END",
    "DECLARE c NO SCROLL CURSOR (n int, m numeric(3, 1)) FOR SELECT n; r record; d refcursor; BEGIN
     FOR r IN c(1, 2) LOOP END LOOP; OPEN c(n := 1, m := 2); FETCH NEXT FROM c INTO r; MOVE c;
     CLOSE c; OPEN d SCROLL FOR EXECUTE 'SELECT $1' USING 1; END",
    "BEGIN <<l>> FOR i IN REVERSE 10..1 BY 2 LOOP CONTINUE l WHEN i > 2; EXIT; END LOOP l; END",
    "DECLARE a int[]; BEGIN FOREACH a SLICE 1 IN ARRAY '{{1}}'::int[] LOOP NULL; END LOOP; END",
    "DECLARE r record; BEGIN FOR r IN VALUES (1) LOOP END LOOP; FOR r IN (SELECT 1) LOOP END LOOP;
     FOR r IN EXECUTE ('SELECT 1') LOOP END LOOP; WHILE false LOOP END LOOP; END",
    "BEGIN CASE 1 WHEN 1, 2 THEN NULL; ELSE END CASE; CASE WHEN true THEN END CASE; END",
    "BEGIN IF count(*) > 0 FROM pg_class THEN ELSEIF (CASE WHEN true THEN true END) THEN END IF; END",
    "DECLARE m text; BEGIN RAISE 'a %', 1 USING ERRCODE = '22012'; EXCEPTION WHEN SQLSTATE '22012'
     OR unique_violation THEN GET STACKED DIAGNOSTICS m = MESSAGE_TEXT; RAISE; END",
    "DECLARE query int; get int; BEGIN get := 1; SELECT INTO STRICT query, get 1, 2; END",
    "BEGIN CREATE FUNCTION g() RETURNS int BEGIN ATOMIC SELECT CASE WHEN true THEN 1 END; END; END",
];

const INVALID: &[&str] = &[
    "",
    "BEGIN",
    "BEGIN NULL END",
    "BEGIN ; END",
    "BEGIN END; SELECT 1",
    "BEGIN IF true THEN END; END",
    "BEGIN IF THEN END IF; END",
    "BEGIN PERFORM (1; END",
    "BEGIN PERFORM 'a; END",
    "BEGIN EXCEPTION END",
    "DECLARE a; BEGIN END",
];

#[test]
fn tells_valid_bodies_from_invalid_ones() {
    for body in VALID {
        assert_eq!(parse(body, 0).err(), None, "{body}");
    }
    for body in INVALID {
        assert!(parse(body, 0).is_err(), "{body}");
    }
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn the_server_agrees() {
    let mut server = ScratchDatabase::create();
    for body in VALID.iter().chain(INVALID) {
        let sql = format!("CREATE OR REPLACE PROCEDURE p() LANGUAGE plpgsql AS $${body}$$");
        assert_eq!(server.batch_execute(&sql).is_ok(), VALID.contains(body), "{body}");
    }
}
