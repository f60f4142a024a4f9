//! What each kind of hole becomes, and those that make expressions.

use super::model::{Attribute, Nature};
use super::scope::{Columns, Context, Scope};
use super::{Generator, Parameter, Sql};
use crate::vocabulary::{Hole, Marks, Ty};

impl Generator<'_> {
    pub(super) fn hole(&mut self, hole: &Hole, types: &[Ty], context: Context) -> Option<Sql> {
        if let Some((_, text)) = context.slots.iter().find(|(name, _)| *name == hole.name) {
            return Some(text.clone().into());
        }
        let (ty, scope) = (types.first().copied(), context.scope);
        let section = hole.section.as_deref();
        let text = match hole.name.as_str() {
            "expr" => return self.expression(ty?, context),
            "column" => return self.column(ty?, scope),
            "echo" => return self.echo(ty?, scope),
            "value" => self.value(ty?, context)?,
            "quoted" => format!("'{}'", self.value(ty?, context)?.replace('\'', "''")),
            "type" => self.language.vocabulary.section("type")[ty?].text().to_owned(),
            "param" => self.parameter(ty?, context)?,
            "ties" => self.ties(scope)?,
            "row" => self.row_name(scope)?,
            "out" => self.declare(ty?),
            "select" => self.subquery(section.unwrap_or("query"), types, scope)?,
            "derived" => self.derived(section.unwrap_or("query"), scope)?,
            "stored" => self.stored()?,
            "cte" => self.cte()?,
            "joined" => self.bracketed_join(scope)?,
            "fixed-key" => self.fixed_key(scope)?,
            "reference" => self.reference(scope)?,
            "same-column" => self.same_column(scope)?,
            "known" => self.known(scope)?,
            "write" => self.write(section?)?,
            "outputs" => self.returned(scope)?,
            "insert-rows" => self.insert_rows(3, scope)?,
            "insert-row" => self.insert_rows(1, scope)?,
            "insert-query" => self.insert_query(section.unwrap_or("query"))?,
            "assignments" => self.assignments(context)?,
            "arbiter" => self.arbiter()?,
            name => return self.expand(name, ty, context),
        };
        Some(text.into())
    }

    fn expression(&mut self, ty: Ty, context: Context) -> Option<Sql> {
        const DEEPEST: usize = 4;
        let reads = self.reads.len();
        let section = if self.fuel == 0 || self.depth >= DEEPEST { "leaf" } else { "expr" };
        self.fuel = self.fuel.saturating_sub(1);
        self.depth += 1;
        let sql = self.expand(section, Some(ty), context);
        self.depth -= 1;
        let sql = sql?;
        if sql.column.is_none() && self.reads.len() > reads && !context.scope.windows {
            self.echoes.push((ty, sql.clone(), self.reads[reads..].to_vec()));
        }
        Some(sql)
    }

    fn column(&mut self, ty: Ty, scope: &Scope) -> Option<Sql> {
        let of_type = |columns: &Columns| -> Columns {
            columns.iter().filter(|column| column.ty == ty).cloned().collect()
        };
        let (own, outer) = (of_type(&scope.own), of_type(&scope.outer));
        let outward = own.is_empty() || (!outer.is_empty() && self.dice.chance(25));
        let column = self.dice.one_of(if outward { &outer } else { &own })?;
        let sql = self.read(column);
        self.echoes.push((ty, sql.clone(), vec![column.clone()]));
        Some(sql)
    }

    /// The expressions said before that mean the same here. A proof about one carries over to its echo.
    pub(super) fn echoes_in(&self, scope: &Scope) -> Vec<usize> {
        let fits = |at: &usize| self.echoes[*at].2.iter().all(|column| scope.owns(column));
        (0..self.echoes.len()).filter(fits).collect()
    }

    fn echo(&mut self, ty: Ty, scope: &Scope) -> Option<Sql> {
        let mut fitting = self.echoes_in(scope);
        fitting.retain(|at| self.echoes[*at].0 == ty);
        let (_, sql, columns) = self.echoes[*self.dice.one_of(&fitting)?].clone();
        columns.iter().for_each(|column| _ = self.read(column));
        Some(sql)
    }

    fn value(&mut self, ty: Ty, context: Context) -> Option<String> {
        match context.aim {
            Some(aim) => aim.clone(),
            None => self.likely_value(ty, Marks::default()),
        }
    }

    /// Mostly a value that the column which was read last has in some row, so that a test of it passes.
    fn likely_value(&mut self, ty: Ty, without: Marks) -> Option<String> {
        let origin =
            self.reads.last().filter(|column| column.ty == ty).and_then(|column| column.origin);
        let stored =
            origin.and_then(|origin| Some((self.tables.get(origin.table)?, origin.column)));
        let values = stored
            .iter()
            .flat_map(|(table, at)| table.rows.iter().filter_map(|row| row[*at].clone()));
        let values: Vec<String> = values.filter(|value| !self.is_marked(value, without)).collect();
        if values.is_empty() || self.dice.chance(20) {
            let fresh = if self.dice.chance(80) { Marks::FRESH } else { Marks::default() };
            return self.random_value(ty, without | fresh);
        }
        self.dice.one_of(&values).cloned()
    }

    fn is_marked(&self, value: &str, marks: Marks) -> bool {
        let mut forms = self.language.vocabulary.section("value").iter();
        forms.any(|form| form.marks.has(marks) && form.text() == value)
    }

    /// One of the type's few values, but none with these marks.
    pub(super) fn random_value(&mut self, ty: Ty, without: Marks) -> Option<String> {
        self.choose("value", Some(ty), |_, form| {
            (!form.marks.has(without)).then(|| form.text().to_owned())
        })
    }

    /// A stand-in for the placeholder, which is numbered when the statement is whole.
    fn parameter(&mut self, ty: Ty, context: Context) -> Option<String> {
        let known = self.parameters.as_ref()?;
        let alike: Vec<usize> = (0..known.len()).filter(|at| known[*at].0 == ty).collect();
        if context.aim.is_none() && !alike.is_empty() && self.dice.chance(30) {
            return Some(format!("‹{}›", self.dice.one_of(&alike)?));
        }
        let value = match context.aim {
            Some(Some(aim)) if !self.is_marked(aim, Marks::HOLES) => aim.clone(),
            _ => self.likely_value(ty, Marks::HOLES)?,
        };
        let null = context.aim == Some(&None) || self.dice.chance(35);
        let known = self.parameters.as_mut()?;
        known.push((ty, Parameter { value, null }));
        Some(format!("‹{}›", known.len() - 1))
    }

    /// Sort keys that leave only rows that are alike tied. One window can number those in any order
    /// with the same result, but two windows need not agree on the order.
    fn ties(&mut self, scope: &Scope) -> Option<String> {
        const MOST_KEYS: usize = 12;
        if std::mem::replace(&mut self.numbered, true) || scope.blurred {
            self.marks |= Marks::LOOSE;
        }
        let keys: Vec<&str> = scope.own.iter().map(|column| column.sql.as_str()).collect();
        (1..=MOST_KEYS).contains(&keys.len()).then(|| keys.join(", "))
    }

    fn row_name(&mut self, scope: &Scope) -> Option<String> {
        let column = self.dice.one_of(&scope.own)?;
        self.read(column);
        Some(column.source.as_ref()?.to_string())
    }

    fn declare(&mut self, ty: Ty) -> String {
        let name = self.column_name(ty, &self.declared);
        self.declared.push(Attribute::new(name.clone(), ty, Nature::Other));
        name
    }
}
