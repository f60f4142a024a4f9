//! Array literals, such as `{a,"b c",NULL}` and `[0:1][1:1]={{1},{2}}`.

use super::cursor::{Cursor, is_space};
use super::fault::{Checked, Fault, require};

const MOST_DIMENSIONS: usize = 6;
const RAGGED: &str = "its dimensions do not agree";

type Visit<'a> = &'a mut dyn FnMut(Option<String>) -> Checked;

/// Visits each element as it is read, so that faults are found in the order of the text.
pub(super) fn read(text: &str, delimiter: char, visit: Visit) -> Checked {
    let mut cursor = Cursor::trimmed(text);
    let lengths = declared_lengths(&mut cursor)?;
    require(cursor.eat('{'), "an array begins with `{`")?;
    let settled = !lengths.is_empty();
    let mut reader = Reader { cursor, delimiter, lengths, settled, visit };
    reader.level(0)?;
    require(reader.cursor.is_finished(), "there is more after the closing `}`")
}

fn within_limits(holds: bool) -> Checked {
    if holds {
        Ok(())
    } else {
        Err(Fault::new("54000", "its dimensions are too many or too large"))
    }
}

fn declared_lengths(cursor: &mut Cursor) -> Checked<Vec<Option<i64>>> {
    let mut lengths = Vec::new();
    while cursor.eat('[') {
        within_limits(lengths.len() < MOST_DIMENSIONS)?;
        let first = bound(cursor)?;
        let (lower, upper) = if cursor.eat(':') { (first, bound(cursor)?) } else { (1, first) };
        require(cursor.eat(']'), "expected `]` after the bounds")?;
        if upper < lower {
            return Err(Fault::new("2202E", "an upper bound is less than its lower bound"));
        }
        within_limits(upper < i32::MAX.into() && upper - lower < i32::MAX.into())?;
        lengths.push(Some(upper - lower + 1));
        cursor.skip_spaces();
    }
    require(lengths.is_empty() || cursor.eat('='), "an array's elements go between `{` and `}`")?;
    cursor.skip_spaces();
    Ok(lengths)
}

fn bound(cursor: &mut Cursor) -> Checked<i64> {
    let sign = if cursor.eat_sign() { -1 } else { 1 };
    let digits = cursor.digits(10);
    require(!digits.is_empty(), "an array's elements go between `{` and `}`")?;
    let bound = digits.parse().unwrap_or(i64::MAX) * sign;
    within_limits(i32::try_from(bound).is_ok())?;
    Ok(bound)
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    delimiter: char,
    /// The length of each dimension, once it is known.
    lengths: Vec<Option<i64>>,
    /// Whether the number of dimensions is known.
    settled: bool,
    visit: Visit<'a>,
}

impl Reader<'_> {
    fn eat(&mut self, c: char) -> bool {
        self.cursor.skip_spaces();
        self.cursor.eat(c)
    }

    /// From after a `{` to after its `}`.
    fn level(&mut self, depth: usize) -> Checked {
        within_limits(depth < MOST_DIMENSIONS)?;
        if depth == self.lengths.len() {
            require(!self.settled, RAGGED)?;
            self.lengths.push(None);
        }
        let mut length = 0;
        while !self.eat('}') {
            require(length == 0 || self.eat(self.delimiter), "expected a delimiter or `}`")?;
            if self.eat('{') {
                self.level(depth + 1)?;
            } else {
                let element = self.element()?;
                (self.visit)(element)?;
                self.settled = true;
                require(depth + 1 == self.lengths.len(), RAGGED)?;
            }
            length += 1;
        }
        require(*self.lengths[depth].get_or_insert(length) == length, RAGGED)
    }

    fn element(&mut self) -> Checked<Option<String>> {
        let ends = [self.delimiter, '}'];
        let mut element = String::new();
        if self.cursor.eat('"') {
            while !self.cursor.eat('"') {
                self.cursor.eat('\\');
                element.push(self.cursor.next()?);
            }
            self.cursor.skip_spaces();
            let ended = self.cursor.sees(|c| ends.contains(&c) || c == '{');
            return require(ended, "expected a delimiter or `}`").map(|()| Some(element));
        }
        // The length without any white space at the end, unless that is escaped.
        let (mut kept, mut escapes) = (0, false);
        while !self.cursor.rest.starts_with(ends) {
            let escaped = self.cursor.eat('\\');
            let c = self.cursor.next()?;
            require(escaped || !matches!(c, '{' | '"'), "an element is wrongly quoted")?;
            element.push(c);
            escapes |= escaped;
            if escaped || !is_space(c) {
                kept = element.len();
            }
        }
        require(kept > 0, "an element is missing")?;
        element.truncate(kept);
        Ok((escapes || !element.eq_ignore_ascii_case("null")).then_some(element))
    }
}
