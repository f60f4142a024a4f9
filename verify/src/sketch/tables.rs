//! Rows of unknowns, and what the schema wants of them: checks, keys and parents.

use rowproof_analyzer::catalog::{
    Catalog, ColumnDefault, ForeignKey, Index, IndexKey, Relation, StoredExpr, TypeKind,
};
use rowproof_analyzer::ids::{RelationId, Slot};

use super::kinds::Kind;
use super::terms::Term;
use super::unknowns::{Bound, Id};
use super::world::Defiance;
use super::{Scope, Sketch};
use crate::spelling::{column_name, table_name};

/// Past this many rows, those that are there are used again.
const ENOUGH_ROWS: usize = 60;

#[derive(Clone, Debug)]
pub(super) struct Draft {
    pub(super) table: RelationId,
    /// By slot.
    pub(super) cells: Vec<Id>,
    pub(super) role: Role,
    /// The tables of the rows that it was made for, as a parent.
    children: Vec<RelationId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Stored,
    /// The statement writes it.
    Planned,
    /// It has turned out to be an earlier row.
    Merged,
}

/// The columns that a key is made of, also through expressions.
fn key_slots(index: &Index) -> Vec<Slot> {
    let slots = index.keys.iter().flat_map(|key| match key {
        IndexKey::Column(slot) => vec![*slot],
        IndexKey::Expression(expr) => expr.columns.iter().map(|(_, slot)| *slot).collect(),
    });
    slots.collect()
}

/// Unique and exclusion constraints.
fn keys(table: &Relation) -> impl Iterator<Item = &Index> {
    table.indexes.iter().filter(|index| index.unique || index.constraint.is_some())
}

/// Whether a sequence numbers the column.
pub(super) fn is_serial(catalog: &Catalog, default: &ColumnDefault) -> bool {
    match default {
        ColumnDefault::Identity { .. } => true,
        ColumnDefault::Value(expr) => {
            expr.uses.functions.iter().any(|id| catalog.function(*id).name == "nextval")
                || !expr.uses.relations.is_empty()
        }
        _ => false,
    }
}

impl Scope<'_> {
    /// For an expression that is stored with a table or a domain.
    fn of_row(cells: &[Id], is_check: bool) -> Self {
        let columns = cells.iter().map(|id| Term::from(*id)).enumerate().collect();
        Scope { columns, is_check, ..Scope::default() }
    }
}

impl<'a> Sketch<'a> {
    pub(super) fn is_full(&self) -> bool {
        self.rows.len() >= ENOUGH_ROWS
    }

    fn cell(&mut self, table: RelationId, slot: Slot, role: Role) -> Id {
        let (relation, dialect) = (self.catalog.relation(table), self.subject.dialect);
        let column = &relation.columns[slot];
        if column.dropped {
            return self.unknowns.add(Kind::Any);
        }
        let id = self.unknown(column.ty, &column.modifier, &column.declared);
        let unknown = self.unknowns.define(id);
        unknown.is_null = unknown.is_null.or(column.not_null.as_ref().map(|_| false));
        unknown.is_key = keys(relation).any(|index| key_slots(index).contains(&slot));
        unknown.is_serial = is_serial(self.catalog, &column.default);
        if role == Role::Stored && matches!(column.default, ColumnDefault::Generated(_)) {
            let (name, table) =
                (column_name(dialect, &column.name), table_name(self.catalog, dialect, table));
            unknown.source = Some(format!("SELECT {name} FROM {table} LIMIT 1"));
        }
        id
    }

