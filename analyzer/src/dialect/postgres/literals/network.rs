//! `inet` and `cidr`.

use std::net::Ipv6Addr;

use super::fault::{Checked, Fault, require};

const ADDRESS: &str = "expected an IP address";
const PREFIX: &str = "the length after `/` does not fit the address";

pub(super) fn check(text: &str, network: bool) -> Checked {
    let (address, prefix) = text.split_once('/').map_or((text, None), |(a, p)| (a, Some(p)));
    require(prefix.is_none_or(is_decimal), PREFIX)?;
    // The server lets a longer number wrap around.
    let Ok(length) = prefix.map(|digits| digits.parse::<i32>()).transpose() else { return Ok(()) };
    let length = length.map(i32::unsigned_abs);
    let bits = match address.contains(':') {
        true => version_6(address, prefix, length)?,
        false => version_4(address, length, network)?,
    };
    let host = bits.zip(length).and_then(|(bits, length)| bits.checked_shl(length)).unwrap_or(0);
    require(!network || host == 0, "it has bits set to the right of its mask")
}

fn is_decimal(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The address from the highest bit down, or `None` for a rare form that we do not judge.
fn version_4(address: &str, length: Option<u32>, network: bool) -> Checked<Option<u128>> {
    require(length.is_none_or(|length| length <= 32), PREFIX)?;
    if network && address.get(..2).is_some_and(|start| start.eq_ignore_ascii_case("0x")) {
        return Ok(None);
    }
    let address = address.strip_suffix('.').filter(|_| !network).unwrap_or(address);
    let (mut bits, mut octets) = (0, 0);
    for part in address.split('.') {
        require(is_decimal(part) && octets < 4, ADDRESS)?;
        let octet: u8 = part.parse().map_err(|_| Fault::syntax(ADDRESS))?;
        octets += 1;
        bits |= u128::from(octet) << (128 - 8 * octets);
    }
    require(network || length.unwrap_or(32) / 8 <= octets, ADDRESS)?;
    Ok(Some(bits))
}

fn version_6(address: &str, prefix: Option<&str>, length: Option<u32>) -> Checked<Option<u128>> {
    let padded = prefix.is_some_and(|digits| digits.len() > 1 && digits.starts_with('0'));
    require(!padded && length.is_none_or(|length| length <= 128), PREFIX)?;
    if let Ok(parsed) = address.parse::<Ipv6Addr>() {
        return Ok(Some(parsed.to_bits()));
    }
    // The server also takes a short IPv4 tail, and a stray colon before the slash.
    let lax = address.contains('.') || prefix.is_some() && address.ends_with(':');
    let plausible = address.chars().all(|c| c.is_ascii_hexdigit() || c == ':' || c == '.');
    require(lax && plausible, ADDRESS).map(|()| None)
}
