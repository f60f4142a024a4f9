//! The verdict on one statement.

use rowproof_analyzer::{Cardinality, Dialect, Facts};
use rowproof_verify::database::{Argument, Backend, Connection, Error, Result, Rows};
use rowproof_verify::{Contradiction, hold, hold_description};

use super::stage::{Stage, said, undo, without_panic};
use super::{Finding, Kind, compare};
use crate::generate::{Parameter, Statement, Table};
use crate::vocabulary::{Marks, Vocabulary};

pub(crate) enum Verdict {
    /// Every side refuses it, or the database does for a reason that the vocabulary lists.
    Refused(String),
    /// It fails on the data.
    Failed(String),
    Ran(Ran),
    /// With the arguments that it was run with.
    Found(Finding, Vec<Argument>),
}

/// A statement that ran to its end on every database, with nothing amiss.
pub(crate) struct Ran {
    pub(crate) has_rows: bool,
    /// A column was proved never NULL that is no constant and no NOT NULL column read straight.
    pub(crate) proves_nulls: bool,
    /// It reads a table, and its rows were bounded.
    pub(crate) proves_rows: bool,
    /// Two databases were held to give the same rows.
    pub(crate) compared: bool,
}

/// What one database made of the statement.
struct Answer {
    backend: Backend,
    result: Result<Rows>,
    contradictions: Vec<Contradiction>,
    /// The rows of each table after a write, if they are to be compared.
    tables: Vec<(String, Rows)>,
}

impl Stage<'_> {
    /// After a finding of the kind `Panic`, the stage is not fit for use.
    pub(crate) fn judge(&mut self, statement: &Statement, tables: &[Table]) -> Result<Verdict> {
        let verdict = without_panic(|| {
            let analysis = self.schema.analyze(&statement.sql);
            match (&analysis.facts, analysis.diagnostics.iter().find(|found| found.is_error())) {
                (Some(facts), _) => self.judge_proof(statement, facts, tables),
                (None, error) => {
                    self.judge_refusal(statement, error.map_or("", |error| &error.message))
                }
            }
        });
        verdict.unwrap_or_else(|panic| Ok(Verdict::Found(panic, as_text(statement))))
    }

    fn judge_refusal(&mut self, statement: &Statement, cause: &str) -> Result<Verdict> {
        let (arguments, is_known) = (as_text(statement), self.vocabulary.knows_refusal(cause));
        for connection in self.connections() {
            let result = unless_fatal(connection.run(&statement.sql, &arguments))?;
            undo(connection)?;
            if result.is_ok() && !is_known {
                let message =
                    format!("{} takes it, but the analyzer says {cause}", connection.backend());
                return Ok(Verdict::Found(Kind::Refusal.found(message), arguments));
            }
        }
        Ok(Verdict::Refused(cause.to_owned()))
    }

    fn judge_proof(
        &mut self,
        statement: &Statement,
        facts: &Facts,
        tables: &[Table],
    ) -> Result<Verdict> {
        let argument = |(given, proved): (&Parameter, &rowproof_analyzer::Param)| {
            let value = (!(given.null && proved.optional)).then_some(given.value.as_str());
            // Where a dialect converts freely, the analyzer can pick another type than the generator.
            match (Argument::typed(&proved.ty.name, value), proved.ty.name.as_str()) {
                (Argument::Text(_), "integer") => Argument::Integer(0),
                (Argument::Text(text), "real" | "numeric") if facts.dialect == Dialect::Sqlite => {
                    Argument::Real(text.parse().unwrap_or(0.0))
                }
                (Argument::Text(text), "blob") => Argument::Blob(text.into_bytes()),
                (argument, _) => argument,
            }
        };
        let arguments: Vec<Argument> =
            statement.parameters.iter().zip(&facts.params).map(argument).collect();
        let compared = self.connections().count() == 2 && !statement.marks.has(Marks::LOOSE);
        let written = if compared && statement.writes { tables } else { &[] };
        // Preparing it again for its parameters' types would slow a run on the engine alone.
        let describes = self.connections().any(|one| one.backend() == Backend::Postgres);
        let answer =
            |connection| answer(connection, statement, facts, &arguments, written, describes);
        let answers = self.connections().map(answer).collect::<Result<Vec<_>>>()?;
        let verdict = contradicted(&answers)
            .and_then(|()| failure(self.vocabulary, statement, &answers))
            .and_then(|failure| match (failure, &answers[..]) {
                (None, [a, b]) if compared => same_rows(statement, a, b).map(|()| None),
                (failure, _) => Ok(failure),
            });
        let mut columns = facts.columns.iter().zip(&statement.computed);
        let ran = Ran {
            has_rows: answers
                .iter()
                .all(|one| one.result.as_ref().is_ok_and(|result| !result.rows.is_empty())),
            proves_nulls: columns.any(|(column, computed)| *computed && !column.nullable()),
            proves_rows: statement.reads_table
                && !facts.columns.is_empty()
                && facts.cardinality != Cardinality::ZeroOrMore,
            compared,
        };
        Ok(match verdict {
            Ok(failure) => failure.unwrap_or(Verdict::Ran(ran)),
            Err(finding) => Verdict::Found(finding, arguments),
        })
    }
}

