//! The grammar of the statements that only a running database has a use for.

use std::sync::Arc;

use super::clauses;
use super::commands::*;
use crate::diagnostic::Result;
use crate::span::Span;
use crate::syntax::lexer::{Kind, Token};
use crate::syntax::parse::Parser;
use crate::syntax::{ast, ddl};

struct Grammar<'a> {
    p: Parser<'a>,
    text: &'a str,
    deep: bool,
}

pub(super) fn command<'a>(tokens: Vec<Token<'a>>, text: &'a str, deep: bool) -> Result<Command> {
    if let Some(name) = other_collation(&tokens) {
        return unsupported(&format!("collation \"{name}\""));
    }
    let mut grammar = Grammar { p: Parser::new(tokens), text, deep };
    let command = grammar.command()?;
    if !matches!(command, Command::Unsupported(_) | Command::Define(_)) {
        grammar.p.expect_end()?;
    }
    Ok(command)
}

/// The engine orders text by its bytes, and the catalog does not tell the server's collations apart.
fn other_collation<'a>(tokens: &'a [Token]) -> Option<&'a str> {
    let mut after =
        (0..tokens.len()).filter(|at| tokens[*at].is("collate")).map(|at| &tokens[at + 1..]);
    after.find_map(|after| {
        let name = after.get(if after.get(1).is_some_and(|dot| dot.is(".")) { 2 } else { 0 })?;
        let bytewise = matches!(&*name.text, "C" | "POSIX" | "default" | "ucs_basic" | "pg_c_utf8");
        (matches!(name.kind, Kind::Word | Kind::QuotedName) && !bytewise && !name.is("from"))
            .then_some(&*name.text)
    })
}

fn unsupported(what: &str) -> Result<Command> {
    Ok(Command::Unsupported(what.to_owned()))
}

fn object_name(p: &mut Parser) -> Result<ObjectName> {
    p.table_name().map(|(name, _)| ObjectName(name))
}

fn name_or_all(p: &mut Parser) -> Result<Option<String>> {
    if p.eat("all") { Ok(None) } else { Ok(Some(p.name()?.text)) }
}

/// A word, a string or a number.
fn constant(p: &mut Parser) -> Result<String> {
    let sign = if p.eat_any(&["-", "+"]) == Some("-") { "-" } else { "" };
    let value = match p.peek().kind {
        Kind::Number => format!("{sign}{}", p.peek().text),
        Kind::Word | Kind::QuotedName | Kind::String if sign.is_empty() => {
            p.peek().text.to_string()
        }
        _ => return Err(p.unexpected("a constant")),
    };
    p.advance();
    Ok(value)
}

/// `(name value, name (value, …), …)`
fn options(p: &mut Parser) -> Result<Vec<(String, Vec<String>)>> {
    let option = |p: &mut Parser| {
        let name = p.label()?.text;
        let values = match () {
            () if p.is(",") || p.is(")") => Vec::new(),
            () if p.is("(") => p.parenthesized(|p| p.list(constant))?,
            () if p.eat("*") => vec!["*".to_owned()],
            () => vec![constant(p)?],
        };
        Ok((name, values))
    };
    p.parenthesized(|p| p.list(option))
}

fn is_on(values: &[String]) -> bool {
    !values.first().is_some_and(|value| matches!(&**value, "false" | "off" | "0"))
}

fn modes(p: &mut Parser) -> Result<Modes> {
    let mut modes = Modes::default();
    while !p.at_end() {
        match p.expect_any(&["isolation", "read", "deferrable", "not"])? {
            "isolation" => {
                p.expect("level")?;
                modes.isolation =
                    Some(match p.expect_any(&["serializable", "repeatable", "read"])? {
                        "serializable" => "serializable",
                        "repeatable" => p.expect("read").map(|_| "repeatable read")?,
                        _ if p.eat("uncommitted") => "read uncommitted",
                        _ => p.expect("committed").map(|_| "read committed")?,
                    });
            }
            "read" => modes.read_only = Some(p.expect_any(&["only", "write"])? == "only"),
            "not" => modes.deferrable = p.expect("deferrable").map(|_| Some(false))?,
            _ => modes.deferrable = Some(true),
        }
        p.eat(",");
    }
    Ok(modes)
}

