//! String literals.

/// Whether a character must not appear in source as itself: the compiler refuses it, editors and
/// version control change it, or it cannot be seen.
pub(super) fn is_hazard(c: char) -> bool {
    (c.is_control() && c != '\n' && c != '\t')
        || matches!(c, '\u{ad}' | '\u{200b}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
}

/// A literal whose value is exactly `text`. It keeps its lines, and is raw where that reads better.
pub fn string_literal(text: &str) -> String {
    if text.contains(is_hazard) || text.contains(&"#".repeat(200)) {
        return format!("{text:?}");
    }
    if !text.contains(['"', '\\']) {
        return format!("\"{text}\"");
    }
    let after_quotes = text.split('"').skip(1);
    let needed = after_quotes.map(|rest| rest.bytes().take_while(|b| *b == b'#').count() + 1).max();
    let hashes = "#".repeat(needed.unwrap_or(0));
    format!("r{hashes}\"{text}\"{hashes}")
}

#[cfg(test)]
mod tests {
    use super::string_literal;

    #[test]
    fn text_stays_inside_its_literal() {
        for (text, literal) in [
            ("a\n b", "\"a\n b\""),
            (r"a\b", r#"r"a\b""#),
            (r#"a"b"#, r##"r#"a"b"#"##),
            (r###"a"##b"###, r####"r###"a"##b"###"####),
            ("a\r\n\"", r#""a\r\n\"""#),
            ("a\u{202e}", r#""a\u{202e}""#),
        ] {
            assert_eq!(string_literal(text), literal);
        }
    }
}
