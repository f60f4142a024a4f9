//! The shapes of JSON output. Fields may be added, but none may change or go.

use rowproof_analyzer::{Facts, Type};
use rowproof_project::{Checked, Diagnostic, Place, printable};
use serde::Serialize;

/// A line of `describe`.
#[derive(Serialize)]
pub(crate) struct Description<'a> {
    name: Option<&'a str>,
    cardinality: Option<&'static str>,
    params: Vec<Value<'a>>,
    columns: Vec<Value<'a>>,
    diagnostics: Vec<Finding<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cardinality_reason: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    algebra: Option<String>,
}

/// A parameter or a column.
#[derive(Serialize)]
struct Value<'a> {
    name: Option<&'a str>,
    r#type: &'a str,
    nullable: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    domain: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    declared: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    null_reason: Option<&'a str>,
}

/// A diagnostic of `describe`, and a line of `check`.
#[derive(Serialize)]
pub(crate) struct Finding<'a> {
    severity: &'static str,
    code: &'static str,
    sqlstate: Option<&'static str>,
    message: &'a str,
    help: Option<&'a str>,
    file: Option<String>,
    line: Option<usize>,
    column: Option<usize>,
    end_line: Option<usize>,
    end_column: Option<usize>,
}

impl<'a> Description<'a> {
    pub(crate) fn new(name: Option<&'a str>, checked: &'a Checked) -> Self {
        let facts = checked.facts.as_ref();
        let params = facts.into_iter().flat_map(|facts| &facts.params);
        let columns = facts.into_iter().flat_map(|facts| &facts.columns);
        Description {
            name,
            cardinality: facts.map(|facts| facts.cardinality.name()),
            params: params.map(|p| Value::new(p.name.as_deref(), &p.ty, p.optional)).collect(),
            columns: columns.map(|c| Value::new(Some(&c.name), &c.ty, c.nullable())).collect(),
            diagnostics: checked.diagnostics.iter().map(Finding::new).collect(),
            cardinality_reason: None,
            algebra: None,
        }
    }

    /// Adds what `--explain` asks for.
    pub(crate) fn explain(&mut self, facts: &'a Facts, algebra: Option<String>) {
        self.cardinality_reason = Some(&facts.cardinality_reason);
        self.algebra = algebra;
        for (value, column) in self.columns.iter_mut().zip(&facts.columns) {
            value.null_reason = column.null_reason.as_ref().map(|reason| reason.message.as_str());
        }
    }
}

impl<'a> Value<'a> {
    fn new(name: Option<&'a str>, ty: &'a Type, nullable: bool) -> Self {
        let domain = ty.domains.first().map(String::as_str);
        let declared = ty.declared.as_deref();
        Value { name, r#type: &ty.name, nullable, domain, declared, null_reason: None }
    }
}

impl<'a> Finding<'a> {
    pub(crate) fn new(diagnostic: &'a Diagnostic) -> Self {
        let place = diagnostic.place.as_ref();
        let (line, column) = place.map(Place::start).unzip();
        let (end_line, end_column) = place.map(Place::end).unzip();
        Finding {
            severity: if diagnostic.is_error() { "error" } else { "warning" },
            code: diagnostic.code,
            sqlstate: diagnostic.sqlstate,
            message: &diagnostic.message,
            help: diagnostic.help.as_deref(),
            file: place.map(|place| place.source().path().to_string_lossy().into_owned()),
            line,
            column,
            end_line,
            end_column,
        }
    }
}

/// JSON lets some characters stand that command a terminal, or that some readers take for the end
/// of a line. They are escaped too, which leaves the value as it is.
pub(crate) fn to_line(value: &impl Serialize) -> serde_json::Result<String> {
    let mut line = String::new();
    for c in serde_json::to_string(value)?.chars() {
        let is_safe = |text: &str| printable(text) == text && !matches!(c, '\u{2028}' | '\u{2029}');
        match matches!(c, ' '..='~') || is_safe(c.encode_utf8(&mut [0; 4])) {
            true => line.push(c),
            false => line += &format!("\\u{:04x}", u32::from(c)),
        }
    }
    Ok(line)
}
