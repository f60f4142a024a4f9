//! The arguments for which a date function surely has a result.
//!
//! Text that is no date, an unknown modifier and a year beyond 9999 all give NULL, so only constants
//! and other such calls are sure. Each is followed by the year that it lies in.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::functions::{constant, string};
use super::types;
use crate::algebra::{Expr, ExprKind};
use crate::catalog::Catalog;

/// The years that `now` is taken to lie between.
const NOW: [f64; 2] = [1970.0, 3000.0];
/// Well within the years that SQLite can print.
const YEARS: std::ops::RangeInclusive<f64> = 2.0..=9997.0;

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is valid")
}

/// The earliest and the latest year that a time value can lie in.
fn years(catalog: &Catalog, value: &Expr) -> Option<[f64; 2]> {
    static DATE: LazyLock<Regex> = LazyLock::new(|| {
        let time = r"([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d{1,9})?)?(Z|[-+](0\d|1[0-3]):[0-5]\d)?";
        pattern(&format!(r"^(\d{{4}}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])([ T]{time})?|{time})$"))
    });
    if let ExprKind::Call { function, .. } = value.kind {
        return match catalog.function(function).name.as_str() {
            "current_date" | "current_timestamp" | "current_time" => Some(NOW),
            "date" | "datetime" | "julianday" => moment(catalog, &value.args),
            _ => None,
        };
    }
    match string(value)? {
        now if now.eq_ignore_ascii_case("now") => Some(NOW),
        // A time alone lies in the year 2000.
        date if DATE.is_match(date) => Some([date[..4].parse().unwrap_or(2000.0); 2]),
        _ => None,
    }
}

/// By how many years a modifier moves a moment, give or take one.
fn shift(modifier: &str) -> Option<f64> {
    static STEP: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^([-+]?\d+(?:\.\d+)?) +(second|minute|hour|day|month|year)s?$"));
    static PLAIN: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^(start of (day|month|year)|weekday [0-6]|localtime|utc)$"));
    let modifier = modifier.to_ascii_lowercase();
    let Some(step) = STEP.captures(&modifier) else {
        return PLAIN.is_match(&modifier).then_some(0.0);
    };
    let in_a_year = match &step[2] {
        "year" => 1.0,
        "month" => 12.0,
        "day" => 365.25,
        "hour" => 365.25 * 24.0,
        "minute" => 365.25 * 1440.0,
        _ => 365.25 * 86400.0,
    };
    Some(step[1].parse::<f64>().ok()? / in_a_year)
}

fn moment(catalog: &Catalog, args: &[Expr]) -> Option<[f64; 2]> {
    let (start, modifiers) = match args {
        [] => (NOW, args),
        [value, _, rest @ ..] if counts_seconds(catalog, args) => {
            let seconds = constant(value).filter(|_| types::is_number(value.ty))?;
            ([1970.0 + seconds.parse::<f64>().ok()? / (365.25 * 86400.0); 2], rest)
        }
        [value, rest @ ..] => (years(catalog, value)?, rest),
    };
    let checked = |range: [f64; 2]| range.iter().all(|year| YEARS.contains(year)).then_some(range);
    modifiers.iter().try_fold(checked(start)?, |[earliest, latest], modifier| {
        let shift = shift(string(modifier)?)?;
        checked([earliest + shift - 1.0, latest + shift + 1.0])
    })
}

/// Whether these are a time value and modifiers that SQLite surely understands.
pub(super) fn is_moment(catalog: &Catalog, args: &[Expr]) -> bool {
    moment(catalog, args).is_some()
}

/// The same after a format whose every field all versions know.
pub(super) fn is_formatted_moment(catalog: &Catalog, args: &[Expr]) -> bool {
    static FORMAT: LazyLock<Regex> = LazyLock::new(|| pattern("^([^%]|%[dfHjJmMsSwWY%])+$"));
    string(&args[0]).is_some_and(|format| FORMAT.is_match(format)) && is_moment(catalog, &args[1..])
}

/// Whether a format prints digits only, so that arithmetic reads it as an integer.
pub(super) fn is_whole_format(format: &Expr) -> bool {
    static DIGITS: LazyLock<Regex> = LazyLock::new(|| pattern("^(%s|(%[dHjmMSwWY]){1,4})$"));
    string(format).is_some_and(|format| DIGITS.is_match(format))
}

fn is_modifier(arg: &Expr, names: &[&str]) -> bool {
    string(arg).is_some_and(|text| names.iter().any(|name| text.eq_ignore_ascii_case(name)))
}

pub(super) fn counts_seconds(_: &Catalog, args: &[Expr]) -> bool {
    args.get(1).is_some_and(|arg| is_modifier(arg, &["unixepoch"]))
}

pub(super) fn has_fraction(_: &Catalog, args: &[Expr]) -> bool {
    args.iter().any(|arg| is_modifier(arg, &["subsec", "subsecond"]))
}
