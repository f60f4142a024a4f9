//! DDL with holes in it, which we cannot apply but can often tell to be harmless.
//!
//! We take it that a hole stays in its place: that an unknown name is a name, and does not end the
//! statement to begin another.

use super::conditions::Outcome;
use super::evaluator::Evaluator;
use super::text::{HOLE, has_hole, may_be};
use super::verbs::{self, has, outermost};
use crate::catalog::{Relation, RelationKind};
use crate::syntax::ast::QualifiedName;
use crate::syntax::lexer::{Kind, Token, tokenize};
use crate::syntax::parse::Parser;

const WHY: &str = "it executes DDL of which a part is known only at run time";

#[rustfmt::skip]
const MODIFIERS: &[&str] = &[
    "or", "replace", "global", "local", "temp", "temporary", "unlogged", "unique", "materialized",
    "recursive", "foreign", "constraint",
];

/// How the actions of ALTER TABLE begin that loosen nothing and change no column.
#[rustfmt::skip]
const HARMLESS: &[&[&str]] = &[
    &["add", "constraint"], &["add", "primary"], &["add", "unique"], &["add", "foreign"],
    &["add", "check"], &["add", "exclude"], &["validate"], &["rename", "constraint"],
    &["attach"], &["detach"], &["owner"], &["cluster"], &["replica"], &["reset"], &["set", "("],
    &["set", "tablespace"], &["set", "logged"], &["set", "unlogged"], &["set", "access"],
    &["set", "without"], &["disable", "row"], &["force"], &["no", "force"],
];

/// The same for what follows `ALTER COLUMN name`.
#[rustfmt::skip]
const HARMLESS_ON_COLUMN: &[&[&str]] = &[
    &["set", "not"], &["set", "statistics"], &["set", "storage"], &["set", "compression"],
    &["set", "("], &["reset"], &["restart"],
];

fn is_harmless(action: &[Token]) -> bool {
    let mut p = Parser::new(action.to_vec());
    if !p.eat("alter") {
        return HARMLESS.iter().any(|start| p.is_all(start));
    }
    p.eat("column");
    p.label().is_ok() && HARMLESS_ON_COLUMN.iter().any(|start| p.is_all(start))
}

fn split_at_commas<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    let commas = outermost(tokens).filter(|(_, token)| token.is(",")).map(|(at, _)| at);
    let (mut parts, mut start) = (Vec::new(), 0);
    for end in commas.chain([tokens.len()]) {
        parts.push(&tokens[start..end]);
        start = end + 1;
    }
    parts
}

/// The name that follows the first of these keywords.
fn name_after(tokens: &[Token], keyword: &str) -> Option<QualifiedName> {
    let (at, _) = outermost(tokens).find(|(_, token)| token.is(keyword))?;
    Parser::new(tokens[at + 1..].to_vec()).qualified_name().ok()
}

