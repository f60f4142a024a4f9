//! Bit strings: `bit` and `varbit`.

pub(crate) mod functions;

use std::ops::Deref;
use std::sync::Arc;

use crate::context::Context;
use crate::datum::Datum;
use crate::error::{Error, Result};
use crate::forms::Wire;
use crate::types::{Kind, Type};

/// The longest that a modifier can ask for.
pub(crate) const MAX_LENGTH: i64 = 83_886_080;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bits(Arc<[bool]>);

impl Deref for Bits {
    type Target = [bool];

    fn deref(&self) -> &[bool] {
        &self.0
    }
}

impl FromIterator<bool> for Bits {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Bits {
        Bits(bits.into_iter().collect())
    }
}

impl Bits {
    /// Eight to a byte, from the high bit down.
    fn packed(&self) -> impl Iterator<Item = u8> {
        let place = |(at, &bit): (usize, &bool)| u8::from(bit) << (7 - at);
        self.chunks(8).map(move |bits| bits.iter().enumerate().map(place).sum())
    }

    fn unpacked(bytes: &[u8], length: usize) -> Option<Bits> {
        let bit = |at: usize| bytes[at / 8] >> (7 - at % 8) & 1 == 1;
        (bytes.len() == length.div_ceil(8)).then(|| (0..length).map(bit).collect())
    }

    /// Cut, or filled with zeros.
    fn resized(&self, length: usize) -> Bits {
        self.iter().copied().chain(std::iter::repeat(false)).take(length).collect()
    }
}

impl Datum for Bits {
    fn parse(text: &str, _: &Type, _: &Context) -> Result<Self> {
        let (digits, width, base) = match text.strip_prefix(['x', 'X']) {
            Some(digits) => (digits, 4, "hexadecimal"),
            None => (text.strip_prefix(['b', 'B']).unwrap_or(text), 1, "binary"),
        };
        let mut bits = Vec::new();
        for c in digits.chars() {
            let invalid = || Error::new("22P02", format!("\"{c}\" is not a valid {base} digit"));
            let digit = c.to_digit(1 << width).ok_or_else(invalid)?;
            bits.extend((0..width).rev().map(|place| digit >> place & 1 == 1));
        }
        Ok(Bits(bits.into()))
    }

    fn print(&self, _: &Type, _: &Context, out: &mut String) {
        out.extend(self.iter().map(|&bit| if bit { '1' } else { '0' }));
    }

    fn receive(bytes: &[u8], ty: &Type) -> Result<Self> {
        let mut wire = Wire::new(bytes, ty);
        let length = wire.count()?;
        Bits::unpacked(wire.rest(), length).ok_or_else(|| Error::binary(ty.name()))
    }

    fn send(&self, _: &Type, out: &mut Vec<u8>) {
        out.extend((self.len() as u32).to_be_bytes().into_iter().chain(self.packed()));
    }

    fn key(&self, out: &mut Vec<u8>) {
        out.extend(self.iter().map(|&bit| 1 + u8::from(bit)).chain([0]));
    }

    fn store(&self, out: &mut Vec<u8>) {
        out.push((self.len().wrapping_neg() % 8) as u8);
        out.extend(self.packed());
    }

    fn load(bytes: &[u8]) -> Result<Self> {
        let (&unused, packed) = bytes.split_first().ok_or_else(Error::damaged)?;
        let length = (packed.len() * 8).checked_sub(unused.into());
        length.and_then(|length| Bits::unpacked(packed, length)).ok_or_else(Error::damaged)
    }

    fn coerce(self, ty: &Type, explicit: bool) -> Result<Self> {
        let Some(length) = ty.modifier().first().map(|&n| n.max(0) as usize) else {
            return Ok(self);
        };
        let varying = matches!(ty.kind(), Kind::VarBit);
        if self.len() == length || varying && self.len() < length {
            Ok(self)
        } else if explicit {
            Ok(self.resized(length))
        } else if varying {
            Err(Error::new("22001", format!("bit string too long for type bit varying({length})")))
        } else {
            let own = self.len();
            let message = format!("bit string length {own} does not match type bit({length})");
            Err(Error::new("22026", message))
        }
    }

    fn heap_size(&self) -> usize {
        16 + self.len()
    }
}
