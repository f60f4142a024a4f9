//! JSON. `json` needs only the syntax; `jsonb` also decodes strings and numbers.

use super::cursor::Cursor;
use super::fault::{Checked, Fault, require};
use super::numbers;

/// Keeps its own stack, so that deep nesting cannot overflow the thread's.
pub(super) fn check(text: &str, decoded: bool) -> Checked {
    let mut reader = Reader { cursor: Cursor::new(text), decoded };
    let mut closers = Vec::new();
    loop {
        if closers.last() == Some(&'}') {
            require(reader.eat('"'), "expected a key in double quotes")?;
            reader.string()?;
            require(reader.eat(':'), "expected `:` after a key")?;
        }
        match [('{', '}'), ('[', ']')].into_iter().find(|(opener, _)| reader.eat(*opener)) {
            Some((_, closer)) if reader.eat(closer) => {}
            Some((_, closer)) => {
                closers.push(closer);
                continue;
            }
            None => reader.scalar()?,
        }
        while closers.pop_if(|closer| reader.eat(*closer)).is_some() {}
        if closers.is_empty() {
            reader.skip_spaces();
            return require(reader.cursor.rest.is_empty(), "there is more after the value");
        }
        require(reader.eat(','), "expected `,` or a closing bracket")?;
    }
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    decoded: bool,
}

impl Reader<'_> {
    fn skip_spaces(&mut self) {
        self.cursor.take_while(|c| matches!(c, ' ' | '\t' | '\n' | '\r'));
    }

    fn eat(&mut self, c: char) -> bool {
        self.skip_spaces();
        self.cursor.eat(c)
    }

    fn scalar(&mut self) -> Checked {
        if self.eat('"') {
            return self.string();
        }
        let token = self.cursor.take_while(|c| c.is_alphanumeric() || "+-._".contains(c));
        if matches!(token, "true" | "false" | "null") {
            return Ok(());
        }
        require(is_number(token), "expected a JSON value; a string needs double quotes")?;
        if self.decoded { numbers::numeric(token) } else { Ok(()) }
    }

    /// From after the opening quote.
    fn string(&mut self) -> Checked {
        loop {
            match self.cursor.next()? {
                '"' => return Ok(()),
                '\\' if self.cursor.eat('u') => self.unicode_escape()?,
                '\\' => {
                    require("\"\\/bfnrt".contains(self.cursor.next()?), "an escape is unknown")?;
                }
                c => require(c >= ' ', "a control character in a string must be escaped")?,
            }
        }
    }

    fn unicode_escape(&mut self) -> Checked {
        const HALF: &str = "a surrogate lacks its other half";
        match self.code_unit()? {
            _ if !self.decoded => Ok(()),
            0 => Err(Fault::new("22P05", "text cannot hold \\u0000")),
            0xD800..0xDC00 => {
                require(self.cursor.eat('\\') && self.cursor.eat('u'), HALF)?;
                require((0xDC00..0xE000).contains(&self.code_unit()?), HALF)
            }
            unit => require(!(0xDC00..0xE000).contains(&unit), HALF),
        }
    }

    fn code_unit(&mut self) -> Checked<u32> {
        (0..4).try_fold(0, |unit, _| match self.cursor.next()?.to_digit(16) {
            Some(digit) => Ok(unit * 16 + digit),
            None => Err(Fault::syntax("expected four hexadecimal digits after `\\u`")),
        })
    }
}

fn is_number(token: &str) -> bool {
    let mut cursor = Cursor::new(token);
    cursor.eat('-');
    let mut complete = cursor.eat('0') || !cursor.digits(10).is_empty();
    if cursor.eat('.') {
        complete &= !cursor.digits(10).is_empty();
    }
    if cursor.eat_word("e") {
        cursor.eat_sign();
        complete &= !cursor.digits(10).is_empty();
    }
    complete && cursor.rest.is_empty()
}
