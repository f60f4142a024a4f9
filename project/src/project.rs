//! A configuration together with the schema that its migrations build.

use std::path::{Path, PathBuf};

use rowproof_analyzer::{Facts, Schema};

use crate::calls::MacroCall;
use crate::config::{CONFIG_FILE, Config};
use crate::diagnostic::Diagnostic;
use crate::folder::{files_below, has_extension};
use crate::migrations::Migrations;
use crate::queries::{self, Query, QueryFile};
use crate::source::{Place, Source};
use crate::watch::Watch;

/// A loaded project.
#[derive(Clone, Debug)]
pub struct Project {
    config: Config,
    schema: Schema,
    diagnostics: Vec<Diagnostic>,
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
        watch.add(&root.join(CONFIG_FILE));
        Project::replay(Config::load(root)?, watch)
    }

    /// As [`Project::load`], with a configuration that the caller has read or changed.
    pub fn new(config: Config) -> Result<Self, Vec<Diagnostic>> {
        Project::replay(config, Watch::default())
    }

    fn replay(config: Config, mut watch: Watch) -> Result<Self, Vec<Diagnostic>> {
        let migrations = Migrations::read(&config.schema, &mut watch)?;
        let mut schema = Schema::new(config.dialect, config.edition);
        if let Some(schemas) = &config.search_path {
            schema.set_search_path(schemas);
        }
        let mut diagnostics = config.warnings.clone();
        diagnostics.extend(migrations.apply(config.dialect, &mut schema));
        let sources = config.file.iter().chain(migrations.sources());
        let files = sources.map(|source| source.path().to_owned()).collect();
        let folders = config.schema.iter().filter(|path| path.is_dir()).cloned().collect();
        Ok(Project { config, schema, diagnostics, files, folders, watch })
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
        let optional = self.config.root.join("queries");
        let wanted = self.config.queries.iter().filter(|path| **path != optional || path.exists());
        self.read_queries(&wanted.cloned().collect::<Vec<_>>())
    }

    /// Reads these query files, and the `.sql` files in and below these folders.
    pub fn read_queries(&self, paths: &[PathBuf]) -> Result<Vec<QueryFile>, Vec<Diagnostic>> {
        let mut found = Vec::new();
        for path in paths {
            if path.is_dir() {
                let files = files_below(path, &mut |_| true)?.into_iter();
                found.extend(
                    files.filter(|file| has_extension(file, "sql") && !self.files.contains(file)),
                );
            } else {
                found.push(path.clone());
            }
        }
        let mut seen = std::collections::HashSet::new();
        found.retain(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));

        let mut files = Vec::new();
        for path in found {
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

    /// Analyzes a query of a query file. The result includes the faults of its `-- name:` line.
    pub fn analyze(&self, query: &Query) -> Checked {
        let mut checked = match query.sql.text().is_empty() {
            true => Checked { facts: None, diagnostics: Vec::new() },
            false => self.analyze_sql(&query.sql),
        };
        checked.diagnostics.splice(0..0, query.faults.iter().cloned());
        if checked.diagnostics.iter().any(Diagnostic::is_error) {
            checked.facts = None;
        }
        if let (Some(facts), Some(annotation)) = (&checked.facts, &query.annotation) {
            checked.diagnostics.extend(annotation.disagreement(facts));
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
