//! Strings that match a pattern, or are likely to.

use std::iter::Peekable;
use std::str::Chars;

use fastrand::Rng;

/// Bounds both the length of a sample and the nesting of groups.
const LONGEST: usize = 300;

/// A regular expression for a pattern of LIKE, or of SQLite's GLOB.
pub(super) fn from_wildcards(pattern: &str, is_glob: bool) -> String {
    let (mut regex, mut chars) = (String::new(), pattern.chars());
    while let Some(c) = chars.next() {
        match (c, is_glob) {
            ('%', false) | ('*', true) => regex += "[a-z]*",
            ('_', false) | ('?', true) => regex += "[a-z]",
            ('[', true) => {
                regex.extend(['['].into_iter().chain(chars.by_ref().take_while(|c| *c != ']')));
                regex.push(']');
            }
            ('\\', false) => regex.extend(chars.next().iter().flat_map(|c| escaped(*c))),
            _ => regex.extend(escaped(c)),
        }
    }
    regex
}

fn escaped(c: char) -> impl Iterator<Item = char> {
    c.is_ascii_punctuation().then_some('\\').into_iter().chain([c])
}

/// A random string that the regular expression matches. Lookarounds are passed over.
pub(super) fn sample(regex: &str, rng: &mut Rng) -> String {
    alternatives(&mut regex.chars().peekable(), rng, 0)
}

fn alternatives(chars: &mut Peekable<Chars<'_>>, rng: &mut Rng, depth: usize) -> String {
    let (mut finished, mut text) = (Vec::new(), String::new());
    while let Some(c) = chars.next() {
        // Each repeat of the atom is one of these.
        let choices: Vec<String> = match c {
            ')' => break,
            '^' | '$' => continue,
            '|' => {
                finished.push(std::mem::take(&mut text));
                continue;
            }
            '(' if depth < LONGEST => {
                let is_plain = chars.next_if_eq(&'?').is_none() || chars.next() == Some(':');
                vec![
                    Some(alternatives(chars, rng, depth + 1))
                        .filter(|_| is_plain)
                        .unwrap_or_default(),
                ]
            }
            '[' => class(chars).into_iter().map(String::from).collect(),
            '.' => named_class('w').map(String::from).collect(),
            '\\' => named_class(chars.next().unwrap_or('\\')).map(String::from).collect(),
            _ => vec![c.into()],
        };
        for _ in 0..repeats(chars, rng) {
            if text.len() < LONGEST {
                text.extend(rng.choice(&choices).map(String::as_str));
            }
        }
    }
    finished.push(text);
    finished.swap_remove(rng.usize(..finished.len()))
}

fn repeats(chars: &mut Peekable<Chars<'_>>, rng: &mut Rng) -> usize {
    let count = match chars.next_if(|c| "*+?{".contains(*c)) {
        None => return 1,
        Some('?') => rng.usize(..2),
        Some('*') => rng.usize(..5),
        Some('+') => rng.usize(1..7),
        Some(_) => {
            let counts: String = chars.take_while(|c| *c != '}').collect();
            let (least, most) = counts.split_once(',').unwrap_or((&counts, &counts));
            let least = least.parse().unwrap_or(0).min(LONGEST);
            rng.usize(least..=most.parse().unwrap_or(usize::MAX).clamp(least, least + 4))
        }
    };
    chars.next_if_eq(&'?');
    count
}

fn named_class(c: char) -> impl Iterator<Item = char> {
    let (first, last) = match c {
        'd' => ('0', '9'),
        'w' | 'S' | 'D' => ('a', 'z'),
        's' | 'W' => (' ', ' '),
        // These match between characters.
        'A' | 'Z' | 'b' | 'y' | 'm' | 'M' => ('b', 'a'),
        _ => (c, c),
    };
    first..=last
}

/// The members of a bracket expression, whose `[` has been read.
fn class(chars: &mut Peekable<Chars<'_>>) -> Vec<char> {
    let (negated, mut members) = (chars.next_if_eq(&'^').is_some(), Vec::new());
    while let Some(c) = chars.next() {
        match c {
            ']' if !members.is_empty() => break,
            '\\' => members.extend(named_class(chars.next().unwrap_or('\\'))),
            '[' if chars.next_if_eq(&':').is_some() => {
                let name: String = chars.take_while(|c| *c != ']').collect();
                members.extend(match name.as_str() {
                    "digit:" | "xdigit:" => '0'..='9',
                    "upper:" => 'A'..='Z',
                    "space:" | "blank:" => ' '..=' ',
                    _ => 'a'..='z',
                });
            }
            '-' if !members.is_empty() && chars.peek().is_some_and(|next| *next != ']') => {
                let range = members.pop().zip(chars.next());
                members.extend(range.into_iter().flat_map(|(from, to)| (from..=to).take(128)));
            }
            _ => members.push(c),
        }
    }
    let fits = |c: &char| members.contains(c) != negated;
    // Letters also pass the other checks that a column tends to have.
    let plain: Vec<char> = ('a'..='z').chain('0'..='9').filter(fits).collect();
    if plain.is_empty() { (' '..='~').filter(fits).collect() } else { plain }
}
