//! Gives each unknown a value, and puts the rows in an order in which they can be inserted.

use std::collections::{BTreeSet, HashMap};

use rowproof_analyzer::Dialect;
use rowproof_analyzer::catalog::{Column, ColumnDefault, ForeignKey};

use super::Sketch;
use super::kinds::Kind;
use super::patterns::sample;
use super::tables::{Role, is_serial};
use super::unknowns::{Id, Order, Unknown};
use super::world::{Cell, Row, Step, Value, World};
use crate::database::Argument;
use crate::spelling::{json_string, quoted_part};

/// Keys that a sequence would number start here, out of the way of a new database's first inserts.
const FIRST_SERIAL: i64 = 100;

/// A JSON value can be made its own member.
const DEEPEST: usize = 8;

struct Settler<'s, 'a> {
    sketch: &'s mut Sketch<'a>,
    /// By leader.
    ranks: Vec<i64>,
    values: HashMap<Id, Argument>,
    /// How many elements arrays have. Those that are read side by side must agree.
    array_length: usize,
}

impl Sketch<'_> {
    pub(super) fn settle(mut self) -> World {
        let (ranks, array_length) = (self.ranks(), 1 + usize::from(self.mood.siblings > 0));
        let mut settler =
            Settler { sketch: &mut self, ranks, values: HashMap::new(), array_length };
        let groups = settler.sketch.groups();
        let step =
            |group: Vec<usize>| Step::Insert(group.iter().map(|it| settler.row(*it)).collect());
        let steps = groups.into_iter().map(step).collect();
        World { steps, arguments: settler.argument_lists(), defiance: self.mood.defiance }
    }

    fn ranks(&mut self) -> Vec<i64> {
        let (mut keys, mut ranks, mut limits) = (0, Vec::new(), Vec::new());
        for id in 0..self.unknowns.len() {
            let unknown = self.unknowns.get(id);
            let is_key = unknown.is_key && self.unknowns.leader(id) == id;
            keys += i64::from(is_key);
            let number = match is_key {
                true if unknown.is_serial => FIRST_SERIAL + keys,
                true => keys,
                false => self.rng.i64(1..7),
            };
            let fixed = unknown.value.as_ref().and_then(|value| unknown.kind.rank_of(value));
            let (least, most) = fixed.map_or(unknown.ranks(), |rank| (rank, rank));
            let mut rank = unknown.kind.counted(number);
            if least <= most && !(least..=most).contains(&rank) {
                let step = (number - 1) % most.saturating_sub(least).saturating_add(1);
                rank = if rank < least { least + step } else { most - step };
            }
            ranks.push(rank);
            limits.push((least, most));
        }
        for _ in 0..=self.unknowns.orders.len().min(20) {
            for Order { low, high, gap } in &self.unknowns.orders {
                let (low, high) = (self.unknowns.leader(*low), self.unknowns.leader(*high));
                if ranks[low].saturating_add(*gap) > ranks[high] {
                    ranks[high] = ranks[low].saturating_add(*gap).min(limits[high].1);
                    ranks[low] = ranks[high].saturating_sub(*gap).max(limits[low].0);
                }
            }
        }
        ranks
    }

    /// The rows to insert, parents first. Rows that refer to each other are in one group.
    fn groups(&mut self) -> Vec<Vec<usize>> {
        let parents = |row: usize| -> BTreeSet<usize> {
            let keys = self.foreign_keys(self.rows[row].table);
            keys.filter_map(|key| self.parent(row, key)).chain([row]).collect()
        };
        let stored = (0..self.rows.len()).filter(|row| self.rows[*row].role == Role::Stored);
        let direct: HashMap<usize, _> = stored.clone().map(|row| (row, parents(row))).collect();
        let ancestors = |row: usize| {
            let (mut all, mut pending) = (BTreeSet::new(), vec![row]);
            while let Some(next) = pending.pop() {
                pending.extend(direct[&next].iter().filter(|parent| all.insert(**parent)));
            }
            all
        };
        // An ancestor has fewer ancestors, and the rows of a cycle have the same ones.
        let mut closures: Vec<_> = stored.map(ancestors).collect();
        closures.sort_by_key(BTreeSet::len);
        let (mut placed, mut lost, mut groups) = (BTreeSet::new(), BTreeSet::new(), Vec::new());
        for closure in closures {
            let group: Vec<usize> = closure.difference(&placed).copied().collect();
            placed.extend(group.iter().copied());
            if !closure.is_disjoint(&lost) || self.rng.f64() < self.mood.losses {
                lost.extend(group);
            } else if !group.is_empty() {
                groups.push(group);
            }
        }
        groups
    }
}

