//! Operators, by precedence climbing.

use super::Parser;
use crate::diagnostic::Result;
use crate::span::Span;
use crate::syntax::ast::{Call, Expr, ExprKind, QualifiedName, Test};
use crate::syntax::lexer::Kind;

/// From the loosest binding to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Any,
    Or,
    And,
    Not,
    Is,
    Comparison,
    Membership,
    Other,
    Sum,
    Product,
    Power,
    Zone,
    Collate,
    Sign,
    Cast,
}

pub(super) fn system_call(name: &str, args: Vec<Expr>, span: Span) -> Expr {
    Expr::new(ExprKind::Call(Call::new(QualifiedName::system(name, span), args)), span)
}

pub(super) fn negated_if(negated: bool, expr: Expr) -> Expr {
    let span = expr.span;
    if negated { Expr::new(ExprKind::Not(expr), span) } else { expr }
}

impl Parser<'_> {
    pub(super) fn postgres_expr(&mut self) -> Result<Expr> {
        self.operand(Level::Any, false)
    }

    /// An expression with no keyword operator outside parentheses, for places where a keyword
    /// follows: `DEFAULT 0 NOT NULL`, `BETWEEN 1 AND 2`, `position(a IN b)`.
    pub(crate) fn restricted_expr(&mut self) -> Result<Expr> {
        self.operand(Level::Any, true)
    }

    pub(crate) fn exprs(&mut self) -> Result<Vec<Expr>> {
        self.list(Self::expr)
    }

    /// An expression whose operators all bind tighter than `floor`.
    fn operand(&mut self, floor: Level, restricted: bool) -> Result<Expr> {
        self.nested(|p| {
            let start = p.span();
            let mut left = p.prefixed(restricted)?;
            let mut unchainable = None;
            while let Some(level) = p.next_level(restricted).filter(|level| *level > floor) {
                if unchainable == Some(level) {
                    return Err(p.unexpected("parentheses, since these operators do not chain"));
                }
                p.sink()?;
                let kind = p.suffixed(left, start, level, restricted)?;
                let infix = matches!(
                    kind,
                    ExprKind::Operator { .. }
                        | ExprKind::Between { .. }
                        | ExprKind::Distinct { .. }
                );
                let compares = matches!(level, Level::Is | Level::Comparison | Level::Membership);
                unchainable = (infix && compares).then_some(level);
                left = Expr::new(kind, p.since(start));
            }
            Ok(left)
        })
    }

    fn prefixed(&mut self, restricted: bool) -> Result<Expr> {
        let start = self.span();
        if !restricted && self.eat("not") {
            let operand = self.operand(Level::Not, false)?;
            return Ok(Expr::new(ExprKind::Not(operand), self.since(start)));
        }
        let level = match self.operator_level() {
            Some(Level::Sum) => Level::Sign,
            Some(Level::Other) if !self.at_named_parameter() && !self.is("?") => Level::Other,
            _ => return self.primary(),
        };
        let name = self.operator_name()?;
        let right = self.operand(level, restricted)?;
        let kind = match &*right.kind {
            // The sign is part of the number, which makes -2147483648 an int4.
            ExprKind::Number(digits) if level == Level::Sign && name.name.text == "-" => {
                ExprKind::Number(digits.strip_prefix('-').map_or(format!("-{digits}"), Into::into))
            }
            _ => ExprKind::Operator { name, left: None, right },
        };
        Ok(Expr::new(kind, self.since(start)))
    }

    fn operator_level(&self) -> Option<Level> {
        if self.peek().kind != Kind::Operator {
            return self.is_all(&["operator", "("]).then_some(Level::Other);
        }
        Some(match &*self.peek().text {
            "=" | "<" | ">" | "<=" | ">=" | "<>" => Level::Comparison,
            "+" | "-" => Level::Sum,
            "*" | "/" | "%" => Level::Product,
            "^" => Level::Power,
            _ => Level::Other,
        })
    }

    fn next_level(&self, restricted: bool) -> Option<Level> {
        if self.peek().kind != Kind::Word {
            return if self.is("::") { Some(Level::Cast) } else { self.operator_level() };
        }
        let membership = |ahead| {
            ["between", "in", "like", "ilike"].iter().any(|word| self.peek_at(ahead).is(word))
                || (self.peek_at(ahead).is("similar") && self.peek_at(ahead + 1).is("to"))
        };
        // In `SELECT 1 and, 2` the keyword is the column's name.
        let ends_item = self.peek_at(1).is(",") || self.peek_at(1).is("from");
        match self.word() {
            _ if self.depth == self.item_depth && ends_item && self.at_bare_label() => None,
            "operator" => self.operator_level(),
            "is" if !restricted || self.peek_at(1).is("distinct") => Some(Level::Is),
            "is" if self.is_all(&["is", "not", "distinct"]) => Some(Level::Is),
            _ if restricted => None,
            "or" => Some(Level::Or),
            "and" => Some(Level::And),
            "isnull" | "notnull" => Some(Level::Is),
            "not" if membership(1) => Some(Level::Membership),
            "between" | "in" | "like" | "ilike" | "similar" if membership(0) => {
                Some(Level::Membership)
            }
            "at" if self.peek_at(1).is("time") || self.peek_at(1).is("local") => Some(Level::Zone),
            "collate" => Some(Level::Collate),
            _ => None,
        }
    }

    /// `+`, or `OPERATOR(schema.+)`.
    pub(crate) fn operator_name(&mut self) -> Result<QualifiedName> {
        let wrapped = self.eat_all(&["operator", "("]);
        let mut schema = None;
        if self.peek().kind != Kind::Operator && self.peek_at(1).is(".") {
            schema = Some(self.name()?);
            self.advance();
        }
        if self.peek().kind != Kind::Operator {
            return Err(self.unexpected("an operator"));
        }
        let name = QualifiedName::plain(self.peek().text.to_string(), self.advance());
        if wrapped {
            self.expect(")")?;
        }
        Ok(QualifiedName { schema, ..name })
    }

    fn suffixed(
        &mut self,
        left: Expr,
        start: Span,
        level: Level,
        restricted: bool,
    ) -> Result<ExprKind> {
        Ok(match level {
            Level::Or | Level::And => {
                let mut operands = vec![left];
                while self.eat(if level == Level::Or { "or" } else { "and" }) {
                    operands.push(self.operand(level, false)?);
                }
                if level == Level::Or { ExprKind::Or(operands) } else { ExprKind::And(operands) }
            }
            Level::Is => self.is_test(left, start, restricted)?,
            Level::Membership => self.membership(left, start)?,
            Level::Zone => {
                let mut args = vec![left];
                if !self.eat_all(&["at", "local"]) {
                    self.expect_all(&["at", "time", "zone"])?;
                    args.insert(0, self.operand(level, false)?);
                }
                *system_call("timezone", args, self.since(start)).kind
            }
            Level::Collate => {
                self.advance();
                ExprKind::Collate(left, self.qualified_name()?)
            }
            Level::Cast => {
                self.advance();
                ExprKind::Cast(left, self.type_name()?)
            }
            _ => {
                let name = self.operator_name()?;
                if self.at_quantifier() {
                    return self.quantified(left, name);
                }
                ExprKind::Operator {
                    name,
                    left: Some(left),
                    right: self.operand(level, restricted)?,
                }
            }
        })
    }

    fn at_quantifier(&self) -> bool {
        matches!(self.word(), "any" | "some" | "all")
    }

    fn quantified(&mut self, left: Expr, operator: QualifiedName) -> Result<ExprKind> {
        let all = self.is("all");
        self.advance();
        Ok(match self.at_parenthesized_query() {
            true => ExprKind::QuantifiedQuery { left, operator, all, query: self.subquery()? },
            false => {
                ExprKind::Quantified { left, operator, all, array: self.parenthesized(Self::expr)? }
            }
        })
    }

    fn is_test(&mut self, subject: Expr, start: Span, restricted: bool) -> Result<ExprKind> {
        if let Some(word) = self.eat_any(&["isnull", "notnull"]) {
            return Ok(ExprKind::Is { subject, test: Test::Null, negated: word == "notnull" });
        }
        self.advance();
        let negated = self.eat("not");
        let test = match self.word() {
            "null" => Test::Null,
            "true" => Test::True,
            "false" => Test::False,
            "unknown" => Test::Unknown,
            "distinct" => {
                self.expect_all(&["distinct", "from"])?;
                let right = self.operand(Level::Is, restricted)?;
                return Ok(ExprKind::Distinct { left: subject, right, negated });
            }
            "json" | "document" => {
                return Ok(*negated_if(negated, self.document_test(subject, start)?).kind);
            }
            "normalized" | "nfc" | "nfd" | "nfkc" | "nfkd" => {
                let args = [subject].into_iter().chain(self.normal_form()).collect();
                self.expect("normalized")?;
                let call = system_call("is_normalized", args, self.since(start));
                return Ok(*negated_if(negated, call).kind);
            }
            _ => return Err(self.unexpected_among(&["null", "true", "false", "distinct from"])),
        };
        self.advance();
        Ok(ExprKind::Is { subject, test, negated })
    }

    pub(super) fn normal_form(&mut self) -> Option<Expr> {
        let span = self.span();
        let form = self.eat_any(&["nfc", "nfd", "nfkc", "nfkd"])?;
        Some(Expr::new(ExprKind::String(form.to_uppercase()), span))
    }

    fn membership(&mut self, subject: Expr, start: Span) -> Result<ExprKind> {
        let keywords = self.span();
        let negated = self.eat("not");
        let word = self.expect_any(&["between", "in", "like", "ilike", "similar"])?;
        let keywords = self.since(keywords);
        if word == "between" {
            let symmetric = self.eat_any(&["symmetric", "asymmetric"]) == Some("symmetric");
            let low = self.restricted_expr()?;
            self.expect("and")?;
            let high = self.operand(Level::Membership, false)?;
            return Ok(ExprKind::Between { subject, low, high, symmetric, negated });
        }
        if word == "in" && self.at_parenthesized_query() {
            let (start, operator) = (subject.span, QualifiedName::plain("=", keywords));
            let query = self.subquery()?;
            let kind = ExprKind::QuantifiedQuery { left: subject, operator, all: false, query };
            return Ok(*negated_if(negated, Expr::new(kind, self.since(start))).kind);
        }
        if word == "in" && self.at_list_parameter() {
            return self.array_search(subject, start, keywords, negated);
        }
        if word == "in" {
            if !self.is("(") {
                return Err(self.unexpected("`(`").help("to search an array, write `= ANY(…)`"));
            }
            return Ok(ExprKind::In { subject, list: self.parenthesized(Self::exprs)?, negated });
        }
        let symbol = match word {
            "like" => "~~",
            "ilike" => "~~*",
            _ => self.expect("to").map(|_| "~")?,
        };
        let name =
            QualifiedName::plain(format!("{}{symbol}", if negated { "!" } else { "" }), keywords);
        if word != "similar" && self.at_quantifier() {
            return self.quantified(subject, name);
        }
        let start = self.span();
        let mut args = vec![self.operand(Level::Membership, false)?];
        args.extend(self.after("escape", |p| p.operand(Level::Membership, false))?);
        let right = match (word, args.len()) {
            ("similar", _) => system_call("similar_to_escape", args, self.since(start)),
            (_, 2) => system_call("like_escape", args, self.since(start)),
            _ => args.remove(0),
        };
        Ok(ExprKind::Operator { name, left: Some(subject), right })
    }

    /// Whether the next token can name a result column without `AS`.
    pub(crate) fn at_bare_label(&self) -> bool {
        match self.peek().kind {
            Kind::Word => (self.grammar.can_be_bare_alias)(self.word()),
            kind => kind == Kind::QuotedName,
        }
    }
}
