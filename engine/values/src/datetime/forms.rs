//! The text, binary and stored forms of each type, and their precisions.

use super::units::Unit;
use super::{DAY, Date, Interval, Time, TimeTz, Timestamp, TimestampTz};
use super::{input, is_finite, moment, out_of_range, output};
use crate::codec::key::encode_int;
use crate::codec::row::{load_int, store_int};
use crate::context::Context;
use crate::datum::{Datum, exactly};
use crate::error::{Error, Result};
use crate::types::Type;

/// Rounds half away from zero to as many decimals of a second as `precision` says.
fn rounded(micros: i64, precision: Option<&i32>) -> i128 {
    let unit = 10i128.pow(6 - precision.map_or(6, |digits| (*digits).clamp(0, 6)) as u32);
    let micros = i128::from(micros);
    (micros + micros.signum() * (unit / 2)) / unit * unit
}

fn sized<const N: usize>(bytes: &[u8], ty: &Type) -> Result<[u8; N]> {
    bytes.try_into().map_err(|_| Error::binary(ty.name()))
}

fn valid_date(days: i64) -> Result<Date> {
    let infinite = i32::try_from(days).ok().map(Date).filter(|date| !date.is_finite());
    infinite.map_or_else(|| Date::checked(days), Ok)
}

fn valid_time(micros: i64) -> Result<i64> {
    if (0..=DAY).contains(&micros) { Ok(micros) } else { Err(out_of_range("time")) }
}

fn valid_moment(micros: i64) -> Result<i64> {
    if is_finite(micros) { moment(micros.into()) } else { Ok(micros) }
}

/// The forms of a type that is one integer. `$valid` makes a value of any that is in range.
macro_rules! counted {
    ($integer:ty, $valid:expr) => {
        fn receive(bytes: &[u8], ty: &Type) -> Result<Self> {
            $valid(i64::from(<$integer>::from_be_bytes(sized(bytes, ty)?)))
        }

        fn send(&self, _: &Type, out: &mut Vec<u8>) {
            out.extend(self.0.to_be_bytes());
        }

        fn key(&self, out: &mut Vec<u8>) {
            encode_int(self.0.into(), out);
        }

        fn store(&self, out: &mut Vec<u8>) {
            store_int(self.0.into(), out);
        }

        #[inline]
        fn load(bytes: &[u8]) -> Result<Self> {
            $valid(load_int(bytes)?).map_err(|_| Error::damaged())
        }
    };
}

impl Datum for Date {
    counted!(i32, valid_date);

    fn parse(text: &str, _: &Type, cx: &Context) -> Result<Date> {
        input::date(text, cx)
    }

    fn print(&self, _: &Type, _: &Context, out: &mut String) {
        output::write_date(*self, out);
    }
}

impl Datum for Time {
    counted!(i64, |micros| valid_time(micros).map(Time));

    fn parse(text: &str, _: &Type, cx: &Context) -> Result<Time> {
        input::time(text, "time", cx).map(|time| Time(time.micros))
    }

    fn print(&self, _: &Type, _: &Context, out: &mut String) {
        output::write_clock(self.0, out);
    }

    fn coerce(self, ty: &Type, _: bool) -> Result<Time> {
        Ok(Time(rounded(self.0, ty.modifier().first()) as i64))
    }
}

impl Datum for Timestamp {
    counted!(i64, |micros| valid_moment(micros).map(Timestamp));

    fn parse(text: &str, _: &Type, cx: &Context) -> Result<Timestamp> {
        input::timestamp(text, false, cx).map(Timestamp)
    }

    fn print(&self, _: &Type, _: &Context, out: &mut String) {
        output::write_timestamp(self.0, None, false, out);
    }

    fn coerce(self, ty: &Type, _: bool) -> Result<Timestamp> {
        match self.is_finite() {
            true => moment(rounded(self.0, ty.modifier().first())).map(Timestamp),
            false => Ok(self),
        }
    }
}

impl Datum for TimestampTz {
    counted!(i64, |micros| valid_moment(micros).map(TimestampTz));

    fn parse(text: &str, _: &Type, cx: &Context) -> Result<TimestampTz> {
        input::timestamp(text, true, cx).map(TimestampTz)
    }

    fn print(&self, _: &Type, cx: &Context, out: &mut String) {
        output::write_timestamp(self.0, Some(&cx.time_zone), false, out);
    }

