//! The example application.

use std::path::Path;

use crate::harness::{Scratch, runtime};

#[test]
fn its_generated_code_is_up_to_date() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples/library");
    let project = rowproof_project::Project::load(&root).unwrap();
    let generated = rowproof_codegen::generate(&project).unwrap().code.unwrap();
    let checked_in = std::fs::read_to_string(&project.config().output).unwrap();
    assert_eq!(generated, checked_in.replace("\r\n", "\n"), "run `rowproof generate` there");
}

const REPORT: [&str; 11] = [
    "Frankenstein; or, The Modern Prometheus, by Mary Shelley",
    "lent until 2025-03-15",
    "already out",
    "1 returned",
    "lent until 2025-03-15",
    r#"Frankenstein (fiction) ["gothic"]: with Bo"#,
    r#"On the Origin of Species (science) ["biology", "classic"]: on the shelf"#,
    "The Last Man (fiction) []: on the shelf",
    "fiction: 2",
    "science: 1",
    "2 loans of the first book",
];

fn check_each_driver(database: fn() -> Scratch) {
    let drivers: [fn(&str) -> library::Report; 4] = [
        library::on_postgres,
        |url| runtime().block_on(library::on_tokio_postgres(url)),
        |url| runtime().block_on(library::on_deadpool(url)),
        |url| runtime().block_on(library::on_sqlx(url)),
    ];
    for driver in drivers {
        assert_eq!(driver(&database().url).unwrap(), REPORT);
    }
}

#[test]
fn it_gives_its_report_on_the_engine() {
    assert_eq!(library::on_embedded().unwrap(), REPORT);
    check_each_driver(Scratch::served);
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn it_gives_the_same_report_on_postgresql() {
    check_each_driver(Scratch::empty);
}
