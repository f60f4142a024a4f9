//! Answers that the server gave, replayed with no server: for each function's name one value, and
//! one call for each error.
//!
//! A line of `recorded.tsv` is a kind, a name, the declared, argument and result types, whether the
//! call is spread, the count of direct arguments, the answer, and the arguments.

use std::collections::BTreeMap;

use crate::calls::{Function, Texts};
use crate::functions::is_inexact;
use crate::samples::{from_visible, to_visible};
use crate::server::Outcome;

const NULL: &str = "␀";
const ERROR: &str = "⚠";

#[derive(Default)]
pub(crate) struct Recorder {
    /// By name and SQLSTATE: how telling the best call so far is, and its line.
    lines: BTreeMap<(String, Option<String>), (usize, String)>,
}

impl Recorder {
    pub(crate) fn offer(&mut self, function: &Function, texts: &Texts, answer: &Outcome) {
        let visible = |text: &Option<String>| text.as_deref().map_or(NULL.to_owned(), to_visible);
        let Function { kind, name, result, spread, direct, .. } = function;
        let (declared, args) = (function.declared.join(","), function.args.join(","));
        let shown = answer.as_ref().map_or_else(|code| format!("{ERROR}{code}"), visible);
        let texts: String = texts.iter().map(|text| format!("\t{}", visible(text))).collect();
        let spread = u8::from(*spread);
        let line = format!(
            "{kind}\t{name}\t{declared}\t{args}\t{result}\t{spread}\t{direct}\t{shown}{texts}\n"
        );
        // `age` of one argument counts from today, and a time takes a zone's offset of today.
        let of_today = name == "age" || name == "timezone" && result == "timetz";
        let lasting = !is_inexact(function) && !of_today;
        if lasting && shown.len() + texts.len() < 90 && !line.contains('\r') {
            let merit = if shown == NULL { 0 } else { 2 * shown.len() + texts.len() };
            let best = self.lines.entry((name.clone(), answer.clone().err())).or_default();
            *best = (merit, line).max(best.clone());
        }
    }

    pub(crate) fn write(self) {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/live/recorded.tsv");
        std::fs::write(path, self.lines.into_values().map(|best| best.1).collect::<String>())
            .unwrap();
    }
}

#[test]
fn functions_give_the_recorded_answers() {
    let text = |field: &&str| (*field != NULL).then(|| from_visible(field));
    let list = |field: &str| field.split_terminator(',').map(str::to_owned).collect();
    let lines: Vec<_> = include_str!("recorded.tsv").lines().collect();
    assert!(lines.len() > 500);
    for line in lines {
        let fields: Vec<_> = line.split('\t').collect();
        let function = Function {
            kind: fields[0].to_owned(),
            name: fields[1].to_owned(),
            declared: list(fields[2]),
            args: list(fields[3]),
            result: fields[4].to_owned(),
            spread: fields[5] == "1",
            direct: fields[6].parse().unwrap(),
        };
        let answer =
            fields[7].strip_prefix(ERROR).map_or(Ok(text(&fields[7])), |code| Err(code.into()));
        assert_eq!(function.run(&fields[8..].iter().map(text).collect()), answer, "{line}");
    }
}
