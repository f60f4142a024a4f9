//! The options of `ts_headline`.

use crate::error::{Error, Result};

pub(in crate::text_search) struct Options {
    pub(super) least: i64,
    pub(super) most: i64,
    /// An excerpt should not end in a word of this many bytes or fewer.
    pub(super) short: i64,
    pub(super) whole: bool,
    /// How many excerpts there may be, or zero for one that is chosen in another way.
    pub(super) fragments: i64,
    pub(super) delimiter: String,
    pub(super) marks: [String; 2],
}

impl Options {
    /// `StartSel=<em>, MaxWords=10`
    pub(in crate::text_search) fn read(text: &str) -> Result<Options> {
        let mut options = Options {
            least: 15,
            most: 35,
            short: 3,
            whole: false,
            fragments: 0,
            delimiter: " ... ".into(),
            marks: ["<b>".into(), "</b>".into()],
        };
        let is_gap = |c: char| c == ',' || c.is_ascii_whitespace();
        let invalid = || Error::new("42601", format!("invalid parameter list format: \"{text}\""));
        let mut rest = text.trim_start_matches(is_gap);
        while !rest.is_empty() {
            let (name, after) = rest.split_once('=').ok_or_else(invalid)?;
            let (value, after) = take_value(after.trim_ascii_start()).ok_or_else(invalid)?;
            options.set(name.trim_ascii_end().trim_matches('"'), value)?;
            rest = after.trim_start_matches(is_gap);
        }
        let problem = match options {
            Options { whole: true, fragments: 0, .. } => return Ok(options),
            Options { whole: true, .. } => {
                return Err(Error::unsupported("MaxFragments with HighlightAll"));
            }
            _ if options.least >= options.most => "MinWords must be less than MaxWords",
            _ if options.least <= 0 => "MinWords must be positive",
            _ if options.short < 0 => "ShortWord must be >= 0",
            _ if options.fragments < 0 => "MaxFragments must be >= 0",
            _ => return Ok(options),
        };
        Err(Error::parameter(problem))
    }

    fn set(&mut self, name: &str, value: String) -> Result<()> {
        let number = || {
            value.trim().parse::<i32>().map(i64::from).map_err(|_| Error::syntax("integer", &value))
        };
        match name.to_ascii_lowercase().as_str() {
            "minwords" => self.least = number()?,
            "maxwords" => self.most = number()?,
            "shortword" => self.short = number()?,
            "startsel" => self.marks[0] = value,
            "stopsel" => self.marks[1] = value,
            "highlightall" => {
                self.whole = ["1", "on", "true", "t", "y", "yes"]
                    .contains(&value.to_ascii_lowercase().as_str())
            }
            "maxfragments" => self.fragments = number()?,
            "fragmentdelimiter" => self.delimiter = value,
            _ => {
                return Err(Error::parameter(format!(
                    "unrecognized headline parameter: \"{name}\""
                )));
            }
        }
        Ok(())
    }
}

fn take_value(text: &str) -> Option<(String, &str)> {
    let Some(quote) =
        text.chars().next().map(|first| Some(first).filter(|first| "\"'".contains(*first)))?
    else {
        let end = text.char_indices().skip(1).find(|(_, c)| *c == ',' || c.is_ascii_whitespace());
        let (value, rest) = text.split_at(end.map_or(text.len(), |end| end.0));
        return Some((value.into(), rest));
    };
    let (mut chars, mut value) = (text[1..].chars(), String::new());
    loop {
        match chars.next()? {
            c if (c == quote || c == '\\' && quote == '\'') && chars.as_str().starts_with(c) => {
                value.extend(chars.next())
            }
            c if c == quote => return Some((value, chars.as_str())),
            c => value.push(c),
        }
    }
}