    fn add_row(&mut self, table: RelationId, role: Role, children: Vec<RelationId>) -> usize {
        let relation = self.catalog.relation(table);
        let mut cells: Vec<Id> =
            (0..relation.columns.len()).map(|it| self.cell(table, it, role)).collect();
        // A full-text table is searched through a hidden column of its own name.
        if let Some(slot) = relation.slot(&relation.name).filter(|it| relation.columns[*it].hidden)
        {
            cells[slot] = cells[0];
        }
        for (slot, column) in relation.live_columns() {
            if let ColumnDefault::Generated(StoredExpr { bound: Some(expr), .. }) = &column.default
            {
                let value = self.term(expr, &mut Scope::of_row(&cells, true));
                if matches!(value, Term::Constant(_)) {
                    self.unknowns.set_null(cells[slot], false);
                }
                self.equate(&cells[slot].into(), &value);
            }
        }
        self.rows.push(Draft { table, cells, role, children });
        self.rows.len() - 1
    }

    fn stored(&self, table: RelationId) -> Vec<usize> {
        let is_one =
            |at: &usize| self.rows[*at].table == table && self.rows[*at].role == Role::Stored;
        (0..self.rows.len()).filter(is_one).collect()
    }

    /// The cells of a row for a scan to find.
    pub(super) fn stored_row(&mut self, table: RelationId) -> Vec<Id> {
        let known = self.is_full().then(|| self.stored(table).pop()).flatten();
        let row = known.unwrap_or_else(|| self.add_row(table, Role::Stored, Vec::new()));
        self.rows[row].cells.clone()
    }

    /// The row that a write stores. The columns without a value get their defaults.
    pub(super) fn planned_row(&mut self, table: RelationId, values: &[(Slot, Term)]) -> bool {
        let row = self.add_row(table, Role::Planned, Vec::new());
        let mut granted = true;
        for (slot, column) in self.catalog.relation(table).live_columns() {
            if matches!(column.default, ColumnDefault::Generated(_)) {
                continue;
            }
            let given = values.iter().find(|(given, _)| *given == slot).map(|it| it.1.clone());
            let term = given.unwrap_or_else(|| match &column.default {
                ColumnDefault::None => Term::Null,
                ColumnDefault::Value(StoredExpr { bound: Some(expr), .. })
                    if expr.without_casts().args.is_empty() =>
                {
                    self.term(expr, &mut Scope::default())
                }
                _ => Term::Other,
            });
            let cell = self.rows[row].cells[slot];
            if matches!(term, Term::Constant(_) | Term::Now) {
                self.unknowns.set_null(cell, false);
            }
            // A check may compare it with a time that must then be later, or earlier.
            if matches!(term, Term::Now) {
                let is_lower = self.rng.bool();
                self.unknowns.bound(cell, Bound { is_lower, text: None, plus: 0 });
            }
            // A trigger may fill in what is missing.
            granted &= self.equate(&cell.into(), &term) || matches!(term, Term::Null);
        }
        granted
    }

    /// A row for a function to find. It has the arguments that go by the names of its columns.
    pub(super) fn row_for_arguments(&mut self, table: RelationId) {
        let cells = self.stored_row(table);
        let columns: Vec<_> = self.catalog.relation(table).live_columns().collect();
        for (position, (_, ty)) in self.subject.params.iter().enumerate() {
            let alike: Vec<_> = columns.iter().filter(|(_, column)| column.ty == *ty).collect();
            let choice =
                if self.rng.bool() { alike.first().copied() } else { self.rng.choice(alike) };
            if let Some((slot, _)) = choice {
                self.unknowns.unite(self.params[position], cells[*slot]);
            }
        }
    }

    /// Adds what the schema asks for to the rows that the query has asked for.
    pub(super) fn complete_rows(&mut self) {
        self.merge_rows();
        let asked = self.rows.len();
        for _ in 0..self.mood.siblings.min(2 * asked) {
            let row = self.rng.usize(..asked);
            self.add_sibling(row, None);
        }
        let defies_keys = self.mood.defiance == Some(Defiance::Duplicates);
        for row in (0..asked).filter(|_| defies_keys) {
            keys(self.catalog.relation(self.rows[row].table))
                .for_each(|key| self.add_sibling(row, Some(key)));
        }
        let mut next = 0;
        while next < self.rows.len() {
            if self.rows[next].role != Role::Merged {
                self.constrain(next);
            }
            next += 1;
        }
        if !defies_keys {
            self.merge_rows();
        }
        while let Some((id, ty)) = self.domains.pop() {
            let TypeKind::Domain(domain) = &self.catalog.type_def(ty).kind else { continue };
            for check in domain.constraints.iter().filter_map(|(_, check)| check.as_ref()) {
                let pending = self.domains.len();
                self.pass(check, &[id]);
                self.domains.truncate(pending);
            }
        }
    }

