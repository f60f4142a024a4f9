//! Inserts rows and runs one query, inside a transaction that is never committed.

use rowproof_analyzer::catalog::{Catalog, ColumnDefault};
use rowproof_analyzer::{Dialect, Facts};

use crate::database::{Argument, Connection, Error, Result, Rows, unless_fatal};
use crate::hold::{Contradiction, hold, hold_overrides};
use crate::sketch::{Row, Step, Value};
use crate::spelling::{column_name, literal, table_name};

pub(super) struct Bench<'a> {
    connection: &'a mut Connection,
    pub(super) catalog: &'a Catalog,
    pub(super) dialect: Dialect,
    pub(super) facts: &'a Facts,
    /// The error with which the database ended the transaction itself. Nothing may run after it.
    ended: Option<Error>,
}

impl<'a> Bench<'a> {
    pub(super) fn new(
        connection: &'a mut Connection,
        catalog: &'a Catalog,
        dialect: Dialect,
        facts: &'a Facts,
    ) -> Self {
        Bench { connection, catalog, dialect, facts, ended: None }
    }

    /// Whatever `work` does to the database is undone afterwards.
    pub(super) fn briefly<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.connection.script(match self.dialect {
            Dialect::Postgres => "BEGIN; SET CONSTRAINTS ALL IMMEDIATE",
            _ => "BEGIN",
        })?;
        self.ended = None;
        let outcome = work(self)?;
        // It fails if the transaction has ended already.
        _ = unless_fatal(self.connection.script("ROLLBACK"))?;
        Ok(outcome)
    }

    fn undo_statement(&mut self, cause: impl FnOnce() -> Error) -> Result<()> {
        let script = match self.dialect {
            Dialect::Mysql => "SET foreign_key_checks = 1; ROLLBACK TO SAVEPOINT s",
            _ => "ROLLBACK TO SAVEPOINT s; RELEASE SAVEPOINT s",
        };
        if unless_fatal(self.connection.script(script))?.is_err() {
            self.ended = Some(cause());
        }
        Ok(())
    }

    /// A step that fails has changed nothing.
    pub(super) fn apply(&mut self, step: &Step) -> Result<Result<()>> {
        if let Some(error) = &self.ended {
            return Ok(Err(error.clone()));
        }
        let script =
            format!("SAVEPOINT s; {}; RELEASE SAVEPOINT s", self.statements(step).join("; "));
        let outcome = unless_fatal(self.connection.script(&script))?;
        if let Err(error) = &outcome {
            self.undo_statement(|| error.clone())?;
        }
        Ok(outcome)
    }

    /// Tries a step of one row, and undoes it.
    pub(super) fn would_take(&mut self, step: &Step) -> Result<Result<()>> {
        Ok(self.run(&self.statements(step).concat(), &[])?.map(drop))
    }

    /// How many rows lack their parents. Only SQLite can leave that unchecked until a commit.
    pub(super) fn orphans(&mut self) -> Result<usize> {
        if self.dialect != Dialect::Sqlite {
            return Ok(0);
        }
        let found = unless_fatal(self.connection.run("PRAGMA foreign_key_check", &[]))?;
        Ok(found.map_or(0, |found| found.rows.len()))
    }

    /// Puts values in the place of those that the database computes.
    pub(super) fn resolve(&mut self, arguments: &[Value]) -> Result<Option<Vec<Value>>> {
        let mut resolved = arguments.to_vec();
        for (value, param) in resolved.iter_mut().zip(&self.facts.params) {
            if let Value::Read(query) = value {
                let read =
                    self.run(query, &[])?.ok().and_then(|it| it.rows.into_iter().flatten().next());
                match read.flatten() {
                    None if !param.optional => return Ok(None),
                    text => *value = Value::Given(Argument::typed(&param.ty.name, text.as_deref())),
                }
            }
        }
        Ok(Some(resolved))
    }

    /// Runs the query, and undoes what it wrote.
    pub(super) fn execute(
        &mut self,
        arguments: &[Value],
    ) -> Result<Result<(Rows, Vec<Contradiction>)>> {
        let (sql, arguments) = self.bound(arguments);
        Ok(self.run(&sql, &arguments)?.map(|rows| {
            let mut found = hold(self.connection.backend(), self.facts, &rows);
            // A column without an alias is named by its text, in which a list has grown.
            found.retain(|it| sql == self.facts.sql || !matches!(it, Contradiction::Name { .. }));
            found.extend(hold_overrides(self.facts, &rows));
            (rows, found)
        }))
    }

    fn run(&mut self, sql: &str, arguments: &[Argument]) -> Result<Result<Rows>> {
        if let Some(error) = &self.ended {
            return Ok(Err(error.clone()));
        }
        self.connection.script("SAVEPOINT s")?;
        let outcome = unless_fatal(self.connection.run(sql, arguments))?;
        let ended = || Error::statement("", "it ends the transaction");
        self.undo_statement(|| outcome.as_ref().err().cloned().unwrap_or_else(ended))?;
        Ok(outcome)
    }

    /// The statement and its arguments, as generated code would send them.
    fn bound(&self, values: &[Value]) -> (String, Vec<Argument>) {
        let (mut sql, mut arguments) = (self.facts.sql.clone(), Vec::new());
        if self.dialect == Dialect::Postgres {
            return (sql, (0..values.len()).flat_map(|at| self.arguments(values, at)).collect());
        }
        for mark in self.facts.placeholders.iter().rev() {
            let own = self.arguments(values, mark.param);
            let marks = match (own.len(), self.dialect) {
                (0, Dialect::Mysql) => "SELECT NULL FROM DUAL WHERE FALSE".to_owned(),
                (count, _) => vec!["?"; count].join(", "),
            };
            sql.replace_range(mark.range.clone(), &marks);
            arguments.splice(0..0, own);
        }
        (sql, arguments)
    }

    /// Each has the parameter's own type, whatever it was made to match.
    fn arguments(&self, values: &[Value], position: usize) -> Vec<Argument> {
        let ty = self.facts.params[position].ty.name.trim_end_matches("[]");
        let typed = |argument: &Argument| match (self.dialect, ty) {
            (Dialect::Postgres, _) | (_, "any") => argument.clone(),
            _ => match Argument::typed(ty, argument.text().as_deref()) {
                Argument::Text(text) if ty.ends_with("blob") => Argument::Blob(text.into_bytes()),
                // No Rust value of the parameter's type is like that.
                Argument::Text(_) if self.dialect == Dialect::Sqlite && ty != "text" => {
                    Argument::Integer(1)
                }
                typed => typed,
            },
        };
        match &values[position] {
            Value::Given(argument) => vec![typed(argument)],
            Value::List(list) => list.iter().map(typed).collect(),
            Value::Default | Value::Read(_) => vec![Argument::Null],
        }
    }

    /// Each parameter's name, with its argument as a literal.
    pub(super) fn spelled_arguments(&self, values: &[Value]) -> Vec<(String, String)> {
        let mark = if self.dialect == Dialect::Postgres { '$' } else { '?' };
        let params = self.facts.params.iter().enumerate().map(|(position, param)| {
            let name = param
                .name
                .as_ref()
                .map_or(format!("{mark}{}", position + 1), |it| format!(":{it}"));
            let arguments = self.arguments(values, position);
            let literals: Vec<_> =
                arguments.iter().map(|it| literal(self.dialect, &param.ty.name, it)).collect();
            (
                name,
                if param.list { format!("({})", literals.join(", ")) } else { literals.concat() },
            )
        });
        params.collect()
    }

    /// Rows that refer to each other go in with one statement on PostgreSQL, which checks foreign
    /// keys at its end. The others must be told to wait.
    pub(super) fn statements(&self, step: &Step) -> Vec<String> {
        let name = |table| table_name(self.catalog, self.dialect, table);
        let mut inserts: Vec<String> = step.rows().iter().map(|row| self.insert(row)).collect();
        let around = |before: &str, after: &[&str]| {
            let all = [before].into_iter().chain(inserts.iter().map(String::as_str));
            all.chain(after.iter().copied()).map(str::to_owned).collect()
        };
        match (step, self.dialect) {
            (Step::Clear(table), _) => vec![format!("DELETE FROM {}", name(*table))],
            (Step::Refresh(view), _) => vec![format!("REFRESH MATERIALIZED VIEW {}", name(*view))],
            _ if inserts.len() < 2 => inserts,
            (_, Dialect::Mysql) => {
                around("SET foreign_key_checks = 0", &["SET foreign_key_checks = 1"])
            }
            (_, Dialect::Sqlite) => around("PRAGMA defer_foreign_keys = ON", &[]),
            _ => {
                let last = inserts.pop().unwrap_or_default();
                let members =
                    inserts.iter().enumerate().map(|(at, it)| format!("row_{} AS ({it})", at + 1));
                vec![format!("WITH {} {last}", members.collect::<Vec<_>>().join(", "))]
            }
        }
    }

    fn insert(&self, row: &Row) -> String {
        let (table, name) =
            (self.catalog.relation(row.table), table_name(self.catalog, self.dialect, row.table));
        let (mut columns, mut values, mut overriding) = (Vec::new(), Vec::new(), "");
        for cell in &row.cells {
            let column = &table.columns[cell.slot];
            let ty = self.catalog.type_name(self.catalog.base_type(column.ty));
            values.push(match &cell.value {
                Value::Given(argument) => literal(self.dialect, &ty, argument),
                Value::Read(query) => format!("({query})"),
                Value::Default | Value::List(_) => continue,
            });
            columns.push(column_name(self.dialect, &column.name));
            if matches!(column.default, ColumnDefault::Identity { always: true }) {
                overriding = " OVERRIDING SYSTEM VALUE";
            }
        }
        if columns.is_empty() && self.dialect != Dialect::Mysql {
            return format!("INSERT INTO {name} DEFAULT VALUES");
        }
        format!(
            "INSERT INTO {name} ({}){overriding} VALUES ({})",
            columns.join(", "),
            values.join(", ")
        )
    }
}
