//! Every statement that is no query or write.
//!
//! What can change the catalog is parsed in full. The rest is known by its first words, and only
//! its tokens and parentheses are checked.

mod alter;
mod clauses;
mod constraints;
mod create;
mod routines;
mod tables;
mod tree;

pub(crate) use tree::*;

use super::ast::{Name, QualifiedName};
use super::lexer::Kind;
use super::parse::Parser;
use crate::diagnostic::Result;

#[rustfmt::skip]
const DATA: &[&str] = &["select", "insert", "update", "delete", "merge", "with", "values", "table", "copy"];

#[rustfmt::skip]
const INERT: &[&str] = &[
    "analyse", "analyze", "call", "checkpoint", "close", "cluster", "comment", "deallocate",
    "declare", "discard", "do", "execute", "explain", "fetch", "grant", "load", "move", "prepare",
    "reassign", "reindex", "revoke", "security", "show", "vacuum",
];

#[rustfmt::skip]
const PARSED: &[&str] = &[
    "create", "alter", "drop", "set", "reset", "begin", "start", "commit", "end", "rollback",
    "abort", "savepoint", "release", "truncate", "lock", "refresh", "listen", "unlisten", "notify",
    "import",
];

/// Parses one whole statement, to the end of the tokens.
pub(crate) fn parse(p: &mut Parser) -> Result<Statement> {
    let statement = p.command()?;
    p.expect_end()?;
    Ok(statement)
}

impl Parser<'_> {
    fn command(&mut self) -> Result<Statement> {
        if self.peek().kind == Kind::Punctuation && self.peek().text.starts_with('\\') {
            return self.psql_command();
        }
        if self.is("(") || DATA.contains(&self.word()) {
            return self.passed_over(Statement::Data);
        }
        if self.is_all(&["prepare", "transaction"]) && self.peek_at(2).kind == Kind::String {
            return self.passed_over(Statement::Opaque("it leaves its transaction undecided"));
        }
        if self.is("discard")
            && ["all", "temp", "temporary"].iter().any(|it| self.peek_at(1).is(it))
        {
            let name = QualifiedName::plain("pg_temp", self.span());
            let objects = vec![ObjectName { kind: ObjectKind::Schema, name, detail: Detail::None }];
            return self.passed_over(Statement::Drop { objects, if_exists: true, cascade: true });
        }
        if INERT.contains(&self.word()) {
            return self.passed_over(Statement::Inert);
        }
        let Some(word) = self.eat_any(PARSED) else {
            return Err(self.misspelt("a statement", &[DATA, INERT, PARSED].concat()));
        };
        match word {
            "create" => self.create(),
            "alter" => self.alter(),
            "drop" => self.drop_objects(),
            "set" => self.set(),
            "reset" if self.is("session") || self.is("transaction") => {
                self.passed_over(Statement::Inert)
            }
            "reset" => self.reset(SettingScope::Session).map(Statement::Set),
            "truncate" | "lock" | "refresh" => self.on_relations(word),
            "listen" | "unlisten" | "notify" => {
                if !(word == "unlisten" && self.eat("*")) {
                    self.name()?;
                }
                if word == "notify" {
                    self.after(",", Self::string)?;
                }
                Ok(Statement::Inert)
            }
            "import" => self.passed_over(Statement::Unlisted("its tables are on another server")),
            _ => self.transaction(word),
        }
    }

    fn passed_over(&mut self, statement: Statement) -> Result<Statement> {
        self.pass_rest().map(|()| statement)
    }

    fn psql_command(&mut self) -> Result<Statement> {
        let statement = match self.peek().text.split_whitespace().next().unwrap_or_default() {
            "\\i" | "\\ir" | "\\include" | "\\include_relative" => {
                Statement::Opaque("it has psql read another file")
            }
            "\\if" | "\\gexec" | "\\!" | "\\q" | "\\quit" => {
                Statement::Opaque("it has psql decide what runs")
            }
            _ => Statement::Inert,
        };
        self.advance();
        Ok(statement)
    }

    fn set(&mut self) -> Result<Statement> {
        let scope = match self.eat_any(&["local", "session"]) {
            Some("local") => SettingScope::Transaction,
            _ => SettingScope::Session,
        };
        let has_own_syntax = matches!(
            self.word(),
            "transaction"
                | "characteristics"
                | "constraints"
                | "role"
                | "authorization"
                | "session"
                | "names"
                | "xml"
                | "time"
        );
        match has_own_syntax && !self.peek_at(1).is(".") {
            true => self.passed_over(Statement::Inert),
            false => self.setting(scope).map(Statement::Set),
        }
    }

    fn on_relations(&mut self, command: &str) -> Result<Statement> {
        if command == "refresh" {
            self.expect_all(&["materialized", "view"])?;
            self.eat("concurrently");
            let view = self.qualified_name()?;
            self.with_data()?;
            return Ok(Statement::OnRelations(vec![view]));
        }
        self.eat("table");
        let tables = self.list(|p| Ok(p.table_name()?.0))?;
        if command == "truncate" {
            if self.eat_any(&["restart", "continue"]).is_some() {
                self.expect("identity")?;
            }
            self.cascade();
        } else {
            if self.eat("in") {
                let modes = ["access", "row", "share", "update", "exclusive"];
                self.expect_any(&modes)?;
                while self.eat_any(&modes).is_some() {}
                self.expect("mode")?;
            }
            self.eat("nowait");
        }
        Ok(Statement::OnRelations(tables))
    }

    fn transaction(&mut self, word: &str) -> Result<Statement> {
        if word == "savepoint" {
            return Ok(Statement::Transaction(Transaction::Savepoint(self.name()?)));
        }
        if word == "release" {
            return Ok(Statement::Transaction(Transaction::Release(self.savepoint()?)));
        }
        if self.is("prepared") {
            return self.passed_over(Statement::Inert);
        }
        self.eat_any(&["work", "transaction"]);
        if matches!(word, "begin" | "start") {
            #[rustfmt::skip]
            let modes = [
                "isolation", "level", "serializable", "repeatable", "read", "committed",
                "uncommitted", "write", "only", "not", "deferrable", ",",
            ];
            while self.eat_any(&modes).is_some() {}
            return Ok(Statement::Transaction(Transaction::Begin));
        }
        if word == "rollback" && self.eat("to") {
            return Ok(Statement::Transaction(Transaction::RollbackTo(self.savepoint()?)));
        }
        let chain = !self.eat_all(&["and", "no", "chain"]) && self.eat_all(&["and", "chain"]);
        Ok(Statement::Transaction(match word {
            "commit" | "end" => Transaction::Commit { chain },
            _ => Transaction::Rollback { chain },
        }))
    }

    fn savepoint(&mut self) -> Result<Name> {
        _ = self.peek_at(1).kind != Kind::End && self.eat("savepoint");
        self.name()
    }
}
