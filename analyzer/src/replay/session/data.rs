//! Queries and writes. They are not analyzed: their tokens tell whether they touch the catalog.

use super::{Session, Suspects};
use crate::catalog::RelationKind;
use crate::diagnostic::Result;
use crate::ids::{FIRST_USER_ID, RelationId, SchemaId};
use crate::syntax::ast::{Body, Query, SelectInto};
use crate::syntax::ddl::{
    self, CreateFromQuery, NewRelation, ObjectKind, Setting, SettingScope, Statement,
};
use crate::syntax::lexer::{Kind, Token, tokenize};
use crate::syntax::parse::Parser;
use crate::syntax::split::span_of;

pub(super) fn is_data(tokens: &[Token]) -> bool {
    let words =
        ["insert", "update", "select", "delete", "with", "merge", "copy", "values", "table", "("];
    tokens.first().is_some_and(|first| words.iter().any(|word| first.is(word)))
}

fn select_into(query: &Query) -> Option<&SelectInto> {
    match &*query.body {
        Body::Select(select) => select.into.as_ref(),
        Body::SetOperation(operation) => select_into(&operation.left),
        _ => None,
    }
}

/// A statement's tree, with `SELECT … INTO` as the CREATE TABLE that it stands for.
pub(super) fn definition(tokens: Vec<Token>) -> Result<Statement> {
    if !is_data(&tokens) {
        return ddl::parse(&mut Parser::new(tokens));
    }
    let mut p = Parser::new(tokens);
    let query = p.statement()?;
    p.expect_end()?;
    let Some(into) = select_into(&query) else { return Ok(Statement::Data) };
    let relation = NewRelation::new(into.table.clone(), into.temporary);
    let table = CreateFromQuery {
        kind: ObjectKind::Table,
        relation,
        replace: false,
        columns: vec![],
        query,
    };
    Ok(Statement::CreateFromQuery(Box::new(table)))
}

impl Session<'_> {
    /// Follows what the statement does on the side, and gives any definition that it stands for.
    pub(super) fn data(&mut self, tokens: Vec<Token>) -> Result<Statement> {
        let mut creates = false;
        for (position, token) in tokens.iter().enumerate() {
            let (before, after) = (&tokens[position.saturating_sub(1)], &tokens[position + 1..]);
            match (token.kind, &*token.text) {
                (Kind::Word, "into") if before.is("insert") => self.write(after, false, &tokens),
                (Kind::Word, "into") if before.is("merge") => self.write(after, true, &tokens),
                (Kind::Word, "into") => creates |= !before.is("as") && !before.is("."),
                (Kind::Word, "from") if before.is("delete") => self.write(after, true, &tokens),
                (Kind::Word, "update") => self.write(after, true, &tokens),
                (Kind::Word, "copy") if position == 0 && after.iter().all(|t| !t.is("to")) => {
                    self.write(after, false, &tokens);
                }
                (Kind::Word, "set_config") => self.set_config(after),
                (Kind::Punctuation, "\\") => {
                    return Ok(Statement::Opaque("it has psql decide what runs"));
                }
                // An unclosed string has swallowed the statements after it.
                (Kind::Error, message) if message.starts_with("unterminated") => {
                    return Err(Parser::new(vec![token.clone()]).unexpected(""));
                }
                _ => {}
            }
        }
        if creates { definition(tokens) } else { Ok(Statement::Data) }
    }

    /// A write to the table that `target` begins with. It `removes` if rows can change or go.
    fn write(&mut self, target: &[Token], removes: bool, statement: &[Token]) {
        let target = &target[..target.len().min(6)];
        if !self.settings.replica && target.iter().all(|token| !token.text.starts_with("pg_")) {
            return;
        }
        let name = Parser::new(target.to_vec()).table_name();
        let Some(id) = name.ok().and_then(|(name, _)| self.catalog.find_relation(&name)) else {
            return;
        };
        let table = self.relation(id);
        if id.0 >= FIRST_USER_ID {
            if self.settings.replica {
                let removes = removes || statement.iter().any(|token| token.is("update"));
                self.write_unchecked(id, removes);
            }
        } else if table.schema == SchemaId::SYSTEM {
            let strings: Vec<_> =
                statement.iter().filter(|token| token.kind == Kind::String).cloned().collect();
            let named = Suspects::among(&strings);
            // A filter of equalities that names a table picks that table's rows.
            let widens = |token: &Token| match token.kind {
                Kind::Operator => !token.is("="),
                _ => ["or", "not", "like", "ilike", "similar", "except", "between"]
                    .iter()
                    .any(|word| token.is(word)),
            };
            let filter = statement.iter().position(|token| token.is("where"));
            let narrow = filter.is_some_and(|start| !statement[start..].iter().any(widens))
                && !self.suspected(&named).is_empty();
            let suspects = if narrow || table.name == "pg_enum" { named } else { Suspects::All };
            let why = format!("it writes to {}", table.name);
            self.doubt(span_of(statement), &why, suspects);
        }
    }

    fn write_unchecked(&mut self, id: RelationId, removes: bool) {
        let mut pending = vec![id];
        let bypass = |session: &mut Self| {
            while let Some(id) = pending.pop() {
                match &session.relation(id).kind {
                    RelationKind::View(plan) => pending.extend(&plan.uses.relations),
                    _ if id.0 < FIRST_USER_ID => {}
                    _ => {
                        session.bypass_own_keys(id);
                        if removes {
                            session.bypass_keys_into(id);
                        }
                    }
                }
            }
            Ok(())
        };
        self.atomically(bypass).expect("marking keys cannot fail");
    }

    /// `arguments` are the tokens after the function's name.
    fn set_config(&mut self, arguments: &[Token]) {
        let [open, name, rest @ ..] = arguments else { return };
        let setting = name.text.to_lowercase();
        if !open.is("(") || !matches!(&*setting, "search_path" | "session_replication_role") {
            return;
        }
        match rest {
            [_, value, comma, local, close, ..]
                if value.kind == Kind::String
                    && comma.is(",")
                    && close.is(")")
                    && matches!(&*local.text, "true" | "false" | "t" | "f") =>
            {
                let names = value.text.split(',').filter_map(|item| match &tokenize(item, 0)[..] {
                    [] => None,
                    [only] => Some(only.text.to_string()),
                    _ => Some(item.trim().to_lowercase()),
                });
                let scope = if local.text.starts_with('t') {
                    SettingScope::Transaction
                } else {
                    SettingScope::Session
                };
                self.set(
                    Setting { name: setting, values: Some(names.collect()), scope },
                    name.span,
                );
            }
            _ => {
                self.doubt(name.span, &format!("it computes a value for {setting}"), Suspects::All)
            }
        }
    }
}
