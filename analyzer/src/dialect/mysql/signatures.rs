//! Reads the table of operators and functions in `functions.txt`.
//!
//! Each argument is a letter, which says what a parameter in its place becomes and what the call
//! needs of it so as not to give NULL. Those after `|` can be left out, and `+2` repeats the last two.
//!
//! | letter | a parameter is | the call needs |
//! | --- | --- | --- |
//! | `a` | anything | |
//! | `c`, `e`, `n` | like the others: as results, as sides of a comparison, as numbers | |
//! | `i`, `r`, `k` | `bigint`, `double`, a condition | |
//! | `s`, `x`, `b`, `g` | text, text (bytes are fine too), bytes, a geometry | |
//! | `N`, `S`, `P` | `bigint`, text, text | a number, a string, a constant that is not empty |
//! | `d`, `t` | `datetime` | a date, a date or a time |
//! | `D`, `T` | `datetime` | a day of the calendar, such a day in a `timestamp` |
//! | `f`, `F` | text | a constant format for dates, one for times |
//! | `u`, `v` | a keyword, the amount of an interval | |
//! | `j`, `p`, `o` | `json`, text, text | a document, a constant path, `'one'` or `'all'` |
//! | `h` | `bigint` | a constant length of SHA-2 |

use std::sync::LazyLock;

use crate::algebra::NullRule;
use crate::catalog::{Comparison, Function, FunctionKind};
use crate::dialect::listed::Listed;
use crate::dialect::{CallTraits, Growth, Requirement, RowsRule};
use crate::ids::FunctionId;

pub(super) const TABLE: &str = include_str!("functions.txt");

/// The function of a cast that gives NULL for a value that does not fit.
pub(super) const FALLIBLE_CAST: FunctionId = FunctionId(0);

#[derive(Clone)]
pub(super) struct Signature {
    pub(super) name: String,
    pub(super) is_operator: bool,
    arguments: &'static str,
    /// A type, or the name of a rule in `results.rs`.
    pub(super) result: &'static str,
    nulls: &'static str,
    more: Vec<&'static str>,
}

/// By function id.
static SIGNATURES: LazyLock<Vec<Signature>> = LazyLock::new(|| {
    let rows = TABLE.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    ["op:cast a any maybe"].into_iter().chain(rows).flat_map(read_row).collect()
});

fn read_row(line: &'static str) -> Vec<Signature> {
    let words: Vec<&str> = line.split_whitespace().skip_while(|word| word.ends_with(':')).collect();
    let [names, arguments, result, nulls, ref more @ ..] = words[..] else { return Vec::new() };
    let signature = |name: &str| {
        let operator = name.strip_prefix("op:");
        let name = operator.map_or(name.to_owned(), |symbol| symbol.replace('_', " "));
        let is_operator = operator.is_some();
        Signature { name, is_operator, arguments, result, nulls, more: more.to_vec() }
    };
    names.split(',').map(signature).collect()
}

pub(super) fn add_to(listed: &mut Listed) {
    for signature in SIGNATURES.iter() {
        let (kind, nulls) = signature.rule();
        let (id, function) = listed.add_function(&signature.name, kind, nulls);
        function.strict = matches!(signature.nulls, "strict" | "maybe");
        function.volatile = signature.has("volatile");
        if signature.is_operator {
            let prefix = signature.arguments.len() == 1;
            listed.add_operator(&signature.name, prefix, id, signature.comparison());
        }
    }
}

pub(super) fn of(id: FunctionId) -> Option<&'static Signature> {
    SIGNATURES.get(id.0 as usize)
}

/// The row that a built-in function was made from.
pub(super) fn of_function(function: &Function) -> Option<&'static Signature> {
    let builtins = super::builtins();
    let is_it = |id: &FunctionId| std::ptr::eq(builtins.function(*id), function);
    of(builtins.functions_named(&function.name).into_iter().find(is_it)?)
}

pub(super) fn function_names() -> impl Iterator<Item = &'static str> {
    SIGNATURES.iter().filter(|one| !one.is_operator).map(|one| one.name.as_str())
}

