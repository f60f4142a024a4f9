//! `inet` and `cidr`.

use std::fmt;
use std::net::IpAddr;
use std::str::FromStr;

use super::traits::{Encoder, FromSql, ToSql, Value};
use super::wire::Reader;
use crate::error::BoxError;
use crate::sql_types as sql;

/// An `inet` or `cidr`: an address with the length of its network prefix, as in `10.1.0.0/16`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Inet {
    /// The address.
    pub address: IpAddr,
    /// How many of its bits name the network.
    pub prefix_length: u8,
}

impl From<IpAddr> for Inet {
    fn from(address: IpAddr) -> Self {
        Inet { address, prefix_length: if address.is_ipv4() { 32 } else { 128 } }
    }
}

impl fmt::Display for Inet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.address, self.prefix_length)
    }
}

impl FromStr for Inet {
    type Err = BoxError;

    fn from_str(text: &str) -> Result<Self, BoxError> {
        let Some((address, prefix_length)) = text.split_once('/') else {
            return Ok(text.parse::<IpAddr>()?.into());
        };
        let inet = Inet { address: address.parse()?, prefix_length: prefix_length.parse()? };
        if inet.prefix_length > Inet::from(inet.address).prefix_length {
            return Err(format!("the prefix of {text} is longer than its address").into());
        }
        Ok(inet)
    }
}

const IPV4: u8 = 2;
const IPV6: u8 = 3;

macro_rules! networks {
    ($($sql:ty: $is_cidr:literal),*) => {$(
        impl ToSql<$sql> for Inet {
            fn to_sql(&self, out: Encoder<'_, $sql>) -> Result<(), BoxError> {
                let prefix = self.prefix_length;
                match self.address {
                    IpAddr::V4(address) => out.write(&[&[IPV4, prefix, $is_cidr, 4], &address.octets()]),
                    IpAddr::V6(address) => out.write(&[&[IPV6, prefix, $is_cidr, 16], &address.octets()]),
                }
            }
        }

        impl FromSql<$sql> for Inet {
            fn from_sql(value: Value<'_, $sql>) -> Result<Self, BoxError> {
                let mut reader = Reader(value.bytes);
                let [family, prefix_length, _is_cidr, _length] = reader.take()?;
                let address = match family {
                    IPV4 => IpAddr::from(reader.take::<4>()?),
                    IPV6 => IpAddr::from(reader.take::<16>()?),
                    _ => return Err(format!("unknown address family {family}").into()),
                };
                Ok(Inet { address, prefix_length })
            }
        }
    )*};
}

networks!(sql::Inet: 0, sql::Cidr: 1);

impl ToSql<sql::Inet> for IpAddr {
    fn to_sql(&self, out: Encoder<'_, sql::Inet>) -> Result<(), BoxError> {
        Inet::from(*self).to_sql(out)
    }
}

impl FromSql<sql::Inet> for IpAddr {
    fn from_sql(value: Value<'_, sql::Inet>) -> Result<Self, BoxError> {
        let inet = Inet::from_sql(value)?;
        if inet != Inet::from(inet.address) {
            return Err(format!("{inet} is more than one address: read it as `Inet`").into());
        }
        Ok(inet.address)
    }
}
