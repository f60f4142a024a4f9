//! `to_number`.

use super::{Anchor, Item, Picture};
use crate::datum::Datum;
use crate::error::{Error, Result};
use crate::numeric::Numeric;
use crate::types::{Kind, Type};

pub(super) fn to_number(text: &str, picture: &Picture) -> Result<Numeric> {
    if picture.scientific || picture.roman {
        return Err(Error::unsupported("to_number with \"EEEE\" or \"RN\""));
    }
    let mut reader = Reader { picture, rest: text, sign: None, digits: String::new() };
    for &item in &picture.items {
        reader.read(item);
    }
    let sign = reader.sign.unwrap_or(' ');
    let number: Numeric = format!("{sign}{}", reader.digits.trim_end_matches('.')).parse()?;
    let shift = picture.shift.unwrap_or(0);
    let modifier = [(picture.whole + shift) as i32 + number.scale(), number.scale()];
    let ty = Type::new(0, "numeric", Kind::Numeric).with_modifier(&modifier);
    let number = number.coerce(&ty, false)?;
    match picture.shift {
        Some(shift) => number.mul(&Numeric::from(10_i64).power(&(-(shift as i64)).into())?),
        None => Ok(number),
    }
}

struct Reader<'a> {
    picture: &'a Picture,
    rest: &'a str,
    sign: Option<char>,
    digits: String,
}

impl Reader<'_> {
    fn take(&mut self, wanted: impl Fn(char) -> bool) -> Option<char> {
        let c = self.rest.chars().next().filter(|&c| wanted(c))?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn skip(&mut self, wanted: fn(char) -> bool) {
        self.take(wanted);
    }

    /// Skips a character that is no part of a number.
    fn skip_filler(&mut self) {
        self.take(|c| !c.is_ascii_digit() && !".,+-".contains(c));
    }

    fn take_sign(&mut self, signs: &str) -> bool {
        let sign = self.take(|c| signs.contains(c));
        self.sign = sign.map(|c| if c == '+' { '+' } else { '-' }).or(self.sign);
        sign.is_some()
    }

    fn read(&mut self, item: Item) {
        let signs = match item {
            Item::Nine | Item::Zero | Item::Point => return self.read_place(item),
            Item::Minus => "-",
            Item::Plus => "+",
            Item::Sign => "+-",
            Item::Currency => "",
            Item::Group if !self.picture.compact => return self.skip(|c| c == ','),
            Item::Literal(_) => return self.skip(|_| true),
            Item::Ordinal { .. } if !self.picture.point => {
                self.skip_filler();
                ""
            }
            _ => return,
        };
        if !self.take_sign(signs) {
            self.skip_filler();
        }
    }

    fn read_place(&mut self, item: Item) {
        let picture = self.picture;
        let has_digits = |digits: &str| digits.contains(|c: char| c.is_ascii_digit());
        self.take(|c| c == ' ');
        if self.sign.is_none() && item != Item::Point && !has_digits(&self.digits) {
            self.take_sign(if picture.brackets { "+-<" } else { "+-" });
        }
        let Some(c) = self.take(|_| true) else { return };
        let decimals = self.digits.split_once('.').map(|(_, decimals)| decimals.len());
        if c.is_ascii_digit() && decimals == Some(picture.fraction) {
            return;
        }
        let belongs = c.is_ascii_digit() || c == '.' && picture.point && decimals.is_none();
        if belongs {
            self.digits.push(c);
        }
        if self.sign.is_some() || !has_digits(&self.digits) {
            return;
        }
        match picture.anchored {
            Some((Anchor::Before | Anchor::After, _)) if belongs => _ = self.take_sign("+-"),
            None if (picture.plus || picture.minus) && "+-".contains(c) => self.sign = Some(c),
            _ => {}
        }
    }
}
