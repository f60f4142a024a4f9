//! The functions on text. It compares as in the C collation, and its letters have the cases and
//! classes of the locale C.UTF-8.

pub(crate) mod characters;
mod format;
mod functions;
mod like;
mod matching;
mod quoting;
pub(crate) mod regex;

use crate::registry::Registry;

pub(crate) fn register(r: &mut Registry) {
    format::register(r);
    functions::register(r);
    like::register(r);
    matching::register(r);
    quoting::register(r);
}