impl Settler<'_, '_> {
    fn row(&mut self, row: usize) -> Row {
        let (draft, catalog) = (self.sketch.rows[row].clone(), self.sketch.catalog);
        let (relation, mut cells) = (catalog.relation(draft.table), Vec::new());
        for (slot, column) in relation.live_columns() {
            let unknown = self.sketch.unknowns.get(draft.cells[slot]).clone();
            // SQLite's hidden columns take no values, except for a rowid.
            let is_hidden = column.hidden && self.sketch.subject.dialect == Dialect::Sqlite;
            if matches!(column.default, ColumnDefault::Generated(_))
                || (is_hidden && !(relation.rowid == Some(slot) && unknown.is_tied))
            {
                continue;
            }
            let refers_to_generated = |key: &ForeignKey| {
                let target =
                    key.columns.iter().zip(&key.parent_columns).find(|(own, _)| **own == slot);
                target.is_some_and(|(_, its)| {
                    matches!(
                        catalog.relation(key.parent).columns[*its].default,
                        ColumnDefault::Generated(_)
                    )
                })
            };
            let value = match relation.foreign_keys.iter().any(refers_to_generated) {
                true => self.computed_value(draft.cells[slot]),
                false => self.value(draft.cells[slot]),
            };
            let mut others = Vec::new();
            if !unknown.is_tied {
                let has_default = matches!(column.default, ColumnDefault::Value(_));
                others.extend((has_default || unknown.is_null.is_none()).then_some(Value::Default));
                others.extend((0..2).map(|_| Value::Given(self.another(&unknown))));
            }
            let value = self.conformed(column, value);
            let others = others.into_iter().map(|other| self.conformed(column, other)).collect();
            let stays = is_serial(catalog, &column.default);
            cells.push(Cell { slot, value, others, stays });
        }
        Row { table: draft.table, cells }
    }

    /// SQLite would store a value of any class, but proofs take a column to hold what it declares.
    fn conformed(&self, column: &Column, value: Value) -> Value {
        let (catalog, dialect) = (self.sketch.catalog, self.sketch.subject.dialect);
        let (Value::Given(argument), Dialect::Sqlite) = (&value, dialect) else { return value };
        let kind = Kind::of(catalog, dialect, column.ty, &[], &column.declared);
        let fits = match (&kind, argument) {
            (Kind::Any, _) | (_, Argument::Null) => true,
            (Kind::Bool | Kind::Integer(..), _) => matches!(argument, Argument::Integer(_)),
            (Kind::Decimal(_), _) => matches!(argument, Argument::Integer(_) | Argument::Real(_)),
            (Kind::Bytes(..), _) => matches!(argument, Argument::Blob(_)),
            (Kind::Text(_), _) => !matches!(argument, Argument::Blob(_)),
            _ => matches!(argument, Argument::Text(_)),
        };
        if fits { value } else { Value::Given(kind.value(kind.counted(1), None)) }
    }

    /// The arguments that should hit, and then some with one of them changed.
    fn argument_lists(&mut self) -> Vec<Vec<Value>> {
        const VARIANTS: usize = 3;
        let (subject, params) = (self.sketch.subject, self.sketch.params.clone());
        let mut hitting = Vec::new();
        for (id, (param, _)) in params.iter().zip(&subject.params) {
            hitting.push(match param.list {
                true => Value::List(self.elements(*id, 0)),
                false => self.computed_value(*id),
            });
        }
        let mut lists = vec![hitting.clone()];
        for _ in 0..VARIANTS.min(2 * params.len()) {
            let position = self.sketch.rng.usize(..params.len());
            let (param, unknown) =
                (subject.params[position].0, self.sketch.unknowns.get(params[position]).clone());
            let mut list = hitting.clone();
            list[position] = match () {
                () if param.list => Value::List(Vec::new()),
                () if param.optional && self.sketch.rng.bool() => Value::Given(Argument::Null),
                () => Value::Given(self.another(&unknown)),
            };
            if !lists.contains(&list) {
                lists.push(list);
            }
        }
        lists
    }