impl Evaluator<'_, '_> {
    pub(super) fn partly_known(&mut self, tokens: &[Token]) -> Outcome<()> {
        self.spend(tokens.len() + self.session.catalog.relations.iter().count())?;
        // It may fail in any way.
        ["22000", "23000", "2B000", "42000"].iter().for_each(|class| self.risk(class));
        let mut p = Parser::new(tokens.to_vec());
        let verb = p.eat_any(&["create", "alter", "drop"]).unwrap_or_default();
        while p.eat_any(MODIFIERS).is_some() {}
        let object = p.word().to_owned();
        p.advance();
        while p.eat_any(&["concurrently", "if", "not", "exists", "only"]).is_some() {}
        let list = &tokens[p.position().min(tokens.len())..];
        let name = p.qualified_name().ok();
        let rest = &tokens[p.position().min(tokens.len())..];
        match (verb, &*object, name) {
            ("create" | "alter", "index" | "sequence", _) | ("create", "schema", _) => {}
            ("drop", "trigger" | "rule" | "sequence", _) if !has(rest, &["cascade"]) => {}
            // Whatever they are called, they are the ones that the application connects to.
            ("alter", "database" | "role" | "user", _)
                if !rest.iter().any(|t| has_hole(&t.text)) =>
            {
                self.ddl(tokens)?;
            }
            ("create", "table", Some(name)) => self.create_table(tokens, &name, rest)?,
            ("create", "trigger", _) if rest.first().is_some_and(|timing| timing.is("after")) => {}
            ("create", "trigger" | "rule", _) => {
                match name_after(rest, if object == "rule" { "to" } else { "on" }) {
                    // A partition that we do not know acts for its parent.
                    Some(table) if !self.doubt_named(&table) => {
                        self.doubt_where(|of| matches!(of.kind, RelationKind::Partitioned));
                    }
                    Some(_) => {}
                    None => self.ledger.doubt_all(self.place, WHY),
                }
            }
            ("alter", "table" | "view", Some(name)) => {
                if let Some(partition) =
                    name_after(rest, "partition").filter(|_| has(rest, &["attach"]))
                {
                    let ghosts = self.ledger.ghosts.iter_mut();
                    ghosts
                        .filter(|ghost| ghost.1 == partition.name.text)
                        .for_each(|ghost| ghost.2 = false);
                }
                if split_at_commas(rest).into_iter().all(is_harmless) {
                    self.add_namesake(tokens)?;
                } else {
                    self.doubt_named(&name);
                    // The parent of an heir loses its keys.
                    name_after(rest, "inherit")
                        .iter()
                        .for_each(|parent| _ = self.doubt_named(parent));
                }
            }
            ("drop", "table" | "view" | "index", _) => {
                for part in split_at_commas(list) {
                    match Parser::new(part.to_vec()).qualified_name() {
                        Ok(name) if object == "index" => {
                            _ = self.doubt_where(|of| {
                                of.indexes
                                    .iter()
                                    .any(|i| i.unique && may_be(&name.name.text, &i.name))
                            })
                        }
                        Ok(name) => self.drop_named(&name),
                        Err(_) => self.ledger.doubt_all(self.place, WHY),
                    }
                }
            }
            ("create", "view", Some(name)) => {
                self.ledger.warn(self.place, WHY);
                let replaces = |of: &Relation| {
                    matches!(of.kind, RelationKind::View(_)) && has(tokens, &["or", "replace"])
                };
                self.doubt_where(|of| replaces(of) && may_be(&name.name.text, &of.name));
            }
            ("create", "function" | "procedure", Some(name)) => self.create_routine(tokens, &name),
            ("create", "type" | "domain" | "extension" | "collation", _) => {
                self.ledger.warn(self.place, WHY)
            }
            ("alter", "type", _) if has(rest, &["value"]) => self.ledger.warn(self.place, WHY),
            ("drop", "type" | "domain" | "function" | "procedure", _)
                if !has(list, &["cascade"]) =>
            {
                self.ledger.warn(self.place, WHY);
            }
            _ => self.ledger.doubt_all(self.place, WHY),
        }
        Ok(())
    }

    fn create_table(
        &mut self,
        tokens: &[Token],
        name: &QualifiedName,
        rest: &[Token],
    ) -> Outcome<()> {
        let is_partition = has(rest, &["partition", "of"]);
        let parent = name_after(rest, "of").filter(|_| is_partition);
        let is_known = |name: &QualifiedName| !has_hole(&name.to_string());
        if let Some(parent) = parent.filter(|parent| is_known(name) && is_known(parent)) {
            // Its bounds are not in the catalog, so any will do.
            let end = tokens
                .iter()
                .position(|token| token.span == parent.name.span)
                .map_or(0, |at| at + 1);
            let by =
                outermost(tokens).find(|(at, t)| *at >= end && t.is("partition")).map(|(at, _)| at);
            let bound = Token { kind: Kind::Word, text: "default".into(), span: parent.name.span };
            let whole = [&tokens[..end], &[bound], &tokens[by.unwrap_or(tokens.len())..]].concat();
            if !whole.iter().any(|token| has_hole(&token.text)) {
                return self.ddl(&whole);
            }
        }
        if let Some((at, _)) = outermost(rest).find(|(_, token)| token.is("inherits")) {
            for parent in rest[at..].iter().take_while(|token| !token.is(")")) {
                self.doubt_where(|of| may_be(&parent.text, &of.name));
            }
        }
        let is_temporary = verbs::is_temporary(tokens);
        if is_known(name) && !is_temporary {
            self.ledger.warn(self.place, WHY);
        }
        self.ledger.ghosts.push((
            self.place,
            name.name.text.clone(),
            !is_partition && !is_temporary,
        ));
        Ok(())
    }

