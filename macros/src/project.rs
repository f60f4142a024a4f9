//! Loads a crate's project once for all of its calls.
//!
//! The compiler builds one crate and exits, so its first call loads the project and the others
//! trust it. Any other host, such as rust-analyzer, lives on while files change and is checked on
//! every call.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::{env, fs};

use proc_macro::Span;
use rowproof_codegen::{Mapping, WATCHING, string_literal};
use rowproof_project::{Diagnostic, Project};

use crate::tokens::Errors;

pub(crate) struct Loaded {
    pub(crate) project: Project,
    pub(crate) mapping: Mapping,
}

/// `None` for a project whose errors the compiler has been told.
static PROJECTS: Mutex<BTreeMap<PathBuf, Option<Arc<Loaded>>>> = Mutex::new(BTreeMap::new());

static IN_COMPILER: LazyLock<bool> = LazyLock::new(|| {
    let host = env::current_exe().unwrap_or_default();
    ["rustc", "clippy-driver", "rustdoc"].iter().any(|name| host.file_stem() == Some(name.as_ref()))
});

/// The crate's project, and the items that make Cargo rebuild when one of its files is edited.
pub(crate) fn load(span: Span) -> Result<(Arc<Loaded>, String), Errors> {
    let Some(root) = env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from) else {
        return Err(Errors::one(
            span,
            "CARGO_MANIFEST_DIR is not set, so the schema cannot be found",
        ));
    };
    let mut projects = PROJECTS.lock().unwrap_or_else(PoisonError::into_inner);
    match projects.get(&root) {
        Some(Some(loaded)) if *IN_COMPILER || !loaded.project.is_stale() => {
            return Ok((Arc::clone(loaded), String::new()));
        }
        Some(None) if *IN_COMPILER => {
            return Err(Errors::one(
                span,
                "not checked, because of the errors in the schema above",
            ));
        }
        _ => {}
    }
    let loaded = read(&root).map(Arc::new);
    projects.insert(root.clone(), loaded.as_ref().ok().cloned());
    let loaded = loaded.map_err(|diagnostics| Errors::at(span, &diagnostics))?;
    // Printed, as a lint would fail builds that deny warnings. Others' crates are not ours to mend.
    if *IN_COMPILER && env::var_os("CARGO_PRIMARY_PACKAGE").is_some() {
        unwatched_note(&root, &loaded.project).into_iter().for_each(|note| eprintln!("{note}"));
    }
    let dependencies = dependencies(&loaded.project);
    Ok((loaded, dependencies))
}

fn read(root: &Path) -> Result<Loaded, Vec<Diagnostic>> {
    let project = Project::load(root)?;
    if project.diagnostics().iter().any(Diagnostic::is_error) {
        return Err(project.diagnostics().to_vec());
    }
    Ok(Loaded { mapping: Mapping::new(&project)?, project })
}

/// Including a file is the one stable way to tell Cargo about it. Once in a crate is enough.
fn dependencies(project: &Project) -> String {
    let paths = project.schema_files().iter().filter_map(|path| path.to_str());
    let included: String =
        paths.map(|path| format!("::core::include_bytes!({}),", string_literal(path))).collect();
    format!("const _: &[&[u8]] = &[{included}];")
}

/// A macro cannot depend on a folder, so only a build script makes Cargo notice a new migration.
/// One that names the folder, as sqlx's does, is taken to watch it.
fn unwatched_note(root: &Path, project: &Project) -> Option<String> {
    if env::var_os(WATCHING).is_some() {
        return None;
    }
    let script = fs::read_to_string(root.join("build.rs")).unwrap_or_default();
    let folders = project.schema_folders().iter();
    let folder = folders
        .map(|folder| folder.strip_prefix(root).unwrap_or(folder).display().to_string())
        .find(|folder| !script.contains(folder.trim_end_matches('/')))?;
    let package = env::var("CARGO_PKG_NAME").unwrap_or_default();
    Some(format!(
        "note: Cargo will not check `sql!` in `{package}` again when a migration is added to `{folder}`\n \
         = help: call `rowproof_codegen::build()` in build.rs, which `rowproof init` sets up"
    ))
}
