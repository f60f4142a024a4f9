//! Each setting that the engine has, with the values that it takes.

use std::time::Duration;

use rowproof_values::datetime::TimeZone;

use super::Values;
use crate::error::{Error, Result};

pub(crate) struct Setting {
    pub(crate) name: &'static str,
    pub(crate) default: &'static str,
    kind: Kind,
}

enum Kind {
    Fixed,
    /// The engine knows only what the default does, which these spell too.
    Only(&'static [&'static str]),
    Text(fn(&str, &mut Values) -> Result<String>),
    Flag(fn(bool, &mut Values)),
    Choice(&'static [&'static str], fn(&'static str, &mut Values)),
    /// The units, the least and the greatest value.
    Number(Units, i64, i64, fn(i64, &mut Values)),
}

/// Each unit and its size, the largest first.
type Units = &'static [(&'static str, i64)];

const TIME: Units = &[("d", 86_400_000), ("h", 3_600_000), ("min", 60_000), ("s", 1000), ("ms", 1)];
const MEMORY: Units = &[("TB", 1 << 30), ("GB", 1 << 20), ("MB", 1 << 10), ("kB", 1)];
const MOST: i64 = i32::MAX as i64;
const ON: &[&str] = &["true", "yes", "1", "t", "y"];
const OFF: &[&str] = &["false", "no", "0", "f", "n"];
const LEVELS: &[&str] = &["serializable", "repeatable read", "read committed", "read uncommitted"];
#[rustfmt::skip]
const SEVERITIES: &[&str] =
    &["debug5", "debug4", "debug3", "debug2", "debug1", "log", "notice", "warning", "error"];

const fn setting(name: &'static str, default: &'static str, kind: Kind) -> Setting {
    Setting { name, default, kind }
}

fn timeout(millis: i64) -> Option<Duration> {
    (millis > 0).then(|| Duration::from_millis(millis as u64))
}

#[rustfmt::skip]
pub(crate) static KNOWN: &[Setting] = &[
    setting("application_name", "", Kind::Text(|text, _| Ok(text.to_owned()))),
    setting("bytea_output", "hex", Kind::Choice(&["hex", "escape"], |to, v| v.escape_bytea = to == "escape")),
    setting("check_function_bodies", "on", Kind::Flag(|on, v| v.check_function_bodies = on)),
    setting("client_encoding", "UTF8", Kind::Only(&["utf-8", "unicode", "'utf-8'", "sql_ascii"])),
    setting("client_min_messages", "notice", Kind::Choice(SEVERITIES, |_, _| {})),
    setting("DateStyle", "ISO, MDY", Kind::Only(&["iso", "mdy", "iso,mdy", "iso, us"])),
    setting("default_table_access_method", "heap", Kind::Only(&[])),
    setting("default_tablespace", "", Kind::Only(&[])),
    setting("default_text_search_config", "pg_catalog.english", Kind::Only(&["english"])),
    setting("default_transaction_deferrable", "off", Kind::Flag(|_, _| {})),
    setting("default_transaction_isolation", "read committed", Kind::Choice(LEVELS, |_, _| {})),
    setting("default_transaction_read_only", "off", Kind::Flag(|_, _| {})),
    setting("default_with_oids", "off", Kind::Only(OFF)),
    setting("escape_string_warning", "on", Kind::Flag(|_, _| {})),
    setting("extra_float_digits", "1", Kind::Number(&[], -15, 3, |n, v| v.extra_float_digits = n as i32)),
    setting("idle_in_transaction_session_timeout", "0", Kind::Only(&[])),
    setting("idle_session_timeout", "0", Kind::Only(&[])),
    setting("in_hot_standby", "off", Kind::Fixed),
    setting("integer_datetimes", "on", Kind::Fixed),
    setting("IntervalStyle", "postgres", Kind::Only(&[])),
    setting("is_superuser", "on", Kind::Fixed),
    setting("jit", "off", Kind::Only(OFF)),
    setting("lock_timeout", "0", Kind::Number(TIME, 0, MOST, |n, v| v.lock_timeout = timeout(n))),
    setting("max_identifier_length", "63", Kind::Fixed),
    setting("max_index_keys", "32", Kind::Fixed),
    setting("row_security", "on", Kind::Flag(|_, _| {})),
    setting("search_path", "\"$user\", public", Kind::Text(search_path)),
    setting("server_encoding", "UTF8", Kind::Fixed),
    setting("server_version", "18.0", Kind::Fixed),
    setting("server_version_num", "180000", Kind::Fixed),
    setting("session_authorization", "rowproof", Kind::Fixed),
    setting("session_replication_role", "origin", Kind::Only(&[])),
    setting("standard_conforming_strings", "on", Kind::Only(ON)),
    setting("statement_timeout", "0", Kind::Number(TIME, 0, MOST, |n, v| v.statement_timeout = timeout(n))),
    setting("synchronous_commit", "on", Kind::Choice(
        &["on", "off", "local", "remote_write", "remote_apply"],
        |to, v| v.synchronous_commit = to != "off",
    )),
    setting("TimeZone", "UTC", Kind::Text(time_zone)),
    setting("transaction_deferrable", "off", Kind::Flag(|_, _| {})),
    setting("transaction_isolation", "read committed", Kind::Choice(LEVELS, |to, v| v.isolation = to)),
    setting("transaction_read_only", "off", Kind::Flag(|on, v| v.read_only = on)),
    setting("transaction_timeout", "0", Kind::Only(&[])),
    setting("work_mem", "64MB", Kind::Number(MEMORY, 64, MOST, |n, v| {
        v.work_mem = (n as usize).saturating_mul(1024);
    })),
    setting("xmloption", "content", Kind::Only(&[])),
];

