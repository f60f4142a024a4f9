//! The names that the server gives to constraints, indexes and sequences that have none.

use super::Session;
use super::dependencies::Object;
use super::refusals::{duplicate, missing};
use crate::catalog::{Relation, TypeKind};
use crate::diagnostic::Result;
use crate::ids::{RelationId, SchemaId, Slot};
use crate::syntax::ast::{Expr, ExprKind, Name, Step};
use crate::syntax::lexer::MAX_NAME_BYTES;

/// A table's constraint, by its place.
#[derive(Clone, Copy)]
pub(super) enum Constraint {
    NotNull(Slot),
    Check(usize),
    Index(usize),
    ForeignKey(usize),
}

fn constraints(table: &Relation) -> impl Iterator<Item = (&String, Constraint)> {
    let columns = table.columns.iter().enumerate();
    let not_null = columns.filter_map(|(slot, column)| Some((column.not_null.as_ref()?, slot)));
    let indexes = table.indexes.iter().zip(0..).filter(|(index, _)| index.constraint.is_some());
    (not_null.map(|(found, slot)| (&found.name, Constraint::NotNull(slot))))
        .chain(table.checks.iter().zip(0..).map(|(c, at)| (&c.name, Constraint::Check(at))))
        .chain(indexes.map(|(index, at)| (&index.name, Constraint::Index(at))))
        .chain(
            table.foreign_keys.iter().zip(0..).map(|(k, at)| (&k.name, Constraint::ForeignKey(at))),
        )
}

pub(super) fn find_constraint(table: &Relation, name: &str) -> Option<Constraint> {
    constraints(table).find(|(other, _)| *other == name).map(|(_, found)| found)
}

pub(super) fn constraint_named(table: &Relation, name: &Name) -> Result<Constraint> {
    find_constraint(table, &name.text).ok_or_else(|| {
        let mut error = missing("constraint", name);
        error.message =
            format!("constraint \"{}\" of \"{}\" does not exist", name.text, table.name);
        let names: Vec<_> = constraints(table).map(|(name, _)| name.as_str()).collect();
        let declared = constraints(table).filter(|(_, c)| !matches!(c, Constraint::NotNull(_)));
        let declared: Vec<_> = declared.map(|(name, _)| format!("`{name}`")).collect();
        if !declared.is_empty() {
            error = error.help(format!("it has {}", declared.join(", ")));
        }
        error.suggest(&name.text, names)
    })
}

pub(super) fn cut(name: &str, bytes: usize) -> &str {
    &name[..name.floor_char_boundary(bytes)]
}

/// `owner_columns_label`. The longer of the first two is shortened until the whole fits.
fn joined(owner: &str, columns: &str, label: &str) -> String {
    let separator = if columns.is_empty() { "" } else { "_" };
    let room = MAX_NAME_BYTES - label.len() - 1 - separator.len();
    let (mut first, mut second) = (owner.len(), columns.len());
    while first + second > room {
        *(if first > second { &mut first } else { &mut second }) -= 1;
    }
    format!("{}{separator}{}_{label}", cut(owner, first), cut(columns, second))
}

/// The first of `owner_columns_label`, `owner_columns_label1`, … that is free.
fn first_free(owner: &str, columns: &str, label: &str, taken: impl Fn(&str) -> bool) -> String {
    let mut name = joined(owner, columns, label);
    let mut number = 0;
    while taken(&name) {
        number += 1;
        name = joined(owner, columns, &format!("{label}{number}"));
    }
    name
}

/// The names of an index's own columns. A repeated one gets a number.
pub(super) fn index_labels<'a>(wanted: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut labels: Vec<String> = Vec::new();
    for name in wanted {
        let (mut label, mut number) = (name.to_owned(), 0);
        while labels.contains(&label) {
            number += 1;
            let digits = number.to_string();
            label = format!("{}{digits}", cut(name, MAX_NAME_BYTES - digits.len()));
        }
        labels.push(label);
    }
    labels
}

