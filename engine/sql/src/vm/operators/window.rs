//! Window functions over rows that come sorted by one PARTITION BY and ORDER BY.
//!
//! Each row is stored with the numbers of its partition and of its group of peers. Every bound of
//! every frame only ever moves forward, so each is an [`Edge`] that follows the current row.

use std::ops::Range;
use std::sync::Arc;

use rowproof_analyzer::clauses::{Bound, Exclusion, Frame, FrameUnit};
use rowproof_values::registry::{Args, Call, ScalarFn};
use rowproof_values::{Order, Value};

use super::aggregate::State;
use super::{Aggregate, Blueprint, Env, Key, Operator, Ranking, internal};
use crate::error::{Error, Result};
use crate::vm::Reg;
use crate::vm::memory::{Spool, SpoolReader};

#[derive(Debug)]
pub(crate) struct Window {
    pub(crate) partition: Key,
    pub(crate) order: Key,
    /// What it stores of a row, and gives back. If there are order keys, the first one leads.
    pub(crate) row: Vec<Reg>,
    pub(crate) calls: Vec<WindowCall>,
}

#[derive(Debug)]
pub(crate) struct WindowCall {
    pub(crate) function: WindowFunction,
    /// Positions in the stored row.
    pub(crate) args: Range<usize>,
    pub(crate) filter: Option<usize>,
    pub(crate) frame: Frame<Offset<Reg>>,
    pub(crate) out: Reg,
}

#[derive(Clone, Debug)]
pub(crate) struct Offset<E> {
    pub(crate) distance: E,
    /// For a RANGE frame, the `in_range` function of the key's and the distance's types.
    pub(crate) in_range: Option<(ScalarFn, Arc<Call>)>,
}

#[derive(Clone, Debug)]
pub(crate) enum WindowFunction {
    RowNumber,
    Ranking(Ranking),
    Ntile,
    Lag,
    Lead,
    FirstValue,
    LastValue,
    NthValue,
    Aggregate(Arc<Aggregate>),
}

/// A position among the stored rows.
#[derive(Default)]
struct Edge {
    at: usize,
    reader: SpoolReader,
}

/// The rows of the current partition, and the place of the current row in it.
struct Rows {
    all: Spool,
    partition: Range<usize>,
    peers: Range<usize>,
    current: usize,
    /// The numbers of the partition's first group of peers, and of the current row's.
    groups: (i64, i64),
}

#[derive(Default)]
struct Progress {
    start: Edge,
    end: Edge,
    reader: SpoolReader,
    /// The argument of `ntile`, and the place in the partition where it was read.
    tiles: (Value, usize),
    /// An aggregate's state, the rows that it has taken, and its result if that was asked for.
    running: Option<(State, Range<usize>, Option<Value>)>,
}

struct Windowing {
    plan: Arc<Window>,
    rows: Option<Rows>,
    /// The keys of the last row, by partition and by both, and how often each has changed.
    last: [(Vec<u8>, i64); 2],
    key: Vec<u8>,
    ends: [Edge; 2],
    cursor: Edge,
    progress: Vec<Progress>,
}

impl Blueprint for Window {
    fn start(self: Arc<Self>) -> Box<dyn Operator> {
        let (last, key, ends, cursor, progress) = Default::default();
        Box::new(Windowing { plan: self, rows: None, last, key, ends, cursor, progress })
    }
}

impl Edge {
    /// Moves within `span` to the first row that `passes` rejects.
    fn advance(
        &mut self,
        rows: &Spool,
        span: Range<usize>,
        env: &Env,
        passes: impl Fn(&[Value]) -> Result<bool>,
    ) -> Result<usize> {
        self.at = self.at.max(span.start);
        while self.at < span.end && passes(rows.row(self.at, &mut self.reader, env.codec)?)? {
            self.at += 1;
        }
        Ok(self.at)
    }
}

fn group_of(row: &[Value]) -> Result<i64> {
    Ok(row[row.len() - 1].as_int()?)
}

impl Rows {
    fn near(&self, distance: i128) -> i128 {
        self.current as i128 + distance
    }

