//! What SQLite makes of a definition.

mod rowid;
mod virtual_tables;

use super::Replay;
use super::refusals::{invalid, needed};
use super::server::{Habits, Server, Source};
use crate::catalog::{Catalog, DeclaredTable, Relation};
use crate::diagnostic::Result;
use crate::syntax::ast::{Expr, ExprKind, Name, QualifiedName, Query, TypeName};
use crate::syntax::definitions::{
    self, Change, Column, Definition, Element, Key, KeyOrigin, Options, PartKind, Written,
};
use crate::syntax::lexer::Kind;
use crate::syntax::parse::Parser;

pub(super) struct Sqlite;

const STRICT_TYPES: &[&str] = &["int", "integer", "real", "text", "blob", "any"];

pub(super) fn type_called(name: &str, span: crate::span::Span) -> TypeName {
    let mut ty =
        TypeName::new(QualifiedName::plain(name.to_ascii_lowercase(), span), Vec::new(), span);
    name.clone_into(&mut ty.details.written);
    ty
}

impl Server for Sqlite {
    fn habits(&self) -> Habits {
        Habits {
            freezes_views: false,
            requires_parents: false,
            foreign_keys_are_optional: true,
            indexes_are_global: true,
            plain_collation: Some("binary"),
            exact_collation: "binary",
        }
    }

    fn parse(&self, p: &mut Parser) -> Result<Definition> {
        definitions::sqlite_statement(p)
    }

    fn set(&self, replay: &mut Replay, name: &str, value: &Expr) {
        let ExprKind::String(value) = &*value.kind else { return };
        let on = ["on", "yes", "true"].iter().any(|word| word.eq_ignore_ascii_case(value))
            || value.parse::<u8>().is_ok_and(|number| number != 0);
        let switches = &mut replay.session.catalog.switches;
        match name {
            // Inside a transaction it does nothing. A tool may have opened one that we do not see,
            // so switching off always counts.
            "foreign_keys" if !on || replay.savepoints.is_empty() => {
                switches.skips_foreign_keys = !on
            }
            "ignore_check_constraints" => switches.skips_checks = on,
            "legacy_alter_table" => replay.renames_alone = on,
            _ => {}
        }
    }

    /// `.dump` makes a virtual table by adding its row to the schema table.
    fn data(
        &self,
        replay: &mut Replay,
        p: &Parser,
        written: &[Written],
        _: Option<&Query>,
    ) -> Result<()> {
        let is_schema = |written: &Written| {
            ["sqlite_master", "sqlite_schema"]
                .iter()
                .any(|name| written.table.eq_ignore_ascii_case(name))
        };
        if !written.iter().any(is_schema) {
            return Ok(());
        }
        let strings =
            p.remaining().iter().filter(|token| token.kind == Kind::String && p.is("insert"));
        let mut creates = strings
            .map(|token| &token.text)
            .filter(|text| text.starts_with("CREATE VIRTUAL TABLE"));
        match creates.next() {
            Some(text) => replay.run_inner(replay.parser(text))?,
            None => replay.doubt("it edits the schema table", &[], true),
        }
        Ok(())
    }

    fn adopt(&self, column: &mut Column, options: &Options) -> Result<()> {
        let (ty, name) = (&column.ty, &column.name);
        if options.strict
            && !(STRICT_TYPES.contains(&&*ty.name.name.text) && ty.modifier.is_empty())
        {
            let message =
                "a column of a STRICT table must be INT, INTEGER, REAL, TEXT, BLOB or ANY";
            return Err(invalid(name.span, message));
        }
        let reads_column = |expr: &Expr| !super::expressions::column_names(expr).is_empty();
        match (&column.default, &column.generated) {
            (Some(default), _) if reads_column(default) => {
                Err(invalid(default.span, "a default cannot read a column"))
            }
            (Some(_), Some(_)) => {
                Err(invalid(name.span, "a generated column cannot have a default"))
            }
            _ => Ok(()),
        }
    }

    fn permit(&self, table: &DeclaredTable, change: &Change) -> Result<()> {
        let span = match change {
            Change::Column { elements, .. } => match elements.iter().find_map(|element| {
                match element {
                    Element::Key(key) => Some(key.span),
                    _ => None,
                }
            }) {
                Some(span) => {
                    return Err(invalid(span, "SQLite cannot add a PRIMARY KEY or UNIQUE column"));
                }
                None => match &elements[0] {
                    Element::Column(column) => column.name.span,
                    _ => return Ok(()),
                },
            },
            Change::Drop { kind: PartKind::Column, name, .. } => {
                if table.keys.iter().flat_map(Key::columns).any(|own| name.is(&own.text)) {
                    return Err(needed(name, "a key or an index"));
                }
                name.span
            }
            Change::RenameColumn { old, .. } => old.span,
            Change::Add(Element::Key(key)) => key.span,
            _ => return Ok(()),
        };
        match table.options.engine {
            Some(_) => Err(invalid(span, "a virtual table cannot be altered or indexed")),
            None => Ok(()),
        }
    }

    fn complete(&self, name: &Name, table: &mut DeclaredTable) -> Result<()> {
        let mut constraints = table.keys.iter().filter(|key| key.origin != KeyOrigin::Statement);
        if let Some(key) = constraints.find(|key| key.columns().count() < key.parts.len()) {
            return Err(invalid(key.span, "a PRIMARY KEY or UNIQUE constraint takes only columns"));
        }
        if table.columns.iter().all(|column| column.generated.is_some()) {
            return Err(invalid(
                name.span,
                "a table needs at least one column that is not generated",
            ));
        }
        rowid::complete(name, table)
    }

    fn finish(
        &self,
        catalog: &mut Catalog,
        table: &DeclaredTable,
        relation: &mut Relation,
    ) -> Result<()> {
        rowid::finish(catalog, table, relation)
    }

    /// It has the affinity of a column or a cast, and no constraint, default or collation.
    fn result_column(&self, _: &Catalog, name: Name, source: Source) -> Column {
        let declared = match source {
            Source::Column(column, _) => &*column.ty.name.name.text,
            Source::Computed(_, cast) => cast.map_or("", |ty| &ty.name.name.text),
        };
        let has = |parts: &[&str]| parts.iter().any(|part| declared.contains(part));
        let affinity = match declared {
            _ if has(&["int"]) => "INT",
            _ if has(&["char", "clob", "text"]) => "TEXT",
            "" | "any" => "",
            _ if has(&["blob"]) => "",
            _ if has(&["real", "floa", "doub"]) => "REAL",
            _ => "NUM",
        };
        let ty = type_called(affinity, name.span);
        Column::new(name, ty)
    }
}
