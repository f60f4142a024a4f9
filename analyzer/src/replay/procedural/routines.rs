//! The bodies of routines, and whether running them may change the catalog.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;
use std::sync::Arc;

use super::verbs::{self, Verb};
use crate::catalog::{Body, Catalog};
use crate::syntax::lexer::{Kind, Token, tokenize};
use crate::syntax::plpgsql::{self, Command, Declaration, Loop, Sql, Statement};
use crate::syntax::split::Statements;

pub(super) enum Code {
    /// One block.
    Plpgsql(Vec<Statement>),
    Sql(Vec<Sql>),
    /// In another language, or not well-formed.
    Opaque,
}

pub(super) struct Routine {
    pub(super) code: Code,
    pub(super) prefers_variables: bool,
    reach: Reach,
}

/// What some code does, apart from what its callees do.
#[derive(Default)]
struct Reach {
    /// It holds DDL, or may.
    changes: bool,
    writes: bool,
    callees: BTreeSet<String>,
    /// The callees that are reached by CALL.
    procedures: BTreeSet<String>,
}

impl Routine {
    /// `text` begins at `offset` in the text that spans refer to.
    pub(super) fn parse(language: &str, text: &str, offset: usize) -> Self {
        let mut reach = Reach::default();
        let code = match language {
            "plpgsql" => plpgsql::parse(text, offset)
                .map_or(Code::Opaque, |block| Code::Plpgsql(vec![Statement::Block(block)])),
            "sql" => Code::Sql(Statements::new(text, offset).map(|sql| Sql::new(&sql)).collect()),
            _ => Code::Opaque,
        };
        match &code {
            Code::Plpgsql(block) => reach.statements(block),
            Code::Sql(statements) => statements.iter().for_each(|sql| reach.sql(&sql.tokens)),
            Code::Opaque => {
                let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
                reach.callees = words.map(str::to_lowercase).collect();
                reach.changes =
                    ["alter", "create", "drop"].iter().any(|v| reach.callees.contains(*v))
                        || (language == "plpgsql" && reach.callees.contains("execute"));
            }
        }
        let directives = text.lines().filter(|line| line.trim_start().starts_with('#'));
        let prefers_variables =
            directives.map(str::to_lowercase).any(|l| l.contains("use_variable"));
        Routine { code, prefers_variables, reach }
    }
}

impl Reach {
    fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Block(block) => {
                    for (_, declaration) in &block.declarations {
                        match declaration {
                            Declaration::Variable { value, .. } => self.all(value),
                            Declaration::Cursor { query, .. } => self.sql(&query.tokens),
                            Declaration::Alias(_) => {}
                        }
                    }
                }
                Statement::If { arms, .. } => self.all(arms.iter().map(|(test, _)| test)),
                Statement::Exit { condition: sql, .. } | Statement::Return(sql) => self.all(sql),
                Statement::Assign(_, sql)
                | Statement::Loop { header: Loop::While(sql), .. }
                | Statement::Loop { header: Loop::Elements { array: sql, .. }, .. } => {
                    self.all([sql])
                }
                Statement::Loop { header: Loop::Integers { from, to, step, .. }, .. } => {
                    self.all([from, to].into_iter().chain(step));
                }
                Statement::Loop { header: Loop::Rows { command, .. }, .. }
                | Statement::Yield(Some(command))
                | Statement::Run { command, .. }
                | Statement::Open { command, .. } => self.command(command),
                _ => {}
            }
            statement.bodies().into_iter().for_each(|body| self.statements(body));
        }
    }

    fn all<'a>(&mut self, pieces: impl IntoIterator<Item = &'a Sql>) {
        pieces.into_iter().for_each(|sql| self.sql(&sql.tokens));
    }

    fn command(&mut self, command: &Command) {
        match command {
            Command::Static(sql) => self.sql(&sql.tokens),
            Command::Cursor { args, .. } => self.all(args),
            Command::Dynamic { text, using } => {
                self.all(using.iter().chain([text]));
                // A string that starts with its verb, and has no second statement, is of that kind.
                let start = match &text.tokens[1..] {
                    [format, _, template, ..] if format.is("format") => template,
                    tokens => &tokens[0],
                };
                let verb = verbs::of(&tokenize(&start.text, 0));
                self.changes |=
                    start.kind != Kind::String || !matches!(verb, Verb::Data | Verb::Inert);
                for string in text.tokens.iter().filter(|token| token.kind == Kind::String) {
                    self.changes |= string.text.trim_end().trim_end_matches(';').contains(';');
                    let tokens = tokenize(&string.text, 0);
                    self.writes |= verbs::writes(&tokens);
                    self.calls(&tokens);
                }
            }
        }
    }

    fn sql(&mut self, tokens: &[Token]) {
        match verbs::of(tokens) {
            Verb::Inert => {}
            Verb::Data => {
                self.writes |= verbs::writes(tokens);
                self.calls(tokens);
            }
            Verb::Call => {
                self.procedures
                    .extend(verbs::calls(tokens).next().map(|at| tokens[at].text.to_string()));
                self.calls(tokens);
            }
            Verb::Do | Verb::Fill | Verb::Ddl => self.changes = true,
        }
    }

    fn calls(&mut self, tokens: &[Token]) {
        for at in verbs::calls(tokens) {
            self.changes |= tokens[at].is("set_config")
                && tokens
                    .get(at + 2)
                    .is_some_and(|setting| verbs::SETTINGS.contains(&&*setting.text));
            self.callees.insert(tokens[at].text.to_string());
        }
    }
}

