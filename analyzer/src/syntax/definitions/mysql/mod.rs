//! The statements of MySQL 8 and MariaDB that are no queries.

mod alter;
mod programs;
mod tables;

pub(crate) use programs::{Step, steps};

use super::tree::*;
use crate::diagnostic::Result;
use crate::syntax::ast::{Expr, ExprKind, QualifiedName};
use crate::syntax::lexer::Kind;
use crate::syntax::parse::Parser;

/// Statements that leave definitions and rows alone. MySQL commits at each definition, so its
/// transactions are among them.
#[rustfmt::skip]
const INERT: &[&str] = &[
    "analyze", "backup", "begin", "binlog", "cache", "change", "check", "checksum", "close",
    "commit", "deallocate", "desc", "describe", "do", "explain", "flush", "grant", "handler", "help",
    "install", "kill", "lock", "optimize", "purge", "release", "repair", "reset", "revoke",
    "rollback", "savepoint", "show", "signal", "start", "stop", "uninstall", "unlock", "xa",
];

/// Objects of which we keep nothing.
#[rustfmt::skip]
const UNSEEN: &[&str] = &[
    "event", "instance", "logfile", "package", "prepare", "resource", "role", "server",
    "tablespace", "undo", "user",
];

pub(crate) fn statement(p: &mut Parser) -> Result<Definition> {
    if p.peek().kind == Kind::Punctuation && !p.is("(") {
        let text = &p.peek().text;
        let reads = text.starts_with("source") || text.starts_with("\\.");
        if !reads && !text.starts_with('\\') {
            return Err(p.unexpected("a statement"));
        }
        p.advance();
        return Ok(if reads {
            Definition::Opaque("it reads another file")
        } else {
            Definition::Inert
        });
    }
    if p.at_query(0) || p.at_write() || p.is("(") || matches!(p.word(), "truncate" | "load") {
        return p.data();
    }
    if p.is_all(&["begin", "not"])
        || matches!(p.word(), "if" | "case" | "loop" | "while" | "repeat" | "for")
    {
        return p.skip_rest().map(|()| Definition::Compound);
    }
    if INERT.contains(&p.word()) {
        return p.inert();
    }
    let verbs =
        ["create", "alter", "drop", "rename", "set", "use", "call", "prepare", "execute", "import"];
    match p.eat_any(&verbs).ok_or_else(|| p.unexpected("a statement"))? {
        "create" => create(p),
        "alter" => alter(p),
        "drop" => drop(p),
        "rename" if p.is("user") => p.inert(),
        "rename" => rename(p),
        "set" => set(p),
        "use" => Ok(Definition::Use(p.name()?)),
        "call" => {
            let name = p.table()?;
            let listed = !p.eat_all(&["(", ")"]) && p.is("(");
            let args = if listed { p.parenthesized(Parser::exprs)? } else { Vec::new() };
            Ok(Definition::Call { name, args })
        }
        "prepare" => {
            let name = p.name()?;
            p.expect("from")?;
            Ok(Definition::Prepare { name, text: p.expr()? })
        }
        "execute" => {
            let immediate = p.peek_at(1).kind != Kind::End && p.eat("immediate");
            let found = match immediate {
                true => Definition::ExecuteImmediate(p.expr()?),
                false => Definition::Execute(p.name()?),
            };
            p.after("using", Parser::exprs).map(|_| found)
        }
        _ => p.skip_rest().map(|()| Definition::Opaque("it takes tables from files")),
    }
}

/// Passes over `ALGORITHM`, `DEFINER` and `SQL SECURITY`.
fn security(p: &mut Parser) -> Result<()> {
    loop {
        if p.eat_all(&["algorithm", "="]) || p.eat_all(&["sql", "security"]) {
            p.label()?;
        } else if p.eat_all(&["definer", "="]) {
            p.string().or_else(|_| p.label())?;
            p.eat_all(&["(", ")"]);
            if p.eat("@") {
                // A host such as 127.0.0.1 is several tokens with no space between them.
                p.advance();
                while !p.at_end()
                    && p.previous().kind != Kind::QuotedName
                    && p.previous().kind != Kind::String
                    && p.previous().span.end() == p.span().start()
                {
                    p.advance();
                }
            }
        } else {
            return Ok(());
        }
    }
}

fn create(p: &mut Parser) -> Result<Definition> {
    let replace = p.eat_all(&["or", "replace"]);
    security(p)?;
    let temporary = p.eat("temporary");
    if UNSEEN.contains(&p.word()) || p.is_all(&["spatial", "reference"]) {
        return p.inert();
    }
    #[rustfmt::skip]
    let kinds = [
        "table", "view", "index", "unique", "fulltext", "spatial", "vector", "trigger", "procedure",
        "function", "aggregate", "database", "schema", "sequence",
    ];
    match p.eat_any(&kinds).ok_or_else(|| p.unexpected("a kind of object, such as TABLE"))? {
        "table" => p.new_name(temporary, replace).and_then(|new| tables::create(p, new)),
        "view" => view(p, replace),
        "trigger" => p.new_name(false, replace).and_then(|new| programs::trigger(p, new)),
        kind @ ("procedure" | "function" | "aggregate") => programs::routine(p, kind, replace),
        "database" | "schema" => {
            p.if_not_exists();
            Ok(Definition::CreateDatabase { name: p.name()?, collation: database_options(p)? })
        }
        "sequence" => {
            let new = p.new_name(temporary, replace)?;
            p.skip_rest().map(|()| Definition::CreateSequence(new))
        }
        kind => index(p, kind, replace),
    }
}

fn database_options(p: &mut Parser) -> Result<Option<String>> {
    let mut options = Options::default();
    while !p.at_end() {
        if !tables::option(p, &mut options)? {
            p.advance();
        }
    }
    Ok(options.collation)
}

