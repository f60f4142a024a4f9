//! Columns, constraints and the keys of indexes.

use super::tree::*;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::syntax::ast::{Expr, ExprKind, Name};
use crate::syntax::parse::Parser;

impl IndexDef {
    pub(crate) fn new(role: IndexRole, columns: Vec<Name>) -> Self {
        IndexDef {
            name: None,
            role,
            method: "btree".to_owned(),
            keys: columns.into_iter().map(IndexElement::column).collect(),
            included: Vec::new(),
            nulls_not_distinct: false,
            predicate: None,
        }
    }
}

impl IndexElement {
    fn column(name: Name) -> Self {
        let span = name.span;
        let expr = Expr::new(ExprKind::Column(vec![name]), span);
        IndexElement { expr, operator_class: None, direction: (false, false) }
    }
}

impl Parser<'_> {
    /// What follows a column's name in its definition.
    pub(super) fn column_after(&mut self, name: Name, with_type: bool) -> Result<ColumnDef> {
        let ty = if with_type { Some(self.type_name()?) } else { None };
        self.eat_all(&["with", "options"]);
        while self.eat_any(&["storage", "compression"]).is_some() {
            self.label()?;
        }
        self.pass_options("options")?;
        let mut column = ColumnDef { name, ty, collation: None, value: None, constraints: vec![] };
        loop {
            if self.eat("collate") {
                column.collation = Some(self.qualified_name()?);
                continue;
            }
            let start = self.span();
            let name = self.after("constraint", Self::name)?;
            if let Some(value) = self.column_value()? {
                if column.value.replace(value).is_some() {
                    let message = format!("column \"{}\" has two defaults", column.name.text);
                    return Err(Diagnostic::error(Code::Syntax, self.since(start), message));
                }
            } else if let Some(kind) = self.column_constraint(&column.name)? {
                let mut attributes = Attributes::default();
                self.attributes(&mut attributes);
                let span = self.since(start);
                column.constraints.push(Constraint { name, kind, attributes, span });
            } else if !self.eat("null") {
                let ends = self.at_end() || self.is(",") || self.is(")");
                let words = ["not", "null", "default", "primary", "unique", "references", "check"];
                return match name.is_none() && ends {
                    true => Ok(column),
                    false => Err(self.misspelt("a constraint, `,` or `)`", &words)),
                };
            }
        }
    }

    pub(super) fn column_value(&mut self) -> Result<Option<ColumnValue>> {
        if self.eat("default") {
            return Ok(Some(ColumnValue::Default(self.restricted_expr()?)));
        }
        if !self.eat("generated") {
            return Ok(None);
        }
        let always = self.always_or_by_default()?;
        self.expect("as")?;
        if always && self.is("(") {
            let expr = self.parenthesized(Self::expr)?;
            self.eat_any(&["stored", "virtual"]);
            return Ok(Some(ColumnValue::Generated(expr)));
        }
        self.expect("identity")?;
        let sequence = match self.is("(") {
            true => self.parenthesized(Self::sequence_options)?.name,
            false => None,
        };
        Ok(Some(ColumnValue::Identity { always, sequence }))
    }

    pub(super) fn always_or_by_default(&mut self) -> Result<bool> {
        let always = self.expect_any(&["always", "by"])? == "always";
        if !always {
            self.expect("default")?;
        }
        Ok(always)
    }

    fn column_constraint(&mut self, column: &Name) -> Result<Option<ConstraintKind>> {
        Ok(Some(match self.word() {
            "not" => {
                self.expect_all(&["not", "null"])?;
                ConstraintKind::NotNull(column.clone())
            }
            "check" => self.check()?,
            "unique" | "primary" => self.key(Some(column))?,
            "references" => self.references(vec![column.clone()], false)?,
            _ => return Ok(None),
        }))
    }

    pub(super) fn at_table_constraint(&self) -> bool {
        matches!(self.word(), "constraint" | "check" | "unique" | "primary" | "foreign" | "not")
            || self.is_all(&["exclude", "("])
            || self.is_all(&["exclude", "using"])
    }

    pub(super) fn table_constraint(&mut self) -> Result<Constraint> {
        let start = self.span();
        let name = self.after("constraint", Self::name)?;
        let kind = match self.word() {
            "not" => {
                self.expect_all(&["not", "null"])?;
                // A domain's constraint names no column.
                let value = Name::new("value", start);
                ConstraintKind::NotNull(if self.at_end() { value } else { self.name()? })
            }
            "check" => self.check()?,
            "unique" | "primary" => self.key(None)?,
            "exclude" => self.exclusion()?,
            "foreign" => {
                self.expect_all(&["foreign", "key"])?;
                let (columns, temporal) = self.period_columns()?;
                self.references(columns, temporal)?
            }
            _ => {
                let words = ["check", "unique", "primary", "foreign", "exclude"];
                return Err(self.misspelt("a constraint", &words));
            }
        };
        let mut attributes = Attributes::default();
        self.attributes(&mut attributes);
        Ok(Constraint { name, kind, attributes, span: self.since(start) })
    }

    pub(super) fn attributes(&mut self, attributes: &mut Attributes) {
        loop {
            if self.eat("deferrable") {
                attributes.deferrable = Some(true);
            } else if self.eat_all(&["initially", "deferred"]) {
                (attributes.deferrable, attributes.initially_deferred) = (Some(true), true);
            } else if self.eat_all(&["not", "deferrable"]) {
                attributes.deferrable = Some(false);
            } else if self.eat_all(&["initially", "immediate"]) {
                attributes.deferrable.get_or_insert(false);
            } else if self.eat("enforced") {
                attributes.enforced = Some(true);
            } else if self.eat_all(&["not", "enforced"]) {
                attributes.enforced = Some(false);
            } else if self.eat_all(&["no", "inherit"]) {
                attributes.inherit = Some(false);
            } else if self.eat_all(&["not", "valid"]) {
                attributes.not_valid = true;
            } else {
                return;
            }
        }
    }

    fn check(&mut self) -> Result<ConstraintKind> {
        self.expect("check")?;
        self.parenthesized(Self::expr).map(ConstraintKind::Check)
    }

    /// UNIQUE or PRIMARY KEY, on this column or on those that follow.
    fn key(&mut self, column: Option<&Name>) -> Result<ConstraintKind> {
        let primary = self.expect_any(&["unique", "primary"])? == "primary";
        if primary {
            self.expect("key")?;
        }
        if column.is_none() && self.eat_all(&["using", "index"]) {
            return Ok(ConstraintKind::UsingIndex { index: self.name()?, primary });
        }
        let nulls_not_distinct = self.nulls_not_distinct()?;
        let columns = match column {
            Some(column) => vec![column.clone()],
            None => self.parenthesized(|p| {
                let columns = p.list(Self::name)?;
                p.eat_all(&["without", "overlaps"]);
                Ok(columns)
            })?,
        };
        let role = if primary { IndexRole::PrimaryKey } else { IndexRole::Unique };
        let mut index = IndexDef { nulls_not_distinct, ..IndexDef::new(role, columns) };
        self.index_parameters(&mut index)?;
        Ok(ConstraintKind::Index(Box::new(index)))
    }

    fn exclusion(&mut self) -> Result<ConstraintKind> {
        self.expect("exclude")?;
        let mut index = IndexDef::new(IndexRole::Exclusion, Vec::new());
        self.index_method(&mut index)?;
        index.keys = self.parenthesized(|p| {
            p.list(|p| {
                let element = p.index_element()?;
                p.expect("with")?;
                p.operator_name().map(|_| element)
            })
        })?;
        self.index_parameters(&mut index)?;
        index.predicate = self.after("where", |p| p.parenthesized(Self::expr))?;
        Ok(ConstraintKind::Index(Box::new(index)))
    }

    /// `(a, b)` or `(a, PERIOD b)`, and whether it is the latter.
    fn period_columns(&mut self) -> Result<(Vec<Name>, bool)> {
        let mut temporal = false;
        let columns = self.parenthesized(|p| {
            p.list(|p| {
                temporal = !p.peek_at(1).is(",") && !p.peek_at(1).is(")") && p.eat("period");
                p.name()
            })
        })?;
        Ok((columns, temporal))
    }

    fn references(&mut self, columns: Vec<Name>, temporal: bool) -> Result<ConstraintKind> {
        self.expect("references")?;
        let parent = self.qualified_name()?;
        let parent_columns = if self.is("(") { self.period_columns()?.0 } else { Vec::new() };
        let matching = self.after("match", |p| p.expect_any(&["full", "simple"]))?;
        let (mut actions, mut cleared) = (["no"; 2], Vec::new());
        while self.eat("on") {
            let on_delete = self.expect_any(&["update", "delete"])? == "delete";
            let action = match self.expect_any(&["no", "restrict", "cascade", "set"])? {
                "no" => self.expect("action").map(|_| "no")?,
                "set" => self.expect_any(&["null", "default"])?,
                action => action,
            };
            if self.is("(") {
                cleared = self.names()?;
            }
            actions[usize::from(on_delete)] = action;
        }
        let match_full = matching == Some("full");
        let key =
            References { columns, parent, parent_columns, match_full, temporal, actions, cleared };
        Ok(ConstraintKind::ForeignKey(Box::new(key)))
    }

    fn nulls_not_distinct(&mut self) -> Result<bool> {
        let not = self.after("nulls", |p| {
            let not = p.eat("not");
            p.expect("distinct").map(|_| not)
        })?;
        Ok(not == Some(true))
    }

    pub(super) fn index_method(&mut self, index: &mut IndexDef) -> Result<()> {
        if let Some(method) = self.after("using", Self::name)? {
            index.method = method.text;
        }
        Ok(())
    }

    pub(super) fn index_parameters(&mut self, index: &mut IndexDef) -> Result<()> {
        index.included = self.after("include", Self::names)?.unwrap_or_default();
        index.nulls_not_distinct |= self.nulls_not_distinct()?;
        self.pass_options("with")?;
        if self.eat("tablespace") || self.eat_all(&["using", "index", "tablespace"]) {
            self.name()?;
        }
        Ok(())
    }

    pub(super) fn index_element(&mut self) -> Result<IndexElement> {
        let start = self.span();
        let is_call = self.peek_at(1).is("(") || self.peek_at(1).is(".");
        let mut expr = if self.is("(") {
            self.parenthesized(Self::expr)?
        } else if is_call {
            self.primary()?
        } else {
            IndexElement::column(self.name()?).expr
        };
        if let Some(collation) = self.after("collate", Self::qualified_name)? {
            expr = Expr::new(ExprKind::Collate(expr, collation), self.since(start));
        }
        let mut operator_class = None;
        if self.at_name() && !self.is("nulls") {
            operator_class = Some(self.qualified_name()?.name.text);
            if self.is("(") {
                self.pass_parenthesis()?;
            }
        }
        let descending = self.eat_any(&["asc", "desc"]) == Some("desc");
        let nulls = self.after("nulls", |p| p.expect_any(&["first", "last"]))?;
        let direction = (descending, nulls.map_or(descending, |place| place == "first"));
        Ok(IndexElement { expr, operator_class, direction })
    }
}
