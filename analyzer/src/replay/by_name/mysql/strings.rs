//! Character sets and collations, which a column takes from its table when it is defined.
//!
//! A set's default collation differs between the servers, so it goes by the name of the set.

use crate::catalog::DeclaredTable;
use crate::syntax::definitions::{Column, Options};

/// From the smallest, each with its twin for bytes and the most bytes that it holds.
const TEXTS: [(&str, &str, i64); 4] = [
    ("tinytext", "tinyblob", 255),
    ("text", "blob", 65_535),
    ("mediumtext", "mediumblob", 16_777_215),
    ("longtext", "longblob", i64::MAX),
];

fn is_text(column: &Column) -> bool {
    let name = &column.ty.name.name.text;
    matches!(&**name, "char" | "varchar" | "enum" | "set")
        || TEXTS.iter().any(|(text, ..)| text == name)
}

/// The set of a collation. The server's default is taken to be utf8mb4.
fn charset(collation: Option<&str>) -> &str {
    collation.and_then(|name| name.split('_').next()).unwrap_or("utf8mb4")
}

fn widest_character(charset: &str) -> i64 {
    match charset {
        "utf8mb4" | "utf16" | "utf16le" | "utf32" | "gb18030" => 4,
        "utf8mb3" | "ujis" | "eucjpms" => 3,
        "ucs2" | "big5" | "cp932" | "euckr" | "gb2312" | "gbk" | "sjis" => 2,
        _ => 1,
    }
}

/// The names of the smallest types that hold so many bytes.
fn fitting(bytes: i64) -> (&'static str, &'static str) {
    let (text, blob, _) = TEXTS.iter().find(|(.., most)| bytes <= *most).unwrap_or(&TEXTS[3]);
    (text, blob)
}

pub(super) fn adopt(column: &mut Column, options: &Options) {
    let given = column.ty.details.charset.clone();
    column.collation = match (column.collation.take(), given) {
        _ if !is_text(column) => None,
        (Some(attribute), given) if attribute == "bin" => {
            Some(format!("{}_bin", charset(given.as_deref().or(options.collation.as_deref()))))
        }
        (own, given) => own.or(given).or(options.collation.clone()),
    };
    let (name, width) =
        (&mut column.ty.name.name.text, widest_character(charset(column.collation.as_deref())));
    // The length in `TEXT(1000)` only chooses the type.
    if let ("text" | "blob", &[length @ 1..=i32::MAX]) = (&**name, &column.ty.modifier[..]) {
        let length = i64::from(length);
        *name =
            if name == "text" { fitting(length * width).0 } else { fitting(length).1 }.to_owned();
        column.ty.modifier.clear();
    }
    as_bytes(column);
}

/// Text in the set `binary` is bytes.
fn as_bytes(column: &mut Column) {
    let name = &mut column.ty.name.name.text;
    let twins = TEXTS.iter().map(|(text, blob, _)| (*text, *blob));
    let twin =
        twins.chain([("char", "binary"), ("varchar", "varbinary")]).find(|(text, _)| text == name);
    if let Some((_, bytes)) = twin.filter(|_| column.collation.as_deref() == Some("binary")) {
        (*name, column.collation, column.ty.details.charset) = (bytes.to_owned(), None, None);
    }
}

/// `CONVERT TO CHARACTER SET`. A text type grows if it would otherwise hold fewer characters.
pub(in crate::replay::by_name) fn convert(table: &mut DeclaredTable, collation: &str) {
    let collation = Some(collation.to_owned()).filter(|name| name != "default");
    for column in table.columns.iter_mut().filter(|column| is_text(column)) {
        let [old, new] =
            [&column.collation, &collation].map(|name| widest_character(charset(name.as_deref())));
        let name = &mut column.ty.name.name.text;
        if let Some((.., most)) = TEXTS.iter().find(|(text, ..)| text == name).filter(|_| new > old)
        {
            fitting((most / old).saturating_mul(new)).0.clone_into(name);
        }
        (column.collation, column.ty.details.charset) = (collation.clone(), None);
        as_bytes(column);
    }
    table.options.collation = collation;
}
