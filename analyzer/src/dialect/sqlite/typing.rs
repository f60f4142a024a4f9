//! The storage class of each expression, and the type that a parameter takes from its place.

use super::comparisons::collation_named;
use super::dates::is_whole_format;
use super::functions::{MEMBERSHIP, SIGNATURES, string};
use super::signature::{Form, Returns, Signature};
use super::types::{self, is_any, is_number, is_whole};
use crate::algebra::{CastMethod, Expr, ExprKind, Modifier, NullRule};
use crate::catalog::{CastContext, Catalog, Function};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::{CallShape, Callee, Need, Overload, Typing};
use crate::facts::Type;
use crate::ids::{CollationId, FunctionId, OperatorId, TypeId};
use crate::span::Span;
use crate::syntax::ast;

#[derive(Debug)]
pub(crate) struct SqliteTyping;

fn row_misused(span: Span) -> Diagnostic {
    let message = "a row value can only be compared with another of its size";
    Diagnostic::error(Code::TypeMismatch, span, message)
}

/// The class that an operand has once arithmetic has read it as a number.
fn as_number(catalog: &Catalog, arg: &Expr, ty: TypeId) -> TypeId {
    let digits = match arg.kind {
        ExprKind::Call { function, .. } if catalog.function(function).name == "strftime" => {
            arg.args.first().is_some_and(is_whole_format)
        }
        _ => string(arg).is_some_and(|text| text.parse::<i64>().is_ok()),
    };
    match catalog.base_type(ty) {
        ty if digits || is_whole(ty) || ty == types::NULL => types::INTEGER,
        types::REAL => types::REAL,
        _ => types::NUMERIC,
    }
}

fn arithmetic(classes: impl Iterator<Item = TypeId>) -> Option<TypeId> {
    classes.reduce(|a, b| match (a, b) {
        (types::REAL, _) | (_, types::REAL) => types::REAL,
        _ if a == b => a,
        _ => types::NUMERIC,
    })
}

/// The types of a call's arguments and of its result, if the signature fits it.
fn fit<Id>(
    catalog: &Catalog,
    id: Id,
    signature: &Signature,
    args: &[Expr],
) -> Option<Overload<Id>> {
    let letters = signature.letters(args.len())?;
    if signature.guard.is_some_and(|guard| !guard(catalog, args)) {
        return None;
    }
    let typed = |letter: u8| {
        let marked = args.iter().zip(&letters).filter(move |(_, own)| **own == letter);
        marked.map(|(arg, _)| arg).filter(|arg| arg.ty != TypeId::UNKNOWN)
    };
    let common = typed(b'c').map(|arg| arg.ty).reduce(|a, b| types::common(catalog, a, b));
    let common = common.unwrap_or(types::NULL);
    let target = |(arg, letter): (&Expr, &u8)| match (arg.ty, letter) {
        (TypeId::UNKNOWN, b'c') => common,
        (TypeId::UNKNOWN, b'n') => {
            arithmetic(typed(b'n').map(|arg| as_number(catalog, arg, arg.ty)))
                .unwrap_or(types::NUMERIC)
        }
        (TypeId::UNKNOWN, _) => types::lettered(*letter),
        (_, b'c') if signature.form == Form::Call => common,
        (TypeId::BOOL, b'i' | b'n' | b'r') => types::INTEGER,
        (ty, _) => ty,
    };
    let targets: Vec<TypeId> = args.iter().zip(&letters).map(target).collect();
    let returns = match signature.returns {
        Returns::Fixed(ty) => ty,
        Returns::Common => common,
        Returns::Arithmetic => {
            arithmetic(args.iter().zip(&targets).map(|(arg, ty)| as_number(catalog, arg, *ty)))?
        }
        Returns::Part => match catalog.base_type(targets[0]) {
            types::BLOB => types::BLOB,
            ty if is_any(ty) => types::ANY,
            _ => types::TEXT,
        },
        Returns::Table(_) => TypeId::RECORD,
    };
    Some(Overload { id, targets, returns })
}

fn no_rows_among(args: &[Expr]) -> Result<()> {
    args.iter()
        .find(|arg| arg.ty == TypeId::RECORD)
        .map_or(Ok(()), |row| Err(row_misused(row.span)))
}

fn wrong_count(name: &str, count: usize, span: Span) -> Diagnostic {
    let message = format!(
        "function {name} does not take {count} argument{}",
        if count == 1 { "" } else { "s" }
    );
    Diagnostic::error(Code::UnknownFunction, span, message)
}

impl Typing for SqliteTyping {
    fn cast(&self, _: &Catalog, from: TypeId, to: TypeId, _: CastContext) -> Option<CastMethod> {
        (from != TypeId::RECORD && to != TypeId::RECORD).then_some(CastMethod::Relabel)
    }

    fn common_type(
        &self,
        catalog: &Catalog,
        types: &[TypeId],
    ) -> std::result::Result<TypeId, (TypeId, usize)> {
        Ok(types.iter().fold(types::NULL, |all, ty| types::common(catalog, all, *ty)))
    }

