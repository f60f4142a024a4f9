//! Drives the real binary on projects in temporary folders.

mod check;
mod check_sqlx;
mod describe;
mod drift;
mod generate;
mod init;
mod lsp;
mod sandbox;
mod serve;
mod shell;
mod streams;
mod verify;
