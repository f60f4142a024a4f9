//! How many rows a query is proved to return, which picks what `run` gives back.

use crate::non_empty::NonEmpty;

mod sealed {
    pub trait Sealed {}
}

/// Bounds on the number of rows.
pub trait Cardinality: sealed::Sealed + 'static {
    /// What `run` returns for rows of type `R`.
    type Output<R>;

    #[doc(hidden)]
    const MAX_ROWS: u64;

    #[doc(hidden)]
    const NEEDS_A_ROW: bool;

    /// `None` if a row is needed and there is none.
    #[doc(hidden)]
    fn output<R>(rows: Vec<R>, affected: u64) -> Option<Self::Output<R>>;
}

/// The cardinality of a statement with result columns.
#[diagnostic::on_unimplemented(
    message = "this statement has no result columns, so it has no rows to stream",
    note = "call `run`, or add a RETURNING clause"
)]
pub trait HasRows: Cardinality {}

macro_rules! cardinalities {
    ($($(#[$doc:meta])* $name:ident($needs_a_row:literal, $max:expr) -> $output:ty = |$rows:pat_param, $affected:pat_param| $body:expr;)*) => {$(
        $(#[$doc])*
        #[derive(Debug)]
        pub enum $name {}

        impl sealed::Sealed for $name {}

        impl Cardinality for $name {
            type Output<R> = $output;
            const MAX_ROWS: u64 = $max;
            const NEEDS_A_ROW: bool = $needs_a_row;

            fn output<R>($rows: Vec<R>, $affected: u64) -> Option<$output> {
                $body
            }
        }
    )*};
}

cardinalities! {
    /// `run` returns the row.
    ExactlyOne(true, 1) -> R = |mut rows, _| rows.pop();
    /// `run` returns an `Option` of the row.
    AtMostOne(false, 1) -> Option<R> = |mut rows, _| Some(rows.pop());
    /// `run` returns a [`NonEmpty`] vector of rows.
    OneOrMore(true, u64::MAX) -> NonEmpty<R> = |rows, _| NonEmpty::new(rows);
    /// `run` returns a vector of rows.
    ZeroOrMore(false, u64::MAX) -> Vec<R> = |rows, _| Some(rows);
    /// `run` returns `()`: the query can never return a row.
    ExactlyZero(false, 0) -> () = |_, _| Some(());
    /// `run` returns the number of rows affected: the statement has no result columns.
    RowsAffected(false, u64::MAX) -> u64 = |_, affected| Some(affected);
}

impl HasRows for ExactlyOne {}
impl HasRows for AtMostOne {}
impl HasRows for OneOrMore {}
impl HasRows for ZeroOrMore {}
impl HasRows for ExactlyZero {}
