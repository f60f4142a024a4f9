//! Expressions: the dispatch, operators and subqueries.

use rowproof_analyzer::algebra::{self, Expr, ExprKind, SubqueryKind};
use rowproof_analyzer::catalog::Comparison;
use rowproof_analyzer::ids::{FIRST_USER_ID, OperatorId};
use rowproof_values::{Array, Kind as TypeKind, Type, Value};

use super::fold::{self, folded};
use super::{Lowerer, containers};
use crate::error::{Error, Result};
use crate::plan::tree::{Answer, Kind, Scalar, Subquery, builtin, comparable};
use crate::vm::{Arithmetic, Callee, Outcomes, Width};

fn orders(comparison: Comparison) -> Outcomes {
    match comparison {
        Comparison::Equal => Outcomes::EQUAL,
        Comparison::NotEqual => Outcomes::LESS.or(Outcomes::GREATER),
        Comparison::Less => Outcomes::LESS,
        Comparison::LessOrEqual => Outcomes::LESS.or(Outcomes::EQUAL),
        Comparison::Greater => Outcomes::GREATER,
        Comparison::GreaterOrEqual => Outcomes::GREATER.or(Outcomes::EQUAL),
    }
}

/// The opcode for a built-in operator on these types, if there is one.
fn arithmetic(symbol: &str, args: &[Scalar], result: &Type) -> Option<Kind> {
    let kind = match symbol {
        "+" => Arithmetic::Add,
        "-" => Arithmetic::Subtract,
        "*" => Arithmetic::Multiply,
        "/" => Arithmetic::Divide,
        "%" => Arithmetic::Remainder,
        _ => return None,
    };
    let width = match result.kind() {
        TypeKind::Int2 => Some(Width::Int2),
        TypeKind::Int4 => Some(Width::Int4),
        TypeKind::Int8 => Some(Width::Int8),
        TypeKind::Float8 => None,
        _ => return None,
    };
    let alike = args.len() == 2 && args.iter().all(|arg| comparable(&arg.ty, result));
    alike.then_some(Kind::Arithmetic(kind, width))
}

fn negated(operand: Scalar) -> Scalar {
    folded(Scalar::test(Kind::Not, vec![operand]))
}

fn tested(operand: Scalar, truths: Outcomes) -> Scalar {
    folded(operand.is(truths))
}

/// GREATEST or LEAST, which pass over NULLs.
fn extreme(greatest: bool, args: Vec<Scalar>, ty: Type) -> Scalar {
    let order = ty.clone();
    let callee = Callee::new(if greatest { "greatest" } else { "least" }, move |args, _| {
        let beats = |a: &Value, b: &Value| {
            if greatest { order.compare(a, b) } else { order.compare(b, a) }.is_gt()
        };
        let best = args
            .iter()
            .filter(|arg| !arg.is_null())
            .reduce(|best, arg| if beats(arg, best) { arg } else { best });
        Ok(best.cloned().unwrap_or_default())
    });
    fold::call(callee.taking_nulls(), args, ty)
}

