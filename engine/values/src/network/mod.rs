//! `inet` and `cidr`, which are an IPv4 or IPv6 address with the length of its network's prefix,
//! and `macaddr`.

mod forms;
mod functions;
pub(crate) mod mac;

use std::cmp::Ordering;

pub(crate) use functions::register;

/// Sorts by family, then by network, then by the prefix's length, then by address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Inet {
    /// Big-endian. An IPv4 address is the last four.
    bytes: [u8; 16],
    /// The bits in an address: 32 or 128.
    width: u8,
    prefix: u8,
}

impl Inet {
    fn new(address: u128, width: u8, prefix: u8) -> Inet {
        Inet { bytes: address.to_be_bytes(), width, prefix }
    }

    fn address(self) -> u128 {
        u128::from_be_bytes(self.bytes)
    }

    fn octets(&self) -> &[u8] {
        &self.bytes[16 - usize::from(self.width / 8)..]
    }

    /// Another address of the same family. Bits that do not fit are dropped.
    fn with(self, address: u128, prefix: u8) -> Inet {
        Inet::new(address & u128::MAX >> (128 - self.width), self.width, prefix)
    }

    fn host_mask(self) -> u128 {
        u128::MAX.checked_shr(u32::from(128 - self.width + self.prefix)).unwrap_or(0)
    }

    fn network(self) -> Inet {
        self.with(self.address() & !self.host_mask(), self.prefix)
    }

    /// Whether the network of `other` is this one or within it.
    fn contains(self, other: Inet) -> bool {
        self.width == other.width
            && self.prefix <= other.prefix
            && Inet { prefix: self.prefix, ..other }.network() == self.network()
    }
}

impl Ord for Inet {
    fn cmp(&self, other: &Inet) -> Ordering {
        let place = |inet: &Inet| (inet.width, inet.network().bytes, inet.prefix, inet.bytes);
        place(self).cmp(&place(other))
    }
}

impl PartialOrd for Inet {
    fn partial_cmp(&self, other: &Inet) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
