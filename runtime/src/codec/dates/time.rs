//! The types of the time crate.

use time::{Duration, OffsetDateTime, PrimitiveDateTime};

use super::epoch::{Counted, counted};
use crate::codec::traits::{Encoder, FromSql, ToSql, Value};
use crate::error::BoxError;
use crate::sql_types as sql;

/// A `date`.
pub type Date = time::Date;
/// A `time`.
pub type Time = time::Time;
/// A `timestamp`.
pub type Timestamp = PrimitiveDateTime;
/// A `timestamptz`.
pub type Timestamptz = OffsetDateTime;

const EPOCH: OffsetDateTime = OffsetDateTime::UNIX_EPOCH;

counted! {
    Date as Date:
        |date| (date - EPOCH.date()).whole_days(),
        |days| EPOCH.date().checked_add(Duration::days(days));
    Time as Time:
        |time| (time - Time::MIDNIGHT).whole_microseconds(),
        |microseconds| Some(Time::MIDNIGHT + Duration::microseconds(microseconds));
    Timestamp as Timestamp:
        |time| time.assume_utc().unix_timestamp_nanos().div_euclid(1000),
        |microseconds| EPOCH.date().midnight().checked_add(Duration::microseconds(microseconds));
    Timestamptz as Timestamptz:
        |time| time.unix_timestamp_nanos().div_euclid(1000),
        |microseconds| EPOCH.checked_add(Duration::microseconds(microseconds));
    Duration as Interval:
        |duration| duration.whole_microseconds(),
        |microseconds| Some(Duration::microseconds(microseconds));
}
