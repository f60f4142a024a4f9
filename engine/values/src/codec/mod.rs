//! Values as bytes.
#![allow(unused_variables, clippy::ptr_arg)]

/// Keys whose bytes compare as their values do. A key of several columns is their keys in a row.
pub mod key {
    use crate::{Error, Order, Result, Type, Value};

    /// No column's key is a prefix of another's. All integer types have the same keys, and so have
    /// both float types.
    pub fn encode(value: &Value, ty: &Type, order: Order, out: &mut Vec<u8>) -> Result<()> {
        Err(Error::unsupported(ty))
    }

    /// Whether a key holds all of its value. That of `1.50` or of `-0.0` does not.
    pub fn is_decodable(ty: &Type) -> bool {
        false
    }

    /// Takes one column of a type that [`is_decodable`] off the front of `bytes`.
    pub fn decode(bytes: &mut &[u8], ty: &Type, order: Order) -> Result<Value> {
        Err(Error::unsupported(ty))
    }

    /// What [`encode`] gives an integer in ascending order.
    pub fn encode_int(number: i64, out: &mut Vec<u8>) {}
}

/// Rows, with any column one look-up away.
pub mod row {
    use crate::{Error, Result, Type, Value};

    /// Appends a row. A dropped column keeps its place, as a NULL.
    pub fn encode<'a>(
        values: impl IntoIterator<Item = &'a Value, IntoIter: ExactSizeIterator>,
        out: &mut Vec<u8>,
    ) {
    }

    #[derive(Clone, Copy, Debug)]
    pub struct Row<'a>(&'a [u8]);

    impl<'a> Row<'a> {
        pub fn new(bytes: &'a [u8]) -> Result<Row<'a>> {
            Ok(Row(bytes))
        }

        /// How many columns the table had when the row was written.
        pub fn columns(&self) -> usize {
            self.0.len()
        }

        /// NULL for a column past [`Row::columns`], where the caller may know a default.
        pub fn get(&self, column: usize, ty: &Type) -> Result<Value> {
            Err(Error::unsupported(ty))
        }

        /// A column's bytes: none for NULL.
        pub fn raw(&self, column: usize) -> Result<&'a [u8]> {
            Err(Error::damaged())
        }

        /// An integer, date, time or timestamp column, without making a value.
        pub fn int(&self, column: usize) -> Result<Option<i64>> {
            Err(Error::damaged())
        }
    }
}

/// Values in temporary files, which need no types to be read back.
pub mod spill {
    use crate::{Error, Result, Type, Value};

    /// Remembers the types of records, so the codec that wrote a value must read it.
    #[derive(Debug, Default)]
    pub struct Codec(#[allow(dead_code)] Vec<Type>);

    impl Codec {
        pub fn encode(&mut self, value: &Value, out: &mut Vec<u8>) {}

        /// Takes one value off the front of `bytes`.
        pub fn decode(&self, bytes: &mut &[u8]) -> Result<Value> {
            Err(Error::damaged())
        }
    }
}
