//! One line of a vocabulary: `WEIGHT TYPES TEMPLATE -- MARKS`.

use super::marks::Marks;

/// A family of SQL types whose values mix freely, by its position in the section `[type]`.
pub(crate) type Ty = usize;

/// The words that make a hole see other columns than its form does.
const SCOPES: &[&str] = &[
    "own",
    "outer",
    "none",
    "input",
    "ungrouped",
    "windowed",
    "keys",
    "target",
    "other",
    "upsert",
    "versions",
];

#[derive(Debug)]
pub(crate) struct Form {
    pub(crate) weight: u32,
    /// The types that it can give. Empty for any.
    gives: Vec<Ty>,
    /// What `T` may stand for. Empty for any.
    pub(crate) variable: Vec<Ty>,
    pub(crate) pieces: Vec<Piece>,
    pub(crate) marks: Marks,
}

#[derive(Debug)]
pub(crate) enum Piece {
    Text(String),
    Hole(Hole),
    /// `{#2}`: what the second hole became.
    Again(usize),
}

/// `{SCOPE TYPES NAME SECTION}`, where each part can be left out.
#[derive(Debug)]
pub(crate) struct Hole {
    pub(crate) scope: Option<&'static str>,
    pub(crate) types: Vec<TypeName>,
    pub(crate) name: String,
    pub(crate) section: Option<String>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum TypeName {
    Named(Ty),
    /// `R`, the type that the form was asked for.
    Result,
    /// `T` or `U`: any type, the same throughout the form.
    Variable(usize),
    /// `any`: a new choice each time.
    Any,
}

impl Form {
    pub(super) fn parse(line: &str, types: &[String]) -> Result<Form, String> {
        let (line, remarks) = line.rsplit_once(" -- ").unwrap_or((line, ""));
        let (weight, rest) = first_word(line);
        let (gives, template) = first_word(rest);
        let weight = weight.parse().ok().filter(|weight| (1..=1_000_000).contains(weight));
        let mut form = Form {
            weight: weight.ok_or("a form starts with its weight, from 1 to 1000000")?,
            gives: if gives == "*" { Vec::new() } else { type_list(gives, types)? },
            variable: Vec::new(),
            pieces: pieces(template, types)?,
            marks: Marks::default(),
        };
        for word in remarks.split_whitespace() {
            match word.strip_prefix("T=") {
                Some(list) => form.variable = type_list(list, types)?,
                None => form.marks |= Marks::named(word).ok_or(format!("`{word}` is no mark"))?,
            }
        }
        Ok(form)
    }

    pub(crate) fn gives(&self, ty: Option<Ty>) -> bool {
        ty.is_none_or(|ty| self.gives.is_empty() || self.gives.contains(&ty))
    }

    pub(crate) fn holes(&self) -> impl Iterator<Item = &Hole> {
        self.pieces.iter().filter_map(|piece| match piece {
            Piece::Hole(hole) => Some(hole),
            _ => None,
        })
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.holes().any(|hole| hole.name == name)
    }

    /// Its text, if it has no holes.
    pub(crate) fn text(&self) -> &str {
        match &self.pieces[..] {
            [Piece::Text(text)] => text,
            _ => "",
        }
    }
}

pub(super) fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(' ').unwrap_or((text, ""));
    (word, rest.trim())
}

fn type_list(list: &str, types: &[String]) -> Result<Vec<Ty>, String> {
    let find = |name| types.iter().position(|ty| ty == name).ok_or(format!("`{name}` is no type"));
    list.split(',').map(find).collect()
}

/// Other braces, as in `'{1,NULL}'` and `'{"a": 1}'`, are text.
fn starts_hole(text: &str) -> bool {
    match text.as_bytes() {
        [b'{', b'R' | b'T' | b'U', b' ' | b'}', ..] => true,
        [b'{', first, ..] => first.is_ascii_lowercase() || *first == b'#',
        _ => false,
    }
}

fn pieces(mut template: &str, types: &[String]) -> Result<Vec<Piece>, String> {
    let (mut pieces, mut holes) = (Vec::new(), 0);
    while let Some((at, _)) =
        template.match_indices('{').find(|(at, _)| starts_hole(&template[*at..]))
    {
        pieces.extend((at > 0).then(|| Piece::Text(template[..at].to_owned())));
        let (inside, rest) = template[at + 1..].split_once('}').ok_or("a hole has no `}`")?;
        pieces.push(match inside.strip_prefix('#') {
            Some(number) => {
                let number =
                    number.parse::<usize>().ok().filter(|number| (1..=holes).contains(number));
                Piece::Again(number.ok_or(format!("`{{{inside}}}` repeats no earlier hole"))? - 1)
            }
            None => {
                holes += 1;
                Piece::Hole(hole(inside, types)?)
            }
        });
        template = rest;
    }
    pieces.extend((!template.is_empty()).then(|| Piece::Text(template.to_owned())));
    Ok(pieces)
}

fn hole(inside: &str, types: &[String]) -> Result<Hole, String> {
    let mut words = inside.split_whitespace().peekable();
    let scope = SCOPES.iter().copied().find(|scope| words.next_if_eq(scope).is_some());
    let type_name = |word: &str| match word {
        "R" => Some(TypeName::Result),
        "T" => Some(TypeName::Variable(0)),
        "U" => Some(TypeName::Variable(1)),
        "any" => Some(TypeName::Any),
        _ => types.iter().position(|ty| ty == word).map(TypeName::Named),
    };
    let mut types = Vec::new();
    while let Some(ty) = words.peek().and_then(|word| type_name(word)) {
        types.push(ty);
        words.next();
    }
    let name = words.next().unwrap_or("expr").to_owned();
    let section = words.next().map(str::to_owned);
    match words.next() {
        Some(_) => Err(format!("`{{{inside}}}` has too many words")),
        None => Ok(Hole { scope, types, name, section }),
    }
}
