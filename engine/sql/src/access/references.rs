//! Foreign keys.
//!
//! A child locks its parent's entry in the referenced index, with the lock that only the entry's
//! removal conflicts with. So a parent that gives up its key has waited for every transaction that
//! was adding a child, and finds all its children in the latest version, whatever its own snapshot.

use std::sync::Arc;

use foldhash::HashMap;
use rowproof_analyzer::ids::Slot;
use rowproof_storage::{Error as StorageError, Isolation, Locked, RowLock, Wait};
use rowproof_values::row::Row;
use rowproof_values::{Type, Value};

use super::duties::{Departure, Duty};
use super::pairing::{self, Pairing};
use super::rows::encode;
use super::{Context, RowKey};
use crate::error::{Error, Result};
use crate::schema::{Action, ForeignKey, Index, Table};

fn pick(row: &[Value], slots: &[Slot]) -> Vec<Value> {
    slots.iter().map(|slot| row[*slot].clone()).collect()
}

/// A foreign key with its two tables.
struct Link<'a> {
    reference: &'a ForeignKey,
    child: Arc<Table>,
    parent: Arc<Table>,
}

impl Link<'_> {
    fn types(&self, position: usize) -> (&Type, &Type) {
        let (own, theirs) = (&self.reference.columns, &self.reference.parent_columns);
        (&self.child.column(own[position]).ty, &self.parent.column(theirs[position]).ty)
    }

    fn pairing(&self, position: usize) -> Result<Pairing> {
        let (own, theirs) = self.types(position);
        Pairing::of(own, theirs).ok_or_else(|| pairing::refusal(&self.reference.name, own, theirs))
    }

    /// A child's values as its parent would have them.
    fn as_parent(&self, values: &[Value]) -> Result<Vec<Value>> {
        let values = values.iter().enumerate();
        values.map(|(position, value)| Ok(self.pairing(position)?.upward(value))).collect()
    }

    /// An index of the child that begins with the key's columns, and their positions in the key.
    fn child_index(&self) -> Option<(&Index, Vec<usize>)> {
        let columns = &self.reference.columns;
        let usable = |position: &usize| matches!(self.pairing(*position), Ok(Pairing::Alike));
        self.child.indexes.iter().filter(|index| index.predicate.is_none()).find_map(|index| {
            let leading = index.keys.get(..columns.len())?.iter();
            let place = |slot| columns.iter().position(|own| Some(*own) == slot).filter(usable);
            let places: Vec<_> = leading.map(|key| place(key.slot())).collect::<Option<_>>()?;
            (0..columns.len()).all(|at| places.contains(&at)).then_some((index, places))
        })
    }

    fn fault(&self, code: &'static str, message: String, detail: String) -> Error {
        self.child.fault(code, message).with_constraint(&self.reference.name).with_detail(detail)
    }
}