    /// The first row of a frame, or with `end` the row after its last.
    fn bound(
        &self,
        plan: &Window,
        frame: &Frame<Offset<Reg>>,
        end: bool,
        edge: &mut Edge,
        env: &Env,
    ) -> Result<usize> {
        let Range { start: first, end: last } = self.partition;
        let (offset, preceding) = match if end { &frame.end } else { &frame.start } {
            Bound::UnboundedPreceding => return Ok(first),
            Bound::UnboundedFollowing => return Ok(last),
            Bound::CurrentRow if frame.unit == FrameUnit::Rows => {
                return Ok(self.current + usize::from(end));
            }
            Bound::CurrentRow => return Ok(if end { self.peers.end } else { self.peers.start }),
            Bound::Preceding(offset) => (offset, true),
            Bound::Following(offset) => (offset, false),
        };
        let distance = &env.regs[offset.distance.at()];
        let Some((in_range, call)) = &offset.in_range else {
            let steps = i128::from(distance.as_int()?) * if preceding { -1 } else { 1 };
            let steps = steps + i128::from(end);
            if frame.unit == FrameUnit::Rows {
                return Ok(self.near(steps).clamp(first as i128, last as i128) as usize);
            }
            let before = |row: &[Value]| Ok(i128::from(group_of(row)? - self.groups.1) < steps);
            return edge.advance(&self.all, first..last, env, before);
        };
        let (base, _, Order { descending, nulls_first }) = plan.order.0[0];
        let base = &env.regs[base.at()];
        edge.advance(&self.all, first..last, env, |row| match (row[0].is_null(), base.is_null()) {
            (true, true) => Ok(end),
            (true, false) => Ok(nulls_first),
            (false, true) => Ok(!nulls_first),
            (false, false) => {
                let [subtract, less] =
                    [preceding != descending, end != descending].map(Value::Bool);
                let values = [row[0].clone(), base.clone(), distance.clone(), subtract, less];
                Ok(in_range(&Args { values: &values, call, cx: env.cx.values() })?.as_bool()?
                    == end)
            }
        })
    }

    /// The rows of a call's frame, in order.
    fn frame(
        &self,
        plan: &Window,
        frame: &Frame<Offset<Reg>>,
        progress: &mut Progress,
        env: &Env,
    ) -> Result<[Range<usize>; 3]> {
        let start = self.bound(plan, frame, false, &mut progress.start, env)?;
        let end = self.bound(plan, frame, true, &mut progress.end, env)?.max(start);
        let own = self.current..self.current + 1;
        let (gap, kept) = match frame.exclusion {
            Exclusion::Nothing => (end..end, end..end),
            Exclusion::CurrentRow => (own, end..end),
            Exclusion::Group => (self.peers.clone(), end..end),
            Exclusion::Ties => (self.peers.clone(), own),
        };
        let within = |span: Range<usize>| span.start.clamp(start, end)..span.end.clamp(start, end);
        Ok([start..gap.start, kept, gap.end..end].map(within))
    }

    fn value(
        &self,
        plan: &Window,
        call: &WindowCall,
        at: &mut Progress,
        env: &mut Env,
    ) -> Result<Value> {
        let arg = |n: usize| call.args.clone().nth(n).map(|at| env.regs[plan.row[at].at()].clone());
        let (place, size) = (self.current - self.partition.start, self.partition.len());
        let source = match &call.function {
            WindowFunction::RowNumber => return Ok(Value::Int(place as i64 + 1)),
            WindowFunction::Ranking(Ranking::DenseRank) => {
                return Ok(Value::Int(self.groups.1 - self.groups.0 + 1));
            }
            WindowFunction::Ranking(ranking) => {
                let before = self.peers.start - self.partition.start;
                return Ok(ranking.value(before, self.peers.len(), size));
            }
            WindowFunction::Ntile => {
                // The first argument that is not NULL counts, and the tiles start at its row.
                if place == 0 || at.tiles.0.is_null() {
                    at.tiles = (arg(0).unwrap_or_default(), place);
                }
                return tile(&at.tiles.0, place - at.tiles.1, size);
            }
            WindowFunction::Lag | WindowFunction::Lead => {
                let Value::Int(steps) = arg(1).unwrap_or(Value::Int(1)) else {
                    return Ok(Value::Null);
                };
                let sign = if matches!(call.function, WindowFunction::Lag) { -1 } else { 1 };
                let row = usize::try_from(self.near(i128::from(steps) * sign)).ok();
                match row.filter(|row| self.partition.contains(row)) {
                    None => return Ok(arg(2).unwrap_or_default()),
                    row => row,
                }
            }
            WindowFunction::Aggregate(function) => {
                let frame = self.frame(plan, &call.frame, at, env)?;
                return self.aggregate(function, call, frame, at, env);
            }
            function => {
                let mut rows = self.frame(plan, &call.frame, at, env)?.into_iter().flatten();
                match (function, arg(1)) {
                    (WindowFunction::FirstValue, _) => rows.next(),
                    (WindowFunction::LastValue, _) => rows.next_back(),
                    (_, Some(Value::Int(nth @ 1..))) => rows.nth(nth as usize - 1),
                    (_, Some(Value::Int(_))) => return Err(not_positive("22016", "nth_value")),
                    _ => None,
                }
            }
        };
        let Some(row) = source else { return Ok(Value::Null) };
        Ok(self.all.row(row, &mut at.reader, env.codec)?[call.args.start].clone())
    }