/// The bodies that have been parsed so far.
#[derive(Default)]
pub(super) struct Routines {
    /// Each entry keeps its body alive, so that the address stays its own.
    parsed: HashMap<*const Body, (Arc<Body>, Rc<Routine>)>,
    /// The session does not check foreign keys, so a write counts as a change.
    pub(super) replica: bool,
}

impl Routines {
    pub(super) fn get(&mut self, body: &Arc<Body>) -> Rc<Routine> {
        let parse = || (body.clone(), Routine::parse(&body.language, &body.text, 0).into());
        self.parsed.entry(Arc::as_ptr(body)).or_insert_with(parse).1.clone()
    }

    pub(super) fn may_change(&mut self, catalog: &Catalog, statements: &[Statement]) -> bool {
        let mut reach = Reach::default();
        reach.statements(statements);
        self.reaches_ddl(catalog, &reach)
    }

    pub(super) fn changes(&mut self, catalog: &Catalog, routine: &Routine) -> bool {
        self.reaches_ddl(catalog, &routine.reach)
    }

    /// The places of the calls in a statement that may change the catalog.
    pub(super) fn changing_calls(&mut self, catalog: &Catalog, tokens: &[Token]) -> Vec<usize> {
        let changes = |at: &usize| {
            let mut bodies = catalog.functions.named(&tokens[*at].text).flat_map(|(_, f)| &f.body);
            bodies.any(|body| {
                let routine = self.get(body);
                self.changes(catalog, &routine)
            })
        };
        verbs::calls(tokens).filter(changes).collect()
    }

    /// Any overload of a name, in any schema, counts as called.
    fn reaches_ddl(&mut self, catalog: &Catalog, start: &Reach) -> bool {
        let replica = self.replica;
        let holds_ddl = |reach: &Reach| {
            let missing = |name: &String| catalog.functions.named(name).next().is_none();
            reach.changes || (replica && reach.writes) || reach.procedures.iter().any(missing)
        };
        if holds_ddl(start) {
            return true;
        }
        let mut seen = start.callees.clone();
        let mut names: Vec<_> = seen.iter().cloned().collect();
        while let Some(name) = names.pop() {
            for body in catalog.functions.named(&name).flat_map(|(_, function)| &function.body) {
                let routine = self.get(body);
                if holds_ddl(&routine.reach) {
                    return true;
                }
                let callees = routine.reach.callees.iter().cloned();
                names.extend(callees.filter(|callee| seen.insert(callee.clone())));
            }
        }
        false
    }
}
