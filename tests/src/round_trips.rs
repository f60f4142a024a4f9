//! Every mapped type goes to the server and back. The server's own text for the value shows that
//! the two directions do not merely share a mistake.

use std::net::IpAddr;
use std::ops::Bound::{Excluded, Unbounded};
use std::time::Duration;

use rowproof::types::{
    BitString, Decimal, Hstore, Inet, Interval, Json, Money, Numeric, Point, Range, Raw, TimeTz,
    Uuid, chrono, jiff, time,
};
use rowproof::{ErrorKind, sql};

use crate::db::{Address, BillingMood, Contact, Mood};
use crate::harness::{Db, everywhere, on_each_driver};
use crate::{Email, UserId};

everywhere!(
    numbers,
    strings_and_other_scalars,
    dates_and_times,
    arrays_and_ranges,
    multiranges,
    types_of_the_schema,
    columns_that_are_only_read,
    a_value_that_does_not_fit_is_an_error
);

/// Each statement selects its parameter as `v` and as `text`.
macro_rules! round_trips {
    ($db:ident; $($sql:literal: $value:expr => $text:expr,)*) => {$(
        let value = $value;
        let row = $db.run(sql!($sql, value));
        assert_eq!((row.v, row.text.as_str()), (value, $text), "{}", $sql);
    )*};
}

fn parsed<T: std::str::FromStr<Err: std::fmt::Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

fn numbers(db: &mut Db) {
    round_trips! { db;
        "SELECT $1::bool AS v, $1::text": true => "true",
        "SELECT $1::int2 AS v, $1::text": i16::MIN => "-32768",
        "SELECT $1::int4 AS v, $1::text": -7 => "-7",
        "SELECT $1::int8 AS v, $1::text": 5_000_000_000 => "5000000000",
        "SELECT $1::float4 AS v, $1::text": 1.5 => "1.5",
        "SELECT $1::float8 AS v, $1::text": f64::NEG_INFINITY => "-Infinity",
        r#"SELECT $1::"char" AS v, $1::text"#: 114 => "r",
        "SELECT $1::oid AS v, $1::text": u32::MAX => "4294967295",
        "SELECT $1::numeric AS v, $1::text": parsed::<Decimal>("-12345.60") => "-12345.60",
        "SELECT $1::numeric AS v, $1::text": parsed::<Decimal>("0.000012") => "0.000012",
        "SELECT $1::numeric AS v, $1::text": parsed::<Decimal>("100000000") => "100000000",
        "SELECT $1::numeric AS v, $1::text": Decimal::ZERO => "0",
        "SELECT $1::numeric AS v, $1::text": Decimal::MAX => "79228162514264337593543950335",
        r#"SELECT $1::numeric AS "v: Numeric", $1::text"#: parsed::<Numeric>("NaN") => "NaN",
        r#"SELECT $1::numeric AS "v: Numeric", $1::text"#:
            parsed::<Numeric>("-100000000000000000000000000000000.0000000010")
            => "-100000000000000000000000000000000.0000000010",
    }
}

fn strings_and_other_scalars(db: &mut Db) {
    let uuid = "01234567-89ab-cdef-0123-456789abcdef";
    round_trips! { db;
        "SELECT $1::text AS v, $1::text": "größe '🦀\"".to_owned() => "größe '🦀\"",
        "SELECT $1::varchar AS v, $1::text": String::new() => "",
        "SELECT $1::char(2) AS v, $1::text": "a ".to_owned() => "a",
        "SELECT $1::name AS v, $1::text": "a".to_owned() => "a",
        "SELECT $1::citext AS v, $1::text": "Aa".to_owned() => "Aa",
        "SELECT $1::jsonpath AS v, $1::text": "$[0]".to_owned() => "$[0]",
        "SELECT $1::bytea AS v, $1::text": vec![0, 255] => r"\x00ff",
        "SELECT $1::uuid AS v, $1::text": parsed::<Uuid>(uuid) => uuid,
        "SELECT $1::json AS v, $1::text": serde_json::json!({"a": null}) => r#"{"a":null}"#,
        "SELECT $1::jsonb AS v, $1::text": serde_json::json!(null) => "null",
        r#"SELECT $1::jsonb AS "v: Json<(u8, bool)>", $1::text"#: Json((1, true)) => "[1, true]",
        "SELECT $1::inet AS v, $1::text": parsed::<Inet>("10.1.2.3/8") => "10.1.2.3/8",
        "SELECT $1::cidr AS v, $1::text": parsed::<Inet>("2001:db8::/32") => "2001:db8::/32",
        r#"SELECT $1::inet AS "v: IpAddr", $1::text"#: parsed::<IpAddr>("::1") => "::1/128",
        "SELECT $1::bit(2) AS v, $1::text": BitString(vec![false, true]) => "01",
        "SELECT $1::varbit AS v, $1::text": BitString([true, false, false].repeat(3)) => "100100100",
    }
}

