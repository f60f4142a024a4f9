//! Virtual tables, whose module decides what columns their arguments make.

use super::type_called;
use crate::catalog::{Declared, DeclaredTable, Form};
use crate::diagnostic::Result;
use crate::ids::RelationId;
use crate::replay::by_name::Replay;
use crate::replay::by_name::tables::made_up;
use crate::syntax::ast::Name;
use crate::syntax::definitions::{Column, Key, KeyKind, NewName, Options};

/// Each column's name and type, and then the names of the hidden ones.
type Columns<'a> = (Vec<(&'a str, &'a str)>, Vec<&'a str>);

/// Whether a full-text table only stores this column, which is how it holds ids and other numbers.
fn is_unindexed(column: &str, args: &[Vec<String>]) -> bool {
    let is = |word: &String, wanted: &str| word.eq_ignore_ascii_case(wanted);
    args.iter().any(|arg| match &arg[..] {
        [name, mark] => is(name, column) && is(mark, "unindexed"),
        [option, _, name] => is(option, "notindexed") && is(name, column),
        _ => false,
    })
}

fn columns<'a>(module: &str, table: &'a str, args: &'a [Vec<String>]) -> Option<Columns<'a>> {
    let text = |name: &'a str| (name, if is_unindexed(name, args) { "" } else { "TEXT" });
    let texts = |names: &[&'a str]| names.iter().copied().map(text).collect();
    let counts = |names: &[&'a str]| {
        let ty = |name| if matches!(name, "term" | "col") { "TEXT" } else { "INTEGER" };
        names.iter().map(|name| (*name, ty(*name))).collect()
    };
    let is_option = |arg: &[String]| arg.get(1).is_some_and(|word| word == "=");
    let plain = args.iter().filter(|arg| !is_option(arg)).map(|arg| &*arg[0]);
    Some(match module {
        "fts5" => (texts(&plain.collect::<Vec<_>>()), vec![table, "rank"]),
        "fts3" | "fts4" => {
            let names: Vec<_> =
                plain.filter(|name| !name.eq_ignore_ascii_case("tokenize")).collect();
            let option =
                |name| args.iter().find(|arg| is_option(arg) && arg[0].eq_ignore_ascii_case(name));
            // Without names it has those of its content table, which may change.
            if names.is_empty() && option("content").is_some() {
                return None;
            }
            let language =
                option("languageid").and_then(|arg| arg.get(2)).map_or("__langid", |name| name);
            (
                texts(if names.is_empty() { &["content"] } else { &names }),
                vec![table, "docid", language],
            )
        }
        "fts5vocab" => match &*args.last()?[0].to_ascii_lowercase() {
            "row" => (counts(&["term", "doc", "cnt"]), Vec::new()),
            "col" => (counts(&["term", "col", "doc", "cnt"]), Vec::new()),
            _ => (counts(&["term", "doc", "col", "offset"]), Vec::new()),
        },
        "fts4aux" => {
            let columns =
                [("term", "TEXT"), ("col", ""), ("documents", "INT"), ("occurrences", "INT")];
            (columns.into(), vec!["languageid"])
        }
        "rtree" | "rtree_i32" => {
            let column = |(at, arg): (usize, &'a Vec<String>)| match &arg[..] {
                [mark, name, ..] if mark == "+" => (&**name, ""),
                _ => (&*arg[0], if at == 0 || module == "rtree_i32" { "INT" } else { "REAL" }),
            };
            (args.iter().enumerate().map(column).collect(), Vec::new())
        }
        _ => return None,
    })
}

impl Replay<'_> {
    pub(in crate::replay::by_name) fn create_virtual_table(
        &mut self,
        new: &NewName,
        module: &Name,
        args: &[Vec<String>],
    ) -> Result<()> {
        let (name, span, engine) = (&new.name.name, module.span, module.text.to_ascii_lowercase());
        let found = columns(&engine, &name.text, args);
        let is_tree = engine.starts_with("rtree");
        let mut table = DeclaredTable {
            options: Options { engine: Some(engine), ..Options::default() },
            ..DeclaredTable::default()
        };
        let Some((shown, hidden)) = found else {
            if !self.is_skipped(new) {
                let schema = self.home(&new.name, false);
                self.check_vacant(schema, name)?;
                let id = RelationId(self.session.catalog.fresh_id());
                self.session
                    .catalog
                    .declared
                    .insert(id, Declared::new(schema, name.text.clone(), Form::Table(table)));
                self.set_fault(
                    id,
                    Some(format!("the columns of the module {} are not known", module.text)),
                );
            }
            return Ok(());
        };
        let column = |name: &str, ty| Column::new(made_up(name, span), type_called(ty, span));
        table.columns.extend(shown.into_iter().map(|(name, ty)| column(name, ty)));
        table.columns.extend(hidden.into_iter().enumerate().map(|(at, name)| {
            let ty = match name {
                "rank" => "REAL",
                // The column that has the table's name takes queries and commands.
                _ if at == 0 && name != "languageid" => "",
                _ => "INTEGER",
            };
            Column { hidden: true, ..column(name, ty) }
        }));
        // An R*Tree's first column is its rowid.
        if let Some(first) = table.columns.first_mut().filter(|_| is_tree) {
            first.ty = type_called("INTEGER", span);
            table.keys.push(Key::of_column(KeyKind::Primary, &first.name));
        }
        self.complete(name, &mut table)?;
        self.create(new, Form::Table(table)).map(drop)
    }
}
