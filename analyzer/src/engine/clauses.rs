//! A second reading of each definition, for the clauses that a migration's replay passes over. Each
//! of those is kept for the engine, or tunes storage in a way that no query can see, or is refused.

use std::sync::Arc;

use super::commands::{Clauses, Command, Definition, SequenceOptions};
use super::storage_parameters;
use crate::diagnostic::Result;
use crate::syntax::ddl::{self, ObjectKind, Statement, TypeForm};
use crate::syntax::lexer::Kind;
use crate::syntax::parse::Parser;

/// Words that start something that the engine lacks, wherever they stand outside parentheses in a
/// definition other than one by a query.
const LACKING: &[(&[&str], &str)] = &[
    (&["owner", "to"], "OWNER TO"),
    (&["row", "level", "security"], "row security"),
    (&["partition", "by"], "partitioning"),
    (&["partition", "of"], "partitioning"),
    (&["attach", "partition"], "partitioning"),
    (&["detach", "partition"], "partitioning"),
    (&["inherits", "("], "inheritance"),
    (&["depends", "on"], "DEPENDS ON EXTENSION"),
    (&["on", "commit", "delete"], "ON COMMIT DELETE ROWS"),
    (&["enable", "trigger"], "ENABLE TRIGGER"),
    (&["disable", "trigger"], "DISABLE TRIGGER"),
    (&["enable", "rule"], "ENABLE RULE"),
    (&["disable", "rule"], "DISABLE RULE"),
    (&["set", "tablespace"], "SET TABLESPACE"),
    (&["set", "access", "method"], "SET ACCESS METHOD"),
    (&["all", "in", "tablespace"], "ALL IN TABLESPACE"),
    (&["from", "current"], "SET FROM CURRENT"),
];

#[rustfmt::skip]
const MODIFIERS: &[&str] =
    &["or", "replace", "global", "local", "temp", "temporary", "unlogged", "unique", "recursive", "constraint"];

const RELATIONS: &[&str] = &["table", "view", "sequence", "index"];

pub(super) fn definition(p: &mut Parser, text: &str) -> Result<Command> {
    if p.peek().kind != Kind::Word {
        return Err(p.unexpected("a statement"));
    }
    let ast = ddl::parse(p)?;
    p.rewind(0);
    let verb = p.label()?.text;
    if !matches!(&*verb, "create" | "alter" | "drop") {
        return Ok(Command::Unsupported(verb.to_uppercase()));
    }
    while p.eat_any(MODIFIERS).is_some() {}
    let prefix = p.eat_any(&["materialized", "foreign", "event", "default", "text"]);
    let noun = p.label()?.text;
    let words: Vec<_> = [Some(&*verb), prefix, Some(&noun)].into_iter().flatten().collect();
    let tag = words.join(" ").to_uppercase();
    let is_relation = RELATIONS.contains(&&*noun) && prefix != Some("foreign");
    let lacks = lacking_words(p, &ast).or(lacking_kind(&ast, &tag, verb == "alter" && is_relation));
    if let Some(what) = lacks {
        return Ok(Command::Unsupported(what.to_owned()));
    }
    let mut clauses = Clauses::default();
    if is_relation && verb != "drop" {
        let start = p.position();
        clauses.parameters = storage_parameters::read(p, &verb, &noun, prefix.is_some())?;
        p.rewind(start);
    }
    match (&*verb, &*noun) {
        _ if matches!(ast, Statement::CreateFromQuery(_)) => {
            clauses.no_data = has_words(p, &["with", "no", "data"]);
        }
        ("create", "table" | "sequence") | ("alter", _) if is_relation => {
            relation_clauses(p, &verb, &noun, text, &mut clauses)?;
        }
        _ => {}
    }
    Ok(Command::Define(Definition { ast: Arc::new(ast), tag, clauses: Arc::new(clauses) }))
}

/// Whether these words stand anywhere ahead, outside parentheses.
fn has_words(p: &mut Parser, words: &[&str]) -> bool {
    let start = p.position();
    while !p.at_end() && !p.is_all(words) {
        p.skip();
    }
    let found = !p.at_end();
    p.rewind(start);
    found
}

/// Whether these two tokens stand anywhere ahead, also within parentheses.
fn has_pair(p: &Parser, first: &str, next: &str) -> bool {
    let mut tokens = (0..).take_while(|ahead| p.peek_at(*ahead).kind != Kind::End);
    tokens.any(|ahead| p.peek_at(ahead).is(first) && p.peek_at(ahead + 1).is(next))
}

fn lacking_words(p: &mut Parser, ast: &Statement) -> Option<&'static str> {
    if has_pair(p, "check", "option") || has_pair(p, "check_option", "=") {
        return Some("WITH CHECK OPTION");
    }
    if has_pair(p, "without", "overlaps") {
        return Some("WITHOUT OVERLAPS");
    }
    let other_than =
        |p: &mut Parser, word, usual| has_words(p, &[word]) && !has_words(p, &[word, usual]);
    match ast {
        Statement::CreateTable(_) if other_than(p, "using", "heap") => {
            return Some("a table access method");
        }
        Statement::CreateTable(_) | Statement::CreateIndex { .. }
            if other_than(p, "tablespace", "pg_default") =>
        {
            return Some("a tablespace");
        }
        _ => {}
    }
    let by_query = matches!(ast, Statement::CreateFromQuery(_) | Statement::CreateRoutine(_));
    let mut all = LACKING.iter().filter(|(words, _)| !by_query || words[0] == "on");
    all.find(|(words, _)| has_words(p, words)).map(|(_, what)| *what)
}

