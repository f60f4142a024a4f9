//! One whole statement, with its arguments.

use super::model::{Nature, Table};
use super::queries::Request;
use super::scope::{Context, Scope};
use super::{Generator, Language};
use crate::dice::Dice;
use crate::vocabulary::{Form, Marks};

#[derive(Clone)]
pub(crate) struct Statement {
    pub(crate) sql: String,
    /// In the order of the placeholders' numbers.
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) marks: Marks,
    pub(crate) writes: bool,
    pub(crate) reads_table: bool,
    /// For each result column, whether it is more than a constant or a NOT NULL column read straight.
    /// Empty if the columns are not known, as with `*`.
    pub(crate) computed: Vec<bool>,
}

#[derive(Clone)]
pub(crate) struct Parameter {
    pub(crate) value: String,
    /// To pass NULL instead, if the parameter turns out to be optional.
    pub(crate) null: bool,
}

pub(crate) fn statement(
    language: Language,
    tables: &[Table],
    dice: &mut Dice,
) -> Option<Statement> {
    const FUELS: [usize; 6] = [24, 3, 5, 7, 10, 14];
    let fuel = FUELS[dice.below(FUELS.len())];
    let mut generator = Generator::new(language, tables, dice, fuel);
    generator.parameters = Some(Vec::new());
    let ((text, outputs), marks) = generator.marked(|this| {
        this.declaring(|this| this.choose("statement", None, Generator::statement_as))
    })?;
    let (sql, parameters) = generator.number_placeholders(&text)?;
    let computed = outputs.iter().map(|output| output.nature == Nature::Other).collect();
    let Generator { writes, reads_table, .. } = generator;
    Some(Statement { sql, parameters, marks, writes: writes > 0, reads_table, computed })
}

impl Generator<'_> {
    fn statement_as(&mut self, form: &Form) -> Option<String> {
        if form.has("query") || form.has("body") {
            let query =
                self.query_as(form, Request { types: &[], outer: &Vec::new(), named: false })?;
            self.declared = query.outputs;
            return Some(query.sql);
        }
        let mut slots = Vec::new();
        if form.has("definition") {
            slots.push(("definition", self.definition("definition", &Vec::new())?));
        }
        let text = self.fill(form, None, Context::new(&Scope::default(), &slots))?.text;
        if !form.has("write") {
            self.declared.clear();
        }
        Some(text)
    }

    /// Where placeholders have no numbers, each use is a parameter of its own.
    fn number_placeholders(&mut self, text: &str) -> Option<(String, Vec<Parameter>)> {
        let (made, form) =
            (self.parameters.take()?, self.language.vocabulary.section("placeholder").first()?);
        let (mut pieces, mut used) = (text.split('‹'), Vec::new());
        let mut sql = pieces.next()?.to_owned();
        for piece in pieces {
            let (index, rest) = piece.split_once('›')?;
            let index: usize = index.parse().ok()?;
            let earlier =
                used.iter().position(|other| *other == index).filter(|_| form.has("number"));
            used.extend(earlier.is_none().then_some(index));
            let slots = [("number", earlier.map_or(used.len(), |at| at + 1).to_string())];
            sql += &self.fill(form, None, Context::new(&Scope::default(), &slots))?.text;
            sql += rest;
        }
        Some((sql, used.into_iter().map(|index| made[index].1.clone()).collect()))
    }
}
