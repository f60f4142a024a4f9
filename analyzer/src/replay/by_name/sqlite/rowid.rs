//! The rowid, and what a primary key means beside it.
//!
//! Only an `INTEGER PRIMARY KEY` is the rowid. Any other primary key is a unique index and lets
//! NULL in, unless the table is STRICT or WITHOUT ROWID.

use super::type_called;
use crate::catalog::{
    Catalog, Column, ColumnDefault, DeclaredTable, Index, IndexKey, NotNull, Relation,
};
use crate::diagnostic::Result;
use crate::replay::by_name::publish::column_type;
use crate::replay::by_name::refusals::invalid;
use crate::span::Span;
use crate::syntax::ast::Name;
use crate::syntax::definitions::{Key, KeyOrigin};

/// The position of the column that is the rowid, or would be if the table had one.
fn integer_key(table: &DeclaredTable, key: &Key) -> Option<usize> {
    let [part] = &key.parts[..] else { return None };
    let at = table.position(part.name()?)?;
    // `x INTEGER PRIMARY KEY DESC` is none, by an old mistake that SQLite keeps.
    let is_quirk = part.descending && key.origin == KeyOrigin::Column;
    let is_integer = table.columns[at].ty.details.written.eq_ignore_ascii_case("integer");
    (key.is_primary() && is_integer && !is_quirk).then_some(at)
}

pub(super) fn complete(name: &Name, table: &mut DeclaredTable) -> Result<()> {
    merge_equal_keys(table);
    let Some(key) = table.keys.iter().find(|key| key.is_primary()) else {
        return match table.options.without_rowid {
            true => Err(invalid(name.span, "a table WITHOUT ROWID needs a primary key")),
            false => Ok(()),
        };
    };
    let is_rowid = integer_key(table, key).is_some() && !table.options.without_rowid;
    if key.auto_increment && !is_rowid {
        return Err(invalid(
            key.span,
            "AUTOINCREMENT is only for the INTEGER PRIMARY KEY of a table with a rowid",
        ));
    }
    for at in key.columns().filter_map(|name| table.position(name)).collect::<Vec<_>>() {
        if table.columns[at].generated.is_some() {
            return Err(invalid(key.span, "a generated column cannot be part of the primary key"));
        }
        table.columns[at].not_null |= table.options.strict || table.options.without_rowid;
    }
    Ok(())
}

/// Constraints on the same columns under the same collations are one index.
fn merge_equal_keys(table: &mut DeclaredTable) {
    let form = |key: &Key| {
        let is_index = key.origin != KeyOrigin::Statement
            && (integer_key(table, key).is_none() || table.options.without_rowid);
        let parts = key.parts.iter().map(|part| {
            let at = table.position(part.name()?)?;
            Some((
                at,
                part.collation
                    .clone()
                    .or(table.columns[at].collation.clone())
                    .filter(|name| name != "binary"),
            ))
        });
        parts.collect::<Option<Vec<_>>>().filter(|_| is_index)
    };
    let mut forms: Vec<_> = table.keys.iter().map(form).collect();
    for at in (1..forms.len()).rev() {
        if let Some(first) =
            forms[..at].iter().position(|other| other.is_some() && *other == forms[at])
        {
            let (repeated, _) = (table.keys.remove(at), forms.remove(at));
            let on_conflict = table.keys[first].on_conflict.or(repeated.on_conflict);
            if repeated.is_primary() {
                table.keys[first] = repeated;
            }
            table.keys[first].on_conflict = on_conflict;
        }
    }
}

pub(super) fn finish(
    catalog: &mut Catalog,
    table: &DeclaredTable,
    relation: &mut Relation,
) -> Result<()> {
    let alias = table
        .keys
        .iter()
        .enumerate()
        .find_map(|(key, found)| Some((key, integer_key(table, found)?)));
    // The index of such a key is made last in a table WITHOUT ROWID, and not at all in another.
    let others = (0..table.keys.len()).filter(|at| alias.is_none_or(|(key, _)| key != *at));
    let automatic = others
        .chain(alias.map(|(key, _)| key))
        .filter(|at| table.keys[*at].origin != KeyOrigin::Statement);
    for (number, at) in automatic.enumerate() {
        relation.indexes[at].name = format!("sqlite_autoindex_{}_{}", relation.name, number + 1);
    }
    if table.options.without_rowid {
        return Ok(());
    }
    let is_free = |name: &&str| {
        table.columns.iter().all(|column| !column.name.text.eq_ignore_ascii_case(name))
    };
    let (index, slot) = match (alias, ["rowid", "oid", "_rowid_"].into_iter().find(is_free)) {
        (Some(alias), _) => alias,
        (None, None) => return Ok(()),
        (None, Some(name)) => {
            let (ty, _) = column_type(catalog, &type_called("INTEGER", Span::default()), false)?;
            let (slot, id) = (relation.columns.len(), catalog.fresh_id());
            relation.columns.push(Column { hidden: true, ..Column::new(name.to_owned(), ty) });
            let (keys, directions) = (vec![IndexKey::Column(slot)], vec![(false, true)]);
            let (collations, prefixes) = (vec![None], vec![None]);
            relation.indexes.push(Index {
                id,
                keys,
                directions,
                collations,
                prefixes,
                unique: true,
                valid: true,
                ..Index::default()
            });
            (relation.indexes.len() - 1, slot)
        }
    };
    (relation.indexes[index].name, relation.indexes[index].form) =
        ("rowid".to_owned(), "rowid".to_owned());
    let column = &mut relation.columns[slot];
    column.not_null = Some(NotNull::new(String::new()));
    column.default = ColumnDefault::Identity { always: false };
    relation.rowid = Some(slot);
    Ok(())
}
