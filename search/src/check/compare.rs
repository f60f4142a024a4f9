//! Whether two results are the same, as far as SQL determines them.

use rowproof_verify::database::Rows;

type Row = Vec<Option<String>>;

pub(super) fn same(a: &Rows, b: &Rows, in_order: bool) -> bool {
    let canonical = |result: &Rows| {
        let row = |row: &Row| row.iter().map(|value| value.as_deref().map(canonical)).collect();
        let mut rows: Vec<Row> = result.rows.iter().map(row).collect();
        if !in_order {
            rows.sort();
        }
        rows
    };
    a.rows == b.rows || canonical(a) == canonical(b)
}

/// DISTINCT or `min` may pick either of `1.0` and `1.00`, or of `0` and `-0`, and the last digits of
/// a sum of floats depend on its order. So each fraction in a value is cut to twelve digits.
/// A whole number stays as it is, with any leading zeros.
fn canonical(value: &str) -> String {
    let (mut text, mut rest) = (String::new(), value);
    while let Some(start) = rest.find(|c: char| c.is_ascii_digit()) {
        let length = rest[start..].find(|c: char| !c.is_ascii_digit() && c != '.');
        let (before, digits) =
            (&rest[..start], &rest[start..length.map_or(rest.len(), |length| start + length)]);
        let short = match digits.split_once('.') {
            Some((whole, fraction)) if fraction.bytes().all(|digit| digit == b'0') => whole,
            _ => digits,
        };
        match short.parse::<f64>() {
            _ if short == "0" => {
                text += &format!("{}0", before.strip_suffix('-').unwrap_or(before))
            }
            Ok(number) if short.contains('.') => {
                let cut = format!("{number:.11e}").parse::<f64>().unwrap_or(number);
                text += &format!("{before}{cut}");
            }
            _ => text += &format!("{before}{short}"),
        }
        rest = &rest[start + digits.len()..];
    }
    text + rest
}

pub(super) fn shown(result: &Rows) -> String {
    const MOST_ROWS: usize = 12;
    let row = |row: &Row| {
        row.iter().map(|value| value.as_deref().unwrap_or("NULL")).collect::<Vec<_>>().join("|")
    };
    let rows: Vec<String> = result.rows.iter().take(MOST_ROWS).map(row).collect();
    format!("{} rows [{}]", result.rows.len(), rows.join("; "))
}

#[test]
fn only_the_spelling_of_a_number_and_the_order_of_rows_are_passed_over() {
    let rows = |values: &[&str]| {
        let mut result = Rows::default();
        result.rows = values.iter().map(|value| vec![Some(value.to_string())]).collect();
        result
    };
    assert!(same(&rows(&["{1.0,-0}", "0.30000000000000004"]), &rows(&["0.3", "{1,0}"]), false));
    assert!(same(&rows(&["0.9999999999999999"]), &rows(&["1.00"]), false));
    assert!(!same(&rows(&["9007199254740993"]), &rows(&["9007199254740992"]), false));
    assert!(!same(&rows(&["2024-01-05"]), &rows(&["2024-1-5"]), false));
    assert!(!same(&rows(&["1", "2"]), &rows(&["2", "1"]), true));
    for (a, b) in
        [("1", "-1"), ("10", "1"), ("1.5", "1.4"), ("a", "A"), ("2024-01-31", "2024-01-30")]
    {
        assert!(!same(&rows(&[a]), &rows(&[b]), false), "{a} {b}");
    }
}
