use crate::sandbox::{GET_USER, Ran, Sandbox};

#[test]
fn a_closed_pipe_changes_nothing_but_the_output() {
    let sandbox = Sandbox::with(&[("queries/a.sql", GET_USER)]);
    let closed = || std::io::pipe().unwrap().1;
    assert_eq!(Ran::from(sandbox.command(&["describe"]).stdout(closed())).exits(0).stderr, "");
    Ran::from(sandbox.command(&["--help"]).stdout(closed())).exits(0);
    Ran::from(
        sandbox.command(&["describe", "-e", "SELECT nope"]).stdout(closed()).stderr(closed()),
    )
    .exits(1);
}

#[cfg(target_os = "linux")]
#[test]
fn lost_output_is_an_error() {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let ran = Ran::from(
        Sandbox::with(&[("queries/a.sql", GET_USER)]).command(&["describe"]).stdout(full),
    );
    assert!(ran.exits(2).stderr.contains("cannot write to stdout"));
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    let odd = "\x1b[2J\u{9b}\x07\u{202e}";
    let queries = format!(
        "-- name: a{odd}\nSELECT 1 AS \"{odd}\";\n-- name: b\n-- {odd}\nSELECT \"{odd}\"; -- {odd}"
    );
    let sandbox = Sandbox::with(&[("queries/a\u{9b}.sql", &queries)]);
    for arguments in [
        &["describe", "--explain"][..],
        &["check"],
        &["describe", "--format", "json"],
        &["generate"],
    ] {
        let text = sandbox.run(arguments).exits(1).transcript();
        assert!(!text.contains(['\x1b', '\u{9b}', '\x07', '\u{202e}']), "{text:?}");
    }
    assert_eq!(
        sandbox.run(&["describe", "--format", "json"]).json_lines()[0]["columns"][0]["name"],
        odd
    );
}

#[test]
fn a_very_long_line_is_cut_around_the_error() {
    let sql = format!("-- name: a\nSELECT '{0}', nmae, '{0}' FROM users", "é".repeat(70_000));
    let ran = Sandbox::with(&[("queries/a.sql", &sql)]).run(&["check"]).exits(1);
    assert!(ran.stdout.len() < 2000 && ran.stdout.contains("queries/a.sql:2:70012"), "{ran:?}");
}

#[test]
fn an_error_at_the_very_end_is_still_marked() {
    insta::assert_snapshot!(
        Sandbox::with(&[]).run(&["describe", "-e", "SELECT name\nFROM"]).transcript()
    );
}