fn as_text(statement: &Statement) -> Vec<Argument> {
    statement.parameters.iter().map(|parameter| parameter.value.as_str().into()).collect()
}

fn unless_fatal<T>(result: Result<T>) -> Result<Result<T>> {
    match result {
        Err(error) if error.is_fatal() => Err(error),
        other => Ok(other),
    }
}

fn answer(
    connection: &mut Connection,
    statement: &Statement,
    facts: &Facts,
    arguments: &[Argument],
    written: &[Table],
    describes: bool,
) -> Result<Answer> {
    let (backend, mut contradictions, mut tables) = (connection.backend(), Vec::new(), Vec::new());
    let result = unless_fatal(connection.run(&facts.sql, arguments))?;
    if let Ok(rows) = &result {
        contradictions = hold(backend, facts, rows);
        for table in written.iter().filter(|table| table.exists && !table.is_view) {
            tables.push((
                table.name.clone(),
                connection.run(&format!("SELECT * FROM {}", table.name), &[])?,
            ));
        }
    }
    if statement.writes || result.is_err() {
        undo(connection)?;
    }
    if describes && backend.speaks_postgres() && !arguments.is_empty() {
        match unless_fatal(connection.prepare(&facts.sql))? {
            Ok(description) => {
                contradictions.extend(hold_description(backend, facts, &description))
            }
            Err(_) => undo(connection)?,
        }
    }
    Ok(Answer { backend, result, contradictions, tables })
}

fn contradicted(answers: &[Answer]) -> Result<(), Finding> {
    for answer in answers.iter().rev() {
        if let Some(first) = answer.contradictions.first() {
            let is_proof = matches!(first, Contradiction::Null { .. } | Contradiction::Rows { .. });
            let kind = if is_proof { Kind::Proof } else { Kind::Description };
            return Err(kind.found(format!("on {}, {first}", answer.backend)));
        }
    }
    Ok(())
}

/// The verdict if the statement fails somewhere, which is a finding unless the failure is to be expected.
fn failure(
    vocabulary: &Vocabulary,
    statement: &Statement,
    answers: &[Answer],
) -> Result<Option<Verdict>, Finding> {
    let errors: Vec<(Backend, &Error)> = answers
        .iter()
        .filter_map(|answer| Some((answer.backend, answer.result.as_ref().err()?)))
        .collect();
    let starts = |section: &str, error: &Error| {
        vocabulary.list(section).any(|start| said(error).starts_with(start))
    };
    for (backend, error) in &errors {
        if vocabulary.knows_refusal(&error.message) {
            return Ok(Some(Verdict::Refused(error.message.clone())));
        }
        if !starts("failure", error) {
            return Err(Kind::Refusal
                .found(format!("the analyzer takes it, but {backend} says {}", said(error))));
        }
    }
    let Some((backend, error)) = errors.first() else { return Ok(None) };
    let may_differ = statement.marks.has(Marks::FAILS | Marks::LOOSE)
        || starts("plan-failure", error)
        || (statement.marks.has(Marks::STEPWISE) && starts("order-failure", error));
    if errors.len() < answers.len() && !may_differ {
        return Err(Kind::Failure.found(format!("only {backend} fails: {}", said(error))));
    }
    Ok(Some(Verdict::Failed(said(error))))
}

fn same_rows(statement: &Statement, a: &Answer, b: &Answer) -> Result<(), Finding> {
    let (Ok(ours), Ok(theirs)) = (&a.result, &b.result) else { return Ok(()) };
    let differ = |what: &str, ours: String, theirs: String| {
        Err(Kind::Rows
            .found(format!("{what}: {ours} on {}, but {theirs} on {}", a.backend, b.backend)))
    };
    if !compare::same(ours, theirs, statement.marks.has(Marks::SORTED)) {
        return differ("the result", compare::shown(ours), compare::shown(theirs));
    }
    if ours.columns.is_empty() && ours.affected != theirs.affected {
        return differ("rows affected", ours.affected.to_string(), theirs.affected.to_string());
    }
    match a
        .tables
        .iter()
        .zip(&b.tables)
        .find(|(ours, theirs)| !compare::same(&ours.1, &theirs.1, false))
    {
        Some(((name, ours), (_, theirs))) => {
            differ(name, compare::shown(ours), compare::shown(theirs))
        }
        None => Ok(()),
    }
}
