//! Exact decimal numbers.

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Numeric(i64);

impl From<i64> for Numeric {
    fn from(number: i64) -> Numeric {
        Numeric(number)
    }
}

crate::datum::refused_datum!(Numeric);
