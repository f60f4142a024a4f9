//! The text and the values that SQLite or MySQL gets.
//!
//! Neither has arrays, so a list's placeholder becomes one for each element. MySQL's placeholders have
//! no numbers, so a parameter that is used twice is sent twice.

use std::borrow::Cow;

use super::request::Request;
use crate::codec::argument::{Encoded, LIST};
use crate::codec::array;
use crate::codec::datum::{Datum, Habit};

/// Each length of a list makes another statement. With more elements than this it is not kept,
/// as it would push out statements that will be used again.
const MAX_KEPT_ELEMENTS: usize = 8;

/// A request, ready to be prepared and bound.
pub(crate) struct Statement<'a> {
    pub(crate) sql: Cow<'static, str>,
    /// Each with what stands in place of its type's number.
    pub(crate) values: Vec<(Datum<'a>, u32)>,
    /// Whether to keep it prepared on the connection.
    pub(crate) is_kept: bool,
}

impl<'a> Statement<'a> {
    /// `no_rows` is a query that stands for an empty list.
    pub(crate) fn new(request: &'a Request, habit: Habit, no_rows: &str) -> Self {
        let value = |Encoded { oid, bytes }| (Datum::of_argument(bytes, habit), oid);
        if request.placeholders.is_empty() {
            let values = request.arguments.iter().map(value).collect();
            return Statement { sql: request.sql.into(), values, is_kept: request.prepare };
        }
        let arguments: Vec<Encoded<'_>> = request.arguments.iter().collect();
        let (mut sql, mut values) = (String::with_capacity(request.sql.len() + 32), Vec::new());
        let (mut copied, mut longest) = (0, 0);
        for (place, parameter) in request.placeholders {
            sql.push_str(&request.sql[copied..place.start]);
            copied = place.end;
            let before = values.len();
            match arguments[*parameter] {
                Encoded { oid: LIST, bytes: Some(list) } => {
                    values.extend(
                        array::elements(list).map(|bytes| value(Encoded { oid: 0, bytes })),
                    );
                }
                single => values.push(value(single)),
            }
            let count = values.len() - before;
            sql.push_str(if count == 0 { no_rows } else { "?" });
            (1..count).for_each(|_| sql.push_str(", ?"));
            longest = longest.max(count);
        }
        sql.push_str(&request.sql[copied..]);
        let is_kept = request.prepare && longest <= MAX_KEPT_ELEMENTS;
        Statement { sql: sql.into(), values, is_kept }
    }
}
