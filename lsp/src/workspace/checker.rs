//! One project, kept up to date in three layers: its schema, its list of files, and each file.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use rowproof_codegen::{Mapping, name_clashes};
use rowproof_project::{
    Buffers, CONFIG_FILE, Diagnostic, Project, Source, Watch, duplicate_names, real_path,
};

use super::file::File;
use super::proof::{prove_all, unless_it_panics};
use super::suspects::Suspects;
use super::{Extent, Overrides};

/// A step takes a few milliseconds, which is how long a keystroke may have to wait for one.
const STATEMENTS_PER_STEP: usize = 64;

pub(crate) struct Checker {
    pub(crate) root: PathBuf,
    buffers: Buffers,
    /// `None` while the configuration is wrong or a migration cannot be read.
    pub(crate) loaded: Option<Loaded>,
    /// The query files in their order, and then the Rust files.
    pub(crate) files: Vec<File>,
    /// What the schema and the list of files were read from, unless they are to be read again.
    schema_watch: Option<Watch>,
    list_watch: Option<Watch>,
    /// Each with the real path of the file that shows it.
    schema_findings: Vec<(PathBuf, Diagnostic)>,
    list_findings: Vec<(PathBuf, Diagnostic)>,
    name_findings: Vec<(PathBuf, Diagnostic)>,
}

pub(crate) struct Loaded {
    pub(crate) project: Project,
    mapping: Option<Mapping>,
    /// The real paths of the project's migrations.
    pub(crate) migrations: Vec<PathBuf>,
}

impl Checker {
    pub(super) fn new(root: &Path, buffers: &Buffers) -> Self {
        Checker {
            root: root.to_owned(),
            buffers: buffers.clone(),
            loaded: None,
            files: Vec::new(),
            schema_watch: None,
            list_watch: None,
            schema_findings: Vec::new(),
            list_findings: Vec::new(),
            name_findings: Vec::new(),
        }
    }

    pub(crate) fn file(&self, path: &Path) -> Option<&File> {
        self.files.iter().find(|file| file.path == path)
    }

    /// Everything that is wrong, each with the real path of its file.
    pub(crate) fn findings(&self) -> impl Iterator<Item = (&Path, &Diagnostic)> {
        let own = [&self.schema_findings, &self.list_findings, &self.name_findings];
        let own = own.into_iter().flatten().map(|(path, found)| (path.as_path(), found));
        own.chain(
            self.files.iter().flat_map(|file| file.findings.iter().map(|it| (&*file.path, it))),
        )
    }

    pub(super) fn edited(&mut self, path: &Path) {
        self.schema_watch.take_if(|watch| watch.includes(path));
        self.files.iter_mut().filter(|file| file.path == path).for_each(|file| file.watch = None);
    }

    /// For a buffer that has no file on disk.
    pub(super) fn came_or_went(&mut self, path: &Path) {
        for watch in [&mut self.schema_watch, &mut self.list_watch] {
            watch.take_if(|watch| path.ancestors().any(|folder| watch.includes(folder)));
        }
    }

    /// Says whether anything has changed.
    pub(super) fn look_at_disk(&mut self) -> bool {
        let files = self.files.iter_mut().map(|file| &mut file.watch);
        let watches = [&mut self.schema_watch, &mut self.list_watch].into_iter().chain(files);
        watches.filter_map(|watch| watch.take_if(|watch| watch.has_changed())).count() > 0
    }

    /// Reads what is stale, and says whether that made a new schema.
    pub(super) fn read(&mut self, overrides: &Overrides) -> bool {
        let has_new_schema = self.schema_watch.is_none() && self.read_schema(overrides);
        let is_listed_anew = self.list_watch.is_none();
        if is_listed_anew {
            self.list_files();
        }
        let Some(loaded) = &self.loaded else { return has_new_schema };
        let mut has_new_names = is_listed_anew;
        for file in self.files.iter_mut().filter(|file| file.watch.is_none()) {
            let names: Vec<String> = file.queries().map(|query| query.name.clone()).collect();
            file.read(loaded.project.config().dialect, &self.buffers);
            // A name that is in a finding may have moved.
            has_new_names |= !self.name_findings.is_empty()
                || !file.queries().map(|query| &query.name).eq(&names);
        }
        if has_new_names {
            let queries = || self.files.iter().flat_map(File::queries);
            self.name_findings =
                self.filed([duplicate_names(queries()), name_clashes(queries())].concat());
        }
        has_new_schema
    }

