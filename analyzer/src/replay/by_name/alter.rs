//! ALTER TABLE. As in MySQL, a statement's changes name the table as it was, and drops come first.

use super::Replay;
use super::refusals::{duplicate, missing, wrong_kind};
use super::tables::made_up;
use crate::catalog::{DeclaredTable, Form};
use crate::diagnostic::Result;
use crate::ids::RelationId;
use crate::syntax::ast::{Name, QualifiedName};
use crate::syntax::definitions::{Change, Element, Key, KeyKind, KeyOrigin, KeyPart, PartKind};

impl Replay<'_> {
    pub(super) fn alter_table(&mut self, name: &QualifiedName, changes: Vec<Change>) -> Result<()> {
        let id = self.resolve(name)?;
        let mut table =
            self.declared(id).table().ok_or_else(|| wrong_kind(&name.name, "table"))?.clone();
        changes.iter().try_for_each(|change| self.server.permit(&table, change))?;
        if !changes.iter().all(|change| matches!(change, Change::Add(_) | Change::RenameTable(_))) {
            self.note_rearrangement(id);
        }
        let (mut columns, mut additions, mut new_name) = (Vec::new(), Vec::new(), None);
        let (mut renamed_keys, mut conversion) = (Vec::new(), None);
        for change in changes {
            match change {
                Change::Drop { kind: PartKind::Column, .. } => columns.push(change),
                Change::Drop { kind, name, if_exists } => {
                    if !drop_constraint(&mut table, kind, &name) && !if_exists {
                        return Err(missing(kind.noun(), &name));
                    }
                }
                Change::Add(element) => additions.push(element),
                Change::RenameTable(name) => new_name = Some(name),
                Change::RenameKey { old, new, if_exists } => {
                    renamed_keys.push((old, new, if_exists))
                }
                Change::Enforce(name, enforced) => {
                    let check = table.checks.iter_mut().find(|check| check.names.has(&name));
                    check.ok_or_else(|| missing("constraint", &name))?.enforced = enforced;
                }
                Change::Options(given) => {
                    let options = &mut table.options;
                    options.engine = given.engine.or(options.engine.take());
                    options.collation = given.collation.or(options.collation.take());
                    options.versioned = given.versioned.or(options.versioned);
                }
                Change::Convert(collation) => conversion = Some(collation),
                other => columns.push(other),
            }
        }
        rename_keys(&mut table, renamed_keys)?;
        let edits = self.change_columns(id, &mut table, columns)?;
        let (references, checks) = (table.references.len(), table.checks.len());
        for element in edits.constraints.into_iter().chain(additions) {
            self.add_element(&mut table, element)?;
        }
        if let Some(collation) = conversion {
            super::mysql::convert(&mut table, &collation);
        }
        self.note_unchecked_additions(id, &mut table, references, checks);
        let added = table.references[references..].to_vec();
        self.complete(&made_up(&self.declared(id).name, name.span()), &mut table)?;
        self.replace_table(id, table, &edits.renames)?;
        self.check_parents(id, &added)?;
        match new_name
            .filter(|new| self.find(new) != Some(id) || self.server.habits().indexes_are_global)
        {
            Some(new) => self.rename_table(id, &new),
            None => Ok(()),
        }
    }

    /// Stores a changed table, and has what names its columns follow their renames.
    fn replace_table(
        &mut self,
        id: RelationId,
        table: DeclaredTable,
        renames: &[(Name, Name)],
    ) -> Result<()> {
        let uses = match renames {
            [(old, _)] if !self.server.habits().freezes_views => self.column_in_views(id, old),
            _ => Vec::new(),
        };
        self.edit(id).form = Form::Table(table);
        if !renames.is_empty() {
            let follow = |name: &mut Name| super::columns::follow(name, renames);
            self.edit_references_to(id, |key| key.parent_columns.iter_mut().for_each(follow));
            self.edit(id).triggers.iter_mut().flat_map(|found| &mut found.columns).for_each(follow);
        }
        self.publish(id)?;
        if let [(_, new)] = renames {
            self.rename_column_in_views(id, new, uses);
        }
        Ok(())
    }

    pub(super) fn add_element(&self, table: &mut DeclaredTable, element: Element) -> Result<()> {
        match element {
            Element::Column(mut column) => {
                self.server.adopt(&mut column, &table.options)?;
                table.columns.push(*column);
            }
            Element::Key(key) => {
                let name = key.name.as_ref().or(key.columns().next());
                let is_taken = |other: &Key| match key.is_primary() {
                    true => other.is_primary(),
                    false => name.is_some_and(|name| other.is_named(name)),
                };
                if !key.if_not_exists || !table.keys.iter().any(is_taken) {
                    table.keys.push(key);
                }
            }
            Element::Reference(key) => {
                let name = key.names.own.as_ref().or(key.index.as_ref());
                let taken =
                    name.filter(|name| table.references.iter().any(|other| other.names.is(name)));
                match taken.filter(|_| self.server.habits().requires_parents) {
                    Some(_) if key.if_not_exists => return Ok(()),
                    Some(name) => return Err(duplicate("foreign key", name)),
                    None => {}
                }
                if self.server.habits().requires_parents {
                    let parts = key.columns.iter().cloned().map(KeyPart::column).collect();
                    let index =
                        Key::new(KeyKind::Plain, KeyOrigin::ForeignKey, parts, key.parent.span());
                    table.keys.push(Key { name: name.cloned(), ..index });
                }
                table.references.push(key);
            }
            Element::Check(check) => {
                let name = check.names.own.as_ref();
                let taken =
                    name.filter(|name| table.checks.iter().any(|other| other.names.is(name)));
                match taken.filter(|_| self.server.habits().requires_parents) {
                    Some(_) if check.if_not_exists => {}
                    Some(name) => return Err(duplicate("constraint", name)),
                    None => table.checks.push(check),
                }
            }
        }
        Ok(())
    }
}

