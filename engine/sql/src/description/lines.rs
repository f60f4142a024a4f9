//! Records of lines. A line is its kind and then fields, `name=value`, with a tab before each.

use std::cell::Cell;
use std::fmt::{Display, Write};
use std::str::FromStr;

use crate::error::{Error, Result};

#[derive(Default)]
pub(super) struct Writer(pub(super) String);

impl Writer {
    pub(super) fn line(&mut self, kind: &str) -> &mut Self {
        if !self.0.is_empty() {
            self.0.push('\n');
        }
        self.0.push_str(kind);
        self
    }

    pub(super) fn field(&mut self, name: &str, value: impl Display) -> &mut Self {
        let value =
            value.to_string().replace('\\', "\\\\").replace('\t', "\\t").replace('\n', "\\n");
        _ = write!(self.0, "\t{name}={value}");
        self
    }

    /// A field for each value. It serves for an optional one too.
    pub(super) fn each(
        &mut self,
        name: &str,
        values: impl IntoIterator<Item: Display>,
    ) -> &mut Self {
        values.into_iter().fold(self, |writer, value| writer.field(name, value))
    }

    pub(super) fn flag(&mut self, name: &str, on: bool) -> &mut Self {
        self.each(name, on.then_some("yes"))
    }
}

pub(super) struct Line<'a> {
    pub(super) kind: &'a str,
    /// Each with whether it has been read.
    fields: Vec<(&'a str, String, Cell<bool>)>,
}

pub(super) fn damaged(what: impl Display) -> Error {
    Error::new("XX001", format!("the stored catalog is damaged: {what}"))
}

pub(super) fn newer(what: impl Display) -> Error {
    Error::new("0A000", format!("this database needs a later release of rowproof: it has {what}"))
}

fn unescape(text: &str) -> String {
    let parts = text.split("\\\\").map(|part| part.replace("\\t", "\t").replace("\\n", "\n"));
    parts.collect::<Vec<_>>().join("\\")
}

pub(super) fn parse(record: &str) -> Result<Vec<Line<'_>>> {
    let mut lines = Vec::new();
    for line in record.split('\n') {
        let mut parts = line.split('\t');
        let (kind, mut fields) = (parts.next().unwrap_or_default(), Vec::new());
        for part in parts {
            let (name, value) = part.split_once('=').ok_or_else(|| damaged(line))?;
            fields.push((name, unescape(value), Cell::new(false)));
        }
        lines.push(Line { kind, fields });
    }
    Ok(lines)
}

impl Line<'_> {
    pub(super) fn all<T: FromStr>(&self, name: &str) -> Result<Vec<T>> {
        let named = self.fields.iter().filter(|field| field.0 == name);
        named
            .inspect(|field| field.2.set(true))
            .map(|field| field.1.parse().map_err(|_| damaged(format_args!("{name}={}", field.1))))
            .collect()
    }

    pub(super) fn maybe<T: FromStr>(&self, name: &str) -> Result<Option<T>> {
        Ok(self.all(name)?.pop())
    }

    pub(super) fn get<T: FromStr>(&self, name: &str) -> Result<T> {
        self.maybe(name)?.ok_or_else(|| damaged(format_args!("a {} lacks its {name}", self.kind)))
    }

    pub(super) fn flag(&self, name: &str) -> bool {
        self.all::<String>(name).is_ok_and(|values| !values.is_empty())
    }

    /// Refuses a field that nothing has read, since only a later release can have written it.
    pub(super) fn finish(&self) -> Result<()> {
        match self.fields.iter().find(|field| !field.2.get()) {
            Some(field) => Err(newer(format_args!("a {} with \"{}\"", self.kind, field.0))),
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_comes_back() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let text: String = (0..8)
                .filter_map(|_| random.choice("\\\t\nnt=é".chars().collect::<Vec<_>>()))
                .collect();
            let mut writer = Writer::default();
            writer.line("a").field("b", &text).line("c");
            assert_eq!(parse(&writer.0).unwrap()[0].get::<String>("b").unwrap(), text);
        }
    }

    #[test]
    fn a_field_of_a_later_release_is_refused() {
        let line = &parse("column\tname=a\tencrypted=yes").unwrap()[0];
        line.get::<String>("name").unwrap();
        assert_eq!(line.finish().unwrap_err().code(), "0A000");
    }
}
