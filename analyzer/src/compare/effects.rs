//! What happens to code that was generated on one schema when it runs on another.
//!
//! The code keeps its types, so it matters which way a change goes. A result may not become more
//! than was promised: NULL, a second row, a new label. A parameter may not take less than before.

use super::causes::Suspects;
use super::differences::{Change, Difference};
use super::objects::{Aspect, Kind, Name};
use super::phrase::list;
use super::usage::Usage;
use crate::algebraize::{self, Algebraized};
use crate::catalog::{CastContext, Catalog};
use crate::dialect::Rules;
use crate::facts::{Cardinality, Column, Facts, Origin, Param, Shape, Type};
use crate::ids::FIRST_USER_ID;
use crate::infer::{self, Argument, Proof};
use crate::stack::with_deep_stack;
use crate::syntax::statement;
use crate::{Schema, Span};

#[derive(Clone, Debug)]
pub struct Effect {
    pub harm: Harm,
    /// What follows the statement's name: "may now return many rows".
    pub message: String,
    /// The part of the statement, unless it is about the whole.
    pub span: Option<Span>,
    /// For a NULL that has become possible, the result column's name with any override in it.
    pub nullable_column: Option<String>,
    /// Positions among the differences.
    pub causes: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Harm {
    /// It fails, or its values are no longer those that the code expects.
    Breaks,
    /// It fails once the data makes use of what the schema now allows.
    LosesProof,
    /// A new constraint may refuse values that it writes.
    MayBeRefused,
}

/// `None` for a statement that is wrong on the `expected` schema already.
pub fn effects(
    expected: &Schema,
    found: &Schema,
    differences: &[Difference],
    sql: &str,
) -> Option<Vec<Effect>> {
    with_deep_stack(|| {
        let before = Side::new(expected, sql).ok()?;
        let after = match Side::new(found, sql) {
            Ok(after) => after,
            Err((message, span)) => {
                let causes = Suspects::new(differences, &[&before.usage]).of_error(&message);
                let message = format!("now fails ({message})");
                return Some(vec![Effect::new(Harm::Breaks, message, Some(span), causes)]);
            }
        };
        let usages = [&before.usage, &after.usage];
        let suspects = Suspects::new(differences, &usages);
        let mut judge = Judge { before: &before, after: &after, suspects, effects: Vec::new() };
        if !judge.stores_elsewhere() {
            judge.omissions();
            judge.params();
        }
        judge.arbiters();
        judge.results();
        if judge.effects.is_empty() {
            judge.refusals();
        }
        Some(judge.effects)
    })
}

impl Effect {
    fn new(harm: Harm, message: String, span: Option<Span>, causes: Vec<usize>) -> Effect {
        Effect { harm, message, span, nullable_column: None, causes }
    }
}

/// A statement on one schema.
struct Side<'a> {
    catalog: &'a Catalog,
    facts: Facts,
    bound: Algebraized,
    usage: Usage,
}

impl<'a> Side<'a> {
    /// Fails with the first error's message and place.
    fn new(schema: &'a Schema, sql: &str) -> Result<Self, (String, Span)> {
        let (catalog, analysis) = (&schema.catalog, schema.analyze(sql));
        let bound = statement::parse(catalog.builtins.dialect(), sql).ok().and_then(
            |(statement, parameters)| algebraize::statement(catalog, &statement, &parameters).0,
        );
        let Some((facts, bound)) = analysis.facts.zip(bound) else {
            let error = analysis.diagnostics.into_iter().find(|found| found.is_error());
            return Err(error.map(|error| (error.message, error.span)).unwrap_or_default());
        };
        Ok(Side { catalog, facts, usage: Usage::of(catalog, &bound.plan), bound })
    }
}

struct Judge<'a> {
    before: &'a Side<'a>,
    after: &'a Side<'a>,
    suspects: Suspects<'a>,
    effects: Vec<Effect>,
}

