//! One schema with its rows, in the analyzer and in each database.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use rowproof_analyzer::{Edition, Schema};
use rowproof_verify::database::{Connection, Error, Result, Url};

use super::{Finding, Kind};
use crate::generate::{Step, StepKind};
use crate::vocabulary::Vocabulary;

const TIME_LIMIT: Duration = Duration::from_secs(5);

/// The databases that take part. A scratch one is kept from one schema to the next.
pub(crate) struct Databases<'d> {
    pub(crate) vocabulary: &'d Vocabulary,
    pub(crate) url: Option<&'d Url>,
    pub(crate) on_engine: bool,
    pub(crate) on_database: bool,
    pub(crate) scratch: Option<Connection>,
}

/// Its databases are in a transaction, with a savepoint to go back to after each statement.
pub(crate) struct Stage<'s> {
    pub(super) vocabulary: &'s Vocabulary,
    pub(super) schema: Schema,
    engine: Option<Connection>,
    scratch: Option<&'s mut Connection>,
    /// For each step, whether it was applied.
    pub(crate) applied: Vec<bool>,
    /// The step at which the sides disagreed, if they did. None after it was applied.
    pub(crate) finding: Option<Finding>,
}

impl Databases<'_> {
    pub(crate) fn stage(&mut self, steps: &[Step]) -> Result<Stage<'_>> {
        let vocabulary = self.vocabulary;
        let mut scratch = None;
        if let Some(url) = self.url.filter(|_| self.on_database) {
            let reset: Vec<&str> = vocabulary.list("reset").collect();
            let kept = self.scratch.take().filter(|_| !reset.is_empty());
            let connection =
                self.scratch.insert(kept.map_or_else(|| Connection::scratch(url), Ok)?);
            reset.into_iter().try_for_each(|sql| connection.script(sql))?;
            scratch = Some(connection);
        }
        let mut stage = Stage {
            vocabulary,
            schema: Schema::new(vocabulary.dialect, Edition::default()),
            engine: self.on_engine.then(Connection::engine).transpose()?,
            scratch,
            applied: Vec::new(),
            finding: None,
        };
        // A connection to SQLite switches them on.
        stage.schema.set_foreign_keys_enforced(true);
        stage.connections().try_for_each(|connection| connection.set_timeout(TIME_LIMIT))?;
        let mut begun = false;
        for step in steps {
            match without_panic(|| stage.apply(step, begun))
                .unwrap_or_else(|panic| Ok(Err(panic)))?
            {
                Ok(applied) => stage.applied.push(applied),
                Err(finding) => {
                    stage.finding = Some(finding);
                    break;
                }
            }
            begun |= matches!(step.kind, StepKind::Begin);
        }
        Ok(stage)
    }
}

impl Stage<'_> {
    /// The engine comes first, and the judge last.
    pub(super) fn connections(&mut self) -> impl DoubleEndedIterator<Item = &mut Connection> {
        self.engine.iter_mut().chain(self.scratch.as_deref_mut())
    }

    fn apply(&mut self, step: &Step, begun: bool) -> Result<Result<bool, Finding>> {
        let (mut answers, begins) = (Vec::new(), matches!(step.kind, StepKind::Begin));
        let vocabulary = self.vocabulary;
        for connection in self.connections().rev() {
            let answer = connection.script(&step.sql);
            match &answer {
                Err(error) if error.is_fatal() => return Err(error.clone()),
                Err(error) if begins => {
                    return Ok(Err(
                        Kind::Refusal.found(format!("no transaction begins: {}", said(error)))
                    ));
                }
                Err(_) if begun => undo(connection)?,
                Ok(()) if begun || begins => connection.script("SAVEPOINT staged")?,
                _ => {}
            }
            if answers.is_empty()
                && answer.as_ref().is_err_and(|error| vocabulary.knows_refusal(&error.message))
            {
                return Ok(Ok(false));
            }
            answers.push((connection.backend(), answer.err()));
        }
        if let [(taker, None), (refuser, Some(error))] | [(refuser, Some(error)), (taker, None)] =
            &answers[..]
        {
            return Ok(Err(Kind::Refusal
                .found(format!("{taker} takes it, but {refuser} says {}", said(error)))));
        }
        let (taker, refusal) = &answers[0];
        if refusal.is_none() && matches!(step.kind, StepKind::Create(_) | StepKind::Define) {
            let diagnostics = self.schema.apply(&step.sql);
            if let Some(error) = diagnostics.iter().find(|diagnostic| diagnostic.is_error()) {
                let message = format!("{taker} takes it, but the analyzer says {}", error.message);
                return Ok(Err(Kind::Refusal.found(message)));
            }
        }
        Ok(Ok(refusal.is_none()))
    }
}

pub(super) fn undo(connection: &mut Connection) -> Result<()> {
    connection.script("ROLLBACK TO SAVEPOINT staged")
}

pub(super) fn said(error: &Error) -> String {
    format!("{} {}", error.sqlstate, error.message).trim_start().to_owned()
}

pub(super) fn without_panic<T>(work: impl FnOnce() -> T) -> Result<T, Finding> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let message = payload.downcast_ref::<String>().map(String::as_str);
        let message = message.or(payload.downcast_ref::<&str>().copied()).unwrap_or_default();
        Kind::Panic.found(format!("a panic: {message}"))
    })
}
