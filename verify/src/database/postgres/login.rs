//! Reaches a server and logs in, with libpq's options and environment variables.

use std::io::{Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

use bytes::BytesMut;
use fallible_iterator::FallibleIterator;
use postgres_protocol::authentication::md5_hash;
use postgres_protocol::authentication::sasl::{self, ChannelBinding, ScramSha256};
use postgres_protocol::message::backend::Message;
use postgres_protocol::message::frontend;

use super::wire::{Encrypted, Patience, Stream, Wire, not_postgres, reported};
use crate::database::error::{Error, Fault, Result};
use crate::database::session::{PATIENCE, POLL};
use crate::database::url::Url;

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

struct Login<'a> {
    url: &'a Url,
    host: String,
    port: u16,
    mode: String,
    /// Whether the password may only be proved over a channel that it is bound to.
    must_bind: bool,
    limit: Duration,
    patience: Patience,
}

pub(super) fn connect(url: &Url, interruptible: bool) -> Result<Wire> {
    let setting = |name: &str, fallback: &str| {
        url.option(&[name]).map(str::to_owned).or_else(|| variable(fallback))
    };
    let seconds = setting("connect_timeout", "PGCONNECT_TIMEOUT").and_then(|it| it.parse().ok());
    let limit = seconds.filter(|it| (1..=3600).contains(it)).map_or(PATIENCE, Duration::from_secs);
    let trusts_system = setting("sslrootcert", "PGSSLROOTCERT").is_some_and(|it| it == "system");
    let default_mode = if trusts_system { "verify-full" } else { "prefer" };
    let login = Login {
        url,
        host: url.host.clone().or_else(|| variable("PGHOST")).unwrap_or("localhost".into()),
        port: url.port.or_else(|| variable("PGPORT")?.parse().ok()).unwrap_or(5432),
        mode: setting("sslmode", "PGSSLMODE").unwrap_or(default_mode.into()),
        must_bind: setting("channel_binding", "PGCHANNELBINDING").is_some_and(|it| it == "require"),
        limit,
        patience: Patience { deadline: Some(Instant::now() + limit), interruptible },
    };
    if trusts_system && login.mode != "verify-full" {
        return Err(Error::connection("sslrootcert=system needs sslmode=verify-full"));
    }
    // Whether each attempt asks for TLS.
    let attempts: &[bool] = match login.mode.as_str() {
        _ if login.host.starts_with('/') => &[false],
        "disable" => &[false],
        "allow" | "prefer" if !cfg!(feature = "tls") => &[false],
        "allow" => &[false, true],
        "prefer" => &[true, false],
        "require" | "verify-ca" | "verify-full" => &[true],
        _ => {
            let modes = "disable, allow, prefer, require, verify-ca or verify-full";
            return Err(Error::connection(format!("sslmode must be {modes}")));
        }
    };
    let mut failure: Option<Error> = None;
    for &encrypted in attempts {
        let error = match login.attempt(encrypted) {
            Ok(Some(wire)) => return Ok(wire),
            Ok(None) => continue,
            Err(error) => error,
        };
        // A wrong password would be wrong again, and some servers count the tries.
        let is_final = error.kind == Fault::Interrupted || error.sqlstate == "28P01";
        if is_final || login.patience.deadline.is_some_and(|end| Instant::now() > end) {
            return Err(error);
        }
        failure = failure.filter(|first| !first.sqlstate.is_empty()).or(Some(error));
    }
    let plain = format!("the server has no TLS, and sslmode is {}", login.mode);
    Err(failure.unwrap_or_else(|| Error::connection(plain)))
}