impl Judge<'_> {
    fn add(&mut self, harm: Harm, message: String, span: Option<Span>, causes: Vec<usize>) {
        self.effects.push(Effect::new(harm, message, span, causes));
    }

    /// What can move a column, or put another in its place.
    fn of_layout(&self) -> Vec<usize> {
        self.suspects.likeliest(&[
            &|it| {
                let comes_or_goes = matches!(it.change, Change::Missing | Change::Extra);
                it.name.kind == Kind::Order || it.name.kind == Kind::Column && comes_or_goes
            },
            &|it| self.suspects.shapes(it),
        ])
    }

    fn of_type(&self, origin: Option<&Origin>, ty: &Type) -> Vec<usize> {
        let is_own = |name: &Name| {
            ty.name.trim_end_matches("[]") == name.owner || ty.domains.contains(&name.owner)
        };
        self.suspects.likeliest(&[
            &|it| it.aspect == Aspect::Type && is_column(&it.name, origin),
            &|it| is_own(&it.name),
            &|it| self.suspects.shapes(it),
        ])
    }

    fn stores_elsewhere(&mut self) -> bool {
        let (before, after) = (&self.before.usage, &self.after.usage);
        let mut pairs = before.stored.iter().zip(&after.stored);
        if let Some((old, new)) = pairs.find(|(old, new)| !old.part.eq_ignore_ascii_case(&new.part))
        {
            let message = format!("now stores the value for {old} in {new}");
            self.add(Harm::Breaks, message, None, self.of_layout());
        }
        !self.effects.is_empty()
    }

    fn omissions(&mut self) {
        let (before, after) = (&self.before.usage, &self.after.usage);
        for (column, span) in &after.starved {
            if before.starved.iter().all(|(other, _)| other != column) {
                let causes = self.suspects.likeliest(&[
                    &|it| it.name == *column,
                    &|it| it.name.kind == Kind::Check && it.columns.contains(&column.part),
                    &|it| it.name.kind == Kind::Type && it.tightens,
                    &|it| matches!(it.name.kind, Kind::Trigger | Kind::Rule | Kind::Routine),
                ]);
                self.add(
                    Harm::Breaks,
                    format!("now fails (it gives {column} no value)"),
                    Some(*span),
                    causes,
                );
            }
        }
    }

    fn arbiters(&mut self) {
        let (before, after) = (&self.before.usage, &self.after.usage);
        if let Some((key, what, span)) = after.unfit_arbiters.first()
            && before.unfit_arbiters.is_empty()
        {
            let causes =
                self.suspects.likeliest(&[&|it| it.name == *key, &|it| it.name.kind == key.kind]);
            let message = format!("now fails (ON CONFLICT cannot use {what})");
            self.add(Harm::Breaks, message, Some(*span), causes);
        }
    }

    fn params(&mut self) {
        let (before, after) = (self.before, self.after);
        let pairs = before.facts.params.iter().zip(&after.facts.params);
        for (at, (old, new)) in pairs.enumerate() {
            let name = old.name.as_ref().map_or(format!("${}", at + 1), |name| format!(":{name}"));
            if let Some(misfit) = misfit(&old.ty, &new.ty).filter(|_| !self.converts(at)) {
                let message = match misfit {
                    Misfit::Label(label) => format!("can no longer pass '{label}' for {name}"),
                    Misfit::Fields => format!("now needs other fields for {name}"),
                    Misfit::Type => {
                        format!("now needs {} for {name}, not {}", new.ty.name, old.ty.name)
                    }
                };
                self.add(
                    Harm::Breaks,
                    message,
                    Some(old.span),
                    self.of_type(old.origin.as_ref(), &old.ty),
                );
            } else if old.optional && !new.optional {
                let message = format!("can no longer pass NULL for {name}");
                self.add(Harm::Breaks, message, Some(old.span), self.of_required(old));
            }
        }
    }

    fn of_required(&self, param: &Param) -> Vec<usize> {
        self.suspects.likeliest(&[
            &|it| it.aspect == Aspect::Nulls && is_column(&it.name, param.origin.as_ref()),
            &|it| it.aspect == Aspect::Nulls && self.suspects.is_used(it),
            &|it| self.suspects.shapes(it),
        ])
    }

    /// A program declares its parameters' types, and the server converts them where it may.
    fn converts(&self, position: usize) -> bool {
        let ty = |side: &Side| {
            let ty = side.bound.params.values().nth(position)?.ty?;
            Some(side.catalog.base_type(ty)).filter(|id| id.0 < FIRST_USER_ID)
        };
        let (catalog, types) = (self.after.catalog, ty(self.before).zip(ty(self.after)));
        let cast =
            |(from, to)| Rules::of(catalog).typing.cast(catalog, from, to, CastContext::Implicit);
        types.and_then(cast).is_some()
    }

    fn results(&mut self) {
        let (old, new) = (&self.before.facts.columns, &self.after.facts.columns);
        let source = |column: &Column| column.origin.as_ref().map(|origin| origin.column.clone());
        let names = |columns: &[Column]| list(columns.iter().map(|column| column.name.as_str()));
        if names(old) != names(new) {
            let message = format!("now returns ({}), not ({})", names(new), names(old));
            return self.add(Harm::Breaks, message, None, self.of_layout());
        }
        let is_reordered = !self.suspects.those(|it| it.name.kind == Kind::Order).is_empty();
        let mut pairs = old.iter().zip(new).filter(|_| is_reordered);
        if let Some((column, _)) = pairs.find(|(old, new)| source(old) != source(new)) {
            let message = format!("now returns another column as {}", column.name);
            return self.add(Harm::Breaks, message, Some(column.span), self.of_layout());
        }
        let proof = self.prove(self.after.catalog, self.after);
        for (at, (old, new)) in old.iter().zip(new).enumerate() {
            let (name, span) = (&old.name, Some(old.span));
            if let Some(misfit) = misfit(&new.ty, &old.ty) {
                let message = match misfit {
                    Misfit::Label(label) => {
                        format!("may now return the unknown label '{label}' in {name}")
                    }
                    Misfit::Fields => format!("now returns other fields in {name}"),
                    Misfit::Type => {
                        format!("now returns {name} as {}, not {}", new.ty.name, old.ty.name)
                    }
                };
                self.add(Harm::Breaks, message, span, self.of_type(old.origin.as_ref(), &old.ty));
            }
            if !old.nullable() && proof.nulls[at].is_err() {
                let causes = self.of_lost(&|proof| proof.nulls[at].is_err());
                let effect = Effect::new(
                    Harm::LosesProof,
                    format!("may now return NULL in {name}"),
                    span,
                    causes,
                );
                self.effects.push(Effect { nullable_column: Some(name.clone()), ..effect });
            }
        }
        self.rows(proof.cardinality);
    }

    fn rows(&mut self, now: Cardinality) {
        let ((least, most), (now_least, now_most)) =
            (bounds(self.before.facts.cardinality), bounds(now));
        if now_most > most {
            let message =
                if most == 0 { "may now return rows" } else { "may now return many rows" };
            let causes = self.of_lost(&|proof| bounds(proof.cardinality).1 > most);
            self.add(Harm::LosesProof, message.to_owned(), None, causes);
        }
        if now_least < least {
            let causes = self.of_lost(&|proof| bounds(proof.cardinality).0 < least);
            self.add(Harm::LosesProof, "may now return no row".to_owned(), None, causes);
        }
    }

    /// The code passes NULL only where it could before, whatever the schema now allows.
    fn prove(&self, catalog: &Catalog, side: &Side) -> Proof {
        let argument = |it: &Param| Argument {
            optional: it.optional,
            optional_elements: it.optional_elements,
        };
        let arguments: Vec<_> = self.before.facts.params.iter().map(argument).collect();
        infer::prove(catalog, &side.bound.plan, &arguments)
    }

    fn of_lost(&self, is_lost: &dyn Fn(&Proof) -> bool) -> Vec<usize> {
        self.suspects.of_lost_proof(self.before.catalog, &|catalog| {
            is_lost(&self.prove(catalog, self.before))
        })
    }

    fn refusals(&mut self) {
        let stored = &self.after.usage.stored;
        let is_stored = |it: &Difference| {
            let same_table = stored.iter().filter(|name| name.whole() == it.name.whole());
            same_table.into_iter().any(|name| it.columns.contains(&name.part))
        };
        // A required parameter is never NULL.
        let is_required = |it: &Difference| {
            let mut params = self.before.facts.params.iter();
            it.aspect == Aspect::Nulls
                && params.any(|p| !p.optional && is_column(&it.name, p.origin.as_ref()))
        };
        let causes = self.suspects.those(|it| it.tightens && is_stored(it) && !is_required(it));
        if !causes.is_empty() {
            self.add(Harm::MayBeRefused, "may now have values refused".to_owned(), None, causes);
        }
    }
}

