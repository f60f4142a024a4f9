//! MySQL's ALTER TABLE.

use super::tables;
use crate::diagnostic::Result;
use crate::syntax::ast::Name;
use crate::syntax::definitions::tree::*;
use crate::syntax::parse::Parser;

pub(super) fn table(p: &mut Parser) -> Result<Definition> {
    let (if_exists, table) = (p.if_exists(), p.table()?);
    wait(p)?;
    let mut changes = Vec::new();
    while !p.at_end() {
        if p.is("import") || (p.is("convert") && !p.peek_at(1).is("to")) {
            p.skip_rest()?;
            return Ok(Definition::Opaque("it moves rows between tables or files unchecked"));
        }
        if at_partitions(p) {
            p.skip_rest()?;
            break;
        }
        change(p, &mut changes)?;
        if !p.at_end() && !at_partitions(p) {
            p.expect(",")?;
            if p.at_end() {
                return Err(p.unexpected("a change"));
            }
        }
    }
    Ok(Definition::AlterTable { table, if_exists, changes })
}

/// Partitions come last, and change no column and no key.
fn at_partitions(p: &Parser) -> bool {
    p.is("partition") || p.peek_at(1).is("partition") || p.is_all(&["remove", "partitioning"])
}

pub(super) fn wait(p: &mut Parser) -> Result<()> {
    p.eat("nowait");
    p.after("wait", Parser::integer).map(drop)
}

/// Passes over a hint about how to carry a change out, and says whether there was one.
pub(super) fn hint(p: &mut Parser) -> Result<bool> {
    wait(p)?;
    let found = p.eat_any(&["algorithm", "lock"]).is_some();
    if found {
        p.eat("=");
        p.label()?;
    }
    Ok(found)
}

fn change(p: &mut Parser, changes: &mut Vec<Change>) -> Result<()> {
    #[rustfmt::skip]
    let verbs = [
        "add", "modify", "change", "drop", "rename", "alter", "convert", "order", "force", "disable",
        "enable", "discard",
    ];
    match p.eat_any(&verbs) {
        Some("add") => add(p, changes)?,
        Some(verb @ ("modify" | "change")) => {
            p.eat("column");
            let (optional, start) = (p.if_exists(), p.position());
            let old = Some(p.name()?);
            if verb == "modify" {
                p.rewind(start);
            }
            changes.push(Change::Column {
                old,
                elements: tables::column(p)?,
                place: place(p)?,
                optional,
            });
        }
        Some("drop") => changes.extend(drop_part(p)?),
        Some("rename") => changes.push(rename(p)?),
        Some("alter") => changes.extend(alter_part(p)?),
        Some("convert") => {
            p.expect("to")?;
            let charset = p.charset_clause()?.ok_or_else(|| p.unexpected("`CHARACTER SET`"))?;
            changes.push(Change::Convert(
                p.after("collate", tables::collation)?.unwrap_or(charset.text),
            ));
        }
        Some("order") => p.skip_rest()?,
        Some("force") => {}
        Some(_) => _ = p.expect_any(&["keys", "tablespace"])?,
        None if hint(p)? || p.eat_all(&["with", "validation"]) => {}
        None if p.eat_all(&["without", "validation"]) => {}
        None => {
            let (start, mut options) = (p.position(), Options::default());
            while tables::option(p, &mut options)? {}
            if p.position() == start {
                return Err(p.unexpected("a change, such as ADD or DROP"));
            }
            changes.push(Change::Options(options));
        }
    }
    Ok(())
}

fn place(p: &mut Parser) -> Result<Option<Place>> {
    if p.eat("first") {
        Ok(Some(Place::First))
    } else {
        Ok(p.after("after", Parser::name)?.map(Place::After))
    }
}

fn versioning(versioned: bool) -> Change {
    Change::Options(Options { versioned: Some(versioned), ..Options::default() })
}

fn add(p: &mut Parser, changes: &mut Vec<Change>) -> Result<()> {
    if p.eat_all(&["system", "versioning"]) {
        changes.push(versioning(true));
        return Ok(());
    }
    if tables::at_constraint(p) {
        changes.extend(tables::constraint(p)?.map(Change::Add));
        return Ok(());
    }
    p.eat("column");
    let optional = p.if_not_exists();
    if !p.is("(") {
        let elements = tables::column(p)?;
        changes.push(Change::Column { old: None, elements, place: place(p)?, optional });
        return Ok(());
    }
    for elements in p.parenthesized(|p| p.list(tables::element))? {
        match elements.first() {
            Some(Element::Column(_)) => {
                changes.push(Change::Column { old: None, elements, place: None, optional });
            }
            _ => changes.extend(elements.into_iter().map(Change::Add)),
        }
    }
    Ok(())
}

fn drop_part(p: &mut Parser) -> Result<Option<Change>> {
    let start = p.span();
    if p.eat_all(&["primary", "key"]) {
        let name = Name { any_case: true, ..Name::new("PRIMARY", p.since(start)) };
        return Ok(Some(Change::Drop { kind: PartKind::Key, name, if_exists: false }));
    }
    if p.eat_all(&["system", "versioning"]) {
        return Ok(Some(versioning(false)));
    }
    if p.eat_all(&["period", "for"]) || p.eat_all(&["period", "if", "exists", "for"]) {
        return p.label().map(|_| None);
    }
    let kind = match p.eat_any(&["column", "index", "key", "foreign", "check", "constraint"]) {
        Some("index" | "key") => PartKind::Key,
        Some("foreign") => p.expect("key").map(|_| PartKind::Reference)?,
        Some("check") => PartKind::Check,
        Some("constraint") => PartKind::Constraint,
        _ => PartKind::Column,
    };
    let (if_exists, name) = (p.if_exists(), p.name()?);
    p.eat_any(&["restrict", "cascade"]);
    Ok(Some(Change::Drop { kind, name, if_exists }))
}

fn rename(p: &mut Parser) -> Result<Change> {
    let Some(kind) = p.eat_any(&["column", "index", "key"]) else {
        p.eat_any(&["to", "as", "="]);
        return p.table().map(Change::RenameTable);
    };
    let (if_exists, old) = (p.if_exists(), p.name()?);
    p.expect("to")?;
    let new = p.name()?;
    Ok(match kind {
        "column" => Change::RenameColumn { old, new, if_exists },
        _ => Change::RenameKey { old, new, if_exists },
    })
}

fn alter_part(p: &mut Parser) -> Result<Option<Change>> {
    let kind = p.eat_any(&["column", "index", "key", "check", "constraint"]);
    let (if_exists, name) = (p.if_exists(), p.name()?);
    let attribute = match kind {
        Some("index" | "key") => return tables::key_options(p).map(|()| None),
        Some("check" | "constraint") => {
            let enforced = !p.eat("not");
            return p.expect("enforced").map(|_| Some(Change::Enforce(name, enforced)));
        }
        _ if p.eat_all(&["drop", "default"]) => Attribute::Default(None),
        _ => match p
            .expect("set")
            .and_then(|_| p.expect_any(&["default", "visible", "invisible"]))?
        {
            "default" => Attribute::Default(Some(tables::default(p)?.into())),
            word => Attribute::Hidden(word == "invisible"),
        },
    };
    Ok(Some(Change::Attribute { column: name, attribute, if_exists }))
}
