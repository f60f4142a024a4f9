//! Copies a commit's files to a temporary folder, straight from git's objects.

use std::io::{BufRead, BufReader, Read, Seek, Write};
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fs, io};

use rowproof_project::{CONFIG_FILE, Diagnostic};
use tempfile::TempDir;

use super::Result;

/// The files of a commit that can hold its configuration, its schema or its queries.
pub(super) struct Copy {
    folder: TempDir,
    /// The repository's top, as a path from the current folder.
    top: PathBuf,
    /// The project's folder, from that top.
    prefix: PathBuf,
    root: PathBuf,
}

struct Entry {
    path: PathBuf,
    id: String,
    is_link: bool,
}

fn failure(message: String) -> Vec<Diagnostic> {
    vec![Diagnostic::error("git", message)]
}

fn git(root: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new("git");
    command
        .arg("-C")
        .arg(Path::new(".").join(root))
        .args(arguments)
        .env("GIT_TERMINAL_PROMPT", "0");
    // A hook has this set, which would make git take any folder for the top of the working tree.
    if std::env::var_os("GIT_WORK_TREE").is_none() {
        command.env_remove("GIT_DIR");
    }
    command
}

/// What a command prints, or else the first line of its complaint.
fn output(command: &mut Command) -> std::result::Result<Vec<u8>, String> {
    let output = command.output().map_err(|cause| format!("cannot run git: {cause}"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    let complaint = complaint.lines().next().unwrap_or_default().trim_start_matches("fatal: ");
    if output.status.success() { Ok(output.stdout) } else { Err(complaint.to_owned()) }
}

/// `root` and then `../` some times, without the folders that this leaves again.
fn upward(root: &Path, steps: &str) -> PathBuf {
    Path::new(steps).components().fold(root.to_owned(), |mut path, step| {
        match path.file_name().is_some() && !path.is_symlink() {
            true => _ = path.pop(),
            false => path.push(step),
        }
        path
    })
}

impl Copy {
    /// `named` are files that are wanted whatever their extension.
    pub(super) fn of(root: &Path, reference: &str, named: &[PathBuf]) -> Result<Copy> {
        let cannot = |cause: String| failure(format!("cannot read `{reference}`: {cause}"));
        let places = output(&mut git(root, &["rev-parse", "--show-cdup", "--show-prefix"]))
            .map_err(cannot)?;
        let places = String::from_utf8_lossy(&places).into_owned();
        let (up, prefix) = places.trim_end_matches('\n').split_once('\n').unwrap_or_default();
        let commit = format!("{reference}^{{commit}}");
        let commit =
            output(&mut git(root, &["rev-parse", "--verify", "--end-of-options", &commit]))
                .map_err(|_| {
                    let help = "a shallow clone, as CI makes by default, must fetch it first";
                    vec![
                        Diagnostic::error(
                            "git",
                            format!("unknown ref `{reference}`: git has no such commit"),
                        )
                        .with_help(help),
                    ]
                })?;
        let commit = String::from_utf8_lossy(&commit);
        let listing =
            output(&mut git(root, &["ls-tree", "-r", "-z", "--full-tree", commit.trim()]))
                .map_err(cannot)?;
        let listing = String::from_utf8_lossy(&listing);
        let entries: Vec<_> = listing.split('\0').filter_map(Entry::parse).collect();

        let folder = tempfile::Builder::new().prefix("rowproof-base").tempdir();
        let folder =
            folder.map_err(|cause| cannot(format!("cannot make a temporary folder: {cause}")))?;
        let copy =
            Copy { folder, top: upward(root, up), prefix: prefix.into(), root: root.to_owned() };
        copy.fill(&entries, named).map_err(|cause| cannot(cause.to_string()))?;
        Ok(copy)
    }

    fn fill(&self, entries: &[Entry], named: &[PathBuf]) -> io::Result<()> {
        let mut mentioned: String =
            named.iter().map(|path| format!("{}\n", path.display())).collect();
        let settings = entries.iter().filter(|it| it.path.ends_with(CONFIG_FILE) || it.is_link);
        self.each_blob(settings.collect(), &mut |_, bytes| {
            mentioned += &String::from_utf8_lossy(bytes);
            Ok(())
        })?;
        let is_wanted = |entry: &&Entry| {
            let name = entry.path.file_name().unwrap_or_default().to_string_lossy();
            let extension = entry.path.extension().unwrap_or_default().to_ascii_lowercase();
            entry.is_link
                || ["sql", "rs", "toml"].iter().any(|known| extension == *known)
                || ["_journal.json", "snapshot.json"].contains(&&*name)
                || mentioned.contains(&*name)
        };
        // Links come last, and every folder first, so that nothing is written through one.
        let mut wanted: Vec<_> = entries.iter().filter(is_wanted).collect();
        wanted.sort_by_key(|entry| entry.is_link);
        let folders = wanted.iter().filter_map(|entry| entry.path.parent()).chain([&*self.prefix]);
        folders
            .into_iter()
            .try_for_each(|folder| fs::create_dir_all(self.folder.path().join(folder)))?;
        self.each_blob(wanted, &mut |entry, bytes| {
            let path = self.folder.path().join(&entry.path);
            #[cfg(unix)]
            if entry.is_link {
                return std::os::unix::fs::symlink(&*String::from_utf8_lossy(bytes), path);
            }
            fs::write(path, bytes)
        })
    }

    fn each_blob(
        &self,
        entries: Vec<&Entry>,
        take: &mut dyn FnMut(&Entry, &[u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut requests = tempfile::tempfile()?;
        requests.write_all(
            entries.iter().map(|it| format!("{}\n", it.id)).collect::<String>().as_bytes(),
        )?;
        requests.rewind()?;
        let mut command = git(&self.root, &["cat-file", "--batch"]);
        let mut child =
            command.stdin(requests).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let mut blobs = BufReader::new(child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
        let outcome = entries.into_iter().try_for_each(|entry| {
            let mut header = String::new();
            blobs.read_line(&mut header)?;
            let size = header.split_whitespace().nth(2).and_then(|size| size.parse::<usize>().ok());
            let size = size
                .ok_or_else(|| io::Error::other(format!("git lacks {}", entry.path.display())))?;
            let mut bytes = vec![0; size + 1];
            blobs.read_exact(&mut bytes)?;
            take(entry, &bytes[..size])
        });
        drop(blobs);
        child.wait().and(outcome)
    }

    /// The project's folder in the copy.
    pub(super) fn root(&self) -> PathBuf {
        self.folder.path().join(&self.prefix)
    }

    /// Where a path of the working tree is in the copy. One outside the repository stays as it is.
    pub(super) fn inside(&self, path: &Path) -> PathBuf {
        let full = |path: &Path| {
            let path = std::path::absolute(Path::new(".").join(path)).unwrap_or_default();
            let known = path
                .ancestors()
                .find_map(|it| Some((it.canonicalize().ok()?, path.strip_prefix(it).ok()?)));
            known
                .map(|(known, rest)| known.components().chain(rest.components()).collect())
                .unwrap_or(path.clone())
        };
        let within =
            full(path).strip_prefix(full(&self.top)).map(|rest| self.folder.path().join(rest));
        within.unwrap_or_else(|_| path.to_owned())
    }

    /// The reverse, for messages.
    pub(super) fn outside(&self, path: &Path) -> PathBuf {
        let in_project = path.strip_prefix(self.root()).map(|rest| self.root.join(rest));
        let in_repository =
            || path.strip_prefix(self.folder.path()).map(|rest| self.top.join(rest));
        in_project.or_else(|_| in_repository()).unwrap_or_else(|_| path.to_owned())
    }

    pub(super) fn without_folder(&self, text: &str) -> String {
        text.replace(&format!("{}{}", self.folder.path().display(), std::path::MAIN_SEPARATOR), "")
    }
}

impl Entry {
    /// A line of `ls-tree`: the mode, the type and the id, then a tab and the path.
    fn parse(line: &str) -> Option<Entry> {
        let (fields, path) = line.split_once('\t')?;
        let [mode, "blob", id] = fields.split(' ').collect::<Vec<_>>()[..] else { return None };
        let path = PathBuf::from(path);
        let stays_inside = path.components().all(|part| matches!(part, Component::Normal(_)));
        stays_inside.then(|| Entry { path, id: id.to_owned(), is_link: mode == "120000" })
    }
}
