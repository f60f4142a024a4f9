//! A configuration together with the schema that its migrations build.

use std::path::{Path, PathBuf};

use rowproof_analyzer::editor::Definitions;
use rowproof_analyzer::{Facts, Schema};

use crate::calls::{self, MacroCall};
use crate::config::Config;
use crate::diagnostic::Diagnostic;
use crate::folder::has_extension;
use crate::migrations::Migrations;
use crate::queries::{self, Query, QueryFile};
use crate::source::{Place, Source};
use crate::watch::Watch;

/// A loaded project.
#[derive(Clone, Debug)]
pub struct Project {
    config: Config,
    tool_tables: String,
    first_schema: Schema,
    schema: Schema,
    diagnostics: Vec<Diagnostic>,
    migrations: Vec<Source>,
    definitions: Option<Definitions>,
    files: Vec<PathBuf>,
    folders: Vec<PathBuf>,
    watch: Watch,
}

/// The outcome of analyzing one statement, with its diagnostics located.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// What was proved. `None` exactly when one of the diagnostics is an error.
    /// Its spans count from the start of the statement; [`Place::part`] locates them.
    pub facts: Option<Facts>,
    /// Errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
}

impl Project {
    /// Reads the configuration in `root` and replays the migrations.
    ///
    /// It fails if the configuration is wrong or a file cannot be read. Wrong SQL in a migration
    /// is in [`Project::diagnostics`] instead, and the other statements still build the schema.
    pub fn load(root: &Path) -> Result<Self, Vec<Diagnostic>> {
        let mut watch = Watch::default();
        Project::replay(watch.config(root)?, &mut watch, None)
    }

    /// As [`Project::load`], with a configuration that the caller has read or changed.
    pub fn new(config: Config) -> Result<Self, Vec<Diagnostic>> {
        Project::replay(config, &mut Watch::default(), None)
    }

    /// As [`Project::new`], for a program that keeps running. It reads through `watch`, which then
    /// tells when to load again, also after a failure.
    pub fn watched(config: Config, watch: &mut Watch) -> Result<Self, Vec<Diagnostic>> {
        Project::replay(config, watch, Some(Definitions::default()))
    }

    fn replay(
        config: Config,
        watch: &mut Watch,
        mut definitions: Option<Definitions>,
    ) -> Result<Self, Vec<Diagnostic>> {
        let migrations = Migrations::read(&config.schema, watch)?;
        let mut first_schema = config.empty_schema();
        let tool_tables = migrations.tool_tables(config.dialect);
        first_schema.apply(&tool_tables);
        let mut schema = first_schema.clone();
        let mut diagnostics = config.warnings.clone();
        diagnostics.extend(migrations.apply(&mut schema, definitions.as_mut()));
        let sources = config.file.iter().chain(migrations.sources());
        let files = sources.map(|source| source.path().to_owned()).collect();
        let folders = config.schema.iter().filter(|path| path.is_dir()).cloned().collect();
        let (migrations, watch) = (migrations.sources().cloned().collect(), watch.clone());
        Ok(Project {
            config,
            tool_tables,
            first_schema,
            schema,
            diagnostics,
            migrations,
            definitions,
            files,
            folders,
            watch,
        })
    }

    /// The settings.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// The catalog after the last migration.
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// The errors and warnings in the migrations, and the warnings about the configuration.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The migrations, in the order in which they were applied.
    pub fn migrations(&self) -> &[Source] {
        &self.migrations
    }

    /// The statements with which their tool makes its own table, before the first of them.
    pub fn tool_tables(&self) -> &str {
        &self.tool_tables
    }

    /// The schema that the first of them starts from, which has the table of their tool.
    pub fn first_schema(&self) -> &Schema {
        &self.first_schema
    }

    /// Where in them each object was defined, if this is a [`Project::watched`].
    pub fn definitions(&self) -> Option<&Definitions> {
        self.definitions.as_ref()
    }

    /// The files that the schema was built from: rowproof.toml, if it exists, and the migrations.
    pub fn schema_files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The folders in or below which a new file can change the schema.
    pub fn schema_folders(&self) -> &[PathBuf] {
        &self.folders
    }

