//! A catalog as text, the same for ours and for a server's.

use postgres::Client;

use crate::catalog::*;
use crate::ids::{FIRST_USER_ID, SchemaId, Slot, TypeId};
use crate::replay::session::key_slot;

/// An object, the line's place among the object's, and the line.
type Line = (String, i32, String);

const AFTER_COLUMNS: i32 = 2000;

fn text(mut lines: Vec<Line>) -> String {
    lines.sort();
    let line = |(object, place, text): &Line| match place {
        0 => format!("{}\n", format!("{object} {text}").trim_end()),
        _ => format!("    {text}\n"),
    };
    lines.iter().map(line).collect()
}

pub(in crate::replay) fn of_server(server: &mut Client) -> String {
    let rows = server.query(include_str!("listing.sql"), &[]).expect("the listing is valid SQL");
    text(rows.iter().map(|row| (row.get(0), row.get(1), row.get(2))).collect())
}

/// Joins the words that are not empty.
fn words<const N: usize>(words: [&str; N]) -> String {
    words.into_iter().filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

fn flag(set: bool, word: &str) -> &str {
    if set { word } else { "" }
}

/// `label a,b,c`, or nothing for no items.
fn list(label: &str, items: impl IntoIterator<Item = impl Into<String>>) -> String {
    let items: Vec<String> = items.into_iter().map(Into::into).collect();
    words([flag(!items.is_empty(), label), &items.join(",")])
}

fn lower(value: impl std::fmt::Debug) -> String {
    format!("{value:?}").to_lowercase()
}

/// It follows every id that it meets, so it panics at one that dangles.
pub(in crate::replay) fn of_catalog(catalog: &Catalog) -> String {
    let mut lines = Vec::new();
    let mut add = |object: String, text: String| lines.push((object, 0, text));
    let placed = |schema: SchemaId, name: &str| format!("{}.{name}", catalog.schemas[&schema]);
    let ty = |id: TypeId| catalog.type_name(id);
    for (_, name) in catalog.schemas.range(SchemaId(FIRST_USER_ID)..) {
        add(format!("schema {name}"), String::new());
    }
    for (name, schema) in &catalog.extensions {
        add(format!("extension {name}"), format!("in {}", catalog.schemas[schema]));
    }
    for (name, (function, enabled)) in &catalog.event_triggers {
        catalog.function(*function);
        add(format!("event trigger {name}"), flag(!enabled, "disabled").into());
    }
    for (_, collation) in catalog.collations.iter() {
        let text = flag(!collation.deterministic, "nondeterministic");
        add(format!("collation {}", placed(collation.schema, &collation.name)), text.into());
    }
    for ((from, to), cast) in &catalog.casts {
        if [from, to].iter().all(|id| catalog.type_def(**id).extension.is_none()) {
            add(format!("cast {} to {}", ty(*from), ty(*to)), lower(cast.context));
        }
    }
    for (_, operator) in catalog.operators.iter().filter(|(_, it)| it.extension.is_none()) {
        catalog.function(operator.function);
        let left = operator.left.map(ty).unwrap_or_default();
        let text = words([&left, &ty(operator.right), &ty(operator.returns)]);
        add(format!("operator {}", placed(operator.schema, &operator.name)), text);
    }
    for (_, function) in catalog.functions.iter().filter(|(_, it)| it.extension.is_none()) {
        add(
            format!("routine {}", placed(function.schema, &function.name)),
            routine(catalog, function),
        );
    }
    for (_, def) in catalog.types.iter().filter(|(_, def)| def.extension.is_none()) {
        if let Some(kind) = type_kind(catalog, &def.kind) {
            let array = list("array", def.array.map(|id| &catalog.type_def(id).name));
            add(format!("type {}", placed(def.schema, &def.name)), words([&kind, &array]));
        }
    }
    for (_, table) in catalog.relations.iter() {
        if table.row_type.is_none_or(|id| catalog.type_def(id).extension.is_none()) {
            let name = placed(table.schema, &table.name);
            lines.push((name.clone(), 0, heading(catalog, table)));
            for (slot, found) in table.live_columns().filter(|_| table.row_type.is_some()) {
                lines.push((name.clone(), slot as i32 + 1, column(catalog, table, found)));
            }
            lines.extend(parts(catalog, table).map(|text| (name.clone(), AFTER_COLUMNS, text)));
        }
    }
    text(lines)
}

fn routine(catalog: &Catalog, function: &Function) -> String {
    let outputs =
        function.outputs.iter().map(|o| format!("{}:{}", o.name, catalog.type_name(o.ty)));
    words([
        match function.kind {
            FunctionKind::Plain | FunctionKind::Window => "function",
            FunctionKind::Procedure => "procedure",
            _ => "aggregate",
        },
        &format!("({})", list("", function.params.iter().map(|p| catalog.type_name(p.ty)))),
        flag(function.returns_set, "setof"),
        &catalog.type_name(function.returns),
        &list("out", outputs),
        flag(function.variadic, "variadic"),
        flag(function.defaults > 0, &format!("defaults {}", function.defaults)),
        flag(function.strict, "strict"),
        flag(function.volatile, "volatile"),
    ])
}

fn type_kind(catalog: &Catalog, kind: &TypeKind) -> Option<String> {
    Some(match kind {
        TypeKind::Array(_) | TypeKind::Composite(_) => return None,
        TypeKind::Base(_) => "base".into(),
        TypeKind::Pseudo => "shell".into(),
        TypeKind::Multirange { .. } => "multirange".into(),
        TypeKind::Range { subtype, .. } => words(["range", &catalog.type_name(*subtype)]),
        TypeKind::Enum(labels) => {
            words(["enum", &list("", labels.iter().map(|label| &label.name))])
        }
        TypeKind::Domain(domain) => {
            let mut names: Vec<_> = domain.constraints.iter().map(|(name, _)| name).collect();
            names.sort();
            words([
                "domain",
                &catalog.type_name(domain.base),
                flag(domain.not_null, "not-null"),
                flag(domain.default.is_some(), "default"),
                &list("", names),
            ])
        }
    })
}

fn heading(catalog: &Catalog, table: &Relation) -> String {
    let owner = table.owner.map(|(id, slot)| {
        let owner = catalog.relation(id);
        format!("{}.{}", owner.name, owner.columns[slot].name)
    });
    let kind = match &table.kind {
        RelationKind::View(_) | RelationKind::SystemView => "view".into(),
        RelationKind::MaterializedView(..) => "materialized".into(),
        kind => lower(kind),
    };
    words([
        &kind,
        &list("under", table.parents.iter().map(|id| &catalog.relation(*id).name)),
        &list("of", table.of_type.map(|id| &catalog.relation(id).name)),
        &list("for", owner),
        flag(table.row_security, "row-security"),
    ])
}

fn column(catalog: &Catalog, table: &Relation, column: &Column) -> String {
    let collation = column.collation.and_then(|id| catalog.collations.get(id));
    let collation = collation.filter(|found| !found.deterministic && table.is_table());
    let not_null = column.not_null.as_ref().map(|it| {
        words([&it.name, flag(!it.valid, "not-valid"), flag(it.no_inherit, "no-inherit")])
    });
    words([
        &column.name,
        &catalog.type_name(column.ty),
        &list("collate", collation.map(|found| &found.name)),
        &list("not-null", not_null),
        match column.default {
            ColumnDefault::None => "",
            ColumnDefault::Value(_) => "default",
            ColumnDefault::Generated(_) => "generated",
            ColumnDefault::Identity { always: true } => "identity always",
            ColumnDefault::Identity { always: false } => "identity",
        },
    ])
}

fn parts(catalog: &Catalog, table: &Relation) -> impl Iterator<Item = String> {
    let name = |slot: Slot| &*table.columns[slot].name;
    let indexes = table.indexes.iter().map(move |index| {
        words([
            match index.constraint {
                Some(IndexConstraint::PrimaryKey) => "primary-key",
                Some(IndexConstraint::Unique) => "unique",
                Some(IndexConstraint::Exclusion) => "exclusion",
                None if index.unique => "unique-index",
                None => "index",
            },
            &index.name,
            &format!(
                "({})",
                list("", index.keys.iter().map(|key| key_slot(key).map_or("*", name)))
            ),
            flag(index.predicate.is_some(), "partial"),
            flag(index.nulls_not_distinct, "nulls-not-distinct"),
            flag(index.deferrable, "deferrable"),
            flag(!index.valid, "not-valid"),
            flag(index.parent.is_some(), "part"),
        ])
    });
    let checks = table.checks.iter().map(|check| {
        words([
            "check",
            &check.name,
            flag(!check.valid, "not-valid"),
            flag(check.no_inherit, "no-inherit"),
        ])
    });
    let keys = table.foreign_keys.iter().map(move |key| {
        let parent = catalog.relation(key.parent);
        let pairs = key.columns.iter().zip(&key.parent_columns);
        let pairs =
            pairs.map(|(own, theirs)| format!("{}={}", name(*own), parent.columns[*theirs].name));
        words([
            "foreign-key",
            &key.name,
            &format!("({})", list("", pairs)),
            &parent.name,
            flag(key.match_full, "match-full"),
            flag(key.deferrable, "deferrable"),
            flag(!key.valid, "not-valid"),
        ])
    });
    let triggers = table.triggers.iter().map(|trigger| {
        let events = [Event::Insert, Event::Update, Event::Delete, Event::Truncate].into_iter();
        let events: Vec<_> =
            events.filter(|event| trigger.events.contains(event)).map(lower).collect();
        words([
            "trigger",
            &trigger.name,
            lower(trigger.timing).trim_end_matches("of"),
            &events.join(" "),
            flag(trigger.for_each_row, "row"),
            &catalog.function(trigger.function).name,
            flag(!trigger.enabled, "disabled"),
        ])
    });
    let rules = table
        .rules
        .iter()
        .map(|rule| words(["rule", &rule.name, &lower(rule.event), flag(rule.instead, "instead")]));
    indexes.chain(checks).chain(keys).chain(triggers).chain(rules)
}

/// The lines that only one of two listings has, each under its object.
pub(in crate::replay) fn differences(ours: &str, theirs: &str) -> String {
    let placed = |listing: &str| {
        let mut object = "";
        let lines = listing.lines().map(|line| match line.strip_prefix("    ") {
            Some(part) => format!("{object}: {part}"),
            None => {
                object = line.split(' ').next().unwrap_or_default();
                line.to_owned()
            }
        });
        lines.collect::<Vec<_>>()
    };
    let (ours, theirs) = (placed(ours), placed(theirs));
    let only_ours =
        ours.iter().filter(|line| !theirs.contains(line)).map(|line| format!("ours:   {line}\n"));
    let only_theirs =
        theirs.iter().filter(|line| !ours.contains(line)).map(|line| format!("server: {line}\n"));
    let found: String = only_ours.chain(only_theirs).collect();
    if found.is_empty() && ours != theirs { "the order of columns differs\n".into() } else { found }
}