fn view(p: &mut Parser, replace: bool) -> Result<Definition> {
    let (new, columns) = (p.new_name(false, replace)?, p.optional_names()?);
    p.expect("as")?;
    let query = p.kept(Parser::query)?;
    if p.eat("with") {
        p.eat_any(&["cascaded", "local"]);
        p.expect_all(&["check", "option"])?;
    }
    Ok(Definition::CreateView { new, columns, query })
}

fn index(p: &mut Parser, kind: &str, replace: bool) -> Result<Definition> {
    if kind != "index" {
        p.expect("index")?;
    }
    let (if_not_exists, name) = (p.if_not_exists(), p.name()?);
    tables::key_options(p)?;
    p.expect("on")?;
    let table = p.table()?;
    let key = tables::key(p, tables::key_kind(kind), Some(name.clone()))?;
    while alter::hint(p)? {}
    let mut changes = Vec::new();
    changes.extend(replace.then_some(Change::Drop { kind: PartKind::Key, name, if_exists: true }));
    changes.push(Change::Add(Element::Key(Key { if_not_exists, ..key })));
    Ok(Definition::AlterTable { table, if_exists: false, changes })
}

fn alter(p: &mut Parser) -> Result<Definition> {
    security(p)?;
    while p.eat_any(&["online", "ignore"]).is_some() {}
    if UNSEEN.contains(&p.word()) || matches!(p.word(), "function" | "procedure" | "sequence") {
        return p.inert();
    }
    match p.expect_any(&["table", "view", "database", "schema"])? {
        "table" => alter::table(p),
        "view" => view(p, true),
        _ => {
            let named = p.at_name() && !matches!(p.word(), "charset" | "comment" | "encryption");
            let name = named.then(|| p.name()).transpose()?;
            Ok(Definition::AlterDatabase { name, collation: database_options(p)? })
        }
    }
}

fn drop(p: &mut Parser) -> Result<Definition> {
    let temporary = p.eat("temporary");
    if UNSEEN.contains(&p.word()) || p.is("spatial") {
        return p.inert();
    }
    #[rustfmt::skip]
    let kinds = [
        "table", "tables", "view", "index", "trigger", "procedure", "function", "sequence",
        "database", "schema",
    ];
    let word = p.eat_any(&kinds).ok_or_else(|| p.unexpected("a kind of object, such as TABLE"))?;
    let if_exists = p.if_exists();
    let kind = match word {
        "database" | "schema" => return Ok(Definition::DropDatabase(p.name()?)),
        "index" => {
            let changes = vec![Change::Drop { kind: PartKind::Key, name: p.name()?, if_exists }];
            p.expect("on")?;
            let table = p.table()?;
            while alter::hint(p)? {}
            return Ok(Definition::AlterTable { table, if_exists: false, changes });
        }
        _ if temporary => ObjectKind::TemporaryTable,
        "view" => ObjectKind::View,
        "trigger" => ObjectKind::Trigger,
        "procedure" => ObjectKind::Procedure,
        "function" => ObjectKind::Function,
        "sequence" => ObjectKind::Sequence,
        _ => ObjectKind::Table,
    };
    let names = p.list(Parser::table)?;
    alter::wait(p)?;
    p.eat_any(&["restrict", "cascade"]);
    Ok(Definition::Drop { kind, names, if_exists })
}

fn rename(p: &mut Parser) -> Result<Definition> {
    p.expect_any(&["table", "tables"])?;
    let if_exists = p.if_exists();
    let pair = |p: &mut Parser| -> Result<(QualifiedName, QualifiedName)> {
        let old = p.table()?;
        alter::wait(p)?;
        p.expect("to")?;
        Ok((old, p.table()?))
    };
    Ok(Definition::RenameTables { pairs: p.list(pair)?, if_exists })
}

fn set(p: &mut Parser) -> Result<Definition> {
    if p.eat("statement") {
        let settings = p.list(assignment)?.into_iter().flatten().map(|(name, _)| name);
        let loosens = settings.into_iter().any(|name| name.ends_with("_checks"));
        p.expect("for")?;
        let found = p.nested(statement)?;
        return Ok(if loosens { Definition::Opaque("it switches checks off") } else { found });
    }
    let scoped = usize::from(matches!(p.word(), "global" | "session" | "local"));
    let others = ["transaction", "password", "role", "default", "resource"];
    if others.iter().any(|word| p.peek_at(scoped).is(word)) {
        return p.inert();
    }
    Ok(Definition::Set(p.list(assignment)?.into_iter().flatten().collect()))
}

/// There is none for a character set, or for a setting of other sessions.
fn assignment(p: &mut Parser) -> Result<Option<(String, Expr)>> {
    if p.eat("names") {
        p.charset()?;
        return p.after("collate", Parser::collation).map(|_| None);
    }
    if !p.peek_at(1).is("=") && p.charset_clause()?.is_some() {
        return Ok(None);
    }
    let scopes = ["global", "persist", "persist_only", "session", "local"];
    let scope = if p.peek_at(1).is("=") { None } else { p.eat_any(&scopes) };
    let is_global = scopes[..3].iter().any(|word| scope == Some(word) || p.is_all(&["@@", word]));
    let name = match () {
        () if p.is("@") => format!("@{}", p.variable_name()?.text),
        () if p.is("@@") => p.variable_name()?.text,
        () => p.table()?.to_string().to_lowercase(),
    };
    p.expect_any(&["=", ":="])?;
    let value = match matches!(p.word(), "on" | "all") || p.is_all(&["binary", ","]) {
        true => Expr::new(ExprKind::String(p.word().to_owned()), p.advance()),
        false => p.expr()?,
    };
    Ok((!is_global).then_some((name, value)))
}
