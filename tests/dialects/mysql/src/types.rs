//! Every mapped type goes in and comes back.

use std::time::Duration;

use rowproof::types::{AnyValue, Decimal, Json, JsonValue, Numeric, Uuid, chrono, jiff, time};
use rowproof::{ErrorKind, sql};
use serde_json::json;

use crate::both::db::{KindsMood, KindsPerks};
use crate::both::{Holder, round_trips};
use crate::harness::{Db, everywhere};

everywhere!(
    each_column_has_its_rust_type,
    other_types_can_be_asked_for,
    expressions_are_read_by_value,
    a_null_argument_leaves_the_other_operand_as_it_is,
    computed_bits_are_never_misread
);

/// The insert compiles only for a type that the column takes, and the comparison only for its own.
fn each_column_has_its_rust_type(db: &mut Db) {
    let when = chrono::NaiveDate::from_ymd_opt(1999, 12, 31).unwrap();
    let when = when.and_hms_micro_opt(23, 59, 59, 999_999).unwrap();
    let point = [&[0, 0, 0, 0, 1, 1, 0, 0, 0][..], &1_f64.to_le_bytes(), &2_f64.to_le_bytes()];
    let text = String::from;
    let values = (
        (true, i8::MIN, i16::MIN, -8_388_608_i32, i32::MIN, i64::MIN),
        (u8::MAX, u16::MAX, 16_777_215_u32, u32::MAX, u64::MAX, 0.1_f32, f64::MAX),
        (Decimal::new(-i64::MAX, 4), Decimal::new(1, 28), true, 0x35_u64, u64::MAX - 1, 2155_u16),
        (text("äöü"), text(""), text("Größe"), text("🦀\0"), vec![0xF8_u8; 16], Vec::<u8>::new()),
        (vec![0xFF_u8; 70_000], point.concat(), json!({"a": [1, null]}), when.date(), when.time()),
        (when, when.and_utc(), KindsMood::VeryHappy, vec![KindsPerks::Tea, KindsPerks::DayOff]),
        (Uuid::from_u128(0x1234_5678_9abc_4def_8123_4567_89ab_cdef), text("::1")),
    );
    let (a, b, c, d, e, f, g) = &values;
    db.run(sql!(
        "INSERT INTO kinds VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?,
                                   ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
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
        b.4,
        b.5,
        b.6,
        c.0,
        c.1,
        c.2,
        c.3,
        c.4,
        c.5,
        d.0,
        d.1,
        d.2,
        d.3,
        d.4,
        d.5,
        e.0,
        e.1,
        e.2,
        e.3,
        e.4,
        f.0,
        f.1,
        f.2,
        f.3,
        g.0,
        g.1
    ));
    db.run(sql!("INSERT INTO kinds (flag) VALUES (?)", None));
    let rows = db.run(sql!("SELECT * FROM kinds ORDER BY flag DESC"));
    let read = rows.into_iter().map(|k| {
        Some((
            (k.flag?, k.tiny?, k.small?, k.medium?, k.whole?, k.big?),
            (k.utiny?, k.usmall?, k.umedium?, k.uwhole?, k.ubig?, k.single?, k.wide?),
            (k.price?, k.huge?, k.one_bit?, k.a_byte?, k.bits?, k.vintage?),
            (k.code?, k.short?, k.exact?, k.words?, k.token?, k.few?),
            (k.bytes?, k.place?, k.doc?, k.day?, k.clock?),
            (k.moment?, k.instant?, k.mood?, k.perks?),
            (k.native?, k.address?),
        ))
    });
    assert_eq!(read.collect::<Vec<_>>(), [Some(values), None]);
}