fn control(p: &mut Parser, word: &str) -> Result<Control> {
    let savepoint = |p: &mut Parser| {
        _ = p.peek_at(1).kind != Kind::End && p.eat("savepoint");
        p.name().map(|name| name.text)
    };
    match word {
        "savepoint" => return Ok(Control::Savepoint(p.name()?.text)),
        "release" => return savepoint(p).map(Control::Release),
        "start" => _ = p.expect("transaction")?,
        _ => _ = p.eat_any(&["work", "transaction"]),
    }
    match word {
        "begin" => return Ok(Control::Begin(modes(p)?, "BEGIN")),
        "start" => return Ok(Control::Begin(modes(p)?, "START TRANSACTION")),
        "rollback" if p.eat("to") => return savepoint(p).map(Control::RollbackTo),
        _ => {}
    }
    let chain = !p.eat_all(&["and", "no", "chain"]) && p.eat_all(&["and", "chain"]);
    Ok(match word {
        "commit" | "end" => Control::Commit { chain },
        _ => Control::Rollback { chain },
    })
}

fn setting_name(p: &mut Parser) -> Result<String> {
    for (words, name) in [
        (&["time", "zone"][..], "timezone"),
        (&["transaction", "isolation", "level"], "transaction_isolation"),
        (&["session", "authorization"], "session_authorization"),
    ] {
        if p.eat_all(words) {
            return Ok(name.to_owned());
        }
    }
    let mut name = p.label()?.text;
    while p.eat(".") {
        name = format!("{name}.{}", p.label()?.text);
    }
    Ok(name.to_lowercase())
}

fn set(p: &mut Parser) -> Result<Command> {
    if p.eat_all(&["session", "characteristics", "as", "transaction"]) {
        return Ok(Command::Control(Control::SetCharacteristics(modes(p)?)));
    }
    let scoped = !p.peek_at(1).is(".") && !p.is_all(&["session", "authorization"]);
    let local = scoped && p.eat_any(&["local", "session"]) == Some("local");
    let name =
        if p.is_all(&["transaction", "isolation"]) { p.label()?.text } else { setting_name(p)? };
    let assigns = p.eat_any(&["to", "="]).is_some();
    let name = match &*name {
        "role" | "session_authorization" => return unsupported("SET ROLE"),
        _ if assigns => name,
        "transaction" if p.is("snapshot") => return unsupported("SET TRANSACTION SNAPSHOT"),
        "transaction" => return Ok(Command::Control(Control::SetTransaction(modes(p)?))),
        "constraints" => {
            let names = if p.eat("all") { Vec::new() } else { p.list(object_name)? };
            let deferred = p.expect_any(&["deferred", "immediate"])? == "deferred";
            return Ok(Command::SetConstraints { names, deferred });
        }
        "timezone" if p.eat("local") => return Ok(Command::Set { name, values: None, local }),
        "timezone" if p.eat("interval") => {
            let values = Some(vec![format!("INTERVAL '{}'", p.string()?.text)]);
            p.eat_all(&["hour", "to", "minute"]);
            return Ok(Command::Set { name, values, local });
        }
        "timezone" => name,
        "schema" => "search_path".to_owned(),
        "names" => "client_encoding".to_owned(),
        _ => return Err(p.unexpected_among(&["to", "="])),
    };
    let values = if p.eat("default") { None } else { Some(p.list(constant)?) };
    Ok(Command::Set { name, values, local })
}

