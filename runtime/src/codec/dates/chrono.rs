//! The types of chrono.

use chrono::{
    DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Timelike, Utc,
};

use super::epoch::{Counted, counted};
use crate::codec::traits::{Encoder, FromSql, ToSql, Value};
use crate::error::BoxError;
use crate::sql_types as sql;

/// A `date`.
pub type Date = NaiveDate;
/// A `time`.
pub type Time = NaiveTime;
/// A `timestamp`.
pub type Timestamp = NaiveDateTime;
/// A `timestamptz`.
pub type Timestamptz = DateTime<Utc>;

counted! {
    Date as Date:
        |date| (date - DateTime::UNIX_EPOCH.date_naive()).num_days(),
        |days| DateTime::UNIX_EPOCH.date_naive().checked_add_signed(TimeDelta::days(days));
    Time as Time:
        |time| i64::from(time.num_seconds_from_midnight()) * 1_000_000 + i64::from(time.nanosecond() / 1000),
        |microseconds| Some(NaiveTime::MIN + TimeDelta::microseconds(microseconds));
    Timestamp as Timestamp:
        |time| time.and_utc().timestamp_micros(),
        |microseconds| DateTime::from_timestamp_micros(microseconds).map(|time| time.naive_utc());
    Timestamptz as Timestamptz:
        |time| time.timestamp_micros(),
        |microseconds| DateTime::from_timestamp_micros(microseconds);
    DateTime<FixedOffset> as Timestamptz:
        |time| time.timestamp_micros(),
        |microseconds| DateTime::from_timestamp_micros(microseconds).map(|time| time.fixed_offset());
    TimeDelta as Interval:
        |delta| i128::from(delta.num_seconds()) * 1_000_000 + i128::from(delta.subsec_nanos() / 1000),
        |microseconds| Some(TimeDelta::microseconds(microseconds));
}
