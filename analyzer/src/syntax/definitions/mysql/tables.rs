//! MySQL's CREATE TABLE: columns, keys, constraints and options.

use crate::diagnostic::Result;
use crate::syntax::ast::{Expr, Name};
use crate::syntax::definitions::tree::*;
use crate::syntax::lexer::Kind;
use crate::syntax::parse::Parser;

/// Options that may go without `=`, and of which we keep nothing.
#[rustfmt::skip]
const OTHER_OPTIONS: &[&str] = &[
    "auto_increment", "autoextend_size", "avg_row_length", "checksum", "comment", "compression",
    "connection", "delay_key_write", "encryption", "engine_attribute", "insert_method",
    "key_block_size", "max_rows", "min_rows", "pack_keys", "page_checksum", "password", "row_format",
    "secondary_engine", "secondary_engine_attribute", "sequence", "stats_auto_recalc",
    "stats_persistent", "stats_sample_pages", "storage", "table_checksum", "tablespace",
    "transactional", "union",
];

const CONSTRAINT_WORDS: &[&str] = &["primary", "unique", "foreign", "check"];

pub(super) fn create(p: &mut Parser, new: NewName) -> Result<Definition> {
    if p.is("like") || p.is_all(&["(", "like"]) {
        let like = |p: &mut Parser| p.expect("like").and_then(|_| p.table());
        let model = if p.is("(") { p.parenthesized(like)? } else { like(p)? };
        return Ok(Definition::CreateTableLike { new, model });
    }
    let (mut elements, mut options) = (Vec::new(), Options::default());
    if p.is("(") && !p.at_parenthesized_query() {
        elements = p.parenthesized(|p| p.list(element))?.concat();
    }
    while option(p, &mut options)? {
        _ = p.peek_at(1).kind != Kind::End && p.eat(",");
    }
    if p.eat_all(&["partition", "by"]) {
        while !p.at_end() && !p.is("as") && !p.is("select") && !p.at_parenthesized_query() {
            p.skip();
        }
    }
    p.eat_any(&["ignore", "replace"]);
    let filled = p.eat("as") || p.at_query(0) || p.is("(") || elements.is_empty();
    let query = filled.then(|| p.query()).transpose()?;
    Ok(Definition::CreateTable { new, elements, options, query })
}

/// Reads one option of a table or a database, and says whether there was one.
pub(super) fn option(p: &mut Parser, options: &mut Options) -> Result<bool> {
    let start = p.position();
    p.eat("default");
    if let Some(charset) = p.charset_clause()? {
        let agrees = |collation: &String| collation.starts_with(&format!("{}_", charset.text));
        if charset.text != "default" && !options.collation.as_ref().is_some_and(agrees) {
            options.collation = Some(charset.text);
        }
    } else if p.eat("collate") {
        p.eat("=");
        options.collation =
            Some(collation(p)?).filter(|name| name != "default").or(options.collation.take());
    } else if p.eat("engine") {
        p.eat("=");
        options.engine = Some(p.collation()?.name.text);
    } else if p.eat_all(&["with", "system", "versioning"]) {
        options.versioned = Some(true);
    } else if !other_option(p) {
        p.rewind(start);
        return Ok(false);
    }
    Ok(true)
}

fn other_option(p: &mut Parser) -> bool {
    let is_directory = p.eat_all(&["data", "directory"]) || p.eat_all(&["index", "directory"]);
    // An engine of MariaDB can define options of its own.
    let is_other = OTHER_OPTIONS.contains(&p.word()) || (p.at_name() && p.peek_at(1).is("="));
    if is_other && !is_directory {
        p.advance();
    }
    if is_other || is_directory {
        p.eat("=");
        p.skip();
    }
    is_other || is_directory
}

/// `utf8_bin` is `utf8mb3_bin`.
pub(super) fn collation(p: &mut Parser) -> Result<String> {
    let name = p.collation()?.name.text;
    Ok(name.strip_prefix("utf8_").map_or(name.clone(), |rest| format!("utf8mb3_{rest}")))
}

/// A key or a constraint, or a column and after it the constraints that are written in it.
pub(super) fn element(p: &mut Parser) -> Result<Vec<Element>> {
    match at_constraint(p) {
        true => Ok(constraint(p)?.into_iter().collect()),
        false => column(p),
    }
}

