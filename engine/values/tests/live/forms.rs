//! Text and binary forms, modifiers, order and subscripts, against the server.

use std::error::Error;

use fastrand::Rng;
use postgres::types::{FromSql, Type as WireType};
use rowproof_values::{Context, Kind, Result, Type, Value};

use crate::samples::{section, sql, ty, types, valid};
use crate::server::{Outcome, Report, Server, literal};

/// A column's bytes, whatever its type.
struct Raw(Vec<u8>);

impl FromSql<'_> for Raw {
    fn from_sql(_: &WireType, bytes: &[u8]) -> Result<Raw, Box<dyn Error + Sync + Send>> {
        Ok(Raw(bytes.to_vec()))
    }

    fn accepts(_: &WireType) -> bool {
        true
    }
}

fn outcome(value: Result<Value>, ty: &Type) -> Outcome {
    let shown = |value: Value| (!value.is_null()).then(|| ty.to_text(&value, &Context::new()));
    value.and_then(|value| shown(value).transpose()).map_err(|error| error.code().to_owned())
}

fn check(server: &mut Server, report: &mut Report, topic: &str, cases: Vec<(String, Outcome)>) {
    let queries: Vec<_> = cases.iter().map(|case| format!("SELECT shown({})", case.0)).collect();
    for ((expression, ours), theirs) in cases.iter().zip(server.answers(&queries)) {
        report.compare(topic, expression, ours, &theirs);
    }
}

/// A sample with one character dropped, doubled or taken from another place.
fn mutated(text: &str, rng: &mut Rng) -> String {
    let mut chars: Vec<char> = text.chars().collect();
    if let Some(c) = rng.choice(&chars).copied() {
        let at = rng.usize(..chars.len());
        match rng.u8(0..4) {
            0 => _ = chars.remove(at),
            1 => chars.insert(at, ' '),
            2 => chars.insert(at, c),
            _ => chars[at] = c,
        }
    }
    chars.into_iter().collect()
}

