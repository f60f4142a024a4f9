//! Time zones: IANA names, abbreviations and POSIX rules.
//!
//! The rules come from the copy of the IANA database that is compiled in, so that answers do not
//! depend on the machine. Offsets here are seconds east of UTC.

use std::sync::{Arc, LazyLock, OnceLock};

use jiff::tz::{self, AmbiguousOffset};

use super::calendar::CYCLE;
use super::output::write_offset;
use super::{DAY, SECOND, UNIX_EPOCH, input};
use crate::error::{Error, Result};

/// The default is UTC.
#[derive(Clone, Debug)]
pub struct TimeZone(Arc<Definition>);

#[derive(Debug)]
struct Definition {
    name: String,
    rules: Rules,
    /// Each abbreviation in the order of use, with the Unix time it starts at and its offset.
    history: OnceLock<Vec<(i64, String, i32)>>,
}

#[derive(Debug)]
enum Rules {
    Fixed(i32, String),
    Changing(tz::TimeZone),
}

/// What a name in a value or an argument stands for.
#[derive(Clone, Debug)]
pub(super) enum Zone {
    Offset(i32),
    Named(TimeZone),
    /// An abbreviation whose meaning in its zone has changed.
    Abbreviated(TimeZone, String),
}

/// A week: POSIX rules may be this far from UTC.
const MAX_OFFSET: i32 = 168 * 3600;

impl Default for TimeZone {
    fn default() -> TimeZone {
        static UTC: LazyLock<TimeZone> =
            LazyLock::new(|| TimeZone::new("UTC".into(), Rules::Fixed(0, "UTC".into())));
        UTC.clone()
    }
}

impl TimeZone {
    fn new(name: String, rules: Rules) -> TimeZone {
        TimeZone(Arc::new(Definition { name, rules, history: OnceLock::new() }))
    }

    /// Reads a value of the `TimeZone` setting: a name, hours east of UTC, or `INTERVAL '…'`.
    pub fn parse(name: &str) -> Result<TimeZone> {
        let lower = name.to_ascii_lowercase();
        let zone = if let Some(quoted) = lower.strip_prefix("interval") {
            let span = input::interval(quoted.trim().trim_matches('\''), None)?;
            let is_time = span.months == 0 && span.days == 0;
            TimeZone::fixed(span.micros / SECOND).filter(|_| is_time)
        } else if let Some(hours) = name.trim().parse().ok().filter(|h: &f64| h.is_finite()) {
            TimeZone::fixed((hours * 3600.0) as i64)
        } else {
            TimeZone::named(name)
        };
        zone.ok_or_else(|| {
            Error::parameter(format!("invalid value for parameter \"TimeZone\": \"{name}\""))
        })
    }

