//! Runs SQL, and prints its rows, notices and errors.

use std::time::Instant;

use rowproof_engine::{Error, Portal, Value};
use rowproof_project::{Diagnostic, printable};
use unicode_width::UnicodeWidthStr;

use super::results::{self, Row};
use super::{Flow, Input, Line, Shell};
use crate::outcome::Outcome;

/// Why a statement did not run to its end.
pub(super) enum Failure {
    Sql(Error),
    /// The shell cannot go on.
    Shell(Vec<Diagnostic>),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Failure::Sql(error)
    }
}

impl Shell<'_> {
    /// Runs one statement, whose text begins on line `number` of the input.
    pub(super) fn statement(
        &mut self,
        sql: &str,
        number: usize,
        input: &mut Input,
    ) -> Outcome<Flow> {
        input.remember(sql);
        let started = Instant::now();
        let outcome = self.execute(sql, input);
        self.print_notices();
        let flow = match outcome {
            Ok(()) => Flow::Done,
            Err(Failure::Shell(causes)) => return Err(causes),
            Err(Failure::Sql(error)) => {
                self.connection.fail();
                let script = (!input.is_interactive()).then(|| (input.name(), number));
                self.terminal.note(&report(&error, sql, script));
                Flow::Failed
            }
        };
        if self.timing {
            self.terminal.note(&format!("Time: {:.3} ms", started.elapsed().as_secs_f64() * 1e3));
        }
        Ok(flow)
    }

    fn execute(&mut self, sql: &str, input: &mut Input) -> Result<(), Failure> {
        let statement = self.connection.prepare(sql, &[])?;
        if !statement.params().is_empty() {
            return Err(Error::new("42P02", "there is no parameter $1").into());
        }
        let mut portal = self.connection.start(&statement, &[])?;
        self.print_notices();
        match portal.copy() {
            Some(copy) if copy.incoming => self.copy_in(&mut portal, copy.binary, input)?,
            Some(_) => return Ok(self.copy_out(&mut portal)?),
            None if portal.columns().is_some() => return Ok(self.print_rows(&mut portal)?),
            None => while self.connection.next(&mut portal)? {},
        }
        self.connection.sync()?;
        if !self.csv {
            self.terminal.print(&portal.tag());
        }
        Ok(())
    }

    /// Runs a query of the shell's own, and prints its rows. `optional` ones may come to nothing.
    pub(super) fn show(
        &mut self,
        sql: &str,
        params: &[Value],
        optional: bool,
    ) -> Result<(), Error> {
        if optional && self.connection.query(sql, params)?.is_empty() {
            return Ok(());
        }
        let statement = self.connection.prepare(sql, &[])?;
        let mut portal = self.connection.start(&statement, params)?;
        self.print_rows(&mut portal)
    }

    fn print_rows(&mut self, portal: &mut Portal) -> Result<(), Error> {
        let (columns, mut rows) = (portal.columns().unwrap_or_default().to_vec(), Vec::new());
        if self.csv {
            let names = columns.iter().map(|column| Some(column.name.clone())).collect();
            self.terminal.print_data(results::csv(&names).as_bytes());
        }
        while self.connection.next(portal)? {
            let mut row = Row::new();
            for (value, column) in portal.row().iter().zip(&columns) {
                let text = || column.ty.to_text(value, self.connection.values());
                row.push((!value.is_null()).then(text).transpose()?);
            }
            match self.csv {
                true => self.terminal.print_data(results::csv(&row).as_bytes()),
                false => rows.push(row),
            }
        }
        self.connection.sync()?;
        if !self.csv {
            results::table(&columns, &rows, |line| self.terminal.print(line));
        }
        Ok(())
    }

    fn copy_in(
        &mut self,
        portal: &mut Portal,
        binary: bool,
        input: &mut Input,
    ) -> Result<(), Failure> {
        if input.is_interactive() {
            self.terminal.note("Type the rows, and then \\. on a line of its own.");
        }
        loop {
            match input.data().map_err(Failure::Shell)? {
                Line::Read(line)
                    if binary || !matches!(&line[..], b"\\.\n" | b"\\.\r\n" | b"\\.") =>
                {
                    self.connection.copy_data(portal, &line)?;
                }
                Line::Interrupted => return Err(Error::new("57014", "COPY was cancelled").into()),
                _ => return Ok(self.connection.copy_done(portal)?),
            }
        }
    }

    fn copy_out(&mut self, portal: &mut Portal) -> Result<(), Error> {
        while self.connection.next(portal)? {
            for piece in portal.row() {
                self.terminal.print_data(piece.as_bytes()?);
            }
        }
        self.connection.sync()
    }

    fn print_notices(&mut self) {
        for notice in self.connection.take_notices() {
            self.terminal.note(&format!("{}: {}", notice.severity.to_lowercase(), notice.message));
        }
    }
}

/// `script` is the name of the input, and the line on which `sql` begins.
pub(super) fn report(error: &Error, sql: &str, script: Option<(&str, usize)>) -> String {
    let split = error.position().and_then(|offset| sql.split_at_checked(offset));
    let split = split.filter(|_| !sql.is_empty());
    let mut text = String::new();
    if let Some((name, number)) = script {
        let before = split.map_or(&sql[..sql.len() - sql.trim_start().len()], |split| split.0);
        text = format!("{name}:{}: ", number + before.matches('\n').count());
    }
    text += &format!("error: {} (SQLSTATE {})", error.message(), error.code());
    if let Some((before, after)) = split {
        const SHOWN: usize = 60;
        let before = before.rsplit('\n').next().unwrap_or_default();
        let start = before.char_indices().nth_back(SHOWN).map_or(0, |(offset, _)| offset);
        let after: String = after.lines().next().unwrap_or_default().chars().take(SHOWN).collect();
        let [before, after] =
            [&before[start..], &after].map(|part| printable(part).replace('\t', " "));
        text += &format!("\n  {before}{after}\n  {}^", " ".repeat(before.width()));
    }
    let fields = [("detail", error.detail()), ("hint", error.hint()), ("context", error.context())];
    for (label, field) in fields {
        text.extend(field.map(|field| format!("\n{label}: {field}")));
    }
    text
}
