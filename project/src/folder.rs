//! Lists the files in a folder, in an order that is the same on every system.

use std::cmp::Ordering;
use std::path::{Path, PathBuf};

use crate::diagnostic::Diagnostic;

/// The files and folders in or below a folder, without hidden ones and editors' leftovers.
#[derive(Default)]
pub(crate) struct Listing {
    pub(crate) files: Vec<PathBuf>,
    /// The folder itself, and then those below it.
    pub(crate) folders: Vec<PathBuf>,
}

impl Listing {
    /// Lists `folder`, and tells `before_reading` of each folder on the way.
    pub(crate) fn of(
        folder: &Path,
        before_reading: &mut dyn FnMut(&Path),
    ) -> Result<Listing, Vec<Diagnostic>> {
        let mut listing = Listing::default();
        listing.add(folder, &mut Vec::new(), before_reading)?;
        Ok(listing)
    }

    fn add(
        &mut self,
        folder: &Path,
        ancestors: &mut Vec<PathBuf>,
        before_reading: &mut dyn FnMut(&Path),
    ) -> Result<(), Vec<Diagnostic>> {
        let unreadable = |cause| vec![Diagnostic::unreadable(folder, &cause)];
        let real = folder.canonicalize().map_err(unreadable)?;
        if ancestors.contains(&real) {
            return Ok(());
        }
        before_reading(folder);
        self.folders.push(folder.to_owned());
        ancestors.push(real);
        for path in entries(folder).map_err(unreadable)? {
            match path.is_dir() {
                true => self.add(&path, ancestors, before_reading)?,
                false => self.files.push(path),
            }
        }
        ancestors.pop();
        Ok(())
    }
}

/// What is directly in a folder, in natural order.
pub(crate) fn entries(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut named = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        let name = file_name(&path);
        if !name.starts_with(['.', '#', '~']) {
            named.push((name, path));
        }
    }
    named.sort_by(|(a, _), (b, _)| natural_order(a, b));
    Ok(named.into_iter().map(|(_, path)| path).collect())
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
