//! The rows that SQLite's pragmas give.

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::syntax::ast::{Call, Expr, ExprKind, QualifiedName, Source, StatementKind, TableCall};
use crate::syntax::definitions::{self, Definition};
use crate::syntax::parse::{Parser, everything_from};

/// Those that give their number when they are read, and nothing when they are set.
#[rustfmt::skip]
const QUIET: &[&str] = &[
    "application_id", "auto_vacuum", "automatic_index", "cache_size", "cache_spill",
    "cell_size_check", "checkpoint_fullfsync", "defer_foreign_keys", "foreign_keys", "fullfsync",
    "ignore_check_constraints", "legacy_alter_table", "page_size", "query_only", "read_uncommitted",
    "recursive_triggers", "reverse_unordered_selects", "schema_version", "synchronous", "temp_store",
    "trusted_schema", "user_version", "writable_schema",
];

/// Those that give their number either way.
#[rustfmt::skip]
const ECHOED: &[&str] = &[
    "analysis_limit", "data_version", "freelist_count", "hard_heap_limit", "journal_size_limit",
    "max_page_count", "page_count", "secure_delete", "soft_heap_limit", "threads",
    "wal_autocheckpoint",
];

/// Those that give the rows of their table-valued function.
#[rustfmt::skip]
const TABLES: &[&str] = &[
    "compile_options", "database_list", "foreign_key_check", "foreign_key_list", "index_info",
    "index_list", "index_xinfo", "integrity_check", "quick_check", "table_info", "table_list",
    "table_xinfo",
];

pub(super) fn pragma(p: &mut Parser) -> Result<StatementKind> {
    let start = p.span();
    let name = p.peek_at(if p.peek_at(2).is(".") { 3 } else { 1 }).text.to_ascii_lowercase();
    let value = match definitions::sqlite_statement(p)? {
        Definition::Set(mut settings) => settings.pop().map(|(_, value)| value),
        _ => None,
    };
    let row = |columns: &[&str], text| StatementKind::Row {
        columns: columns.iter().map(|name| (*name).to_owned()).collect(),
        text,
    };
    let (span, nothing) = (p.since(start), StatementKind::Other(None, Vec::new()));
    Ok(match (&*name, value) {
        ("case_sensitive_like" | "incremental_vacuum" | "shrink_memory", _)
        | ("optimize", None)
        | ("encoding", Some(_)) => nothing,
        (name, Some(_)) if QUIET.contains(&name) => nothing,
        (name, _) if QUIET.contains(&name) || ECHOED.contains(&name) => row(&[name], false),
        ("encoding" | "journal_mode" | "locking_mode", _) => row(&[&name], true),
        ("busy_timeout", _) => row(&["timeout"], false),
        ("wal_checkpoint", _) => row(&["busy", "log", "checkpointed"], false),
        (name, value) if TABLES.contains(&name) => {
            let call = Call::new(
                QualifiedName::plain(format!("pragma_{name}"), span),
                Vec::from_iter(value),
            );
            let calls = vec![TableCall {
                call: Expr::new(ExprKind::Call(call), span),
                definitions: Vec::new(),
            }];
            StatementKind::Query(everything_from(
                Source::Functions { calls, ordinality: false },
                span,
            ))
        }
        _ => {
            let message = format!("the rows of the pragma {name} are not known");
            return Err(Diagnostic::error(Code::Unsupported, span, message));
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Cardinality, Dialect, Edition, Schema, test_dialects};

    #[test]
    fn sqlite_gives_the_same_columns_and_rows() {
        let settings = QUIET.iter().chain(ECHOED).chain(&[
            "busy_timeout",
            "wal_checkpoint",
            "journal_mode",
            "locking_mode",
        ]);
        let settings = settings.flat_map(|name| [name.to_string(), format!("main.{name} = 0")]);
        let tables = TABLES.iter().map(|name| {
            format!(
                "{name}{}",
                if name.contains("_info")
                    || name.contains("_xinfo")
                    || name.ends_with("x_list")
                    || name.ends_with("y_list")
                {
                    "(t)"
                } else {
                    ""
                }
            )
        });
        let others = [
            "encoding",
            "encoding = 'UTF-8'",
            "optimize",
            "shrink_memory",
            "incremental_vacuum(1)",
            "case_sensitive_like = 1",
        ];
        let schema = Schema::new(Dialect::Sqlite, Edition::First);
        for pragma in settings.chain(tables).chain(others.map(str::to_owned)) {
            let (sql, server) = (format!("PRAGMA {pragma}"), test_dialects::sqlite());
            server.execute_batch("CREATE TABLE t (a)").unwrap();
            let facts = schema.analyze(&sql).facts.unwrap_or_else(|| panic!("{sql}"));
            let mut statement = server.prepare(&sql).unwrap();
            let names: Vec<_> = facts.columns.iter().map(|column| &*column.name).collect();
            // SQLite names a column for this one, and has rows only when it is asked to explain.
            assert!(pragma == "optimize" || statement.column_names().eq(names), "{sql}");
            let kinds = statement
                .query_map([], |row| Ok(row.get_ref(0)?.data_type().to_string().to_lowercase()));
            let kinds: Vec<String> = kinds.unwrap().map(|kind| kind.unwrap()).collect();
            match facts.cardinality {
                Cardinality::ExactlyZero => assert!(kinds.is_empty(), "{sql}"),
                Cardinality::ExactlyOne => assert_eq!(kinds, [&*facts.columns[0].ty.name], "{sql}"),
                _ => assert!(kinds.iter().all(|kind| *kind == facts.columns[0].ty.name), "{sql}"),
            }
        }
    }
}
