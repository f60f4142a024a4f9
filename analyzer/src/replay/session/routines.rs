//! Functions, procedures and aggregates.

use std::sync::Arc;

use super::Session;
use super::dependencies::{Object, Part};
use super::refusals::{duplicate, invalid, wrong_kind};
use crate::algebra::{NullRule, Uses};
use crate::catalog::{Body, Function, FunctionKind, OutputParameter, Parameter, TypeKind};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::{FunctionId, SchemaId, TypeId};
use crate::syntax::ast::QualifiedName;
use crate::syntax::ddl::{
    self, CreateAggregate, CreateRoutine, Detail, Mode, ObjectKind, ObjectName, RoutineOptions,
    TypeRef,
};
use crate::syntax::lexer::tokenize;
use crate::syntax::parse::Parser;

/// A function with no body of ours, of which nothing is known but its types.
pub(super) fn plain_function(
    schema: SchemaId,
    name: &str,
    params: &[TypeId],
    returns: TypeId,
) -> Function {
    Function {
        schema,
        name: name.to_owned(),
        kind: FunctionKind::Plain,
        params: params.iter().map(|ty| Parameter { name: String::new(), ty: *ty }).collect(),
        defaults: 0,
        variadic: false,
        returns,
        returns_set: false,
        outputs: Vec::new(),
        strict: false,
        volatile: false,
        stable: false,
        nulls: NullRule::Unknown,
        body: None,
        uses: Uses::default(),
        extension: None,
    }
}

fn input_types(function: &Function) -> impl Iterator<Item = TypeId> {
    function.params.iter().map(|param| param.ty)
}

fn apply_options(function: &mut Function, options: &RoutineOptions) {
    function.strict = options.strict.unwrap_or(function.strict);
    function.volatile = options.volatile.unwrap_or(function.volatile);
    function.stable = options.stable.unwrap_or(function.stable);
    let mut paths =
        options.settings.iter().filter(|set| matches!(&*set.name, "search_path" | "all"));
    if let Some((body, setting)) = function.body.as_mut().zip(paths.next_back()) {
        Arc::make_mut(body).search_path = setting.values.clone();
    }
}

