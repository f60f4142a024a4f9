//! What MySQL 8 and MariaDB make of a definition. Where they differ, only what holds on both proves.

mod information;
mod keys;
mod programs;
mod routines;
mod strings;
mod values;

pub(super) use programs::Programs;
pub(super) use strings::convert;

use super::Replay;
use super::publish::column_type;
use super::refusals::invalid;
use super::server::{Habits, Server, Source};
use crate::catalog::{
    self, Catalog, ColumnDefault, DeclaredTable, NotNull, Relation, RelationKind,
};
use crate::diagnostic::Result;
use crate::span::Span;
use crate::syntax::ast::{Expr, ExprKind, Name, QualifiedName, Query, TypeName};
use crate::syntax::definitions::{self, Change, Column, Definition, Options, Written};
use crate::syntax::parse::Parser;

pub(super) struct Mysql;

/// Engines whose rows lie elsewhere, so that the table's own constraints say nothing of them.
const PROXY_ENGINES: &[&str] =
    &["merge", "mrg_myisam", "federated", "connect", "spider", "sphinx", "oqgraph", "columnstore"];

fn type_called(name: &str, modifier: Vec<i32>, span: Span) -> TypeName {
    let mut ty = TypeName::new(QualifiedName::plain(name, span), modifier, span);
    name.clone_into(&mut ty.details.written);
    ty
}

impl Server for Mysql {
    fn habits(&self) -> Habits {
        Habits {
            freezes_views: true,
            requires_parents: true,
            foreign_keys_are_optional: false,
            indexes_are_global: false,
            plain_collation: None,
            exact_collation: "binary",
        }
    }

    fn parse(&self, p: &mut Parser) -> Result<Definition> {
        definitions::mysql_statement(p)
    }

    fn set(&self, replay: &mut Replay, name: &str, value: &Expr) {
        replay.assign(name, value);
    }

    fn data(
        &self,
        replay: &mut Replay,
        p: &Parser,
        _: &[Written],
        query: Option<&Query>,
    ) -> Result<()> {
        replay.select_into(p.remaining(), query);
        Ok(())
    }

    fn adopt(&self, column: &mut Column, options: &Options) -> Result<()> {
        if let Some(default) =
            column.default.as_ref().filter(|default| matches!(*default.kind, ExprKind::Null))
        {
            if column.not_null && !column.auto_increment {
                return Err(invalid(
                    default.span,
                    "a column that is NOT NULL cannot have the default NULL",
                ));
            }
            column.default = None;
        }
        strings::adopt(column, options);
        Ok(())
    }

    fn permit(&self, _: &DeclaredTable, _: &Change) -> Result<()> {
        Ok(())
    }

    fn complete(&self, name: &Name, table: &mut DeclaredTable) -> Result<()> {
        keys::complete(name, table)
    }

    fn finish(
        &self,
        catalog: &mut Catalog,
        table: &DeclaredTable,
        relation: &mut Relation,
    ) -> Result<()> {
        if table.options.engine.as_deref().is_some_and(|engine| PROXY_ENGINES.contains(&engine)) {
            relation.kind = RelationKind::Foreign;
        }
        // A table with a history has the two ends of each row's period, unless it names its own.
        let stamps = table
            .columns
            .iter()
            .filter(|column| column.auto_increment && column.ty.name.name.text == "timestamp");
        if table.options.versioned == Some(true) && stamps.count() == 0 {
            let (ty, modifier) =
                column_type(catalog, &type_called("timestamp", vec![6], Span::default()), false)?;
            relation.columns.extend(["row_start", "row_end"].map(|name| catalog::Column {
                modifier: modifier.clone(),
                hidden: true,
                not_null: Some(NotNull::new(String::new())),
                default: ColumnDefault::Identity { always: true },
                ..catalog::Column::new(name.to_owned(), ty)
            }));
        }
        Ok(())
    }

    fn result_column(&self, catalog: &Catalog, name: Name, source: Source) -> Column {
        let ty = match source {
            Source::Column(column, is_copy) => {
                return Column {
                    not_null: column.not_null && is_copy,
                    default: column.default.clone().filter(|_| is_copy),
                    collation: column.collation.clone(),
                    ..Column::new(name, column.ty.clone())
                };
            }
            Source::Computed(ty, _) => catalog.type_name(ty),
        };
        let (word, unsigned) =
            ty.strip_suffix(" unsigned").map_or((&*ty, false), |word| (word, true));
        let (word, modifier) = match word {
            "decimal" => (word, vec![65, 30]),
            "datetime" | "timestamp" | "time" => (word, vec![6]),
            "null" => ("binary", vec![0]),
            "varchar" | "enum" | "set" | "char" => ("varchar", vec![255]),
            "varbinary" | "binary" => ("varbinary", vec![255]),
            _ => (word, Vec::new()),
        };
        let mut ty = type_called(word, modifier, name.span);
        ty.details.unsigned = unsigned;
        Column::new(name, ty)
    }
}
