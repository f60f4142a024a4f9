//! PostgreSQL's keywords.

/// Never a name without quotes, except after `AS` or a dot.
#[rustfmt::skip]
const RESERVED: &[&str] = &[
    "all", "analyse", "analyze", "and", "any", "array", "as", "asc", "asymmetric", "both", "case",
    "cast", "check", "collate", "column", "constraint", "create", "current_catalog", "current_date",
    "current_role", "current_time", "current_timestamp", "current_user", "default", "deferrable",
    "desc", "distinct", "do", "else", "end", "except", "false", "fetch", "for", "foreign", "from",
    "grant", "group", "having", "in", "initially", "intersect", "into", "lateral", "leading",
    "limit", "localtime", "localtimestamp", "not", "null", "offset", "on", "only", "or", "order",
    "placing", "primary", "references", "returning", "select", "session_user", "some", "symmetric",
    "system_user", "table", "then", "to", "trailing", "true", "union", "unique", "user", "using",
    "variadic", "when", "where", "window", "with",
];

/// May name a function or a type, but no column or table.
#[rustfmt::skip]
const FUNCTION_ONLY: &[&str] = &[
    "authorization", "binary", "collation", "concurrently", "cross", "current_schema", "freeze",
    "full", "ilike", "inner", "is", "isnull", "join", "left", "like", "natural", "notnull", "outer",
    "overlaps", "right", "similar", "tablesample", "verbose",
];

/// Needs `AS` to name a result column.
#[rustfmt::skip]
const NO_BARE_LABEL: &[&str] = &[
    "array", "as", "char", "character", "create", "day", "except", "fetch", "filter", "for", "from",
    "grant", "group", "having", "hour", "intersect", "into", "isnull", "limit", "minute", "month",
    "notnull", "offset", "on", "order", "over", "overlaps", "precision", "returning", "second",
    "to", "union", "varying", "where", "window", "with", "within", "without", "year",
];

pub(crate) fn is_reserved(word: &str) -> bool {
    RESERVED.binary_search(&word).is_ok()
}

pub(crate) fn can_name_column(word: &str) -> bool {
    !is_reserved(word) && FUNCTION_ONLY.binary_search(&word).is_err()
}

pub(crate) fn can_be_bare_label(word: &str) -> bool {
    NO_BARE_LABEL.binary_search(&word).is_err()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_server::ScratchDatabase;

    #[test]
    #[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
    fn lists_match_the_server() {
        let mut server = ScratchDatabase::create();
        for (list, test) in [
            (RESERVED, "catcode = 'R'"),
            (FUNCTION_ONLY, "catcode = 'T'"),
            (NO_BARE_LABEL, "NOT barelabel"),
        ] {
            let sql = format!("SELECT word FROM pg_get_keywords() WHERE {test}");
            let rows = server.query(&sql, &[]).unwrap();
            let mut words: Vec<String> = rows.iter().map(|row| row.get(0)).collect();
            words.sort();
            assert_eq!(words, list);
        }
    }
}
