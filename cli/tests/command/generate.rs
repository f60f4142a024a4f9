use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::process::Child;
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, SystemTime};

use crate::sandbox::{GET_USER, Sandbox};

fn generated() -> Sandbox {
    let sandbox = Sandbox::with(&[("queries/a.sql", GET_USER)]);
    assert_eq!(sandbox.run(&["generate"]).exits(0).stdout, "wrote src/db.rs\n");
    sandbox
}

#[test]
fn check_tells_stale_from_fresh_and_writes_nothing() {
    let sandbox = generated();
    let before = sandbox.read("src/db.rs");
    assert!(before.contains("fn get_user"));
    sandbox.run(&["generate", "--check"]).exits(0);

    sandbox.write("migrations/2_bio.sql", "ALTER TABLE users ALTER bio SET NOT NULL");
    sandbox.run(&["generate", "--check"]).exits(1);
    assert_eq!(sandbox.read("src/db.rs"), before);
    sandbox.run(&["generate"]).exits(0);
    assert_ne!(sandbox.read("src/db.rs"), before);
    assert_eq!(fs::read_dir(sandbox.path("src")).unwrap().count(), 1);

    fs::remove_file(sandbox.path("src/db.rs")).unwrap();
    sandbox.run(&["generate", "--check"]).exits(1);
    assert!(!sandbox.path("src/db.rs").exists());
}

#[test]
fn an_unchanged_file_is_not_touched_even_with_crlf() {
    let sandbox = generated();
    sandbox.write("src/db.rs", sandbox.read("src/db.rs").replace('\n', "\r\n"));
    let path = sandbox.path("src/db.rs");
    File::options().write(true).open(&path).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    sandbox.run(&["generate"]).exits(0);
    assert_eq!(path.metadata().unwrap().modified().unwrap(), SystemTime::UNIX_EPOCH);
}

#[test]
fn any_error_leaves_the_file_alone() {
    for (path, text, status) in [
        ("queries/b.sql", "-- name: b\nSELECT nope", 1),
        ("queries/b.sql", "SELECT 1", 1),
        ("migrations/2_b.sql", "DROP TABLE nope", 1),
        ("rowproof.toml", "nope = 1", 2),
        ("rowproof.toml", "queries = ['queries', 'nope']", 2),
    ] {
        let sandbox = generated();
        let before = sandbox.read("src/db.rs");
        sandbox.write("queries/c.sql", "-- name: c\nSELECT 1 AS one");
        sandbox.write(path, text);
        assert!(sandbox.run(&["generate"]).exits(status).stderr.contains("error["));
        assert_eq!(sandbox.read("src/db.rs"), before);
    }
}

#[test]
fn hand_written_code_is_not_overwritten_but_a_placeholder_is() {
    let own = "pub fn connect() {}\n";
    let sandbox = Sandbox::with(&[("queries/a.sql", GET_USER), ("src/db.rs", own)]);
    assert!(sandbox.run(&["generate"]).exits(2).stderr.contains("did not generate"));
    assert_eq!(sandbox.read("src/db.rs"), own);
    sandbox.write("src/db.rs", "// to come\n");
    sandbox.run(&["generate"]).exits(0);
}

#[test]
fn a_file_of_another_kind_is_never_taken_for_a_placeholder() {
    let (query, config) = ("-- name: one\nSELECT 1 AS one\n", "output = 'queries/a.sql'");
    let sandbox = Sandbox::with(&[("queries/a.sql", query), ("rowproof.toml", config)]);
    assert!(sandbox.run(&["generate"]).exits(2).stderr.contains("did not generate"));
    assert_eq!(sandbox.read("queries/a.sql"), query);
}

#[cfg(unix)]
#[test]
fn a_link_and_the_permissions_survive() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let sandbox = Sandbox::with(&[("queries/a.sql", GET_USER), ("src/real.rs", "")]);
    fs::set_permissions(sandbox.path("src/real.rs"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real.rs", sandbox.path("src/db.rs")).unwrap();
    sandbox.run(&["generate"]).exits(0);
    assert!(sandbox.read("src/real.rs").contains("fn get_user"));
    assert_eq!(sandbox.path("src/real.rs").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn watch_follows_queries_migrations_and_the_configuration_through_their_faults() {
    let sandbox = Sandbox::with(&[("queries/a.sql", GET_USER), ("rowproof.toml", "nope = 1")]);
    let (reader, writer) = io::pipe().unwrap();
    let mut command = sandbox.command(&["generate", "--watch"]);
    let _running =
        Running(command.stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap());
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || {
        BufReader::new(reader).lines().try_for_each(|it| sender.send(it.unwrap()))
    });
    let await_line = |part: &str| {
        while !lines.recv_timeout(Duration::from_secs(60)).expect(part).contains(part) {}
    };
    await_line("unknown key");

    for (path, text, said, in_code) in [
        ("rowproof.toml", "", "wrote src/db.rs", "bio: Option<String>"),
        ("migrations/2_b.sql", "ALTER TABLE users ALTER bio SET NOT NULL", "wrote", "bio: String"),
        ("queries/new/b.sql", "-- name: b\nSELECT nope", "left as it was", "fn get_user"),
        ("queries/new/b.sql", "-- name: b\nSELECT 1 AS one", "wrote", "fn b("),
        ("migrations/2_b.sql", "DROP TABLE nope", "left as it was", "bio: String"),
        ("migrations/2_b.sql", "SELECT 1", "wrote", "bio: Option<String>"),
    ] {
        // A file that is seen half-written would be generated from twice.
        sandbox.write(".new", text);
        fs::create_dir_all(sandbox.path(path).parent().unwrap()).unwrap();
        fs::rename(sandbox.path(".new"), sandbox.path(path)).unwrap();
        await_line(said);
        assert!(sandbox.read("src/db.rs").contains(in_code), "{path}: {text}");
    }
    sandbox.run(&["generate", "--watch", "--check"]).exits(2);
    sandbox.run(&["generate", "--watch", "--dialect", "nope"]).exits(2);
}

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}
