//! `macaddr`, whose values are six bytes.

use crate::error::{Error, Result};
use crate::registry::{Args, Registry};
use crate::value::Value;

/// Six groups of hexadecimal digits with `:` or `-` between them, or twelve digits in one of the
/// groupings that vendors use.
pub(crate) fn parse(text: &str) -> Result<Value> {
    const GROUPINGS: [&str; 5] =
        ["000000:000000", "000000-000000", "0000.0000.0000", "0000-0000-0000", "000000000000"];
    let invalid = || Error::syntax("macaddr", text);
    let text = text.trim_ascii();
    let digits = text.replace(['.', ':', '-'], "");
    let groups: Vec<&str> =
        match GROUPINGS.contains(&text.replace(|c: char| c.is_ascii_hexdigit(), "0").as_str()) {
            true => (0..6).map(|at| &digits[2 * at..][..2]).collect(),
            false => text.split(if text.contains(':') { ':' } else { '-' }).collect(),
        };
    let octets =
        groups.iter().map(|group| u32::from_str_radix(group, 16).ok()).collect::<Option<Vec<_>>>();
    let octets = octets.filter(|octets| octets.len() == 6).ok_or_else(invalid)?;
    match octets.into_iter().map(u8::try_from).collect::<Result<Vec<_>, _>>() {
        Ok(octets) => Ok(octets.into()),
        Err(_) => Err(Error::new(
            "22003",
            format!("invalid octet value in \"macaddr\" value: \"{text}\""),
        )),
    }
}

pub(crate) fn print(octets: &[u8], out: &mut String) {
    out.push_str(&octets.iter().map(|octet| format!("{octet:02x}")).collect::<Vec<_>>().join(":"));
}

pub(super) fn register(r: &mut Registry) {
    r.comparisons("macaddr_{eq|ne|lt|le|gt|ge|cmp}");
    r.scalar("macaddr_not", |a| bitwise(a, a.bytes(0)?, |a, _| !a));
    r.scalar("macaddr_and", |a| bitwise(a, a.bytes(1)?, |a, b| a & b));
    r.scalar("macaddr_or", |a| bitwise(a, a.bytes(1)?, |a, b| a | b));
    r.scalar("trunc(macaddr)", |a| bitwise(a, &[0xff, 0xff, 0xff, 0, 0, 0], |a, b| a & b));
}

fn bitwise(a: &Args, other: &[u8], combine: fn(u8, u8) -> u8) -> Result<Value> {
    Ok(Value::Bytes(a.bytes(0)?.iter().zip(other).map(|(a, b)| combine(*a, *b)).collect()))
}