    /// Two rows that agree on a unique key are one row.
    fn merge_rows(&mut self) {
        for later in 0..self.rows.len() {
            let table = self.rows[later].table;
            for earlier in self.stored(table).into_iter().filter(|earlier| *earlier < later) {
                let (a, b) = (self.rows[earlier].cells.clone(), self.rows[later].cells.clone());
                let agree = |slot: &Slot| {
                    self.unknowns.are_same(a[*slot], b[*slot])
                        && self.unknowns.get(a[*slot]).is_null != Some(true)
                };
                let mut whole =
                    keys(self.catalog.relation(table)).filter(|it| it.predicate.is_none());
                if self.rows[later].role == Role::Stored
                    && whole.any(|it| key_slots(it).iter().all(agree))
                {
                    a.into_iter().zip(b).for_each(|(a, b)| _ = self.unknowns.unite(a, b));
                    self.rows[later].role = Role::Merged;
                }
            }
        }
    }

    /// A row that is as like another as its keys allow, apart from a key that is `defied`.
    fn add_sibling(&mut self, row: usize, defied: Option<&Index>) {
        let mut sibling = self.rows[row].clone();
        if sibling.role != Role::Stored {
            return;
        }
        for index in keys(self.catalog.relation(sibling.table)) {
            let mut slots = key_slots(index);
            slots.retain(|slot| defied.is_none_or(|defied| !key_slots(defied).contains(slot)));
            if slots.iter().any(|slot| sibling.cells[*slot] != self.rows[row].cells[*slot]) {
                continue;
            }
            // NULLs do not clash, nor do rows outside a partial key.
            let is_open =
                |slot: &Slot| self.unknowns.get(sibling.cells[*slot]).is_null != Some(false);
            let open = slots.iter().copied().find(is_open).filter(|_| !index.nulls_not_distinct);
            if let Some(slot) = open.filter(|_| self.chance(self.mood.nulls)) {
                self.unknowns.set_null(sibling.cells[slot], true);
                continue;
            }
            let cells = &sibling.cells;
            if index.predicate.iter().any(|it| self.attempt(|this| this.judge(it, cells, false))) {
                continue;
            }
            self.rng.shuffle(&mut slots);
            // It differs where the query does not look, if it can.
            slots.sort_by_key(|slot| self.unknowns.get(sibling.cells[*slot]).is_tied);
            if let Some(slot) = slots.first() {
                sibling.cells[*slot] = self.cell(sibling.table, *slot, Role::Stored);
            }
        }
        self.rows.push(sibling);
    }

    fn judge(&mut self, condition: &'a StoredExpr, cells: &[Id], truth: bool) -> bool {
        let mut scope = Scope::of_row(cells, truth);
        condition.bound.as_ref().is_some_and(|expr| self.want(expr, truth, &mut scope))
    }

    fn pass(&mut self, check: &'a StoredExpr, cells: &[Id]) {
        if self.mood.reads_checks {
            (0..3).any(|_| self.attempt(|this| this.judge(check, cells, true)));
        }
    }

