//! CREATE, for each kind of object.

use super::tree::*;
use crate::diagnostic::Result;
use crate::syntax::ast::{self, Name, QualifiedName};
use crate::syntax::parse::Parser;

/// The first words of the kinds of object that no query's shape depends on.
#[rustfmt::skip]
const UNSEEN: &[&str] = &[
    "access", "conversion", "database", "default", "group", "language", "large", "policy",
    "procedural", "publication", "role", "server", "statistics", "subscription", "system",
    "tablespace", "text", "transform", "trusted", "user",
];

impl Parser<'_> {
    /// The kind of object that CREATE, ALTER or DROP is about, or `None` if no query sees it.
    pub(super) fn object_kind(&mut self) -> Result<Option<ObjectKind>> {
        let unseen = [["foreign", "data"], ["operator", "class"], ["operator", "family"]];
        if UNSEEN.contains(&self.word()) || unseen.iter().any(|words| self.is_all(words)) {
            return Ok(None);
        }
        match ObjectKind::SPELLINGS.iter().find(|(words, _)| self.eat_all(words)) {
            Some((_, kind)) => Ok(Some(*kind)),
            None => {
                let mut words = [UNSEEN, &["unique", "temporary", "unlogged"]].concat();
                words.extend(ObjectKind::SPELLINGS.iter().map(|(words, _)| words[0]));
                Err(self.misspelt("a kind of object, such as `TABLE`", &words))
            }
        }
    }

    pub(super) fn create(&mut self) -> Result<Statement> {
        let replace = self.eat_all(&["or", "replace"]);
        self.eat_any(&["global", "local"]);
        let temporary = !self.eat("unlogged") && self.eat_any(&["temp", "temporary"]).is_some();
        let modifier = self.eat_any(&["unique", "recursive", "constraint"]);
        let before_kind = self.position();
        let Some(kind) = self.object_kind()? else { return self.passed_over(Statement::Inert) };
        let fits = match (kind, modifier) {
            (ObjectKind::Index, None | Some("unique")) => !replace,
            (ObjectKind::View, Some("recursive")) | (ObjectKind::Trigger, Some("constraint")) => {
                true
            }
            (_, Some(_)) | (ObjectKind::Routine, _) => false,
            (ObjectKind::View | ObjectKind::Trigger | ObjectKind::Rule, _) => true,
            (ObjectKind::Function | ObjectKind::Procedure | ObjectKind::Aggregate, _) => true,
            _ => !replace,
        };
        if !fits {
            self.rewind(before_kind);
            return Err(self.unexpected("a kind of object that can be created this way"));
        }
        match kind {
            ObjectKind::Table | ObjectKind::ForeignTable => self.create_table(kind, temporary),
            ObjectKind::View | ObjectKind::MaterializedView => {
                let relation = self.new_relation(temporary)?;
                let mut view = self.definition_by_query(kind, relation)?;
                view.replace = replace;
                if modifier.is_some() {
                    view.query = recursive(&view);
                }
                Ok(Statement::CreateFromQuery(view))
            }
            ObjectKind::Sequence => {
                let relation = self.new_relation(temporary)?;
                let owner = self.sequence_options()?.owner.flatten();
                Ok(Statement::CreateSequence { relation, owner })
            }
            ObjectKind::Index => self.create_index(modifier.is_some()),
            ObjectKind::Type => self.create_type(),
            ObjectKind::Domain => {
                let name = self.qualified_name()?;
                self.eat("as");
                let value = self.column_after(Name::new("value", name.name.span), true)?;
                Ok(Statement::CreateType { name, form: TypeForm::Domain(Box::new(value)) })
            }
            ObjectKind::Schema => self.create_schema(),
            ObjectKind::Extension => self.create_extension(),
            ObjectKind::Function | ObjectKind::Procedure | ObjectKind::Routine => {
                self.create_routine(kind == ObjectKind::Procedure, replace)
            }
            ObjectKind::Aggregate => self.create_aggregate(replace),
            ObjectKind::Operator => {
                let name = self.operator_name()?;
                Ok(Statement::CreateOperator { name, options: self.definition_options()? })
            }
            ObjectKind::Cast => self.create_cast(),
            ObjectKind::Collation => {
                let (if_not_exists, name) = (self.if_not_exists(), self.qualified_name()?);
                let options = match self.after("from", Self::type_name)? {
                    Some(from) => Options(vec![("from".to_owned(), OptionValue::Name(from))]),
                    None => self.definition_options()?,
                };
                Ok(Statement::CreateCollation { name, if_not_exists, options })
            }
            ObjectKind::Trigger => self.create_trigger(replace),
            ObjectKind::Rule => self.create_rule(),
            ObjectKind::EventTrigger => {
                let name = self.name()?;
                self.pass_until(|p| p.is("execute"))?;
                Ok(Statement::CreateEventTrigger { name, function: self.execute_function()? })
            }
        }
    }

    fn create_schema(&mut self) -> Result<Statement> {
        let if_not_exists = self.if_not_exists();
        let name = if self.eat("authorization") { self.label()? } else { self.name()? };
        self.after("authorization", Self::label)?;
        let mut elements = Vec::new();
        while let Some(word) = self.eat_any(&["create", "grant"]) {
            if word == "create" {
                elements.push(self.nested(Self::create)?);
            } else {
                self.pass_until(|p| p.is("to"))?;
                self.pass_until(|p| p.is("create"))?;
            }
        }
        Ok(Statement::CreateSchema { name, if_not_exists, elements })
    }

    fn create_extension(&mut self) -> Result<Statement> {
        let (if_not_exists, name) = (self.if_not_exists(), self.name()?);
        let (mut schema, mut cascade) = (None, false);
        self.eat("with");
        while let Some(option) = self.eat_any(&["schema", "version", "cascade"]) {
            match option {
                "schema" => schema = Some(self.name()?),
                "version" => _ = self.name_or_string()?,
                _ => cascade = true,
            }
        }
        Ok(Statement::CreateExtension { name, if_not_exists, schema, cascade })
    }

    fn create_type(&mut self) -> Result<Statement> {
        let name = self.qualified_name()?;
        let form = if self.is("(") {
            TypeForm::Base(self.definition_options()?)
        } else if !self.eat("as") {
            TypeForm::Shell
        } else if self.eat("enum") {
            TypeForm::Enum(self.optional_list(Self::string)?)
        } else if self.eat("range") {
            TypeForm::Range(self.definition_options()?)
        } else if self.is("(") {
            TypeForm::Composite(self.optional_list(Self::attribute)?)
        } else {
            return Err(self.misspelt("`ENUM`, `RANGE` or `(`", &["enum", "range"]));
        };
        Ok(Statement::CreateType { name, form })
    }

    /// A field of a composite type.
    pub(super) fn attribute(&mut self) -> Result<ColumnDef> {
        let (name, ty) = (self.name()?, Some(self.type_name()?));
        let collation = self.after("collate", Self::qualified_name)?;
        Ok(ColumnDef { name, ty, collation, value: None, constraints: Vec::new() })
    }

    fn create_trigger(&mut self, replace: bool) -> Result<Statement> {
        let name = self.name()?;
        let timing = self.expect_any(&["before", "after", "instead"])?;
        if timing == "instead" {
            self.expect("of")?;
        }
        let (mut events, mut columns) = (Vec::new(), Vec::new());
        while events.is_empty() || self.eat("or") {
            events.push(self.expect_any(&["insert", "update", "delete", "truncate"])?);
            columns.extend(self.after("of", |p| p.list(Self::name))?.unwrap_or_default());
        }
        self.expect("on")?;
        let table = self.qualified_name()?;
        self.after("from", Self::qualified_name)?;
        self.attributes(&mut Attributes::default());
        if self.eat("referencing") {
            while self.eat_any(&["old", "new"]).is_some() {
                self.expect("table")?;
                self.eat("as");
                self.name()?;
            }
        }
        let level = self.after("for", |p| {
            p.eat("each");
            p.expect_any(&["row", "statement"])
        })?;
        Ok(Statement::CreateTrigger(Box::new(CreateTrigger {
            name,
            replace,
            table,
            timing,
            events,
            columns,
            for_each_row: level == Some("row"),
            condition: self.after("when", |p| p.parenthesized(Self::expr))?,
            function: self.execute_function()?,
        })))
    }

    fn execute_function(&mut self) -> Result<QualifiedName> {
        self.expect("execute")?;
        self.expect_any(&["function", "procedure"])?;
        let function = self.function_name()?;
        self.pass_parenthesis()?;
        Ok(function)
    }

    fn create_rule(&mut self) -> Result<Statement> {
        let name = self.name()?;
        self.expect_all(&["as", "on"])?;
        let event = self.expect_any(&["select", "insert", "update", "delete"])?;
        self.expect("to")?;
        let table = self.qualified_name()?;
        self.after("where", Self::expr)?;
        self.expect("do")?;
        let instead = self.eat_any(&["also", "instead"]) == Some("instead");
        if event != "select" {
            return self.passed_over(Statement::CreateRule { name, table, event, instead });
        }
        // Such a rule is a view's definition, as older dumps write it.
        Ok(Statement::CreateFromQuery(Box::new(CreateFromQuery {
            kind: ObjectKind::View,
            relation: NewRelation::new(table, false),
            replace: true,
            columns: Vec::new(),
            query: self.query()?,
        })))
    }
}

/// The query that a recursive view stands for: `WITH RECURSIVE name … SELECT * FROM name`.
fn recursive(view: &CreateFromQuery) -> ast::Query {
    let (name, span) = (&view.relation.name.name, view.query.span);
    let table = QualifiedName { schema: None, name: name.clone() };
    let source = Box::new(ast::Source::Table { name: table, only: false, sample: None });
    let star = ast::Expr::new(ast::ExprKind::Star(Vec::new()), span);
    let select = ast::Select {
        items: vec![ast::SelectItem::new(star)],
        from: vec![ast::FromItem { source, alias: None, span }],
        ..Default::default()
    };
    let cte = ast::Cte {
        name: name.clone(),
        columns: view.columns.clone(),
        query: view.query.clone(),
        search: None,
        cycle: None,
        mentions: vec![name.text.clone()],
    };
    let with = Some(ast::With { recursive: true, ctes: vec![cte] });
    ast::Query { with, ..ast::Query::new(ast::Body::Select(Box::new(select)), span) }
}