fn has_own_grammar(ty: &Type) -> bool {
    use Kind::*;
    let scalar = matches!(ty.kind(), Bool | Int2 | Int4 | Int8 | Oid | Numeric | Float4 | Float8)
        || matches!(ty.kind(), Text | Bytea | VarBit | Uuid | Composite(_));
    ty.element().map_or(scalar, has_own_grammar)
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn text_forms_agree_with_the_server() {
    let (mut server, mut report) = (Server::open("text"), Report::default());
    let (cx, mut rng) = (Context::new(), Rng::with_seed(1));
    for (name, ty) in types() {
        let mut texts = section(name).to_vec();
        if has_own_grammar(&ty) && ty.modifier().is_empty() {
            let short = section(name).iter().filter(|text| !text.starts_with("[21"));
            texts.extend(short.cycle().take(400).map(|text| mutated(text, &mut rng)));
        }
        for _ in 0..3000 {
            let bits = rng.u64(..) & u64::MAX << rng.u32(0..60);
            let round = format!("{}e{}", rng.u32(1..999), rng.i32(-10..30));
            texts.extend(match name {
                "float8" => vec![format!("{:e}", f64::from_bits(bits)), round],
                "float4" => vec![format!("{:e}", f32::from_bits((bits >> 32) as u32)), round],
                _ => break,
            });
        }
        let unmodified = Type::builtin(ty.oid()).unwrap_or(ty.clone());
        let cast = |text: &String| {
            let value = unmodified.parse(text, &cx).and_then(|value| ty.coerce(value, true));
            (format!("{}::{}", literal(Some(text)), sql(name)), outcome(value, &ty))
        };
        check(&mut server, &mut report, name, texts.iter().map(cast).collect());
        let assign = |text: &String| {
            let state = ty.parse(text, &cx).err().map(|error| error.code().to_owned());
            let [text, name] = [text, &sql(name)].map(|text| literal(Some(text)));
            (format!("(pg_input_error_info({text}, {name})).sql_error_code"), Ok(state))
        };
        let assigned = section(name).iter().filter(|_| !ty.modifier().is_empty()).map(assign);
        check(&mut server, &mut report, name, assigned.collect());
    }
    report.finish();
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn binary_forms_and_order_agree_with_the_server() {
    let (mut server, mut report) = (Server::open("binary"), Report::default());
    let cx = Context::new();
    for (name, ty) in types().filter(|(_, ty)| ty.modifier().is_empty()) {
        let texts = valid(section(name), &ty);
        let value = |text: &str| ty.parse(text, &cx).unwrap();
        let cast = |text: &str| format!("{}::{}", literal(Some(text)), sql(name));
        for text in &texts {
            let query = format!("SELECT {}", cast(text));
            let Raw(theirs) = server.client.query_one(&query, &[]).unwrap().get(0);
            let mut ours = Vec::new();
            ty.send(&value(text), &mut ours).unwrap();
            let hex = |bytes: &[u8]| Ok(Some(format!("{bytes:02x?}")));
            report.compare(name, &query, &hex(&ours), &hex(&theirs));
            let received = outcome(ty.receive(&theirs, &cx), &ty);
            report.compare(name, &query, &received, &outcome(Ok(value(text)), &ty));
        }
        if !matches!(ty.kind(), Kind::Json | Kind::JsonPath)
            && ty.element().is_none_or(|e| *e.kind() != Kind::Json)
        {
            let mut sorted = texts.clone();
            sorted.sort_by(|a, b| ty.compare(&value(a), &value(b)));
            let neighbours = sorted.windows(2).map(|pair| {
                let sign = if ty.equal(&value(pair[0]), &value(pair[1])) { "=" } else { "<" };
                (format!("{} {sign} {}", cast(pair[0]), cast(pair[1])), Ok(Some("t".to_owned())))
            });
            check(&mut server, &mut report, name, neighbours.collect());
        }
    }
    report.finish();
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn subscripts_agree_with_the_server() {
    let (mut server, mut report) = (Server::open("subscripts"), Report::default());
    let (cx, mut rng) = (Context::new(), Rng::with_seed(2));
    let (int4, array) = (ty("int4").unwrap(), ty("_int4").unwrap());
    let texts = valid(section("_int4"), &array);
    let texts: Vec<_> = texts.into_iter().filter(|text| !text.contains("[21")).collect();
    server.client.batch_execute("CREATE TABLE t (a int4[]); INSERT INTO t DEFAULT VALUES").unwrap();
    for _ in 0..600 {
        let [text, source_text] = [(); 2].map(|()| *rng.choice(&texts).unwrap());
        let [old, source] = [text, source_text].map(|text| array.parse(text, &cx).unwrap());
        let (old, source) = (old.as_array().unwrap(), source.as_array().unwrap());
        let rank = if rng.bool() { old.dimensions().len().max(1) } else { rng.usize(1..4) };
        let indexes: Vec<i32> = (0..rank).map(|_| rng.i32(-1..5)).collect();
        let mut bound = |low| (rng.u8(0..5) > 0).then(|| rng.i32(low..low + 4));
        let spans: Vec<_> = (0..rank).map(|_| (bound(-1), bound(1))).collect();
        let shown = |bound: Option<i32>| bound.map(|n| n.to_string()).unwrap_or_default();
        let element: String = indexes.iter().map(|index| format!("[{index}]")).collect();
        let slice: String =
            spans.iter().map(|s| format!("[{}:{}]", shown(s.0), shown(s.1))).collect();
        let reset = format!("UPDATE t SET a = '{text}'; ");
        let queries = [
            format!("SELECT shown(('{text}'::int4[]){element})"),
            format!("SELECT shown(('{text}'::int4[]){slice})"),
            format!("{reset}UPDATE t SET a{element} = 77 RETURNING a::text"),
            format!("{reset}UPDATE t SET a{slice} = '{source_text}' RETURNING a::text"),
        ];
        let ours = [
            outcome(Ok(old.element(&indexes)), &int4),
            outcome(Ok(old.slice(&spans).into()), &array),
            outcome(old.with_element(&indexes, 77.into()).map(Value::from), &array),
            outcome(old.with_slice(&spans, source).map(Value::from), &array),
        ];
        for ((query, ours), theirs) in queries.iter().zip(ours).zip(server.answers(&queries)) {
            report.compare("subscripts", query, &ours, &theirs);
        }
    }
    report.finish();
}
