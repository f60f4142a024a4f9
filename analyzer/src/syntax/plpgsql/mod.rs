//! PL/pgSQL as written.
//!
//! As on the server, the language is only a frame of control flow around pieces of SQL, and a
//! piece is parsed when it is first needed. So SQL that we cannot parse spoils nothing around it.

mod control;
mod statements;
#[cfg(test)]
mod tests;

use std::cell::OnceCell;
use std::rc::Rc;

use super::ast::{Body, Expr, Query, TypeName};
use super::lexer::{Kind, Token, tokenize};
use super::parse::Parser;
use super::split::span_of;
use crate::diagnostic::Result;
use crate::span::Span;

/// Parses the body of a routine, which begins at `offset` in the text that spans refer to.
pub(crate) fn parse(body: &str, offset: usize) -> Result<Block> {
    let mut parser = Parser::new(tokenize(body, offset));
    while parser.eat("#") {
        let (_option, _value) = (parser.label()?, parser.label()?);
    }
    let label = control::label(&mut parser)?;
    let block = control::block(&mut parser, label)?;
    parser.eat(";");
    parser.expect_end().map(|()| block)
}

/// One SQL statement. An expression stands here as the SELECT that the server makes of it.
#[derive(Debug)]
pub(crate) struct Sql {
    pub(crate) tokens: Vec<Token<'static>>,
    query: OnceCell<Option<Box<Query>>>,
}

impl Sql {
    pub(crate) fn new(tokens: &[Token]) -> Self {
        let owned = |token: &Token| Token { text: token.text.to_string().into(), ..*token };
        Sql { tokens: tokens.iter().map(owned).collect(), query: OnceCell::new() }
    }

    /// `SELECT`, and then these tokens.
    pub(crate) fn select(tokens: &[Token]) -> Self {
        let mut sql = Sql::new(tokens);
        sql.tokens.insert(0, implied(Kind::Word, "select", span_of(tokens)));
        sql
    }

    pub(crate) fn span(&self) -> Span {
        span_of(&self.tokens)
    }

    /// `None` unless it is a well-formed query or write.
    pub(crate) fn query(&self) -> Option<&Query> {
        let parse = || {
            let mut parser = Parser::new(self.tokens.clone());
            parser.statement().ok().filter(|_| parser.at_end()).map(Box::new)
        };
        self.query.get_or_init(parse).as_deref()
    }

    /// The expression, if it selects one and has no other clause.
    pub(crate) fn expr(&self) -> Option<&Expr> {
        let query = self.query().filter(|query| query.is_bare())?;
        let Body::Select(select) = &*query.body else { return None };
        let plain = select.from.is_empty() && select.filter.is_none() && select.having.is_none();
        match &select.items[..] {
            [item] if plain => Some(&item.expr),
            _ => None,
        }
    }
}

/// A token that the text leaves out.
fn implied(kind: Kind, text: &'static str, span: Span) -> Token<'static> {
    Token { kind, text: text.into(), span }
}

#[derive(Debug)]
pub(crate) struct Block {
    pub(crate) label: Option<String>,
    pub(crate) declarations: Vec<(String, Declaration)>,
    pub(crate) body: Vec<Statement>,
    pub(crate) handlers: Vec<Handler>,
}

#[derive(Debug)]
pub(crate) enum Declaration {
    /// There is no type for `%TYPE` and `%ROWTYPE`.
    Variable {
        ty: Option<TypeName>,
        value: Option<Sql>,
    },
    /// Another name for a variable, or for a parameter such as `$1`.
    Alias(String),
    Cursor {
        params: Vec<String>,
        query: Rc<Sql>,
    },
}

#[derive(Debug)]
pub(crate) struct Handler {
    /// Names such as `duplicate_object`, or SQLSTATEs.
    pub(crate) conditions: Vec<String>,
    pub(crate) body: Vec<Statement>,
}

/// A variable, or a part of one, that is assigned to.
#[derive(Debug)]
pub(crate) struct Target {
    /// `a`, `row.field` or `label.a`.
    pub(crate) names: Vec<String>,
    pub(crate) subscripted: bool,
}

/// Where rows come from.
#[derive(Debug)]
pub(crate) enum Command {
    Static(Sql),
    /// `EXECUTE text USING …`
    Dynamic {
        text: Sql,
        using: Vec<Sql>,
    },
    /// A declared cursor and its arguments.
    Cursor {
        name: String,
        args: Vec<Sql>,
    },
}

#[derive(Debug)]
pub(crate) enum Statement {
    Block(Block),
    Assign(Target, Sql),
    /// IF, or CASE, whose subject has become part of each condition.
    If {
        arms: Vec<(Sql, Vec<Statement>)>,
        otherwise: Vec<Statement>,
    },
    Loop {
        label: Option<String>,
        header: Loop,
        body: Vec<Statement>,
    },
    /// EXIT or CONTINUE.
    Exit {
        label: Option<String>,
        condition: Option<Sql>,
        continues: bool,
    },
    Return(Option<Sql>),
    /// RETURN QUERY, or RETURN NEXT, which has no command when it returns the OUT parameters.
    Yield(Option<Command>),
    /// An error with this condition name or SQLSTATE, or else the error that is being handled.
    Raise(Option<String>),
    /// SQL, PERFORM or EXECUTE.
    Run {
        command: Command,
        into: Vec<Target>,
        strict: bool,
    },
    Open {
        cursor: String,
        command: Command,
    },
    /// FETCH, or MOVE, which has no targets. `next` is false for any other direction.
    Fetch {
        cursor: String,
        next: bool,
        into: Vec<Target>,
    },
    /// GET DIAGNOSTICS.
    Diagnostics(Vec<Target>),
    /// NULL, CLOSE, ASSERT, and a RAISE that only reports.
    Nothing,
}

#[derive(Debug)]
pub(crate) enum Loop {
    Forever,
    While(Sql),
    Integers { variable: String, from: Sql, to: Sql, step: Option<Sql>, reverse: bool },
    Rows { targets: Vec<Target>, command: Command },
    Elements { targets: Vec<Target>, sliced: bool, array: Sql },
}

impl Statement {
    /// The statement lists directly inside this one.
    pub(crate) fn bodies(&self) -> Vec<&[Statement]> {
        match self {
            Statement::Block(block) => {
                let handlers = block.handlers.iter().map(|handler| &handler.body[..]);
                [&block.body[..]].into_iter().chain(handlers).collect()
            }
            Statement::If { arms, otherwise } => {
                arms.iter().map(|(_, body)| &body[..]).chain([&otherwise[..]]).collect()
            }
            Statement::Loop { body, .. } => vec![body],
            _ => Vec::new(),
        }
    }

    /// What this statement itself assigns to, apart from the arguments of a CALL.
    pub(crate) fn targets(&self) -> &[Target] {
        match self {
            Statement::Assign(target, _) => std::slice::from_ref(target),
            Statement::Run { into: targets, .. }
            | Statement::Fetch { into: targets, .. }
            | Statement::Diagnostics(targets)
            | Statement::Loop { header: Loop::Rows { targets, .. }, .. }
            | Statement::Loop { header: Loop::Elements { targets, .. }, .. } => targets,
            _ => &[],
        }
    }
}
