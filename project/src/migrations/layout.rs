//! Which files of a folder are migrations, and in which order they run. The names tell the tool.

use std::path::{Path, PathBuf};

use super::tools::Tool;
use crate::diagnostic::Diagnostic;
use crate::folder::{file_name, has_extension, leading_digits, number};
use crate::source::Source;
use crate::watch::Watch;

#[derive(Default)]
pub(super) struct Layout {
    pub(super) files: Vec<PathBuf>,
    /// The tools that keep their files so. Names alone cannot tell some pairs apart.
    pub(super) tools: Vec<Tool>,
    /// `.sql` files beside the migrations that are not named like them.
    pub(super) strays: Vec<PathBuf>,
    programs: Vec<PathBuf>,
}

/// An `.sql` file in or below the folder.
struct File<'a> {
    path: &'a Path,
    /// Its name in lower case, without `.sql`.
    stem: String,
    /// 1 for a file directly in the folder.
    depth: usize,
}

impl File<'_> {
    fn is_down(&self) -> bool {
        self.stem == "down" || self.stem.ends_with(".down")
    }

    fn is_numbered(&self) -> bool {
        self.stem.starts_with(|c: char| c.is_ascii_digit())
    }

    fn folder_name(&self) -> String {
        self.path.parent().map(file_name).unwrap_or_default()
    }
}

impl Layout {
    /// `paths` are the files in and below `folder`, in natural order.
    pub(super) fn of(
        folder: &Path,
        paths: &[PathBuf],
        watch: &mut Watch,
    ) -> Result<Layout, Vec<Diagnostic>> {
        let depth = |path: &Path| path.components().count() - folder.components().count();
        let mut files: Vec<File<'_>> = paths
            .iter()
            .filter(|path| has_extension(path, "sql"))
            .map(|path| {
                let stem = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
                File { path, stem, depth: depth(path) }
            })
            .collect();
        files.retain(|file| !file.is_down());

        let journal = folder.join("meta").join("_journal.json");
        let mut layout = if paths.contains(&journal) {
            watch.add(&journal);
            drizzle(folder, &Source::read(&journal, &mut Vec::new())?)
        } else {
            folder_each(&files, paths)
                .or_else(|| numbered(&files))
                .or_else(|| prefixed(&files))
                .unwrap_or_else(|| plain(&files))
        };

        // Flyway's own files that do not run, such as undo scripts, are no cause for a warning.
        let is_flyway = layout.tools.contains(&Tool::Flyway);
        let is_stray = |file: &&File<'_>| {
            file.depth == 1
                && !(is_flyway && Prefixed::parse(file).is_some())
                && !layout.files.iter().any(|path| path == file.path)
        };
        layout.strays = files.iter().filter(is_stray).map(|file| file.path.to_owned()).collect();
        layout.programs = paths.iter().filter(|path| is_program(path)).cloned().collect();
        Ok(layout)
    }

    fn new<'a>(files: impl IntoIterator<Item = &'a File<'a>>, tools: &[Tool]) -> Layout {
        let files = files.into_iter().map(|file| file.path.to_owned()).collect();
        Layout { files, tools: tools.to_vec(), ..Layout::default() }
    }

    /// A warning for each file that is left out, though it may change the schema.
    pub(super) fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        let warning = |path: &PathBuf, why: &str, help: &str| {
            let message = format!("{} is left out: {why}", path.display());
            Diagnostic::warning("skipped-file", message).with_help(help)
        };
        let strays = self.strays.iter().map(move |path| {
            let help = "name it like the others, move it, or list it in `schema` after its folder";
            warning(path, "it is not one of its folder's migrations", help)
        });
        strays.chain(self.programs.iter().map(move |path| {
            let help = "if it changes the schema, write that as SQL in a file, and list the file in `schema`";
            warning(path, "it is a program, not SQL", help)
        }))
    }
}

/// A migration of refinery, goose or Flyway that is written in Rust, Go or Java.
fn is_program(path: &Path) -> bool {
    let name = file_name(path);
    let (version, rest) = leading_digits(name.strip_prefix(['V', 'U']).unwrap_or(&name));
    !version.is_empty()
        && rest.starts_with('_')
        && !name.ends_with("_test.go")
        && ["rs", "go", "java"].iter().any(|extension| has_extension(path, extension))
}

/// Drizzle before 1.0: the journal lists the files by their `"tag"`.
fn drizzle(folder: &Path, journal: &Source) -> Layout {
    let tags = journal.text().split("\"tag\"").skip(1).filter_map(|rest| rest.split('"').nth(1));
    let files = tags.map(|tag| folder.join(format!("{tag}.sql"))).collect();
    Layout { files, tools: vec![Tool::Drizzle], ..Layout::default() }
}

