//! The type of each expression, and the type that a parameter takes from its place.

use super::results::fit;
use super::types::{self, Kind, kind};
use super::{dates, promotion, signatures};
use crate::algebra::{CastMethod, Expr, ExprKind, Modifier, NullRule};
use crate::catalog::{CastContext, Catalog, Function};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::{CallShape, Callee, Need, Overload, Typing};
use crate::facts::Type;
use crate::ids::{FunctionId, OperatorId, TypeId};
use crate::span::Span;
use crate::syntax::ast::{self, ExprKind as Ast};

#[derive(Debug)]
pub(crate) struct MysqlTyping;

/// The types that only [`Typing::rewrite`] casts to, under names that no query can write.
const UNWRITTEN: [(&str, TypeId); 2] = [("a null", types::NULL), ("any value", types::ANY)];

/// The calls that stand for other syntax when they have the right number of arguments.
const CONDITIONALS: &[&str] = &["if", "ifnull", "nvl", "nvl2", "isnull", "nullif", "coalesce"];

fn no_rows_among(args: &[Expr]) -> Result<()> {
    let Some(row) = args.iter().find(|arg| arg.ty == TypeId::RECORD) else { return Ok(()) };
    let message = "a row value can only be compared with another of its size";
    Err(Diagnostic::error(Code::TypeMismatch, row.span, message))
}

/// A function of the migrations, whose arguments are converted as assignments are.
fn stored_routine(
    id: FunctionId,
    routine: &Function,
    args: &[Expr],
) -> Option<Overload<FunctionId>> {
    let params = routine.called_with();
    let target = |(arg, param): (&Expr, &crate::catalog::Parameter)| match arg.ty {
        TypeId::UNKNOWN => param.ty,
        own => own,
    };
    let targets = args.iter().zip(params).map(target).collect();
    (params.len() == args.len()).then_some(Overload { id, targets, returns: routine.returns })
}

fn is_null(expr: &ast::Expr) -> bool {
    matches!(*expr.kind, Ast::Null)
}

fn cast_to(expr: &ast::Expr, (name, _): (&str, TypeId)) -> ast::Expr {
    let ty = ast::TypeName::new(ast::QualifiedName::plain(name, expr.span), Vec::new(), expr.span);
    ast::Expr::new(Ast::Cast(expr.clone(), ty), expr.span)
}

fn signed_if_null(expr: &ast::Expr) -> ast::Expr {
    if is_null(expr) { cast_to(expr, UNWRITTEN[0]) } else { expr.clone() }
}

impl Typing for MysqlTyping {
    /// An assignment of what does not fit is an error or stores a zero, where a cast gives NULL.
    fn cast(
        &self,
        _catalog: &Catalog,
        from: TypeId,
        to: TypeId,
        context: CastContext,
    ) -> Option<CastMethod> {
        let can_fail = match (kind(from), kind(to)) {
            _ if from == TypeId::RECORD || to == TypeId::RECORD => return None,
            (_, Kind::Coded) => true,
            _ if context == CastContext::Assignment => false,
            (Kind::Bytes(_) | Kind::Any, Kind::Text(_)) | (_, Kind::Year | Kind::Geometry) => true,
            (Kind::Json, to) => to.is_number() || to.is_temporal(),
            (from, Kind::Time { .. }) => !from.is_temporal(),
            (from, to) => to.has_date() && !from.has_date(),
        };
        Some(match can_fail {
            true => CastMethod::Function(signatures::FALLIBLE_CAST),
            false => CastMethod::Relabel,
        })
    }

    fn common_type(
        &self,
        _catalog: &Catalog,
        all: &[TypeId],
    ) -> std::result::Result<TypeId, (TypeId, usize)> {
        Ok(promotion::common(all.iter().copied()).unwrap_or(types::NULL))
    }

