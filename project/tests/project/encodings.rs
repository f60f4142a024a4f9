use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rowproof_project::{Diagnostic, Source, printable};

use crate::folder::brief;

/// The text, unless it is refused, and the diagnostics.
fn decode(bytes: &[u8]) -> (Option<String>, Vec<String>) {
    let mut warnings = Vec::new();
    match Source::decode(Path::new("a.sql"), bytes, &mut warnings) {
        Ok(source) => (Some(source.text().to_owned()), brief(&warnings)),
        Err(errors) => (None, brief(&errors)),
    }
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_unicode_form_and_line_ending_gives_the_same_text() {
    let clean = "-- größe\nSELECT '😀';\n";
    for ending in ["\n", "\r\n", "\r"] {
        let plain = clean.replace('\n', ending);
        let marked = format!("\u{feff}{plain}");
        for bytes in [
            plain.clone().into_bytes(),
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&plain, u16::to_le_bytes),
            utf16(&plain, u16::to_be_bytes),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
        ] {
            assert_eq!(decode(&bytes), (Some(clean.to_owned()), vec![]), "{bytes:?}");
        }
    }
}

#[test]
fn western_text_is_read_as_windows_1252_with_a_warning() {
    let (text, warnings) = decode(b"--\r\n-- gr\xf6\xdfe \x80 \x9f");
    assert_eq!(text.unwrap(), "--\n-- größe € Ÿ");
    assert_eq!(warnings, ["encoding 2:6"]);
}

#[test]
fn what_cannot_be_told_is_refused_in_its_place() {
    for (bytes, place) in [
        (&b"--\n-- \xcf\xf0\xe8\xe2\xe5\xf2"[..], "encoding 2:4"),
        (b"-- \xc3\xa9 and \xe9", "encoding 1:10"),
        (b"-- \x81", "encoding 1:4"),
        (b"\xef\xbb\xbf-- \xe9", "encoding 1:4"),
        (b"\xff\xfea\0\0\xd8b\0", "encoding 1:2"),
        (b"\xff\xfea\0b", "encoding 1:2"),
        (b"PGDMP\x01\0", "encoding 1:7"),
        (b"-- \xe9\0", "encoding 1:5"),
    ] {
        assert_eq!(decode(bytes), (None, vec![place.to_owned()]), "{bytes:?}");
    }
}

#[test]
fn plain_text_aims_its_caret_past_tabs_wide_characters_and_long_lines() {
    let show = |text: &str| {
        let at = text.find("oops").unwrap();
        Diagnostic::error("syntax", "wrong").at(Source::new("", text).place(at..at + 4)).plain()
    };
    let long = format!("{0}oops{0}", "x, ".repeat(30_000));
    insta::assert_snapshot!(
        [show("SELECT\n\t'名前', 'é', \x1b[2J oops\r\nFROM t"), show(&long)].join("\n\n")
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_bytes_give_text_or_a_printable_error(
        bytes in prop::collection::vec(prop::sample::select(&b"\0\r\na\x1b\x9b\xa9\xbb\xbf\xc3\xd8\xef\xfe\xff"[..]), 0..12),
    ) {
        let mut diagnostics = Vec::new();
        match Source::decode(Path::new("a.sql"), &bytes, &mut diagnostics) {
            Ok(source) => prop_assert!(!source.text().contains(['\r', '\0'])),
            Err(errors) => diagnostics = errors,
        }
        for text in diagnostics.iter().map(Diagnostic::plain) {
            prop_assert_eq!(printable(&text), text.as_str());
        }
    }
}