/// A folder for each migration: diesel's `up.sql`, or the `migration.sql` of Prisma and Drizzle.
fn folder_each(files: &[File<'_>], paths: &[PathBuf]) -> Option<Layout> {
    let named = |stem: &str| -> Vec<&File<'_>> {
        files.iter().filter(|file| file.depth == 2 && file.stem == stem).collect()
    };
    let mut found = named("up");
    if !found.is_empty() {
        // diesel compares versions as text, without their dashes.
        let version = |name: String| name.split('_').next().unwrap_or_default().replace('-', "");
        found.sort_by_cached_key(|file| version(file.folder_name()));
        return Some(Layout::new(found, &[Tool::Diesel]));
    }
    found = named("migration");
    found.sort_by_cached_key(|file| file.folder_name());
    let is_drizzle = paths.contains(&found.first()?.path.with_file_name("snapshot.json"));
    Some(Layout::new(found, &[if is_drizzle { Tool::Drizzle } else { Tool::Prisma }]))
}

/// Files that start with their version, as most tools have them.
fn numbered(files: &[File<'_>]) -> Option<Layout> {
    let found: Vec<_> = files.iter().filter(|file| file.depth == 1 && file.is_numbered()).collect();
    let tools: &[Tool] = match found.iter().all(|file| file.stem.ends_with(".up")) {
        true => &[Tool::Sqlx, Tool::GolangMigrate],
        false => &[Tool::Sqlx],
    };
    (!found.is_empty()).then(|| Layout::new(found, tools))
}

/// A name such as `V1.2__add_users.sql` or `R__views.sql`.
struct Prefixed<'a> {
    prefix: char,
    version: Vec<(usize, &'a str)>,
    description: String,
    file: &'a File<'a>,
}

impl<'a> Prefixed<'a> {
    fn parse(file: &'a File<'a>) -> Option<Self> {
        let name = file.path.file_stem()?.to_string_lossy();
        // The description is optional, but `v1.sql` is more likely a name than a version.
        let bare = name.starts_with('V').then_some(file.stem.as_str());
        let head = file.stem.split_once("__").map(|(head, _)| head).or(bare)?;
        let prefix = head.chars().next().filter(|c| "vubr".contains(*c))?;
        let is_number = |part: &str| !part.is_empty() && leading_digits(part).1.is_empty();
        let mut version = Vec::new();
        if prefix != 'r' {
            let parts =
                head[1..].split(['.', '_']).map(|part| is_number(part).then(|| number(part)));
            version = parts.collect::<Option<_>>()?;
            // 1.0 is the same version as 1.
            while version.pop_if(|(length, _)| *length == 0).is_some() {}
        } else if !file.stem.starts_with("r__") {
            return None;
        }
        let description = name.split_once("__").map_or("", |(_, rest)| rest).replace('_', " ");
        Some(Prefixed { prefix, version, description, file })
    }
}

/// Flyway and refinery, which both search subfolders.
fn prefixed(files: &[File<'_>]) -> Option<Layout> {
    let mut found: Vec<Prefixed<'_>> = files.iter().filter_map(Prefixed::parse).collect();
    found.sort_by(|a, b| {
        (a.prefix == 'r', &a.version, &a.description).cmp(&(
            b.prefix == 'r',
            &b.version,
            &b.description,
        ))
    });
    // `U` undoes the `V` of its version in Flyway. In refinery it is a migration like any other.
    let undoes = |undo: &Prefixed<'_>| {
        undo.prefix == 'u'
            && found.iter().any(|done| done.prefix == 'v' && done.version == undo.version)
    };
    let only_flyway =
        found.iter().any(|one| "rb".contains(one.prefix) || one.version.len() > 1 || undoes(one));
    let tools: &[Tool] = match only_flyway {
        true => &[Tool::Flyway],
        false if found.iter().any(|one| one.prefix == 'u') => &[Tool::Refinery],
        false => &[Tool::Flyway, Tool::Refinery],
    };
    // On an empty database, Flyway's latest baseline takes the place of every version up to its own.
    let baseline = found.iter().rfind(|one| one.prefix == 'b');
    let runs = |one: &&Prefixed<'_>| match one.prefix {
        'v' => baseline.is_none_or(|baseline| one.version > baseline.version),
        'u' => !only_flyway,
        prefix => prefix == 'r',
    };
    let ordered = baseline.into_iter().chain(found.iter().filter(runs)).map(|one| one.file);
    let callbacks = |event: &'static str| {
        files.iter().filter(move |file| file.stem.split("__").next() == Some(event))
    };
    let ordered = callbacks("beforemigrate").chain(ordered).chain(callbacks("aftermigrate"));
    (!found.is_empty()).then(|| Layout::new(ordered, tools))
}

/// No tool's layout: every file, in the order of the paths.
fn plain(files: &[File<'_>]) -> Layout {
    Layout::new(files, &[])
}
