//! The crates of a Cargo workspace, read from their manifests so that Cargo need not run.

use std::path::{Component, Path, PathBuf};

use rowproof_analyzer::Dialect;
use toml::de::{DeTable, DeValue};

use crate::config::CONFIG_FILE;
use crate::diagnostic::Diagnostic;
use crate::folder::{files_below, has_extension};
use crate::queries::QueryFile;
use crate::source::Source;

/// A workspace, or a lone crate or project. Its paths are relative if it was found by such a one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Workspace {
    /// The folder of its manifest.
    pub root: PathBuf,
    /// That folder, and then those of the member crates in order.
    pub members: Vec<PathBuf>,
}

impl Workspace {
    /// The workspace of which `folder` is the root or a member.
    pub fn around(folder: &Path) -> Result<Self, Vec<Diagnostic>> {
        let depth = full(folder).ancestors().count();
        for steps in 0..depth {
            let root = tidy(&(0..steps).fold(folder.to_owned(), |path, _| path.join("..")));
            let Some(source) = manifest(&root).filter(|it| it.text().contains("workspace")) else {
                continue;
            };
            match DeTable::parse(source.text()).map(|table| DeValue::Table(table.into_inner())) {
                Ok(top) if at(&top, &["workspace"]).is_some() => {
                    let mut members = members(&root, &top);
                    let Some(own) = members.iter_mut().find(|it| full(it) == full(folder)) else {
                        break;
                    };
                    *own = folder.to_owned();
                    return Ok(Workspace { root: members[0].clone(), members });
                }
                Err(error) if steps == 0 => {
                    let message = format!("cannot read the workspace: {}", error.message());
                    let place = source.place(error.span().unwrap_or_default());
                    return Err(vec![Diagnostic::error("invalid-config", message).at(place)]);
                }
                _ => {}
            }
        }
        Ok(Workspace { root: folder.to_owned(), members: vec![folder.to_owned()] })
    }

    /// The folder whose schema serves a member: its own, else that of the nearest folder above it
    /// within the workspace, else that of the only member that has one.
    pub fn schema_owner(&self, member: &Path) -> Option<PathBuf> {
        let mut upward = std::iter::successors(Some(member.to_owned()), |folder| {
            let is_below = full(folder).parent()?.starts_with(full(&self.root));
            is_below.then(|| tidy(&folder.join("..")))
        });
        let mut owners = self.members.iter().filter(|member| Workspace::has_schema(member));
        let only = || owners.next().filter(|_| owners.next().is_none()).cloned();
        upward.find(|folder| Workspace::has_schema(folder)).or_else(only)
    }

    /// Whether a folder has a rowproof.toml, or migrations in the usual place.
    pub fn has_schema(folder: &Path) -> bool {
        folder.join(CONFIG_FILE).exists() || folder.join("migrations").is_dir()
    }

    /// Whether a folder's `queries` has a file with a `-- name:` line.
    pub fn has_named_queries(folder: &Path) -> bool {
        let files = files_below(&folder.join("queries"), &mut |_| true).unwrap_or_default();
        let mut files = files.iter().filter(|file| has_extension(file, "sql"));
        // A file that cannot be read must be reported, and so counts.
        files.any(|file| {
            let read = Source::read(file, &mut Vec::new()).ok();
            read.is_none_or(|file| !QueryFile::parse(Dialect::default(), &file).queries.is_empty())
        })
    }

    /// The features that a member asks of a crate, if it depends on that crate.
    pub(crate) fn features_of(&self, member: &Path, name: &str) -> Option<Vec<String>> {
        let features = |folder: &Path, inherited: bool| {
            let source = manifest(folder)?;
            let top = DeValue::Table(DeTable::parse(source.text()).ok()?.into_inner());
            let tables = dependencies(if inherited { at(&top, &["workspace"])? } else { &top });
            let entries: Vec<_> = tables.iter().filter_map(|table| at(table, &[name])).collect();
            let features = entries.iter().flat_map(|entry| strings(entry, &["features"]));
            (!entries.is_empty()).then(|| features.map(str::to_owned).collect::<Vec<_>>())
        };
        Some([features(member, false)?, features(&self.root, true).unwrap_or_default()].concat())
    }
}

