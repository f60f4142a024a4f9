//! Little-endian fields, from bytes that may be anything.

/// The kind of tree that format 1 has. Other values are left for other access methods.
pub(super) const KIND_BTREE: u8 = 1;

/// Each method returns `None` if too few bytes are left.
pub(super) struct Reader<'a>(pub(super) &'a [u8]);

impl<'a> Reader<'a> {
    pub(super) fn bytes(&mut self, len: usize) -> Option<&'a [u8]> {
        self.0.split_off(..len)
    }

    pub(super) fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.bytes(N)?.try_into().ok()
    }

    pub(super) fn u8(&mut self) -> Option<u8> {
        self.array().map(u8::from_le_bytes)
    }

    pub(super) fn u32(&mut self) -> Option<u32> {
        self.array().map(u32::from_le_bytes)
    }

    pub(super) fn u64(&mut self) -> Option<u64> {
        self.array().map(u64::from_le_bytes)
    }

    /// A number that only ever counts up from zero, and so can be added to without overflow.
    pub(super) fn serial(&mut self) -> Option<u64> {
        self.u64().filter(|&number| number < 1 << 62)
    }

    /// Bytes after a 16-bit length.
    pub(super) fn key(&mut self) -> Option<&'a [u8]> {
        let len = usize::from(u16::from_le_bytes(self.array()?));
        self.bytes(len).filter(|_| len <= crate::limits::MAX_KEY_LEN)
    }

    pub(super) fn name(&mut self) -> Option<&'a str> {
        str::from_utf8(self.key()?).ok()
    }
}

/// The counterpart of [`Reader::key`].
pub(super) fn write_key(out: &mut Vec<u8>, key: &[u8]) {
    out.extend((key.len() as u16).to_le_bytes());
    out.extend(key);
}