    /// What `SHOW TimeZone` gives.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    pub(crate) fn fixed(east: i64) -> Option<TimeZone> {
        let east =
            i32::try_from(east).ok().filter(|east| east.unsigned_abs() < MAX_OFFSET as u32)?;
        let mut shown = String::new();
        write_offset(east, false, &mut shown);
        let name = format!("<{shown}>{}{}", if east < 0 { '+' } else { '-' }, &shown[1..]);
        Some(TimeZone::new(name, Rules::Fixed(east, shown)))
    }

    pub(super) fn named(name: &str) -> Option<TimeZone> {
        static DATABASE: LazyLock<tz::TimeZoneDatabase> =
            LazyLock::new(tz::TimeZoneDatabase::bundled);
        if name.eq_ignore_ascii_case("UTC") {
            return Some(TimeZone::default());
        }
        let Some(zone) = DATABASE.get(name).ok().filter(|zone| !zone.is_unknown()) else {
            return TimeZone::posix(name.to_ascii_uppercase());
        };
        let name = zone.iana_name().unwrap_or(name).to_owned();
        let start = jiff::Timestamp::MIN;
        if zone.following(start).next().is_some() {
            return Some(TimeZone::new(name, Rules::Changing(zone)));
        }
        let info = zone.to_offset_info(start);
        Some(TimeZone::new(name, Rules::Fixed(info.offset().seconds(), info.abbreviation().into())))
    }

    /// Such as `UTC+3` or `EST5EDT`, where offsets count to the west.
    fn posix(name: String) -> Option<TimeZone> {
        let (abbreviation, rest) = match name.strip_prefix('<') {
            Some(quoted) => quoted.split_once('>')?,
            None => name.split_at(name.find(|c: char| c.is_ascii_digit() || "+-,".contains(c))?),
        };
        let digits = rest.strip_prefix(['+', '-']).unwrap_or(rest);
        if !digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b':') {
            let changes = if name.contains(',') { "" } else { ",M3.2.0,M11.1.0" };
            let zone = tz::TimeZone::posix(&format!("{name}{changes}")).ok()?;
            return Some(TimeZone::new(name, Rules::Changing(zone)));
        }
        let mut limits = [(167, 3600), (59, 60), (60, 1)].into_iter();
        let mut west = 0;
        for part in digits.split(':') {
            let (most, unit) = limits.next()?;
            west += part.parse::<i32>().ok().filter(|count| *count <= most)? * unit;
        }
        let rules =
            Rules::Fixed(if rest.starts_with('-') { west } else { -west }, abbreviation.into());
        Some(TimeZone::new(name, rules))
    }

    /// The offset, if it never changes.
    pub(super) fn constant(&self) -> Option<i32> {
        match self.0.rules {
            Rules::Fixed(east, _) => Some(east),
            Rules::Changing(_) => None,
        }
    }

    #[inline]
    pub(super) fn offset_at(&self, utc: i64) -> i32 {
        match &self.0.rules {
            Rules::Fixed(east, _) => *east,
            Rules::Changing(zone) => zone.to_offset(instant(utc.into())).seconds(),
        }
    }

    /// A local time that is skipped has the offset before the change, and one that is repeated has
    /// the offset after it.
    #[inline]
    pub(super) fn offset_for(&self, local: i128) -> i32 {
        let zone = match &self.0.rules {
            Rules::Fixed(east, _) => return *east,
            Rules::Changing(zone) => zone,
        };
        match zone.to_ambiguous_timestamp(tz::Offset::UTC.to_datetime(instant(local))).offset() {
            AmbiguousOffset::Unambiguous { offset }
            | AmbiguousOffset::Gap { before: offset, .. }
            | AmbiguousOffset::Fold { after: offset, .. } => offset.seconds(),
        }
    }

    pub(super) fn abbreviation_at(&self, utc: i64) -> String {
        match &self.0.rules {
            Rules::Fixed(_, abbreviation) => abbreviation.clone(),
            Rules::Changing(zone) => zone.to_offset_info(instant(utc.into())).abbreviation().into(),
        }
    }

    /// When an abbreviation came into use here, each time, and its offset then.
    fn meanings(&self, abbreviation: &str) -> impl Iterator<Item = (i64, i32)> {
        const YEAR_2040: i64 = 2_208_988_800;
        let history = self.0.history.get_or_init(|| match &self.0.rules {
            Rules::Fixed(east, abbreviation) => vec![(i64::MIN, abbreviation.clone(), *east)],
            Rules::Changing(zone) => {
                let changes = zone.following(jiff::Timestamp::MIN).map(|change| change.timestamp());
                let starts = [jiff::Timestamp::MIN].into_iter().chain(changes);
                let entry = |start: jiff::Timestamp| {
                    let info = zone.to_offset_info(start);
                    (start.as_second(), info.abbreviation().to_owned(), info.offset().seconds())
                };
                starts.map(entry).take_while(|entry| entry.0 < YEAR_2040).collect()
            }
        });
        let uses = history.iter().filter(move |entry| entry.1.eq_ignore_ascii_case(abbreviation));
        uses.map(|entry| (entry.0, entry.2))
    }

    fn meaning_at(&self, abbreviation: &str, utc: i128) -> Option<i32> {
        let now = instant(utc).as_second();
        let latest = self.meanings(abbreviation).take_while(|meaning| meaning.0 <= now).last();
        latest.or_else(|| self.meanings(abbreviation).next()).map(|meaning| meaning.1)
    }
}

