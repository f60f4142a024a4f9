//! `rowproof describe`: the shape of each query.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use rowproof_analyzer::{Column, Facts, Param, Type};
use rowproof_codegen::{Mapping, signature};
use rowproof_project::{Checked, Place, Project, Query, QueryFile, Source};

use crate::json::Description;
use crate::open::ProjectOptions;
use crate::outcome::{Outcome, Status};
use crate::terminal::Terminal;

#[derive(Args)]
#[command(after_help = "\
Examples:
  rowproof describe
  rowproof describe queries/users.sql --format json
  rowproof describe --explain -e 'SELECT name FROM users WHERE id = :id'")]
pub(crate) struct Options {
    /// Query files, or folders of them [default: the project's]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Describe this statement. Repeat it for several
    #[arg(short = 'e', long = "sql", value_name = "SQL", allow_hyphen_values = true)]
    statements: Vec<String>,
    /// Add the algebra, and the reason for each fact
    #[arg(long)]
    explain: bool,
    /// How to print the results
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// A block for each query
    Human,
    /// A line of JSON for each query
    Json,
}

pub(crate) fn run(options: &Options, project: &ProjectOptions, terminal: &mut Terminal) -> Outcome {
    let project = project.open()?;
    let files = match options.files.is_empty() && options.statements.is_empty() {
        true => project.query_files()?,
        false => project.read_queries(&options.files)?,
    };
    let mut faults = project.diagnostics().to_vec();
    let mapping = Mapping::new(&project).map_err(|errors| faults.extend(errors)).ok();
    terminal.complain(&faults);
    let status = Status::of(&faults);
    let mut describer =
        Describer { options, project: &project, mapping, terminal, status, count: 0 };
    for file in &files {
        describer.file(file);
    }
    for statement in &options.statements {
        let source = Source::new("-e", statement);
        let file = QueryFile::parse(project.config().dialect, &source);
        if file.queries.is_empty() {
            let sql = source.place(0..statement.len());
            describer.show(None, &sql, &project.analyze_sql(&sql));
        } else {
            describer.file(&file);
        }
    }
    if describer.count == 0 && describer.status == Status::Fine {
        let advice =
            "put one under a line such as `-- name: get_user` in a query file, or pass -e SQL";
        describer.terminal.note(&format!("no queries: {advice}"));
    }
    Ok(describer.status)
}

struct Describer<'a> {
    options: &'a Options,
    project: &'a Project,
    /// `None` if `[types]` or `[codegen]` is wrong.
    mapping: Option<Mapping>,
    terminal: &'a mut Terminal,
    status: Status,
    count: usize,
}

impl Describer<'_> {
    fn file(&mut self, file: &QueryFile) {
        self.terminal.complain(&file.diagnostics);
        self.status = self.status.max(Status::of(&file.diagnostics));
        for query in &file.queries {
            self.show(Some(query), &query.sql, &self.project.analyze(query));
        }
    }

    fn show(&mut self, query: Option<&Query>, sql: &Place, checked: &Checked) {
        self.status = self.status.max(Status::of(&checked.diagnostics));
        self.count += 1;
        match self.options.format {
            Format::Json => {
                let mut description =
                    Description::new(query.map(|query| query.name.as_str()), checked);
                if let Some(facts) = checked.facts.as_ref().filter(|_| self.options.explain) {
                    description.explain(facts, self.project.schema().algebra(sql.text()));
                }
                self.terminal.print_json(&description);
            }
            Format::Human => {
                if let Some(facts) = &checked.facts {
                    self.terminal.print(&self.block(query, sql, facts));
                }
                self.terminal.complain(&checked.diagnostics);
            }
        }
    }

    fn block(&self, query: Option<&Query>, sql: &Place, facts: &Facts) -> String {
        let explain = self.options.explain;
        let mut text = match query {
            Some(query) => format!("{} ({})\n", query.name, query.name_place),
            None => String::new(),
        };
        text += &section("rust", self.mapping.iter().flat_map(|mapping| rust(mapping, facts, sql)));
        let rows = match facts.columns.is_empty() {
            true => "none; it gives the number of rows affected".to_owned(),
            false if explain => {
                format!("{}: {}", facts.cardinality.name(), facts.cardinality_reason)
            }
            false => facts.cardinality.name().to_owned(),
        };
        text += &section("rows", [rows]);
        let params =
            facts.params.iter().enumerate().map(|(index, param)| param_row(index, param, explain));
        text += &section("params", aligned(params.collect()));
        let columns = facts.columns.iter().map(|column| column_row(column, sql, explain));
        text += &section("columns", aligned(columns.collect()));
        if let Some(algebra) = explain.then(|| self.project.schema().algebra(sql.text())).flatten()
        {
            text += &section("algebra", algebra.lines().map(str::to_owned));
        }
        text
    }
}

/// The query's Rust signature, or why it has none. That is a finding for `check`: the SQL is valid.
fn rust(mapping: &Mapping, facts: &Facts, sql: &Place) -> Vec<String> {
    match signature(mapping, facts, sql, false) {
        Ok(found) => {
            let params: Vec<_> =
                found.params.iter().map(|(name, ty)| format!("{name}: {ty}")).collect();
            vec![format!("({}) -> {}", params.join(", "), found.returns)]
        }
        Err(errors) => errors.iter().map(|error| format!("none: {error}")).collect(),
    }
}

fn param_row(index: usize, param: &Param, explain: bool) -> [String; 3] {
    let name =
        param.name.as_ref().map_or_else(|| format!("${}", index + 1), |name| format!(":{name}"));
    let mut need = if param.optional { "optional" } else { "required" }.to_owned();
    if explain {
        need += match param.optional {
            true => ": the statement gives NULL a meaning, or marks it with `?`",
            false => ": a use of it gives NULL no meaning",
        };
    }
    [name, type_name(&param.ty), need]
}

fn column_row(column: &Column, sql: &Place, explain: bool) -> [String; 3] {
    let nullability = match (&column.null_reason, &column.not_null_reason) {
        (Some(reason), _) if explain => {
            let (line, column) = sql.part(reason.span.range()).start();
            format!("nullable: {} (at {line}:{column})", reason.message)
        }
        (Some(_), _) => "nullable".to_owned(),
        (None, Some(reason)) if explain => format!("not null: {reason}"),
        (None, _) => "not null".to_owned(),
    };
    [column.name.clone(), type_name(&column.ty), nullability]
}

fn type_name(ty: &Type) -> String {
    match (ty.domains.first(), &ty.declared) {
        (Some(domain), _) => format!("{} (domain {domain})", ty.name),
        (None, Some(declared)) => format!("{} ({declared})", ty.name),
        (None, None) => ty.name.clone(),
    }
}

fn aligned(rows: Vec<[String; 3]>) -> Vec<String> {
    let width =
        |index: usize| rows.iter().map(|row| row[index].chars().count().min(64)).max().unwrap_or(0);
    let (names, types) = (width(0), width(1));
    rows.iter().map(|[name, ty, rest]| format!("{name:names$}  {ty:types$}  {rest}")).collect()
}

/// Lines with a label beside the first.
fn section(label: &str, lines: impl IntoIterator<Item = String>) -> String {
    let labels = std::iter::once(label).chain(std::iter::repeat(""));
    labels.zip(lines).map(|(label, line)| format!("  {label:8} {line}\n")).collect()
}
