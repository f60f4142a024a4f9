//! Doc comments. Code spans and lists work in them; code blocks, links and HTML stay plain text.

use super::literal::is_hazard;

/// The text as `///` lines.
pub(crate) fn doc_comment(text: &str) -> Vec<String> {
    let line = |line: &str| format!("/// {}", escaped(line)).trim_end().to_owned();
    text.split('\n').map(line).collect()
}

/// A name as a code span, for a doc comment.
pub(crate) fn quoted(name: &str) -> String {
    format!("`{}`", name.replace('\n', " "))
}

fn escaped(line: &str) -> String {
    // Four spaces would start a code block, which rustdoc runs as a test.
    let words: Vec<_> =
        line.split(|c: char| c.is_whitespace() || is_hazard(c)).filter(|w| !w.is_empty()).collect();
    let line = words.join(" ");
    let has_spans = line.matches('`').count().is_multiple_of(2) && !line.contains("``");
    let mut in_span = false;
    let mut out = String::new();
    for c in line.chars() {
        if c == '`' && has_spans {
            in_span = !in_span;
        } else if !in_span && "`~[]<>\\".contains(c) {
            out.push('\\');
        }
        out.push(c);
    }
    out
}

#[cfg(test)]
mod tests {
    use super::doc_comment;

    #[test]
    fn no_line_starts_a_code_block_or_ends_the_comment() {
        for (text, comment) in [
            ("Finds a `Vec<T>` in a[1].", r"/// Finds a `Vec<T>` in a\[1\]."),
            ("    panic!()", "/// panic!()"),
            ("-\t\tpanic!()", "/// - panic!()"),
            ("```rust", r"/// \`\`\`rust"),
            ("> ~~~", r"/// \> \~\~\~"),
            ("a\rfn b() {}\u{202e}", "/// a fn b() {}"),
            ("", "///"),
        ] {
            assert_eq!(doc_comment(text), [comment]);
        }
    }
}
