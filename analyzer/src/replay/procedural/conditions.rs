//! Errors by SQLSTATE, and the handlers that catch them.

use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::plpgsql::Handler;

/// Why evaluation does not go on.
pub(crate) enum Stop {
    Raised(Box<Raised>),
    /// Which limit was reached, as the reason for a warning.
    Limit(&'static str),
}

#[derive(Clone)]
pub(crate) struct Raised {
    /// `None` for what may be our fault rather than the code's, which no handler catches.
    pub(super) state: Option<String>,
    pub(super) error: Diagnostic,
}

impl From<Diagnostic> for Stop {
    fn from(error: Diagnostic) -> Self {
        let ours = matches!(error.code, Code::Syntax | Code::TooComplex | Code::Unsupported);
        let state = error.sqlstate.filter(|_| !ours).map(str::to_owned);
        Stop::Raised(Box::new(Raised { state, error }))
    }
}

pub(super) type Outcome<T> = Result<T, Stop>;

/// The conditions that follow from the catalog, the rows or the code. A handler that names any
/// other is waiting for something that we cannot see, such as a lock or a missing privilege.
pub(super) const NAMES: &[(&str, &str)] = &[
    ("case_not_found", "20000"),
    ("cardinality_violation", "21000"),
    ("data_exception", "22000"),
    ("string_data_right_truncation", "22001"),
    ("numeric_value_out_of_range", "22003"),
    ("invalid_datetime_format", "22007"),
    ("division_by_zero", "22012"),
    ("invalid_parameter_value", "22023"),
    ("invalid_text_representation", "22P02"),
    ("integrity_constraint_violation", "23000"),
    ("not_null_violation", "23502"),
    ("foreign_key_violation", "23503"),
    ("unique_violation", "23505"),
    ("check_violation", "23514"),
    ("exclusion_violation", "23P01"),
    ("dependent_objects_still_exist", "2BP01"),
    ("invalid_schema_name", "3F000"),
    ("syntax_error_or_access_rule_violation", "42000"),
    ("syntax_error", "42601"),
    ("invalid_column_definition", "42611"),
    ("duplicate_column", "42701"),
    ("ambiguous_column", "42702"),
    ("undefined_column", "42703"),
    ("undefined_object", "42704"),
    ("duplicate_object", "42710"),
    ("duplicate_alias", "42712"),
    ("duplicate_function", "42723"),
    ("ambiguous_function", "42725"),
    ("datatype_mismatch", "42804"),
    ("wrong_object_type", "42809"),
    ("invalid_foreign_key", "42830"),
    ("cannot_coerce", "42846"),
    ("undefined_function", "42883"),
    ("undefined_table", "42P01"),
    ("duplicate_schema", "42P06"),
    ("duplicate_table", "42P07"),
    ("invalid_column_reference", "42P10"),
    ("invalid_function_definition", "42P13"),
    ("invalid_table_definition", "42P16"),
    ("invalid_object_definition", "42P17"),
    ("plpgsql_error", "P0000"),
    ("raise_exception", "P0001"),
    ("no_data_found", "P0002"),
    ("too_many_rows", "P0003"),
];

/// The classes of error that a table's rows, or its triggers, can cause.
pub(super) const FROM_DATA: [&str; 4] = ["21000", "22000", "23000", "P0000"];

/// The SQLSTATE of a condition. A name that we do not know stands for itself.
pub(super) fn state(condition: &str) -> &str {
    NAMES.iter().find(|(name, _)| *name == condition).map_or(condition, |(_, state)| state)
}

/// Whether `class` is a SQLSTATE such as `23000`, and `state` belongs to it.
fn covers(class: &str, state: &str) -> bool {
    class.strip_suffix("000").is_some_and(|class| class.len() == 2 && state.starts_with(class))
}

pub(super) fn catches(handler: &Handler, raised: &str) -> bool {
    let mut states = handler.conditions.iter().map(|condition| state(condition));
    states.any(|state| state == "others" || state == raised || covers(state, raised))
}

/// Whether it may run, given the errors and classes of error that its block may have raised.
pub(super) fn may_run<'a>(handler: &Handler, mut risks: impl Iterator<Item = &'a String>) -> bool {
    let states = || handler.conditions.iter().map(|condition| state(condition));
    states().any(|state| state != "others" && !NAMES.iter().any(|(_, known)| *known == state))
        || risks.any(|risk| catches(handler, risk) || states().any(|state| covers(risk, state)))
}
