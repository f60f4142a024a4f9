//! The table of known extensions.

use std::sync::LazyLock;

use super::table::{Table, fields, name};

/// Each row is an extension's name, a section, and then a row as in the file of that section's name.
pub(super) static EXTENSIONS: LazyLock<Table> =
    LazyLock::new(|| Table::new(include_str!("data/extensions.tsv")));

pub(super) fn section(
    extension: &str,
    section: &str,
) -> impl Iterator<Item = &'static str> + use<> {
    let key = format!("{extension}\t{section}");
    EXTENSIONS.rows[EXTENSIONS.find(&key, '\t')].iter().map(move |row| &row[key.len() + 1..])
}

/// The extensions that must be installed before this one, in the order to install them.
pub(crate) fn required_extensions(name: &str) -> Vec<&'static str> {
    section(name, "requires").flat_map(|names| names.split(',')).collect()
}

pub(super) fn extension_with(wanted: &str) -> Option<&'static str> {
    EXTENSIONS.rows.iter().find_map(|row| {
        let [extension, section, key] = fields(row);
        (matches!(section, "types" | "functions") && name(key) == wanted).then_some(extension)
    })
}
