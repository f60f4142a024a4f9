//! The notebook on a blocking connection.

use rusqlite::Connection;

use crate::notebook::{self, NOTES};
use crate::{Report, SCHEMA, db};

/// Runs on one connection of rusqlite, in memory.
pub fn on_rusqlite() -> Report {
    let mut conn = Connection::open_in_memory()?;
    conn.execute_batch(SCHEMA)?;

    let transaction = conn.transaction()?;
    let mut ids = Vec::new();
    for (note, tags) in NOTES {
        let id = db::add_note(note).run(&transaction)?;
        for tag in tags {
            db::add_tag(id, tag).run(&transaction)?;
        }
        ids.push(id);
    }
    transaction.commit()?;

    let mut report = vec![
        notebook::added_line(db::add_note(NOTES[0].0.clone()).run(&conn))?,
        format!("{} pinned", db::pin(&ids[1..2]).run(&conn)?),
    ];
    for note in db::tagged(&["home".into(), "garden".into()]).stream(&conn) {
        report.push(notebook::note_line(note?));
    }
    report.push(format!("water: {}", db::search("water").run(&conn)?.join(", ")));
    report.push(format!("{} due", notebook::count_due_by("2025-03-31".parse()?).run(&conn)?));
    Ok(report)
}
