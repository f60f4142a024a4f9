//! What MySQL and MariaDB say in other words than the migration did.

use super::phrase::list;
use crate::algebra::ExprKind;
use crate::catalog::{Catalog, Check, Column, Index, IndexKey, Relation, StoredExpr, TypeKind};
use crate::explain::canonical::MARK;
use crate::syntax::ast;

/// The type of a constant that names a collation, a character set, or with `default` neither.
pub const COLLATION: &str = "collation";

/// A type without the lengths that it has anyway, and without a display width.
pub(super) fn column_type(catalog: &Catalog, table: &Relation, column: &Column) -> String {
    let def = catalog.type_def(column.ty);
    let name = def.name.as_str();
    let modifier = match (&def.kind, name.trim_end_matches(" unsigned"), &column.modifier[..]) {
        _ if is_json(catalog, table, column) => return "json".to_owned(),
        (TypeKind::Enum(labels), ..) => {
            return format!("{name}({})", list(labels.iter().map(|it| format!("'{}'", it.name))));
        }
        (_, "tinyint", [1]) => &[1][..],
        (_, name, _) if name.ends_with("int") || name == "year" => &[],
        (_, "char" | "binary" | "bit", []) => &[1],
        (_, "decimal", [] | [0]) => &[10],
        (_, "decimal", [precision, 0]) => &[*precision],
        (_, "float" | "double", [_]) | (_, "datetime" | "timestamp" | "time", [0]) => &[],
        (.., modifier) => modifier,
    };
    match modifier {
        [] => name.to_owned(),
        _ => format!("{name}({})", list(modifier.iter().map(i32::to_string))),
    }
}

/// The default of an enum or a set, whose members the server spells and orders as the type does.
pub(super) fn members(catalog: &Catalog, column: &Column, value: &StoredExpr) -> Option<String> {
    let TypeKind::Enum(labels) = &catalog.type_def(column.ty).kind else { return None };
    let ast::ExprKind::String(text) = &*value.source.kind else { return None };
    let is_given = |name: &&str| {
        text.split(',').chain([&**text]).any(|given| given.eq_ignore_ascii_case(name))
    };
    let given: Vec<_> = labels.iter().map(|label| label.name.as_str()).filter(is_given).collect();
    Some(format!("has the default '{}'", given.join(",")))
}

/// Only the server knows which collation is its default, or that of a character set.
pub(super) fn collation(catalog: &Catalog, table: &Relation, column: &Column) -> String {
    let named = column.collation.and_then(|id| catalog.collations.get(id));
    let name = named.filter(|_| !is_json(catalog, table, column)).map_or("default", |it| &it.name);
    format!("has the collation {MARK}{COLLATION}{MARK}{name}{MARK}")
}

/// MariaDB's JSON is a LONGTEXT with a check.
fn is_json(catalog: &Catalog, table: &Relation, column: &Column) -> bool {
    let is_its_check = |check: &Check| {
        is_json_check(catalog, table, check)
            && table.columns[check.condition.columns[0].1].name == column.name
    };
    catalog.type_def(column.ty).name == "json" || table.checks.iter().any(is_its_check)
}

pub(super) fn is_json_check(catalog: &Catalog, table: &Relation, check: &Check) -> bool {
    let call = check.condition.bound.as_ref().map(|bound| &bound.without_casts().kind);
    let is_valid_json = matches!(call, Some(ExprKind::Call { function, .. }) if catalog.function(*function).name == "json_valid");
    is_valid_json
        && matches!(check.condition.columns[..], [(_, slot)] if matches!(&*catalog.type_def(table.columns[slot].ty).name, "longtext" | "json"))
}

/// Whether a server may have made the index for a foreign key. The two differ in which keys they keep.
pub(super) fn serves_foreign_key(table: &Relation, index: &Index) -> bool {
    let slots = index.keys.iter().map(|key| match key {
        IndexKey::Column(slot) => Some(*slot),
        IndexKey::Expression(_) => None,
    });
    !index.unique
        && table
            .foreign_keys
            .iter()
            .any(|key| slots.clone().eq(key.columns.iter().copied().map(Some)))
}

/// What is left of a view's query whichever way the server rewrites it. MariaDB turns joins round,
/// spells USING out, and puts some functions in the place of others.
pub(super) fn outline(query: &str) -> String {
    const COUNTED: [&str; 10] = [
        "Selection",
        "Distinct",
        "Aggregation",
        "SetOperation",
        " < ",
        " <= ",
        " > ",
        " >= ",
        " OR ",
        " IS N",
    ];
    let pieces: Vec<_> = query.split(MARK).collect();
    let words: String = pieces.iter().step_by(3).copied().collect();
    let count = |word: &str| words.matches(word).count();
    let scans = words.lines().filter_map(|line| line.trim_start().strip_prefix("Scan "));
    let mut parts: Vec<_> = scans
        .map(|scan| format!("reads {}", scan.rsplit_once(' ').unwrap_or_default().0))
        .collect();
    // These are also what the server fills in: `count(0)`, `x <> 0`, `SEPARATOR ','`.
    let constants = pieces
        .iter()
        .skip(2)
        .step_by(3)
        .filter(|it| !["0", "1", "true", "false", ","].contains(it));
    parts.extend(constants.map(|text| format!("constant {text}")));
    parts.extend(COUNTED.iter().map(|word| format!("{} of {}", count(word), word.trim())));
    parts.push(format!("{} outer joins", count("Join Left") + count("Join Right")));
    parts.sort();
    parts.dedup();
    parts.join("\n")
}
