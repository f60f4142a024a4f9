//! What is the same on both drivers. A query is a value, so a function can return one.

use rowproof::cardinality::ExactlyOne;
use rowproof::dialect::Sqlite;
use rowproof::types::Date;
use rowproof::{ErrorKind, Query, sql};

use crate::NoteId;
use crate::db::{AddNoteParams, TaggedRow};

/// Each note with its tags.
pub(crate) const NOTES: [(AddNoteParams<'_>, &[&str]); 3] = [
    (AddNoteParams { title: "Bread", body: "Flour, water, salt", due: None }, &["home", "food"]),
    (AddNoteParams { title: "Roses", body: "Water them, then prune", due: MARCH }, &["home"]),
    (AddNoteParams { title: "Report", body: "Send the figures", due: MARCH }, &["work"]),
];

const MARCH: Option<Date> = Date::from_ymd_opt(2025, 3, 1);

pub(crate) fn count_due_by(day: Date) -> Query<i64, ExactlyOne, Sqlite> {
    sql!("SELECT count(*) FROM notes WHERE due <= :day")
}

pub(crate) fn note_line(TaggedRow { title, pinned, due }: TaggedRow) -> String {
    let due = due.map_or(String::new(), |day| format!(", due {day}"));
    format!("{} {title}{due}", if pinned { '*' } else { '-' })
}

pub(crate) fn added_line(added: rowproof::Result<NoteId>) -> rowproof::Result<String> {
    match added {
        Ok(NoteId(id)) => Ok(format!("added note {id}")),
        Err(error) if error.kind() == ErrorKind::UniqueViolation => {
            Ok(format!("that {} is taken", error.column().unwrap_or("note")))
        }
        Err(error) => Err(error),
    }
}
