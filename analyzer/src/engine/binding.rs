//! From parsed queries and expressions to typed trees.

use super::commands::{Argument, Command, Query};
use super::{parse, with_stack};
use crate::algebra::{Expr, Modifier, Plan};
use crate::algebraize::{self, StoredUse};
use crate::catalog::{Catalog, Function};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::TypeId;
use crate::span::Span;
use crate::syntax::lexer::tokenize;
use crate::syntax::parse::Parser;

/// A query's tree, and the types of its parameters.
#[derive(Debug)]
pub struct Bound {
    pub plan: Plan,
    pub params: Vec<TypeId>,
}

/// Binds a query. `declared` has the types that the client gave its first parameters.
pub fn bind(catalog: &Catalog, query: &Query, declared: &[Option<TypeId>]) -> Result<Bound> {
    let bound =
        with_stack(query.deep, || algebraize::prepared(catalog, &query.ast, declared, None));
    bound.map(|(plan, params)| Bound { plan, params })
}

/// Binds each statement of an SQL function's body. `args` are its arguments' types in this call.
pub fn bind_body(catalog: &Catalog, function: &Function, args: &[TypeId]) -> Result<Vec<Plan>> {
    let refuse = |message: &str| Diagnostic::error(Code::NotAllowed, Span::default(), message);
    let body = function.body.as_ref().filter(|body| body.language == "sql");
    let body = body.ok_or_else(|| refuse("only functions in SQL are supported"))?;
    let mut catalog = catalog.clone();
    if let Some(path) = &body.search_path {
        catalog.search_path = path.clone();
    }
    let declared: Vec<_> = args.iter().copied().map(Some).collect();
    let mut plans = Vec::new();
    for statement in parse(&body.text).map_err(|(_, error)| error)? {
        let Command::Query(query) = statement.command else {
            return Err(refuse("only queries and writes are supported in a function"));
        };
        let bind = || algebraize::prepared(&catalog, &query.ast, &declared, Some(function));
        let (plan, params) = with_stack(query.deep, bind)?;
        if params.len() > args.len() {
            let message = format!("there is no parameter ${}", params.len());
            return Err(Diagnostic::error(Code::InvalidParameter, Span::default(), message));
        }
        plans.push(plan);
    }
    Ok(plans)
}

/// Binds the SQL text of a parameter's default, as a value of this type.
pub fn bind_default(catalog: &Catalog, text: &str, ty: TypeId) -> Result<Expr> {
    let expr = with_stack(true, || Parser::new(tokenize(text, 0)).expr())?;
    bind_argument(catalog, &Argument(expr), ty)
}

/// Binds an argument of EXECUTE, as a value of this type.
pub fn bind_argument(catalog: &Catalog, argument: &Argument, ty: TypeId) -> Result<Expr> {
    let modifier = Modifier::new();
    let purpose = StoredUse::Value(ty, &modifier);
    Ok(with_stack(true, || algebraize::stored_expr(catalog, "", &[], &argument.0, purpose))?.0)
}

/// Converts a value as an assignment to this type does.
pub fn assigned(catalog: &Catalog, value: Expr, ty: TypeId, modifier: &Modifier) -> Result<Expr> {
    algebraize::assigned(catalog, value, ty, modifier)
}

/// Converts a value as an assignment does, or failing that as a cast that is written out.
pub fn converted(catalog: &Catalog, value: Expr, ty: TypeId) -> Result<Expr> {
    assigned(catalog, value.clone(), ty, &Modifier::new())
        .or_else(|_| algebraize::converted(catalog, value, ty))
}