pub(super) fn at_constraint(p: &Parser) -> bool {
    CONSTRAINT_WORDS.contains(&p.word())
        || matches!(p.word(), "constraint" | "index" | "key" | "fulltext" | "spatial")
        || p.is_all(&["period", "for"])
        || p.is_all(&["period", "if"])
        || (p.is("vector") && (p.peek_at(1).is("index") || p.peek_at(1).is("key")))
}

pub(super) fn key_kind(word: &str) -> KeyKind {
    match word {
        "primary" => KeyKind::Primary,
        "unique" => KeyKind::Unique,
        "fulltext" => KeyKind::Fulltext,
        "spatial" | "vector" => KeyKind::Spatial,
        _ => KeyKind::Plain,
    }
}

fn optional_name(p: &mut Parser) -> Result<Option<Name>> {
    p.at_name().then(|| p.name()).transpose()
}

/// There is none for a period.
pub(super) fn constraint(p: &mut Parser) -> Result<Option<Element>> {
    if p.eat("period") {
        p.if_not_exists();
        p.expect("for")?;
        p.label()?;
        return p.names().map(|_| None);
    }
    let is_named = p.eat("constraint");
    let mut if_not_exists = is_named && p.if_not_exists();
    let name = if is_named { optional_name(p)? } else { None };
    let words =
        ["primary", "unique", "foreign", "check", "index", "key", "fulltext", "spatial", "vector"];
    let word = p.expect_any(if is_named { CONSTRAINT_WORDS } else { &words })?;
    match word {
        "check" => {
            return Ok(Some(Element::Check(Check { if_not_exists, ..check(p, name, None)? })));
        }
        "primary" | "foreign" => _ = p.expect("key")?,
        "index" | "key" => {}
        _ => _ = p.eat_any(&["index", "key"]),
    }
    if_not_exists |= p.if_not_exists();
    let index = optional_name(p)?;
    if word == "foreign" {
        let columns = p.parenthesized(|p| p.list(key_part))?;
        let columns = columns.iter().filter_map(KeyPart::name).cloned().collect();
        p.expect("references")?;
        let reference = Reference { index, if_not_exists, ..p.reference(name, columns)? };
        return Ok(Some(Element::Reference(reference)));
    }
    key_options(p)?;
    Ok(Some(Element::Key(Key { if_not_exists, ..key(p, key_kind(word), index.or(name))? })))
}

fn check(p: &mut Parser, name: Option<Name>, column: Option<Name>) -> Result<Check> {
    let check = Check::new(name, p.kept_in_parentheses()?, column);
    let enforced = p.eat("enforced") || !p.eat_all(&["not", "enforced"]);
    Ok(Check { enforced, ..check })
}

/// A key from its parenthesis on.
pub(super) fn key(p: &mut Parser, kind: KeyKind, name: Option<Name>) -> Result<Key> {
    let start = p.expect("(")?;
    let mut parts = p.list(key_part)?;
    let periodic = parts.len() > 1 && p.eat_all(&["without", "overlaps"]);
    parts.truncate(parts.len() - usize::from(periodic));
    p.expect(")")?;
    let span = name.as_ref().map_or(p.since(start), |name| name.span);
    key_options(p)?;
    Ok(Key { name, periodic, ..Key::new(kind, KeyOrigin::Table, parts, span) })
}

fn key_part(p: &mut Parser) -> Result<KeyPart> {
    let mut part = match p.is("(") {
        true => KeyPart::new(PartValue::Expression(p.kept_in_parentheses()?)),
        false => KeyPart::column(p.name()?),
    };
    if p.is("(") {
        part.prefix = Some(p.parenthesized(Parser::integer)?.unsigned_abs());
    }
    part.descending = p.eat_any(&["asc", "desc"]) == Some("desc");
    Ok(part)
}

pub(super) fn key_options(p: &mut Parser) -> Result<()> {
    loop {
        if p.eat_any(&["using", "type"]).is_some() || p.eat_all(&["with", "parser"]) {
            p.label()?;
        } else if !p.eat_all(&["not", "ignored"])
            && p.eat_any(&["visible", "invisible", "ignored"]).is_none()
            && (p.is("algorithm") || !other_option(p))
        {
            return Ok(());
        }
    }
}

