//! What is known of one statement's text, wherever that text stands.

use std::num::NonZero;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use rowproof_analyzer::Facts;
use rowproof_analyzer::editor::with_deep_stack;
use rowproof_codegen::{Mapping, Signature, signature};
use rowproof_project::{Checked, Diagnostic, Project, Source, needless_overrides};

/// With fewer statements than this, another thread costs more than it saves.
const STATEMENTS_PER_THREAD: usize = 32;

#[derive(Default)]
pub(crate) struct Proof {
    pub(crate) facts: Option<Facts>,
    /// `None` also if valid SQL has no Rust form.
    pub(crate) signature: Option<Signature>,
    /// Their places are in the statement's own text.
    pub(super) diagnostics: Vec<Diagnostic>,
}

/// A statement to prove, and where its proof goes.
pub(super) struct Task<'a> {
    pub(super) sql: &'a str,
    pub(super) into_struct: bool,
    pub(super) proof: &'a OnceLock<Proof>,
}

pub(super) fn prove_all(project: &Project, mapping: Option<&Mapping>, tasks: &[Task<'_>]) {
    let next = AtomicUsize::new(0);
    let work = || {
        while let Some(task) = tasks.get(next.fetch_add(1, Ordering::Relaxed)) {
            task.proof.get_or_init(|| {
                let proof = unless_it_panics(|| Proof::new(project, mapping, task));
                proof.unwrap_or_else(|diagnostics| Proof { diagnostics, ..Proof::default() })
            });
        }
    };
    let threads = match tasks.len() / STATEMENTS_PER_THREAD {
        0 | 1 => 1,
        wanted => wanted.min(thread::available_parallelism().map_or(1, NonZero::get)),
    };
    thread::scope(|scope| {
        for _ in 1..threads {
            // If there is no thread to be had, the others do its share.
            _ = thread::Builder::new().spawn_scoped(scope, || with_deep_stack(work));
        }
        work();
    });
}

impl Proof {
    fn new(project: &Project, mapping: Option<&Mapping>, task: &Task<'_>) -> Self {
        let sql = Source::new("", task.sql).place(0..task.sql.len());
        let Checked { facts, mut diagnostics, .. } = project.analyze_sql(&sql);
        let signature = mapping.zip(facts.as_ref()).and_then(|(mapping, facts)| {
            let written = signature(mapping, facts, &sql, task.into_struct);
            let written = written.map_err(|errors| diagnostics.extend(errors)).ok()?;
            // A struct's fields have types that we cannot see, so the columns' own are shown.
            let own = task.into_struct.then(|| signature(mapping, facts, &sql, false).ok());
            Some(own.flatten().unwrap_or(written))
        });
        diagnostics.extend(facts.iter().flat_map(|facts| needless_overrides(facts, &sql)));
        Proof { facts, signature, diagnostics }
    }
}

/// A fault of ours in one statement or one schema must not take the others down.
pub(super) fn unless_it_panics<T>(work: impl FnOnce() -> T) -> Result<T, Vec<Diagnostic>> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|_| {
        let error =
            Diagnostic::error("internal-error", "rowproof failed while it was checking this");
        vec![error.with_help("that is a bug in rowproof, and the server's log has its place")]
    })
}
