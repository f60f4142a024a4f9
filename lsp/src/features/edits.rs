//! Puts SQL into a file, as a Rust literal must spell it if that is where it goes.

use rowproof_project::Place;
use serde_json::{Value, json};

use crate::protocol::Range;

/// The edits that put `sql` at `place`, the first of which does just that. `literal` is the Rust
/// literal that the place is in. A raw one gets more `#` if the new text would end it.
pub(super) fn edits(place: &Place, sql: &str, literal: Option<&Place>) -> Vec<Value> {
    let edit = |place: &Place, text: &str| json!({ "range": Range::of(place), "newText": text });
    let Some(literal) = literal else { return vec![edit(place, sql)] };
    let Some(raw) = literal.text().strip_prefix('r') else {
        return vec![edit(place, &sql.replace('\\', "\\\\").replace('"', "\\\""))];
    };
    let hashes = |text: &str| text.len() - text.trim_start_matches('#').len();
    let needed = sql.split('"').skip(1).map(|after| hashes(after) + 1).max().unwrap_or(0);
    let mut all = vec![edit(place, sql)];
    if needed > hashes(raw) {
        let (more, end) = ("#".repeat(needed - hashes(raw)), literal.text().len());
        all.extend([1..1, end..end].map(|at| edit(&literal.part(at), &more)));
    }
    all
}
