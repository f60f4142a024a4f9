//! How a command ends.

use std::fmt::Display;

use rowproof_project::Diagnostic;

/// A command ran and has a status, or could not run, for these causes.
pub(crate) type Outcome<T = Status> = Result<T, Vec<Diagnostic>>;

/// The exit status of a command that ran.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Fine = 0,
    Findings = 1,
}

impl Status {
    /// Warnings alone are fine.
    pub(crate) fn of(diagnostics: &[Diagnostic]) -> Status {
        if diagnostics.iter().any(Diagnostic::is_error) { Status::Findings } else { Status::Fine }
    }
}

/// Turns a cause into the reason that `shell` or `serve` could not do `what`.
pub(crate) fn cannot<E: Display>(what: impl Display) -> impl FnOnce(E) -> Vec<Diagnostic> {
    move |cause| vec![Diagnostic::error("engine", format!("cannot {what}: {cause}"))]
}
