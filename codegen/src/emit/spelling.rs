//! Spells types: briefly in a generated module, and by full paths where `sql!` is called.

use rowproof_analyzer::{Dialect, Shape, Type};

use crate::mapping::mysql::is_set;
use crate::mapping::plain::Plain;
use crate::mapping::{Mapping, Rust, builtin};

#[derive(Clone, Copy)]
pub(super) struct Spelling<'a> {
    pub(super) mapping: &'a Mapping,
    /// Whether the code goes among the user's own, where any short name may mean something else.
    pub(super) is_inline: bool,
}

impl Spelling<'_> {
    /// The full path inline, and the short one in a module.
    pub(super) fn path(self, path: &'static str, short: &'static str) -> &'static str {
        if self.is_inline { path } else { short }
    }

    pub(super) fn rowproof(self) -> &'static str {
        self.path("::rowproof", "rowproof")
    }

    fn sql(self) -> &'static str {
        self.path("::rowproof::sql_types", "sql")
    }

    /// The generic arguments of `rowproof::Query`.
    pub(super) fn query_arguments(self, row: &str, cardinality: &str) -> String {
        let root = self.path("::rowproof::", "");
        let dialect = match self.mapping.dialect {
            Dialect::Sqlite => format!(", {root}dialect::Sqlite"),
            Dialect::Mysql => format!(", {root}dialect::Mysql"),
            _ => String::new(),
        };
        format!("<{row}, {root}cardinality::{cardinality}{dialect}>")
    }

    pub(super) fn optional(self, inner: String, is_optional: bool) -> String {
        let option = self.path("::std::option::Option", "Option");
        if is_optional { format!("{option}<{inner}>") } else { inner }
    }

    pub(super) fn owned(self, rust: &Rust) -> String {
        let vec = self.path("::std::vec::Vec", "Vec");
        match rust {
            Rust::Plain(Plain::Primitive(name)) => (*name).to_owned(),
            Rust::Plain(Plain::String) => self.path("::std::string::String", "String").to_owned(),
            Rust::Plain(Plain::Bytes) => format!("{vec}<u8>"),
            Rust::Plain(Plain::Copied(name) | Plain::Owned(name)) => {
                format!("{}::types::{name}", self.rowproof())
            }
            Rust::Named(text) => text.clone(),
            Rust::Declared(ty) => self.mapping.type_name(ty),
            Rust::Option(inner) => self.optional(self.owned(inner), true),
            Rust::Vec(inner) => format!("{vec}<{}>", self.owned(inner)),
            Rust::Range(inner) => {
                format!("{}::types::Range<{}>", self.rowproof(), self.owned(inner))
            }
        }
    }

    /// What a parameter borrows, or `None` if it is small enough to pass by value.
    pub(super) fn borrowed(self, rust: &Rust, ty: &Type) -> Option<String> {
        let is_small = |rust: &Rust| match rust {
            Rust::Plain(plain) => matches!(plain, Plain::Primitive(_) | Plain::Copied(_)),
            Rust::Declared(ty) => matches!(ty.shape, Shape::Enum(_)),
            Rust::Range(_) => true,
            _ => false,
        };
        match rust {
            Rust::Plain(Plain::String) => Some("str".to_owned()),
            Rust::Plain(Plain::Bytes) => Some("[u8]".to_owned()),
            Rust::Vec(element) => Some(format!("[{}]", self.owned(element))),
            // A user's type is taken to be as small as the one that it replaces.
            Rust::Named(_) if self.mapping.default_of(ty).is_ok_and(|rust| is_small(&rust)) => None,
            _ => (!is_small(rust)).then(|| self.owned(rust)),
        }
    }

    /// The type in `rowproof::sql_types` that stands for an SQL type.
    pub(super) fn marker(self, ty: &Type) -> String {
        let sql = self.sql();
        match &ty.shape {
            Shape::Array(member) if is_set(ty) => {
                format!("{sql}::mysql::Set<{}>", self.marker(member))
            }
            Shape::Array(element) => format!("{sql}::Array<{}>", self.marker(element)),
            Shape::Range(bound) => format!("{sql}::Range<{}>", self.marker(bound)),
            Shape::Multirange(bound) => format!("{sql}::Multirange<{}>", self.marker(bound)),
            Shape::Enum(_) | Shape::Composite(_) if self.is_inline => self.hashed_marker(ty),
            Shape::Enum(_) | Shape::Composite(_) => format!("{}Sql", self.mapping.type_name(ty)),
            _ => format!("{sql}::{}", builtin::marker(self.mapping.dialect, ty)),
        }
    }

    /// The marker of an enum or composite type, to which a module gives a shorter name.
    pub(super) fn hashed_marker(self, ty: &Type) -> String {
        let kind = if matches!(ty.shape, Shape::Enum(_)) { "Enum" } else { "Composite" };
        let hex = format!("{:016x}", fingerprint(ty));
        format!("{}::{kind}<0x{}_{}>", self.sql(), &hex[..8], &hex[8..])
    }

    /// The marker of a parameter, which says what it takes.
    pub(super) fn takes(self, ty: &Type, rust: &Rust, is_optional: bool) -> String {
        let sql = self.sql();
        let required = match (&ty.shape, rust) {
            (Shape::Array(_), Rust::Vec(member)) if is_set(ty) => match **member {
                Rust::Plain(Plain::String) => format!("{sql}::mysql::Set<{sql}::Label>"),
                _ => self.marker(ty),
            },
            (Shape::Array(element), Rust::Vec(inner)) => {
                let is_optional = matches!(**inner, Rust::Option(_));
                let each = self.takes(element, inner.required(), is_optional);
                let list = if each == self.marker(element) { "Array" } else { "Each" };
                format!("{sql}::{list}<{each}>")
            }
            (Shape::Enum(_), Rust::Plain(Plain::String)) => format!("{sql}::Label"),
            // MySQL reads any type from its text.
            (Shape::Scalar, Rust::Plain(Plain::String))
                if self.mapping.dialect == Dialect::Mysql =>
            {
                format!("{sql}::mysql::Text")
            }
            // In a module, the function's signature does this.
            (_, Rust::Named(name)) if self.is_inline => {
                format!("{sql}::Only<{name}, {}>", self.marker(ty))
            }
            _ => self.marker(ty),
        };
        if is_optional { format!("{sql}::Optional<{required}>") } else { required }
    }
}

/// FNV-1a of a type's name and parts. Checked-in code holds these, so the function never changes.
fn fingerprint(ty: &Type) -> u64 {
    let mut parts = vec![&ty.schema, &ty.name];
    match &ty.shape {
        Shape::Enum(labels) => parts.extend(labels),
        Shape::Composite(fields) => parts.extend(fields.iter().flat_map(|f| [&f.name, &f.ty.name])),
        _ => {}
    }
    let bytes = parts.into_iter().flat_map(|part| part.bytes().chain([0]));
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}