fn time_zone(text: &str, values: &mut Values) -> Result<String> {
    values.time_zone = TimeZone::parse(text)?;
    Ok(values.time_zone.name().to_owned())
}

fn search_path(text: &str, values: &mut Values) -> Result<String> {
    let invalid =
        || Error::new("22023", format!("invalid value for parameter \"search_path\": \"{text}\""));
    let (mut path, mut name, mut quoted) = (Vec::new(), String::new(), false);
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '"' if quoted && chars.next_if_eq(&'"').is_some() => name.push(c),
            '"' => quoted = !quoted,
            _ if quoted => name.push(c),
            ',' => path.push(std::mem::take(&mut name)),
            _ if c.is_whitespace() => {}
            _ => name.push(c.to_ascii_lowercase()),
        }
    }
    if quoted {
        return Err(invalid());
    }
    path.push(name);
    path.retain(|name| !name.is_empty() && name != "$user");
    values.search_path = path;
    Ok(text.to_owned())
}

/// `on` or `off` for any spelling of those, and otherwise the text in lower case.
fn plain(text: &str) -> String {
    match &*text.to_lowercase() {
        word if ON.contains(&word) => "on".to_owned(),
        word if OFF.contains(&word) => "off".to_owned(),
        word => word.to_owned(),
    }
}

fn quantity(text: &str, units: Units) -> Option<i64> {
    let text = text.trim();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let size = if unit.is_empty() { 1 } else { units.iter().find(|known| known.0 == unit)?.1 };
    Some((number.trim().parse::<f64>().ok()? * size as f64).round_ties_even() as i64)
}

impl Setting {
    pub(super) fn is_fixed(&self) -> bool {
        matches!(self.kind, Kind::Fixed)
    }

    /// Gives the value its effect, and returns it as SHOW spells it.
    pub(super) fn apply(&self, text: &str, values: &mut Values) -> Result<String> {
        let name = self.name;
        let invalid =
            || Error::new("22023", format!("invalid value for parameter \"{name}\": \"{text}\""));
        match self.kind {
            Kind::Fixed => {
                Err(Error::new("55P02", format!("parameter \"{name}\" cannot be changed")))
            }
            Kind::Only(spellings) => {
                let mut all = spellings.iter().chain([&self.default]);
                match all.any(|spelling| spelling.eq_ignore_ascii_case(text)) {
                    true => Ok(self.default.to_owned()),
                    false => Err(Error::unsupported(format_args!("setting {name} to \"{text}\""))),
                }
            }
            Kind::Text(apply) => apply(text, values),
            Kind::Flag(apply) => {
                let word = Some(plain(text)).filter(|word| word == "on" || word == "off");
                word.inspect(|word| apply(word == "on", values)).ok_or_else(invalid)
            }
            Kind::Choice(choices, apply) => {
                let word = plain(text);
                let choice = choices.iter().find(|choice| **choice == word).ok_or_else(invalid)?;
                apply(choice, values);
                Ok(word)
            }
            Kind::Number(units, least, most, apply) => {
                let number = quantity(text, units).filter(|n| (least..=most).contains(n));
                let number = number.ok_or_else(invalid)?;
                apply(number, values);
                Ok(match units.iter().find(|unit| number != 0 && number % unit.1 == 0) {
                    Some((unit, size)) => format!("{}{unit}", number / size),
                    None => number.to_string(),
                })
            }
        }
    }
}
