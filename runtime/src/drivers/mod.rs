//! One thin adapter for each driver. It moves values, and knows no Rust type of a user's.

/// Makes references to a driver's types executors, of PostgreSQL unless a dialect is given.
/// `$view` reaches the driver from one, and sees through further references by deref coercion.
macro_rules! executors {
    (@impl $dialect:ty, $mode:ident::$wrap:ident, |$this:ident: $target:ty| $view:expr, $($reference:ty),*) => {$(
        impl<'a> $crate::execute::Sealed for $reference {}

        #[diagnostic::do_not_recommend]
        impl<'a> $crate::execute::Executor<$dialect> for $reference {
            type Mode = $crate::execute::$mode<'a>;

            fn into_mode(self) -> Self::Mode {
                let $this: $target = self;
                $crate::execute::$mode::$wrap($view)
            }
        }
    )*};
    (for $dialect:ty, shared $type:ty, |$this:ident| $view:expr) => {
        executors!(@impl $dialect, Async::shared, |$this: &$type| $view,
            &'a $type, &'a mut $type, &'a &$type, &'a &mut $type, &'a std::sync::Arc<$type>);
    };
    (for $dialect:ty, $mode:ident $type:ty, |$this:ident| $view:expr) => {
        executors!(@impl $dialect, $mode::exclusive, |$this: &mut $type| $view,
            &'a mut $type, &'a mut &mut $type);
    };
    ($mode:ident $($rest:tt)*) => {
        executors!(for $crate::dialect::Postgres, $mode $($rest)*);
    };
}

#[cfg(feature = "rusqlite")]
mod rusqlite;
#[cfg(any(feature = "postgres", feature = "tokio-postgres"))]
mod rust_postgres;
#[cfg(any(feature = "rusqlite", feature = "sqlx-sqlite"))]
mod sqlite;
#[cfg(any(feature = "sqlx-postgres", feature = "sqlx-sqlite", feature = "sqlx-mysql"))]
mod sqlx;
