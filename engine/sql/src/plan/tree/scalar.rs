//! Scalar expressions. All operands are in `args`, so one walk serves every kind.

use std::sync::Arc;

use rowproof_values::{Kind as TypeKind, Type, Value};

use super::{Col, Cols, Node};
use crate::error::Error;
use crate::vm::{Arithmetic, Callee, Outcomes, Purity, Width};

#[derive(Clone, Debug)]
pub(in crate::plan) struct Scalar {
    pub(in crate::plan) kind: Kind,
    pub(in crate::plan) args: Vec<Scalar>,
    pub(in crate::plan) ty: Type,
}

#[derive(Clone, Debug)]
pub(in crate::plan) enum Kind {
    Column(Col),
    Param(usize),
    Const(Value),
    /// Raises an error, if it is reached.
    Fail(Error),
    Call(Arc<Callee>),
    /// True if the operands, whose types are [`comparable`], stand in one of these orders.
    Compare(Outcomes),
    /// On integers of this width, or else on `float8`.
    Arithmetic(Arithmetic, Option<Width>),
    And,
    Or,
    Not,
    /// True if the operand's truth is one of these, and else false.
    Is(Outcomes),
    Coalesce,
    /// Conditions and results in turn, then the ELSE result.
    Case,
    /// The second operand, in which the column stands for the first.
    Let(Col),
    /// Whether the second operand holds with the column as any element of the first.
    AnyElement(Col),
    /// An array of what the second operand gives with the column as each element of the first.
    EachElement(Col),
    /// `a = ANY (b)` for [`comparable`] types.
    InArray,
    Subquery(Box<Subquery>),
}

#[derive(Clone, Debug)]
pub(in crate::plan) struct Subquery {
    pub(in crate::plan) node: Node,
    pub(in crate::plan) answer: Answer,
}

/// What a subquery gives. The expression's operands are evaluated for each of its rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::plan) enum Answer {
    /// The first operand on the only row, or NULL.
    Only,
    Exists,
    /// An array of the operand.
    Array,
    /// Whether the operand holds for any row.
    Any,
    /// Whether the first operand, which reads no row of the subquery, equals the second on any.
    Hashed,
}

/// Whether values of the two types compare as they are, and have the same keys when equal.
pub(in crate::plan) fn comparable(a: &Type, b: &Type) -> bool {
    use TypeKind::*;
    match (a.kind(), b.kind()) {
        (Int2 | Int4 | Int8, Int2 | Int4 | Int8) | (Float4 | Float8, Float4 | Float8) => true,
        (Text | Varchar | Name, Text | Varchar | Name) | (Inet | Cidr, Inet | Cidr) => true,
        (Record | Composite(_), _) | (_, Record | Composite(_)) => false,
        (Json | JsonPath | Void, _) => false,
        (Array(a), Array(b)) => comparable(a, b),
        _ => a.base().oid() == b.base().oid(),
    }
}

pub(in crate::plan) fn builtin(kind: TypeKind) -> Type {
    let oid = match kind {
        TypeKind::Bool => 16,
        TypeKind::Bytea => 17,
        TypeKind::Int8 => 20,
        _ => 25,
    };
    Type::builtin(oid).expect("the engine has these types")
}

impl Scalar {
    pub(in crate::plan) fn new(kind: Kind, args: Vec<Scalar>, ty: Type) -> Scalar {
        Scalar { kind, args, ty }
    }

    pub(in crate::plan) fn of(column: Col, ty: Type) -> Scalar {
        Scalar::new(Kind::Column(column), Vec::new(), ty)
    }

    pub(in crate::plan) fn constant(value: Value, ty: Type) -> Scalar {
        Scalar::new(Kind::Const(value), Vec::new(), ty)
    }

    pub(in crate::plan) fn boolean(value: impl Into<Value>) -> Scalar {
        Scalar::constant(value.into(), builtin(TypeKind::Bool))
    }

    pub(in crate::plan) fn integer(value: i64) -> Scalar {
        Scalar::constant(Value::Int(value), builtin(TypeKind::Int8))
    }

    pub(in crate::plan) fn test(kind: Kind, args: Vec<Scalar>) -> Scalar {
        Scalar::new(kind, args, builtin(TypeKind::Bool))
    }

    pub(in crate::plan) fn is(self, truth: Outcomes) -> Scalar {
        Scalar::test(Kind::Is(truth), vec![self])
    }

    pub(in crate::plan) fn compared(self, order: Outcomes, other: Scalar) -> Scalar {
        Scalar::test(Kind::Compare(order), vec![self, other])
    }

    pub(in crate::plan) fn choice(condition: Scalar, then: Scalar, otherwise: Scalar) -> Scalar {
        let ty = otherwise.ty.clone();
        Scalar::new(Kind::Case, vec![condition, then, otherwise], ty)
    }

    pub(in crate::plan) fn call(callee: Callee, args: Vec<Scalar>, ty: Type) -> Scalar {
        Scalar::new(Kind::Call(Arc::new(callee)), args, ty)
    }

    pub(in crate::plan) fn null(&self) -> Scalar {
        Scalar::constant(Value::Null, self.ty.clone())
    }

    /// Leaves a NULL behind.
    pub(in crate::plan) fn take(&mut self) -> Scalar {
        let null = self.null();
        std::mem::replace(self, null)
    }

    pub(in crate::plan) fn column(&self) -> Option<Col> {
        if let Kind::Column(column) = self.kind { Some(column) } else { None }
    }

    pub(in crate::plan) fn value(&self) -> Option<&Value> {
        if let Kind::Const(value) = &self.kind { Some(value) } else { None }
    }

