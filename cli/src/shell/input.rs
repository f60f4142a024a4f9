//! Where the shell's lines come from: a person with a line editor, or a script.

use std::io::{self, BufRead, BufReader, Cursor};
use std::path::{Path, PathBuf};
use std::{env, fs};

use rustyline::error::ReadlineError;
use rustyline::{Behavior, Config, DefaultEditor};

use crate::outcome::{Outcome, cannot};

const HISTORY_ENTRIES: usize = 1000;

pub(crate) struct Input {
    source: Source,
    name: String,
    count: usize,
}

enum Source {
    /// With the file of its history.
    Editor(Box<DefaultEditor>, Option<PathBuf>),
    Script(Box<dyn BufRead>),
    /// A script that was an argument. Its COPY reads stdin.
    Argument(Cursor<String>),
}

pub(crate) enum Line {
    /// With its line ending, if it has one.
    Read(Vec<u8>),
    /// Ctrl-C.
    Interrupted,
    End,
}

fn read_line(mut reader: impl BufRead) -> io::Result<Line> {
    let mut bytes = Vec::new();
    Ok(if reader.read_until(b'\n', &mut bytes)? == 0 { Line::End } else { Line::Read(bytes) })
}

impl Input {
    fn new(source: Source, name: &str) -> Input {
        Input { source, name: name.to_owned(), count: 0 }
    }

    pub(crate) fn editor() -> Outcome<Input> {
        // Prompts go to the terminal even if the results go elsewhere.
        let config = Config::builder().behavior(Behavior::PreferTerm);
        let mut editor = (config.max_history_size(HISTORY_ENTRIES))
            .and_then(|config| DefaultEditor::with_config(config.build()))
            .map_err(cannot("use the terminal"))?;
        let history = match env::var_os("ROWPROOF_HISTORY") {
            Some(path) => Some(path).filter(|path| !path.is_empty()).map(PathBuf::from),
            None => env::home_dir().map(|home| home.join(".rowproof_history")),
        };
        // The shell works as well without a history, so its failures are passed over.
        _ = history.as_ref().map(|path| editor.load_history(path));
        Ok(Input::new(Source::Editor(Box::new(editor), history), "the terminal"))
    }

    pub(crate) fn stdin() -> Input {
        Input::new(Source::Script(Box::new(io::stdin().lock())), "stdin")
    }

    pub(crate) fn argument(text: &str) -> Input {
        Input::new(Source::Argument(Cursor::new(text.to_owned())), "-c")
    }

    pub(crate) fn file(path: &Path) -> io::Result<Input> {
        let reader = Box::new(BufReader::new(fs::File::open(path)?));
        Ok(Input::new(Source::Script(reader), &path.to_string_lossy()))
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// How many lines have been read.
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    pub(crate) fn is_interactive(&self) -> bool {
        matches!(self.source, Source::Editor(..))
    }

    pub(crate) fn line(&mut self, prompt: &str) -> Outcome<Line> {
        self.count += 1;
        let line = match &mut self.source {
            Source::Editor(editor, _) => match editor.readline(prompt) {
                Ok(text) => Ok(Line::Read((text + "\n").into_bytes())),
                Err(ReadlineError::Interrupted) => Ok(Line::Interrupted),
                Err(ReadlineError::Eof) => Ok(Line::End),
                Err(cause) => Err(io::Error::other(cause)),
            },
            Source::Script(reader) => read_line(reader),
            Source::Argument(text) => read_line(text),
        };
        line.map_err(cannot(format_args!("read {}", self.name)))
    }

    /// A line of the data of COPY FROM.
    pub(crate) fn data(&mut self) -> Outcome<Line> {
        match self.source {
            Source::Argument(_) => read_line(io::stdin().lock()).map_err(cannot("read stdin")),
            _ => self.line(">> "),
        }
    }

    /// Adds a whole statement to the history.
    pub(crate) fn remember(&mut self, text: &str) {
        if let Source::Editor(editor, history) = &mut self.source {
            _ = editor.add_history_entry(text.trim());
            _ = history.as_ref().map(|path| editor.append_history(path));
        }
    }
}
