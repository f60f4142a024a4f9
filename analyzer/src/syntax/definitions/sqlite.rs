//! SQLite's definitions, pragmas and transactions.

use super::bodies;
use super::tree::*;
use crate::clauses::Resolution;
use crate::diagnostic::Result;
use crate::syntax::ast::{Expr, ExprKind, Name, QualifiedName};
use crate::syntax::lexer::Kind;
use crate::syntax::parse::Parser;

const CONSTRAINT_WORDS: &[&str] = &["constraint", "primary", "unique", "check", "foreign"];

pub(crate) fn statement(p: &mut Parser) -> Result<Definition> {
    if p.peek().kind == Kind::Punctuation && p.peek().text.starts_with('.') {
        let reads =
            [".read", ".import", ".restore", ".open"].iter().any(|c| p.peek().text.starts_with(c));
        p.advance();
        return Ok(if reads {
            Definition::Opaque("it reads another file")
        } else {
            Definition::Inert
        });
    }
    if p.at_query(0) || p.at_write() {
        return p.data();
    }
    #[rustfmt::skip]
    let verbs = [
        "create", "alter", "drop", "pragma", "attach", "begin", "commit", "end", "rollback",
        "savepoint", "release", "analyze", "vacuum", "reindex", "detach", "explain",
    ];
    match p.eat_any(&verbs).ok_or_else(|| p.unexpected("a statement"))? {
        "create" => create(p),
        "alter" => alter(p),
        "drop" => {
            let kind = match p.expect_any(&["table", "view", "index", "trigger"])? {
                "table" => ObjectKind::Table,
                "view" => ObjectKind::View,
                "index" => ObjectKind::Index,
                _ => ObjectKind::Trigger,
            };
            let if_exists = p.if_exists();
            Ok(Definition::Drop { kind, names: vec![p.table()?], if_exists })
        }
        "pragma" => pragma(p),
        "attach" => {
            p.eat("database");
            p.expr()?;
            p.expect("as")?;
            Ok(Definition::CreateDatabase { name: p.name()?, collation: None })
        }
        verb @ ("begin" | "commit" | "end" | "rollback" | "savepoint" | "release") => {
            transaction(p, verb).map(Definition::Transaction)
        }
        _ => p.inert(),
    }
}

fn transaction(p: &mut Parser, verb: &str) -> Result<Control> {
    let savepoint = |p: &mut Parser| {
        _ = p.peek_at(1).kind != Kind::End && p.eat("savepoint");
        p.name()
    };
    match verb {
        "savepoint" => return p.name().map(Control::Savepoint),
        "release" => return savepoint(p).map(Control::Release),
        "begin" => _ = p.eat_any(&["deferred", "immediate", "exclusive"]),
        _ => {}
    }
    if p.eat("transaction") && p.at_name() {
        p.advance();
    }
    Ok(match verb {
        "begin" => Control::Begin,
        "rollback" => Control::Rollback(p.after("to", savepoint)?),
        _ => Control::Commit,
    })
}

fn pragma(p: &mut Parser) -> Result<Definition> {
    let name = p.table()?.name.text.to_ascii_lowercase();
    let Some(opener) = p.eat_any(&["=", "("]) else { return Ok(Definition::Inert) };
    p.eat_any(&["+", "-"]);
    if !matches!(p.peek().kind, Kind::Word | Kind::QuotedName | Kind::String | Kind::Number) {
        return Err(p.unexpected("a value"));
    }
    let value = Expr::new(ExprKind::String(p.peek().text.to_string()), p.advance());
    if opener == "(" {
        p.expect(")")?;
    }
    Ok(Definition::Set(vec![(name, value)]))
}

