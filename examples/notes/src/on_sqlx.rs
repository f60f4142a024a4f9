//! The notebook on an async pool.

use sqlx::sqlite::SqlitePoolOptions;

use crate::notebook::{self, NOTES};
use crate::{Report, SCHEMA, db};

/// Runs on a pool of sqlx, in memory.
pub async fn on_sqlx() -> Report {
    let pool = SqlitePoolOptions::new().max_connections(1).connect("sqlite::memory:").await?;
    sqlx::raw_sql(SCHEMA).execute(&pool).await?;

    let mut transaction = pool.begin().await?;
    let mut ids = Vec::new();
    for (note, tags) in NOTES {
        let id = db::add_note(note).run(&mut transaction).await?;
        for tag in tags {
            db::add_tag(id, tag).run(&mut transaction).await?;
        }
        ids.push(id);
    }
    transaction.commit().await?;

    let mut report = vec![
        notebook::added_line(db::add_note(NOTES[0].0.clone()).run(&pool).await)?,
        format!("{} pinned", db::pin(&ids[1..2]).run(&pool).await?),
    ];
    let mut notes = db::tagged(&["home".into(), "garden".into()]).stream(&pool);
    while let Some(note) = notes.next().await {
        report.push(notebook::note_line(note?));
    }
    report.push(format!("water: {}", db::search("water").run(&pool).await?.join(", ")));
    report.push(format!("{} due", notebook::count_due_by("2025-03-31".parse()?).run(&pool).await?));
    Ok(report)
}
