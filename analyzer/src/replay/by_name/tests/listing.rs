//! A catalog as lines, the same for ours and for a server's. What follows a `#` is ours alone.

use std::collections::BTreeSet;

use crate::Dialect;
use crate::catalog::*;
use crate::test_dialects::Judge;

fn flags<const N: usize>(flags: [(bool, &str); N]) -> String {
    flags.iter().filter(|(set, _)| *set).map(|(_, word)| format!(" {word}")).collect()
}

fn line(shared: String, own: String) -> String {
    if own.is_empty() { shared } else { format!("{shared} #{own}") }
}

/// It follows every id that it meets, so it panics at one that dangles.
pub(super) fn of_catalog(catalog: &Catalog) -> Vec<String> {
    let mut tables: Vec<_> = catalog.relations.iter().collect();
    tables.sort_by_key(|(_, table)| &table.name);
    let mut lines = Vec::new();
    for (id, table) in tables {
        let declared = catalog.declared.get(id).expect("a relation has a definition");
        let schema = &catalog.schemas[&table.schema];
        let own = flags([
            (table.doubted, "doubted"),
            (table.strict, "strict"),
            (matches!(table.kind, RelationKind::Foreign), "unenforced"),
            (!["", "main"].contains(&&**schema), &format!("in {schema}")),
        ]);
        lines.push(line(format!("{} {}", table.name, declared.noun()), own));
        let parts =
            columns(catalog, table, declared).into_iter().chain(constraints(catalog, table));
        lines.extend(parts.map(|part| format!("    {} {part}", table.name)));
    }
    for (_, function) in catalog.functions.iter().filter(|(_, function)| !function.name.is_empty())
    {
        let own = flags([(function.returns_set, "gives rows")]);
        lines.push(line(format!("{} routine of {}", function.name, function.params.len()), own));
    }
    lines
}

fn columns(catalog: &Catalog, table: &Relation, declared: &Declared) -> Vec<String> {
    let is_sqlite = catalog.builtins.dialect() == Dialect::Sqlite;
    let column = |(slot, column): (usize, &Column)| {
        let (name, type_name) = (&column.name, catalog.type_name(column.ty));
        let Some(form) = declared.table() else {
            return Some(format!("{slot:02} {name} # {type_name}"));
        };
        let written = form.columns.get(slot)?;
        let collation = column.collation.map_or("", |id| &catalog.collations.get(id).unwrap().name);
        let ty = match is_sqlite {
            true if table.engine.is_some() => String::new(),
            true => column.declared.to_lowercase(),
            false => {
                written.ty.name.name.text.clone()
                    + &flags([(written.ty.details.unsigned, "unsigned")])
            }
        };
        let shared = flags([
            (column.not_null.is_some() && !(is_sqlite && table.engine.is_some()), "not null"),
            (
                matches!(column.default, ColumnDefault::Identity { .. })
                    && !(is_sqlite && table.engine.is_some()),
                "counts",
            ),
            (matches!(column.default, ColumnDefault::Generated(_)), "generated"),
            (column.hidden, "hidden"),
            (!is_sqlite && collation.ends_with("_bin"), "bin"),
        ]);
        let own = flags([
            (!collation.is_empty(), collation),
            (matches!(column.default, ColumnDefault::Value(_)), "default"),
            (column.stamped_on_update, "stamped"),
            (column.on_null.is_some(), &format!("{:?}", column.on_null)),
        ]);
        Some(line(format!("{slot:02} {name} {ty}{shared}"), own))
    };
    table.columns.iter().enumerate().filter_map(column).collect()
}