fn lock(p: &mut Parser) -> Result<Command> {
    #[rustfmt::skip]
    const MODES: [&[&str]; 8] = [
        &["access", "share"], &["row", "share"], &["row", "exclusive"],
        &["share", "update", "exclusive"], &["share", "row", "exclusive"], &["share"],
        &["exclusive"], &["access", "exclusive"],
    ];
    p.eat("table");
    let tables = p.list(object_name)?;
    let mut mode = MODES[7];
    if p.eat("in") {
        let found = MODES.into_iter().find(|words| p.eat_all(words));
        mode = found.ok_or_else(|| p.unexpected("a lock mode"))?;
        p.expect("mode")?;
    }
    Ok(Command::Lock { tables, mode: mode.join(" "), nowait: p.eat("nowait") })
}

fn comment(p: &mut Parser) -> Result<Command> {
    p.expect("on")?;
    p.eat("materialized");
    let words = ["table", "view", "sequence", "index", "column", "type", "domain", "schema"];
    let Some(word) = p.eat_any(&words) else {
        return unsupported(&format!("COMMENT ON {}", p.word().to_uppercase()));
    };
    let mut names = vec![p.label()?.text];
    while p.eat(".") {
        names.push(p.label()?.text);
    }
    let column = if word == "column" { names.pop() } else { None };
    let name = names.pop().ok_or_else(|| p.unexpected("`.` and a column"))?;
    let kind = match word {
        "type" | "domain" => "type",
        "schema" => word,
        _ => "relation",
    };
    p.expect("is")?;
    let text = if p.eat("null") { None } else { Some(p.string()?.text) };
    let object = ObjectName::new(names.last().map(String::as_str), &name);
    Ok(Command::Comment { kind, object, column, text })
}

fn maintain(p: &mut Parser, vacuum: bool) -> Result<Command> {
    let mut given = if p.is("(") { options(p)? } else { Vec::new() };
    while let Some(word) = p.eat_any(&["full", "freeze", "verbose", "analyze", "analyse"]) {
        given.push((word.replace("yse", "yze"), Vec::new()));
    }
    let has = |option: &str| given.iter().any(|(name, values)| name == option && is_on(values));
    let table = |p: &mut Parser| {
        let name = object_name(p)?;
        if p.is("(") {
            p.names()?;
        }
        Ok(name)
    };
    let tables = if p.at_end() { Vec::new() } else { p.list(table)? };
    Ok(Command::Maintain { tables, vacuum, full: has("full"), analyze: !vacuum || has("analyze") })
}

fn fetch(p: &mut Parser, skip: bool) -> Result<Command> {
    let backward = ["prior", "first", "last", "absolute", "relative", "backward", "-"];
    if p.peek_at(1).kind != Kind::End && p.eat_any(&backward).is_some() {
        return unsupported("moving a cursor other than forward");
    }
    _ = p.peek_at(1).kind != Kind::End && p.eat_any(&["next", "forward"]).is_some();
    let count = match () {
        () if p.peek().kind == Kind::Number => Some(p.integer()?.unsigned_abs().into()),
        _ if p.eat("all") => None,
        _ => Some(1),
    };
    if count == Some(0) {
        return unsupported("moving a cursor other than forward");
    }
    p.eat_any(&["from", "in"]);
    Ok(Command::Fetch { name: p.name()?.text, count, skip })
}

/// COPY's options as they were written before they had parentheses.
fn bare_copy_options(p: &mut Parser) -> Result<Vec<(String, Vec<String>)>> {
    let mut options = Vec::new();
    while !p.at_end() && !p.is("where") {
        #[rustfmt::skip]
        let words =
            ["binary", "csv", "header", "freeze", "delimiter", "null", "quote", "escape", "encoding", "force"];
        options.push(match p.expect_any(&words)? {
            format @ ("binary" | "csv") => ("format".to_owned(), vec![format.to_owned()]),
            flag @ ("header" | "freeze") => (flag.to_owned(), Vec::new()),
            "force" => {
                let name = match p.expect_any(&["quote", "not", "null"])? {
                    "not" => p.expect("null").map(|_| "not_null")?,
                    name => name,
                };
                let columns = if p.eat("*") { vec!["*".to_owned()] } else { p.list(constant)? };
                (format!("force_{name}"), columns)
            }
            name => {
                p.eat("as");
                (name.to_owned(), vec![p.string()?.text])
            }
        });
    }
    Ok(options)
}

