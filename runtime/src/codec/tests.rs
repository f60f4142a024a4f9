//! What needs no server. The tests crate holds every type against a real one.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::numeric::Numeric;
use super::range::Range;
use super::structs::BitString;
use super::traits::{Encoder, FromSql, ToSql, Value};
use crate::error::BoxError;
use crate::sql_types as sql;

fn convert<S, T: FromSql<S>>(value: impl ToSql<S>) -> Result<T, BoxError> {
    let mut bytes = Vec::new();
    value.to_sql(Encoder::new(&mut bytes))?;
    T::from_sql(Value::new(&bytes))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_numeric_keeps_its_text(text in r"-?[1-9][0-9]{0,40}(\.[0-9]{1,40})?|0\.0{0,9}[0-9]{1,9}") {
        let number: Numeric = text.parse().unwrap();
        prop_assert_eq!(convert::<sql::Numeric, Numeric>(&number).unwrap(), number);
    }

    #[cfg(feature = "decimal")]
    #[test]
    fn a_decimal_agrees_with_its_text(bits: i128, shift in 31..128_u32, scale in 0..=28_u32) {
        let decimal = rust_decimal::Decimal::from_i128_with_scale(bits >> shift, scale);
        let sent = convert::<sql::Numeric, Numeric>(decimal).unwrap();
        prop_assert_eq!(sent.as_str(), decimal.to_string());
        let read = convert::<sql::Numeric, rust_decimal::Decimal>(sent).unwrap();
        prop_assert_eq!(read.to_string(), decimal.to_string());
    }

    #[test]
    fn bits_survive(bits: Vec<bool>) {
        let bits = BitString(bits);
        prop_assert_eq!(convert::<sql::Varbit, BitString>(&bits).unwrap(), bits);
    }

    #[test]
    fn an_array_that_is_cut_short_is_an_error(bounds: Vec<(i32, i32)>, cut: prop::sample::Index) {
        type Ranges = sql::Array<sql::Range<sql::Int4>>;
        let ranges: Vec<_> = bounds.into_iter().map(|(from, to)| Range::from(from..to)).collect();
        let mut bytes = Vec::new();
        ranges.to_sql(Encoder::<Ranges>::new(&mut bytes)).unwrap();
        let read = |bytes| Vec::<Range<i32>>::from_sql(Value::<Ranges>::new(bytes));
        prop_assert!(read(&bytes[..cut.index(bytes.len())]).is_err());
        prop_assert_eq!(read(&bytes).unwrap(), ranges);
    }
}

#[test]
fn only_plain_decimals_parse() {
    for text in ["", "-", ".5", "1e5", "1.2.3", "nan", " 1", "+1", "１"] {
        assert!(text.parse::<Numeric>().is_err(), "{text:?}");
    }
}

#[cfg(feature = "decimal")]
#[test]
fn a_decimal_drops_only_zeros() {
    let read = |text: &str| {
        let decimal = convert::<sql::Numeric, rust_decimal::Decimal>(text.parse::<Numeric>()?)?;
        Ok::<_, BoxError>(decimal.to_string())
    };
    assert_eq!(read("1.500000000000000000000000000000").unwrap(), "1.5000000000000000000000000000");
    assert!(read("0.333333333333333333333333333333").is_err());
    assert!(read("79228162514264337593543950336").is_err());
    assert!(read("NaN").is_err());
}

/// Whether `$rust` can be sent as `$sql`. An inherent constant comes before a trait's, if its bounds hold.
macro_rules! suits {
    ($rust:ty => $sql:ty) => {{
        #![allow(dead_code)]
        struct Probe<T>(T);
        trait Otherwise {
            const SUITS: bool = false;
        }
        impl<T> Otherwise for Probe<T> {}
        impl<T: ToSql<$sql>> Probe<T> {
            const SUITS: bool = true;
        }
        Probe::<$rust>::SUITS
    }};
}

#[test]
fn parameters_have_types_on_sqlite_and_mysql() {
    use sql::{mysql, sqlite};
    let suited = [suits!(i32 => sqlite::Integer), suits!(u32 => mysql::UnsignedInt)];
    assert_eq!(suited, [true; 2]);
    let unsuited = [
        suits!(&str => sqlite::Integer),
        suits!(f64 => sqlite::Integer),
        suits!(Option<i64> => sqlite::Integer),
        suits!(i64 => sqlite::Text),
        suits!(&str => sqlite::Boolean),
        suits!(i32 => mysql::UnsignedInt),
        suits!(i64 => mysql::Text),
        suits!(f64 => mysql::Decimal),
        suits!(&str => mysql::Datetime),
    ];
    assert_eq!(unsuited, [false; 9]);
}
