//! Calls every registered function on sample arguments, here and on the server.
//!
//! `ROWPROOF_TEST_CASES` sets the calls for each function, and `ROWPROOF_TEST_FUNCTIONS` keeps the
//! functions whose names hold one of its words. `ROWPROOF_TEST_RECORD` rewrites `recorded.tsv`.

use fastrand::Rng;

use crate::calls::{Function, Texts};
use crate::recorded::Recorder;
use crate::samples::{section, ty, valid};
use crate::server::{Outcome, Report, Server};

const CATALOG: &str = "
    SELECT proname::text, prokind = 'a', proretset, proisstrict, provariadic <> 0,
        ARRAY(SELECT typname::text FROM unnest(proargtypes) WITH ORDINALITY a(oid, n)
            JOIN pg_type USING (oid) ORDER BY n),
        (SELECT typname::text FROM pg_type WHERE oid = prorettype),
        coalesce(aggkind::text, ''), coalesce(aggnumdirectargs, 0)::int4, pronargdefaults::int4,
        provolatile = 'v' OR provolatile = 's' AND pronargs = 0
    FROM pg_proc LEFT JOIN pg_aggregate ON aggfnoid = oid
    WHERE prokind IN ('f', 'a') AND prorettype <> 'regclass'::regtype ORDER BY 1, 6";

/// What stands for a polymorphic type: the element, its array, its range and its multirange.
const FAMILIES: [[&str; 4]; 8] = [
    ["int4", "_int4", "int4range", "int4multirange"],
    ["numeric", "_numeric", "numrange", "nummultirange"],
    ["date", "", "daterange", ""],
    ["text", "_text", "", ""],
    ["bpchar", "_bpchar", "", ""],
    ["bool", "", "", ""],
    ["mood", "", "", ""],
    ["pair", "", "", ""],
];

/// Their last digits depend on the platform's library.
const INEXACT: &str = "acos acosd acosh asin asind asinh atan atan2 atan2d atand atanh cbrt \
    cos cosd cosh cot cotd dcbrt dexp dlog1 dlog10 dpow erf erfc exp ln log log10 pow power sin sind \
    sinh tan tand tanh";

struct Listed {
    function: Function,
    strict: bool,
    /// It gives another answer on each call, so only its errors are compared.
    volatile: bool,
}

