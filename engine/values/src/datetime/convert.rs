//! Conversions between dates, times and timestamps. Infinities stay infinities.

use super::calendar::join;
use super::zone::micros;
use super::{DAY, Date, SECOND, Time, TimeTz, TimeZone, Timestamp, TimestampTz, is_finite, moment};
use crate::error::{Error, Result};

/// Moves a timestamp by an offset from UTC, which is asked for only if the timestamp is finite.
#[inline]
pub(super) fn shifted(at: i64, seconds: impl FnOnce() -> i32) -> Result<i64> {
    if is_finite(at) { moment(i128::from(at) + micros(seconds())) } else { Ok(at) }
}

impl Date {
    /// Its midnight, which may be after the last timestamp. The infinities are a timestamp's.
    pub(super) fn midnight(self) -> i128 {
        match self.0 {
            i32::MIN => i64::MIN.into(),
            i32::MAX => i64::MAX.into(),
            days => join(days.into(), 0),
        }
    }

    /// The moment `micros` after its midnight.
    pub(super) fn at(self, micros: i64) -> Result<i64> {
        if !self.is_finite() {
            return Ok(self.midnight() as i64);
        }
        moment(self.midnight() + i128::from(micros))
            .map_err(|_| Error::new("22008", "date out of range for timestamp"))
    }

    pub fn to_timestamp(self) -> Result<Timestamp> {
        self.at(0).map(Timestamp)
    }
}

impl Timestamp {
    pub fn date(self) -> Date {
        Date(match self.0 {
            i64::MIN => i32::MIN,
            i64::MAX => i32::MAX,
            micros => micros.div_euclid(DAY) as i32,
        })
    }

    pub fn time(self) -> Option<Time> {
        self.is_finite().then(|| Time(self.0.rem_euclid(DAY)))
    }

    /// The instant at which the clocks of `zone` show this.
    pub fn in_zone(self, zone: &TimeZone) -> Result<TimestampTz> {
        shifted(self.0, || -zone.offset_for(self.0.into())).map(TimestampTz)
    }
}

impl TimestampTz {
    /// What the clocks of `zone` show at this instant.
    pub fn local(self, zone: &TimeZone) -> Result<Timestamp> {
        shifted(self.0, || zone.offset_at(self.0)).map(Timestamp)
    }

    /// Like [`TimestampTz::local`], with the offset. It may be just outside a timestamp's range.
    pub(super) fn wall(self, zone: &TimeZone) -> (Timestamp, i32) {
        let east = if self.is_finite() { zone.offset_at(self.0) } else { 0 };
        (Timestamp(self.0.saturating_add(i64::from(east) * SECOND)), east)
    }

    pub fn time(self, zone: &TimeZone) -> Option<TimeTz> {
        let (wall, east) = self.wall(zone);
        wall.time().map(|time| TimeTz { micros: time.0, zone: -east })
    }
}

impl Time {
    /// With the offset that `zone` has at this time on the day of `now`.
    pub fn in_zone(self, zone: &TimeZone, now: TimestampTz) -> TimeTz {
        let today = now.wall(zone).0.date();
        TimeTz { micros: self.0, zone: -zone.offset_for(join(today.0.into(), self.0)) }
    }
}

impl TimeTz {
    /// The same instant on other clocks.
    pub(super) fn at_offset(self, east: i32) -> TimeTz {
        TimeTz { micros: (self.utc() + i64::from(east) * SECOND).rem_euclid(DAY), zone: -east }
    }
}
