use super::*;
use crate::test_server::ScratchDatabase;

/// A body, and its effect on an INSERT, an UPDATE and a DELETE: `s` if it may skip the row, then
/// for the columns `a` and `b`: `k`ept, `n`ever to NULL or `a`ny.
#[rustfmt::skip]
const CASES: &[(&str, [&str; 3])] = &[
    ("BEGIN NEW.a = now(); RETURN NEW; END", ["nk", "nk", "saa"]),
    ("BEGIN RETURN NEW; END", ["kk", "kk", "skk"]),
    ("BEGIN RETURN OLD; END", ["skk", "aa", "kk"]),
    ("BEGIN RETURN coalesce(NEW, OLD); END", ["kk", "kk", "kk"]),
    ("BEGIN RETURN CASE TG_OP WHEN 'DELETE' THEN OLD ELSE NEW END; END", ["kk", "kk", "kk"]),
    ("BEGIN IF NEW.a IS NOT NULL THEN RETURN NULL; END IF; RETURN NEW; END", ["skk", "skk", "skk"]),
    ("BEGIN IF NEW.a IS NULL THEN RAISE 'no'; RETURN NULL; END IF; RETURN NEW; END", ["kk", "kk", "skk"]),
    ("BEGIN IF TG_OP = 'DELETE' THEN RETURN OLD; ELSIF TG_OP IN ('INSERT') THEN NEW.b := NULL; RETURN NEW;
      END IF; RETURN NULL; END", ["ka", "skk", "kk"]),
    ("BEGIN CASE TG_OP WHEN 'INSERT', 'UPDATE' THEN RETURN NEW; ELSE RETURN OLD; END CASE; END", ["kk", "kk", "kk"]),
    ("BEGIN IF TG_OP <> 'INSERT' AND random() < 2 THEN RETURN NULL; END IF; RETURN NEW; END", ["kk", "skk", "skk"]),
    ("BEGIN NEW.a := now() AT TIME ZONE 'utc'; NEW.b := coalesce(NEW.b, 'x'); RETURN NEW; END", ["nn", "nn", "saa"]),
    ("BEGIN NEW.a := 'x'; NEW.a := nullif('x', 'x'); RETURN NEW; END", ["ak", "ak", "saa"]),
    ("BEGIN NEW.a := 'x' WHERE false; RETURN NEW; END", ["ak", "ak", "saa"]),
    ("BEGIN SELECT 'x' INTO NEW.b WHERE false; RETURN NEW; END", ["ka", "ka", "saa"]),
    ("BEGIN EXECUTE 'SELECT NULL' INTO NEW.b; RETURN NEW; END", ["ka", "ka", "saa"]),
    ("BEGIN FOR NEW.a IN SELECT NULL LOOP END LOOP; RETURN NEW; END", ["ak", "ak", "saa"]),
    ("BEGIN f.NEW.a := NULL; RETURN NEW; END", ["ak", "ak", "saa"]),
    ("BEGIN PERFORM 1 / 0; RETURN NEW; EXCEPTION WHEN others THEN RETURN NULL; END", ["skk", "skk", "skk"]),
    ("BEGIN <<b>> BEGIN EXIT b; RETURN NEW; END; RETURN NULL; END", ["skk", "skk", "skk"]),
    ("BEGIN NEW := NULL; RETURN NEW; END", ["saa", "saa", "saa"]),
    ("BEGIN SELECT NULL, NULL INTO NEW; RETURN NEW; END", ["saa", "saa", "saa"]),
    ("BEGIN CALL clear(NEW); RETURN NEW; END", ["saa", "saa", "saa"]),
    ("BEGIN TG_OP := ''; IF TG_OP = '' THEN RETURN NULL; END IF; RETURN NEW; END", ["saa", "saa", "saa"]),
    ("DECLARE n ALIAS FOR NEW; BEGIN n.a := NULL; RETURN NEW; END", ["saa", "saa", "saa"]),
    ("DECLARE new t; BEGIN RETURN NEW; END", ["saa", "saa", "saa"]),
    ("DECLARE r t; BEGIN RETURN r; END", ["saa", "saa", "saa"]),
];

const EVENTS: [Event; 3] = [Event::Insert, Event::Update, Event::Delete];

fn effect_of(body: &str, event: Event) -> TriggerEffect {
    of_body("f", body, event).unwrap_or(TriggerEffect::new(true, Change::Any))
}

#[test]
fn finds_skips_and_assignments() {
    for (body, expected) in CASES {
        let found = EVENTS.map(|event| {
            let effect = effect_of(body, event);
            let [a, b] = ["a", "b"].map(|column| ["k", "n", "a"][effect.change(column) as usize]);
            format!("{}{a}{b}", if effect.may_skip { "s" } else { "" })
        });
        assert_eq!(found, *expected, "{body}");
    }
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn the_server_does_no_more() {
    let mut server = ScratchDatabase::create();
    let writes =
        ["INSERT INTO t VALUES ('a', 'b')", "UPDATE t SET a = 'a', b = 'b'", "DELETE FROM t"];
    for (body, _) in CASES {
        for (event, write) in EVENTS.into_iter().zip(writes) {
            let mut transaction = server.transaction().unwrap();
            let setup = format!(
                "CREATE TABLE t (a text, b text); INSERT INTO t VALUES ('old', 'old');
                 CREATE PROCEDURE clear(INOUT r t) LANGUAGE plpgsql AS 'BEGIN r.a := NULL; END';
                 CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS $${body}$$;
                 CREATE TRIGGER f BEFORE INSERT OR UPDATE OR DELETE ON t
                 FOR EACH ROW EXECUTE FUNCTION f()"
            );
            transaction.batch_execute(&setup).unwrap();
            let effect = effect_of(body, event);
            let rows = transaction.query(&format!("{write} RETURNING a, b"), &[]);
            let Ok(rows) = rows else {
                assert_eq!(event, Event::Delete, "only a DELETE has no NEW to check: {body}");
                continue;
            };
            assert!(effect.may_skip || rows.len() == 1, "{event:?}: {body}");
            for row in rows.iter().filter(|_| event != Event::Delete) {
                for column in ["a", "b"] {
                    let seen = match row.get::<_, Option<&str>>(column) {
                        Some(value) if value == column => Change::Kept,
                        Some(_) => Change::NeverToNull,
                        None => Change::Any,
                    };
                    assert!(seen <= effect.change(column), "{event:?}, {column}: {body}");
                }
            }
        }
    }
}
