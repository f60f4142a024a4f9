//! Finds the items that a path selects.
//!
//! Each step hands its items to the next one at a time, so parts of the document are not copied
//! until they are results, and a search for any item stops at the first. In lax mode a step unwraps
//! or wraps an array as it needs to, and what is missing is no error.

use std::cmp::Ordering;

use super::moments::{self, Moment};
use super::tree::{Expr, LAST_LEVEL, Step};
use super::{JsonPath, methods};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::json::binary::{Jsonb, Node, View};
use crate::numeric::Numeric;
use crate::value::Value;

/// An item that outlives the step that found it.
#[derive(Clone)]
pub(in crate::json) enum Found {
    Json(Jsonb),
    Moment(Moment),
}

#[derive(Clone, Copy)]
pub(super) enum Item<'a> {
    Json(Node<'a>),
    Moment(&'a Moment),
}

/// Why a search ended early.
pub(in crate::json) enum Stop {
    /// One item was all that was wanted.
    Enough,
    /// The document does not fit the path. This is what `silent` and `ON ERROR` catch.
    Mismatch(Error),
    Failure(Error),
}

type Flow = Result<(), Stop>;
type Sink<'s> = &'s mut dyn FnMut(Item) -> Flow;

pub(in crate::json) struct Search<'a> {
    pub path: &'a JsonPath,
    pub root: Node<'a>,
    pub variables: &'a [(&'a str, Found)],
    /// Whether the session's time zone may be used.
    pub zoned: bool,
    /// Whether the caller catches a mismatch.
    pub silent: bool,
    pub cx: &'a Context,
}

#[derive(Clone, Copy)]
struct Scope<'a> {
    current: Item<'a>,
    last: i64,
    /// What is missing or of the wrong shape is passed over.
    lenient: bool,
    silent: bool,
}

impl Found {
    pub(in crate::json) fn moment(value: &Value) -> Option<Found> {
        Moment::new(value).map(Found::Moment)
    }

    pub(super) fn scalar(view: &View) -> Found {
        Found::Json(Jsonb::scalar(view))
    }

    fn item(&self) -> Item<'_> {
        match self {
            Found::Json(document) => Item::Json(document.root()),
            Found::Moment(moment) => Item::Moment(moment),
        }
    }

    pub(in crate::json) fn into_jsonb(self) -> Jsonb {
        match self {
            Found::Json(document) => document,
            Found::Moment(moment) => Jsonb::scalar(&View::String(&moment.text())),
        }
    }

    /// The text form that SQL gives it, if it is a date or a time.
    pub(in crate::json) fn sql_text(&self, cx: &Context) -> Option<Result<String>> {
        if let Found::Moment(moment) = self { Some(moment.sql_text(cx)) } else { None }
    }
}

impl<'a> Item<'a> {
    fn owned(self) -> Found {
        match self {
            Item::Json(node) => Found::Json(node.into()),
            Item::Moment(moment) => Found::Moment(moment.clone()),
        }
    }

    pub(super) fn view(self) -> Option<View<'a>> {
        if let Item::Json(node) = self { Some(node.view()) } else { None }
    }

    fn number(self) -> Option<Numeric> {
        if let View::Number(number) = self.view()? { Some(number) } else { None }
    }

    fn array(self) -> Option<Node<'a>> {
        if let Item::Json(node) = self { Some(node).filter(|node| node.is_array()) } else { None }
    }

    fn object(self) -> Option<Node<'a>> {
        if let Item::Json(node) = self { Some(node).filter(|node| node.is_object()) } else { None }
    }
}

impl Stop {
    pub(in crate::json) fn into_error(self) -> Error {
        match self {
            Stop::Mismatch(error) | Stop::Failure(error) => error,
            Stop::Enough => Error::mismatch("error"),
        }
    }
}

pub(super) fn mismatch(code: &'static str, message: impl Into<String>) -> Stop {
    Stop::Mismatch(Error::new(code, message))
}

/// `None` for a mismatch, which makes a predicate unknown.
fn caught<T>(result: Result<T, Stop>) -> Result<Option<T>, Stop> {
    match result {
        Err(Stop::Mismatch(_)) => Ok(None),
        result => result.map(Some),
    }
}

impl Scope<'_> {
    fn lacks(self, code: &'static str, message: std::fmt::Arguments) -> Flow {
        if self.lenient { Ok(()) } else { Err(mismatch(code, message.to_string())) }
    }

    fn needs(self, code: &'static str, step: &str, shape: &str) -> Flow {
        self.lacks(code, format_args!("jsonpath {step} can only be applied to an {shape}"))
    }
}

impl<'a> Search<'a> {
    fn is_lax(&self) -> bool {
        !self.path.0.strict
    }

