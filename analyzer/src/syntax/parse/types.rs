//! Type names, with SQL's spellings turned into the catalog's.

use super::Parser;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::syntax::ast::{QualifiedName, TypeName};

/// An interval's fields from the largest to the smallest, each with its bit in the server's mask.
const INTERVAL_FIELDS: [(&str, i32); 6] =
    [("year", 2), ("month", 1), ("day", 3), ("hour", 10), ("minute", 11), ("second", 12)];
const ALL_INTERVAL_FIELDS: i32 = 0x7FFF;

impl Parser<'_> {
    pub(super) fn postgres_type(&mut self) -> Result<TypeName> {
        let start = self.span();
        let mut ty = match self.keyword_type(true)? {
            Some(ty) => ty,
            None => {
                let name = self.function_name().map_err(|_| self.unexpected("a type"))?;
                TypeName::new(name, self.type_modifier()?, start)
            }
        };
        ty.array = self.eat("array");
        while self.eat("[") {
            if !self.is("]") {
                self.integer()?;
            }
            self.expect("]")?;
            ty.array = true;
        }
        ty.span = self.since(start);
        Ok(ty)
    }

    /// An extension's type may take words too, as in `geometry(Point, 4326)`. They count as zero.
    pub(super) fn type_modifier(&mut self) -> Result<Vec<i32>> {
        if !self.is("(") {
            return Ok(Vec::new());
        }
        self.parenthesized(|p| {
            p.list(|p| match p.string().or_else(|_| p.label()) {
                Ok(word) => Ok(word.text.parse().unwrap_or(0)),
                Err(_) => p.integer(),
            })
        })
    }

    /// A type that SQL spells with keywords. Without a length, `char` and `bit` have length one
    /// if `default_length`, and any length otherwise, as in `char 'abc'`.
    pub(super) fn keyword_type(&mut self, default_length: bool) -> Result<Option<TypeName>> {
        let start = self.span();
        if self.peek_at(1).is(".") {
            return Ok(None);
        }
        let mut name = match self.word() {
            "int" | "integer" => "int4",
            "smallint" => "int2",
            "bigint" => "int8",
            "real" => "float4",
            "float" => "float",
            "double" if self.peek_at(1).is("precision") => "float8",
            "decimal" | "dec" | "numeric" => "numeric",
            "boolean" => "bool",
            "bit" => "bit",
            "character" | "char" | "nchar" => "bpchar",
            "national" if self.peek_at(1).is("character") || self.peek_at(1).is("char") => "bpchar",
            "varchar" => "varchar",
            "timestamp" => "timestamp",
            "time" => "time",
            "interval" => "interval",
            _ => return Ok(None),
        };
        self.eat_any(&["double", "national"]);
        self.advance();
        if matches!(name, "bit" | "bpchar") && self.eat("varying") {
            name = if name == "bit" { "varbit" } else { "varchar" };
        }
        let sized = !matches!(name, "int2" | "int4" | "int8" | "float4" | "float8" | "bool");
        let mut modifier = if sized { self.type_modifier()? } else { Vec::new() };
        match name {
            "float" => {
                name = match modifier.pop() {
                    Some(1..=24) => "float4",
                    Some(25..=53) | None => "float8",
                    Some(_) => {
                        let message = "the precision of a float must be between 1 and 53 bits";
                        let error = Diagnostic::error(Code::Syntax, self.since(start), message);
                        return Err(error.state("22023"));
                    }
                }
            }
            "bit" | "bpchar" if modifier.is_empty() && default_length => modifier.push(1),
            "time" | "timestamp" if self.eat_all(&["with", "time", "zone"]) => {
                name = if name == "time" { "timetz" } else { "timestamptz" };
            }
            "time" | "timestamp" => _ = self.eat_all(&["without", "time", "zone"]),
            "interval" if modifier.is_empty() => modifier = self.interval_fields()?,
            "interval" => modifier.insert(0, ALL_INTERVAL_FIELDS),
            _ => {}
        }
        let span = self.since(start);
        Ok(Some(TypeName::new(QualifiedName::system(name, span), modifier, span)))
    }

    /// `DAY`, `HOUR TO SECOND(3)` and the like, as a modifier.
    pub(super) fn interval_fields(&mut self) -> Result<Vec<i32>> {
        let field = |p: &mut Self| INTERVAL_FIELDS.iter().position(|(word, _)| p.eat(word));
        let Some(first) = field(self) else { return Ok(Vec::new()) };
        let mut last = first;
        if self.eat("to") {
            let smaller = field(self).filter(|last| *last > first);
            last = smaller.ok_or_else(|| self.unexpected("a smaller interval field"))?;
        }
        let mut modifier =
            vec![INTERVAL_FIELDS[first..=last].iter().map(|(_, bit)| 1 << bit).sum()];
        if INTERVAL_FIELDS[last].0 == "second" {
            modifier.extend(self.type_modifier()?);
        }
        Ok(modifier)
    }
}
