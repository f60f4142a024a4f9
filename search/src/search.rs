//! The loop: a schema from each seed in turn, and a batch of statements on each schema.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use rowproof_analyzer::Dialect;
use rowproof_verify::database::{Result, Url};

use crate::check::{Databases, Kind, Verdict};
use crate::dice::Dice;
use crate::generate::{self, Language, Script, Step, StepKind, Table};
use crate::shrink::{self, Case, Reproduction};
use crate::tally::Tally;
use crate::vocabulary::Vocabulary;

/// What to search, and for how long.
#[derive(Clone, Copy)]
pub struct Search<'s> {
    /// The dialect.
    pub vocabulary: &'s Vocabulary,
    /// The seed of the first schema. Each later one has the next number.
    pub seed: u64,
    /// How many statements must run to their end on the engine.
    pub on_engine: u64,
    /// A database, in a scratch copy of which this many must.
    pub on_database: Option<(&'s Url, u64)>,
    /// How many statements are tried on one schema.
    pub batch: u64,
    /// After how many findings to stop.
    pub most_findings: u64,
    /// How many threads search.
    pub jobs: usize,
}

/// What a search tells as it goes.
pub enum Event<'e> {
    /// A disagreement.
    Found(&'e Reproduction),
    /// A statement, and what became of it.
    Tried(&'e str, &'e str),
    /// A schema is done. The figures are the engine's and the database's.
    Progress(&'e [Tally; 2]),
}

#[derive(Default)]
struct Progress {
    tallies: [Tally; 2],
    schemas: u64,
    tried: u64,
    findings: u64,
}

/// One thread of a search.
struct Worker<'w> {
    search: Search<'w>,
    databases: Databases<'w>,
    progress: &'w Mutex<Progress>,
    tell: &'w (dyn Fn(Event) + Sync),
}

