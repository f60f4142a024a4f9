//! Migrations as their tools keep them.
//!
//! `layout` picks a folder's files and puts them in their tool's order, `markers` blanks the down
//! half of a file, and `tools` has the table in which each tool records what it has applied.

mod layout;
mod markers;
mod tools;

use std::path::{Path, PathBuf};

use rowproof_analyzer::editor::Definitions;
use rowproof_analyzer::{Dialect, Schema};

use self::layout::Layout;
use self::tools::Tool;
use crate::diagnostic::Diagnostic;
use crate::folder::file_name;
use crate::source::Source;
use crate::watch::Watch;

/// Every script of a schema, in the order in which they are applied.
#[derive(Default)]
pub(crate) struct Migrations {
    scripts: Vec<Script>,
    tools: Vec<Tool>,
    warnings: Vec<Diagnostic>,
}

struct Script {
    source: Source,
    /// What is applied. Each byte of it is where it is in the source.
    up: String,
}

impl Migrations {
    pub(crate) fn read(paths: &[PathBuf], watch: &mut Watch) -> Result<Self, Vec<Diagnostic>> {
        let mut migrations = Migrations::default();
        let mut errors = Vec::new();
        for path in paths {
            errors.extend(migrations.add(path, watch).err().unwrap_or_default());
        }
        if errors.is_empty() { Ok(migrations) } else { Err(errors) }
    }

    fn add(&mut self, path: &Path, watch: &mut Watch) -> Result<(), Vec<Diagnostic>> {
        if path.try_exists().is_ok_and(|exists| !exists) {
            watch.add(path);
            return Err(no_schema(format!("there is no schema at {}", path.display())));
        }
        if !path.is_dir() {
            let marked = self.add_file(path, watch)?;
            self.tools.extend(marked);
            return Ok(());
        }
        let files = watch.files_below(path, &mut |_| true)?;
        let mut layout = Layout::of(path, &files, watch)?;
        if layout.files.is_empty() {
            return Err(no_schema(format!("there are no migrations in {}", path.display())));
        }
        let first = self.scripts.len();
        let mut marked = None;
        for file in &layout.files {
            marked = marked.or(self.add_file(file, watch)?);
        }
        if marked == Some(Tool::Dbmate) {
            // dbmate alone orders its numbered files as text.
            self.scripts[first..].sort_by(|a, b| a.source.path().cmp(b.source.path()));
        }
        if marked == Some(Tool::SqlMigrate) {
            // sql-migrate alone runs files that have no number, after the others.
            for file in std::mem::take(&mut layout.strays) {
                self.add_file(&file, watch)?;
            }
        }
        self.warnings.extend(layout.warnings());
        self.tools.extend(marked.map_or(layout.tools, |tool| vec![tool]));
        Ok(())
    }

    /// Adds a script, and returns the tool whose markers it has.
    fn add_file(
        &mut self,
        path: &Path,
        watch: &mut Watch,
    ) -> Result<Option<Tool>, Vec<Diagnostic>> {
        let source = watch.read(path, &mut self.warnings)?;
        let (up, tool) = markers::up_half(source.text());
        self.scripts.push(Script { source, up });
        Ok(tool)
    }

    pub(crate) fn sources(&self) -> impl Iterator<Item = &Source> {
        self.scripts.iter().map(|script| &script.source)
    }

    /// The script that makes the tools' own tables.
    pub(crate) fn tool_tables(&self, dialect: Dialect) -> String {
        let mut script = String::new();
        for (index, tool) in self.tools.iter().enumerate() {
            if self.tools[..index].contains(tool) {
                continue;
            }
            // A tool makes its table first, so migrations can use it. One may also make it itself.
            if !self.scripts.iter().any(|script| tool.table_is_created_by(dialect, &script.up)) {
                script += &(tool.table_definition(dialect) + ";\n");
            }
        }
        script
    }

    pub(crate) fn apply(
        &self,
        schema: &mut Schema,
        mut definitions: Option<&mut Definitions>,
    ) -> Vec<Diagnostic> {
        let mut found = Vec::new();
        for Script { source, up } in &self.scripts {
            let faults = match &mut definitions {
                Some(definitions) => definitions.apply(schema, up),
                None => schema.apply(up),
            };
            found.extend(faults.into_iter().map(|one| (one, source.place(0..up.len()))));
        }
        // A later migration can answer an earlier one's warning.
        let open = found.into_iter().filter(|(one, _)| !schema.is_settled(one));
        let located = open.map(|(one, script)| Diagnostic::from_analyzer(one, &script));
        self.warnings.iter().cloned().chain(located).collect()
    }
}

/// A migration as it is to be run. An edit of a down half at its end leaves this the same.
pub fn up_script(text: &str) -> String {
    let (up, _) = markers::up_half(text.trim_start_matches('\u{feff}'));
    up.trim_end_matches(|c: char| c.is_ascii_whitespace() || c == ';').to_owned()
}

/// A folder's migrations as they are to be run, in order, each under its path within the folder.
pub fn up_scripts(folder: &Path) -> Result<Vec<(String, String)>, Vec<Diagnostic>> {
    let migrations = Migrations::read(&[folder.to_owned()], &mut Watch::default())?;
    let named = |source: &Source| {
        let within = source.path().strip_prefix(folder).ok().filter(|_| folder.is_dir());
        let parts = within.map(|path| path.iter().map(|part| part.to_string_lossy()));
        let name = parts.map(|parts| parts.collect::<Vec<_>>().join("/"));
        (name.unwrap_or_else(|| file_name(folder)), up_script(source.text()))
    };
    Ok(migrations.sources().map(named).collect())
}

fn no_schema(message: String) -> Vec<Diagnostic> {
    let help = "put your CREATE TABLE statements there, in a file such as 0001_init.sql, \
        or set `schema` in rowproof.toml to the folder or file that has them";
    vec![Diagnostic::error("missing-schema", message).with_help(help)]
}
