//! Cuts text into the tokens that PostgreSQL's default parser finds.
//!
//! What a run of letters or digits is depends on what follows it: `a.bc` is a host, `a.b` a file,
//! `1.2` a number and `a-b` a compound. The readings are tried in PostgreSQL's order. A compound or
//! a URL is given whole, and then once more in its parts.

use super::markup::{after_entity, after_tag, is_space};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::text_search) enum Class {
    /// Letters alone.
    Word,
    /// Letters and digits, a host, an address, a path.
    Name,
    Number,
    /// Words with hyphens between them.
    Compound {
        digits: bool,
    },
    Url,
    Protocol,
    Tag,
    Entity,
    Blank,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::text_search) struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
}

pub(in crate::text_search) struct Tokens<'a> {
    text: &'a str,
    at: usize,
    /// Within a script or a style.
    hidden: bool,
    /// The parts of a compound are being given.
    in_compound: bool,
    /// The ends of the parts of a URL that are still to come, the next one last.
    url_parts: Vec<usize>,
}

/// What a run that may be a host name turned out to be, with its end.
enum Address {
    Host(usize),
    Email(usize),
    /// With the end of the host first.
    Url(usize, usize),
}

/// Digits of other scripts count as letters.
fn is_letter(c: char) -> bool {
    c.is_alphabetic()
        || !c.is_ascii()
            && c.is_numeric()
            && unicode_ident::is_xid_continue(c)
            && !matches!(c, '\u{1369}'..='\u{1371}' | '\u{19da}')
}

pub(super) fn is_alphanumeric(c: char) -> bool {
    c.is_ascii_digit() || is_letter(c)
}

/// Characters of no width, which continue a word but do not start one. Most of them are what
/// continues an identifier without being a letter or a digit.
fn is_mark(c: char) -> bool {
    #[rustfmt::skip]
    const WIDE: &[(u32, u32)] = &[
        (0xb7, 0xb7), (0x387, 0x387), (0x1715, 0x1715), (0x1734, 0x1734), (0x1bf2, 0x1bf3),
        (0x1ce1, 0x1ce1), (0x1cf7, 0x1cf7), (0x203f, 0x2054), (0x2118, 0x212e), (0x302e, 0x302f),
        (0x30fb, 0x30fb), (0xa9c0, 0xa9c0), (0xabec, 0xabec), (0xfe33, 0xfe4f), (0xff3f, 0xff65),
        (0x111c0, 0x111c0), (0x11235, 0x11235), (0x1134d, 0x1134d), (0x116b6, 0x116b6),
        (0x1193d, 0x1193d), (0x1d165, 0x1d166), (0x1d16d, 0x1d172),
    ];
    #[rustfmt::skip]
    const INVISIBLE: &[(u32, u32)] = &[
        (0xad, 0xad), (0x488, 0x489), (0x600, 0x605), (0x61c, 0x61c), (0x6dd, 0x6dd), (0x70f, 0x70f),
        (0x890, 0x891), (0x8e2, 0x8e2), (0x180e, 0x180e), (0x1abe, 0x1abe), (0x200b, 0x200f),
        (0x202a, 0x202e), (0x2060, 0x206f), (0x20d0, 0x20f0), (0xa670, 0xa672), (0xfeff, 0xfeff),
        (0xfff9, 0xfffb), (0x110bd, 0x110bd), (0x110cd, 0x110cd), (0x13430, 0x1343f),
        (0x1bca0, 0x1bca3), (0x1d173, 0x1d17a), (0xe0001, 0xe007f),
    ];
    let within =
        |ranges: &[(u32, u32)]| ranges.iter().any(|range| (range.0..=range.1).contains(&c.into()));
    !c.is_ascii()
        && (within(INVISIBLE)
            || unicode_ident::is_xid_continue(c) && !c.is_alphanumeric() && !within(WIDE))
}

fn continues_word(c: char) -> bool {
    is_alphanumeric(c) || is_mark(c)
}

fn is_digit(c: char) -> bool {
    c.is_ascii_digit()
}

