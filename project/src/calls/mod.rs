//! Finds `sql!` calls in Rust source, without compiling or even parsing it.
//!
//! A call is `sql!` and a bracket, then a string literal, or `as Type,` and a string literal. The
//! literal's escapes make its value differ from its spelling, so a call keeps a map between the two.

mod literal;
#[cfg(feature = "workspace")]
mod sqlx;
mod tokens;

use std::ops::Range;
use std::path::{Path, PathBuf};

use self::literal::Literal;
#[cfg(feature = "workspace")]
pub(crate) use self::sqlx::{SqlxCall, SqlxUses};
use self::tokens::{Kind, Token, tokens};
use crate::config::CONFIG_FILE;
use crate::diagnostic::Diagnostic;
use crate::folder::{file_name, has_extension};
use crate::source::{Place, Source};
use crate::watch::Watch;

/// One use of `sql!`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MacroCall {
    /// The string literal in the Rust file.
    pub literal: Place,
    /// The literal's value, as a source of its own. [`MacroCall::locate`] leads back to the file.
    pub sql: Place,
    /// Whether the call names the struct for its rows, with `as`.
    pub has_row_type: bool,
    /// That struct, as a `sql!` call writes it.
    pub row_type: Option<Place>,
    /// For each byte of the value, and for its end, the offset in the literal of what spells it.
    offsets: Vec<usize>,
}

impl MacroCall {
    /// The calls in a Rust file. What is around them need not be valid Rust.
    pub fn find(source: &Source) -> Vec<MacroCall> {
        let tokens = tokens(source.text());
        let text_at = |index: usize| tokens.get(index).map_or("", |token| token.text);
        // `use rowproof::sql as query` gives the macro another name.
        let renamed = tokens.split(|token| token.text == ";").flat_map(|item| {
            let from_us =
                item.windows(2).any(|two| two[0].text == "rowproof" && two[1].text == "::");
            let renames = move |three: &&[Token<'_>]| {
                from_us && three[0].text == "sql" && three[1].text == "as"
            };
            item.windows(3).filter(renames).map(|three| three[2].text)
        });
        let names: Vec<&str> = renamed.chain(["sql"]).collect();
        let is_call = |at: &usize| {
            let is_ours = *at < 2
                || text_at(at - 1) != "::"
                || ["rowproof", "crate", "self", "super"].contains(&text_at(at - 2));
            names.contains(&text_at(*at))
                && text_at(at + 1) == "!"
                && ["(", "[", "{"].contains(&text_at(at + 2))
                && is_ours
        };
        let calls = (0..tokens.len()).filter(is_call);
        calls.filter_map(|at| MacroCall::parse(source, &tokens[at + 3..])).collect()
    }

    fn parse(source: &Source, arguments: &[Token<'_>]) -> Option<MacroCall> {
        let has_row_type = arguments.first()?.text == "as";
        let rest = if has_row_type { after_row_type(arguments)? } else { arguments };
        let row_type = match &arguments[..arguments.len() - rest.len()] {
            [_as, ty @ .., _comma] => ty.first().zip(ty.last()),
            _ => None,
        };
        let row_type =
            row_type.map(|(first, last)| source.place(first.start..last.start + last.text.len()));
        Some(MacroCall {
            row_type,
            ..MacroCall::joining(source, rest.iter().take(1), has_row_type)?
        })
    }

    /// The call whose SQL is these string literals, end to end.
    fn joining<'t>(
        source: &Source,
        literals: impl Iterator<Item = &'t Token<'t>>,
        has_row_type: bool,
    ) -> Option<MacroCall> {
        let (mut sql, mut offsets, mut spelled) = (String::new(), Vec::new(), None);
        for token in literals {
            let literal = Literal::parse(token.text).filter(|_| token.kind == Kind::String)?;
            let spelled = spelled.get_or_insert(token.start..token.start);
            spelled.end = token.start + token.text.len();
            offsets.truncate(sql.len());
            offsets.extend(literal.offsets.iter().map(|at| at + token.start - spelled.start));
            sql += &literal.value;
        }
        let length = sql.len();
        let sql = Source::new("", sql).place(0..length);
        Some(MacroCall {
            literal: source.place(spelled?),
            sql,
            has_row_type,
            row_type: None,
            offsets,
        })
    }

