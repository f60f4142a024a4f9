//! Tries one query on world after world, until there is enough to go on.

use std::collections::BTreeMap;

use fastrand::Rng;
use rowproof_analyzer::Dialect;
use rowproof_analyzer::algebra::Op;
use rowproof_analyzer::catalog::RelationKind;
use rowproof_analyzer::ids::RelationId;

use super::bench::Bench;
use super::fill::Filler;
use super::shrink::{Case, is_same_fault};
use super::{Refutation, Verdict};
use crate::database::{Error, Fault, Result};
use crate::hold::{Contradiction, forced_columns};
use crate::load::Gaps;
use crate::reach::Reach;
use crate::sketch::{self, Step, Subject, World};

const ROUNDS: usize = 18;

/// For a query that has yet to return a row, or whose overrides claim more than the proof.
const MOST_ROUNDS: usize = 64;

/// More than this many of one query would be the same fault over again.
const MOST_REFUTATIONS: usize = 3;

pub(super) struct Rounds<'a> {
    bench: Bench<'a>,
    filler: Filler<'a>,
    subject: &'a Subject<'a>,
    reach: &'a Reach,
    gaps: &'a Gaps,
    seeded: &'a [RelationId],
    runs: usize,
    hits: usize,

    /// How often the query failed with each SQLSTATE, and the first such error.
    failures: BTreeMap<String, (usize, Error)>,
    /// Each with why its rows may be impossible under the real schema.
    refutations: Vec<(Refutation, Option<String>)>,
}

impl<'a> Rounds<'a> {
    pub(super) fn new(
        bench: Bench<'a>,
        filler: Filler<'a>,
        subject: &'a Subject<'a>,
        reach: &'a Reach,
        gaps: &'a Gaps,
        seeded: &'a [RelationId],
    ) -> Self {
        let (runs, hits, failures, refutations) = Default::default();
        Rounds { bench, filler, subject, reach, gaps, seeded, runs, hits, failures, refutations }
    }

    pub(super) fn run(mut self, seed: u64) -> Result<Verdict> {
        let mut rng = Rng::with_seed(seed);
        let has_overrides = forced_columns(self.bench.facts).next().is_some();
        for round in 0..MOST_ROUNDS {
            let is_settled =
                !self.refutations.is_empty() || (self.shortcoming().is_none() && !has_overrides);
            let is_hopeless = self.failures.values().any(|(count, error)| {
                error.sqlstate == "57014"
                    || (error.kind == Fault::Unsupported && *count > 8 && self.runs == 0)
            });
            if (round >= ROUNDS && is_settled)
                || is_hopeless
                || self.refutations.len() >= MOST_REFUTATIONS
            {
                break;
            }
            let mut world = sketch::world(self.subject, round, &mut rng);
            let seeded = self.reach.relations.iter().rev().filter(|it| self.seeded.contains(it));
            if round == 0 || (round > 10 && round % 3 == 0) {
                world.steps.splice(0..0, seeded.map(|table| Step::Clear(*table)));
            }
            let is_stored = |view: &&RelationId| {
                matches!(
                    self.subject.catalog.relation(**view).kind,
                    RelationKind::MaterializedView(..)
                )
            };
            world
                .steps
                .extend(self.reach.relations.iter().filter(is_stored).map(|it| Step::Refresh(*it)));
            self.try_world(world, &mut rng)?;
        }
        Ok(self.verdict())
    }

    fn try_world(&mut self, world: World, rng: &mut Rng) -> Result<()> {
        let Rounds { bench, filler, failures, runs, hits, subject, .. } = self;
        // A statement such as SET has no rows to show for itself.
        let is_utility =
            subject.parts.iter().all(|part| matches!(*part.plan.root.op, Op::Utility(_)))
                && bench.facts.columns.is_empty();
        let cases = bench.briefly(|bench| {
            let (orphans, mut cases) = (bench.orphans()?, Vec::new());
            let steps = filler.fill(bench, world.steps, world.defiance, rng)?;
            if bench.orphans()? > orphans {
                return Ok(cases);
            }
            for (position, arguments) in world.arguments.iter().enumerate() {
                let Some(arguments) = bench.resolve(arguments)? else { continue };
                match bench.execute(&arguments)? {
                    Ok((result, contradictions)) => {
                        let wrote = bench.facts.columns.is_empty() && result.affected > 0;
                        *runs += 1;
                        *hits += usize::from(!result.rows.is_empty() || wrote || is_utility);
                        let case = || Case {
                            steps: steps.clone(),
                            arguments,
                            contradictions: contradictions.clone(),
                        };
                        cases.extend((!contradictions.is_empty()).then(case));
                    }
                    Err(error) => {
                        let is_late = error.sqlstate == "57014";
                        // The later arguments are meant to be wrong.
                        if position == 0 || is_late {
                            failures.entry(error.sqlstate.clone()).or_insert((0, error)).0 += 1;
                        }
                        if is_late {
                            break;
                        }
                    }
                }
            }
            Ok(cases)
        })?;
        cases.into_iter().try_for_each(|case| self.record(case))
    }

