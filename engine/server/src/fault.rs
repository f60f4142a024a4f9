//! What ends a statement or a connection, and how the client is told.

use std::io;

use pgwire::error::PgWireError;
use pgwire::messages::response::{ErrorResponse, NoticeResponse};
use rowproof_engine::{Error, Notice};

pub(crate) type Result<T = (), E = Fault> = std::result::Result<T, E>;

#[derive(Debug)]
pub(crate) enum Fault {
    /// The statement fails, and the session goes on.
    Statement(Error),
    /// The client is told, and the connection is closed.
    Fatal(Error),
    /// There is nobody left to tell.
    Gone,
}

impl Fault {
    pub(crate) fn statement(code: &'static str, message: impl Into<String>) -> Fault {
        Fault::Statement(Error::new(code, message))
    }

    pub(crate) fn fatal(code: &'static str, message: impl Into<String>) -> Fault {
        Fault::Fatal(Error::new(code, message))
    }

    pub(crate) fn protocol(message: impl Into<String>) -> Fault {
        Fault::fatal("08P01", message)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Fault {
        Fault::Statement(error)
    }
}

impl From<rowproof_values::Error> for Fault {
    fn from(error: rowproof_values::Error) -> Fault {
        Fault::Statement(error.into())
    }
}

impl From<io::Error> for Fault {
    fn from(_: io::Error) -> Fault {
        Fault::Gone
    }
}

impl From<PgWireError> for Fault {
    fn from(cause: PgWireError) -> Fault {
        Fault::protocol(format!("invalid message: {cause}"))
    }
}

/// `sql` is the text that the error's position counts in.
pub(crate) fn error_response(severity: &str, error: &Error, sql: &str) -> ErrorResponse {
    let before = error.position().and_then(|offset| sql.get(..offset)).filter(|_| !sql.is_empty());
    let position = before.map(|before| (before.chars().count() + 1).to_string());
    let optional = [
        (b'D', error.detail()),
        (b'H', error.hint()),
        (b'P', position.as_deref()),
        (b'W', error.context()),
        (b's', error.schema()),
        (b't', error.table()),
        (b'c', error.column()),
        (b'n', error.constraint()),
        // Drivers know by this routine's name that they must prepare the statement again.
        (b'R', error.is_stale_plan().then_some("RevalidateCachedQuery")),
    ];
    ErrorResponse::new(fields(severity, error.code(), error.message(), &optional))
}

pub(crate) fn notice_response(notice: &Notice) -> NoticeResponse {
    NoticeResponse::new(fields(notice.severity, notice.code, &notice.message, &[]))
}

fn fields(
    severity: &str,
    code: &str,
    message: &str,
    optional: &[(u8, Option<&str>)],
) -> Vec<(u8, String)> {
    let required = [(b'S', severity), (b'V', severity), (b'C', code), (b'M', message)];
    let present = optional.iter().filter_map(|(kind, text)| Some((*kind, (*text)?)));
    // A zero byte would end the field, and let the rest of the text pass for other fields.
    let field = |(kind, text): (u8, &str)| (kind, text.replace('\0', "\\0"));
    required.into_iter().chain(present).map(field).collect()
}