fn other_types_can_be_asked_for(db: &mut Db) {
    let chrono: chrono::DateTime<chrono::FixedOffset> =
        "2025-03-01T00:30:05.25+05:30".parse().unwrap();
    let time = time::OffsetDateTime::from_unix_timestamp_nanos(1_500_001_000).unwrap();
    let jiff: jiff::civil::DateTime = "9999-12-31T23:59:59.000001".parse().unwrap();
    let (id, digits) = (Uuid::from_u128(7), format!("-{}.{}", "9".repeat(35), "1".repeat(30)));

    round_trips!(db, "INSERT INTO kinds (flag) VALUES (?)",
        "SELECT flag AS v FROM kinds WHERE flag = :v AND flag IN (:list...)": false, -7_i8);
    round_trips!(db, "INSERT INTO kinds (tiny) VALUES (?)",
        "SELECT tiny AS v FROM kinds WHERE tiny = :v AND tiny IN (:list...)": true);
    round_trips!(db, "INSERT INTO kinds (single) VALUES (?)",
        "SELECT single AS v FROM kinds WHERE single = :v AND single IN (:list...)": 0.1_f32);
    round_trips!(db, "INSERT INTO kinds (huge) VALUES (?)",
        "SELECT huge AS v FROM kinds WHERE huge = :v AND huge IN (:list...)":
        digits.parse::<Numeric>().unwrap(), Decimal::MAX);
    round_trips!(db, "INSERT INTO kinds (short) VALUES (?)",
        "SELECT short AS v FROM kinds WHERE short = :v AND short IN (:list...)":
        Box::<str>::from("a"), id, id.hyphenated(), Json(vec![1, 2]), jiff, time.date());
    round_trips!(db, "INSERT INTO kinds (token) VALUES (?)",
        "SELECT token AS v FROM kinds WHERE token = :v AND token IN (:list...)": id, [0xFF_u8; 16]);
    round_trips!(db, "INSERT INTO kinds (doc) VALUES (?)",
        "SELECT doc AS v FROM kinds WHERE doc = :v AND doc IN (:list...)":
        JsonValue::Null, json!("é"), Json((1, String::from("a"))), String::from("[1]"));
    round_trips!(db, "INSERT INTO kinds (day) VALUES (?)",
        "SELECT day AS v FROM kinds WHERE day = :v AND day IN (:list...)": time.date(), jiff.date());
    round_trips!(db, "INSERT INTO kinds (clock) VALUES (?)",
        "SELECT clock AS v FROM kinds WHERE clock = :v AND clock IN (:list...)":
        time.time(), time::Time::MIDNIGHT, jiff.time(), Duration::from_hours(838),
        chrono::TimeDelta::microseconds(-1), time::Duration::hours(-100), jiff::SignedDuration::from_hours(24));
    round_trips!(db, "INSERT INTO kinds (moment) VALUES (?)",
        "SELECT moment AS v FROM kinds WHERE moment = :v AND moment IN (:list...)":
        chrono.to_utc(), chrono.date_naive(), time.date().midnight(), jiff);
    round_trips!(db, "INSERT INTO kinds (instant) VALUES (?)",
        "SELECT instant AS v FROM kinds WHERE instant = :v AND instant IN (:list...)":
        chrono, chrono.naive_utc(), time, jiff::Timestamp::new(1, 1000).unwrap());
    round_trips!(db, "INSERT INTO kinds (mood) VALUES (?)",
        "SELECT mood AS v FROM kinds WHERE mood = :v AND mood IN (:list...)": KindsMood::Sad);
    round_trips!(db, "INSERT INTO kinds (perks) VALUES (?)",
        "SELECT perks AS v FROM kinds WHERE perks = :v AND perks IN (:list...)":
        Vec::<KindsPerks>::new(), KindsPerks::ALL.to_vec(), String::from("tea,day off"));
    round_trips!(db, "INSERT INTO kinds (native) VALUES (?)",
        "SELECT native AS v FROM kinds WHERE native = :v AND native IN (:list...)": id);

    // What is finer than a microsecond is dropped, and is not rounded into the next year.
    let last = jiff::civil::date(2024, 12, 31).at(23, 59, 59, 999_999_999);
    let stored =
        sql!(r#"INSERT INTO kinds (moment) VALUES (:last) RETURNING moment AS "m!: String""#);
    assert_eq!(db.run(stored), "2024-12-31 23:59:59.999999");
}

fn expressions_are_read_by_value(db: &mut Db) {
    db.execute("INSERT INTO kinds (whole, ubig, price, doc, day) VALUES (3, 4, 0.1, '{\"a\": 1}', '2025-02-28')");
    let row = db.run(sql!(
        r#"SELECT whole + 1 AS "next!", whole = 3 AS "same!", COALESCE(ubig, 0) AS "either: u64",
                  price * :rate AS "exact!", JSON_EXTRACT(doc, '$.a') AS "member!",
                  day + INTERVAL 1 DAY AS "tomorrow!", COALESCE(:start, day) AS "since!", NULL AS nil,
                  @@time_zone AS "variable!"
           FROM kinds"#,
        rate = Decimal::new(1_000_000_000_000_000_003, 18),
        start = chrono::NaiveDate::from_ymd_opt(2025, 1, 1),
    ));
    let row = &row[0];
    assert_eq!((row.next, row.same, Option::from(row.either)), (4, true, Some(4_u64)));
    assert_eq!((row.exact, &row.member), (Decimal::new(1_000_000_000_000_000_003, 19), &json!(1)));
    assert_eq!(format!("{} {}", row.tomorrow, row.since), "2025-03-01 2025-01-01");
    assert_eq!((row.nil, &*row.variable), (None, "+00:00"));
    let any = db.run(sql!(r#"SELECT @@lc_messages AS "setting!""#));
    assert_eq!(any, AnyValue::Text("en_US".into()));
    let sums = db.run(sql!(r#"SELECT sum(whole) AS "a!", sum(whole) AS "b!: i64" FROM kinds"#));
    assert_eq!((sums.a, sums.b), (Decimal::from(3), 3));
    assert!(db.run(sql!("SELECT :x? IS NULL AS absent", x = None)));

    db.execute(
        "ALTER TABLE kinds MODIFY whole DECIMAL(5, 2), MODIFY ubig TINYINT, MODIFY price DOUBLE",
    );
    let rows = db.run(sql!("SELECT whole, ubig, price FROM kinds"));
    assert_eq!(
        (rows[0].whole, rows[0].ubig, rows[0].price),
        (Some(3), Some(4), Some(Decimal::new(1, 1)))
    );
}

fn a_null_argument_leaves_the_other_operand_as_it_is(db: &mut Db) {
    db.execute(
        "INSERT INTO kinds (flag, big, ubig, single, wide, price, a_byte, vintage, few, doc, clock, moment)
         VALUES (TRUE, -1, ~0, 0.1, 1e-7, 0.1, 5, 2025, x'ff', '[1]', '12:30', '2025-03-01 12:30')",
    );
    let stored = db.run(sql!("SELECT * FROM kinds")).remove(0);
    macro_rules! check {
        ($($field:ident: $sql:literal,)*) => {$(
            let read = db.run(sql!(as Holder<_>, $sql, None));
            assert_eq!(read, [Holder { v: stored.$field }], $sql);
        )*};
    }
    check! {
        flag: "SELECT COALESCE(?, flag) AS v FROM kinds",
        big: "SELECT COALESCE(?, big) AS v FROM kinds",
        ubig: "SELECT COALESCE(?, ubig) AS v FROM kinds",
        single: "SELECT COALESCE(?, single) AS v FROM kinds",
        wide: "SELECT COALESCE(?, wide) AS v FROM kinds",
        price: "SELECT COALESCE(?, price) AS v FROM kinds",
        a_byte: "SELECT COALESCE(?, a_byte) AS v FROM kinds",
        vintage: "SELECT COALESCE(?, vintage) AS v FROM kinds",
        few: "SELECT COALESCE(?, few) AS v FROM kinds",
        doc: "SELECT COALESCE(?, doc) AS v FROM kinds",
        clock: "SELECT COALESCE(?, clock) AS v FROM kinds",
        moment: "SELECT COALESCE(?, moment) AS v FROM kinds",
    }
}

/// The server sends some of these as bytes and some as digits, with the same type.
fn computed_bits_are_never_misread(db: &mut Db) {
    db.execute("INSERT INTO kinds (one_bit, a_byte, bits) VALUES (1, 200, 53)");
    let row = db.run(sql!(
        r#"SELECT max(one_bit) AS "a!: bool", max(a_byte) AS "b!: u64", (SELECT bits FROM kinds LIMIT 1) AS "c!: u64"
           FROM kinds"#
    ));
    assert_eq!((row.a, row.b, row.c), (true, 200, 53));
    let both = sql!(r#"SELECT a_byte AS "b!: u64" FROM kinds UNION ALL SELECT bits FROM kinds"#);
    assert_eq!(db.run(both), [200, 53]);
    assert_eq!(db.run(sql!("SELECT max(one_bit) OVER () AS b FROM kinds")), [Some(true)]);

    // The digit 5 is also the byte 53.
    db.execute("UPDATE kinds SET a_byte = 5");
    let error = db.fails(sql!("SELECT max(a_byte) AS b FROM kinds"), ErrorKind::Decode, "CAST");
    assert_eq!(error.column(), Some("b"));
    assert_eq!(db.run(sql!("SELECT CAST(max(a_byte) AS UNSIGNED) AS b FROM kinds")), Some(5));
}