    fn function(&self, catalog: &Catalog, call: &CallShape) -> Result<Callee> {
        no_rows_among(call.args)?;
        let name = &call.name.name;
        let mut named = catalog.builtins.functions_named(&name.text);
        named.retain(|id| {
            call.name.schema.is_none() && !signatures::of(*id).is_some_and(|s| s.is_operator)
        });
        let own =
            catalog.functions.iter().filter(|(_, one)| one.name.eq_ignore_ascii_case(&name.text));
        named.extend(own.map(|(id, _)| id));
        let fits = |id: &FunctionId| match signatures::of(*id) {
            Some(signature) => fit(catalog, *id, signature, call.args),
            None => stored_routine(*id, catalog.function(*id), call.args),
        };
        if let Some(overload) = named.iter().find_map(fits) {
            return Ok(Callee::Function(overload, (0..call.args.len()).collect()));
        }
        if named.is_empty() && !CONDITIONALS.contains(&&*name.text) {
            let message = format!("function {} does not exist", name.text);
            let own = catalog.functions.iter().map(|(_, function)| function.name.as_str());
            let known = signatures::function_names().map(|name| -> &str { name }).chain(own);
            let error = Diagnostic::error(Code::UnknownFunction, name.span, message);
            return Err(error.suggest(&name.text, known));
        }
        let (count, plural) = (call.args.len(), if call.args.len() == 1 { "" } else { "s" });
        let message = format!("function {} does not take {count} argument{plural}", name.text);
        Err(Diagnostic::error(Code::UnknownFunction, name.span, message))
    }

    fn operator(
        &self,
        catalog: &Catalog,
        name: &ast::QualifiedName,
        operands: &[TypeId],
    ) -> Result<Overload<OperatorId>> {
        let operand = |ty: &TypeId| Expr::leaf(ExprKind::Subject, *ty, name.span());
        self.operator_on(catalog, name, &operands.iter().map(operand).collect::<Vec<_>>())
    }

    fn operator_on(
        &self,
        catalog: &Catalog,
        name: &ast::QualifiedName,
        operands: &[Expr],
    ) -> Result<Overload<OperatorId>> {
        no_rows_among(operands)?;
        let fits = |id| fit(catalog, id, signatures::of(catalog.operator(id).function)?, operands);
        let found = catalog.builtins.operators_named(&name.name.text).into_iter().find_map(fits);
        let message = || format!("there is no operator {name}");
        found.ok_or_else(|| Diagnostic::error(Code::UnknownOperator, name.span(), message()))
    }

    fn output_types(&self, _: &Catalog, function: &Function, _: &[TypeId]) -> Vec<TypeId> {
        function.outputs.iter().map(|output| output.ty).collect()
    }

    /// There is only `JSON_TABLE`.
    fn special(&self, _: &ast::Special, _: Option<TypeId>, _: &[TypeId]) -> (TypeId, NullRule) {
        (TypeId::RECORD, NullRule::Unknown)
    }

    fn number(&self, text: &str) -> (TypeId, String) {
        let whole_digits = text.trim_start_matches('-').split('.').next().map_or(0, str::len);
        match (text.parse::<i64>(), text.parse::<u64>(), text.parse::<f64>()) {
            (Ok(whole), ..) => (types::BIGINT, whole.to_string()),
            (_, Ok(whole), _) => (types::BIGINT_UNSIGNED, whole.to_string()),
            (.., Ok(real)) if text.contains(['e', 'E']) => (types::DOUBLE, real.to_string()),
            _ => (Kind::Decimal(whole_digits as u32).id(), text.to_owned()),
        }
    }

    fn check_literal(&self, _: &Catalog, _: TypeId, _: &str, _: Span) -> Result<()> {
        Ok(())
    }

    fn supports(&self, _: &Catalog, ty: TypeId, _: Need) -> bool {
        ty != TypeId::RECORD
    }

    fn range_offset(&self, key: TypeId, offset: TypeId) -> Option<TypeId> {
        let usual = if kind(key).is_number() { key } else { types::BIGINT };
        let is_ordered = kind(key).is_number() || kind(key).is_temporal();
        is_ordered.then_some(if offset == TypeId::UNKNOWN { usual } else { offset })
    }

    fn column_name(&self, _: &ast::Expr, _: &dyn Fn(Span) -> Option<String>) -> String {
        String::new()
    }

