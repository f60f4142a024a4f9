//! Finds the projects in the editor's folders, and those of the files that are open.

use std::collections::{BTreeSet, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};

use rowproof_project::{CONFIG_FILE, Watch};

use crate::documents::Documents;

/// The editor's folder may be a home folder. Projects beyond this are found when a file is opened.
const MOST_FOLDERS: usize = 2000;

pub(super) fn projects(documents: &Documents, watch: &mut Watch) -> BTreeSet<PathBuf> {
    let mut found = BTreeSet::new();
    let mut waiting: VecDeque<PathBuf> = documents.folders().map(Path::to_owned).collect();
    for _ in 0..MOST_FOLDERS {
        let Some(folder) = waiting.pop_front() else { break };
        watch.add(&folder);
        let entries = folder.read_dir().into_iter().flatten().flatten();
        let folders = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()));
        waiting.extend(folders.map(|entry| entry.path()).filter(|path| !is_output(path)));
        if is_project(&folder, documents, watch) {
            found.insert(folder);
        }
    }
    for path in documents.paths() {
        let nearest = path.ancestors().skip(1).find(|folder| is_project(folder, documents, watch));
        found.extend(nearest.map(Path::to_owned));
    }
    // Migrations at the top of a repository belong to a project below, which has their dialect.
    let all = found.clone();
    found.retain(|folder| {
        let holds_another = all.iter().any(|other| other != folder && other.starts_with(folder));
        !holds_another || folder.join(CONFIG_FILE).exists() || uses_us(folder, watch)
    });
    found
}

/// A project can do without rowproof.toml. But the migrations of a crate that does not use rowproof
/// may be for any database, so they count only if the editor was started on just that folder.
fn is_project(folder: &Path, documents: &Documents, watch: &mut Watch) -> bool {
    folder.join(CONFIG_FILE).exists()
        || (folder.join("migrations").is_dir()
            && (documents.folders().any(|own| own == folder) || uses_us(folder, watch)))
}

/// A manifest that is only a workspace's names rowproof for its members.
fn uses_us(folder: &Path, watch: &mut Watch) -> bool {
    let manifest = folder.join("Cargo.toml");
    watch.add(&manifest);
    fs::read_to_string(manifest).is_ok_and(|text| {
        text.contains("rowproof") && (text.contains("[package") || !text.contains("[workspace"))
    })
}

fn is_output(folder: &Path) -> bool {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    name.starts_with('.')
        || ["target", "node_modules"].contains(&&*name)
        || folder.join("CACHEDIR.TAG").exists()
}
