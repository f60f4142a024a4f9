//! The text, binary and stored forms of addresses.

use std::net::{Ipv4Addr, Ipv6Addr};

use super::Inet;
use crate::context::Context;
use crate::datum::Datum;
use crate::error::{Error, Result};
use crate::types::{Kind, Type};

/// The protocol's numbers for the families.
const IPV4: u8 = 2;
const IPV6: u8 = 3;

fn is_cidr(ty: &Type) -> bool {
    matches!(ty.kind(), Kind::Cidr)
}

fn decimal(digits: &str) -> Option<u8> {
    digits.parse().ok().filter(|_| !digits.starts_with('+'))
}

/// Octets may be missing as far as the prefix allows. A network without a prefix has that of its
/// class, or as many bits as it has octets if those are more.
fn read_v4(address: &str, prefix: Option<u8>, cidr: bool) -> Option<Inet> {
    let octets: Vec<u8> = match address.strip_prefix("0x").or_else(|| address.strip_prefix("0X")) {
        Some(hex) if cidr => {
            let nibbles: Vec<u8> =
                hex.chars().map(|c| Some(c.to_digit(16)? as u8)).collect::<Option<_>>()?;
            nibbles.chunks(2).map(|pair| pair[0] << 4 | pair.get(1).unwrap_or(&0)).collect()
        }
        _ => address
            .strip_suffix('.')
            .filter(|_| !cidr)
            .unwrap_or(address)
            .split('.')
            .map(decimal)
            .collect::<Option<_>>()?,
    };
    let given = 8 * u8::try_from(octets.len()).ok().filter(|count| (1..=4).contains(count))?;
    let prefix = match (prefix, octets[0]) {
        (Some(prefix), _) => {
            Some(prefix).filter(|prefix| *prefix <= 32 && (cidr || prefix / 8 <= given / 8))?
        }
        (None, _) if !cidr => Some(32).filter(|_| given == 32)?,
        (None, 224) if given == 8 => 4,
        (None, 240..) => 32,
        (None, 192..224) => given.max(24),
        (None, 128..192) => given.max(16),
        (None, _) => given,
    };
    let address = octets.iter().fold(0, |address, octet| address << 8 | u128::from(*octet));
    Some(Inet::new(address << (32 - given), 32, prefix))
}

fn read(text: &str, cidr: bool) -> Option<Inet> {
    let (address, digits) =
        text.split_once('/').map_or((text, None), |(address, digits)| (address, Some(digits)));
    let prefix = digits.map_or(Some(None), |digits| decimal(digits).map(Some))?;
    if !address.contains(':') {
        return read_v4(address, prefix, cidr);
    }
    let padded = digits.is_some_and(|digits| digits.len() > 1 && digits.starts_with('0'));
    let prefix = Some(prefix.unwrap_or(128)).filter(|prefix| *prefix <= 128 && !padded)?;
    Some(Inet::new(address.parse::<Ipv6Addr>().ok()?.to_bits(), 128, prefix))
}

impl Inet {
    /// The address alone.
    pub(super) fn host(self) -> String {
        match self.address() {
            address if self.width == 32 => Ipv4Addr::from_bits(address as u32).to_string(),
            // The old form of an IPv4 address within IPv6, which the standard library has dropped.
            address @ 0x1_0000..=0xffff_ffff => {
                format!("::{}", Ipv4Addr::from_bits(address as u32))
            }
            address => Ipv6Addr::from_bits(address).to_string(),
        }
    }

    /// Unless it is `always` shown, a prefix that is the whole address is left out.
    pub(super) fn text(self, always: bool) -> String {
        if always || self.prefix < self.width {
            format!("{}/{}", self.host(), self.prefix)
        } else {
            self.host()
        }
    }

    fn from_octets(octets: &[u8], prefix: u8) -> Option<Inet> {
        let width = [32, 128]
            .into_iter()
            .find(|width| usize::from(width / 8) == octets.len() && prefix <= *width)?;
        Some(Inet::new(
            octets.iter().fold(0, |address, octet| address << 8 | u128::from(*octet)),
            width,
            prefix,
        ))
    }
}

impl Datum for Inet {
    fn parse(text: &str, ty: &Type, _: &Context) -> Result<Inet> {
        match read(text, is_cidr(ty)).ok_or_else(|| Error::syntax(ty.base().name(), text))? {
            inet if is_cidr(ty) && inet != inet.network() => {
                Err(Error::new("22P02", format!("invalid cidr value: \"{text}\""))
                    .with_detail("Value has bits set to right of mask."))
            }
            inet => Ok(inet),
        }
    }

    fn print(&self, ty: &Type, _: &Context, out: &mut String) {
        out.push_str(&self.text(is_cidr(ty)));
    }

    fn receive(bytes: &[u8], ty: &Type) -> Result<Inet> {
        let inet = match bytes {
            [IPV4, prefix, _, length @ 4, octets @ ..]
            | [IPV6, prefix, _, length @ 16, octets @ ..] => {
                Inet::from_octets(octets, *prefix).filter(|_| octets.len() == usize::from(*length))
            }
            _ => None,
        };
        inet.filter(|inet| !is_cidr(ty) || *inet == inet.network())
            .ok_or_else(|| Error::binary(ty.name()))
    }

    fn send(&self, ty: &Type, out: &mut Vec<u8>) {
        out.extend([
            if self.width == 32 { IPV4 } else { IPV6 },
            self.prefix,
            is_cidr(ty).into(),
            self.width / 8,
        ]);
        out.extend_from_slice(self.octets());
    }

    fn key(&self, out: &mut Vec<u8>) {
        out.push(self.width);
        out.extend_from_slice(self.network().octets());
        self.store(out);
    }

    fn store(&self, out: &mut Vec<u8>) {
        out.push(self.prefix);
        out.extend_from_slice(self.octets());
    }

    fn load(bytes: &[u8]) -> Result<Inet> {
        bytes
            .split_first()
            .and_then(|(prefix, octets)| Inet::from_octets(octets, *prefix))
            .ok_or_else(Error::damaged)
    }
}
