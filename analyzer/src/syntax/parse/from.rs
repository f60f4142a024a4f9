//! The FROM clause.

use super::Parser;
use crate::clauses::JoinKind;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::syntax::ast::{
    Alias, ColumnDefinition, FromItem, Join, JoinCondition, Name, QualifiedName, Sample, Source,
    TableCall,
};

impl Parser<'_> {
    pub(super) fn source_list(&mut self) -> Result<Vec<FromItem>> {
        self.list(|p| p.sink().and_then(|()| p.joined_source()))
    }

    /// `name`, `name *` or `ONLY name`. Also says whether it was ONLY.
    pub(crate) fn table_name(&mut self) -> Result<(QualifiedName, bool)> {
        let only = self.eat("only");
        let name = match only && self.is("(") {
            true => self.parenthesized(Self::qualified_name)?,
            false => self.qualified_name()?,
        };
        _ = !only && self.eat("*");
        if name.schema.is_none() {
            self.mentions.push(name.name.text.clone());
        }
        Ok((name, only))
    }

    fn at_join(&self) -> bool {
        matches!(self.word(), "join" | "inner" | "left" | "right" | "full" | "cross" | "natural")
    }

    pub(super) fn joined_source(&mut self) -> Result<FromItem> {
        self.nested(|p| {
            let start = p.span();
            let mut left = p.single_source()?;
            while p.at_join() {
                p.sink()?;
                let source = Box::new(Source::Join(p.join(left)?));
                left = FromItem { source, alias: None, span: p.since(start) };
            }
            Ok(left)
        })
    }

    fn join(&mut self, left: FromItem) -> Result<Join> {
        let start = self.span();
        let implied = match self.eat_any(&["cross", "natural"]) {
            Some("cross") => Some(JoinCondition::Cross),
            Some(_) => Some(JoinCondition::Natural),
            None => None,
        };
        let kind = match implied {
            Some(JoinCondition::Cross) => JoinKind::Inner,
            _ => match self.eat_any(&["left", "right", "full", "inner"]) {
                Some("left") => JoinKind::Left,
                Some("right") => JoinKind::Right,
                Some("full") => JoinKind::Full,
                _ => JoinKind::Inner,
            },
        };
        _ = kind != JoinKind::Inner && self.eat("outer");
        self.expect("join")?;
        // In `a JOIN b JOIN c ON x ON y`, the right side takes every join up to its own condition.
        let right = if implied.is_some() { self.single_source()? } else { self.joined_source()? };
        let span = self.since(start);
        let condition = match implied {
            Some(condition) => condition,
            None if self.expect_any(&["on", "using"])? == "on" => JoinCondition::On(self.expr()?),
            None => JoinCondition::Using {
                columns: self.names()?,
                alias: self.after("as", Self::name)?,
            },
        };
        Ok(Join { kind, left, right, condition, span })
    }

    fn single_source(&mut self) -> Result<FromItem> {
        let start = self.span();
        let lateral = self.eat("lateral");
        let mut source = if self.at_parenthesized_query() {
            Source::Subquery { query: self.parenthesized(Self::query)?, lateral }
        } else if self.is("(") && !lateral {
            let inner = self.parenthesized(Self::joined_source)?;
            if !matches!(*inner.source, Source::Join(_)) || inner.alias.is_some() {
                let message = "only a join or a query can stand in parentheses in FROM";
                return Err(Diagnostic::error(Code::Syntax, self.since(start), message));
            }
            *inner.source
        } else if self.is_all(&["json_table", "("]) || self.is_all(&["xmltable", "("]) {
            self.document_table()?
        } else if lateral || self.at_table_function() {
            self.table_functions()?
        } else {
            let (name, only) = self.table_name()?;
            Source::Table { name, only, sample: None }
        };
        let alias = self.source_alias(&mut source)?;
        if let Source::Table { sample, .. } = &mut source {
            *sample = self.after("tablesample", Self::sample)?;
        }
        Ok(FromItem { source: Box::new(source), alias, span: self.since(start) })
    }

    fn at_table_function(&self) -> bool {
        let name = if self.peek_at(1).is(".") { 3 } else { 1 };
        (self.peek_at(name).is("(") && !self.is("only"))
            || self.is_all(&["rows", "from"])
            || self.at_keyword_value()
    }

    fn table_functions(&mut self) -> Result<Source> {
        let calls = if self.eat_all(&["rows", "from"]) {
            let call = |p: &mut Self| {
                let call = p.primary()?;
                let definitions = p.after("as", Self::column_definitions)?.unwrap_or_default();
                Ok(TableCall { call, definitions })
            };
            self.parenthesized(|p| p.list(call))?
        } else if self.at_table_function() {
            vec![TableCall { call: self.primary()?, definitions: Vec::new() }]
        } else {
            return Err(self.unexpected("a subquery or a function call"));
        };
        Ok(Source::Functions { calls, ordinality: self.eat_all(&["with", "ordinality"]) })
    }

    fn column_definitions(&mut self) -> Result<Vec<ColumnDefinition>> {
        let definition = |p: &mut Self| {
            let (name, ty) = (p.name()?, p.type_name()?);
            Ok(ColumnDefinition { name, ty, collation: p.after("collate", Self::qualified_name)? })
        };
        self.parenthesized(|p| p.list(definition))
    }

    /// After a function, the alias may also declare the columns, which then go into `source`.
    fn source_alias(&mut self, source: &mut Source) -> Result<Option<Alias>> {
        let explicit = self.eat("as");
        let call = match source {
            Source::Functions { calls, .. } if calls.len() == 1 => calls.first_mut(),
            _ => None,
        };
        let unnamed = call.is_some() && self.is("(");
        let name: Option<Name> =
            if (explicit && !unnamed) || self.at_name() { Some(self.name()?) } else { None };
        if (explicit || name.is_some())
            && let Some(call) = call
            && self.is("(")
            && !(self.peek_at(2).is(",") || self.peek_at(2).is(")"))
        {
            call.definitions = self.column_definitions()?;
        }
        name.map(|name| Ok(Alias { name, columns: self.optional_names()? })).transpose()
    }

    fn sample(&mut self) -> Result<Sample> {
        let method = self.function_name()?.name;
        let args = self.parenthesized(Self::exprs)?;
        Ok(Sample {
            method,
            args,
            seed: self.after("repeatable", |p| p.parenthesized(Self::expr))?,
        })
    }
}
