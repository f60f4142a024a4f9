//! Running DO blocks, and the functions and procedures that migrations created.

use std::borrow::Cow;

use super::conditions::Outcome;
use super::evaluator::Evaluator;
use super::frame::{Flow, Frame};
use super::routines::{Code, Routine};
use super::rows::Rows;
use super::value::Value;
use crate::catalog::{Function, FunctionKind, OutputParameter};
use crate::ids::TypeId;
use crate::replay::session::Suspects;
use crate::syntax::ast::{Argument, Call, ExprKind};
use crate::syntax::lexer::{Kind, Token, tokenize};
use crate::syntax::parse::Parser;
use crate::syntax::plpgsql::Sql;

/// The argument for each parameter, or `None` where its default applies.
type Arguments = Vec<Option<Value>>;

/// The output parameters that are no inputs.
fn pure_outputs(function: &Function) -> impl Iterator<Item = &OutputParameter> {
    let is_input = |name: &str| !name.is_empty() && function.params.iter().any(|p| p.name == name);
    function.outputs.iter().filter(move |output| !is_input(&output.name))
}

fn bind(function: &Function, call: &Call, values: &[Value]) -> Option<Arguments> {
    let mut given: Vec<_> = call.args.iter().zip(values.iter().cloned()).collect();
    if function.kind == FunctionKind::Procedure {
        // A CALL has an argument for each OUT parameter too. We do not know their places, but
        // only a variable or a NULL makes sense in one.
        for output in pure_outputs(function) {
            let named = given
                .iter()
                .position(|(arg, _)| arg.name.as_ref().is_some_and(|n| n.text == output.name));
            let spare = |(arg, _): &(&Argument, Value)| {
                arg.name.is_none()
                    && matches!(*arg.value.kind, ExprKind::Null | ExprKind::Column(_))
            };
            given.remove(named.or(given.iter().rposition(spare)).or(given.len().checked_sub(1))?);
        }
    }
    let count = function.params.len();
    let mut arguments = vec![None; count];
    if function.variadic && !call.variadic && given.len() >= count {
        let rest = given.split_off(count.checked_sub(1)?).into_iter();
        arguments[count - 1] = Some(Value::Array(rest.map(|(_, value)| value).collect()));
    }
    for (place, (argument, value)) in given.into_iter().enumerate() {
        let place = match &argument.name {
            Some(name) => function.params.iter().position(|param| param.name == name.text)?,
            None => place,
        };
        *arguments.get_mut(place)? = Some(value);
    }
    let required = count.saturating_sub(function.defaults);
    arguments[..required].iter().all(Option::is_some).then_some(arguments)
}

impl Evaluator<'_, '_> {
    pub(super) fn anonymous_block(&mut self, tokens: &[Token]) -> Outcome<()> {
        let mut p = Parser::new(tokens.to_vec());
        let (mut language, mut body) = ("plpgsql".to_owned(), None);
        p.advance();
        while !p.at_end() || body.is_none() {
            if p.eat("language") {
                language = p.string().or_else(|_| p.name())?.text.to_lowercase();
            } else if body.is_none() {
                body = Some((p.peek().clone(), p.string()?).0);
            } else {
                p.expect_end()?;
            }
        }
        let Some(body) = body else { return Ok(()) };
        // The lexer borrows a string's value only where it stands letter for letter in the text.
        let quotes = body.span.range().len().saturating_sub(body.text.len());
        let in_place = matches!(body.text, Cow::Borrowed(_)) && quotes % 2 == 0;
        let routine = Routine::parse(&language, &body.text, body.span.start() + quotes / 2);
        if self.routines.changes(self.session.catalog, &routine) {
            self.enter(&routine, &body.text, Frame { in_place, ..Frame::default() }, None)?;
        }
        Ok(())
    }