fn lacking_kind<'a>(ast: &Statement, tag: &'a str, alters_relation: bool) -> Option<&'a str> {
    let other_settings = |options: &ddl::RoutineOptions| {
        let other = options.settings.iter().any(|setting| setting.name != "search_path");
        other.then_some("a function's own setting other than search_path")
    };
    match ast {
        Statement::Inert if alters_relation => None,
        Statement::CreateSchema { elements, .. } if !elements.is_empty() => {
            Some("CREATE SCHEMA with objects in it")
        }
        Statement::CreateType { form: TypeForm::Range(_), .. } => Some("a range type of one's own"),
        Statement::CreateType { form: TypeForm::Shell | TypeForm::Base(_), .. } => {
            Some("a base type of one's own")
        }
        Statement::CreateRoutine(routine) if routine.procedure => Some(tag),
        Statement::CreateRoutine(routine) => match routine.options.language.as_deref() {
            None | Some("sql") if !routine.options.window => other_settings(&routine.options),
            _ => Some("a function in another language than SQL"),
        },
        Statement::Alter { change: ddl::Change::Routine(options), .. } => other_settings(options),
        Statement::Alter { object, .. } if object.kind == ObjectKind::Extension => Some(tag),
        _ if tag.ends_with("RULE") || tag.ends_with("FOREIGN TABLE") => Some(tag),
        Statement::CreateSchema { .. }
        | Statement::CreateExtension { .. }
        | Statement::CreateTable(_)
        | Statement::CreateFromQuery(_)
        | Statement::CreateIndex { .. }
        | Statement::CreateSequence { .. }
        | Statement::CreateType { .. }
        | Statement::Alter { .. }
        | Statement::Drop { .. } => None,
        _ => Some(tag),
    }
}

fn relation_clauses(
    p: &mut Parser,
    verb: &str,
    noun: &str,
    text: &str,
    clauses: &mut Clauses,
) -> Result<()> {
    let if_exists = p.eat_all(&["if", "exists"]);
    p.eat_all(&["if", "not", "exists"]);
    let name = p.table_name()?.0;
    clauses.target = Some((name, if_exists)).filter(|_| noun != "index");
    match (verb, noun) {
        (_, "sequence") => clauses.sequences.push((None, sequence_options(p, text)?)),
        (_, "table") if verb == "alter" || p.eat("(") && !p.is(")") => {
            p.list(|p| column_clauses(p, verb == "alter", text, clauses))?;
        }
        _ => {}
    }
    Ok(())
}

/// One element of CREATE TABLE, or one subcommand of ALTER TABLE.
fn column_clauses(p: &mut Parser, alters: bool, text: &str, clauses: &mut Clauses) -> Result<()> {
    let ends = |p: &Parser| p.at_end() || p.is(",") || p.is(")");
    let verb = if alters { p.eat_any(&["add", "alter"]) } else { Some("add") };
    p.eat("column");
    p.eat_all(&["if", "not", "exists"]);
    let column = verb.and_then(|_| p.name().ok());
    if let (Some("alter"), Some(column)) = (verb, &column) {
        if p.eat("type") || p.eat_all(&["set", "data", "type"]) {
            p.type_name()?;
            p.after("collate", Parser::qualified_name)?;
            clauses.conversions.push((column.clone(), p.after("using", Parser::expr)?));
        } else if p.is("restart") || p.is("set") && !p.peek_at(1).is("default") {
            let options = sequence_options(p, text)?;
            if !options.is_empty() {
                clauses.sequences.push((Some(column.text.clone()), options));
            }
        }
    }
    while !ends(p) {
        match &column {
            Some(column) if p.eat_all(&["as", "identity", "("]) => {
                clauses.sequences.push((Some(column.text.clone()), sequence_options(p, text)?));
                p.expect(")")?;
            }
            _ if p.eat("[") => {
                while !p.at_end() && !p.eat("]") {
                    p.skip()
                }
            }
            _ => p.skip(),
        }
    }
    Ok(())
}

fn sequence_options(p: &mut Parser, text: &str) -> Result<SequenceOptions> {
    let number = |p: &mut Parser| {
        let sign = if p.eat_any(&["-", "+"]) == Some("-") { "-" } else { "" };
        let digits = Some(p.peek()).filter(|token| token.kind == Kind::Number);
        let number = digits.map(|token| format!("{sign}{}", token.text.replace('_', "")));
        number.ok_or_else(|| p.unexpected("a number")).inspect(|_| _ = p.advance())
    };
    let mut options = SequenceOptions::new();
    loop {
        p.eat("set");
        if p.eat_all(&["owned", "by"]) || p.eat_all(&["sequence", "name"]) {
            while p.label().is_ok() && p.eat(".") {}
            continue;
        }
        let marks = [
            &["generated", "always"][..],
            &["generated", "by", "default"],
            &["logged"],
            &["unlogged"],
        ];
        if marks.iter().any(|words| p.eat_all(words)) {
            continue;
        }
        let no = p.eat("no");
        let names =
            ["as", "increment", "minvalue", "maxvalue", "start", "restart", "cache", "cycle"];
        let Some(name) = p.eat_any(&names) else { return Ok(options) };
        let joined = p.eat_any(&["by", "with"]).is_some();
        let value = match name {
            _ if no => None,
            "as" => {
                let start = p.span();
                p.type_name()?;
                Some(text[p.since(start).range()].to_owned())
            }
            "cycle" => Some(String::new()),
            "restart" if !joined && !p.is("-") && p.peek().kind != Kind::Number => None,
            _ => Some(number(p)?),
        };
        options.push((name, value));
    }
}
