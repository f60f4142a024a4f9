//! Wishes that make a condition true, or false. Each function says whether that can still be had.
//! A condition that we do not understand is left to luck, and counts as granted.

use rowproof_analyzer::algebra::{Expr, ExprKind, SubqueryKind};
use rowproof_analyzer::ids::TypeId;

use super::kinds::Kind;
use super::patterns::from_wildcards;
use super::terms::{Term, elements};
use super::unknowns::Bound;
use super::{Scope, Sketch};

const COMPARISONS: [&str; 6] = ["=", "<>", "<", ">=", ">", "<="];

/// The operators that hold of two equal values, and are mostly used to find them.
const LIKENESSES: [&str; 20] = [
    "~~",
    "~~*",
    "~",
    "~*",
    "like",
    "glob",
    "regexp",
    "match",
    "@>",
    "<@",
    "&&",
    "@@",
    "%",
    "^@",
    "<<=",
    ">>=",
    "starts_with",
    "member of",
    "find_in_set",
    "json_contains",
];

impl<'a> Sketch<'a> {
    /// Keeps the wishes only if they are all granted.
    pub(super) fn attempt(&mut self, wish: impl FnOnce(&mut Self) -> bool) -> bool {
        let mark = self.unknowns.mark();
        let granted = wish(self);
        if !granted {
            self.unknowns.undo(mark);
        }
        granted
    }

    /// Tries the options from a random one on, until one is granted.
    pub(super) fn any_of(
        &mut self,
        count: usize,
        mut wish: impl FnMut(&mut Self, usize) -> bool,
    ) -> bool {
        let first = self.rng.usize(..count.max(1));
        (0..count).any(|step| self.attempt(|this| wish(this, (first + step) % count)))
    }

    /// Whether [`Sketch::want`] takes the expression apart, rather than asking for its value.
    pub(super) fn is_test(&self, expr: &'a Expr) -> bool {
        use ExprKind::*;
        let name = self.callee(expr);
        match &expr.kind {
            And | Or | Not | IsNull | IsNotNull | IsTrue | IsFalse | NotDistinct(_) => true,
            Quantified { .. } => true,
            Subquery(subquery) => matches!(subquery.kind, SubqueryKind::Exists | SubqueryKind::Any),
            _ if expr.args.len() < 2 => false,
            // `%` is also a remainder.
            _ if name == "%" => expr.ty == TypeId::BOOL,
            _ => {
                COMPARISONS.contains(&name)
                    || LIKENESSES.contains(&name.trim_start_matches('!'))
                    || name == "?"
            }
        }
    }

