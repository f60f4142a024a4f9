//! What one ALTER TABLE does to the columns, and to the parts of the table that name them.

use super::Replay;
use super::expressions::{column_names, mentions};
use super::refusals::{missing, needed};
use crate::catalog::DeclaredTable;
use crate::diagnostic::Result;
use crate::ids::RelationId;
use crate::syntax::ast::Name;
use crate::syntax::definitions::{Attribute, Change, Column, Element, Kept, PartValue, Place};

#[derive(Default)]
pub(super) struct Edits {
    pub(super) renames: Vec<(Name, Name)>,
    /// Those that were written in the new definitions.
    pub(super) constraints: Vec<Element>,
}

/// Gives a name its new spelling, if it has one.
pub(super) fn follow(name: &mut Name, renames: &[(Name, Name)]) {
    if let Some((_, new)) = renames.iter().find(|(old, _)| old.is(&name.text)) {
        name.text.clone_from(&new.text);
    }
}

/// A definition that waits for its place. It has a column only if that is new.
struct Pending {
    name: Name,
    column: Option<Column>,
    place: Option<Place>,
}

impl Replay<'_> {
    pub(super) fn change_columns(
        &self,
        id: RelationId,
        table: &mut DeclaredTable,
        changes: Vec<Change>,
    ) -> Result<Edits> {
        let mut dropped = Vec::new();
        for change in &changes {
            if let Change::Drop { name, if_exists, .. } = change
                && (!if_exists || table.position(name).is_some())
            {
                table.columns.remove(self.column_position(table, name)?);
                dropped.push(name.clone());
            }
        }
        // Each change finds its column by the old name, so two columns can swap theirs.
        let old: Vec<Name> = table.columns.iter().map(|column| column.name.clone()).collect();
        let (mut edits, mut pending) = (Edits::default(), Vec::<Pending>::new());
        for change in changes {
            let (name, optional) = match &change {
                Change::Column { old: Some(name), optional, .. }
                | Change::RenameColumn { old: name, if_exists: optional, .. }
                | Change::Attribute { column: name, if_exists: optional, .. } => {
                    (Some(name.clone()), *optional)
                }
                Change::Column { optional, .. } => (None, *optional),
                _ => continue,
            };
            let existing =
                name.as_ref().and_then(|name| old.iter().position(|own| name.is(&own.text)));
            let added = name.as_ref().and_then(|name| {
                pending.iter().position(|found| found.column.is_some() && name.is(&found.name.text))
            });
            let target = match (existing, added, &name) {
                (Some(at), ..) => Some(&mut table.columns[at]),
                (None, Some(at), _) => pending[at].column.as_mut(),
                (None, None, None) => None,
                (None, None, Some(_)) if optional => continue,
                (None, None, Some(name)) => {
                    return Err(missing("column", name)
                        .suggest(&name.text, old.iter().map(|own| &*own.text)));
                }
            };
            match (change, target) {
                (Change::Column { mut elements, place, .. }, target) => {
                    let Element::Column(mut column) = elements.remove(0) else { continue };
                    self.server.adopt(&mut column, &table.options)?;
                    let name = column.name.clone();
                    if let Some(target) = target {
                        // MariaDB keeps a column's check in its definition, and MySQL apart from it.
                        let is_own = |own: &Name| own.is(&target.name.text);
                        let own = table
                            .checks
                            .iter_mut()
                            .filter(|check| check.column.as_ref().is_some_and(is_own));
                        own.for_each(|check| (check.enforced, check.names.own) = (false, None));
                        edits.renames.push((std::mem::replace(target, *column).name, name.clone()));
                        pending.push(Pending { name, column: None, place });
                    } else {
                        let mut taken = old.iter().chain(pending.iter().map(|found| &found.name));
                        let is_new = !optional || !taken.any(|own| name.is(&own.text));
                        pending.extend(is_new.then_some(Pending {
                            name,
                            column: Some(*column),
                            place,
                        }));
                        // IF NOT EXISTS passes on to the column's key, which is added by itself.
                        elements.retain_mut(|element| match element {
                            Element::Key(key) => {
                                key.if_not_exists = optional;
                                true
                            }
                            _ => is_new,
                        });
                    }
                    edits.constraints.append(&mut elements);
                }
                (Change::RenameColumn { new, .. }, Some(target)) => {
                    edits.renames.push((std::mem::replace(&mut target.name, new.clone()), new));
                }
                (Change::Attribute { attribute, .. }, Some(target)) => match attribute {
                    Attribute::Default(value) => target.default = value,
                    Attribute::Hidden(hidden) => target.hidden = hidden,
                    Attribute::NotNull(holds, on_null) => {
                        (target.not_null, target.on_null) = (holds, on_null)
                    }
                },
                _ => {}
            }
        }
        edits.renames.retain(|(old, new)| old.text != new.text);
        for name in &dropped {
            // A key keeps a column that the statement defines again.
            let is_back =
                pending.iter().any(|found| found.column.is_some() && name.is(&found.name.text));
            self.forget_column(id, table, name, is_back)?;
        }
        self.follow_renames(table, &edits.renames)?;
        pending.into_iter().try_for_each(|found| self.place_column(table, found))?;
        Ok(edits)
    }

    fn place_column(&self, table: &mut DeclaredTable, pending: Pending) -> Result<()> {
        let column = match (pending.column, &pending.place) {
            (Some(column), _) => column,
            (None, Some(_)) => table.columns.remove(self.column_position(table, &pending.name)?),
            (None, None) => return Ok(()),
        };
        let at = match &pending.place {
            None => table.columns.len(),
            Some(Place::First) => 0,
            Some(Place::After(other)) => self.column_position(table, other)? + 1,
        };
        table.columns.insert(at, column);
        Ok(())
    }

    /// Takes a dropped column out of the keys, and drops the constraints that were its alone.
    fn forget_column(
        &self,
        id: RelationId,
        table: &mut DeclaredTable,
        name: &Name,
        is_back: bool,
    ) -> Result<()> {
        let is_it = |other: &Name| name.is(&other.text);
        let strict = self.server.habits().requires_parents;
        table.references.retain(|key| {
            let is_own = key.columns.len() == 1 && (key.ignorable || !strict);
            !(is_own && is_it(&key.columns[0]))
        });
        if table.references.iter().any(|key| key.columns.iter().any(is_it)) {
            return Err(needed(name, "a foreign key"));
        }
        let uses_it = |(child, at): &(RelationId, usize)| {
            let child = self.declared(*child).table().filter(|_| *child != id);
            child.is_some_and(|child| child.references[*at].parent_columns.iter().any(is_it))
        };
        if let Some((child, _)) = self.binding_children(id).into_iter().find(uses_it) {
            return Err(needed(name, &format!("a foreign key of {}", self.declared(child).name)));
        }
        table.checks.retain(|check| {
            let is_only = strict
                && mentions(&check.condition, name)
                && column_names(&check.condition.tree).into_iter().all(is_it);
            !is_only && !check.column.as_ref().is_some_and(is_it)
        });
        for key in table.keys.iter_mut().filter(|_| !is_back) {
            key.parts.retain(|part| !part.name().is_some_and(is_it));
        }
        table.keys.retain(|key| !key.parts.is_empty());
        match expressions(table).any(|expr| mentions(expr, name)) && !is_back {
            true => Err(needed(name, "a check, an index or a generated column")),
            false => Ok(()),
        }
    }

    fn follow_renames(&self, table: &mut DeclaredTable, renames: &[(Name, Name)]) -> Result<()> {
        if renames.is_empty() {
            return Ok(());
        }
        for part in table.keys.iter_mut().flat_map(|key| &mut key.parts) {
            if let PartValue::Column(name) = &mut part.value {
                follow(name, renames);
            }
        }
        let referring = table.references.iter_mut().flat_map(|key| &mut key.columns);
        referring
            .chain(table.checks.iter_mut().flat_map(|check| &mut check.column))
            .for_each(|name| follow(name, renames));
        for check in &mut table.checks {
            // MariaDB names a column's check after the column.
            check
                .names
                .own
                .iter_mut()
                .filter(|_| check.column.is_some())
                .for_each(|name| follow(name, renames));
        }
        expressions(table).try_for_each(|expr| self.rename_in_expression(expr, renames))
    }
}

/// Every expression over the table's columns.
fn expressions(
    table: &mut DeclaredTable,
) -> impl Iterator<Item = &mut Kept<crate::syntax::ast::Expr>> {
    let generated = table.columns.iter_mut().flat_map(|column| &mut column.generated);
    let indexed = table.keys.iter_mut().flat_map(|key| {
        let parts = key.parts.iter_mut().filter_map(|part| match &mut part.value {
            PartValue::Expression(expr) => Some(expr),
            PartValue::Column(_) => None,
        });
        parts.chain(&mut key.predicate)
    });
    generated.chain(indexed).chain(table.checks.iter_mut().map(|check| &mut check.condition))
}
