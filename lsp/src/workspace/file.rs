//! A query file or a Rust file, as the statements in it.

use std::collections::HashMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use rowproof_analyzer::Dialect;
use rowproof_project::{
    Buffers, Diagnostic, MacroCall, Place, Query, QueryFile, Source, Watch, real_path,
};

use super::proof::{Proof, Task, unless_it_panics};
use super::suspects::Suspects;

pub(crate) struct File {
    /// As the project spells it.
    pub(super) listed: PathBuf,
    pub(crate) path: PathBuf,
    pub(crate) is_rust: bool,
    /// `None` if it is to be read again.
    pub(super) watch: Option<Watch>,
    /// `None` if it cannot be read, or is Rust with no call in it.
    pub(crate) source: Option<Source>,
    pub(crate) statements: Vec<Statement>,
    /// What is wrong outside any statement.
    faults: Vec<Diagnostic>,
    /// As of the last time that all its statements had a proof.
    pub(crate) findings: Vec<Diagnostic>,
    /// Its findings are those of its present text and schema.
    pub(super) is_proved: bool,
}

pub(crate) struct Statement {
    pub(crate) holder: Holder,
    proofs: Proofs,
}

/// They outlive an edit that leaves their statement's text as it is.
#[derive(Clone, Default)]
struct Proofs {
    present: Arc<OnceLock<Proof>>,
    /// Under an earlier schema. Its findings stay on show until there is a present one.
    earlier: Option<Arc<OnceLock<Proof>>>,
    is_suspect: bool,
}

pub(crate) enum Holder {
    Named(Query),
    Call(MacroCall),
}

/// SQL, and the way back from it to its file.
#[derive(Clone)]
pub(crate) enum Excerpt<'a> {
    Plain(Place),
    Literal(&'a MacroCall),
}

impl File {
    pub(super) fn new(listed: PathBuf, is_rust: bool) -> Self {
        let path = real_path(&listed);
        let (watch, source, statements, faults, findings, is_proved) = Default::default();
        File { listed, path, is_rust, watch, source, statements, faults, findings, is_proved }
    }

    pub(super) fn read(&mut self, dialect: Dialect, buffers: &Buffers) {
        let (mut watch, mut faults) = (Watch::over(buffers), Vec::new());
        let read = watch.read(&self.listed, &mut faults).and_then(|source| {
            Ok((unless_it_panics(|| self.parse(dialect, &source, &mut faults))?, source))
        });
        let (holders, source) = read.map_err(|errors| faults.extend(errors)).ok().unzip();

        let earlier = std::mem::take(&mut self.statements);
        let proofs: HashMap<_, _> =
            earlier.iter().map(|it| (it.holder.key(), &it.proofs)).collect();
        self.statements.extend(holders.into_iter().flatten().map(|holder| {
            let proofs = proofs.get(&holder.key()).copied().cloned().unwrap_or_default();
            Statement { holder, proofs }
        }));
        self.source = source.filter(|_| !self.is_rust || !self.statements.is_empty());
        // A Rust file that is not text is the compiler's to report.
        self.faults = if self.is_rust { Vec::new() } else { faults };
        (self.watch, self.is_proved) = (Some(watch), false);
    }

    fn parse(
        &self,
        dialect: Dialect,
        source: &Source,
        faults: &mut Vec<Diagnostic>,
    ) -> Vec<Holder> {
        if self.is_rust {
            let calls = source.text().contains("sql").then(|| MacroCall::find(source));
            return calls.into_iter().flatten().map(Holder::Call).collect();
        }
        let QueryFile { queries, diagnostics, .. } = QueryFile::parse(dialect, source);
        faults.extend(diagnostics);
        queries.into_iter().map(Holder::Named).collect()
    }

    /// For when the schema has changed.
    pub(super) fn doubt_proofs(&mut self, suspects: &Suspects) {
        for Statement { holder, proofs } in &mut self.statements {
            let present = std::mem::take(&mut proofs.present);
            if present.get().is_some() {
                (proofs.earlier, proofs.is_suspect) = (Some(present), false);
            }
            proofs.is_suspect |= suspects.include(holder.key().0);
        }
        self.is_proved = false;
    }

