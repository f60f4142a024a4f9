//! Reads intervals: `1 year 2 mons`, `1-2 3 4:05:06` and `P1Y2M3DT4H5M6S`.

use super::tokens::{Shape, Token, clock, fraction, leading, small, tokens};
use super::{Fault, Parsed};
use crate::datetime::units::Unit;
use crate::datetime::{DAY, Interval};

/// The mask of `MINUTE TO SECOND`.
const MINUTE_TO_SECOND: i32 = 1 << 11 | 1 << 12;

#[derive(Default)]
struct Sum {
    years: i128,
    months: i128,
    days: i128,
    micros: i128,
}

impl Sum {
    /// A fraction of a year goes to the months, and any other to the days and the time.
    fn add(&mut self, whole: i64, part: f64, unit: Unit) -> Parsed<()> {
        let whole = i128::from(whole);
        match (unit, unit.length(), unit.months()) {
            (Unit::Day | Unit::Week | Unit::Month, ..) => {
                let length = match unit {
                    Unit::Day => 1,
                    Unit::Week => 7,
                    _ => 30,
                };
                if unit == Unit::Month {
                    self.months += whole
                } else {
                    self.days += whole * length
                }
                let days = part * length as f64;
                self.days += days as i128;
                self.add_micros(days.fract() * DAY as f64);
            }
            (_, Some(length), _) => {
                self.micros += whole * i128::from(length);
                self.add_micros(part * length as f64);
            }
            (_, _, Some(months @ 12..)) => {
                self.years += whole * i128::from(months / 12);
                self.months += (part * (months / 12) as f64 * 12.0).round_ties_even() as i128;
            }
            _ => return Err(Fault::Syntax),
        }
        self.check()
    }

    fn add_micros(&mut self, micros: f64) {
        self.micros += micros as i128 + micros.fract().round_ties_even() as i128;
    }

    fn check(&self) -> Parsed<()> {
        let fits =
            [self.years, self.months, self.days].iter().all(|field| i32::try_from(*field).is_ok());
        if fits && i64::try_from(self.micros).is_ok() { Ok(()) } else { Err(Fault::Field) }
    }

    fn finish(self, sign: i128) -> Parsed<Interval> {
        let [years, months, days, micros] =
            [self.years, self.months, self.days, self.micros].map(|field| field * sign);
        Sum { years, months, days, micros }.check()?;
        Interval::checked([years * 12 + months, days, micros]).map_err(Fault::Other)
    }
}

fn bit(unit: Unit) -> u32 {
    1 << unit as u32
}

/// From the right, so that each number's unit is known when it is reached.
pub(super) fn read(text: &str, fields: Option<i32>) -> Parsed<Interval> {
    let text = text.to_ascii_lowercase();
    let tokens = tokens(&text)?;
    let (tokens, sign) = match &tokens[..] {
        [Token { text: "infinity", sign, .. }] => return Ok(Interval::infinity(*sign >= 0)),
        [before @ .., Token { text: "ago", sign: 0, .. }] => (before, -1),
        all => (all, 1),
    };
    let seconds = bit(Unit::Second) | bit(Unit::Millisecond) | bit(Unit::Microsecond);
    let mut sum = Sum::default();
    let mut unit = Some(fields.map_or(Unit::Second, Unit::least_in)).filter(|_| sign > 0);
    let (mut given, mut unit_unused) = (0, false);
    for token in tokens.iter().rev() {
        let signed = |number: i64| if token.sign < 0 { -number } else { number };
        let gives = if token.shape == Shape::Word {
            if unit_unused || token.sign != 0 {
                return Err(Fault::Syntax);
            }
            unit = Some(Unit::named(token.text).ok_or(Fault::Syntax)?);
            0
        } else if token.text.contains(':') {
            let clock = clock(token.text, fields == Some(MINUTE_TO_SECOND));
            let micros = clock
                .map_err(|fault| if token.sign == 0 { fault } else { Fault::Syntax })?
                .micros();
            sum.micros = i128::from(signed(1)) * micros;
            sum.check()?;
            unit = Some(Unit::Day);
            seconds | bit(Unit::Minute) | bit(Unit::Hour)
        } else {
            let (whole, mut rest) = leading(token.text, i64::MIN.unsigned_abs().into())?;
            let mut whole =
                i64::try_from(i128::from(signed(1)) * whole).map_err(|_| Fault::Field)?;
            if let Some(months) = rest.strip_prefix('-') {
                let (months @ 0..12, after) = small(months)? else { return Err(Fault::Field) };
                whole = whole
                    .checked_mul(12)
                    .and_then(|n| n.checked_add(signed(months)))
                    .ok_or(Fault::Field)?;
                (unit, rest) = (Some(Unit::Month).filter(|_| after.is_empty()), "");
            }
            let (part, this) = (fraction(rest)?, unit.ok_or(Fault::Syntax)?);
            sum.add(whole, signed(1) as f64 * part, this)?;
            if this == Unit::Hour {
                unit = Some(Unit::Day);
            }
            if this == Unit::Second && part != 0.0 { seconds } else { bit(this) }
        };
        if given & gives != 0 {
            return Err(Fault::Syntax);
        }
        (given, unit_unused) = (given | gives, gives == 0);
    }
    if given == 0 || unit_unused { Err(Fault::Syntax) } else { sum.finish(sign) }
}

/// With designators (`P1DT2H`) or in the alternative format (`P0000-00-01T02:00:00`).
pub(super) fn read_iso_8601(text: &str) -> Parsed<Interval> {
    let text = text.strip_prefix('P').filter(|rest| !rest.is_empty()).ok_or(Fault::Syntax)?;
    let (date, time) = text.split_once('T').unwrap_or((text, ""));
    let mut sum = Sum::default();
    iso_part(
        date,
        '-',
        &[('Y', Unit::Year), ('M', Unit::Month), ('D', Unit::Day), ('W', Unit::Week)],
        &mut sum,
    )?;
    iso_part(time, ':', &[('H', Unit::Hour), ('M', Unit::Minute), ('S', Unit::Second)], &mut sum)?;
    sum.finish(1)
}

fn iso_part(mut text: &str, separator: char, units: &[(char, Unit)], sum: &mut Sum) -> Parsed<()> {
    let packed_length = if separator == '-' { 8 } else { 6 };
    if text.len() == packed_length && text.bytes().all(|byte| byte.is_ascii_digit()) {
        let packed = small(text)?.0;
        let fields = [packed / 10_000, packed / 100 % 100, packed % 100];
        return fields
            .into_iter()
            .zip(units)
            .try_for_each(|(count, unit)| sum.add(count, 0.0, unit.1));
    }
    let designated = text.ends_with(|c: char| c.is_ascii_uppercase());
    let mut in_order = units[..3].iter();
    while !text.is_empty() {
        let is_numeric = |(at, c): &(usize, char)| {
            c.is_ascii_digit() || ".e".contains(*c) || (*at, *c) == (0, '-')
        };
        let (number, rest) = text.split_at(text.char_indices().take_while(is_numeric).count());
        let number: f64 = number.parse().map_err(|_| Fault::Syntax)?;
        if number.abs() > 1e15 {
            return Err(Fault::Field);
        }
        let mut rest = rest.chars();
        let unit = match rest.next() {
            Some(letter) if designated => units.iter().find(|unit| unit.0 == letter),
            Some(mark) if mark != separator || rest.as_str().is_empty() => None,
            _ => in_order.next(),
        };
        sum.add(number as i64, number.fract(), unit.ok_or(Fault::Syntax)?.1)?;
        text = rest.as_str();
    }
    Ok(())
}
