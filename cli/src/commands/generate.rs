//! `rowproof generate`: writes the query files as Rust.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use clap::Args;
use rowproof_project::{CONFIG_FILE, Diagnostic, Project, Watch};

use crate::open::ProjectOptions;
use crate::outcome::{Outcome, Status};
use crate::terminal::Terminal;

#[derive(Args)]
#[command(after_help = "\
Examples:
  rowproof generate
  rowproof generate --check
  rowproof generate --watch")]
pub(crate) struct Options {
    /// Write nothing, and exit with 1 if the file is out of date
    #[arg(long)]
    check: bool,
    /// Keep running, and generate again when a query, a migration or rowproof.toml changes
    #[arg(long, conflicts_with = "check")]
    watch: bool,
}

/// An editor or Git writes a file in several steps, and several files in a row.
const SETTLING: Duration = Duration::from_millis(50);

pub(crate) fn run(options: &Options, project: &ProjectOptions, terminal: &mut Terminal) -> Outcome {
    if options.watch {
        watch(options, project, terminal)
    } else {
        once(options, &project.open()?, terminal)
    }
}

/// Runs until it is interrupted. A fault in the project is reported, and waits for its mending.
fn watch(options: &Options, flags: &ProjectOptions, terminal: &mut Terminal) -> Outcome {
    let root = flags.root();
    if let Err(faults) = flags.configure(&root)
        && faults.iter().any(|fault| fault.place.is_none())
    {
        // It is in the flags, or the folder cannot be read, so no edit would mend it.
        return Err(faults);
    }
    terminal.note("watching for changes: press Ctrl-C to stop");
    loop {
        let mut schema = Watch::default();
        schema.add(&root.join(CONFIG_FILE));
        let project =
            flags.configure(&root).and_then(|config| Project::watched(config, &mut schema));
        // An edit to a query does not replay the migrations.
        loop {
            let mut queries = Watch::default();
            let outcome = project.as_ref().map_err(Clone::clone).and_then(|project| {
                project.query_paths(&mut queries)?.iter().for_each(|path| queries.add(path));
                once(options, project, terminal)
            });
            // The output may be removed, or be one of the user's that is in the way.
            project.iter().for_each(|project| queries.add(&project.config().output));
            terminal.complain(&outcome.err().unwrap_or_default());
            terminal.flush()?;
            wait_for_change([&schema, &queries]);
            if schema.has_changed() {
                break;
            }
        }
    }
}

fn wait_for_change(watches: [&Watch; 2]) {
    loop {
        let start = Instant::now();
        if watches.iter().any(|watch| watch.has_changed()) {
            return thread::sleep(SETTLING);
        }
        thread::sleep(Watch::pause_after(start.elapsed()));
    }
}

fn once(options: &Options, project: &Project, terminal: &mut Terminal) -> Outcome {
    let output = &project.config().output;
    let shown = output.display();
    let generated = rowproof_codegen::generate(project)?;
    terminal.complain(&generated.diagnostics);
    let Some(code) = generated.code else {
        terminal.note(&format!("{shown} is left as it was"));
        return Ok(Status::Findings);
    };

    let old = match fs::read(output) {
        // Git may have checked the file out with CRLF.
        Ok(bytes) => String::from_utf8_lossy(&bytes).replace("\r\n", "\n"),
        Err(cause) if cause.kind() == ErrorKind::NotFound => String::new(),
        Err(cause) => return Err(vec![Diagnostic::unreadable(output, &cause)]),
    };
    if old == code {
        terminal.print(&format!("{shown} is up to date"));
    } else if options.check {
        terminal.print(&format!("{shown} is stale: run `rowproof generate`"));
        return Ok(Status::Findings);
    } else if is_hand_written(output, &old) {
        let message = format!("{shown} holds code that rowproof did not generate");
        let help = "set `output` in rowproof.toml to another file, or remove this one";
        return Err(vec![Diagnostic::error("unwritable-file", message).with_help(help)]);
    } else {
        replace(output, &code).map_err(|cause| vec![Diagnostic::unwritable(output, &cause)])?;
        terminal.print(&format!("wrote {shown}"));
    }
    Ok(Status::Fine)
}

/// Many crates already have a src/db.rs of their own. A placeholder without code is no loss.
/// In any other kind of file, such as a query file named by mistake, all text counts.
fn is_hand_written(path: &Path, text: &str) -> bool {
    let is_rust = path.extension().is_some_and(|extension| extension == "rs");
    let counts = |line: &&str| if is_rust { line.contains(['{', ';']) } else { !line.is_empty() };
    let (comments, code): (Vec<&str>, Vec<&str>) =
        text.lines().partition(|line| line.trim_start().starts_with("//"));
    !comments.iter().any(|line| line.contains("@generated") && line.contains("rowproof"))
        && code.iter().any(counts)
}

/// A reader sees the old file or the new one, never a part of either.
pub(super) fn replace(path: &Path, text: &str) -> io::Result<()> {
    // If it is a symbolic link, the link stays and its target is replaced.
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    fs::create_dir_all(folder)?;
    // Made as any new file is, since tempfile's own are readable by their owner alone.
    let mut new = tempfile::Builder::new()
        .prefix(".rowproof")
        .make_in(folder, |path| fs::File::create_new(path))?;
    new.write_all(text.as_bytes())?;
    if let Ok(old) = path.metadata() {
        new.as_file().set_permissions(old.permissions())?;
    }
    new.as_file().sync_all()?;
    new.persist(&path)?;
    Ok(())
}
