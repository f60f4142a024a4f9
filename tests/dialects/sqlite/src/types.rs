//! Every mapped type goes in and comes back.

use rowproof::sql;
use rowproof::types::{
    AnyValue, BlobUuid, Decimal, Json, JsonValue, Numeric, Uuid, chrono, jiff, time,
};
use serde_json::json;

use crate::both::round_trips;
use crate::harness::{Db, everywhere};

everywhere!(
    the_declared_type_picks_the_rust_type,
    other_types_can_be_asked_for,
    expressions_have_types
);

/// The insert compiles only for a type that the column takes, and the comparison only for its own.
fn the_declared_type_picks_the_rust_type(db: &mut Db) {
    let when = chrono::NaiveDate::from_ymd_opt(1969, 12, 31).unwrap();
    let when = when.and_hms_nano_opt(23, 59, 59, 123_456_789).unwrap();
    let values = (
        (i64::MIN, i64::MAX, f64::INFINITY, 0.1_f64, String::from("größe\0"), String::new()),
        (vec![0_u8, 0xF8, 255], 1.5_f64, Decimal::new(-1999, 2), AnyValue::Blob(vec![])),
        (AnyValue::Text("POINT(1 2)".into()), true, when.date(), when.time(), when, when),
        (when.and_utc(), json!({"a": [1, null]}), Uuid::from_u128(u128::MAX - 7)),
    );
    let (a, b, c, d) = &values;
    db.run(sql!(
        "INSERT INTO kinds VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        a.0,
        a.1,
        a.2,
        a.3,
        a.4,
        a.5,
        b.0,
        b.1,
        b.2,
        b.3,
        c.0,
        c.1,
        c.2,
        c.3,
        c.4,
        c.5,
        d.0,
        d.1,
        d.2
    ));
    db.run(sql!("INSERT INTO kinds DEFAULT VALUES"));
    let rows = db.run(sql!("SELECT * FROM kinds ORDER BY rowid"));
    let read = rows.into_iter().map(|k| {
        Some((
            (k.whole?, k.big?, k.ratio?, k.wide?, k.words?, k.short?),
            (k.bytes?, k.number?, k.price?, k.untyped?),
            (k.strange?, k.flag?, k.day?, k.clock?, k.moment?, k.stamp?),
            (k.instant?, k.doc?, k.token?),
        ))
    });
    assert_eq!(read.collect::<Vec<_>>(), [Some(values), None]);
}

fn other_types_can_be_asked_for(db: &mut Db) {
    let chrono: chrono::DateTime<chrono::FixedOffset> =
        "2025-03-01T12:30:05.25+05:30".parse().unwrap();
    let time = time::OffsetDateTime::from_unix_timestamp_nanos(-1_500_000_001).unwrap();
    let jiff: jiff::civil::DateTime = "0001-02-28T23:59:59.000000001".parse().unwrap();
    let second = chrono::DateTime::from_timestamp(-1_700_000_000, 0).unwrap();
    let (id, digits) = (Uuid::from_u128(7), "-123456789012345678901234567890.50");

    round_trips!(db, "INSERT INTO kinds (whole) VALUES (?)",
        "SELECT whole AS v FROM kinds WHERE whole = :v AND whole IN (:list...)":
        i8::MIN, i16::MIN, i32::MIN, u8::MAX, u16::MAX, u32::MAX, u64::MAX / 2, true, false,
        second, second.naive_utc(), time.replace_nanosecond(0).unwrap(), jiff::Timestamp::UNIX_EPOCH);
    round_trips!(db, "INSERT INTO kinds (ratio) VALUES (?)",
        "SELECT ratio AS v FROM kinds WHERE ratio = :v AND ratio IN (:list...)":
        0.1_f32, f64::MIN_POSITIVE, Decimal::new(1, 1), chrono.to_utc());
    round_trips!(db, "INSERT INTO kinds (words) VALUES (?)",
        "SELECT words AS v FROM kinds WHERE words = :v AND words IN (:list...)":
        Box::<str>::from("a"), id, id.hyphenated(), BlobUuid(id), Decimal::MAX, json!("a"),
        digits.parse::<Numeric>().unwrap(), Json(vec![1, 2]), chrono, chrono.date_naive(), time, jiff);
    round_trips!(db, "INSERT INTO kinds (bytes) VALUES (?)",
        "SELECT bytes AS v FROM kinds WHERE bytes = :v AND bytes IN (:list...)":
        Vec::<u8>::new(), [1_u8; 8], id, json!([1]));
    round_trips!(db, "INSERT INTO kinds (price) VALUES (?)",
        "SELECT price AS v FROM kinds WHERE price = :v AND price IN (:list...)":
        Decimal::new(i64::MAX, 0), Decimal::new(1050, 2), Decimal::new(1, 28), 3.0_f64, 3_i64,
        "0.3".parse::<Numeric>().unwrap());
    round_trips!(db, "INSERT INTO kinds (untyped) VALUES (?)",
        "SELECT untyped AS v FROM kinds WHERE untyped = :v AND untyped IN (:list...)":
        AnyValue::Integer(1), AnyValue::Real(1.0), AnyValue::Text("1".into()), 1_i32, String::from("a"), id);
    round_trips!(db, "INSERT INTO kinds (day) VALUES (?)",
        "SELECT day AS v FROM kinds WHERE day = :v AND day IN (:list...)":
        time.date(), jiff.date(), jiff::civil::Date::MAX, String::from("someday"));
    round_trips!(db, "INSERT INTO kinds (clock) VALUES (?)",
        "SELECT clock AS v FROM kinds WHERE clock = :v AND clock IN (:list...)":
        time.time(), time::Time::MIDNIGHT, jiff.time(), chrono.time());
    round_trips!(db, "INSERT INTO kinds (moment) VALUES (?)",
        "SELECT moment AS v FROM kinds WHERE moment = :v AND moment IN (:list...)":
        chrono, chrono.to_utc(), chrono.date_naive(), time, time.date().with_time(time.time()), jiff,
        jiff::Timestamp::new(-1, -1).unwrap(), 1_700_000_000_000_i64);
    round_trips!(db, "INSERT INTO kinds (doc) VALUES (?)",
        "SELECT doc AS v FROM kinds WHERE doc = :v AND doc IN (:list...)":
        JsonValue::Null, json!(7), json!(1.5), json!(true), json!("7"), Json((1, String::from("a"))));
    round_trips!(db, "INSERT INTO kinds (token) VALUES (?)",
        "SELECT token AS v FROM kinds WHERE token = :v AND token IN (:list...)":
        id, id.hyphenated());
}

fn expressions_have_types(db: &mut Db) {
    db.execute("INSERT INTO kinds (whole, ratio, flag) VALUES (3, 0.5, TRUE), (4, 2, FALSE)");
    let row = db.run(sql!(
        "SELECT sum(whole) AS sum, avg(whole) AS mean, total(ratio) AS total, NULL AS nothing_,
                EXISTS (SELECT 1 FROM users) AS anyone, strftime('%H:%M', '12:30:05')
         FROM kinds"
    ));
    assert_eq!((row.sum, row.mean, row.total, row.nothing_), (Some(7), Some(3.5), Some(2.5), None));
    assert!(!row.anyone);
    assert_eq!(Option::from(row.strftime_h_m_12_30_05), Some(String::from("12:30")));
}
