//! SQLite's keywords. Most of them serve as names too.

#[rustfmt::skip]
pub(crate) const RESERVED: &[&str] = &[
    "add", "all", "alter", "and", "as", "autoincrement", "between", "case", "check", "collate",
    "commit", "constraint", "create", "default", "deferrable", "delete", "distinct", "drop", "else",
    "escape", "except", "exists", "foreign", "from", "group", "having", "in", "index", "insert",
    "intersect", "into", "is", "isnull", "join", "limit", "not", "nothing", "notnull", "null", "on",
    "or", "order", "primary", "references", "returning", "select", "set", "table", "then", "to",
    "transaction", "union", "unique", "update", "using", "values", "when", "where",
];

pub(crate) const JOIN_WORDS: &[&str] =
    &["cross", "full", "inner", "left", "natural", "outer", "right"];

pub(crate) fn can_name(word: &str) -> bool {
    RESERVED.binary_search(&word).is_err()
}

/// Whether it can name a table or a result column without `AS`, or be a word of a type.
pub(crate) fn can_be_bare_alias(word: &str) -> bool {
    can_name(word) && word != "indexed" && !JOIN_WORDS.contains(&word)
}
