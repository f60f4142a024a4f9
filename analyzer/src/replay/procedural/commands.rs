//! The SQL inside procedural code, written out or built as a string.

use super::conditions::{FROM_DATA, Outcome};
use super::evaluator::{Calls, Evaluator};
use super::frame::Frame;
use super::ledger::Region;
use super::rows::{Count, Rows};
use super::sql::Scope;
use super::text::has_hole;
use super::value::Value;
use super::verbs::{self, Verb};
use crate::algebraize;
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::{FIRST_USER_ID, RelationId};
use crate::replay::session::Suspects;
use crate::syntax::ast::{Expr, ExprKind, QualifiedName};
use crate::syntax::lexer::{Kind, tokenize};
use crate::syntax::parse::Parser;
use crate::syntax::plpgsql::{Command, Sql, Statement, Target};
use crate::syntax::split::Statements;

fn names_role(sql: &Sql) -> bool {
    ["grant", "revoke", "reassign", "alter", "drop"].iter().any(|verb| sql.tokens[0].is(verb))
}

impl Evaluator<'_, '_> {
    pub(super) fn expression(&mut self, sql: &Sql) -> Outcome<Value> {
        let Some(expr) = sql.expr() else { return self.run(sql).map(|rows| rows.scalar()) };
        self.with_calls(sql, |this| this.value(expr, Scope::default()))
    }

    /// Runs a statement that has to do with the rows of a command or of a cursor.
    pub(super) fn with_rows(&mut self, statement: &Statement) -> Outcome<()> {
        match statement {
            Statement::Run { command, into, strict } => {
                let rows = self.command(command)?;
                if matches!(command, Command::Static(sql) if verbs::of(&sql.tokens) == Verb::Data) {
                    self.frame.set("found", rows.exist());
                }
                self.take_first(&rows, into, *strict)?;
            }
            Statement::Yield(command) => {
                let mut rows = match command {
                    Some(command) => self.command(command)?,
                    None => self.outputs(),
                };
                self.frame.set("found", Value::Unknown);
                if self.region != Region::CERTAIN {
                    rows.rows.iter_mut().for_each(|(_, count)| *count = Count::Any);
                }
                self.frame.yielded.push(rows);
            }
            Statement::Open { cursor, command } => {
                let rows = self.command(command)?;
                let left = rows.rows.iter().map(|(values, _)| rows.record(values));
                let left = rows.is_certain().then(|| Value::Array(left.collect()));
                self.frame.set(cursor, Value::or_unknown(left));
            }
            Statement::Fetch { cursor, next, into } => {
                let left =
                    self.frame.find(cursor, None).map(|(at, _)| &self.frame.variables[at].value);
                let (row, rest, found) = match left.filter(|_| *next) {
                    Some(Value::Array(rows)) => match rows.split_first() {
                        Some((row, rest)) => (row.clone(), Value::Array(rest.into()), true.into()),
                        None => (Value::Null, Value::Array([].into()), false.into()),
                    },
                    _ => (Value::Unknown, Value::Unknown, Value::Unknown),
                };
                self.frame.set(cursor, rest);
                self.frame.set("found", found);
                self.assign_row(into, &row)?;
            }
            Statement::Diagnostics(targets) => self.assign_row(targets, &Value::Unknown)?,
            _ => {}
        }
        Ok(())
    }

    fn take_first(&mut self, rows: &Rows, into: &[Target], strict: bool) -> Outcome<()> {
        match rows.rows.len() {
            _ if into.is_empty() => return Ok(()),
            _ if strict && !rows.is_certain() => {
                ["P0002", "P0003"].iter().for_each(|s| self.risk(s))
            }
            0 if strict => return Err(self.raised(Some("no_data_found"))),
            2.. if strict => return Err(self.raised(Some("too_many_rows"))),
            _ => {}
        }
        self.assign_row(into, &rows.record(&rows.first()))
    }

