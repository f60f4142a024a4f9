//! The framing that arrays, records and ranges share: counts, and values behind their lengths.

use crate::error::BoxError;

/// PostgreSQL assigns the numbers below this one by hand, so they are the same on every server.
pub(super) const FIRST_VARIABLE_OID: u32 = 10_000;

/// Stands for a type whose number differs between servers. From version 14, PostgreSQL checks the
/// number in an array or record only if it is a fixed one, which saves us looking it up.
pub(super) const ANY_OID: u32 = u32::MAX;

pub(super) const NULL: [u8; 4] = (-1_i32).to_be_bytes();

pub(super) fn count(count: usize) -> Result<[u8; 4], BoxError> {
    Ok(i32::try_from(count).map_err(|_| "the value is too large for PostgreSQL")?.to_be_bytes())
}

/// Writes a value behind its length.
#[inline]
pub(super) fn framed(
    out: &mut Vec<u8>,
    write: impl FnOnce(&mut Vec<u8>) -> Result<(), BoxError>,
) -> Result<(), BoxError> {
    out.extend_from_slice(&[0; 4]);
    let start = out.len();
    write(out)?;
    let length = count(out.len() - start)?;
    out[start - 4..start].copy_from_slice(&length);
    Ok(())
}

/// Takes bytes from the front of a value.
pub(super) struct Reader<'a>(pub(super) &'a [u8]);

impl<'a> Reader<'a> {
    const CUT_SHORT: &'static str = "the value is cut short";

    #[inline]
    pub(super) fn take<const N: usize>(&mut self) -> Result<[u8; N], BoxError> {
        let (bytes, rest) = self.0.split_first_chunk().ok_or(Self::CUT_SHORT)?;
        self.0 = rest;
        Ok(*bytes)
    }

    #[inline]
    pub(super) fn u32(&mut self) -> Result<u32, BoxError> {
        self.take().map(u32::from_be_bytes)
    }

    /// A value behind its length, or `None` for NULL.
    #[inline]
    pub(super) fn framed(&mut self) -> Result<Option<&'a [u8]>, BoxError> {
        let Ok(length) = usize::try_from(i32::from_be_bytes(self.take()?)) else { return Ok(None) };
        Ok(Some(self.0.split_off(..length).ok_or(Self::CUT_SHORT)?))
    }
}
