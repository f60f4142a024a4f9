//! Which keys have come by: for DISTINCT, UNION, hashed `IN` and the ties of a limit.

use std::sync::Arc;

use super::{Blueprint, Env, Key, Operator, internal};
use crate::error::Result;
use crate::vm::Request;
use crate::vm::memory::KeySet;

/// `Push` turns down a key that it has seen. [`Request::Seek`] only looks.
#[derive(Debug)]
pub(crate) struct Seen {
    pub(crate) key: Key,
    /// Equal keys come together, so only the last need be remembered.
    pub(crate) adjacent: bool,
}

struct Seeing {
    plan: Arc<Seen>,
    all: Option<KeySet>,
    last: Option<Vec<u8>>,
    key: Vec<u8>,
}

impl Blueprint for Seen {
    fn start(self: Arc<Self>) -> Box<dyn Operator> {
        Box::new(Seeing { plan: self, all: None, last: None, key: Vec::new() })
    }
}

impl Operator for Seeing {
    fn open(&mut self, env: &mut Env) -> Result<()> {
        (self.all, self.last) = ((!self.plan.adjacent).then(|| KeySet::new(env.budget())), None);
        Ok(())
    }

    fn push(&mut self, env: &mut Env) -> Result<bool> {
        self.plan.key.encode(env.regs, &mut self.key)?;
        if let Some(all) = &mut self.all {
            return all.insert(&self.key);
        }
        let new = self.last.as_ref() != Some(&self.key);
        std::mem::swap(self.last.get_or_insert_default(), &mut self.key);
        Ok(new)
    }

    fn ask(&mut self, _: &Request, env: &mut Env) -> Result<bool> {
        self.plan.key.encode(env.regs, &mut self.key)?;
        self.all.as_ref().ok_or_else(internal)?.contains(&self.key)
    }
}
