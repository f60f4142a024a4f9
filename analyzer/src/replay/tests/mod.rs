//! Scripts whose outcome is kept as snapshots, and which a live server judges.

mod declarations;
mod fixtures;
pub(super) mod listing;
mod random;

use crate::{Diagnostic, Dialect, Edition, Schema};

fn empty() -> Schema {
    Schema::new(Dialect::Postgres, Edition::First)
}

/// A diagnostic with its line's number and the text that it points at.
pub(super) fn shown(script: &str, diagnostic: &Diagnostic) -> String {
    let line = script[..diagnostic.span.start()].matches('\n').count() + 1;
    let place = script[diagnostic.span.range()].lines().next().unwrap_or_default();
    let state = if diagnostic.is_error() { diagnostic.sqlstate.unwrap_or("") } else { "warning" };
    let help = diagnostic.help.as_ref().map_or(String::new(), |help| format!(" ({help})"));
    format!("{line}: {state} at `{place}`: {}{help}", diagnostic.message)
}

/// Each migration, with blank lines in place of those before it.
pub(super) fn migrations(fixture: &str) -> impl Iterator<Item = String> {
    let mut lines = 0;
    fixture.split("-- next migration").map(move |script| {
        let padded = "\n".repeat(lines) + script;
        lines += script.matches('\n').count();
        padded
    })
}
