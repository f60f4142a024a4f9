//! Values that are not chosen yet, and what is wanted of each. Those that must be equal become one.
//!
//! Each wish says whether it agrees with the earlier ones, and can be taken back.

use super::kinds::Kind;

pub(super) type Id = usize;

#[derive(Clone, Debug)]
pub(super) struct Unknown {
    /// The unknown that it has become one with, or itself.
    leader: Id,
    pub(super) kind: Kind,
    pub(super) is_null: Option<bool>,
    pub(super) value: Option<String>,
    pub(super) excluded: Vec<String>,
    pub(super) bounds: Vec<Bound>,
    /// A regular expression that it should match, unless it has a `value`.
    pub(super) pattern: Option<String>,
    pub(super) length: Option<Id>,
    pub(super) element: Option<Id>,
    pub(super) fields: Vec<(String, Id)>,
    /// It is part of a unique key.
    pub(super) is_key: bool,
    /// A sequence numbers its column.
    pub(super) is_serial: bool,
    /// The query that reads it, if the database computes it.
    pub(super) source: Option<String>,
    /// Something depends on which value it gets.
    pub(super) is_tied: bool,
    /// As a member of a JSON object, it is written even if it is NULL.
    pub(super) is_present: bool,
}

/// The unknown is above or below a constant, plus some ranks. No `text` is the present time.
#[derive(Clone, Debug)]
pub(super) struct Bound {
    pub(super) is_lower: bool,
    pub(super) text: Option<String>,
    pub(super) plus: i64,
}

/// The rank of `low` plus `gap` is at most that of `high`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Order {
    pub(super) low: Id,
    pub(super) high: Id,
    pub(super) gap: i64,
}

#[derive(Default)]
pub(super) struct Unknowns {
    all: Vec<Unknown>,
    pub(super) orders: Vec<Order>,
    /// What each changed unknown was before.
    trail: Vec<(Id, Unknown)>,
}

/// A state to come back to.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize, usize);

impl Unknown {
    /// Whether it must be within some span of the present, which no constant stays.
    pub(super) fn is_near_now(&self) -> bool {
        let has =
            |is_lower| self.bounds.iter().any(|it| it.text.is_none() && it.is_lower == is_lower);
        has(true) && has(false)
    }

    /// The ranks that its kind and its bounds allow.
    pub(super) fn ranks(&self) -> (i64, i64) {
        let ((mut least, mut most), now) = (self.kind.ranks(), self.kind.around_now());
        for bound in &self.bounds {
            let rank = match &bound.text {
                Some(text) => self.kind.rank_of(text),
                None if self.is_near_now() => None,
                None => Some(if bound.is_lower { now.1 } else { now.0 }),
            };
            match rank.map(|rank| rank.saturating_add(bound.plus)) {
                Some(rank) if bound.is_lower => least = least.max(rank),
                Some(rank) => most = most.min(rank),
                None => {}
            }
        }
        (least, most)
    }

    pub(super) fn allows(&self, text: &str) -> bool {
        let (least, most) = self.ranks();
        let fits = match &self.kind {
            Kind::Labels(labels) => labels.iter().any(|label| label == text),
            Kind::Text(most) => text.chars().count() <= *most,
            _ => true,
        };
        let in_range = |rank| self.kind == Kind::Any || (least..=most).contains(&rank);
        fits && self.kind.rank_of(text).is_none_or(in_range)
            && !self.excluded.iter().any(|excluded| excluded == text)
    }

    fn is_possible(&self) -> bool {
        let (least, most) = self.ranks();
        least <= most && self.value.as_ref().is_none_or(|value| self.allows(value))
    }
}

impl Unknowns {
    pub(super) fn add(&mut self, kind: Kind) -> Id {
        let leader = self.all.len();
        let (is_null, value, excluded, bounds, pattern, length) = Default::default();
        let (element, fields, is_key, is_serial, source, is_tied) = Default::default();
        self.all.push(Unknown {
            leader,
            kind,
            is_null,
            value,
            excluded,
            bounds,
            pattern,
            length,
            element,
            fields,
            is_key,
            is_serial,
            source,
            is_tied,
            is_present: false,
        });
        leader
    }

