//! What no comparison with the server covers: random values, extensions that it may lack, and memory.

use rowproof_values::registry::{self, Args, Call};
use rowproof_values::{Context, Value};

use crate::samples::ty;

/// Each argument is a type and a text.
fn call(name: &str, args: &[(&str, &str)], result: &str, cx: &Context) -> String {
    let declared: Vec<_> = args.iter().map(|arg| arg.0).collect();
    let call =
        Call::new(declared.iter().map(|name| ty(name).unwrap()).collect(), ty(result).unwrap());
    let parse = |(name, text): &(&str, &str)| ty(name).unwrap().parse(text, cx).unwrap();
    let values: Vec<_> = args.iter().map(parse).collect();
    let value =
        registry::scalar(name, &declared).unwrap()(&Args { values: &values, call: &call, cx });
    call.result.to_text(&value.unwrap(), cx).unwrap()
}

#[test]
fn extensions_give_what_postgresql_gives() {
    let cx = &Context::new();
    let named = |function, namespace, name| {
        call(function, &[("uuid", &call(namespace, &[], "uuid", cx)), ("text", name)], "uuid", cx)
    };
    assert_eq!(
        named("uuid_generate_v3", "uuid_ns_url", "é"),
        "cf43a1a7-73ba-3f29-a1f8-6a00e2deece6"
    );
    let version_5 = named("uuid_generate_v5", "uuid_ns_dns", "example.org");
    assert_eq!(version_5, "aad03681-8b63-5304-89e0-8ca8f49461b5");
    let digest = call("digest", &[("text", "abc"), ("text", "SHA1")], "bytea", cx);
    assert_eq!(digest, "\\xa9993e364706816aba3e25717850c26c9cd0d89d");
}

#[test]
fn new_uuids_have_their_version_and_never_repeat() {
    let cx = &Context::new();
    for (function, version) in
        [("gen_random_uuid", "4"), ("uuid_generate_v4", "4"), ("uuidv7", "7")]
    {
        let seeded = |_| {
            cx.seed(1);
            call(function, &[], "uuid", cx)
        };
        let mut uuids: Vec<_> = (0..200).map(seeded).collect();
        assert_eq!(call("uuid_extract_version", &[("uuid", &uuids[0])], "int2", cx), version);
        if version == "4" {
            uuids.sort();
        }
        assert!(uuids.is_sorted_by(|a, b| a < b), "{function}");
    }
}

#[test]
fn random_numbers_fill_their_range_and_follow_the_seed() {
    let cx = &Context::new();
    let draws = |name, low, high| {
        call("setseed", &[("float8", "0.5")], "void", cx);
        (0..100).map(|_| call("random", &[(name, low), (name, high)], name, cx)).collect::<Vec<_>>()
    };
    for (name, all) in [("int4", ["-1", "0", "1"]), ("numeric", ["0.9", "1.0", "1.1"])] {
        let mut drawn = draws(name, all[0], all[2]);
        assert_eq!(drawn, draws(name, all[0], all[2]));
        drawn.sort();
        drawn.dedup();
        assert_eq!(drawn, all);
    }
    let fraction = |_| call("random", &[], "float8", cx).parse::<f64>().unwrap();
    assert!((0..100).map(fraction).all(|fraction| (0.0..1.0).contains(&fraction)));
}

#[test]
fn accumulators_count_what_they_keep() {
    let (cx, text) = (&Context::new(), ty("text").unwrap());
    let call = Call::new(vec![text.clone(); 2], text);
    let values = [Value::from("x".repeat(1000)), ",".into()];
    for (name, declared, kept) in [
        ("string_agg", &["text", "text"][..], 100),
        ("array_agg", &["anynonarray"], 100),
        ("mode", &["anyelement"], 100),
        ("max", &["text"], 1),
    ] {
        let mut state = registry::aggregate(name, declared).unwrap()(&call);
        (0..100).for_each(|_| state.add(&Args { values: &values, call: &call, cx }).unwrap());
        assert!((kept * 1000..kept * 2000).contains(&state.memory()), "{name}: {}", state.memory());
    }
}
