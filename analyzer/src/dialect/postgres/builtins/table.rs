//! A text file of sorted lines.

use std::ops::Range;

pub(super) struct Table {
    pub(super) rows: Vec<&'static str>,
}

impl Table {
    pub(super) fn new(text: &'static str) -> Self {
        Table { rows: text.lines().collect() }
    }

    /// The positions of the rows that begin with `key` and then `separator`.
    pub(super) fn find(&self, key: &str, separator: char) -> Range<usize> {
        let mut prefix = String::with_capacity(key.len() + 1);
        prefix.push_str(key);
        prefix.push(separator);
        let rows = self.rows.as_slice();
        let start = rows.partition_point(|row| *row < prefix.as_str());
        let mut end = start;
        while end < rows.len() && rows[end].starts_with(prefix.as_str()) {
            end += 1;
        }
        start..end
    }

    /// The position of the row whose first field is `key`.
    pub(super) fn position(&self, key: &str) -> Option<usize> {
        self.find(key, '\t').next()
    }
}

/// The first `N` fields of a row. Those that it lacks are empty.
pub(super) fn fields<const N: usize>(row: &str) -> [&str; N] {
    let mut fields = row.split('\t');
    std::array::from_fn(|_| fields.next().unwrap_or(""))
}

/// What a row begins with: a name, without any parameter types.
pub(super) fn name(row: &str) -> &str {
    row.split(['\t', '(']).next().unwrap_or(row)
}
