//! Quick fixes: each "did you mean" as an edit.

use std::path::Path;

use rowproof_project::{CONFIG_FILE, Diagnostic, Place};
use serde_json::{Value, json};

use super::diagnostics::Shown;
use super::edits::edits;
use crate::protocol::InRange;
use crate::workspace::Workspace;

/// `only` lists the kinds of action that the editor wants, if it does not want all.
pub(super) fn fixes(workspace: &Workspace, path: &Path, at: &InRange, only: &Value) -> Vec<Value> {
    let is_ours = |kind: &Value| kind == "quickfix" || kind == "";
    if only.as_array().is_some_and(|kinds| !kinds.is_empty() && !kinds.iter().any(is_ours)) {
        return Vec::new();
    }
    let file = workspace.projects().find_map(|project| project.file(path)).filter(|it| it.is_rust);
    let fix = |found: &Diagnostic| {
        let shown = Some(Shown::new(found)).filter(|shown| shown.range.touches(at.range))?;
        let (place, text) = replacement(found)?;
        let mut literals = file.iter().flat_map(|file| &file.statements).map(|it| it.handle());
        let literal = literals.find(|literal| literal.range().contains(&place.range().start));
        Some(json!({
            "title": format!("Change to `{text}`"),
            "kind": "quickfix",
            "isPreferred": true,
            "diagnostics": [shown],
            "edit": { "changes": { &at.text_document.uri: edits(&place, &text, literal) } },
        }))
    };
    let mut fixes = Vec::new();
    let findings = workspace.projects().flat_map(|project| project.findings());
    for fix in findings.filter(|(own, _)| *own == path).filter_map(|(_, found)| fix(found)) {
        if !fixes.contains(&fix) {
            fixes.push(fix);
        }
    }
    fixes
}

/// Most suggestions come with their replacement. The others are a setting, which keeps its quotes,
/// an enum's label, an annotation, or another schema, which takes the place of any qualifier.
fn replacement(found: &Diagnostic) -> Option<(Place, String)> {
    let place = found.place.clone()?;
    if let Some(text) = &found.replacement {
        return Some((place, text.to_string()));
    }
    let meant = found.help.as_ref()?.strip_prefix("did you mean `")?.strip_suffix("`?")?;
    let (source, range) = (place.source(), place.range());
    if source.path().ends_with(CONFIG_FILE) {
        let is_quoted = place.text().starts_with(['"', '\'']);
        return Some((place, if is_quoted { format!("{meant:?}") } else { meant.to_owned() }));
    }
    let is_label = meant.starts_with('\'') && !place.text().contains(['{', '(']);
    if is_label || meant.starts_with(':') {
        return Some((place, meant.to_owned()));
    }
    let (schema, _) = meant.split_once('.').filter(|_| found.code.starts_with("unknown-"))?;
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let name = place.text().rsplit('.').next()?;
    let name_start = range.end - name.len();
    let before = &source.text()[..name_start];
    let start = before.strip_suffix('.').map_or(before, |it| it.trim_end_matches(is_word)).len();
    // The quotes that other names need are not for us to guess.
    let is_plain =
        schema.chars().all(|c| is_word(c) && !c.is_uppercase()) && start + 1 != name_start;
    is_plain.then(|| (source.place(start..name_start), format!("{schema}.")))
}
