//! The queries of a deployed commit against the present schema.

use std::collections::BTreeSet;

use rowproof_analyzer::compare::{self, Harm};
use rowproof_project::{Config, Diagnostic, Project, Source};

use super::git::Copy;
use super::history::History;
use super::ignore::Ignored;
use super::ledger::is_bookkeeping;
use super::wording::{self, Found};
use super::{Options, Report, Result, queries};

/// Reads the project as it is at a git reference, without touching the working tree or the index.
pub fn against_base(project: &Project, reference: &str, options: &Options) -> Result<Report> {
    let config = project.config();
    let ignored = Ignored::new(config, &options.ignore)?;
    let copy = Copy::of(&config.root, reference, &[&config.schema[..], &config.queries].concat())?;
    let at_base = |causes: Vec<Diagnostic>| {
        let placed = causes.into_iter().map(|cause| moved(cause, &copy)).map(|mut cause| {
            cause.message = format!("at `{reference}`: {}", copy.without_folder(&cause.message));
            cause.help.take_if(|_| cause.code == "missing-schema");
            cause
        });
        placed.collect::<Vec<_>>()
    };
    let base = base_config(config, &copy, options).and_then(Project::new).map_err(at_base)?;
    if base.config().dialect != config.dialect {
        return Err(at_base(vec![Diagnostic::error(
            "invalid-config",
            "the project has another dialect",
        )]));
    }
    let statements = queries::gather(&base).map_err(at_base)?;

    let schemas = [base.schema(), project.schema()];
    let all = compare::differences(schemas[0], schemas[1], &mut |_, _, _| false);
    let mut report = Report::default();
    let is_new = |error: &&Diagnostic| {
        error.is_error() && base.diagnostics().iter().all(|old| old.message != error.message)
    };
    report.findings.extend(project.diagnostics().iter().filter(is_new).cloned());
    let is_wanted = |effect: &compare::Effect| {
        effect.harm != Harm::MayBeRefused
            || !effect.causes.iter().all(|at| ignored.covers(&all[*at].name))
    };
    let effects = queries::effects(&statements, schemas, &all, is_wanted, &mut report);
    let history = (!effects.is_empty()).then(|| History::replay(project, &all));
    for (statement, effect) in &effects {
        let finding =
            statement.finding(effect, |at| wording::cause(&all[at], Found::Later, config.dialect));
        let change =
            effect.causes.iter().find_map(|at| history.as_ref()?.place(&all[*at], |_| true));
        let change =
            change.map(|place| format!(", and the change is at {place}")).unwrap_or_default();
        report.findings.push(
            moved(finding, &copy)
                .with_help(format!("this is the query as of `{reference}`{change}")),
        );
    }

    let blamed: BTreeSet<_> = effects.iter().flat_map(|(_, effect)| &effect.causes).collect();
    let changes = all.iter().enumerate().filter(|(at, it)| {
        blamed.contains(at) || !it.latent && !is_bookkeeping(&it.name) && !ignored.covers(&it.name)
    });
    report.differences = changes.clone().count();
    let harmless = changes.filter(|(at, _)| !blamed.contains(at));
    report.harmless = harmless.map(|(_, it)| wording::sentence(it, Found::Later)).collect();
    Ok(report)
}

/// The commit's own rowproof.toml. A commit from before there was one gets the present settings.
fn base_config(present: &Config, copy: &Copy, options: &Options) -> Result<Config> {
    let mut config = Config::load(&copy.root())?;
    let has_usual_schema = config.schema.iter().all(|path| path.exists());
    if config.file.is_none() {
        let (root, usual) = (config.root, config.schema);
        config = present.clone();
        config.queries =
            present.queries.iter().map(|path| copy.inside(path)).filter(|it| it.exists()).collect();
        config.schema = present.schema.iter().map(|path| copy.inside(path)).collect();
        if has_usual_schema && !config.schema.iter().all(|path| path.exists()) {
            config.schema = usual;
        }
        config.root = root;
    }
    if options.schema_is_given {
        config.schema = present.schema.iter().map(|path| copy.inside(path)).collect();
    }
    Ok(config)
}

/// Gives a finding in the copy the path that its file has in the working tree.
fn moved(mut finding: Diagnostic, copy: &Copy) -> Diagnostic {
    finding.place = finding.place.map(|place| {
        Source::new(copy.outside(place.source().path()), place.source().text()).place(place.range())
    });
    finding
}