/// As in Cargo, a crate below the root that a member depends on by path is a member too.
fn members(root: &Path, top: &DeValue) -> Vec<PathBuf> {
    let patterns = strings(top, &["workspace", "members"]);
    let is_excluded = |folder: &Path| {
        let is_within = |path: &&str| full(folder).starts_with(full(&root.join(path)));
        strings(top, &["workspace", "exclude"]).iter().any(is_within)
            && !patterns.iter().any(is_within)
    };
    let prefix = PathBuf::from(glob::Pattern::escape(&root.to_string_lossy()));
    let matches =
        patterns.iter().filter_map(|it| glob::glob(&prefix.join(it).to_string_lossy()).ok());
    let mut waiting: Vec<PathBuf> = matches.flatten().flatten().chain([root.to_owned()]).collect();
    let mut found: Vec<PathBuf> = Vec::new();
    while let Some(folder) = waiting.pop().map(|folder| tidy(&folder)) {
        let is_new = found.iter().all(|known| full(known) != full(&folder));
        let Some(source) = manifest(&folder).filter(|_| is_new && !is_excluded(&folder)) else {
            continue;
        };
        if let Ok(table) = DeTable::parse(source.text()) {
            let own = DeValue::Table(table.into_inner());
            let tables = [Some(&own), at(&own, &["workspace"])].into_iter().flatten();
            let entries = tables.flat_map(dependencies).flat_map(values);
            let paths = entries.filter_map(|entry| at(entry, &["path"])?.as_str());
            waiting.extend(
                paths.map(|path| folder.join(path)).filter(|it| full(it).starts_with(full(root))),
            );
        }
        found.push(folder);
    }
    found.retain(|folder| full(folder) != full(root));
    found.sort();
    [vec![root.to_owned()], found].concat()
}

fn manifest(folder: &Path) -> Option<Source> {
    Source::read(&folder.join("Cargo.toml"), &mut Vec::new()).ok()
}

/// Each table of dependencies, of any kind and for any target.
fn dependencies<'v, 'a>(top: &'v DeValue<'a>) -> Vec<&'v DeValue<'a>> {
    let sections = at(top, &["target"]).into_iter().flat_map(values).chain([top]);
    let kinds = ["dependencies", "dev-dependencies", "build-dependencies"];
    sections.flat_map(|section| kinds.map(|kind| at(section, &[kind]))).flatten().collect()
}

fn at<'v, 'a>(value: &'v DeValue<'a>, keys: &[&str]) -> Option<&'v DeValue<'a>> {
    keys.iter().try_fold(value, |value, key| Some(value.get(*key)?.get_ref()))
}

fn values<'v, 'a>(table: &'v DeValue<'a>) -> impl Iterator<Item = &'v DeValue<'a>> {
    table.as_table().into_iter().flatten().map(|(_, value)| value.get_ref())
}

fn strings<'v>(value: &'v DeValue, keys: &[&str]) -> Vec<&'v str> {
    let items = at(value, keys).and_then(DeValue::as_array).into_iter().flatten();
    items.filter_map(|item| item.get_ref().as_str()).collect()
}

/// The path without `.`, and without each `..` that follows a name.
fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in path.components().filter(|part| *part != Component::CurDir) {
        match (part, tidy.components().next_back()) {
            (Component::ParentDir, Some(Component::Normal(_))) => _ = tidy.pop(),
            _ => tidy.push(part),
        }
    }
    tidy
}

/// One spelling for each folder.
fn full(path: &Path) -> PathBuf {
    tidy(&std::env::current_dir().unwrap_or_default().join(path))
}
