//! Which schema serves each crate of a workspace.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rowproof_analyzer::Dialect;
use rowproof_project::{CONFIG_FILE, Config, Diagnostic, Project, Workspace};

use crate::open::ProjectOptions;
use crate::outcome::Outcome;

pub(super) struct Projects<'a> {
    flags: &'a ProjectOptions,
    pub(super) workspace: &'a Workspace,
    loaded: Vec<Rc<Project>>,
    /// Those of the migrations, once for all the crates that share them.
    pub(super) findings: Vec<Diagnostic>,
}

impl<'a> Projects<'a> {
    pub(super) fn new(flags: &'a ProjectOptions, workspace: &'a Workspace) -> Self {
        Projects { flags, workspace, loaded: Vec::new(), findings: Vec::new() }
    }

    pub(super) fn first(&self) -> Option<Rc<Project>> {
        self.loaded.first().cloned()
    }

    /// Whether a crate is set up for rowproof. Other tools have `migrations` and `queries` too.
    pub(super) fn is_own(&self, root: &Path) -> Outcome<bool> {
        let config = self.flags.configure(root)?;
        let has_schema = config.schema.iter().all(|path| path.exists());
        Ok(config.file.is_some() || has_schema && Workspace::has_named_queries(root))
    }

    /// The project that `sql!` would load.
    pub(super) fn own(&mut self, root: &Path) -> Outcome<Rc<Project>> {
        self.load(self.flags.configure(root)?)
    }

    /// A crate that knows nothing of rowproof has its schema and its dialect found for it.
    pub(super) fn for_sqlx(
        &mut self,
        root: &Path,
        migrations: Option<&Path>,
        dialect: Option<Dialect>,
    ) -> Outcome<Rc<Project>> {
        let mut config = match (self.flags.schema.is_empty(), migrations) {
            (false, _) => self.flags.configure(&self.workspace.root)?,
            (true, Some(folder)) if !Workspace::has_schema(root) => {
                let mut config = self.flags.configure(root)?;
                config.schema = vec![folder.to_owned()];
                config
            }
            _ => self
                .flags
                .configure(&self.workspace.schema_owner(root).ok_or_else(|| unclear(root))?)?,
        };
        if config.file.is_none() && self.flags.dialect.is_none() {
            config.dialect = dialect.unwrap_or(config.dialect);
        }
        self.load(config)
    }

    /// The root of a workspace saves the queries of all its members together.
    pub(super) fn for_saved(&mut self, root: &Path, dialect: Dialect) -> Option<Rc<Project>> {
        match self.first().filter(|_| root == self.workspace.root) {
            Some(first) => {
                let is_shared =
                    |other: &Rc<Project>| schema(other.config()) == schema(first.config());
                self.loaded.iter().all(is_shared).then_some(first)
            }
            None => self.for_sqlx(root, None, Some(dialect)).ok(),
        }
    }

    fn load(&mut self, config: Config) -> Outcome<Rc<Project>> {
        let alike = self.loaded.iter().filter(|known| schema(known.config()) == schema(&config));
        if let Some(known) = alike.clone().find(|known| known.config().root == config.root) {
            return Ok(Rc::clone(known));
        }
        let is_listed = alike.count() > 0;
        let project = Rc::new(Project::new(config)?);
        let news = if is_listed { &project.config().warnings } else { project.diagnostics() };
        self.findings.extend_from_slice(news);
        self.loaded.push(Rc::clone(&project));
        Ok(project)
    }
}

fn schema(config: &Config) -> (Dialect, Vec<Option<PathBuf>>) {
    (config.dialect, config.schema.iter().map(|path| path.canonicalize().ok()).collect())
}

fn unclear(root: &Path) -> Vec<Diagnostic> {
    let manifest = root.join("Cargo.toml");
    let message = format!("cannot tell which schema serves the queries of {}", manifest.display());
    let help =
        format!("pass `--schema PATH`, or name the migrations in a {CONFIG_FILE} beside that file");
    vec![Diagnostic::error("missing-schema", message).with_help(help)]
}
