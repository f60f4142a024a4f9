//! What could stand at the cursor.
//!
//! The word at the cursor gives way to a name that nothing has. The binder then comes by that name
//! as it would by any other, and tells what it would have looked it up in.

use std::collections::BTreeSet;

use super::outline::Outline;
use super::repair::repaired;
use super::symbol::{Role, relation_kind, shown_slots, signature, stored};
use super::text::{self, is_name, qualified_name, spelled, statement_around};
use crate::algebraize::observe::{Scope, SeenColumn, SeenTable, observe};
use crate::catalog::{Catalog, RelationKind, TypeKind};
use crate::ids::{RelationId, SchemaId};
use crate::schema::Schema;
use crate::span::Span;
use crate::stack::with_deep_stack;
use crate::syntax::ast::QualifiedName;
use crate::syntax::lexer::{Kind, Token};

const STAND_IN: &str = "rowproof_cursor";

const STATEMENTS: &[&str] = &["SELECT", "INSERT INTO", "UPDATE", "DELETE FROM", "WITH"];
#[rustfmt::skip]
const OPERANDS: &[&str] = &[
    "CASE", "CAST", "COALESCE", "DISTINCT", "EXISTS", "FALSE", "NOT", "NULL", "NULLIF", "SELECT",
    "TRUE",
];
#[rustfmt::skip]
const CONTINUATIONS: &[&str] = &[
    "AND", "AS", "ASC", "BETWEEN", "CROSS JOIN", "DESC", "ELSE", "END", "EXCEPT", "FROM",
    "GROUP BY", "HAVING", "IN", "INTERSECT", "IS NOT NULL", "IS NULL", "JOIN", "LEFT JOIN", "LIKE",
    "LIMIT", "NOT", "OFFSET", "ON", "OR", "ORDER BY", "OVER", "RETURNING", "SELECT", "SET", "THEN",
    "UNION", "USING", "VALUES", "WHEN", "WHERE",
];
/// The keywords that a value or a column follows.
#[rustfmt::skip]
const BEFORE_VALUE: &[&str] = &[
    "alter", "and", "between", "by", "case", "column", "distinct", "drop", "else", "exists",
    "having", "like", "not", "on", "or", "rename", "returning", "select", "set", "then", "when",
    "where",
];

#[derive(Clone, Debug, Default)]
pub struct Completions {
    /// What has been typed of the word, which a candidate replaces.
    pub typed: Span,
    pub candidates: Vec<Candidate>,
}

#[derive(Clone, Debug)]
pub struct Candidate {
    pub role: Role,
    pub name: String,
    /// The name with the quotes and the qualifier that it needs here.
    pub text: String,
    /// Its type, its signature or its kind.
    pub detail: String,
}

/// The words that could stand at `offset` in a query or a script, however unfinished that is.
pub fn complete(schema: &Schema, sql: &str, offset: usize) -> Completions {
    let catalog = &schema.catalog;
    let word = word_at(catalog, sql, offset);
    // An editor may have typed the closing quote already.
    let typed = if matches!(&sql[offset..word.end()], "\"" | "`" | "]") {
        word
    } else {
        Span::new(word.start(), offset)
    };
    let marked = format!("{}{STAND_IN} {}", &sql[..word.start()], &sql[word.end()..]);
    let tokens = text::tokens(catalog, &marked);
    // In a string, a comment or a number, the stand-in is no token of its own.
    let is_it = |token: &Token| token.span.start() == word.start() && token.is(STAND_IN);
    let Some(index) = tokens.iter().position(is_it) else { return Completions::default() };
    let around = statement_around(&tokens, index);
    let (index, tokens) = (index - around.start, &tokens[around]);

    let mut list = List { catalog, typed: &sql[typed.range()], candidates: Vec::new() };
    let start = tokens[0].span.start();
    let statement = &marked[start..tokens[tokens.len() - 1].span.end()];
    with_deep_stack(|| list.fill(statement, word.start() - start, tokens, index));
    Completions { typed, candidates: list.candidates }
}

/// The name that is being typed, with any quotes. It is empty at the start of one.
fn word_at(catalog: &Catalog, sql: &str, offset: usize) -> Span {
    let is_typed = |token: &Token| token.span.start() < offset && offset <= token.span.end();
    match text::tokens(catalog, sql).into_iter().find(is_typed) {
        Some(token)
            if is_name(&token) && !sql[offset..token.span.end()].contains(char::is_whitespace) =>
        {
            token.span
        }
        // An open quote runs to the next one, or to the end of the text.
        Some(token)
            if token.kind != Kind::String && sql[token.span.start()..].starts_with(['"', '`']) =>
        {
            let start = token.span.start();
            // The editor has closed a quote that has nothing in it yet.
            let is_closed = matches!(sql.get(start..offset + 1), Some("\"\"" | "``"));
            Span::new(start, offset + usize::from(is_closed))
        }
        _ => Span::new(offset, offset),
    }
}

