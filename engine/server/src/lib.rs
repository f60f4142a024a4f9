//! The engine over PostgreSQL's protocol, which `rowproof serve` starts. Its interface is not stable.
//!
//! The engine's calls block, so each client has a thread, which reads a message, runs it and writes
//! the answer. `pgwire` encodes and decodes the messages.
//!
//! Each module uses only those above it in this list:
//!
//! | module | job |
//! | --- | --- |
//! | `fault` | what ends a statement or a connection, and how the client is told |
//! | `wire` | messages to and from one socket, within their limits |
//! | `clients` | who is connected: limits, cancel keys, and noticing who has gone |
//! | `scram`, `login` | from the first byte to a connection |
//! | `rows` | parameters and results, as text or binary |
//! | `session` | the simple and the extended protocol, and COPY |
//! | `server` | listening, and stopping |

mod clients;
mod fault;
mod login;
mod rows;
mod scram;
mod server;
mod session;
mod wire;

pub use scram::Password;
pub use server::Server;
