//! What is wrong with a piece of SQL, where, and how to mend it.

use crate::span::Span;

pub(crate) type Result<T> = std::result::Result<T, Diagnostic>;

/// Whether a diagnostic stops the build.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The SQL is wrong, or cannot be analyzed.
    Error,
    /// The SQL is usable, but probably not what was meant.
    Warning,
}

macro_rules! codes {
    ($($variant:ident $name:literal $sqlstate:literal,)*) => {
        /// The kind of a diagnostic. Its name is stable, and has an entry in the manual.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = concat!("`", $name, "`")] $variant,)*
        }

        impl Code {
            /// Every code.
            pub const ALL: &[Code] = &[$(Code::$variant,)*];

            /// The stable name, such as `unknown-column`.
            pub fn name(self) -> &'static str {
                match self { $(Code::$variant => $name,)* }
            }

            fn usual_sqlstate(self) -> Option<&'static str> {
                Some(match self { $(Code::$variant => $sqlstate,)* }).filter(|state| !state.is_empty())
            }
        }
    };
}

codes! {
    Syntax "syntax" "42601",
    TooComplex "too-complex" "54001",
    Unsupported "unsupported" "",
    NotAllowed "not-allowed" "0A000",
    UnknownSchema "unknown-schema" "3F000",
    UnknownTable "unknown-table" "42P01",
    UnknownColumn "unknown-column" "42703",
    UnknownType "unknown-type" "42704",
    UnknownFunction "unknown-function" "42883",
    UnknownOperator "unknown-operator" "42883",
    UnknownObject "unknown-object" "42704",
    AmbiguousColumn "ambiguous-column" "42702",
    AmbiguousCall "ambiguous-call" "42725",
    DuplicateName "duplicate-name" "42712",
    WrongObjectKind "wrong-object-kind" "42809",
    TypeMismatch "type-mismatch" "42804",
    InvalidCast "invalid-cast" "42846",
    InvalidLiteral "invalid-literal" "22P02",
    UntypedParameter "untyped-parameter" "42P18",
    InvalidParameter "invalid-parameter" "42P02",
    Grouping "grouping" "42803",
    Windowing "windowing" "42P20",
    InvalidRecursion "invalid-recursion" "42P19",
    InvalidReference "invalid-reference" "42P10",
    ColumnCount "column-count" "42601",
    GeneratedColumn "generated-column" "428C9",
    NullViolation "null-violation" "23502",
    NoRows "no-rows" "",
    DuplicateObject "duplicate-object" "42710",
    DependentObjects "dependent-objects" "2BP01",
    InvalidDefinition "invalid-definition" "42P16",
    RaisedException "raised-exception" "P0001",
    UnfollowedStatement "unfollowed-statement" "",
}

/// One fault in a query or a migration.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it stops the build.
    pub severity: Severity,
    /// The kind of fault.
    pub code: Code,
    /// The SQLSTATE with which the server refuses the same SQL.
    pub sqlstate: Option<&'static str>,
    /// The cause, in one sentence.
    pub message: String,
    /// The place.
    pub span: Span,
    /// What to do about it, such as "did you mean `email`?".
    pub help: Option<String>,
    /// Text that mends the fault when it takes the place of `span`.
    pub replacement: Option<Box<str>>,
}

impl Diagnostic {
    pub(crate) fn error(code: Code, span: Span, message: impl Into<String>) -> Self {
        Diagnostic {
            severity: Severity::Error,
            code,
            sqlstate: code.usual_sqlstate(),
            message: message.into(),
            span,
            help: None,
            replacement: None,
        }
    }

    pub(crate) fn warning(code: Code, span: Span, message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(code, span, message) }
    }

    /// Sets the SQLSTATE, where the server's differs from the usual one for the code.
    pub(crate) fn state(self, sqlstate: &'static str) -> Self {
        Diagnostic { sqlstate: Some(sqlstate), ..self }
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        Diagnostic { help: Some(help.into()), ..self }
    }

    /// Adds "did you mean" if one of `candidates` is close to `name`, which `span` must cover.
    pub(crate) fn suggest<'a>(
        self,
        name: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let Some(found) = closest(name, candidates) else { return self };
        let plain = |c: char| c.is_lowercase() || c.is_ascii_digit() || c == '_';
        let written = match found.chars().all(plain) {
            true => found.to_owned(),
            false => format!("\"{}\"", found.replace('"', "\"\"")),
        };
        let help = format!("did you mean `{written}`?");
        Diagnostic { replacement: Some(written.into()), ..self.help(help) }
    }

    /// Whether this is an error rather than a warning.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// The candidate that `name` is most likely a misspelling of.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lower = name.to_lowercase();
    let allowed = lower.chars().count().div_ceil(3).min(3);
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= 3)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= allowed && *distance < lower.chars().count())
        .min()
        .map(|(_, candidate)| candidate)
}
