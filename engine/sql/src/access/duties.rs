//! What is left to do for constraints when a statement, or a transaction, has written all its rows.

use std::sync::Arc;

use rowproof_analyzer::ids::RelationId;
use rowproof_values::Value;

use super::Context;
use crate::error::Result;
use crate::schema::{Action, Deferral, ForeignKey};

#[derive(Clone, Debug)]
pub(super) enum Duty {
    /// A deferrable unique index has several entries with these values.
    Unique {
        table: RelationId,
        index: u32,
        values: Vec<u8>,
        row: Vec<Value>,
    },
    /// A child has these values, and no parent had them.
    Parent {
        reference: Arc<ForeignKey>,
        values: Vec<Value>,
    },
    Children(Departure),
}

/// A parent has given up its key.
#[derive(Clone, Debug)]
pub(super) struct Departure {
    pub(super) reference: Arc<ForeignKey>,
    pub(super) old: Vec<Value>,
    /// `None` if it was deleted.
    pub(super) new: Option<Vec<Value>>,
    pub(super) action: Action,
}

/// What a transaction has put off until it commits.
#[derive(Clone, Debug, Default)]
pub(crate) struct Deferred {
    /// Shared with the savepoints.
    batches: Vec<Arc<[Duty]>>,
    /// What SET CONSTRAINTS said, oldest first: a table and a name, or `None` for all.
    modes: Vec<(Option<(RelationId, String)>, bool)>,
}

impl Deferred {
    pub(crate) fn is_empty(&self) -> bool {
        self.batches.is_empty()
    }

    pub(crate) fn set_mode(&mut self, constraint: Option<(RelationId, String)>, deferred: bool) {
        self.modes.push((constraint, deferred));
    }

    /// Whether a check on this table is still to come, so that its definition must stay.
    pub(crate) fn concerns(&self, id: RelationId) -> bool {
        self.batches.iter().flat_map(|batch| &**batch).any(|duty| match duty {
            Duty::Unique { table, .. } => *table == id,
            Duty::Parent { reference, .. } | Duty::Children(Departure { reference, .. }) => {
                reference.child == id || reference.parent == id
            }
        })
    }

    fn defers(&self, table: RelationId, name: &str, deferral: Deferral) -> bool {
        let applies = |named: &Option<(RelationId, String)>| {
            named.as_ref().is_none_or(|named| named.0 == table && named.1 == name)
        };
        let said = self.modes.iter().rfind(|mode| applies(&mode.0)).map(|mode| mode.1);
        deferral != Deferral::Never && said.unwrap_or(deferral == Deferral::InitiallyDeferred)
    }
}

impl Context<'_> {
    /// Runs the actions of foreign keys, and checks each constraint that is not deferred.
    #[inline]
    pub(crate) fn finish_statement(&mut self) -> Result<()> {
        if self.duties.is_empty() { Ok(()) } else { self.do_duties() }
    }

    /// Checks what was deferred and no longer is, or with `all` everything.
    pub(crate) fn check_deferred(&mut self, all: bool) -> Result<()> {
        if all {
            self.session.deferred.set_mode(None, false);
        }
        for batch in std::mem::take(&mut self.session.deferred.batches) {
            self.duties.extend_from_slice(&batch);
        }
        self.finish_statement()
    }

    fn is_deferred(&self, duty: &Duty) -> Result<bool> {
        let deferred = &self.session.deferred;
        Ok(match duty {
            Duty::Unique { table, index, .. } => {
                let table = self.schema.table(*table)?;
                let index = table.index(*index)?;
                deferred.defers(table.id, &index.name, index.deferral)
            }
            Duty::Children(departure) if departure.action != Action::Nothing => false,
            Duty::Parent { reference, .. } | Duty::Children(Departure { reference, .. }) => {
                deferred.defers(reference.child, &reference.name, reference.deferral)
            }
        })
    }

    /// Actions can make more duties. The checks come when there are no more.
    fn do_duties(&mut self) -> Result<()> {
        let (mut checks, mut unattended, mut later) = (Vec::new(), Vec::new(), Vec::new());
        while !self.duties.is_empty() {
            let mut actions = Vec::new();
            for duty in std::mem::take(&mut self.duties) {
                match duty {
                    _ if self.is_deferred(&duty)? => later.push(duty),
                    Duty::Children(left) if left.action == Action::Nothing => unattended.push(left),
                    Duty::Children(departure) => actions.push(departure),
                    _ => checks.push(duty),
                }
            }
            self.follow(actions)?;
        }
        self.follow(unattended)?;
        for duty in checks {
            self.check_interrupt()?;
            match duty {
                Duty::Unique { table, index, values, row } => {
                    let table = self.schema.table(table)?;
                    if self.has_duplicates(table.index(index)?, &values)? {
                        return Err(self.duplicate(&table, table.index(index)?, &row));
                    }
                }
                Duty::Parent { reference, values } => self.require_parent(&reference, &values)?,
                Duty::Children(_) => {}
            }
        }
        if !later.is_empty() {
            self.session.deferred.batches.push(later.into());
        }
        Ok(())
    }
}
