//! `WITH (fillfactor = 70)` and `SET (…)`. They tune nothing in the engine, but a migration that
//! works on it must work on PostgreSQL, so their names and values are checked as they are there.

use self::Values::{Bool, Int, OnOffAuto, Real};
use crate::catalog::{Catalog, RelationKind};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::span::Span;
use crate::syntax::ast::QualifiedName;
use crate::syntax::parse::Parser;

#[derive(Clone, Copy)]
enum Values {
    Bool,
    OnOffAuto,
    Int(i32, i32),
    Real(f64, f64),
}

const MAX: i32 = i32::MAX;

/// Each parameter, what has it, and its values, as PostgreSQL 18 reports them.
const KNOWN: &[(&str, &str, Values)] = &[
    ("autosummarize", "brin", Bool),
    ("autovacuum_analyze_scale_factor", "table", Real(0.0, 100.0)),
    ("autovacuum_analyze_threshold", "table", Int(0, MAX)),
    ("autovacuum_enabled", "table toast", Bool),
    ("autovacuum_freeze_max_age", "table toast", Int(100_000, 2_000_000_000)),
    ("autovacuum_freeze_min_age", "table toast", Int(0, 1_000_000_000)),
    ("autovacuum_freeze_table_age", "table toast", Int(0, 2_000_000_000)),
    ("autovacuum_multixact_freeze_max_age", "table toast", Int(10_000, 2_000_000_000)),
    ("autovacuum_multixact_freeze_min_age", "table toast", Int(0, 1_000_000_000)),
    ("autovacuum_multixact_freeze_table_age", "table toast", Int(0, 2_000_000_000)),
    ("autovacuum_vacuum_cost_delay", "table toast", Real(0.0, 100.0)),
    ("autovacuum_vacuum_cost_limit", "table toast", Int(1, 10_000)),
    ("autovacuum_vacuum_insert_scale_factor", "table toast", Real(0.0, 100.0)),
    ("autovacuum_vacuum_insert_threshold", "table toast", Int(-1, MAX)),
    ("autovacuum_vacuum_max_threshold", "table toast", Int(-1, MAX)),
    ("autovacuum_vacuum_scale_factor", "table toast", Real(0.0, 100.0)),
    ("autovacuum_vacuum_threshold", "table toast", Int(0, MAX)),
    ("buffering", "gist", OnOffAuto),
    ("deduplicate_items", "btree", Bool),
    ("fastupdate", "gin", Bool),
    ("fillfactor", "table btree hash gist spgist", Int(10, 100)),
    ("gin_pending_list_limit", "gin", Int(64, MAX)),
    ("log_autovacuum_min_duration", "table toast", Int(-1, MAX)),
    ("n_distinct", "column", Real(-1.0, f64::MAX)),
    ("n_distinct_inherited", "column", Real(-1.0, f64::MAX)),
    ("pages_per_range", "brin", Int(1, 131_072)),
    ("parallel_workers", "table", Int(0, 1024)),
    ("security_barrier", "view", Bool),
    ("security_invoker", "view", Bool),
    ("toast_tuple_target", "table", Int(128, 8160)),
    ("user_catalog_table", "table", Bool),
    ("vacuum_cleanup_index_scale_factor", "btree", Real(0.0, 1e10)),
    ("vacuum_index_cleanup", "table toast", OnOffAuto),
    ("vacuum_max_eager_freeze_failure_rate", "table toast", Real(0.0, 1.0)),
    ("vacuum_truncate", "table toast", Bool),
];

/// One parenthesized list.
#[derive(Clone, Debug)]
pub(super) struct Parameters {
    owner: Owner,
    list: Vec<Parameter>,
}

#[derive(Clone, Debug)]
enum Owner {
    /// `table`, `view`, `column`, or an index's access method.
    Kind(String),
    /// ALTER TABLE takes a view or an index too, so only the catalog can tell.
    Altered(QualifiedName),
}

#[derive(Clone, Debug)]
struct Parameter {
    namespace: Option<String>,
    name: String,
    value: String,
    span: Span,
}

/// Finds the lists in a CREATE or ALTER of a relation, from its name on.
pub(super) fn read(
    p: &mut Parser,
    verb: &str,
    noun: &str,
    materialized: bool,
) -> Result<Vec<Parameters>> {
    let kind = |name: &str| Owner::Kind(name.to_owned());
    let mut found = Vec::new();
    if verb == "alter" {
        p.eat_all(&["if", "exists"]);
        let Ok((name, _)) = p.table_name() else { return Ok(found) };
        let mut in_column = p.is("alter");
        // How far into an action this is. Past `ALTER COLUMN name`, `set` may be a name.
        let mut place = 0_usize;
        while !p.at_end() {
            let owner = match p.word() {
                "set" if in_column && place <= 3 => Some(kind("column")),
                "set" if place == 0 => Some(Owner::Altered(name.clone())),
                "with" => Some(kind("btree")),
                _ => None,
            };
            in_column = if p.is(",") { p.peek_at(1).is("alter") } else { in_column };
            place = if p.is(",") { 0 } else { place + 1 };
            p.skip();
            found.extend(list(p, owner)?);
        }
        return Ok(found);
    }
    let mut owner = match noun {
        "index" => kind("btree"),
        "view" if !materialized => kind("view"),
        _ => kind("table"),
    };
    while !p.at_end() && !p.is("as") {
        if noun == "index" && p.eat("using") {
            owner = kind(&p.label()?.text);
        } else if p.eat("with") {
            found.extend(list(p, Some(owner.clone()))?);
        } else if noun == "table" && p.eat("(") {
            // Within the elements, WITH belongs to a constraint's index.
            while !p.at_end() && !p.eat(")") {
                let owner = p.is("with").then(|| kind("btree"));
                p.skip();
                found.extend(list(p, owner)?);
            }
        } else {
            p.skip();
        }
    }
    Ok(found)
}