impl Context<'_> {
    fn link<'r>(&self, reference: &'r ForeignKey) -> Result<Link<'r>> {
        let (child, parent) =
            (self.schema.table(reference.child)?, self.schema.table(reference.parent)?);
        Ok(Link { reference, child, parent })
    }

    /// Fails if a column cannot be compared with the one that it refers to.
    pub(crate) fn check_reference_types(&self, reference: &ForeignKey) -> Result<()> {
        let link = self.link(reference)?;
        (0..reference.columns.len()).try_for_each(|position| link.pairing(position).map(drop))
    }

    /// The key in the referenced index of a parent with these values.
    fn parent_key(&self, link: &Link, values: &[Value]) -> Result<Vec<u8>> {
        let mut key = Vec::with_capacity(24);
        for part in &link.parent.index(link.reference.index)?.keys {
            let mut columns = link.reference.parent_columns.iter();
            let position = columns.position(|slot| Some(*slot) == part.slot());
            part.encode(&values[position.ok_or_else(|| Error::internal("a lost key"))?], &mut key)?;
        }
        Ok(key)
    }

    /// Whether a parent has these values. If so, it keeps them until the transaction ends.
    fn hold_parent(&mut self, link: &Link, values: &[Value]) -> Result<bool> {
        let (tree, key) =
            (link.parent.index(link.reference.index)?.tree, self.parent_key(link, values)?);
        let seen = self.txn.view().contains(tree, &key)?;
        let usable = seen
            || self.txn.isolation() == Isolation::ReadCommitted
                && self.txn.latest().contains(tree, &key)?;
        if !usable {
            return Ok(false);
        }
        match self.txn.lock_row(tree, &key, RowLock::KeyShare, Wait::Block)? {
            Locked::Unchanged => Ok(seen),
            _ => Ok(self.txn.latest().contains(tree, &key)?),
        }
    }

    /// Whether a child with these values needs no parent, or has one.
    fn is_attended(&mut self, link: &Link, values: &[Value]) -> Result<bool> {
        match values.iter().filter(|value| value.is_null()).count() {
            0 => self.hold_parent(link, &link.as_parent(values)?),
            nulls => Ok(nulls == values.len() || !link.reference.match_full),
        }
    }

    /// A child has been given its values.
    pub(super) fn refer(&mut self, reference: &Arc<ForeignKey>, row: &[Value]) -> Result<()> {
        let values = pick(row, &reference.columns);
        if !self.is_attended(&self.link(reference)?, &values)? {
            self.duties.push(Duty::Parent { reference: reference.clone(), values });
        }
        Ok(())
    }

    /// A child has been changed. Its parent's type says whether it now refers to another.
    pub(super) fn refer_again(
        &mut self,
        reference: &Arc<ForeignKey>,
        old: &[Value],
        new: &[Value],
    ) -> Result<()> {
        let slots = reference.columns.iter().enumerate();
        for (position, slot) in slots.filter(|(_, slot)| old[**slot] != new[**slot]) {
            let link = self.link(reference)?;
            let (pairing, ty) = (link.pairing(position)?, link.types(position).1);
            if !ty.equal(&pairing.upward(&old[*slot]), &pairing.upward(&new[*slot])) {
                return self.refer(reference, new);
            }
        }
        Ok(())
    }

    /// A parent has been changed, or without a `new` row deleted.
    pub(super) fn unrefer(
        &mut self,
        reference: &Arc<ForeignKey>,
        parent: &Table,
        old: &[Value],
        new: Option<&[Value]>,
    ) {
        let slots = &reference.parent_columns;
        let kept = |new: &[Value]| match reference.on_update {
            Action::Nothing => {
                slots.iter().all(|slot| parent.column(*slot).ty.equal(&old[*slot], &new[*slot]))
            }
            // A change of spelling alone, as from 1.0 to 1.00, sets off an action too.
            _ => encode(&pick(old, slots)) == encode(&pick(new, slots)),
        };
        if !new.is_some_and(kept) && slots.iter().all(|slot| !old[*slot].is_null()) {
            self.duties.push(Duty::Children(Departure {
                reference: reference.clone(),
                old: pick(old, slots),
                new: new.map(|new| pick(new, slots)),
                action: if new.is_some() { reference.on_update } else { reference.on_delete },
            }));
        }
    }

    /// Calls `visit` with the key and the referring values of each child in the latest version.
    fn each_child(
        &mut self,
        link: &Link,
        mut visit: impl FnMut(&mut Self, &[u8], Vec<Value>) -> Result<()>,
    ) -> Result<()> {
        let mut rows = self.txn.latest().cursor(link.child.tree)?;
        while rows.move_next()? {
            self.check_interrupt()?;
            let row = Row::new(rows.value()?)?;
            let value = |slot: &Slot| row.get(*slot, &link.child.column(*slot).ty);
            let values = link.reference.columns.iter().map(value).collect::<Result<_, _>>()?;
            visit(self, rows.key(), values)?;
        }
        Ok(())
    }

    /// The children in the latest version of each of these parents' keys, with that key's position.
    fn children(&mut self, link: &Link, parents: &[&[Value]]) -> Result<Vec<(usize, RowKey)>> {
        let mut found = Vec::new();
        if let Some((index, places)) = link.child_index() {
            let mut entries = self.txn.latest().cursor(index.tree)?;
            for (position, values) in parents.iter().enumerate() {
                let mut prefix = Vec::new();
                for (part, place) in index.keys.iter().zip(&places) {
                    part.encode(&values[*place], &mut prefix)?;
                }
                entries.set_prefix(&prefix);
                while entries.move_next()? {
                    found.push((position, index.row_key(entries.key(), entries.value()?)?.into()));
                }
            }
            return Ok(found);
        }
        let mut wanted = HashMap::default();
        for (position, values) in parents.iter().enumerate() {
            wanted.entry(self.parent_key(link, values)?).or_insert(position);
        }
        self.each_child(link, |cx, key, values| {
            if let Some(position) = wanted.get(&cx.parent_key(link, &link.as_parent(&values)?)?) {
                found.push((*position, key.into()));
            }
            Ok(())
        })?;
        Ok(found)
    }

    /// Fails if some child still has these values and no parent.
    pub(super) fn require_parent(
        &mut self,
        reference: &ForeignKey,
        values: &[Value],
    ) -> Result<()> {
        let link = self.link(reference)?;
        if self.is_attended(&link, values)? {
            return Ok(());
        }
        let whole = !values.iter().any(Value::is_null);
        let mut remains = false;
        if whole {
            remains = !self.children(&link, &[&link.as_parent(values)?])?.is_empty();
        } else {
            self.each_child(&link, |_, _, own| {
                remains |= own == values;
                Ok(())
            })?;
        }
        if remains { Err(self.orphan(&link, values)) } else { Ok(()) }
    }

    /// Checks every row of the child against a new foreign key.
    pub(crate) fn validate_reference(&mut self, reference: &ForeignKey) -> Result<()> {
        let link = self.link(reference)?;
        self.each_child(&link, |cx, _, values| match cx.is_attended(&link, &values)? {
            true => Ok(()),
            false => Err(cx.orphan(&link, &values)),
        })
    }

    fn columns_text(&self, table: &Table, slots: &[Slot], values: &[Value]) -> String {
        let columns = slots.iter().map(|slot| table.column(*slot));
        self.key_text(columns.zip(values).map(|(column, value)| (&*column.name, &column.ty, value)))
    }

    fn orphan(&self, link: &Link, values: &[Value]) -> Error {
        let (child, parent, name) = (&link.child.name, &link.parent.name, &link.reference.name);
        let key = self.columns_text(&link.child, &link.reference.columns, values);
        let detail = match values.iter().any(Value::is_null) {
            true => "MATCH FULL does not allow mixing of null and nonnull key values.".to_owned(),
            false => format!("{key} is not present in table \"{parent}\"."),
        };
        let message = format!(
            "insert or update on table \"{child}\" violates foreign key constraint \"{name}\""
        );
        link.fault("23503", message, detail)
    }

    fn still_referenced(&self, link: &Link, departure: &Departure) -> Error {
        let (child, parent, name) = (&link.child.name, &link.parent.name, &link.reference.name);
        let key = self.columns_text(&link.parent, &link.reference.parent_columns, &departure.old);
        let (code, what, still) = match departure.action {
            Action::Restrict => ("23001", "RESTRICT setting of ", ""),
            _ => ("23503", "", "still "),
        };
        let message = format!(
            "update or delete on table \"{parent}\" violates {what}foreign key constraint \"{name}\" on table \"{child}\""
        );
        link.fault(code, message, format!("{key} is {still}referenced from table \"{child}\"."))
    }

    /// Does to the children of these parents what their foreign keys say.
    pub(super) fn follow(&mut self, mut departures: Vec<Departure>) -> Result<()> {
        while let Some(reference) = departures.first().map(|first| first.reference.clone()) {
            let same = |departure: &mut Departure| Arc::ptr_eq(&departure.reference, &reference);
            let batch: Vec<_> = departures.extract_if(.., same).collect();
            let link = self.link(&reference)?;
            let parents: Vec<_> = batch.iter().map(|departure| &*departure.old).collect();
            for (position, key) in self.children(&link, &parents)? {
                self.check_interrupt()?;
                self.follow_child(&link, &batch[position], &key)?;
            }
        }
        Ok(())
    }

    fn follow_child(&mut self, link: &Link, departure: &Departure, key: &[u8]) -> Result<()> {
        let (reference, child) = (link.reference, &*link.child);
        if matches!(departure.action, Action::Nothing | Action::Restrict) {
            return self.refuse_child(link, departure, key);
        }
        self.open(child)?;
        self.lock_for_write(child, key)?;
        let slots = match (departure.action, &departure.new) {
            (Action::Cascade, None) => return self.delete(child, key).map(drop),
            (_, None) => &reference.cleared,
            (_, Some(_)) => &reference.columns,
        };
        let Some(mut row) = self.fetch(child, key)? else { return Ok(()) };
        for (position, slot) in slots.iter().enumerate() {
            let value = match (departure.action, &departure.new) {
                (Action::Cascade, Some(new)) => {
                    link.pairing(position)?.downward(&new[position], link.types(position).0)?
                }
                (Action::SetDefault, _) => self.default(child, *slot)?,
                _ => Value::Null,
            };
            row[*slot] = self.fit(child, *slot, value)?;
        }
        self.update(child, key, &mut row, slots)?;
        // The default may be the very key that has gone.
        if departure.action == Action::SetDefault {
            let check = Departure { action: Action::Nothing, ..departure.clone() };
            self.duties.push(Duty::Children(check));
        }
        Ok(())
    }

    /// Fails if the child is still there when its writers have ended, and no parent has taken the key.
    fn refuse_child(&mut self, link: &Link, departure: &Departure, key: &[u8]) -> Result<()> {
        if departure.action != Action::Restrict && self.hold_parent(link, &departure.old)? {
            return Ok(());
        }
        match self.txn.lock_row(link.child.tree, key, RowLock::Share, Wait::Block) {
            Ok(_) | Err(StorageError::Serialization) => {}
            Err(error) => return Err(error.into()),
        }
        let children = self.children(link, &[&departure.old])?;
        let remains = children.iter().any(|(_, found)| **found == *key);
        match children.first() {
            _ if remains => Err(self.still_referenced(link, departure)),
            // It may have moved to another key while it was waited for.
            Some((_, other)) => self.refuse_child(link, departure, other),
            None => Ok(()),
        }
    }
}