    /// Adds a constraint that proves nothing in place of one whose definition has holes, as
    /// those from `pg_get_constraintdef` do, so that later DDL finds its name.
    fn add_namesake(&mut self, tokens: &[Token]) -> Outcome<()> {
        let Some(at) =
            tokens.windows(2).position(|pair| pair[0].is("add") && pair[1].is("constraint"))
        else {
            return Ok(());
        };
        let (end, filler) = match tokens.get(at + 3) {
            Some(kind) if kind.is("check") => (at + 4, "(true)"),
            _ if tokens[tokens.len() - 2].is(")") => (tokens.len() - 1, ""),
            _ => return Ok(()),
        };
        if tokens[..end].iter().any(|token| has_hole(&token.text)) {
            return Ok(());
        }
        let filler =
            tokenize(filler, 0).into_iter().map(|token| Token { span: tokens[at].span, ..token });
        let whole: Vec<_> = tokens[..end].iter().cloned().chain(filler).collect();
        self.perhaps(false, |this| this.ddl(&whole)).map(drop)
    }

    fn create_routine(&mut self, tokens: &[Token], name: &QualifiedName) {
        let catalog = &*self.session.catalog;
        let replaced = catalog.functions.iter().filter(|(_, f)| may_be(&name.name.text, &f.name));
        let replaced: Vec<_> =
            replaced.map(|(id, _)| id).filter(|_| has(tokens, &["or", "replace"])).collect();
        if !has_hole(&name.name.text) || !has(tokens, &["returns", "trigger"]) {
            self.ledger.warn(self.place, WHY);
        }
        self.doubt_where(|of| {
            of.triggers.iter().any(|trigger| replaced.contains(&trigger.function))
        });
    }

    /// Says whether there was any relation to doubt.
    fn doubt_where(&mut self, test: impl Fn(&Relation) -> bool) -> bool {
        let suspects = self.session.catalog.relations.iter().filter(|(_, of)| test(of));
        let suspects: Vec<_> = suspects.collect();
        suspects
            .iter()
            .for_each(|(id, of)| self.ledger.doubt_relation(self.place, WHY, *id, &of.name));
        !suspects.is_empty()
    }

    /// Doubts the relations that a name may stand for, and their partitions and heirs.
    fn doubt_named(&mut self, name: &QualifiedName) -> bool {
        let text = &name.name.text;
        if !text.contains(HOLE) && self.ledger.ghosts.iter().any(|(_, ghost, _)| ghost == text) {
            return false;
        }
        let catalog = &*self.session.catalog;
        let fits = |of: &Relation| {
            let schema = &catalog.schemas[&of.schema];
            may_be(text, &of.name) && name.schema.as_ref().is_none_or(|s| may_be(&s.text, schema))
        };
        let named = catalog.relations.iter().filter(|(_, of)| fits(of)).map(|(id, _)| id);
        let ids: Vec<_> =
            named.flat_map(|id| catalog.descendants(id).into_iter().chain([id])).collect();
        for id in &ids {
            self.ledger.doubt_relation(self.place, WHY, *id, &catalog.relation(*id).name);
        }
        !ids.is_empty()
    }

    /// A drop takes the foreign keys into the table with it.
    fn drop_named(&mut self, name: &QualifiedName) {
        if self.doubt_named(name) {
            let relations = self.session.catalog.relations.iter();
            let dropped: Vec<_> = relations
                .filter(|(_, of)| may_be(&name.name.text, &of.name))
                .map(|(id, _)| id)
                .collect();
            self.doubt_where(|of| of.foreign_keys.iter().any(|key| dropped.contains(&key.parent)));
        }
    }
}
