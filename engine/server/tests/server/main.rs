//! A server on a free loopback port, and clients that speak to it message by message.

mod client;
mod connections;
mod protocol;
