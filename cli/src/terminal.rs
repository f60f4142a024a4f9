//! The one way out to stdout and stderr.
//!
//! Text that passes through here cannot command a terminal. When the reader of a pipe has gone, the
//! rest of the results is dropped, and the command still ends with its true status.

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Stdout, Write};

use miette::{GraphicalReportHandler, GraphicalTheme};
use rowproof_project::{Diagnostic, printable};
use serde::Serialize;

use crate::json;
use crate::outcome::Outcome;

pub(crate) struct Terminal {
    stdout: BufWriter<Stdout>,
    is_screen: bool,
    failure: Option<io::Error>,
}

impl Terminal {
    pub(crate) fn new() -> Self {
        let is_screen = io::stdout().is_terminal();
        Terminal { stdout: BufWriter::new(io::stdout()), is_screen, failure: None }
    }

    /// Prints a result, and a line ending, to stdout.
    pub(crate) fn print(&mut self, text: &str) {
        self.write_line(&printable(text));
    }

    /// Prints data for a program to read: byte for byte, unless stdout is a terminal.
    pub(crate) fn print_data(&mut self, bytes: &[u8]) {
        match self.is_screen {
            true => {
                self.attempt(|out| write!(out, "{}", printable(&String::from_utf8_lossy(bytes))))
            }
            false => self.attempt(|out| out.write_all(bytes)),
        }
    }

    /// Prints a result to stdout as one line of JSON.
    pub(crate) fn print_json(&mut self, value: &impl Serialize) {
        match json::to_line(value) {
            Ok(line) => self.write_line(&line),
            Err(cause) => self.failure = Some(cause.into()),
        }
    }

    /// Prints diagnostics to stdout, for a command whose results they are.
    pub(crate) fn print_findings(&mut self, diagnostics: &[Diagnostic]) {
        for diagnostic in diagnostics {
            self.write_line(&render(diagnostic, &io::stdout()));
        }
    }

    /// Prints diagnostics to stderr.
    pub(crate) fn complain(&mut self, diagnostics: &[Diagnostic]) {
        for diagnostic in diagnostics {
            self.write_aside(&render(diagnostic, &io::stderr()));
        }
    }

    /// Prints a remark, and a line ending, to stderr.
    pub(crate) fn note(&mut self, text: &str) {
        self.write_aside(&printable(text));
    }

    /// Fails if results were lost for any reason but a closed pipe.
    pub(crate) fn flush(&mut self) -> Outcome<()> {
        self.attempt(BufWriter::flush);
        match &self.failure {
            Some(cause) if cause.kind() != ErrorKind::BrokenPipe => Err(vec![Diagnostic::error(
                "unwritable-file",
                format!("cannot write to stdout: {cause}"),
            )]),
            _ => Ok(()),
        }
    }

    fn write_line(&mut self, line: &str) {
        self.attempt(|stdout| writeln!(stdout, "{line}"));
    }

    fn write_aside(&mut self, line: &str) {
        // Where both streams go to one screen, they must arrive in order.
        self.attempt(BufWriter::flush);
        // A failure here has nowhere left to be reported.
        let _ = writeln!(io::stderr(), "{line}");
    }

    fn attempt(&mut self, write: impl FnOnce(&mut BufWriter<Stdout>) -> io::Result<()>) {
        if self.failure.is_none() {
            self.failure = write(&mut self.stdout).err();
        }
    }
}

fn render(diagnostic: &Diagnostic, stream: &impl IsTerminal) -> String {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    let colored =
        !is_set("NO_COLOR") && (is_set("CLICOLOR_FORCE") || stream.is_terminal() && !is_dumb);
    let theme = if colored { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
    let mut text = String::new();
    match handler.render_report(&mut text, &diagnostic.report()) {
        // miette leaves a blank line after the code, which would part it from its message.
        Ok(()) => text.replacen("\n\n", "\n", 1),
        Err(_) => diagnostic.plain(),
    }
}

/// "1 query", "2 queries".
pub(crate) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
