mod against_server;
mod fixture;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{array_elements, check};
use crate::diagnostic::Diagnostic;
use crate::span::Span;
use fixture::{cases, catalog, type_id, verdict};

fn error(ty: &str, text: &str) -> Diagnostic {
    let catalog = catalog();
    check(&catalog, type_id(&catalog, ty), text, Span::new(3, 9)).unwrap_err()
}

#[test]
fn each_case_gets_its_verdict() {
    let catalog = catalog();
    for case in cases() {
        assert_eq!(verdict(&catalog, case.ty, &case.text), case.verdict, "{case:?}");
    }
}

#[test]
fn the_message_names_the_innermost_value() {
    let error = error("_pair", r#"{"(x,a)"}"#);
    assert_eq!(error.message, r#""x" is not a valid int4: expected a whole number"#);
    assert_eq!(error.span, Span::new(3, 9));
}

#[test]
fn a_long_value_is_cut_short() {
    let message = error("uuid", &"é".repeat(500)).message;
    assert!(message.starts_with(&format!("\"{}\"… is not", "é".repeat(30))), "{message}");
}

#[test]
fn a_wrong_label_gets_help() {
    let close = error("mood", "its");
    assert_eq!(close.help.as_deref(), Some("did you mean `'it''s'`?"));
    assert_eq!(close.replacement.as_deref(), Some("'it''s'"));
    let element = error("_mood", "{hapy}");
    assert_eq!(element.help.as_deref(), Some("did you mean `'happy'`?"));
    assert_eq!(element.replacement, None);
    let far = error("mood", "furious").help.unwrap();
    assert_eq!(far, "its labels are 'sad', 'so so', 'happy', 'it''s'");
}

#[test]
fn array_elements_are_flattened_and_unescaped() {
    let elements = array_elements(r#"{{ a b ,NULL},{"NULL","\""}}"#).unwrap();
    let elements: Vec<_> = elements.iter().map(Option::as_deref).collect();
    assert_eq!(elements, [Some("a b"), None, Some("NULL"), Some("\"")]);
    assert_eq!(array_elements("{}"), Some(Vec::new()));
    assert_eq!(array_elements("{a,}"), None);
}

#[test]
fn deep_nesting_needs_no_stack() {
    let deep = "[".repeat(100_000);
    assert_eq!(error("jsonb", &deep).sqlstate, Some("22P02"));
    assert_eq!(error("_int4", &deep.replace('[', "{")).sqlstate, Some("54000"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn no_text_causes_a_panic(
        noise in r#"[-+.,:;/_ "\\(){}\[\]0-9a-fxuTPé😀]{0,12}|\PC{0,8}|9{30,50}"#,
        place: prop::sample::Index,
    ) {
        let catalog = catalog();
        for case in cases().iter().step_by(3) {
            let mut text = case.text.clone();
            text.insert_str(text.floor_char_boundary(place.index(text.len() + 1)), &noise);
            let verdict = verdict(&catalog, case.ty, &text);
            prop_assert!(["ok", "54000"].contains(&verdict) || verdict.starts_with("22"));
        }
    }
}
