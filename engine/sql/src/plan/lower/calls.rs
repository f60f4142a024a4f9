//! Finds the code of each function that is called.

use std::sync::Arc;

use rowproof_analyzer::algebra::{ColumnId, Expr, ExprKind, Rel, Special, TableCall};
use rowproof_analyzer::catalog::{Function, OutputParameter};
use rowproof_analyzer::engine;
use rowproof_analyzer::ids::{FunctionId, SchemaId, TypeId};
use rowproof_values::registry::{self, Call};
use rowproof_values::{Kind as TypeKind, Type};

use super::fold;
use super::{Lowerer, containers};
use crate::access::{catalog_set, session_function};
use crate::error::{Error, Result};
use crate::plan::tree::{Col, Node, Op, Scalar, SetCall, builtin};
use crate::vm::operators::{Producer, Source};
use crate::vm::{Body, Callee, Purity};

/// The one entry in the registry for all the SQL/JSON functions.
const SQL_JSON: &str = "sql_json";

fn site(args: &[Scalar], result: &Type, spread: bool) -> Call {
    let mut call = Call::new(args.iter().map(|arg| arg.ty.clone()).collect(), result.clone());
    call.spread = spread;
    call
}

fn purity(function: &Function) -> Purity {
    match (function.volatile, function.stable) {
        (true, _) => Purity::Volatile,
        (false, true) => Purity::Stable,
        (false, false) => Purity::Immutable,
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn is_built_in(&self, function: &Function) -> bool {
        matches!(function.schema, SchemaId::SYSTEM | SchemaId::INFORMATION)
            && function.body.is_none()
            || function.extension.is_some()
    }

    /// The names of its parameters' types, by which the registry knows it.
    pub(super) fn declared(&self, function: &Function) -> Vec<&'a str> {
        function
            .params
            .iter()
            .map(|param| self.schema.catalog.type_def(param.ty).name.as_str())
            .collect()
    }

    fn arguments(&mut self, function: &Function, args: &[Expr]) -> Result<Vec<Scalar>> {
        let mut lowered = Vec::new();
        for (at, arg) in args.iter().enumerate() {
            lowered.push(match &function.body {
                _ if arg.kind != ExprKind::Omitted => self.expr(arg)?,
                Some(body) => {
                    let text = body
                        .defaults
                        .get((at + body.defaults.len()).wrapping_sub(function.params.len()));
                    let text = text.ok_or_else(|| Error::internal("a lost default"))?;
                    self.expr(&engine::bind_default(&self.schema.catalog, text, arg.ty)?)?
                }
                None => {
                    let value =
                        registry::default_argument(&function.name, &self.declared(function), at)?;
                    Scalar::constant(value, self.ty(arg.ty)?)
                }
            });
        }
        Ok(lowered)
    }

    /// Gathers the arguments of a variadic parameter into its array, and says whether there is one.
    fn pack(&self, function: &Function, args: &mut Vec<Scalar>) -> Result<bool> {
        let Some(last) =
            function.params.last().filter(|last| function.variadic && last.ty != TypeId::ANY)
        else {
            return Ok(false);
        };
        let items = args.split_off(function.params.len() - 1);
        let catalog = &self.schema.catalog;
        match &items[..] {
            // It was left to its default, which is the whole array.
            [whole] if whole.ty.oid() == last.ty.0 => args.extend(items),
            _ => {
                let array =
                    items.first().and_then(|item| catalog.type_def(TypeId(item.ty.oid())).array);
                args.push(containers::array(
                    items,
                    self.ty(last.ty).or_else(|_| self.ty(array.unwrap_or(last.ty)))?,
                ));
            }
        }
        Ok(true)
    }

    /// For a function with several outputs, a record type that knows them.
    fn result_type(&self, function: &Function, ty: Type) -> Type {
        let field = |(at, output): (usize, &OutputParameter)| {
            let name = if output.name.is_empty() {
                format!("column{}", at + 1)
            } else {
                output.name.clone()
            };
            self.ty(output.ty).ok().map(|ty| (name, ty))
        };
        let fields: Option<Vec<_>> = function.outputs.iter().enumerate().map(field).collect();
        fields
            .filter(|fields| fields.len() > 1 && *ty.kind() == TypeKind::Record)
            .map_or(ty, Type::record)
    }

    pub(super) fn call(
        &mut self,
        id: FunctionId,
        spread: bool,
        args: &[Expr],
        ty: Type,
    ) -> Result<Scalar> {
        let function = self.schema.catalog.function(id);
        if self.is_built_in(function) && function.name == "pg_typeof" {
            return Ok(Scalar::constant(i64::from(args[0].ty.0).into(), ty));
        }
        let args = self.arguments(function, args)?;
        self.function(id, args, self.result_type(function, ty), spread)
    }

    pub(super) fn function(
        &mut self,
        id: FunctionId,
        mut args: Vec<Scalar>,
        ty: Type,
        spread: bool,
    ) -> Result<Scalar> {
        let function = self.schema.catalog.function(id);
        let changing = if function.volatile { Purity::Volatile } else { Purity::Stable };
        let (strict, spread) = (function.strict, spread || self.pack(function, &mut args)?);
        let (body, purity) = if !self.is_built_in(function) {
            (Body::Routine(self.routine(id, &args, &ty)?), changing)
        } else if let Some(function) = session_function(&function.name) {
            (Body::Session(Box::new(function)), changing)
        } else {
            let code = registry::scalar(&function.name, &self.declared(function))?;
            (Body::Library(code, site(&args, &ty, spread)), purity(function))
        };
        Ok(fold::call(Callee { name: function.name.clone(), strict, purity, body }, args, ty))
    }

    pub(super) fn special(&mut self, special: &Special, args: &[Expr], ty: Type) -> Result<Scalar> {
        let name = special.name;
        let (code, args) = match name {
            "merge_action" => {
                return Ok(Scalar::of(
                    self.scope.action.ok_or_else(|| Error::internal("no MERGE"))?,
                    ty,
                ));
            }
            _ if name.contains("json") => {
                (registry::scalar(SQL_JSON, &[])?, self.with_options(special, args)?)
            }
            _ => (registry::scalar(name, &[])?, Vec::new()),
        };
        let body = Body::Library(code, site(&args, &ty, false));
        let value = Scalar::call(
            Callee { name: name.into(), strict: false, purity: Purity::Stable, body },
            args,
            ty,
        );
        // A clock's only option is its precision.
        Ok(match special.options.parse::<i32>() {
            Ok(precision) => super::casts::fitted(value, &[precision.min(6)], true),
            Err(_) => self.checked(value),
        })
    }

    /// The arguments of an SQL/JSON function, after its name and its options.
    fn with_options(&mut self, special: &Special, args: &[Expr]) -> Result<Vec<Scalar>> {
        let words = [special.name, &special.options]
            .map(|text| Scalar::constant(text.into(), builtin(TypeKind::Text)));
        Ok(words.into_iter().chain(self.exprs(args)?).collect())
    }

    fn set_call(
        &mut self,
        call: &Expr,
        result: Option<Type>,
        columns: Vec<Col>,
        fields: bool,
    ) -> Result<SetCall> {
        let catalog = &self.schema.catalog;
        let (id, spread) = match (&call.kind, &result) {
            (ExprKind::Call { function, spread }, _) => (Some(*function), *spread),
            (ExprKind::Special(special), Some(result)) if special.name == "json_table" => {
                let args = self.with_options(special, &call.args)?;
                let producer = Producer::Library(
                    registry::set(SQL_JSON, &[])?,
                    Arc::new(site(&args, result, false)),
                );
                let source =
                    Source { name: special.name.into(), strict: false, volatile: false, producer };
                return Ok(SetCall { source, args, columns, fields, declared: None });
            }
            _ => (None, false),
        };
        let Some((id, function)) =
            id.map(|id| (id, catalog.function(id))).filter(|(_, f)| f.returns_set)
        else {
            let value = match (id, result) {
                (Some(id), Some(result)) => self.call(id, spread, &call.args, result)?,
                _ => self.expr(call)?,
            };
            let source = Source {
                name: String::new(),
                strict: false,
                volatile: false,
                producer: Producer::Single,
            };
            return Ok(SetCall { source, args: vec![value], columns, fields, declared: None });
        };
        let mut args = self.arguments(function, &call.args)?;
        let result =
            result.map_or_else(|| self.ty(call.ty).map(|ty| self.result_type(function, ty)), Ok)?;
        let spread = spread || self.pack(function, &mut args)?;
        let producer = match self.is_built_in(function) {
            true => Producer::Library(
                catalog_set(&function.name)
                    .map_or_else(|| registry::set(&function.name, &self.declared(function)), Ok)?,
                Arc::new(site(&args, &result, spread)),
            ),
            false => Producer::Routine(self.routine(id, &args, &result)?),
        };
        let source = Source {
            name: function.name.clone(),
            strict: function.strict,
            volatile: function.volatile,
            producer,
        };
        Ok(SetCall { source, args, columns, fields, declared: None })
    }

    pub(super) fn table_functions(
        &mut self,
        calls: &[TableCall],
        ordinality: Option<ColumnId>,
    ) -> Result<Node> {
        let mut lowered = Vec::new();
        for TableCall { call, columns, fields, modifiers, .. } in calls {
            let plan = self.plan()?;
            let field = |(at, id): (usize, &ColumnId)| {
                let modifier = modifiers.get(at).map_or(&[][..], Vec::as_slice);
                let column = &plan.columns[id.0];
                Ok((column.name.clone(), self.ty(column.ty)?.with_modifier(modifier)))
            };
            let described = (*fields && call.ty == TypeId::RECORD)
                .then(|| columns.iter().enumerate().map(field).collect::<Result<Vec<_>>>());
            let (result, columns) =
                (described.transpose()?.map(Type::record), self.define_all(columns));
            let has_outputs = matches!(call.kind, ExprKind::Call { function, .. }
                if !self.schema.catalog.function(function).outputs.is_empty());
            let declared = result.clone().filter(|_| !has_outputs);
            lowered.push(SetCall { declared, ..self.set_call(call, result, columns, *fields)? });
        }
        Ok(Op::Functions {
            input: Node::unit(),
            calls: lowered,
            ordinality: ordinality.map(|id| self.define(id)),
        }
        .into())
    }

    pub(super) fn expansion(&mut self, input: &Rel, calls: &[(ColumnId, Expr)]) -> Result<Node> {
        let (input, mut lowered) = (self.rel(input)?, Vec::new());
        for (id, call) in calls {
            let columns = vec![self.define(*id)];
            lowered.push(self.set_call(call, None, columns, false)?);
        }
        Ok(Op::Functions { input, calls: lowered, ordinality: None }.into())
    }
}
