//! Functions that give rows. Several run in step, and those that end early give NULL.

use std::fmt;
use std::sync::Arc;

use rowproof_analyzer::ids::{RelationId, Slot};
use rowproof_values::registry::{Args, Call, Rows, SetFn};
use rowproof_values::{Record, Type, Value};

use super::{Blueprint, Env, Operator};
use crate::error::{Error, Result};
use crate::vm::memory::{Spool, SpoolReader};
use crate::vm::{Reg, Regs, Routine};

#[derive(Debug)]
pub(crate) struct Sets {
    pub(crate) calls: Vec<SetCall>,
    pub(crate) ordinality: Option<Reg>,
}

#[derive(Debug)]
pub(crate) struct SetCall {
    pub(crate) source: Source,
    pub(crate) args: Regs,
    pub(crate) columns: Vec<Reg>,
    /// The columns are the fields of each result.
    pub(crate) fields: bool,
    /// What the query says that they are, which nothing has checked yet.
    pub(crate) declared: Option<Type>,
}

#[derive(Clone)]
pub(crate) struct Source {
    pub(crate) name: String,
    /// A NULL argument gives no rows.
    pub(crate) strict: bool,
    pub(crate) volatile: bool,
    pub(crate) producer: Producer,
}

#[derive(Clone)]
pub(crate) enum Producer {
    Library(SetFn, Arc<Call>),
    Routine(Arc<Routine>),
    /// One row, which is its argument.
    Single,
    /// These slots of a relation that has no tree.
    Virtual(RelationId, Vec<Slot>),
}

enum Stream {
    Values(Rows),
    Stored(Box<(Spool, SpoolReader)>),
}

struct Stepping {
    plan: Arc<Sets>,
    streams: Vec<Option<Stream>>,
    given: usize,
}

impl Blueprint for Sets {
    fn start(self: Arc<Self>) -> Box<dyn Operator> {
        Box::new(Stepping { plan: self, streams: Vec::new(), given: 0 })
    }
}

impl SetCall {
    fn stream(&self, env: &mut Env) -> Result<Option<Stream>> {
        let values = self.args.of(env.regs);
        if self.source.strict && values.iter().any(Value::is_null) {
            return Ok(None);
        }
        Ok(Some(Stream::Values(match &self.source.producer {
            Producer::Library(function, call) => {
                function(&Args { values, call, cx: env.cx.values() })?
            }
            Producer::Single => Box::new(std::iter::once(Ok(values[0].clone()))),
            Producer::Virtual(relation, slots) => {
                let (ty, slots) = (Type::record([]), slots.clone());
                let rows = env.cx.virtual_rows(*relation, &slots)?.into_iter();
                Box::new(rows.map(move |mut row| {
                    let fields = slots.iter().map(|slot| std::mem::take(&mut row[*slot])).collect();
                    Ok(Record::new(ty.clone(), fields).into())
                }))
            }
            Producer::Routine(routine) => {
                let mut rows = Spool::new(env.budget(), 1);
                routine.run(self.args, env, &mut |value, codec| {
                    rows.push(std::iter::once(value.clone()), codec).map(|()| true)
                })?;
                return Ok(Some(Stream::Stored(Box::new((rows, SpoolReader::default())))));
            }
        })))
    }

    fn fits(&self, row: &Record) -> bool {
        let mut pairs = self.declared.iter().flat_map(Type::fields).zip(row.ty.fields());
        row.fields.len() == self.columns.len() && pairs.all(|(a, b)| a.ty.kind() == b.ty.kind())
    }

    fn put(&self, value: Value, regs: &mut [Value]) -> Result<()> {
        match value {
            Value::Null => self.columns.iter().for_each(|reg| regs[reg.at()] = Value::Null),
            value if !self.fields => regs[self.columns[0].at()] = value,
            Value::Record(row) if self.fits(&row) => {
                self.columns
                    .iter()
                    .zip(&row.fields)
                    .for_each(|(reg, v)| regs[reg.at()] = v.clone());
            }
            _ => {
                let message = "function return row and query-specified return row do not match";
                return Err(Error::new("42804", message));
            }
        }
        Ok(())
    }
}

impl Operator for Stepping {
    fn open(&mut self, env: &mut Env) -> Result<()> {
        self.streams =
            self.plan.calls.iter().map(|call| call.stream(env)).collect::<Result<_>>()?;
        self.given = 0;
        Ok(())
    }

    fn next(&mut self, env: &mut Env) -> Result<bool> {
        let mut found = false;
        for (call, stream) in self.plan.calls.iter().zip(&mut self.streams) {
            let value = match stream {
                Some(Stream::Values(values)) => values.next().transpose()?,
                Some(Stream::Stored(rows)) if self.given < rows.0.len() => {
                    let (rows, reader) = &mut **rows;
                    Some(rows.row(self.given, reader, env.codec)?[0].clone())
                }
                _ => None,
            };
            found |= value.is_some();
            stream.take_if(|_| value.is_none());
            call.put(value.unwrap_or_default(), env.regs)?;
        }
        self.given += 1;
        self.plan.ordinality.inspect(|reg| env.regs[reg.at()] = Value::Int(self.given as i64));
        Ok(found)
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}
