//! A live database against the migrations.
//!
//! A difference is a hand edit if it remains when the pending migrations are left out of the
//! schema. A tool's table says which are pending. Without one, they are the last few, if the database
//! is nearer to the schema without them and shows nothing that they do.

use std::collections::BTreeSet;

use rowproof_analyzer::compare::{self, Change, Difference, Effect, Harm, Kind, Name};
use rowproof_analyzer::{Schema, Severity};
use rowproof_project::{Diagnostic, Project};

use super::history::History;
use super::ignore::Ignored;
use super::ledger::{Ledger, is_bookkeeping};
use super::live::Live;
use super::wording::{self, Found};
use super::{Options, Report, Result, check_dialect, queries, unreachable};
use crate::database::Url;

/// Reads the database, without writing to it, and compares it with the project's schema.
pub fn against_database(project: &Project, url: &Url, options: &Options) -> Result<Report> {
    let (config, expected) = (project.config(), project.schema());
    check_dialect(url, config.dialect)?;
    let (ignored, statements) = (Ignored::new(config, &options.ignore)?, queries::gather(project)?);
    let live = Live::read(url).map_err(unreachable)?;
    let (found, faults) = live.schema(config, compare::search_path(expected));
    let unreadable =
        faults.into_iter().map(|it| (live.definitions[it.position].name.clone(), it.why));
    let mut run = Run { unreadable: unreadable.collect(), project, live, found, ignored, options };

    let all = run.differences(expected);
    let mut report = Report::default();
    let is_wanted = |effect: &Effect| {
        let is_excused =
            !effect.causes.is_empty() && effect.causes.iter().all(|at| run.is_unread(&all[*at]));
        effect.harm != Harm::MayBeRefused && !is_excused
    };
    let counted = if all.iter().all(|it| run.is_excused(it)) { &[] } else { &all[..] };
    let effects =
        queries::effects(&statements, [expected, &run.found], counted, is_wanted, &mut report);
    let blamed: BTreeSet<_> =
        effects.iter().flat_map(|(_, it)| &it.causes).map(|at| &all[*at].name).collect();
    let open = run.shown(all.clone(), &blamed);

    let history = History::replay(project, counted);
    let (applied, ledger) = run.applied(&history, &open, &blamed);
    let edits = match applied.contains(&false) && !open.is_empty() {
        true => {
            let earlier = run.differences(&history.only(&applied));
            run.shown(earlier, &blamed).into_iter().filter(|it| covers(&open, &it.name)).collect()
        }
        false => open.clone(),
    };
    let pending_script = |difference: &Difference| {
        let mut pending =
            history.scripts_changing(&difference.name).filter(|script| !applied[*script]);
        let script = pending.next().or_else(|| applied.iter().position(|is_applied| !is_applied));
        script.filter(|_| edits.iter().all(|edit| edit.name != difference.name))
    };

    for script in (0..applied.len()).filter(|script| !applied[*script]) {
        let own = open.iter().filter(|it| pending_script(it) == Some(script));
        report.findings.push(run.pending(&history, script, own.collect(), ledger.is_some()));
        report.pending += 1;
    }
    let ahead = ledger.map(|ledger| ledger.ahead).unwrap_or_default();
    report.findings.extend(edits.iter().map(|edit| run.edit(edit, &history, &applied, &ahead)));
    report.findings.extend(run.unreadable(&history, &all));
    report.differences = edits.len();
    if run.live.skips_triggers {
        let message =
            "the database sets session_replication_role to replica, so no foreign key is enforced";
        let help = "run `ALTER DATABASE … RESET session_replication_role`, and look for rows without a parent";
        report.findings.push(Diagnostic::error("schema-drift", message).with_help(help));
        report.differences += 1;
    }
    for (statement, effect) in &effects {
        let mut finding = statement
            .finding(effect, |at| wording::cause(&all[at], Found::Database, config.dialect));
        let scripts: Option<BTreeSet<_>> =
            effect.causes.iter().map(|at| pending_script(&all[*at])).collect();
        if let Some(last) = scripts.and_then(|scripts| scripts.last().copied()) {
            finding.help = Some(format!("{} is pending", history.scripts[last].0.path().display()));
            finding.severity = run.pending_severity();
        }
        report.findings.push(finding);
    }
    // A statement that replay refuses may be why the two differ.
    if report.findings.iter().any(Diagnostic::is_error) {
        report.findings.extend(project.diagnostics().iter().filter(|it| it.is_error()).cloned());
    }
    Ok(report)
}

/// Whether one of the differences is about this object, or about all of its relation.
fn covers(differences: &[Difference], name: &Name) -> bool {
    let is_whole = |it: &Difference| {
        matches!(it.change, Change::Missing | Change::Extra) && it.name == name.whole()
    };
    differences.iter().any(|it| it.name == *name || is_whole(it))
}

struct Run<'a> {
    project: &'a Project,
    options: &'a Options,
    ignored: Ignored,
    live: Live,
    found: Schema,
    /// The objects whose definitions replay refuses, and why.
    unreadable: Vec<(Name, String)>,
}

