//! URLs, failures to connect, values as text, and the life of a scratch database.

use std::io::Write;
use std::net::TcpListener;
use std::process::{Command, Stdio};
use std::thread;
use std::time::Duration;

use rowproof_verify::database::{Argument, Backend, Connection, Url};

use super::{project, scratch, server};

#[test]
fn no_url_prints_its_password() {
    for (text, shown) in [
        ("postgres://ada:secret@db:6432/app?sslmode=require", "postgres://ada@db:6432/app"),
        ("postgresql://ada:se@c/r?et@[::1]/app", "postgres://ada@[::1]/app"),
        ("postgres://db/app?user=ada@home&password=secret", "postgres://ada@home@db/app"),
        ("mariadb://ada:secret%2F@db/", "mysql://ada@db/"),
        ("sqlite://data/app.db?mode=rwc", "data/app.db"),
    ] {
        let url = Url::parse(text).unwrap();
        assert_eq!((url.to_string(), format!("{url:?}")), (shown.into(), format!("Url({shown})")));
    }
    for text in ["postgres://ada:secret/app", "redis://:secret@db", "host=db password=secret", ""] {
        let error = Url::parse(text).unwrap_err().to_string();
        assert!(error.contains("URL") && !error.contains("secret"), "{error}");
    }
}

/// The port of a server that gives every client this answer.
fn answering(answer: &'static [u8]) -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    thread::spawn(move || {
        let greet = |mut client: std::net::TcpStream| client.write_all(answer).map(|()| client);
        // The clients are kept, so that none is hung up on.
        let _clients: Vec<_> = listener.incoming().flatten().map(greet).collect();
    });
    port
}

#[test]
fn a_server_that_cannot_be_used_is_named_with_the_cause() {
    let closed = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let refusal = b"E\0\0\0\x1cC28P01\0Mwrong password\0\0";
    for (backend, port, options, cause) in [
        (Backend::Postgres, closed, "", "refused"),
        (Backend::Mysql, closed, "", "refused"),
        (Backend::Postgres, answering(b""), "connect_timeout=1", "does not answer"),
        (Backend::Postgres, answering(b"HTTP/1.1 400\r\n"), "", "not a PostgreSQL server"),
        (Backend::Postgres, answering(b"N"), "sslmode=require", "has no TLS"),
        (Backend::Postgres, answering(b"S"), "sslmode=verify-full&sslrootcert=none", "cannot read"),
        (Backend::Postgres, answering(refusal), "sslmode=disable", "wrong password"),
        (Backend::Postgres, closed, "sslmode=maybe", "sslmode must be"),
    ] {
        let scheme = if backend == Backend::Mysql { "mysql" } else { "postgres" };
        let url = format!("{scheme}://ada:secret@127.0.0.1:{port}/app?{options}");
        let sandbox = project(backend, "CREATE TABLE t (a int);", "SELECT a FROM t");
        let ran = sandbox.run(&["verify", "--database", &url]).exits(2);
        assert!(ran.stderr.contains(cause) && !ran.stderr.contains("secret"), "{}", ran.stderr);
        assert!(ran.stderr.contains(&format!("ada@127.0.0.1:{port}")) && ran.stdout.is_empty());
    }
}

#[test]
fn the_database_must_suit_the_dialect() {
    let sandbox = project(Backend::Mysql, "CREATE TABLE t (a int);", "SELECT a FROM t");
    assert!(sandbox.run(&["verify"]).exits(2).stderr.contains("--database mysql://"));
    let ran = sandbox.run(&["verify", "--database", "sqlite::memory:"]).exits(2);
    assert!(ran.stderr.contains("but --database names SQLite"), "{}", ran.stderr);
}

