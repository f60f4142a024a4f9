//! Reads the values of MySQL's binary protocol, which sqlx hands over as bytes.

use sqlx::{Type, TypeInfo};
use sqlx_mysql::{MySql, MySqlTypeInfo};

use crate::codec::datum::Datum;
use crate::codec::datum::calendar::{Day, Moment, Span};

const MALFORMED: &str = "the server sent a malformed value";
const AMBIGUOUS: &str = "is a `bit` that the server computed, which it may have sent as bytes or as \
                         digits: select it as `CAST(… AS UNSIGNED)`";

/// How the binary protocol lays out a column's values.
#[derive(Clone, Copy)]
pub(super) enum Format {
    Signed,
    Unsigned,
    Bits,
    /// So many bits, from an expression such as `max(flags)`.
    ComputedBits(u32),
    Float,
    Decimal,
    Date,
    Datetime,
    Time,
    String,
}

impl Format {
    pub(super) fn of(ty: &MySqlTypeInfo) -> Format {
        match ty.name() {
            "BIT" => Format::of_bits(&format!("{ty:?}")),
            "FLOAT" | "DOUBLE" => Format::Float,
            "DECIMAL" => Format::Decimal,
            "DATE" => Format::Date,
            "DATETIME" | "TIMESTAMP" => Format::Datetime,
            "TIME" => Format::Time,
            "YEAR" => Format::Unsigned,
            "BOOLEAN" | "TINYINT" | "SMALLINT" | "MEDIUMINT" | "INT" | "BIGINT"
                if !<u64 as Type<MySql>>::compatible(ty) =>
            {
                Format::Signed
            }
            name if name == "BOOLEAN" || name.ends_with("UNSIGNED") => Format::Unsigned,
            _ => Format::String,
        }
    }

    /// A table's column lacks the flag BINARY. sqlx shows flags and widths only through `Debug`.
    fn of_bits(shown: &str) -> Format {
        let inside = |open| Some(shown.split_once(open)?.1.split_once(')')?.0);
        match inside("ColumnFlags(") {
            Some(flags) if !flags.contains("BINARY") => Format::Bits,
            _ => Format::ComputedBits(
                inside("max_size: Some(").and_then(|n| n.parse().ok()).unwrap_or(0),
            ),
        }
    }

    pub(super) fn read(self, bytes: &[u8]) -> Result<Datum<'_>, &'static str> {
        match self {
            Format::ComputedBits(width) => computed_bits(width, bytes),
            _ => self.decode(bytes).ok_or(MALFORMED),
        }
    }

    fn decode(self, bytes: &[u8]) -> Option<Datum<'_>> {
        let push = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
        let little_endian = || bytes.iter().rev().fold(0, push);
        Some(match (self, bytes.len()) {
            (Format::String, _) => Datum::Text(bytes),
            (Format::Signed, length @ 1..=8) => {
                let spare = 64 - 8 * length;
                Datum::Integer((little_endian() << spare).cast_signed() >> spare)
            }
            (Format::Unsigned, 1..=8) => Datum::Unsigned(little_endian()),
            (Format::Bits, 0..=8) => Datum::Unsigned(bytes.iter().fold(0, push)),
            (Format::Float, 4) => Datum::Real(f32::from_bits(little_endian() as u32).into()),
            (Format::Float, 8) => Datum::Real(f64::from_bits(little_endian())),
            (Format::Decimal, _) => Datum::Decimal(str::from_utf8(bytes).ok()?),
            (Format::Date | Format::Datetime, _) => {
                let [y0, y1, month, day, hours, minutes, seconds, fraction @ ..] =
                    padded::<11>(bytes)?;
                let time = Span::new(hours.into(), minutes, seconds, nanoseconds(fraction)?);
                let day = Day { year: u16::from_le_bytes([y0, y1]), month, day };
                Datum::Moment(Moment {
                    day,
                    time: matches!(self, Format::Datetime).then_some(time),
                })
            }
            (Format::Time, _) => {
                let [sign, d0, d1, d2, d3, hours, minutes, seconds, fraction @ ..] =
                    padded::<12>(bytes)?;
                let days = u32::from_le_bytes([d0, d1, d2, d3]);
                let hours = days.checked_mul(24)?.checked_add(hours.into())?;
                let Span(length) = Span::new(hours, minutes, seconds, nanoseconds(fraction)?);
                Datum::Span(Span(if sign == 0 { length } else { -length }))
            }
            _ => return None,
        })
    }
}

/// The server sends these as decimal digits, unless its plan has put them through a temporary
/// table. Nothing says which, so a value is taken only if it can be read in just one way.
fn computed_bits(width: u32, bytes: &[u8]) -> Result<Datum<'_>, &'static str> {
    let fits = |datum: &Datum<'_>| matches!(datum, Datum::Unsigned(number) if u64::BITS - number.leading_zeros() <= width);
    let is_whole = bytes.len() == width.div_ceil(8) as usize;
    let packed = Format::Bits.decode(bytes).filter(|datum| is_whole && fits(datum));
    let digits = str::from_utf8(bytes).ok().and_then(|digits| digits.parse().ok());
    match (packed, digits.map(Datum::Unsigned).filter(fits)) {
        (Some(only), None) | (None, Some(only)) => Ok(only),
        _ => Err(AMBIGUOUS),
    }
}

/// The fields of a date or time, which follow their length and leave out trailing zeros.
fn padded<const N: usize>(bytes: &[u8]) -> Option<[u8; N]> {
    let (mut fields, sent) = ([0; N], bytes.get(1..)?);
    fields.get_mut(..sent.len())?.copy_from_slice(sent);
    Some(fields)
}

fn nanoseconds(microseconds: [u8; 4]) -> Option<u32> {
    u32::from_le_bytes(microseconds).checked_mul(1000)
}
