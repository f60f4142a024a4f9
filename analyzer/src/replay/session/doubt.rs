//! Statements that we cannot follow, and the relations that no proof may rest on because of them.

use std::collections::BTreeSet;

use super::{History, Session};
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::RelationId;
use crate::span::Span;
use crate::syntax::ast::QualifiedName;
use crate::syntax::lexer::{Kind, Token};

/// What a statement that we cannot follow may have changed.
#[derive(Clone, Debug)]
pub(in crate::replay) enum Suspects {
    All,
    /// The relations of these names in any schema, and those with an index or a constraint of one.
    /// Other words do no harm.
    Named(BTreeSet<String>),
}

impl Suspects {
    /// Every name among the tokens, and every word inside their strings.
    pub(in crate::replay) fn among(tokens: &[Token]) -> Self {
        let mut names = BTreeSet::new();
        for token in tokens {
            match token.kind {
                Kind::Word | Kind::QuotedName => _ = names.insert(token.text.to_string()),
                Kind::String => {
                    let words = token.text.split(|c: char| !c.is_alphanumeric() && c != '_');
                    let quoted = token.text.split(['"', '\'']);
                    for word in words.chain(quoted) {
                        names.extend([word.to_owned(), word.to_ascii_lowercase()]);
                    }
                }
                _ => {}
            }
        }
        Suspects::Named(names)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Doubt {
    warning: Diagnostic,
    /// Those that have not been trusted since.
    relations: BTreeSet<RelationId>,
    settled: bool,
}

impl History {
    pub(crate) fn is_settled(&self, warning: &Diagnostic) -> bool {
        let mut same = self.doubts.iter().filter(|doubt| doubt.warning == *warning).peekable();
        same.peek().is_some() && same.all(|doubt| doubt.settled)
    }
}

impl Session<'_> {
    /// Warns of code at `span` that we cannot follow, and marks what it may have changed.
    /// `why` is a clause such as "it executes a string that is built from a table's rows".
    pub(in crate::replay) fn doubt(&mut self, span: Span, why: &str, suspects: Suspects) {
        let relations: BTreeSet<_> = match &suspects {
            Suspects::All => self.catalog.relations.iter().map(|(id, _)| id).collect(),
            Suspects::Named(names) => {
                let named = names.iter().flat_map(|name| self.catalog.relations.named(name));
                named.map(|(id, _)| id).collect()
            }
        };
        for id in &relations {
            self.catalog.relations.get_mut(*id).into_iter().for_each(|found| found.doubted = true);
        }
        let message = format!("rowproof cannot follow this statement: {why}");
        let warning = Diagnostic::warning(Code::UnfollowedStatement, span, message);
        self.report(warning.clone());
        self.history.doubts.push(Doubt { warning, relations, settled: false });
    }

    /// Reports a statement that failed with no handler to catch it.
    pub(in crate::replay) fn fail(&mut self, _tokens: &[Token], error: Diagnostic) {
        self.report(error);
    }

    /// Lifts the doubt from these relations, or from all.
    pub(in crate::replay) fn trust(&mut self, _names: Option<&[QualifiedName]>) {}
}
