//! From a call or an operator, as written, to the one function that the server would run.

use super::best_match::{Failure, best_match};
use super::casts::{STRING_CATEGORY, cast};
use super::polymorphism::{Bindings, is_polymorphic};
use crate::algebra::CastMethod;
use crate::catalog::{CastContext, Catalog, Function};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::rules::{CallShape, Callee, Overload};
use crate::ids::{FunctionId, OperatorId, TypeId};
use crate::span::Span;
use crate::syntax::ast::QualifiedName;

/// A function, with its parameters lined up against the arguments of one call.
struct Candidate {
    id: FunctionId,
    types: Vec<TypeId>,
    positions: Vec<usize>,
    /// Of two with the same types the lower wins: earlier on the path, then not variadic.
    rank: (usize, bool),
    ambiguous: bool,
}

fn variadic_element(catalog: &Catalog, declared: TypeId) -> TypeId {
    match declared {
        TypeId::ANYARRAY => TypeId::ANYELEMENT,
        TypeId::ANYCOMPATIBLEARRAY => TypeId::ANYCOMPATIBLE,
        _ => catalog.element_type(declared).unwrap_or(declared),
    }
}

fn line_up(catalog: &Catalog, id: FunctionId, place: usize, call: &CallShape) -> Option<Candidate> {
    let function = catalog.function(id);
    let (params, given) = (function.called_with(), call.types.len());
    let expands = function.variadic && !call.spread && given >= params.len();
    if (given > params.len() && !expands) || (expands && !call.names.is_empty()) {
        return None;
    }
    let mut positions: Vec<usize> = (0..given - call.names.len()).collect();
    for name in call.names {
        let position = params.iter().position(|param| param.name == *name);
        positions.push(position.filter(|position| !positions.contains(position))?);
    }
    if !(0..params.len().saturating_sub(function.defaults)).all(|at| positions.contains(&at)) {
        return None;
    }
    let ty = |position: &usize| match expands && position + 1 >= params.len() {
        true => variadic_element(catalog, params[params.len() - 1].ty),
        false => params[*position].ty,
    };
    let types = positions.iter().map(ty).collect();
    Some(Candidate { id, types, positions, rank: (place, expands), ambiguous: false })
}

fn candidates(catalog: &Catalog, call: &CallShape) -> Result<Vec<Candidate>> {
    let mut found: Vec<Candidate> = Vec::new();
    for (id, place) in catalog.find_functions(call.name)? {
        let Some(candidate) = line_up(catalog, id, place, call) else { continue };
        match found.iter_mut().find(|other| other.types == candidate.types) {
            None => found.push(candidate),
            Some(other) if candidate.rank < other.rank => *other = candidate,
            Some(other) => other.ambiguous |= candidate.rank == other.rank,
        }
    }
    Ok(found)
}

/// `name(x)` is a cast if `name` is a type that `x` reaches without a function.
fn as_cast(catalog: &Catalog, call: &CallShape) -> Option<TypeId> {
    let (&[from], []) = (call.types, call.names) else { return None };
    let to = catalog.find_type(call.name).filter(|ty| catalog.composite(*ty).is_none())?;
    let row = from == TypeId::RECORD || catalog.composite(from).is_some();
    let string = catalog.type_def(to).category == STRING_CATEGORY;
    let is_cast = match cast(catalog, from, to, CastContext::Explicit)? {
        _ if from == TypeId::UNKNOWN => call.literal || string,
        CastMethod::Relabel | CastMethod::Fit => true,
        CastMethod::Text => !(row && string),
        CastMethod::Function(_) | CastMethod::Parts => false,
    };
    is_cast.then_some(to)
}