impl Login<'_> {
    /// Gives `None` if the server has no TLS.
    fn attempt(&self, encrypted: bool) -> Result<Option<Wire>> {
        let (mut stream, mut binding) = (self.socket()?, None);
        if encrypted {
            let (mut request, mut answer) = (BytesMut::new(), [0]);
            frontend::ssl_request(&mut request);
            stream.write_all(&request)?;
            self.patience.wait(|| stream.read(&mut answer))?;
            (stream, binding) = match answer[0] {
                b'S' => self.encrypt(stream)?,
                b'N' => return Ok(None),
                0 => return Err(Error::connection("the server closed the connection")),
                _ => return Err(not_postgres()),
            };
        }
        let mut wire = Wire::new(stream, self.patience);
        self.log_in(&mut wire, binding)?;
        wire.patience.deadline = None;
        Ok(Some(wire))
    }

    fn socket(&self) -> Result<Box<dyn Stream>> {
        #[cfg(unix)]
        if self.host.starts_with('/') {
            let path = format!("{}/.s.PGSQL.{}", self.host, self.port);
            let socket = std::os::unix::net::UnixStream::connect(path)?;
            socket.set_read_timeout(Some(POLL))?;
            return Ok(Box::new(socket));
        }
        let addresses: Vec<_> = (self.host.as_str(), self.port).to_socket_addrs()?.collect();
        let mut failure = Error::connection("the host has no address");
        for address in &addresses {
            match TcpStream::connect_timeout(address, self.limit / addresses.len() as u32) {
                Ok(socket) => {
                    socket.set_nodelay(true)?;
                    socket.set_read_timeout(Some(POLL))?;
                    return Ok(Box::new(socket));
                }
                Err(cause) => failure = cause.into(),
            }
        }
        Err(failure)
    }

    #[cfg(feature = "tls")]
    fn encrypt(&self, stream: Box<dyn Stream>) -> Result<Encrypted> {
        let file = |name: &str, fallback: &str| {
            self.url.option(&[name]).map(str::to_owned).or_else(|| variable(fallback))
        };
        let options = super::tls::Options {
            host: &self.host,
            mode: &self.mode,
            must_bind: self.must_bind,
            roots: file("sslrootcert", "PGSSLROOTCERT"),
            certificate: file("sslcert", "PGSSLCERT"),
            key: file("sslkey", "PGSSLKEY"),
        };
        super::tls::start(stream, &options, self.patience)
    }

    #[cfg(not(feature = "tls"))]
    fn encrypt(&self, _: Box<dyn Stream>) -> Result<Encrypted> {
        Err(Error::connection("this build has no TLS"))
    }

    /// `binding` is the hash of the server's certificate.
    fn log_in(&self, wire: &mut Wire, mut binding: Option<Vec<u8>>) -> Result<()> {
        let from_system = || ["PGUSER", "USER", "USERNAME"].into_iter().find_map(variable);
        let user = self.url.user.clone().or_else(from_system);
        let user = user.ok_or_else(|| Error::connection("the URL names no user"))?;
        let named = Some(self.url.database.clone()).filter(|name| !name.is_empty());
        let database = named.or_else(|| variable("PGDATABASE")).unwrap_or(user.clone());
        let mut startup = vec![("user", &*user), ("database", &database)];
        startup.extend([("client_encoding", "UTF8"), ("application_name", "rowproof")]);
        startup.extend(self.url.option(&["options"]).map(|options| ("options", options)));
        frontend::startup_message(startup, &mut wire.outgoing)?;
        let password = || {
            let given = self.url.password.clone().or_else(|| variable("PGPASSWORD"));
            let missing = "the server asks for a password: put it in the URL or in PGPASSWORD";
            given.map(String::into_bytes).ok_or_else(|| Error::connection(missing))
        };
        let unbound = || Error::connection("channel_binding is require, and the server has none");
        let (mut scram, mut proved) = (None::<ScramSha256>, false);
        loop {
            match wire.receive()? {
                Message::ReadyForQuery(_) if self.must_bind && !proved => return Err(unbound()),
                Message::ReadyForQuery(_) if scram.is_some() && !proved => {
                    return Err(Error::connection("the server did not prove who it is"));
                }
                Message::ReadyForQuery(_) => return Ok(()),
                Message::ErrorResponse(body) => return Err(reported(&body)?),
                Message::AuthenticationCleartextPassword
                | Message::AuthenticationMd5Password(_)
                    if self.must_bind =>
                {
                    return Err(unbound());
                }
                Message::AuthenticationCleartextPassword => {
                    frontend::password_message(&password()?, &mut wire.outgoing)?;
                }
                Message::AuthenticationMd5Password(body) => {
                    let hash = md5_hash(user.as_bytes(), &password()?, body.salt());
                    frontend::password_message(hash.as_bytes(), &mut wire.outgoing)?;
                }
                Message::AuthenticationSasl(body) => {
                    let offered = body.mechanisms().any(|it| Ok(it == sasl::SCRAM_SHA_256_PLUS))?;
                    let (mechanism, channel) = match binding.take().filter(|_| offered) {
                        Some(hash) if self.must_bind => {
                            (sasl::SCRAM_SHA_256_PLUS, ChannelBinding::tls_server_end_point(hash))
                        }
                        None if self.must_bind => return Err(unbound()),
                        _ => (sasl::SCRAM_SHA_256, ChannelBinding::unsupported()),
                    };
                    let scram = scram.insert(ScramSha256::new(&password()?, channel));
                    frontend::sasl_initial_response(
                        mechanism,
                        scram.message(),
                        &mut wire.outgoing,
                    )?;
                }
                Message::AuthenticationSaslContinue(body) => {
                    let scram = scram.as_mut().ok_or_else(not_postgres)?;
                    scram.update(body.data())?;
                    frontend::sasl_response(scram.message(), &mut wire.outgoing)?;
                }
                Message::AuthenticationSaslFinal(body) => {
                    scram.as_mut().ok_or_else(not_postgres)?.finish(body.data())?;
                    proved = true;
                }
                Message::AuthenticationGss
                | Message::AuthenticationKerberosV5
                | Message::AuthenticationScmCredential
                | Message::AuthenticationSspi => {
                    return Err(Error::connection("GSSAPI and SSPI logins are not supported"));
                }
                _ => {}
            }
        }
    }
}
