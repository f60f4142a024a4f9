//! The tables parse, and say what the manual says.

use super::super::extensions::EXTENSIONS;
use super::super::system::SYSTEM;
use super::super::table::{fields, name};
use super::super::{install_extension, required_extensions, tables};
use crate::algebra::CastMethod;
use crate::catalog::{
    CastContext, Catalog, Comparison, Function, FunctionKind, RelationKind, TypeKind,
};
use crate::ids::{FunctionId, OperatorId, RelationId, SchemaId, TypeId};

fn type_id(name: &str) -> TypeId {
    tables().find_type(SchemaId::SYSTEM, name).unwrap()
}

#[test]
fn every_row_parses_and_is_found_by_its_name() {
    let tables = tables();
    let types = SYSTEM.types.table.rows.iter();
    let types: Vec<_> = types.map(|row| TypeId(fields::<2>(row)[1].parse().unwrap())).collect();
    for id in &types {
        let ty = tables.type_def(*id);
        assert_eq!(tables.find_type(ty.schema, &ty.name), Some(*id));
        assert!(tables.cast(*id, TypeId::VOID).is_none());
    }
    for id in (0..SYSTEM.relations.table.rows.len() as u32).map(RelationId) {
        let relation = tables.relation(id);
        assert_eq!(tables.find_relation(relation.schema, &relation.name), Some(id));
    }
    for id in (0..SYSTEM.functions.table.rows.len() as u32).map(FunctionId) {
        assert!(tables.functions_named(&tables.function(id).name).contains(&id));
    }
    for id in (0..SYSTEM.operators.table.rows.len() as u32).map(OperatorId) {
        assert!(tables.operators_named(&tables.operator(id).name).contains(&id));
    }
}

#[test]
fn names_are_found_in_their_own_schema_only() {
    let tables = tables();
    assert_eq!(type_id("int4"), TypeId::INT4);
    assert!(tables.find_relation(SchemaId::INFORMATION, "columns").is_some());
    for name in ["columns", "information_schema.columns", "pg_class\ttable", "pg_clas", ""] {
        assert_eq!(tables.find_relation(SchemaId::SYSTEM, name), None, "{name}");
    }
}

#[test]
fn types_compare_by_their_default_operator_classes() {
    for (name, expected) in [
        ("varchar", (true, true)),
        ("cidr", (true, true)),
        ("regclass", (true, true)),
        ("xid", (true, false)),
        ("json", (false, false)),
        ("box", (false, false)),
    ] {
        let TypeKind::Base(base) = &tables().type_def(type_id(name)).kind else { panic!("{name}") };
        assert_eq!((base.equality, base.ordering), expected, "{name}");
    }
}

#[test]
fn only_b_tree_operators_are_comparisons() {
    let comparison = |name, operand| {
        let mut named = tables().operators_named(name).into_iter().map(|id| tables().operator(id));
        let ty = type_id(operand);
        named.find(|found| found.left == Some(ty) && found.right == ty).unwrap().comparison
    };
    assert_eq!(comparison("=", "text"), Some(Comparison::Equal));
    assert_eq!(comparison("<>", "int4"), Some(Comparison::NotEqual));
    assert_eq!(comparison(">=", "anyarray"), Some(Comparison::GreaterOrEqual));
    assert_eq!(comparison("=", "box"), None);
    assert_eq!(comparison("~<~", "text"), None);
    assert_eq!(comparison("*=", "record"), None);
}

#[test]
fn casts_have_their_context_and_method() {
    let cast = |from, to| tables().cast(from, to).map(|cast| (cast.context, cast.method));
    let relabel = Some((CastContext::Implicit, CastMethod::Relabel));
    assert_eq!(cast(TypeId::VARCHAR, TypeId::TEXT), relabel);
    let narrowing = cast(TypeId::INT8, TypeId::INT4);
    assert!(matches!(narrowing, Some((CastContext::Assignment, CastMethod::Function(_)))));
    assert_eq!(cast(TypeId::UUID, TypeId::INT4), None);
    assert_eq!(cast(TypeId(u32::MAX), TypeId::INT4), None);
}

