//! What is said of an object, such as "is NOT NULL", and whether two phrases say the same.

use std::fmt;

use super::mysql::COLLATION;
use crate::algebra::ExprKind;
use crate::catalog::{Catalog, Column, StoredExpr};
use crate::explain::canonical::{self, MARK};
use crate::ids::TypeId;

/// Says whether two spellings are one constant of a type, which comes as `schema.name`.
pub type Constants<'a> = dyn FnMut(&str, &str, &str) -> bool + 'a;

/// It stands for SQL that we cannot analyze, which may therefore be anything.
pub(super) const UNKNOWN: &str = "\0\0\0";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Phrase(pub(super) String);

impl Phrase {
    /// Its words, with each constant's type and text between them.
    fn pieces(&self) -> Vec<&str> {
        self.0.split(MARK).collect()
    }

    pub(super) fn agrees_with(&self, other: &Phrase, constants: &mut Constants<'_>) -> bool {
        let (ours, theirs) = (self.pieces(), other.pieces());
        let is_unknown = |pieces: &[&str]| pieces.iter().skip(1).step_by(3).any(|ty| ty.is_empty());
        if is_unknown(&ours) || is_unknown(&theirs) {
            return ours[0].starts_with(theirs[0]) || theirs[0].starts_with(ours[0]);
        }
        let pairs = || ours.chunks(3).zip(theirs.chunks(3));
        ours.len() == theirs.len()
            && pairs().all(|(ours, theirs)| ours[0] == theirs[0])
            && pairs().all(|pair| match pair {
                ([_, _, a], [_, ty, b]) => a == b || is_renamable(ty) || constants(ty, a, b),
                _ => true,
            })
    }

    /// A piece of each, from shortly before the first place where they differ.
    pub(super) fn partings(&self, other: &Phrase, constants: &mut Constants<'_>) -> [String; 2] {
        const BEFORE: usize = 30;
        const SHOWN: usize = 100;
        let [ours, theirs] = [self, other].map(Phrase::lines);
        let count =
            ours.iter().zip(&theirs).take_while(|(a, b)| a.agrees_with(b, constants)).count();
        let [ours, theirs] =
            [ours, theirs].map(|lines| lines.get(count).map(Phrase::to_string).unwrap_or_default());
        let start = ours
            .chars()
            .zip(theirs.chars())
            .take_while(|(a, b)| a == b)
            .count()
            .saturating_sub(BEFORE);
        [ours, theirs]
            .map(|line| line.chars().skip(start).take(SHOWN).collect::<String>().trim().to_owned())
    }

    /// A line break within a constant ends no line.
    fn lines(&self) -> Vec<Phrase> {
        let mut marks = 0;
        let lines = self.0.split(|c| {
            marks += usize::from(c == MARK);
            c == '\n' && marks % 3 == 0
        });
        lines.map(|line| Phrase(line.to_owned())).collect()
    }
}

/// A constant such as `'users'::regclass` follows a rename on the server, and not in our catalog.
fn is_renamable(ty: &str) -> bool {
    ty.starts_with("pg_catalog.reg") && ty != "pg_catalog.regconfig"
}

impl fmt::Display for Phrase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.pieces().chunks(3).try_for_each(|pieces| match pieces {
            [words, "", _] => write!(f, "{words}…"),
            [words, ty, text]
                if text.parse::<f64>().is_ok() || ty.ends_with(".bool") || *ty == COLLATION =>
            {
                write!(f, "{words}{text}")
            }
            [words, _, text] => write!(f, "{words}'{}'", text.replace('\'', "''")),
            _ => f.write_str(pieces[0]),
        })
    }
}

pub(super) fn expression(catalog: &Catalog, columns: &[Column], expr: &StoredExpr) -> String {
    let Some(bound) = &expr.bound else { return UNKNOWN.to_owned() };
    canonical::expression(catalog, columns, bound)
}

/// A default, without the conversion to its column's type, which a change of that type leaves as it was.
pub(super) fn value(catalog: &Catalog, columns: &[Column], expr: &StoredExpr) -> String {
    let Some(bound) = &expr.bound else { return UNKNOWN.to_owned() };
    let mut value = &**bound;
    // An interval's modifier says what a bare number counts.
    while matches!(&value.kind, ExprKind::Cast(_, fields) if fields.is_empty() || value.ty != TypeId::INTERVAL)
    {
        value = &value.args[0];
    }
    canonical::expression(catalog, columns, value)
}

pub(super) fn list(items: impl IntoIterator<Item = impl Into<String>>) -> String {
    items.into_iter().map(Into::into).collect::<Vec<_>>().join(", ")
}

pub(super) fn either(test: bool, yes: &str, no: &str) -> String {
    if test { yes } else { no }.to_owned()
}
