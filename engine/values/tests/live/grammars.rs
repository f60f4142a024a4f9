//! Texts made at random from small grammars, for the types that have languages of their own.
//!
//! In `grammars.txt`, a line that starts with `§` names a rule, and the lines up to the next such
//! line hold its alternatives, with `¦` between them. `«name»` stands for a rule. A rule's first
//! alternative must come to an end.

use std::collections::HashMap;
use std::sync::LazyLock;

use fastrand::Rng;
use rowproof_values::datetime::TimeZone;
use rowproof_values::registry::{self, Args, Call};
use rowproof_values::{Context, Order, Result, Type, Value, row};

use crate::samples::{from_visible, sql, ty};
use crate::server::{Outcome, Report, Server, literal};

/// A result type, a function or `-` for the value itself, and each argument's type and rule.
const CALLS: &str = "
    date - date:moment; timestamp - timestamp:moment; timestamptz - timestamptz:moment
    time - time:clock; timetz - timetz:clock; interval - interval:span; inet - inet:address
    cidr - cidr:address; json - json:json; jsonb - jsonb:json; jsonpath - jsonpath:path
    tsvector - tsvector:vector; tsquery - tsquery:query
    timestamptz timestamptz_pl_interval timestamptz:instant interval:length
    timestamptz date_trunc text:unit timestamptz:instant
    interval age timestamptz:instant timestamptz:instant
    numeric extract text:unit timestamptz:instant; timestamp timezone text:zone timestamptz:instant
    timestamptz timezone text:zone timestamp:instant; json to_json timestamptz:instant
    text to_char timestamptz:instant text:pattern; text to_char interval:length text:pattern
    timestamptz to_timestamp text:filled text:pattern
    timestamptz to_timestamp text:dated text:dating
    bool jsonb_contains jsonb:document jsonb:document; bool jsonb_lt jsonb:document jsonb:document
    jsonb jsonb_set jsonb:document _text:steps jsonb:document bool:bool
    jsonb jsonb_insert jsonb:document _text:steps jsonb:document bool:bool
    jsonb jsonb_path_query_array jsonb:document jsonpath:path jsonb:variables bool:bool
    jsonb jsonb_path_query_array_tz jsonb:moments jsonpath:timing jsonb:variables bool:bool
    bool jsonb_path_exists jsonb:document jsonpath:path jsonb:variables bool:bool
    tsvector to_tsvector text:noise; tsvector to_tsvector text:words; tsquery to_tsquery text:query
    tsquery websearch_to_tsquery text:search; bool ts_match_vq tsvector:vector tsquery:query
    bool tsquery_lt tsquery:query tsquery:query; bool tsvector_lt tsvector:vector tsvector:vector
    float4 ts_rank tsvector:vector tsquery:query int4:norm
    float4 ts_rank_cd tsvector:vector tsquery:query int4:norm
    text ts_headline text:prose tsquery:query text:excerpt";

const ZONES: [&str; 3] = ["UTC", "America/New_York", "Australia/Lord_Howe"];

static RULES: LazyLock<HashMap<&str, Vec<&str>>> = LazyLock::new(|| {
    let rule = |section: &'static str| {
        let (name, lines) = section.split_once('\n').unwrap();
        (name.trim(), lines.split(['\n', '¦']).filter(|text| !text.is_empty()).collect())
    };
    include_str!("grammars.txt").split('§').skip(1).map(rule).collect()
});

fn generate(rule: &str, depth: usize, rng: &mut Rng) -> String {
    let choice = RULES[rule][if depth > 6 { 0 } else { rng.usize(..RULES[rule].len()) }];
    let part = |(index, part)| {
        if index % 2 == 0 { from_visible(part) } else { generate(part, depth + 1, rng) }
    };
    choice.split(['«', '»']).enumerate().map(part).collect()
}

struct Case {
    result: Type,
    function: &'static str,
    /// The types' names, and the texts.
    args: Vec<(&'static str, String)>,
}

/// So many of each call.
fn cases(count: usize, rng: &mut Rng) -> Vec<(&'static str, Vec<Case>)> {
    let filter = std::env::var("ROWPROOF_TEST_FUNCTIONS").unwrap_or_default();
    let calls = CALLS.split([';', '\n']).map(str::trim).filter(|call| !call.is_empty());
    let mut case = |call: &'static str| {
        let mut words = call.split(' ');
        let (result, function) = (ty(words.next().unwrap()).unwrap(), words.next().unwrap());
        let args = words
            .flat_map(|arg| arg.split_once(':'))
            .map(|(name, rule)| (name, generate(rule, 0, rng)));
        Case { result, function, args: args.collect() }
    };
    let calls = calls.filter(|call| filter.split(' ').any(|word| call.contains(word)));
    calls.map(|call| (call, (0..count).map(|_| case(call)).collect())).collect()
}

impl Case {
    fn query(&self) -> String {
        let args: Vec<_> = self
            .args
            .iter()
            .map(|(name, text)| format!("{}::{}", literal(Some(text)), sql(name)))
            .collect();
        let function = if self.function == "-" { String::new() } else { sql(self.function) };
        format!("SELECT shown({function}({}))", args.join(", "))
    }

    fn run(&self, cx: &Context) -> Result<Value> {
        let (declared, texts): (Vec<_>, Vec<_>) = self.args.iter().cloned().unzip();
        let call =
            Call::new(declared.iter().flat_map(|name| ty(name)).collect(), self.result.clone());
        let values: Vec<_> = call
            .args
            .iter()
            .zip(texts)
            .map(|(ty, text)| ty.parse(&text, cx))
            .collect::<Result<_>>()?;
        match self.function {
            "-" => Ok(values[0].clone()),
            name => registry::scalar(name, &declared)?(&Args { values: &values, call: &call, cx }),
        }
    }

