//! MySQL's type names, with each synonym turned into the name that the server shows.

use crate::diagnostic::Result;
use crate::span::Span;
use crate::syntax::ast::{Name, QualifiedName, TypeName};
use crate::syntax::lexer::Kind;
use crate::syntax::parse::Parser;

#[rustfmt::skip]
const CHARSETS: &[&str] = &[
    "armscii8", "ascii", "big5", "binary", "cp1250", "cp1251", "cp1256", "cp1257", "cp850", "cp852",
    "cp866", "cp932", "dec8", "eucjpms", "euckr", "gb18030", "gb2312", "gbk", "geostd8", "greek",
    "hebrew", "hp8", "keybcs2", "koi8r", "koi8u", "latin1", "latin2", "latin5", "latin7", "macce",
    "macroman", "sjis", "swe7", "tis620", "ucs2", "ujis", "utf16", "utf16le", "utf32", "utf8",
    "utf8mb3", "utf8mb4",
];

/// A spelling that begins another comes after it.
#[rustfmt::skip]
const SYNONYMS: &[(&str, &str)] = &[
    ("integer", "int"), ("int1", "tinyint"), ("int2", "smallint"), ("int3", "mediumint"),
    ("middleint", "mediumint"), ("int4", "int"), ("int8", "bigint"), ("dec", "decimal"),
    ("numeric", "decimal"), ("fixed", "decimal"), ("float4", "float"), ("float8", "double"),
    ("real", "double"), ("double precision", "double"), ("char varying", "varchar"),
    ("character varying", "varchar"), ("varcharacter", "varchar"), ("character", "char"),
    ("national varchar", "varchar"), ("national char varying", "varchar"),
    ("national character varying", "varchar"), ("nvarchar", "varchar"), ("nchar varchar", "varchar"),
    ("nchar varying", "varchar"), ("national char", "char"), ("national character", "char"),
    ("nchar", "char"), ("long varbinary", "mediumblob"), ("long varchar", "mediumtext"),
    ("long char varying", "mediumtext"), ("long", "mediumtext"),
    ("geomcollection", "geometrycollection"),
];

const NUMBERS: &[&str] =
    &["tinyint", "smallint", "mediumint", "int", "bigint", "decimal", "float", "double", "year"];

pub(super) fn is_charset(name: &str) -> bool {
    CHARSETS.contains(&name)
}

pub(super) fn named(name: &str, span: Span) -> TypeName {
    let mut ty = TypeName::new(QualifiedName::plain(name, span), Vec::new(), span);
    ty.details.written = name.to_owned();
    ty
}

/// The type of a string in this character set.
pub(super) fn string_in(charset: &str, span: Span) -> TypeName {
    if charset == "binary" {
        return named("binary", span);
    }
    let mut ty = named("char", span);
    ty.details.charset = Some(charset.to_owned());
    ty
}

/// A column's type, up to its character set.
pub(in crate::syntax::parse) fn column_type(p: &mut Parser) -> Result<TypeName> {
    let start = p.span();
    let national = matches!(p.word(), "national" | "nchar" | "nvarchar");
    let first = p.word().to_owned();
    let mut synonyms = SYNONYMS.iter().filter(|(words, _)| words.starts_with(&first));
    let synonym = synonyms.find(|(words, _)| p.eat_all(&words.split(' ').collect::<Vec<_>>()));
    let name = match synonym {
        Some((_, name)) => (*name).to_owned(),
        None if p.peek().kind == Kind::Word => p.label()?.text.to_ascii_lowercase(),
        None => return Err(p.unexpected("a type")),
    };
    let mut ty = named(&name, p.since(start));
    match &*name {
        "bool" | "boolean" => (ty.name.name.text, ty.modifier) = ("tinyint".into(), vec![1]),
        "enum" | "set" => ty.details.labels = p.parenthesized(|p| p.list(label))?,
        _ if p.is("(") => ty.modifier = p.parenthesized(|p| p.list(length))?,
        "varchar" | "varbinary" => return Err(p.unexpected("a length in parentheses")),
        _ => {}
    }
    // One number is a precision in bits, which chooses between the two types.
    if let ("float", &[bits]) = (&*name, &ty.modifier[..]) {
        ty.modifier.clear();
        ty.name.name.text = if bits > 24 { "double" } else { "float" }.into();
    }
    while NUMBERS.contains(&&*name)
        && let Some(word) = p.eat_any(&["signed", "unsigned", "zerofill"])
    {
        ty.details.unsigned |= word != "signed" && name != "year";
        ty.details.zerofill |= word == "zerofill";
    }
    ty.details.charset = national.then(|| "utf8mb3".to_owned());
    Ok(as_written(p, ty))
}

