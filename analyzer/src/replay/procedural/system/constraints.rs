//! Constraints of every kind, as the server's views show them.

use super::Item;
use super::names::{self, part_oid};
use crate::catalog::{Catalog, Index, IndexConstraint, IndexKey, Relation, StoredExpr};
use crate::ids::{RelationId, Slot, TypeId};
use crate::replay::procedural::operands::operands;
use crate::replay::procedural::text::{GLUE, HOLE, quote_ident, quote_literal};
use crate::replay::procedural::value::Value;
use crate::syntax::ast::{Expr, ExprKind};

const PLAIN_TYPES: [TypeId; 3] = [TypeId::BOOL, TypeId::NUMERIC, TypeId::UUID];

/// A constraint by its place in the relation's list of that kind.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Constraint {
    Index(usize),
    Foreign(usize),
    Check(usize),
    NotNull(Slot),
}

fn all(relation: &Relation) -> impl Iterator<Item = Constraint> {
    let indexes = relation.indexes.iter().enumerate().filter(|(_, i)| i.constraint.is_some());
    let not_nulls =
        relation.live_columns().filter(|(_, c)| c.not_null.is_some() && relation.is_table());
    (not_nulls.map(|(slot, _)| Constraint::NotNull(slot)))
        .chain((0..relation.checks.len()).map(Constraint::Check))
        .chain(indexes.map(|(place, _)| Constraint::Index(place)))
        .chain((0..relation.foreign_keys.len()).map(Constraint::Foreign))
}

/// The column of each key, or `None` for an expression.
pub(super) fn index_slots(index: &Index) -> impl Iterator<Item = Option<Slot>> {
    index.keys.iter().map(|key| match key {
        IndexKey::Column(slot) => Some(*slot),
        IndexKey::Expression(_) => None,
    })
}

impl Constraint {
    fn name(self, of: &Relation) -> &str {
        match self {
            Constraint::Index(place) => &of.indexes[place].name,
            Constraint::Foreign(place) => &of.foreign_keys[place].name,
            Constraint::Check(place) => &of.checks[place].name,
            Constraint::NotNull(slot) => of.columns[slot].not_null.as_ref().map_or("", |n| &n.name),
        }
    }

    /// Its `contype`, and its name in the standard.
    fn kind(self, of: &Relation) -> (&'static str, &'static str) {
        match self {
            Constraint::Index(place) => match of.indexes[place].constraint {
                Some(IndexConstraint::PrimaryKey) => ("p", "PRIMARY KEY"),
                Some(IndexConstraint::Exclusion) => ("x", "EXCLUDE"),
                _ => ("u", "UNIQUE"),
            },
            Constraint::Foreign(_) => ("f", "FOREIGN KEY"),
            Constraint::Check(_) => ("c", "CHECK"),
            Constraint::NotNull(_) => ("n", "CHECK"),
        }
    }

    fn slots(self, of: &Relation) -> Vec<Slot> {
        match self {
            Constraint::Index(place) => index_slots(&of.indexes[place]).flatten().collect(),
            Constraint::Foreign(place) => of.foreign_keys[place].columns.clone(),
            Constraint::Check(place) => {
                of.checks[place].condition.columns.iter().map(|(_, slot)| *slot).collect()
            }
            Constraint::NotNull(slot) => vec![slot],
        }
    }

    fn is_deferrable(self, of: &Relation) -> bool {
        match self {
            Constraint::Index(place) => of.indexes[place].deferrable,
            Constraint::Foreign(place) => of.foreign_keys[place].deferrable,
            _ => false,
        }
    }

    fn is_valid(self, of: &Relation) -> bool {
        match self {
            Constraint::Index(_) => true,
            Constraint::Foreign(place) => of.foreign_keys[place].valid,
            Constraint::Check(place) => of.checks[place].valid,
            Constraint::NotNull(slot) => {
                of.columns[slot].not_null.as_ref().is_some_and(|n| n.valid)
            }
        }
    }
}

/// Adds the rows that one relation has in `view`, if that is a view of constraints.
pub(super) fn add(items: &mut Vec<Item>, view: &str, id: RelationId, of: &Relation) -> Option<()> {
    let kinds = match view {
        "pg_constraint" => "pufcnx",
        "table_constraints" | "constraint_column_usage" => "pufcn",
        "key_column_usage" => "puf",
        "check_constraints" => "cn",
        "referential_constraints" => "f",
        _ => return None,
    };
    for constraint in all(of).filter(|constraint| kinds.contains(constraint.kind(of).0)) {
        let (table, slots) = match (view, constraint) {
            ("constraint_column_usage", Constraint::Foreign(place)) => {
                (of.foreign_keys[place].parent, of.foreign_keys[place].parent_columns.clone())
            }
            ("constraint_column_usage" | "key_column_usage", _) => (id, constraint.slots(of)),
            _ => {
                items.push(Item::Constraint(id, constraint));
                continue;
            }
        };
        let usage = |(place, slot)| Item::Usage(id, constraint, (table, slot), place);
        items.extend(slots.into_iter().enumerate().map(usage));
    }
    Some(())
}

fn numbers(slots: &[Slot]) -> Value {
    Value::Array(slots.iter().map(|slot| Value::from(slot + 1)).collect())
}

