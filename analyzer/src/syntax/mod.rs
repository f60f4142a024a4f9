//! From text to syntax trees: tokens, then statements, then a tree for each.
//!
//! A script is split before it is parsed, so that one bad statement never takes down the next.

pub(crate) mod ast;
pub(crate) mod ddl;
pub(crate) mod definitions;
mod escapes;
pub(crate) mod keywords;
pub(crate) mod lexer;
pub(crate) mod parse;
pub(crate) mod plpgsql;
pub(crate) mod split;
pub(crate) mod statement;
#[cfg(test)]
mod tests;
