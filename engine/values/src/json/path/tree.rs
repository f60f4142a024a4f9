//! A path's syntax tree.

use crate::context::Context;
use crate::error::{Error, Result};
use crate::json::binary::Jsonb;
use crate::registry::{self, Args, Call};
use crate::types::Type;

#[derive(Debug)]
pub(super) enum Expr {
    /// `$`
    Root,
    /// `@`
    Current,
    Last,
    Variable(String),
    Literal(Jsonb),
    /// With at least one step.
    Chain(Box<Expr>, Vec<Step>),
    /// `+` or `-`.
    Signed(&'static str, Box<Expr>),
    /// Arithmetic, a comparison, `starts with`, `&&` or `||`.
    Binary(&'static str, Box<[Expr; 2]>),
    Not(Box<Expr>),
    IsUnknown(Box<Expr>),
    Exists(Box<Expr>),
    Like(Box<Expr>, Box<Regex>),
}

#[derive(Debug)]
pub(super) enum Step {
    Member(String),
    AllMembers,
    AllElements,
    /// Indexes, and ranges of them.
    Elements(Vec<(Expr, Option<Expr>)>),
    /// `.**` with its first and last level.
    Descendants(u32, u32),
    Filter(Expr),
    Method(&'static str, Vec<Jsonb>),
}

/// `last` as a level of `.**`.
pub(super) const LAST_LEVEL: u32 = u32::MAX;

/// The operators from the loosest to the tightest. Those before [`ARITHMETIC`] make predicates.
pub(super) const OPERATORS: [&[&str]; 5] = [
    &["||"],
    &["&&"],
    &["==", "!=", "<", "<=", ">", ">=", "starts with"],
    &["+", "-"],
    &["*", "/", "%"],
];
pub(super) const COMPARISON: usize = 2;
pub(super) const ARITHMETIC: usize = 3;

impl Expr {
    /// Higher binds tighter.
    pub(super) fn precedence(&self) -> usize {
        match self {
            Expr::Binary(operator, _) => {
                OPERATORS.iter().position(|level| level.contains(operator)).unwrap_or(0)
            }
            Expr::Signed(..) => OPERATORS.len(),
            _ => OPERATORS.len() + 1,
        }
    }

    pub(super) fn is_predicate(&self) -> bool {
        self.precedence() < ARITHMETIC
            || matches!(self, Expr::Not(_) | Expr::IsUnknown(_) | Expr::Exists(_) | Expr::Like(..))
    }
}

/// The pattern of `like_regex`, which `regexp_like` matches.
#[derive(Debug)]
pub(super) struct Regex {
    pub pattern: String,
    /// Some of `ismxq`, in that order.
    pub flags: String,
    /// Keeps the compiled pattern.
    call: Call,
}

impl Regex {
    pub(super) fn new(pattern: String, flags: &str) -> Result<Regex> {
        if let Some(flag) = flags.chars().find(|flag| !"ismxq".contains(*flag)) {
            return Err(Error::new("42601", "invalid input syntax for type jsonpath").with_detail(
                format!("Unrecognized flag character \"{flag}\" in LIKE_REGEX predicate."),
            ));
        } else if flags.contains('x') && !flags.contains('q') {
            return Err(Error::unsupported("the flag \"x\" of LIKE_REGEX"));
        }
        let flags = "ismxq".chars().filter(|flag| flags.contains(*flag)).collect();
        let ty = |name| Type::named(name).ok_or_else(|| Error::mismatch(name));
        let regex = Regex { pattern, flags, call: Call::new(vec![ty("text")?; 3], ty("bool")?) };
        regex.matches("", &Context::new()).map(|_| regex)
    }

    pub(super) fn matches(&self, text: &str, cx: &Context) -> Result<bool> {
        let has = |flag| self.flags.contains(flag);
        let mode = if has('q') {
            "q"
        } else {
            ["p", "n", "s", "w"][usize::from(has('s')) * 2 + usize::from(has('m'))]
        };
        let values = [
            text.into(),
            self.pattern.as_str().into(),
            [mode, if has('i') { "i" } else { "" }].concat().into(),
        ];
        registry::scalar("regexp_like", &["text"; 3])?(&Args {
            values: &values,
            call: &self.call,
            cx,
        })?
        .as_bool()
    }
}
