//! The Static Analysis Results Interchange Format, version 2.1.0.

use std::collections::BTreeSet;
use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rowproof_project::Diagnostic;
use serde_json::{Value, json};

use super::{from_repository, full_message};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

pub(super) fn log(findings: &[Diagnostic], home: Option<&Path>) -> Value {
    let codes: BTreeSet<&str> = findings.iter().map(|found| found.code).collect();
    let rules: Vec<Value> = codes.iter().map(|code| json!({ "id": code })).collect();
    let results: Vec<Value> = findings.iter().map(|found| result(found, home)).collect();
    let driver =
        json!({ "name": "rowproof", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": driver },
            "columnKind": "unicodeCodePoints",
            "results": results,
        }],
    })
}

fn result(found: &Diagnostic, home: Option<&Path>) -> Value {
    let location = match &found.place {
        Some(place) => {
            let ((line, column), (end_line, end_column)) = (place.start(), place.end());
            let region = json!({
                "startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column,
            });
            Some(location(place.source().path(), region))
        }
        None => home.map(|file| location(file, json!({ "startLine": 1 }))),
    };
    // In a message, brackets make a link and braces a placeholder.
    let text = full_message(found).replace("](", "] (").replace('{', "{{").replace('}', "}}");
    json!({
        "ruleId": found.code,
        "level": if found.is_error() { "error" } else { "warning" },
        "message": { "text": text },
        "locations": Vec::from_iter(location),
    })
}

fn location(file: &Path, region: Value) -> Value {
    let uri = utf8_percent_encode(&from_repository(file), ESCAPED).to_string();
    json!({ "physicalLocation": { "artifactLocation": { "uri": uri }, "region": region } })
}
