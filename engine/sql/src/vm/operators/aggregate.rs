//! One aggregate call, and its running state for a group or a frame.

use std::cmp::Ordering;
use std::fmt;

use rowproof_values::registry::{Accumulator, AggregateFn, Args, Call};
use rowproof_values::{Context, Error, OrderedPass, OrderedSet, Result, Value};

pub(crate) struct Aggregate {
    pub(crate) name: String,
    pub(crate) method: Method,
    pub(crate) call: Call,
}

#[derive(Clone, Copy)]
pub(crate) enum Method {
    /// Of the rows in which no argument is NULL.
    Count,
    /// Of `int2` or `int4`.
    Sum,
    /// Where a further row would stand. Each row's arguments are that row's, then its own.
    Hypothetical(Ranking),
    /// It counts the values that are not NULL, and then takes them again in order.
    Ordered(OrderedSet),
    Library(AggregateFn),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ranking {
    Rank,
    DenseRank,
    PercentRank,
    CumeDist,
}

pub(super) enum State {
    Count(i64),
    /// The total, and how many terms it has.
    Sum(i64, i64),
    /// How many rows come before the hypothetical one, with it, and after it.
    Places(Ranking, Box<[usize; 3]>),
    Ordered(Box<OrderedPass>),
    Library(Box<dyn Accumulator>),
}

impl Ranking {
    /// For a row that follows `before` rows and is among `peers`, of `all`.
    pub(super) fn value(self, before: usize, peers: usize, all: usize) -> Value {
        match self {
            Ranking::Rank | Ranking::DenseRank => Value::Int(before as i64 + 1),
            Ranking::PercentRank => Value::Float(before as f64 / (all - 1).max(1) as f64),
            Ranking::CumeDist => Value::Float((before + peers) as f64 / all as f64),
        }
    }
}

impl Aggregate {
    pub(super) fn start(&self) -> State {
        match self.method {
            Method::Count | Method::Ordered(_) => State::Count(0),
            Method::Sum => State::Sum(0, 0),
            Method::Hypothetical(ranking) => State::Places(ranking, Box::default()),
            Method::Library(start) => State::Library(start(&self.call)),
        }
    }

    #[inline]
    pub(super) fn add(&self, state: &mut State, values: &[Value], cx: &Context) -> Result<()> {
        match state {
            State::Count(count) => *count += i64::from(!values.iter().any(Value::is_null)),
            State::Sum(sum, terms) => {
                if let [Value::Int(term)] = values {
                    *sum = sum.checked_add(*term).ok_or_else(|| Error::out_of_range("bigint"))?;
                    *terms += 1;
                }
            }
            State::Places(_, counts) => {
                let (imagined, real) = values.split_at(values.len() / 2);
                let keys =
                    self.call.order.iter().zip(&self.call.args).zip(real.iter().zip(imagined));
                let orders = keys.map(|((order, ty), (a, b))| order.compare(ty, a, b));
                counts[(orders.fold(Ordering::Equal, Ordering::then) as i8 + 1) as usize] += 1;
            }
            State::Ordered(pass) => {
                values.iter().zip(self.call.args.last()).for_each(|(value, ty)| pass.add(value, ty))
            }
            State::Library(state) => state.add(&Args { values, call: &self.call, cx })?,
        }
        Ok(())
    }

    /// Notes a row that is about to be sorted, and says whether the call needs it.
    pub(super) fn expects(&self, state: &mut State, values: &[Value]) -> bool {
        let (Method::Ordered(_), State::Count(count)) = (self.method, state) else { return true };
        let is_set = !values.iter().any(Value::is_null);
        *count += i64::from(is_set);
        is_set
    }

    /// Gets ready for the sorted rows.
    pub(super) fn begin_sorted(&self, state: &mut State, direct: &[Value]) {
        if let (Method::Ordered(kind), State::Count(count)) = (self.method, &state) {
            *state = State::Ordered(Box::new(kind.start(*count as usize, direct)));
        }
    }

    /// Takes back a row that was added, and says whether that could be done.
    pub(super) fn remove(&self, state: &mut State, values: &[Value]) -> bool {
        match (state, values) {
            (State::Count(count), _) => *count -= i64::from(!values.iter().any(Value::is_null)),
            (State::Sum(sum, terms), [Value::Int(term)]) => {
                (*sum, *terms) = (*sum - term, *terms - 1)
            }
            (State::Sum(..), _) => {}
            _ => return false,
        }
        true
    }

    pub(super) fn finish(
        &self,
        state: &mut State,
        direct: &[Value],
        cx: &Context,
    ) -> Result<Value> {
        Ok(match state {
            State::Count(count) => Value::Int(*count),
            State::Sum(sum, terms) => (*terms > 0).then_some(*sum).into(),
            State::Places(ranking, counts) => {
                ranking.value(counts[0], counts[1] + 1, counts.iter().sum::<usize>() + 1)
            }
            State::Ordered(pass) => pass.finish(&Args { values: direct, call: &self.call, cx })?,
            State::Library(state) => {
                state.finish(&Args { values: direct, call: &self.call, cx })?
            }
        })
    }
}

impl State {
    /// The bytes that it holds on the heap.
    #[inline]
    pub(super) fn memory(&self) -> usize {
        match self {
            State::Library(state) => state.memory(),
            State::Places(_, counts) => size_of_val(&**counts),
            State::Count(_) | State::Sum(..) | State::Ordered(_) => 0,
        }
    }
}

impl fmt::Debug for Aggregate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}
