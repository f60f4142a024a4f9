//! Configurations: which tokens of a text become lexemes, and in what form.

mod markup;
mod stem;
mod tokens;

use std::collections::HashSet;
use std::sync::LazyLock;

pub(super) use tokens::{Class, Token, Tokens};

use super::MAX_LEXEME;
use crate::error::{Error, Result};
use crate::text::characters::lower;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Config {
    Simple,
    /// The default.
    English,
}

const CONFIGS: [(Config, u32, &str); 2] =
    [(Config::Simple, 3748, "simple"), (Config::English, 12376, "english")];

/// The others that PostgreSQL comes with.
const LACKING: &str = "arabic armenian basque catalan danish dutch estonian finnish french \
    german greek hindi hungarian indonesian irish italian lithuanian nepali norwegian portuguese \
    romanian russian serbian spanish swedish tamil turkish yiddish";

/// A longer word is not stemmed.
const MAX_STEMMED: usize = 1000;

/// The `regconfig` that a name stands for.
pub(crate) fn config_oid(name: &str) -> Result<u32> {
    let folded = name.trim().to_ascii_lowercase().replace('"', "");
    let bare = folded.strip_prefix("pg_catalog.").unwrap_or(&folded);
    let described = format!("text search configuration \"{name}\"");
    match CONFIGS.iter().find(|config| config.2 == bare) {
        Some(config) => Ok(config.1),
        None if LACKING.split(' ').any(|other| other == bare) => Err(Error::unsupported(described)),
        None => Err(Error::new("42704", described + " does not exist")),
    }
}

pub(crate) fn config_name(oid: u32) -> Option<&'static str> {
    CONFIGS.iter().find(|config| config.1 == oid).map(|config| config.2)
}

impl Config {
    pub(super) fn with_oid(oid: i64) -> Result<Config> {
        let found = CONFIGS.iter().find(|config| i64::from(config.1) == oid).map(|config| config.0);
        found.ok_or_else(|| Error::unsupported(format_args!("text search configuration {oid}")))
    }

    /// `None` for a stop word.
    pub(super) fn lexeme(self, token: Token) -> Option<String> {
        static STOP_WORDS: LazyLock<HashSet<&str>> = LazyLock::new(|| {
            include_str!("english-stop-words.txt").split_ascii_whitespace().collect()
        });
        let word = lower(token.text);
        let is_language = matches!(token.class, Class::Word | Class::Compound { digits: false });
        if self == Config::Simple || !is_language || token.text.len() > MAX_STEMMED {
            return Some(word);
        }
        (!STOP_WORDS.contains(word.as_str())).then(|| stem::english(word))
    }

    /// One for each position in the text, with `None` for a stop word.
    pub(super) fn lexemes(self, text: &str) -> impl Iterator<Item = Option<String>> {
        Tokens::new(text).filter(Token::has_position).map(move |token| self.lexeme(token))
    }
}

impl Token<'_> {
    pub(super) fn has_position(&self) -> bool {
        !matches!(self.class, Class::Blank | Class::Tag | Class::Entity | Class::Protocol)
            && self.text.len() < MAX_LEXEME
    }
}
