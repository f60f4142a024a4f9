//! The state of one top-level statement's evaluation, and its limits.

use std::collections::BTreeSet;

use super::conditions::{Outcome, Stop};
use super::frame::Frame;
use super::ledger::{Ledger, Region};
use super::routines::Routines;
use super::value::Value;
use crate::replay::session::Session;
use crate::span::Span;

/// A step is about one expression evaluated.
const MOST_STEPS: usize = 2_000_000;
/// Statements, expressions, joins and calls, inside one another.
const GREATEST_DEPTH: usize = 2500;
/// In bytes.
pub(super) const LONGEST_VALUE: usize = 1 << 20;

/// What is known of the calls in the SQL statement that is being evaluated.
#[derive(Default)]
pub(super) struct Calls {
    /// The server may evaluate this part more often than we do, or less, so we run no DDL in it.
    pub(super) pure: bool,
    /// The calls in these spans have been run, or surely are not.
    pub(super) settled: Vec<Span>,
    /// The statement's strings.
    pub(super) strings: Vec<String>,
}

pub(crate) struct Evaluator<'e, 's> {
    pub(super) session: &'e mut Session<'s>,
    /// The top-level statement.
    pub(super) statement: Span,
    /// Where a diagnostic about the code that is running should point.
    pub(super) place: Span,
    pub(super) frame: Frame,
    pub(super) calls: Calls,
    pub(super) routines: Routines,
    pub(super) ledger: Ledger,
    pub(super) region: Region,
    /// The SQLSTATEs, and classes of them, that the innermost block may have raised unseen.
    pub(super) risks: BTreeSet<String>,
    /// How many blocks with handlers are open.
    pub(super) guards: usize,
    pub(super) steps: usize,
    last_step: usize,
    depth: usize,
    /// Numbers regions and holes.
    counter: u32,
}

impl<'e, 's> Evaluator<'e, 's> {
    pub(super) fn new(session: &'e mut Session<'s>, statement: Span, routines: Routines) -> Self {
        Evaluator {
            session,
            statement,
            place: statement,
            frame: Frame { in_place: true, ..Frame::default() },
            calls: Calls::default(),
            routines,
            ledger: Ledger::default(),
            region: Region::CERTAIN,
            risks: BTreeSet::new(),
            guards: 0,
            steps: 0,
            last_step: MOST_STEPS,
            depth: 0,
            counter: 0,
        }
    }

    pub(super) fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps > self.last_step { Err(Stop::Limit("it runs for too long")) } else { Ok(()) }
    }

    /// Runs code that matters only for its result, which is `None` if it reaches any limit.
    pub(super) fn briefly<T>(
        &mut self,
        run: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        let last_step = self.last_step;
        self.last_step = last_step.min(self.steps + MOST_STEPS / 20);
        let result = run(self);
        self.last_step = last_step;
        match result {
            Err(Stop::Limit(_)) => self.spend(1).map(|()| None),
            result => result.map(Some),
        }
    }

    pub(super) fn deeper<T>(&mut self, run: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.spend(1)?;
        if self.depth >= GREATEST_DEPTH {
            return Err(Stop::Limit("it nests or recurses too deeply"));
        }
        self.depth += 1;
        let result = run(self);
        self.depth -= 1;
        result
    }

    /// Pays for a value by its size.
    pub(super) fn admit(&mut self, value: Value) -> Outcome<Value> {
        match value.size() {
            size @ ..=LONGEST_VALUE => self.spend(size / 128).map(|()| value),
            _ => Err(Stop::Limit("it builds too large a value")),
        }
    }

    pub(super) fn next_number(&mut self) -> u32 {
        self.counter += 1;
        self.counter
    }

    /// From here on, the code may or may not run.
    pub(super) fn enter_region(&mut self) {
        self.region = Region(self.next_number());
    }

    /// Runs code that, unless it is `certain`, the server may not run. An error in such code is
    /// only a risk, and gives `None`.
    pub(super) fn perhaps<T>(
        &mut self,
        certain: bool,
        run: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        if certain {
            return run(self).map(Some);
        }
        let region = self.region;
        self.enter_region();
        let result = run(self);
        self.region = region;
        self.as_risk(result)
    }

    pub(super) fn as_risk<T>(&mut self, result: Outcome<T>) -> Outcome<Option<T>> {
        match result {
            Err(Stop::Raised(raised)) => {
                self.risks.extend(raised.state);
                Ok(None)
            }
            result => result.map(Some),
        }
    }

    pub(super) fn risk(&mut self, state: &str) {
        if self.guards > 0 && !self.risks.contains(state) {
            self.risks.insert(state.to_owned());
        }
    }

    /// Evaluates a part of a statement without running the DDL of any function in it.
    pub(super) fn purely<T>(&mut self, run: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let pure = std::mem::replace(&mut self.calls.pure, true);
        let result = run(self);
        self.calls.pure = pure;
        result
    }

    pub(super) fn settle(&mut self, span: Span) {
        if !self.calls.pure && !self.calls.settled.contains(&span) {
            self.calls.settled.push(span);
        }
    }

    /// The strings in the statement and in the variables.
    pub(super) fn mentioned_names(&self) -> Vec<String> {
        let variables = self.frame.values().into_iter().filter_map(|v| Some(v.text()?.to_owned()));
        BTreeSet::from_iter(variables.chain(self.calls.strings.clone())).into_iter().collect()
    }
}
