//! Constants that stand for dates, formats and intervals.
//!
//! A column can hold `0000-00-00` or `2024-05-00`. The parts of such a date can be read, but it has
//! no weekday and no distance from another.

use super::types::{Kind, kind};
use crate::algebra::{Expr, ExprKind};
use crate::catalog::Catalog;

pub(super) fn literal(expr: &Expr) -> Option<&str> {
    match &expr.kind {
        ExprKind::Literal(text) => Some(text),
        _ => None,
    }
}

/// Numbers of these widths between separators.
fn fields<const N: usize>(text: &str, separator: char, widths: [usize; N]) -> Option<[u32; N]> {
    let parts: [&str; N] = text.split(separator).collect::<Vec<_>>().try_into().ok()?;
    let fits = |(part, width): (&&str, usize)| {
        part.len() == width && part.bytes().all(|byte| byte.is_ascii_digit())
    };
    parts.iter().zip(widths).all(fits).then(|| parts.map(|part| part.parse().unwrap_or_default()))
}

fn is_day(text: &str) -> bool {
    fields(text, '-', [4, 2, 2]).is_some_and(|[year, month, day]| {
        let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
        let days = match month {
            2 => 28 + u32::from(is_leap),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        year >= 1000 && (1..=12).contains(&month) && (1..=days).contains(&day)
    })
}

/// Whether it has a fraction, if it is a time of day.
fn time_of_day(text: &str) -> Option<bool> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let [hour, minute, second] = fields(whole, ':', [2, 2, 2])?;
    let plain = fraction.len() <= 6 && fraction.bytes().all(|byte| byte.is_ascii_digit());
    (plain && hour < 24 && minute < 60 && second < 60).then_some(!fraction.is_empty())
}

/// What a string surely stands for, if it is written in the standard way.
pub(super) fn spelled(text: &str) -> Option<Kind> {
    match text.split_once(' ') {
        Some((day, time)) if is_day(day) => Some(Kind::Datetime { fraction: time_of_day(time)? }),
        None if is_day(text) => Some(Kind::Date),
        _ => Some(Kind::Time { fraction: time_of_day(text)? }),
    }
}

/// The kind of an argument, with a string constant read as a date or a time.
pub(super) fn read_as(expr: &Expr) -> Kind {
    literal(expr).and_then(spelled).unwrap_or(kind(expr.ty))
}

/// The letters of a format that follow a `%`.
pub(super) fn specifiers(format: &str) -> impl Iterator<Item = char> {
    let mut rest = format.chars();
    std::iter::from_fn(move || rest.find(|c| *c == '%').and_then(|_| rest.next()))
}

pub(super) const TIME_SPECIFIERS: &str = "fHhIiklprSsT%";
/// With the above, those that any stored date has.
pub(super) const PART_SPECIFIERS: &str = "YymcdeD";

/// Whether adding this unit leaves a date without a time.
pub(super) fn is_whole_days(unit: &str) -> bool {
    matches!(unit, "day" | "week" | "month" | "quarter" | "year" | "year_month")
}

/// The date, the amount and the unit of `DATE_ADD` or one of its kin.
pub(super) fn shift<'e>(name: &str, args: &'e [Expr]) -> Option<(&'e Expr, &'e Expr, &'e str)> {
    match (name, args) {
        ("date_add" | "date_sub", [date, amount, unit])
        | ("timestampadd", [unit, amount, date]) => Some((date, amount, literal(unit)?)),
        _ => None,
    }
}

/// How many years from today, or from this millennium, a date can be, if that is known. Arithmetic
/// gives NULL once it leaves the years 0 to 9999.
pub(super) fn years_away(catalog: &Catalog, name: &str, args: &[Expr]) -> Option<f64> {
    const FARTHEST: f64 = 1000.0;
    let of = |date: &Expr| match &date.kind {
        ExprKind::Literal(text) => (spelled(text)?.has_date() && text.starts_with(['1', '2']))
            .then(|| (2000.0 - text[..4].parse::<f64>().unwrap_or_default()).max(0.0)),
        ExprKind::Call { function, .. } if catalog.function(*function).body.is_none() => {
            years_away(catalog, &catalog.function(*function).name, &date.args)
        }
        _ => None,
    };
    let Some((date, amount, unit)) = shift(name, args) else {
        return match (name, args) {
            ("date" | "timestamp" | "last_day", [date]) => of(date),
            ("now" | "current_timestamp" | "utc_timestamp" | "localtime" | "localtimestamp", _)
            | ("sysdate" | "curdate" | "current_date" | "utc_date", _) => Some(0.0),
            _ => None,
        };
    };
    let most = match (literal(amount), kind(amount.ty)) {
        (Some(text), _) => text.parse::<i64>().ok()?.unsigned_abs() as f64,
        (None, Kind::Integer { bytes, .. }) => 256f64.powi(bytes as i32),
        _ => return None,
    };
    let in_a_year = match unit {
        "year" => 1.0,
        "quarter" => 4.0,
        "month" => 12.0,
        "week" => 52.0,
        "day" => 365.0,
        "hour" => 365.0 * 24.0,
        "minute" => 365.0 * 24.0 * 60.0,
        "second" | "microsecond" => 365.0 * 24.0 * 3600.0,
        _ => return None,
    };
    Some(of(date)? + most / in_a_year).filter(|years| *years < FARTHEST)
}