    fn coerce(self, ty: &Type, explicit: bool) -> Result<TimestampTz> {
        Timestamp(self.0).coerce(ty, explicit).map(|at| TimestampTz(at.0))
    }
}

impl TimeTz {
    fn from_bytes(bytes: [u8; 12]) -> Result<TimeTz> {
        let micros = valid_time(i64::from_be_bytes(exactly(&bytes[..8])?))?;
        Ok(TimeTz { micros, zone: i32::from_be_bytes(exactly(&bytes[8..])?) })
    }
}

impl Datum for TimeTz {
    fn parse(text: &str, _: &Type, cx: &Context) -> Result<TimeTz> {
        input::time(text, "time with time zone", cx)
    }

    fn print(&self, _: &Type, _: &Context, out: &mut String) {
        output::write_timetz(*self, false, out);
    }

    fn receive(bytes: &[u8], ty: &Type) -> Result<TimeTz> {
        match TimeTz::from_bytes(sized(bytes, ty)?)? {
            time if time.zone.unsigned_abs() < 16 * 3600 => Ok(time),
            _ => Err(Error::new("22009", "time zone displacement out of range")),
        }
    }

    fn send(&self, _: &Type, out: &mut Vec<u8>) {
        self.store(out);
    }

    fn key(&self, out: &mut Vec<u8>) {
        encode_int(self.utc(), out);
        encode_int(self.zone.into(), out);
    }

    fn store(&self, out: &mut Vec<u8>) {
        out.extend(self.micros.to_be_bytes());
        out.extend(self.zone.to_be_bytes());
    }

    fn load(bytes: &[u8]) -> Result<TimeTz> {
        let time = TimeTz::from_bytes(exactly(bytes)?).ok();
        time.filter(|time| time.zone != i32::MIN).ok_or_else(Error::damaged)
    }

    fn coerce(self, ty: &Type, _: bool) -> Result<TimeTz> {
        Ok(TimeTz { micros: rounded(self.micros, ty.modifier().first()) as i64, ..self })
    }
}

/// The modifier is a mask of fields, then perhaps a precision.
impl Datum for Interval {
    fn parse(text: &str, ty: &Type, _: &Context) -> Result<Interval> {
        input::interval(text, ty.modifier().first().copied())
    }

    fn print(&self, _: &Type, _: &Context, out: &mut String) {
        output::write_interval(*self, out);
    }

    fn receive(bytes: &[u8], ty: &Type) -> Result<Interval> {
        Interval::load(&sized::<16>(bytes, ty)?)
    }

    fn send(&self, _: &Type, out: &mut Vec<u8>) {
        self.store(out);
    }

    fn key(&self, out: &mut Vec<u8>) {
        encode_int(self.length().div_euclid(DAY.into()) as i64, out);
        encode_int(self.length().rem_euclid(DAY.into()) as i64, out);
    }

    fn store(&self, out: &mut Vec<u8>) {
        out.extend(self.micros.to_be_bytes());
        out.extend(self.days.to_be_bytes());
        out.extend(self.months.to_be_bytes());
    }

    fn load(bytes: &[u8]) -> Result<Interval> {
        let all = i128::from_be_bytes(exactly(bytes)?);
        Ok(Interval { micros: (all >> 64) as i64, days: (all >> 32) as i32, months: all as i32 })
    }

    fn coerce(self, ty: &Type, _: bool) -> Result<Interval> {
        let Some(&mask) = ty.modifier().first().filter(|_| self.is_finite()) else {
            return Ok(self);
        };
        let span = match Unit::least_in(mask) {
            Unit::Second => self,
            least => self.truncated(least).unwrap_or(self),
        };
        Interval::checked([
            span.months.into(),
            span.days.into(),
            rounded(span.micros, ty.modifier().get(1)),
        ])
    }
}

impl Interval {
    /// Without the fields below `unit`. `None` for a unit that intervals are not made of.
    pub(super) fn truncated(self, unit: Unit) -> Option<Interval> {
        if let Some(months) = unit.months() {
            return Some(Interval {
                months: self.months - self.months % months as i32,
                days: 0,
                micros: 0,
            });
        }
        let micros =
            if unit == Unit::Day { 0 } else { self.micros - self.micros % unit.length()? };
        Some(Interval { micros, ..self })
    }
}
