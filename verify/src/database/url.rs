//! Where a database is. Nothing here repeats a password, not even from a URL that is malformed.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::error::{Error, Result};

/// The kinds of database.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Backend {
    /// rowproof's embedded engine.
    Engine,
    /// A PostgreSQL server.
    Postgres,
    /// SQLite, as it is bundled.
    Sqlite,
    /// A MySQL or MariaDB server.
    Mysql,
}

impl Backend {
    /// Whether its dialect is PostgreSQL's.
    pub fn speaks_postgres(self) -> bool {
        matches!(self, Backend::Engine | Backend::Postgres)
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Backend::Engine => "the embedded engine",
            Backend::Postgres => "PostgreSQL",
            Backend::Sqlite => "SQLite",
            Backend::Mysql => "MySQL",
        })
    }
}

/// A server and one of its databases, or a file. It prints without password and options.
#[derive(Clone, PartialEq, Eq)]
pub struct Url {
    pub(super) backend: Backend,
    pub(super) user: Option<String>,
    pub(super) password: Option<String>,
    pub(super) host: Option<String>,
    pub(super) port: Option<u16>,
    /// The database's name, or the file's path. It is empty for the default, or for memory.
    pub(super) database: String,
    pub(super) options: Vec<(String, String)>,
}

const FORMS: &str = "write postgres://user:password@host:port/database, mysql://…, sqlite:PATH, \
    or the path of a file";

impl Url {
    /// Reads `postgres://…`, `postgresql://…`, `mysql://…`, `mariadb://…`, `sqlite:PATH`, or the
    /// path of a file, whose first bytes say whether it is SQLite's or the engine's.
    pub fn parse(text: &str) -> Result<Url> {
        let (scheme, rest) = text.split_once(':').unwrap_or(("", text));
        match (scheme.to_ascii_lowercase().as_str(), rest.strip_prefix("//")) {
            ("postgres" | "postgresql", Some(rest)) => Url::server(Backend::Postgres, rest),
            ("mysql" | "mariadb", Some(rest)) => Url::server(Backend::Mysql, rest),
            ("sqlite" | "sqlite3", path) => {
                let path = decode(path.unwrap_or(rest).split('?').next().unwrap_or_default())?;
                Ok(Url::file(Backend::Sqlite, if path == ":memory:" { "" } else { &path }))
            }
            _ if text.is_empty() => Err(malformed("is empty")),
            _ if text.contains(['@', '=', ':']) && !Path::new(text).exists() => {
                Err(malformed("is neither a URL of a known kind nor a file"))
            }
            _ => Ok(Url::file(backend_of_file(text)?, text)),
        }
    }

    pub(super) fn file(backend: Backend, path: &str) -> Url {
        let (user, password, host, port, options) = Default::default();
        Url { backend, user, password, host, port, database: path.to_owned(), options }
    }

    fn server(backend: Backend, text: &str) -> Result<Url> {
        let mut url = Url::file(backend, "");
        // People leave `@`, `/` and `?` in passwords unescaped, and an option may have an `@` too.
        let in_option = |at: &usize| {
            let before = text[..*at].split_once('?');
            before.is_some_and(|(path, options)| path.contains('/') && options.contains('='))
        };
        let mut ats = text.rmatch_indices('@').map(|(at, _)| at);
        let mut rest = text;
        if let Some(at) = ats.find(|at| !in_option(at)) {
            let (user, password) = split(&text[..at], ':');
            (url.user, url.password, rest) = (given(user)?, given(password)?, &text[at + 1..]);
        }
        let (rest, options) = split(rest, '?');
        let (address, database) = split(rest, '/');
        if address.contains(',') {
            return Err(malformed("names several hosts, and only one is supported"));
        }
        let (host, port) = match address.strip_prefix('[') {
            Some(address) => split(address, ']'),
            None => split(address, ':'),
        };
        (url.host, url.port) = (given(host)?, port_number(port.trim_start_matches(':'))?);
        url.database = decode(database)?;
        for option in options.split('&').filter(|option| !option.is_empty()) {
            let (name, value) = split(option, '=');
            match name {
                "user" => url.user = given(value)?,
                "password" => url.password = given(value)?,
                "host" | "socket" => url.host = given(value)?,
                "port" => url.port = port_number(value)?,
                "dbname" => url.database = decode(value)?,
                _ => url.options.push((decode(name)?, decode(value)?)),
            }
        }
        Ok(url)
    }

    /// The kind of database that it names.
    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// The name of the database on a server, or the path of the file. It may be empty.
    pub fn database(&self) -> &str {
        &self.database
    }

    pub(super) fn path(&self) -> Option<PathBuf> {
        Some(PathBuf::from(&self.database)).filter(|_| !self.database.is_empty())
    }

    pub(super) fn option(&self, names: &[&str]) -> Option<&str> {
        let found = self.options.iter().rfind(|(name, _)| names.contains(&name.as_str()));
        found.map(|(_, value)| value.as_str())
    }
}

fn backend_of_file(path: &str) -> Result<Backend> {
    let mut start = Vec::new();
    let read = File::open(path).and_then(|file| file.take(16).read_to_end(&mut start));
    read.map_err(|cause| Error::connection(format!("cannot open {path}: {cause}")))?;
    // SQLite leaves a database empty until its first write. The engine judges all the rest.
    let is_sqlite = start.is_empty() || start == b"SQLite format 3\0";
    Ok(if is_sqlite { Backend::Sqlite } else { Backend::Engine })
}

fn malformed(fault: &str) -> Error {
    Error::connection(format!("the database's URL {fault}: {FORMS}"))
}

fn split(text: &str, separator: char) -> (&str, &str) {
    text.split_once(separator).unwrap_or((text, ""))
}

fn given(text: &str) -> Result<Option<String>> {
    Some(text).filter(|text| !text.is_empty()).map(decode).transpose()
}

fn port_number(text: &str) -> Result<Option<u16>> {
    let port = Some(text).filter(|text| !text.is_empty()).map(str::parse).transpose();
    port.map_err(|_| malformed("has a port that is no number up to 65535"))
}

/// A percent sign without two digits after it stands for itself.
fn decode(text: &str) -> Result<String> {
    let (mut bytes, mut at) = (Vec::new(), 0);
    while let Some(&byte) = text.as_bytes().get(at) {
        let digits =
            text.get(at + 1..at + 3).filter(|digits| byte == b'%' && !digits.contains('+'));
        let escaped = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(escaped.unwrap_or(byte));
        at += if escaped.is_some() { 3 } else { 1 };
    }
    String::from_utf8(bytes).map_err(|_| malformed("has an escape that is not UTF-8"))
}

impl fmt::Display for Url {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.backend {
            Backend::Postgres => f.write_str("postgres://")?,
            Backend::Mysql => f.write_str("mysql://")?,
            _ if self.database.is_empty() => return write!(f, "{}", self.backend),
            _ => return f.write_str(&self.database),
        }
        self.user.iter().try_for_each(|user| write!(f, "{user}@"))?;
        match self.host.as_deref().unwrap_or_default() {
            host if host.contains(':') => write!(f, "[{host}]")?,
            host => f.write_str(&host.replace('/', "%2F"))?,
        }
        self.port.iter().try_for_each(|port| write!(f, ":{port}"))?;
        write!(f, "/{}", self.database)
    }
}

impl fmt::Debug for Url {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Url({self})")
    }
}
