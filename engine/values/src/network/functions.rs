//! The functions and operators on addresses, by their names in `pg_proc`.

use super::Inet;
use crate::error::{Error, Result};
use crate::registry::{Args, Registry};
use crate::value::Value;

pub(crate) fn register(r: &mut Registry) {
    super::mac::register(r);
    r.comparisons("network_{eq|ne|lt|le|gt|ge|cmp|larger|smaller}");
    r.scalar("network_sub", |a| both(a, |a, b| b.contains(a) && a.prefix > b.prefix));
    r.scalar("network_subeq", |a| both(a, |a, b| b.contains(a)));
    r.scalar("network_sup", |a| both(a, |a, b| a.contains(b) && a.prefix < b.prefix));
    r.scalar("network_supeq", |a| both(a, Inet::contains));
    r.scalar("network_overlap", |a| both(a, |a, b| a.contains(b) || b.contains(a)));
    r.scalar("inet_same_family", |a| both(a, |a, b| a.width == b.width));

    r.scalar("host", |a| one(a, Inet::host));
    r.scalar("text(inet)", |a| one(a, |inet| inet.text(true)));
    r.scalar("abbrev(inet)", |a| one(a, |inet| inet.text(false)));
    r.scalar("abbrev(cidr)", |a| abbreviated(a[0].as_inet()?));
    r.scalar("family", |a| one(a, |inet| if inet.width == 32 { 4 } else { 6 }));
    r.scalar("masklen", |a| one(a, |inet| i64::from(inet.prefix)));
    r.scalar("network cidr(inet)", |a| one(a, Inet::network));
    r.scalar("broadcast", |a| {
        one(a, |inet| inet.with(inet.address() | inet.host_mask(), inet.prefix))
    });
    r.scalar("netmask", |a| one(a, |inet| inet.with(!inet.host_mask(), inet.width)));
    r.scalar("hostmask", |a| one(a, |inet| inet.with(inet.host_mask(), inet.width)));
    r.scalar("set_masklen(inet,int4)", |a| Ok(with_prefix(a)?.into()));
    r.scalar("set_masklen(cidr,int4)", |a| Ok(with_prefix(a)?.network().into()));
    r.scalar("inet_merge", |a| {
        let (a, b) = same_family(a, "merge")?;
        let shared = (a.address() ^ b.address()).leading_zeros() as u8 - (128 - a.width);
        Ok(Inet { prefix: shared.min(a.prefix).min(b.prefix), ..a }.network().into())
    });

    r.scalar("inetnot", |a| one(a, |inet| inet.with(!inet.address(), inet.prefix)));
    r.scalar("inetand", |a| {
        same_family(a, "AND")
            .map(|(a, b)| a.with(a.address() & b.address(), a.prefix.max(b.prefix)).into())
    });
    r.scalar("inetor", |a| {
        same_family(a, "OR")
            .map(|(a, b)| a.with(a.address() | b.address(), a.prefix.max(b.prefix)).into())
    });
    r.scalar("inetpl", |a| moved(a[0].as_inet()?, a.int(1)?));
    r.scalar("int8pl_inet", |a| moved(a[1].as_inet()?, a.int(0)?));
    r.scalar("inetmi_int8", |a| moved(a[0].as_inet()?, a.int(1)?.wrapping_neg()));
    r.scalar("inetmi", |a| {
        let (a, b) = same_family(a, "subtract")?;
        i64::try_from(a.address().wrapping_sub(b.address()) as i128)
            .map(Value::Int)
            .map_err(|_| out_of_range())
    });
}

fn one<T: Into<Value>>(a: &Args, function: fn(Inet) -> T) -> Result<Value> {
    Ok(function(a[0].as_inet()?).into())
}

fn both(a: &Args, test: fn(Inet, Inet) -> bool) -> Result<Value> {
    Ok(test(a[0].as_inet()?, a[1].as_inet()?).into())
}

fn same_family(a: &Args, verb: &str) -> Result<(Inet, Inet)> {
    match (a[0].as_inet()?, a[1].as_inet()?) {
        (a, b) if a.width == b.width => Ok((a, b)),
        _ => Err(Error::parameter(format!("cannot {verb} inet values of different sizes"))),
    }
}

fn out_of_range() -> Error {
    Error::new("22003", "result is out of range")
}

fn moved(inet: Inet, distance: i64) -> Result<Value> {
    let address = inet.address().checked_add_signed(distance.into()).ok_or_else(out_of_range)?;
    let moved = inet.with(address, inet.prefix);
    if moved.address() == address { Ok(moved.into()) } else { Err(out_of_range()) }
}

/// -1 is the whole address.
fn with_prefix(a: &Args) -> Result<Inet> {
    match (a[0].as_inet()?, a.int(1)?) {
        (inet, -1) => Ok(Inet { prefix: inet.width, ..inet }),
        (inet, prefix) if (0..=inet.width.into()).contains(&prefix) => {
            Ok(Inet { prefix: prefix as u8, ..inet })
        }
        (_, prefix) => Err(Error::parameter(format!("invalid mask length: {prefix}"))),
    }
}

/// Without the octets that are outside the prefix.
fn abbreviated(network: Inet) -> Result<Value> {
    if network.width != 32 {
        return Err(Error::unsupported("abbrev of an IPv6 cidr"));
    }
    let octets = network.octets().iter().take(network.prefix.div_ceil(8).max(1).into());
    Ok(format!("{}/{}", octets.map(u8::to_string).collect::<Vec<_>>().join("."), network.prefix)
        .into())
}
