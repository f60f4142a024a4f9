//! What people read: algebra trees, reasons and messages.

use std::fmt::Write;

use crate::{SCHEMA, cases};

#[test]
fn algebra_trees() {
    let statements = [
        "SELECT a.name, count(b.id) AS n FROM authors a LEFT JOIN books b ON b.author = a.id
         WHERE a.born < $1 GROUP BY a.id HAVING count(b.id) > 1 ORDER BY n DESC LIMIT 10",
        "SELECT DISTINCT ON (author) unnest(tags), rank() OVER (PARTITION BY author ORDER BY price) FROM books",
        "SELECT id FROM books b WHERE title IN ('a', 'b') AND EXISTS (SELECT FROM copies WHERE book = b.id) FOR UPDATE",
        "WITH RECURSIVE r (n) AS (VALUES (1) UNION SELECT n + 1 FROM r) SELECT n FROM r, LATERAL generate_series(1, n) g
         EXCEPT ALL SELECT id FROM members",
        "INSERT INTO authors (id, name) VALUES ($1, $2) ON CONFLICT (id) DO UPDATE SET name = excluded.name RETURNING id",
        "UPDATE books SET title = a.name FROM authors a WHERE a.id = author RETURNING old.title",
        "DELETE FROM loans WHERE state = 'lost'",
        "MERGE INTO notes n USING books b ON n.id = b.id WHEN MATCHED AND rare THEN DELETE WHEN NOT MATCHED THEN INSERT VALUES (b.id)",
    ];
    let trees = statements.map(|sql| {
        format!(
            "{}\n\n{}",
            sql.split_whitespace().collect::<Vec<_>>().join(" "),
            SCHEMA.algebra(sql).unwrap()
        )
    });
    insta::assert_snapshot!(trees.join("\n"));
}

#[test]
fn reasons() {
    let statements = [
        "SELECT a.name, a.born, b.title, e.name FROM authors a LEFT JOIN books b ON b.author = a.id
         LEFT JOIN authors e ON e.id = b.editor WHERE a.born > '2000-01-01'",
        "SELECT upper(isbn), meta -> 'a', CASE WHEN rare THEN 1 END, half(id), (SELECT body FROM notes), :x?::int, id + 1
         FROM books WHERE id = 1",
        "SELECT max(id), count(*) FROM books",
        "SELECT editor FROM shelf LIMIT 1",
    ];
    let mut text = String::new();
    for sql in statements {
        let facts = SCHEMA.analyze(sql).facts.unwrap();
        writeln!(text, "{}: {}", facts.cardinality.name(), facts.cardinality_reason).unwrap();
        for column in facts.columns {
            match column.null_reason {
                Some(reason) => writeln!(
                    text,
                    "  {}: {} [{}]",
                    column.name,
                    reason.message,
                    &sql[reason.span.range()]
                ),
                None => {
                    writeln!(text, "  {} is set: {}", column.name, column.not_null_reason.unwrap())
                }
            }
            .unwrap();
        }
    }
    insta::assert_snapshot!(text);
}

#[test]
fn messages() {
    let mut cases = cases::all();
    cases.retain(|case| case.place.starts_with("errors.sql"));
    let mut text = String::new();
    for diagnostic in cases.iter().flat_map(|case| SCHEMA.analyze(&case.sql).diagnostics) {
        let help = diagnostic.help.map(|help| format!("\n    {help}")).unwrap_or_default();
        writeln!(text, "{}: {}{help}", diagnostic.code.name(), diagnostic.message).unwrap();
    }
    insta::assert_snapshot!(text);
}

#[test]
fn named_parameters_become_the_servers_and_nothing_else_changes() {
    let sql = "-- :a\nSELECT :b::int, ':c' /* :d */, $1::int[], :e?::text, :b, sqlc.arg(f)[?]::int[] LIMIT:g ; ";
    let facts = SCHEMA.analyze(sql).facts.unwrap();
    assert_eq!(
        facts.sql,
        "SELECT $2::int, ':c' /* :d */, $1::int[], $3::text, $2, $4::int[] LIMIT $5"
    );
    let names: Vec<_> = facts.params.iter().map(|param| param.name.as_deref()).collect();
    assert_eq!(names, [None, Some("b"), Some("e"), Some("f"), Some("g")]);
}

#[test]
fn columns_and_parameters_know_their_table_column() {
    let facts = SCHEMA
        .analyze("SELECT born, id + 0 FROM dated_authors WHERE id = ANY ($1) LIMIT $2")
        .facts
        .unwrap();
    let origin = |origin: &Option<rowproof_analyzer::Origin>| {
        origin.as_ref().map(|o| format!("{}.{}", o.table, o.column))
    };
    assert_eq!(
        facts.columns.iter().map(|c| origin(&c.origin)).collect::<Vec<_>>(),
        [Some("authors.born".into()), None]
    );
    assert_eq!(
        facts.params.iter().map(|p| origin(&p.origin)).collect::<Vec<_>>(),
        [Some("authors.id".into()), None]
    );
    assert_eq!(
        facts.params.iter().map(|p| p.name_hint.as_deref()).collect::<Vec<_>>(),
        [Some("id"), Some("limit")]
    );
}