fn as_written(p: &Parser, mut ty: TypeName) -> TypeName {
    ty.span = p.since(ty.span);
    ty.details.written = p.source[ty.span.range()].to_owned();
    ty
}

/// The server drops the spaces at the end of a member.
fn label(p: &mut Parser) -> Result<String> {
    Ok(p.string()?.text.trim_end_matches(' ').to_owned())
}

fn length(p: &mut Parser) -> Result<i32> {
    let length = p.peek().text.parse::<u32>().ok().filter(|_| p.peek().kind == Kind::Number);
    let length = length.ok_or_else(|| p.unexpected("a length"))?;
    p.advance();
    Ok(length.try_into().unwrap_or(i32::MAX))
}

/// The target of CAST or CONVERT, which take only a few types.
pub(super) fn cast_type(p: &mut Parser) -> Result<TypeName> {
    let start = p.span();
    if let Some(word) = p.eat_any(&["signed", "unsigned", "integer", "int"]) {
        _ = word.ends_with("signed") && p.eat_any(&["integer", "int"]).is_some();
        let mut ty = named("bigint", start);
        ty.details.unsigned = word == "unsigned";
        return Ok(as_written(p, ty));
    }
    #[rustfmt::skip]
    let castable = [
        "char", "character", "nchar", "national", "varchar", "binary", "decimal", "dec", "double",
        "float", "real", "date", "datetime", "time", "year", "json", "uuid", "inet4", "inet6",
        "point", "linestring", "polygon", "multipoint", "multilinestring", "multipolygon",
        "geometrycollection",
    ];
    if !castable.contains(&p.word()) {
        let help = "MySQL casts to CHAR, BINARY, SIGNED, UNSIGNED, DECIMAL, DOUBLE, FLOAT, DATE, \
                    DATETIME, TIME and JSON";
        return Err(p.unexpected("a type that a value can be cast to").help(help));
    }
    let mut ty = column_type(p)?;
    if ty.name.name.text.ends_with("char") {
        ty.name.name.text = "char".into();
        while let Some(charset) = p.charset_clause()? {
            let modifier = std::mem::take(&mut ty.modifier);
            ty = TypeName { modifier, ..string_in(&charset.text, start) };
        }
        p.eat("binary");
        p.after("collate", Parser::collation)?;
    }
    // Only the key of a multi-valued index is such an array.
    ty.array = p.eat("array");
    Ok(as_written(p, ty))
}

impl Parser<'_> {
    /// The name of a character set, in lower case. `utf8` is `utf8mb3`.
    pub(crate) fn charset(&mut self) -> Result<Name> {
        let name = self.string().or_else(|_| self.label())?;
        let text = name.text.to_ascii_lowercase();
        Ok(Name::new(if text == "utf8" { "utf8mb3".into() } else { text }, name.span))
    }

    /// `CHARACTER SET name` or a word that stands for it, if one comes next.
    pub(crate) fn charset_clause(&mut self) -> Result<Option<Name>> {
        let start = self.span();
        let charset = match self.eat_any(&["ascii", "unicode", "byte"]) {
            Some("ascii") => "latin1",
            Some("unicode") => "ucs2",
            Some(_) => "binary",
            None if self.eat("charset")
                || self.eat_all(&["character", "set"])
                || self.eat_all(&["char", "set"]) =>
            {
                self.eat("=");
                return self.charset().map(Some);
            }
            None => return Ok(None),
        };
        Ok(Some(Name::new(charset, start)))
    }
}
