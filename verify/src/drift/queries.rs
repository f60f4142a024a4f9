//! Every statement that is generated on a schema, and the findings about them.

use std::path::{Path, PathBuf};

use rowproof_analyzer::compare::{self, Difference, Effect, Harm};
use rowproof_analyzer::{Schema, Span};
use rowproof_project::{
    Alias, Config, Diagnostic, MacroCall, Place, Project, SqlxCrate, Workspace,
};

use super::{Report, Result, wording};

pub(super) struct Statement {
    /// A query's name, or the kind of macro.
    name: String,
    sql: Place,
    call: Option<MacroCall>,
}

/// Those of the project's own crate, and of the workspace's other crates that have the same schema.
pub(super) fn gather(project: &Project) -> Result<Vec<Statement>> {
    let own = project.config();
    let workspace = Workspace::around(&own.root)?;
    let mut statements = Vec::new();
    for member in &workspace.members {
        let is_own = resolved(member) == resolved(&own.root);
        let sqlx = SqlxCrate::read(&workspace, member);
        // Another crate's faults are for `check` to report.
        let config = if is_own { Some(own.clone()) } else { Config::load(member).ok() };
        let Some(config) = config.filter(|_| is_own || sqlx.is_ok()) else { continue };
        let sqlx = sqlx?;
        let is_shared = has_schema(&config.schema, own);
        let is_served = match (Workspace::has_schema(member), sqlx.migrations()) {
            (true, _) => false,
            (_, Some(folder)) => has_schema(&[folder.to_owned()], own),
            _ => {
                let owner =
                    workspace.schema_owner(member).unwrap_or_else(|| workspace.root.clone());
                resolved(&owner) == resolved(&own.root)
            }
        };
        if is_shared {
            let optional = config.root.join("queries");
            let paths: Vec<_> =
                config.queries.into_iter().filter(|it| *it != optional || it.exists()).collect();
            let files = project.read_queries(&paths)?;
            let queries = files
                .into_iter()
                .filter(|it| !sqlx.reads(it.source.path()))
                .flat_map(|it| it.queries);
            statements.extend(queries.map(|it| Statement {
                name: it.name,
                sql: it.sql,
                call: None,
            }));
            let calls = MacroCall::in_crate(member)?;
            statements.extend(
                calls.iter().map(|call| Statement::of_call("this sql! call", call, &call.sql)),
            );
        }
        if is_shared || is_served {
            statements.extend(
                sqlx.statements()
                    .map(|(call, sql)| Statement::of_call("this sqlx query", call, sql)),
            );
        }
    }
    // Two crates can name one file of queries.
    let mut seen = std::collections::HashSet::new();
    statements.retain(|it| {
        it.call.is_some() || seen.insert((resolved(it.sql.source().path()), it.sql.range()))
    });
    Ok(statements)
}

pub(super) fn resolved(path: &Path) -> PathBuf {
    Path::new(".").join(path).canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn has_schema(paths: &[PathBuf], config: &Config) -> bool {
    paths.iter().map(|path| resolved(path)).eq(config.schema.iter().map(|path| resolved(path)))
}

impl Statement {
    fn of_call(name: &str, call: &MacroCall, sql: &Place) -> Statement {
        Statement { name: name.to_owned(), sql: sql.clone(), call: Some(call.clone()) }
    }

    /// `cause` words the difference at a position.
    pub(super) fn finding(&self, effect: &Effect, cause: impl Fn(usize) -> String) -> Diagnostic {
        let causes = wording::some_of(effect.causes.iter().map(|at| cause(*at)).collect());
        let colon = if causes.is_empty() { "" } else { ": " };
        let message = format!("{} {}{colon}{causes}", self.name, effect.message);
        let finding = match effect.harm {
            Harm::Breaks => Diagnostic::error("broken-query", message),
            Harm::LosesProof => Diagnostic::error("lost-proof", message),
            Harm::MayBeRefused => Diagnostic::warning("stricter-schema", message),
        };
        let text = self.sql.text();
        let start = text.len() - text.trim_start().len();
        let first_line = start..start + text[start..].lines().next().map_or(0, str::len);
        let finding = finding.at(self.sql.part(effect.span.map_or(first_line, Span::range)));
        self.call.iter().fold(finding, |finding, call| call.locate(finding))
    }
}

/// The effects on each statement that `wanted` lets through. It counts the statements in the report.
pub(super) fn effects<'a>(
    statements: &'a [Statement],
    [expected, found]: [&Schema; 2],
    differences: &[Difference],
    wanted: impl Fn(&Effect) -> bool,
    report: &mut Report,
) -> Vec<(&'a Statement, Effect)> {
    report.queries = statements.len();
    let mut all = Vec::new();
    for statement in statements.iter().filter(|_| !differences.is_empty()) {
        let Some(mut effects) =
            compare::effects(expected, found, differences, statement.sql.text())
        else {
            report.skipped += 1;
            continue;
        };
        // With `AS "name?"` the code has room for a NULL.
        let has_room = |column: &String| Alias::parse(column).nullable == Some(true);
        effects.retain(|effect| {
            wanted(effect) && !effect.nullable_column.as_ref().is_some_and(has_room)
        });
        report.affected +=
            usize::from(effects.iter().any(|effect| effect.harm != Harm::MayBeRefused));
        all.extend(effects.into_iter().map(|effect| (statement, effect)));
    }
    all
}
