//! The value of a Rust string literal, and where each byte of it is spelled.

pub(super) struct Literal {
    pub(super) value: String,
    /// For each byte of the value, and for its end, an offset in the literal.
    pub(super) offsets: Vec<usize>,
}

impl Literal {
    /// `None` for a byte or C string, or one with an escape that the compiler refuses.
    pub(super) fn parse(spelling: &str) -> Option<Literal> {
        let (open, close) = (spelling.find('"')? + 1, spelling.rfind('"')?);
        let content = spelling.get(open..close)?;
        if spelling.starts_with('r') {
            return Some(Literal { value: content.to_owned(), offsets: (open..=close).collect() });
        }
        let mut literal = Literal { value: String::new(), offsets: Vec::new() };
        let mut rest = (open == 1).then_some(content)?;
        while !rest.is_empty() {
            if let Some(continued) = rest.strip_prefix("\\\n").or(rest.strip_prefix("\\\r\n")) {
                rest = continued.trim_start_matches([' ', '\t', '\n', '\r']);
                continue;
            }
            let (character, length) = first_character(rest)?;
            literal.value.push(character);
            literal.offsets.resize(literal.value.len(), close - rest.len());
            rest = &rest[length..];
        }
        literal.offsets.push(close);
        Some(literal)
    }
}

/// The character that `rest` starts with, and the length of its spelling.
fn first_character(rest: &str) -> Option<(char, usize)> {
    let Some(escape) = rest.strip_prefix('\\') else {
        return rest.chars().next().map(|plain| (plain, plain.len_utf8()));
    };
    let from_hex =
        |digits: &str| char::from_u32(u32::from_str_radix(&digits.replace('_', ""), 16).ok()?);
    Some(match escape.chars().next()? {
        'n' => ('\n', 2),
        'r' => ('\r', 2),
        't' => ('\t', 2),
        '0' => ('\0', 2),
        itself @ ('\\' | '"' | '\'') => (itself, 2),
        'x' => (from_hex(escape.get(1..3)?).filter(char::is_ascii)?, 4),
        'u' => {
            let (digits, _) = escape.strip_prefix("u{")?.split_once('}')?;
            (from_hex(digits)?, digits.len() + 4)
        }
        _ => return None,
    })
}
