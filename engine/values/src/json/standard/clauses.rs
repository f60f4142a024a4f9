//! Reads the list of a construct's clauses.
//!
//! A clause that has an expression takes the next argument. The columns of `JSON_TABLE` stand
//! between `columns` and `end`: each starts with `column` or `nested`, and has its own clauses.

use super::FIRST;
use crate::error::{Error, Result};
use crate::registry::Args;
use crate::types::Type;

/// What `ON EMPTY` or `ON ERROR` gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Behaviour {
    Error,
    Null,
    /// With the JSON text: a boolean or an empty container.
    Constant(&'static str),
    /// With the place of the argument.
    Default(usize),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Wrapper {
    #[default]
    Without,
    Conditional,
    Unconditional,
}

#[derive(Debug, Default)]
pub(super) struct Clauses {
    /// The places of the arguments that have `FORMAT JSON`.
    pub formatted: Vec<usize>,
    /// The name and the place of each variable.
    pub passing: Vec<(String, usize)>,
    pub absent: Option<bool>,
    pub unique: bool,
    pub wrapper: Option<Wrapper>,
    pub omit_quotes: Option<bool>,
    pub on_empty: Option<Behaviour>,
    pub on_error: Option<Behaviour>,
    /// The modifier of the type after `RETURNING`.
    modifier: Vec<i32>,
    /// Clauses of one word, such as `scalar` or `ordinality`.
    words: Vec<String>,
    /// The place of a column's path.
    pub path: Option<usize>,
    pub columns: Vec<Clauses>,
}

impl Clauses {
    pub(super) fn read(text: &str) -> Result<Clauses> {
        let mut list = text.split(", ").filter(|clause| !clause.is_empty()).peekable();
        // The document and the path come before any argument of a clause.
        Clauses::take(&mut list, &mut (FIRST + 2..))
    }

    /// With its modifier, because a value that does not fit is an error that `ON ERROR` catches.
    pub(super) fn result(&self, a: &Args) -> Type {
        a.call.result.with_modifier(&self.modifier)
    }

    pub(super) fn has(&self, word: &str) -> bool {
        self.words.iter().any(|found| found == word)
    }

    fn take<'a>(
        list: &mut std::iter::Peekable<impl Iterator<Item = &'a str>>,
        places: &mut std::ops::RangeFrom<usize>,
    ) -> Result<Clauses> {
        let mut clauses = Clauses::default();
        while let Some(clause) =
            list.next_if(|clause| !matches!(*clause, "column" | "nested" | "end"))
        {
            if clause != "columns" {
                clauses.add(clause, places)?;
                continue;
            }
            while let Some(start) = list.next().filter(|clause| *clause != "end") {
                let mut column = Clauses::take(list, places)?;
                column.words.push(start.to_owned());
                clauses.columns.push(column);
            }
        }
        Ok(clauses)
    }

    fn add(&mut self, clause: &str, places: &mut std::ops::RangeFrom<usize>) -> Result<()> {
        let unknown = || Error::unsupported(format_args!("the SQL/JSON clause \"{clause}\""));
        if let Some(name) = clause.strip_prefix("passing ") {
            self.passing.extend(places.next().map(|place| (name.to_owned(), place)));
            return Ok(());
        }
        match clause.split(' ').collect::<Vec<_>>()[..] {
            ["format", "json", count] => {
                self.formatted.push(count.parse::<usize>().map_err(|_| unknown())? + FIRST - 1)
            }
            ["returning", "format", "json"] => {}
            ["modifier", number] => self.modifier.push(number.parse().map_err(|_| unknown())?),
            [what, "on", "null"] => self.absent = Some(what == "absent"),
            [what, "unique", ..] => self.unique = what == "with",
            ["without", .., "wrapper"] => self.wrapper = Some(Wrapper::Without),
            ["with", "conditional", .., "wrapper"] => self.wrapper = Some(Wrapper::Conditional),
            ["with", .., "wrapper"] => self.wrapper = Some(Wrapper::Unconditional),
            [what, "quotes", ..] => self.omit_quotes = Some(what == "omit"),
            [what, "on", event] => {
                *if event == "empty" { &mut self.on_empty } else { &mut self.on_error } =
                    Some(match what {
                        "error" => Behaviour::Error,
                        "null" | "unknown" => Behaviour::Null,
                        "true" => Behaviour::Constant("true"),
                        "false" => Behaviour::Constant("false"),
                        "array" => Behaviour::Constant("[]"),
                        "object" => Behaviour::Constant("{}"),
                        _ => Behaviour::Default(places.next().ok_or_else(unknown)?),
                    });
            }
            ["path"] => self.path = places.next(),
            [
                word
                @ ("query" | "value" | "array" | "object" | "scalar" | "ordinality" | "exists"),
            ] => self.words.push(word.into()),
            _ => return Err(unknown()),
        }
        Ok(())
    }
}