fn create(p: &mut Parser) -> Result<Definition> {
    let temporary = p.eat_any(&["temp", "temporary"]).is_some();
    let kinds = ["table", "view", "trigger", "index", "unique", "virtual"];
    let kind = p.expect_any(&kinds[..if temporary { 3 } else { kinds.len() }])?;
    match kind {
        "unique" => _ = p.expect("index")?,
        "virtual" => _ = p.expect("table")?,
        _ => {}
    }
    let new = p.new_name(temporary, false)?;
    match kind {
        "table" => table(p, new),
        "view" => {
            let columns = p.optional_names()?;
            p.expect("as")?;
            Ok(Definition::CreateView { new, columns, query: p.kept(Parser::query)? })
        }
        "trigger" => trigger(p, new),
        "virtual" => virtual_table(p, new),
        _ => {
            p.expect("on")?;
            let table = QualifiedName { schema: new.name.schema, name: p.name()? };
            let kind = if kind == "unique" { KeyKind::Unique } else { KeyKind::Plain };
            let parts = p.parenthesized(|p| p.list(key_part))?;
            let mut key = Key::new(kind, KeyOrigin::Statement, parts, new.name.name.span);
            (key.name, key.if_not_exists) = (Some(new.name.name), new.if_not_exists);
            key.predicate = p.after("where", |p| p.kept(Parser::expr))?;
            Ok(Definition::CreateIndex { table, key })
        }
    }
}

fn table(p: &mut Parser, new: NewName) -> Result<Definition> {
    let (mut elements, mut options) = (Vec::new(), Options::default());
    let query = p.after("as", Parser::query)?;
    if query.is_none() {
        p.expect("(")?;
        column(p, &mut elements)?;
        let mut name = None;
        while p.eat(",") && !CONSTRAINT_WORDS.contains(&p.word()) {
            column(p, &mut elements)?;
        }
        // Commas between constraints may be left out.
        while CONSTRAINT_WORDS.contains(&p.word()) {
            match p.after("constraint", Parser::name)? {
                Some(given) => name = Some(given),
                None => elements.push(table_constraint(p, name.take())?),
            }
            _ = !p.peek_at(1).is(")") && p.eat(",");
        }
        if p.previous().is(",") {
            return Err(p.unexpected("a column or a constraint"));
        }
        p.expect(")")?;
    }
    if query.is_none() && !p.at_end() {
        p.list(|p| match p.expect_any(&["strict", "without"])? {
            "strict" => {
                options.strict = true;
                Ok(())
            }
            _ => p.expect("rowid").map(|_| options.without_rowid = true),
        })?;
    }
    Ok(Definition::CreateTable { new, elements, options, query })
}

fn on_conflict(p: &mut Parser) -> Result<Option<Resolution>> {
    p.eat_all(&["on", "conflict"]).then(|| p.resolution()).transpose()
}

/// A column, and after it the constraints that are written in it.
fn column(p: &mut Parser, elements: &mut Vec<Element>) -> Result<()> {
    let mut column = Column::new(p.name()?, p.type_name()?);
    let (first, mut name) = (elements.len(), None);
    loop {
        #[rustfmt::skip]
        let words = [
            "constraint", "default", "null", "not", "primary", "unique", "check", "references",
            "collate", "generated", "as",
        ];
        if let Some(deferred) = deferrable(p)? {
            if let Some(Element::Reference(last)) =
                elements.iter_mut().rfind(|found| matches!(found, Element::Reference(_)))
            {
                last.deferred = deferred;
            }
            continue;
        }
        let Some(word) = p.eat_any(&words) else { break };
        let own = || vec![column.name.clone()];
        match word {
            "constraint" => name = Some(p.name()?),
            "default" => column.default = Some(default(p)?.into()),
            "null" => _ = on_conflict(p)?,
            "not" => {
                p.expect("null")?;
                (column.not_null, column.on_null) = (true, on_conflict(p)?);
            }
            "primary" | "unique" => {
                let kind = if word == "unique" { KeyKind::Unique } else { KeyKind::Primary };
                let mut key = Key { name: name.take(), ..Key::of_column(kind, &column.name) };
                if kind == KeyKind::Primary {
                    p.expect("key")?;
                    key.parts[0].descending = p.eat_any(&["asc", "desc"]) == Some("desc");
                }
                key.on_conflict = on_conflict(p)?;
                key.auto_increment = kind == KeyKind::Primary && p.eat("autoincrement");
                elements.push(Element::Key(key));
            }
            "check" => {
                let check = Check::new(name.take(), p.kept_in_parentheses()?, own().pop());
                elements.push(Element::Check(check));
            }
            "references" => elements.push(Element::Reference(p.reference(name.take(), own())?)),
            "collate" => column.collation = Some(p.collation()?.name.text),
            _ => {
                if word == "generated" {
                    p.expect_all(&["always", "as"])?;
                }
                column.generated = Some(p.kept_in_parentheses()?);
                p.eat_any(&["stored", "virtual"]);
            }
        }
    }
    elements.insert(first, Element::Column(Box::new(column)));
    Ok(())
}

