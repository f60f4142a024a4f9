//! From a name to the migration that defined it, and to the queries that use it.

use std::path::Path;

use rowproof_analyzer::editor::{Object, uses};
use serde_json::{Value, json};

use super::cursor::Cursor;
use crate::documents::Documents;
use crate::protocol::Range;

type Location<'a> = (&'a Path, Range);

pub(super) fn definition(cursors: &[Cursor<'_>], documents: &Documents) -> Option<Value> {
    let cursor = cursors.first()?;
    locations(definitions(cursor, &cursor.name()?.1.objects), documents)
}

/// From a migration that several projects share, it finds the queries of them all.
pub(super) fn references(
    cursors: &[Cursor<'_>],
    documents: &Documents,
    with_declaration: bool,
) -> Option<Value> {
    let mut found = Vec::new();
    for cursor in cursors {
        let Some((_, name)) = cursor.name() else { continue };
        if with_declaration {
            found.extend(definitions(cursor, &name.objects));
        }
        for file in &cursor.checker.files {
            for sql in file.statements.iter().map(|statement| statement.excerpt()) {
                let spans = uses(cursor.schema(), sql.text(), &name.objects).into_iter();
                found.extend(spans.map(|span| (&*file.path, Range::of(&sql.place(span.range())))));
            }
        }
    }
    found.sort();
    locations(found, documents)
}

fn definitions<'a>(cursor: &Cursor<'a>, objects: &[Object]) -> Vec<Location<'a>> {
    let (project, paths) = (&cursor.loaded.project, &cursor.loaded.migrations);
    let sites = |object: &Object| Some(project.definitions()?.sites(project.schema(), *object));
    let located = objects.iter().filter_map(sites).flatten().map(|site| {
        (
            &*paths[site.script],
            Range::of(&project.migrations()[site.script].place(site.span.range())),
        )
    });
    located.collect()
}

fn locations(mut found: Vec<Location<'_>>, documents: &Documents) -> Option<Value> {
    found.dedup();
    let location = |(path, range)| Some(json!({ "uri": documents.uri(path)?, "range": range }));
    (!found.is_empty()).then(|| found.into_iter().filter_map(location).collect())
}
