//! The SQL/JSON and SQL/XML functions, whose arguments are little languages of their own.

use super::Parser;
use super::expr::system_call;
use crate::diagnostic::Result;
use crate::span::Span;
use crate::syntax::ast::{
    Call, DocumentColumn, Expr, ExprKind, QualifiedName, Role, Source, Special, TypeName,
};

#[rustfmt::skip]
const FUNCTIONS: &[&str] = &[
    "json", "json_scalar", "json_serialize", "json_object", "json_array", "json_objectagg",
    "json_arrayagg", "json_exists", "json_value", "json_query", "merge_action", "xmlconcat",
    "xmlelement", "xmlforest", "xmlparse", "xmlpi", "xmlroot", "xmlserialize", "xmlexists",
];

/// Clauses that are keywords alone. A longer one comes before any that it starts with.
#[rustfmt::skip]
const OPTIONS: &[&[&str]] = &[
    &["null", "on", "null"], &["absent", "on", "null"],
    &["with", "unique", "keys"], &["with", "unique"], &["without", "unique", "keys"],
    &["without", "unique"],
    &["without", "array", "wrapper"], &["without", "wrapper"],
    &["with", "conditional", "array", "wrapper"], &["with", "conditional", "wrapper"],
    &["with", "unconditional", "array", "wrapper"], &["with", "unconditional", "wrapper"],
    &["with", "array", "wrapper"], &["with", "wrapper"],
    &["keep", "quotes", "on", "scalar", "string"], &["keep", "quotes"],
    &["omit", "quotes", "on", "scalar", "string"], &["omit", "quotes"],
];

fn special(name: &'static str) -> Special {
    Special { name, args: Vec::new(), returning: None, options: Vec::new() }
}

