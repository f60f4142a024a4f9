//! Makes a tree of a path's tokens.

use super::lex::{Token, syntax, tokens};
use super::tree::{ARITHMETIC, COMPARISON, Expr, LAST_LEVEL, OPERATORS, Regex, Step};
use crate::error::{Error, Result};
use crate::json::binary::{Jsonb, View};

/// Each method, and how many arguments it may have.
const METHODS: [(&str, usize); 19] = [
    ("abs", 0),
    ("size", 0),
    ("type", 0),
    ("floor", 0),
    ("double", 0),
    ("ceiling", 0),
    ("keyvalue", 0),
    ("bigint", 0),
    ("boolean", 0),
    ("date", 0),
    ("integer", 0),
    ("number", 0),
    ("string", 0),
    ("decimal", 2),
    ("datetime", 1),
    ("time", 1),
    ("time_tz", 1),
    ("timestamp", 1),
    ("timestamp_tz", 1),
];

/// Running a path takes a few stack frames for each of its steps and operators.
const MAX_OPERATIONS: usize = 200;
/// The text form of a path has up to a pair of brackets for each operator.
const MAX_NESTING: usize = MAX_OPERATIONS + 1;

/// Whether it is strict, and its tree.
pub(super) fn path(text: &str) -> Result<(bool, Expr)> {
    let mut tokens = tokens(text)?;
    if tokens.is_empty() {
        return Err(Error::syntax("jsonpath", text));
    }
    tokens.reverse();
    let mut parser = Parser { tokens, operations: 0, nesting: 0, filters: 0, subscripts: 0 };
    let strict = !parser.eat("lax") && parser.eat("strict");
    let tree = parser.expr(0)?;
    if parser.tokens.is_empty() { Ok((strict, tree)) } else { Err(parser.unexpected()) }
}

struct Parser {
    /// The next one is last.
    tokens: Vec<Token>,
    operations: usize,
    nesting: usize,
    /// How many filters and subscripts are open.
    filters: usize,
    subscripts: usize,
}

fn too_complex() -> Error {
    Error::new("54001", format!("a jsonpath may have at most {MAX_OPERATIONS} steps and operators"))
}

impl Parser {
    fn unexpected(&self) -> Error {
        match self.tokens.last() {
            None => syntax("unexpected end"),
            Some(Token::Symbol(text)) => syntax(format_args!("syntax error at or near \"{text}\"")),
            Some(Token::Number(number, _)) => {
                syntax(format_args!("syntax error at or near \"{number}\""))
            }
            Some(Token::Word(text) | Token::String(text) | Token::Variable(text)) => {
                syntax(format_args!("syntax error at or near \"{text}\""))
            }
        }
    }

    fn is(&self, wanted: &str) -> bool {
        match self.tokens.last() {
            Some(Token::Symbol(symbol)) => *symbol == wanted,
            Some(Token::Word(word)) => word.eq_ignore_ascii_case(wanted),
            _ => false,
        }
    }

    fn eat(&mut self, wanted: &str) -> bool {
        self.is(wanted) && self.tokens.pop().is_some()
    }

