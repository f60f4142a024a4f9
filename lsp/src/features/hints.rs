//! Inlay hints: what `run` returns, after a query's name or a call's literal.

use std::path::Path;

use rowproof_analyzer::Cardinality;
use serde_json::{Value, json};

use super::cursor::end_of_line;
use crate::protocol::{Position, Range};
use crate::workspace::{Holder, Statement, Workspace};

/// A longer hint has the last fields of its row left out. Its tooltip has them all.
const MOST_CHARACTERS: usize = 80;
const KIND_TYPE: u8 = 1;

pub(super) fn hints(workspace: &Workspace, path: &Path, range: Range) -> Vec<Value> {
    let file = workspace.projects().find_map(|project| project.file(path));
    let hint = |statement: &Statement| {
        let offset = match &statement.holder {
            Holder::Named(query) => end_of_line(&query.name_place),
            Holder::Call(call) => call.literal.range().end,
        };
        let position = Position::of(statement.handle().source(), offset);
        let returns = range
            .touches(Range { start: position, end: position })
            .then(|| returns(statement))??;
        Some(json!({
            "position": position,
            "label": format!("-> {}", shortened(&returns)),
            "tooltip": returns,
            "kind": KIND_TYPE,
            "paddingLeft": true,
        }))
    };
    file.into_iter().flat_map(|file| &file.statements).filter_map(hint).collect()
}

/// The type that `run` returns, with the call's own struct if it names one.
pub(super) fn returns(statement: &Statement) -> Option<String> {
    let proof = statement.proof()?;
    let (facts, own) = (proof.facts.as_ref()?, &proof.signature.as_ref()?.returns);
    let Holder::Call(call) = &statement.holder else { return Some(own.clone()) };
    Some(match (&call.row_type, facts.cardinality, own.split_once('<')) {
        (None, ..) | (_, Cardinality::ExactlyZero, _) => own.clone(),
        (Some(row), Cardinality::ExactlyOne, _) | (Some(row), _, None) => row.text().to_owned(),
        (Some(row), _, Some((rows, _))) => format!("{rows}<{}>", row.text()),
    })
}

fn shortened(ty: &str) -> String {
    let Some(close) = ty.rfind(" }").filter(|_| ty.chars().count() > MOST_CHARACTERS) else {
        return ty.to_owned();
    };
    let fitting = &ty[..ty.floor_char_boundary(MOST_CHARACTERS.min(close))];
    let kept = fitting.rfind(", ").or(fitting.find(' ')).map_or(0, |at| at + 1);
    format!("{} …{}", ty[..kept].trim_end(), &ty[close..])
}