pub(super) fn function(catalog: &Catalog, call: &CallShape) -> Result<Callee> {
    // The standard's JSON aggregates give jsonb if they are given any.
    if let Some(rest) = call.name.name.text.strip_prefix("json_")
        && call.keyword
        && call.types.contains(&TypeId::JSONB)
    {
        let name = QualifiedName::system(&format!("jsonb_{rest}"), call.name.span());
        return function(catalog, &CallShape { name: &name, ..*call });
    }
    let mut found = candidates(catalog, call)?;
    let chosen = match found.iter().position(|candidate| candidate.types == call.types) {
        Some(exact) => Ok(exact),
        None => match as_cast(catalog, call) {
            Some(ty) => return Ok(Callee::Cast(ty)),
            None => {
                let lists: Vec<&[TypeId]> = found.iter().map(|c| c.types.as_slice()).collect();
                best_match(catalog, call.types, &lists)
            }
        },
    };
    let chosen = match chosen {
        Ok(position) if !found[position].ambiguous => found.swap_remove(position),
        Err(Failure::NoMatch) => return Err(unknown_function(catalog, call)),
        _ => {
            return Err(ambiguous(
                format!("function {}", written(catalog, call)),
                call.name.span(),
            ));
        }
    };
    let returns = catalog.function(chosen.id).returns;
    let overload = instantiate(catalog, chosen.id, call.types, &chosen.types, returns, call.name)?;
    Ok(Callee::Function(overload, chosen.positions))
}

pub(super) fn operator(
    catalog: &Catalog,
    name: &QualifiedName,
    operands: &[TypeId],
) -> Result<Overload<OperatorId>> {
    let mut found = catalog.find_operators(name)?;
    found.retain(|(id, _)| catalog.operator(*id).left.is_some() == (operands.len() == 2));
    found.sort_by_key(|(_, place)| *place);
    let signature = |id: OperatorId| {
        let operator = catalog.operator(id);
        [operator.left.unwrap_or(operator.right), operator.right]
    };
    let exactly = |left: TypeId, right: TypeId| {
        found.iter().map(|(id, _)| *id).find(|id| signature(*id) == [left, right])
    };
    // An untyped operand is first tried as the type of the other one.
    let exact = match *operands {
        [TypeId::UNKNOWN, ty] | [ty, TypeId::UNKNOWN] => {
            exactly(ty, ty).or_else(|| exactly(catalog.base_type(ty), catalog.base_type(ty)))
        }
        _ => exactly(operands[0], operands[operands.len() - 1]),
    };
    let skipped = 2 - operands.len();
    let id = match exact {
        Some(id) => id,
        None => {
            let mut signatures: Vec<([TypeId; 2], OperatorId)> = Vec::new();
            for (id, _) in &found {
                let types = signature(*id);
                let shadowed = || signatures.iter().any(|(earlier, _)| *earlier == types);
                if catalog.operator(*id).schema == catalog.operator(found[0].0).schema
                    || !shadowed()
                {
                    signatures.push((types, *id));
                }
            }
            let lists: Vec<&[TypeId]> =
                signatures.iter().map(|(types, _)| &types[skipped..]).collect();
            let position = best_match(catalog, operands, &lists)
                .map_err(|failure| operator_error(catalog, name, operands, failure))?;
            signatures[position].1
        }
    };
    instantiate(
        catalog,
        id,
        operands,
        &signature(id)[skipped..],
        catalog.operator(id).returns,
        name,
    )
}

fn instantiate<Id>(
    catalog: &Catalog,
    id: Id,
    actual: &[TypeId],
    declared: &[TypeId],
    returns: TypeId,
    name: &QualifiedName,
) -> Result<Overload<Id>> {
    let generic = is_polymorphic(returns) || declared.iter().any(|ty| is_polymorphic(*ty));
    let bindings =
        generic.then(|| Bindings::of(catalog, actual, declared)).flatten().unwrap_or_default();
    let apply = |declared: TypeId| {
        bindings.apply(catalog, declared).ok_or_else(|| {
            let declared = catalog.type_name(declared);
            let message = format!("cannot tell which type {declared} stands for in `{name}`");
            Diagnostic::error(Code::TypeMismatch, name.span(), message)
                .help("give an argument its type with a cast, as in `$1::int8`")
        })
    };
    let target = |(actual, declared): (&TypeId, &TypeId)| match *declared {
        TypeId::ANY => Ok(*actual),
        declared => apply(declared),
    };
    let targets = actual.iter().zip(declared).map(target).collect::<Result<_>>()?;
    Ok(Overload { id, targets, returns: apply(returns)? })
}