impl Signature {
    pub(super) fn has(&self, word: &str) -> bool {
        self.more.contains(&word)
    }

    /// The letter of each argument, if it takes so many.
    pub(super) fn letters(&self, count: usize) -> Option<Vec<u8>> {
        let (front, repeated, back) = match self.arguments.split_once('+') {
            Some((front, rest)) => (front, usize::from(rest.as_bytes()[0] - b'0'), &rest[1..]),
            None => (self.arguments.trim_start_matches('-'), 0, ""),
        };
        let mut letters: Vec<u8> = front.bytes().filter(|letter| *letter != b'|').collect();
        let (least, count) =
            (front.find('|').unwrap_or(front.len()), count.checked_sub(back.len())?);
        while repeated > 0 && letters.len() < count {
            letters.extend_from_within(letters.len() - repeated..);
        }
        let splits_pair = repeated == 2 && (letters.len() - count) % 2 == 1;
        if count < least || count > letters.len() || splits_pair {
            return None;
        }
        letters.truncate(count);
        letters.extend(back.bytes());
        Some(letters)
    }

    /// `strict` and `maybe` give NULL for a NULL argument. `strict` and `total` give it for no other
    /// reason, if the call has what it needs.
    fn rule(&self) -> (FunctionKind, NullRule) {
        use FunctionKind::{Aggregate, Plain, Window};
        match self.nulls {
            "strict" | "total" => (Plain, NullRule::Total),
            "never" => (Plain, NullRule::Never),
            "first" => (Plain, NullRule::FirstArgument),
            "counts" => (Aggregate, NullRule::Count),
            "skips" => (Aggregate, NullRule::SkipsNulls),
            "skips-keys" => (Aggregate, NullRule::SkipsNullFirst),
            "keeps" => (Aggregate, NullRule::KeepsNulls),
            "needs-two" => (Aggregate, NullRule::NeedsTwo),
            "aggregate" => (Aggregate, NullRule::Never),
            "window" => (Window, NullRule::Never),
            "of-first" => (Window, NullRule::Total),
            "frame" => (Window, NullRule::FrameValue),
            "neighbour" => (Window, NullRule::Neighbour),
            "some-row" => (Window, NullRule::Unknown),
            _ => (Plain, NullRule::Unknown),
        }
    }

    pub(super) fn comparison(&self) -> Option<Comparison> {
        Some(match *self.more.first()? {
            "equal" => Comparison::Equal,
            "unequal" => Comparison::NotEqual,
            "less" => Comparison::Less,
            "at-most" => Comparison::LessOrEqual,
            "greater" => Comparison::Greater,
            "at-least" => Comparison::GreaterOrEqual,
            _ => return None,
        })
    }

    pub(super) fn traits(&self) -> CallTraits {
        let growth = match self.more.first().copied().unwrap_or_default() {
            "natural" => Growth::Natural,
            "positive" => Growth::Positive,
            "sum" => Growth::Sum,
            "difference" => Growth::Difference,
            "product" => Growth::Product,
            "quotient" => Growth::Quotient,
            "absolute" => Growth::Absolute,
            "negation" => Growth::Negation,
            "greatest" => Growth::Greatest,
            "least" => Growth::Least,
            "pick" => Growth::Pick,
            "total" => Growth::Total,
            _ => Growth::Unknown,
        };
        let rows = if self.has("numbering") { RowsRule::Numbering } else { RowsRule::Unknown };
        CallTraits { keeps_finite: self.has("clock"), rows, growth, ..CallTraits::NONE }
    }

    /// The bounds on its arguments, which are written as `1>=0` for the second not being negative.
    pub(super) fn bounds(&self) -> impl Iterator<Item = Requirement> {
        self.more.iter().filter_map(|word| {
            let (at, test) = word.split_at(1);
            let (at, number) = (at.parse().ok()?, test.get(2..).and_then(|n| n.parse().ok()));
            Some(match test.get(..2)? {
                "!=" => Requirement::NonZero(at),
                ">0" => Requirement::Positive(at),
                ">=" => Requirement::AtLeast(at, number?),
                _ => Requirement::AtMost(at, number?),
            })
        })
    }
}
