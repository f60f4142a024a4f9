//! `to_char` of a number.

use super::{Anchor, Item, Picture};
use crate::error::{Error, Result};
use crate::float::narrowed;
use crate::numeric::{Numeric, ten_to};
use crate::types::{Kind, Type};
use crate::value::Value;

pub(super) fn to_char(value: &Value, ty: &Type, picture: &Picture) -> Result<String> {
    if picture.scientific {
        return scientific(value, picture);
    }
    let shift = picture.shift.unwrap_or(0);
    let (whole, mut fraction) = (picture.whole + shift, picture.fraction);
    let text = match *value {
        Value::Float(number) => {
            let precise: usize = if matches!(ty.kind(), Kind::Float4) { 6 } else { 15 };
            let number = narrowed(number * 10_f64.powi(shift as i32), ty);
            let shown = |places: usize| match number.is_finite() {
                true => format!("{number:.places$}"),
                false => Numeric::from_f64(number).to_string(),
            };
            fraction = fraction.min(precise.saturating_sub(shown(0).trim_start_matches('-').len()));
            shown(fraction)
        }
        _ => {
            let shifted = exact(value)?.mul(&Numeric::from_big(ten_to(shift as i32), 0)?)?;
            if let Value::Int(_) = value {
                crate::integer::fitted(shifted.to_i64(), ty)?;
            }
            shifted.round(fraction as i32)?.to_string()
        }
    };
    let negative = text.starts_with('-');
    let digits = text.trim_start_matches('-');
    let used = digits.find('.').unwrap_or(digits.len());
    let overflowed = format!("{}.{}", "#".repeat(whole), "#".repeat(fraction));
    let number = if used > whole { &overflowed } else { digits };
    let mut layout = Layout::new(picture, number, negative, whole.saturating_sub(used));
    layout.places = whole + fraction + usize::from(picture.point);
    picture.items.iter().try_for_each(|&item| layout.write(item, &text))?;
    layout.out.truncate(layout.out.find('\0').unwrap_or(usize::MAX));
    Ok(layout.out)
}

fn exact(value: &Value) -> Result<Numeric> {
    match value {
        Value::Int(number) => Ok((*number).into()),
        Value::Float(number) => Ok(Numeric::from_f64(*number)),
        _ => value.as_numeric().cloned(),
    }
}

fn scientific(value: &Value, picture: &Picture) -> Result<String> {
    let (number, places) = (exact(value)?, picture.fraction);
    if !number.is_finite() {
        return Ok(format!(" {}.{}", "#".repeat(picture.whole), "#".repeat(places + 4)));
    }
    let (mantissa, exponent) = match value {
        Value::Float(number) => {
            let text = format!("{number:.*e}", places.min(350));
            let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
            (mantissa.to_owned(), exponent.parse().unwrap_or(0))
        }
        _ => {
            let digits = number.coefficient_at(places as i32 - number.exponent());
            (Numeric::from_big(digits, places as i32)?.to_string(), number.exponent())
        }
    };
    let space = if mantissa.starts_with('-') { "" } else { " " };
    Ok(format!("{space}{mantissa}e{exponent:+03}"))
}

/// Deals the characters of a number out to the places of a picture, from left to right.
struct Layout<'a> {
    picture: &'a Picture,
    number: &'a str,
    negative: bool,
    /// The places that are left over before the first digit.
    unused: usize,
    places: usize,
    /// With `FM`, the last character of the number that is shown in any case.
    last_shown: Option<usize>,
    sign_pending: bool,
    place: usize,
    next: usize,
    after_digit: bool,
    out: String,
}

impl<'a> Layout<'a> {
    fn new(picture: &'a Picture, number: &'a str, negative: bool, unused: usize) -> Self {
        let last_shown = (picture.compact && picture.point && number.contains('.')).then(|| {
            let forced = picture.zeros_end.saturating_sub(unused).min(number.len() - 1);
            forced.max(number.trim_end_matches('0').len() - 1)
        });
        let sign_pending = match picture.plus || picture.minus {
            true => !picture.minus,
            false => negative || !picture.compact || picture.anchored.is_some(),
        };
        Layout {
            picture,
            number,
            negative,
            unused,
            places: 0,
            last_shown,
            sign_pending,
            place: 0,
            next: 0,
            after_digit: false,
            out: String::new(),
        }
    }

    fn sign(&self) -> char {
        if self.negative { '-' } else { '+' }
    }

    fn pad(&mut self) {
        if !self.picture.compact {
            self.out.push(' ');
        }
    }

