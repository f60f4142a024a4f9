//! Rows as a table for people, or as CSV for programs.

use rowproof_engine::{Column, Type};
use rowproof_project::printable;
use unicode_width::UnicodeWidthStr;

use crate::terminal::counted;

/// Each value's text form, or `None` for NULL.
pub(super) type Row = Vec<Option<String>>;

/// One line as COPY writes it: NULL is an empty field, and an empty string is `""`.
pub(super) fn csv(row: &Row) -> String {
    let field = |value: &Option<String>| match value.as_deref() {
        Some(text) if matches!(text, "" | "\\.") || text.contains([',', '"', '\n', '\r']) => {
            format!("\"{}\"", text.replace('"', "\"\""))
        }
        text => text.unwrap_or_default().to_owned(),
    };
    row.iter().map(field).collect::<Vec<_>>().join(",") + "\n"
}

fn lines(text: Option<&str>) -> Vec<String> {
    printable(text.unwrap_or_default()).split('\n').map(|line| line.replace('\t', "    ")).collect()
}

fn is_number(column: &Column) -> bool {
    let named = |name| Type::named(name).is_some_and(|ty| ty.oid() == column.ty.base().oid());
    ["int2", "int4", "int8", "float4", "float8", "numeric"].into_iter().any(named)
}

/// Numbers stand to the right. A value's line that another follows ends in `+`.
pub(super) fn table(columns: &[Column], rows: &[Row], mut print: impl FnMut(&str)) {
    let names: Row = columns.iter().map(|column| Some(column.name.clone())).collect();
    let all = || [&names].into_iter().chain(rows);
    let width = |index: usize| {
        let lines = all().flat_map(|row| lines(row[index].as_deref()));
        lines.map(|line| line.width()).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..columns.len()).map(width).collect();
    let numbers: Vec<bool> = columns.iter().map(is_number).collect();
    for (position, row) in all().enumerate() {
        let cells: Vec<_> = row.iter().map(|value| lines(value.as_deref())).collect();
        for level in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
            let part = |index: usize| {
                let text = cells[index].get(level).map_or("", String::as_str);
                let gap = " ".repeat(widths[index] - text.width());
                let more = if level + 1 < cells[index].len() { '+' } else { ' ' };
                match numbers[index] {
                    true => format!(" {gap}{text}{more}"),
                    false => format!(" {text}{gap}{more}"),
                }
            };
            print((0..cells.len()).map(part).collect::<Vec<_>>().join("|").trim_end());
        }
        if position == 0 {
            print(&widths.iter().map(|width| "-".repeat(width + 2)).collect::<Vec<_>>().join("+"));
        }
    }
    print(&format!("({})", counted(rows.len(), "row", "rows")));
}