    pub(super) fn want(&mut self, expr: &'a Expr, truth: bool, scope: &mut Scope<'a>) -> bool {
        let args = &expr.args[..];
        match &expr.kind {
            ExprKind::And | ExprKind::Or if truth == (expr.kind == ExprKind::And) => {
                // What leaves a choice comes last, when more is known.
                let (choices, musts): (Vec<_>, Vec<_>) =
                    args.iter().partition(|arg| matches!(arg.kind, ExprKind::And | ExprKind::Or));
                let all = musts.into_iter().chain(choices);
                all.fold(true, |granted, arg| self.want(arg, truth, scope) & granted)
            }
            ExprKind::And | ExprKind::Or => {
                self.any_of(args.len(), |this, option| this.want(&args[option], truth, scope))
            }
            ExprKind::Not | ExprKind::IsFalse => self.want(&args[0], !truth, scope),
            ExprKind::IsTrue => self.want(&args[0], truth, scope),
            ExprKind::Cast(..) if self.is_test(expr.without_casts()) => {
                self.want(&args[0], truth, scope)
            }
            ExprKind::IsNull | ExprKind::IsNotNull => {
                let term = self.term(&args[0], scope);
                self.want_null(&term, truth == (expr.kind == ExprKind::IsNull))
            }
            ExprKind::NotDistinct(_) => {
                let terms = self.terms(args, scope);
                match truth {
                    true => self.equate(&terms[0], &terms[1]),
                    false => self.compare(&terms[0], "<>", &terms[1], true),
                }
            }
            ExprKind::With => {
                let subject = self.term(&args[0], scope);
                scope.subjects.push(subject);
                let granted = self.want(&args[1], truth, scope);
                scope.subjects.pop();
                granted
            }
            ExprKind::Coalesce => self.any_of(args.len(), |this, taken| {
                let is_passed = |arg: &'a Expr| {
                    this.is_test(arg) || {
                        let term = this.term(arg, scope);
                        this.want_null(&term, true)
                    }
                };
                args[..taken].iter().all(is_passed) && this.want(&args[taken], truth, scope)
            }),
            ExprKind::Case => self.any_of(args.len() / 2 + 1, |this, branch| {
                let result = args.get(2 * branch + 1).or(args.last());
                this.want_branch(args, branch, scope)
                    && result.is_some_and(|result| this.want(result, truth, scope))
            }),
            ExprKind::Subquery(subquery) if self.is_test(expr) => {
                // The rows that it must not find are simply not made.
                !truth || {
                    let found = self.rel(&subquery.rel, scope);
                    let candidates = subquery.columns.iter().map(|it| scope.column(*it)).collect();
                    let outer = std::mem::replace(&mut scope.candidates, candidates);
                    let granted = args.first().is_none_or(|test| self.want(test, true, scope));
                    scope.candidates = outer;
                    found && granted
                }
            }
            ExprKind::Quantified { all, .. } => {
                let (name, terms) = (self.callee(expr), self.terms(args, scope));
                let mut items = elements(&terms[1]);
                if items.is_empty() {
                    items.push(self.element(&terms[1]));
                }
                let is_check = scope.is_check;
                let test = |this: &mut Self, at: usize| {
                    this.relate(&terms[0], name, &items[at], truth, is_check)
                };
                match truth == *all {
                    true => (0..items.len()).all(|at| test(self, at)),
                    false => self.any_of(items.len(), test),
                }
            }
            _ if self.is_test(expr) => self.want_operator(expr, truth, scope),
            _ => {
                let term = self.term(expr, scope);
                let is_flag =
                    matches!(term, Term::Constant(_) | Term::Null) || self.callee(expr).is_empty();
                let zero = Term::Constant("0".to_owned());
                !is_flag
                    || self.compare(&term, if truth { ">" } else { "=" }, &zero, scope.is_check)
            }
        }
    }

    /// `args` are those of a CASE. The last branch is its ELSE.
    pub(super) fn want_branch(
        &mut self,
        args: &'a [Expr],
        branch: usize,
        scope: &mut Scope<'a>,
    ) -> bool {
        let conditions = args.chunks_exact(2).take(branch + 1).enumerate();
        conditions.into_iter().all(|(at, pair)| self.want(&pair[0], at == branch, scope))
    }

    pub(super) fn want_null(&mut self, term: &Term, is_null: bool) -> bool {
        match term {
            Term::Unknown(id, _) => self.unknowns.set_null(*id, is_null),
            Term::Null => is_null,
            Term::Other => true,
            _ => !is_null,
        }
    }

    fn want_operator(&mut self, expr: &'a Expr, truth: bool, scope: &mut Scope<'a>) -> bool {
        let (name, left, right) =
            (self.callee(expr), &expr.args[0], &expr.args[expr.args.len() - 1]);
        let is_equality = matches!(name, "=" | "<>");
        if is_equality && self.is_test(left.without_casts()) && self.is_test(right.without_casts())
        {
            let agree = truth == (name == "=");
            return self.any_of(2, |this, option| {
                this.want(left, option == 0, scope)
                    && this.want(right, (option == 0) == agree, scope)
            });
        }
        let (inner, wanted) = (left.without_casts(), self.term(right, scope));
        match (self.callee(inner), &wanted) {
            (counter @ ("num_nonnulls" | "num_nulls"), Term::Constant(count)) => {
                let mut terms = self.terms(&inner.args, scope);
                let count = count.parse::<usize>().unwrap_or(1) + usize::from(name == ">");
                let count = count.saturating_sub(usize::from(name == "<"));
                self.any_of(terms.len(), |this, _| {
                    terms.rotate_left(1);
                    let shift = this.rng.usize(..terms.len());
                    terms.iter().enumerate().all(|(at, term)| {
                        let is_counted = (at + shift) % terms.len() < count;
                        this.want_null(term, is_counted == (counter == "num_nulls"))
                    })
                })
            }
            ("jsonb_typeof" | "json_typeof" | "json_type", Term::Constant(shape)) => {
                let path = self.terms(&inner.args, scope);
                let Term::Unknown(id, _) = self.member(&path) else { return true };
                if !scope.is_check {
                    self.unknowns.set_null(id, false);
                }
                self.unknowns.restrict(id, &Kind::Json);
                match shape.to_lowercase().as_str() {
                    _ if truth != (name == "=") => {}
                    "array" => _ = self.unknowns.element(id),
                    "string" | "text" => return self.unknowns.fix(id, "\"a\""),
                    "number" | "integer" => return self.unknowns.fix(id, "1"),
                    _ => self.unknowns.change(id).is_tied = true,
                }
                true
            }
            _ => {
                let (mut subject, mut wanted) = (self.term(left, scope), wanted);
                // `@>` and `<@` also take an element, or a part of a range.
                match (name, self.kind(left.ty), self.kind(right.ty)) {
                    ("@>" | "&&" | "<@", Kind::Array, Kind::Array) => {
                        (subject, wanted) = (self.element(&subject), self.element(&wanted));
                    }
                    ("member of", ..) => wanted = self.element(&wanted),
                    ("@>" | "<@", Kind::Range(..), other)
                    | ("@>" | "<@", other, Kind::Range(..))
                        if !matches!(other, Kind::Range(..)) =>
                    {
                        let range = if name == "@>" { &subject } else { &wanted };
                        return !truth || self.equate(range, &Term::Constant("(,)".to_owned()));
                    }
                    _ => {}
                }
                self.relate(&subject, name, &wanted, truth, scope.is_check)
            }
        }
    }

    fn relate(
        &mut self,
        left: &Term,
        name: &str,
        right: &Term,
        truth: bool,
        is_check: bool,
    ) -> bool {
        if let Some(at) = COMPARISONS.iter().position(|it| *it == name) {
            return self.compare(left, COMPARISONS[at ^ usize::from(!truth)], right, is_check);
        }
        let (truth, name) = (truth != name.starts_with('!'), name.trim_start_matches('!'));
        let (Term::Unknown(id, _), Term::Constant(pattern)) = (left, right) else {
            return self.compare(left, if truth { "=" } else { "<>" }, right, is_check);
        };
        let regex = match name {
            _ if !truth => return is_check || self.unknowns.set_null(*id, false),
            "~~" | "~~*" | "like" | "glob" => from_wildcards(pattern, name == "glob"),
            "~" | "~*" | "regexp" => pattern.clone(),
            "?" => {
                let member = self.unknowns.field(*id, pattern);
                self.unknowns.change(member).is_present = true;
                return self.unknowns.set_null(*id, false);
            }
            _ => return self.compare(left, "=", right, is_check),
        };
        self.unknowns.change(*id).pattern = Some(regex);
        is_check || self.unknowns.set_null(*id, false)
    }

    /// A comparison needs two values, except in a check.
    pub(super) fn compare(
        &mut self,
        left: &Term,
        name: &str,
        right: &Term,
        is_check: bool,
    ) -> bool {
        let is_null = |term: &Term| match term {
            Term::Unknown(id, _) => self.unknowns.get(*id).is_null == Some(true),
            other => matches!(other, Term::Null),
        };
        if is_null(left) || is_null(right) {
            return is_check;
        }
        if !is_check {
            self.want_null(left, false);
            self.want_null(right, false);
        }
        match (name, left, right) {
            ("=", ..) => self.equate(left, right),
            ("<>", Term::Constant(a), Term::Constant(b)) => a != b,
            ("<>", Term::Unknown(id, 0), Term::Constant(text))
            | ("<>", Term::Constant(text), Term::Unknown(id, 0)) => {
                self.unknowns.exclude(*id, text)
            }
            ("<>", ..) => self.any_of(2, |this, way| match way {
                0 => this.precede(left, right, 1),
                _ => this.precede(right, left, 1),
            }),
            ("<" | "<=", ..) => self.precede(left, right, i64::from(name == "<")),
            _ => self.precede(right, left, i64::from(name == ">")),
        }
    }

    /// Makes `high` exceed `low` by at least `gap` ranks.
    fn precede(&mut self, low: &Term, high: &Term, gap: i64) -> bool {
        let (id, plus, limit, is_lower) = match (low, high) {
            (Term::Unknown(a, x), Term::Unknown(b, y)) => {
                return self.unknowns.order(*a, *b, gap + x - y);
            }
            (Term::List(a), Term::List(b)) => {
                return a.first().zip(b.first()).is_none_or(|(a, b)| self.precede(a, b, 1));
            }
            (Term::Constant(a), Term::Constant(b)) => {
                let numbers = a.parse::<f64>().ok().zip(b.parse::<f64>().ok());
                return numbers.is_none_or(|(a, b)| a < b || (gap == 0 && a == b));
            }
            (Term::Unknown(id, x), limit) => (*id, -gap - x, limit, false),
            (limit, Term::Unknown(id, x)) => (*id, gap - x, limit, true),
            _ => return true,
        };
        let text = match limit {
            Term::Constant(text) => Some(text.clone()),
            Term::Now => None,
            _ => return true,
        };
        if matches!(self.unknowns.get(id).kind, Kind::Any | Kind::Text(_)) {
            match &text {
                None => self.unknowns.restrict(id, &Kind::Timestamp),
                Some(text) if text.parse::<f64>().is_ok() => {
                    self.unknowns.restrict(id, &Kind::Integer(i64::MIN, i64::MAX));
                }
                Some(_) => {}
            }
        }
        self.unknowns.bound(id, Bound { is_lower, text, plus })
    }

    /// Makes two terms the same, or both NULL.
    pub(super) fn equate(&mut self, left: &Term, right: &Term) -> bool {
        match (left, right) {
            (Term::Unknown(a, x), Term::Unknown(b, y)) if x == y => self.unknowns.unite(*a, *b),
            (Term::Unknown(..), Term::Unknown(..)) => {
                self.precede(left, right, 0) && self.precede(right, left, 0)
            }
            (Term::Constant(a), Term::Constant(b)) => a == b,
            (Term::List(a), Term::List(b)) => a.iter().zip(b).all(|(a, b)| self.equate(a, b)),
            (Term::Null, other) | (other, Term::Null) => self.want_null(other, true),
            (Term::Unknown(id, plus), other) | (other, Term::Unknown(id, plus)) => match other {
                Term::Constant(text) => match text.parse::<i64>() {
                    Ok(number) if *plus != 0 => {
                        self.unknowns.fix(*id, &number.saturating_sub(*plus).to_string())
                    }
                    _ => self.unknowns.fix(*id, text),
                },
                Term::List(items) => {
                    let unknown = self.unknowns.get(*id);
                    let parts =
                        unknown.element.into_iter().chain(unknown.fields.iter().map(|it| it.1));
                    let parts = Term::List(parts.map(Term::from).collect());
                    items.is_empty() || self.equate(&parts, other)
                }
                _ => true,
            },
            _ => true,
        }
    }
}
