//! The pieces of grammar that many kinds of definition share.

use super::tree::{ColumnName, OptionValue, Options, Setting, SettingScope};
use crate::diagnostic::{Diagnostic, Result, closest};
use crate::syntax::ast::{Name, QualifiedName};
use crate::syntax::keywords;
use crate::syntax::lexer::{Kind, Token};
use crate::syntax::parse::Parser;

impl Parser<'_> {
    pub(in crate::syntax) fn if_exists(&mut self) -> bool {
        self.eat_all(&["if", "exists"])
    }

    pub(in crate::syntax) fn if_not_exists(&mut self) -> bool {
        self.eat_all(&["if", "not", "exists"])
    }

    pub(super) fn cascade(&mut self) -> bool {
        self.eat_any(&["cascade", "restrict"]) == Some("cascade")
    }

    /// Passes over tokens up to the end or to `stop` outside parentheses, which must be balanced.
    pub(super) fn pass_until(&mut self, stop: impl Fn(&Self) -> bool) -> Result<()> {
        let mut depth = 0;
        while depth > 0 || !(self.at_end() || stop(self)) {
            match (self.peek().kind, &*self.peek().text) {
                (Kind::Error | Kind::End, _) => return Err(self.unexpected("`)`")),
                (Kind::Punctuation, "(") => depth += 1,
                (Kind::Punctuation, ")") if depth == 0 => return self.expect_end(),
                (Kind::Punctuation, ")") => depth -= 1,
                _ => {}
            }
            self.advance();
        }
        Ok(())
    }

    pub(super) fn pass_rest(&mut self) -> Result<()> {
        self.pass_until(|_| false)
    }

    pub(super) fn pass_parenthesis(&mut self) -> Result<()> {
        self.parenthesized(|p| p.pass_until(|p| p.is(")")))
    }

    /// Passes over `keyword (…)`, and says whether it was there.
    pub(super) fn pass_options(&mut self, keyword: &str) -> Result<bool> {
        let found = self.is_all(&[keyword, "("]);
        if found {
            self.advance();
            self.pass_parenthesis()?;
        }
        Ok(found)
    }

    /// `(a, b, …)` or `()`.
    pub(super) fn optional_list<T>(
        &mut self,
        item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.parenthesized(|p| if p.is(")") { Ok(Vec::new()) } else { p.list(item) })
    }

    /// A syntax error at a word that should have been one of these keywords.
    pub(super) fn misspelt(&self, expected: &str, words: &[&str]) -> Diagnostic {
        let error = self.unexpected(expected);
        let Some(word) = closest(self.word(), words.iter().copied()) else { return error };
        let word = word.to_uppercase();
        let error = error.help(format!("did you mean `{word}`?"));
        Diagnostic { replacement: Some(word.into()), ..error }
    }

    /// `table.column`, with any schema before it.
    pub(super) fn column_of_table(&mut self) -> Result<ColumnName> {
        let mut table = QualifiedName { schema: None, name: self.name()? };
        self.expect(".")?;
        let mut column = self.label()?;
        while self.eat(".") {
            table = QualifiedName { schema: Some(table.name), name: column };
            column = self.label()?;
        }
        Ok(ColumnName { table, column })
    }

    pub(super) fn name_or_string(&mut self) -> Result<Name> {
        if self.peek().kind == Kind::String { self.string() } else { self.label() }
    }

    pub(super) fn definition_options(&mut self) -> Result<Options> {
        let option = |p: &mut Self| {
            let name = p.label()?;
            if !p.eat("=") {
                return Ok((name.text, OptionValue::Text(Name::new("true", name.span))));
            }
            let is_name = matches!(p.peek().kind, Kind::Word | Kind::QuotedName)
                && !keywords::is_reserved(p.word())
                && !p.is_all(&["operator", "("]);
            if is_name {
                return Ok((name.text, OptionValue::Name(p.type_name()?)));
            }
            let value = Name::new(p.peek().text.to_string(), p.span());
            p.pass_until(|p| p.is(",") || p.is(")"))?;
            Ok((name.text, OptionValue::Text(value)))
        };
        self.optional_list(option).map(Options)
    }

    /// What follows SET, apart from LOCAL or SESSION.
    pub(super) fn setting(&mut self, scope: SettingScope) -> Result<Setting> {
        let mut name = self.setting_name()?;
        if self.eat_all(&["from", "current"]) {
            return Ok(Setting { name: String::new(), values: None, scope });
        }
        if name == "schema" && self.peek().kind == Kind::String {
            name = "search_path".to_owned();
        } else if name != "timezone" || self.is("to") || self.is("=") {
            self.expect_any(&["to", "="])?;
        }
        let value = |p: &mut Self| {
            p.eat_any(&["-", "+"]);
            match p.peek().kind {
                Kind::Number => Ok(Name::new(p.peek().text.to_string(), p.advance()).text),
                Kind::Word | Kind::QuotedName | Kind::String => Ok(p.name_or_string()?.text),
                _ => Err(p.unexpected("a constant")),
            }
        };
        let values = if self.eat("default") { None } else { Some(self.list(value)?) };
        Ok(Setting { name, values, scope })
    }

    /// What follows RESET.
    pub(super) fn reset(&mut self, scope: SettingScope) -> Result<Setting> {
        Ok(Setting { name: self.setting_name()?, values: None, scope })
    }

    fn setting_name(&mut self) -> Result<String> {
        if self.eat_all(&["time", "zone"]) {
            return Ok("timezone".to_owned());
        }
        let mut name = self.label()?.text;
        while self.eat(".") {
            name = format!("{name}.{}", self.label()?.text);
        }
        Ok(name.to_lowercase())
    }

    /// SQL text for the tokens from `start`, a position, up to here.
    pub(super) fn text_since(&mut self, start: usize) -> String {
        let end = self.position();
        self.rewind(start);
        let mut words = Vec::new();
        while self.position() < end {
            words.push(spelling(self.peek()));
            self.advance();
        }
        words.join(" ")
    }
}

fn spelling(Token { kind, text, .. }: &Token) -> String {
    match kind {
        Kind::QuotedName => format!("\"{}\"", text.replace('"', "\"\"")),
        Kind::String => format!("'{}'", text.replace('\'', "''")),
        Kind::Bits => format!("{}'{}'", &text[..1], &text[1..]),
        Kind::Param => format!("${text}"),
        _ => text.to_string(),
    }
}
