//! Sequences. Their state lies in storage's counters, outside transactions, so no rollback undoes it.

use rowproof_analyzer::ids::RelationId;

use super::Context;
use crate::error::{Error, Result};
use crate::schema::Sequence;

impl Context<'_> {
    pub(super) fn sequence(&self, id: RelationId) -> Result<Sequence> {
        self.schema.stored(id).and_then(|stored| stored.sequence).ok_or_else(|| {
            match self.schema.relation_name(id.0) {
                Some(name) => Error::new("42809", format!("\"{name}\" is not a sequence")),
                None => Error::new("42P01", format!("there is no relation with OID {}", id.0)),
            }
        })
    }

    fn changeable_sequence(&self, id: RelationId, function: &str) -> Result<Sequence> {
        let sequence = self.sequence(id)?;
        let read_only = self.session.settings.current.read_only;
        if read_only && !self.schema.is_temporary(self.schema.catalog.relation(id).schema) {
            self.require_writable(function)?;
        }
        Ok(sequence)
    }

    /// Its last value, and whether that has been handed out.
    pub(crate) fn sequence_state(&self, sequence: &Sequence) -> Result<(i64, bool)> {
        let [value, called] = sequence.counters().map(|id| self.txn.counter(id));
        // A later transaction has dropped or restarted it.
        Ok((value.ok_or_else(|| self.conflict())?, called == Some(1)))
    }

    pub(crate) fn set_sequence_state(&mut self, sequence: &Sequence, value: i64, called: bool) {
        for (id, value) in sequence.counters().into_iter().zip([value, called.into()]) {
            self.txn.update_counter(id, |_| Some(value));
        }
    }

    pub(crate) fn nextval(&mut self, id: RelationId) -> Result<i64> {
        let sequence = self.changeable_sequence(id, "nextval()")?;
        let Sequence { increment, min, max, cycle, .. } = sequence;
        let common = self.session.common.clone();
        let _alone = common.sequences.lock();
        let (last, called) = self.sequence_state(&sequence)?;
        let next = match last.checked_add(increment).filter(|next| (min..=max).contains(next)) {
            _ if !called => last,
            Some(next) => next,
            None if cycle => [max, min][usize::from(increment > 0)],
            None => {
                let (end, limit) = if increment > 0 { ("maximum", max) } else { ("minimum", min) };
                let name = &self.schema.catalog.relation(id).name;
                let message =
                    format!("nextval: reached {end} value of sequence \"{name}\" ({limit})");
                return Err(Error::new("2200H", message));
            }
        };
        match called {
            true => _ = self.txn.update_counter(sequence.counters()[0], |_| Some(next)),
            false => self.set_sequence_state(&sequence, next, true),
        }
        self.session.drawn.insert(id, next);
        self.session.last_drawn = Some(id);
        Ok(next)
    }

    pub(super) fn setval(&mut self, id: RelationId, value: i64, called: bool) -> Result<i64> {
        let sequence = self.changeable_sequence(id, "setval()")?;
        let Sequence { min, max, .. } = sequence;
        if !(min..=max).contains(&value) {
            let name = &self.schema.catalog.relation(id).name;
            let message = format!(
                "setval: value {value} is out of bounds for sequence \"{name}\" ({min}..{max})"
            );
            return Err(Error::new("22003", message));
        }
        let common = self.session.common.clone();
        let _alone = common.sequences.lock();
        self.sequence_state(&sequence)?;
        self.set_sequence_state(&sequence, value, called);
        if called {
            self.session.drawn.insert(id, value);
        }
        Ok(value)
    }

    pub(super) fn currval(&self, id: RelationId) -> Result<i64> {
        self.sequence(id)?;
        self.session.drawn.get(&id).copied().ok_or_else(|| {
            let name = &self.schema.catalog.relation(id).name;
            let message =
                format!("currval of sequence \"{name}\" is not yet defined in this session");
            Error::new("55000", message)
        })
    }

    pub(super) fn lastval(&self) -> Result<i64> {
        let value = self.session.last_drawn.and_then(|id| self.currval(id).ok());
        value.ok_or_else(|| Error::new("55000", "lastval is not yet defined in this session"))
    }
}
