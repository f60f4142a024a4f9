//! Each case changes one schema, and lists the differences and what they do to the statements.

use super::{Change, Difference, differences, effects};
use crate::{Dialect, Edition, Schema};

const SCHEMA: &str = "
    CREATE TYPE mood AS ENUM ('sad', 'glad');
    CREATE TABLE teams (id int PRIMARY KEY, name varchar(20) NOT NULL);
    CREATE TABLE users (
        id int PRIMARY KEY, team int NOT NULL REFERENCES teams, email text NOT NULL UNIQUE,
        bio text, feels mood, score numeric CHECK (score > 0 AND score < 10 AND id <> 0));
    CREATE VIEW glad AS SELECT u.id, t.name FROM users u JOIN teams t ON t.id = u.team WHERE feels = 'glad';";

const STATEMENTS: [(&str, &str); 7] = [
    ("by_email", "SELECT id, email FROM users WHERE email = :email"),
    ("emails", "SELECT email, feels FROM users"),
    ("team_of", "SELECT t.name FROM users u LEFT JOIN teams t ON t.id = u.team WHERE u.id = $1"),
    ("add", "INSERT INTO users (id, team, email, bio) VALUES ($1, $2, $3, $4) RETURNING email"),
    ("teams", "SELECT * FROM teams"),
    ("add_team", "INSERT INTO teams VALUES ($1, $2)"),
    ("cheer", "UPDATE users SET feels = :feels"),
];

fn schema(scripts: &[&str]) -> Schema {
    let mut schema = Schema::new(Dialect::Postgres, Edition::First);
    scripts.iter().for_each(|script| assert_eq!(schema.apply(script), []));
    schema
}

fn shown(difference: &Difference) -> String {
    match &difference.change {
        Change::Changed { expected, found } => {
            format!("{} {found}, not {expected}", difference.name)
        }
        change => format!("{} {change:?}", difference.name),
    }
}

#[track_caller]
fn check(change: &str, outcome: &[&str]) {
    let (expected, found) = (schema(&[SCHEMA]), schema(&[SCHEMA, change]));
    let all = differences(&expected, &found, &mut |_, _, _| false);
    let mut lines: Vec<_> = all.iter().map(shown).collect();
    for (name, sql) in STATEMENTS {
        lines.extend(effects(&expected, &found, &all, sql).unwrap().iter().map(|effect| {
            let causes: Vec<_> = effect.causes.iter().map(|at| all[*at].name.leaf()).collect();
            format!("{name} {}: {}", effect.message, causes.join(", "))
        }));
    }
    assert_eq!(lines, outcome);
}

/// What a change does to one statement.
fn effects_on(change: &str, sql: &str) -> Vec<String> {
    let (expected, found) = (schema(&[SCHEMA]), schema(&[SCHEMA, change]));
    let all = differences(&expected, &found, &mut |_, _, _| false);
    let mut lines = Vec::new();
    for effect in effects(&expected, &found, &all, sql).unwrap() {
        let causes: Vec<_> = effect.causes.iter().map(|at| all[*at].name.leaf()).collect();
        lines.push(format!("{}: {}", effect.message, causes.join(", ")));
    }
    lines
}

#[test]
fn the_spelling_of_a_definition_is_no_difference() {
    check(
        "ALTER TABLE users DROP CONSTRAINT users_check, ADD CONSTRAINT users_check
             CHECK (((score > (0)::numeric) AND ((score < (10)::numeric) AND (id <> 0))));
         ALTER TABLE users ALTER bio SET DEFAULT NULL;
         CREATE OR REPLACE VIEW glad AS SELECT users.id, teams.name
             FROM (public.users JOIN teams ON ((teams.id = users.team))) WHERE (users.feels = 'glad'::mood)",
        &[],
    );
}

#[test]
fn of_several_differences_the_one_that_a_proof_needs_is_blamed() {
    check(
        "ALTER TABLE users DROP CONSTRAINT users_email_key, DROP CONSTRAINT users_team_fkey,
             DROP CONSTRAINT users_check",
        &[
            "users_email_key on users Missing",
            "users_team_fkey on users Missing",
            "users_check on users Missing",
            "by_email may now return many rows: users_email_key",
            "team_of may now return NULL in name: users_team_fkey",
        ],
    );
}

