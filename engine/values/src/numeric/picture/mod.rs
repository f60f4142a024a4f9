//! `to_char` and `to_number`: numbers laid out by a picture such as `FM9,990.00`, in the C locale.

mod read;
mod write;

use crate::error::{Error, Result};
use crate::registry::{Args, Registry};
use crate::value::Value;

pub(super) fn register(r: &mut Registry) {
    r.scalar("to_char({int4|int8|float4|float8|numeric},text)", |a| {
        write::to_char(&a[0], a.ty(0)?, &*picture(a)?).map(Value::from)
    });
    r.scalar("to_number", |a| match a.text(1)? {
        "" => Ok(Value::Null),
        _ => read::to_number(a.text(0)?, &*picture(a)?).map(Value::from),
    });
}

fn picture(a: &Args) -> Result<std::sync::Arc<Picture>> {
    let text = a.text(1)?;
    a.call.memo(text, || Picture::parse(text))
}

#[derive(Clone, Copy, PartialEq)]
enum Item {
    Nine,
    Zero,
    Point,
    Group,
    Currency,
    Minus,
    Plus,
    Sign,
    Roman { lower: bool },
    Ordinal { lower: bool },
    Literal(char),
}

/// Where `S` puts the sign: next to the first digit or to the last.
#[derive(Clone, Copy, PartialEq)]
enum Anchor {
    Before,
    After,
}

#[derive(Default)]
struct Picture {
    items: Vec<Item>,
    /// Places for digits before and after the point, and the nines after `V`.
    whole: usize,
    fraction: usize,
    shift: Option<usize>,
    point: bool,
    /// The first place before the point that is a `0`, and the count of places up to the last `0`.
    first_zero: Option<usize>,
    zeros_end: usize,
    /// `FM`.
    compact: bool,
    /// `S`, and how many places stood before it.
    anchored: Option<(Anchor, usize)>,
    minus: bool,
    plus: bool,
    brackets: bool,
    roman: bool,
    scientific: bool,
}

const WORDS: [&str; 20] = [
    "EEEE", "FM", "MI", "PL", "PR", "RN", "SG", "SP", "TH", "9", "0", ".", ",", "B", "C", "D", "G",
    "L", "S", "V",
];

fn misuse(message: impl Into<String>) -> Error {
    Error::new("42601", message)
}

impl Picture {
    fn parse(mut text: &str) -> Result<Picture> {
        let mut picture = Picture::default();
        let mut quoted = false;
        while let Some(c) = text.chars().next() {
            let lower = c.is_ascii_lowercase();
            let written = |word: &&&str| match lower {
                true => text.starts_with(&word.to_ascii_lowercase()),
                false => text.starts_with(**word),
            };
            if let Some(word) = WORDS.iter().find(written).filter(|_| !quoted) {
                picture.add(word, lower)?;
                text = &text[word.len()..];
                continue;
            }
            text = &text[c.len_utf8()..];
            match (c, text.chars().next()) {
                ('"', _) => quoted = !quoted,
                ('\\', Some(next)) if quoted || next == '"' => {
                    picture.items.push(Item::Literal(next));
                    text = &text[next.len_utf8()..];
                }
                _ => picture.items.push(Item::Literal(c)),
            }
        }
        if picture.roman && (picture.has_signs() || picture.point || picture.has_padding()) {
            return Err(misuse("\"RN\" is incompatible with other formats"));
        }
        Ok(picture)
    }

    fn has_signs(&self) -> bool {
        self.anchored.is_some() || self.minus || self.plus || self.brackets
    }

    fn has_padding(&self) -> bool {
        self.shift.is_some() || self.first_zero.is_some()
    }

    fn check(&self, word: &str) -> Result<()> {
        Err(match word {
            "EEEE" if self.scientific => misuse("cannot use \"EEEE\" twice"),
            _ if self.scientific => misuse("\"EEEE\" must be the last pattern used"),
            "EEEE" if self.compact || self.has_signs() || self.roman || self.shift.is_some() => {
                misuse("\"EEEE\" is incompatible with other formats")
            }
            "9" | "0" if self.brackets => misuse(format!("\"{word}\" must be ahead of \"PR\"")),
            "." | "D" if self.point => misuse("multiple decimal points"),
            "." | "D" | "V" if self.point || word != "V" && self.shift.is_some() => {
                misuse("cannot use \"V\" and decimal point together")
            }
            "S" if self.anchored.is_some() => misuse("cannot use \"S\" twice"),
            "S" if self.has_signs() => {
                misuse("cannot use \"S\" and \"PL\"/\"MI\"/\"SG\"/\"PR\" together")
            }
            "MI" | "PL" | "SG" if self.anchored.is_some() => {
                misuse(format!("cannot use \"S\" and \"{word}\" together"))
            }
            "PR" if self.anchored.is_some() || self.minus || self.plus => {
                misuse("cannot use \"PR\" and \"S\"/\"PL\"/\"MI\"/\"SG\" together")
            }
            "RN" if self.roman => misuse("cannot use \"RN\" twice"),
            _ => return Ok(()),
        })
    }

    fn add(&mut self, word: &str, lower: bool) -> Result<()> {
        self.check(word)?;
        match word {
            "9" if self.shift.is_some() => self.shift = self.shift.map(|places| places + 1),
            "9" | "0" if self.point => self.fraction += 1,
            "9" | "0" => self.whole += 1,
            "." | "D" => self.point = true,
            "FM" => self.compact = true,
            "S" if self.point => self.anchored = Some((Anchor::After, self.whole)),
            "S" => self.anchored = Some((Anchor::Before, self.whole)),
            "MI" => self.minus = true,
            "PL" => self.plus = true,
            "SG" => (self.minus, self.plus) = (true, true),
            "PR" => self.brackets = true,
            "RN" => self.roman = true,
            "V" => self.shift = self.shift.or(Some(0)),
            "EEEE" => self.scientific = true,
            _ => {}
        }
        if word == "0" {
            self.first_zero = self.first_zero.or((!self.point).then(|| self.whole - 1));
            self.zeros_end = self.whole + self.fraction;
        }
        self.items.push(match word {
            "9" => Item::Nine,
            "0" => Item::Zero,
            "." | "D" => Item::Point,
            "," | "G" => Item::Group,
            "L" => Item::Currency,
            "MI" => Item::Minus,
            "PL" => Item::Plus,
            "SG" => Item::Sign,
            "RN" => Item::Roman { lower },
            "TH" => Item::Ordinal { lower },
            _ => return Ok(()),
        });
        Ok(())
    }
}
