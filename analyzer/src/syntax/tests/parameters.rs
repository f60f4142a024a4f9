//! How each spelling of a parameter is numbered, and what the server is sent.

use crate::Dialect::{self, Mysql, Postgres, Sqlite};
use crate::syntax::statement;

/// The server's text with each placeholder's parameter after it, and then the parameters.
fn sent(dialect: Dialect, sql: &str) -> String {
    let (statement, parameters) = match statement::parse(dialect, sql) {
        Ok(parsed) => parsed,
        Err(error) => return format!("`{}`: {}", &sql[error.span.range()], error.message),
    };
    let (mut text, placeholders) = parameters.server_sql(statement.span);
    for mark in placeholders.iter().rev().filter(|_| dialect != Postgres) {
        text.insert_str(mark.range.end, &format!("<{}>", mark.param + 1));
    }
    for written in parameters.written.values() {
        let marks = [(written.optional, "?"), (written.list, "...")]
            .map(|(set, mark)| if set { mark } else { "" });
        text += &format!(" | {}{}", written.name.as_deref().unwrap_or("_"), marks.concat());
    }
    text
}

#[test]
fn parameters_are_numbered_as_each_database_does() {
    #[rustfmt::skip]
    let cases = [
        (Sqlite, "SELECT ?, ?3, ?, ?2", "SELECT ?<1>, ?<3>, ?<4>, ?<2> | _ | _ | _ | _"),
        (Sqlite, "SELECT :a, @B, $c, :a, ?, ?1", "SELECT ?<1>, ?<2>, ?<3>, ?<1>, ?<4>, ?<1> | a | B | c | _"),
        (Sqlite, "SELECT $2, :a?, $1", "SELECT ?<2>, ?<3>, ?<1> | _ | _ | a?"),
        (Sqlite, "SELECT ':a ?', [?] -- ?\nLIMIT:n", "SELECT ':a ?', [?] -- ?\nLIMIT ?<1> | n"),
        (Sqlite, "SELECT sqlc.embed(t), sqlc.narg('x')", "SELECT \"t\".*, ?<1> | x?"),
        (Sqlite, "SELECT ?0", "`?0`: there is no parameter 0"),
        (Mysql, "SELECT :a, @b, sqlc.arg(a), sqlc.embed(t)", "SELECT ?<1>, ?<2>, ?<1>, `t`.* | a | b"),
        (Mysql, "SELECT $2, $1, @@version, @`v`", "SELECT ?<2>, ?<1>, @@version, @`v` | _ | _"),
        (Mysql, "SELECT @v, ?", "SELECT @v, ?<1> | _"),
        (Mysql, "SELECT @v := @v + :step", "SELECT @v := @v + ?<1> | step"),
        (Mysql, "SELECT a||b /*! FOR UPDATE */", "SELECT a OR b /*! FOR UPDATE */"),
    ];
    for (dialect, sql, expected) in cases {
        assert_eq!(sent(dialect, sql), expected);
    }
}

#[test]
fn three_dots_make_a_list() {
    #[rustfmt::skip]
    let cases = [
        (Sqlite, "SELECT a IN (:ids...), a NOT IN (?...), a IN (:id)", "SELECT a IN (?<1>), a NOT IN (?<2>), a IN (?<3>) | ids... | _... | id"),
        (Mysql, "SELECT a IN ($1...), a IN (sqlc.slice(ids))", "SELECT a IN (?<1>), a IN (?<2>) | _... | ids..."),
        (Mysql, "SELECT a IN (1, ?...)", "`?...`: a list can only be the whole content of `IN (…)`"),
        (Sqlite, "SELECT a IN (:a...), :a", "`:a`: a parameter cannot be both a list and one value"),
        (Sqlite, "SELECT a IN (:a?...)", "`:a?...`: a list cannot be optional"),
        (Postgres, "SELECT a IN (:ids...), a NOT IN($1...), a IN (:id)", "SELECT a = ANY ($2), a <> ALL($1), a IN ($3) | _ | ids | id"),
        (Postgres, "SELECT b = a IN (sqlc.slice(ids))", "SELECT b = a OPERATOR(=) ANY ($1) | ids"),
    ];
    for (dialect, sql, expected) in cases {
        assert_eq!(sent(dialect, sql), expected);
    }
}