    /// A value of the same kind, whatever was wished for.
    fn another(&mut self, unknown: &Unknown) -> Argument {
        let rank = unknown.kind.counted(self.sketch.rng.i64(20..100));
        let odd = self.sketch.rng.bool().then(|| self.oddity(unknown)).flatten();
        odd.map_or_else(|| unknown.kind.value(rank, None), |text| unknown.kind.constant(&text))
    }

    fn oddity(&mut self, unknown: &Unknown) -> Option<String> {
        let sketch = &mut *self.sketch;
        let literal = sketch.rng.choice(&sketch.literals).filter(|(ty, _)| {
            std::mem::discriminant(&sketch.kind(*ty)) == std::mem::discriminant(&unknown.kind)
        });
        let literal = literal.map(|(_, text)| text.clone()).filter(|_| sketch.rng.bool());
        let odd = sketch.rng.choice(unknown.kind.oddities(sketch.subject.dialect));
        literal.or(odd.map(|text| (*text).to_owned()))
    }

    /// What the database computes is read from it.
    fn computed_value(&mut self, id: Id) -> Value {
        let unknown = self.sketch.unknowns.get(id);
        match unknown
            .source
            .clone()
            .filter(|_| unknown.value.is_none() && unknown.is_null != Some(true))
        {
            Some(query) => Value::Read(query),
            None => self.value(id),
        }
    }

    fn value(&mut self, id: Id) -> Value {
        const SECONDS: [i64; 6] = [1, 60, 3_000, 40_000, 300_000, 1_700_000];
        let unknown = self.sketch.unknowns.get(id);
        if !unknown.is_near_now() || unknown.is_null == Some(true) {
            return Value::Given(self.argument(id, 0));
        }
        let seconds = SECONDS[self.sketch.rng.usize(..SECONDS.len())]
            * if self.sketch.rng.bool() { 1 } else { -1 };
        Value::Read(match (self.sketch.subject.dialect, &unknown.kind) {
            (Dialect::Sqlite, Kind::Integer(..)) => format!("SELECT unixepoch() + {seconds}"),
            (Dialect::Mysql, Kind::Integer(..)) => format!("SELECT unix_timestamp() + {seconds}"),
            (Dialect::Sqlite, _) => format!("SELECT datetime('now', '{seconds} seconds')"),
            _ => format!("SELECT now() + INTERVAL '{seconds}' SECOND"),
        })
    }

    fn argument(&mut self, id: Id, depth: usize) -> Argument {
        let id = self.sketch.unknowns.leader(id);
        if let Some(known) = self.values.get(&id) {
            return known.clone();
        }
        let unknown = self.sketch.unknowns.get(id).clone();
        // A NULL in every array would hide all other faults.
        let chance = self.sketch.mood.nulls * if depth > 0 { 0.5 } else { 1.0 };
        let is_null = unknown.is_null.unwrap_or_else(|| self.sketch.chance(chance));
        let argument = match (&unknown.value, &unknown.kind) {
            _ if is_null || depth > DEEPEST => Argument::Null,
            (Some(text), kind) => kind.constant(text),
            (_, Kind::Array) => {
                let part = |it: &Argument| it.text().map_or("NULL".into(), |it| quoted_part(&it));
                let parts: Vec<_> = self.elements(id, depth).iter().map(part).collect();
                Argument::Text(format!("{{{}}}", parts.join(",")))
            }
            (_, Kind::Record) => {
                let part = |(_, id): &(_, Id)| self.argument(*id, depth + 1).text();
                let parts = unknown.fields.iter().map(part);
                let parts: Vec<_> =
                    parts.map(|it| it.map_or(String::new(), |it| quoted_part(&it))).collect();
                Argument::Text(format!("({})", parts.join(",")))
            }
            (_, Kind::Json) if unknown.element.is_some() || !unknown.fields.is_empty() => {
                Argument::Text(self.document(id, depth))
            }
            _ => self.scalar(id, &unknown, depth),
        };
        self.values.insert(id, argument.clone());
        argument
    }