fn is_column(name: &Name, origin: Option<&Origin>) -> bool {
    name.kind == Kind::Column
        && origin.is_some_and(|it| it.table == name.owner && it.column == name.part)
}

/// The least and the most rows, with 2 for many.
fn bounds(cardinality: Cardinality) -> (u8, u8) {
    match cardinality {
        Cardinality::ExactlyZero => (0, 0),
        Cardinality::ExactlyOne => (1, 1),
        Cardinality::AtMostOne => (0, 1),
        Cardinality::OneOrMore => (1, 2),
        Cardinality::ZeroOrMore => (0, 2),
    }
}

enum Misfit {
    Type,
    Fields,
    Label(String),
}

/// Why a value of one type cannot be taken for one of the other. Strings stand in for each other.
fn misfit(value: &Type, place: &Type) -> Option<Misfit> {
    let is_string = |ty: &Type| {
        matches!(&*ty.name, "varchar" | "bpchar" | "name" | "citext") || ty.name.ends_with("text")
    };
    match (&value.shape, &place.shape) {
        (Shape::Enum(given), Shape::Enum(taken)) => {
            given.iter().find(|label| !taken.contains(label)).cloned().map(Misfit::Label)
        }
        (Shape::Array(given), Shape::Array(taken))
        | (Shape::Range(given), Shape::Range(taken))
        | (Shape::Multirange(given), Shape::Multirange(taken)) => misfit(given, taken),
        (Shape::Composite(given), Shape::Composite(taken)) => {
            let mut pairs = given.iter().zip(taken);
            match given.len() == taken.len() && pairs.clone().all(|(a, b)| a.name == b.name) {
                true => pairs.find_map(|(a, b)| misfit(&a.ty, &b.ty)).map(|inner| match inner {
                    Misfit::Type => Misfit::Fields,
                    inner => inner,
                }),
                false => Some(Misfit::Fields),
            }
        }
        (Shape::Enum(_) | Shape::Scalar, Shape::Scalar) if is_string(place) => {
            (value.shape == Shape::Scalar && !is_string(value)).then_some(Misfit::Type)
        }
        // MariaDB's JSON is a LONGTEXT.
        _ if (&*value.name, &*place.name) == ("longtext", "json") => None,
        _ => (value.name != place.name).then_some(Misfit::Type),
    }
}
