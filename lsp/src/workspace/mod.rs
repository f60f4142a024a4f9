//! Every project that the editor's folders hold, kept checked.
//!
//! An edit or a change on disk only marks what it makes stale. [`Workspace::check`] then redoes that:
//! first what the user is waiting for, and then the rest in steps, between which the server can take
//! the next keystroke.

mod checker;
mod file;
mod proof;
mod search;
mod suspects;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rowproof_analyzer::Dialect;
use rowproof_project::{Buffers, Watch};

pub(crate) use self::checker::{Checker, Loaded};
pub(crate) use self::file::{Excerpt, File, Holder, Statement};
use crate::documents::Documents;

/// The command's flags, which stand in for rowproof.toml in every project.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    /// A folder that is a project, whatever is in it. It is absolute.
    pub project: Option<PathBuf>,
    /// The dialect.
    pub dialect: Option<Dialect>,
    /// The schema's folders and files, if there are any. They are absolute.
    pub schema: Vec<PathBuf>,
}

/// Which statements a check proves. It always reads all files that have changed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    /// Those that are new in an open file, and the suspects of an edit to the schema.
    Urgent,
    /// Those, and all in open files.
    OpenFiles,
    /// Those, and a few more.
    Step,
    Everything,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Changed,
    Begun,
    Done,
}

pub(crate) struct Workspace {
    overrides: Overrides,
    buffers: Buffers,
    /// By their folders.
    projects: BTreeMap<PathBuf, Checker>,
    /// What the search for projects has read, unless it is to be done again.
    searched: Option<Watch>,
    /// How far the last change has been checked.
    progress: Progress,
}

impl Workspace {
    pub(crate) fn new(overrides: Overrides, buffers: &Buffers) -> Self {
        let (buffers, projects) = (buffers.clone(), BTreeMap::new());
        Workspace { overrides, buffers, projects, searched: None, progress: Progress::Changed }
    }

    pub(crate) fn projects(&self) -> impl DoubleEndedIterator<Item = &Checker> {
        self.projects.values()
    }

    pub(crate) fn next_work(&self) -> Option<Extent> {
        match self.progress {
            Progress::Changed => Some(Extent::Urgent),
            Progress::Begun => Some(Extent::Step),
            Progress::Done => None,
        }
    }

    pub(crate) fn search_again(&mut self) {
        (self.searched, self.progress) = (None, Progress::Changed);
    }

    pub(crate) fn edited(&mut self, path: &Path) {
        self.projects.values_mut().for_each(|project| project.edited(path));
        self.progress = Progress::Changed;
    }

    /// An open file brings its project along, and may itself be new to one.
    pub(crate) fn opened_or_closed(&mut self, path: &Path) {
        if !path.exists() {
            self.projects.values_mut().for_each(|project| project.came_or_went(path));
        }
        self.search_again();
    }

    pub(crate) fn look_at_disk(&mut self) {
        if self.searched.as_ref().is_some_and(Watch::has_changed) {
            self.search_again();
        }
        for project in self.projects.values_mut() {
            if project.look_at_disk() {
                self.progress = Progress::Changed;
            }
        }
    }

    /// Says whether any schema has changed, or gives `None` if there was nothing to do.
    pub(crate) fn check(&mut self, documents: &Documents, extent: Extent) -> Option<bool> {
        if self.progress == Progress::Done {
            return None;
        }
        let mut has_new_schema = false;
        if self.searched.is_none() {
            let mut watch = Watch::default();
            let mut roots = search::projects(documents, &mut watch);
            roots.extend(self.overrides.project.as_deref().map(rowproof_project::real_path));
            let before = self.projects.len();
            self.projects.retain(|root, _| roots.contains(root));
            has_new_schema = self.projects.len() < before;
            for root in roots {
                self.projects
                    .entry(root)
                    .or_insert_with_key(|root| Checker::new(root, &self.buffers));
            }
            self.searched = Some(watch);
        }
        let mut is_done = true;
        for project in self.projects.values_mut() {
            has_new_schema |= project.read(&self.overrides);
            is_done &= project.prove(extent);
        }
        self.progress = if is_done { Progress::Done } else { Progress::Begun };
        Some(has_new_schema)
    }
}