fn select_into(query: &ast::Query) -> Option<&ast::SelectInto> {
    match &*query.body {
        ast::Body::Select(select) => select.into.as_ref(),
        ast::Body::SetOperation(operation) => select_into(&operation.left),
        _ => None,
    }
}

impl Grammar<'_> {
    fn query(&mut self) -> Result<Query> {
        Ok(Query { ast: Arc::new(self.p.statement()?), deep: self.deep })
    }

    fn at_query(&self) -> bool {
        self.p.at_query(0) || self.p.at_write() || self.p.is("(")
    }

    fn command(&mut self) -> Result<Command> {
        #[rustfmt::skip]
        const WORDS: &[&str] = &[
            "begin", "start", "commit", "end", "rollback", "abort", "savepoint", "release", "set",
            "reset", "show", "explain", "copy", "truncate", "lock", "refresh", "vacuum", "analyze",
            "analyse", "reindex", "checkpoint", "discard", "prepare", "execute", "deallocate",
            "declare", "fetch", "move", "close", "unlisten", "comment",
        ];
        if self.at_query() {
            return self.query_or_select_into();
        }
        let Some(word) = self.p.eat_any(WORDS) else {
            return clauses::definition(&mut self.p, self.text);
        };
        let p = &mut self.p;
        Ok(match word {
            "commit" | "rollback" if p.is("prepared") => unsupported("two-phase commit")?,
            "prepare" if p.is("transaction") => unsupported("two-phase commit")?,
            "set" => set(p)?,
            "reset" if p.eat("all") => Command::Reset(None),
            "reset" => Command::Reset(Some(setting_name(p)?)),
            "show" if p.eat("all") => Command::Show(None),
            "show" => Command::Show(Some(setting_name(p)?)),
            "explain" => self.explain()?,
            "copy" => self.copy()?,
            "truncate" => {
                p.eat("table");
                let tables = p.list(object_name)?;
                let identity = p.eat_any(&["restart", "continue"]);
                if identity.is_some() {
                    p.expect("identity")?;
                }
                let cascade = p.eat_any(&["cascade", "restrict"]) == Some("cascade");
                Command::Truncate { tables, restart: identity == Some("restart"), cascade }
            }
            "lock" => lock(p)?,
            "comment" => comment(p)?,
            "refresh" => {
                p.expect_all(&["materialized", "view"])?;
                p.eat("concurrently");
                let view = object_name(p)?;
                p.eat_all(&["with", "data"]);
                Command::Refresh { view, with_data: !p.eat_all(&["with", "no", "data"]) }
            }
            "vacuum" | "analyze" | "analyse" => maintain(p, word == "vacuum")?,
            "reindex" if p.eat_any(&["table", "index"]).is_some() => {
                p.eat("concurrently");
                Command::Reindex(object_name(p)?)
            }
            "reindex" => unsupported("REINDEX of more than a table")?,
            "checkpoint" => Command::Checkpoint,
            "discard" if p.eat("temporary") => Command::Discard("temp"),
            "discard" => Command::Discard(p.expect_any(&["all", "plans", "sequences", "temp"])?),
            "prepare" => self.prepare()?,
            "execute" => {
                let name = p.name()?.text;
                let args = |p: &mut Parser| p.list(|p| p.expr().map(Argument));
                Command::Execute {
                    name,
                    args: if p.is("(") { p.parenthesized(args)? } else { vec![] },
                }
            }
            "deallocate" => {
                _ = p.peek_at(1).kind != Kind::End && p.eat("prepare");
                Command::Deallocate(name_or_all(p)?)
            }
            "declare" => self.declare()?,
            "fetch" | "move" => fetch(p, word == "move")?,
            "close" => Command::Close(name_or_all(p)?),
            "unlisten" => {
                if !p.eat("*") {
                    p.name()?;
                }
                Command::Nothing("UNLISTEN")
            }
            _ => Command::Control(control(p, word)?),
        })
    }

    fn query_or_select_into(&mut self) -> Result<Command> {
        let query = self.query()?;
        let Some(into) = select_into(&query.ast) else { return Ok(Command::Query(query)) };
        let relation = ddl::NewRelation::new(into.table.clone(), into.temporary);
        let table =
            ddl::CreateFromQuery::new(ddl::ObjectKind::Table, relation, (*query.ast).clone());
        let ast = Arc::new(ddl::Statement::CreateFromQuery(Box::new(table)));
        Ok(Command::Define(Definition { ast, tag: "SELECT".to_owned(), clauses: Arc::default() }))
    }

    fn explain(&mut self) -> Result<Command> {
        let p = &mut self.p;
        let listed = p.is("(") && !p.at_parenthesized_query();
        let given = if listed { options(p)? } else { Vec::new() };
        let mut analyze = p.eat_any(&["analyze", "analyse"]).is_some();
        let mut bytecode = p.eat("verbose");
        for (name, values) in given {
            match &*name {
                "analyze" | "analyse" => analyze = is_on(&values),
                "bytecode" | "verbose" => bytecode |= is_on(&values),
                "format" if values == ["text"] => {}
                "costs" => {}
                _ if name != "format" && !is_on(&values) => {}
                _ => return unsupported(&format!("EXPLAIN's option {}", name.to_uppercase())),
            }
        }
        if !self.at_query() {
            return unsupported("EXPLAIN of anything but a query or a write");
        }
        Ok(Command::Explain { query: self.query()?, analyze, bytecode })
    }

    fn copy(&mut self) -> Result<Command> {
        let source = if self.p.eat("(") {
            let query = self.query()?;
            self.p.expect(")")?;
            CopySource::Query(query)
        } else {
            let table = object_name(&mut self.p)?;
            let columns = if self.p.is("(") { self.p.names()? } else { Vec::new() };
            CopySource::Table(table, columns.into_iter().map(|name| name.text).collect())
        };
        let p = &mut self.p;
        let incoming = matches!(source, CopySource::Table(..)) && p.eat("from");
        if !incoming {
            p.expect("to")?;
        }
        if p.peek().kind == Kind::String || p.is("program") {
            return unsupported("COPY with a file or a program");
        }
        p.expect_any(&["stdin", "stdout"])?;
        p.eat("with");
        let options = if p.is("(") { options(p)? } else { bare_copy_options(p)? };
        if p.is("where") {
            return unsupported("COPY … WHERE");
        }
        Ok(Command::Copy(Box::new(CopyCommand { source, incoming, options })))
    }

    fn prepare(&mut self) -> Result<Command> {
        let p = &mut self.p;
        let name = p.name()?.text;
        let spanned = |p: &mut Parser| {
            let start = p.span();
            p.type_name().map(|_| p.since(start))
        };
        let spans = if p.is("(") { p.parenthesized(|p| p.list(spanned))? } else { Vec::new() };
        p.expect("as")?;
        let types =
            spans.into_iter().map(|span: Span| self.text[span.range()].to_owned()).collect();
        Ok(Command::Prepare { name, types, query: self.query()? })
    }

    fn declare(&mut self) -> Result<Command> {
        let p = &mut self.p;
        let name = p.name()?.text;
        while p.eat_all(&["no", "scroll"]) || p.eat_any(&["insensitive", "asensitive"]).is_some() {}
        if p.is("scroll") || p.is("binary") {
            return unsupported("a SCROLL or BINARY cursor");
        }
        p.expect("cursor")?;
        let hold = !p.eat_all(&["without", "hold"]) && p.eat_all(&["with", "hold"]);
        p.expect("for")?;
        Ok(Command::Declare { name, hold, query: self.query()? })
    }
}
