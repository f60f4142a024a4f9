//! Guesses which queries an edit to the migrations bears on, so that they are proved first.
//!
//! They are those that name what the edited statements are about. A wrong guess costs only time,
//! since all other queries are proved again right after.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

const BEFORE_A_NAME: [&str; 8] =
    ["table", "view", "type", "domain", "function", "exists", "only", "on"];

/// With more names than this, as after a checkout, nearly every query would be a suspect.
const MOST_NAMES: usize = 16;

pub(super) struct Suspects(BTreeSet<String>);

impl Suspects {
    /// `before` and `now` are the migrations' paths and texts.
    pub(super) fn new(before: &[(&Path, &str)], now: &[(&Path, &str)]) -> Self {
        let mut versions: HashMap<&Path, [&str; 2]> = HashMap::new();
        for (side, scripts) in [before, now].into_iter().enumerate() {
            scripts.iter().for_each(|(path, text)| versions.entry(path).or_default()[side] = text);
        }
        let mut names = BTreeSet::new();
        for [old, new] in versions.into_values().filter(|[old, new]| old != new) {
            for statements in [edited(old, new), edited(new, old)] {
                let words = words(statements).map(|word| word.to_lowercase());
                let words: Vec<String> = words.collect();
                let named = words.windows(2).filter(|two| BEFORE_A_NAME.contains(&&*two[0]));
                names.extend(named.filter_map(|two| two[1].rsplit('.').next().map(str::to_owned)));
            }
        }
        Suspects(if names.len() > MOST_NAMES { BTreeSet::new() } else { names })
    }

    pub(super) fn include(&self, sql: &str) -> bool {
        let mut names = words(sql).flat_map(|word| word.split('.'));
        names.any(|name| self.0.iter().any(|suspect| suspect.eq_ignore_ascii_case(name)))
    }
}

/// The statements of `text` from its first difference with `other` to its last.
fn edited<'a>(text: &'a str, other: &str) -> &'a str {
    let same = |(own, others): &(u8, u8)| own == others;
    let head = text.bytes().zip(other.bytes()).take_while(same).count();
    let tail = text.bytes().rev().zip(other.bytes().rev()).take_while(same).count();
    let (start, end) =
        (text.floor_char_boundary(head), text.ceil_char_boundary(head.max(text.len() - tail)));
    let start = text[..start].rfind(';').map_or(0, |at| at + 1);
    &text[start..text[end..].find(';').map_or(text.len(), |length| end + length)]
}

/// A qualified name is one word.
fn words(sql: &str) -> impl Iterator<Item = &str> {
    sql.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '.')
        .filter(|word| !word.is_empty())
}