    fn write(&mut self, item: Item, signed: &str) -> Result<()> {
        let cased = |text: &str, lower| if lower { text.to_lowercase() } else { text.to_owned() };
        match item {
            Item::Nine | Item::Zero | Item::Point if self.picture.roman => {}
            Item::Nine | Item::Zero | Item::Point => self.fill_place(item),
            Item::Group if self.after_digit => self.out.push(','),
            Item::Minus if self.negative => self.out.push('-'),
            Item::Plus if !self.negative => self.out.push('+'),
            Item::Group | Item::Minus | Item::Plus => self.pad(),
            Item::Sign => self.out.push(self.sign()),
            Item::Currency => self.out.push(' '),
            Item::Literal(c) => self.out.push(c),
            Item::Roman { lower } => {
                let width = if self.picture.compact { 0 } else { 15 };
                self.out += &format!("{:>width$}", cased(&roman(signed), lower));
            }
            Item::Ordinal { lower } => {
                let Picture { roman, point, .. } = *self.picture;
                if !(roman || point || self.negative || self.number.starts_with('#')) {
                    self.out += &cased(ordinal(self.number)?, lower);
                }
            }
        }
        Ok(())
    }

    fn anchor(&self) -> Option<Anchor> {
        let whole = self.picture.whole + self.picture.shift.unwrap_or(0);
        self.picture.anchored.map(|(anchor, at)| if at == whole { Anchor::After } else { anchor })
    }

    fn fill_place(&mut self, item: Item) {
        let picture = self.picture;
        let zero_filled = picture.first_zero.is_some_and(|first| first <= self.place);
        let bare_point = self.last_shown.is_some_and(|at| self.number.as_bytes()[at] == b'.');
        // The zero of 0.5 is not shown unless the picture asks for it.
        let hidden_zero = picture.first_zero.is_none()
            && self.next == 0
            && self.number.starts_with('0')
            && self.number.contains('.');
        let started = self.place >= self.unused || zero_filled;
        if self.sign_pending && started && (!hidden_zero || bare_point) {
            self.open_sign();
        }
        self.after_digit = false;
        if self.place >= self.unused {
            // Where the digits of a float run out, the server's text ends.
            let c = self.number.as_bytes().get(self.next).map_or('\0', |&byte| byte.into());
            match c {
                '.' => self.out.push('.'),
                _ if item != Item::Zero && self.last_shown.is_some_and(|last| self.next > last) => {
                }
                _ if hidden_zero && bare_point => self.out.push('0'),
                _ if hidden_zero => self.pad(),
                _ => self.push_digit(c),
            }
            self.next += usize::from(c != '\0');
        } else if zero_filled {
            self.push_digit('0');
        } else {
            self.pad();
        }
        self.place += 1;
        if self.place == self.places && self.last_shown != Some(self.next) {
            self.close_sign();
        }
    }

    fn push_digit(&mut self, digit: char) {
        self.out.push(digit);
        self.after_digit = true;
    }

    fn open_sign(&mut self) {
        match (self.anchor(), self.negative) {
            (Some(Anchor::After), _) => return,
            (Some(Anchor::Before), _) => self.out.push(self.sign()),
            (None, true) => self.out.push(if self.picture.brackets { '<' } else { '-' }),
            (None, false) => self.pad(),
        }
        self.sign_pending = false;
    }

    fn close_sign(&mut self) {
        match self.picture.brackets && !self.sign_pending {
            true if self.negative => self.out.push('>'),
            true => self.pad(),
            false if self.anchor() == Some(Anchor::After) => self.out.push(self.sign()),
            false => {}
        }
    }
}

fn roman(number: &str) -> String {
    const NUMERALS: [&str; 13] =
        ["M", "CM", "D", "CD", "C", "XC", "L", "XL", "X", "IX", "V", "IV", "I"];
    const VALUES: [usize; 13] = [1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1];
    let Ok(mut rest @ 1..4000) = number.parse::<usize>() else { return "#".repeat(15) };
    let mut text = String::new();
    for (numeral, value) in NUMERALS.iter().zip(VALUES) {
        text += &numeral.repeat(rest / value);
        rest %= value;
    }
    text
}

fn ordinal(number: &str) -> Result<&'static str> {
    Ok(match number.as_bytes() {
        [.., b'1', b'0'..=b'9'] => "TH",
        [.., b'1'] => "ST",
        [.., b'2'] => "ND",
        [.., b'3'] => "RD",
        [.., b'0'..=b'9'] => "TH",
        _ => return Err(Error::new("22P02", format!("\"{number}\" is not a number"))),
    })
}
