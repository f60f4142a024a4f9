//! MySQL's cases. The random search's crate runs the same statements on MariaDB.

use rowproof_analyzer::{Dialect, Edition, Schema};

use crate::cases;

#[test]
fn each_statement_gets_its_answer() {
    let mut schema = Schema::new(Dialect::Mysql, Edition::First);
    assert_eq!(schema.apply(include_str!("schema.sql")), []);
    cases::check(&schema, cases::in_folder("mysql/cases"));
}

#[test]
fn the_manual_shows_what_is_proved() {
    crate::manual::check_examples("mysql.md", Dialect::Mysql);
}
