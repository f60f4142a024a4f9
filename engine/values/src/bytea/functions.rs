//! The SQL functions on byte strings, with digests and conversions to and from text.

use base64::Engine;
use base64::engine::{GeneralPurpose, GeneralPurposeConfig};
use crc::{CRC_32_ISCSI, CRC_32_ISO_HDLC, Crc};
use sha2::Digest;

use super::encodings::{from_escaped, from_hex, to_escaped, to_hex};
use crate::error::{Error, Result};
use crate::forms::checked_text;
use crate::integer::functions::{width, wrapped};
use crate::registry::{Args, Registry};
use crate::sequence;
use crate::value::Value;

static CRC32: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);
static CRC32C: Crc<u32> = Crc::<u32>::new(&CRC_32_ISCSI);
static BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_allow_trailing_bits(true),
);

pub(crate) fn register(r: &mut Registry) {
    r.comparisons("bytea{eq|ne|lt|le|gt|ge|cmp|_larger|_smaller}");
    r.scalar("byteacat", |a| Ok([a.bytes(0)?, a.bytes(1)?].concat().into()));
    r.scalar("{length|octet_length}(bytea)", |a| Ok(a.bytes(0)?.len().into()));
    r.scalar("bit_length(bytea)", |a| Ok((a.bytes(0)?.len() * 8).into()));
    r.scalar("bit_count(bytea)", |a| {
        Ok(Value::Int(a.bytes(0)?.iter().map(|byte| i64::from(byte.count_ones())).sum()))
    });
    r.scalar("position(bytea,bytea)", |a| Ok(sequence::position(a.bytes(0)?, a.bytes(1)?).into()));
    r.scalar("{substr|substring}(bytea,int4{|,int4})", |a| {
        Ok(sequence::part(a.bytes(0)?, sequence::substring(a)?).into())
    });
    r.scalar("overlay(bytea,bytea,int4{|,int4})", |a| {
        sequence::overlaid(a, a.bytes(0)?, a.bytes(1)?).map(Value::from)
    });
    r.scalar("reverse(bytea)", |a| Ok(Value::Bytes(a.bytes(0)?.iter().rev().copied().collect())));
    r.scalar("ltrim(bytea,bytea)", |a| Ok(trim_start(a.bytes(0)?, a.bytes(1)?).into()));
    r.scalar("rtrim(bytea,bytea)", |a| Ok(trim_end(a.bytes(0)?, a.bytes(1)?).into()));
    r.scalar("btrim(bytea,bytea)", |a| {
        Ok(trim_end(trim_start(a.bytes(0)?, a.bytes(1)?), a.bytes(1)?).into())
    });
    r.scalar("get_byte", |a| {
        let bytes = a.bytes(0)?;
        Ok(Value::Int(bytes[sequence::index(a, bytes.len())?].into()))
    });
    r.scalar("get_bit(bytea,int8)", |a| {
        let index = sequence::index(a, a.bytes(0)?.len() * 8)?;
        Ok(Value::Int((a.bytes(0)?[index / 8] >> (index % 8) & 1).into()))
    });
    r.scalar("set_byte", |a| {
        let mut bytes = a.bytes(0)?.to_vec();
        let index = sequence::index(a, bytes.len())?;
        bytes[index] = a.int(2)? as u8;
        Ok(bytes.into())
    });
    r.scalar("set_bit(bytea,int8,int4)", |a| {
        let mut bytes = a.bytes(0)?.to_vec();
        let index = sequence::index(a, bytes.len() * 8)?;
        bytes[index / 8] &= !(1 << (index % 8));
        bytes[index / 8] |= u8::from(sequence::new_bit(a)?) << (index % 8);
        Ok(bytes.into())
    });
    r.scalar("int{2|4|8}(bytea)", |a| match a.bytes(0)? {
        bytes if bytes.len() * 8 > width(&a.call.result) as usize => {
            Err(Error::out_of_range(a.call.result.base().name()))
        }
        bytes => Ok(wrapped(bytes.iter().fold(0, |n, &b| n << 8 | i64::from(b)), &a.call.result)),
    });

    r.scalar("encode", encode);
    r.scalar("decode", decode);
    r.scalar("convert_to", |a| Charset::named(a.text(1)?)?.encode(a.text(0)?));
    r.scalar("convert_from", |a| Ok(Charset::named(a.text(1)?)?.decode(a.bytes(0)?)?.into()));
    r.scalar("convert(bytea,name,name)", |a| {
        let (from, to) = (Charset::named(a.text(1)?)?, Charset::named(a.text(2)?)?);
        to.encode(&from.decode(a.bytes(0)?)?)
    });

    r.scalar("md5", |a| {
        let mut text = String::new();
        to_hex(&md5::Md5::digest(content(a)?), &mut text);
        Ok(text.into())
    });
    r.scalar("sha224", |a| digest(a, "sha224"));
    r.scalar("sha256", |a| digest(a, "sha256"));
    r.scalar("sha384", |a| digest(a, "sha384"));
    r.scalar("sha512", |a| digest(a, "sha512"));
    r.scalar("digest({text|bytea},text)", |a| digest(a, &a.text(1)?.to_ascii_lowercase()));
    r.scalar("crc32", |a| Ok(Value::Int(CRC32.checksum(a.bytes(0)?).into())));
    r.scalar("crc32c", |a| Ok(Value::Int(CRC32C.checksum(a.bytes(0)?).into())));
    r.scalar("gen_random_bytes", |a| match a.int(0)? {
        length @ 1..=1024 => {
            let mut bytes = vec![0; length as usize];
            crate::uuid::fill_random(&mut bytes).map(|()| bytes.into())
        }
        _ => Err(Error::new("39000", "Length not in range")),
    });
}