/// Says whether there was one. A name that two constraints have on the two servers drops
/// MariaDB's, and leaves the other proving nothing.
fn drop_constraint(table: &mut DeclaredTable, kind: PartKind, name: &Name) -> bool {
    let may_be = |wanted| kind == wanted || kind == PartKind::Constraint;
    if may_be(PartKind::Check) && table.checks.iter().any(|check| check.names.has(name)) {
        let exact = table.checks.iter().any(|check| check.names.is(name));
        table
            .checks
            .retain(|check| if exact { !check.names.is(name) } else { !check.names.has(name) });
        table.checks.iter_mut().for_each(|check| check.enforced &= !check.names.has(name));
        return true;
    }
    if may_be(PartKind::Reference) && table.references.iter().any(|key| key.names.has(name)) {
        let exact = table.references.iter().any(|key| key.names.is(name));
        table
            .references
            .retain(|key| if exact { !key.names.is(name) } else { !key.names.has(name) });
        table.references.iter_mut().for_each(|key| key.ignorable |= key.names.has(name));
        return true;
    }
    let before = table.keys.len();
    table.keys.retain(|key| {
        !(key.is_named(name)
            && (kind == PartKind::Key || (may_be(PartKind::Key) && key.is_unique())))
    });
    // An engine without foreign keys has none to miss.
    table.keys.len() < before || (kind == PartKind::Reference && !table.options.has_foreign_keys())
}

fn rename_keys(table: &mut DeclaredTable, renames: Vec<(Name, Name, bool)>) -> Result<()> {
    let mut found = Vec::new();
    for (old, new, if_exists) in renames {
        match table.keys.iter().position(|key| key.is_named(&old)) {
            Some(at) => found.push((at, new)),
            None if if_exists => {}
            None => return Err(missing("index", &old)),
        }
    }
    for (at, new) in found {
        (table.keys[at].name, table.keys[at].origin) = (Some(new), KeyOrigin::Table);
    }
    Ok(())
}