    fn constrain(&mut self, row: usize) {
        let Draft { table, cells, .. } = self.rows[row].clone();
        let relation = self.catalog.relation(table);
        let parents = relation.parents.iter().map(|parent| self.catalog.relation(*parent));
        let partitioned = parents.chain([relation]).rfind(|it| it.is_partitioned());
        let bounds = self.subject.partitions.get(&table).and_then(|all| self.rng.choice(all));
        if let Some((partitioned, values)) = partitioned.zip(bounds) {
            for (slot, value) in partitioned.partition_key.iter().zip(values) {
                if let Some(slot) = relation.slot(&partitioned.columns[*slot].name) {
                    self.unknowns.set_null(cells[slot], false);
                    self.unknowns.fix(cells[slot], value);
                }
            }
        }
        relation.checks.iter().for_each(|check| self.pass(&check.condition, &cells));
        // Text that an index converts must be fit for that.
        for key in relation.indexes.iter().flat_map(|index| &index.keys) {
            if let IndexKey::Expression(StoredExpr { bound: Some(expr), .. }) = key {
                self.term(expr, &mut Scope::of_row(&cells, false));
            }
        }
        // A wide key first: it may settle the columns of a narrow one.
        let mut foreign_keys: Vec<_> = self.foreign_keys(table).collect();
        foreign_keys.sort_by_key(|key| std::cmp::Reverse(key.columns.len()));
        foreign_keys.into_iter().for_each(|key| self.find_parent(row, key));
    }

    pub(super) fn foreign_keys(
        &self,
        table: RelationId,
    ) -> impl Iterator<Item = &'a ForeignKey> + use<'a> {
        let implied = self.subject.implied_keys.get(&table).into_iter().flatten();
        self.catalog.relation(table).foreign_keys.iter().chain(implied)
    }

    /// The row that a foreign key of this one refers to.
    pub(super) fn parent(&self, row: usize, key: &ForeignKey) -> Option<usize> {
        let child = &self.rows[row];
        self.rows.iter().position(|parent| {
            let mut pairs = key.columns.iter().zip(&key.parent_columns);
            parent.table == key.parent
                && (parent.role == Role::Stored || parent.role == child.role)
                && pairs
                    .all(|(own, its)| self.unknowns.are_same(child.cells[*own], parent.cells[*its]))
        })
    }

    fn find_parent(&mut self, row: usize, key: &'a ForeignKey) {
        let Draft { table, cells, mut children, .. } = self.rows[row].clone();
        let own: Vec<Id> = key.columns.iter().map(|slot| cells[*slot]).collect();
        children.push(table);
        let is_cycle = children.contains(&key.parent);
        let nullness = |id: &Id| self.unknowns.get(*id).is_null;
        let has_null = own.iter().any(|id| nullness(id) == Some(true));
        let open: Vec<Id> = own.iter().copied().filter(|id| nullness(id) != Some(false)).collect();
        let may_be_null = !open.is_empty() && (!key.match_full || open.len() == own.len());
        let is_remote = children.len() > 2 || is_cycle || self.is_full();
        let chance = if is_remote { self.mood.nulls.max(0.8) } else { self.mood.nulls };
        let has_parent = self.parent(row, key).is_some();
        if has_null || (may_be_null && !has_parent && self.chance(chance)) {
            let cleared = if key.match_full { open.len() } else { usize::from(!has_null) };
            open[..cleared].iter().for_each(|id| _ = self.unknowns.set_null(*id, true));
            return;
        }
        own.iter().for_each(|id| _ = self.unknowns.set_null(*id, false));
        if has_parent || (self.mood.defiance == Some(Defiance::Orphans) && self.rng.bool()) {
            return;
        }
        let link = |this: &mut Self, parent: usize| {
            let mut pairs = own.iter().zip(&key.parent_columns);
            pairs.all(|(own, slot)| this.unknowns.unite(*own, this.rows[parent].cells[*slot]))
        };
        // Only a row that is there can end a cycle of keys that take no NULL.
        let must_share = self.is_full()
            || children.iter().filter(|it| **it == key.parent).count() > 1
            || (is_cycle && !may_be_null && self.rng.bool());
        let known = self.stored(key.parent);
        if (must_share || (!is_cycle && self.chance(self.mood.sharing)))
            && self.any_of(known.len(), |this, at| link(this, known[at]))
        {
            return;
        }
        if self.rows.len() < 2 * ENOUGH_ROWS {
            let parent = self.add_row(key.parent, Role::Stored, children);
            link(self, parent);
        }
    }
}
