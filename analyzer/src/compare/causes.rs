//! Which differences are to blame for an effect.
//!
//! For a lost proof we try each suspect: take that one constraint out of the expected catalog, and
//! see whether the proof goes with it.

use super::differences::{Change, Difference};
use super::objects::{Aspect, Kind, Name};
use super::usage::Usage;
use crate::catalog::Catalog;

/// The differences in what one statement uses, with their positions among all.
pub(super) struct Suspects<'a> {
    pub(super) related: Vec<(usize, &'a Difference)>,
    usages: &'a [&'a Usage],
}

impl<'a> Suspects<'a> {
    pub(super) fn new(differences: &'a [Difference], usages: &'a [&'a Usage]) -> Self {
        let is_related = |(_, it): &(usize, &Difference)| {
            matches!(it.name.kind, Kind::SearchPath | Kind::Operator | Kind::Cast)
                || usages.iter().any(|usage| usage.used.contains(&it.name.whole()))
        };
        Suspects { related: differences.iter().enumerate().filter(is_related).collect(), usages }
    }

    pub(super) fn those(&self, test: impl Fn(&Difference) -> bool) -> Vec<usize> {
        self.related.iter().filter(|(_, it)| test(it)).map(|(at, _)| *at).collect()
    }

    /// Those that pass the first test that any passes.
    pub(super) fn likeliest(&self, tests: &[&dyn Fn(&Difference) -> bool]) -> Vec<usize> {
        tests
            .iter()
            .map(|test| self.those(test))
            .find(|found| !found.is_empty())
            .unwrap_or_default()
    }

    /// A column counts only if the statement reads or writes it.
    pub(super) fn is_used(&self, it: &Difference) -> bool {
        it.name.kind != Kind::Column
            || self.usages.iter().any(|usage| usage.used.contains(&it.name))
    }

    /// Whether it can change which names resolve, and to what types.
    pub(super) fn shapes(&self, it: &Difference) -> bool {
        let is_shape =
            matches!(it.aspect, Aspect::Kind | Aspect::Type | Aspect::Labels | Aspect::Text);
        is_shape && !(Kind::Index..=Kind::Rule).contains(&it.name.kind) && self.is_used(it)
    }

    pub(super) fn of_error(&self, message: &str) -> Vec<usize> {
        let is_named = |it: &Difference| {
            let mut words = message.split(|c: char| !c.is_alphanumeric() && c != '_');
            words.any(|word| word == it.name.leaf()) && !it.latent
        };
        self.likeliest(&[
            &|it| is_named(it) && it.change == Change::Missing,
            &|it| is_named(it) && (it.name.kind.is_part() || self.shapes(it)),
            &|it| it.name.kind == Kind::Index && it.noun != "index" && message.contains("CONFLICT"),
            &|it| self.shapes(it),
            &|it| it.change != Change::Extra || it.name.kind == Kind::Column,
        ])
    }

    /// `is_lost` says whether the proof fails on a catalog.
    pub(super) fn of_lost_proof(
        &self,
        expected: &Catalog,
        is_lost: &dyn Fn(&Catalog) -> bool,
    ) -> Vec<usize> {
        let is_written =
            |name: &Name| self.usages.iter().any(|it| it.targets.contains(&name.whole()));
        let is_constraint = |it: &Difference| weakened(expected, it).is_some();
        let adds_rows_or_code = |it: &Difference| match it.name.kind {
            Kind::Trigger | Kind::Rule => is_written(&it.name),
            Kind::Index | Kind::ForeignKey | Kind::Check | Kind::Order => false,
            _ => it.aspect != Aspect::Nulls && self.is_used(it),
        };
        self.likeliest(&[
            &|it| weakened(expected, it).is_some_and(|catalog| is_lost(&catalog)),
            &|it| {
                adds_rows_or_code(it)
                    && (it.name.kind != Kind::Column || it.change != Change::Extra)
            },
            &|it| is_constraint(it) && self.is_used(it),
            &|_| true,
        ])
    }
}

/// The catalog without the constraint that a difference takes away or changes.
fn weakened(expected: &Catalog, difference: &Difference) -> Option<Catalog> {
    let (name, aspect) = (&difference.name, difference.aspect);
    let is_constraint = (Kind::Index..=Kind::Check).contains(&name.kind);
    let loosens = match difference.change {
        Change::Missing => is_constraint,
        Change::Changed { .. } => {
            aspect == Aspect::Nulls || is_constraint && aspect != Aspect::Other
        }
        _ => false,
    };
    let id = name.relation(expected).filter(|_| loosens && name.kind.is_part())?;
    let mut catalog = expected.clone();
    let table = catalog.relations.get_mut(id)?;
    match name.kind {
        Kind::Index => table.indexes.iter_mut().find(|it| it.name == name.part)?.valid = false,
        Kind::ForeignKey => table.foreign_keys.retain(|key| key.name != name.part),
        Kind::Check => table.checks.retain(|check| check.name != name.part),
        _ => {
            table.columns.iter_mut().find(|it| !it.dropped && it.name == name.part)?.not_null = None
        }
    }
    Some(catalog)
}
