//! Shows a diagnostic through miette.
//!
//! miette prints source lines as they are, whole, and counts columns in bytes. So it is given an
//! excerpt instead of the file: a few lines, cut to a readable length and safe for a terminal.

use std::fmt::{self, Display};
use std::ops::Range;

use miette::{LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents};

use crate::diagnostic::{Diagnostic, clip_end, clip_start, printable};
use crate::source::Place;

impl Diagnostic {
    /// This diagnostic, for one of miette's handlers to render.
    pub fn report(&self) -> impl miette::Diagnostic + '_ {
        Report { diagnostic: self, excerpt: self.place.as_ref().map(Excerpt::of) }
    }
}

#[derive(Debug)]
struct Report<'a> {
    diagnostic: &'a Diagnostic,
    excerpt: Option<Excerpt>,
}

impl Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostic.fmt(f)
    }
}

impl std::error::Error for Report<'_> {}

impl miette::Diagnostic for Report<'_> {
    fn code<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
        let Diagnostic { code, sqlstate, .. } = self.diagnostic;
        let severity = if self.diagnostic.is_error() { "error" } else { "warning" };
        let state = sqlstate.map(|state| format!(" SQLSTATE {state}")).unwrap_or_default();
        Some(Box::new(format!("{severity}[{code}]{state}")))
    }

    fn severity(&self) -> Option<miette::Severity> {
        use miette::Severity::{Error, Warning};
        Some(if self.diagnostic.is_error() { Error } else { Warning })
    }

    fn help<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
        Some(Box::new(printable(self.diagnostic.help.as_ref()?)))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self.excerpt.as_ref()?)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let label = LabeledSpan::underline(self.excerpt.as_ref()?.marked.clone());
        Some(Box::new(std::iter::once(label)))
    }
}

/// The first line of a place, with the lines above and below it.
#[derive(Debug)]
struct Excerpt {
    path: String,
    text: String,
    marked: Range<usize>,
    /// How many lines of the file come before the text.
    lines_before: usize,
    /// How many characters of its line come before the place.
    column: usize,
}

impl Excerpt {
    fn of(place: &Place) -> Self {
        let (line, column) = place.start();
        let shown = |number| {
            place.source().line(number).map(|text| printable(&clip_end(text)).into_owned())
        };
        let above = shown(line - 1).map(|text| text + "\n");
        let lines_before = line - 1 - usize::from(above.is_some());
        let [before, within, after] = place.first_line();
        let mut text = above.unwrap_or_default() + &printable(&clip_start(before));
        let start = text.len();
        text += &printable(&clip_end(within));
        let mut marked = start..text.len();
        text += &printable(&clip_end(after));
        if text.len() == start {
            // A place at the end of its line needs a character to stand under.
            text.push(' ');
            marked.end += 1;
        }
        text.extend(shown(line + 1).map(|below| format!("\n{below}")));
        let path = printable(&place.source().path().to_string_lossy()).into_owned();
        Excerpt { path, text, marked, lines_before, column: column - 1 }
    }
}

impl SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        before: usize,
        after: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let found = self.text.read_span(span, before, after)?;
        let is_marked = found.span().offset() == self.marked.start;
        Ok(Box::new(MietteSpanContents::new_named(
            self.path.clone(),
            found.data(),
            *found.span(),
            found.line() + self.lines_before,
            if is_marked { self.column } else { found.column() },
            found.line_count(),
        )))
    }
}