    pub(super) fn list_of(&mut self, element: Id) -> Id {
        let list = self.add(Kind::Array);
        self.all[list].element = Some(element);
        list
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    pub(super) fn leader(&self, mut id: Id) -> Id {
        while self.all[id].leader != id {
            id = self.all[id].leader;
        }
        id
    }

    pub(super) fn get(&self, id: Id) -> &Unknown {
        &self.all[self.leader(id)]
    }

    /// For setting up a new one, which need not be taken back.
    pub(super) fn define(&mut self, id: Id) -> &mut Unknown {
        &mut self.all[id]
    }

    pub(super) fn change(&mut self, id: Id) -> &mut Unknown {
        let id = self.leader(id);
        self.trail.push((id, self.all[id].clone()));
        self.all[id].is_tied = true;
        &mut self.all[id]
    }

    pub(super) fn mark(&self) -> Mark {
        Mark(self.trail.len(), self.orders.len())
    }

    pub(super) fn undo(&mut self, mark: Mark) {
        for (id, before) in self.trail.drain(mark.0..).rev() {
            self.all[id] = before;
        }
        self.orders.truncate(mark.1);
    }

    pub(super) fn are_same(&self, a: Id, b: Id) -> bool {
        let (a, b) = (self.get(a), self.get(b));
        a.leader == b.leader || (a.value.is_some() && a.value == b.value)
    }

    pub(super) fn set_null(&mut self, id: Id, is_null: bool) -> bool {
        let known = self.get(id).is_null;
        known
            .map_or_else(|| self.change(id).is_null.insert(is_null) == &is_null, |it| it == is_null)
    }

    /// Applies a change, unless it leaves the unknown without a possible value.
    fn narrow(&mut self, id: Id, change: impl FnOnce(&mut Unknown)) -> bool {
        let mark = self.mark();
        change(self.change(id));
        let is_possible = self.get(id).is_possible();
        if !is_possible {
            self.undo(mark);
        }
        is_possible
    }

    pub(super) fn fix(&mut self, id: Id, text: &str) -> bool {
        match &self.get(id).value {
            Some(value) => value == text,
            None => self.narrow(id, |unknown| unknown.value = Some(text.to_owned())),
        }
    }

    pub(super) fn exclude(&mut self, id: Id, text: &str) -> bool {
        self.narrow(id, |unknown| unknown.excluded.push(text.to_owned()))
    }

    pub(super) fn bound(&mut self, id: Id, bound: Bound) -> bool {
        self.narrow(id, |unknown| unknown.bounds.push(bound))
    }

    pub(super) fn restrict(&mut self, id: Id, kind: &Kind) {
        let met = self.get(id).kind.meet(kind);
        if met != self.get(id).kind {
            self.change(id).kind = met;
        }
    }

    pub(super) fn order(&mut self, low: Id, high: Id, gap: i64) -> bool {
        if self.leader(low) == self.leader(high) {
            return gap <= 0;
        }
        // Text has no ranks in common with a number or a time.
        let (low_kind, high_kind) = (self.get(low).kind.clone(), self.get(high).kind.clone());
        for (id, other) in [(low, &high_kind), (high, &low_kind)] {
            let kind = &mut self.change(id).kind;
            if matches!(kind, Kind::Any | Kind::Text(_)) {
                *kind = kind.meet(other);
            }
        }
        self.orders.push(Order { low, high, gap });
        true
    }

    /// Makes two into one, with their parts. On failure nothing has changed.
    pub(super) fn unite(&mut self, a: Id, b: Id) -> bool {
        let (a, b, mark) = (self.leader(a), self.leader(b), self.mark());
        if a == b {
            return true;
        }
        let gone = self.all[b].clone();
        let clash = |ours: &Unknown| {
            ours.is_null.zip(gone.is_null).is_some_and(|(ours, theirs)| ours != theirs)
                || ours.value.as_ref().zip(gone.value.as_ref()).is_some_and(|(x, y)| x != y)
        };
        let is_apart = |order: &Order| {
            let ends = (self.leader(order.low), self.leader(order.high));
            order.gap > 0 && (ends == (a, b) || ends == (b, a))
        };
        if clash(&self.all[a]) || self.orders.iter().any(is_apart) {
            return false;
        }
        self.change(b).leader = a;
        let kept = self.change(a);
        kept.kind = kept.kind.meet(&gone.kind);
        kept.is_null = kept.is_null.or(gone.is_null);
        kept.value = kept.value.take().or(gone.value);
        kept.pattern = kept.pattern.take().or(gone.pattern);
        kept.source = kept.source.take().or(gone.source);
        kept.excluded.extend(gone.excluded);
        kept.bounds.extend(gone.bounds);
        kept.is_key |= gone.is_key;
        kept.is_serial |= gone.is_serial;
        kept.is_present |= gone.is_present;
        let mut parts = Vec::new();
        for (ours, theirs) in [(&mut kept.length, gone.length), (&mut kept.element, gone.element)] {
            parts.extend(ours.zip(theirs));
            *ours = ours.or(theirs);
        }
        for (name, theirs) in gone.fields {
            match kept.fields.iter().find(|(ours, _)| *ours == name) {
                Some((_, ours)) => parts.push((*ours, theirs)),
                None => kept.fields.push((name, theirs)),
            }
        }
        let united = kept.is_possible() && parts.into_iter().all(|(a, b)| self.unite(a, b));
        if !united {
            self.undo(mark);
        }
        united
    }

    pub(super) fn length(&mut self, id: Id) -> Id {
        self.get(id).length.unwrap_or_else(|| {
            let length = self.add(Kind::Integer(0, 10_000));
            self.all[length].is_null = Some(false);
            *self.change(id).length.insert(length)
        })
    }

    /// An element of an array. What is not known to be an array is taken for one in JSON.
    pub(super) fn element(&mut self, id: Id) -> Id {
        self.get(id).element.unwrap_or_else(|| {
            self.restrict(id, &Kind::Json);
            let element = self.add(Kind::Any);
            *self.change(id).element.insert(element)
        })
    }

    /// A field of a record, or else a member of a JSON object.
    pub(super) fn field(&mut self, id: Id, name: &str) -> Id {
        let known = self.get(id).fields.iter().find(|(known, _)| known == name);
        known.map(|(_, field)| *field).unwrap_or_else(|| {
            self.restrict(id, &Kind::Json);
            let field = self.add(Kind::Any);
            self.change(id).fields.push((name.to_owned(), field));
            field
        })
    }
}