    fn expect(&mut self, wanted: &str) -> Result<()> {
        if self.eat(wanted) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn take<T>(&mut self, pick: impl FnOnce(&Token) -> Option<T>) -> Result<T> {
        let picked = self.tokens.last().and_then(pick).ok_or_else(|| self.unexpected())?;
        self.tokens.pop();
        Ok(picked)
    }

    fn string(&mut self) -> Result<String> {
        self.take(|token| if let Token::String(text) = token { Some(text.clone()) } else { None })
    }

    fn integer(&mut self) -> Result<i64> {
        self.take(
            |token| if let Token::Number(number, true) = token { number.to_i64() } else { None },
        )
    }

    fn count(&mut self) -> Result<()> {
        self.operations += 1;
        if self.operations > MAX_OPERATIONS { Err(too_complex()) } else { Ok(()) }
    }

    /// Predicates and other expressions cannot stand in for each other.
    fn checked(&self, expr: Expr, predicate: bool) -> Result<Expr> {
        if expr.is_predicate() == predicate { Ok(expr) } else { Err(self.unexpected()) }
    }

    fn operand(&mut self, least: usize, predicate: bool) -> Result<Expr> {
        let expr = self.expr(least)?;
        self.checked(expr, predicate)
    }

    fn bracketed(&mut self, predicate: bool) -> Result<Expr> {
        self.expect("(")?;
        let inner = self.operand(0, predicate)?;
        self.expect(")").map(|()| inner)
    }

    /// With the operators that have at least this precedence.
    fn expr(&mut self, least: usize) -> Result<Expr> {
        self.nesting += 1;
        if self.nesting > 2 * MAX_NESTING {
            return Err(too_complex());
        }
        let mut left = self.unary()?;
        while let Some((level, operator)) = self.operator(least) {
            left = self.binary(left, level, operator)?;
        }
        self.nesting -= 1;
        Ok(left)
    }

    fn operator(&mut self, least: usize) -> Option<(usize, &'static str)> {
        let all = OPERATORS
            .iter()
            .enumerate()
            .flat_map(|(level, all)| all.iter().map(move |name| (level, *name)));
        let mut allowed =
            all.chain([(COMPARISON, "like_regex")]).filter(|(level, _)| *level >= least);
        allowed.find(|(_, name)| self.eat(name.split(' ').next().unwrap_or(name)))
    }

    fn binary(&mut self, left: Expr, level: usize, operator: &'static str) -> Result<Expr> {
        self.count()?;
        let left = self.checked(left, level < COMPARISON)?;
        let right = match operator {
            "like_regex" => return self.like(left),
            "starts with" => {
                self.expect("with")?;
                match self.tokens.last() {
                    Some(Token::String(_) | Token::Variable(_)) => self.atom()?,
                    _ => return Err(self.unexpected()),
                }
            }
            _ => self.operand(level + 1, level < COMPARISON)?,
        };
        Ok(Expr::Binary(operator, Box::new([left, right])))
    }

    fn like(&mut self, subject: Expr) -> Result<Expr> {
        let pattern = self.string()?;
        let flags = if self.eat("flag") { self.string()? } else { String::new() };
        Ok(Expr::Like(subject.into(), Regex::new(pattern, &flags)?.into()))
    }

    fn unary(&mut self) -> Result<Expr> {
        if ["+", "-", "!", "exists"].iter().any(|prefix| self.is(prefix)) {
            return self.prefixed();
        }
        let head = if self.eat("(") {
            let inner = self.expr(0)?;
            self.expect(")")?;
            if inner.is_predicate() && self.eat("is") {
                self.count()?;
                return self.expect("unknown").map(|()| Expr::IsUnknown(inner.into()));
            }
            inner
        } else {
            self.atom()?
        };
        self.chain(head)
    }

    fn prefixed(&mut self) -> Result<Expr> {
        self.count()?;
        if self.eat("exists") {
            return Ok(Expr::Exists(self.bracketed(false)?.into()));
        } else if self.eat("!") {
            return Ok(Expr::Not(
                if self.is("exists") { self.prefixed()? } else { self.bracketed(true)? }.into(),
            ));
        }
        let sign = if self.is("-") { "-" } else { "+" };
        self.tokens.pop();
        let operand = self.operand(OPERATORS.len(), false)?;
        if let Expr::Literal(literal) = &operand
            && let View::Number(number) = literal.root().view()
        {
            return Ok(Expr::Literal(Jsonb::scalar(&View::Number(if sign == "-" {
                number.neg()
            } else {
                number
            }))));
        }
        Ok(Expr::Signed(sign, operand.into()))
    }

    fn atom(&mut self) -> Result<Expr> {
        if self.is("@") && self.filters == 0 {
            return Err(Error::new("42601", "@ is not allowed in root expressions"));
        } else if self.is("last") && self.subscripts == 0 {
            return Err(Error::new("42601", "LAST is allowed only in array subscripts"));
        }
        let literal = |view| Some(Expr::Literal(Jsonb::scalar(&view)));
        self.take(|token| match token {
            Token::Symbol("$") => Some(Expr::Root),
            Token::Symbol("@") => Some(Expr::Current),
            Token::Variable(name) => Some(Expr::Variable(name.clone())),
            Token::String(text) => Some(Expr::Literal(Jsonb::scalar(&View::String(text)))),
            Token::Number(number, _) => literal(View::Number(number.clone())),
            Token::Word(word) if word == "null" => literal(View::Null),
            Token::Word(word) if word == "true" || word == "false" => {
                literal(View::Bool(word == "true"))
            }
            Token::Word(word) if word.eq_ignore_ascii_case("last") => Some(Expr::Last),
            _ => None,
        })
    }

    fn chain(&mut self, head: Expr) -> Result<Expr> {
        let (head, mut steps) = match head {
            Expr::Chain(head, steps) => (*head, steps),
            head => (head, Vec::new()),
        };
        while let Some(mark) = [".", "[", "?"].into_iter().find(|mark| self.eat(mark)) {
            self.count()?;
            steps.push(match mark {
                "." => self.after_dot()?,
                "[" => self.elements()?,
                _ => {
                    self.filters += 1;
                    let condition = self.bracketed(true)?;
                    self.filters -= 1;
                    Step::Filter(condition)
                }
            });
        }
        Ok(if steps.is_empty() { head } else { Expr::Chain(head.into(), steps) })
    }

    fn elements(&mut self) -> Result<Step> {
        if self.eat("*") {
            return self.expect("]").map(|()| Step::AllElements);
        }
        let mut ranges = Vec::new();
        self.subscripts += 1;
        while ranges.is_empty() || self.eat(",") {
            let first = self.operand(ARITHMETIC, false)?;
            ranges.push((
                first,
                if self.eat("to") { Some(self.operand(ARITHMETIC, false)?) } else { None },
            ));
        }
        self.subscripts -= 1;
        self.expect("]").map(|()| Step::Elements(ranges))
    }

    fn level(&mut self) -> Result<u32> {
        if self.eat("last") {
            return Ok(LAST_LEVEL);
        }
        Ok(i32::try_from(self.integer()?).map_err(|_| Error::out_of_range("integer"))? as u32)
    }

    fn after_dot(&mut self) -> Result<Step> {
        if self.eat("*") {
            return Ok(Step::AllMembers);
        } else if self.eat("**") {
            if !self.eat("{") {
                return Ok(Step::Descendants(0, LAST_LEVEL));
            }
            let first = self.level()?;
            let last = if self.eat("to") { self.level()? } else { first };
            return self.expect("}").map(|()| Step::Descendants(first, last));
        }
        let method = METHODS.into_iter().find(|method| self.is(method.0));
        let key = self.take(|token| match token {
            Token::Word(key) | Token::String(key) => Some(key.clone()),
            _ => None,
        })?;
        let Some((name, most)) = method.filter(|_| self.eat("(")) else {
            return Ok(Step::Member(key));
        };
        let mut args = Vec::new();
        while args.len() < most && if args.is_empty() { !self.is(")") } else { self.eat(",") } {
            let negative = name == "decimal" && !self.eat("+") && self.eat("-");
            args.push(match name {
                "datetime" => Jsonb::scalar(&View::String(&self.string()?)),
                _ => Jsonb::scalar(&View::Number(
                    (self.integer()? * if negative { -1 } else { 1 }).into(),
                )),
            });
        }
        self.expect(")").map(|()| Step::Method(name, args))
    }
}
