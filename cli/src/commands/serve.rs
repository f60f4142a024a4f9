//! `rowproof serve`.

use std::env::{self, VarError};
use std::net::{IpAddr, Ipv4Addr, SocketAddr, TcpListener};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;
use rowproof_engine::Database;
use rowproof_server::{Password, Server};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::outcome::{Outcome, Status, cannot};
use crate::signals::Signals;
use crate::terminal::Terminal;

const PASSWORD: &str = "ROWPROOF_PASSWORD";

#[derive(Args)]
#[command(after_help = "Any user and database name will do. The password is ROWPROOF_PASSWORD; \
                        without that, one is made and printed.")]
pub(crate) struct Options {
    /// The database file, which is created if it is missing
    path: PathBuf,
    /// The port to listen on; 0 takes any free one
    #[arg(long, value_name = "N", default_value_t = 5432)]
    port: u16,
    /// The address to listen on. Traffic is not encrypted
    #[arg(long, value_name = "ADDRESS", default_value_t = Ipv4Addr::LOCALHOST.into())]
    host: IpAddr,
    /// How many clients may be logged in at once
    #[arg(long, value_name = "N", default_value = "100")]
    max_connections: NonZeroUsize,
}

pub(crate) fn run(options: &Options, terminal: &mut Terminal) -> Outcome {
    let (text, is_made) = match env::var(PASSWORD) {
        Ok(text) if !text.is_empty() => (text, false),
        Err(VarError::NotUnicode(_)) => {
            return Err(cannot(format!("use {PASSWORD}"))("it is not UTF-8"));
        }
        _ => (Password::generate().map_err(cannot("make a password"))?, true),
    };
    let password = Password::new(&text).map_err(cannot("use the password"))?;
    let signals = Signals::catch(&[SIGINT, SIGTERM])?;

    let (address, path) = (SocketAddr::new(options.host, options.port), options.path.display());
    let listener = TcpListener::bind(address).map_err(cannot(format!("listen on {address}")))?;
    let database = Database::open(&options.path, Default::default())
        .map_err(cannot(format!("open {path}")))?;
    let server = Server::start(listener, database.clone(), password, options.max_connections.get())
        .map_err(cannot("start the server"))?;

    if !options.host.is_loopback() {
        terminal.note(&format!("warning: others can reach {address}, and nothing is encrypted"));
    }
    terminal.print(&format!("serving {path} at postgres://rowproof@{}/rowproof", server.address()));
    if is_made {
        terminal.print(&format!("password: {text}"));
    }
    terminal.flush()?;

    signals.wait();
    drop(server);
    database.close().map_err(cannot(format!("close {path}")))?;
    Ok(Status::Fine)
}