    /// Goes on from the last row's state where the frame allows, and else starts again.
    fn aggregate(
        &self,
        function: &Aggregate,
        call: &WindowCall,
        [mut rows, own, after]: [Range<usize>; 3],
        at: &mut Progress,
        env: &mut Env,
    ) -> Result<Value> {
        let taken =
            |row: &[Value]| call.filter.is_none_or(|at| matches!(row[at], Value::Bool(true)));
        let mut running = at.running.take().filter(|(_, had, _)| {
            call.frame.exclusion == Exclusion::Nothing
                && (had.start..=had.end).contains(&rows.start)
        });
        while let Some((state, had, result)) = running.as_mut().filter(|r| r.1.start < rows.start) {
            let row = self.all.row(had.start, &mut at.start.reader, env.codec)?;
            (had.start, *result) = (had.start + 1, None);
            if taken(row) && !function.remove(state, &row[call.args.clone()]) {
                running = None;
            }
        }
        let fresh = || (function.start(), rows.start..rows.start, None);
        let (mut state, had, mut result) = running.unwrap_or_else(fresh);
        let whole = rows.clone();
        rows.start = had.end;
        for number in rows.chain(own).chain(after) {
            env.tick()?;
            let row = self.all.row(number, &mut at.reader, env.codec)?;
            if taken(row) {
                function.add(&mut state, &row[call.args.clone()], env.cx.values())?;
                result = None;
            }
        }
        let result =
            result.map_or_else(|| function.finish(&mut state, &[], env.cx.values()), Ok)?;
        at.running = Some((state, whole, Some(result.clone())));
        Ok(result)
    }
}

fn not_positive(code: &'static str, function: &str) -> Error {
    Error::new(code, format!("argument of {function} must be greater than zero"))
}

/// The first tiles take one row more than the others.
fn tile(tiles: &Value, place: usize, size: usize) -> Result<Value> {
    let tiles = match tiles {
        Value::Int(tiles @ 1..) => *tiles as usize,
        Value::Int(_) => return Err(not_positive("22014", "ntile")),
        _ => return Ok(Value::Null),
    };
    let (small, large) = (size / tiles, size % tiles);
    let tile = match place.checked_sub(large * (small + 1)) {
        Some(beyond) => large + beyond / small,
        None => place / (small + 1),
    };
    Ok(Value::Int(tile as i64 + 1))
}

impl Operator for Windowing {
    fn open(&mut self, env: &mut Env) -> Result<()> {
        let all = Spool::new(env.budget(), self.plan.row.len() + 2);
        self.rows = Some(Rows { all, partition: 0..0, peers: 0..0, current: 0, groups: (0, 0) });
        (self.ends, self.cursor) = Default::default();
        self.progress = self.plan.calls.iter().map(|_| Progress::default()).collect();
        Ok(())
    }

    fn push(&mut self, env: &mut Env) -> Result<bool> {
        self.key.clear();
        for (part, (last, changes)) in
            [&self.plan.partition, &self.plan.order].iter().zip(&mut self.last)
        {
            part.append(env.regs, &mut self.key)?;
            if *last != self.key {
                last.clone_from(&self.key);
                *changes += 1;
            }
        }
        let row = self.plan.row.iter().map(|reg| env.regs[reg.at()].clone());
        let numbers = self.last.iter().map(|(_, changes)| Value::Int(*changes));
        self.rows.as_mut().ok_or_else(internal)?.all.push(row.chain(numbers), env.codec)?;
        Ok(true)
    }

    fn next(&mut self, env: &mut Env) -> Result<bool> {
        let (plan, current) = (&*self.plan, self.cursor.at);
        let Some(rows) = self.rows.as_mut().filter(|rows| current < rows.all.len()) else {
            self.rows = None;
            return Ok(false);
        };
        let row = rows.all.row(current, &mut self.cursor.reader, env.codec)?;
        plan.row.iter().zip(row).for_each(|(reg, value)| env.regs[reg.at()] = value.clone());
        (self.cursor.at, rows.current, rows.groups.1) = (current + 1, current, group_of(row)?);
        if current == rows.partition.end {
            rows.groups.0 = rows.groups.1;
            self.progress.iter_mut().for_each(|progress| progress.running = None);
        }
        let spans = [&mut rows.partition, &mut rows.peers].into_iter().zip(&mut self.ends);
        for ((span, edge), at) in spans.zip(plan.row.len()..).filter(|((s, _), _)| s.end == current)
        {
            let same = |other: &[Value]| Ok(other[at] == row[at]);
            *span = current..edge.advance(&rows.all, current..rows.all.len(), env, same)?;
        }
        for (call, progress) in plan.calls.iter().zip(&mut self.progress) {
            env.regs[call.out.at()] = rows.value(plan, call, progress, env)?;
        }
        Ok(true)
    }
}
