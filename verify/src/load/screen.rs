//! Keeps statements from acting outside the scratch database: on roles, settings, files, or other
//! databases. It guards against ordinary migrations, and is no sandbox for hostile ones.

use std::collections::BTreeSet;

use rowproof_analyzer::catalog::Catalog;
use rowproof_analyzer::inspect::WordKind;
use rowproof_analyzer::{Dialect, split};

use super::Script;
use super::statement::Statement;
use crate::database::{Connection, Error, Result};

const OUTSIDE: &str = "it would act outside the scratch database";
const UNLISTED: &str = "statements of its kind may act outside the scratch database";
const RIGHTS: &str = "it concerns roles and rights, which belong to the whole server";

/// What is not listed does not run.
const VERBS: [&str; 24] = [
    "", "(", "alter", "call", "create", "delete", "do", "drop", "explain", "insert", "merge",
    "notify", "pragma", "refresh", "rename", "replace", "reset", "select", "set", "table",
    "truncate", "update", "values", "with",
];

/// What CREATE, ALTER and DROP may not be about.
const SERVER_OBJECTS: [&str; 11] = [
    "database",
    "foreign",
    "instance",
    "language",
    "logfile",
    "publication",
    "resource",
    "server",
    "subscription",
    "system",
    "tablespace",
];

/// The starts of the names of PostgreSQL's functions whose effects no rollback undoes.
const LASTING_CALLS: [&str; 22] = [
    "cron.schedule",
    "dblink",
    "lo_export",
    "net.http",
    "pg_backup",
    "pg_cancel_backend",
    "pg_copy_",
    "pg_create_",
    "pg_drop_replication",
    "pg_file_",
    "pg_log",
    "pg_promote",
    "pg_reload_conf",
    "pg_replication_",
    "pg_rotate_logfile",
    "pg_start_backup",
    "pg_stat_reset",
    "pg_stat_statements_reset",
    "pg_stop_backup",
    "pg_switch_wal",
    "pg_terminate_backend",
    "pg_wal_replay",
];

pub(crate) struct Screen {
    dialect: Dialect,
    /// On MySQL, the server's databases, in lower case.
    databases: BTreeSet<String>,
    /// On MySQL, what the migrations call their own database.
    own_names: BTreeSet<String>,
}

impl Screen {
    pub(super) fn new(
        connection: &mut Connection,
        dialect: Dialect,
        catalog: &Catalog,
        scripts: &[Script],
    ) -> Result<Screen> {
        let mut screen = Screen { dialect, databases: BTreeSet::new(), own_names: BTreeSet::new() };
        if dialect != Dialect::Mysql {
            return Ok(screen);
        }
        let listed = connection.run("SELECT schema_name FROM information_schema.schemata", &[])?;
        screen
            .databases
            .extend(listed.rows.into_iter().flatten().flatten().map(|it| it.to_lowercase()));
        screen.databases.remove("information_schema");
        for script in scripts {
            for span in split(dialect, &script.up).statements {
                let statement = Statement::new(dialect, &script.up[span.range()]);
                screen.own_names.extend(own_name(&statement));
            }
        }
        screen.own_names.retain(|name| catalog.relations.named(name).next().is_none());
        Ok(screen)
    }

    /// Why the statement may not run.
    pub(crate) fn refusal(&self, statement: &Statement) -> Option<&'static str> {
        let refusal = self.refusal_at(statement, 0);
        let is_unlisted = !VERBS.contains(&statement.word(0));
        refusal.or(is_unlisted.then_some(UNLISTED)).or_else(|| match self.dialect {
            Dialect::Postgres => has_lasting_effect(statement).then_some(OUTSIDE),
            Dialect::Mysql => self.mysql_refusal(statement),
            _ => None,
        })
    }

    fn refusal_at(&self, statement: &Statement, start: usize) -> Option<&'static str> {
        let (verb, second) = (statement.word(start), statement.word(start + 1));
        let object = statement.word(statement.object_at(start));
        let is_mysql = self.dialect == Dialect::Mysql;
        match verb {
            "grant" | "revoke" | "reassign" => Some(RIGHTS),

            "copy" => Some("verify makes its own rows"),
            _ if verb.starts_with('\\') => Some("it is a command of psql's"),
            "set" if matches!(second, "role" | "password" | "default") => Some(RIGHTS),
            "set" if statement.has(&["authorization"]) => Some(RIGHTS),
            "create" | "alter" | "drop" | "rename" => match object {
                "role" | "user" | "group" | "owned" | "default" => Some(RIGHTS),
                "schema" | "event" if is_mysql => Some(OUTSIDE),
                _ if verb == "alter" && only_changes_owner(statement) => Some(RIGHTS),
                _ => SERVER_OBJECTS.contains(&object).then_some(OUTSIDE),
            },
            _ => None,
        }
    }

    /// A routine's or a trigger's body is among the statement's words.
    fn mysql_refusal(&self, statement: &Statement) -> Option<&'static str> {
        const BEFORE_STATEMENT: [&str; 9] =
            [";", ")", "begin", "do", "else", "loop", "repeat", "row", "then"];
        const LASTING_VERBS: [&str; 8] =
            ["flush", "install", "kill", "purge", "reset", "shutdown", "uninstall", "xa"];
        const LASTING_WORDS: [&str; 4] = ["dumpfile", "federated", "outfile", "soname"];
        let has_body =
            ["procedure", "function", "trigger", ";"].iter().any(|it| statement.has(&[it]));
        let sets = has_body || statement.word(0) == "set";
        (0..statement.words.len()).find_map(|at| {
            let word = statement.word(at);
            let starts = at == 0 || (has_body && BEFORE_STATEMENT.contains(&statement.word(at - 1)));
            let is_scope = matches!(word, "global" | "persist" | "persist_only")
                && matches!(statement.word(at.wrapping_sub(1)), "set" | "," | "@" | "@@");
            let name = statement.words[at].text.to_lowercase();
            let is_elsewhere = statement.word(at + 1) == "." && self.databases.contains(&name) && !self.own_names.contains(&name);
            if starts && matches!(word, "prepare" | "execute") {
                return Some("it runs SQL that is built at run time, which could act outside the scratch database");
            }
            let is_lasting = LASTING_WORDS.contains(&word) || (starts && LASTING_VERBS.contains(&word))
                || statement.is_at(at, &["data", "directory"]);
            let outside = (is_lasting || is_elsewhere || (sets && (is_scope || name.starts_with("global.")))).then_some(OUTSIDE);
            outside.or_else(|| self.refusal_at(statement, at).filter(|_| starts))
        })
    }

    /// The statement's text, with the name of the project's own database taken off its tables.
    pub(crate) fn unqualified(&self, statement: &Statement) -> String {
        let mut text = statement.text.clone();
        for pair in statement.words.windows(2).rev() {
            let is_own = pair[0].kind != WordKind::String
                && self.own_names.contains(&pair[0].text.to_lowercase());
            if is_own && pair[1].kind == WordKind::Plain && pair[1].text == "." {
                text.replace_range(pair[0].span.start()..pair[1].span.end(), "");
            }
        }
        text
    }
}

