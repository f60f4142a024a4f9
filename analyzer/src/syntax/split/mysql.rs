//! Where MySQL ends a statement.
//!
//! Its client cuts at the delimiter, which `DELIMITER` changes. Drivers send a whole file instead,
//! and then the server knows which semicolons lie inside a stored program. Both work here.

use super::Statements;
use crate::syntax::lexer::{DELIMITER, Kind, Token};

impl<'a> Statements<'a> {
    pub(super) fn mysql_statement(&mut self) -> Option<Vec<Token<'a>>> {
        let (mut tokens, mut nesting) = (Vec::new(), Nesting::default());
        while let Some(token) = self.lexer.next() {
            if token.is(DELIMITER) || (token.is(";") && nesting.open.is_empty()) {
                if tokens.is_empty() {
                    continue;
                }
                self.semicolon = Some(token.span);
                break;
            }
            if tokens.is_empty() && token.is("delimiter") {
                let chosen = self.lexer.skip_line().and_then(|line| line.split_whitespace().next());
                let chosen = chosen.map(|chosen| chosen.trim_matches(['\'', '"', '`']));
                self.lexer.delimiter = chosen.filter(|chosen| !matches!(*chosen, ";" | ""));
            } else if tokens.is_empty() && (token.is("\\") || token.is("source")) {
                return Some(vec![Token { kind: Kind::Punctuation, ..self.client_command(token) }]);
            } else {
                nesting.pass(&tokens, &token);
                tokens.push(token);
            }
        }
        Some(tokens).filter(|tokens| !tokens.is_empty())
    }
}

/// Follows the blocks of a stored program. `BEGIN` and `END` may also name columns, and `IF` and
/// `REPEAT` functions, so they count only where a statement starts.
#[derive(Default)]
struct Nesting {
    open: Vec<Block>,
    place: Place,
    parentheses: i32,
}

#[derive(PartialEq, Eq)]
enum Block {
    Statements,
    CaseExpression,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Place {
    #[default]
    First,
    /// After CREATE or ALTER, and before it is known of what.
    Definition,
    /// In the head of a stored program, before the token that may be its last.
    Head(&'static str),
    /// A body may start here, or characteristics or a handler's conditions may go on.
    BeforeBody,
    Start,
    /// Before THEN or DO.
    Condition,
    Within,
    /// The statement is no stored program.
    Plain,
}

impl Nesting {
    fn pass(&mut self, before: &[Token], token: &Token) {
        if self.place == Place::Plain {
            return;
        }
        self.parentheses += i32::from(token.is("(")) - i32::from(token.is(")"));
        let follows = |text| before.last().is_some_and(|last| last.is(text));
        let is_word = matches!(token.kind, Kind::Word | Kind::Punctuation) && !follows(".");
        let word = if is_word { &*token.text } else { "" };
        let in_case = self.open.last() == Some(&Block::CaseExpression);
        self.place = match (self.place, word) {
            (Place::First, "create" | "alter") => Place::Definition,
            // It starts a transaction, unless NOT ATOMIC follows.
            (Place::First, "begin") => Place::First,
            (Place::First, "not") => self.opening(Place::Start),
            (Place::First, "if" | "case" | "while" | "for") => self.opening(Place::Condition),
            (Place::First, "loop" | "repeat") => self.opening(Place::Start),
            (Place::First, _) | (Place::Definition, "table" | "view" | "index") => Place::Plain,
            (Place::Definition, "procedure" | "function") => Place::Head(")"),
            (Place::Definition, "trigger") => Place::Head("row"),
            (Place::Definition, "event") => Place::Head("do"),
            (Place::Head(last), _) if word == last && self.parentheses == 0 => Place::BeforeBody,
            (Place::Definition | Place::Head(_), _) => self.place,
            (_, ";") => {
                while self.open.pop_if(|block| *block == Block::CaseExpression).is_some() {}
                Place::Start
            }
            (Place::Start | Place::BeforeBody, "begin" | "loop" | "repeat") => {
                self.opening(Place::Start)
            }
            (Place::Start | Place::BeforeBody, "if" | "case" | "while") | (Place::Start, "for") => {
                self.opening(Place::Condition)
            }
            (Place::BeforeBody, "set") if follows("character") => Place::BeforeBody,
            (Place::BeforeBody, _) if !starts_simple_statement(word) => Place::BeforeBody,
            (Place::Start, "else" | "not" | "atomic") | (Place::Within, ":") => Place::Start,
            (Place::Start, "elseif" | "when") => Place::Condition,
            (Place::Start, "end") => self.closing(Place::Within),
            (Place::Within | Place::Condition, "case") if !follows("end") => {
                self.open.push(Block::CaseExpression);
                self.place
            }
            (place, "end") if in_case => self.closing(place),
            // `UNTIL … END REPEAT` alone has no semicolon before its END.
            (Place::Within, "repeat") if follows("end") => self.closing(Place::Within),
            (Place::Within, "for") if follows("handler") => Place::BeforeBody,
            (Place::Condition, "then" | "do") if !in_case => Place::Start,
            (Place::Condition, _) => Place::Condition,
            _ => Place::Within,
        };
    }

    fn opening(&mut self, next: Place) -> Place {
        self.open.push(Block::Statements);
        next
    }

    fn closing(&mut self, next: Place) -> Place {
        self.open.pop();
        next
    }
}

fn starts_simple_statement(word: &str) -> bool {
    let data = ["return", "select", "insert", "replace", "update", "delete", "set", "call", "with"];
    data.contains(&word) || matches!(word, "create" | "alter" | "drop" | "signal" | "resignal")
}
