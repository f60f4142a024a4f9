use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rowproof_project::{Diagnostic, MacroCall, Source};

use crate::folder::Folder;

fn find(rust: &str) -> Vec<MacroCall> {
    MacroCall::find(&Source::new("main.rs", rust))
}

fn values(calls: &[MacroCall]) -> Vec<&str> {
    calls.iter().map(|call| call.sql.text()).collect()
}

#[test]
fn calls_are_found_in_every_form() {
    let calls = find(
        r####"
        use rowproof::{Error, sql as query};
        fn f<'a>(quote: char = '"', other = '\'', byte = b'\\') {
            sql!("a", id);
            ::rowproof::sql![r#"b "quoted""#];
            assert!(sql! { as Pair<(u8, u8), fn(u8) -> u8>, /* why */ r"c\n" }.is_ok());
            query!("d");
            let unbalanced = ((sql!("e"
        "####,
    );
    assert_eq!(values(&calls), ["a", "b \"quoted\"", "c\\n", "d", "e"]);
    assert_eq!(
        calls.iter().map(|call| call.has_row_type).collect::<Vec<_>>(),
        [false, false, true, false, false]
    );
}

#[test]
fn what_only_looks_like_a_call_is_passed_over() {
    let calls = find(
        r####"
        // sql!("a")
        /* /* nested */ sql!("b") */
        let text = (r##"sql!("c") "# "##, "sql!(\"d\")");
        other::sql!("e"); my_sql!("f"); sql!(SELECT g); sql!($text); sql!(b"h"); sql != ("i");
        query!("j"); sql!("unclosed
        "####,
    );
    assert_eq!(values(&calls), [""; 0]);
}

#[test]
fn places_lead_back_through_escapes() {
    let call = &find("let é = sql!(\"\\u{e9}\\t\\x41 \\\n      \\\"b\\\"\\\n  c\");")[0];
    assert_eq!(call.sql.text(), "é\tA \"b\"c");
    let locate = |range| {
        call.locate(Diagnostic::error("syntax", "").at(call.sql.part(range))).place.unwrap()
    };
    assert_eq!((locate(0..2).text(), locate(0..2).start()), ("\\u{e9}", (1, 15)));
    assert_eq!((locate(5..8).text(), locate(5..8).start()), ("\\\"b\\\"", (2, 7)));
    assert_eq!(locate(9..9).start(), (3, 4));
}

#[test]
fn other_crates_and_build_output_are_not_searched() {
    let folder = Folder::with(&[
        ("Cargo.toml", ""),
        ("migrations/1_a.sql", ""),
        ("src/deep/a.rs", "\u{feff}sql!(\"a\r\nb\")"),
        ("tests/b.rs", "sql!(\"c\")"),
        ("target/debug/out.rs", "sql!(\"built\")"),
        ("member/Cargo.toml", ""),
        ("member/src/lib.rs", "sql!(\"foreign\")"),
    ]);
    assert_eq!(values(&folder.load().macro_calls().unwrap()), ["a\nb", "c"]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_literal_reads_back_as_its_value_whatever_follows(value in "(?s).{0,12}", after in r#"(sql!\(|as |[r#"'\\/*éux{},\n]){0,16}"#) {
        let calls = find(&format!("sql!({value:?}) {after}"));
        prop_assert_eq!(calls[0].sql.text(), value);
    }
}
