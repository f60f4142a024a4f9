//! The types of the standard library and the three date crates, as counts.

use super::forms::{self, Counted, Style};
use crate::codec::datum::calendar::SECOND;
use crate::error::BoxError;
use crate::sql_types::{mysql as my, sqlite as lite};

counted! {
    Chrono;
    duration std::time::Duration:
        |duration| (duration.as_nanos().cast_signed(), 0),
        |count, _| count.try_into().ok().map(Self::from_nanos);
}

#[cfg(feature = "chrono")]
mod with_chrono {
    use chrono::{
        DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Timelike, Utc,
    };

    use super::*;

    fn since_1970(time: DateTime<Utc>) -> i128 {
        i128::from(time.timestamp()) * SECOND + i128::from(time.timestamp_subsec_nanos())
    }

    fn after_1970(count: i128) -> Option<DateTime<Utc>> {
        let seconds = count.div_euclid(SECOND).try_into().ok()?;
        DateTime::from_timestamp(seconds, count.rem_euclid(SECOND) as u32)
    }

    counted! {
        Chrono;
        date NaiveDate:
            |date| (since_1970(date.and_time(NaiveTime::MIN).and_utc()), 0),
            |count, _| after_1970(count).map(|time| time.date_naive());
        time NaiveTime:
            |time| (i128::from(time.num_seconds_from_midnight()) * SECOND + i128::from(time.nanosecond()), 0),
            |count, _| after_1970(count).map(|time| time.time());
        local NaiveDateTime:
            |time| (since_1970(time.and_utc()), 0),
            |count, _| after_1970(count).map(|time| time.naive_utc());
        instant DateTime<Utc>:
            |time| (since_1970(time), 0),
            |count, _| after_1970(count);
        instant DateTime<FixedOffset>:
            |time| (since_1970(time.to_utc()), time.offset().local_minus_utc()),
            |count, offset| Some(after_1970(count)?.with_timezone(&FixedOffset::east_opt(offset)?));
        duration TimeDelta:
            |delta| (i128::from(delta.num_seconds()) * SECOND + i128::from(delta.subsec_nanos()), 0),
            |count, _| count.try_into().ok().map(Self::nanoseconds);
    }
}

#[cfg(feature = "time")]
mod with_time {
    use time::{Date, Duration, OffsetDateTime, PrimitiveDateTime, Time, UtcOffset};

    use super::*;

    fn after_1970(count: i128) -> Option<OffsetDateTime> {
        OffsetDateTime::from_unix_timestamp_nanos(count).ok()
    }

    counted! {
        Time;
        date Date:
            |date| (date.midnight().assume_utc().unix_timestamp_nanos(), 0),
            |count, _| after_1970(count).map(OffsetDateTime::date);
        time Time:
            |time| ((time - Time::MIDNIGHT).whole_nanoseconds(), 0),
            |count, _| after_1970(count).map(OffsetDateTime::time);
        local PrimitiveDateTime:
            |time| (time.assume_utc().unix_timestamp_nanos(), 0),
            |count, _| after_1970(count).map(|time| time.date().with_time(time.time()));
        instant OffsetDateTime:
            |time| (time.unix_timestamp_nanos(), time.offset().whole_seconds()),
            |count, offset| after_1970(count)?.checked_to_offset(UtcOffset::from_whole_seconds(offset).ok()?);
        duration Duration:
            |duration| (duration.whole_nanoseconds(), 0),
            |count, _| count.try_into().ok().map(Self::nanoseconds);
    }
}

#[cfg(feature = "jiff")]
mod with_jiff {
    use jiff::{SignedDuration, Timestamp, civil};

    use super::*;

    const EPOCH: civil::DateTime = civil::datetime(1970, 1, 1, 0, 0, 0, 0);

    fn after_1970(count: i128) -> Option<civil::DateTime> {
        let seconds = count.div_euclid(SECOND).try_into().ok()?;
        EPOCH.checked_add(SignedDuration::new(seconds, count.rem_euclid(SECOND) as i32)).ok()
    }

    counted! {
        Jiff;
        date civil::Date:
            |date| (date.duration_since(EPOCH.date()).as_nanos(), 0),
            |count, _| after_1970(count).map(civil::DateTime::date);
        time civil::Time:
            |time| (time.duration_since(civil::Time::MIN).as_nanos(), 0),
            |count, _| after_1970(count).map(civil::DateTime::time);
        local civil::DateTime:
            |time| (time.duration_since(EPOCH).as_nanos(), 0),
            |count, _| after_1970(count);
        instant Timestamp:
            |time| (time.as_nanosecond(), 0),
            |count, _| jiff::tz::Offset::UTC.to_timestamp(after_1970(count)?).ok();
        duration SignedDuration:
            |duration| (duration.as_nanos(), 0),
            |count, _| count.try_into().ok().map(Self::from_nanos);
    }
}
