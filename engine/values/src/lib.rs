//! SQL values with PostgreSQL's semantics, text forms and errors.
//!
//! This crate is a part of rowproof's engine, and has no stable interface of its own.
//!
//! A [`Value`] does not know its SQL type: `int2` and `oid` are both [`Value::Int`], and `text` and
//! `citext` are both [`Value::Text`]. So a cast that PostgreSQL calls binary-coercible costs
//! nothing, and whatever depends on the type is a method of [`Type`].
//!
//! | job | where |
//! | --- | --- |
//! | order, equality, hashing | [`Type::compare`], [`Type::equal`], [`Type::hash`] |
//! | text and binary forms | [`Type::parse`], [`Type::print`], [`Type::receive`], [`Type::send`] |
//! | lengths and precisions | [`Type::coerce`] |
//! | bytes on disk | [`key`], [`row`], [`spill`] |
//! | functions, operators, casts and aggregates | [`registry`] |

#![doc(hidden)]
#![allow(missing_docs, reason = "only the engine uses this crate")]

mod aggregate;
mod array;
mod bits;
mod bytea;
mod codec;
mod context;
pub mod datetime;
mod datum;
mod error;
mod float;
mod forms;
mod integer;
pub mod json;
pub mod network;
mod numeric;
mod order;
mod polymorphic;
mod range;
mod record;
pub mod registry;
mod sequence;
mod text;
pub mod text_search;
mod types;
mod uuid;
mod value;

pub use aggregate::ordered::{OrderedPass, OrderedSet};
pub use array::{Array, Dimension};
pub use bits::Bits;
pub use codec::{key, row, spill};
pub use context::{Context, ObjectNames};
pub use error::{Error, Result};
pub use numeric::Numeric;
pub use order::Order;
pub use range::{Bound, Range};
pub use record::Record;
pub use types::{EnumType, Field, Kind, Label, Type};
pub use value::{Text, Value};