    /// `None` unless the call is surely one of a routine that a migration wrote.
    pub(super) fn call_routine(&mut self, call: &Call, values: &[Value]) -> Outcome<Option<Rows>> {
        let catalog = &*self.session.catalog;
        if catalog.functions.named(&call.name.name.text).next().is_none() {
            return Ok(None);
        }
        let mut candidates = Vec::new();
        for (id, place) in catalog.find_functions(&call.name).unwrap_or_default() {
            let function = catalog.function(id);
            if let Some(arguments) = bind(function, call, values) {
                candidates.push((
                    self.misfit(function, call, &arguments),
                    place,
                    function.clone(),
                    arguments,
                ));
            }
        }
        let best = candidates.iter().map(|(misfit, ..)| *misfit).min();
        candidates.retain(|(misfit, ..)| Some(*misfit) == best);
        // A function hides one with the same parameters that is further along the path.
        candidates.sort_by_key(|(_, place, ..)| *place);
        let types = |function: &Function| function.params.iter().map(|p| p.ty).collect::<Vec<_>>();
        candidates.dedup_by_key(|(_, _, function, _)| types(function));
        if candidates.iter().all(|(_, _, function, _)| function.body.is_none()) {
            return Ok(None);
        }
        let (certain, mut result) = (candidates.len() == 1, None);
        for (_, _, function, arguments) in candidates {
            result = self.perhaps(certain, |this| this.invoke(&function, arguments))?;
        }
        self.settle(call.name.name.span);
        Ok(Some(result.filter(|_| certain).unwrap_or(Rows::unknown(Vec::new()))))
    }

    /// How badly the arguments suit the parameters, as far as their values and casts tell.
    fn misfit(&self, function: &Function, call: &Call, arguments: &Arguments) -> usize {
        let catalog = &*self.session.catalog;
        let each =
            function.params.iter().zip(arguments).enumerate().map(|(place, (param, value))| {
                let written = call.args.get(place).filter(|arg| arg.name.is_none());
                let declared = match written.map(|arg| &*arg.value.kind) {
                    Some(ExprKind::Cast(_, ty)) => self.find_type(ty),
                    Some(ExprKind::Column(names)) if names.len() == 1 => self
                        .frame
                        .find(&names[0].text, None)
                        .and_then(|(at, _)| self.frame.variables[at].ty),
                    _ => None,
                };
                let category = match value {
                    Some(Value::Bool(_)) => 'B',
                    Some(
                        Value::Int(_) | Value::Relation(_) | Value::Schema(_) | Value::Type(_),
                    ) => 'N',
                    Some(Value::Array(_)) => 'A',
                    Some(text @ Value::Text(_)) if text.is_known() => 'S',
                    _ => return usize::from(declared.is_some_and(|ty| ty != param.ty)),
                };
                let wanted = catalog.type_def(param.ty).category;
                match declared {
                    Some(ty) if ty == param.ty => 0,
                    _ if wanted == category => usize::from(declared.is_some()),
                    _ if wanted == 'P' || category == 'S' => 2,
                    _ => 100,
                }
            });
        each.sum()
    }

    fn invoke(&mut self, function: &Function, arguments: Arguments) -> Outcome<Rows> {
        let names = match &function.outputs[..] {
            [] => vec![function.name.clone()],
            outputs => outputs.iter().map(|output| output.name.clone()).collect(),
        };
        let unknown = match function.returns_set {
            true => Rows::unknown(names.clone()),
            false => Rows::certain(names.clone(), [vec![Value::Unknown; names.len()]]),
        };
        let Some(body) = &function.body else { return Ok(unknown) };
        let routine = self.routines.get(body);
        let changes = self.routines.changes(self.session.catalog, &routine);
        if changes && self.calls.pure {
            return Ok(unknown);
        }
        let mut frame = Frame::default();
        let label = Some(&*function.name);
        let first_default = function.params.len().saturating_sub(body.defaults.len());
        for (place, (param, argument)) in function.params.iter().zip(arguments).enumerate() {
            let default = place.checked_sub(first_default).map(|at| &body.defaults[at]);
            let value = match (argument, default) {
                (None, Some(text)) => self.elsewhere(&Sql::select(&tokenize(text, 0)))?,
                (argument, _) => Value::or_unknown(argument),
            };
            frame.declare(label, &param.name, Some(param.ty), self.stored(value, Some(param.ty))?);
        }
        let nulls: Vec<_> = frame.values().iter().map(Value::is_null).collect();
        if function.strict && nulls.contains(&Some(true)) {
            let row = (!function.returns_set).then(|| vec![Value::Null; names.len()]);
            return Ok(Rows::certain(names, row));
        }
        for output in pure_outputs(function) {
            frame.declare(label, &output.name, Some(output.ty), Value::Null);
        }
        frame.outputs = function.outputs.iter().map(|output| output.name.clone()).collect();
        frame.parameters = 0..frame.variables.len();
        let certain = !function.strict || !nulls.contains(&None);
        let path = body
            .search_path
            .clone()
            .map(|own| std::mem::replace(&mut self.session.catalog.search_path, own));
        let enter = |this: &mut Self| this.enter(&routine, &body.text, frame, Some(function));
        let rows = self.perhaps(certain, |this| match changes {
            true => enter(this),
            false => this.briefly(enter).map(Option::flatten),
        });
        if let Some(path) = path {
            self.session.catalog.search_path = path;
        }
        let Some(mut rows) = rows?.flatten().filter(|_| certain) else { return Ok(unknown) };
        if !function.outputs.is_empty() || rows.columns.len() == 1 {
            rows.rows.iter_mut().for_each(|(values, _)| values.resize(names.len(), Value::Unknown));
            rows.columns = names;
        }
        Ok(rows)
    }

