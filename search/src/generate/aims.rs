//! Conditions that are aimed at the proof rules: they fix a key, follow a foreign key or repeat a
//! constraint. Now and then a part is left out, and the vocabulary has near misses for the rest.

use std::rc::Rc;

use super::Generator;
use super::model::Origin;
use super::scope::{Column, Columns, Context, Scope};
use crate::vocabulary::Ty;

/// The columns in scope that show one row of one table.
pub(super) struct Reading {
    pub(super) table: usize,
    pub(super) columns: Columns,
}

impl Reading {
    pub(super) fn column(&self, position: usize) -> Option<&Rc<Column>> {
        self.columns
            .iter()
            .find(|column| column.origin.is_some_and(|origin| origin.column == position))
    }
}

pub(super) fn readings(columns: &Columns) -> Vec<Reading> {
    let of = |column: &Column| {
        column.origin.map(|Origin { reading, table, .. }| (column.source.clone(), reading, table))
    };
    let mut found: Vec<Reading> = Vec::new();
    for column in columns {
        let Some(origin) = column.origin else { continue };
        match found.iter_mut().find(|reading| of(&reading.columns[0]) == of(column)) {
            Some(reading) => reading.columns.push(column.clone()),
            None => found.push(Reading { table: origin.table, columns: vec![column.clone()] }),
        }
    }
    found
}

impl Generator<'_> {
    /// An expression of a table's definition, on the columns in scope.
    fn restated(&mut self, expression: &str, ty: Option<Ty>, reading: &Reading) -> Option<String> {
        let (mut text, reads) = (expression.to_owned(), self.reads.len());
        for (position, attribute) in self.tables[reading.table].columns.iter().enumerate() {
            let name = format!("«{}»", attribute.name);
            if text.contains(&name) {
                let column = reading.column(position)?;
                let sql = self.read(column);
                text = text.replace(&name, &sql.text);
                self.echoes.push((column.ty, sql, vec![column.clone()]));
            }
        }
        if let Some(ty) = ty.filter(|_| !expression.starts_with('«')) {
            self.echoes.push((ty, text.clone().into(), self.reads[reads..].to_vec()));
        }
        Some(text)
    }

    fn conjunction(&mut self, mut parts: Vec<String>) -> Option<String> {
        if parts.len() > 1 && self.dice.chance(20) {
            parts.remove(self.dice.below(parts.len()));
        }
        (!parts.is_empty()).then(|| parts.join(" AND "))
    }

    fn pin(
        &mut self,
        part: String,
        ty: Ty,
        aim: Option<&Option<String>>,
        scope: &Scope,
    ) -> Option<String> {
        let slots = [("a", part)];
        Some(self.expand("pin", Some(ty), Context { aim, ..Context::new(scope, &slots) })?.text)
    }

    /// Equates each part of a key with a value: mostly with that of a row, so that one is found.
    pub(super) fn fixed_key(&mut self, scope: &Scope) -> Option<String> {
        let (tables, mut parts) = (self.tables, Vec::new());
        let (readings, made) = (readings(&scope.own), scope.own.iter().any(|column| column.key));
        if readings.is_empty() || self.dice.chance(if made { 70 } else { 5 }) {
            let source = &self.dice.one_of(&scope.own)?.source;
            let mut key: Columns =
                scope.own.iter().filter(|column| column.source == *source).cloned().collect();
            if key.iter().any(|column| column.key) {
                key.retain(|column| column.key);
            }
            for column in key.iter().take(3) {
                let part = self.read(column).text;
                parts.push(self.pin(part, column.ty, None, scope)?);
            }
            return self.conjunction(parts);
        }
        let reading = self.dice.one_of(&readings)?;
        let table = &tables[reading.table];
        let (key, row) = (self.dice.one_of(&table.keys)?, self.dice.one_of(&table.rows));
        for (position, part) in key.columns.iter().zip(&key.parts) {
            let ty = table.columns[*position].ty;
            let part = self.restated(part, Some(ty), reading)?;
            parts.push(self.pin(part, ty, row.map(|row| &row[*position]), scope)?);
        }
        if let Some(predicate) = &key.predicate {
            parts.push(format!("({})", self.restated(predicate, None, reading)?));
        }
        self.conjunction(parts)
    }

    fn equated(&mut self, pairs: &[[&Rc<Column>; 2]], scope: &Scope) -> Option<String> {
        let mut parts = Vec::new();
        for [a, b] in pairs {
            let slots = [("a", a), ("b", b)].map(|(slot, column)| {
                let sql = self.read(column);
                self.echoes.push((column.ty, sql.clone(), vec![Rc::clone(column)]));
                (slot, sql.text)
            });
            parts.push(self.expand("pair", Some(a.ty), Context::new(scope, &slots))?.text);
        }
        self.conjunction(parts)
    }

    /// Follows a foreign key between the scope's own columns and the outer ones, either way.
    pub(super) fn reference(&mut self, scope: &Scope) -> Option<String> {
        let (own, outer, mut links) = (readings(&scope.own), readings(&scope.outer), Vec::new());
        for (a, b) in own.iter().flat_map(|a| outer.iter().map(move |b| (a, b))) {
            for (child, parent) in [(b, a), (a, b)] {
                let references = self.tables[child.table].references.iter();
                for reference in references.filter(|reference| reference.parent == parent.table) {
                    let pair = |(own, theirs): &(usize, usize)| {
                        Some([child.column(*own)?, parent.column(*theirs)?])
                    };
                    links.extend(reference.pairs.iter().map(pair).collect::<Option<Vec<_>>>());
                }
            }
        }
        let link = self.dice.one_of(&links)?;
        self.equated(link, scope)
    }

    /// Equates a column with itself in another reading of its table.
    pub(super) fn same_column(&mut self, scope: &Scope) -> Option<String> {
        let place = |column: &Column| column.origin.map(|origin| (origin.table, origin.column));
        let pairs = scope.own.iter().flat_map(|a| scope.outer.iter().map(move |b| [a, b]));
        let pairs: Vec<_> =
            pairs.filter(|[a, b]| a.origin.is_some() && place(a) == place(b)).collect();
        let pair = *self.dice.one_of(&pairs)?;
        self.equated(&[pair], scope)
    }

    /// The condition of a check or of a partial index.
    pub(super) fn known(&mut self, scope: &Scope) -> Option<String> {
        let (tables, readings) = (self.tables, readings(&scope.own));
        let reading = self.dice.one_of(&readings)?;
        let condition = self.dice.one_of(&tables[reading.table].conditions)?;
        Some(format!("({})", self.restated(condition, None, reading)?))
    }
}
