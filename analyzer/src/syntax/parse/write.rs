//! INSERT, UPDATE, DELETE and MERGE.

use super::Parser;
use crate::clauses::MergeMatch;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::syntax::ast::{
    Action, Arbiter, Body, Expr, ExprKind, InsertColumns, MergeAction, MergeArm, OnConflict,
    Overriding, Query, Returning, SetClause, Target, Write,
};

impl Parser<'_> {
    pub(super) fn write_query(&mut self) -> Result<Query> {
        let start = self.span();
        Ok(Query::new(Body::Write(Box::new(self.write()?)), start))
    }

    fn write(&mut self) -> Result<Write> {
        let verb = self.expect_any(&["insert", "update", "delete", "merge"])?;
        match verb {
            "insert" | "merge" => _ = self.expect("into")?,
            "delete" => _ = self.expect("from")?,
            _ => {}
        }
        let (table, only) =
            if verb == "insert" { (self.qualified_name()?, false) } else { self.table_name()? };
        let aliased = self.eat("as") || (verb != "insert" && self.at_name() && !self.is("set"));
        let alias = if aliased { Some(self.name()?) } else { None };
        let action = match verb {
            "insert" => self.insert()?,
            "update" => Action::Update {
                set: self.set_clauses()?,
                from: self.after("from", Self::source_list)?.unwrap_or_default(),
                filter: self.write_filter()?,
            },
            "delete" => Action::Delete {
                using: self.after("using", Self::source_list)?.unwrap_or_default(),
                filter: self.write_filter()?,
            },
            _ => self.merge()?,
        };
        let returning = self.after("returning", Self::returning)?;
        Ok(Write { only, returning, ..Write::new(table, alias, action) })
    }

    fn write_filter(&mut self) -> Result<Option<Expr>> {
        if self.is_all(&["where", "current", "of"]) {
            let span = self.span().to(self.peek_at(3).span);
            let message = "WHERE CURRENT OF depends on a cursor, which exists only at run time";
            return Err(Diagnostic::error(Code::Unsupported, span, message));
        }
        self.after("where", Self::expr)
    }

    fn insert(&mut self) -> Result<Action> {
        let columns = self.insert_columns()?;
        let defaults = columns.targets.is_empty() && self.eat_all(&["default", "values"]);
        let source = if defaults { None } else { Some(self.query()?) };
        let conflict = if self.is("on") {
            Some(Box::new(self.on_conflict(|p| p.conflict_key())?))
        } else {
            None
        };
        Ok(Action::Insert { columns, source, conflict })
    }

    fn insert_columns(&mut self) -> Result<InsertColumns> {
        let listed = self.is("(") && !self.at_parenthesized_query();
        let targets = if listed { self.targets()? } else { Vec::new() };
        let overriding = self.after("overriding", |p| {
            let system = p.expect_any(&["system", "user"])? == "system";
            p.expect("value")?;
            Ok(if system { Overriding::System } else { Overriding::User })
        })?;
        Ok(InsertColumns { targets, overriding })
    }

    fn target(&mut self) -> Result<Target> {
        let column = self.name()?;
        let steps = if self.grammar.assigns_parts { self.nested(Self::steps)? } else { Vec::new() };
        Ok(Target { table: None, column, steps })
    }

    pub(super) fn targets(&mut self) -> Result<Vec<Target>> {
        self.parenthesized(|p| p.list(Self::target))
    }

    pub(super) fn set_clauses(&mut self) -> Result<Vec<SetClause>> {
        let value = |p: &mut Self| p.expect("=").and_then(|_| p.expr());
        self.expect("set")?;
        self.list(|p| match p.is("(") {
            true => Ok(SetClause::Several(p.targets()?, value(p)?)),
            false => Ok(SetClause::One(p.target()?, value(p)?)),
        })
    }

    pub(super) fn on_conflict(
        &mut self,
        key: fn(&mut Parser) -> Result<Expr>,
    ) -> Result<OnConflict> {
        let start = self.span();
        self.expect_all(&["on", "conflict"])?;
        let arbiter = if self.grammar.names_arbiters && self.eat_all(&["on", "constraint"]) {
            Arbiter::Constraint(self.name()?)
        } else if self.is("(") {
            let keys = self.parenthesized(|p| p.list(key))?;
            Arbiter::Index { keys, predicate: self.after("where", Self::expr)? }
        } else {
            Arbiter::Any
        };
        let span = self.since(start);
        self.expect("do")?;
        let update = match self.expect_any(&["nothing", "update"])? {
            "update" => Some((self.set_clauses()?, self.after("where", Self::expr)?)),
            _ => None,
        };
        Ok(OnConflict { arbiter, update, span })
    }

    fn conflict_key(&mut self) -> Result<Expr> {
        let start = self.span();
        let mut key = self.primary()?;
        if let Some(collation) = self.after("collate", Self::qualified_name)? {
            key = Expr::new(ExprKind::Collate(key, collation), self.since(start));
        }
        if self.at_name() {
            let _operator_class = self.qualified_name()?;
        }
        Ok(key)
    }

    fn merge(&mut self) -> Result<Action> {
        self.expect("using")?;
        let source = self.joined_source()?;
        self.expect("on")?;
        let on = self.expr()?;
        let mut arms = vec![self.merge_arm()?];
        while self.is("when") {
            arms.push(self.merge_arm()?);
        }
        Ok(Action::Merge { source, on, arms })
    }

    fn merge_arm(&mut self) -> Result<MergeArm> {
        let start = self.expect("when")?;
        let matched = !self.eat("not");
        self.expect("matched")?;
        let when = if matched {
            MergeMatch::Matched
        } else if self.after("by", |p| p.expect_any(&["source", "target"]))? == Some("source") {
            MergeMatch::NotMatchedBySource
        } else {
            MergeMatch::NotMatched
        };
        let span = self.since(start);
        let condition = self.after("and", Self::expr)?;
        self.expect("then")?;
        let verbs: &[&str] = match when {
            MergeMatch::NotMatched => &["insert", "do"],
            _ => &["update", "delete", "do"],
        };
        let action = match self.expect_any(verbs)? {
            "insert" => {
                let columns = self.insert_columns()?;
                let defaults = self.eat("default");
                self.expect("values")?;
                MergeAction::Insert(columns, if defaults { None } else { Some(self.values_row()?) })
            }
            "update" => MergeAction::Update(self.set_clauses()?),
            "delete" => MergeAction::Delete,
            _ => self.expect("nothing").map(|_| MergeAction::Nothing)?,
        };
        Ok(MergeArm { when, condition, action, span })
    }

    fn returning(&mut self) -> Result<Returning> {
        let (mut old, mut new) = (None, None);
        if self.eat("with") {
            let alias = |p: &mut Self| {
                let row = if p.expect_any(&["old", "new"])? == "old" { &mut old } else { &mut new };
                p.expect("as")?;
                *row = Some(p.name()?);
                Ok(())
            };
            self.parenthesized(|p| p.list(alias))?;
        }
        Ok(Returning { old, new, items: self.list(Self::select_item)? })
    }
}