    pub(super) fn command(&mut self, command: &Command) -> Outcome<Rows> {
        match command {
            Command::Static(sql) => self.run(sql),
            Command::Dynamic { text, using } => {
                let mut frame = Frame { parameters: 0..using.len(), ..Frame::default() };
                let built = self.expression(text)?;
                for argument in using {
                    frame.declare(None, "", None, self.expression(argument)?);
                }
                let caller = std::mem::replace(&mut self.frame, frame);
                let rows = self.run_string(&built);
                self.frame = caller;
                rows
            }
            Command::Cursor { name, args } => {
                let declared = self
                    .frame
                    .find(name, None)
                    .and_then(|(at, _)| self.frame.variables[at].cursor.clone());
                let Some((params, query)) = declared else { return Ok(Rows::unknown(Vec::new())) };
                let values =
                    args.iter().map(|arg| self.expression(arg)).collect::<Outcome<Vec<_>>>()?;
                // An argument with a name does not parse as an expression, and so is unknown.
                let outer = self.frame.variables.len();
                params
                    .iter()
                    .zip(values)
                    .for_each(|(name, v)| self.frame.declare(None, name, None, v));
                let rows = self.run(&query);
                self.frame.variables.truncate(outer);
                rows
            }
        }
    }

    fn run_string(&mut self, built: &Value) -> Outcome<Rows> {
        let mut rows = Rows::unknown(Vec::new());
        match built {
            Value::Text(text) => {
                self.spend(text.len() / 4)?;
                for tokens in Statements::new(text, 0) {
                    rows = self.deeper(|this| this.run(&Sql::new(&tokens)))?;
                }
            }
            Value::Null => {
                let message = "on the schema so far, this code executes a string that is NULL";
                let error = Diagnostic::error(Code::RaisedException, self.statement, message);
                return Err(error.state("22004").into());
            }
            _ => self
                .ledger
                .doubt_all(self.statement, "it executes a string that is known only at run time"),
        }
        Ok(rows)
    }

    pub(super) fn run(&mut self, sql: &Sql) -> Outcome<Rows> {
        let unknown = Rows::unknown(Vec::new());
        let verb = verbs::of(&sql.tokens);
        self.place = if self.frame.in_place { sql.span() } else { self.statement };
        let has_holes = sql.tokens.iter().any(|token| has_hole(&token.text));
        match verb {
            Verb::Data => {
                let rows = self.with_calls(sql, |this| match sql.query() {
                    Some(query) => this.query(query, Scope::default()),
                    None => Ok(unknown),
                })?;
                self.probe(sql)?;
                if self.session.is_replica() && verbs::writes(&sql.tokens) {
                    self.write_unchecked(sql)?;
                }
                return Ok(rows);
            }
            Verb::Inert if sql.tokens[0].is("create") => {
                ["42710", "42704"].iter().for_each(|state| self.risk(state));
            }
            // The role that it names may be missing.
            Verb::Inert if names_role(sql) => self.risk("42704"),
            Verb::Inert => {}
            Verb::Ddl | Verb::Fill if has_holes => self.partly_known(&sql.tokens)?,
            Verb::Do if has_holes => {
                self.ledger.doubt_all(self.place, "it runs code that is built at run time")
            }
            Verb::Do => self.anonymous_block(&self.located(&sql.tokens))?,
            Verb::Call => self.with_calls(sql, |this| this.call_procedure(sql))?,
            Verb::Fill => self.with_calls(sql, |this| this.fill(&sql.tokens))?,
            Verb::Ddl => self.ddl(&sql.tokens)?,
        }
        Ok(unknown)
    }

    /// Evaluates a statement, and then runs the calls that may hold DDL and that the evaluation did
    /// not get to, as calls that may happen with any row.
    fn with_calls<T>(
        &mut self,
        sql: &Sql,
        run: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        self.place = if self.frame.in_place { sql.span() } else { self.statement };
        let strings = sql.tokens.iter().filter(|token| token.kind == Kind::String);
        let strings = strings.map(|token| token.text.to_string()).collect();
        let outer = std::mem::replace(&mut self.calls, Calls { strings, ..Calls::default() });
        let result = run(self).and_then(|result| {
            for at in self.routines.changing_calls(self.session.catalog, &sql.tokens) {
                let name = sql.tokens[at].span.start();
                if self.calls.settled.iter().any(|span| span.range().contains(&name)) {
                    continue;
                }
                let qualified = at >= 2 && sql.tokens[at - 1].is(".");
                self.spend(sql.tokens.len() / 8)?;
                let call =
                    Parser::new(sql.tokens[at - if qualified { 2 } else { 0 }..].to_vec()).call();
                match call.map(|call| Expr::new(ExprKind::Call(call), sql.tokens[at].span)) {
                    Ok(call) => {
                        _ = self.perhaps(false, |this| this.value(&call, Scope::default()))?
                    }
                    Err(_) => {
                        self.ledger.doubt_all(self.place, "it has a call that does not parse")
                    }
                }
            }
            Ok(result)
        });
        self.calls = outer;
        result
    }