#[test]
fn a_parameter_that_was_required_is_still_never_null() {
    check(
        "ALTER TABLE users ALTER email DROP NOT NULL",
        &["users.email allows NULL, not is NOT NULL", "emails may now return NULL in email: email"],
    );
}

#[test]
fn a_label_may_be_added_to_a_parameter_but_not_to_a_result() {
    check(
        "ALTER TYPE mood ADD VALUE 'calm'",
        &[
            "mood has the labels ('sad', 'glad', 'calm'), not has the labels ('sad', 'glad')",
            "emails may now return the unknown label 'calm' in feels: mood",
        ],
    );
}

#[test]
fn a_wider_type_breaks_results_and_no_parameters() {
    check(
        "DROP VIEW glad; ALTER TABLE users ALTER id TYPE bigint; ALTER TABLE teams ALTER name TYPE text",
        &[
            "glad Missing",
            "teams.name has type text, not has type varchar(20)",
            "users.id has type int8, not has type int4",
            "by_email now returns id as int8, not int4: id",
        ],
    );
}

#[test]
fn a_new_required_column_breaks_an_insert_even_under_a_trigger_that_leaves_it_alone() {
    check(
        "ALTER TABLE users ADD nick text NOT NULL, ALTER bio SET NOT NULL;
         CREATE FUNCTION keep() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END';
         CREATE TRIGGER keep BEFORE INSERT ON users FOR EACH ROW EXECUTE FUNCTION keep()",
        &[
            "keep() Extra",
            "users.bio is NOT NULL, not allows NULL",
            "users.nick Extra",
            "keep on users Extra",
            "add now fails (it gives users.nick no value): nick",
            "add can no longer pass NULL for $4: bio",
        ],
    );
}

#[test]
fn a_new_constraint_may_refuse_only_what_is_written_to_its_columns() {
    check(
        "ALTER TABLE teams ADD UNIQUE (name); ALTER TABLE users ADD CHECK (score <> 5)",
        &[
            "teams_name_key on teams Extra",
            "users_score_check on users Extra",
            "add_team may now have values refused: teams_name_key",
        ],
    );
}

#[test]
fn a_deferrable_key_breaks_the_upserts_that_would_handle_its_conflicts() {
    let change = "ALTER TABLE users DROP CONSTRAINT users_email_key,
        ADD CONSTRAINT users_email_key UNIQUE (email) DEFERRABLE";
    let upsert = |target: &str| {
        let insert = "INSERT INTO users (id, team, email) VALUES ($1, $2, $3)";
        effects_on(change, &format!("{insert} ON CONFLICT {target} DO NOTHING"))
    };
    for target in ["(email)", "ON CONSTRAINT users_email_key", ""] {
        assert_eq!(
            upsert(target),
            ["now fails (ON CONFLICT cannot use a deferrable key): users_email_key"]
        );
    }
    assert!(upsert("(id)").is_empty());
}

#[test]
fn a_check_or_a_domain_can_make_a_column_required() {
    let insert = "INSERT INTO users (id, team, email) VALUES ($1, $2, $3)";
    let on_insert = |change: &str| effects_on(change, insert);
    assert_eq!(
        on_insert("ALTER TABLE users ADD CONSTRAINT told CHECK (bio IS NOT NULL) NOT VALID"),
        ["now fails (it gives users.bio no value): told"]
    );
    assert_eq!(
        on_insert("CREATE DOMAIN years AS int NOT NULL; ALTER TABLE users ADD age years"),
        ["now fails (it gives users.age no value): age"]
    );
    assert!(on_insert("ALTER TABLE users ADD CHECK (bio IS NOT NULL OR feels IS NULL)").is_empty());
}

#[test]
fn an_invalid_index_breaks_the_upsert_that_needs_it() {
    let (expected, mut found) = (schema(&[SCHEMA]), schema(&[SCHEMA]));
    let key = super::Name::new(super::Kind::Index, "public", "teams", "teams_pkey");
    super::invalidate_index(&mut found, &key);
    let all = differences(&expected, &found, &mut |_, _, _| false);
    let sql = "INSERT INTO teams VALUES ($1, $2) ON CONFLICT (id) DO NOTHING";
    let broken = effects(&expected, &found, &all, sql).unwrap();
    let messages: Vec<_> = broken.iter().map(|effect| effect.message.as_str()).collect();
    assert_eq!(messages, ["now fails (ON CONFLICT cannot use an invalid index)"]);
}
