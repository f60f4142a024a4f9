//! One call of a function: as SQL for the server, and as the engine makes it.

use rowproof_values::registry::{self, Args, Call};
use rowproof_values::{Array, Context, Order, Result, Type, Value};

use crate::samples::{sql, ty};
use crate::server::{Outcome, literal};

/// A set-returning function is compared on so many rows.
const ROWS: usize = 20;

#[derive(Clone, Debug)]
pub(crate) struct Function {
    /// `scalar`, `set`, `aggregate`, or for an ordered-set aggregate `ascending` or `descending`.
    pub(crate) kind: String,
    pub(crate) name: String,
    pub(crate) declared: Vec<String>,
    pub(crate) args: Vec<String>,
    pub(crate) result: String,
    /// The last argument is written after `VARIADIC`.
    pub(crate) spread: bool,
    /// How many arguments of an ordered-set aggregate are direct.
    pub(crate) direct: usize,
}

/// For an aggregate, the direct arguments and then those of each row.
pub(crate) type Texts = Vec<Option<String>>;

impl Function {
    pub(crate) fn is_registered(&self) -> bool {
        let declared = self.declared();
        match self.kind.as_str() {
            "scalar" => registry::scalar(&self.name, &declared).is_ok(),
            "set" => registry::set(&self.name, &declared).is_ok(),
            _ => registry::aggregate(&self.name, &declared).is_ok(),
        }
    }

    fn declared(&self) -> Vec<&str> {
        self.declared.iter().map(String::as_str).collect()
    }

    pub(crate) fn is_aggregate(&self) -> bool {
        !matches!(self.kind.as_str(), "scalar" | "set")
    }

    /// The index of the argument that each text is for.
    pub(crate) fn places(&self) -> impl Iterator<Item = usize> {
        (0..self.direct).chain((self.direct..self.args.len()).cycle())
    }

    pub(crate) fn query(&self, texts: &Texts) -> String {
        let cast = |(text, place): (&Option<String>, usize)| {
            format!("{}::{}", literal(text.as_deref()), sql(&self.args[place]))
        };
        let mut args: Vec<_> = texts.iter().zip(self.places()).map(cast).collect();
        if self.is_aggregate() {
            return self.aggregate_query(&args);
        }
        if let Some(last) = args.last_mut().filter(|_| self.spread) {
            last.insert_str(0, "VARIADIC ");
        }
        let call = format!("\"{}\"({})", self.name, args.join(", "));
        match self.kind.as_str() {
            "set" => {
                format!("SELECT array_agg(shown(x))::text FROM (SELECT {call} x LIMIT {ROWS})")
            }
            _ => format!(
                "SELECT CASE num_nulls(x) WHEN 0 THEN format('%s', x) END FROM (SELECT {call} x OFFSET 0)"
            ),
        }
    }

    fn aggregate_query(&self, args: &[String]) -> String {
        let (direct, rows) = args.split_at(self.direct);
        let types = &self.args[self.direct..];
        let nulls: Vec<_> = types.iter().map(|name| format!("NULL::{}", sql(name))).collect();
        let rows = [&nulls[..]].into_iter().chain(rows.chunks(types.len()));
        let rows: Vec<_> = rows.map(|row| format!("({})", row.join(", "))).collect();
        let list = |suffix| {
            (1..=types.len()).map(|n| format!("column{n}{suffix}")).collect::<Vec<_>>().join(", ")
        };
        let (name, direct) = (&self.name, direct.join(", "));
        let call = match self.kind.as_str() {
            "ascending" => format!("{name}({direct}) WITHIN GROUP (ORDER BY {})", list("")),
            "descending" => format!("{name}({direct}) WITHIN GROUP (ORDER BY {})", list(" DESC")),
            _ => format!("{name}({})", list("")),
        };
        format!("SELECT shown({call}) FROM (VALUES {} OFFSET 1)", rows.join(", "))
    }

    pub(crate) fn run(&self, texts: &Texts) -> Outcome {
        self.try_run(texts).map_err(|error| error.code().to_owned())
    }

    fn try_run(&self, texts: &Texts) -> Result<Option<String>> {
        let cx = &Context::new();
        let types = self.args.iter().map(|name| ty(name).unwrap()).collect();
        let mut call = Call::new(types, ty(&self.result).unwrap());
        let order = if self.kind == "descending" { Order::DESCENDING } else { Order::ASCENDING };
        (call.spread, call.order) = (self.spread, vec![order; self.args.len() - self.direct]);
        let parse = |(text, place): (&Option<String>, usize)| {
            text.as_ref().map_or(Ok(Value::Null), |text| call.args[place].parse(text, cx))
        };
        let mut values = texts.iter().zip(self.places()).map(parse).collect::<Result<Vec<_>>>()?;
        let (name, declared) = (&self.name, self.declared());
        let mut types = call.args.clone();
        // A call with too few arguments leaves the rest to their defaults.
        for index in (self.args.len()..declared.len()).filter(|_| !self.is_aggregate()) {
            values.push(registry::default_argument(name, &declared, index)?);
            types.push(ty(declared[index]).unwrap());
        }
        call.args = types;
        let args = Args { values: &values, call: &call, cx };
        let shown = |value: Value, ty: &Type| {
            (!value.is_null()).then(|| ty.to_text(&value, cx)).transpose()
        };
        match self.kind.as_str() {
            "scalar" => shown(registry::scalar(name, &declared)?(&args)?, &call.result),
            "set" => {
                let rows = registry::set(name, &declared)?(&args)?.take(ROWS);
                let rows = rows.map(|row| Ok(Value::from(shown(row?, &call.result)?)));
                let rows =
                    Some(rows.collect::<Result<Array>>()?).filter(|a| !a.elements().is_empty());
                shown(rows.into(), &ty("_text").unwrap())
            }
            _ => {
                let mut state = registry::aggregate(name, &declared)?(&call);
                let (direct, rows) = values.split_at(self.direct);
                for row in rows.chunks(self.args.len() - self.direct) {
                    state.add(&Args { values: row, ..args })?;
                    // A window asks after every row, which must not disturb the state.
                    let _ = state.finish(&Args { values: direct, ..args });
                }
                shown(state.finish(&Args { values: direct, ..args })?, &call.result)
            }
        }
    }
}
