//! PostgreSQL's own types, casts, operators, functions and relations, and its extensions'.
//!
//! They are facts that a server lists in its catalog, so `scripts/postgres_builtins.py` copies them
//! into the sorted text files under `data/`. Text costs the compiler nothing, a name is found by
//! binary search, and a row is parsed when it is first used. `docs/builtins.md` gives the format.

mod extensions;
mod install;
mod rows;
mod system;
mod table;

pub(crate) use extensions::required_extensions;
pub(crate) use install::install_extension;
pub(crate) use system::tables;

#[cfg(test)]
mod tests;