impl Run<'_> {
    fn differences(&mut self, expected: &Schema) -> Vec<Difference> {
        let live = &mut self.live;
        compare::differences(expected, &self.found, &mut |ty, a, b| live.is_same_constant(ty, a, b))
    }

    /// Whether a difference can matter to no query.
    fn is_excused(&self, difference: &Difference) -> bool {
        let name = &difference.name;
        let is_added = difference.change == Change::Extra && !name.kind.is_part();
        is_added && is_bookkeeping(name) || self.is_unread(difference)
    }

    /// Whether an object seems to be missing only because replay refuses its definition.
    fn is_unread(&self, difference: &Difference) -> bool {
        let name = &difference.name;
        let is_it = |other: &Name| {
            (other.kind, &other.schema, &other.owner) == (name.kind, &name.schema, &name.owner)
                && (!name.kind.is_part() || other.part == name.part)
        };
        difference.change == Change::Missing && self.unreadable.iter().any(|it| is_it(&it.0))
    }

    /// The differences to report. One that is latent or in a tool's table needs a query's blame.
    fn shown(&self, mut all: Vec<Difference>, blamed: &BTreeSet<&Name>) -> Vec<Difference> {
        all.retain(|it| {
            !self.is_excused(it)
                && !self.ignored.covers(&it.name)
                && (!it.latent && !is_bookkeeping(&it.name) || blamed.contains(&it.name))
        });
        all
    }

    /// For each script, whether it has been applied, and the record that says so if there is one.
    fn applied(
        &mut self,
        history: &History,
        open: &[Difference],
        blamed: &BTreeSet<&Name>,
    ) -> (Vec<bool>, Option<Ledger>) {
        let paths: Vec<_> = history.scripts.iter().map(|(source, _)| source.path()).collect();
        if let Some(ledger) = Ledger::read(&mut self.live, &self.found, &paths) {
            return (ledger.applied.clone(), Some(ledger));
        }
        const RECENT: usize = 10;
        let count = paths.len();
        let mut starts: BTreeSet<_> =
            open.iter().flat_map(|it| history.scripts_changing(&it.name)).collect();
        starts.extend(count.saturating_sub(RECENT)..count);
        let is_empty = self.live.definitions.iter().all(|it| is_bookkeeping(&it.name));
        let (mut start, mut fewest) =
            if is_empty && !open.is_empty() { (0, 0) } else { (count, open.len()) };
        // With no script applied the database would be empty, and an only file is no migration.
        for candidate in starts.into_iter().rev().filter(|start| *start > 0) {
            if fewest == 0 {
                break;
            }
            let remaining = self.differences(&history.stages[candidate]);
            let remaining = self.shown(remaining, blamed);
            if remaining.len() < fewest && remaining.iter().all(|it| covers(open, &it.name)) {
                (start, fewest) = (candidate, remaining.len());
            }
        }
        ((0..count).map(|script| script < start).collect(), None)
    }

    fn pending_severity(&self) -> Severity {
        if self.options.allow_pending { Severity::Warning } else { Severity::Error }
    }

    fn pending(
        &self,
        history: &History,
        script: usize,
        own: Vec<&Difference>,
        is_recorded: bool,
    ) -> Diagnostic {
        let (source, dialect) = (&history.scripts[script].0, self.project.config().dialect);
        let causes = wording::some_of(
            own.iter().map(|it| wording::cause(it, Found::Database, dialect)).collect(),
        );
        let colon = if own.is_empty() { "" } else { ": " };
        let message = format!("migration {} is pending{colon}{causes}", source.path().display());
        let first_line = source.place(0..source.line(1).map_or(0, str::len));
        let place = own.iter().find_map(|it| history.place(it, |other| other == script));
        let mut finding =
            Diagnostic::warning("pending-migration", message).at(place.unwrap_or(first_line));
        if !own.is_empty() {
            finding.severity = self.pending_severity();
        }
        let help =
            "no migration tool has left a record, but the database shows nothing of this file";
        if is_recorded { finding } else { finding.with_help(help) }
    }

    fn edit(
        &self,
        edit: &Difference,
        history: &History,
        applied: &[bool],
        ahead: &[String],
    ) -> Diagnostic {
        let mut finding =
            Diagnostic::error("schema-drift", wording::sentence(edit, Found::Database));
        finding.place = history.place(edit, |script| applied[script]);
        let is_extra = edit.change == Change::Extra;
        let excuse = if edit.unsure {
            Some("a statement that rowproof cannot follow may have done this: see `rowproof check`")
        } else if is_extra && self.live.invalid_indexes.contains(&edit.name) {
            Some("it is invalid: its creation has failed, or is still under way")
        } else if is_extra && edit.name.kind == Kind::Extension {
            Some("hosts add extensions of their own")
        } else {
            None
        };
        match excuse {
            Some(help) => {
                (finding.severity, finding.help) = (Severity::Warning, Some(help.to_owned()))
            }
            None if ahead.is_empty() => {}
            None => {
                let versions = wording::some_of(ahead.to_vec());
                finding.help = Some(format!(
                    "the database has had later migrations than the project has: {versions}"
                ));
            }
        }
        finding
    }

    fn unreadable(&self, history: &History, all: &[Difference]) -> Vec<Diagnostic> {
        let is_wanted = |name: &Name| !self.ignored.covers(name) && !is_bookkeeping(name);
        let finding = |(name, why): &(Name, String)| {
            let message =
                format!("{name} is not compared, since rowproof cannot analyze it: {why}");
            // So much rests on a table that its silence must not pass for agreement.
            let is_table = all.iter().any(|it| it.name == *name && it.noun.ends_with("table"));
            match history.mentions(name.leaf()) {
                true if is_table => Diagnostic::error("unreadable-object", message),
                true => Diagnostic::warning("unreadable-object", message),
                false => Diagnostic::error("schema-drift", format!("{name} is not in the schema"))
                    .with_help(format!("rowproof cannot analyze it: {why}")),
            }
        };
        self.unreadable.iter().filter(|(name, _)| is_wanted(name)).map(finding).collect()
    }
}