/// The name of an index's column for this key.
pub(super) fn key_label(expr: &Expr) -> &str {
    label(expr).map_or("expr", |(name, _)| name)
}

/// An expression's name, and whether a cast around it keeps that name.
fn label(expr: &Expr) -> Option<(&str, bool)> {
    let firm = |expr| label(expr).filter(|(_, firm)| *firm);
    let name = match &*expr.kind {
        ExprKind::Column(names) => &names.last()?.text,
        ExprKind::Call(call) => call.label.unwrap_or(&call.name.name.text),
        ExprKind::Collate(value, _) => return label(value),
        ExprKind::Cast(value, ty) => return firm(value).or(Some((&ty.name.name.text, false))),
        ExprKind::Case { otherwise, .. } => {
            return otherwise.as_ref().and_then(firm).or(Some(("case", false)));
        }
        ExprKind::Access(value, steps) => {
            let field = steps.iter().rev().find_map(|step| match step {
                Step::Field(name) => Some((&*name.text, true)),
                _ => None,
            });
            return field.or_else(|| label(value));
        }
        ExprKind::Special(special) => special.name,
        ExprKind::Coalesce(_) => "coalesce",
        ExprKind::Greatest(_) => "greatest",
        ExprKind::Least(_) => "least",
        ExprKind::NullIf(..) => "nullif",
        ExprKind::Array(_) => "array",
        ExprKind::Row(_) => "row",
        _ => return None,
    };
    Some((name, true))
}

impl Session<'_> {
    fn constraint_exists(&self, schema: SchemaId, name: &str) -> bool {
        self.possible_holders(name).any(|holder| match holder {
            Object::Relation(id) => self.catalog.relations.get(id).is_some_and(|table| {
                table.schema == schema && find_constraint(table, name).is_some()
            }),
            Object::Type(id) => self.catalog.types.get(id).is_some_and(|def| {
                let TypeKind::Domain(domain) = &def.kind else { return false };
                def.schema == schema && domain.constraints.iter().any(|(other, _)| other == name)
            }),
            _ => false,
        })
    }

    /// A name that no constraint in the schema has.
    pub(super) fn constraint_name(
        &self,
        (schema, owner): (SchemaId, &str),
        columns: &str,
        label: &str,
    ) -> String {
        first_free(owner, columns, label, |name| self.constraint_exists(schema, name))
    }

    pub(super) fn table_constraint_name(
        &self,
        id: RelationId,
        columns: &str,
        label: &str,
    ) -> String {
        let table = self.relation(id);
        self.constraint_name((table.schema, &table.name), columns, label)
    }

    /// A name for an index or a sequence of this table.
    pub(super) fn relation_name(&self, id: RelationId, columns: &str, label: &str) -> String {
        let (table, constraint) = (self.relation(id), !matches!(label, "idx" | "seq"));
        first_free(&table.name, columns, label, |name| {
            self.relation_or_index(table.schema, name).is_some()
                || constraint && self.constraint_exists(table.schema, name)
        })
    }

    pub(super) fn check_relation_name(&self, schema: SchemaId, name: &Name) -> Result<()> {
        match self.relation_or_index(schema, &name.text) {
            Some(_) => Err(duplicate("42P07", "relation", name)),
            None => Ok(()),
        }
    }

    /// Makes sure that the table has no constraint of this name.
    ///
    /// Before PostgreSQL 18 a NOT NULL constraint has no name, so it gives way.
    pub(super) fn claim_constraint_name(&mut self, id: RelationId, name: &Name) -> Result<()> {
        match find_constraint(self.relation(id), &name.text) {
            None => Ok(()),
            Some(Constraint::NotNull(slot)) => {
                let column = &self.relation(id).columns[slot].name;
                let other = self.table_constraint_name(id, column, "not_null");
                if let Some(not_null) = &mut self.edit(id).columns[slot].not_null {
                    not_null.name = other;
                }
                Ok(())
            }
            Some(_) => Err(duplicate("42710", "constraint", name)),
        }
    }
}