    fn scope(&self) -> Scope<'a> {
        Scope {
            current: Item::Json(self.root),
            last: -1,
            lenient: self.is_lax(),
            silent: self.silent,
        }
    }

    pub(in crate::json) fn find(&self, found: &mut Vec<Found>) -> Flow {
        self.expr(&self.path.0.tree, self.scope(), &mut |item| {
            found.push(item.owned());
            Ok(())
        })
    }

    pub(in crate::json) fn exists(&self) -> Result<bool, Stop> {
        self.any(&self.path.0.tree, self.scope())
    }

    /// A strict search goes on to the end, where there may be an error.
    fn any(&self, expr: &Expr, scope: Scope) -> Result<bool, Stop> {
        // As in PostgreSQL, a sign here passes over what is not a number.
        if let (Expr::Signed(_, operand), true) = (expr, self.is_lax()) {
            return Ok(self
                .operands(operand, scope, true)?
                .iter()
                .any(|found| found.item().number().is_some()));
        }
        let mut found = false;
        let flow = self.expr(expr, scope, &mut |_| {
            found = true;
            if self.is_lax() { Err(Stop::Enough) } else { Ok(()) }
        });
        if let Ok(()) | Err(Stop::Enough) = flow { Ok(found) } else { flow.map(|()| found) }
    }

    fn operands(&self, expr: &Expr, scope: Scope, unwrap: bool) -> Result<Vec<Found>, Stop> {
        let mut found = Vec::new();
        self.expr(expr, scope, &mut |item| {
            match item.array().filter(|_| unwrap && self.is_lax()) {
                Some(array) => {
                    found.extend(array.children().map(|element| Found::Json(element.into())))
                }
                None => found.push(item.owned()),
            }
            Ok(())
        })?;
        Ok(found)
    }

    fn expr(&self, expr: &Expr, scope: Scope, sink: Sink) -> Flow {
        match expr {
            Expr::Root => sink(Item::Json(self.root)),
            Expr::Current => sink(scope.current),
            Expr::Literal(literal) => sink(Item::Json(literal.root())),
            Expr::Variable(name) => sink(self.variable(name)?.item()),
            Expr::Chain(head, steps) => {
                self.expr(head, scope, &mut |item| self.steps(steps, item, scope, sink))
            }
            Expr::Signed(sign, operand) => {
                self.operands(operand, scope, true)?.iter().try_for_each(|operand| {
                    let problem = || {
                        mismatch(
                            "2203B",
                            format!(
                                "operand of unary jsonpath operator {sign} is not a numeric value"
                            ),
                        )
                    };
                    let number = operand.item().number().ok_or_else(problem)?;
                    sink(
                        Found::scalar(&View::Number(if *sign == "-" {
                            number.neg()
                        } else {
                            number
                        }))
                        .item(),
                    )
                })
            }
            _ => sink(self.single(expr, scope)?.item()),
        }
    }

    fn variable(&self, name: &str) -> Result<&Found, Stop> {
        let found =
            self.variables.iter().find(|variable| variable.0 == name).map(|variable| &variable.1);
        found.ok_or_else(|| {
            Stop::Failure(Error::new(
                "42704",
                format!("could not find jsonpath variable \"{name}\""),
            ))
        })
    }

    /// The one item of `last`, of arithmetic or of a predicate.
    fn single(&self, expr: &Expr, scope: Scope) -> Result<Found, Stop> {
        Ok(Found::scalar(&match expr {
            Expr::Binary(operator, sides) if !expr.is_predicate() => {
                let (left, right) = (
                    self.operands(&sides[0], scope, true)?,
                    self.operands(&sides[1], scope, true)?,
                );
                View::Number(calculate(operator, &left, &right)?)
            }
            Expr::Last => View::Number(scope.last.into()),
            _ => self.truth(expr, scope)?.map_or(View::Null, View::Bool),
        }))
    }

    fn steps(&self, steps: &[Step], item: Item, scope: Scope, sink: Sink) -> Flow {
        let Some((step, rest)) = steps.split_first() else { return sink(item) };
        let unwraps = match step {
            Step::Member(_) | Step::AllMembers | Step::Filter(_) => true,
            Step::Method(name, _) => !matches!(*name, "type" | "size"),
            _ => false,
        };
        let Some(array) = item.array().filter(|_| unwraps && self.is_lax()) else {
            return self.step(step, rest, item, scope, sink);
        };
        for element in array.children() {
            self.step(step, rest, Item::Json(element), scope, sink)?;
        }
        Ok(())
    }

    fn step(&self, step: &Step, rest: &[Step], item: Item, scope: Scope, sink: Sink) -> Flow {
        let mut next = |item: Item| self.steps(rest, item, scope, sink);
        match (step, item.object(), item.array()) {
            (Step::Member(key), Some(object), _) => match object.member(key) {
                Some(value) => next(Item::Json(value)),
                None => {
                    scope.lacks("2203A", format_args!("JSON object does not contain key \"{key}\""))
                }
            },
            (Step::Member(_), ..) => scope.needs("2203A", "member accessor", "object"),
            (Step::AllMembers, Some(all), _) | (Step::AllElements, _, Some(all)) => {
                all.children().map(Item::Json).try_for_each(next)
            }
            (Step::AllMembers, ..) => scope.needs("2203C", "wildcard member accessor", "object"),
            (Step::AllElements, ..) if self.is_lax() => next(item),
            (Step::Elements(ranges), _, array) if array.is_some() || self.is_lax() => {
                self.elements(ranges, item, scope, &mut next)
            }
            (Step::AllElements | Step::Elements(_), ..) => {
                scope.needs("22039", "array accessor", "array")
            }
            (Step::Descendants(first, last), ..) => {
                descend(item, (*first, *last), scope.silent, &mut |item| {
                    self.steps(rest, item, Scope { lenient: true, ..scope }, sink)
                })
            }
            (Step::Filter(condition), ..) => {
                match self.truth(condition, Scope { current: item, ..scope })? {
                    Some(true) => next(item),
                    _ => Ok(()),
                }
            }
            (Step::Method("size", _), _, None) if !self.is_lax() => {
                scope.needs("22039", "item method .size()", "array")
            }
            (Step::Method("keyvalue", _), Some(object), _) => self.pairs(object, rest, &mut next),
            (Step::Method(name, args), ..) => next(methods::apply(name, args, item, self)?.item()),
        }
    }

    fn elements(
        &self,
        ranges: &[(Expr, Option<Expr>)],
        item: Item,
        scope: Scope,
        next: Sink,
    ) -> Flow {
        let last = item.array().map_or(1, Node::len) as i64 - 1;
        let index = |expr| match &self.operands(expr, Scope { last, ..scope }, false)?[..] {
            [only] if only.item().number().is_some() => {
                let whole = only.item().number().and_then(|number| number.trunc(0).ok()?.to_i64());
                let whole = whole.filter(|whole| i32::try_from(*whole).is_ok());
                whole.ok_or_else(|| {
                    mismatch("22033", "jsonpath array subscript is out of integer range")
                })
            }
            _ => Err(mismatch("22033", "jsonpath array subscript is not a single numeric value")),
        };
        for (from, to) in ranges {
            let from = index(from)?;
            let to = to.as_ref().map_or(Ok(from), index)?;
            if from < 0 || from > to || to > last {
                scope.lacks("22033", format_args!("jsonpath array subscript is out of bounds"))?;
            }
            for place in from.max(0)..=to.min(last) {
                next(item.array().map_or(item, |array| Item::Json(array.child(place as usize))))?;
            }
        }
        Ok(())
    }

    /// `.keyvalue()`. The `id` that PostgreSQL gives is the object's place in its own stored form,
    /// which is known here only for the whole document.
    fn pairs(&self, object: Node, rest: &[Step], next: Sink) -> Flow {
        let after = rest.iter().find(|step| !matches!(step, Step::Filter(_)));
        let hidden = matches!(after, Some(Step::Member(_))) && !self.path.0.text.contains("\"id\"");
        if !hidden && !std::ptr::eq(object.bytes(), self.root.bytes()) {
            return Err(Stop::Failure(Error::unsupported(
                "the id that .keyvalue() gives to a nested object",
            )));
        }
        let id = Jsonb::scalar(&View::Number(0i64.into()));
        object.members().try_for_each(|(key, value)| {
            let key = Jsonb::scalar(&View::String(key));
            let pair = Jsonb::object([("id", id.root()), ("key", key.root()), ("value", value)]);
            next(Item::Json(pair.map_err(Stop::Failure)?.root()))
        })
    }

    /// `None` is unknown.
    fn truth(&self, expr: &Expr, scope: Scope) -> Result<Option<bool>, Stop> {
        match expr {
            Expr::Not(inner) => Ok(self.truth(inner, scope)?.map(|truth| !truth)),
            Expr::IsUnknown(inner) => Ok(Some(self.truth(inner, scope)?.is_none())),
            Expr::Exists(inner) => caught(self.any(inner, Scope { silent: true, ..scope })),
            Expr::Binary(operator @ ("&&" | "||"), sides) => {
                let (decisive, left) = (Some(*operator == "||"), self.truth(&sides[0], scope)?);
                let right = if left == decisive { left } else { self.truth(&sides[1], scope)? };
                Ok(if right == decisive { right } else { left.and(right) })
            }
            _ => self.test(expr, Scope { silent: true, ..scope }),
        }
    }

    /// A comparison, `starts with` or `like_regex`, which holds if it does for any of the items.
    fn test(&self, expr: &Expr, scope: Scope) -> Result<Option<bool>, Stop> {
        match expr {
            Expr::Binary(operator, sides) => {
                let Some(left) = caught(self.operands(&sides[0], scope, true))? else {
                    return Ok(None);
                };
                let Some(right) =
                    caught(self.operands(&sides[1], scope, *operator != "starts with"))?
                else {
                    return Ok(None);
                };
                self.some(
                    left.iter().flat_map(|a| {
                        right.iter().map(|b| self.compare(operator, a.item(), b.item()))
                    }),
                )
            }
            Expr::Like(subject, regex) => {
                let Some(subjects) = caught(self.operands(subject, scope, true))? else {
                    return Ok(None);
                };
                self.some(subjects.iter().map(|subject| match subject.item().view() {
                    Some(View::String(text)) => {
                        regex.matches(text, self.cx).map(Some).map_err(Stop::Failure)
                    }
                    _ => Ok(None),
                }))
            }
            _ => Ok(None),
        }
    }

    /// In lax mode one that is true decides, and in strict mode one that is unknown.
    fn some(
        &self,
        truths: impl Iterator<Item = Result<Option<bool>, Stop>>,
    ) -> Result<Option<bool>, Stop> {
        let (decisive, mut result) = (self.is_lax().then_some(true), Some(false));
        for truth in truths {
            match truth? {
                truth if truth == decisive => return Ok(truth),
                Some(false) => {}
                truth => result = truth,
            }
        }
        Ok(result)
    }

    fn compare(&self, operator: &str, a: Item, b: Item) -> Result<Option<bool>, Stop> {
        let order = match (a.view(), b.view()) {
            (Some(View::String(a)), Some(View::String(b))) if operator == "starts with" => {
                return Ok(Some(a.starts_with(b)));
            }
            _ if operator == "starts with" => None,
            (Some(View::Null), Some(View::Null)) => Some(Ordering::Equal),
            (Some(View::Null), _) | (_, Some(View::Null)) => return Ok(Some(operator == "!=")),
            (Some(View::String(a)), Some(View::String(b))) => Some(a.cmp(b)),
            (Some(View::Number(a)), Some(View::Number(b))) => Some(a.cmp(&b)),
            (Some(View::Bool(a)), Some(View::Bool(b))) => Some(a.cmp(&b)),
            _ => match (a, b) {
                (Item::Moment(a), Item::Moment(b)) => moments::compare(a, b, self)?,
                _ => None,
            },
        };
        Ok(order.map(|order| match order {
            Ordering::Less => matches!(operator, "<" | "<=" | "!="),
            Ordering::Equal => matches!(operator, "==" | "<=" | ">="),
            Ordering::Greater => matches!(operator, ">" | ">=" | "!="),
        }))
    }
}

