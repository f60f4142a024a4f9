//! Pairs the objects of two catalogs, and lists what has no partner or differs from it.

use std::collections::{BTreeMap, BTreeSet};

use super::mysql;
use super::objects::{Aspect, Kind, Name, Object, describe};
use super::phrase::{Constants, list};
use super::tables::BYPASSED;
use crate::catalog::{Catalog, Relation};
use crate::stack::with_deep_stack;
use crate::{Dialect, Schema};

/// One way in which the schema that was found is not the one that was expected.
#[derive(Clone, Debug)]
pub struct Difference {
    pub name: Name,
    /// Such as "unique index".
    pub noun: &'static str,
    /// The object in words: "unique index users_email_key on users (email)".
    pub subject: String,
    pub change: Change,
    /// The columns that the object is about.
    pub columns: Vec<String>,
    /// A statement that replay could not follow may explain it.
    pub unsure: bool,
    /// It matters only where a statement depends on it, as the order of a table's columns does.
    pub latent: bool,
    pub(super) aspect: Aspect,
    /// Rows that were taken may now be refused.
    pub(super) tightens: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Change {
    Missing,
    Extra,
    /// A constraint or an index is the same under this other name.
    Renamed(String),
    /// Two phrases such as "is NOT NULL" and "allows NULL".
    Changed {
        expected: String,
        found: String,
    },
    /// A view's query or a routine's body, with a piece of each from where they part.
    Rewritten {
        expected: String,
        found: String,
    },
}

/// The differences in the order of their names. What is part of a missing or extra relation is left out.
pub fn differences(
    expected: &Schema,
    found: &Schema,
    constants: &mut Constants<'_>,
) -> Vec<Difference> {
    let described = |catalog| describe(catalog, None);
    let (ours, theirs) =
        with_deep_stack(|| (described(&expected.catalog), described(&found.catalog)));
    let mut wholes: BTreeMap<Name, [Vec<Object>; 2]> = BTreeMap::new();
    for (side, objects) in [ours, theirs].into_iter().enumerate() {
        for object in objects {
            let mut whole = object.name.whole();
            if expected.catalog.builtins.dialect() == Dialect::Sqlite {
                whole.owner.make_ascii_lowercase();
            }
            wholes.entry(whole).or_default()[side].push(object);
        }
    }
    let mut comparison = Comparison { expected, found, constants, differences: Vec::new() };
    wholes.into_values().for_each(|[ours, theirs]| comparison.whole(ours, theirs));
    comparison.differences
}

struct Comparison<'a, 'c> {
    expected: &'a Schema,
    found: &'a Schema,
    constants: &'a mut Constants<'c>,
    differences: Vec<Difference>,
}

impl Comparison<'_, '_> {
    /// Compares one relation with its parts, or one other object.
    fn whole(&mut self, mut ours: Vec<Object>, mut theirs: Vec<Object>) {
        match (ours.first(), theirs.first()) {
            (Some(only), None) => return self.unpaired(only, Change::Missing),
            (None, Some(only)) if self.is_plain_partition(&only.name) => return,
            (None, Some(only)) => return self.unpaired(only, Change::Extra),
            (Some(a), Some(b)) if a.noun != b.noun => return self.pair(a, b),
            _ => {}
        }
        let catalog = &self.expected.catalog;
        let is_namesake = |a: &Object, b: &Object| {
            a.name.kind == b.name.kind && catalog.same_name(&a.name.part, &b.name.part)
        };
        let can_be_renamed = |it: &Object| (Kind::Index..=Kind::Check).contains(&it.name.kind);
        // An equal comes before a namesake, since numbered names shift when one of them goes.
        for round in 0..3 {
            ours.retain(|a| {
                let is_partner = |b: &Object| match round {
                    0 => is_namesake(a, b) && (!can_be_renamed(a) || self.changes(a, b).is_empty()),
                    1 => {
                        can_be_renamed(a)
                            && a.name.kind == b.name.kind
                            && self.changes(a, b).is_empty()
                    }
                    _ => is_namesake(a, b),
                };
                let partner = theirs.iter().position(is_partner).map(|at| theirs.remove(at));
                match &partner {
                    Some(b) if round == 1 => self.renamed(a, b),
                    Some(b) => self.pair(a, b),
                    None => {}
                }
                partner.is_none()
            });
        }
        ours.iter().for_each(|only| self.unpaired(only, Change::Missing));
        theirs.iter().for_each(|only| self.unpaired(only, Change::Extra));
    }

    /// Programs add partitions as they run, and one without triggers of its own changes no proof.
    fn is_plain_partition(&self, name: &Name) -> bool {
        let catalog = &self.found.catalog;
        let is_plain = |table: &Relation| {
            table.parents.iter().any(|id| catalog.relation(*id).is_partitioned())
                && table.server.is_none()
                && table.rules.is_empty()
                && table.triggers.iter().all(|trigger| trigger.inherited)
        };
        name.kind == Kind::Relation && relation(catalog, name).is_some_and(is_plain)
    }

