//! Rust names for SQL names, which may hold any character.

use std::collections::HashSet;

use unicode_ident::{is_xid_continue, is_xid_start};

const KEYWORDS: &[&str] = &[
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do", "dyn",
    "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let",
    "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return",
    "static", "struct", "trait", "true", "try", "type", "typeof", "unsafe", "unsized", "use",
    "virtual", "where", "while", "yield",
];

/// Keywords that `r#` does not turn into names.
const PATH_KEYWORDS: &[&str] = &["_", "crate", "self", "Self", "super"];

pub(super) fn is_keyword(word: &str) -> bool {
    KEYWORDS.contains(&word)
}

pub(super) fn is_word(text: &str) -> bool {
    text.starts_with(|c| c == '_' || is_xid_start(c)) && text.chars().all(is_xid_continue)
}

/// How `name` is spelled as a Rust variable, if it can be one: `r#type` for `type`.
pub fn rust_identifier(name: &str) -> Option<String> {
    (is_word(name) && !PATH_KEYWORDS.contains(&name)).then(|| spelled(name))
}

fn spelled(name: &str) -> String {
    match name {
        _ if is_keyword(name) => format!("r#{name}"),
        _ if PATH_KEYWORDS.contains(&name) => format!("{name}_"),
        _ if !is_word(name) => format!("_{name}"),
        _ => name.to_owned(),
    }
}

/// The words of `user_id`, `userId`, `HTTPStatus` or `first name`.
fn words(name: &str) -> Vec<String> {
    let mut words = Vec::new();
    for run in name.split(|c| c == '_' || !is_xid_continue(c)) {
        let chars: Vec<char> = run.chars().collect();
        for (at, &c) in chars.iter().enumerate() {
            let before_lower = chars.get(at + 1).is_some_and(|next| next.is_lowercase());
            let starts =
                at == 0 || c.is_uppercase() && (chars[at - 1].is_lowercase() || before_lower);
            if starts {
                words.push(String::new());
            }
            words.last_mut().into_iter().for_each(|word| word.extend(c.to_lowercase()));
        }
    }
    words
}

/// The name of a field or function. `fallback` stands in for a name without a letter or digit.
pub(crate) fn snake_case(name: &str, fallback: &str) -> String {
    let joined = words(name).join("_");
    match joined.as_str() {
        "" => fallback.to_owned(),
        _ if name.trim_matches('_') == joined => spelled(name),
        _ => spelled(&joined),
    }
}

/// The name of a type or variant.
pub(crate) fn pascal_case(name: &str, fallback: &str) -> String {
    let mut joined = String::new();
    for word in words(name) {
        let mut chars = word.chars();
        joined.extend(chars.next().into_iter().flat_map(char::to_uppercase).chain(chars));
    }
    spelled(if joined.is_empty() { fallback } else { &joined })
}

/// The variant for an enum label. Signs count here, as labels such as `A+` and `A-` differ in them.
pub(crate) fn variant_name(label: &str) -> String {
    let mut spelled_out = String::new();
    for (at, c) in label.char_indices() {
        let sign = match c {
            '-' if at == 0 || at + 1 == label.len() => "minus",
            '+' => "plus",
            '<' => "less",
            '>' => "greater",
            '=' => "equal",
            '#' => "sharp",
            '*' => "star",
            _ => "",
        };
        match sign {
            "" => spelled_out.push(c),
            sign => spelled_out.extend([" ", sign, " "]),
        }
    }
    pascal_case(&spelled_out, "Unnamed")
}

/// The names that are taken in one scope.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scope(HashSet<String>);

impl Scope {
    /// Takes `name`, or if that is gone, `name` with the first free number after `separator`.
    pub(crate) fn claim(&mut self, name: &str, separator: &str) -> String {
        let stem = name.trim_start_matches("r#").trim_end_matches('_');
        let mut free = name.to_owned();
        let mut number = 1;
        while !self.0.insert(free.clone()) {
            number += 1;
            free = format!("{stem}{separator}{number}");
        }
        free
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.0.contains(name)
    }
}

/// A distinct field for each name. One that is already good Rust is the first to keep its spelling.
pub(crate) fn field_names(names: &[&str], fallback: &str) -> Vec<String> {
    let mut fields: Vec<String> = names.iter().map(|name| snake_case(name, fallback)).collect();
    let mut order: Vec<usize> = (0..names.len()).collect();
    order.sort_by_key(|&index| fields[index].trim_start_matches("r#") != names[index]);
    let mut scope = Scope::default();
    for index in order {
        fields[index] = scope.claim(&fields[index], "_");
    }
    fields
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_becomes_a_field_and_a_variant() {
        for (name, field, variant) in [
            ("user_id", "user_id", "UserId"),
            ("_id", "_id", "Id"),
            ("createdAt", "created_at", "CreatedAt"),
            ("HTTPStatus2", "http_status2", "HttpStatus2"),
            ("IN_PROGRESS", "in_progress", "InProgress"),
            ("first  name", "first_name", "FirstName"),
            ("type", "r#type", "Type"),
            ("self", "self_", "Self_"),
            ("2fa", "_2fa", "_2fa"),
            ("?column?", "column", "Column"),
            ("größe", "größe", "Größe"),
            ("名前", "名前", "名前"),
            ("A-", "a", "AMinus"),
            ("read-only", "read_only", "ReadOnly"),
            ("🦀", "field", "Unnamed"),
            ("_", "field", "Unnamed"),
        ] {
            assert_eq!((&*snake_case(name, "field"), &*variant_name(name)), (field, variant));
        }
    }

    #[test]
    fn names_that_meet_are_numbered() {
        let fields = field_names(&["a b", "a_b", "a_b_2", "Type", "type"], "field");
        assert_eq!(fields, ["a_b_3", "a_b", "a_b_2", "type_2", "r#type"]);
    }
}