    fn length(&self, unknown: &Unknown) -> Option<usize> {
        let length = unknown.length.filter(|length| self.sketch.unknowns.get(*length).is_tied)?;
        usize::try_from(self.ranks[self.sketch.unknowns.leader(length)]).ok()
    }

    fn elements(&mut self, id: Id, depth: usize) -> Vec<Argument> {
        let unknown = self.sketch.unknowns.get(id).clone();
        let Some(element) = unknown.element else { return Vec::new() };
        let is_wanted = self.sketch.unknowns.get(element).is_tied && unknown.is_tied && depth == 0;
        let is_empty =
            self.sketch.chance(self.sketch.mood.oddities * if is_wanted { 0.3 } else { 0.7 });
        let count = self.length(&unknown).unwrap_or(if is_empty { 0 } else { self.array_length });
        vec![self.argument(element, depth + 1); count]
    }

    /// The JSON for an unknown of any kind.
    fn document(&mut self, id: Id, depth: usize) -> String {
        let unknown = self.sketch.unknowns.get(id).clone();
        if depth > DEEPEST || unknown.is_null == Some(true) {
            return "null".to_owned();
        }
        if !unknown.fields.is_empty() {
            let mut members = Vec::new();
            for (name, field) in &unknown.fields {
                if self.argument(*field, depth + 1) != Argument::Null {
                    members.push(format!(
                        "{}: {}",
                        json_string(name),
                        self.document(*field, depth + 1)
                    ));
                } else if self.sketch.unknowns.get(*field).is_present {
                    members.push(format!("{}: null", json_string(name)));
                }
            }
            return format!("{{{}}}", members.join(", "));
        }
        if let Some(element) = unknown.element {
            let count = self.elements(id, depth).len();
            return format!("[{}]", vec![self.document(element, depth + 1); count].join(", "));
        }
        match (self.argument(id, depth), &unknown.kind) {
            (Argument::Integer(flag), Kind::Bool) => (flag != 0).to_string(),
            (Argument::Text(text), Kind::Json) if text.starts_with(['{', '[', '"']) => text,
            (number @ (Argument::Integer(_) | Argument::Real(_)), _) => {
                number.text().unwrap_or_default()
            }
            (other, _) => other.text().map_or("null".to_owned(), |text| json_string(&text)),
        }
    }

    fn scalar(&mut self, id: Id, unknown: &Unknown, depth: usize) -> Argument {
        let (rank, length) = (self.ranks[id], self.length(unknown));
        if let Some(regex) =
            unknown.pattern.as_ref().filter(|_| matches!(unknown.kind, Kind::Text(_) | Kind::Any))
        {
            let lengths = unknown.length.map(|length| self.sketch.unknowns.get(length).ranks());
            let (least, most) = lengths.unwrap_or((1, i64::MAX));
            let fits = |text: &String| {
                unknown.allows(text) && (least..=most).contains(&(text.len() as i64))
            };
            if let Some(text) = (0..20).map(|_| sample(regex, &mut self.sketch.rng)).find(fits) {
                return Argument::Text(text);
            }
        }
        let unknowns = &self.sketch.unknowns;
        let is_ordered =
            |it: &Order| unknowns.leader(it.low) == id || unknowns.leader(it.high) == id;
        let is_free = length.is_none() && !unknowns.orders.iter().any(is_ordered);
        // Odd keys would soon clash, and a key of zero asks MySQL for the next number.
        let chance =
            if unknown.is_key || depth > 0 { 0.2 } else { 1.0 } * self.sketch.mood.oddities;
        if is_free
            && !unknown.is_serial
            && self.sketch.chance(chance)
            && let Some(text) = self.oddity(unknown).filter(|text| unknown.allows(text))
            && (unknown.bounds.is_empty() || unknown.kind.rank_of(&text).is_some())
        {
            return unknown.kind.constant(&text);
        }
        let near = (0..20).map(|step| {
            rank.saturating_add(if step % 2 == 0 { step / 2 } else { -(step + 1) / 2 })
        });
        let (least, most) = unknown.ranks();
        let mut values =
            near.filter(|it| (least..=most).contains(it)).map(|it| unknown.kind.value(it, length));
        let allowed =
            values.find(|value| value.text().is_some_and(|text| !unknown.excluded.contains(&text)));
        allowed.unwrap_or_else(|| unknown.kind.value(unknown.kind.counted(1), length))
    }
}
