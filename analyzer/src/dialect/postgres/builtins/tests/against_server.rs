//! The objects that the tables parse to are those that a live server lists, and no others.

use std::collections::BTreeSet;

use super::super::system::SYSTEM;
use super::super::tables;
use super::tables::all_functions;
use crate::catalog::{Builtins, Catalog};
use crate::ids::{OperatorId, RelationId, TypeId};
use crate::test_server::ScratchDatabase;

fn assert_same(database: &mut ScratchDatabase, query: &str, ours: impl Iterator<Item = String>) {
    let rows = database.query(query, &[]).unwrap();
    let theirs: BTreeSet<String> = rows.iter().map(|row| row.get(0)).collect();
    let ours: BTreeSet<_> = ours.collect();
    let different: Vec<_> = ours.symmetric_difference(&theirs).collect();
    assert!(different.is_empty(), "run scripts/postgres_builtins.py: {different:#?}");
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn the_tables_are_the_servers() {
    let database = &mut ScratchDatabase::create();
    let catalog = Catalog::new(tables());

    let query = "SELECT concat_ws(' ', oid, typname, typcategory, typispreferred::text, typarray)
        FROM pg_type";
    let types = SYSTEM.type_ids.iter().map(|id| {
        let ty = catalog.type_def(*id);
        let array = ty.array.map_or(0, |array| array.0);
        format!("{} {} {} {} {array}", id.0, ty.name, ty.category, ty.preferred)
    });
    assert_same(database, query, types);

    let query = "SELECT concat_ws(' ', proname, proargtypes, prorettype, pronargdefaults,
            ARRAY[proisstrict, proretset, provariadic <> 0, provolatile = 'v']::int[])
        FROM pg_proc";
    let functions = all_functions(&catalog).map(|f| {
        let params: Vec<_> = f.params.iter().map(|param| param.ty.0.to_string()).collect();
        let flags =
            [f.strict, f.returns_set, f.variadic, f.volatile].map(|on| u8::from(on).to_string());
        let (params, flags) = (params.join(" "), flags.join(","));
        format!("{} {params} {} {} {{{flags}}}", f.name, f.returns.0, f.defaults)
    });
    assert_same(database, query, functions);

    let query = "SELECT concat_ws(' ', oprname, oprleft, oprright, oprresult, proname)
        FROM pg_operator JOIN pg_proc p ON p.oid = oprcode";
    let operators = (0..SYSTEM.operators.table.rows.len() as u32).map(|id| {
        let o = catalog.operator(OperatorId(id));
        let (left, function) = (o.left.unwrap_or(TypeId(0)), catalog.function(o.function));
        format!("{} {} {} {} {}", o.name, left.0, o.right.0, o.returns.0, function.name)
    });
    assert_same(database, query, operators);

    let query = "SELECT concat_ws(' ', castsource, casttarget, position(castcontext IN 'iae') - 1)
        FROM pg_cast";
    let casts = SYSTEM.type_ids.iter().flat_map(|from| {
        SYSTEM.type_ids.iter().filter_map(|to| {
            Some(format!("{} {} {}", from.0, to.0, SYSTEM.cast(*from, *to)?.context as u8))
        })
    });
    assert_same(database, query, casts);

    let query = "SELECT concat_ws(' ', relname, attnum - 1, attname, atttypid, attnotnull::text)
        FROM pg_class c JOIN pg_attribute ON attrelid = c.oid
        WHERE relkind IN ('r', 'v') AND attnum > 0";
    let columns = (0..SYSTEM.relations.table.rows.len() as u32).flat_map(|id| {
        let relation = catalog.relation(RelationId(id));
        relation.live_columns().map(|(slot, column)| {
            let not_null = column.not_null.is_some();
            format!("{} {slot} {} {} {not_null}", relation.name, column.name, column.ty.0)
        })
    });
    assert_same(database, query, columns);
}
