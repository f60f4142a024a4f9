//! The engine's errors as ours. Its own types stay hidden, since they are not stable.

use crate::error::{Error, Refusal};

pub(super) fn failure(cause: impl Into<rowproof_engine::Error>) -> Error {
    let cause = cause.into();
    let mut message = cause.message().to_owned();
    if let Some(context) = cause.context() {
        message = format!("{context}: {message}");
    }
    let error = Error::refused(Refusal {
        sqlstate: cause.code(),
        message: &message,
        constraint: cause.constraint(),
        table: cause.table(),
        column: cause.column(),
    });
    // The detail may show a row's values, so only the source has it, as on the other drivers.
    for (label, text) in [("DETAIL", cause.detail()), ("HINT", cause.hint())] {
        message.extend(text.map(|text| format!("\n{label}: {text}")));
    }
    error.caused_by(message)
}

pub(super) fn refusal(sqlstate: &'static str, message: &str) -> Error {
    failure(rowproof_engine::Error::new(sqlstate, message))
}
