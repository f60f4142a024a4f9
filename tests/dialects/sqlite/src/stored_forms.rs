//! What the drivers themselves write is read, and is what we write.

use rowproof::sql;
use rowproof::types::{AnyValue, Json, Timestamptz, Uuid, chrono, jiff, time};
use serde_json::json;

use crate::harness::{Db, Driver, everywhere};

everywhere!(values_are_stored_as_the_driver_stores_them, sqlites_own_dates_are_read_and_matched);

fn stored_by_the_driver<T>(db: &mut Db, value: T) -> Vec<Option<AnyValue>>
where
    T: rusqlite::ToSql + for<'a> sqlx::Encode<'a, sqlx::Sqlite> + sqlx::Type<sqlx::Sqlite>,
{
    const INSERT: &str = "INSERT INTO kinds (untyped) VALUES (?)";
    match &db.driver {
        Driver::Rusqlite(conn) => drop(conn.execute(INSERT, [value]).unwrap()),
        Driver::Sqlx(pool) => {
            db.runtime.block_on(sqlx::query(INSERT).bind(value).execute(pool)).unwrap();
        }
    }
    db.run(sql!("SELECT untyped FROM kinds"))
}

fn values_are_stored_as_the_driver_stores_them(db: &mut Db) {
    macro_rules! check {
        ($($value:expr),*) => {$(
            db.run(sql!("INSERT INTO kinds (untyped) VALUES (?)", $value));
            let both = stored_by_the_driver(db, $value);
            assert_eq!(both[0], both[1]);
            assert_eq!(db.run(sql!("DELETE FROM kinds")), 2);
        )*};
    }

    for (nanosecond, offset) in [(0, 0), (500_000_000, 3600), (120_000, -5400), (1, 0)] {
        let utc = chrono::DateTime::from_timestamp(1_740_832_205, nanosecond).unwrap();
        let zoned = utc.with_timezone(&chrono::FixedOffset::east_opt(offset).unwrap());
        check!(utc, zoned, utc.naive_utc(), utc.date_naive(), utc.time());

        let count = utc.timestamp_nanos_opt().unwrap().into();
        let utc = time::OffsetDateTime::from_unix_timestamp_nanos(count).unwrap();
        let zoned = utc.to_offset(time::UtcOffset::from_whole_seconds(offset).unwrap());
        check!(zoned, utc.date().with_time(utc.time()), utc.date(), utc.time());

        // rusqlite writes what jiff prints.
        let instant = jiff::Timestamp::from_nanosecond(count).unwrap();
        let local = jiff::tz::Offset::UTC.to_datetime(instant);
        db.run(sql!(
            "INSERT INTO kinds (instant, moment, clock) VALUES (?, ?, ?)",
            instant,
            local,
            local.time()
        ));
        let texts =
            db.run(sql!(r#"DELETE FROM kinds RETURNING instant || moment || clock AS "all!""#));
        assert_eq!(texts, [format!("{instant}{local}{}", local.time())]);
    }
    check!(Uuid::from_u128(7), json!({"a": ["é", 1.5]}), true, 0.1_f32, u32::MAX);

    db.execute("INSERT INTO kinds (doc) VALUES (CAST('[1]' AS BLOB))");
    assert_eq!(db.run(sql!(r#"SELECT doc AS "doc!: Json<[u8; 1]>" FROM kinds"#)), [Json([1])]);
}

fn sqlites_own_dates_are_read_and_matched(db: &mut Db) {
    db.execute(
        "INSERT INTO kinds (instant) VALUES
             (datetime('2025-03-01 12:30')), (unixepoch('2025-03-01 12:30')),
             (julianday('2025-03-01 12:30')), ('2025-03-01T14:30+02:00'), ('2025-03-01T12:30:00.000Z')",
    );
    let noon: Timestamptz = "2025-03-01T12:30:00Z".parse().unwrap();
    assert_eq!(db.run(sql!("DELETE FROM kinds RETURNING instant")), [Some(noon); 5]);

    db.execute(
        "INSERT INTO kinds (moment, whole, ratio)
         SELECT datetime(t), unixepoch(t), julianday(t) FROM (SELECT '2025-03-01 12:30' AS t)",
    );
    let local = noon.naive_utc();
    let found = sql!(
        "SELECT count(*) FROM kinds WHERE moment = ? AND whole = ? AND ratio = ?",
        local,
        noon,
        noon
    );
    assert_eq!(db.run(found), 1);
}
