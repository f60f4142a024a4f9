//! The options of sequences.

use rowproof_analyzer::catalog::{ColumnDefault, RelationKind};
use rowproof_analyzer::engine::{self, Applied};
use rowproof_analyzer::ids::{RelationId, TypeId};

use super::Editor;
use crate::error::{Error, Result};
use crate::schema::Sequence;

fn limits(ty: TypeId) -> Option<(i64, i64)> {
    match ty {
        TypeId::INT2 => Some((i16::MIN.into(), i16::MAX.into())),
        TypeId::INT4 => Some((i32::MIN.into(), i32::MAX.into())),
        TypeId::INT8 => Some((i64::MIN, i64::MAX)),
        _ => None,
    }
}

fn invalid(message: impl Into<String>) -> Error {
    Error::new("22023", message)
}

struct Given<'a>(&'a [(&'static str, Option<String>)]);

impl Given<'_> {
    /// `Some(None)` for an option that is written without a value, as `NO MAXVALUE` is.
    fn text(&self, name: &str) -> Option<Option<&str>> {
        self.0.iter().find(|option| option.0 == name).map(|option| option.1.as_deref())
    }

    fn number(&self, name: &str) -> Result<Option<Option<i64>>> {
        let parse = |text: &str| {
            text.parse().map_err(|_| match text.contains(['.', 'e']) {
                true => rowproof_values::Error::syntax("bigint", text).into(),
                false => {
                    Error::new("22003", format!("value \"{text}\" is out of range for type bigint"))
                }
            })
        };
        self.text(name).map(|text| text.map(parse).transpose()).transpose()
    }

    /// The sequence that these options make of an `old` one, or of none.
    fn apply(&self, old: Option<Sequence>, ty: TypeId) -> Result<Sequence> {
        let repeated = |at: usize| self.0[..at].iter().any(|earlier| earlier.0 == self.0[at].0);
        if (0..self.0.len()).any(repeated) {
            return Err(Error::new("42601", "conflicting or redundant options"));
        }
        let wrong_type = || invalid("sequence type must be smallint, integer, or bigint");
        let (least, most) = limits(ty).ok_or_else(wrong_type)?;
        let increment =
            self.number("increment")?.flatten().or(old.map(|s| s.increment)).unwrap_or(1);
        // A limit that was its type's own follows the type.
        let kept = old.and_then(|old| Some((old, limits(old.ty)?))).map(|(old, (low, high))| {
            (
                if old.min == low { least } else { old.min },
                if old.max == high { most } else { old.max },
            )
        });
        let (low, high) = if increment > 0 { (1, most) } else { (least, -1) };
        let min = self.number("minvalue")?.unwrap_or(kept.map(|kept| kept.0)).unwrap_or(low);
        let max = self.number("maxvalue")?.unwrap_or(kept.map(|kept| kept.1)).unwrap_or(high);
        let first = if increment > 0 { min } else { max };
        let start = self.number("start")?.flatten().or(old.map(|s| s.start)).unwrap_or(first);
        let cache = self.number("cache")?.flatten().or(old.map(|s| s.cache)).unwrap_or(1);
        let cycle = self.text("cycle").map_or(old.is_some_and(|s| s.cycle), |on| on.is_some());
        let fault = match () {
            () if increment == 0 => "INCREMENT must not be zero".to_owned(),
            () if min < least || max > most => {
                "a limit is out of range for the sequence's type".to_owned()
            }
            () if min >= max => format!("MINVALUE ({min}) must be less than MAXVALUE ({max})"),
            () if start < min || start > max => {
                format!("START value ({start}) is outside {min}..{max}")
            }
            () if cache < 1 => format!("CACHE ({cache}) must be greater than zero"),
            () => {
                let counter = old.map_or(0, |old| old.counter);
                return Ok(Sequence { counter, ty, start, increment, min, max, cache, cycle });
            }
        };
        Err(invalid(fault))
    }
}

impl Editor<'_, '_> {
    pub(super) fn define_sequences(&mut self, applied: &Applied) -> Result<()> {
        for (id, model) in &applied.copied_sequences {
            self.stored(*id).sequence = self.sequence(*model);
            self.restart_sequence(*id, None, false);
        }
        for (id, options) in &applied.sequences {
            let column = self.identity_type(*id);
            self.alter_sequence(*id, &Given(options), column)?;
        }
        for id in &applied.relations {
            let Some(relation) = self.catalog.relations.get(*id) else { continue };
            if matches!(relation.kind, RelationKind::Sequence) && self.sequence(*id).is_none() {
                let column =
                    relation.owner.map(|(id, slot)| self.catalog.relation(id).columns[slot].ty);
                self.alter_sequence(*id, &Given(&[]), column)?;
            }
        }
        for (table, slot, _) in &applied.conversions {
            let owned =
                self.catalog.relations.iter().filter(|(_, r)| r.owner == Some((*table, *slot)));
            if let Some((id, ty)) =
                owned.last().and_then(|(id, _)| Some((id, self.identity_type(id)?)))
            {
                self.alter_sequence(id, &Given(&[]), Some(ty))?;
            }
        }
        Ok(())
    }

    fn sequence(&self, id: RelationId) -> Option<Sequence> {
        self.extras.relations.get(&id)?.sequence
    }

    fn identity_type(&self, sequence: RelationId) -> Option<TypeId> {
        let (table, slot) = self.catalog.relation(sequence).owner?;
        let column = &self.catalog.relation(table).columns[slot];
        matches!(column.default, ColumnDefault::Identity { .. }).then_some(column.ty)
    }

    fn alter_sequence(
        &mut self,
        id: RelationId,
        given: &Given,
        column: Option<TypeId>,
    ) -> Result<()> {
        let old = self.sequence(id);
        let written = given.text("as").flatten().map(|name| engine::find_type(&self.catalog, name));
        let ty = written.transpose()?.or(column).or(old.map(|old| old.ty)).unwrap_or(TypeId::INT8);
        let sequence = given.apply(old, ty)?;
        let restart = given.number("restart")?.or(old.is_none().then_some(None));
        let restart = restart.map(|value| value.unwrap_or(sequence.start));
        let value =
            restart.map_or_else(|| self.cx.sequence_state(&sequence).map(|state| state.0), Ok)?;
        let Sequence { min, max, .. } = sequence;
        if value < min || value > max {
            return Err(invalid(format!("RESTART value ({value}) is outside {min}..{max}")));
        }
        self.stored(id).sequence = Some(sequence);
        if restart.is_some() {
            self.restart_sequence(id, Some(value), old.is_some());
        }
        Ok(())
    }

    /// Gives a sequence new counters, at `value` or at its start.
    pub(super) fn restart_sequence(&mut self, id: RelationId, value: Option<i64>, was_used: bool) {
        let Some(old) = self.sequence(id) else { return };
        let sequence = Sequence { counter: self.catalog.fresh_id(), ..old };
        self.cx.set_sequence_state(&sequence, value.unwrap_or(old.start), false);
        self.pending.spent_counters.extend(old.counters().into_iter().filter(|_| was_used));
        self.stored(id).sequence = Some(sequence);
    }
}