    /// Evaluates an expression that sees no variables, and is in no place of this migration.
    fn elsewhere(&mut self, sql: &Sql) -> Outcome<Value> {
        let (caller, place) = (std::mem::take(&mut self.frame), self.place);
        let value = self.expression(sql);
        (self.frame, self.place) = (caller, place);
        value
    }

    /// Runs a body in its own frame. There are no rows where we do not know the result.
    fn enter(
        &mut self,
        routine: &Routine,
        text: &str,
        frame: Frame,
        function: Option<&Function>,
    ) -> Outcome<Option<Rows>> {
        let frame = Frame { prefers_variables: routine.prefers_variables, ..frame };
        let caller = std::mem::replace(&mut self.frame, frame);
        let (place, start) = (self.place, self.start());
        let rows = self.deeper(|this| match &routine.code {
            Code::Plpgsql(block) => {
                this.frame.declare(None, "found", None, Value::Bool(false));
                let flow = this.statements(block)?;
                match (this.arrive(flow, start, |flow| *flow == Flow::Return), function) {
                    (Flow::Next, Some(function)) => this.result(function),
                    _ => Ok(None),
                }
            }
            Code::Sql(statements) => {
                let last = statements.iter().try_fold(None, |_, sql| this.run(sql).map(Some))?;
                Ok(last.map(|rows| match function.is_some_and(|function| function.returns_set) {
                    true => rows,
                    false => Rows::certain(rows.columns.clone(), [rows.first()]),
                }))
            }
            Code::Opaque => {
                if this.routines.changes(this.session.catalog, routine) {
                    this.doubt_opaque(text);
                }
                Ok(None)
            }
        });
        (self.frame, self.place, self.region) = (caller, place, start.1);
        rows
    }

    fn doubt_opaque(&mut self, text: &str) {
        let why = "it runs code that is not in SQL or in PL/pgSQL as rowproof reads it";
        let words = [Token { kind: Kind::String, text: text.into(), span: self.statement }];
        // Such code builds its statements from strings, in which a table may have any name.
        let builds = ["%", "||", "+", "${", "format"].iter().any(|mark| text.contains(mark));
        self.ledger.doubt(
            self.statement,
            why,
            if builds { Suspects::All } else { Suspects::among(&words) },
        );
    }

    /// The values of the OUT parameters, as one row.
    pub(super) fn outputs(&self) -> Rows {
        let names = self.frame.outputs.clone();
        let value = |name: &String| {
            self.frame.find(name, None).map(|(at, _)| self.frame.variables[at].value.clone())
        };
        let row = names
            .iter()
            .map(|name| Value::or_unknown(value(name).filter(|_| !name.is_empty())))
            .collect();
        Rows::certain(names, [row])
    }

    fn result(&mut self, function: &Function) -> Outcome<Option<Rows>> {
        if function.returns_set {
            let parts = std::mem::take(&mut self.frame.yielded).into_iter();
            return Ok(Some(parts.reduce(Rows::followed_by).unwrap_or_default()));
        }
        if !function.outputs.is_empty() {
            return Ok(Some(self.outputs()));
        }
        let value = Value::or_unknown(self.frame.returned.take());
        let value = if function.returns == TypeId::VOID {
            "".into()
        } else {
            self.cast(value, function.returns)?
        };
        Ok(Some(Rows::single_column(&function.name, [value])))
    }
}