fn trim_start<'a>(bytes: &'a [u8], set: &[u8]) -> &'a [u8] {
    &bytes[bytes.iter().take_while(|byte| set.contains(byte)).count()..]
}

fn trim_end<'a>(bytes: &'a [u8], set: &[u8]) -> &'a [u8] {
    &bytes[..bytes.iter().rposition(|byte| !set.contains(byte)).map_or(0, |last| last + 1)]
}

/// The bytes of a first argument that is `text` or `bytea`.
fn content<'a>(a: &Args<'a>) -> Result<&'a [u8]> {
    a.get(0).as_raw()
}

fn digest(a: &Args, algorithm: &str) -> Result<Value> {
    let bytes = content(a)?;
    Ok(match algorithm {
        "md5" => md5::Md5::digest(bytes)[..].into(),
        "sha1" => sha1::Sha1::digest(bytes)[..].into(),
        "sha224" => sha2::Sha224::digest(bytes)[..].into(),
        "sha256" => sha2::Sha256::digest(bytes)[..].into(),
        "sha384" => sha2::Sha384::digest(bytes)[..].into(),
        "sha512" => sha2::Sha512::digest(bytes)[..].into(),
        _ => return Err(Error::unsupported(format_args!("the digest \"{algorithm}\""))),
    })
}

fn unknown_format(name: &str) -> Error {
    Error::parameter(format!("unrecognized encoding: \"{name}\""))
}

fn encode(a: &Args) -> Result<Value> {
    let (bytes, mut text) = (a.bytes(0)?, String::new());
    match a.text(1)?.to_ascii_lowercase().as_str() {
        "hex" => to_hex(bytes, &mut text),
        "escape" => to_escaped(bytes, |byte| (1..0x80).contains(&byte), &mut text),
        "base64" => {
            const LINE: usize = 76 / 4 * 3;
            for line in bytes.chunks(LINE) {
                BASE64.encode_string(line, &mut text);
                text.extend((line.len() == LINE).then_some('\n'));
            }
        }
        _ => return Err(unknown_format(a.text(1)?)),
    }
    Ok(text.into())
}

fn decode(a: &Args) -> Result<Value> {
    let text = a.text(0)?;
    let bytes = match a.text(1)?.to_ascii_lowercase().as_str() {
        "hex" => from_hex(text),
        "escape" => from_escaped(text),
        "base64" => BASE64
            .decode(text.replace([' ', '\t', '\n', '\r'], ""))
            .map_err(|error| Error::parameter(format!("invalid base64 sequence: {error}"))),
        _ => Err(unknown_format(a.text(1)?)),
    };
    bytes.map(Value::from)
}

enum Charset {
    Utf8,
    Latin1,
}

impl Charset {
    fn named(name: &str) -> Result<Charset> {
        match name.to_ascii_lowercase().replace(['-', '_'], "").as_str() {
            "utf8" | "unicode" | "sqlascii" => Ok(Charset::Utf8),
            "latin1" | "iso88591" => Ok(Charset::Latin1),
            _ => Err(Error::unsupported(format_args!("the encoding \"{name}\""))),
        }
    }

    fn encode(&self, text: &str) -> Result<Value> {
        let latin = |c: char| {
            let message = || format!("character \"{c}\" has no equivalent in encoding \"LATIN1\"");
            u8::try_from(c).map_err(|_| Error::new("22P05", message()))
        };
        match self {
            Charset::Utf8 => Ok(text.as_bytes().into()),
            Charset::Latin1 => text.chars().map(latin).collect::<Result<_>>().map(Value::Bytes),
        }
    }

    fn decode(&self, bytes: &[u8]) -> Result<String> {
        match self {
            Charset::Latin1 if !bytes.contains(&0) => {
                Ok(bytes.iter().map(|&b| b as char).collect())
            }
            _ => checked_text(bytes).map(str::to_owned),
        }
    }
}
