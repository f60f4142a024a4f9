//! What the analyzer proves about a statement.

use crate::diagnostic::Diagnostic;
use crate::settings::Dialect;
use crate::span::Span;

/// The outcome of analyzing one statement.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// What was proved. `None` exactly when one of the diagnostics is an error.
    pub facts: Option<Facts>,
    /// Errors and warnings, in the order of their places.
    pub diagnostics: Vec<Diagnostic>,
}

/// The shape of a statement, true of every database that the schema allows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Facts {
    /// The dialect that it is written in.
    pub dialect: Dialect,
    /// The statement as the server takes it. Every parameter has become `$1`, `$2`, … for
    /// PostgreSQL, and `?` for the others.
    pub sql: String,
    /// Each parameter mark in `sql`, in the order of the text.
    pub placeholders: Vec<Placeholder>,
    /// The parameters, in the server's order.
    pub params: Vec<Param>,
    /// The result columns. Empty for a statement that returns none.
    pub columns: Vec<Column>,
    /// How many rows come back. `ExactlyZero` when there are no result columns.
    pub cardinality: Cardinality,
    /// Why the cardinality is what it is, in one sentence.
    pub cardinality_reason: String,
    /// Whether it has no result columns, and every row that it changes sets SQLite's last rowid.
    #[doc(hidden)]
    pub sets_rowid: bool,
}

/// Where [`Facts::sql`] takes a parameter. One parameter can have several.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Placeholder {
    /// The parameter's position in [`Facts::params`].
    pub param: usize,
    /// The bytes of the mark.
    pub range: std::ops::Range<usize>,
}

/// A value that the caller supplies.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Param {
    /// The name as written (`:id`, `@id`, `sqlc.arg(id)`), or `None` for `$1`.
    pub name: Option<String>,
    /// For `$1`: the column that it is compared with or stored in, or `limit` or `offset`.
    /// Two parameters may have the same hint.
    pub name_hint: Option<String>,
    /// The type that the server infers.
    pub ty: Type,
    /// Whether it takes NULL. Proofs rely on a required parameter never being NULL.
    pub optional: bool,
    /// Whether the elements of an array may be NULL, written `:name[?]` or `$1[?]`.
    /// Proofs rely on other arrays holding no NULL.
    pub optional_elements: bool,
    /// Whether it is the list of an `IN (:name...)` that the server cannot take as one value, so
    /// that each of its placeholders must be repeated for each element. `ty` is then an array,
    /// and proofs allow for an empty one. PostgreSQL takes a list as a plain array.
    pub list: bool,
    /// The table column that it is compared with or stored in, if it has that column's type or is
    /// an array that the column is searched in.
    pub origin: Option<Origin>,
    /// Its first use.
    pub span: Span,
}

/// A result column.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Column {
    /// The name that the server reports, with any override such as `n!` still in it.
    pub name: String,
    /// The type that the server reports.
    pub ty: Type,
    /// Why it can be NULL, or `None` if it is proved never to be.
    pub null_reason: Option<Reason>,
    /// Why it is never NULL, if it is proved not to be.
    pub not_null_reason: Option<String>,
    /// The table column whose values it shows unchanged.
    pub origin: Option<Origin>,
    /// The select-list item that made it.
    pub span: Span,
}

impl Column {
    /// Whether it can be NULL.
    pub fn nullable(&self) -> bool {
        self.null_reason.is_some()
    }
}

/// Why a column can be NULL.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reason {
    /// A clause such as "users.bio has no NOT NULL constraint".
    pub message: String,
    /// The part of the statement that lets the NULL in.
    pub span: Span,
}

/// A column of a table.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Origin {
    /// The table's schema.
    pub schema: String,
    /// The table's name.
    pub table: String,
    /// The column's name.
    pub column: String,
}

/// The bounds on the number of rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cardinality {
    /// No row.
    ExactlyZero,
    /// One row.
    ExactlyOne,
    /// No row, or one.
    AtMostOne,
    /// At least one row.
    OneOrMore,
    /// Any number of rows.
    ZeroOrMore,
}

impl Cardinality {
    /// The name in JSON output, such as `at_most_one`.
    pub fn name(self) -> &'static str {
        match self {
            Cardinality::ExactlyZero => "exactly_zero",
            Cardinality::ExactlyOne => "exactly_one",
            Cardinality::AtMostOne => "at_most_one",
            Cardinality::OneOrMore => "one_or_more",
            Cardinality::ZeroOrMore => "zero_or_more",
        }
    }
}

/// An SQL type. A domain appears as its base type, with its own name in `domains`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Type {
    /// The catalog's name without schema or modifier: `int4`, `mood`, `text[]`.
    pub name: String,
    /// The schema that holds the type, or an array's element type: `pg_catalog` for a built-in one.
    pub schema: String,
    /// The domains that wrap the type, outermost first.
    pub domains: Vec<String>,
    /// In SQLite and MySQL, the declared type where it says more than `name`: `BOOLEAN`,
    /// `DATETIME`, `tinyint(1)`. SQLite's is in upper case, without a length.
    pub declared: Option<String>,
    /// What its values are made of.
    pub shape: Shape,
}

/// What the values of a type are made of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shape {
    /// A type with no parts that we know of, the anonymous `record` included.
    Scalar,
    /// An array of this element type.
    Array(Box<Type>),
    /// An enum with these labels, in order.
    Enum(Vec<String>),
    /// A composite type or a table's row type. Any field can be NULL.
    Composite(Vec<Field>),
    /// A range over this type.
    Range(Box<Type>),
    /// A multirange whose ranges are over this type.
    Multirange(Box<Type>),
}

/// A field of a composite type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Field {
    /// Its name.
    pub name: String,
    /// Its type.
    pub ty: Type,
}