    fn function(&self, catalog: &Catalog, call: &CallShape) -> Result<Callee> {
        no_rows_among(call.args)?;
        let name = &call.name.name;
        let signature = |id: &FunctionId| &SIGNATURES[id.0 as usize];
        let mut named = catalog.builtins.functions_named(&name.text);
        named.retain(|id| signature(id).form == Form::Call);
        match named.iter().find_map(|id| fit(catalog, *id, signature(id), call.args)) {
            Some(overload) => Ok(Callee::Function(overload, (0..call.args.len()).collect())),
            None if named.is_empty() => {
                let message = format!("function {} does not exist", name.text);
                let calls = SIGNATURES.iter().filter(|signature| signature.form == Form::Call);
                Err(Diagnostic::error(Code::UnknownFunction, name.span, message)
                    .suggest(&name.text, calls.map(|signature| signature.name)))
            }
            None => Err(wrong_count(&name.text, call.args.len(), name.span)),
        }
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
        let fits = |id: OperatorId| {
            fit(catalog, id, &SIGNATURES[catalog.operator(id).function.0 as usize], operands)
        };
        catalog.builtins.operators_named(&name.name.text).into_iter().find_map(fits).ok_or_else(
            || {
                Diagnostic::error(
                    Code::UnknownOperator,
                    name.span(),
                    format!("there is no operator {name}"),
                )
            },
        )
    }

    fn output_types(&self, _: &Catalog, function: &Function, _: &[TypeId]) -> Vec<TypeId> {
        function.outputs.iter().map(|output| output.ty).collect()
    }

    fn hidden_outputs(&self, function: FunctionId) -> usize {
        let Returns::Table(columns) = SIGNATURES[function.0 as usize].returns else { return 0 };
        columns.split_once('|').map_or(0, |(_, hidden)| hidden.split_whitespace().count())
    }

    fn special(&self, _: &ast::Special, _: Option<TypeId>, _: &[TypeId]) -> (TypeId, NullRule) {
        (types::ANY, NullRule::Unknown)
    }

    fn number(&self, text: &str) -> (TypeId, String) {
        let (negative, digits) = text.strip_prefix('-').map_or((false, text), |rest| (true, rest));
        let whole = match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
            // The digits are the bits of a signed number.
            Some(hex) => u64::from_str_radix(hex, 16)
                .ok()
                .map(|bits| if negative { (bits as i64).wrapping_neg() } else { bits as i64 }),
            None => text.parse().ok(),
        };
        match (whole, text.parse::<f64>()) {
            (Some(whole), _) => (types::INTEGER, whole.to_string()),
            (None, Ok(real)) => (types::REAL, real.to_string()),
            (None, Err(_)) => (types::REAL, text.to_owned()),
        }
    }

    fn check_literal(&self, _: &Catalog, _: TypeId, _: &str, _: Span) -> Result<()> {
        Ok(())
    }

    fn supports(&self, _: &Catalog, ty: TypeId, _: Need) -> bool {
        ty != TypeId::RECORD
    }

    fn range_offset(&self, key: TypeId, offset: TypeId) -> Option<TypeId> {
        let usual = if is_number(key) { key } else { types::NUMERIC };
        Some(if offset == TypeId::UNKNOWN { usual } else { offset })
    }

    fn column_name(&self, expr: &ast::Expr, _: &dyn Fn(Span) -> Option<String>) -> String {
        match &*expr.kind {
            ast::ExprKind::Call(call) => call.name.name.text.clone(),
            _ => String::new(),
        }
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
        1000
    }

    fn constant(&self, written: &ast::ExprKind) -> Option<(TypeId, String)> {
        match written {
            ast::ExprKind::String(text) => Some((types::TEXT, text.clone())),
            ast::ExprKind::Bits(digits) => Some((types::BLOB, digits.to_ascii_lowercase())),
            _ => None,
        }
    }

    fn rewrite(&self, expr: &ast::Expr) -> Result<Option<ast::ExprKind>> {
        let ast::ExprKind::Call(call) = &*expr.kind else { return Ok(None) };
        Ok(match (call.name.name.text.as_str(), &call.args[..]) {
            // These are hints to the planner, and give their argument without its affinity.
            ("likely" | "unlikely", [arg]) | ("likelihood", [arg, _]) => {
                Some(ast::ExprKind::Coalesce(vec![arg.value.clone()]))
            }
            // With a fitting number of arguments, the parser has made these into other forms.
            (
                name @ ("coalesce" | "ifnull" | "nullif" | "if" | "iif" | "likely" | "unlikely"
                | "likelihood"),
                args,
            ) => {
                return Err(wrong_count(name, args.len(), call.name.name.span));
            }
            ("count", []) if !call.star => {
                Some(ast::ExprKind::Call(ast::Call { star: true, ..call.clone() }))
            }
            (_, [_, _, ..]) if call.distinct => {
                let message = "an aggregate with DISTINCT takes exactly one argument";
                return Err(Diagnostic::error(Code::NotAllowed, expr.span, message));
            }
            _ => None,
        })
    }

    fn membership(&self) -> Option<&'static str> {
        Some(MEMBERSHIP)
    }

    fn cast_type(&self, written: &ast::TypeName) -> Option<Result<(TypeId, Modifier)>> {
        Some(Ok((types::affinity(&written.name.name.text), Modifier::new())))
    }

    fn column_type(
        &self,
        catalog: &mut Catalog,
        written: &ast::TypeName,
        strict: bool,
    ) -> Option<Result<(TypeId, Modifier)>> {
        Some(Ok((types::declared(catalog, &written.name.name.text, strict), Modifier::new())))
    }

    fn collation(&self, catalog: &Catalog, name: &ast::Name) -> Option<Result<CollationId>> {
        Some(collation_named(catalog, &name.text).ok_or_else(|| {
            let message = format!("collation \"{}\" does not exist", name.text);
            Diagnostic::error(Code::UnknownObject, name.span, message)
                .suggest(&name.text, ["binary", "nocase", "rtrim"])
        }))
    }

    fn reported(&self, _: &Catalog, id: TypeId, mut ty: Type) -> Type {
        let condition = (id == TypeId::BOOL).then(|| "BOOLEAN".to_owned());
        Type { declared: ty.domains.pop().or(condition).or(ty.declared.take()), ..ty }
    }
}
