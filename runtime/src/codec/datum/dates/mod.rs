//! Dates, times and durations, each as a count of nanoseconds from 1970 or from midnight.
//!
//! SQLite compares dates as text, so each is written exactly as its crate's users have had it written
//! by their driver. Otherwise `WHERE at = ?` would miss the rows that are already there.

/// Gives a crate's five types their conversions. Each must be [`Counted`].
macro_rules! calendar_types {
    (date $rust:ty) => {
        calendar_types!(@sqlite $rust: date, date_text => lite::Date, lite::Datetime);
        calendar_types!(@mysql $rust: date, date_text => my::Date, my::Datetime, my::Timestamp);
    };
    (time $rust:ty) => {
        calendar_types!(@sqlite $rust: time_of_day, time_text => lite::Time);
        calendar_types!(@mysql $rust: time_of_day, mysql_time => my::Time);
    };
    (local $rust:ty) => {
        calendar_types!(@sqlite $rust: local, local_text => lite::Datetime);
        calendar_types!(@moment $rust: local);
    };
    (instant $rust:ty) => {
        calendar_types!(@sqlite $rust: instant, instant_text => lite::Datetime);
        calendar_types!(@moment $rust: instant);
    };
    (duration $rust:ty) => {
        reads!($rust: forms::duration => my::Time);
        writes!($rust: forms::mysql_time => my::Time);
    };
    (@moment $rust:ty: $read:ident) => {
        reads!($rust: forms::$read => lite::Integer, lite::Real);
        writes!($rust: forms::unix_seconds => lite::Integer);
        writes!($rust: forms::julian_day => lite::Real);
        calendar_types!(@mysql $rust: $read, mysql_moment => my::Datetime, my::Timestamp);
    };
    (@sqlite $rust:ty: $read:ident, $write:ident => $($sql:ty),*) => {
        reads!($rust: forms::$read => $($sql,)* lite::Text, lite::Any);
        writes!($rust: forms::$write => $($sql,)* lite::Text, lite::Any);
    };
    (@mysql $rust:ty: $read:ident, $write:ident => $($sql:ty),*) => {
        reads!($rust: |datum| forms::not_a_number(datum).and_then(forms::$read) => $($sql,)* my::Text, my::Any);
        writes!($rust: forms::$write => $($sql,)* my::Text, my::Any);
    };
}

/// Implements [`Counted`] by two expressions: to the count and the offset, and from them to an `Option`.
macro_rules! counted {
    ($style:ident; $($kind:ident $rust:ty: |$this:ident| $to:expr, |$count:ident, $offset:pat_param| $from:expr;)*) => {$(
        impl Counted for $rust {
            const STYLE: Style = Style::$style;

            fn count(&self) -> (i128, i32) {
                let $this = *self;
                $to
            }

            fn from_count($count: i128, $offset: i32) -> Option<Self> {
                $from
            }
        }

        calendar_types!($kind $rust);
    )*};
}

mod crates;
mod forms;