    fn record(&mut self, mut case: Case) -> Result<()> {
        let known = || self.refutations.iter().flat_map(|(it, _)| &it.contradictions);
        let is_new = |found: &&Contradiction| !known().any(|it| is_same_fault(it, found));
        let Some(fault) = case.contradictions.iter().find(is_new).cloned() else { return Ok(()) };
        for row in case.steps.iter_mut().flat_map(Step::rows_mut) {
            for cell in &mut row.cells {
                cell.stays |=
                    self.gaps.missing_default(self.subject.catalog, row.table, cell.slot).is_some();
            }
        }
        let case = case.shrink(&mut self.bench, &fault)?;
        let rows: Vec<_> = case.steps.iter().flat_map(Step::rows).collect();
        let doubt = self.gaps.doubt(self.subject.catalog, &rows);
        let mut statements: Vec<_> =
            case.steps.iter().flat_map(|it| self.bench.statements(it)).collect();
        if self.subject.dialect == Dialect::Sqlite
            && case.steps.iter().any(|it| it.rows().len() > 1)
        {
            statements.insert(0, "BEGIN".to_owned());
            statements.push("COMMIT".to_owned());
        }
        let arguments = self.bench.spelled_arguments(&case.arguments);
        self.refutations.push((
            Refutation { contradictions: case.contradictions, statements, arguments },
            doubt,
        ));
        Ok(())
    }

    /// Why the runs so far do not verify the query.
    fn shortcoming(&self) -> Option<String> {
        // Rows that stay clear of what the database lacks say nothing of those that reach it. The
        // same SQLSTATE also comes with a bad value, as in "cannot convert NaN to integer".
        let mut errors = self.failures.values().map(|(_, error)| error);
        let lack = errors
            .find(|it| it.kind == Fault::Unsupported && it.message.ends_with(" is not supported"));
        if let Some(error) = lack {
            return Some(format!("it cannot run: {error}"));
        }
        let is_read = |table: &RelationId| {
            self.reach.relations.contains(table) && !self.reach.hidden_tables.contains(table)
        };
        let mut empty =
            self.filler.refusals.iter().filter(|(table, _)| !self.seeded.contains(table));
        let unfilled = empty.find_map(|(table, error)| {
            let error = error.as_ref().filter(|it| it.sqlstate != "23503")?;
            let name = &self.subject.catalog.relation(*table).name;
            Some(format!("no row could be made for {name}: {error}"))
        });
        let is_starved = self.filler.refusals.iter().any(|(table, error)| {
            error.is_some() && is_read(table) && !self.seeded.contains(table)
        });
        // An INSERT needs no row in its own table.
        let is_starved = is_starved && (self.hits == 0 || self.reach.writes.is_empty());
        if self.hits > 0 && !is_starved {
            return None;
        }
        let failure = self.failures.values().max_by_key(|(count, _)| *count);
        let verb = if self.bench.facts.columns.is_empty() { "wrote" } else { "returned" };
        Some(match (failure, unfilled) {
            (Some((_, error)), _) if error.kind == Fault::Unsupported => {
                format!("it cannot run: {error}")
            }
            (_, Some(unfilled)) => unfilled,
            _ if self.hits > 0 => "no row could be made for one of its tables".to_owned(),
            (Some((_, error)), _) if self.runs == 0 => format!("it failed every time: {error}"),
            (Some((_, error)), _) => {
                format!("it never {verb} a row in {} runs, and others failed: {error}", self.runs)
            }
            (None, _) => format!("it never {verb} a row in {} runs", self.runs),
        })
    }

    fn verdict(self) -> Verdict {
        let shortcoming = self.shortcoming();
        let (doubted, sure): (Vec<_>, Vec<_>) =
            self.refutations.into_iter().partition(|it| it.1.is_some());
        if !sure.is_empty() {
            return Verdict::Contradicted(sure.into_iter().map(|it| it.0).collect());
        }
        let doubt = doubted.iter().find_map(|it| it.1.as_ref());
        let doubt = doubt
            .map(|doubt| format!("these rows contradict it, but may be impossible, as {doubt}"));
        match doubt.or(shortcoming) {
            Some(reason) => Verdict::NotVerified {
                reason,
                suspicions: doubted.into_iter().map(|it| it.0).collect(),
            },
            None => Verdict::Verified { runs: self.runs, hits: self.hits },
        }
    }
}
