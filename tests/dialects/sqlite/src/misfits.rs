//! SQLite stores anything anywhere. What does not fit is an error, on the way out and on the way in.

use rowproof::types::{AnyValue, Date, Decimal, Numeric};
use rowproof::{ErrorKind, sql};

use crate::harness::{Db, everywhere};

everywhere!(a_stored_value_that_does_not_fit, an_argument_that_does_not_fit);

fn a_stored_value_that_does_not_fit(db: &mut Db) {
    for (column, value, words) in [
        ("whole", "'twelve'", r#"the text "twelve", which is not an integer"#),
        ("whole", "1.5", "the real 1.5, which is not a whole number"),
        ("whole", "9223372036854775807 + 1", "which is too large to be an exact integer"),
        ("ratio", "x'00'", "a blob of 1 bytes, which is not a number"),
        ("number", "9007199254740993", "which the Rust type cannot hold exactly"),
        ("words", "x'61'", "which is not text"),
        ("words", "CAST(x'ff' AS TEXT)", "which is not UTF-8"),
        ("bytes", "7", "the integer 7, which is not a blob"),
        ("price", "'free'", "which is not a decimal number"),
        ("price", "1e30", "which does not fit a `Decimal`"),
        ("price", "1e-30", "which does not fit a `Decimal`"),
        ("flag", "2", "the integer 2, which is not 0 or 1"),
        ("flag", "'true'", "which is not 0 or 1"),
        ("day", "'2025-02-29'", "which is not in the calendar"),
        ("day", "'2025-03-01 12:00'", "which has a time of day"),
        ("clock", "'24:00'", "which is not a time of day"),
        ("moment", "''", "which is not a date such as"),
        ("moment", "'2025-03-01 12:00+02:00'", "which has an offset"),
        ("moment", "1700000000000", "as seconds since 1970 is not in the years 0 to 9999"),
        ("moment", "1700000000.5", "as a Julian day is not in the years 0 to 9999"),
        ("moment", "9e999", "as a Julian day is not in the years 0 to 9999"),
        ("doc", "'{'", "EOF while parsing"),
        ("doc", "jsonb('[1]')", "select a JSONB value as `json(value)`"),
        ("token", "x'00'", "which is not a UUID"),
    ] {
        db.execute(&format!("DELETE FROM kinds; INSERT INTO kinds ({column}) VALUES ({value})"));
        let error = db.fails(sql!("SELECT * FROM kinds"), ErrorKind::Decode, words);
        assert_eq!(error.column(), Some(column));
    }

    db.execute("DELETE FROM kinds; INSERT INTO kinds (whole, ratio) VALUES (-1, 0.123456789012)");
    db.fails(
        sql!(r#"SELECT whole AS "n: u64" FROM kinds"#),
        ErrorKind::Decode,
        "outside the range",
    );
    db.fails(sql!(r#"SELECT ratio AS "n: f32" FROM kinds"#), ErrorKind::Decode, "exactly");
}

fn an_argument_that_does_not_fit(db: &mut Db) {
    let (third, nan) = (Decimal::ONE / Decimal::from(3), "NaN".parse::<Numeric>().unwrap());
    for (query, words) in [
        (sql!("INSERT INTO kinds (ratio) VALUES (?)", f64::NAN), "parameter $1: is NaN"),
        (sql!("INSERT INTO kinds (untyped) VALUES (?)", AnyValue::Real(f64::NAN)), "is NaN"),
        (sql!("INSERT INTO kinds (price) VALUES (?)", nan), "is NaN"),
        (sql!("INSERT INTO kinds (whole) VALUES (?)", u64::MAX), "is too large"),
        (sql!("INSERT INTO kinds (price) VALUES (?)", third), "more digits than a real keeps"),
        (sql!("INSERT INTO kinds (day) VALUES (?)", Date::MAX), "not in the years 0 to 9999"),
        (
            sql!("DELETE FROM kinds WHERE ratio IN (:l...)", l = [1.0, f64::NAN]),
            "element 2: is NaN",
        ),
    ] {
        db.fails(query, ErrorKind::Encode, words);
    }
    assert_eq!(db.run(sql!("SELECT count(*) FROM kinds")), 0);
}
