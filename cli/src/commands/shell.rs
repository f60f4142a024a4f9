//! `rowproof shell`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::thread;

use clap::Args;
use rowproof_engine::Database;
use signal_hook::consts::SIGINT;

use crate::outcome::{Outcome, Status, cannot};
use crate::shell::{Flow, Input, Shell};
use crate::signals::Signals;
use crate::terminal::Terminal;

#[derive(Args)]
pub(crate) struct Options {
    /// The database file, which is created if it is missing. Without one, the database is in memory
    path: Option<PathBuf>,
    /// Run this instead of reading stdin; repeat it for several
    #[arg(short = 'c', long = "command", value_name = "SQL", allow_hyphen_values = true)]
    commands: Vec<String>,
    /// Print rows as CSV, and no command tags
    #[arg(long)]
    csv: bool,
}

pub(crate) fn run(options: &Options, terminal: &mut Terminal) -> Outcome {
    let database = match &options.path {
        Some(path) => Database::open(path, Default::default()),
        None => Database::in_memory(Default::default()),
    };
    let database = database.map_err(cannot("open the database"))?;
    let is_interactive = options.commands.is_empty() && io::stdin().is_terminal();
    if is_interactive {
        let place = options.path.as_ref().map(|path| format!("on {}", path.display()));
        let place = place.unwrap_or_else(|| "in memory, where nothing is kept".to_owned());
        terminal.note(&format!("rowproof {place}. \\? lists the commands."));
    }

    let mut shell = Shell::new(terminal, &database, options.csv);
    let inputs = if is_interactive {
        let (signals, statement) = (Signals::catch(&[SIGINT])?, shell.connection.cancel_handle());
        thread::spawn(move || {
            loop {
                signals.wait();
                statement.cancel();
            }
        });
        vec![Input::editor()?]
    } else if options.commands.is_empty() {
        vec![Input::stdin()]
    } else {
        options.commands.iter().map(|text| Input::argument(text)).collect()
    };
    let mut flows = inputs.into_iter().map(|mut input| shell.run(&mut input));
    let last = flows.find(|flow| !matches!(flow, Ok(Flow::Done))).transpose()?;

    let is_open = shell.connection.status() != rowproof_engine::Status::Idle;
    drop(shell);
    if is_open {
        terminal.note("warning: the open transaction was rolled back");
    }
    database.close().map_err(cannot("close the database"))?;
    Ok(if last == Some(Flow::Failed) { Status::Findings } else { Status::Fine })
}
