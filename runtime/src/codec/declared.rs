//! Macros that give a project's own types their conversions.

use super::traits::{Encoder, Value};
use crate::error::BoxError;
use crate::sql_types::{self as sql, Textual};

/// Lets a wrapper stand wherever the type inside it does: on every driver, in arrays and `Option`s.
///
/// ```
/// #[derive(Clone, Copy, Debug, PartialEq)]
/// pub struct UserId(pub i64);
/// rowproof::newtype!(UserId(i64));
/// ```
///
/// With `as`, the type converts by `TryFrom` and by `Clone` and `TryInto`, so it can check values.
///
/// ```
/// #[derive(Clone, Debug, PartialEq)]
/// pub struct Email(String);
/// rowproof::newtype!(Email as String);
///
/// impl TryFrom<String> for Email {
///     type Error = &'static str;
///
///     fn try_from(text: String) -> Result<Self, Self::Error> {
///         if text.contains('@') { Ok(Email(text)) } else { Err("an address needs an @") }
///     }
/// }
///
/// impl From<Email> for String {
///     fn from(email: Email) -> String {
///         email.0
///     }
/// }
/// ```
#[macro_export]
macro_rules! newtype {
    ($name:ident($inner:ty)) => {
        $crate::__conversions! {
            [S] $name as S where [$inner: $crate::types::ToSql<S>] [$inner: $crate::types::FromSql<S>],
            |this, out| <$inner as $crate::types::ToSql<S>>::to_sql(&this.0, out),
            |value| <$inner as $crate::types::FromSql<S>>::from_sql(value).map(Self)
        }
    };
    ($name:ty as $inner:ty) => {
        $crate::__conversions! {
            [S] $name as S where [$inner: $crate::types::ToSql<S>] [$inner: $crate::types::FromSql<S>],
            |this, out| {
                let copy = ::core::clone::Clone::clone(this);
                let inner: $inner = ::core::convert::TryInto::try_into(copy)?;
                $crate::types::ToSql::to_sql(&inner, out)
            },
            |value| {
                let inner = <$inner as $crate::types::FromSql<S>>::from_sql(value)?;
                ::core::result::Result::Ok(<Self as ::core::convert::TryFrom<$inner>>::try_from(inner)?)
            }
        }
    };
}

/// Lets an enum of your own stand for an SQL enum, or for text that holds one of a few words.
///
/// ```
/// #[derive(Clone, Copy, Debug, PartialEq)]
/// pub enum Role { Admin, ReadOnly }
/// rowproof::labels!(Role { Admin = "admin", ReadOnly = "read-only" });
/// ```
#[macro_export]
macro_rules! labels {
    ($name:ty { $($variant:ident = $label:literal),* $(,)? }) => {
        $crate::__conversions! {
            [S: $crate::__private::Labelled] $name as S where [] [],
            |this, out| $crate::__private::write_label(match *this { $(Self::$variant => $label,)* }, out),
            |value| match $crate::__private::read_label(value)? {
                $($label => ::core::result::Result::Ok(Self::$variant),)*
                other => ::core::result::Result::Err($crate::__private::unknown_label(other, stringify!($name))),
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __conversions {
    (
        [$($generics:tt)*] $name:ty as $sql:ty where [$($to_bound:tt)*] [$($from_bound:tt)*],
        |$this:ident, $out:ident| $to:expr,
        |$value:ident| $from:expr
    ) => {
        impl<$($generics)*> $crate::types::ToSql<$sql> for $name where $($to_bound)* {
            #[allow(unreachable_code, unused_variables, unused_mut)]
            fn to_sql(
                &self,
                $out: $crate::types::Encoder<'_, $sql>,
            ) -> ::core::result::Result<(), $crate::types::BoxError> {
                let $this = self;
                $to
            }
        }

        impl<$($generics)*> $crate::types::FromSql<$sql> for $name where $($from_bound)* {
            #[allow(unused_variables, unused_mut)]
            fn from_sql(
                $value: $crate::types::Value<'_, $sql>,
            ) -> ::core::result::Result<Self, $crate::types::BoxError> {
                $from
            }
        }
    };
}

/// Ties a generated enum to its SQL type.
#[doc(hidden)]
#[macro_export]
macro_rules! sql_enum {
    ($name:ident as $sql:ty { $($variant:ident = $label:literal,)* }) => {
        impl $name {
            /// Every value, in the order in which they sort.
            pub const ALL: &'static [Self] = &[$(Self::$variant,)*];

            /// The label in SQL.
            pub const fn as_str(&self) -> &'static str {
                match *self { $(Self::$variant => $label,)* }
            }
        }

        impl ::core::fmt::Display for $name {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad(self.as_str())
            }
        }

        impl ::core::str::FromStr for $name {
            type Err = $crate::types::BoxError;

            fn from_str(label: &str) -> ::core::result::Result<Self, $crate::types::BoxError> {
                match label {
                    $($label => ::core::result::Result::Ok($name::$variant),)*
                    _ => ::core::result::Result::Err($crate::__private::unknown_label(label, stringify!($name))),
                }
            }
        }

        $crate::__conversions! {
            [] $name as $sql where [] [],
            |this, out| $crate::__private::write_label(this.as_str(), out),
            |value| $crate::__private::read_label(value)?.parse()
        }

        $crate::sql_enum!(@reads $name, $crate::sql_types::Text);
        $crate::sql_enum!(@reads $name, $crate::sql_types::mysql::Text);
    };
    (@reads $name:ident, $text:ty) => {
        impl $crate::types::FromSql<$text> for $name {
            fn from_sql(
                value: $crate::types::Value<'_, $text>,
            ) -> ::core::result::Result<Self, $crate::types::BoxError> {
                $crate::__private::read_label(value)?.parse()
            }
        }
    };
}

/// Ties a generated struct to its composite type.
#[doc(hidden)]
#[macro_export]
macro_rules! sql_composite {
    ($name:ident as $sql:ty { $($field:ident = $label:literal as $takes:ty,)* }) => {
        $crate::__conversions! {
            [] $name as $sql where [] [],
            |this, out| {
                let mut fields = out.fields(&[$($label,)*])?;
                $(fields.write::<$crate::sql_types::Optional<$takes>, _>($label, &this.$field)?;)*
                ::core::result::Result::Ok(())
            },
            |value| {
                let mut fields = value.fields(&[$($label,)*])?;
                ::core::result::Result::Ok(Self { $($field: fields.read::<$takes, _>($label)?,)* })
            }
        }
    };
}

/// An SQL type whose values can be labels.
pub trait Labelled {
    /// An SQL type that is sent in the same way.
    type Text: Textual;
}

impl<S: Textual> Labelled for S {
    type Text = S;
}

impl<const ID: u64> Labelled for sql::Enum<ID> {
    type Text = sql::Label;
}

/// Sends a label.
pub fn write_label<S: Labelled>(label: &str, out: Encoder<'_, S>) -> Result<(), BoxError> {
    out.write(&[S::Text::PREFIX, label.as_bytes()])
}

/// Reads a label.
pub fn read_label<S: Labelled>(value: Value<'_, S>) -> Result<&str, BoxError> {
    value.cast::<S::Text>().text()
}

/// The error for a label that the Rust enum lacks.
pub fn unknown_label(label: &str, rust_enum: &str) -> BoxError {
    format!("`{rust_enum}` has no variant for the label {label:?}").into()
}