fn concrete(declared: &str, family: [&'static str; 4]) -> Option<String> {
    let name = match declared.replace("compatible", "").as_str() {
        "any" | "anyelement" | "anynonarray" => family[0],
        "anyarray" => family[1],
        "anyrange" => family[2],
        "anymultirange" => family[3],
        "anyenum" => Some(family[0]).filter(|name| *name == "mood")?,
        "record" => Some(family[0]).filter(|name| *name == "pair")?,
        _ => declared,
    };
    ty(name).map(|_| name.to_owned())
}

/// Each way to call one row of `pg_proc`.
fn instances(row: &postgres::Row) -> Vec<Listed> {
    let (declared, result, order): (Vec<String>, String, String) =
        (row.get(5), row.get(6), row.get(7));
    let kinds: &[&str] = match (row.get(1), row.get(2), order.as_str()) {
        (true, _, "n") => &["aggregate"],
        (true, ..) => &["ascending", "descending"],
        (_, true, _) => &["set"],
        _ => &["scalar"],
    };
    let mut functions = Vec::new();
    for (family, kind) in FAMILIES.iter().flat_map(|f| kinds.iter().map(move |kind| (*f, kind))) {
        let args = declared.iter().map(|name| concrete(name, family)).collect::<Option<Vec<_>>>();
        let result =
            if result == "record" { Some(result.clone()) } else { concrete(&result, family) };
        let (Some(args), Some(result)) = (args, result) else { continue };
        let plain = Function {
            kind: kind.to_string(),
            name: row.get(0),
            declared: declared.clone(),
            args,
            result,
            spread: false,
            direct: row.get::<_, i32>(8) as usize,
        };
        functions.extend(spellings(plain, family, row.get(4), row.get::<_, i32>(9) as usize));
    }
    let mut seen = std::collections::HashSet::new();
    functions.retain(|function| seen.insert(format!("{function:?}")) && function.is_registered());
    functions.retain(|function| !(function.is_aggregate() && function.args.is_empty()));
    let listed = |function| Listed { function, strict: row.get(3), volatile: row.get(10) };
    functions.into_iter().map(listed).collect()
}

/// With variadic arguments one by one and as an array, and with the defaults left out.
fn spellings(plain: Function, family: [&str; 4], variadic: bool, defaults: usize) -> Vec<Function> {
    let fixed = &plain.args[..plain.args.len().saturating_sub(1)];
    let with = |rest: &[&str], spread| {
        let args = fixed.iter().cloned().chain(rest.iter().map(|name| name.to_string())).collect();
        Function { args, spread, ..plain.clone() }
    };
    match plain.declared.last().map(String::as_str) {
        _ if variadic && plain.is_aggregate() => {
            vec![Function { direct: 2, ..with(&["bool", family[0], "bool", family[0]], false) }]
        }
        Some("any") if variadic && family[1].is_empty() => vec![with(&["text", family[0]], false)],
        Some("any") if variadic => {
            vec![with(&[family[0], "text", "int2", family[1]], false), with(&[family[1]], true)]
        }
        Some(array) if variadic => vec![with(&[array], true), with(&[&array[1..]; 2], false)],
        _ if defaults > 0 => {
            let args = plain.args[..plain.args.len() - defaults].to_vec();
            vec![Function { args, ..plain.clone() }, plain]
        }
        _ => vec![plain],
    }
}

fn cases(listed: &Listed, count: usize, rng: &mut Rng) -> Vec<Texts> {
    let function = &listed.function;
    let choices = |(index, name): (usize, &String)| {
        let own = section(&format!("{}:{}", function.name, index + 1));
        let own = valid(own, &ty(name).unwrap());
        let texts = if own.is_empty() { valid(section(name), &ty(name).unwrap()) } else { own };
        let mut texts: Vec<_> = texts.into_iter().map(|text| Some(text.to_owned())).collect();
        if !listed.strict && !texts.is_empty() {
            texts.extend(vec![None; 1 + texts.len() / 10]);
        }
        texts
    };
    let choices: Vec<Texts> = function.args.iter().enumerate().map(choices).collect();
    if choices.iter().any(Vec::is_empty) {
        println!("no samples for {}({})", function.name, function.args.join(", "));
        return Vec::new();
    }
    let case = |_| {
        let rows = if function.is_aggregate() { rng.usize(0..6) } else { 1 };
        let length = function.direct + rows * (function.args.len() - function.direct);
        // The ordinary samples come first, and some cases keep to them.
        let limit = if rng.u8(0..3) == 0 { 6 } else { usize::MAX };
        let pick = |at: usize| choices[at][rng.usize(..choices[at].len().min(limit))].clone();
        function.places().take(length).map(pick).collect()
    };
    let mut cases: Vec<Texts> = (0..count).map(case).collect();
    cases.sort();
    cases.dedup();
    cases
}

pub(crate) fn is_inexact(function: &Function) -> bool {
    function.result == "float8" && INEXACT.split(' ').any(|name| name == function.name)
}

fn number(outcome: &Outcome) -> Option<f64> {
    outcome.clone().ok()??.parse().ok()
}

fn is_close(ours: &Outcome, theirs: &Outcome) -> bool {
    number(ours).zip(number(theirs)).is_some_and(|(a, b)| (a - b).abs() <= b.abs() * 5e-16)
}

/// The sign is all that a comparison function promises.
fn has_same_sign(ours: &Outcome, theirs: &Outcome) -> bool {
    number(ours).zip(number(theirs)).is_some_and(|(a, b)| a * b > 0.0)
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn every_function_agrees_with_the_server() {
    let count = std::env::var("ROWPROOF_TEST_CASES").map_or(30, |count| count.parse().unwrap());
    let filter = std::env::var("ROWPROOF_TEST_FUNCTIONS").unwrap_or_default();
    let mut server = Server::open("functions");
    let (mut report, mut recorder) = (Report::default(), Recorder::default());
    let mut rows = server.client.query(CATALOG, &[]).unwrap();
    rows.retain(|row| filter.split(' ').any(|word| row.get::<_, &str>(0).contains(word)));
    let mut registered = 0;
    for instances in rows.iter().map(instances).filter(|instances| !instances.is_empty()) {
        registered += 1;
        for listed in &instances {
            let function = &listed.function;
            // A seed of its own keeps the cases of a function as they are when others are added.
            let seed = function.name.bytes().map(u64::from).sum();
            let cases = cases(listed, count, &mut Rng::with_seed(seed));
            let queries: Vec<_> = cases.iter().map(|texts| function.query(texts)).collect();
            for ((texts, query), theirs) in cases.iter().zip(&queries).zip(server.answers(&queries))
            {
                let ours = function.run(texts);
                let alike = listed.volatile && ours.is_ok() && theirs.is_ok()
                    || function.name.ends_with("cmp") && has_same_sign(&ours, &theirs)
                    || is_inexact(function) && is_close(&ours, &theirs);
                report.compare(&function.name, query, if alike { &theirs } else { &ours }, &theirs);
                if !listed.volatile && ours == theirs {
                    recorder.offer(function, texts, &theirs);
                }
            }
        }
    }
    println!("{registered} functions");
    if std::env::var_os("ROWPROOF_TEST_RECORD").is_some() {
        recorder.write();
    }
    report.finish();
}
