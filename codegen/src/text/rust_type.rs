//! Rust types as users write them in aliases and rowproof.toml.
//!
//! Only paths with generic arguments, tuples and arrays of a literal length are taken. None of
//! these can hold an expression or a macro, so a type cannot bring code with it.

use unicode_ident::is_xid_continue;

use super::names::{is_keyword, is_word};

const MAX_DEPTH: usize = 16;

/// The type in its usual spacing, or `None` if the text is not such a type.
pub(crate) fn parse(text: &str) -> Option<String> {
    let mut parser = Parser { rest: text, out: String::new() };
    parser.any_type(0)?;
    parser.rest.trim().is_empty().then_some(parser.out)
}

/// `T`, if a parsed type is `wrapper<T>`.
pub(crate) fn inside<'a>(ty: &'a str, wrapper: &str) -> Option<&'a str> {
    let (path, rest) = ty.split_once('<')?;
    let standard = ["std::", "core::", "alloc::"];
    let is_standard = standard.iter().any(|krate| path.trim_start_matches("::").starts_with(krate));
    let name = if is_standard { path.rsplit("::").next()? } else { path };
    rest.strip_suffix('>').filter(|inner| name == wrapper && parse(inner).is_some())
}

/// Whether a parsed type has a name that means something only where it has been imported.
pub(crate) fn needs_imports(ty: &str) -> bool {
    const EVERYWHERE: &[&str] = &[
        "", "crate", "rowproof", "std", "core", "String", "Vec", "Option", "Box", "str", "bool",
        "u8", "i8", "i16", "i32", "i64", "u32", "u64", "f32", "f64",
    ];
    let mut heads =
        ty.split(|c| "<>()[],; ".contains(c)).filter_map(|path| path.split("::").next());
    heads.any(|head| is_word(head) && !EVERYWHERE.contains(&head))
}

struct Parser<'a> {
    rest: &'a str,
    out: String,
}

impl Parser<'_> {
    fn any_type(&mut self, depth: usize) -> Option<()> {
        if depth > MAX_DEPTH {
            return None;
        }
        if self.eat("(") {
            return self.list(")", depth);
        }
        if self.eat("[") {
            self.any_type(depth + 1)?;
            if self.eat(";") {
                self.out.push(' ');
                self.word(is_number)?;
            }
            return self.eat("]").then_some(());
        }
        self.eat("::");
        loop {
            let is_raw = self.eat("r#");
            self.word(|word| is_word(word) && (is_raw || !is_keyword(word)))?;
            if !self.eat("::") {
                return if self.eat("<") { self.list(">", depth) } else { Some(()) };
            }
        }
    }

    fn list(&mut self, close: &str, depth: usize) -> Option<()> {
        while !self.eat(close) {
            if self.out.ends_with(',') {
                self.out.push(' ');
            }
            self.word(is_number).or_else(|| self.any_type(depth + 1))?;
            if !self.eat(",") {
                return self.eat(close).then_some(());
            }
        }
        Some(())
    }

    fn word(&mut self, accept: impl Fn(&str) -> bool) -> Option<()> {
        let rest = self.rest.trim_start();
        let word = rest.split(|c| !is_xid_continue(c)).next()?;
        (accept(word) && self.eat(word)).then_some(())
    }

    fn eat(&mut self, token: &str) -> bool {
        let Some(rest) = self.rest.trim_start().strip_prefix(token) else { return false };
        self.rest = rest;
        self.out.push_str(token);
        true
    }
}

fn is_number(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn types_are_respaced() {
        assert_eq!(parse(" Vec < Option<_> > ").unwrap(), "Vec<Option<_>>");
        assert_eq!(
            parse("::a::r#type::Map<(u8,),[u8;4],3>").unwrap(),
            "::a::r#type::Map<(u8,), [u8; 4], 3>"
        );
    }

    #[test]
    fn nothing_else_is_taken() {
        let deep = "A<".repeat(1000);
        for text in [
            "",
            "a b",
            "a::",
            "Vec<",
            "i64, x: i64",
            "i64 } fn f() {",
            "m!()",
            "[u8; f()]",
            "A<{ 1 }>",
            "A /* */",
            "A // b",
            "fn",
            "&str",
            "1",
            "A<,>",
            "\"A\"",
            &deep,
        ] {
            assert_eq!(parse(text), None, "{text}");
        }
    }
}