pub(super) fn output_types(catalog: &Catalog, function: &Function, args: &[TypeId]) -> Vec<TypeId> {
    let declared: Vec<TypeId> = function.params.iter().map(|param| param.ty).collect();
    let bindings = Bindings::of(catalog, args, &declared).unwrap_or_default();
    function.outputs.iter().map(|out| bindings.apply(catalog, out.ty).unwrap_or(out.ty)).collect()
}

fn written(catalog: &Catalog, call: &CallShape) -> String {
    let positional = call.types.len() - call.names.len();
    let argument = |(at, ty): (usize, &TypeId)| match at.checked_sub(positional) {
        Some(named) => format!("{} => {}", call.names[named], catalog.type_name(*ty)),
        None => catalog.type_name(*ty),
    };
    let arguments: Vec<String> = call.types.iter().enumerate().map(argument).collect();
    format!("{}({})", call.name, arguments.join(", "))
}

fn ambiguous(what: String, span: Span) -> Diagnostic {
    Diagnostic::error(Code::AmbiguousCall, span, format!("{what} is not unique"))
        .help("several overloads fit; choose one with a cast, as in `$1::int8`")
}

fn unknown_function(catalog: &Catalog, call: &CallShape) -> Diagnostic {
    const MOST_LISTED: usize = 6;
    let name = &call.name.name;
    let message = format!("function {} does not exist", written(catalog, call));
    let error = Diagnostic::error(Code::UnknownFunction, name.span, message);
    let signature = |(id, _): &(FunctionId, usize)| {
        let params = &catalog.function(*id).params;
        let types: Vec<String> = params.iter().map(|param| catalog.type_name(param.ty)).collect();
        format!("({})", types.join(", "))
    };
    let overloads = catalog.find_functions(call.name).unwrap_or_default();
    if !overloads.is_empty() {
        let listed: Vec<String> = overloads.iter().take(MOST_LISTED).map(signature).collect();
        let more = if overloads.len() > MOST_LISTED { " and others" } else { "" };
        return error.help(format!(
            "`{}` takes {}{more}; add a cast",
            name.text,
            listed.join(", ")
        ));
    }
    if let Some((_, elsewhere)) = catalog.functions.named(&name.text).next() {
        let schema = &catalog.schemas[&elsewhere.schema];
        return error.help(format!("did you mean `{schema}.{}`?", name.text));
    }
    if let Some(extension) = catalog.builtins.extension_with(&name.text) {
        return error.help(format!("add `CREATE EXTENSION \"{extension}\"` to a migration"));
    }
    let declare = format!(
        "if the server has it, declare it in a schema file: \
         `CREATE FUNCTION {}(…) RETURNS … LANGUAGE c AS ''`",
        name.text
    );
    let own = catalog.functions.iter().map(|(_, function)| function.name.as_str());
    let mut error = error.suggest(&name.text, own.chain(catalog.builtins.function_names()));
    error.help = Some(error.help.map_or(declare.clone(), |close| format!("{close} Or, {declare}")));
    error
}

fn operator_error(
    catalog: &Catalog,
    name: &QualifiedName,
    operands: &[TypeId],
    failure: Failure,
) -> Diagnostic {
    let mut words: Vec<String> = operands.iter().map(|ty| catalog.type_name(*ty)).collect();
    words.insert(operands.len() - 1, name.to_string());
    let operator = format!("operator {}", words.join(" "));
    match failure {
        Failure::Ambiguous => ambiguous(operator, name.span()),
        Failure::NoMatch => Diagnostic::error(
            Code::UnknownOperator,
            name.span(),
            format!("{operator} does not exist"),
        )
        .help("no overload takes these types; add a cast"),
    }
}