/// `expected` has each column's type and value.
fn returns(backend: Backend, script: &str, sql: &str, expected: &[(&str, Option<&str>)]) {
    let mut connection = scratch(backend);
    connection.script(script).unwrap();
    let result = connection.run(sql, &[Argument::Integer(1)]).unwrap();
    let types = result.columns.iter().map(|column| column.ty.as_str());
    let found: Vec<_> = types.zip(result.rows[0].iter().map(Option::as_deref)).collect();
    assert_eq!(found, expected);
    assert_eq!(connection.prepare(sql).unwrap().params.len(), 1);
    assert!(!connection.run("SELECT nothing", &[]).unwrap_err().is_fatal());
    assert_eq!(connection.run("DELETE FROM t", &[]).unwrap().affected, 1);
}

fn postgres_values(backend: Backend) {
    let script = "CREATE DOMAIN d AS varchar(3); CREATE TYPE e AS ENUM ('x');
        CREATE TABLE t (a int, b d[], c e, d float8); INSERT INTO t VALUES (1, '{é}', 'x', NULL)";
    let expected =
        [("int4", Some("1")), ("varchar[]", Some("{é}")), ("e", Some("x")), ("float8", None)];
    returns(backend, script, "SELECT * FROM t WHERE a = $1", &expected);
}

#[test]
fn values_come_as_text() {
    postgres_values(Backend::Engine);
    let script = "CREATE TABLE t (a, b, c, d); INSERT INTO t VALUES (1, 2.0, x'00ff', NULL)";
    let expected =
        [("integer", Some("1")), ("real", Some("2.0")), ("blob", Some("\\x00ff")), ("", None)];
    returns(Backend::Sqlite, script, "SELECT * FROM t WHERE a = ?", &expected);
}

/// Stops a run in the middle of a statement, once `list` shows its scratch database.
fn drops_its_database_when_interrupted(backend: Backend, list: &str, sleep: &str) {
    let url = server(backend).unwrap();
    let sandbox = project(backend, &format!("CREATE TABLE t (a int); SELECT {sleep}(60);"), "");
    let mut command = sandbox.command(&["verify", "--database", &url]);
    let child = command.stderr(Stdio::piped()).spawn().unwrap();
    let mut connection = Connection::read_only(&Url::parse(&url).unwrap()).unwrap();
    assert!(connection.script("CREATE TABLE rowproof_never (a int)").is_err());
    let list = format!("{list} LIKE 'rowproof\\_scratch\\_{}\\_%'", child.id());
    let mut exists = || !connection.run(&list, &[]).unwrap().rows.is_empty();
    assert!((0..600).any(|_| {
        thread::sleep(Duration::from_millis(100));
        exists()
    }));
    thread::sleep(Duration::from_millis(300));
    assert!(
        Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap().success()
    );
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("interrupted") && !exists());
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn on_postgres() {
    postgres_values(Backend::Postgres);
    let list = "SELECT 1 FROM pg_database WHERE datname";
    drops_its_database_when_interrupted(Backend::Postgres, list, "pg_sleep");
}

#[test]
#[ignore = "needs MariaDB: set ROWPROOF_TEST_MYSQL"]
fn on_mysql() {
    let script =
        "CREATE TABLE t (a tinyint, b bigint unsigned, c datetime(6), d time, e decimal(3, 1),
            f year, g bit(9), h blob, i date, j mediumint);
        INSERT INTO t VALUES (1, 18446744073709551615, '2001-02-03 04:05:06.5', '-30:00:01', 1.5,
            2001, 257, x'00ff', NULL, -2)";
    let expected = [
        ("tinyint", Some("1")),
        ("bigint unsigned", Some("18446744073709551615")),
        ("datetime", Some("2001-02-03 04:05:06.500000")),
        ("time", Some("-30:00:01")),
        ("decimal", Some("1.5")),
        ("year", Some("2001")),
        ("bit", Some("257")),
        ("blob", Some("\\x00ff")),
        ("date", None),
        ("mediumint", Some("-2")),
    ];
    returns(Backend::Mysql, script, "SELECT * FROM t WHERE a = ?", &expected);
    let list = "SELECT 1 FROM information_schema.schemata WHERE schema_name";
    drops_its_database_when_interrupted(Backend::Mysql, list, "sleep");
}
