//! Query files: statements, each under a name.
//!
//! ```sql
//! -- name: get_user :one
//! -- The user with this id.
//! SELECT name FROM users WHERE id = :id;
//! ```
//!
//! The file is first cut at its `-- name:` lines, and only then is each section read as SQL.
//! So an unclosed quote or parenthesis stays within its own query.

mod annotation;
mod sections;

use std::collections::HashMap;
use std::ops::Range;

use rowproof_analyzer::{Dialect, Facts, split};

use self::annotation::Annotation;
use self::sections::{Header, sections};
use crate::diagnostic::Diagnostic;
use crate::source::{Place, Source};

/// A file of named queries.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct QueryFile {
    /// The file.
    pub source: Source,
    /// One for each `-- name:` line, whatever is wrong with it.
    pub queries: Vec<Query>,
    /// Faults that belong to no query, such as a statement without a name.
    pub diagnostics: Vec<Diagnostic>,
}

/// A named statement. Pass it to [`Project::analyze`](crate::Project::analyze).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Query {
    /// The name as written. It may be any word, and need not be a Rust identifier.
    pub name: String,
    /// Where the name is.
    pub name_place: Place,
    /// The comment lines between the name and the statement, without their `-- `.
    pub docs: Vec<String>,
    /// The statement, without the comments before it and its semicolon. Empty if there is none.
    pub sql: Place,
    annotation: Option<Annotation>,
    faults: Vec<Diagnostic>,
}

impl QueryFile {
    /// Finds the queries in a text.
    pub fn parse(dialect: Dialect, source: &Source) -> Self {
        let mut file =
            QueryFile { source: source.clone(), queries: Vec::new(), diagnostics: Vec::new() };
        for (header, body) in sections(dialect, source.text()) {
            let body = source.place(body);
            match header {
                Some(header) => file.queries.push(Query::parse(dialect, &header, &body)),
                None => file.diagnostics.extend(unnamed(dialect, &body)),
            }
        }
        file
    }
}

impl Query {
    /// What is wrong with it outside its statement, given what was proved of that.
    pub fn findings(&self, facts: Option<&Facts>) -> Vec<Diagnostic> {
        let annotated = self.annotation.as_ref().zip(facts).filter(|_| self.faults.is_empty());
        let mismatch = annotated.and_then(|(annotation, facts)| annotation.disagreement(facts));
        self.faults.iter().cloned().chain(mismatch).collect()
    }

    fn parse(dialect: Dialect, header: &Header, body: &Place) -> Self {
        let place = |range: &Range<usize>| body.source().place(range.clone());
        let name_place = place(header.words.first().unwrap_or(&header.line));
        let name = if header.words.is_empty() { "" } else { name_place.text() }.to_owned();
        let mut faults = Vec::new();
        if name.is_empty() || name.starts_with(':') {
            faults.push(bad_header("this line gives no name").at(place(&header.line)));
        }
        let mut annotation = None;
        for word in header.words.iter().skip(1).map(place) {
            if annotation.is_some() || !word.text().starts_with(':') {
                let message = format!("unexpected `{}` after the query's name", word.text());
                faults.push(bad_header(message).at(word));
                break;
            }
            annotation = Annotation::parse(word).map_err(|error| faults.push(*error)).ok();
        }

        let outline = split(dialect, body.text());
        let statement = outline.statements.first().map_or(0..0, |span| span.range());
        let mut sql = body.part(statement.clone());
        if !sections::is_closed(dialect, body.text()) {
            // The analyzer names what is left open, if it is shown the whole of it.
            sql = body.part(statement.start..body.text().trim_end().len());
        } else if statement.is_empty() {
            let error =
                Diagnostic::error("missing-statement", format!("`{name}` has no statement"));
            faults.push(error.at(name_place.clone()).with_help("write its SQL below this line"));
        } else if let [_, .., last] = outline.statements[..]
            && dialect.takes_several_statements()
        {
            sql = body.part(statement.start..last.end());
        } else if let Some(second) = outline.statements.get(1) {
            let message = format!("`{name}` has more than one statement");
            let error = Diagnostic::error("unnamed-statement", message).with_help(NAME_IT);
            faults.push(error.at(first_line(&body.part(second.range()))));
        }
        let docs = documentation(&body.text()[..statement.start]);
        Query { name, name_place, docs, sql, annotation, faults }
    }
}

const NAME_IT: &str = "put a line such as `-- name: get_user` above each statement";

fn bad_header(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("invalid-query-name", message)
        .with_help("a name is one word, as in `-- name: get_user` or `-- name: GetUser :one`")
}

/// An error for each statement before the first name.
fn unnamed(dialect: Dialect, body: &Place) -> Vec<Diagnostic> {
    let error = |place| {
        Diagnostic::error("unnamed-statement", "this statement has no name")
            .at(place)
            .with_help(NAME_IT)
    };
    let statements = split(dialect, body.text()).statements;
    statements.iter().map(|span| error(first_line(&body.part(span.range())))).collect()
}

fn first_line(place: &Place) -> Place {
    place.part(0..place.text().lines().next().map_or(0, str::len))
}

fn documentation(comments: &str) -> Vec<String> {
    let lines = comments.lines().filter_map(|line| line.trim().strip_prefix("--"));
    let mut docs: Vec<String> = lines
        .map(|line| line.strip_prefix(' ').unwrap_or(line).to_owned())
        .skip_while(String::is_empty)
        .collect();
    while docs.pop_if(|line| line.is_empty()).is_some() {}
    docs
}

/// An error for each query whose name an earlier one has.
pub fn duplicate_names<'a>(queries: impl IntoIterator<Item = &'a Query>) -> Vec<Diagnostic> {
    duplicates(queries).into_iter().flatten().collect()
}

/// Makes each of those errors one of its query's own.
pub(crate) fn reject_duplicates(files: &mut [QueryFile]) {
    let errors = duplicates(files.iter().flat_map(|file| &file.queries));
    for (query, error) in files.iter_mut().flat_map(|file| &mut file.queries).zip(errors) {
        query.faults.extend(error);
    }
}

fn duplicates<'a>(queries: impl IntoIterator<Item = &'a Query>) -> Vec<Option<Diagnostic>> {
    let mut first_uses: HashMap<&str, &Query> = HashMap::new();
    let duplicate = |query: &'a Query| {
        let first = *first_uses.entry(&query.name).or_insert(query);
        (!query.name.is_empty() && !std::ptr::eq(first, query)).then(|| {
            let message = format!("there is already a query named `{}`", query.name);
            Diagnostic::error("duplicate-query", message)
                .at(query.name_place.clone())
                .with_help(format!("rename this one, or the one at {}", first.name_place))
        })
    };
    queries.into_iter().map(duplicate).collect()
}