    /// Whether a migration or rowproof.toml has been edited, added or removed since loading.
    /// It costs one `stat` for each file and folder. Query files do not count.
    pub fn is_stale(&self) -> bool {
        self.watch.has_changed()
    }

    /// Reads the project's query files, in the order of their paths. A name may be used once in all
    /// of them. It is no error if the default folder, `queries`, does not exist.
    pub fn query_files(&self) -> Result<Vec<QueryFile>, Vec<Diagnostic>> {
        self.read_files(self.query_paths(&mut Watch::default())?)
    }

    /// The paths of those files. `watch` gets the folders in which others can appear.
    pub fn query_paths(&self, watch: &mut Watch) -> Result<Vec<PathBuf>, Vec<Diagnostic>> {
        let optional = self.config.root.join("queries");
        self.config.queries.iter().filter(|path| !path.is_dir()).for_each(|path| watch.add(path));
        let wanted = self.config.queries.iter().filter(|path| **path != optional || path.exists());
        self.files_among(&wanted.cloned().collect::<Vec<_>>(), watch)
    }

    /// Reads these query files, and the `.sql` files in and below these folders.
    pub fn read_queries(&self, paths: &[PathBuf]) -> Result<Vec<QueryFile>, Vec<Diagnostic>> {
        self.read_files(self.files_among(paths, &mut Watch::default())?)
    }

    fn files_among(
        &self,
        paths: &[PathBuf],
        watch: &mut Watch,
    ) -> Result<Vec<PathBuf>, Vec<Diagnostic>> {
        let mut found = Vec::new();
        for path in paths {
            if path.is_dir() {
                let files = watch.files_below(path, &mut |_| true)?.into_iter();
                let is_migration = |file: &Path| {
                    let file = file.strip_prefix(".").unwrap_or(file);
                    self.files.iter().any(|own| own.strip_prefix(".").unwrap_or(own) == file)
                };
                found
                    .extend(files.filter(|file| has_extension(file, "sql") && !is_migration(file)));
            } else {
                found.push(path.clone());
            }
        }
        let mut seen = std::collections::HashSet::new();
        found.retain(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
        Ok(found)
    }

    fn read_files(&self, paths: Vec<PathBuf>) -> Result<Vec<QueryFile>, Vec<Diagnostic>> {
        let mut files = Vec::new();
        for path in paths {
            let mut warnings = Vec::new();
            let source = Source::read(&path, &mut warnings)?;
            let mut file = QueryFile::parse(self.config.dialect, &source);
            file.diagnostics.extend(warnings);
            files.push(file);
        }
        queries::reject_duplicates(&mut files);
        Ok(files)
    }

    /// The `sql!` calls in the Rust files of the project's crate, found without compiling it.
    pub fn macro_calls(&self) -> Result<Vec<MacroCall>, Vec<Diagnostic>> {
        MacroCall::in_crate(&self.config.root)
    }

    /// The paths of the crate's Rust files. `watch` gets the folders in which others can appear.
    pub fn rust_paths(&self, watch: &mut Watch) -> Result<Vec<PathBuf>, Vec<Diagnostic>> {
        calls::rust_files(&self.config.root, watch)
    }

    /// Analyzes a query of a query file. The result includes the faults of its `-- name:` line.
    pub fn analyze(&self, query: &Query) -> Checked {
        let mut checked = match query.sql.text().is_empty() {
            true => Checked { facts: None, diagnostics: Vec::new() },
            false => self.analyze_sql(&query.sql),
        };
        let own = query.findings(checked.facts.as_ref());
        let (faults, warnings): (Vec<_>, Vec<_>) = own.into_iter().partition(Diagnostic::is_error);
        checked.diagnostics.splice(0..0, faults);
        checked.diagnostics.extend(warnings);
        if checked.diagnostics.iter().any(Diagnostic::is_error) {
            checked.facts = None;
        }
        checked
    }

    /// Analyzes the one statement that `sql` covers.
    pub fn analyze_sql(&self, sql: &Place) -> Checked {
        let analysis = self.schema.analyze(sql.text());
        let located = analysis.diagnostics.into_iter().map(|d| Diagnostic::from_analyzer(d, sql));
        Checked { facts: analysis.facts, diagnostics: located.collect() }
    }
}
