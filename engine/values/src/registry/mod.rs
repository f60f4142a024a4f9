//! Finds a function's implementation, once, when a query is planned.
//!
//! A function goes by its name in `pg_proc` and the `pg_type` names of its declared parameters:
//! `scalar("int4pl", &["int4", "int4"])` is `+`, and `scalar("int8", &["int4"])` is a cast. The
//! caller does not call a strict function with a NULL. A function that the engine lacks is an
//! error with SQLSTATE 0A000.

mod call;

use std::collections::HashMap;
use std::sync::LazyLock;

pub use call::{Args, Call};

use crate::error::{Error, Result};
use crate::types::{Kind, Type};
use crate::value::Value;

pub type ScalarFn = fn(&Args) -> Result<Value>;

/// A function with several outputs gives each row as a [`Value::Record`].
pub type SetFn = fn(&Args) -> Result<Rows>;
pub type Rows = Box<dyn Iterator<Item = Result<Value>> + Send>;

/// Makes the state of one group.
pub type AggregateFn = fn(&Call) -> Box<dyn Accumulator>;

pub trait Accumulator: Send {
    /// Takes the aggregated arguments of one row, NULLs included. An ordered-set aggregate sorts
    /// its rows itself.
    fn add(&mut self, args: &Args) -> Result<()>;

    /// The result so far: more rows may follow. `args` holds the direct arguments of an
    /// ordered-set aggregate, and no values otherwise.
    fn finish(&mut self, args: &Args) -> Result<Value>;

    /// The bytes that it holds, in constant time.
    fn memory(&self) -> usize {
        size_of_val(self)
    }
}

pub fn scalar(name: &str, declared: &[&str]) -> Result<ScalarFn> {
    find(&REGISTRY.scalars, name, declared)
}

pub fn set(name: &str, declared: &[&str]) -> Result<SetFn> {
    find(&REGISTRY.sets, name, declared)
}

pub fn aggregate(name: &str, declared: &[&str]) -> Result<AggregateFn> {
    find(&REGISTRY.aggregates, name, declared)
}

/// The constructor of a range or multirange type that a user created.
pub fn constructor(ty: &Type) -> Result<ScalarFn> {
    match ty.kind() {
        Kind::Range(_) => Ok(crate::range::functions::construct),
        Kind::Multirange(_) => Ok(crate::range::functions::construct_many),
        _ => Err(lacking(ty.name(), &[])),
    }
}

/// The value of the parameter at `index` when a call leaves it out.
pub fn default_argument(name: &str, declared: &[&str], index: usize) -> Result<Value> {
    let defaults = find(&REGISTRY.defaults, name, declared)?();
    let place = (index + defaults.len()).checked_sub(declared.len());
    place.and_then(|place| defaults.get(place).cloned()).ok_or_else(|| lacking(name, declared))
}

type Table<F> = HashMap<String, F>;

/// Each method takes signatures with spaces between them. `abs(int4)` is one function, and `abs`
/// is every other function of that name whose types are built in and not lacking. Braces hold
/// alternatives: `int{4|8}pl` is `int4pl int8pl`.
#[derive(Default)]
pub(crate) struct Registry {
    scalars: Table<ScalarFn>,
    sets: Table<SetFn>,
    aggregates: Table<AggregateFn>,
    defaults: Table<fn() -> Vec<Value>>,
}

impl Registry {
    pub(crate) fn scalar(&mut self, signatures: &'static str, function: ScalarFn) {
        insert(&mut self.scalars, signatures, function);
    }

    pub(crate) fn set(&mut self, signatures: &'static str, function: SetFn) {
        insert(&mut self.sets, signatures, function);
    }

    pub(crate) fn aggregate(&mut self, signatures: &'static str, function: AggregateFn) {
        insert(&mut self.aggregates, signatures, function);
    }

    /// Comparisons by [`Value`]'s own order. The end of each name tells which it is: `eq`, `ne`,
    /// `lt`, `le`, `gt`, `ge`, `cmp`, `larger` or `smaller`.
    pub(crate) fn comparisons(&mut self, names: &'static str) {
        let by_ending: [(&str, ScalarFn); 9] = [
            ("eq", |a| Ok((a[0] == a[1]).into())),
            ("ne", |a| Ok((a[0] != a[1]).into())),
            ("lt", |a| Ok((a[0] < a[1]).into())),
            ("le", |a| Ok((a[0] <= a[1]).into())),
            ("gt", |a| Ok((a[0] > a[1]).into())),
            ("ge", |a| Ok((a[0] >= a[1]).into())),
            ("cmp", |a| Ok(Value::Int(a[0].cmp(&a[1]) as i64))),
            ("larger", |a| Ok(a[usize::from(a[0] <= a[1])].clone())),
            ("smaller", |a| Ok(a[usize::from(a[0] >= a[1])].clone())),
        ];
        for name in expanded(names) {
            let found = by_ending.iter().find(|(ending, _)| name.ends_with(ending));
            debug_assert!(found.is_some(), "{name} is no comparison");
            self.scalars.extend(found.map(|(_, function)| (name, *function)));
        }
    }

    /// The defaults of the last parameters.
    pub(crate) fn defaults(&mut self, signatures: &'static str, values: fn() -> Vec<Value>) {
        insert(&mut self.defaults, signatures, values);
    }
}

static REGISTRY: LazyLock<Registry> = LazyLock::new(|| {
    let mut registry = Registry::default();
    for register in [
        crate::aggregate::register,
        crate::array::functions::register,
        crate::bits::functions::register,
        crate::bytea::functions::register,
        crate::datetime::register,
        crate::float::functions::register,
        crate::integer::functions::register,
        crate::json::register,
        crate::network::register,
        crate::numeric::functions::register,
        crate::polymorphic::register,
        crate::range::functions::register,
        crate::text::register,
        crate::text_search::register,
        crate::uuid::register,
    ] {
        register(&mut registry);
    }
    registry
});

fn insert<F: Copy>(table: &mut Table<F>, signatures: &'static str, function: F) {
    for signature in expanded(signatures) {
        debug_assert!(!table.contains_key(&signature), "{signature} is registered twice");
        table.insert(signature, function);
    }
}

/// Every signature that a list with braces stands for.
fn expanded(signatures: &str) -> Vec<String> {
    let mut pending: Vec<_> = signatures.split_ascii_whitespace().map(str::to_owned).collect();
    let mut done = Vec::new();
    while let Some(signature) = pending.pop() {
        let Some((start, after)) = signature.split_once('}') else {
            done.push(signature);
            continue;
        };
        let (before, choices) = start.rsplit_once('{').unwrap_or(("", start));
        pending.extend(choices.split('|').map(|choice| [before, choice, after].concat()));
    }
    // Nested braces give their neighbours once for each of their own alternatives.
    done.sort_unstable();
    done.dedup();
    done
}

fn find<F: Copy>(table: &Table<F>, name: &str, declared: &[&str]) -> Result<F> {
    let known = |ty: &&str| ty.starts_with("any") || Type::named(ty).is_some();
    let exact = table.get(format!("{name}({})", declared.join(",")).as_str());
    let found = exact.or_else(|| table.get(name).filter(|_| declared.iter().all(known)));
    found.copied().ok_or_else(|| lacking(name, declared))
}

fn lacking(name: &str, declared: &[&str]) -> Error {
    Error::unsupported(format_args!("function {name}({})", declared.join(", ")))
}