/// Whether a foreign key waits for the commit, if a clause about that comes next.
fn deferrable(p: &mut Parser) -> Result<Option<bool>> {
    let never = p.eat_all(&["not", "deferrable"]);
    if !never && !p.eat("deferrable") {
        return Ok(None);
    }
    let initially = p.after("initially", |p| p.expect_any(&["deferred", "immediate"]))?;
    Ok(Some(!never && initially == Some("deferred")))
}

/// A constant, an expression in parentheses, or a name, which is a string here.
fn default(p: &mut Parser) -> Result<Expr> {
    if p.is("(") {
        return p.parenthesized(Parser::expr);
    }
    let (start, sign) = (p.span(), p.eat_any(&["+", "-"]).unwrap_or_default());
    let is_keyword = matches!(p.word(), "null" | "true" | "false")
        || matches!(p.word(), "current_date" | "current_time" | "current_timestamp");
    if !matches!(p.peek().kind, Kind::Number | Kind::Bits | Kind::String) && !is_keyword {
        let name = p.name()?;
        return Ok(Expr::new(ExprKind::String(name.text), name.span));
    }
    p.advance();
    let value = p.part(p.position() - 1..p.position()).expr()?;
    Ok(match (sign, *value.kind) {
        ("-", ExprKind::Number(digits)) if !digits.starts_with('-') => {
            Expr::new(ExprKind::Number(format!("-{digits}")), p.since(start))
        }
        ("-", kind) => {
            let (name, right) = (QualifiedName::plain("-", start), Expr::new(kind, value.span));
            Expr::new(ExprKind::Operator { name, left: None, right }, p.since(start))
        }
        (_, kind) => Expr::new(kind, value.span),
    })
}

fn table_constraint(p: &mut Parser, name: Option<Name>) -> Result<Element> {
    let start = p.span();
    let kind = match p.expect_any(&CONSTRAINT_WORDS[1..])? {
        "check" => {
            let check = Check::new(name, p.kept_in_parentheses()?, None);
            return on_conflict(p).map(|_| Element::Check(check));
        }
        "foreign" => {
            p.expect("key")?;
            let columns = p.names()?;
            p.expect("references")?;
            let reference = p.reference(name, columns)?;
            let deferred = deferrable(p)? == Some(true);
            return Ok(Element::Reference(Reference { deferred, ..reference }));
        }
        "primary" => p.expect("key").map(|_| KeyKind::Primary)?,
        _ => KeyKind::Unique,
    };
    p.expect("(")?;
    let parts = p.list(key_part)?;
    let auto_increment = kind == KeyKind::Primary && p.eat("autoincrement");
    p.expect(")")?;
    let key = Key::new(kind, KeyOrigin::Table, parts, p.since(start));
    Ok(Element::Key(Key { name, auto_increment, on_conflict: on_conflict(p)?, ..key }))
}

fn key_part(p: &mut Parser) -> Result<KeyPart> {
    let kept = p.kept(Parser::expr)?;
    let (value, collation) = match &*kept.tree.kind {
        ExprKind::Collate(value, collation) => (value, Some(collation.name.text.clone())),
        _ => (&*kept.tree, None),
    };
    let value = match &*value.kind {
        ExprKind::Column(names) if names.len() == 1 => PartValue::Column(names[0].clone()),
        ExprKind::String(name) => {
            PartValue::Column(Name { any_case: true, ..Name::new(name, value.span) })
        }
        _ => PartValue::Expression(kept.clone()),
    };
    let descending = p.eat_any(&["asc", "desc"]) == Some("desc");
    Ok(KeyPart { collation, descending, ..KeyPart::new(value) })
}

