//! The engine's SQL shell.
//!
//! `input` gives lines, which this module gathers into statements. `statements` runs those,
//! `backslash` runs the shell's own commands, and `results` lays rows out.

mod backslash;
mod input;
mod results;
mod statements;

use rowproof_analyzer::engine::{Typed, first_typed};
use rowproof_engine::{Connection, Database, Status};

pub(crate) use input::{Input, Line};

use crate::outcome::{Outcome, cannot};
use crate::terminal::Terminal;

pub(crate) struct Shell<'a> {
    terminal: &'a mut Terminal,
    database: &'a Database,
    pub(crate) connection: Connection,
    csv: bool,
    timing: bool,
    /// How many files are being read, one within another.
    depth: usize,
}

/// How a statement, a command or a whole input has ended.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Flow {
    Done,
    Failed,
    Quit,
}

impl<'a> Shell<'a> {
    pub(crate) fn new(terminal: &'a mut Terminal, database: &'a Database, csv: bool) -> Self {
        Shell { terminal, database, connection: database.connect(), csv, timing: false, depth: 0 }
    }

    /// Runs all that `input` has. Unless a person is typing it, the first failure ends it.
    pub(crate) fn run(&mut self, input: &mut Input) -> Outcome<Flow> {
        // The text that has not run yet, and the number of its first line.
        let (mut pending, mut number) = (String::new(), 1);
        loop {
            let is_last = match input.line(self.prompt(&pending))? {
                Line::Read(bytes) => {
                    if pending.is_empty() {
                        number = input.count();
                    }
                    let what = format_args!("read line {} of {}", input.count(), input.name());
                    let line = str::from_utf8(&bytes).map_err(cannot(what))?;
                    let is_first = pending.is_empty();
                    pending += if is_first { line.trim_start_matches('\u{feff}') } else { line };
                    if !is_first && !line.contains([';', '\\']) {
                        continue;
                    }
                    false
                }
                Line::Interrupted => {
                    pending.clear();
                    continue;
                }
                // What a person leaves unfinished is not run: it may lack its WHERE.
                Line::End if input.is_interactive() => return Ok(Flow::Done),
                Line::End => true,
            };
            let mut rest = &pending[..];
            loop {
                let (length, flow) = match first_typed(rest) {
                    Typed::Nothing => {
                        rest = "";
                        break;
                    }
                    Typed::Unfinished if !is_last => break,
                    Typed::Unfinished => (rest.len(), self.statement(rest, number, input)?),
                    Typed::Statement(end) => (end, self.statement(&rest[..end], number, input)?),
                    Typed::Backslash(place) => {
                        input.remember(&rest[place.clone()]);
                        (place.end, self.backslash(&rest[place])?)
                    }
                };
                self.terminal.flush()?;
                match flow {
                    Flow::Done => {}
                    Flow::Failed if input.is_interactive() => {
                        rest = "";
                        break;
                    }
                    _ => return Ok(flow),
                }
                number += rest[..length].matches('\n').count();
                rest = &rest[length..];
            }
            if is_last {
                return Ok(Flow::Done);
            }
            pending.drain(..pending.len() - rest.len());
        }
    }

    fn prompt(&self, pending: &str) -> &'static str {
        match self.connection.status() {
            _ if !pending.is_empty() => "       -> ",
            Status::Idle => "rowproof> ",
            Status::Failed => "rowproof!> ",
            _ => "rowproof*> ",
        }
    }
}
