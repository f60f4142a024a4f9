//! `inet` and `cidr`.

use crate::registry::Registry;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Inet {
    pub address: std::net::IpAddr,
    pub prefix: u8,
}

crate::datum::refused_datum!(Inet);

pub(crate) fn register(_: &mut Registry) {}
