//! From a project's query files to the text of a module.

use std::collections::HashMap;

use rowproof_project::{Diagnostic, Project, Query};

use crate::emit::function::function_name;
use crate::emit::module::module;
use crate::mapping::Mapping;
use crate::plan::Plan;

const INNER_MODULE: &str = "generated";

/// The outcome of generating.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Generated {
    /// The file's text. `None` exactly when one of the diagnostics is an error.
    pub code: Option<String>,
    /// Errors and warnings, those of the migrations included.
    pub diagnostics: Vec<Diagnostic>,
}

/// Generates a project's module. It fails if a query file cannot be read.
pub fn generate(project: &Project) -> Result<Generated, Vec<Diagnostic>> {
    let files = project.query_files()?;
    let mut diagnostics = project.diagnostics().to_vec();
    let mapping = Mapping::new(project).map_err(|errors| diagnostics.extend(errors)).ok();

    let mut proved = Vec::new();
    for file in &files {
        diagnostics.extend(file.diagnostics.iter().cloned());
        for query in &file.queries {
            let checked = project.analyze(query);
            diagnostics.extend(checked.diagnostics);
            proved.extend(checked.facts.map(|facts| (query, facts)));
        }
    }
    diagnostics.extend(name_clashes(proved.iter().map(|(query, _)| *query)));
    let Some(mapping) = mapping else { return Ok(Generated { code: None, diagnostics }) };

    let mut plans = Vec::new();
    for (query, facts) in &proved {
        match Plan::new(&mapping, facts, &query.sql, false) {
            Ok(plan) => plans.push((*query, plan)),
            Err(errors) => diagnostics.extend(errors),
        }
    }
    // Clippy objects to a module that has its parent's name.
    let is_taken = project.config().output.with_extension("").ends_with(INNER_MODULE);
    let inner = if is_taken { "items" } else { INNER_MODULE };
    let code =
        (!diagnostics.iter().any(Diagnostic::is_error)).then(|| module(&mapping, inner, &plans));
    Ok(Generated { code, diagnostics })
}

/// A module with the schema's enums and composite types, and no queries.
pub fn schema_types(mapping: &Mapping) -> String {
    module(mapping, INNER_MODULE, &[])
}

/// An error for each query whose function would have an earlier one's name.
pub fn name_clashes<'a>(queries: impl IntoIterator<Item = &'a Query>) -> Vec<Diagnostic> {
    let mut first_uses = HashMap::new();
    let clash = |query: &'a Query| {
        let name = function_name(query);
        let first: &Query = first_uses.entry(name.clone()).or_insert(query);
        (first.name != query.name).then(|| {
            let message =
                format!("`{}` and `{}` are both `{name}` in Rust", first.name, query.name);
            Diagnostic::error("duplicate-query", message)
                .at(query.name_place.clone())
                .with_help(format!("rename this one, or the one at {}", first.name_place))
        })
    };
    queries.into_iter().filter_map(clash).collect()
}
