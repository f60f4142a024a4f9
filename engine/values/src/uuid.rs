//! UUIDs.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use sha2::Digest;

use crate::bytea::encodings::to_hex;
use crate::context::{Context, EPOCH_MICROS};
use crate::datetime::TimestampTz;
use crate::error::{Error, Result};
use crate::registry::{self, Args, Registry};
use crate::value::Value;

/// Takes braces around the digits, and a hyphen after any group of four.
pub(crate) fn parse(text: &str) -> Result<[u8; 16]> {
    let invalid = || Error::syntax("uuid", text);
    let inner = text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(text);
    let mut chars = inner.chars().peekable();
    let mut number = 0_u128;
    for place in 0..32 {
        if place > 0 && place % 4 == 0 {
            chars.next_if_eq(&'-');
        }
        let digit = chars.next().and_then(|c| c.to_digit(16)).ok_or_else(invalid)?;
        number = number << 4 | u128::from(digit);
    }
    if chars.next().is_some() { Err(invalid()) } else { Ok(number.to_be_bytes()) }
}

pub(crate) fn print(uuid: &[u8; 16], out: &mut String) {
    to_hex(&uuid[..4], out);
    for group in [4..6, 6..8, 8..10, 10..16] {
        out.push('-');
        to_hex(&uuid[group], out);
    }
}

pub(crate) fn register(r: &mut Registry) {
    r.comparisons("uuid_{eq|ne|lt|le|gt|ge|cmp}");
    r.scalar("gen_random_uuid uuidv4 uuid_generate_v4", |_| {
        let mut uuid = [0; 16];
        fill_random(&mut uuid).map(|()| versioned(&uuid, 4))
    });
    r.scalar("uuidv7", version_7);
    r.scalar("uuid_generate_v3", |a| Ok(versioned(&md5::Md5::digest(qualified(a)?), 3)));
    r.scalar("uuid_generate_v5", |a| Ok(versioned(&sha1::Sha1::digest(qualified(a)?), 5)));
    r.scalar("uuid_nil", |_| Ok(Value::Uuid([0; 16])));
    r.scalar("uuid_ns_dns", |_| namespace(0));
    r.scalar("uuid_ns_url", |_| namespace(1));
    r.scalar("uuid_ns_oid", |_| namespace(2));
    r.scalar("uuid_ns_x500", |_| namespace(4));
    r.scalar("uuid_extract_version", |a| Ok(version(a[0].as_uuid()?).map(i64::from).into()));
    r.scalar("uuid_extract_timestamp", |a| Ok(timestamp(a[0].as_uuid()?).into()));
}

/// From the operating system, so that `setseed` does not make the bytes repeat.
pub(crate) fn fill_random(bytes: &mut [u8]) -> Result<()> {
    getrandom::fill(bytes)
        .map_err(|error| Error::new("XX000", format!("could not generate random values: {error}")))
}

fn versioned(bytes: &[u8], version: u8) -> Value {
    let mut uuid = std::array::from_fn(|index| bytes[index]);
    uuid[6] = uuid[6] & 0x0f | version << 4;
    uuid[8] = uuid[8] & 0x3f | 0x80;
    Value::Uuid(uuid)
}

fn version(uuid: [u8; 16]) -> Option<u8> {
    (uuid[8] >> 6 == 0b10).then_some(uuid[6] >> 4)
}

fn qualified(a: &Args) -> Result<Vec<u8>> {
    Ok([&a[0].as_uuid()?, a.text(1)?.as_bytes()].concat())
}

fn namespace(number: u8) -> Result<Value> {
    parse(&format!("6ba7b81{number}-9dad-11d1-80b4-00c04fd430c8")).map(Value::Uuid)
}

/// Milliseconds, then twelve bits of a millisecond's fraction. Those of one process always ascend.
fn version_7(a: &Args) -> Result<Value> {
    static LAST: AtomicI64 = AtomicI64::new(0);
    let clock = Context::clock();
    let ticks = |micros: i64| (i128::from(micros) * 4096 / 1000) as i64;
    let now = ticks(clock.0 + EPOCH_MICROS);
    LAST.fetch_max(now, Relaxed);
    let mut time = LAST.fetch_add(1, Relaxed);
    if a.has(0) {
        let add = registry::scalar("timestamptz_pl_interval", &["timestamptz", "interval"])?;
        let shifted = add(&Args { values: &[clock.into(), a[0].clone()], ..*a })?;
        let shifted = shifted.as_timestamptz()?.0;
        // The UUID has 48 bits of milliseconds since 1970.
        if !(0..1000 << 48).contains(&shifted.saturating_add(EPOCH_MICROS)) {
            return Err(Error::new("22008", "timestamp out of range for UUID version 7"));
        }
        time = time.wrapping_add(ticks(shifted - clock.0));
    }
    let mut uuid = [0; 16];
    uuid[..8].copy_from_slice(&(time >> 12 << 16 | time & 0xfff).to_be_bytes());
    fill_random(&mut uuid[8..]).map(|()| versioned(&uuid, 7))
}

fn timestamp(uuid: [u8; 16]) -> Option<TimestampTz> {
    /// From 1582-10-15, where the clock of version 1 starts, to 2000.
    const GREGORIAN_MICROS: i64 = 13_165_977_600_000_000;
    let high = (u128::from_be_bytes(uuid) >> 64) as u64;
    let ticks = (high & 0xfff) << 48 | (high >> 16 & 0xffff) << 32 | high >> 32;
    match version(uuid)? {
        1 => Some(TimestampTz(ticks as i64 / 10 - GREGORIAN_MICROS)),
        7 => Some(TimestampTz((high >> 16) as i64 * 1000 - EPOCH_MICROS)),
        _ => None,
    }
}
