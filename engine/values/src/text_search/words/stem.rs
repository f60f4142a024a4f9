//! The Snowball stemmer for English, in the revision that PostgreSQL 18 has.
//!
//! Stems are stored in columns and indexes, so the revision must stay as it is. Each step changes
//! the longest of its endings, if that lies in the region that the step names.

const IRREGULAR: &str = "skis:ski skies:sky dying:die lying:lie tying:tie idly:idl \
    gently:gentl ugly:ugli early:earli only:onli singly:singl sky:sky news:news howe:howe \
    atlas:atlas cosmos:cosmos bias:bias andes:andes";

/// Once their plural is gone, these are stems.
const WHOLE: [&str; 8] =
    ["inning", "outing", "canning", "herring", "earring", "proceed", "exceed", "succeed"];

#[rustfmt::skip]
const DERIVATIONS: &[(&str, &str)] = &[
    ("tional", "tion"), ("enci", "ence"), ("anci", "ance"), ("abli", "able"), ("entli", "ent"),
    ("izer", "ize"), ("ization", "ize"), ("ational", "ate"), ("ation", "ate"), ("ator", "ate"),
    ("alism", "al"), ("aliti", "al"), ("alli", "al"), ("fulness", "ful"), ("ousli", "ous"),
    ("ousness", "ous"), ("iveness", "ive"), ("iviti", "ive"), ("biliti", "ble"), ("bli", "ble"),
    ("ogi", "og"), ("fulli", "ful"), ("lessli", "less"), ("li", ""),
];

#[rustfmt::skip]
const ADJECTIVES: &[(&str, &str)] = &[
    ("tional", "tion"), ("ational", "ate"), ("alize", "al"), ("icate", "ic"), ("iciti", "ic"),
    ("ical", "ic"), ("ful", ""), ("ness", ""), ("ative", ""),
];

#[rustfmt::skip]
const SUFFIXES: &[&str] = &[
    "al", "ance", "ence", "er", "ic", "able", "ible", "ant", "ement", "ment", "ent", "ism", "ate",
    "iti", "ous", "ive", "ize", "ion",
];

/// A `y` that is a consonant is written `Y` while the word is worked on.
fn is_vowel(c: char) -> bool {
    matches!(c, 'a' | 'e' | 'i' | 'o' | 'u' | 'y')
}

/// The place after the first consonant that follows a vowel, from `from` on.
fn region(word: &str, from: usize) -> usize {
    let mut rest =
        word[from..].trim_start_matches(|c| !is_vowel(c)).trim_start_matches(is_vowel).chars();
    rest.next();
    word.len() - rest.as_str().len()
}

fn ends_in_short_syllable(stem: &str) -> bool {
    let mut back = stem.chars().rev();
    match (back.next(), back.next(), back.next()) {
        (Some(last), Some(vowel), before) if !is_vowel(last) && is_vowel(vowel) => {
            before.is_none_or(|before| !is_vowel(before) && !"wxY".contains(last))
        }
        _ => false,
    }
}

struct Word {
    text: String,
    first_region: usize,
    second_region: usize,
}

/// `word` is in lower case.
pub(super) fn english(word: String) -> String {
    if let Some(stem) =
        IRREGULAR.split(' ').find_map(|pair| pair.strip_prefix(&word)?.strip_prefix(':'))
    {
        return stem.into();
    } else if word.chars().count() < 3 {
        return word;
    }
    let mut text = String::with_capacity(word.len());
    for c in word.chars() {
        text.push(if c == 'y' && (text.is_empty() || text.ends_with(is_vowel)) { 'Y' } else { c });
    }
    let prefix = ["gener", "commun", "arsen"].into_iter().find(|prefix| text.starts_with(prefix));
    let first_region = prefix.map_or_else(|| region(&text, 0), str::len);
    let mut word = Word { first_region, second_region: region(&text, first_region), text };
    word.plural();
    if !WHOLE.contains(&word.text.as_str()) {
        word.tense();
        word.final_y();
        word.replace_longest(DERIVATIONS);
        word.replace_longest(ADJECTIVES);
        word.suffix();
        word.final_letter();
    }
    word.text.replace('Y', "y")
}

impl Word {
    /// What stands before the longest of the endings that the word has, and that ending.
    fn longest<'e>(&self, endings: impl IntoIterator<Item = &'e str>) -> Option<(&str, &'e str)> {
        let ending = endings
            .into_iter()
            .filter(|ending| self.text.ends_with(ending))
            .max_by_key(|ending| ending.len())?;
        Some((&self.text[..self.text.len() - ending.len()], ending))
    }

    fn replace(&mut self, old: &str, new: &str) {
        self.text.replace_range(self.text.len() - old.len().., new);
    }

    fn plural(&mut self) {
        match self.longest(["sses", "ied", "ies", "us", "ss", "s"]) {
            Some((_, "sses")) => self.replace("es", ""),
            Some((stem, old @ ("ied" | "ies"))) => {
                self.replace(old, if stem.chars().count() > 1 { "i" } else { "ie" })
            }
            Some((stem, "s")) if stem.chars().rev().skip(1).any(is_vowel) => self.replace("s", ""),
            _ => {}
        }
    }

    fn tense(&mut self) {
        match self.longest(["eed", "eedly", "ed", "edly", "ing", "ingly"]) {
            Some((stem, "eed" | "eedly")) if stem.len() < self.first_region => {}
            Some((_, old @ ("eed" | "eedly"))) => self.replace(old, "ee"),
            Some((stem, old)) if stem.contains(is_vowel) => {
                self.replace(old, "");
                match self.text.as_bytes() {
                    [.., b'a', b't'] | [.., b'b', b'l'] | [.., b'i', b'z'] => self.text.push('e'),
                    // "add", "egg" and "off" keep both letters.
                    [b'a' | b'e' | b'o', a, b] if a == b => {}
                    [.., a, b] if a == b && b"bdfgmnprt".contains(a) => _ = self.text.pop(),
                    stem if stem.len() == self.first_region
                        && ends_in_short_syllable(&self.text) =>
                    {
                        self.text.push('e')
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn final_y(&mut self) {
        if let Some((stem, old)) = self.longest(["y", "Y"])
            && stem.chars().count() > 1
            && !stem.ends_with(is_vowel)
        {
            self.replace(old, "i");
        }
    }

    fn replace_longest(&mut self, rules: &[(&'static str, &str)]) {
        let Some((stem, old)) = self.longest(rules.iter().map(|rule| rule.0)) else { return };
        let allowed = match old {
            "ogi" => stem.ends_with('l'),
            "li" => stem.ends_with(|c| "cdeghkmnrt".contains(c)),
            "ative" => stem.len() >= self.second_region,
            _ => true,
        };
        if allowed && stem.len() >= self.first_region {
            self.replace(old, rules.iter().find(|rule| rule.0 == old).map_or(old, |rule| rule.1));
        }
    }

    fn suffix(&mut self) {
        if let Some((stem, old)) = self.longest(SUFFIXES.iter().copied())
            && stem.len() >= self.second_region
            && (old != "ion" || stem.ends_with(['s', 't']))
        {
            self.replace(old, "");
        }
    }

    fn final_letter(&mut self) {
        let drops = match self.longest(["e", "l"]) {
            Some((stem, "e")) => {
                stem.len() >= self.second_region
                    || stem.len() >= self.first_region && !ends_in_short_syllable(stem)
            }
            Some((stem, _)) => stem.len() >= self.second_region && stem.ends_with('l'),
            None => false,
        };
        if drops {
            self.text.pop();
        }
    }
}
