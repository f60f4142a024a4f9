//! Calls of functions that are written in SQL. Each statement of a body is a program of its own.

use std::sync::{Arc, OnceLock};

use rowproof_analyzer::engine::with_stack;
use rowproof_storage::Snapshot;
use rowproof_values::Value;
use rowproof_values::spill::Codec;

use super::operators::Env;
use super::{Execution, Program, Regs};
use crate::access::Context;
use crate::error::{Error, Result};

/// From this depth on, calls run on a stack of their own rather than the caller's.
const SHALLOW: usize = 8;
/// That stack is ample for so many.
const DEEPEST: usize = 3000;

/// The last program gives the result, as rows of one value.
type Programs = Arc<[Arc<Program>]>;
type Compile = dyn Fn(&Context) -> Result<Vec<Program>> + Send + Sync;

pub(crate) struct Routine {
    /// Tells it from every other function, and from the same one on other types.
    pub(crate) signature: String,
    pub(crate) volatile: bool,
    /// A body is compiled at its first call, because it may call itself.
    pub(crate) compile: Box<Compile>,
    pub(crate) programs: OnceLock<Programs>,
}

/// What a statement shares with the functions that it calls.
#[derive(Default)]
pub(super) struct Nesting {
    depth: usize,
    /// Deep calls keep their programs here, so that recursion builds no chain of programs.
    bodies: Vec<(String, Programs)>,
    pub(super) ticks: u8,
}

/// Takes a row, and says whether it wants another.
type Sink<'a> = dyn FnMut(&Value, &mut Codec) -> Result<bool> + Send + 'a;

impl Routine {
    pub(super) fn first(&self, args: Regs, env: &mut Env) -> Result<Value> {
        let mut first = Value::Null;
        self.run(args, env, &mut |value, _| {
            first = value.clone();
            Ok(false)
        })?;
        Ok(first)
    }

    pub(super) fn run(&self, args: Regs, env: &mut Env, sink: &mut Sink) -> Result<()> {
        if env.nesting.depth == DEEPEST {
            return Err(Error::new("54001", "stack depth limit exceeded"));
        }
        env.tick()?;
        env.nesting.depth += 1;
        let result = with_stack(env.nesting.depth == SHALLOW, || {
            let programs = self.programs(env)?;
            programs.iter().enumerate().try_for_each(|(at, program)| {
                let mut execution = Execution::new(program.clone(), args.of(env.regs));
                let fresh: Option<Snapshot> = self.volatile.then(|| env.cx.current());
                let snapshot = fresh.as_ref().unwrap_or(env.snapshot);
                let mut wanted = at + 1 == programs.len();
                env.cx.nested(|cx| {
                    while execution.next_in(cx, snapshot, env.nesting)? {
                        if wanted {
                            wanted = sink(&execution.row()[0], env.codec)?;
                            if !wanted && !program.changes_rows {
                                break;
                            }
                        }
                    }
                    Ok(())
                })
            })
        });
        env.nesting.depth -= 1;
        result.map_err(Error::without_position)
    }

    fn programs(&self, env: &mut Env) -> Result<Programs> {
        let shared = env.nesting.bodies.iter().find(|(other, _)| *other == self.signature);
        if let Some(programs) = self.programs.get().or(shared.map(|(_, programs)| programs)) {
            return Ok(programs.clone());
        }
        let programs: Programs = (self.compile)(env.cx)?.into_iter().map(Arc::new).collect();
        match env.nesting.depth < SHALLOW {
            true => _ = self.programs.set(programs.clone()),
            false => env.nesting.bodies.push((self.signature.clone(), programs.clone())),
        }
        Ok(programs)
    }
}

impl std::fmt::Debug for Routine {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.signature)
    }
}