fn constraints(catalog: &Catalog, table: &Relation) -> Vec<String> {
    let is_sqlite = catalog.builtins.dialect() == Dialect::Sqlite;
    let names = |of: &Relation, slots: &[usize]| {
        slots.iter().map(|slot| &*of.columns[*slot].name).collect::<Vec<_>>().join(",")
    };
    let mut lines = Vec::new();
    for index in table.indexes.iter().filter(|index| index.form != "rowid") {
        let key = |(key, prefix): (&IndexKey, &Option<u32>)| match (key, prefix) {
            (IndexKey::Column(slot), None) => names(table, &[*slot]),
            (IndexKey::Column(slot), Some(length)) => {
                format!("{}({length})", names(table, &[*slot]))
            }
            (IndexKey::Expression(expr), _) => match &*expr.source.kind {
                crate::syntax::ast::ExprKind::Collate(inner, _)
                    if matches!(*inner.kind, crate::syntax::ast::ExprKind::Column(_)) =>
                {
                    expr.columns[0].0.clone()
                }
                _ => "?".to_owned(),
            },
        };
        let keys: Vec<_> = index.keys.iter().zip(&index.prefixes).map(key).collect();
        let shared = flags([(index.unique, "unique"), (index.predicate.is_some(), "partial")]);
        let own = flags([
            (index.keys.iter().any(|key| matches!(key, IndexKey::Expression(_))), "computed"),
            (index.on_conflict.is_some(), &format!("{:?}", index.on_conflict)),
        ]);
        lines.push(line(format!("index {} {}{shared}", index.name, keys.join(",")), own));
    }
    for key in &table.foreign_keys {
        let (parent, name) = (catalog.relation(key.parent), if is_sqlite { "" } else { &key.name });
        let text = format!("key {name} {} to {}", names(table, &key.columns), parent.name);
        let own = flags([
            (true, &names(parent, &key.parent_columns)),
            (!key.valid, "proves nothing"),
            (key.deferrable, "deferred"),
        ]);
        lines.push(line(text, own));
    }
    for check in &table.checks {
        let reads: Vec<_> = check.condition.columns.iter().map(|(_, slot)| *slot).collect();
        let own = flags([
            (true, &names(table, &reads)),
            (!check.valid || check.condition.bound.is_none(), "proves nothing"),
        ]);
        lines.push(format!("check {} #{own}", check.name));
    }
    for trigger in &table.triggers {
        let body = catalog
            .function(trigger.function)
            .body
            .as_ref()
            .and_then(|body| body.trigger.as_ref())
            .unwrap();
        let own = flags([
            (body.may_skip, "skips"),
            (!body.assigned.is_empty(), &format!("sets {}", body.assigned.join(","))),
            (body.writes_own_table, "writes its table"),
        ]);
        lines.push(line(format!("trigger {}", trigger.name), own));
    }
    lines
}

pub(super) fn differences(catalog: &Catalog, server: &mut dyn Judge) -> String {
    let shared = |line: &str| {
        line.split(" #").next().unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
    };
    let mut ours: BTreeSet<String> = of_catalog(catalog).iter().map(|line| shared(line)).collect();
    let mut theirs = BTreeSet::new();
    if catalog.builtins.dialect() == Dialect::Sqlite {
        // SQLite lists no checks, and fails at the columns of a view that is broken.
        ours.retain(|line| line.split(' ').nth(1) != Some("check"));
        for table in server.rows("SELECT name, type FROM pragma_table_list WHERE schema = 'main' AND name NOT LIKE 'sqlite!_%' ESCAPE '!'") {
            let query = include_str!("sqlite.sql").replace(":table", &format!("'{}'", table[0].replace('\'', "''")));
            match table[1] == "shadow" {
                true => ours.retain(|line| !line.starts_with(&format!("{} ", table[0]))),
                false => theirs.extend(server.run(&[&query]).remove(0).into_iter().flatten().map(|row| shared(&row[0]))),
            }
        }
    } else {
        // MariaDB's JSON is a checked text, and it has no check that is not enforced.
        let json: Vec<_> =
            ours.iter().filter(|line| line.split(' ').nth(3) == Some("json")).cloned().collect();
        theirs.extend(server.rows(include_str!("mariadb.sql")).iter().map(|row| shared(&row[0])));
        for line in json {
            let words: Vec<_> = line.split(' ').collect();
            theirs.remove(&format!("{} check {}", words[0], words[2]));
            ours.remove(&format!("{} check {}", words[0], words[2]));
            ours.insert(
                line.replacen(&format!("{} json", words[2]), &format!("{} longtext", words[2]), 1)
                    + " bin",
            );
            ours.remove(&line);
        }
        let unenforced = of_catalog(catalog).into_iter().filter(|line| {
            line.contains(" check ") && line.contains("_chk_") && line.ends_with("proves nothing")
        });
        unenforced
            .map(|line| shared(&line))
            .filter(|line| !theirs.contains(line))
            .for_each(|line| _ = ours.remove(&line));
    }
    let only = |side: &str, a: &BTreeSet<String>, b| {
        a.difference(b).map(|line| format!("{side} {line}\n")).collect::<String>()
    };
    only("only ours:  ", &ours, &theirs) + &only("only theirs:", &theirs, &ours)
}
