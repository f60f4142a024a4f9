//! The examples of the manual are true.

use rowproof_analyzer::{Code, Dialect, Edition, Schema};

use crate::cases;

fn page(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../docs/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The schema that a page's first SQL block builds.
fn schema_of(page: &str, dialect: Dialect) -> Schema {
    let mut schema = Schema::new(dialect, Edition::First);
    assert_eq!(schema.apply(blocks(page)[0]), []);
    schema
}

fn blocks(text: &str) -> Vec<&str> {
    text.split("```sql\n").skip(1).map(|block| block.split("```").next().unwrap()).collect()
}

#[test]
fn each_code_has_an_entry_whose_example_gives_it_and_whose_fix_does_not() {
    let page = page("diagnostics.md");
    let schema = schema_of(&page, Dialect::Postgres);
    for code in Code::ALL {
        let entry =
            page.split("\n### ").find(|entry| entry.starts_with(&format!("`{}`", code.name())));
        let entry = entry.unwrap_or_else(|| panic!("{} has no entry", code.name()));
        let codes = |sql: &str| -> Vec<Code> {
            let in_migration = entry.contains("In a migration");
            let found = if in_migration {
                schema.clone().apply(sql)
            } else {
                schema.analyze(sql).diagnostics
            };
            found.iter().map(|diagnostic| diagnostic.code).collect()
        };
        let (wrong, fixed) = blocks(entry)[0].split_once("-- fixed:\n").unwrap();
        assert_eq!(codes(wrong), [*code], "{wrong}");
        assert_eq!(codes(fixed), [], "{fixed}");
    }
}

#[test]
fn the_proofs_page_shows_what_is_proved() {
    check_examples("proofs.md", Dialect::Postgres);
}

pub(crate) fn check_examples(name: &str, dialect: Dialect) {
    let page = page(name);
    let schema = schema_of(&page, dialect);
    let examples: Vec<&str> =
        blocks(&page)[1..].iter().flat_map(|block| block.split("\n\n")).collect();
    assert!(!examples.is_empty());
    for example in examples {
        let (sql, expected) = example.trim().split_once("\n--> ").unwrap();
        assert_eq!(cases::answer(sql, &schema.analyze(sql)), expected, "{sql}");
    }
}
