//! A fault with its place in a file, and its rendering as plain text.

use std::borrow::Cow;
use std::fmt::{self, Write};
use std::path::Path;

use rowproof_analyzer::{self as analyzer, Severity};

use crate::source::Place;

/// One fault in a project. It displays as its message alone; see [`Diagnostic::plain`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it stops the build.
    pub severity: Severity,
    /// The stable name of its kind, such as `unknown-column`.
    pub code: &'static str,
    /// The SQLSTATE with which the server refuses the same SQL.
    pub sqlstate: Option<&'static str>,
    /// The cause, in one sentence.
    pub message: String,
    /// Where it is. A fault of a whole file or folder has no place, and names the path in `message`.
    pub place: Option<Place>,
    /// What to do about it.
    pub help: Option<String>,
    /// Text that mends the fault when put in its place.
    pub replacement: Option<Box<str>>,
}

impl Diagnostic {
    /// An error, as yet without a place.
    pub fn error(code: &'static str, message: impl Into<String>) -> Self {
        Diagnostic {
            severity: Severity::Error,
            code,
            sqlstate: None,
            message: message.into(),
            place: None,
            help: None,
            replacement: None,
        }
    }

    /// A warning, as yet without a place.
    pub fn warning(code: &'static str, message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(code, message) }
    }

    /// Locates what the analyzer found in the text of `sql`.
    pub fn from_analyzer(found: analyzer::Diagnostic, sql: &Place) -> Self {
        Diagnostic {
            severity: found.severity,
            code: found.code.name(),
            sqlstate: found.sqlstate,
            message: found.message,
            place: Some(sql.part(found.span.range())),
            help: found.help,
            replacement: found.replacement,
        }
    }

    /// The error for a file or folder that cannot be read.
    pub fn unreadable(path: &Path, cause: &std::io::Error) -> Self {
        Diagnostic::error("unreadable-file", format!("cannot read {}: {cause}", path.display()))
    }

    /// The error for a file that cannot be written.
    pub fn unwritable(path: &Path, cause: &std::io::Error) -> Self {
        Diagnostic::error("unwritable-file", format!("cannot write {}: {cause}", path.display()))
    }

    /// Sets the place.
    pub fn at(self, place: Place) -> Self {
        Diagnostic { place: Some(place), ..self }
    }

    /// Sets the advice.
    pub fn with_help(self, help: impl Into<String>) -> Self {
        Diagnostic { help: Some(help.into()), ..self }
    }

    /// Advises on `name`, which is not one of `known`: the closest of them, or else the list.
    pub(crate) fn suggest(self, name: &str, known: &[&str]) -> Self {
        match analyzer::closest(name, known.iter().copied()) {
            Some(found) => self.with_help(format!("did you mean `{found}`?")),
            None => self.with_help(format!("the choices are `{}`", known.join("`, `"))),
        }
    }

    /// Whether this is an error rather than a warning.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The text for a compile error, to follow the compiler's own `error: `.
    /// The `-->` line is left out for a source with an empty path.
    ///
    /// ```text
    /// column `nmae` does not exist [unknown-column, SQLSTATE 42703]
    ///  --> queries/users.sql:2:8
    ///   |
    /// 2 | SELECT nmae FROM users
    ///   |        ^^^^
    ///   = help: did you mean `name`?
    /// ```
    pub fn plain(&self) -> String {
        let state = self.sqlstate.map(|state| format!(", SQLSTATE {state}")).unwrap_or_default();
        let mut out = format!("{} [{}{state}]", self.message, self.code);
        let mut gutter = " ".to_owned();
        if let Some(place) = &self.place {
            let line = place.start().0.to_string();
            gutter = " ".repeat(line.len());
            if !place.source().path().as_os_str().is_empty() {
                let _ = write!(out, "\n{gutter}--> {place}");
            }
            let (text, carets) = underlined(place);
            let _ = write!(out, "\n{gutter} |\n{line} | {text}\n{gutter} | {carets}");
        }
        if let Some(help) = &self.help {
            let _ = write!(out, "\n{gutter} = help: {help}");
        }
        printable(&out).into_owned()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(&self.message))
    }
}

impl std::error::Error for Diagnostic {}

/// The first line of a place, cut to a readable length, and the carets to go under it.
fn underlined(place: &Place) -> (String, String) {
    let [before, within, after] = place.first_line().map(|part| part.replace('\t', "    "));
    let (before, within, after) = (clip_start(&before), clip_end(&within), clip_end(&after));
    let carets = " ".repeat(width(&before)) + &"^".repeat(width(&within).max(1));
    (format!("{before}{within}{after}").trim_end().to_owned(), carets)
}

/// How many characters of a long line are shown on each side of a place.
const SHOWN: usize = 100;

pub(crate) fn clip_start(text: &str) -> String {
    match text.char_indices().nth_back(SHOWN) {
        Some((at, _)) => format!("…{}", &text[at..]),
        None => text.to_owned(),
    }
}

pub(crate) fn clip_end(text: &str) -> String {
    match text.char_indices().nth(SHOWN) {
        Some((at, _)) => format!("{}…", &text[..at]),
        None => text.to_owned(),
    }
}

/// The columns that text takes in a terminal. The common wide and combining blocks are enough to
/// aim a caret, and spare `sql!` the compiling of Unicode's full tables.
fn width(text: &str) -> usize {
    let columns = |c: char| match u32::from(c) {
        0x300..=0x36F | 0x200B..=0x200D | 0xFE00..=0xFE0F => 0,
        0x1100..=0x115F | 0x2E80..=0xA4CF | 0xAC00..=0xD7A3 | 0xF900..=0xFAFF => 2,
        0xFF01..=0xFF60 | 0x1F300..=0x1FAFF | 0x20000..=0x3FFFD => 2,
        _ => 1,
    };
    text.chars().map(columns).sum()
}

/// Replaces each character that would command a terminal, or reorder its text, by one visible
/// character. Line feeds and tabs stay.
pub fn printable(text: &str) -> Cow<'_, str> {
    let stand_in = |c: char| match c {
        '\n' | '\t' => None,
        '\0'..='\x1f' => char::from_u32(0x2400 + u32::from(c)),
        '\x7f'..='\u{9f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => Some('\u{fffd}'),
        _ => None,
    };
    match text.chars().any(|c| stand_in(c).is_some()) {
        true => text.chars().map(|c| stand_in(c).unwrap_or(c)).collect(),
        false => text.into(),
    }
}
