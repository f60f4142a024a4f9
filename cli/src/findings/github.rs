//! Workflow commands, which GitHub Actions shows beside the lines of a pull request.

use rowproof_project::Diagnostic;

use super::{from_repository, full_message};

pub(super) fn annotation(found: &Diagnostic) -> String {
    let mut properties = Vec::new();
    if let Some(place) = &found.place {
        let ((line, column), (end_line, end_column)) = (place.start(), place.end());
        properties.push(format!("file={}", property(&from_repository(place.source().path()))));
        properties.push(format!("line={line},endLine={end_line}"));
        // GitHub takes columns only within one line, and its end is the last one of them.
        if line == end_line {
            properties.push(format!("col={column},endColumn={}", column.max(end_column - 1)));
        }
    }
    properties.push(format!("title={}", property(found.code)));
    let level = if found.is_error() { "error" } else { "warning" };
    format!("::{level} {}::{}", properties.join(","), message(&full_message(found)))
}

/// A line break would end the command, and let the rest of a user's text be another.
fn message(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    message(text).replace(':', "%3A").replace(',', "%2C")
}
