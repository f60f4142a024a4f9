//! What only the compiler and Cargo can show: misuse that must not compile, and rebuilds.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const HERE: &str = env!("CARGO_MANIFEST_DIR");

/// trybuild's target folder. Both tests build in it, so that they share their dependencies.
fn target() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("tests").join("trybuild")
}

fn write(path: PathBuf, text: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

#[test]
fn misuse_does_not_compile() {
    // trybuild makes a crate of its own, which is where `sql!` looks for its settings.
    let config = format!(
        "schema = '{HERE}/tests/migrations'\n\
         [types]\n'posts.author_id' = 'crate::UserId'\n'posts.rank' = 'crate::Rank'"
    );
    write(target().join("rowproof-macros/rowproof.toml"), &config);
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}

#[test]
fn a_changed_schema_rebuilds_the_crate() {
    let root = target().join("rebuilt");
    let _ = fs::remove_dir_all(&root);
    // With trybuild's profile, which is the workspace's, the analyzer is compiled once for both.
    let profiles =
        include_str!("../../Cargo.toml").split("\n[").filter(|s| s.starts_with("profile"));
    let profiles: String = profiles.map(|section| format!("\n[{section}")).collect();
    let manifest = format!(
        "[package]\nname = 'rebuilt'\nedition = '2024'\n[workspace]\n\
         [dependencies]\nrenamed = {{ package = 'rowproof', path = '{HERE}/../runtime' }}\n\
         [build-dependencies]\nrowproof-codegen.path = '{HERE}/../codegen'{profiles}"
    );
    write(root.join("Cargo.toml"), &manifest);
    fs::copy(Path::new(HERE).join("../Cargo.lock"), root.join("Cargo.lock")).unwrap();
    let library = r#"#![deny(warnings)]
        extern crate renamed as rowproof;
        pub fn f() { drop(rowproof::sql!("SELECT a FROM t")) }"#;
    write(root.join("src/lib.rs"), library);
    let check = || {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["check", "--offline", "--color=never"]).current_dir(&root);
        cargo.env("CARGO_INCREMENTAL", "0");
        let output = cargo.env("CARGO_TARGET_DIR", target()).output().unwrap();
        (output.status.success(), String::from_utf8(output.stderr).unwrap())
    };
    let assert_fine_and_then_fresh = |is_told| {
        let (first, second) = (check(), check());
        assert!(first.0 && !second.1.contains(" rebuilt v"), "{first:?} {second:?}");
        assert_eq!(first.1.contains("migration is added to `migrations`"), is_told, "{first:?}");
    };
    let assert_broken = || {
        let (succeeded, printed) = check();
        assert!(!succeeded && printed.contains("unknown-column"), "{printed}");
    };

    // Without a build script an edit is noticed, and a note says that a new file would not be.
    write(root.join("migrations/1_t.sql"), "CREATE TABLE t (a int, b int);");
    assert_fine_and_then_fresh(true);
    write(root.join("migrations/1_t.sql"), "CREATE TABLE t (b int);");
    assert_broken();

    write(root.join("migrations/1_t.sql"), "CREATE TABLE t (a int, b int);");
    for call in ["rowproof_codegen::build()", r#"println!("cargo:rerun-if-changed=migrations")"#] {
        write(root.join("build.rs"), &format!("fn main() {{ {call} }}"));
        assert_fine_and_then_fresh(false);
        write(root.join("migrations/2_drop.sql"), "ALTER TABLE t DROP a;");
        assert_broken();
        fs::remove_file(root.join("migrations/2_drop.sql")).unwrap();
    }
}
