//! The table of literals, and the types that it uses.

use std::sync::LazyLock;

use super::super::super::builtins::tables;
use super::super::check;
use crate::catalog::{Catalog, Column, Domain, Label, Relation, RelationKind, TypeDef, TypeKind};
use crate::ids::{RelationId, SchemaId, TypeId};
use crate::span::Span;

/// The types of [`catalog`], for a server.
pub(super) const TYPES: &str = "
    CREATE TYPE mood AS ENUM ('sad', 'so so', 'happy', 'it''s');
    CREATE TYPE pair AS (a int, gone bool, b text);
    ALTER TYPE pair DROP ATTRIBUTE gone;
    CREATE DOMAIN amount AS int;
";

pub(super) fn catalog() -> Catalog {
    let mut catalog = Catalog::new(tables());
    let schema = catalog.find_schema("public").unwrap();
    let labels = ["sad", "so so", "happy", "it's"];
    let labels = (0..).zip(labels).map(|(id, name)| Label { id, name: name.to_owned() });
    let mut pair = Relation::new(schema, "pair".to_owned(), RelationKind::Composite);
    for (name, ty) in [("a", TypeId::INT4), ("gone", TypeId::BOOL), ("b", TypeId::TEXT)] {
        pair.columns.push(Column { dropped: name == "gone", ..Column::new(name.to_owned(), ty) });
    }
    let fields = RelationId(catalog.fresh_id());
    catalog.relations.insert(fields, pair);
    let mut add = |name: &str, kind| {
        let id = TypeId(catalog.fresh_id());
        let like = tables().type_def(TypeId::UUID).clone();
        catalog.types.insert(id, TypeDef { schema, name: name.to_owned(), kind, ..like });
        id
    };
    let mood = add("mood", TypeKind::Enum(labels.collect()));
    add("_mood", TypeKind::Array(mood));
    let pair = add("pair", TypeKind::Composite(fields));
    add("_pair", TypeKind::Array(pair));
    let (base, modifier) = (TypeId::INT4, Vec::new());
    let domain = Domain {
        base,
        modifier,
        not_null: false,
        default: None,
        collation: None,
        constraints: Vec::new(),
    };
    add("amount", TypeKind::Domain(domain));
    catalog
}

pub(super) fn type_id(catalog: &Catalog, name: &str) -> TypeId {
    let own = catalog.types.named(name).next().map(|(id, _)| id);
    own.or_else(|| tables().find_type(SchemaId::SYSTEM, name)).expect(name)
}

/// `ok`, or the SQLSTATE.
pub(super) fn verdict(catalog: &Catalog, ty: &str, text: &str) -> &'static str {
    let checked = check(catalog, type_id(catalog, ty), text, Span::default());
    checked.map_or_else(|error| error.sqlstate.unwrap(), |()| "ok")
}

#[derive(Debug)]
pub(super) struct Case {
    pub(super) ty: &'static str,
    pub(super) text: String,
    pub(super) verdict: &'static str,
}

pub(super) fn cases() -> &'static [Case] {
    static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
        let mut cases = Vec::new();
        let lines = include_str!("cases.txt").lines();
        for line in lines.filter(|line| !line.is_empty() && !line.starts_with('#')) {
            let (head, texts) = line.split_once(": ").unwrap();
            let (types, verdict) = head.split_once(' ').unwrap();
            for text in texts.split(" | ") {
                let text = text.replace('∅', "").replace('␣', " ");
                let text = text.replace('⇥', "\t").replace('⏎', "\n");
                cases.extend(types.split(',').map(|ty| Case { ty, text: text.clone(), verdict }));
            }
        }
        cases
    });
    &CASES
}