fn virtual_table(p: &mut Parser, new: NewName) -> Result<Definition> {
    p.expect("using")?;
    let (module, mut args) = (p.name()?, Vec::new());
    if p.is("(") {
        let argument = |p: &mut Parser| {
            let mut words = Vec::new();
            while !p.at_end() && !p.is(",") && !p.is(")") {
                let before = p.position();
                let word = p.label().map_or_else(|_| p.peek().text.to_string(), |name| name.text);
                p.rewind(before);
                p.skip();
                words.push(word);
            }
            Ok(words)
        };
        args = p.parenthesized(|p| p.list(argument))?;
        args.retain(|words| !words.is_empty());
    }
    Ok(Definition::CreateVirtualTable { new, module, args })
}

fn trigger(p: &mut Parser, new: NewName) -> Result<Definition> {
    let timing = p.eat_any(&["before", "after", "instead"]).unwrap_or("before");
    if timing == "instead" {
        p.expect("of")?;
    }
    let event = p.expect_any(&["insert", "update", "delete"])?;
    let listed = event == "update" && p.eat("of");
    let columns = if listed { p.list(Parser::name)? } else { Vec::new() };
    p.expect("on")?;
    let table = p.table()?;
    p.eat_all(&["for", "each", "row"]);
    let effects = bodies::effects(p.remaining());
    while !p.at_end() && (!p.is("begin") || p.previous().is(".")) {
        p.skip();
    }
    p.expect("begin")?;
    let mut statements = 0;
    while statements == 0 || !p.is("end") {
        if !p.at_query(0) && !p.at_write() {
            return Err(p.unexpected("a SELECT, INSERT, UPDATE or DELETE"));
        }
        while !p.at_end() && !p.is(";") {
            p.advance();
        }
        p.expect(";")?;
        statements += 1;
    }
    p.advance();
    let name = new.name.name.text.clone();
    let trigger = Trigger { name, timing, events: vec![event], columns, effects, temporary: false };
    Ok(Definition::CreateTrigger { new, table, trigger })
}

fn alter(p: &mut Parser) -> Result<Definition> {
    p.expect("table")?;
    let (table, if_exists) = (p.table()?, false);
    let verb = p.expect_any(&["rename", "add", "drop", "alter"])?;
    let change = match verb {
        "rename" if p.eat("to") => {
            Change::RenameTable(QualifiedName { schema: table.schema.clone(), name: p.name()? })
        }
        "add" if p.is("constraint") || p.is("check") => {
            let name = p.after("constraint", Parser::name)?;
            if !p.is("check") {
                return Err(p.unexpected("`CHECK`, the one constraint that SQLite can add"));
            }
            Change::Add(table_constraint(p, name)?)
        }
        "drop" if p.eat("constraint") => {
            Change::Drop { kind: PartKind::Check, name: p.name()?, if_exists }
        }
        _ => {
            p.eat("column");
            column_change(p, verb)?
        }
    };
    Ok(Definition::AlterTable { table, if_exists, changes: vec![change] })
}

fn column_change(p: &mut Parser, verb: &str) -> Result<Change> {
    if verb == "add" {
        let mut elements = Vec::new();
        column(p, &mut elements)?;
        return Ok(Change::Column { old: None, elements, place: None, optional: false });
    }
    let (name, if_exists) = (p.name()?, false);
    Ok(match verb {
        "drop" => Change::Drop { kind: PartKind::Column, name, if_exists },
        "rename" => Change::RenameColumn {
            old: name,
            new: p.expect("to").and_then(|_| p.name())?,
            if_exists,
        },
        _ => {
            let set = p.expect_any(&["set", "drop"])? == "set";
            p.expect_all(&["not", "null"])?;
            let attribute = Attribute::NotNull(set, if set { on_conflict(p)? } else { None });
            Change::Attribute { column: name, attribute, if_exists }
        }
    })
}
