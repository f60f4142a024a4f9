//! The findings in one project's query files and `sql!` calls.

use rowproof_codegen::{Mapping, name_clashes, signature};
use rowproof_project::{
    Checked, Diagnostic, MacroCall, Place, Project, QueryFile, needless_overrides,
};

pub(super) fn check(
    project: &Project,
    files: &[QueryFile],
    calls: &[MacroCall],
) -> Vec<Diagnostic> {
    let mut findings = Vec::new();
    let mapping = Mapping::new(project).map_err(|errors| findings.extend(errors)).ok();
    let all =
        |checked, sql, into_struct| with_rust_faults(mapping.as_ref(), checked, sql, into_struct);
    for file in files {
        findings.extend_from_slice(&file.diagnostics);
        for query in &file.queries {
            findings.extend(all(project.analyze(query), &query.sql, false));
        }
    }
    findings.extend(name_clashes(files.iter().flat_map(|file| &file.queries)));
    for call in calls {
        let found = all(project.analyze_sql(&call.sql), &call.sql, call.has_row_type);
        findings.extend(found.into_iter().map(|found| call.locate(found)));
    }
    findings
}

/// Valid SQL can still have no Rust form, as when two columns have one name.
fn with_rust_faults(
    mapping: Option<&Mapping>,
    checked: Checked,
    sql: &Place,
    into_struct: bool,
) -> Vec<Diagnostic> {
    let Checked { facts, mut diagnostics, .. } = checked;
    if let Some(facts) = &facts {
        let errors = mapping.and_then(|mapping| signature(mapping, facts, sql, into_struct).err());
        diagnostics.extend(errors.unwrap_or_default());
        diagnostics.extend(needless_overrides(facts, sql));
    }
    diagnostics
}
