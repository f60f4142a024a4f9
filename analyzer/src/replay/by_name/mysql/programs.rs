//! Runs the code by which MySQL's migrations make a change conditional: procedures that are called,
//! and statements that are prepared from strings.
//!
//! A branch is taken if its condition depends on the schema alone. Code that may or may not run
//! casts doubt on the tables that it could change.

use std::collections::HashMap;

use super::values::Value;
use crate::diagnostic::Result;
use crate::replay::by_name::Replay;
use crate::syntax::ast::{Body, Expr, ExprKind, Name, QualifiedName, Query};
use crate::syntax::definitions::{self, Step};
use crate::syntax::lexer::{Kind, Token};
use crate::syntax::parse::Parser;

/// Bounds on how deep calls nest, and on how many statements a migration's programs run.
const MOST_DEPTH: usize = 32;
const MOST_STEPS: usize = 100_000;

/// A variable or a statement that has no entry is unknown.
#[derive(Default)]
pub(in crate::replay::by_name) struct Programs {
    /// User variables, with their `@`.
    pub(super) variables: HashMap<String, Value>,
    /// The parameters and variables of the running program, known or not.
    pub(super) locals: HashMap<String, Option<Value>>,
    /// Each with every text that it may have.
    prepared: HashMap<String, Vec<String>>,
    depth: usize,
    steps: usize,
}

/// Whether the statements after this one run.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Flow {
    Surely,
    Perhaps,
}

