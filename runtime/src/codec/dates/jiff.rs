//! The types of jiff.

use jiff::{SignedDuration, civil};

use super::epoch::{Counted, counted};
use crate::codec::traits::{Encoder, FromSql, ToSql, Value};
use crate::error::BoxError;
use crate::sql_types as sql;

/// A `date`.
pub type Date = civil::Date;
/// A `time`.
pub type Time = civil::Time;
/// A `timestamp`.
pub type Timestamp = civil::DateTime;
/// A `timestamptz`.
pub type Timestamptz = jiff::Timestamp;

const EPOCH: Timestamp = civil::datetime(1970, 1, 1, 0, 0, 0, 0);

counted! {
    Date as Date:
        |date| date.duration_since(EPOCH.date()).as_hours() / 24,
        |days| EPOCH.date().checked_add(SignedDuration::from_hours(days * 24)).ok();
    Time as Time:
        |time| time.duration_since(Time::MIN).as_micros(),
        |microseconds| Time::MIN.checked_add(SignedDuration::from_micros(microseconds)).ok();
    Timestamp as Timestamp:
        |time| time.duration_since(EPOCH).as_nanos().div_euclid(1000),
        |microseconds| EPOCH.checked_add(SignedDuration::from_micros(microseconds)).ok();
    Timestamptz as Timestamptz:
        |time| time.as_nanosecond().div_euclid(1000),
        |microseconds| Timestamptz::from_microsecond(microseconds).ok();
    SignedDuration as Interval:
        |duration| duration.as_micros(),
        |microseconds| Some(SignedDuration::from_micros(microseconds));
}
