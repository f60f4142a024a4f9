//! A database that is not the one that the code was compiled against.

use rowproof::{Error, ErrorKind, sql};

use crate::db::{self, Contact};
use crate::harness::{Db, everywhere};

everywhere!(
    a_null_names_its_query_and_column,
    a_null_element_says_how_to_allow_it,
    rows_are_counted,
    a_changed_column_is_never_misread,
    a_changed_type_is_never_misread
);

const ADA: &str = "INSERT INTO users (id, name) VALUES (1, 'ada');";

fn kinds<R>(items: Vec<Result<R, Error>>) -> Vec<Option<ErrorKind>> {
    items.into_iter().map(|item| item.err().map(|error| error.kind())).collect()
}

fn a_null_names_its_query_and_column(db: &mut Db) {
    db.scratch.execute(ADA);
    db.scratch
        .execute("ALTER TABLE users ALTER name DROP NOT NULL; INSERT INTO users VALUES (2, NULL)");
    let error = db.error(db::get_user(2));
    assert_eq!(
        (error.kind(), error.query(), error.column()),
        (ErrorKind::UnexpectedNull, Some("GetUser"), Some("fullName"))
    );
    assert_eq!(
        error.to_string(),
        "query GetUser: column `fullName`: is NULL, but was compiled as never NULL"
    );

    let (query, line) = (sql!("SELECT name, mood FROM users ORDER BY id"), line!());
    let items = db.stream(query, 9);
    let error = items[1].as_ref().unwrap_err();
    assert_eq!(error.query().unwrap(), format!("{}:{line}", file!()));
    assert_eq!(kinds(items), [None, Some(ErrorKind::UnexpectedNull)]);
}

fn a_null_element_says_how_to_allow_it(db: &mut Db) {
    let error = db.error(sql!("SELECT ARRAY[1, NULL] AS v"));
    assert_eq!((error.kind(), error.column()), (ErrorKind::UnexpectedNull, Some("v")));
    assert!(error.to_string().contains("element 2: is NULL; to allow that"), "{error}");
}

fn rows_are_counted(db: &mut Db) {
    db.scratch.execute(&format!("ALTER TABLE users DROP CONSTRAINT users_name_key, DROP CONSTRAINT users_pkey CASCADE; {ADA} {ADA}"));
    let error = db.error(db::get_user(1));
    assert_eq!((error.kind(), error.query()), (ErrorKind::TooManyRows, Some("GetUser")));
    assert_eq!(kinds(db.stream(db::get_user(1), 9)), [None, Some(ErrorKind::TooManyRows)]);

    // Only a trigger can swallow an inserted row, and the engine has none.
    if !db.is_postgresql() {
        return;
    }
    db.scratch.execute(
        "CREATE FUNCTION skip() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
         CREATE TRIGGER skip BEFORE INSERT ON users FOR EACH ROW EXECUTE FUNCTION skip()",
    );
    let insert = || sql!("INSERT INTO users (name) VALUES ('bo') RETURNING id");
    assert_eq!(db.error(insert()).kind(), ErrorKind::TooFewRows);
    assert_eq!(kinds(db.stream(insert(), 9)), [Some(ErrorKind::TooFewRows)]);
}

fn a_changed_column_is_never_misread(db: &mut Db) {
    db.scratch.execute(&format!("{ADA} INSERT INTO posts VALUES (1, 1)"));
    let ids = || sql!("SELECT id FROM posts");
    assert_eq!(db.run(ids()), [1]);
    // The same width, so that nothing but the check can notice.
    db.scratch.execute("ALTER TABLE posts ALTER id TYPE float4");
    let error = db.error(ids());
    assert_eq!((error.kind(), error.column()), (ErrorKind::ChangedColumn, Some("id")));
    let message = error.to_string().replace("real", "float4");
    assert!(message.contains("has type float4, but was compiled as int4"), "{error}");
    assert_eq!(kinds(db.stream(ids(), 9)), [Some(ErrorKind::ChangedColumn)]);

    db.scratch.execute("ALTER TABLE posts ALTER id TYPE int, DROP author_id");
    let error = db.error(sql!("SELECT * FROM posts"));
    assert_eq!((error.kind(), error.column()), (ErrorKind::ChangedColumn, Some("author_id")));
}

fn a_changed_type_is_never_misread(db: &mut Db) {
    db.scratch.execute(ADA);
    db.scratch.execute("ALTER TYPE mood RENAME VALUE 'ok' TO 'fine'");
    let error = db.error(db::get_user(1));
    assert!(error.to_string().ends_with(r#"`Mood` has no variant for the label "fine""#));

    // The engine does not change a type that another has as a field.
    if db.is_postgresql() {
        db.scratch.execute("ALTER TYPE address ALTER ATTRIBUTE zip TYPE float4");
        let error = db.error(sql!("SELECT '(a,1,)'::address AS v"));
        assert_eq!(error.kind(), ErrorKind::ChangedColumn, "{error}");
    }
    db.scratch.execute("ALTER TYPE contact ADD ATTRIBUTE phone text");
    let nobody = Contact { home: None, others: None, mail: None, scores: None };
    assert_eq!(db.error(db::echo_contact(&nobody)).kind(), ErrorKind::Database);
    let error = db.error(sql!(r#"SELECT '(,,,,)'::text::contact AS v"#));
    assert_eq!(error.kind(), ErrorKind::ChangedColumn, "{error}");
}