    fn call_procedure(&mut self, sql: &Sql) -> Outcome<()> {
        let mut parser = Parser::new(sql.tokens[1..].to_vec());
        let call = parser.call().and_then(|call| parser.expect_end().map(|()| call));
        let call = call.map_err(|error| self.pointed(error))?;
        let values = call.args.iter().map(|arg| self.value(&arg.value, Scope::default()));
        let values = values.collect::<Outcome<Vec<_>>>()?;
        if self.call_routine(&call, &values)?.is_none() {
            let holed = has_hole(&call.name.name.text);
            let suspects = if holed { Suspects::All } else { Suspects::among(&sql.tokens) };
            self.ledger.doubt(
                self.place,
                "it calls a procedure that no migration creates",
                suspects,
            );
        }
        let mut procedures = self.session.catalog.functions.named(&call.name.name.text);
        if procedures.any(|(_, procedure)| !procedure.outputs.is_empty()) {
            for argument in &call.args {
                if let ExprKind::Column(names) = &*argument.value.kind {
                    names.iter().for_each(|name| self.frame.set(&name.text, Value::Unknown));
                }
            }
        }
        Ok(())
    }

    /// The relation that a query reads or writes. That it is missing matters only to a handler.
    pub(super) fn find_table(&mut self, name: &QualifiedName) -> Option<RelationId> {
        let found = self.session.catalog.find_relation(name);
        if found.is_none_or(|id| id.0 >= FIRST_USER_ID) {
            FROM_DATA.iter().for_each(|class| self.risk(class));
        }
        if found.is_none() {
            self.risk("42P01");
        }
        found
    }

    /// Code may read a table or a column to find out, by the error, whether it is there.
    fn probe(&mut self, sql: &Sql) -> Outcome<()> {
        let Some(query) = sql.query().filter(|_| self.guards > 0) else { return Ok(()) };
        self.spend(sql.tokens.len())?;
        let Err(error) = algebraize::definition(self.session.catalog, query) else { return Ok(()) };
        let at_fault =
            sql.tokens.iter().filter(|token| error.span.range().contains(&token.span.start()));
        let mut names = at_fault.map(|token| &token.text);
        let is_variable =
            sql.tokens.iter().any(|token| self.frame.find(&token.text, None).is_some());
        match error.code {
            Code::UnknownColumn
                if is_variable && names.all(|name| self.frame.find(name, None).is_none()) =>
            {
                self.risk("42703");
            }
            Code::UnknownColumn | Code::UnknownTable if !is_variable => {
                match names.any(|name| has_hole(name)) {
                    true => error.sqlstate.into_iter().for_each(|state| self.risk(state)),
                    false => return Err(self.pointed(error).into()),
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// A write that no foreign key checks.
    fn write_unchecked(&mut self, sql: &Sql) -> Outcome<()> {
        if sql.tokens.iter().any(|token| token.kind != Kind::String && has_hole(&token.text)) {
            self.ledger
                .doubt_all(self.place, "it writes to unknown tables while foreign keys are off");
        }
        Ok(self.session.execute(self.located(&sql.tokens))?)
    }

    /// Runs a call of `set_config` that has been written out with its arguments' values.
    pub(super) fn configure(&mut self, statement: &str) -> Outcome<()> {
        let in_place = std::mem::replace(&mut self.frame.in_place, false);
        let result = match has_hole(statement) {
            true => self.partly_known(&tokenize(statement, 0)),
            false => self.ddl(&tokenize(statement, 0)),
        };
        self.frame.in_place = in_place;
        result
    }
}