    /// The two sides of an equality.
    pub(in crate::plan) fn equality(&self) -> Option<[&Scalar; 2]> {
        matches!(self.kind, Kind::Compare(Outcomes::EQUAL)).then(|| [&self.args[0], &self.args[1]])
    }

    /// The conditions that must all hold for this one to.
    pub(in crate::plan) fn conjuncts(self) -> Vec<Scalar> {
        match self.kind {
            Kind::And => self.args.into_iter().flat_map(Scalar::conjuncts).collect(),
            Kind::Const(Value::Bool(true)) => Vec::new(),
            _ => vec![self],
        }
    }

    /// Whether any part passes the test, also within subqueries.
    pub(in crate::plan) fn any(&self, test: &mut dyn FnMut(&Scalar) -> bool) -> bool {
        test(self)
            || self.args.iter().any(|arg| arg.any(test))
            || matches!(&self.kind, Kind::Subquery(subquery) if subquery.node.any_scalar(test))
    }

    /// Whether evaluating it more or less often could be noticed.
    pub(in crate::plan) fn is_volatile(&self) -> bool {
        self.args.iter().any(Scalar::is_volatile)
            || match &self.kind {
                Kind::Call(callee) => callee.purity == Purity::Volatile,
                Kind::Subquery(subquery) => {
                    subquery.node.is_volatile() && !subquery.runs_once(self)
                }
                _ => false,
            }
    }

    pub(in crate::plan) fn has_subquery(&self) -> bool {
        matches!(self.kind, Kind::Subquery(_)) || self.args.iter().any(Scalar::has_subquery)
    }

    /// The columns that it reads and does not define itself.
    pub(in crate::plan) fn reads(&self) -> Cols {
        let (mut read, mut defined) = (Vec::new(), Vec::new());
        self.gather(&mut read, &mut defined);
        Cols::from(read).without(&Cols::from(defined))
    }

    pub(super) fn gather(&self, read: &mut Vec<Col>, defined: &mut Vec<Col>) {
        match &self.kind {
            Kind::Column(column) => read.push(*column),
            Kind::Let(column) | Kind::AnyElement(column) | Kind::EachElement(column) => {
                defined.push(*column);
            }
            Kind::Subquery(subquery) => subquery.node.gather(read, defined),
            _ => {}
        }
        self.args.iter().for_each(|arg| arg.gather(read, defined));
    }

    /// Puts expressions in the place of columns, but not within subqueries.
    pub(in crate::plan) fn substitute(&mut self, by: &dyn Fn(Col) -> Option<Scalar>) {
        match self.column().and_then(by) {
            Some(other) => *self = Scalar { ty: self.ty.clone(), ..other },
            None => self.args.iter_mut().for_each(|arg| arg.substitute(by)),
        }
    }

    /// True only if the two always give the same value on the same row.
    pub(in crate::plan) fn same(&self, other: &Scalar) -> bool {
        let alike = match (&self.kind, &other.kind) {
            (Kind::Column(a), Kind::Column(b)) => a == b,
            (Kind::Param(a), Kind::Param(b)) => a == b,
            (Kind::Const(a), Kind::Const(b)) => format!("{a:?}") == format!("{b:?}"),
            (Kind::Call(a), Kind::Call(b)) => a.same(b) && self.ty == other.ty,
            (Kind::Compare(a), Kind::Compare(b)) => {
                a == b && comparable(&self.args[0].ty, &other.args[0].ty)
            }
            (Kind::Is(a), Kind::Is(b)) => a == b,
            (Kind::Arithmetic(a, x), Kind::Arithmetic(b, y)) => (a, x) == (b, y),
            (Kind::And, Kind::And) | (Kind::Or, Kind::Or) | (Kind::Not, Kind::Not) => true,
            (Kind::Coalesce, Kind::Coalesce) | (Kind::Case, Kind::Case) => true,
            (Kind::InArray, Kind::InArray) => comparable(&self.args[0].ty, &other.args[0].ty),
            _ => false,
        };
        alike
            && self.args.len() == other.args.len()
            && self.args.iter().zip(&other.args).all(|(a, b)| a.same(b))
    }

    /// Whether a NULL operand makes it NULL.
    pub(in crate::plan) fn is_strict(&self) -> bool {
        match &self.kind {
            Kind::Call(callee) => callee.strict,
            kind => matches!(kind, Kind::Compare(_) | Kind::Arithmetic(..) | Kind::Not),
        }
    }

    /// Whether it is NULL whenever all of these columns are.
    fn follows_nulls(&self, columns: &Cols) -> bool {
        self.column().is_some_and(|column| columns.contains(column))
            || self.is_strict() && self.args.iter().any(|arg| arg.follows_nulls(columns))
    }

    /// Whether it cannot be true when all of these columns are NULL.
    pub(in crate::plan) fn rejects_nulls(&self, columns: &Cols) -> bool {
        match &self.kind {
            Kind::And => self.args.iter().any(|arg| arg.rejects_nulls(columns)),
            Kind::Or => self.args.iter().all(|arg| arg.rejects_nulls(columns)),
            Kind::Is(truth) if truth.has(Outcomes::NULL) => false,
            Kind::Is(_) | Kind::InArray => self.args[0].follows_nulls(columns),
            _ => self.follows_nulls(columns),
        }
    }
}

impl Subquery {
    /// Whether `whole`, which is this subquery with its operands, needs evaluating only once.
    pub(in crate::plan) fn runs_once(&self, whole: &Scalar) -> bool {
        !matches!(self.answer, Answer::Any | Answer::Hashed) && whole.reads().is_empty()
    }
}
