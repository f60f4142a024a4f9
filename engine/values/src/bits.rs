//! Bit strings.

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bits(std::sync::Arc<[bool]>);

crate::datum::refused_datum!(Bits);