    fn read_schema(&mut self, overrides: &Overrides) -> bool {
        let mut watch = Watch::over(&self.buffers);
        let read = unless_it_panics(|| {
            let mut config = watch.config(&self.root)?;
            config.dialect = overrides.dialect.unwrap_or(config.dialect);
            if !overrides.schema.is_empty() {
                config.schema.clone_from(&overrides.schema);
            }
            let project = Project::watched(config, &mut watch)?;
            let mapping = Mapping::new(&project);
            Ok((project, mapping))
        });
        let (before, mut findings) = (self.loaded.take(), Vec::new());
        match read.and_then(|read| read) {
            Ok((project, mapping)) => {
                findings.extend_from_slice(project.diagnostics());
                let mapping = mapping.map_err(|errors| findings.extend(errors)).ok();
                let paths = project.migrations().iter().map(|source| real_path(source.path()));
                self.loaded = Some(Loaded { migrations: paths.collect(), project, mapping });
            }
            Err(errors) => findings = errors,
        }
        (self.schema_findings, self.schema_watch) = (self.filed(findings), Some(watch));

        // To open or to save a migration is no change to it.
        let (before, now) = (before.as_ref(), self.loaded.as_ref());
        let has_new_settings = before.map(Loaded::settings) != now.map(Loaded::settings);
        let scripts = [before, now].map(|loaded| loaded.map(Loaded::scripts).unwrap_or_default());
        let has_new_schema = has_new_settings || scripts[0] != scripts[1];
        if has_new_settings {
            self.files.clear();
        } else if has_new_schema {
            let suspects = Suspects::new(&scripts[0], &scripts[1]);
            self.files.iter_mut().for_each(|file| file.doubt_proofs(&suspects));
        }
        // A file that has become a migration is no longer a query file.
        if has_new_settings || before.map(|it| &it.migrations) != now.map(|it| &it.migrations) {
            self.list_watch = None;
        }
        has_new_schema
    }

    fn list_files(&mut self) {
        let (mut watch, mut errors) = (Watch::over(&self.buffers), Vec::new());
        let mut known: HashMap<_, _> =
            self.files.drain(..).map(|it| (it.listed.clone(), it)).collect();
        if let Some(Loaded { project, .. }) = &self.loaded {
            let lists =
                [(project.query_paths(&mut watch), false), (project.rust_paths(&mut watch), true)];
            for (paths, is_rust) in lists {
                let paths = paths.map_err(|found| errors.extend(found)).unwrap_or_default();
                let file = |path| known.remove(&path).unwrap_or_else(|| File::new(path, is_rust));
                self.files.extend(paths.into_iter().map(file));
            }
        }
        // A query file that rowproof.toml names and that does not exist cannot show an error.
        let is_missing = |file: &mut File| !file.listed.exists() && !file.is_open(&self.buffers);
        for file in self.files.extract_if(.., is_missing) {
            errors.extend(watch.read(&file.listed, &mut Vec::new()).err().unwrap_or_default());
        }
        self.name_findings.clear();
        (self.list_findings, self.list_watch) = (self.filed(errors), Some(watch));
    }

    /// Says whether every file is now proved.
    pub(super) fn prove(&mut self, extent: Extent) -> bool {
        let Some(Loaded { project, mapping, .. }) = &self.loaded else { return true };
        let (mut tasks, mut in_open_files, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for file in self.files.iter().filter(|file| !file.is_proved) {
            let is_open = file.is_open(&self.buffers);
            for (task, is_urgent) in file.tasks(is_open) {
                match () {
                    () if is_urgent => tasks.push(task),
                    () if is_open => in_open_files.push(task),
                    () => others.push(task),
                }
            }
        }
        let more = match extent {
            Extent::Urgent => 0,
            Extent::OpenFiles => in_open_files.len(),
            Extent::Step => STATEMENTS_PER_STEP,
            Extent::Everything => usize::MAX,
        };
        tasks.extend(in_open_files.into_iter().chain(others).take(more));
        prove_all(project, mapping.as_ref(), &tasks);
        self.files.iter_mut().filter(|file| !file.is_proved).for_each(File::conclude);
        self.files.iter().all(|file| file.is_proved)
    }

    /// A finding that has no place is shown at the top of the project's configuration.
    fn filed(&self, findings: Vec<Diagnostic>) -> Vec<(PathBuf, Diagnostic)> {
        let mut paths: HashMap<PathBuf, PathBuf> = HashMap::new();
        let filed = findings.into_iter().map(|found| {
            let listed = found.place.as_ref().map(|place| place.source().path().to_owned());
            let listed = listed.unwrap_or_else(|| {
                let mut files =
                    [CONFIG_FILE, "Cargo.toml"].into_iter().map(|it| self.root.join(it));
                files.find(|file| file.exists()).unwrap_or_else(|| self.root.join(CONFIG_FILE))
            });
            (paths.entry(listed).or_insert_with_key(|listed| real_path(listed)).clone(), found)
        });
        filed.collect()
    }
}

impl Loaded {
    fn settings(&self) -> Option<&str> {
        self.project.config().file.as_ref().map(Source::text)
    }

    fn scripts(&self) -> Vec<(&Path, &str)> {
        self.project.migrations().iter().map(|source| (source.path(), source.text())).collect()
    }
}
