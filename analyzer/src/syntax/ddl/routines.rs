//! Functions, procedures, aggregates and casts.

use super::tree::*;
use crate::diagnostic::Result;
use crate::syntax::ast::TypeName;
use crate::syntax::parse::Parser;

impl Parser<'_> {
    pub(super) fn create_routine(&mut self, procedure: bool, replace: bool) -> Result<Statement> {
        let name = self.function_name()?;
        let mut parameters = self.optional_list(Self::routine_parameter)?;
        let (mut returns, mut returns_set) = (None, false);
        if !self.is_all(&["returns", "null"]) && self.eat("returns") {
            let form = self.eat_any(&["table", "setof"]);
            returns_set = form.is_some();
            if form == Some("table") {
                let column = |p: &mut Self| {
                    let (name, ty) = (p.label()?.text, p.type_ref()?);
                    Ok(Parameter { mode: Mode::Out, name, ty, default: None })
                };
                parameters.extend(self.parenthesized(|p| p.list(column))?);
            } else {
                returns = Some(self.type_ref()?);
            }
        }
        let options = self.routine_options()?;
        if options.body.is_none() {
            return Err(self.unexpected("the routine's body"));
        }
        let routine =
            CreateRoutine { name, replace, procedure, parameters, returns, returns_set, options };
        Ok(Statement::CreateRoutine(Box::new(routine)))
    }

    pub(super) fn routine_options(&mut self) -> Result<RoutineOptions> {
        #[rustfmt::skip]
        const WORDS: &[&str] = &[
            "as", "language", "immutable", "stable", "volatile", "strict", "called", "returns",
            "window", "set", "reset", "return", "begin", "not", "leakproof", "external", "security",
            "parallel", "cost", "rows", "support", "transform",
        ];
        let mut options = RoutineOptions::default();
        while let Some(word) = self.eat_any(WORDS) {
            match word {
                "as" => options.body = self.list(Self::string)?.pop().map(|body| body.text),
                "language" => options.language = Some(self.name_or_string()?.text.to_lowercase()),
                "immutable" | "stable" | "volatile" => {
                    (options.volatile, options.stable) =
                        (Some(word == "volatile"), Some(word == "stable"));
                }
                "strict" => options.strict = Some(true),
                "called" | "returns" => {
                    options.strict = Some(word == "returns");
                    self.eat("null");
                    self.expect_all(&["on", "null", "input"])?;
                }
                "window" => options.window = true,
                "set" => options.settings.push(self.setting(SettingScope::Transaction)?),
                "reset" => options.settings.push(self.reset(SettingScope::Transaction)?),
                "return" | "begin" => {
                    options.body = Some(self.inline_body(word == "begin")?);
                    options.inline = true;
                }
                "security" | "parallel" | "cost" | "rows" => _ = self.advance(),
                "support" => _ = self.function_name()?,
                "transform" => {
                    self.list(|p| p.expect_all(&["for", "type"]).and_then(|()| p.type_name()))?;
                }
                _ => {}
            }
        }
        match self.at_end() || self.is("restrict") {
            true => Ok(options),
            false => Err(self.misspelt("an option, such as `LANGUAGE`", WORDS)),
        }
    }

    /// The statements of `BEGIN ATOMIC … END` or of `RETURN …`, as a quoted body would have them.
    fn inline_body(&mut self, atomic: bool) -> Result<String> {
        if atomic {
            self.expect("atomic")?;
        }
        let mut statements = Vec::new();
        while !(self.at_end() || atomic && self.is("end")) {
            let select = if !atomic || self.eat("return") { "select " } else { "" };
            let start = self.position();
            self.pass_until(|p| p.is(";"))?;
            statements.push(format!("{select}{}", self.text_since(start)));
            self.eat(";");
        }
        if atomic {
            self.expect("end")?;
        }
        Ok(statements.join("; "))
    }

    fn parameter_mode(&mut self) -> Option<Mode> {
        Some(match self.eat_any(&["in", "out", "inout", "variadic"])? {
            "in" if self.eat("out") => Mode::InOut,
            "in" => Mode::In,
            "out" => Mode::Out,
            "inout" => Mode::InOut,
            _ => Mode::Variadic,
        })
    }

    fn routine_parameter(&mut self) -> Result<Parameter> {
        let mut mode = self.parameter_mode();
        let start = self.position();
        let ends = |p: &Self| [",", ")", "default", "=", "order"].iter().any(|text| p.is(text));
        let (name, ty) = match self.type_ref() {
            Ok(ty) if ends(self) => (String::new(), ty),
            _ => {
                self.rewind(start);
                let name = self.label()?.text;
                mode = mode.or_else(|| self.parameter_mode());
                (name, self.type_ref()?)
            }
        };
        let mut default = None;
        if self.eat_any(&["default", "="]).is_some() {
            let start = self.position();
            self.expr()?;
            default = Some(self.text_since(start));
        }
        Ok(Parameter { mode: mode.unwrap_or(Mode::In), name, ty, default })
    }

    fn type_ref(&mut self) -> Result<TypeRef> {
        let dots = (0..4).take_while(|dot| self.peek_at(2 * dot + 1).is(".")).count();
        if dots == 0 || !self.peek_at(2 * dots + 1).is("%") {
            return self.type_name().map(TypeRef::Named);
        }
        let column = self.column_of_table()?;
        self.expect_all(&["%", "type"])?;
        Ok(TypeRef::OfColumn(column))
    }

    /// The parameters of any routine, and how many stand before an aggregate's ORDER BY.
    pub(super) fn signature(&mut self) -> Result<(Vec<Parameter>, Option<usize>)> {
        self.parenthesized(|p| {
            let none = p.eat("*") || p.is(")") || p.is("order");
            let mut parameters = if none { Vec::new() } else { p.list(Self::routine_parameter)? };
            let direct = p.eat_all(&["order", "by"]).then_some(parameters.len());
            if direct.is_some() {
                let sorted = p.list(Self::routine_parameter)?;
                // One variadic parameter stands for the direct and the sorted arguments alike.
                if parameters.last().is_none_or(|last| last.mode != Mode::Variadic) {
                    parameters.extend(sorted);
                }
            }
            Ok((parameters, direct))
        })
    }

    pub(super) fn create_aggregate(&mut self, replace: bool) -> Result<Statement> {
        let name = self.function_name()?;
        let old_style = self.peek_at(2).is("=");
        let (mut parameters, direct) = if old_style { (vec![], None) } else { self.signature()? };
        let options = self.definition_options()?;
        if let Some(ty) = options.name("basetype")
            && !ty.name.name.text.eq_ignore_ascii_case("any")
        {
            let ty = TypeRef::Named(ty);
            parameters.push(Parameter { mode: Mode::In, name: String::new(), ty, default: None });
        }
        let aggregate = CreateAggregate { name, replace, parameters, direct, options };
        Ok(Statement::CreateAggregate(Box::new(aggregate)))
    }

    pub(super) fn cast_types(&mut self) -> Result<(TypeName, TypeName)> {
        self.parenthesized(|p| {
            let source = p.type_name()?;
            p.expect("as")?;
            Ok((source, p.type_name()?))
        })
    }

    pub(super) fn create_cast(&mut self) -> Result<Statement> {
        let (source, target) = self.cast_types()?;
        let with = self.expect_any(&["with", "without"])? == "with";
        let through_text = self.expect_any(&["function", "inout"])? == "inout";
        let function = match with && !through_text {
            true => Some(self.object_name(ObjectKind::Function)?),
            false => None,
        };
        let context = self.after("as", |p| p.expect_any(&["implicit", "assignment"]))?;
        let cast = CreateCast { source, target, function, through_text, context };
        Ok(Statement::CreateCast(Box::new(cast)))
    }
}