/// A column, and after it the constraints that are written in it.
pub(super) fn column(p: &mut Parser) -> Result<Vec<Element>> {
    let mut column = Column::new(p.name()?, p.type_name()?);
    let (mut constraints, mut keys) = (Vec::new(), Vec::new());
    if column.ty.name.name.text == "serial" {
        (column.ty.name.name.text, column.ty.details.unsigned) = ("bigint".into(), true);
        (column.not_null, column.auto_increment) = (true, true);
        keys.push(KeyKind::Unique);
    }
    loop {
        if p.eat_all(&["serial", "default", "value"]) {
            (column.not_null, column.auto_increment) = (true, true);
            keys.push(KeyKind::Unique);
        } else if p.eat_all(&["primary", "key"]) || p.eat("key") {
            keys.push(KeyKind::Primary);
        } else if p.eat("unique") {
            p.eat("key");
            keys.push(KeyKind::Unique);
        } else if let Some(constraint) = column_constraint(p, &column.name)? {
            constraints.push(constraint);
        } else if !attribute(p, &mut column)? {
            break;
        }
    }
    // A column makes one key at most.
    let kind = [KeyKind::Primary, KeyKind::Unique].into_iter().find(|kind| keys.contains(kind));
    let key = kind.map(|kind| Element::Key(Key::of_column(kind, &column.name)));
    Ok([Element::Column(Box::new(column))].into_iter().chain(key).chain(constraints).collect())
}

fn column_constraint(p: &mut Parser, column: &Name) -> Result<Option<Element>> {
    if !matches!(p.word(), "constraint" | "check" | "references") {
        return Ok(None);
    }
    let name = p.after("constraint", optional_name)?.flatten();
    Ok(Some(match p.expect_any(&["check", "references"])? {
        "check" => Element::Check(check(p, name, Some(column.clone()))?),
        _ => Element::Reference(Reference {
            ignorable: true,
            ..p.reference(name, vec![column.clone()])?
        }),
    }))
}

/// Reads one attribute of a column, and says whether there was one.
fn attribute(p: &mut Parser, column: &mut Column) -> Result<bool> {
    if let Some(charset) = p.charset_clause()? {
        column.ty.details.charset = Some(charset.text);
        return Ok(true);
    }
    #[rustfmt::skip]
    let words = [
        "null", "not", "default", "auto_increment", "collate", "binary", "on", "generated", "as",
        "visible", "invisible", "with", "without", "column_format", "srid", "compressed",
    ];
    match p.eat_any(&words) {
        None => return Ok(other_option(p)),
        Some("null") => column.not_null = false,
        Some("not") => column.not_null |= p.expect_any(&["null", "secondary"])? == "null",
        Some("default") => column.default = Some(default(p)?.into()),
        Some("auto_increment") => (column.not_null, column.auto_increment) = (true, true),
        Some("collate") => column.collation = Some(collation(p)?),
        Some("binary") => _ = column.collation.get_or_insert_with(|| "bin".into()),
        Some("on") => {
            p.expect("update")?;
            column.stamped_on_update = default(p).map(|_| true)?;
        }
        Some(word @ ("generated" | "as")) => {
            if word == "generated" {
                p.expect_all(&["always", "as"])?;
            }
            if p.eat("row") {
                column.auto_increment = p.expect_any(&["start", "end"]).map(|_| true)?;
                column.not_null = true;
            } else {
                column.generated = Some(p.kept_in_parentheses()?);
                p.eat_any(&["virtual", "stored", "persistent"]);
            }
        }
        Some(word @ ("visible" | "invisible")) => column.hidden = word == "invisible",
        Some("with" | "without") => p.expect_all(&["system", "versioning"])?,
        Some("compressed") => _ = p.after("=", Parser::label)?,
        Some(_) => p.skip(),
    }
    Ok(true)
}

/// A constant, a call or a parenthesis. MariaDB also takes arithmetic on those.
pub(super) fn default(p: &mut Parser) -> Result<Expr> {
    let first = p.position();
    // COLLATE after the value is the column's own.
    while !p.at_end() && !p.is(",") && !p.is(")") && !p.is("collate") {
        p.skip();
    }
    let mut value = p.part(first..p.position());
    let expr = value.expr();
    p.rewind(first + value.position());
    expr
}
