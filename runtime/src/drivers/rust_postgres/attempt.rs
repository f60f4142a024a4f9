//! Decides how to get one request to the server, for the blocking and the async driver alike.
//!
//! Usually there is one step: run the statement that is cached for the connection which we guess
//! this to be, under a guard that checks the guess. Without an argument to carry the guard, or with
//! nothing cached, a probe comes first.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use tokio_postgres::error::{DbError, SqlState};
use tokio_postgres::types::Type;
use tokio_postgres::{Error, Statement};

use super::identity::{Guard, Guarded, last_seen};
use super::statements::Statements;
use super::values::declared_type;
use crate::query::Request;

/// What the driver is to do next.
pub(super) enum Step {
    /// Send the SQL with its arguments and types, in one round trip. That is the end.
    Unnamed,
    /// Pass [`Attempt::probe`] to `execute_typed`, and ignore the error.
    Probe,
    /// Prepare the SQL, and call [`Attempt::prepared`].
    Prepare,
    /// Run this. If it fails, call [`Attempt::failed`].
    Run(Statement),
}

enum State {
    Start,
    Probing,
    /// The connection is known. `None` if nothing is to be cached for it.
    Found(Option<Statements>),
    RunningCached(Statements),
    Prepared(Statement),
}

pub(super) struct Attempt<'a> {
    request: &'a Request,
    guess: &'static AtomicUsize,
    guard: Guard,
    state: State,
    /// The error of a stale statement, which has aborted any transaction.
    stale: Option<Error>,
}

impl<'a> Attempt<'a> {
    pub(super) fn new<C>(client: &C, request: &'a Request) -> Self {
        let (guess, guard) = (last_seen(client), Guard::default());
        Attempt { request, guess, guard, state: State::Start, stale: None }
    }

    pub(super) fn next(&mut self) -> Step {
        let request = self.request;
        match &self.state {
            // The driver looks an unknown column type up while the rows wait behind it, and so hangs
            // on a large result. Such a statement is prepared, and closed after its one use.
            State::Start if !request.prepare && !request.has_schema_types => Step::Unnamed,
            State::Start if !request.prepare => Step::Prepare,
            State::Start => {
                let guess = Statements(self.guess.load(Relaxed));
                let can_check = request.arguments.len() > 0;
                can_check.then(|| self.cached(guess)).flatten().unwrap_or_else(|| {
                    (self.state, self.guard) = (State::Probing, Guard::closed());
                    Step::Probe
                })
            }
            State::Probing | State::RunningCached(_) => {
                // A closed connection encodes nothing, and will say so when asked to prepare.
                let found = self.guard.stopped_on().map(Statements);
                self.guess.store(found.map_or(0, |found| found.0), Relaxed);
                (self.state, self.guard) = (State::Found(found), Guard::default());
                found.and_then(|found| self.cached(found)).unwrap_or(Step::Prepare)
            }
            State::Found(_) => Step::Prepare,
            State::Prepared(statement) => Step::Run(statement.clone()),
        }
    }

    fn cached(&mut self, statements: Statements) -> Option<Step> {
        let statement = statements.get(self.request)?;
        if matches!(self.state, State::Start) {
            self.guard = Guard::expecting(statements.0);
        }
        self.state = State::RunningCached(statements);
        Some(Step::Run(statement))
    }

    pub(super) fn probe(&self) -> Guarded<'_> {
        Guarded(None, &self.guard)
    }

    pub(super) fn arguments(&self) -> impl ExactSizeIterator<Item = Guarded<'_>> {
        self.request.arguments.iter().map(|argument| Guarded(argument.bytes, &self.guard))
    }

    pub(super) fn types(&self) -> Vec<Type> {
        self.request.arguments.iter().map(declared_type).collect()
    }

    pub(super) fn typed_arguments(&self) -> Vec<(Guarded<'_>, Type)> {
        self.arguments().zip(self.types()).collect()
    }

    pub(super) fn prepared(&mut self, outcome: Result<Statement, Error>) -> Result<(), Error> {
        let statement = outcome.map_err(|error| {
            let is_aborted = error.code() == Some(&SqlState::IN_FAILED_SQL_TRANSACTION);
            self.stale.take().filter(|_| is_aborted).unwrap_or(error)
        })?;
        if let State::Found(Some(statements)) = self.state {
            statements.insert(self.request, statement.clone());
        }
        self.state = State::Prepared(statement);
        Ok(())
    }

    /// Returns the error, unless another step can mend it.
    pub(super) fn failed(&mut self, error: Error) -> Result<(), Error> {
        let State::RunningCached(statements) = self.state else { return Err(error) };
        if self.guard.stopped_on().is_some() {
            return Ok(());
        }
        let Some(refusal) = error.as_db_error().filter(|refusal| may_be_stale(refusal)) else {
            return Err(error);
        };
        // Whatever made this statement stale may have done so to the others.
        statements.clear();
        // With a context, the error came from inside a procedure, which may have committed work.
        if refusal.where_().is_some() {
            return Err(error);
        }
        (self.state, self.stale) = (State::Found(Some(statements)), Some(error));
        Ok(())
    }
}

/// A migration can change a statement's result, or replace or drop the type of its parameter, and
/// `DISCARD ALL` removes it.
fn may_be_stale(refusal: &DbError) -> bool {
    match refusal.code().code() {
        "0A000" => refusal.routine() == Some("RevalidateCachedQuery"),
        "26000" | "42804" | "42846" | "42883" | "XX000" => true,
        _ => false,
    }
}
