//! End-to-end tests. The generated module is public, so that rustdoc would run any test that a
//! comment in a query file had turned into.

#[cfg(test)]
mod contradictions;
#[cfg(test)]
mod drivers;
#[cfg(test)]
mod embedded;
#[cfg(test)]
mod example;
#[cfg(test)]
mod fixtures;
#[cfg(test)]
mod generated;
#[cfg(test)]
mod harness;
#[cfg(test)]
mod lists;
#[cfg(test)]
mod macro_calls;
#[cfg(test)]
mod round_trips;
#[cfg(test)]
mod statements;

/// Generated from queries/.
pub mod db {
    rowproof::include_queries!();
}

/// A plain wrapper.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct UserId(pub i64);
rowproof::newtype!(UserId(i64));

/// A wrapper that checks its value.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct Email(String);
rowproof::newtype!(Email as String);

impl TryFrom<String> for Email {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        if text.contains('.') { Ok(Email(text)) } else { Err("an address needs a dot") }
    }
}

impl From<Email> for String {
    fn from(email: Email) -> String {
        email.0
    }
}
