//! The embedded engine.

use std::time::Duration;

use rowproof_engine::{Connection, Database, Options, Type, Value};
use rowproof_values::Kind;

use super::error::{Error, Result};
use super::session::{Argument, Column, Description, Rows, Session};
use super::url::Url;

pub(super) fn open(url: &Url) -> Result<Box<dyn Session>> {
    let database = match url.path() {
        Some(path) => Database::open(path, Options::default().untouched()),
        None => Database::in_memory(Options::default()),
    };
    Ok(Box::new(Engine(database?.connect())))
}

struct Engine(Connection);

impl Session for Engine {
    fn script(&mut self, sql: &str) -> Result<()> {
        Ok(self.0.execute_batch(sql)?)
    }

    fn prepare(&mut self, sql: &str) -> Result<Description> {
        let statement = self.0.prepare(sql, &[])?;
        self.0.sync()?;
        let params = statement.params().iter().map(type_name).collect();
        Ok(Description { params, columns: columns(statement.columns().unwrap_or_default()) })
    }

    fn run(&mut self, sql: &str, arguments: &[Argument]) -> Result<Rows> {
        self.execute(sql, arguments).map_err(|error| {
            self.0.fail();
            error.into()
        })
    }

    fn set_timeout(&mut self, limit: Duration) -> Result<()> {
        self.script(&format!("SET statement_timeout = {}", limit.as_millis()))
    }
}

impl Engine {
    fn execute(&mut self, sql: &str, arguments: &[Argument]) -> rowproof_engine::Result<Rows> {
        let statement = self.0.prepare(sql, &[])?;
        let types = self.0.parameter_types(&statement)?;
        if types.len() != arguments.len() {
            let message = format!("{} arguments for {} parameters", arguments.len(), types.len());
            return Err(rowproof_engine::Error::new("08P01", message));
        }
        let mut values = Vec::new();
        for (argument, ty) in arguments.iter().zip(types.iter()) {
            values.push(match argument.text() {
                Some(text) => ty.parse(&text, self.0.values())?,
                None => Value::Null,
            });
        }
        let mut portal = self.0.start(&statement, &values)?;
        let (described, mut rows) = (portal.columns().unwrap_or_default().to_vec(), Vec::new());
        while self.0.next(&mut portal)? {
            let row = portal.row().iter().zip(&described).map(|(value, column)| {
                (!value.is_null()).then(|| column.ty.to_text(value, self.0.values())).transpose()
            });
            rows.push(row.collect::<Result<_, _>>()?);
        }
        self.0.sync()?;
        Ok(Rows { columns: columns(&described), rows, affected: portal.rows_affected() })
    }
}

fn columns(described: &[rowproof_engine::Column]) -> Vec<Column> {
    described.iter().map(|it| Column { name: it.name.clone(), ty: type_name(&it.ty) }).collect()
}

/// The engine calls a built-in type as messages do, and the analyzer as the catalog does.
fn type_name(ty: &Type) -> String {
    const RESPELLED: [&str; 14] = [
        "bool",
        "bpchar",
        "char",
        "float4",
        "float8",
        "int2",
        "int4",
        "int8",
        "time",
        "timestamp",
        "timestamptz",
        "timetz",
        "varbit",
        "varchar",
    ];
    let ty = ty.base();
    if let Kind::Array(element) = ty.kind() {
        return format!("{}[]", type_name(element));
    }
    let is_it = |name: &&str| Type::named(name).is_some_and(|named| named.oid() == ty.oid());
    RESPELLED.into_iter().find(is_it).unwrap_or(ty.name()).to_owned()
}

impl From<rowproof_engine::Error> for Error {
    fn from(error: rowproof_engine::Error) -> Self {
        let constraint = error.constraint().map(str::to_owned);
        Error { constraint, ..Error::statement(error.code(), error.message()) }
    }
}
