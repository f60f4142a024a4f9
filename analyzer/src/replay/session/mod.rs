//! One migration's connection to the catalog, which applies DDL a statement at a time.

mod doubt;

pub(super) use doubt::Suspects;

use crate::catalog::{Catalog, Mark};
use crate::diagnostic::{Diagnostic, Result};
use crate::syntax::ddl;
use crate::syntax::lexer::Token;
use crate::syntax::parse::Parser;
use doubt::Doubt;

/// What replay remembers from one migration to the next, beside the catalog.
#[derive(Clone, Debug, Default)]
pub(crate) struct History {
    doubts: Vec<Doubt>,
    /// The connection sets its own search path, which overrides the database's and the role's.
    path_is_configured: bool,
}

impl History {
    pub(crate) fn configure_search_path(&mut self) {
        self.path_is_configured = true;
    }
}

pub(super) struct Session<'a> {
    /// While the session lasts, its `search_path` is the session's.
    pub(super) catalog: &'a mut Catalog,
    history: &'a mut History,
    diagnostics: Vec<Diagnostic>,
    /// The search path that a new session starts with.
    default_path: Vec<String>,
}

/// A state of the session. It lasts until the session goes back to an earlier one.
#[derive(Clone)]
pub(super) struct Snapshot {
    catalog: Mark,
    diagnostics: usize,
    doubts: usize,
}

impl<'a> Session<'a> {
    pub(super) fn start(catalog: &'a mut Catalog, history: &'a mut History) -> Self {
        let default_path = catalog.search_path.clone();
        Session { catalog, history, diagnostics: Vec::new(), default_path }
    }

    pub(super) fn finish(mut self) -> Vec<Diagnostic> {
        self.catalog.search_path = self.default_path;
        self.catalog.commit();
        self.diagnostics.retain(|warning| !self.history.is_settled(warning));
        self.diagnostics
    }

    /// Applies one statement, or fails with the server's SQLSTATE and changes nothing.
    ///
    /// It runs no code: DO, CALL, queries and writes are passed over, apart from `SELECT … INTO`,
    /// `SELECT set_config(…)` and writes to the server's own catalog.
    pub(super) fn execute(&mut self, tokens: Vec<Token>) -> Result<()> {
        ddl::parse(&mut Parser::new(tokens)).map(drop)
    }

    /// It takes the same short time whatever the size of the catalog.
    pub(super) fn snapshot(&mut self) -> Snapshot {
        let (diagnostics, doubts) = (self.diagnostics.len(), self.history.doubts.len());
        Snapshot { catalog: self.catalog.mark(), diagnostics, doubts }
    }

    /// Undoes everything since the snapshot, its doubts and their warnings too.
    pub(super) fn rollback(&mut self, snapshot: Snapshot) {
        self.catalog.undo(snapshot.catalog);
        self.history.doubts.truncate(snapshot.doubts);
        let later = self.diagnostics.split_off(snapshot.diagnostics.min(self.diagnostics.len()));
        self.diagnostics.extend(later.into_iter().filter(Diagnostic::is_error));
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }
}
