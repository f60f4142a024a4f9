//! The statements that SQLite's and MySQL's migrations hold, parsed into one tree.

mod bodies;
mod mysql;
mod sqlite;
mod tree;

pub(crate) use bodies::written_tables;
pub(crate) use mysql::{Step, steps};
pub(crate) use tree::*;

use super::ast::Name;
use super::parse::Parser;
use crate::diagnostic::Result;

pub(crate) use {mysql::statement as mysql_statement, sqlite::statement as sqlite_statement};

impl Parser<'_> {
    fn new_name(&mut self, temporary: bool, replace: bool) -> Result<NewName> {
        let if_not_exists = self.if_not_exists();
        Ok(NewName { name: self.table()?, temporary, if_not_exists, replace })
    }

    /// Passes over the rest of a statement that changes nothing that we keep.
    fn inert(&mut self) -> Result<Definition> {
        self.skip_rest()?;
        Ok(Definition::Inert)
    }

    fn skip_rest(&mut self) -> Result<()> {
        while !self.at_end() {
            if self.peek().kind == super::lexer::Kind::Error {
                return self.expect_end();
            }
            self.advance();
        }
        Ok(())
    }

    pub(crate) fn kept<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Kept<T>> {
        let start = self.span();
        let tree = parse(self)?.into();
        Ok(Kept { tree, text: self.source[self.since(start).range()].into() })
    }

    fn kept_in_parentheses(&mut self) -> Result<Kept<super::ast::Expr>> {
        self.parenthesized(|p| p.kept(Self::expr))
    }

    /// What follows `REFERENCES`, up to any DEFERRABLE.
    fn reference(&mut self, name: Option<Name>, columns: Vec<Name>) -> Result<Reference> {
        let (parent, parent_columns) = (self.table()?, self.optional_names()?);
        let mut reference = Reference::new(name, columns, parent, parent_columns);
        loop {
            if self.eat("match") {
                self.label()?;
            } else if self.is("on") && !self.peek_at(1).is("conflict") {
                self.advance();
                let event = self.expect_any(&["update", "delete", "insert"])?;
                let action = match self.expect_any(&["set", "cascade", "restrict", "no"])? {
                    "set" => self.expect_any(&["null", "default"])?,
                    "no" => self.expect("action").map(|_| "no")?,
                    other => other,
                };
                if event != "insert" {
                    reference.actions[usize::from(event == "delete")] = action;
                }
            } else {
                return Ok(reference);
            }
        }
    }

    /// A statement that reads or writes rows.
    fn data(&mut self) -> Result<Definition> {
        let tokens = self.remaining().to_vec();
        let written = bodies::written_tables(&tokens);
        // Most are read no further: they can be long, and what they say is the server's concern.
        let copies = tokens.iter().any(|token| token.is("select"));
        let start = self.position();
        let query = copies.then(|| self.statement().ok().filter(|_| self.at_end())).flatten();
        self.rewind(start);
        self.skip_rest()?;
        Ok(Definition::Data { written, query: query.map(Box::new) })
    }
}
