use serde_json::{Value, json};

use super::editor::{Editor, MIGRATION, QUERY_FILE, RUST_FILE, named};
use crate::sandbox::{GET_USER, Sandbox};

/// Types `typed` at `at`, a character at a time. Each one is checked, and asks for something.
pub(super) fn type_in(editor: &mut Editor, path: &str, mut at: usize, typed: &str) {
    let methods = [
        "completion",
        "hover",
        "definition",
        "completion",
        "inlayHint",
        "references",
        "codeAction",
    ];
    for (character, method) in typed.chars().zip(methods.into_iter().cycle()) {
        editor.splice(path, at..at, &character.to_string());
        at += character.len_utf8();
        editor.await_version(path);
        editor.ask_at(method, path, at);
    }
}

#[test]
fn the_fixtures_can_be_typed_a_character_at_a_time() {
    let books = include_str!("../../../../catalog-fixtures/library/0001_books.sql");
    let loans = include_str!("../../../../catalog-fixtures/library/0002_loans.sql");
    let queries = [
        include_str!("../../../../examples/library/queries/books.sql"),
        include_str!("../../../../examples/library/queries/loans.sql"),
    ];
    let sql = r#"SELECT \"title\", '😀\u{e9}' AS é FROM books WHERE id = ANY(:ids)"#;
    let mut editor = Editor::with(&[(MIGRATION, books)]);
    for (path, before, typed, after) in [
        ("migrations/2_loans.sql", "", loans, ""),
        (QUERY_FILE, "", &queries.concat(), ""),
        (RUST_FILE, "fn f() { sql!(\"", sql, "\") }"),
    ] {
        editor.edit(path, &format!("{before}{after}"));
        type_in(&mut editor, path, before.len(), typed);
        assert_eq!(editor.findings(path), [""; 0]);
    }
    editor.request("shutdown", Value::Null);
    // A panic that the server survives is still in its log.
    assert_eq!(editor.leave(), (0, String::new()));
}

#[test]
fn a_bad_message_gets_an_error_and_the_server_goes_on() {
    let mut editor = Editor::spawn(Sandbox::with(&[(QUERY_FILE, GET_USER)]), &[]);
    assert_eq!(editor.response("textDocument/hover", json!({}))["error"]["code"], -32002);
    editor.initialize(json!([]));
    for (body, code) in [
        ("{ not json", -32700),
        ("", -32700),
        ("[1]", -32600),
        (r#"{"id": 1, "method": 2}"#, -32600),
        (r#"{"id": "a", "method": "initialize"}"#, -32600),
        (r#"{"id": 1, "method": "no/such"}"#, -32601),
        (r#"{"id": 1, "method": "textDocument/hover"}"#, -32602),
        (r#"{"id": 1, "method": "textDocument/inlayHint", "params": {"range": -1}}"#, -32602),
    ] {
        editor.send(body);
        assert_eq!(editor.next_response()["error"]["code"], code, "{body}");
    }
    editor.send_bytes(b"Content-Length: 2\r\n\r\n\xff\xfe");
    assert_eq!(editor.next_response()["error"]["code"], -32700);

    editor.send_bytes(b"junk\r\n\r\nContent-Length: 99999999999999\r\n\r\n{}");
    editor.send(r#"{"id": 7, "result": null}"#);
    editor.notify("$/cancelRequest", json!({ "id": 1 }));
    editor.notify("textDocument/didOpen", json!("nonsense"));
    let far = json!({ "line": u32::MAX, "character": u32::MAX });
    editor.edit(QUERY_FILE, GET_USER);
    for uri in [editor.uri(QUERY_FILE), editor.uri("none.sql"), "untitled:1".into(), String::new()]
    {
        let backwards = json!({ "start": far, "end": { "line": 1, "character": 99 } });
        let changes = json!([{ "range": backwards, "text": "" }]);
        let params =
            json!({ "textDocument": { "uri": uri }, "contentChanges": changes, "position": far });
        editor.notify("textDocument/didChange", params.clone());
        editor.request("textDocument/completion", params);
    }
    editor.edit(QUERY_FILE, &named("SELECT no"));
    assert_eq!(editor.findings(QUERY_FILE), ["unknown-column no"]);
    let (status, log) = editor.leave();
    assert_eq!(status, 1, "it was not shut down");
    assert!(
        log.starts_with("textDocument/didOpen is ignored") && log.lines().count() == 1,
        "{log}"
    );
}

#[test]
fn a_broken_file_takes_no_other_down() {
    let deep = format!("-- name: deep\nSELECT {}1", "(".repeat(5_000));
    let mut editor =
        Editor::with(&[(QUERY_FILE, &named("SELECT no")), ("queries/deep.sql", &deep)]);
    editor.sandbox.write("queries/binary.sql", b"\x89PNG\0\0\xff");
    editor.sandbox.write("src/binary.rs", b"sql\0\xff\xfe");
    assert_eq!(editor.diagnostics("queries/binary.sql")[0]["code"], "encoding");
    assert_eq!(editor.diagnostics("queries/deep.sql")[0]["code"], "too-complex");
    editor.ask_at("completion", "queries/deep.sql", deep.len() - 1);
    assert_eq!(editor.findings(QUERY_FILE), ["unknown-column no"]);

    let schema = editor.text(MIGRATION);
    editor.sandbox.write(MIGRATION, b"\0\0\0\0");
    assert_eq!(editor.diagnostics(MIGRATION)[0]["code"], "encoding");
    editor.sandbox.write(MIGRATION, schema);
    assert_eq!(editor.findings(QUERY_FILE), ["unknown-column no"]);

    editor.request("shutdown", Value::Null);
    assert_eq!(editor.response("textDocument/hover", json!({}))["error"]["code"], -32600);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.leave(), (0, String::new()));
}