fn locked(progress: &Mutex<Progress>) -> MutexGuard<'_, Progress> {
    progress.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Search<'_> {
    /// Gives the figures of the engine and of the database. It fails only if a database is lost.
    pub fn run(self, tell: &(dyn Fn(Event) + Sync)) -> Result<[Tally; 2]> {
        let progress = Mutex::default();
        let work = || {
            let (vocabulary, url) = (self.vocabulary, self.on_database.map(|(url, _)| url));
            let databases =
                Databases { vocabulary, url, on_engine: false, on_database: false, scratch: None };
            Worker { search: self, databases, progress: &progress, tell }.work()
        };
        thread::scope(|scope| {
            // The generator recurses deeply, in large frames when it is not optimized.
            let spawn = |_| thread::Builder::new().stack_size(64 << 20).spawn_scoped(scope, work);
            let workers: Vec<_> = (0..self.jobs).map(spawn).collect();
            workers.into_iter().try_for_each(|worker| {
                let joined = worker.expect("a thread can be started").join();
                joined.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
        })?;
        Ok(locked(&progress).tallies)
    }
}

impl Worker<'_> {
    fn work(&mut self) -> Result<()> {
        while let Some(seed) = self.next_seed() {
            let language = Language {
                vocabulary: self.search.vocabulary,
                server_only: !self.databases.on_engine,
            };
            if let Some(script) = generate::script(language, &mut Dice::seeded(seed)) {
                self.search_schema(seed, language, script)?;
            }
            (self.tell)(Event::Progress(&locked(self.progress).tallies));
        }
        Ok(())
    }

    /// Also says which databases take part. PostgreSQL has every fourth schema to itself.
    fn next_seed(&mut self) -> Option<u64> {
        let (search, mut progress) = (self.search, locked(self.progress));
        let [engine, database] = progress.tallies;
        let seed = search.seed.wrapping_add(progress.schemas);
        progress.schemas += 1;
        let on_database = search.on_database.is_some_and(|(_, wanted)| database.ran < wanted);
        let shared = search.vocabulary.dialect == Dialect::Postgres && seed % 4 != 3;
        self.databases.on_database = on_database;
        self.databases.on_engine = if on_database { shared } else { engine.ran < search.on_engine };
        ((on_database || self.databases.on_engine) && progress.findings < search.most_findings)
            .then_some(seed)
    }

    fn search_schema(
        &mut self,
        seed: u64,
        language: Language,
        Script { mut tables, steps }: Script,
    ) -> Result<()> {
        let takes_part = [self.databases.on_engine, self.databases.on_database];
        let count = |change: &dyn Fn(&mut Tally)| {
            let mut progress = locked(self.progress);
            progress
                .tallies
                .iter_mut()
                .zip(takes_part)
                .filter(|(_, part)| *part)
                .for_each(|(tally, _)| change(tally));
            progress
        };
        let mut stage = self.databases.stage(&steps)?;
        let applied = steps.iter().zip(&stage.applied).filter(|(_, applied)| **applied);
        let mut kept: Vec<Step> = applied.map(|(step, _)| step.clone()).collect();
        if stage.finding.is_some() {
            kept.push(steps[stage.applied.len()].clone());
            return self.report_definition(seed, kept);
        }
        drop(count(&|tally| tally.schemas += 1));
        note_applied(&mut tables, &kept);
        let mut seeds = fastrand::Rng::with_seed(!seed);
        for _ in 0..self.search.batch {
            let mut dice = Dice::seeded(seeds.u64(..));
            let Some(statement) = generate::statement(language, &tables, &mut dice) else {
                continue;
            };
            let verdict = stage.judge(&statement, &tables)?;
            count(&|tally| tally.count(&verdict, statement.writes)).tried += 1;
            let outcome = match verdict {
                Verdict::Found(finding, arguments) => {
                    let case = Case { statement, record: dice.into_record(), finding, arguments };
                    return self.report_statement(seed, language, &tables, kept, case);
                }
                Verdict::Refused(cause) => format!("refused: {cause}"),
                Verdict::Failed(cause) => format!("failed: {cause}"),
                Verdict::Ran(ran) => if ran.has_rows { "rows" } else { "no rows" }.to_owned(),
            };
            (self.tell)(Event::Tried(&statement.sql, &outcome));
        }
        Ok(())
    }

    fn report_definition(&mut self, seed: u64, steps: Vec<Step>) -> Result<()> {
        let (after, mut message) = (locked(self.progress).tried, None);
        let mut shows = |steps: &[Step]| {
            let found = self.databases.stage(steps)?.finding.map(|finding| finding.message);
            Ok(found.is_some_and(|found| *message.get_or_insert_with(|| found.clone()) == found))
        };
        shows(&steps)?;
        let script = shrink::script(steps, shows)?.into_iter().map(|step| step.sql).collect();
        let message = message
            .unwrap_or_else(|| "a disagreement on a definition that does not repeat".to_owned());
        self.report(&Reproduction { seed, after, message, script, arguments: Vec::new() });
        Ok(())
    }

    fn report_statement(
        &mut self,
        seed: u64,
        language: Language,
        tables: &[Table],
        steps: Vec<Step>,
        case: Case,
    ) -> Result<()> {
        let after = locked(self.progress).tried;
        let Case { statement, mut finding, arguments, .. } =
            shrink::statement(&mut self.databases, language, tables, &steps, case)?;
        let steps = shrink::script(steps, |steps| {
            let mut stage = self.databases.stage(steps)?;
            if stage.finding.is_some() || stage.applied.contains(&false) {
                return Ok(false);
            }
            let mut tables = tables.to_vec();
            note_applied(&mut tables, steps);
            Ok(match stage.judge(&statement, &tables)? {
                // Without a table, any statement is refused.
                Verdict::Found(found, _) if found.kind == Kind::Refusal => {
                    found.message == finding.message
                }
                Verdict::Found(found, _) if found.kind == finding.kind => {
                    finding = found;
                    true
                }
                _ => false,
            })
        })?;
        let script = steps.into_iter().map(|step| step.sql).chain([statement.sql]).collect();
        self.report(&Reproduction { seed, after, message: finding.message, script, arguments });
        Ok(())
    }

    fn report(&self, reproduction: &Reproduction) {
        locked(self.progress).findings += 1;
        (self.tell)(Event::Found(reproduction));
    }
}

/// Leaves the tables with what the steps gave them.
fn note_applied(tables: &mut [Table], steps: &[Step]) {
    for table in tables.iter_mut() {
        table.exists = false;
        table.rows.clear();
    }
    for step in steps {
        match &step.kind {
            StepKind::Create(table) => tables[*table].exists = true,
            StepKind::Insert(table, row) => tables[*table].rows.push(row.clone()),
            StepKind::Define | StepKind::Begin => {}
        }
    }
}
