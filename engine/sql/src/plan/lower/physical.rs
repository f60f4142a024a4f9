//! What SQL can ask about how rows are stored: `ctid`, `xmax` and TABLESAMPLE.
//!
//! The engine has no tuple ids or transaction ids to show. But `ctid` is mostly used to tell rows
//! apart, which a row's key does too, and `xmax = 0` to learn whether an upsert has inserted.

use std::hash::BuildHasher;

use rowproof_analyzer::algebra::{ColumnId, Expr, ExprKind, RowColumns, Sample};
use rowproof_analyzer::ids::TypeId;
use rowproof_values::{Kind as TypeKind, Type, Value};

use super::Lowerer;
use crate::error::{Error, Result};
use crate::plan::tree::{Col, Kind, Scalar, builtin};
use crate::vm::{Callee, Outcomes, Purity};

/// What a `ctid` is while it is only compared.
pub(super) fn row_id() -> Type {
    Type::new(TypeId::TID.0, "tid", TypeKind::Bytea)
}

pub(super) fn misused_row_id() -> Error {
    Error::unsupported("using a ctid other than to compare it with another")
}

pub(super) fn system_column(row: &RowColumns, name: &str) -> Option<ColumnId> {
    row.system.iter().find(|(other, _)| *other == name).map(|(_, id)| *id)
}

/// Whether a write did this to its row.
pub(super) fn action_is(action: Col, what: &str) -> Scalar {
    let text = builtin(TypeKind::Text);
    Scalar::of(action, text.clone()).compared(Outcomes::EQUAL, Scalar::constant(what.into(), text))
}

impl Lowerer<'_> {
    pub(super) fn bind_row_id(&mut self, row: &RowColumns, key: Col) {
        system_column(row, "ctid").inspect(|id| self.bind(*id, key));
    }

    /// Refuses what would show a `ctid`, and answers a test of an inserted row's `xmax`.
    pub(super) fn physical(&self, expr: &Expr) -> Result<Option<Scalar>> {
        let is_id = |part: &Expr| part.ty == TypeId::TID;
        match (&expr.kind, &expr.args[..], self.scope.action) {
            (
                ExprKind::Operator(id),
                [left, Expr { kind: ExprKind::Literal(zero), .. }],
                Some(action),
            ) if zero == "0" && self.scope.xmax.is_some_and(|id| left.column() == Some(id)) => {
                let equal = self.schema.catalog.operator(*id).name == "=";
                Ok(Some(action_is(action, if equal { "INSERT" } else { "UPDATE" })))
            }
            (ExprKind::Column(_) | ExprKind::Candidate(_) | ExprKind::Subquery(_), ..) => Ok(None),
            (ExprKind::Operator(id), ..)
                if self.schema.catalog.operator(*id).comparison.is_some() =>
            {
                Ok(None)
            }
            (ExprKind::IsNull | ExprKind::IsNotNull, ..) => Ok(None),
            _ if is_id(expr) || expr.args.iter().any(is_id) => Err(misused_row_id()),
            _ => Ok(None),
        }
    }

    /// Whether the row with this key is in a sample. Both methods draw single rows.
    pub(super) fn sampled(&mut self, sample: &Sample, key: Col) -> Result<Scalar> {
        if !matches!(sample.method.as_str(), "bernoulli" | "system") {
            return Err(Error::unsupported(format_args!("TABLESAMPLE {}", sample.method)));
        }
        let mut args = self.exprs(&sample.args)?;
        if args.len() == 1 {
            let seed = Callee::new("seed", |_, cx| Ok(Value::Int(cx.random() as i64)));
            args.push(Scalar::call(
                Callee { purity: Purity::Stable, ..seed },
                Vec::new(),
                builtin(TypeKind::Int8),
            ));
        }
        args.push(Scalar::of(key, row_id()));
        let draw = Callee::new("sample", |args, _| match args {
            [_, Value::Null, _] => Err(Error::new("2202G", "the seed of a sample cannot be null")),
            [Value::Float(share @ 0.0..=100.0), seed, key] => {
                let drawn = foldhash::quality::FixedState::default().hash_one((seed, key)) >> 11;
                Ok((drawn as f64 * 100.0 < share * (1u64 << 53) as f64).into())
            }
            _ => Err(Error::new("2202H", "sample percentage must be between 0 and 100")),
        });
        Ok(Scalar::test(Kind::Call(draw.taking_nulls().into()), args))
    }
}
