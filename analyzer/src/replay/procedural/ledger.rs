//! What one top-level statement has done that we are not sure of.

use std::collections::BTreeSet;

use crate::catalog::Relation;
use crate::ids::{RelationId, Slot};
use crate::replay::session::{Session, Suspects};
use crate::span::Span;
use crate::syntax::lexer::Token;

pub(super) const UNCERTAIN: &str =
    "whether some of its DDL runs depends on rows, roles or settings";

/// A stretch of code that runs as a whole or not at all.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Region(pub(super) u32);

impl Region {
    /// The code that surely runs.
    pub(super) const CERTAIN: Region = Region(0);
}

/// A relation or a column that uncertain code created.
#[derive(Clone, PartialEq)]
pub(super) struct Birth {
    pub(super) region: Region,
    pub(super) relation: RelationId,
    pub(super) slot: Option<Slot>,
}

#[derive(Clone, Default)]
pub(super) struct Ledger {
    pub(super) births: Vec<Birth>,
    /// The names of what uncertain code has changed, and where.
    pub(super) touched: Vec<(Region, String)>,
    /// The hash of each uncertain statement.
    pub(super) tried: BTreeSet<u64>,
    /// Uncertain drops, which wait until their objects are in the way, and those objects' names.
    pub(super) deferred: Vec<(Vec<Token<'static>>, Vec<String>)>,
    /// Constraints and unique indexes that uncertain code dropped.
    pub(super) lost: Vec<(Span, RelationId, String)>,
    /// Tables that the code created and the catalog lacks, and whether a query may miss them.
    pub(super) ghosts: Vec<(Span, String, bool)>,
    /// The first thing that we could not follow.
    warning: Option<(Span, &'static str)>,
    names: BTreeSet<String>,
    relations: BTreeSet<RelationId>,
    everything: bool,
}

impl Ledger {
    /// What a clone costs, in steps.
    pub(super) fn size(&self) -> usize {
        self.touched.len()
            + self.births.len()
            + self.deferred.len()
            + self.ghosts.len()
            + self.names.len()
    }

    /// Warns that the catalog may differ from the database, though not so that a proof fails.
    pub(super) fn warn(&mut self, span: Span, why: &'static str) {
        self.warning.get_or_insert((span, why));
    }

    pub(super) fn doubt(&mut self, span: Span, why: &'static str, suspects: Suspects) {
        match suspects {
            Suspects::All => self.doubt_all(span, why),
            Suspects::Named(names) => self.names.extend(names),
        }
        self.warn(span, why);
    }

    pub(super) fn doubt_all(&mut self, span: Span, why: &'static str) {
        if !std::mem::replace(&mut self.everything, true) {
            self.warning = Some((span, why));
        }
    }

    /// Doubts a relation under whatever name it ends up with, and whichever ends up with its name.
    pub(super) fn doubt_relation(
        &mut self,
        span: Span,
        why: &'static str,
        id: RelationId,
        name: &str,
    ) {
        self.relations.insert(id);
        self.doubt(span, why, Suspects::Named([name.to_owned()].into()));
    }

    /// Whether code in `region` cannot be sure that this relation, or this column of it, exists.
    pub(super) fn may_lack(
        &self,
        region: Region,
        id: RelationId,
        of: &Relation,
        slot: Option<Slot>,
    ) -> bool {
        slot.map_or(of.uncertain, |slot| of.columns[slot].uncertain)
            || self
                .births
                .iter()
                .any(|birth| (birth.relation, birth.slot) == (id, slot) && birth.region != region)
    }

    pub(super) fn close(mut self, session: &mut Session) {
        for Birth { relation, slot, .. } in &self.births {
            let Some(of) = session.catalog.relations.get_mut(*relation) else { continue };
            match slot.and_then(|slot| of.columns.get_mut(slot)) {
                Some(column) => column.uncertain = true,
                None => of.uncertain = true,
            }
        }
        for (span, id, name) in std::mem::take(&mut self.lost) {
            // One that was added again proves nothing, and keeps its name from a later guard.
            let Some(of) = session.catalog.relations.get(id) else { continue };
            let mut names = (of.indexes.iter().map(|index| &index.name))
                .chain(of.foreign_keys.iter().map(|key| &key.name))
                .chain(of.checks.iter().map(|check| &check.name));
            if !names.any(|other| *other == name) {
                self.doubt_relation(span, UNCERTAIN, id, &of.name);
            }
        }
        if let Some((span, ..)) = self.ghosts.iter().find(|(.., missed)| *missed) {
            self.warn(*span, "it creates a table whose name is known only at run time");
        }
        let Some((span, why)) = self.warning else { return };
        let found = self.relations.iter().filter_map(|id| session.catalog.relations.get(*id));
        self.names.extend(found.map(|relation| relation.name.clone()));
        session.doubt(
            span,
            why,
            if self.everything { Suspects::All } else { Suspects::Named(self.names) },
        );
    }
}
