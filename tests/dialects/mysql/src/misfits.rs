//! What does not fit is an error, on the way out and on the way in.

use std::time::Duration;

use rowproof::types::{Date, Numeric};
use rowproof::{ErrorKind, sql};

use crate::harness::{Db, everywhere};

everywhere!(
    a_stored_value_that_does_not_fit,
    a_changed_type_is_never_misread,
    an_argument_that_does_not_fit
);

fn a_stored_value_that_does_not_fit(db: &mut Db) {
    for (column, value, words) in [
        ("flag", "2", "the integer 2, which is not 0 or 1"),
        ("huge", "1e34", "which does not fit a `Decimal`"),
        ("day", "'0000-00-00'", "the date 0000-00-00, which is not in the calendar"),
        ("day", "'2025-03-00'", "which is not in the calendar"),
        ("day", "'2025-02-30'", "which is not in the calendar"),
        ("moment", "0", "the date 0000-00-00 00:00:00, which is not in the calendar"),
        ("instant", "0", "which is not in the calendar"),
        ("clock", "'-00:00:01'", "the time -00:00:01, which is not a time of day"),
        ("clock", "'24:00:00'", "read it as a duration"),
        ("mood", "'angry'", r#"`KindsMood` has no variant for the label """#),
    ] {
        db.execute(&format!(
            "SET sql_mode = 'ALLOW_INVALID_DATES';
             DELETE FROM kinds; INSERT INTO kinds ({column}) VALUES ({value})"
        ));
        let error = db.fails(sql!("SELECT * FROM kinds"), ErrorKind::Decode, words);
        assert_eq!(error.column(), Some(column));
    }
    db.execute("SET sql_mode = ''; UPDATE kinds SET day = 0");
    assert_eq!(db.run(sql!(r#"SELECT day AS "day!: String" FROM kinds"#)), ["0000-00-00"]);
}

fn a_changed_type_is_never_misread(db: &mut Db) {
    use ErrorKind::{ChangedColumn, Decode};
    for (column, ty, value, kind, words) in [
        ("whole", "BIGINT", "2147483648", Decode, "outside the range of the Rust type"),
        ("whole", "FLOAT", "1.5", Decode, "is not a whole number"),
        ("whole", "CHAR(4)", "'1234'", ChangedColumn, "but was compiled as int"),
        ("ubig", "BIGINT", "-1", Decode, "outside the range of the Rust type"),
        ("flag", "TINYINT(1) UNSIGNED", "255", Decode, "the integer 255"),
        ("day", "INT", "20250301", ChangedColumn, "but was compiled as date"),
        ("mood", "INT", "1", ChangedColumn, "but was compiled as an enum"),
        ("perks", "SET('gym')", "'gym'", Decode, r#"no variant for the label "gym""#),
        ("words", "BLOB", "x'ff'", Decode, "which is not UTF-8"),
    ] {
        db.execute(&format!(
            "DELETE FROM kinds; ALTER TABLE kinds MODIFY {column} {ty};
             INSERT INTO kinds ({column}) VALUES ({value})"
        ));
        assert_eq!(db.fails(sql!("SELECT * FROM kinds"), kind, words).column(), Some(column));
    }
}

fn an_argument_that_does_not_fit(db: &mut Db) {
    let (nan, long) =
        ("NaN".parse::<Numeric>().unwrap(), "9".repeat(66).parse::<Numeric>().unwrap());
    for (query, words) in [
        (sql!("INSERT INTO kinds (wide) VALUES (?)", f64::NAN), "parameter $1: is NaN"),
        (sql!("INSERT INTO kinds (single) VALUES (?)", f32::INFINITY), "is infinite"),
        (sql!("INSERT INTO kinds (huge) VALUES (?)", nan), "is not a decimal"),
        (sql!("INSERT INTO kinds (huge) VALUES (?)", long), "at most 65 digits"),
        (sql!("INSERT INTO kinds (day) VALUES (?)", Date::MIN), "not in the years 0 to 9999"),
        (sql!("INSERT INTO kinds (clock) VALUES (?)", Duration::from_hours(839)), "838 hours"),
    ] {
        db.fails(query, ErrorKind::Encode, words);
    }
    assert_eq!(db.run(sql!("SELECT count(*) FROM kinds")), 0);
}
