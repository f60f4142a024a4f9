//! What a call needs of its arguments so as not to give NULL, which is how MySQL says "no".

use super::dates::{self, literal};
use super::signatures::Signature;
use super::types::{self, Kind, kind};
use crate::algebra::{Expr, ExprKind};
use crate::catalog::Catalog;
use crate::dialect::Requirement;
use crate::dialect::postgres::literals::is_json;

/// A requirement, and why a call that may lack it can be NULL.
type Need = (Requirement, &'static str);

const NO_DATE: &str = "this gives NULL for a value that is no valid date or time";
const NO_DAY: &str = "this gives NULL for a date with a zero in it, such as 0000-00-00";

fn unless(met: bool, why: &'static str) -> Option<Need> {
    (!met).then_some((Requirement::Any(Vec::new()), why))
}

pub(super) fn of_call(catalog: &Catalog, signature: &Signature, args: &[Expr]) -> Option<Need> {
    let letters = signature.letters(args.len())?;
    let of_letter = |at: usize| of_argument(catalog, &letters, args, at);
    let needs: Vec<Need> = of_whole(catalog, signature, args)
        .into_iter()
        .chain((0..args.len()).filter_map(of_letter))
        .chain(signature.bounds().filter_map(|bound| of_bound(bound, args)))
        .collect();
    let why = needs.first()?.1;
    Some((Requirement::All(needs.into_iter().map(|(need, _)| need).collect()), why))
}

/// What no one argument decides.
fn of_whole(catalog: &Catalog, signature: &Signature, args: &[Expr]) -> Option<Need> {
    let kinds = || args.iter().map(dates::read_as).filter(|one| *one != Kind::Null);
    let all_or_none = |test: fn(Kind) -> bool| kinds().all(test) || !kinds().any(test);
    let is_time = |one| matches!(one, Kind::Time { .. });
    let is_coded = |one| one == Kind::Coded;
    let alike = || args.iter().all(|arg| arg.ty == args[0].ty);
    match (signature.result, &*signature.name) {
        ("shifted", name) => unless(
            dates::years_away(catalog, name, args).is_some(),
            "date arithmetic gives NULL past the year 9999, and for a date with a zero in it",
        ),
        ("compared", _) => {
            let is_dated = args.iter().any(|arg| kind(arg.ty).is_temporal());
            let fits = all_or_none(Kind::has_date) && all_or_none(is_time);
            unless((fits || !is_dated) && (alike() || !kinds().any(is_coded)), NO_DATE)
        }
        _ if signature.comparison().is_some() => unless(
            alike() || !kinds().any(is_coded),
            "this comparison gives NULL for a string that is no UUID or address",
        ),
        (_, "extract") => match literal(&args[0])? {
            "week" => day(catalog, args, 1),
            unit if unit.starts_with(['h', 's']) || unit.starts_with("mi") => None,
            _ => unless(dates::read_as(&args[1]).has_date(), NO_DATE),
        },
        _ => None,
    }
}

/// The generated code cannot send an invalid date or document, but a type of the user's own can.
fn given(arg: &Expr) -> Kind {
    if matches!(arg.kind, ExprKind::Param(_)) { Kind::Any } else { dates::read_as(arg) }
}

fn day(catalog: &Catalog, args: &[Expr], at: usize) -> Option<Need> {
    let arg = &args[at];
    let is_near = matches!(arg.kind, ExprKind::Call { function, .. }
        if dates::years_away(catalog, &catalog.function(function).name, &arg.args).is_some());
    match given(arg) {
        _ if is_near => None,
        of if !of.has_date() => unless(false, NO_DATE),
        _ if literal(arg).is_some() => None,
        _ => Some((Requirement::Dated(at), NO_DAY)),
    }
}

fn of_argument(catalog: &Catalog, letters: &[u8], args: &[Expr], at: usize) -> Option<Need> {
    let (of, text) = (given(&args[at]), literal(&args[at]));
    let format = text.filter(|format| !format.is_empty());
    let only = |allowed: &[&str]| {
        let is_allowed = |letter| allowed.iter().any(|some| some.contains(letter));
        format.is_some_and(|format| dates::specifiers(format).all(is_allowed))
    };
    const FORMAT: &str = "this gives NULL for an empty format, or one that the value does not fit";
    match letters[at] {
        b'N' => unless(of.is_number() || format.is_some(), "this gives NULL for an empty string"),
        b'S' => unless(matches!(kind(args[at].ty), Kind::Text(_)), "this gives NULL for no string"),
        b'P' => unless(format.is_some(), "this gives NULL for an empty padding"),
        b'd' => unless(of.has_date(), NO_DATE),
        b't' => unless(of.is_temporal(), NO_DATE),
        b'D' => day(catalog, args, at),
        b'T' => {
            let is_stamp = matches!(args[at].ty, types::TIMESTAMP | types::FINE_TIMESTAMP);
            let is_now = matches!(args[at].kind, ExprKind::Call { .. })
                && args[at].args.is_empty()
                && day(catalog, args, at).is_none();
            let is_stored = is_stamp && args[at].column().is_some();
            unless(is_stored || is_now, "this gives NULL for a time before 1970 or after 2038")
        }
        b'f' if format.is_none() => unless(false, FORMAT),
        b'f' if letters[0] != b'd' || only(&[dates::TIME_SPECIFIERS, dates::PART_SPECIFIERS]) => {
            None
        }
        b'f' => day(catalog, args, 0),
        b'F' => unless(only(&[dates::TIME_SPECIFIERS]), FORMAT),
        b'j' => unless(
            is_document(catalog, &args[at]),
            "MariaDB gives NULL for a string that is no JSON",
        ),
        b'p' => unless(text.is_some_and(is_plain_path), "MariaDB gives NULL for an invalid path"),
        b'o' => unless(matches!(text, Some("one" | "all")), "this needs 'one' or 'all'"),
        b'h' => unless(
            matches!(text, Some("0" | "224" | "256" | "384" | "512")),
            "this gives NULL for a length that SHA-2 does not have",
        ),
        _ => None,
    }
}

fn is_document(catalog: &Catalog, arg: &Expr) -> bool {
    /// MariaDB reads no deeper.
    const DEEPEST: usize = 31;
    match &arg.kind {
        ExprKind::Literal(text) => text.matches(['[', '{']).count() <= DEEPEST && is_json(text),
        ExprKind::Call { function, .. } if catalog.function(*function).name == "json_quote" => true,
        _ => given(arg) == Kind::Json,
    }
}

/// A JSON path of one or more plain keys and positions, such as `$.tags[0]`.
fn is_plain_path(path: &str) -> bool {
    let is_step = |step: &str| match step.strip_suffix(']') {
        Some(position) => position.parse::<u16>().is_ok() && !position.starts_with('+'),
        None => {
            step.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
                && step.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        }
    };
    let Some(steps) = path.strip_prefix('$').filter(|rest| rest.starts_with(['.', '['])) else {
        return false;
    };
    let openers = steps.matches(['.', '[']);
    let mut steps = openers.zip(steps.split(['.', '[']).skip(1));
    steps.all(|(opener, step)| is_step(step) && (opener == "[") == step.ends_with(']'))
}

/// Nothing, if the argument's type already keeps it within the bound.
fn of_bound(bound: Requirement, args: &[Expr]) -> Option<Need> {
    let of = |at: usize| kind(args[at].ty);
    let why = match bound {
        Requirement::NonZero(_) => "a division by zero gives NULL",
        Requirement::AtLeast(at, ..=0) if of(at).is_unsigned() => return None,
        Requirement::AtMost(at, most) => match of(at) {
            Kind::Integer { bytes, unsigned }
                if 1i128 << (8 * bytes - u32::from(!unsigned)) <= i128::from(most) + 1 =>
            {
                return None;
            }
            _ => "this gives NULL for too large an argument",
        },
        _ => "this gives NULL for an argument outside its range",
    };
    Some((bound, why))
}