fn only_changes_owner(statement: &Statement) -> bool {
    statement.is_at(statement.words.len().saturating_sub(3), &["owner", "to"])
        && !statement.has(&["rename"])
        && statement.items(0..statement.words.len()).len() == 1
}

/// The database that a statement of MySQL's takes for the project's own.
fn own_name(statement: &Statement) -> Option<String> {
    let object = statement.object_at(0);
    let at =
        if statement.is_at(object + 1, &["if", "not", "exists"]) { object + 4 } else { object + 1 };
    let position = match (statement.word(0), statement.word(object)) {
        ("use", _) => 1,
        ("create", "database" | "schema") => at,
        ("create", "table") if statement.word(at + 1) == "." => at,
        _ => return None,
    };
    Some(statement.words.get(position)?.text.to_lowercase())
}

/// Bodies are strings on PostgreSQL, so this reads the text rather than the words.
fn has_lasting_effect(statement: &Statement) -> bool {
    let text = statement.text.to_lowercase().replace('"', "");
    let is_code = statement.word(0) == "do" || statement.has(&["language"]);
    let is_name = |c: char| c.is_alphanumeric() || c == '_' || c == '.';
    let callees = text
        .split('(')
        .rev()
        .skip(1)
        .filter_map(|before| before.trim_end().rsplit(|c| !is_name(c)).next());
    let is_lasting = |callee: &str| {
        let bare = callee.rsplit('.').next().unwrap_or(callee);
        let is_http = ["http_get", "http_post", "http_put", "http_delete"].contains(&bare);
        is_http || LASTING_CALLS.iter().any(|it| callee.starts_with(it) || bare.starts_with(it))
    };
    let copies = |line: &str| {
        let words: Vec<&str> = line.split(|c| !is_name(c)).collect();
        words.iter().skip_while(|it| **it != "copy").any(|it| matches!(*it, "to" | "program"))
    };
    let is_untrusted = |language: &&str| statement.has(&["language", language]);
    callees.into_iter().any(is_lasting)
        || (is_code && text.split(';').any(|part| copies(without_comments(part).as_str())))
        || ["c", "plperlu", "plpython3u", "plsh", "pltclu"].iter().any(is_untrusted)
}

fn without_comments(text: &str) -> String {
    text.lines().map(|line| line.split("--").next().unwrap_or(line)).collect::<Vec<_>>().join(" ")
}

/// Runs a script on PostgreSQL, and undoes it if it has written to a catalog that all databases
/// share. That catches a role which code creates, however it spells the statement.
pub(super) fn run_guarded(connection: &mut Connection, script: &str) -> Result<()> {
    const SHARED_WRITES: &str = "SELECT pg_catalog.sum(pg_catalog.pg_stat_get_xact_tuples_inserted(oid) \
        + pg_catalog.pg_stat_get_xact_tuples_updated(oid) + pg_catalog.pg_stat_get_xact_tuples_deleted(oid)) \
        FROM pg_catalog.pg_class WHERE relisshared AND relkind = 'r' AND relname <> 'pg_shdepend'";
    connection.script("BEGIN")?;
    let mut run = || {
        let before = connection.run(SHARED_WRITES, &[])?.rows;
        connection.script(script)?;
        match connection.run(SHARED_WRITES, &[])?.rows == before {
            true => connection.script("COMMIT"),
            false => Err(Error::statement("", OUTSIDE)),
        }
    };
    run().or_else(|error| connection.script("ROLLBACK").and(Err(error)))
}