fn dates_and_times(db: &mut Db) {
    let (day, clock) = ("1969-07-20", "20:17:40.000001");
    let (local, instant) = ("1969-07-20 20:17:40.000001", "1969-07-20 20:17:40.000001+00");
    let (iso_local, iso) = ("1969-07-20T20:17:40.000001", "1969-07-20T20:17:40.000001Z");
    let date = time::Date::from_calendar_date(1969, time::Month::July, 20).unwrap();
    let landing = date.with_hms_micro(20, 17, 40, 1).unwrap();
    round_trips! { db;
        "SELECT $1::date AS v, $1::text": parsed::<chrono::NaiveDate>(day) => day,
        "SELECT $1::time AS v, $1::text": parsed::<chrono::NaiveTime>(clock) => clock,
        "SELECT $1::timestamp AS v, $1::text": parsed::<chrono::NaiveDateTime>(iso_local) => local,
        "SELECT $1::timestamptz AS v, $1::text": parsed::<chrono::DateTime<chrono::Utc>>(iso) => instant,
        r#"SELECT $1::date AS "v: time::Date", $1::text"#: date => day,
        r#"SELECT $1::time AS "v: time::Time", $1::text"#: landing.time() => clock,
        r#"SELECT $1::timestamp AS "v: time::PrimitiveDateTime", $1::text"#: landing => local,
        r#"SELECT $1::timestamptz AS "v: time::OffsetDateTime", $1::text"#: landing.assume_utc() => instant,
        r#"SELECT $1::date AS "v: jiff::civil::Date", $1::text"#: parsed::<jiff::civil::Date>(day) => day,
        r#"SELECT $1::time AS "v: jiff::civil::Time", $1::text"#: parsed::<jiff::civil::Time>(clock) => clock,
        r#"SELECT $1::timestamp AS "v: jiff::civil::DateTime", $1::text"#: parsed::<jiff::civil::DateTime>(local) => local,
        r#"SELECT $1::timestamptz AS "v: jiff::Timestamp", $1::text"#: parsed::<jiff::Timestamp>(iso) => instant,
        "SELECT $1::timetz AS v, $1::text": TimeTz { microseconds: 1_000_000, offset_seconds: 3600 } => "00:00:01+01",
        "SELECT $1::interval AS v, $1::text": Interval { months: 14, days: -3, microseconds: 5 } => "1 year 2 mons -3 days +00:00:00.000005",
        r#"SELECT $1::interval AS "v: Duration", $1::text"#: Duration::from_secs(90) => "00:01:30",
        r#"SELECT $1::interval AS "v: chrono::TimeDelta", $1::text"#: chrono::TimeDelta::milliseconds(-1500) => "-00:00:01.5",
        r#"SELECT $1::interval AS "v: time::Duration", $1::text"#: time::Duration::hours(-25) => "-25:00:00",
        r#"SELECT $1::interval AS "v: jiff::SignedDuration", $1::text"#: jiff::SignedDuration::from_mins(2) => "00:02:00",
    }
}

fn arrays_and_ranges(db: &mut Db) {
    round_trips! { db;
        "SELECT $1::int8[] AS v, $1::text": vec![1, -2] => "{1,-2}",
        "SELECT $1::int4[] AS v, $1::text": Vec::<i32>::new() => "{}",
        "SELECT $1::varchar[] AS v, $1::text": vec!["NULL".to_owned(), String::new()] => r#"{"NULL",""}"#,
        "SELECT $1::bytea[] AS v, $1::text": vec![vec![1]] => r#"{"\\x01"}"#,
        "SELECT $1::citext[] AS v, $1::text": vec!["A".to_owned()] => "{A}",
        r#"SELECT $1[?]::int4[] AS "v: Vec<Option<_>>", $1::text"#: vec![Some(1), None] => "{1,NULL}",
        "SELECT $1::int4range AS v, $1::text": Range::from(1..5) => "[1,5)",
        "SELECT $1::int8range AS v, $1::text": Range::<i64>::Empty => "empty",
        "SELECT $1::numrange AS v, $1::text": Range::from(..=Decimal::TWO) => "(,2]",
        "SELECT $1::int4range[] AS v, $1::text": vec![Range::from(1..)] => r#"{"[1,)"}"#,
    }
}

fn multiranges(db: &mut Db) {
    let ranges = vec![Range::from(1..3), Range::from(7..)];
    let query = sql!("SELECT $1::int4multirange AS v, $1::text", ranges);
    if db.name == "sqlx" {
        // sqlx cannot describe a statement that has one.
        return assert_eq!(db.error(query).kind(), ErrorKind::Driver);
    }
    let row = db.run(query);
    assert_eq!((row.v, row.text.as_str()), (ranges, "{[1,3),[7,)}"));
}

