//! What is known of a relation's rows.

use std::rc::Rc;

use super::logic::{Formulas, Lit};
use super::values::ValueId;
use crate::algebra::ColumnId;

/// The facts of one relation, for one row of each query around it.
#[derive(Clone)]
pub(super) struct Rows {
    /// The columns that it gives.
    pub(super) columns: Vec<ColumnId>,
    /// True of every row. If they contradict each other, there is no row.
    pub(super) holds: Vec<Lit>,
    /// Two rows that agree on all these are one row.
    pub(super) identity: Vec<ValueId>,
    /// Dependencies that hold within one evaluation of it.
    pub(super) dependencies: Vec<Dependency>,
    /// A condition on the outer rows under which there is surely a row.
    pub(super) nonempty: Lit,
    /// The scans each of whose table's rows is among its rows, for foreign keys to find.
    pub(super) covers: Vec<usize>,
}

/// Two rows that satisfy `when`, and agree on `from`, agree on `to`.
#[derive(Clone)]
pub(super) struct Dependency {
    pub(super) from: Vec<ValueId>,
    pub(super) to: Vec<ValueId>,
    pub(super) when: Lit,
    /// It comes from a part of the query that gives the same rows whenever it is run.
    pub(super) lasting: bool,
    /// What to tell the user if it bounds the rows.
    pub(super) why: Option<Rc<str>>,
}

impl Dependency {
    pub(super) fn new(from: Vec<ValueId>, to: Vec<ValueId>) -> Self {
        Dependency { from, to, when: Lit::TRUE, lasting: false, why: None }
    }
}

impl Rows {
    pub(super) fn new(columns: Vec<ColumnId>, identity: Vec<ValueId>, nonempty: Lit) -> Self {
        Rows {
            columns,
            holds: Vec::new(),
            identity,
            dependencies: Vec::new(),
            nonempty,
            covers: Vec::new(),
        }
    }

    /// No two rows agree on `key`.
    pub(super) fn add_key(&mut self, key: Vec<ValueId>, why: &str) {
        self.add_key_when(key, Lit::TRUE, why);
    }

    pub(super) fn add_key_when(&mut self, key: Vec<ValueId>, when: Lit, why: &str) {
        self.dependencies.push(Dependency {
            when,
            why: Some(why.into()),
            ..Dependency::new(key, self.identity.clone())
        });
    }

    /// Some rows may be dropped.
    pub(super) fn thin(&mut self) {
        self.nonempty = Lit::FALSE;
        self.covers.clear();
    }

    /// Restates its facts for rows that have one of its rows only where `present` holds.
    pub(super) fn guard(&mut self, logic: &mut Formulas, present: Lit) {
        let holds = logic.all(&self.holds);
        self.holds = vec![logic.implies(present, holds)];
        for dependency in &mut self.dependencies {
            dependency.when = logic.and(dependency.when, present);
        }
    }

    /// Restates its dependencies for rows from many evaluations, where those that agree on
    /// `evaluation` gave the same rows.
    pub(super) fn repeat(&mut self, evaluation: &[ValueId]) {
        for dependency in self.dependencies.iter_mut().filter(|dependency| !dependency.lasting) {
            dependency.from.extend(evaluation);
        }
    }

    /// Takes in the facts of a relation whose row is a part of each of its own.
    pub(super) fn absorb(&mut self, mut other: Rows) {
        self.columns.append(&mut other.columns);
        self.holds.append(&mut other.holds);
        self.identity.append(&mut other.identity);
        self.dependencies.append(&mut other.dependencies);
    }
}