fn starts_file_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn is_in_url(c: char) -> bool {
    c.is_ascii_graphic() && !"\"<>\\^`{|}".contains(c)
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let start = Some(self.at).filter(|at| *at < self.text.len())?;
        let part = self
            .url_parts
            .pop()
            .map(|end| (Class::Name, end))
            .or_else(|| self.compound_part(start));
        let (class, end) = part.unwrap_or_else(|| self.token(start));
        self.in_compound =
            matches!(class, Class::Compound { .. }) || self.in_compound && part.is_some();
        if !matches!(class, Class::Compound { .. } | Class::Url) {
            self.at = end;
        }
        Some(Token { class, text: &self.text[start..end] })
    }
}

impl<'a> Tokens<'a> {
    pub(in crate::text_search) fn new(text: &'a str) -> Tokens<'a> {
        Tokens { text, at: 0, hidden: false, in_compound: false, url_parts: Vec::new() }
    }

    /// NUL at the end.
    fn char(&self, at: usize) -> char {
        self.text.get(at..).and_then(|rest| rest.chars().next()).unwrap_or('\0')
    }

    fn run(&self, from: usize, class: impl Fn(char) -> bool) -> usize {
        self.text.len() - self.text[from..].trim_start_matches(class).len()
    }

    /// The end of a part of a compound, which is anything but digits alone.
    fn part(&self, from: usize) -> Option<usize> {
        let digits = self.run(from, is_digit);
        let next = self.char(digits);
        (is_letter(next) || digits > from && is_mark(next))
            .then(|| self.run(digits, continues_word))
    }

    fn compound_part(&self, start: usize) -> Option<(Class, usize)> {
        match self.char(start) {
            _ if !self.in_compound => None,
            '-' => continues_word(self.char(start + 1)).then_some((Class::Blank, start + 1)),
            _ => self.part(start).map(|end| self.plain(start, end)),
        }
    }

    fn plain(&self, start: usize, end: usize) -> (Class, usize) {
        (if self.text[start..end].contains(is_digit) { Class::Name } else { Class::Word }, end)
    }

    fn token(&mut self, start: usize) -> (Class, usize) {
        let (first, length) = (self.char(start), self.text.len());
        let (second, rest) = (start + first.len_utf8(), &self.text[start + first.len_utf8()..]);
        let found = match first {
            '<' => after_tag(rest, &mut self.hidden).map(|rest| (Class::Tag, length - rest.len())),
            _ if self.hidden => None,
            _ if is_alphanumeric(first) => Some(self.word(start)),
            '+' | '-' if is_digit(self.char(second)) => Some(self.signed(second)),
            '&' => after_entity(rest).map(|rest| (Class::Entity, length - rest.len())),
            '~' | '/' | '.' => self.file(start, true).map(|end| (Class::Name, end)),
            _ => None,
        };
        let blank = |c| c != '<' && (self.hidden || !"-+&/".contains(c) && !is_alphanumeric(c));
        found.unwrap_or_else(|| (Class::Blank, self.run(second, blank)))
    }

    fn word(&mut self, start: usize) -> (Class, usize) {
        let end = self.run(start, continues_word);
        let (word, digits) = (&self.text[start..end], self.run(start, is_digit));
        if let Some(end) = self.exponent(digits).filter(|_| digits > start) {
            return (Class::Number, end);
        }
        match self.address(start, false) {
            Some(Address::Host(end) | Address::Email(end)) => return (Class::Name, end),
            Some(Address::Url(host, end)) => {
                self.url_parts = vec![end, host];
                return (Class::Url, end);
            }
            None => {}
        }
        let (has_digits, is_number) = (word.contains(is_digit), digits == end);
        let name = |end| (Class::Name, end);
        let longer = match self.char(end) {
            '.' if is_number => self.decimal(end).map(|end| (Class::Number, end)),
            '-' if !is_number => self.compound(start, end),
            _ if !word.is_ascii() && !has_digits => None,
            '@' => self.host_at(end + 1).map(name),
            '/' => self.file(end, false).map(name),
            '.' if starts_file_name(self.char(end + 1)) => Some(name(self.file_name(end + 1))),
            ':' if !has_digits && self.text[end..].starts_with("://") => {
                Some((Class::Protocol, end + 3))
            }
            _ => None,
        };
        longer.unwrap_or_else(
            || if is_number { (Class::Number, end) } else { self.plain(start, end) },
        )
    }

    fn compound(&self, start: usize, first: usize) -> Option<(Class, usize)> {
        let next = |end: &usize| (self.char(*end) == '-').then(|| self.part(end + 1)).flatten();
        let end = std::iter::successors(next(&first), next).last()?;
        Some((Class::Compound { digits: self.text[start..end].contains(is_digit) }, end))
    }

    /// The end of the digits after a point at `at`.
    fn fraction(&self, at: usize) -> Option<usize> {
        (self.char(at) == '.' && is_digit(self.char(at + 1))).then(|| self.run(at + 1, is_digit))
    }

    fn exponent(&self, at: usize) -> Option<usize> {
        let digits = at + 1 + usize::from(matches!(self.char(at + 1), '+' | '-'));
        (matches!(self.char(at), 'e' | 'E') && is_digit(self.char(digits)))
            .then(|| self.run(digits, is_digit))
    }

    /// The end of a decimal number or of a version such as `1.2.3`, from its first point.
    fn decimal(&self, point: usize) -> Option<usize> {
        let end = self.fraction(point)?;
        self.exponent(end)
            .or_else(|| std::iter::successors(Some(end), |end| self.fraction(*end)).last())
    }

    /// A version has no sign.
    fn signed(&self, digits: usize) -> (Class, usize) {
        let end = self.run(digits, is_digit);
        match self.fraction(end) {
            Some(fraction) if self.fraction(fraction).is_some() => (Class::Blank, digits),
            _ => (Class::Number, self.decimal(end).or_else(|| self.exponent(end)).unwrap_or(end)),
        }
    }

    /// The end of the host of an e-mail address.
    fn host_at(&self, start: usize) -> Option<usize> {
        let digits = self.run(start, is_digit);
        match self.address(start, true)? {
            Address::Host(end) if digits == start || self.exponent(digits).is_none() => Some(end),
            _ => None,
        }
    }

    /// A host is labels with `.`, `-` or `_` between them, up to the last that follows a point and
    /// is two or more letters.
    fn address(&self, start: usize, host_only: bool) -> Option<Address> {
        let (mut at, mut host) = (start, None);
        loop {
            let end = self.run(at, |c| c.is_ascii_alphanumeric());
            if end == at {
                return host.map(Address::Host);
            }
            let is_domain = at > start
                && self.char(at - 1) == '.'
                && end - at >= 2
                && !self.text[at..end].contains(is_digit);
            host = Some(end).filter(|_| is_domain).or(host);
            match self.char(end) {
                '.' | '-' | '_' => at = end + 1,
                '@' if !host_only => {
                    return self.host_at(end + 1).map(Address::Email).or(host.map(Address::Host));
                }
                _ if is_domain => return Some(self.after_host(end, host_only)),
                _ => return host.map(Address::Host),
            }
        }
    }

    fn after_host(&self, end: usize, host_only: bool) -> Address {
        let has_port = self.char(end) == ':' && is_digit(self.char(end + 1));
        let end = if has_port { self.run(end + 1, is_digit) } else { end };
        match !host_only && self.char(end) == '/' && is_in_url(self.char(end + 1)) {
            true => Address::Url(end, self.run(end, is_in_url)),
            false => Address::Host(end),
        }
    }

    /// The end of a path that has reached a name at `at`.
    fn file_name(&self, at: usize) -> usize {
        let end = self.name_end(at);
        if self.char(end) == '/' { self.file(end, false).unwrap_or(end) } else { end }
    }

    fn name_end(&self, mut at: usize) -> usize {
        loop {
            at = self.run(at, |c| starts_file_name(c) || c == '-');
            if self.char(at) != '.' || !starts_file_name(self.char(at + 1)) {
                return at;
            }
            at += 1;
        }
    }

    /// The end of a path, from a slash, or from the `~` or `.` that `leads` it.
    fn file(&self, start: usize, leads: bool) -> Option<usize> {
        let (mut at, mut found) = (start + usize::from(self.char(start) == '/'), None);
        loop {
            let rest = &self.text[at..];
            let marked = rest.starts_with('~') || rest.starts_with('.') && !(leads && at == start);
            if rest.starts_with("..") {
                at += 2;
                if at < self.text.len() && self.char(at) != '/' && !is_space(self.char(at)) {
                    return found;
                }
                found = Some(at);
            } else if starts_file_name(self.char(at + usize::from(marked))) {
                at = self.name_end(at + usize::from(marked));
                found = Some(at);
            } else if rest.starts_with(['~', '.']) {
                at += 1;
            } else {
                return found;
            }
            if self.char(at) != '/' {
                return found;
            }
            at += 1;
        }
    }
}
