//! Statements that are no queries: EXPLAIN, SHOW, CALL, and those that give no rows.

use super::binder::{Binder, Bound};
use super::scope::Clause;
use crate::algebra::{ExprKind, Op, Output, Rel, Utility};
use crate::catalog::FunctionKind;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::TypeId;
use crate::span::Span;
use crate::syntax::ast::{self, Statement, StatementKind};

impl Binder<'_> {
    pub(super) fn statement(&mut self, statement: &Statement) -> Result<Bound> {
        let text = |name: &str| (name.to_owned(), TypeId::TEXT);
        let (columns, many, nullable) = match &statement.kind {
            StatementKind::Query(query) => return self.typed_query(query),
            StatementKind::Explain(explained, format) => {
                self.statement(explained)?;
                let (ty, many) = match format.as_ref().map(|format| format.text.as_str()) {
                    Some("json") => (TypeId::JSON, false),
                    Some("xml") => (TypeId::XML, false),
                    format => (TypeId::TEXT, format != Some("yaml")),
                };
                (vec![("QUERY PLAN".to_owned(), ty)], many, false)
            }
            StatementKind::Show(Some(setting)) => (vec![text(setting)], false, false),
            StatementKind::Show(None) => {
                (["name", "setting", "description"].map(text).into(), true, true)
            }
            StatementKind::Row { columns, text } => {
                let ty = if *text { TypeId::TEXT } else { TypeId::INT8 };
                (columns.iter().map(|name| (name.clone(), ty)).collect(), false, false)
            }
            StatementKind::Call(call) => (self.procedure(call, statement.span)?, false, true),
            StatementKind::Other(query, tables) => {
                query.as_ref().map(|query| self.typed_query(query)).transpose()?;
                self.each(tables, Self::relation_named)?;
                (Vec::new(), false, false)
            }
        };
        let span = statement.span;
        let output = |(name, ty): (String, TypeId)| Output {
            column: self.new_column(&name, ty),
            name,
            ty,
            span,
        };
        let outputs: Vec<Output> = columns.into_iter().map(output).collect();
        let columns = outputs.iter().map(|output| output.column).collect();
        let utility =
            Utility { keyword: statement.keyword.text.to_uppercase(), columns, many, nullable };
        Ok(Bound { rel: Rel::new(Op::Utility(utility), span), outputs })
    }

    /// A procedure's result columns are its output parameters.
    fn procedure(&mut self, call: &ast::Call, span: Span) -> Result<Vec<(String, TypeId)>> {
        let args = self.in_clause(Clause::Scalar("CALL"), |b| {
            b.exprs(call.args.iter().map(|arg| &arg.value))
        })?;
        let resolved = self.resolve(call, args, span)?;
        match resolved.kind {
            ExprKind::Call { function, .. }
                if self.catalog.function(function).kind == FunctionKind::Procedure
                    && self.catalog.function(function).returns_set =>
            {
                let message =
                    format!("{} may send rows of its own, which are not analyzed", call.name);
                Err(Diagnostic::error(Code::Unsupported, span, message))
            }
            ExprKind::Call { function, .. }
                if self.catalog.function(function).kind == FunctionKind::Procedure =>
            {
                Ok(self.record_fields(&resolved).map(|fields| fields.to_vec()).unwrap_or_default())
            }
            _ => {
                let error = Diagnostic::error(
                    Code::WrongObjectKind,
                    span,
                    format!("{} is not a procedure", call.name),
                );
                Err(error.help("call a function with SELECT"))
            }
        }
    }
}
