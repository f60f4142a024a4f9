//! Function calls, the ones with keywords among their arguments too, and windows.

use super::Parser;
use super::expr::system_call;
use crate::clauses::{Bound, Exclusion, Frame, FrameUnit};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::syntax::ast::{
    Argument, Call, Expr, ExprKind, OrderItem, Over, QualifiedName, Special, TypeName, WindowSpec,
};
use crate::syntax::lexer::Kind;

const CLOCKS: &[&str] =
    &["current_date", "current_time", "current_timestamp", "localtime", "localtimestamp"];

/// Keywords that stand for a call with no arguments, and the function that each one calls.
const SESSION_VALUES: &[(&str, &str)] = &[
    ("current_user", "current_user"),
    ("current_role", "current_user"),
    ("user", "current_user"),
    ("session_user", "session_user"),
    ("system_user", "system_user"),
    ("current_catalog", "current_database"),
    ("current_schema", "current_schema"),
];

impl Parser<'_> {
    pub(crate) fn call(&mut self) -> Result<Call> {
        let mut call = Call::new(self.function_name()?, Vec::new());
        self.expect("(")?;
        call.star = self.eat("*");
        if !call.star && !self.is(")") {
            call.distinct = self.eat_any(&["distinct", "all"]) == Some("distinct");
            loop {
                call.variadic = self.eat("variadic");
                call.args.push(self.argument()?);
                if call.variadic || !self.eat(",") {
                    break;
                }
            }
            call.order = self.order_by()?;
        }
        self.expect(")")?;
        if self.is_all(&["within", "group"]) {
            if call.distinct || call.variadic || !call.order.is_empty() {
                let message = "WITHIN GROUP cannot be combined with DISTINCT, VARIADIC or ORDER BY";
                return Err(Diagnostic::error(Code::Syntax, self.span(), message));
            }
            self.expect_all(&["within", "group", "(", "order", "by"])?;
            (call.order, call.within_group) = (self.list(Self::order_item)?, true);
            self.expect(")")?;
        }
        self.filter_and_window(&mut call)?;
        Ok(call)
    }

    pub(super) fn filter_and_window(&mut self, call: &mut Call) -> Result<()> {
        if self.grammar.has_standard_clauses && self.eat_all(&["filter", "("]) {
            self.expect("where")?;
            call.filter = Some(self.expr()?);
            self.expect(")")?;
        }
        call.over = self.after("over", |p| match p.is("(") {
            true => p.window_spec().map(Over::Spec),
            false => p.name().map(Over::Named),
        })?;
        Ok(())
    }

    fn argument(&mut self) -> Result<Argument> {
        let mut name = None;
        if self.peek_at(1).is("=>") || self.peek_at(1).is(":=") {
            name = Some(self.label()?);
            self.advance();
        }
        Ok(Argument { name, value: self.expr()? })
    }

    pub(super) fn at_keyword_value(&self) -> bool {
        CLOCKS.contains(&self.word()) || SESSION_VALUES.iter().any(|(keyword, _)| self.is(keyword))
    }

    /// A call that has a grammar rule of its own, if one comes next.
    pub(super) fn keyword_call(&mut self) -> Result<Option<ExprKind>> {
        let start = self.span();
        if let Some(name) = self.eat_any(CLOCKS) {
            let precision = if name == "current_date" { vec![] } else { self.type_modifier()? };
            let options = precision.iter().map(i32::to_string).collect();
            let clock = Special { name, args: Vec::new(), returning: None, options };
            return Ok(Some(ExprKind::Special(clock)));
        }
        if !self.peek_at(1).is("(") {
            if self.eat_all(&["collation", "for"]) {
                let args = vec![self.parenthesized(Self::expr)?];
                return Ok(Some(*system_call("pg_collation_for", args, self.since(start)).kind));
            }
            let found = SESSION_VALUES.iter().find(|(keyword, _)| self.eat(keyword));
            return Ok(found.map(|(keyword, function)| {
                let call = Call::new(QualifiedName::system(function, start), Vec::new());
                ExprKind::Call(Call { label: Some(keyword), ..call })
            }));
        }
        let arguments: fn(&mut Self) -> Result<ExprKind> = match self.word() {
            "treat" if self.has_keyword_within("as") => |p| {
                let value = p.expr()?;
                p.expect("as")?;
                Ok(ExprKind::Call(Call::new(p.type_name()?.name, vec![value])))
            },
            "cast" => |p| {
                let value = p.expr()?;
                p.expect("as")?;
                Ok(ExprKind::Cast(value, p.type_name()?))
            },
            "coalesce" => |p| p.exprs().map(ExprKind::Coalesce),
            "greatest" => |p| p.exprs().map(ExprKind::Greatest),
            "least" => |p| p.exprs().map(ExprKind::Least),
            "grouping" => |p| p.exprs().map(ExprKind::Grouping),
            "nullif" => |p| {
                let value = p.expr()?;
                p.expect(",")?;
                Ok(ExprKind::NullIf(value, p.expr()?))
            },
            _ => return self.keyword_arguments(),
        };
        self.advance();
        self.parenthesized(arguments).map(Some)
    }

    /// A catalog function whose arguments SQL separates with keywords.
    fn keyword_arguments(&mut self) -> Result<Option<ExprKind>> {
        let start = self.span();
        let Some(word) =
            self.eat_any(&["extract", "position", "trim", "substring", "overlay", "normalize"])
        else {
            return self.document_call();
        };
        self.expect("(")?;
        let (mut function, mut args) = (word, Vec::new());
        match word {
            "extract" => {
                let field = self.string().or_else(|_| self.name())?;
                self.expect("from")?;
                args = vec![Expr::new(ExprKind::String(field.text), field.span), self.expr()?];
            }
            "position" => {
                let needle = self.restricted_expr()?;
                self.expect("in")?;
                args = vec![self.restricted_expr()?, needle];
            }
            "trim" => {
                function = match self.eat_any(&["leading", "trailing", "both"]) {
                    Some("leading") => "ltrim",
                    Some("trailing") => "rtrim",
                    _ => "btrim",
                };
                if !self.is("from") {
                    args = self.exprs()?;
                }
                args.splice(0..0, self.after("from", Self::exprs)?.unwrap_or_default());
            }
            "normalize" => {
                args.push(self.expr()?);
                let form =
                    |p: &mut Self| p.normal_form().ok_or_else(|| p.unexpected("a normal form"));
                args.extend(self.after(",", form)?);
            }
            _ => {
                args = self.exprs()?;
                if args.len() == 1 {
                    self.substring_keywords(word, &mut args)?;
                }
            }
        }
        self.expect(")")?;
        let call = Call::new(QualifiedName::system(function, start), args);
        Ok(Some(ExprKind::Call(call)))
    }

    fn substring_keywords(&mut self, function: &str, args: &mut Vec<Expr>) -> Result<()> {
        if function == "overlay" {
            self.expect("placing")?;
            args.push(self.expr()?);
        } else if self.eat("similar") {
            args.push(self.expr()?);
            self.expect("escape")?;
            args.push(self.expr()?);
            return Ok(());
        } else if let Some(length) = self.after("for", Self::expr)? {
            let span = length.span;
            args.extend(match self.after("from", Self::expr)? {
                Some(from) => [from, length],
                None => [
                    Expr::new(ExprKind::Number("1".into()), span),
                    Expr::new(ExprKind::Cast(length, TypeName::system("int4", span)), span),
                ],
            });
            return Ok(());
        }
        args.extend(self.after("from", Self::expr)?);
        args.extend(self.after("for", Self::expr)?);
        Ok(())
    }

    pub(super) fn order_by(&mut self) -> Result<Vec<OrderItem>> {
        if !self.eat("order") {
            return Ok(Vec::new());
        }
        self.expect("by")?;
        self.list(Self::order_item)
    }

    fn order_item(&mut self) -> Result<OrderItem> {
        let expr = self.expr()?;
        let descending = self.eat_any(&["asc", "desc"]) == Some("desc");
        let (mut using, mut nulls) = (None, None);
        if self.grammar.orders_by_operator {
            using = self.after("using", Self::operator_name)?;
        }
        if self.grammar.has_standard_clauses {
            nulls = self.after("nulls", |p| p.expect_any(&["first", "last"]))?;
        }
        Ok(OrderItem { expr, descending, using, nulls_first: nulls.map(|word| word == "first") })
    }

    pub(super) fn window_spec(&mut self) -> Result<WindowSpec> {
        let (first, start) = (self.at, self.expect("(")?);
        let clause = matches!(self.word(), "partition" | "rows" | "range" | "groups");
        let base = if self.at_name() && !clause { Some(self.name()?) } else { None };
        let partition = self.after("partition", |p| p.expect("by").and_then(|_| p.exprs()))?;
        let order = self.order_by()?;
        let frame = self.frame()?;
        self.expect(")")?;
        let partition = partition.unwrap_or_default();
        let span = self.since(start);
        let mut edits = self.parameters.iter().flat_map(|all| all.edits.range(span.range()));
        // Only a query file's parameters are noted, and only there can one be named.
        let has_parameter = edits.any(|(_, edit)| edit.position.is_some())
            || self.tokens[first..self.at].iter().any(|token| token.kind == Kind::Param);
        let fingerprint = self.fingerprint(first..self.at);
        Ok(WindowSpec { base, partition, order, frame, has_parameter, fingerprint, span })
    }

    /// A text that two runs of tokens share if they differ only in spacing and comments.
    pub(super) fn fingerprint(&self, tokens: std::ops::Range<usize>) -> String {
        self.tokens[tokens]
            .iter()
            .map(|token| format!("{}{}\0", token.kind as u8, token.text))
            .collect()
    }

    fn frame(&mut self) -> Result<Option<Frame<Expr>>> {
        let keyword = self.span();
        let standard = self.grammar.has_standard_clauses;
        let units: &[_] = if standard { &["rows", "range", "groups"] } else { &["rows", "range"] };
        let unit = match self.eat_any(units) {
            None => return Ok(None),
            Some("rows") => FrameUnit::Rows,
            Some("range") => FrameUnit::Range,
            Some(_) => FrameUnit::Groups,
        };
        let between = self.eat("between");
        let start = self.frame_bound()?;
        let end = match between {
            true => self.expect("and").and_then(|_| self.frame_bound())?,
            false => Bound::CurrentRow,
        };
        if let (Bound::UnboundedFollowing, _)
        | (_, Bound::UnboundedPreceding)
        | (Bound::CurrentRow | Bound::Following(_), Bound::Preceding(_))
        | (Bound::Following(_), Bound::CurrentRow) = (&start, &end)
        {
            let message = "this frame ends before it starts";
            return Err(Diagnostic::error(Code::Windowing, self.since(keyword), message));
        }
        if !standard && self.is("exclude") {
            return Err(self.unexpected("`)`"));
        }
        let exclusion =
            match self.after("exclude", |p| p.expect_any(&["current", "group", "ties", "no"]))? {
                Some("current") => self.expect("row").map(|_| Exclusion::CurrentRow)?,
                Some("group") => Exclusion::Group,
                Some("ties") => Exclusion::Ties,
                Some(_) => self.expect("others").map(|_| Exclusion::Nothing)?,
                None => Exclusion::Nothing,
            };
        Ok(Some(Frame { unit, start, end, exclusion }))
    }

    fn frame_bound(&mut self) -> Result<Bound<Expr>> {
        if self.eat_all(&["current", "row"]) {
            return Ok(Bound::CurrentRow);
        }
        let offset = if self.eat("unbounded") { None } else { Some(self.expr()?) };
        Ok(match self.expect_any(&["preceding", "following"])? {
            "preceding" => offset.map_or(Bound::UnboundedPreceding, Bound::Preceding),
            _ => offset.map_or(Bound::UnboundedFollowing, Bound::Following),
        })
    }
}
