//! What the two SQLite drivers share.

use crate::codec::datum::{Datum, Habit};
use crate::error::{Error, ErrorKind, Named, Result};
use crate::execute::Sink;
use crate::query::{Request, Statement};

pub(super) fn statement(request: &Request, habit: Habit) -> Statement<'_> {
    // With `IN ()`, SQLite drops the left operand unread, and with it any aggregate.
    Statement::new(request, habit, "SELECT NULL WHERE 0")
}

/// Ends a statement. If it changed no row, the connection's last rowid is an earlier one's.
pub(super) fn finish(
    request: &Request,
    sink: &mut dyn Sink,
    changes: u64,
    rowid: i64,
) -> Result<u64> {
    if request.wants_id && changes > 0 {
        sink.accept_data(&Datum::Integer(rowid))?;
    }
    Ok(changes)
}

/// The error for an extended result code. SQLite names a constraint only in its message.
pub(super) fn refusal(code: i32, message: &str) -> Error {
    let subject = message.split_once(" constraint failed: ").map(|(_, subject)| subject);
    let (kind, named) = match code {
        // PRIMARYKEY, UNIQUE and ROWID.
        1555 | 2067 | 2579 => (ErrorKind::UniqueViolation, subject.map(key)),
        1299 => (ErrorKind::NotNullViolation, subject.map(key)),
        275 => (ErrorKind::CheckViolation, Some(Named { constraint: subject, ..Named::default() })),
        787 => (ErrorKind::ForeignKeyViolation, None),
        // RESTRICT works as a trigger, and has a trigger's code.
        1811 if message == "FOREIGN KEY constraint failed" => {
            (ErrorKind::ForeignKeyViolation, None)
        }
        // BUSY_SNAPSHOT: another connection has written since this transaction began to read.
        517 => (ErrorKind::SerializationFailure, None),
        // IOERR, CANTOPEN and MISUSE.
        _ if matches!(code & 0xFF, 10 | 14 | 21) => (ErrorKind::Driver, None),
        _ => (ErrorKind::Database, None),
    };
    Error::new(kind, message).naming(named.unwrap_or_default()).with_code(code)
}

/// Reads `users.name`, `users.first, users.last` or `index 'by_lower_name'`.
fn key(subject: &str) -> Named<'_> {
    if let Some(index) = subject.strip_prefix("index '").and_then(|rest| rest.strip_suffix('\'')) {
        return Named { constraint: Some(index), ..Named::default() };
    }
    let (table, column) = subject.split_once('.').unzip();
    Named { constraint: None, table, column: column.filter(|column| !column.contains(", ")) }
}