pub(super) fn field(catalog: &Catalog, id: RelationId, which: Constraint, column: &str) -> Value {
    let of = catalog.relation(id);
    let key = if let Constraint::Foreign(at) = which { Some(&of.foreign_keys[at]) } else { None };
    match column {
        "oid" => Value::Int(part_oid("constraint", id, which.name(of))),
        "conname" | "constraint_name" => which.name(of).into(),
        "connamespace" => Value::Int(of.schema.0.into()),
        "constraint_schema" | "table_schema" => catalog.schemas[&of.schema].as_str().into(),
        "table_name" => of.name.as_str().into(),
        "conrelid" => Value::Int(id.0.into()),
        "contypid" => Value::Int(0),
        "contype" => which.kind(of).0.into(),
        "constraint_type" => which.kind(of).1.into(),
        "condeferrable" => which.is_deferrable(of).into(),
        "is_deferrable" => if which.is_deferrable(of) { "YES" } else { "NO" }.into(),
        "condeferred" if !which.is_deferrable(of) => false.into(),
        "convalidated" => which.is_valid(of).into(),
        "conislocal" if of.parents.is_empty() => true.into(),
        "conparentid" | "coninhcount" if of.parents.is_empty() => Value::Int(0),
        "conkey" => numbers(&which.slots(of)),
        "confrelid" => Value::Int(key.map_or(0, |key| key.parent.0.into())),
        "confkey" => key.map_or(Value::Null, |key| numbers(&key.parent_columns)),
        "confupdtype" | "confdeltype" | "update_rule" | "delete_rule" => {
            let action = key.map(|key| key.actions[usize::from(column.contains("del"))]);
            let (letter, words) = match action {
                None => (" ", ""),
                Some("no") => ("a", "NO ACTION"),
                Some("restrict") => ("r", "RESTRICT"),
                Some("cascade") => ("c", "CASCADE"),
                Some(_) => {
                    return if column.ends_with("rule") {
                        format!("SET {HOLE}").into()
                    } else {
                        Value::Unknown
                    };
                }
            };
            if column.ends_with("rule") { words } else { letter }.into()
        }
        "conindid" if key.is_none() => Value::Int(match which {
            Constraint::Index(place) => names::index_oid(id, of.indexes[place].id),
            _ => 0,
        }),
        _ => Value::Unknown,
    }
}

/// `pg_get_constraintdef`, with holes for what the catalog does not keep.
pub(crate) fn definition(catalog: &Catalog, oid: i64) -> Option<String> {
    let id = names::part_owner(oid);
    let of = catalog.relations.get(id)?;
    let which = all(of).find(|which| part_oid("constraint", id, which.name(of)) == oid)?;
    let list = |table: &Relation, slots: &[Slot]| {
        let names = slots.iter().map(|slot| quote_ident(&table.columns[*slot].name));
        names.collect::<Vec<_>>().join(", ")
    };
    let (kind, columns) = (which.kind(of), list(of, &which.slots(of)));
    Some(match which {
        Constraint::Index(place) if kind.0 != "x" && !of.indexes[place].nulls_not_distinct => {
            let more =
                if which.is_deferrable(of) { format!(" DEFERRABLE{HOLE}") } else { "".into() };
            match &of.indexes[place].included[..] {
                [] => format!("{} ({columns}){more}", kind.1),
                included => {
                    format!("{} ({columns}) INCLUDE ({}){more}", kind.1, list(of, included))
                }
            }
        }
        Constraint::Foreign(place) => {
            let key = &of.foreign_keys[place];
            let parent = names::relation_text(catalog, key.parent.0.into())?;
            let parent_columns = list(catalog.relation(key.parent), &key.parent_columns);
            let plain = key.valid && !(key.match_full || key.deferrable || key.temporal);
            let actions =
                ["UPDATE", "DELETE"].into_iter().zip(key.actions).filter(|(_, to)| *to != "no");
            let rest = match plain && !key.actions.contains(&"set") {
                true => actions.map(|(on, to)| format!(" ON {on} {}", to.to_uppercase())).collect(),
                false => HOLE.to_string(),
            };
            format!("FOREIGN KEY ({columns}) REFERENCES {parent}({parent_columns}){rest}")
        }
        Constraint::NotNull(_) if which.is_valid(of) => format!("NOT NULL {columns}"),
        Constraint::NotNull(_) => format!("NOT NULL {columns} NOT VALID"),
        Constraint::Check(place) => {
            let condition = &of.checks[place].condition;
            let mut text = format!("CHECK ({GLUE}");
            sketch(of, condition, &condition.source, &mut text);
            format!("{text}){GLUE}")
        }
        Constraint::Index(_) => format!("{} {HOLE}", kind.1),
    })
}

/// Adds the names and constants of a part of `condition`, which is what code looks for in it.
fn sketch(of: &Relation, condition: &StoredExpr, expr: &Expr, text: &mut String) {
    // The server spells these with words of the glue, in the casts that it adds too.
    let is_plain = |ty: TypeId| ty.is_text() || ty.is_integer() || PLAIN_TYPES.contains(&ty);
    let (inner, complete) = operands(expr);
    match &*expr.kind {
        ExprKind::Column(names) => {
            let mut columns = condition.columns.iter();
            let slot =
                columns.find(|(name, _)| names.last().is_some_and(|last| last.text == *name));
            let column = slot.map(|(_, slot)| &of.columns[*slot]);
            text.extend(column.map(|column| quote_ident(&column.name)));
            text.extend(column.is_none_or(|column| !is_plain(column.ty)).then_some(HOLE));
        }
        ExprKind::String(value) => text.push_str(&quote_literal(value)),
        ExprKind::Call(call) if call.name.schema.is_none() => text.push_str(&call.name.name.text),
        ExprKind::Call(_) | ExprKind::Cast(..) => text.push(HOLE),
        // It may have been blurred.
        ExprKind::Null if condition.bound.is_none() => text.push(HOLE),
        _ => text.extend((!complete).then_some(HOLE)),
    }
    text.push(GLUE);
    inner.into_iter().for_each(|operand| sketch(of, condition, operand, text));
}