struct List<'a> {
    catalog: &'a Catalog,
    typed: &'a str,
    candidates: Vec<Candidate>,
}

impl List<'_> {
    fn fill(&mut self, statement: &str, cursor: usize, tokens: &[Token], index: usize) {
        let catalog = self.catalog;
        let Some(before) = tokens[..index].last() else { return self.keywords(STATEMENTS) };
        if before.is(":") || before.is("@") {
            return;
        }
        let name = qualified_name(catalog, tokens, index);
        if before.is("::") || (before.is("as") && is_in_cast(&tokens[..index])) {
            return self.types();
        }
        let parsed = repaired(catalog, statement, cursor);
        let scope = parsed.and_then(|(tree, cursor)| observe(catalog, &tree, Some(cursor)).scope);
        let outline = Outline::new(catalog, tokens);
        match scope {
            Some(Scope::Value { columns, tables }) => self.values(&columns, &tables),
            Some(Scope::Column(columns)) if !columns.is_empty() => self.columns(&columns),
            Some(Scope::Table(members)) => self.tables(&name, &members),
            _ if outline.expects_table(index) => self.tables(&name, &[]),
            _ if before.is(".") => {
                self.columns(&columns_of(catalog, &outline.owners(index)));
                let schema = name.schema.and_then(|schema| catalog.find_schema(&schema.text));
                self.functions(schema.as_slice());
            }
            _ if ends_an_operand(before) => self.keywords(CONTINUATIONS),
            _ => self.values(&columns_of(catalog, &outline.owners(index)), &[]),
        }
    }

    fn add(&mut self, role: Role, name: &str, qualifier: Option<&str>, detail: String) {
        let parts = qualifier.into_iter().chain([name]).map(|part| spelled(self.catalog, part));
        let text = parts.collect::<Vec<_>>().join(".");
        self.candidates.push(Candidate { role, name: name.to_owned(), text, detail });
    }

    fn columns(&mut self, columns: &[SeenColumn]) {
        let mut names = BTreeSet::new();
        for column in columns.iter().filter(|column| names.insert(&column.name)) {
            self.add(Role::Column, &column.name, None, self.catalog.type_name(column.ty));
        }
    }

    /// A column that two tables have is offered once for each, with its qualifier.
    fn values(&mut self, columns: &[SeenColumn], tables: &[SeenTable]) {
        let is_ambiguous = |column: &SeenColumn| {
            let has = |table: &&SeenTable| table.columns.iter().any(|own| own.name == column.name);
            columns.iter().filter(|other| other.name == column.name).count() > 1
                && tables.iter().filter(has).count() > 1
        };
        self.columns(&columns.iter().filter(|c| !is_ambiguous(c)).cloned().collect::<Vec<_>>());
        for table in tables {
            for column in table.columns.iter().filter(|column| is_ambiguous(column)) {
                let detail = format!("{}, of {}", self.catalog.type_name(column.ty), table.name);
                self.add(Role::Column, &column.name, Some(&table.name), detail);
            }
            let relation = table.relation.map(|id| self.catalog.relation(id).name.clone());
            self.add(Role::Table, &table.name, None, relation.unwrap_or_default());
        }
        self.keywords(OPERANDS);
        self.functions(&self.catalog.path(None).unwrap_or_default());
    }

    fn tables(&mut self, written: &QualifiedName, members: &[String]) {
        let catalog = self.catalog;
        let path = catalog.path(written.schema.as_ref()).unwrap_or_default();
        let is_bare = written.schema.is_none();
        for member in members.iter().filter(|_| is_bare) {
            self.add(Role::Table, member, None, "WITH query".to_owned());
        }
        let mut elsewhere = BTreeSet::new();
        for (id, relation) in catalog.relations.iter() {
            let is_on_path = path.contains(&relation.schema);
            let has_rows =
                !matches!(relation.kind, RelationKind::Sequence | RelationKind::Composite);
            if has_rows && (is_on_path || is_bare) {
                let schema = (!is_on_path).then(|| catalog.schemas[&relation.schema].as_str());
                self.add(
                    Role::Table,
                    &relation.name,
                    schema,
                    relation_kind(catalog, id).to_owned(),
                );
                elsewhere.extend(schema);
            }
        }
        for schema in elsewhere {
            self.add(Role::Schema, schema, None, "schema".to_owned());
        }
    }

    /// There are thousands, so once a letter is typed only those that begin with it are given.
    fn functions(&mut self, schemas: &[SchemaId]) {
        let catalog = self.catalog;
        let first: String = self.typed.chars().take(1).flat_map(char::to_lowercase).collect();
        let own = catalog.functions.iter().map(|(_, function)| function.name.as_str());
        let names = own.chain(catalog.builtins.function_names());
        let is_wanted = |name: &&str| !name.is_empty() && name.to_lowercase().starts_with(&first);
        // Nobody calls what the server has only to make its operators and types work.
        let operators = ["=", "<>", "<", "<=", ">", ">=", "+", "-", "*", "/", "&&", "@>", "<@"];
        let operators = operators.iter().flat_map(|name| catalog.builtins.operators_named(name));
        let behind: BTreeSet<_> = operators.map(|id| catalog.operator(id).function).collect();
        let is_inner =
            |ty| ["internal", "cstring", "trigger"].contains(&&*catalog.type_def(ty).name);
        for name in names.filter(is_wanted).collect::<BTreeSet<_>>() {
            let mut ids = catalog.builtins.functions_named(name);
            // A dialect may type a function by a rule, and have no row for it.
            let by_rule = ids.is_empty() && catalog.functions.named(name).next().is_none();
            ids.extend(catalog.functions.named(name).map(|(id, _)| id));
            ids.retain(|id| {
                let function = catalog.function(*id);
                schemas.contains(&function.schema)
                    && !behind.contains(id)
                    && !name.starts_with("binary_upgrade_")
                    && !function.params.iter().map(|p| p.ty).chain([function.returns]).any(is_inner)
            });
            let detail = match ids[..] {
                [] if by_rule && schemas.contains(&SchemaId::SYSTEM) => String::new(),
                [] => continue,
                [only] => signature(catalog, only),
                _ => format!("{} overloads", ids.len()),
            };
            // Keywords such as `left` can name a function.
            let is_plain =
                name.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_');
            let text = if is_plain { name.to_owned() } else { spelled(catalog, name) };
            let name = name.to_owned();
            self.candidates.push(Candidate { role: Role::Function, name, text, detail });
        }
    }

    fn types(&mut self) {
        let catalog = self.catalog;
        let own = catalog.types.iter().filter(|(_, ty)| match ty.kind {
            TypeKind::Array(_) => false,
            TypeKind::Composite(id) => matches!(catalog.relation(id).kind, RelationKind::Composite),
            _ => true,
        });
        let built_in = catalog.builtins.type_names().into_iter();
        let built_in = built_in.filter(|name| !name.starts_with('_') && !name.starts_with("pg_"));
        for (_, ty) in own {
            self.add(Role::Type, &ty.name, None, String::new());
        }
        for name in built_in.collect::<BTreeSet<_>>() {
            let (name, text) = (name.to_owned(), name.to_owned());
            self.candidates.push(Candidate { role: Role::Type, name, text, detail: String::new() });
        }
    }

    fn keywords(&mut self, words: &[&str]) {
        let is_lower = self.typed.starts_with(char::is_lowercase);
        self.candidates.extend(words.iter().map(|word| {
            let text = if is_lower { word.to_lowercase() } else { (*word).to_owned() };
            Candidate { role: Role::Keyword, name: text.clone(), text, detail: String::new() }
        }));
    }
}

fn columns_of(catalog: &Catalog, relations: &[RelationId]) -> Vec<SeenColumn> {
    let of = |id: RelationId| shown_slots(catalog, id).map(move |slot| stored(catalog, id, slot));
    relations.iter().copied().flat_map(of).collect()
}

fn ends_an_operand(token: &Token) -> bool {
    match token.kind {
        Kind::Word => !BEFORE_VALUE.iter().any(|word| token.is(word)),
        Kind::Operator | Kind::Punctuation => [")", "]", "*"].iter().any(|text| token.is(text)),
        _ => true,
    }
}

/// Whether the innermost parenthesis that is still open is a CAST's.
fn is_in_cast(before: &[Token]) -> bool {
    let mut depth = 0;
    let opening = before.iter().rposition(|token| {
        depth += i32::from(token.is(")")) - i32::from(token.is("("));
        depth < 0
    });
    opening.is_some_and(|at| at > 0 && before[at - 1].is("cast"))
}
