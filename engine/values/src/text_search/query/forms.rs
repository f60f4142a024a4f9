//! The text, binary and key forms of a query.

use super::{Item, Join, Syntax, Term, TsQuery, parse};
use crate::codec::key::{encode_bytes, encode_int};
use crate::context::Context;
use crate::datum::Datum;
use crate::error::{Error, Result};
use crate::text_search::syntax::{WEIGHTS, take_terminated, write_lexeme};
use crate::types::Type;

// The protocol's numbers for the kinds of item, and for the operators.
const TERM: u8 = 1;
const OPERATOR: u8 = 2;
const NOT: u8 = 1;
const AND: u8 = 2;
const OR: u8 = 3;
const PHRASE: u8 = 4;

/// The precedence of a term or a negation.
const TIGHTEST: u8 = 4;

fn code(item: &Item) -> [u8; 2] {
    match item {
        Item::Term(term) => [TERM, term.weights],
        Item::Not => [OPERATOR, NOT],
        Item::Join(Join::And) => [OPERATOR, AND],
        Item::Join(Join::Or) => [OPERATOR, OR],
        Item::Join(Join::Phrase(_)) => [OPERATOR, PHRASE],
    }
}

fn take_item(bytes: &mut &[u8]) -> Option<Item> {
    Some(match *bytes.split_off(..2)? {
        [TERM, weights @ ..16] => {
            let prefix = *bytes.split_off_first()? != 0;
            Item::Term(Term { lexeme: take_terminated(bytes)?.into(), weights, prefix })
        }
        [OPERATOR, NOT] => Item::Not,
        [OPERATOR, AND] => Item::Join(Join::And),
        [OPERATOR, OR] => Item::Join(Join::Or),
        [OPERATOR, PHRASE] => {
            Item::Join(Join::Phrase(u16::from_be_bytes(bytes.split_off(..2)?.try_into().ok()?)))
        }
        _ => return None,
    })
}

fn from_bytes(bytes: &[u8]) -> Option<TsQuery> {
    let (count, mut rest) = bytes.split_first_chunk()?;
    let items: Vec<_> =
        (0..u32::from_be_bytes(*count)).map(|_| take_item(&mut rest)).collect::<Option<_>>()?;
    let query = TsQuery(items.into_iter().rev().collect());
    let whole = query.0.is_empty() || query.fold(|_| (), |()| (), |(), _, ()| ()).is_some();
    (whole && rest.is_empty()).then_some(query)
}

/// The variant of CRC-32 by which PostgreSQL orders the terms of queries.
fn checksum(lexeme: &str) -> i32 {
    let entry = |index: u32| (0..8).fold(index, |crc, _| (crc >> 1) ^ ((crc & 1) * 0xedb8_8320));
    !lexeme.bytes().fold(u32::MAX, |crc, byte| entry((crc >> 24) ^ u32::from(byte)) ^ (crc << 8))
        as i32
}

fn term_text(term: &Term) -> (String, u8) {
    let mut text = String::new();
    write_lexeme(&term.lexeme, &mut text);
    text.push_str(if term.prefix {
        ":*"
    } else if term.weights != 0 {
        ":"
    } else {
        ""
    });
    text.extend(
        (0..4).rev().filter(|weight| term.weights >> weight & 1 == 1).map(|weight| WEIGHTS[weight]),
    );
    (text, TIGHTEST)
}

fn operand((text, precedence): (String, u8), least: u8) -> String {
    if precedence < least { format!("( {text} )") } else { text }
}

impl Datum for TsQuery {
    fn parse(text: &str, _: &Type, _: &Context) -> Result<TsQuery> {
        parse(text, Syntax::Operators, None)
    }

    fn print(&self, _: &Type, _: &Context, out: &mut String) {
        let joined = |left, join: Join, right| {
            let (sign, least) = match join {
                Join::Or => (" | ".into(), join.precedence()),
                Join::And => (" & ".into(), join.precedence()),
                Join::Phrase(1) => (" <-> ".into(), TIGHTEST),
                Join::Phrase(distance) => (format!(" <{distance}> "), TIGHTEST),
            };
            (operand(left, join.precedence()) + &sign + &operand(right, least), join.precedence())
        };
        let negated = |inner| (format!("!{}", operand(inner, TIGHTEST)), TIGHTEST);
        out.extend(self.fold(term_text, negated, joined).map(|whole| whole.0));
    }

    fn receive(bytes: &[u8], _: &Type) -> Result<TsQuery> {
        from_bytes(bytes).ok_or_else(|| Error::binary("tsquery"))
    }

    fn send(&self, _: &Type, out: &mut Vec<u8>) {
        self.store(out);
    }

    /// By size, then item by item from the root, right operands first.
    fn key(&self, out: &mut Vec<u8>) {
        encode_int(self.0.len() as i64, out);
        encode_int(self.terms().map(|term| term.lexeme.len() as i64).sum(), out);
        // Each open operator, and how many operands it still lacks. A distance follows them.
        let mut open = Vec::new();
        for item in self.0.iter().rev() {
            let Item::Term(term) = item else {
                out.push(PHRASE - code(item)[1]);
                open.push((item, if matches!(item, Item::Not) { 1 } else { 2 }));
                continue;
            };
            out.push(PHRASE);
            encode_int((!checksum(&term.lexeme)).into(), out);
            encode_bytes(term.lexeme.as_bytes(), out);
            while let Some((done, _)) =
                open.pop_if(|(_, lacking)| std::mem::replace(lacking, 1) == 1)
            {
                if let Item::Join(Join::Phrase(distance)) = done {
                    out.extend((!distance).to_be_bytes());
                }
            }
        }
    }

    fn store(&self, out: &mut Vec<u8>) {
        out.extend((self.0.len() as u32).to_be_bytes());
        for item in self.0.iter().rev() {
            out.extend(code(item));
            match item {
                Item::Term(term) => out
                    .extend([term.prefix.into()].into_iter().chain(term.lexeme.bytes()).chain([0])),
                Item::Join(Join::Phrase(distance)) => out.extend(distance.to_be_bytes()),
                _ => {}
            }
        }
    }

    fn load(bytes: &[u8]) -> Result<TsQuery> {
        from_bytes(bytes).ok_or_else(Error::damaged)
    }

    fn heap_size(&self) -> usize {
        16 + size_of_val(self.items()) + self.terms().map(|term| term.lexeme.len()).sum::<usize>()
    }
}