    fn outcome(&self, cx: &Context) -> Outcome {
        let shown =
            |value: Value| (!value.is_null()).then(|| self.result.to_text(&value, cx)).transpose();
        self.run(cx).and_then(shown).map_err(|error| error.code().to_owned())
    }
}

fn in_zone(name: &str) -> Context {
    let mut cx = Context::new();
    cx.time_zone = TimeZone::parse(name).unwrap();
    cx
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn generated_texts_agree_with_the_server() {
    let count = std::env::var("ROWPROOF_TEST_CASES").map_or(100, |count| count.parse().unwrap());
    let (mut server, mut report) = (Server::open("grammars"), Report::default());
    server.client.batch_execute("SET default_text_search_config = english").unwrap();
    for (call, cases) in cases(count * ZONES.len(), &mut Rng::with_seed(7)) {
        for (zone, cases) in ZONES.iter().zip(cases.chunks(count)) {
            server.client.batch_execute(&format!("SET TimeZone = '{zone}'")).unwrap();
            let (cx, queries) = (in_zone(zone), cases.iter().map(Case::query).collect::<Vec<_>>());
            for ((case, query), theirs) in cases.iter().zip(&queries).zip(server.answers(&queries))
            {
                report.compare(call, &format!("{query} -- {zone}"), &case.outcome(&cx), &theirs);
            }
        }
    }
    report.finish();
}

/// Also where a text is cut short or has a character out of place.
#[test]
fn results_read_back_and_keys_sort_as_values_do() {
    let (cx, mut rng) = (in_zone(ZONES[1]), Rng::with_seed(8));
    for (call, mut cases) in cases(150, &mut rng) {
        for (_, text) in cases.iter_mut().step_by(2).flat_map(|case| case.args.last_mut()) {
            let at = text.floor_char_boundary(rng.usize(..=text.len()));
            if rng.bool() {
                text.truncate(at)
            } else {
                text.insert(at, rng.choice("é\\\"'9-.:/<(".chars().collect::<Vec<_>>()).unwrap())
            }
        }
        let ty = &cases[0].result;
        let mut values: Vec<_> =
            cases.iter().flat_map(|case| case.run(&cx)).filter(|value| !value.is_null()).collect();
        assert!(!values.is_empty(), "{call}");
        values.sort();
        let key = |value| crate::codecs::encoded(value, ty, Order::ASCENDING);
        for [a, b] in values.array_windows() {
            assert_eq!(key(a).cmp(&key(b)), a.cmp(b), "{call}: {a:?} {b:?}");
            let mut copy = Vec::new();
            row::store(a, &mut copy);
            assert_eq!(
                ty.to_text(&row::load(&copy, ty).unwrap(), &cx),
                ty.to_text(a, &cx),
                "{call}"
            );
        }
    }
}

#[test]
fn deep_nesting_is_an_answer_or_an_error() {
    let nested = |depth: usize, [open, inner, close]: [&str; 3]| {
        open.repeat(depth) + inner + &close.repeat(depth)
    };
    let run = |result, function, args: &[(&'static str, &str)]| {
        let args = args.iter().map(|(name, text)| (*name, text.to_string())).collect();
        Case { result: ty(result).unwrap(), function, args }.outcome(&Context::new()).map(drop)
    };
    let too_deep = Err("54001".to_owned());
    for shape in [["[", "1", "]"], ["{\"0\":", "1", "}"]] {
        let (deepest, deeper) = (nested(500, shape), nested(100_000, shape));
        let (json, jsonb, steps) =
            (("json", &*deepest), ("jsonb", &*deepest), format!("{{{}0}}", "0,".repeat(499)));
        assert_eq!(run("json", "-", &[("json", &deeper)]), too_deep);
        assert_eq!(run("jsonb", "-", &[("jsonb", &deeper)]), too_deep);
        assert_eq!(run("jsonb", "jsonb_build_array", &[jsonb]), too_deep);
        assert_eq!(run("json", "json_strip_nulls", &[json, ("bool", "t")]), Ok(()));
        assert_eq!(run("bool", "jsonb_contains", &[jsonb, jsonb]), Ok(()));
        assert_eq!(run("bool", "jsonb_lt", &[jsonb, jsonb]), Ok(()));
        assert_eq!(run("jsonb", "jsonb_delete_path", &[jsonb, ("_text", &steps)]), Ok(()));
        assert_eq!(
            run("bool", "jsonb_path_match_opr", &[jsonb, ("jsonpath", "$.** == 2")]),
            Ok(())
        );
    }
    for shape in [
        ["(", "$", ")"],
        ["$[", "0", "]"],
        ["-", "$", ""],
        ["", "$", "[0]"],
        ["", "$", "+1"],
        ["$?(exists(", "$", "))"],
    ] {
        let exists = |depth| {
            run(
                "bool",
                "jsonb_path_exists_opr",
                &[("jsonb", "0"), ("jsonpath", &nested(depth, shape))],
            )
        };
        assert_eq!(exists(100), Ok(()), "{shape:?}");
        assert!(
            [150, 199, 400].map(exists).iter().all(|result| result.is_ok() || *result == too_deep)
        );
        assert_eq!(exists(5000), too_deep, "{shape:?}");
    }
    assert_eq!(
        run(
            "bool",
            "ts_match_vq",
            &[("tsvector", "a"), ("tsquery", &nested(50_000, ["!(a&", "a", ")"]))]
        ),
        Ok(())
    );
}