    /// The calls in the Rust files of the crate in `root`.
    pub fn in_crate(root: &Path) -> Result<Vec<MacroCall>, Vec<Diagnostic>> {
        Ok(rust_sources(root, &["sql"])?.iter().flat_map(MacroCall::find).collect())
    }

    /// Moves a diagnostic from its place in [`MacroCall::sql`] to where that is spelled in the file.
    pub fn locate(&self, diagnostic: Diagnostic) -> Diagnostic {
        let place = match &diagnostic.place {
            None => self.literal.clone(),
            Some(place) if !place.source().path().as_os_str().is_empty() => return diagnostic,
            Some(place) => self.spelling_of(place.range()),
        };
        diagnostic.at(place)
    }

    /// Where these bytes of [`MacroCall::sql`] are spelled in the file.
    pub fn spelling_of(&self, range: Range<usize>) -> Place {
        let offset = |at: usize| self.offsets[at.min(self.offsets.len() - 1)];
        let (start, end) = (offset(range.start), offset(range.end));
        // A backslash that continues the line after the place is no part of it.
        let spelled = &self.literal.text()[start..end];
        let continued = spelled
            .trim_end()
            .strip_suffix('\\')
            .filter(|_| !self.sql.part(range).text().ends_with('\\'));
        self.literal.part(start..start + continued.unwrap_or(spelled).len())
    }

    /// The byte of [`MacroCall::sql`] at a cursor in the file, if that is between the quotes.
    pub fn offset_in_sql(&self, offset: usize) -> Option<usize> {
        let within = offset.checked_sub(self.literal.range().start)?;
        let index = self.offsets.partition_point(|spelled| *spelled < within);
        (index < self.offsets.len() && within > self.literal.text().find('"')?)
            .then(|| self.sql.text().ceil_char_boundary(index))
    }
}

/// The tokens after `Type,`. The type may hold commas of its own.
fn after_row_type<'t, 'a>(arguments: &'t [Token<'a>]) -> Option<&'t [Token<'a>]> {
    let mut depth = 0_usize;
    for (index, token) in arguments.iter().enumerate() {
        match token.text {
            "(" | "[" | "{" | "<" => depth += 1,
            ")" | "]" | "}" | ">" => depth = depth.checked_sub(1)?,
            "," if depth == 0 => return arguments.get(index + 1..),
            _ => {}
        }
    }
    None
}

/// Those of a crate's Rust files that have one of these words.
pub(crate) fn rust_sources(root: &Path, words: &[&str]) -> Result<Vec<Source>, Vec<Diagnostic>> {
    let mut sources = Vec::new();
    for path in rust_files(root, &mut Watch::default())? {
        let bytes =
            std::fs::read(&path).map_err(|cause| vec![Diagnostic::unreadable(&path, &cause)])?;
        // Rust files are UTF-8, and the compiler reports one that is not.
        let text = String::from_utf8_lossy(&bytes);
        if words.iter().any(|word| text.contains(word)) {
            let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
            sources.push(Source::new(path, text));
        }
    }
    Ok(sources)
}

/// The Rust files in and below `root`, without build output, other crates and other projects.
pub(crate) fn rust_files(root: &Path, watch: &mut Watch) -> Result<Vec<PathBuf>, Vec<Diagnostic>> {
    let is_project =
        |folder: &Path| ["Cargo.toml", CONFIG_FILE].iter().any(|name| folder.join(name).exists());
    let is_foreign = |folder: &Path| {
        is_project(folder)
            || folder == root.join("target")
            || folder.join("CACHEDIR.TAG").exists()
            || file_name(folder) == "node_modules"
    };
    // A folder that cannot be read, such as a database's volume, holds nothing that Cargo compiles.
    let mut enter =
        |folder: &Path| folder == root || !is_foreign(folder) && folder.read_dir().is_ok();
    let top = if is_project(root) { root.to_owned() } else { root.join("src") };
    let mut files = if top == root || top.is_dir() {
        watch.files_below(&top, &mut enter)?
    } else {
        watch.add(&top);
        Vec::new()
    };
    // An editor's new file is not on disk yet.
    files.retain(|path| {
        has_extension(path, "rs") && (path.is_file() || path.symlink_metadata().is_err())
    });
    Ok(files)
}
