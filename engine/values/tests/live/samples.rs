//! The types that the tests use, and ordinary and awkward texts for each.
//!
//! In `samples.txt`, a line that starts with `§` names types, or arguments such as `encode:2`, and
//! the lines up to the next such line are their samples. `␣`, `␉` and `␤` are a space, a tab and a
//! newline, and `∅` is nothing. A sample need not be valid.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use rowproof_values::{Context, Field, Kind, Type};

/// The types that are not built in, as the server is to create them.
pub(crate) const SCHEMA: &str = "
    CREATE EXTENSION citext;
    CREATE TYPE mood AS ENUM ('sad', 'ok', 'so so', 'happy');
    CREATE TYPE pair AS (n int4, t text, c bpchar);";

pub(crate) fn ty(name: &str) -> Option<Type> {
    const USER: u32 = 20_000;
    let field = |(slot, (name, of)): (usize, (&str, &str))| {
        Some(Field { name: name.to_owned(), ty: ty(of)?, slot })
    };
    if let Some((name, modifier)) = name.strip_suffix(')').and_then(|name| name.split_once('(')) {
        let modifier: Vec<i32> = modifier.split(';').map(|n| n.parse().unwrap()).collect();
        return Some(ty(name)?.with_modifier(&modifier));
    }
    Some(match name {
        "citext" => Type::new(USER, name, Kind::Citext),
        "mood" => {
            let labels = [(2, "sad"), (1, "ok"), (4, "so so"), (3, "happy")];
            Type::enumeration(USER + 1, name, labels.map(|(id, label)| (id, label.into())).into())
        }
        "pair" => {
            let fields = [("n", "int4"), ("t", "text"), ("c", "bpchar")].into_iter().enumerate();
            Type::new(USER + 2, name, Kind::Composite(fields.map(field).collect::<Option<_>>()?))
        }
        _ => Type::named(name)?,
    })
}

/// A type as SQL writes it. A modifier's numbers have `;` between them in a name here.
pub(crate) fn sql(name: &str) -> String {
    let (name, modifier) = name.split_at(name.find('(').unwrap_or(name.len()));
    format!("\"{name}\"{}", modifier.replace(';', ","))
}

static SECTIONS: LazyLock<BTreeMap<&str, Vec<String>>> = LazyLock::new(|| {
    let mut sections = BTreeMap::<_, Vec<_>>::new();
    for section in include_str!("samples.txt").split('§').skip(1) {
        let (names, lines) = section.split_once('\n').unwrap();
        for name in names.split_whitespace() {
            let texts = lines.lines().filter(|line| !line.is_empty()).map(from_visible);
            sections.entry(name).or_default().extend(texts);
        }
    }
    sections
});

pub(crate) fn from_visible(line: &str) -> String {
    line.replace('∅', "").replace('␣', " ").replace('␉', "\t").replace('␤', "\n")
}

pub(crate) fn to_visible(text: &str) -> String {
    let text = text.replace('\t', "␉").replace('\n', "␤");
    if text.is_empty() || text.ends_with(' ') { text + "∅" } else { text }
}

pub(crate) fn section(name: &str) -> &'static [String] {
    SECTIONS.get(name).map_or(&[], Vec::as_slice)
}

/// Every type that has samples.
pub(crate) fn types() -> impl Iterator<Item = (&'static str, Type)> {
    SECTIONS.keys().filter_map(|name| Some((*name, ty(name)?)))
}

/// The texts that are values of the type.
pub(crate) fn valid(texts: &'static [String], ty: &Type) -> Vec<&'static str> {
    let cx = Context::new();
    texts.iter().map(String::as_str).filter(|text| ty.parse(text, &cx).is_ok()).collect()
}
