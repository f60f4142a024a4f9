//! Makes a finding small: first its statement, then the script that it needs.

use std::collections::HashSet;
use std::fmt;

use rowproof_verify::database::{Argument, Result};

use crate::check::{Databases, Finding, Kind, Verdict};
use crate::dice::{Dice, Throw, simpler};
use crate::generate::{self, Language, Statement, Step, StepKind, Table};

/// A finding, as a script that shows it.
#[derive(Clone, Debug)]
pub struct Reproduction {
    /// The seed of its schema. A search that starts there finds it again.
    pub seed: u64,
    /// How many statements the search had tried.
    pub after: u64,
    /// What disagrees.
    pub message: String,
    /// The statements, of which the last shows it.
    pub script: Vec<String>,
    /// The last statement's arguments.
    pub arguments: Vec<Argument>,
}

/// A statement on which the sides disagree.
pub(crate) struct Case {
    pub(crate) statement: Statement,
    pub(crate) record: Vec<Throw>,
    pub(crate) finding: Finding,
    pub(crate) arguments: Vec<Argument>,
}

/// The simplest statement that the case's choices lead to, with a finding of the same kind.
pub(crate) fn statement(
    databases: &mut Databases,
    language: Language,
    tables: &[Table],
    steps: &[Step],
    mut case: Case,
) -> Result<Case> {
    const MOST_TRIES: usize = 1500;
    let (mut stage, mut tried) = (databases.stage(steps)?, HashSet::new());
    let (mut at, mut progress) = (0, false);
    while (at < case.record.len() || progress) && tried.len() < MOST_TRIES {
        if at >= case.record.len() {
            (at, progress) = (0, false);
        }
        for record in simpler(&case.record, at) {
            let mut dice = Dice::replay(record);
            let Some(statement) = generate::statement(language, tables, &mut dice) else {
                continue;
            };
            if statement.sql.len() >= case.statement.sql.len()
                || !tried.insert(statement.sql.clone())
            {
                continue;
            }
            let Verdict::Found(finding, arguments) = stage.judge(&statement, tables)? else {
                continue;
            };
            if finding.kind == Kind::Panic {
                stage = databases.stage(steps)?;
            }
            if finding.kind == case.finding.kind {
                (case, progress) =
                    (Case { statement, record: dice.into_record(), finding, arguments }, true);
                break;
            }
        }
        at += 1;
    }
    Ok(case)
}

/// Drops each step without which `shows` still holds, in ever smaller runs.
pub(crate) fn script(
    mut steps: Vec<Step>,
    mut shows: impl FnMut(&[Step]) -> Result<bool>,
) -> Result<Vec<Step>> {
    for length in [6, 2, 1] {
        let mut end = steps.len();
        while end > 0 {
            let start = end.saturating_sub(length);
            let begins =
                steps[start..end].iter().filter(|step| matches!(step.kind, StepKind::Begin));
            let fewer: Vec<Step> =
                steps[..start].iter().chain(begins).chain(&steps[end..]).cloned().collect();
            if fewer.len() < steps.len() && shows(&fewer)? {
                steps = fewer;
            }
            end = start;
        }
    }
    Ok(steps)
}

impl fmt::Display for Reproduction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "-- seed {}, after {} statements: {}", self.seed, self.after, self.message)?;
        self.script.iter().try_for_each(|sql| writeln!(f, "{sql};"))?;
        let quoted = |argument: &Argument| {
            argument.text().map_or("NULL".to_owned(), |text| format!("'{text}'"))
        };
        match self.arguments.iter().map(quoted).collect::<Vec<_>>().join(", ") {
            list if list.is_empty() => Ok(()),
            list => writeln!(f, "-- with the arguments {list}"),
        }
    }
}