fn calculate(operator: &str, left: &[Found], right: &[Found]) -> Result<Numeric, Stop> {
    let only = |side: &str, found: &[Found]| {
        let number =
            found.first().filter(|_| found.len() == 1).and_then(|only| only.item().number());
        let message = || {
            format!("{side} operand of jsonpath operator {operator} is not a single numeric value")
        };
        number.ok_or_else(|| mismatch("22038", message()))
    };
    let (a, b) = (only("left", left)?, only("right", right)?);
    let result = match operator {
        "+" => a.add(&b),
        "-" => a.sub(&b),
        "*" => a.mul(&b),
        "/" => a.div(&b),
        _ => a.rem(&b),
    };
    result.map_err(Stop::Mismatch)
}

/// An item and all within it, between two levels. `{last}` alone selects the scalars.
fn descend(item: Item, (first, last): (u32, u32), silent: bool, next: Sink) -> Flow {
    let is_container = item.array().or(item.object()).is_some();
    match if first == 0 { next(item) } else { Ok(()) } {
        // As in PostgreSQL, this does not keep the search from what is inside.
        Err(Stop::Mismatch(_)) if silent && is_container => {}
        flow => flow?,
    }
    let Item::Json(root) = item else { return Ok(()) };
    let mut open = vec![root.children()];
    while let Some(level) = u32::try_from(open.len()).ok().filter(|level| *level > 0) {
        let Some(node) = open.last_mut().and_then(Iterator::next).filter(|_| level <= last) else {
            open.pop();
            continue;
        };
        if level >= first || (first, last) == (LAST_LEVEL, LAST_LEVEL) && node.is_scalar() {
            next(Item::Json(node))?;
        }
        open.push(node.children());
    }
    Ok(())
}