#[test]
fn functions_have_their_parameters() {
    let first = |name| tables().function(tables().functions_named(name)[0]);
    let make_interval = first("make_interval");
    assert_eq!((make_interval.defaults, make_interval.params[3].name.as_str()), (7, "days"));
    let each = first("jsonb_each");
    assert!(each.returns_set && each.params.len() == 1);
    assert_eq!((each.outputs[1].name.as_str(), each.outputs[1].ty), ("value", TypeId::JSONB));
    assert!(first("concat").variadic && !first("concat").strict);
    assert_eq!(first("percentile_cont").kind, FunctionKind::OrderedSet { direct: 1 });
    assert_eq!(first("mode").kind, FunctionKind::OrderedSet { direct: 0 });
}

#[test]
fn catalog_tables_have_their_constraints() {
    let class = tables().relation(tables().find_relation(SchemaId::SYSTEM, "pg_class").unwrap());
    let not_null = |name| class.columns[class.slot(name).unwrap()].not_null.is_some();
    assert!(not_null("relname") && !not_null("relacl"));
    assert_eq!(class.primary_key().unwrap().name, "pg_class_oid_index");
    assert_eq!(class.indexes.len(), 2);
}

pub(super) fn all_functions(catalog: &Catalog) -> impl Iterator<Item = &Function> {
    let system = (0..SYSTEM.functions.table.rows.len() as u32).map(FunctionId);
    system.map(|id| catalog.function(id)).chain(catalog.functions.iter().map(|(_, found)| found))
}

/// A catalog with every known extension in `public`.
pub(super) fn with_all_extensions() -> Catalog {
    let mut catalog = Catalog::new(tables());
    let public = catalog.find_schema("public").unwrap();
    let mut names: Vec<_> = EXTENSIONS.rows.iter().map(|row| name(row)).collect();
    names.dedup();
    names.sort_by_key(|name| required_extensions(name).len());
    for name in names {
        assert!(install_extension(&mut catalog, name, public), "{name}");
        catalog.extensions.insert(name.to_owned(), public);
    }
    catalog
}

#[test]
fn extensions_bring_their_objects() {
    let catalog = with_all_extensions();
    let named = |name| catalog.types.named(name).next().unwrap();
    let (citext, def) = named("citext");
    assert_eq!(def.extension.as_deref(), Some("citext"));
    assert_eq!(catalog.element_type(def.array.unwrap()), Some(citext));
    assert_eq!(catalog.cast(citext, TypeId::TEXT).unwrap().context, CastContext::Implicit);
    let (_, equal) = catalog.operators.named("=").find(|(_, o)| o.right == citext).unwrap();
    assert_eq!(equal.comparison, Some(Comparison::Equal));
    assert_eq!(catalog.function(equal.function).name, "citext_eq");
    assert_eq!(catalog.base_type(named("earth").0), named("cube").0);
    let (_, view) = catalog.composite(named("pg_stat_statements").0).unwrap();
    assert!(matches!(view.kind, RelationKind::SystemView));
}

#[test]
fn an_extension_needs_to_be_known_and_to_have_what_it_requires() {
    let mut catalog = Catalog::new(tables());
    assert_eq!(required_extensions("earthdistance"), ["cube"]);
    for name in ["postgis", "cit", "citext\ttypes", "earthdistance"] {
        assert!(!install_extension(&mut catalog, name, SchemaId::SYSTEM), "{name}");
    }
    assert_eq!(catalog.functions.iter().count(), 0);
    assert_eq!(tables().extension_with("uuid_generate_v4"), Some("uuid-ossp"));
    assert_eq!(tables().extension_with("halfvec"), Some("vector"));
    assert_eq!(tables().extension_with("requires"), None);
}
