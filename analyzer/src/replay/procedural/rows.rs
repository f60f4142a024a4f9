//! The result of a query, of which some rows may not be there.

use super::value::Value;

/// How often a row occurs, from the best known to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Count {
    Once,
    Maybe,
    /// It stands for any number of rows, as the one row of a table does.
    Any,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Rows {
    /// Empty where even the columns are unknown.
    pub(super) columns: Vec<String>,
    pub(super) rows: Vec<(Vec<Value>, Count)>,
    /// The server may give them in another order.
    pub(super) shuffled: bool,
}

impl Rows {
    pub(super) fn unknown(columns: Vec<String>) -> Self {
        let rows = vec![(vec![Value::Unknown; columns.len()], Count::Any)];
        Rows { columns, rows, shuffled: false }
    }

    pub(super) fn single_column(name: &str, values: impl IntoIterator<Item = Value>) -> Self {
        Rows::certain(vec![name.to_owned()], values.into_iter().map(|value| vec![value]))
    }

    pub(super) fn certain(
        columns: Vec<String>,
        rows: impl IntoIterator<Item = Vec<Value>>,
    ) -> Self {
        let rows = rows.into_iter().map(|values| (values, Count::Once)).collect();
        Rows { columns, rows, shuffled: false }
    }

    pub(super) fn followed_by(mut self, other: Rows) -> Rows {
        if self.columns.len() != other.columns.len() {
            return Rows::unknown(Vec::new());
        }
        self.rows.extend(other.rows);
        Rows { shuffled: self.shuffled || other.shuffled, ..self }
    }

    pub(super) fn is_certain(&self) -> bool {
        self.rows.iter().all(|(_, count)| *count == Count::Once)
    }

    pub(super) fn exist(&self) -> Value {
        match self.rows.iter().any(|(_, count)| *count == Count::Once) {
            true => Value::Bool(true),
            false if self.rows.is_empty() => Value::Bool(false),
            false => Value::Unknown,
        }
    }

    pub(super) fn record(&self, values: &[Value]) -> Value {
        match self.columns.is_empty() {
            true => Value::Unknown,
            false => Value::Record(self.columns.iter().cloned().zip(values.to_vec()).collect()),
        }
    }

    /// A row as one value: its only column, or else a record.
    pub(super) fn as_one(&self, values: &[Value]) -> Value {
        if let [only] = values { only.clone() } else { self.record(values) }
    }

    /// Each row as one value, and whether it is surely there.
    pub(super) fn members(&self) -> Vec<(Value, bool)> {
        self.rows.iter().map(|(row, count)| (self.as_one(row), *count == Count::Once)).collect()
    }

    /// Whether this row is among them.
    pub(super) fn contain(&self, wanted: &[Value]) -> Option<bool> {
        let each = self.rows.iter().map(|(row, count)| {
            let start = if *count == Count::Once { Value::Bool(true) } else { Value::Unknown };
            row.iter().zip(wanted).fold(start, |all, (a, b)| all.and(&a.same(b)))
        });
        each.fold(Value::Bool(false), |any, one| any.or(&one)).bool()
    }

    /// The first row, or a row of NULLs if there is none.
    pub(super) fn first(&self) -> Vec<Value> {
        let nulls = vec![Value::Null; self.columns.len()];
        let sure = self.rows.iter().position(|(_, count)| *count == Count::Once);
        let end = sure.filter(|_| !self.shuffled).map_or(self.rows.len(), |sure| sure + 1);
        let candidates = self.rows[..end].iter().map(|(values, _)| values.clone());
        let either = |a: Vec<Value>, b: Vec<Value>| {
            a.iter().zip(&b).map(|(a, b)| a.either(b)).collect::<Vec<_>>()
        };
        candidates.chain(sure.is_none().then_some(nulls)).reduce(either).unwrap_or_default()
    }

    pub(super) fn scalar(&self) -> Value {
        Value::or_unknown(self.first().into_iter().next())
    }

    /// The first column, if every row is certain.
    pub(super) fn array(&self) -> Value {
        let items = self.rows.iter().map(|(values, _)| values.first().cloned());
        let items = items.collect::<Option<_>>().filter(|_| self.is_certain());
        items.map_or(Value::Unknown, Value::Array)
    }

    pub(super) fn make_uncertain(&mut self) {
        self.rows.iter_mut().for_each(|(_, count)| *count = Count::Maybe.max(*count));
    }

    pub(super) fn remove_duplicates(&mut self) {
        let mut kept: Vec<(Vec<Value>, Count)> = Vec::new();
        for (values, count) in std::mem::take(&mut self.rows) {
            let known = values.iter().all(Value::is_known);
            match kept.iter().position(|(other, _)| known && *other == values) {
                Some(at) => kept[at].1 = count.min(kept[at].1),
                None if known || kept.is_empty() => kept.push((values, count)),
                None => kept.push((values, count.max(Count::Maybe))),
            }
        }
        self.rows = kept;
    }
}