    /// What is left to prove, and whether each is urgent.
    pub(super) fn tasks(&self, is_open: bool) -> impl Iterator<Item = (Task<'_>, bool)> {
        self.statements.iter().filter(|it| it.is_due()).map(move |Statement { holder, proofs }| {
            let (sql, into_struct) = holder.key();
            let is_urgent = proofs.is_suspect || (is_open && proofs.earlier.is_none());
            (Task { sql, into_struct, proof: &proofs.present }, is_urgent)
        })
    }

    /// Gathers the findings, if there is a proof for each statement.
    pub(super) fn conclude(&mut self) {
        let due = || self.statements.iter().filter(|statement| statement.is_due());
        self.is_proved = due().next().is_none();
        if due().all(|statement| statement.proof().is_some()) {
            let found = self.statements.iter().flat_map(Statement::findings);
            self.findings = self.faults.iter().cloned().chain(found).collect();
        }
        if self.is_proved {
            self.statements.iter_mut().for_each(|statement| statement.proofs.earlier = None);
        }
    }

    pub(crate) fn queries(&self) -> impl Iterator<Item = &Query> {
        self.statements.iter().filter_map(|statement| match &statement.holder {
            Holder::Named(query) => Some(query),
            Holder::Call(_) => None,
        })
    }

    pub(super) fn is_open(&self, buffers: &Buffers) -> bool {
        buffers.contains(&self.path)
    }
}

impl Holder {
    /// All that its proof depends on, beside the schema.
    fn key(&self) -> (&str, bool) {
        match self {
            Holder::Named(query) => (query.sql.text(), false),
            Holder::Call(call) => (call.sql.text(), call.has_row_type),
        }
    }
}

impl Statement {
    pub(crate) fn proof(&self) -> Option<&Proof> {
        self.proofs.present.get().or_else(|| self.proofs.earlier.as_ref()?.get())
    }

    /// A name with no statement under it has an error of its own.
    fn is_due(&self) -> bool {
        let is_missing =
            matches!(&self.holder, Holder::Named(query) if query.sql.text().is_empty());
        self.proofs.present.get().is_none() && !is_missing
    }

    pub(crate) fn excerpt(&self) -> Excerpt<'_> {
        match &self.holder {
            Holder::Named(query) => Excerpt::Plain(query.sql.clone()),
            Holder::Call(call) => Excerpt::Literal(call),
        }
    }

    /// What stands for it as a whole: its name, or its literal.
    pub(crate) fn handle(&self) -> &Place {
        match &self.holder {
            Holder::Named(query) => &query.name_place,
            Holder::Call(call) => &call.literal,
        }
    }

    fn findings(&self) -> Vec<Diagnostic> {
        let mut findings = match &self.holder {
            Holder::Named(query) => query.findings(self.proof().and_then(|it| it.facts.as_ref())),
            Holder::Call(_) => Vec::new(),
        };
        for found in self.proof().iter().flat_map(|proof| &proof.diagnostics) {
            let place = found.place.as_ref().map(|place| self.excerpt().place(place.range()));
            findings.push(found.clone().at(place.unwrap_or_else(|| self.handle().clone())));
        }
        findings
    }
}

impl Excerpt<'_> {
    pub(crate) fn text(&self) -> &str {
        match self {
            Excerpt::Plain(place) => place.text(),
            Excerpt::Literal(call) => call.sql.text(),
        }
    }

    /// Where these bytes of the SQL are spelled.
    pub(crate) fn place(&self, range: Range<usize>) -> Place {
        match self {
            Excerpt::Plain(place) => place.part(range),
            Excerpt::Literal(call) => call.spelling_of(range),
        }
    }

    /// The byte of the SQL that is spelled at this one of the file, or its end.
    pub(crate) fn offset_of(&self, offset: usize) -> Option<usize> {
        match self {
            Excerpt::Plain(place) => {
                offset.checked_sub(place.range().start).filter(|_| offset <= place.range().end)
            }
            Excerpt::Literal(call) => call.offset_in_sql(offset),
        }
    }
}