    fn system_columns(&self) -> &'static [(&'static str, TypeId)] {
        &[]
    }

    fn untyped(&self) -> Option<TypeId> {
        Some(types::ANY)
    }

    fn null_type(&self) -> TypeId {
        types::NULL
    }

    fn most_arguments(&self) -> usize {
        usize::from(u16::MAX)
    }

    fn constant(&self, written: &Ast) -> Option<(TypeId, String)> {
        match written {
            Ast::String(text) => Some((types::VARCHAR, text.clone())),
            Ast::Bits(digits) => Some((types::VARBINARY, digits.to_ascii_lowercase())),
            // A date or a time that is surely valid.
            Ast::Cast(value, ty) => {
                let Ast::String(text) = &*value.kind else { return None };
                let (wanted, spelled) = (types::written(ty).ok()?, dates::spelled(text)?);
                let fits =
                    kind(wanted).is_temporal() && kind(wanted).has_date() == spelled.has_date();
                fits.then(|| (wanted, text.clone()))
            }
            _ => None,
        }
    }

    fn rewrite(&self, expr: &ast::Expr) -> Result<Option<Ast>> {
        Ok(match &*expr.kind {
            Ast::Case { subject, arms, otherwise }
                if arms.iter().map(|(_, result)| result).chain(otherwise).any(is_null) =>
            {
                let arms = arms.iter().map(|(test, result)| (test.clone(), signed_if_null(result)));
                let otherwise = otherwise.as_ref().map(signed_if_null);
                Some(Ast::Case { subject: subject.clone(), arms: arms.collect(), otherwise })
            }
            // Unlike CASE, IF lets a NULL take the type of its other result.
            Ast::Call(call) if call.name.name.text == "if" && call.args.len() == 3 => {
                let [test, then, otherwise] = [0, 1, 2].map(|at| call.args[at].value.clone());
                Some(Ast::Case {
                    subject: None,
                    arms: vec![(test, then)],
                    otherwise: Some(otherwise),
                })
            }
            // `BINARY ?` is as often given text as bytes.
            Ast::Cast(value, ty)
                if matches!(*value.kind, Ast::Param(_)) && ty.name.name.text == "binary" =>
            {
                Some(Ast::Cast(cast_to(value, UNWRITTEN[1]), ty.clone()))
            }
            Ast::Coalesce(items) if items.iter().any(is_null) => {
                Some(Ast::Coalesce(items.iter().map(signed_if_null).collect()))
            }
            Ast::Call(call)
                if call.name.name.text == "count" && call.args.len() > 1 && !call.distinct =>
            {
                let message = "COUNT takes several arguments only with DISTINCT";
                return Err(Diagnostic::error(Code::UnknownFunction, expr.span, message));
            }
            _ => None,
        })
    }

    fn membership(&self) -> Option<&'static str> {
        Some("=")
    }

    /// Most casts can wrap, round or cut even within one type, which a modifier tells the inference.
    fn cast_type(&self, written: &ast::TypeName) -> Option<Result<(TypeId, Modifier)>> {
        if let Some((_, ty)) = UNWRITTEN.iter().find(|(name, _)| *name == written.name.name.text) {
            return Some(Ok((*ty, Modifier::new())));
        }
        Some(types::written(written).map(|ty| {
            let ty = match kind(ty) {
                Kind::Text(0) => types::VARCHAR,
                Kind::Bytes(0) => types::VARBINARY,
                _ => ty,
            };
            let is_plain =
                kind(ty).is_temporal() || ty == types::VARBINARY || !written.modifier.is_empty();
            (ty, if is_plain { written.modifier.clone() } else { vec![0] })
        }))
    }

    fn column_type(
        &self,
        catalog: &mut Catalog,
        written: &ast::TypeName,
        _strict: bool,
    ) -> Option<Result<(TypeId, Modifier)>> {
        Some(types::declared(catalog, written))
    }

    fn collation(
        &self,
        catalog: &Catalog,
        name: &ast::Name,
    ) -> Option<Result<crate::ids::CollationId>> {
        let known = catalog.collations.named(&name.text).next().map(|(id, _)| id);
        Some(Ok(known.unwrap_or(crate::catalog::Collation::BUILT_IN)))
    }

    fn reported(&self, _: &Catalog, id: TypeId, ty: Type) -> Type {
        let declared = match id {
            TypeId::BOOL | types::FLAG | types::UNSIGNED_FLAG => Some("tinyint(1)"),
            types::ONE_BIT => Some("bit(1)"),
            _ => None,
        };
        Type { declared: declared.map(str::to_owned), ..ty }
    }
}
