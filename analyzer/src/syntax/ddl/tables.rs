//! Tables, views, indexes and sequences.

use super::tree::*;
use crate::diagnostic::Result;
use crate::syntax::ast::QualifiedName;
use crate::syntax::lexer::Kind;
use crate::syntax::parse::Parser;

#[derive(Default)]
pub(super) struct SequenceOptions {
    /// `Some(None)` for OWNED BY NONE.
    pub(super) owner: Option<Option<ColumnName>>,
    pub(super) name: Option<QualifiedName>,
}

impl Parser<'_> {
    pub(super) fn new_relation(&mut self, temporary: bool) -> Result<NewRelation> {
        let if_not_exists = self.if_not_exists();
        Ok(NewRelation { if_not_exists, ..NewRelation::new(self.qualified_name()?, temporary) })
    }

    pub(super) fn create_table(&mut self, kind: ObjectKind, temporary: bool) -> Result<Statement> {
        let mut relation = self.new_relation(temporary)?;
        let partition = self.eat_all(&["partition", "of"]);
        let typed = !partition && self.eat("of");
        let given = if partition || typed { Some(self.qualified_name()?) } else { None };
        if given.is_none() && self.has_query() {
            if self.is_all(&["as", "execute"]) {
                return self.passed_over(Statement::Unlisted("its query is a prepared statement"));
            }
            return self.definition_by_query(kind, relation).map(Statement::CreateFromQuery);
        }
        let elements = match given.is_none() || self.is("(") {
            true => self.optional_list(|p| p.table_element(given.is_none()))?,
            false => Vec::new(),
        };
        let (of_type, parents) = match given {
            Some(parent) if partition => {
                self.partition_bound()?;
                (None, vec![parent])
            }
            None if self.eat("inherits") => {
                (None, self.parenthesized(|p| p.list(Self::qualified_name))?)
            }
            of_type => (of_type, Vec::new()),
        };
        let mut partition_key = Vec::new();
        if self.eat_all(&["partition", "by"]) {
            self.expect_any(&["range", "list", "hash"])?;
            partition_key = self.parenthesized(|p| p.list(Self::index_element))?;
        }
        self.storage_clauses(&mut relation)?;
        let mut server = None;
        if kind == ObjectKind::ForeignTable {
            self.expect("server")?;
            server = Some(self.name()?);
            self.pass_options("options")?;
        }
        let table =
            CreateTable { relation, server, elements, parents, partition, of_type, partition_key };
        Ok(Statement::CreateTable(Box::new(table)))
    }

    /// Whether AS follows outside parentheses, within this table's definition.
    fn has_query(&mut self) -> bool {
        let start = self.position();
        while !(self.at_end() || self.is("as") || self.is("create")) {
            self.skip();
        }
        let found = self.is("as");
        self.rewind(start);
        found
    }

    /// What follows the name of a view, or of a table that a query fills.
    pub(super) fn definition_by_query(
        &mut self,
        kind: ObjectKind,
        mut relation: NewRelation,
    ) -> Result<Box<CreateFromQuery>> {
        let columns = if self.is("(") { self.names()? } else { Vec::new() };
        self.storage_clauses(&mut relation)?;
        self.expect("as")?;
        let query = self.query()?;
        if kind != ObjectKind::View {
            self.with_data()?;
        } else if self.eat("with") {
            self.eat_any(&["cascaded", "local"]);
            self.expect_all(&["check", "option"])?;
        }
        Ok(Box::new(CreateFromQuery { kind, relation, replace: false, columns, query }))
    }

    pub(super) fn with_data(&mut self) -> Result<()> {
        if self.eat("with") {
            self.eat("no");
            self.expect("data")?;
        }
        Ok(())
    }

    fn storage_clauses(&mut self, relation: &mut NewRelation) -> Result<()> {
        loop {
            if self.eat_any(&["using", "tablespace"]).is_some() {
                self.name()?;
            } else if self.eat_all(&["on", "commit"]) {
                relation.drop_on_commit =
                    self.expect_any(&["drop", "delete", "preserve"])? == "drop";
                self.eat("rows");
            } else if !(self.pass_options("with")? || self.eat_all(&["without", "oids"])) {
                return Ok(());
            }
        }
    }

    pub(super) fn partition_bound(&mut self) -> Result<()> {
        if self.eat("default") {
            return Ok(());
        }
        self.expect_all(&["for", "values"])?;
        if self.expect_any(&["in", "from", "with"])? == "from" {
            self.pass_parenthesis()?;
            self.expect("to")?;
        }
        self.pass_parenthesis()
    }

    fn table_element(&mut self, with_types: bool) -> Result<Element> {
        if self.at_table_constraint() {
            return self.table_constraint().map(Element::Constraint);
        }
        if !self.eat("like") {
            let name = self.name()?;
            return self.column_after(name, with_types).map(Box::new).map(Element::Column);
        }
        let (source, mut including) = (self.qualified_name()?, Including::default());
        while let Some(word) = self.eat_any(&["including", "excluding"]) {
            #[rustfmt::skip]
            let option = self.expect_any(&[
                "all", "comments", "compression", "constraints", "defaults", "generated",
                "identity", "indexes", "statistics", "storage",
            ])?;
            for (name, flag) in [
                ("constraints", &mut including.constraints),
                ("defaults", &mut including.defaults),
                ("generated", &mut including.generated),
                ("identity", &mut including.identity),
                ("indexes", &mut including.indexes),
            ] {
                if option == name || option == "all" {
                    *flag = word == "including";
                }
            }
        }
        Ok(Element::Like(source, including))
    }

    pub(super) fn create_index(&mut self, unique: bool) -> Result<Statement> {
        self.eat("concurrently");
        let if_not_exists = self.if_not_exists();
        let name = if if_not_exists || !self.is("on") { Some(self.name()?) } else { None };
        self.expect("on")?;
        let (table, only) = self.table_name()?;
        let role = if unique { IndexRole::UniqueIndex } else { IndexRole::Plain };
        let mut index = IndexDef { name, ..IndexDef::new(role, Vec::new()) };
        self.index_method(&mut index)?;
        index.keys = self.parenthesized(|p| p.list(Self::index_element))?;
        self.index_parameters(&mut index)?;
        index.predicate = self.after("where", Self::expr)?;
        Ok(Statement::CreateIndex { table, only, if_not_exists, index: Box::new(index) })
    }

    pub(super) fn sequence_options(&mut self) -> Result<SequenceOptions> {
        let mut options = SequenceOptions::default();
        loop {
            if self.eat_all(&["owned", "by"]) {
                let none = !self.peek_at(1).is(".") && self.eat("none");
                options.owner = Some(if none { None } else { Some(self.column_of_table()?) });
            } else if self.eat_all(&["sequence", "name"]) {
                options.name = Some(self.qualified_name()?);
            } else if self.eat("as") {
                self.type_name()?;
            } else if self.peek().kind == Kind::Number {
                self.advance();
            } else {
                #[rustfmt::skip]
                let words = [
                    "increment", "by", "no", "minvalue", "maxvalue", "start", "restart", "with",
                    "cache", "cycle", "logged", "unlogged", "-", "+",
                ];
                if self.eat_any(&words).is_none() {
                    return Ok(options);
                }
            }
        }
    }
}