fn types_of_the_schema(db: &mut Db) {
    let email = || Email("a@b.c".into());
    let home = || Address { street: Some("High St".into()), zip: None, r#type: Some(Mood::Ok) };
    let blank = || Address { street: None, zip: None, r#type: None };
    let contact = || Contact {
        home: Some(home()),
        others: Some(vec![blank()]),
        mail: Some(email()),
        scores: Some(vec![3]),
    };
    round_trips! { db;
        "SELECT $1::mood AS v, $1::text": Mood::VeryHappy => "very happy",
        "SELECT $1::billing.mood AS v, $1::text": BillingMood::Late => "late",
        "SELECT $1::mood[] AS v, $1::text": vec![Mood::Sad, Mood::Ok] => "{sad,ok}",
        "SELECT $1::score AS v, $1::text": 4 => "4",
        "SELECT $1::score[] AS v, $1::text": vec![4] => "{4}",
        "SELECT $1::email AS v, $1::text": email() => "a@b.c",
        "SELECT $1::email[] AS v, $1::text": vec![email()] => "{a@b.c}",
        r#"SELECT $1::int8[] AS "v: Vec<UserId>", $1::text"#: vec![UserId(1)] => "{1}",
        "SELECT $1::address AS v, $1::text": home() => r#"("High St",,ok)"#,
        "SELECT $1::address[] AS v, $1::text": vec![blank()] => r#"{"(,,)"}"#,
        "SELECT $1::contact AS v, $1::text": contact() => r#"("(""High St"",,ok)","{""(,,)""}",a@b.c,{3})"#,
    }
}

fn columns_that_are_only_read(db: &mut Db) {
    #[derive(Clone, Debug, PartialEq, serde::Serialize)]
    enum Feeling {
        Low,
    }
    rowproof::labels!(Feeling { Low = "sad" });

    let () = db.run(sql!(r#"SELECT pg_sleep(0) AS "done!""#));
    assert_eq!(db.run(sql!(r#"SELECT 'ok'::mood AS "v: String""#)), "ok");
    assert_eq!(db.run(sql!(r#"SELECT $1::mood AS "v: Feeling""#, Feeling::Low)), Feeling::Low);
    assert_eq!(db.run(sql!(r#"SELECT 'sad' AS "v: Feeling""#)), Feeling::Low);
}

fn a_value_that_does_not_fit_is_an_error(db: &mut Db) {
    for (error, cause) in [
        (db.error(sql!("SELECT 'infinity'::date AS v")), "is infinite"),
        (db.error(sql!("SELECT '-infinity'::timestamptz AS v")), "is infinite"),
        (db.error(sql!("SELECT '24:00'::time AS v")), "is 24:00:00"),
        (db.error(sql!(r#"SELECT '20000-01-01'::date AS "v: jiff::civil::Date""#)), "range"),
        (db.error(sql!("SELECT 1e40 AS v")), "does not fit a `Decimal`"),
        (db.error(sql!("SELECT '{{1},{2}}'::int[] AS v")), "has 2 dimensions"),
        (db.error(sql!(r#"SELECT interval '1 month' AS "v: Duration""#)), "no fixed length"),
        (db.error(sql!(r#"SELECT inet '10.0.0.0/8' AS "v: IpAddr""#)), "more than one address"),
        (db.error(sql!("SELECT 'a@b'::email AS v")), "an address needs a dot"),
    ] {
        assert_eq!((error.kind(), error.column()), (ErrorKind::Decode, Some("v")), "{error}");
        assert!(error.to_string().contains(cause), "{error}");
    }
    let error = db.error(sql!("SELECT $1::int, $2::interval", 1, Duration::MAX));
    assert_eq!(error.kind(), ErrorKind::Encode);
    assert!(error.to_string().ends_with("parameter $2: too long for an interval"), "{error}");
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn types_that_the_engine_lacks() {
    on_each_driver(|db| {
        round_trips! { db;
            "SELECT $1::xid AS v, $1::text": 9 => "9",
            "SELECT $1::xid8 AS v, $1::text": 1_u64 << 40 => "1099511627776",
            "SELECT $1::pg_lsn AS v, $1::text": 0x1_0000_00FF => "1/FF",
            "SELECT $1::money AS v, $1::numeric::text": Money(-1250) => "-12.50",
            "SELECT $1::ltree AS v, $1::text": "a.b".to_owned() => "a.b",
            "SELECT $1::lquery AS v, $1::text": "a.*".to_owned() => "a.*",
            "SELECT $1::macaddr AS v, $1::text": [1, 2, 3, 4, 5, 255] => "01:02:03:04:05:ff",
            "SELECT $1::macaddr8 AS v, $1::text": [1; 8] => "01:01:01:01:01:01:01:01",
            "SELECT $1::point AS v, $1::text": Point { x: 1.0, y: -2.5 } => "(1,-2.5)",
            "SELECT $1::hstore AS v, $1::text":
                Hstore::from([("a".into(), Some("1".into())), ("b".into(), None)])
                => r#""a"=>"1", "b"=>NULL"#,
            "SELECT $1::floatrange AS v, $1::text": Range::Between(Excluded(0.5), Unbounded) => "(0.5,)",
        }
        assert_eq!(db.run(sql!(r#"SELECT '(1,2)'::tid AS "v: Raw""#)), Raw(vec![0, 0, 0, 1, 0, 2]));
    });
}