impl Parser<'_> {
    /// What follows `IS [NOT]` in `IS JSON` and `IS DOCUMENT`.
    pub(super) fn document_test(&mut self, subject: Expr, start: Span) -> Result<Expr> {
        let json = self.expect_any(&["json", "document"])? == "json";
        let mut test = special(if json { "is json" } else { "is document" });
        test.args.push((if json { Role::AnyOrText } else { Role::Xml }, subject));
        if json {
            test.options
                .extend(self.eat_any(&["value", "array", "object", "scalar"]).map(Into::into));
            self.json_options(&mut test);
        }
        Ok(Expr::new(ExprKind::Special(test), self.since(start)))
    }

    pub(super) fn document_call(&mut self) -> Result<Option<ExprKind>> {
        let (start, position) = (self.span(), self.position());
        let Some(name) = self.eat_any(FUNCTIONS) else { return Ok(None) };
        let mut call = special(name);
        if name == "json_object" && !self.at_json_pairs() {
            self.rewind(position);
            return Ok(None);
        }
        self.expect("(")?;
        match name {
            "merge_action" => {}
            "json_objectagg" | "json_arrayagg" => {
                return self.json_aggregate(call, start).map(Some);
            }
            "json_exists" | "json_value" | "json_query" => self.json_query_arguments(&mut call)?,
            "xmlexists" => {
                let args = vec![self.primary()?, self.xml_passing()?];
                self.expect(")")?;
                return Ok(Some(*system_call(name, args, self.since(start)).kind));
            }
            _ if name.starts_with("xml") => self.xml_arguments(&mut call)?,
            _ => self.json_constructor_arguments(&mut call)?,
        }
        self.expect(")")?;
        Ok(Some(ExprKind::Special(call)))
    }

    /// Tells `JSON_OBJECT('a': 1)` from the older function of the same name, which takes arrays.
    fn at_json_pairs(&mut self) -> bool {
        let position = self.position();
        self.advance();
        let mut pairs = self.is(")") || self.is("returning");
        let mut brackets = 0;
        let mut after_operand = false;
        while !pairs && !self.at_end() && !(brackets == 0 && (self.is(",") || self.is(")"))) {
            pairs = brackets == 0 && after_operand && (self.is(":") || self.is("value"));
            brackets += i32::from(self.is("[")) - i32::from(self.is("]"));
            after_operand = !self.is(".") && !self.is(":") && !self.is("||");
            self.skip();
        }
        self.rewind(position);
        pairs
    }

    fn json_format(&mut self, call: &mut Special) -> Result<()> {
        if self.eat_all(&["format", "json"]) {
            self.after("encoding", Self::name)?;
            call.options.push(format!("format json {}", call.args.len()));
        }
        Ok(())
    }

    fn json_argument(&mut self, call: &mut Special, role: Role) -> Result<()> {
        call.args.push((role, self.expr()?));
        self.json_format(call)
    }

    fn json_pair(&mut self, call: &mut Special) -> Result<()> {
        call.args.push((Role::Any, self.expr()?));
        self.expect_any(&[":", "value"])?;
        self.json_argument(call, Role::AnyOrText)
    }

    fn json_options(&mut self, call: &mut Special) {
        while let Some(words) = OPTIONS.iter().find(|words| self.eat_all(words)) {
            call.options.push(words.join(" "));
        }
    }

    fn json_returning(&mut self, call: &mut Special) -> Result<()> {
        self.json_options(call);
        call.returning = self.after("returning", Self::type_name)?;
        let mut result = special(call.name);
        self.json_format(&mut result)?;
        call.options.extend(result.options.first().map(|_| "returning format json".into()));
        self.json_options(call);
        Ok(())
    }

    fn json_constructor_arguments(&mut self, call: &mut Special) -> Result<()> {
        let empty = self.is(")") || self.is("returning");
        match call.name {
            "json_object" | "json_array" if empty => {}
            "json_object" => _ = self.list(|p| p.json_pair(call))?,
            "json_array" if self.at_query(0) => {
                let query = self.fingerprinted(Self::query)?;
                let span = query.span;
                call.args.push((Role::Any, Expr::new(ExprKind::ArrayQuery(query), span)));
                call.options.push("query".into());
                self.json_format(call)?;
            }
            "json_array" => _ = self.list(|p| p.json_argument(call, Role::AnyOrText))?,
            _ => self.json_argument(call, Role::AnyOrText)?,
        }
        self.json_returning(call)
    }

    /// The standard's JSON aggregates are other spellings of those in the catalog.
    fn json_aggregate(&mut self, mut written: Special, start: Span) -> Result<ExprKind> {
        let object = written.name == "json_objectagg";
        match object {
            true => self.json_pair(&mut written)?,
            false => self.json_argument(&mut written, Role::Any)?,
        }
        let order = if object { Vec::new() } else { self.order_by()? };
        self.json_returning(&mut written)?;
        self.expect(")")?;
        let has = |option: &str| written.options.iter().any(|other| other.starts_with(option));
        let binary = written.returning.as_ref().is_some_and(|ty| ty.name.name.text == "jsonb");
        let function = [
            if binary { "jsonb" } else { "json" },
            if object { "_object_agg" } else { "_agg" },
            if has("with unique") { "_unique" } else { "" },
            if has("absent") || (!object && !has("null")) { "_strict" } else { "" },
        ];
        let formatted = has(&format!("format json {}", written.args.len()));
        let mut args: Vec<Expr> = written.args.into_iter().map(|(_, arg)| arg).collect();
        if let Some(value) = args.pop_if(|_| formatted) {
            let span = value.span;
            let format = Special { args: vec![(Role::AnyOrText, value)], ..special("json_format") };
            args.push(Expr::new(ExprKind::Special(format), span));
        }
        let call = Call::new(QualifiedName::system(&function.concat(), start), args);
        let mut call = Call { order, label: Some(written.name), ..call };
        self.filter_and_window(&mut call)?;
        Ok(match written.returning {
            Some(ty) => ExprKind::Cast(Expr::new(ExprKind::Call(call), self.since(start)), ty),
            None => ExprKind::Call(call),
        })
    }

    fn json_query_arguments(&mut self, call: &mut Special) -> Result<()> {
        self.json_argument(call, Role::Document)?;
        self.expect(",")?;
        call.args.push((Role::Path, self.expr()?));
        if call.name == "json_table" {
            self.after("as", Self::name)?;
        }
        if self.eat("passing") {
            self.list(|p| {
                p.json_argument(call, Role::AnyOrText)?;
                p.expect("as")?;
                call.options.push(format!("passing {}", p.label()?.text));
                Ok(())
            })?;
        }
        self.json_returning(call)?;
        self.json_behaviours(call)
    }

    /// `… ON EMPTY` and `… ON ERROR`.
    fn json_behaviours(&mut self, call: &mut Special) -> Result<()> {
        const WORDS: &[&str] = &["error", "null", "true", "false", "unknown", "empty", "default"];
        while let Some(word) = self.eat_any(WORDS) {
            let default = if word == "default" { Some(self.expr()?) } else { None };
            let container = self.eat_any(&["array", "object"]).unwrap_or("array");
            self.expect("on")?;
            let event = self.expect_any(&["empty", "error"])?;
            let role = match event {
                _ if call.name == "json_table" => Role::AnyOrText,
                "empty" => Role::OnEmpty,
                _ => Role::OnError,
            };
            call.args.extend(default.map(|default| (role, default)));
            call.options
                .push(format!("{} on {event}", if word == "empty" { container } else { word }));
        }
        Ok(())
    }

    /// `JSON_TABLE(…)` or `XMLTABLE(…)`.
    pub(super) fn document_table(&mut self) -> Result<Source> {
        let mut call = special(self.expect_any(&["json_table", "xmltable"])?);
        let mut columns = Vec::new();
        self.expect("(")?;
        if call.name == "json_table" {
            self.json_query_arguments(&mut call)?;
            self.json_columns(&mut call, &mut columns, true)?;
            self.json_behaviours(&mut call)?;
        } else {
            if self.eat("xmlnamespaces") {
                self.skip();
                self.expect(",")?;
            }
            call.args = vec![(Role::Text, self.primary()?), (Role::Xml, self.xml_passing()?)];
            self.expect("columns")?;
            columns = self.list(|p| p.xml_column(&mut call))?;
        }
        self.expect(")")?;
        Ok(Source::Document { call, columns })
    }

    fn document_column(&mut self) -> Result<DocumentColumn> {
        let name = self.name()?;
        let never_null = self.eat_all(&["for", "ordinality"]);
        let ty = if never_null { TypeName::system("int4", name.span) } else { self.type_name()? };
        Ok(DocumentColumn { name, ty, never_null })
    }

    /// A level's own columns come before those of the levels nested in it. The clauses of each go
    /// to the call, between the options `columns` and `end`.
    fn json_columns(
        &mut self,
        call: &mut Special,
        columns: &mut Vec<DocumentColumn>,
        top: bool,
    ) -> Result<()> {
        let mut nested = Vec::new();
        self.expect_all(&["columns", "("])?;
        call.options.push("columns".into());
        self.list(|p| {
            if p.is("nested")
                && (p.peek_at(1).is("path") || p.peek_at(2).is("columns") || p.peek_at(2).is("as"))
            {
                p.advance();
                p.eat("path");
                call.options.push("nested".into());
                p.json_column_path(call)?;
                p.after("as", Self::name)?;
                return p.nested(|p| p.json_columns(call, &mut nested, false));
            }
            let mut column = p.document_column()?;
            let first = call.options.len();
            call.options.push("column".into());
            call.options.extend(column.never_null.then(|| "ordinality".into()));
            p.json_format(call)?;
            let exists = p.eat("exists");
            call.options.extend(exists.then(|| "exists".into()));
            p.after("path", |p| p.json_column_path(call))?;
            p.json_options(call);
            p.json_behaviours(call)?;
            let unknown = call.options[first..].iter().any(|option| option.starts_with("unknown"));
            column.never_null = top && (column.never_null || (exists && !unknown));
            columns.push(column);
            Ok(())
        })?;
        columns.append(&mut nested);
        call.options.push("end".into());
        self.expect(")").map(drop)
    }

    fn json_column_path(&mut self, call: &mut Special) -> Result<()> {
        let path = self.string()?;
        call.args.push((Role::Path, Expr::new(ExprKind::String(path.text), path.span)));
        call.options.push("path".into());
        Ok(())
    }

    fn xml_column(&mut self, call: &mut Special) -> Result<DocumentColumn> {
        let mut column = self.document_column()?;
        while let Some(word) = self.eat_any(&["path", "default", "not", "null"]) {
            match word {
                "path" => call.args.push((Role::Text, self.restricted_expr()?)),
                "default" => call.args.push((Role::AnyOrText, self.restricted_expr()?)),
                "not" => column.never_null = self.expect("null").map(|_| true)?,
                _ => {}
            }
        }
        Ok(column)
    }

    fn xml_passing(&mut self) -> Result<Expr> {
        let mechanism = |p: &mut Self| p.after("by", |p| p.expect_any(&["ref", "value"]));
        self.expect("passing")?;
        mechanism(self)?;
        let document = self.primary()?;
        mechanism(self)?;
        Ok(document)
    }

    fn xml_named_values(&mut self, call: &mut Special) -> Result<Vec<()>> {
        self.list(|p| {
            call.args.push((Role::Any, p.expr()?));
            call.options.extend(p.after("as", Self::label)?.map(|name| name.text));
            Ok(())
        })
    }

    fn xml_arguments(&mut self, call: &mut Special) -> Result<()> {
        match call.name {
            "xmlconcat" => call.args = self.list(|p| Ok((Role::Xml, p.expr()?)))?,
            "xmlforest" => _ = self.xml_named_values(call)?,
            "xmlelement" | "xmlpi" => {
                self.expect("name")?;
                call.options.push(self.label()?.text);
                let role = if call.name == "xmlpi" { Role::Text } else { Role::Any };
                while self.eat(",") {
                    match self.eat("xmlattributes") {
                        true => _ = self.parenthesized(|p| p.xml_named_values(call))?,
                        false => call.args.push((role, self.expr()?)),
                    }
                }
            }
            "xmlroot" => {
                call.args.push((Role::Xml, self.expr()?));
                self.expect_all(&[",", "version"])?;
                if !self.eat_all(&["no", "value"]) {
                    call.args.push((Role::Text, self.expr()?));
                }
                self.after(",", |p| p.expect("standalone"))?;
            }
            _ => {
                call.options.push(self.expect_any(&["document", "content"])?.into());
                let role = if call.name == "xmlparse" { Role::Text } else { Role::Xml };
                call.args.push((role, self.expr()?));
                call.returning = self.after("as", Self::type_name)?;
            }
        }
        const TRAILERS: &[&str] =
            &["yes", "no", "value", "indent", "preserve", "strip", "whitespace"];
        while let Some(word) = self.eat_any(TRAILERS) {
            call.options.push(word.into());
        }
        Ok(())
    }
}