impl Session<'_> {
    pub(super) fn overload(
        &self,
        schema: SchemaId,
        name: &str,
        params: &[TypeId],
    ) -> Option<FunctionId> {
        let mut named = self.catalog.functions.named(name);
        named
            .find(|(_, f)| f.schema == schema && input_types(f).eq(params.iter().copied()))
            .map(|(id, _)| id)
    }

    /// The function of this name, if it has no overloads.
    pub(super) fn only_function(&self, name: &QualifiedName) -> Option<FunctionId> {
        match self.catalog.find_functions(name).ok()?[..] {
            [(only, _)] => Some(only),
            _ => None,
        }
    }

    /// The first function on the path that has this name and passes the test.
    pub(super) fn function_where(
        &self,
        name: &QualifiedName,
        test: impl Fn(&Function) -> bool,
    ) -> Result<FunctionId> {
        let overloads = self.catalog.find_functions(name)?;
        let fitting = overloads.iter().filter(|(id, _)| test(self.catalog.function(*id)));
        fitting.min_by_key(|(_, place)| *place).map(|(id, _)| *id).ok_or_else(|| {
            let detail = if overloads.is_empty() { "" } else { " with these parameters" };
            let message = format!("function \"{name}\" does not exist{detail}");
            let names = self.catalog.functions.iter().map(|(_, function)| &*function.name);
            Diagnostic::error(Code::UnknownFunction, name.name.span, message)
                .suggest(&name.name.text, names.filter(|_| overloads.is_empty()))
        })
    }

    pub(super) fn function_taking(
        &self,
        name: &QualifiedName,
        params: &[TypeId],
    ) -> Result<FunctionId> {
        self.function_where(name, |function| input_types(function).eq(params.iter().copied()))
    }

    pub(super) fn routine_named(&mut self, object: &ObjectName) -> Result<FunctionId> {
        let name = &object.name;
        let Detail::Parameters(parameters) = &object.detail else {
            let wanted = |function: &Function| match object.kind {
                ObjectKind::Routine => true,
                kind => {
                    (kind == ObjectKind::Procedure) == (function.kind == FunctionKind::Procedure)
                }
            };
            let first = self.function_where(name, wanted)?;
            let differs = |other: &Function| {
                wanted(other) && !input_types(other).eq(input_types(self.catalog.function(first)))
            };
            return match self.function_where(name, differs) {
                Err(_) => Ok(first),
                Ok(_) => {
                    let message = format!("more than one function is named \"{name}\"");
                    Err(Diagnostic::error(Code::AmbiguousCall, name.span(), message)
                        .help("give its parameters' types"))
                }
            };
        };
        let inputs = parameters.iter().filter(|parameter| parameter.mode != Mode::Out);
        let types = inputs
            .map(|parameter| self.type_referred(&parameter.ty))
            .collect::<Result<Vec<_>>>()?;
        // A procedure may be named with its OUT parameters too, and without their modes.
        self.function_taking(name, &types).or_else(|error| {
            let whole = |function: &Function| {
                let outputs = function.outputs.iter().filter(|output| {
                    !function
                        .params
                        .iter()
                        .any(|param| (&param.name, param.ty) == (&output.name, output.ty))
                });
                let mut all: Vec<_> =
                    input_types(function).chain(outputs.map(|output| output.ty)).collect();
                let mut given = types.clone();
                all.sort();
                given.sort();
                function.kind == FunctionKind::Procedure
                    && !function.outputs.is_empty()
                    && all == given
            };
            self.function_where(name, whole).map_err(|_| error)
        })
    }

    fn type_referred(&mut self, ty: &TypeRef) -> Result<TypeId> {
        match ty {
            TypeRef::Named(name) => self.type_named(name).map(|(ty, _)| ty),
            TypeRef::OfColumn(name) => {
                self.column_named(name).map(|(table, slot)| self.relation(table).columns[slot].ty)
            }
        }
    }

    /// A function with these parameters, which returns what its OUT parameters imply.
    fn with_parameters(
        &mut self,
        name: &QualifiedName,
        parameters: &[ddl::Parameter],
    ) -> Result<Function> {
        let mut function =
            plain_function(self.creation_schema(name)?, &name.name.text, &[], TypeId::VOID);
        for parameter in parameters {
            let (name, ty) = (parameter.name.clone(), self.type_referred(&parameter.ty)?);
            if matches!(parameter.mode, Mode::Out | Mode::InOut) {
                function.outputs.push(OutputParameter {
                    name: name.clone(),
                    ty,
                    never_null: false,
                });
            }
            if parameter.mode != Mode::Out {
                function.params.push(Parameter { name, ty });
                function.variadic = parameter.mode == Mode::Variadic;
                function.defaults =
                    if parameter.default.is_some() { function.defaults + 1 } else { 0 };
            }
        }
        function.returns = match &function.outputs[..] {
            [] => TypeId::VOID,
            [only] => only.ty,
            _ => TypeId::RECORD,
        };
        Ok(function)
    }

    pub(super) fn create_routine(&mut self, routine: CreateRoutine) -> Result<()> {
        let CreateRoutine { name, options, .. } = &routine;
        let mut function = self.with_parameters(name, &routine.parameters)?;
        let language = options.language.clone().unwrap_or_else(|| "sql".to_owned());
        if routine.procedure {
            function.kind = FunctionKind::Procedure;
            function.returns =
                if function.outputs.is_empty() { TypeId::VOID } else { TypeId::RECORD };
        } else if let Some(returns) = &routine.returns {
            // A base type's input function is the first to name it.
            if let TypeRef::Named(ty) = returns
                && matches!(&*language, "c" | "internal")
                && self.catalog.find_type(&ty.name).is_none()
            {
                self.create_shell_type(&ty.name)?;
            }
            function.returns = self.type_referred(returns)?;
        } else if function.outputs.is_empty() {
            return Err(invalid(
                "42P13",
                name.span(),
                "a function needs RETURNS or an OUT parameter",
            ));
        }
        if options.window {
            function.kind = FunctionKind::Window;
        }
        let text = options.body.clone().unwrap_or_default();
        if options.inline {
            function.uses = self.body_uses(&text);
        }
        let defaults =
            routine.parameters.iter().filter_map(|parameter| parameter.default.clone()).collect();
        let mut call_params = Vec::new();
        for parameter in routine.parameters.iter().filter(|_| routine.procedure) {
            call_params.push(Parameter {
                name: parameter.name.clone(),
                ty: self.type_referred(&parameter.ty)?,
            });
        }
        function.body = Some(Arc::new(Body {
            language,
            text,
            defaults,
            call_params,
            search_path: None,
            trigger: None,
        }));
        (function.returns_set, function.volatile) = (routine.returns_set, true);
        apply_options(&mut function, options);
        self.add_function(name, function, routine.replace)
    }

    /// The relations and the migrations' functions that SQL text evidently names.
    fn body_uses(&self, text: &str) -> Uses {
        let (mut p, mut uses) = (Parser::new(tokenize(text, 0)), Uses::default());
        while !p.at_end() {
            p.eat_all(&["distinct", "from"]);
            let source = p.eat_any(&["from", "join", "into", "update"]).is_some();
            match p.at_name().then(|| p.qualified_name()) {
                Some(Ok(name)) if p.is("(") && self.only_function(&name).is_some() => {
                    uses.functions.extend(self.only_function(&name));
                }
                Some(Ok(name)) if source => {
                    uses.relations.extend(self.catalog.find_relation(&name))
                }
                Some(Ok(_)) => {}
                _ => _ = p.advance(),
            }
        }
        uses
    }

    fn add_function(
        &mut self,
        name: &QualifiedName,
        mut function: Function,
        replace: bool,
    ) -> Result<()> {
        let params: Vec<_> = input_types(&function).collect();
        let Some(id) = self.overload(function.schema, &function.name, &params) else {
            let id = FunctionId(self.catalog.fresh_id());
            self.catalog.functions.insert(id, function);
            return Ok(());
        };
        let old = self.catalog.function(id);
        let fields = |f: &Function| -> Vec<_> {
            f.outputs.iter().filter(|_| f.outputs.len() > 1).map(|o| o.ty).collect()
        };
        let renamed =
            |(old, new): (&Parameter, &Parameter)| !old.name.is_empty() && old.name != new.name;
        let fault = if !replace {
            return Err(duplicate("42723", "function", &name.name));
        } else if old.kind != function.kind {
            return Err(wrong_kind(&name.name, "a routine of this kind"));
        } else if (old.returns, old.returns_set, fields(old))
            != (function.returns, function.returns_set, fields(&function))
        {
            "change its result type"
        } else if old.params.iter().zip(&function.params).any(renamed) {
            "rename its parameters"
        } else if old.defaults > function.defaults {
            "remove a parameter's default"
        } else {
            function.extension = old.extension.clone();
            self.replace_function(id, function);
            return Ok(());
        };
        let error = invalid("42P13", name.span(), format!("replacing \"{name}\" cannot {fault}"));
        Err(error.help("drop the function first"))
    }

    pub(super) fn alter_routine(&mut self, id: FunctionId, options: &RoutineOptions) {
        let mut function = self.catalog.function(id).clone();
        apply_options(&mut function, options);
        self.replace_function(id, function);
    }

    fn replace_function(&mut self, id: FunctionId, function: Function) {
        // The server checks no row again, and those that passed may hold a NULL argument.
        if function.strict && !self.catalog.function(id).strict {
            for link in self.dependents(&Object::Function(id)) {
                if let Object::Part(table, Part::Check(name)) = link.dependent {
                    let checks = self.edit(table).checks.iter_mut();
                    checks
                        .filter(|check| check.name == name)
                        .for_each(|check| check.condition.bound = None);
                }
            }
        }
        self.catalog.functions.insert(id, function);
    }

    pub(super) fn create_aggregate(&mut self, aggregate: &CreateAggregate) -> Result<()> {
        let CreateAggregate { name, options, .. } = aggregate;
        let mut function = self.with_parameters(name, &aggregate.parameters)?;
        let required = |key: &str| {
            let message = format!("an aggregate needs {}", key.to_uppercase());
            // An older spelling ends in 1.
            let found = options.name(key).or_else(|| options.name(&format!("{key}1")));
            found.ok_or_else(|| invalid("42P13", name.span(), message))
        };
        let (state, _) = self.type_named(&required("stype")?)?;
        function.uses.types.insert(state);
        function.uses.functions.extend(self.only_function(&required("sfunc")?.name));
        function.returns = state;
        if let Some(last) = options.name("finalfunc") {
            let extra = if options.flag("finalfunc_extra") == Some(true) {
                function.params.len()
            } else {
                aggregate.direct.unwrap_or(0)
            };
            let arguments: Vec<_> =
                [state].into_iter().chain(input_types(&function).take(extra)).collect();
            let id = self.function_taking(&last.name, &arguments).or_else(|_| {
                let fits = |(param, argument): (TypeId, &TypeId)| {
                    param == *argument || self.is_pseudo(param)
                };
                self.function_where(&last.name, |f| {
                    f.params.len() == arguments.len() && input_types(f).zip(&arguments).all(fits)
                })
                .or_else(|_| self.function_where(&last.name, |f| f.params.len() == arguments.len()))
            })?;
            function.uses.functions.insert(id);
            function.returns = self.result_for(self.catalog.function(id), &arguments);
        }
        function.kind = match aggregate.direct {
            None => FunctionKind::Aggregate,
            Some(_) if options.flag("hypothetical") == Some(true) && function.variadic => {
                FunctionKind::Hypothetical
            }
            Some(direct) => FunctionKind::OrderedSet { direct },
        };
        self.add_function(name, function, aggregate.replace)
    }

    fn is_pseudo(&self, ty: TypeId) -> bool {
        matches!(self.catalog.type_def(ty).kind, TypeKind::Pseudo)
    }

    /// A function's result type, with a polymorphic one settled as far as these arguments do.
    fn result_for(&self, function: &Function, arguments: &[TypeId]) -> TypeId {
        let is_array = |ty| matches!(ty, TypeId::ANYARRAY | TypeId::ANYCOMPATIBLEARRAY);
        let is_element =
            |ty| matches!(ty, TypeId::ANYELEMENT | TypeId::ANYNONARRAY | TypeId::ANYCOMPATIBLE);
        let mut known =
            input_types(function).zip(arguments).filter(|(_, ty)| !self.is_pseudo(**ty));
        let element = known.find_map(|(param, argument)| match is_array(param) {
            true => self.catalog.element_type(*argument),
            false => is_element(param).then_some(*argument),
        });
        match element {
            Some(element) if is_element(function.returns) => element,
            Some(element) if is_array(function.returns) => {
                self.catalog.type_def(element).array.unwrap_or(element)
            }
            _ => function.returns,
        }
    }
}
