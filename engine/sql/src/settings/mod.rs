//! A connection's settings. They are values, so a transaction undoes them by keeping a clone.

mod known;
mod lacking;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use rowproof_values::datetime::TimeZone;

pub(crate) use known::{KNOWN, Setting};

use crate::error::{Error, Result};

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) current: Arc<Values>,
    /// What is left of them when the transaction ends, and SET LOCAL with it.
    lasting: Arc<Values>,
    /// What RESET goes back to.
    initial: Arc<Values>,
}

/// The text of each setting that was changed, and the meaning of those that the engine reads.
#[derive(Clone, Debug, Default)]
pub(crate) struct Values {
    /// By name in lower case.
    texts: BTreeMap<String, String>,
    pub(crate) search_path: Vec<String>,
    pub(crate) time_zone: TimeZone,
    pub(crate) statement_timeout: Option<Duration>,
    pub(crate) lock_timeout: Option<Duration>,
    /// In bytes.
    pub(crate) work_mem: usize,
    pub(crate) synchronous_commit: bool,
    pub(crate) extra_float_digits: i32,
    pub(crate) escape_bytea: bool,
    pub(crate) check_function_bodies: bool,
    pub(crate) isolation: &'static str,
    pub(crate) read_only: bool,
}

fn find(name: &str) -> Option<&'static Setting> {
    KNOWN.iter().find(|setting| setting.name.eq_ignore_ascii_case(name))
}

fn unknown(name: &str) -> Error {
    if lacking::contains(name) {
        return Error::unsupported(format_args!("the setting {name}"));
    }
    Error::new("42704", format!("unrecognized configuration parameter \"{name}\""))
}

impl Values {
    fn set(&mut self, name: &str, text: &str) -> Result<()> {
        let text = match find(name) {
            Some(setting) => setting.apply(text, self)?,
            None if name.contains('.') => text.to_owned(),
            None => return Err(unknown(name)),
        };
        self.texts.insert(name.to_lowercase(), text);
        Ok(())
    }

    pub(crate) fn get(&self, name: &str) -> Option<&str> {
        let changed = self.texts.get(&name.to_lowercase()).map(String::as_str);
        changed.or_else(|| find(name).map(|setting| setting.default))
    }
}

impl Settings {
    pub(crate) fn new() -> Settings {
        let mut values = Values::default();
        for setting in KNOWN.iter().filter(|setting| !setting.is_fixed()) {
            setting.apply(setting.default, &mut values).expect("a default is a valid value");
        }
        let values = Arc::new(values);
        Settings { current: values.clone(), lasting: values.clone(), initial: values }
    }

    /// Sets what a connection starts with, and what RESET goes back to.
    pub(crate) fn configure(&mut self, name: &str, text: &str) -> Result<()> {
        match name {
            "session_authorization" | "rowproof.database" => {
                Arc::make_mut(&mut self.initial).texts.insert(name.to_owned(), text.to_owned());
            }
            _ => Arc::make_mut(&mut self.initial).set(name, text)?,
        }
        self.reset_all();
        Ok(())
    }

    /// The setting's name as SHOW spells it, and its value.
    pub(crate) fn show(&self, name: &str) -> Result<(String, &str)> {
        let value = self.current.get(name).ok_or_else(|| unknown(name))?;
        Ok((find(name).map_or(name, |setting| setting.name).to_owned(), value))
    }

    /// `None` is the value that the connection began with.
    pub(crate) fn set(&mut self, name: &str, text: Option<&str>, local: bool) -> Result<()> {
        let initial = self.initial.clone();
        let text = text.or_else(|| initial.get(name)).unwrap_or_default();
        Arc::make_mut(&mut self.current).set(name, text)?;
        if !local && !name.starts_with("transaction_") {
            Arc::make_mut(&mut self.lasting).set(name, text)?;
        } else if self.lasting.get(name).is_none() {
            Arc::make_mut(&mut self.lasting).set(name, "")?;
        }
        Ok(())
    }

    pub(crate) fn reset_all(&mut self) {
        (self.current, self.lasting) = (self.initial.clone(), self.initial.clone());
    }

    /// Drops what SET LOCAL set, and takes the modes that the next transaction starts with.
    pub(crate) fn end_transaction(&mut self) {
        if self.lasting.texts.keys().any(|name| name.starts_with("default_transaction_")) {
            for name in ["transaction_isolation", "transaction_read_only"] {
                let default = self.lasting.get(&format!("default_{name}")).unwrap_or_default();
                if self.lasting.get(name) != Some(default) {
                    let default = default.to_owned();
                    _ = Arc::make_mut(&mut self.lasting).set(name, &default);
                }
            }
        }
        if !Arc::ptr_eq(&self.current, &self.lasting) {
            self.current = self.lasting.clone();
        }
    }

    /// The text that `SET name TO a, b` stands for.
    pub(crate) fn join(name: &str, values: &[String]) -> Result<String> {
        let quoted = || values.iter().map(|value| rowproof_analyzer::engine::quote_name(value));
        match (name, values) {
            ("search_path", _) => Ok(quoted().collect::<Vec<_>>().join(", ")),
            ("datestyle", _) => Ok(values.join(", ")),
            (_, [only]) => Ok(only.clone()),
            _ => Err(Error::new("22023", format!("SET {name} takes only one argument"))),
        }
    }
}
