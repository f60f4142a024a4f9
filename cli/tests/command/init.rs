use crate::sandbox::Sandbox;

#[test]
fn a_fresh_crate_is_ready_for_every_command() {
    let sandbox = Sandbox::empty();
    sandbox.write("Cargo.toml", "[package]");
    insta::assert_snapshot!(sandbox.run(&["init"]).transcript());
    assert!(sandbox.run(&["check"]).exits(0).stderr.ends_with("0 errors, 0 warnings\n"));
    sandbox.run(&["generate"]).exits(0);
}

#[test]
fn the_examples_in_the_new_files_work() {
    for dialect in ["postgres", "sqlite", "mysql"] {
        let sandbox = Sandbox::empty();
        sandbox.run(&["init", "--dialect", dialect]).exits(0);
        for path in ["migrations/0001_init.sql", "queries/queries.sql"] {
            sandbox.write(path, sandbox.read(path).replace("--     ", ""));
        }
        assert_eq!(
            sandbox.run(&["describe", "--format", "json"]).exits(0).json_lines()[0]["name"],
            "get_user"
        );
        assert!(sandbox.read("rowproof.toml").contains(&format!("dialect = \"{dialect}\"")));
    }
}

#[test]
fn nothing_is_overwritten_and_existing_folders_get_no_starter() {
    let files =
        [("build.rs", "fn main() {}"), ("rowproof.toml", "queries = 'sql'"), ("sql/mine.sql", "")];
    let sandbox = Sandbox::with(&files);
    let ran = sandbox.run(&["init"]).exits(0);
    assert!(ran.stdout.starts_with("kept rowproof.toml\nkept build.rs\n\n"), "{ran:?}");
    assert!(ran.stdout.contains("Add to `main` in build.rs"));
    for (path, text) in files {
        assert_eq!(sandbox.read(path), text);
    }
}

#[test]
fn the_schema_flag_is_written_down() {
    let sandbox = Sandbox::empty();
    sandbox.write("app/db/it's.sql", "CREATE TABLE t (a int)");
    sandbox.write("shared.sql", "CREATE TABLE u (b int)");
    sandbox
        .run(&["init", "--project", "app", "--schema", "app/db/it's.sql", "--schema", "shared.sql"])
        .exits(0);
    assert!(sandbox.read("app/rowproof.toml").contains(r#"schema = ["db/it's.sql", "#));
    sandbox.run(&["describe", "--project", "app", "-e", "SELECT a, b FROM t, u"]).exits(0);
}