fn list(p: &mut Parser, owner: Option<Owner>) -> Result<Option<Parameters>> {
    let Some(owner) = owner.filter(|_| p.eat("(")) else { return Ok(None) };
    let list = p.list(|p| {
        let (start, first) = (p.span(), p.label()?.text);
        let (namespace, name) =
            if p.eat(".") { (Some(first), p.label()?.text) } else { (None, first) };
        let mut value = "true".to_owned();
        if p.eat("=") {
            let sign = if p.eat_any(&["-", "+"]) == Some("-") { "-" } else { "" };
            if p.at_end() || p.is(")") || p.is(",") {
                return Err(p.unexpected("a value"));
            }
            value = format!("{sign}{}", p.peek().text);
            if p.peek().kind == crate::syntax::lexer::Kind::Number {
                value.retain(|c| c != '_');
            }
            p.advance();
        }
        Ok(Parameter { namespace, name, value, span: p.since(start) })
    })?;
    p.expect(")")?;
    Ok(Some(Parameters { owner, list }))
}

impl Parameters {
    pub(super) fn check(&self, catalog: &Catalog) -> Result<()> {
        let (owner, is_new) = match &self.owner {
            Owner::Kind(kind) => (Some(kind.as_str()), true),
            Owner::Altered(name) => (kind_of(catalog, name), false),
        };
        // A relation or an access method that does not exist has an error of its own.
        let has = |owners: &str, owner: &str| owners.split(' ').any(|known| known == owner);
        let Some(owner) = owner.filter(|owner| KNOWN.iter().any(|known| has(known.1, owner)))
        else {
            return Ok(());
        };
        for (position, given) in self.list.iter().enumerate() {
            let Parameter { namespace, name, value, span } = given;
            let error = |message| Diagnostic::error(Code::InvalidDefinition, *span, message);
            let invalid = |message| Err(error(message).state("22023"));
            let owner = match namespace.as_deref() {
                None => owner,
                Some("toast") if matches!(owner, "table" | "view") => "toast",
                Some(other) => {
                    return invalid(format!("unrecognized parameter namespace \"{other}\""));
                }
            };
            if name == "oids" && is_new && matches!(owner, "table" | "view") {
                if matches!(&*value.to_lowercase(), "false" | "off" | "0") {
                    continue;
                }
                return Err(error("tables WITH OIDS are not supported".to_owned()).state("0A000"));
            }
            let Some((_, _, values)) = KNOWN.iter().find(|it| it.0 == name && has(it.1, owner))
            else {
                return invalid(format!("unrecognized parameter \"{name}\""));
            };
            if self.list[..position].iter().any(|it| (&it.namespace, &it.name) == (namespace, name))
            {
                return invalid(format!("parameter \"{name}\" specified more than once"));
            }
            if let Some(wanted) = values.unless_among(value) {
                return invalid(format!("parameter \"{name}\" takes {wanted}, not \"{value}\""));
            }
        }
        Ok(())
    }
}

fn kind_of<'c>(catalog: &'c Catalog, name: &QualifiedName) -> Option<&'c str> {
    if let Some(id) = catalog.find_relation(name) {
        return Some(match catalog.relation(id).kind {
            RelationKind::View(_) => "view",
            _ => "table",
        });
    }
    catalog.path(name.schema.as_ref()).ok()?.into_iter().find_map(|schema| {
        let tables = catalog.relations.iter().filter(|(_, table)| table.schema == schema);
        let mut indexes = tables.flat_map(|(_, table)| &table.indexes);
        indexes.find(|index| index.name == name.name.text)?.form.split(',').next()
    })
}

impl Values {
    /// What the values are, if `text` is not one of them.
    fn unless_among(self, text: &str) -> Option<String> {
        let word = text.to_ascii_lowercase();
        let flags = ["true", "false", "yes", "no", "on", "off", "1", "0"];
        let (fits, wanted) = match self {
            Bool => {
                let begun = flags.iter().filter(|flag| flag.starts_with(&word));
                (begun.count() == 1, "true or false".to_owned())
            }
            OnOffAuto => (word == "auto" || flags.contains(&&*word), "on, off or auto".to_owned()),
            Int(low, high) => {
                let range = f64::from(low)..=f64::from(high);
                let fits = integer(word.trim()).is_some_and(|number| range.contains(&number));
                (fits, format!("an integer from {low} to {high}"))
            }
            Real(low, high) => {
                let fits = word.trim().parse().is_ok_and(|number| (low..=high).contains(&number));
                let limit = if high < f64::MAX { format!(" to {high}") } else { String::new() };
                (fits, format!("a number from {low}{limit}"))
            }
        };
        (!fits).then_some(wanted)
    }
}

/// As C reads it, and rounded if it has a fraction.
fn integer(text: &str) -> Option<f64> {
    let whole = match text.strip_prefix("0x") {
        Some(digits) => i32::from_str_radix(digits, 16).ok(),
        None => text.strip_prefix('0').and_then(|digits| i32::from_str_radix(digits, 8).ok()),
    };
    whole.map(f64::from).or_else(|| text.parse().ok().map(f64::round_ties_even))
}