/// An instant within jiff's years at which every zone has the same offset as at `micros`.
fn instant(micros: i128) -> jiff::Timestamp {
    const PERIOD: i64 = CYCLE * (DAY / SECOND);
    let seconds = micros.div_euclid(SECOND.into()) as i64;
    let seconds =
        if seconds > 2 * PERIOD { PERIOD + seconds % PERIOD } else { seconds.max(-PERIOD) };
    jiff::Timestamp::from_second(seconds + UNIX_EPOCH).unwrap_or_default()
}

impl Zone {
    /// An abbreviation in lower case, and whether it is one for daylight saving time. Its meaning
    /// in the session's zone comes first.
    pub(super) fn abbreviation(word: &str, session: &TimeZone) -> Option<(Zone, bool)> {
        type Entry = (&'static str, &'static str);
        static LISTED: LazyLock<Vec<Entry>> = LazyLock::new(|| {
            include_str!("abbreviations.tsv")
                .lines()
                .filter_map(|line| line.split_once('\t'))
                .collect()
        });
        let found = LISTED.binary_search_by_key(&word, |entry| entry.0).ok();
        let listed = found.map(|index| LISTED[index].1);
        let daylight = listed.is_some_and(|meaning| meaning.ends_with("daylight"));
        let mut own = session.meanings(word).map(|meaning| meaning.1);
        if let Some(first) = own.next() {
            return Some(match own.all(|offset| offset == first) {
                true => (Zone::Offset(first), daylight),
                false => (Zone::Abbreviated(session.clone(), word.into()), daylight),
            });
        }
        let meaning = listed?.split('\t').next()?;
        let zone = match meaning.parse() {
            Ok(east) => Zone::Offset(east),
            Err(_) => Zone::Abbreviated(TimeZone::named(meaning)?, word.into()),
        };
        Some((zone, daylight))
    }

    /// The zone of `AT TIME ZONE`.
    pub(super) fn find(name: &str, session: &TimeZone) -> Result<Zone> {
        let abbreviated =
            Zone::abbreviation(&name.to_ascii_lowercase(), session).map(|found| found.0);
        abbreviated.or_else(|| TimeZone::named(name).map(Zone::Named)).ok_or_else(|| unknown(name))
    }

    pub(super) fn offset_at(&self, utc: i64) -> i32 {
        match self {
            Zone::Offset(east) => *east,
            Zone::Named(zone) => zone.offset_at(utc),
            Zone::Abbreviated(zone, word) => {
                zone.meaning_at(word, utc.into()).unwrap_or_else(|| zone.offset_at(utc))
            }
        }
    }

    pub(super) fn offset_for(&self, local: i128) -> i32 {
        match self {
            Zone::Offset(east) => *east,
            Zone::Named(zone) => zone.offset_for(local),
            Zone::Abbreviated(zone, word) => {
                let east = zone.offset_for(local);
                zone.meaning_at(word, local - micros(east)).unwrap_or(east)
            }
        }
    }

    /// As a zone with rules of its own, in which an abbreviation follows the zone that it is from.
    pub(super) fn rules(&self) -> TimeZone {
        match self {
            Zone::Offset(east) => TimeZone::fixed((*east).into()).unwrap_or_default(),
            Zone::Named(zone) | Zone::Abbreviated(zone, _) => zone.clone(),
        }
    }
}

pub(super) fn micros(offset: i32) -> i128 {
    i128::from(offset) * i128::from(SECOND)
}

pub(super) fn unknown(name: &str) -> Error {
    Error::parameter(format!("time zone \"{name}\" not recognized"))
}
