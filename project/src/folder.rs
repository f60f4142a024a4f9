//! Lists the files in a folder, in an order that is the same on every system.

use std::cmp::Ordering;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::diagnostic::Diagnostic;

/// The files in and below a folder, in natural order. `enter` is asked about each folder, this one
/// included, before it is read.
pub(crate) fn files_below(
    folder: &Path,
    enter: &mut dyn FnMut(&Path) -> bool,
) -> Result<Vec<PathBuf>, Vec<Diagnostic>> {
    let mut files = Vec::new();
    walk(folder, enter, &mut HashSet::new(), &mut files)?;
    Ok(files)
}

fn walk(
    folder: &Path,
    enter: &mut dyn FnMut(&Path) -> bool,
    visited: &mut HashSet<PathBuf>,
    files: &mut Vec<PathBuf>,
) -> Result<(), Vec<Diagnostic>> {
    let unreadable = |cause| vec![Diagnostic::unreadable(folder, &cause)];
    // A symbolic link can lead back to a folder above it.
    if !visited.insert(openable(folder).canonicalize().map_err(unreadable)?) || !enter(folder) {
        return Ok(());
    }
    for path in entries(folder).map_err(unreadable)? {
        match path.is_dir() {
            true => walk(&path, enter, visited, files)?,
            false => files.push(path),
        }
    }
    Ok(())
}

/// The empty path stands for the current folder, so that paths below it print without `./`.
fn openable(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

/// What is directly in a folder, in natural order, without hidden files and editors' leftovers.
pub(crate) fn entries(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut named = Vec::new();
    for entry in openable(folder).read_dir()? {
        let path = folder.join(entry?.file_name());
        let name = file_name(&path);
        if !is_hidden(&name) {
            named.push((name, path));
        }
    }
    named.sort_by(|(a, _), (b, _)| natural_order(a, b));
    Ok(named.into_iter().map(|(_, path)| path).collect())
}

pub(crate) fn is_hidden(name: &str) -> bool {
    name.starts_with(['.', '#', '~'])
}

/// The order in which [`files_below`] gives two files.
pub(crate) fn path_order(a: &Path, b: &Path) -> Ordering {
    let first_difference = a.iter().zip(b).find(|(a, b)| a != b);
    first_difference.map_or_else(
        || a.cmp(b),
        |(a, b)| natural_order(&a.to_string_lossy(), &b.to_string_lossy()),
    )
}

pub(crate) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// The digits at the start of `text`, and what follows them.
pub(crate) fn leading_digits(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()))
}

/// A key that orders strings of digits by value, however long they are.
pub(crate) fn number(digits: &str) -> (usize, &str) {
    let digits = digits.trim_start_matches('0');
    (digits.len(), digits)
}

/// Orders names as text, but each run of digits by its value: `2_b` comes before `10_a`.
pub(crate) fn natural_order(a: &str, b: &str) -> Ordering {
    fn pieces(mut rest: &str) -> impl Iterator<Item = (char, (usize, &str))> {
        std::iter::from_fn(move || {
            let first = rest.chars().next()?;
            let (digits, after) = leading_digits(rest);
            rest = if digits.is_empty() { &rest[first.len_utf8()..] } else { after };
            Some((if digits.is_empty() { first } else { '0' }, number(digits)))
        })
    }
    pieces(a).cmp(pieces(b)).then_with(|| a.cmp(b))
}
