//! One module for each command, with its options and a `run`.

pub(crate) mod check;
pub(crate) mod describe;
pub(crate) mod drift;
pub(crate) mod generate;
pub(crate) mod init;
pub(crate) mod lsp;
pub(crate) mod pull;
pub(crate) mod serve;
pub(crate) mod shell;
pub(crate) mod verify;
