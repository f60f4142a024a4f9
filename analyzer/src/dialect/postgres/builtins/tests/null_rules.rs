//! Holds every function's null rule against a live server.

use super::probe::{Call, NULL, Prober, SETUP};
use super::tables::{all_functions, with_all_extensions};
use crate::algebra::NullRule;
use crate::catalog::{Catalog, Function};
use crate::ids::TypeId;
use crate::test_server::ScratchDatabase;

fn allows(rule: NullRule, call: &Call) -> bool {
    let args = || call.rows.iter().flatten();
    let any_null = args().any(|arg| *arg == NULL);
    let full_rows = call.rows.iter().filter(|row| !row.contains(&NULL)).count();
    let may_be_null = match rule {
        NullRule::FirstArgument => return call.null == (call.rows[0][0] == NULL),
        NullRule::AllArguments => return call.null == args().all(|arg| *arg == NULL),
        NullRule::Unknown => true,
        NullRule::Never | NullRule::Count => false,
        NullRule::Total | NullRule::FrameValue => any_null,
        NullRule::FiniteArguments => any_null || args().any(|arg| arg.contains("infinity")),
        NullRule::Elements => args().any(|arg| arg.contains(NULL)),
        NullRule::SkipsNulls => full_rows == 0,
        NullRule::SkipsNullFirst => call.rows.iter().all(|row| row[0] == NULL),
        NullRule::KeepsNulls => call.rows.is_empty(),
        NullRule::NeedsTwo => full_rows < 2,
        NullRule::Neighbour => any_null || call.rows[0].len() < 3,
    };
    may_be_null || !call.null
}

fn signature(catalog: &Catalog, function: &Function) -> String {
    let types: Vec<_> = function.params.iter().map(|param| catalog.type_name(param.ty)).collect();
    format!("{}({})", function.name, types.join(","))
}

/// What is wrong with claiming `rule` of a function, or of one of its output columns.
fn fault(
    prober: &mut Prober,
    function: &Function,
    column: Option<&str>,
    rule: NullRule,
) -> Option<String> {
    let calls = prober.calls(function, column);
    match calls.iter().find(|call| !allows(rule, call)) {
        Some(call) => Some(format!("is not {rule:?}: {call:?}")),
        None if !calls.iter().any(|call| call.value) => Some("never gave a value".to_owned()),
        None => None,
    }
}

/// A build of PostgreSQL without OpenSSL, a UUID library or libxml cannot run these.
fn needs_libraries(function: &Function) -> bool {
    matches!(function.extension.as_deref(), Some("pgcrypto" | "uuid-ossp"))
        || function.name.starts_with("xml")
        || function.params.iter().any(|param| param.ty == TypeId::XML)
}

fn check_rules(mut database: ScratchDatabase, chosen: fn(&Function) -> bool) {
    let catalog = with_all_extensions();
    database.batch_execute(SETUP).unwrap();
    let mut claims = Vec::new();
    for function in all_functions(&catalog).filter(|function| chosen(function)) {
        if function.nulls != NullRule::Unknown {
            claims.push((function, None, function.nulls));
        }
        for output in function.outputs.iter().filter(|output| output.never_null) {
            let column = Some(output.name.as_str()).filter(|_| function.outputs.len() > 1);
            claims.push((function, column, NullRule::Never));
        }
    }
    let mut extensions: Vec<_> = claims.iter().flat_map(|claim| &claim.0.extension).collect();
    extensions.dedup();
    for name in extensions {
        let create = format!("CREATE EXTENSION IF NOT EXISTS \"{name}\" CASCADE");
        database.batch_execute(&create).unwrap();
    }
    assert!(!claims.is_empty());
    let mut prober = Prober::new(&mut database, &catalog);
    let faults = claims.into_iter().filter_map(|(function, column, rule)| {
        let fault = fault(&mut prober, function, column, rule)?;
        Some(format!("{} {} {fault}\n", signature(&catalog, function), column.unwrap_or("")))
    });
    let faults: String = faults.collect();
    assert!(faults.is_empty(), "{faults}");
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn the_server_keeps_every_rule() {
    check_rules(ScratchDatabase::create(), |function| !needs_libraries(function));
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES_CONTRIB"]
fn a_server_with_all_libraries_keeps_the_rules_that_need_them() {
    check_rules(ScratchDatabase::create_at("ROWPROOF_TEST_POSTGRES_CONTRIB"), needs_libraries);
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn the_server_refutes_wrong_rules() {
    let catalog = with_all_extensions();
    let mut database = ScratchDatabase::create();
    database.batch_execute(SETUP).unwrap();
    let mut prober = Prober::new(&mut database, &catalog);
    let mut fault = |wanted: &str, column, rule| {
        let named = all_functions(&catalog).filter(|function| wanted.starts_with(&function.name));
        let function = { named }.find(|function| signature(&catalog, function) == wanted);
        fault(&mut prober, function.expect(wanted), column, rule).unwrap_or_default()
    };
    for (wanted, rule) in [
        ("array_length(anyarray,int4)", NullRule::Total),
        ("int4(jsonb)", NullRule::Total),
        ("lower(anyrange)", NullRule::Total),
        ("scale(numeric)", NullRule::Total),
        ("time(timestamp)", NullRule::Total),
        ("to_number(text,text)", NullRule::Total),
        ("path_distance(path,path)", NullRule::Total),
        ("regexp_substr(text,text,int4,int4,text,int4)", NullRule::Total),
        ("jsonb_path_exists(jsonb,jsonpath,jsonb,bool)", NullRule::Total),
        ("unnest(anyarray)", NullRule::Total),
        ("to_char(timestamp,text)", NullRule::FiniteArguments),
        ("abs(int4)", NullRule::Never),
        ("string_to_table(text,text,text)", NullRule::Never),
        ("array_cat(anycompatiblearray,anycompatiblearray)", NullRule::FirstArgument),
        ("concat_ws(text,any)", NullRule::AllArguments),
        ("sum(int4)", NullRule::Count),
        ("max(int4)", NullRule::KeepsNulls),
        ("stddev(float8)", NullRule::SkipsNulls),
        ("percentile_cont(float8,float8)", NullRule::SkipsNullFirst),
        ("corr(float8,float8)", NullRule::NeedsTwo),
        ("nth_value(anyelement,int4)", NullRule::FrameValue),
    ] {
        assert!(fault(wanted, None, rule).starts_with("is not"), "{wanted} passed as {rule:?}");
    }
    assert!(fault("jsonb_each_text(jsonb)", Some("value"), NullRule::Never).starts_with("is not"));
    assert_eq!(fault("aclinsert(aclitem[],aclitem)", None, NullRule::Total), "never gave a value");
}
