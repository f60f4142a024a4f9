//! Range literals, such as `[1,5)`, and multirange literals, such as `{[1,5),empty}`.

use super::cursor::Cursor;
use super::fault::{Checked, Fault, require};
use super::{datetimes, numbers};
use crate::ids::TypeId;

/// The lower and the upper bound, where it has them.
pub(super) fn read_range(text: &str) -> Checked<[Option<String>; 2]> {
    const ENDS: [char; 3] = [',', ')', ']'];
    let mut cursor = Cursor::trimmed(text);
    let mut bounds = [None, None];
    if !cursor.eat_word("empty") {
        require(cursor.eat('[') || cursor.eat('('), "a range begins with `[` or `(`")?;
        bounds[0] = cursor.item(&ENDS)?;
        require(cursor.eat(','), "expected `,` after the lower bound")?;
        bounds[1] = cursor.item(&ENDS)?;
        require(cursor.eat(']') || cursor.eat(')'), "it has more than two bounds")?;
    }
    require(cursor.is_finished(), "there is more after the range")?;
    Ok(bounds)
}

/// Refuses bounds that are plainly the wrong way round.
pub(super) fn check_order(subtype: TypeId, lower: &str, upper: &str) -> Checked {
    fn descend<T: PartialOrd>(lower: Option<T>, upper: Option<T>) -> bool {
        lower.zip(upper).is_some_and(|(lower, upper)| lower > upper)
    }
    let reversed = match subtype {
        TypeId::INT4 | TypeId::INT8 => numbers::integer(lower, 64)? > numbers::integer(upper, 64)?,
        // Rounding can make two numbers equal, but cannot swap them.
        TypeId::NUMERIC => descend(lower.trim().parse::<f64>().ok(), upper.trim().parse().ok()),
        TypeId::DATE | TypeId::TIMESTAMP => {
            descend(datetimes::plain_date(lower), datetimes::plain_date(upper))
        }
        _ => false,
    };
    match reversed {
        true => Err(Fault::new("22000", "its lower bound is greater than its upper bound")),
        false => Ok(()),
    }
}

/// Visits the text of each range.
pub(super) fn read_multirange(text: &str, visit: &dyn Fn(&str) -> Checked) -> Checked {
    let mut cursor = Cursor::trimmed(text);
    require(cursor.eat('{'), "a multirange begins with `{`")?;
    let mut first = true;
    loop {
        cursor.skip_spaces();
        if cursor.eat('}') {
            return require(cursor.is_finished(), "there is more after the closing `}`");
        }
        require(std::mem::take(&mut first) || cursor.eat(','), "expected `,` or `}`")?;
        cursor.skip_spaces();
        if !cursor.eat_word("empty") {
            visit(range_text(&mut cursor)?)?;
        }
    }
}

fn range_text<'a>(cursor: &mut Cursor<'a>) -> Checked<&'a str> {
    let start = cursor.rest;
    require(cursor.eat('[') || cursor.eat('('), "expected a range")?;
    let mut quoted = false;
    loop {
        match cursor.next()? {
            '"' => quoted = !quoted,
            // Here the server escapes the next character that is not white space.
            '\\' => {
                cursor.skip_spaces();
                cursor.next()?;
            }
            ']' | ')' if !quoted => return Ok(&start[..start.len() - cursor.rest.len()]),
            _ => {}
        }
    }
}