impl Replay<'_> {
    /// `SET name = value`
    pub(super) fn assign(&mut self, name: &str, value: &Expr) {
        let known = match &*value.kind {
            // A setting takes a bare word.
            ExprKind::Column(word)
                if !name.starts_with('@') && !self.programs.locals.contains_key(name) =>
            {
                self.evaluate(value).or(Some(Value::Text(word[0].text.clone())))
            }
            ExprKind::Default => Some(Value::Text("default".into())),
            _ => self.evaluate(value),
        };
        self.store_value(name, known);
    }

    fn store_value(&mut self, name: &str, value: Option<Value>) {
        if let Some(local) = self.programs.locals.get_mut(name) {
            *local = value;
            return;
        }
        let text = value.as_ref().and_then(Value::text).map(|text| text.to_lowercase());
        let is_on = matches!(text.as_deref(), Some("1" | "on" | "true" | "default"));
        let switches = &mut self.session.catalog.switches;
        match (name, value) {
            ("foreign_key_checks", _) => switches.skips_foreign_keys = !is_on,
            ("check_constraint_checks", _) => switches.skips_checks = !is_on,
            ("default_storage_engine" | "storage_engine", _) => {
                self.default_engine =
                    Some(text.unwrap_or_default()).filter(|name| name != "default");
            }
            (_, Some(value)) if name.starts_with('@') => {
                _ = self.programs.variables.insert(name.to_owned(), value)
            }
            _ => _ = self.programs.variables.remove(name),
        }
    }

    /// Follows `SELECT … INTO`, and forgets the variables that a statement may set in other ways.
    pub(super) fn select_into(&mut self, tokens: &[Token], query: Option<&Query>) {
        let into = query.and_then(|query| match &*query.body {
            Body::Select(select) => select.into.as_ref(),
            _ => None,
        });
        match (into, query.filter(|_| into.is_some()).and_then(|query| self.rows_of(query))) {
            (Some(into), Some(rows)) if rows.len() < 2 => {
                let values = rows.into_iter().flatten();
                into.table
                    .name
                    .text
                    .split(',')
                    .zip(values)
                    .for_each(|(name, value)| self.store_value(name, value));
            }
            _ if tokens.iter().any(|token| token.is(":="))
                || (tokens[0].is("select") && tokens.iter().any(|token| token.is("into"))) =>
            {
                self.forget(tokens);
            }
            _ => {}
        }
    }

    /// Makes every variable and prepared statement that the tokens name unknown.
    fn forget(&mut self, tokens: &[Token]) {
        for name in tokens
            .iter()
            .filter(|token| token.kind != Kind::Number)
            .map(|token| token.text.to_lowercase())
        {
            self.programs.variables.remove(&format!("@{name}"));
            self.programs.prepared.remove(&name);
            self.store_value(&name, None);
        }
    }

    pub(in crate::replay::by_name) fn texts_of(&self, expr: &Expr) -> Option<Vec<String>> {
        self.evaluate(expr)?.texts()
    }

    pub(in crate::replay::by_name) fn prepare(&mut self, name: &Name, text: &Expr) {
        match self.texts_of(text) {
            Some(text) => self.programs.prepared.insert(name.text.to_lowercase(), text),
            None => self.programs.prepared.remove(&name.text.to_lowercase()),
        };
    }

    pub(in crate::replay::by_name) fn execute_prepared(&mut self, name: &Name) -> Result<()> {
        self.execute_text(self.programs.prepared.get(&name.text.to_lowercase()).cloned())
    }

    pub(in crate::replay::by_name) fn execute_text(
        &mut self,
        texts: Option<Vec<String>>,
    ) -> Result<()> {
        match texts.as_deref() {
            Some([text]) => {
                let text = text.trim_end_matches(|c: char| c == ';' || c.is_whitespace());
                return self.deeper(|replay| replay.run_inner(replay.parser(text)));
            }
            Some(texts) => {
                _ = self.perhaps(self.parser(&texts.join("\n;\n")).remaining(), Flow::Surely)
            }
            None => {
                self.doubt("it executes a string that depends on more than the schema", &[], true)
            }
        }
        Ok(())
    }

    fn deeper(&mut self, run: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.programs.steps += 1;
        if self.programs.depth == MOST_DEPTH || self.programs.steps > MOST_STEPS {
            self.doubt("it runs too much code", &[], true);
            return Ok(());
        }
        self.programs.depth += 1;
        let outcome = run(self);
        self.programs.depth -= 1;
        outcome
    }

    pub(in crate::replay::by_name) fn call(
        &mut self,
        name: &QualifiedName,
        args: &[Expr],
    ) -> Result<()> {
        let found = self.find_routine(name, true).map(|id| self.catalog().function(id).clone());
        let Some((procedure, body)) = found.and_then(|found| Some((found.clone(), found.body?)))
        else {
            self.doubt("it calls a procedure that no migration has made", &[], true);
            return Ok(());
        };
        let values = args.iter().map(|arg| self.evaluate(arg)).chain(std::iter::repeat(None));
        let locals = procedure.params.iter().map(|param| param.name.clone()).zip(values).collect();
        let outer = std::mem::replace(&mut self.programs.locals, locals);
        let outcome = self.deeper(|replay| replay.run_program(&mut replay.parser(&body.text)));
        self.programs.locals = outer;
        if !procedure.outputs.is_empty() {
            self.programs.variables.clear();
            self.programs.locals.values_mut().for_each(|value| *value = None);
        }
        outcome
    }

    pub(in crate::replay::by_name) fn run_program(&mut self, p: &mut Parser) -> Result<()> {
        let step = definitions::steps(p)?;
        p.expect_end()?;
        self.run_step(p, &step, Flow::Surely, false).map(drop)
    }

    fn run_steps(
        &mut self,
        p: &Parser,
        steps: &[Step],
        flow: Flow,
        forgiving: bool,
    ) -> Result<Flow> {
        steps.iter().try_fold(flow, |flow, step| self.run_step(p, step, flow, forgiving))
    }

    /// `forgiving` says that a handler goes on after a statement that fails.
    fn run_step(&mut self, p: &Parser, step: &Step, flow: Flow, forgiving: bool) -> Result<Flow> {
        match step {
            Step::Block { steps, handler } => {
                let outer = self.programs.locals.clone();
                let outcome = self.run_steps(p, steps, flow, handler.unwrap_or(forgiving));
                // A variable of the block may have hidden an outer one.
                let declared = steps.iter().filter_map(|step| match step {
                    Step::Simple(range) => Some(p.part(range.clone())),
                    _ => None,
                });
                for name in declared.flat_map(|mut statement| declared_names(&mut statement)) {
                    match outer.get(&name) {
                        Some(value) => self.programs.locals.insert(name, value.clone()),
                        None => self.programs.locals.remove(&name),
                    };
                }
                if handler.is_some() { Ok(outcome.unwrap_or(flow)) } else { outcome }
            }
            Step::If { arms, extent } => {
                for (condition, steps) in arms {
                    match condition.as_ref().and_then(|condition| self.evaluate(condition)?.truth())
                    {
                        Some(true) => return self.run_steps(p, steps, flow, forgiving),
                        Some(false) => {}
                        None => return Ok(self.perhaps(p.part(extent.clone()).remaining(), flow)),
                    }
                }
                Ok(flow)
            }
            Step::Simple(range) | Step::Other(range) => {
                let mut statement = p.part(range.clone());
                let is_plain = matches!(step, Step::Simple(_))
                    && !matches!(
                        statement.word(),
                        "leave" | "iterate" | "return" | "fetch" | "open" | "get" | "resignal"
                    );
                if statement.is("declare") {
                    self.declare(&mut statement);
                } else if flow == Flow::Perhaps || !is_plain {
                    return Ok(self.perhaps(statement.remaining(), flow));
                } else {
                    self.programs.steps += 1;
                    self.run_inner(statement)
                        .or_else(|error| if forgiving { Ok(()) } else { Err(error) })?;
                }
                Ok(flow)
            }
        }
    }

    fn declare(&mut self, p: &mut Parser) {
        let names = declared_names(p);
        while !p.at_end() && !p.is("default") {
            p.skip();
        }
        let value = if p.eat("default") {
            p.expr().ok().and_then(|value| self.evaluate(&value))
        } else {
            Some(Value::Null)
        };
        self.programs.locals.extend(names.into_iter().map(|name| (name, value.clone())));
    }

    /// Takes in code that may run any number of times.
    fn perhaps(&mut self, tokens: &[Token], flow: Flow) -> Flow {
        let has =
            |words: &[&str]| tokens.iter().any(|token| words.iter().any(|word| token.is(word)));
        self.forget(tokens);
        self.note_writes(&definitions::written_tables(tokens), None);
        let is_dynamic = has(&["execute", "call"]);
        if is_dynamic || has(&["create", "alter", "drop", "rename"]) {
            self.doubt(
                "whether it changes the schema depends on more than the schema",
                tokens,
                is_dynamic,
            );
        }
        // A loop's own LEAVE ends no more than the loop.
        let is_label = |name: &Token| {
            tokens.windows(2).any(|pair| pair[0].text == name.text && pair[1].is(":"))
        };
        let leaves = tokens.windows(2).any(|pair| pair[0].is("leave") && !is_label(&pair[1]));
        if leaves { Flow::Perhaps } else { flow }
    }
}

/// The variables of a DECLARE, in lower case.
fn declared_names(p: &mut Parser) -> Vec<String> {
    let names = p.after("declare", |p| p.list(Parser::name)).ok().flatten();
    names.into_iter().flatten().map(|name| name.text.to_lowercase()).collect()
}