impl Lowerer<'_> {
    pub(super) fn exprs(&mut self, exprs: &[Expr]) -> Result<Vec<Scalar>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    pub(super) fn expr(&mut self, expr: &Expr) -> Result<Scalar> {
        if let Some(answer) = self.physical(expr)? {
            return Ok(answer);
        }
        let ty = match expr.kind {
            ExprKind::Column(_) => self.column_ty(expr.ty)?,
            _ => self.ty(expr.ty)?,
        };
        self.deeper(|this| match &expr.kind {
            ExprKind::Column(id) => this.typed_column(*id, ty),
            ExprKind::Literal(text) => Ok(this.literal(text, ty)?),
            ExprKind::Default(relation, slot) => this.default(*relation, *slot),
            ExprKind::Call { function, spread } => this.call(*function, *spread, &expr.args, ty),
            ExprKind::Special(special) => this.special(special, &expr.args, ty),
            ExprKind::Cast(method, modifier) => this.cast(*method, modifier, &expr.args[0], ty),
            ExprKind::With => this.with(&expr.args[0], &expr.args[1]),
            ExprKind::Subquery(subquery) => this.subquery(subquery, &expr.args, ty),
            ExprKind::Element | ExprKind::Slice | ExprKind::Field(_) | ExprKind::Store => {
                this.part(expr, ty)
            }
            kind => {
                let args = this.exprs(&expr.args)?;
                this.strict_form(kind, args, ty)
            }
        })
    }

    /// The kinds whose operands are lowered as they are.
    fn strict_form(&mut self, kind: &ExprKind, mut args: Vec<Scalar>, ty: Type) -> Result<Scalar> {
        let lost = || Error::internal("an expression out of its place");
        let kind = match kind {
            ExprKind::Param(position) => Kind::Param(*position),
            ExprKind::Null => Kind::Const(Value::Null),
            ExprKind::Label(id) => {
                Kind::Const(ty.labels().and_then(|all| all.by_id(*id)).ok_or_else(lost)?)
            }
            ExprKind::And => Kind::And,
            ExprKind::Or => Kind::Or,
            ExprKind::Not => Kind::Not,
            ExprKind::Coalesce => Kind::Coalesce,
            ExprKind::Case => Kind::Case,
            ExprKind::IsTrue => Kind::Is(Outcomes::TRUE),
            ExprKind::IsFalse => Kind::Is(Outcomes::FALSE),
            ExprKind::IsNull | ExprKind::IsNotNull => {
                return Ok(containers::null_test(args.remove(0), *kind == ExprKind::IsNull));
            }
            ExprKind::Greatest | ExprKind::Least => {
                return Ok(extreme(*kind == ExprKind::Greatest, args, ty));
            }
            ExprKind::Array => return Ok(containers::array(args, ty)),
            ExprKind::Row(names) if *ty.kind() == TypeKind::Record => {
                let fields = names.iter().cloned().zip(args.iter().map(|arg| arg.ty.clone()));
                return Ok(containers::row(Type::record(fields), args));
            }
            ExprKind::Row(_) => return Ok(containers::row(ty, args)),
            ExprKind::Collate(_) => return Ok(args.remove(0)),
            ExprKind::Operator(operator) => return self.operator(*operator, args, ty),
            ExprKind::NotDistinct(operator) | ExprKind::NullIf(operator) => {
                return self.null_aware(*operator, args, matches!(kind, ExprKind::NullIf(_)));
            }
            ExprKind::Quantified { operator, all } => {
                return self.quantified(*operator, *all, args);
            }
            ExprKind::Subject => return self.scope.subjects.last().cloned().ok_or_else(lost),
            ExprKind::Candidate(at) => {
                return self.column(self.scope.candidates.last().ok_or_else(lost)?[*at]);
            }
            _ => return Err(lost()),
        };
        Ok(folded(Scalar::new(kind, args, ty)))
    }

    /// Lets `body` use a value several times, which is evaluated once.
    pub(super) fn holding(
        &mut self,
        value: Scalar,
        body: impl FnOnce(&mut Self, Scalar) -> Result<Scalar>,
    ) -> Result<Scalar> {
        if matches!(value.kind, Kind::Column(_) | Kind::Const(_) | Kind::Param(_)) {
            return body(self, value);
        }
        let column = self.fresh("it");
        let body = body(self, Scalar::of(column, value.ty.clone()))?;
        let ty = body.ty.clone();
        Ok(Scalar::new(Kind::Let(column), vec![value, body], ty))
    }

    fn with(&mut self, subject: &Expr, body: &Expr) -> Result<Scalar> {
        let subject = self.expr(subject)?;
        self.holding(subject, |this, subject| {
            this.scope.subjects.push(subject);
            let body = this.expr(body);
            this.scope.subjects.pop();
            body
        })
    }

    fn operator(&mut self, id: OperatorId, args: Vec<Scalar>, ty: Type) -> Result<Scalar> {
        let operator = self.schema.catalog.operator(id);
        let kind = match (operator.comparison, &args[..]) {
            (Some(comparison), [a, b]) if comparable(&a.ty, &b.ty) => {
                Some(Kind::Compare(orders(comparison)))
            }
            _ if id.0 < FIRST_USER_ID => arithmetic(&operator.name, &args, &ty),
            _ => None,
        };
        match kind {
            Some(kind) => Ok(folded(Scalar::new(kind, args, ty))),
            None => self.function(operator.function, args, ty, false),
        }
    }

    /// IS NOT DISTINCT FROM, or NULLIF.
    fn null_aware(
        &mut self,
        operator: OperatorId,
        mut args: Vec<Scalar>,
        null_if: bool,
    ) -> Result<Scalar> {
        self.holding(args.remove(0), |this, a| {
            this.holding(args.remove(0), |this, b| {
                let equal =
                    this.operator(operator, vec![a.clone(), b.clone()], builtin(TypeKind::Bool))?;
                Ok(folded(match null_if {
                    true => Scalar::choice(equal, a.null(), a),
                    false => Scalar::choice(
                        tested(a, Outcomes::NULL),
                        tested(b, Outcomes::NULL),
                        tested(equal, Outcomes::TRUE),
                    ),
                }))
            })
        })
    }

    /// `a op ALL (b)` is `NOT (NOT a op ANY (b))`.
    fn quantified(
        &mut self,
        operator: OperatorId,
        all: bool,
        mut args: Vec<Scalar>,
    ) -> Result<Scalar> {
        let flip = |test: Scalar| if all { negated(test) } else { test };
        let element =
            args[1].ty.element().cloned().ok_or_else(|| Error::internal("ANY with no array"))?;
        let wanted = if all { Comparison::NotEqual } else { Comparison::Equal };
        if self.schema.catalog.operator(operator).comparison == Some(wanted)
            && comparable(&args[0].ty, &element)
        {
            return Ok(flip(Scalar::test(Kind::InArray, args)));
        }
        let any = self.holding(args.remove(0), |this, subject| {
            let column = this.fresh("element");
            let test = this.operator(
                operator,
                vec![subject, Scalar::of(column, element)],
                builtin(TypeKind::Bool),
            )?;
            Ok(Scalar::test(Kind::AnyElement(column), vec![args.remove(0), flip(test)]))
        })?;
        Ok(flip(any))
    }

    fn subquery(
        &mut self,
        subquery: &algebra::Subquery,
        test: &[Expr],
        ty: Type,
    ) -> Result<Scalar> {
        let lockable = self.lockable.len();
        let node = self.rel(&subquery.rel)?;
        self.lockable.truncate(lockable);
        let columns =
            || subquery.columns.iter().map(|id| self.column(*id)).collect::<Result<Vec<_>>>();
        let (answer, args) = match subquery.kind {
            SubqueryKind::Exists => (Answer::Exists, Vec::new()),
            SubqueryKind::Scalar => (Answer::Only, columns()?),
            SubqueryKind::Array => (Answer::Array, columns()?),
            SubqueryKind::Row => (Answer::Only, vec![containers::anonymous_row(columns()?)]),
            SubqueryKind::Any => {
                self.scope.candidates.push(subquery.columns.clone());
                let test = self.exprs(test)?;
                self.scope.candidates.pop();
                (Answer::Any, test)
            }
        };
        let nested = answer == Answer::Array && matches!(args[0].ty.kind(), TypeKind::Array(_));
        let whole =
            Scalar::new(Kind::Subquery(Box::new(Subquery { node, answer })), args, ty.clone());
        if !nested {
            return Ok(whole);
        }
        let stack = Callee::new("stack", |args, _| match args[0].as_array()?.elements() {
            parts if parts.iter().any(Value::is_null) => {
                Err(Error::new("22004", "cannot accumulate null arrays"))
            }
            parts => Ok(Array::stacked(parts)?.into()),
        });
        Ok(Scalar::call(stack, vec![whole], ty))
    }
}
