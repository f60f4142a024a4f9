//! From a position in a file to the SQL that is there.

use std::path::Path;

use rowproof_analyzer::Schema;
use rowproof_analyzer::editor::{Description, name_at};
use rowproof_project::{Place, Source, Watch};

use crate::documents::Documents;
use crate::protocol::Position;
use crate::workspace::{Checker, Excerpt, File, Loaded, Statement, Workspace};

pub(super) struct Cursor<'a> {
    pub(super) checker: &'a Checker,
    pub(super) loaded: &'a Loaded,
    /// In the file.
    pub(super) offset: usize,
    /// All the text that the statement may grow into: a literal, what is below a query's name, or
    /// a whole script. The cursor is outside it if it is on the name or on a quote.
    pub(super) around: Excerpt<'a>,
    pub(super) statement: Option<&'a Statement>,
    /// The file's place among the project's migrations.
    migration: Option<usize>,
}

impl<'a> Cursor<'a> {
    pub(super) fn all(
        workspace: &'a Workspace,
        documents: &Documents,
        path: &Path,
        position: Position,
    ) -> Vec<Self> {
        let loaded = || workspace.projects().filter_map(|it| Some((it, it.loaded.as_ref()?)));
        let in_script = |(checker, loaded), source: &Source, migration| Cursor {
            checker,
            loaded,
            offset: position.offset(source.text()),
            around: Excerpt::Plain(source.place(0..source.text().len())),
            statement: None,
            migration,
        };
        let listed = loaded().filter_map(|(checker, loaded)| {
            if let Some(index) = loaded.migrations.iter().position(|own| own == path) {
                let source = &loaded.project.migrations()[index];
                return Some(in_script((checker, loaded), source, Some(index)));
            }
            let file = checker.file(path)?;
            let offset = position.offset(file.source.as_ref()?.text());
            let (statement, around) = statement_at(file, offset)?;
            Some(Cursor { checker, loaded, offset, around, statement, migration: None })
        });
        let mut cursors: Vec<_> = listed.collect();
        // Any other SQL in a project's folder, such as a down migration, is about its schema too.
        if cursors.is_empty() && path.extension().is_some_and(|it| it.eq_ignore_ascii_case("sql")) {
            let nearest = loaded().rfind(|(checker, _)| path.starts_with(&checker.root));
            let source = Watch::over(&documents.buffers).read(path, &mut Vec::new()).ok();
            cursors
                .extend(nearest.zip(source).map(|(owner, source)| in_script(owner, &source, None)));
        }
        cursors
    }

    pub(super) fn schema(&self) -> &'a Schema {
        self.loaded.project.schema()
    }

    /// The name that the cursor is on, and what it stands for.
    pub(super) fn name(&self) -> Option<(Place, Description)> {
        let offset = self.around.offset_of(self.offset)?;
        let definitions = self.loaded.project.definitions();
        let defined =
            self.migration.and_then(|at| definitions?.defined_at(self.schema(), at, offset));
        let (span, found) =
            defined.or_else(|| name_at(self.schema(), self.around.text(), offset))?;
        Some((self.around.place(span.range()), found))
    }
}

fn statement_at(file: &File, offset: usize) -> Option<(Option<&Statement>, Excerpt<'_>)> {
    if file.is_rust {
        let statement = file.statements.iter().find(|it| it.handle().range().contains(&offset))?;
        return Some((Some(statement), statement.excerpt()));
    }
    let source = file.source.as_ref()?;
    let line_start = |statement: &Statement| source.line_of(statement.handle().range().start).1;
    let above = file.statements.partition_point(|statement| line_start(statement) <= offset);
    let statement = above.checked_sub(1).map(|index| &file.statements[index]);
    let start = statement.map_or(0, |statement| end_of_line(statement.handle()) + 1);
    let end = file.statements.get(above).map_or(source.text().len(), line_start);
    Some((statement, Excerpt::Plain(source.place(start..end))))
}

pub(super) fn end_of_line(place: &Place) -> usize {
    let (text, end) = (place.source().text(), place.range().end);
    text[end..].find('\n').map_or(text.len(), |length| end + length)
}
