//! One thin adapter for each driver. It moves encoded bytes, and converts no value.

/// Makes references to a driver's types executors. `$view` reaches the driver from one, and sees
/// through further references by deref coercion.
macro_rules! executors {
    (shared $type:ty, |$this:ident| $view:expr) => {
        executors!(@impl Async::shared, |$this: &$type| $view,
            &'a $type, &'a mut $type, &'a &$type, &'a &mut $type, &'a std::sync::Arc<$type>);
    };
    ($mode:ident $type:ty, |$this:ident| $view:expr) => {
        executors!(@impl $mode::exclusive, |$this: &mut $type| $view,
            &'a mut $type, &'a mut &mut $type);
    };
    (@impl $mode:ident::$wrap:ident, |$this:ident: $target:ty| $view:expr, $($reference:ty),*) => {$(
        impl<'a> $crate::execute::Sealed for $reference {}

        #[diagnostic::do_not_recommend]
        impl<'a> $crate::execute::Executor for $reference {
            type Mode = $crate::execute::$mode<'a>;

            fn into_mode(self) -> Self::Mode {
                let $this: $target = self;
                $crate::execute::$mode::$wrap($view)
            }
        }
    )*};
}

#[cfg(any(feature = "postgres", feature = "tokio-postgres"))]
mod rust_postgres;
#[cfg(feature = "sqlx-postgres")]
mod sqlx_postgres;
