//! Drives the real binary on projects in temporary folders.

mod check;
mod describe;
mod generate;
mod init;
mod sandbox;
mod streams;
