//! Finds the project, and lets flags stand in for its rowproof.toml.

use std::path::{Path, PathBuf};

use clap::Args;
use rowproof_project::{CONFIG_FILE, Config, Diagnostic, Project, parse_dialect};

use crate::outcome::Outcome;

#[derive(Args)]
#[command(next_help_heading = "Project")]
pub(crate) struct ProjectOptions {
    /// The project's folder [default: the nearest one with a rowproof.toml, from here upward]
    #[arg(long, value_name = "DIR")]
    pub(crate) project: Option<PathBuf>,
    /// The SQL dialect, in place of rowproof.toml's: postgres, sqlite or mysql
    #[arg(long)]
    pub(crate) dialect: Option<String>,
    /// A folder of migrations or a schema file, in place of rowproof.toml's. Repeat it for several
    #[arg(long, value_name = "PATH")]
    pub(crate) schema: Vec<PathBuf>,
}

impl ProjectOptions {
    /// Joins the flags before the command's name with those after it.
    pub(crate) fn and(self, later: ProjectOptions) -> Self {
        ProjectOptions {
            project: later.project.or(self.project),
            dialect: later.dialect.or(self.dialect),
            schema: [self.schema, later.schema].concat(),
        }
    }

    pub(crate) fn open(&self) -> Outcome<Project> {
        Project::new(self.configure(&self.root())?)
    }

    pub(crate) fn root(&self) -> PathBuf {
        self.project.clone().unwrap_or_else(nearest_root)
    }

    /// The configuration in `root`, with the flags applied.
    pub(crate) fn configure(&self, root: &Path) -> Outcome<Config> {
        if let Some(folder) = &self.project {
            folder.read_dir().map_err(|cause| vec![Diagnostic::unreadable(folder, &cause)])?;
        }
        let dialect = self.dialect.as_deref().map(parse_dialect).transpose();
        let dialect = dialect.map_err(|error| vec![*error])?;
        let mut config = Config::load(root)?;
        config.dialect = dialect.unwrap_or(config.dialect);
        if !self.schema.is_empty() {
            config.schema.clone_from(&self.schema);
        }
        Ok(config)
    }
}

/// The nearest project from here upward, or else the nearest crate, or else the current folder.
/// The path is relative, so that the paths in messages are short and an editor can follow them.
fn nearest_root() -> PathBuf {
    let depth = std::env::current_dir().map_or(1, |here| here.ancestors().count());
    let upward = || (0..depth).map(|steps| std::iter::repeat_n("..", steps).collect::<PathBuf>());
    let is_crate = |folder: &PathBuf| folder.join("Cargo.toml").exists();
    let is_project = |folder: &PathBuf| {
        folder.join(CONFIG_FILE).exists() || is_crate(folder) && folder.join("migrations").is_dir()
    };
    let has_schema_here = Path::new("migrations").is_dir();
    let fallback = || upward().find(is_crate).filter(|_| !has_schema_here);
    upward().find(is_project).or_else(fallback).unwrap_or_default()
}
