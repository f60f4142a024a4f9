//! The functions and operators on `json` and `jsonb`, by their names in `pg_proc`.

mod build;
mod change;
mod expand;
mod read;

pub use read::subscript;

use crate::registry::Registry;

pub(super) fn register(r: &mut Registry) {
    for register in [build::register, change::register, expand::register, read::register] {
        register(r);
    }
}
