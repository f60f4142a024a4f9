//! The patterns of `to_char`, `to_date` and `to_timestamp`, such as `FMDay, DD Mon YYYY`.

mod read;
mod write;

pub(super) struct Template(Vec<Item>);

#[derive(Clone, Copy, Debug)]
enum Item {
    Field(Field),
    /// A space or a punctuation mark outside quotes.
    Separator(char),
    Literal(char),
}

#[derive(Clone, Copy, Debug)]
struct Field {
    /// In upper case, as in [`NAMES`].
    name: &'static str,
    case: Case,
    /// `FM`: no padding.
    fill: bool,
    /// `TM`: no padding of names.
    translate: bool,
    /// `TH` or `th`.
    ordinal: Option<Case>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Case {
    Upper,
    Title,
    Lower,
}

/// A name comes before any other that starts it.
const NAMES: &str = "A.D. A.M. AD AM B.C. BC CC DAY DDD DD DY D FF1 FF2 FF3 FF4 FF5 FF6 FX \
    HH24 HH12 HH IDDD ID IW IYYY IYY IY I J MI MM MONTH MON MS OF P.M. PM Q RM SSSSS SSSS SS TZH \
    TZM TZ US WW W Y,YYY YYYY YYY YY Y";

const ROMAN: [&str; 12] =
    ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"];

impl Case {
    /// `text` is in title case.
    fn apply(self, text: &str) -> String {
        match self {
            Case::Upper => text.to_ascii_uppercase(),
            Case::Title => text.to_owned(),
            Case::Lower => text.to_ascii_lowercase(),
        }
    }
}

/// Takes `name` off the front of `text`, and says how it was spelled.
fn take(text: &mut &str, name: &str) -> Option<Case> {
    let found = text.get(..name.len()).filter(|found| found.eq_ignore_ascii_case(name))?;
    let case = match found {
        _ if found == name => Case::Upper,
        "Day" | "Dy" | "Month" | "Mon" => Case::Title,
        _ if !found.bytes().any(|byte| byte.is_ascii_uppercase()) => Case::Lower,
        _ => return None,
    };
    *text = &text[name.len()..];
    Some(case)
}

impl Template {
    pub(super) fn new(mut text: &str) -> Template {
        let mut items = Vec::new();
        loop {
            let fill = take(&mut text, "FM").is_some();
            let translate = !fill && take(&mut text, "TM").is_some();
            if let Some((name, case)) =
                NAMES.split(' ').find_map(|name| Some((name, take(&mut text, name)?)))
            {
                let ordinal = take(&mut text, "TH");
                if ordinal.is_none() {
                    text = text.strip_prefix("SP").unwrap_or(text);
                }
                items.push(Item::Field(Field { name, case, fill, translate, ordinal }));
                continue;
            }
            let mut chars = text.chars();
            match chars.next() {
                None => return Template(items),
                Some('"') => {
                    while let Some(c) = chars.next().filter(|c| *c != '"') {
                        items.push(Item::Literal(if c == '\\' {
                            chars.next().unwrap_or(c)
                        } else {
                            c
                        }));
                    }
                }
                Some('\\') if chars.as_str().starts_with('"') => {
                    items.extend(chars.next().map(Item::Separator))
                }
                Some(c) if is_separator(c) => items.push(Item::Separator(c)),
                Some(c) => items.push(Item::Literal(c)),
            }
            text = chars.as_str();
        }
    }
}

fn is_separator(c: char) -> bool {
    c.is_ascii_punctuation() || c.is_ascii_whitespace()
}
