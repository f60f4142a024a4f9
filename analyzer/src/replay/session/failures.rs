//! Statements that fail in our replay. The fault may be ours, so what they might have loosened is
//! doubted. Where it may well be ours, there is only a warning.

use std::collections::BTreeSet;

use super::doubt::{Doubt, unfollowed};
use super::{Session, Suspects};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ddl::{CreateFromQuery, Statement};
use crate::syntax::lexer::Token;

/// Whether a statement only adds what nothing else has to know of.
fn only_tightens(statement: &Statement) -> bool {
    match statement {
        Statement::CreateTable(table) => table.parents.is_empty(),
        Statement::CreateFromQuery(def) => !def.replace,
        Statement::CreateTrigger(_)
        | Statement::CreateRule { .. }
        | Statement::Alter { .. }
        | Statement::Drop { .. }
        | Statement::Inert
        | Statement::Data => false,
        _ => true,
    }
}

/// The definition, if the error lies in its query.
fn faulty_definition<'a>(
    statement: &'a Statement,
    error: &Diagnostic,
) -> Option<&'a CreateFromQuery> {
    let Statement::CreateFromQuery(def) = statement else { return None };
    (def.query.span.to(error.span) == def.query.span).then_some(def)
}

/// The name that an error's message begins with, without its schema.
fn subject(error: &Diagnostic) -> Option<&str> {
    error.message.split('"').nth(1)?.rsplit('.').next()
}

/// What is known of a statement that has failed.
#[derive(Default)]
pub(in crate::replay) struct Failure {
    /// What it would have defined, if the error lies in its query.
    pub(in crate::replay) defined: Option<String>,
    pub(in crate::replay) only_tightens: bool,
    /// The server may well take it.
    pub(in crate::replay) may_be_ours: bool,
}

impl Session<'_> {
    /// Reports a statement that failed with no handler to catch it.
    pub(in crate::replay) fn fail(&mut self, tokens: &[Token], error: Diagnostic) {
        let statement = super::data::definition(tokens.to_vec()).ok();
        let definition = statement.as_ref().and_then(|found| faulty_definition(found, &error));
        let from_extension = self.unknown_extension().is_some()
            && (definition.is_some() && error.code != Code::UnknownColumn
                || matches!(
                    error.code,
                    Code::UnknownSchema | Code::UnknownFunction | Code::UnknownOperator
                ));
        let failure = Failure {
            defined: definition.map(|def| def.relation.name.name.text.clone()),
            only_tightens: statement.as_ref().is_some_and(only_tightens),
            may_be_ours: from_extension || definition.is_some_and(|def| def.relation.temporary),
        };
        self.refuse(tokens, Suspects::among(tokens), error, failure);
    }

    /// Reports a failure, and doubts what the statement with these `names` might have loosened.
    pub(in crate::replay) fn refuse(
        &mut self,
        tokens: &[Token],
        mut names: Suspects,
        mut error: Diagnostic,
        failure: Failure,
    ) {
        let Failure { defined, only_tightens, may_be_ours } = failure;
        let mut subjects: Vec<_> = subject(&error).map(str::to_owned).into_iter().collect();
        let at_fault = tokens.iter().filter(|token| token.span == error.span);
        subjects.extend(at_fault.map(|token| token.text.to_string()));

        let mut relations = self.suspected(&names);
        let explains = |doubt: &Doubt| {
            subjects.iter().any(|name| doubt.concerns(name)) || doubt.may_have_changed(&relations)
        };
        let excused = error.code != Code::Syntax
            && (error.sqlstate.is_none()
                || may_be_ours
                || self.history.doubts.iter().any(explains));

        if let Some(name) = &defined {
            names = Suspects::Named([name.clone()].into());
            relations = self.suspected(&names);
        } else if !excused {
            // The server refuses it too, so it explains no later fault.
            names = Suspects::Named(BTreeSet::new());
        }
        if only_tightens {
            relations.clear();
        }
        if excused {
            return self.open_doubt(unfollowed(error.span, &error.message), relations, names);
        }
        if let Some(name) = defined.as_ref().filter(|_| error.replacement.is_none()) {
            let own = error.help.take().map_or(String::new(), |help| help + "; ");
            error = error.help(format!(
                "{own}if the server takes this query, write `-- rowproof: accept {name}` after it or in \
                 a later file, and declare its columns with `-- rowproof: assume CREATE TABLE …;`"
            ));
        }
        self.open_doubt(error, relations, names);
        subjects.extend(defined);
        if let Some(doubt) = self.history.doubts.last_mut() {
            doubt.subjects = subjects;
        }
    }
}
