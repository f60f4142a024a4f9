use std::fs::{self, File};
use std::time::SystemTime;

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