    fn changes(&mut self, ours: &Object, theirs: &Object) -> Vec<(Aspect, Change)> {
        let mut changes: Vec<(Aspect, Change)> = Vec::new();
        for ((aspect, a), (_, b)) in ours.phrases.iter().zip(&theirs.phrases) {
            // That a key was once written past is history, which no catalog shows.
            if a == b || a.0 == BYPASSED && b.0 == "is valid" || a.agrees_with(b, self.constants) {
                continue;
            }
            let change = match aspect {
                Aspect::Text => {
                    let [expected, found] = a.partings(b, self.constants);
                    Change::Rewritten { expected, found }
                }
                _ => Change::Changed { expected: a.to_string(), found: b.to_string() },
            };
            // A second phrase of a definition would only say the same in other words.
            if *aspect != Aspect::Definition || changes.iter().all(|other| other.0 != *aspect) {
                changes.push((*aspect, change));
            }
            if *aspect == Aspect::Kind && !ours.name.kind.is_part() {
                break;
            }
        }
        changes
    }

    fn pair(&mut self, ours: &Object, theirs: &Object) {
        if ours.name.kind == Kind::Order {
            return self.order(ours, theirs);
        }
        for (aspect, change) in self.changes(ours, theirs) {
            let says =
                |words: &str| matches!(&change, Change::Changed { found, .. } if found == words);
            let tightens = match (ours.name.kind, aspect) {
                (Kind::Column | Kind::Type, Aspect::Nulls) => !says("allows NULL"),
                (Kind::Column, Aspect::Type) => is_narrower(&theirs.modifier, &ours.modifier),
                (_, Aspect::Definition | Aspect::Kind) => constrains(theirs),
                _ => false,
            };
            let latent = ours.name.kind == Kind::SearchPath
                || aspect == Aspect::Text && self.is_alike(ours, theirs);
            let columns = [&ours.columns[..], &theirs.columns].concat();
            let difference =
                Difference { aspect, tightens, columns, latent, ..self.about(ours, change) };
            self.differences.push(difference);
        }
    }

    /// Whether two views may differ only in how MySQL has rewritten one of them.
    fn is_alike(&self, ours: &Object, theirs: &Object) -> bool {
        let outline =
            |view: &Object| view.phrases.last().map(|(_, query)| mysql::outline(&query.0));
        self.expected.catalog.builtins.dialect() == Dialect::Mysql
            && ours.name.kind == Kind::Relation
            && outline(ours) == outline(theirs)
    }

    fn order(&mut self, ours: &Object, theirs: &Object) {
        let shared = |a: &Object, b: &Object| {
            let others: BTreeSet<_> = b.columns.iter().collect();
            list(a.columns.iter().filter(|name| others.contains(name)))
        };
        let [expected, found] = [shared(ours, theirs), shared(theirs, ours)]
            .map(|names| format!("has its columns in the order ({names})"));
        if expected != found {
            let difference = self.about(ours, Change::Changed { expected, found });
            self.differences
                .push(Difference { latent: ours.noun.ends_with("table"), ..difference });
        }
    }

    fn renamed(&mut self, ours: &Object, theirs: &Object) {
        // Elsewhere no statement depends on these names, and servers differ in how they choose them.
        if self.expected.catalog.builtins.dialect() == Dialect::Postgres {
            self.differences.push(self.about(ours, Change::Renamed(theirs.name.part.clone())));
        }
    }

    fn unpaired(&mut self, object: &Object, change: Change) {
        if !object.incidental && !object.uncertain {
            let tightens = change == Change::Extra && constrains(object);
            self.differences.push(Difference { tightens, ..self.about(object, change) });
        }
    }

    fn about(&self, object: &Object, change: Change) -> Difference {
        let Object { name, noun, detail, columns, .. } = object;
        let table = relation(&self.expected.catalog, name).filter(|_| name.kind.is_part());
        let is_unseen = self.expected.may_be_wrong_about(name.leaf())
            || table.is_some_and(|table| table.uncertain)
            || name.kind != Kind::Column
                && columns.iter().any(|column| self.expected.may_be_wrong_about(column));
        let is_paired = !matches!(change, Change::Missing | Change::Extra);
        let detail = if is_paired && name.kind == Kind::Relation { "" } else { detail };
        Difference {
            name: name.clone(),
            noun,
            subject: format!("{noun} {name}{detail}"),
            change,
            columns: columns.clone(),
            unsure: object.uncertain
                || is_unseen && table.is_none_or(|it| it.doubted || it.uncertain),
            latent: false,
            aspect: Aspect::Kind,
            tightens: false,
        }
    }
}

fn relation<'a>(catalog: &'a Catalog, name: &Name) -> Option<&'a Relation> {
    name.relation(catalog).map(|id| catalog.relation(id))
}

fn constrains(object: &Object) -> bool {
    (Kind::Index..=Kind::Check).contains(&object.name.kind) && object.noun != "index"
}

fn is_narrower(new: &[i32], old: &[i32]) -> bool {
    !new.is_empty() && (old.is_empty() || new.iter().zip(old).any(|(new, old)| new < old))
}
