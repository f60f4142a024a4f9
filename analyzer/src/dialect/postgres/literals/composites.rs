//! Row literals, such as `(1,"a b",)`.

use super::cursor::Cursor;
use super::fault::{Checked, require};

/// Visits each of the fields that is not NULL, with its position.
pub(super) fn read(text: &str, fields: usize, visit: &dyn Fn(usize, &str) -> Checked) -> Checked {
    let mut cursor = Cursor::trimmed(text);
    require(cursor.eat('('), "a row begins with `(`")?;
    for position in 0..fields {
        require(position == 0 || cursor.eat(','), "it has too few fields")?;
        if let Some(field) = cursor.item(&[',', ')'])? {
            visit(position, &field)?;
        }
    }
    require(cursor.eat(')'), "it has too many fields")?;
    require(cursor.is_finished(), "there is more after the closing `)`")
}
